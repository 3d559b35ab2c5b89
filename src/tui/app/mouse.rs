//! Clicks, drags and the wheel.

use std::time::{Duration, Instant};

use crossterm::event::{KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::App;
use crate::tui::Pane;
use crate::tui::commands::{Code, Command};

const DOUBLE_CLICK: Duration = Duration::from_millis(400);
const WHEEL_STEP: isize = 3;

#[derive(Default)]
pub struct Pointer {
    /// Where and when the last click was, and how many came there in a row.
    last_click: Option<(Position, Instant, u8)>,
    is_selecting: bool,
}

impl Pointer {
    fn count_click(&mut self, at: Position) -> u8 {
        let repeated =
            self.last_click.filter(|(last, when, _)| *last == at && when.elapsed() < DOUBLE_CLICK);
        let count = repeated.map_or(1, |(.., count)| count % 3 + 1);
        self.last_click = Some((at, Instant::now(), count));
        count
    }
}

impl App {
    pub(super) fn mouse(&mut self, event: MouseEvent) {
        match &mut self.dialog {
            Some(dialog) => dialog.borrow_mut().mouse(event, &mut self.desk),
            None => self.pane_mouse(event),
        }
    }

    fn pane_mouse(&mut self, event: MouseEvent) {
        let at = Position::new(event.column, event.row);
        let is_click = event.kind == MouseEventKind::Down(MouseButton::Left);
        match event.kind {
            MouseEventKind::Drag(MouseButton::Left) if self.pointer.is_selecting => {
                return self.select_to(at);
            }
            MouseEventKind::Down(_) | MouseEventKind::Up(_) => self.pointer.is_selecting = false,
            _ => {}
        }
        if is_click {
            (self.message, self.desk.is_fresh) = (None, false);
            self.completion = Default::default();
            if let Some(&(_, command)) = self.buttons.iter().find(|(area, _)| area.contains(at)) {
                return self.run(command);
            }
        }
        let Some(pane) = self.layout.pane_at(at) else { return };
        if is_click && self.focus != pane {
            self.set_focus(pane);
        }
        if !self.layout.inside(pane).is_some_and(|inside| inside.contains(at)) {
            return;
        }
        let turn = match event.kind {
            MouseEventKind::ScrollUp => (-WHEEL_STEP, 0),
            MouseEventKind::ScrollDown => (WHEEL_STEP, 0),
            MouseEventKind::ScrollLeft => (0, -WHEEL_STEP),
            MouseEventKind::ScrollRight => (0, WHEEL_STEP),
            _ => (0, 0),
        };
        match pane {
            Pane::Editor if is_click => self.click_text(at, event.modifiers),
            Pane::Editor if event.modifiers == KeyModifiers::SHIFT => self.view().scroll(0, turn.0),
            Pane::Editor => self.view().scroll(turn.0, turn.1),
            Pane::Problems if is_click => {
                self.desk.problems.click(at.y);
                self.edit_chosen_problem();
            }
            Pane::Problems => {
                let chosen = &mut self.desk.problems.chosen;
                *chosen = chosen.saturating_add_signed(turn.0.signum());
            }
            Pane::Explore => self.desk.explorers.mouse(event),
            pane => self.desk.stepper.mouse(pane, event),
        }
    }

    fn offset_at(&self, at: Position) -> usize {
        self.desk.views[self.desk.active].offset_at(at, self.buffer())
    }

    fn click_text(&mut self, at: Position, modifiers: KeyModifiers) {
        if modifiers == KeyModifiers::SHIFT {
            return self.select_to(at);
        }
        let (offset, count) = (self.offset_at(at), self.pointer.count_click(at));
        self.pointer.is_selecting = count == 1;
        self.view().stay();
        let buffer = self.buffer_mut();
        let word = buffer.word_at(offset);
        buffer.place_cursor(offset);
        match count {
            2 => buffer.select(word.start, word.end),
            3 => buffer.select_lines(),
            _ if modifiers == KeyModifiers::CONTROL => self.run(Command::Code(Code::Definition)),
            _ => {}
        }
    }

    /// Dragging past an edge scrolls.
    fn select_to(&mut self, at: Position) {
        let (anchor, offset) = (self.buffer().anchor(), self.offset_at(at));
        self.buffer_mut().select(anchor, offset);
        if self.desk.views[self.desk.active].position_of(offset, self.buffer()).is_none() {
            self.show_cursor();
        }
    }
}
