//! Rows that scroll and wrap, with one selected. Only those on the screen are built.

use crossterm::event::{KeyCode, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;

use super::{Canvas, span, wrap};

pub struct Row {
    pub line: Line<'static>,
    /// Of the lines after the first.
    pub indent: usize,
}

#[derive(Default)]
pub struct List {
    pub selected: usize,
    top: usize,
    drawn: Vec<(Rect, usize)>,
}

impl List {
    /// How many rows of the screen it filled.
    pub fn rows(&self) -> usize {
        self.drawn.len()
    }

    pub fn key(&mut self, code: KeyCode, len: usize) -> bool {
        let page = self.drawn.len().max(2) as isize - 1;
        let by = match code {
            KeyCode::Up => -1,
            KeyCode::Down => 1,
            KeyCode::PageUp => -page,
            KeyCode::PageDown => page,
            KeyCode::Home => isize::MIN,
            KeyCode::End => isize::MAX,
            _ => return false,
        };
        self.selected = self.selected.saturating_add_signed(by).min(len.saturating_sub(1));
        true
    }

    /// True for a click on the row that was selected already.
    pub fn mouse(&mut self, event: MouseEvent, len: usize) -> bool {
        match event.kind {
            MouseEventKind::ScrollUp => self.key(KeyCode::Up, len),
            MouseEventKind::ScrollDown => self.key(KeyCode::Down, len),
            MouseEventKind::Down(MouseButton::Left) => {
                let cell = Position::new(event.column, event.row);
                let hit = self.drawn.iter().find(|(area, row)| area.contains(cell) && *row < len);
                return hit
                    .is_some_and(|&(_, row)| std::mem::replace(&mut self.selected, row) == row);
            }
            _ => false,
        };
        false
    }

    pub fn draw(&mut self, canvas: &mut Canvas, len: usize, row: impl Fn(usize) -> Row) {
        self.drawn.clear();
        if len == 0 || canvas.area.is_empty() {
            return;
        }
        // The last column is for the signs that there is more.
        let (width, height) = (canvas.width() - 1, canvas.height());
        let lines = |index: usize| {
            let Row { line, indent } = row(index);
            wrap(line, width, indent)
        };
        let first_fitting = |last: usize| {
            let mut room = height;
            let fits = |&index: &usize| {
                room.checked_sub(lines(index).len()).map(|left| room = left).is_some()
            };
            (0..=last).rev().take_while(fits).last().unwrap_or(last)
        };
        self.selected = self.selected.min(len - 1);
        self.top =
            self.top.min(first_fitting(len - 1)).clamp(first_fitting(self.selected), self.selected);
        let mut rest = (self.top..len)
            .flat_map(|index| lines(index).into_iter().map(move |line| (index, line)));
        for (y, (index, line)) in (0..height).zip(rest.by_ref()) {
            let area = Rect { width: width as u16, ..canvas.put(0, y, Line::from(" ")) };
            canvas.put(0, y, line);
            if index == self.selected {
                canvas.select(area);
            }
            self.drawn.push((area, index));
        }
        for (has_more, y, sign) in
            [(self.top > 0, 0, "↑"), (rest.next().is_some(), height - 1, "↓")]
        {
            if has_more {
                canvas.put(width, y, span(sign, canvas.theme.dimmed).into());
            }
        }
    }
}
