//! The selection and scrolling of a list whose rows may take several lines.

use crossterm::event::{KeyCode, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;

use super::draw::{Canvas, span};
use super::text::{fitting, wrap_line};

#[derive(Default)]
pub struct List {
    pub selected: usize,
    top: usize,
    /// The place and the row of each line last laid out.
    drawn: Vec<(Rect, usize)>,
}

/// What of a list is on the screen.
pub struct Visible<T> {
    /// Each line with its place and its row.
    pub lines: Vec<(Rect, usize, T)>,
    pub has_more_above: bool,
    pub has_more_below: bool,
}

/// By how many rows a key moves, if it is one that does.
pub fn stride(code: KeyCode, page: isize) -> Option<isize> {
    Some(match code {
        KeyCode::Up => -1,
        KeyCode::Down => 1,
        KeyCode::PageUp => -page,
        KeyCode::PageDown => page,
        KeyCode::Home => isize::MIN,
        KeyCode::End => isize::MAX,
        _ => return None,
    })
}

/// The row `by` rows on, or the nearest of `len` rows.
pub fn moved(row: usize, by: isize, len: usize) -> usize {
    row.saturating_add_signed(by).min(len.saturating_sub(1))
}

impl List {
    /// How many rows of the screen it filled.
    pub fn rows(&self) -> usize {
        self.drawn.len()
    }

    pub fn key(&mut self, code: KeyCode, len: usize) -> bool {
        let page = self.rows().max(2) as isize - 1;
        stride(code, page).map(|by| self.advance(by, len)).is_some()
    }

    fn advance(&mut self, by: isize, len: usize) {
        self.selected = moved(self.selected, by, len);
    }

    /// Selects the row under the pointer; true if it was selected already.
    fn click(&mut self, event: MouseEvent, len: usize) -> bool {
        let cell = Position::new(event.column, event.row);
        let hit = self.drawn.iter().find(|(area, row)| area.contains(cell) && *row < len);
        hit.is_some_and(|&(_, row)| std::mem::replace(&mut self.selected, row) == row)
    }

    /// Scrolls back over any room that is free below the last row.
    fn fill<T>(&mut self, area: Rect, len: usize, lines: impl Fn(usize) -> Vec<T>) {
        if len > 0 && area.height > 0 {
            self.top = self.top.min(first_fitting(len - 1, area, lines));
        }
    }

    /// Scrolls to the selected row. Only rows near the screen are asked for their `lines`.
    pub fn lay_out<T>(
        &mut self,
        area: Rect,
        len: usize,
        lines: impl Fn(usize) -> Vec<T>,
    ) -> Visible<T> {
        self.drawn.clear();
        if len == 0 || area.height == 0 {
            return Visible { lines: Vec::new(), has_more_above: false, has_more_below: false };
        }
        self.selected = self.selected.min(len - 1);
        self.top = self.top.clamp(first_fitting(self.selected, area, &lines), self.selected);
        let mut rest =
            (self.top..len).flat_map(|row| lines(row).into_iter().map(move |line| (row, line)));
        let shown: Vec<_> =
            area.rows().zip(rest.by_ref()).map(|(place, (row, line))| (place, row, line)).collect();
        self.drawn.extend(shown.iter().map(|&(place, row, _)| (place, row)));
        Visible {
            lines: shown,
            has_more_above: self.top > 0,
            has_more_below: rest.next().is_some(),
        }
    }
}

/// The first row from which all up to `last` fit, or else `last`.
fn first_fitting<T>(last: usize, area: Rect, lines: impl Fn(usize) -> Vec<T>) -> usize {
    fitting((0..=last).rev(), area.height.into(), |&row| lines(row).len()).last().unwrap_or(last)
}

pub struct ListRow {
    pub line: Line<'static>,
    /// Of the lines after the first.
    pub indent: usize,
}

impl List {
    /// True for a click on the row that was selected already.
    pub fn mouse(&mut self, event: MouseEvent, len: usize) -> bool {
        match event.kind {
            MouseEventKind::ScrollUp => self.advance(-1, len),
            MouseEventKind::ScrollDown => self.advance(1, len),
            MouseEventKind::Down(MouseButton::Left) => return self.click(event, len),
            _ => {}
        }
        false
    }

    pub fn draw(&mut self, canvas: &mut Canvas, len: usize, row: impl Fn(usize) -> ListRow) {
        // The last column is for the signs that there is more.
        let area = Rect { width: canvas.area.width.saturating_sub(1), ..canvas.area };
        let (width, last) = (area.width.into(), canvas.height().saturating_sub(1));
        let lines = |index: usize| {
            let ListRow { line, indent } = row(index);
            wrap_line(line, width, indent)
        };
        self.fill(area, len, lines);
        let visible = self.lay_out(area, len, lines);
        for (y, (place, index, line)) in visible.lines.into_iter().enumerate() {
            canvas.put(0, y, line);
            if index == self.selected {
                canvas.select(place);
            }
        }
        for (has_more, y, sign) in
            [(visible.has_more_above, 0, "↑"), (visible.has_more_below, last, "↓")]
        {
            if has_more {
                canvas.put(width, y, span(sign, canvas.theme.dimmed).into());
            }
        }
    }
}
