//! Clicks, drags and the wheel.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::App;
use crate::tui::Pane;
use crate::tui::editor::Editor;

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
        let is_drag = matches!(event.kind, MouseEventKind::Drag(_) | MouseEventKind::Up(_));
        if is_drag && self.panes.get::<Editor>().holds_pointer() {
            return self.panes[Pane::Editor].mouse(event, &mut self.desk);
        }
        if is_click {
            (self.message, self.desk.project.is_fresh) = (None, false);
            if let Some(&(_, command)) = self.buttons.iter().find(|(area, _)| area.contains(at)) {
                return self.run(command);
            }
        }
        let Some(pane) = self.layout.pane_at(at) else { return };
        if is_click && self.desk.focus != pane {
            self.set_focus(pane);
            self.serve_panes();
        }
        if self.layout.inside(pane).is_some_and(|inside| inside.contains(at)) {
            self.panes[pane].mouse(event, &mut self.desk);
        }
    }
}
