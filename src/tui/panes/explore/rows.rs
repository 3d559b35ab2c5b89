//! The rows of an answer as a list that scrolls, with one row selected.

use crossterm::event::{KeyCode, MouseEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::explore::{ReportLine, Tone};
use crate::tui::Theme;
use crate::tui::list::List;
use crate::tui::text::{clip_middle, wrap};

/// For the mark of the selected row.
const MARGIN: u16 = 2;

#[derive(Default)]
pub struct ReportList {
    rows: Vec<ReportLine>,
    list: List,
}

impl ReportList {
    /// Selects the first row that leads somewhere, if the pane is likely to show it at once.
    pub fn new(rows: Vec<ReportLine>) -> ReportList {
        let mut list = List::default();
        list.selected = rows.iter().take(4).position(leads_somewhere).unwrap_or(0);
        ReportList { rows, list }
    }

    pub fn selected(&self) -> Option<&ReportLine> {
        self.rows.get(self.list.selected)
    }

    pub fn key(&mut self, code: KeyCode) -> bool {
        self.list.key(code, self.rows.len())
    }

    /// True for a click on the row that was selected already.
    pub fn mouse(&mut self, event: MouseEvent) -> bool {
        self.list.mouse(event, self.rows.len())
    }

    /// How many lines the first `rows` take.
    pub fn height(&self, width: u16, rows: usize) -> u16 {
        let height = |(index, row)| lines(row, index == self.list.selected, width).len();
        let height: usize = self.rows.iter().enumerate().take(rows).map(height).sum();
        height.try_into().unwrap_or(u16::MAX)
    }

    pub fn draw(&mut self, area: Rect, buffer: &mut Buffer, focused: bool, theme: &Theme) {
        let (rows, selected) = (&self.rows, self.list.selected);
        let lines = |index: usize| lines(&rows[index], index == selected, area.width);
        let mut before = None;
        for (place, index, text) in self.list.lay_out(area, rows.len(), lines).lines {
            let row = &rows[index];
            let style = match row.tone {
                Tone::Plain => theme.text,
                Tone::Heading => theme.heading,
                Tone::Good => theme.added,
                Tone::Bad => theme.error,
                Tone::Caution => theme.warning,
                Tone::Faint => theme.dimmed,
            };
            let is_first_line = before.replace(index) != Some(index);
            let is_marked = index == selected && is_first_line && leads_somewhere(row);
            let line = format!("{} {text}", if is_marked { '▸' } else { ' ' });
            buffer.set_stringn(place.x, place.y, line, place.width.into(), style);
            if index == selected && focused {
                buffer.set_style(place, theme.selection);
            }
        }
    }
}

/// A play takes one line, or a few if it is selected: loading it shows the rest.
/// It loses its middle, since its outcome stands at its end.
fn lines(row: &ReportLine, is_selected: bool, width: u16) -> Vec<String> {
    let width = usize::from(width.saturating_sub(MARGIN)).max(1);
    match (row.tone, &row.play) {
        (Tone::Plain, Some(_)) if is_selected => wrap(&clip_middle(&row.text, 3 * width), width),
        (Tone::Plain, Some(_)) => vec![clip_middle(&row.text, width)],
        _ => wrap(&row.text, width),
    }
}

fn leads_somewhere(row: &ReportLine) -> bool {
    row.play.is_some() || row.span.is_some()
}
