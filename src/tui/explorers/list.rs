//! The rows of an answer as a list that scrolls, with one row selected.

use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::explore::{Row, Tone};
use crate::tui::Theme;
use crate::tui::text::wrap;

/// For the mark of the selected row.
const MARGIN: u16 = 2;

#[derive(Default)]
pub struct List {
    rows: Vec<Row>,
    selected: usize,
    top: usize,
    /// The screen line and the row of each line last drawn.
    drawn: Vec<(u16, usize)>,
}

impl List {
    /// Selects the first row that leads somewhere, if the pane is likely to show it at once.
    pub fn new(rows: Vec<Row>) -> List {
        let selected = rows.iter().take(4).position(leads_somewhere).unwrap_or(0);
        List { rows, selected, ..List::default() }
    }

    pub fn selected(&self) -> Option<&Row> {
        self.rows.get(self.selected)
    }

    pub fn key(&mut self, code: KeyCode) -> bool {
        let page = self.drawn.len().max(2) as isize - 1;
        self.advance(match code {
            KeyCode::Up => -1,
            KeyCode::Down => 1,
            KeyCode::PageUp => -page,
            KeyCode::PageDown => page,
            KeyCode::Home => isize::MIN,
            KeyCode::End => isize::MAX,
            _ => return false,
        });
        true
    }

    pub fn advance(&mut self, by: isize) {
        self.selected =
            self.selected.saturating_add_signed(by).min(self.rows.len().saturating_sub(1));
    }

    /// Selects the row on a line of the screen; true if it was selected already.
    pub fn click(&mut self, y: u16) -> bool {
        let row = self.drawn.iter().find(|(line, _)| *line == y).map(|&(_, row)| row);
        row.is_some_and(|row| std::mem::replace(&mut self.selected, row) == row)
    }

    /// A play takes one line, or a few if it is selected: loading it shows the rest.
    fn lines(&self, index: usize, width: u16) -> Vec<String> {
        let (row, width) = (&self.rows[index], usize::from(width.saturating_sub(MARGIN)).max(1));
        match (row.tone, &row.play) {
            (Tone::Plain, Some(_)) if index != self.selected => vec![shorten(&row.text, width)],
            (Tone::Plain, Some(_)) => wrap(&shorten(&row.text, 3 * width), width),
            _ => wrap(&row.text, width),
        }
    }

    /// How many lines the first `rows` take.
    pub fn height(&self, width: u16, rows: usize) -> u16 {
        let lines = (0..rows.min(self.rows.len())).map(|row| self.lines(row, width).len());
        lines.sum::<usize>().try_into().unwrap_or(u16::MAX)
    }

    pub fn draw(&mut self, area: Rect, buffer: &mut Buffer, focused: bool, theme: &Theme) {
        self.scroll_to_selected(area);
        let lines = (self.top..self.rows.len())
            .flat_map(|row| self.lines(row, area.width).into_iter().map(move |line| (row, line)));
        let mut drawn: Vec<(u16, usize)> = Vec::new();
        for (y, (index, text)) in (area.top()..area.bottom()).zip(lines) {
            let row = &self.rows[index];
            let style = match row.tone {
                Tone::Plain => theme.text,
                Tone::Heading => theme.heading,
                Tone::Good => theme.added,
                Tone::Bad => theme.error,
                Tone::Caution => theme.warning,
                Tone::Faint => theme.dimmed,
            };
            let is_first_line = drawn.last().is_none_or(|&(_, before)| before != index);
            let is_marked = index == self.selected && is_first_line && leads_somewhere(row);
            let line = format!("{} {text}", if is_marked { '▸' } else { ' ' });
            buffer.set_stringn(area.x, y, line, area.width.into(), style);
            if index == self.selected && focused {
                buffer.set_style(Rect { y, height: 1, ..area }, theme.selection);
            }
            drawn.push((y, index));
        }
        self.drawn = drawn;
    }

    fn scroll_to_selected(&mut self, area: Rect) {
        let mut room = usize::from(area.height);
        let fitting = (0..self.rows.len().min(self.selected + 1)).rev().take_while(|&row| {
            let left = room.checked_sub(self.lines(row, area.width).len());
            left.inspect(|&left| room = left).is_some()
        });
        self.top = self.top.clamp(fitting.last().unwrap_or(self.selected), self.selected);
    }
}

fn leads_somewhere(row: &Row) -> bool {
    row.play.is_some() || row.span.is_some()
}

/// Leaves out the middle, since a play's outcome stands at its end.
fn shorten(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.to_owned();
    }
    let fitting = |letters: &mut dyn Iterator<Item = char>, mut room: usize| -> Vec<char> {
        let fits = |letter: &char| {
            room.checked_sub(letter.width().unwrap_or(0)).map(|left| room = left).is_some()
        };
        letters.take_while(fits).collect()
    };
    let head = fitting(&mut text.chars(), width / 2);
    let tail = fitting(&mut text.chars().rev(), width - width / 2 - 1);
    head.into_iter().chain(['…']).chain(tail.into_iter().rev()).collect()
}
