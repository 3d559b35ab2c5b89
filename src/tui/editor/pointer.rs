//! Clicks, drags and the wheel in the text.

use std::time::{Duration, Instant};

use crossterm::event::{KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::{Viewport, navigating};
use crate::editor::Buffer;
use crate::tui::project::Project;

const DOUBLE_CLICK: Duration = Duration::from_millis(400);
const WHEEL_STEP: isize = 3;

#[derive(Default)]
pub struct Pointer {
    /// Where and when the last click was, and how many came there in a row.
    last_click: Option<(Position, Instant, u8)>,
    is_selecting: bool,
}

impl Pointer {
    pub fn is_selecting(&self) -> bool {
        self.is_selecting
    }

    /// Returns whether it was a click.
    pub fn mouse(&mut self, event: MouseEvent, view: &mut Viewport, project: &mut Project) -> bool {
        let at = Position::new(event.column, event.row);
        let is_shifted = event.modifiers == KeyModifiers::SHIFT;
        let is_click = event.kind == MouseEventKind::Down(MouseButton::Left);
        let mut turn = |by| if is_shifted { view.scroll(0, by) } else { view.scroll(by, 0) };
        match event.kind {
            MouseEventKind::ScrollUp => turn(-WHEEL_STEP),
            MouseEventKind::ScrollDown => turn(WHEEL_STEP),
            MouseEventKind::ScrollLeft => view.scroll(0, -WHEEL_STEP),
            MouseEventKind::ScrollRight => view.scroll(0, WHEEL_STEP),
            MouseEventKind::Drag(MouseButton::Left) if self.is_selecting => {
                select_to(at, view, project.buffer_mut())
            }
            _ if is_click && is_shifted => select_to(at, view, project.buffer_mut()),
            _ if is_click => self.click(at, event.modifiers, view, project),
            MouseEventKind::Down(_) | MouseEventKind::Up(_) => self.is_selecting = false,
            _ => {}
        }
        is_click
    }

    fn click(
        &mut self,
        at: Position,
        modifiers: KeyModifiers,
        view: &mut Viewport,
        project: &mut Project,
    ) {
        let repeated =
            self.last_click.filter(|(last, when, _)| *last == at && when.elapsed() < DOUBLE_CLICK);
        let count = repeated.map_or(1, |(.., count)| count % 3 + 1);
        (self.last_click, self.is_selecting) = (Some((at, Instant::now(), count)), count == 1);
        view.stay();
        let buffer = project.buffer_mut();
        let offset = view.offset_at(at, buffer);
        let word = buffer.word_at(offset);
        buffer.place_cursor(offset);
        match count {
            2 => buffer.select(word.start, word.end),
            3 => buffer.select_lines(),
            _ if modifiers == KeyModifiers::CONTROL => navigating::list_mentions(true, project),
            _ => {}
        }
    }
}

/// Dragging past an edge scrolls.
fn select_to(at: Position, view: &mut Viewport, buffer: &mut Buffer) {
    let offset = view.offset_at(at, buffer);
    buffer.select(buffer.anchor(), offset);
    if view.position_of(offset, buffer).is_none() {
        view.reveal(offset);
    }
}
