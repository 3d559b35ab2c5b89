//! A list as the stepper's panes show it: rows that wrap, and signs that there is more.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::{Canvas, span};
use crate::tui::list::List;
use crate::tui::text::wrap_line;

pub struct Row {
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

    pub fn draw(&mut self, canvas: &mut Canvas, len: usize, row: impl Fn(usize) -> Row) {
        // The last column is for the signs that there is more.
        let area = Rect { width: canvas.area.width.saturating_sub(1), ..canvas.area };
        let (width, last) = (area.width.into(), canvas.height().saturating_sub(1));
        let lines = |index: usize| {
            let Row { line, indent } = row(index);
            wrap_line(line, width, indent)
        };
        self.fill(area, len, lines);
        let window = self.lay_out(area, len, lines);
        for (y, (place, index, line)) in window.lines.into_iter().enumerate() {
            canvas.put(0, y, line);
            if index == self.selected {
                canvas.select(place);
            }
        }
        for (has_more, y, sign) in
            [(window.has_more_above, 0, "↑"), (window.has_more_below, last, "↓")]
        {
            if has_more {
                canvas.put(width, y, span(sign, canvas.theme.dimmed).into());
            }
        }
    }
}
