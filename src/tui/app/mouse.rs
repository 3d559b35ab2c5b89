//! Clicks, drags and the wheel.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::App;
use crate::tui::Pane;
use crate::tui::component::Component;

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
        if is_drag && self.editor.holds_pointer() {
            return self.editor.mouse(event, &mut self.desk);
        }
        if is_click {
            (self.message, self.desk.project.is_fresh) = (None, false);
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
        let project = &mut self.desk.project;
        match pane {
            Pane::Editor => self.editor.mouse(event, &mut self.desk),
            Pane::Problems if is_click => {
                project.chosen_problem =
                    self.desk.problems.at(at.y).unwrap_or(project.chosen_problem);
                project.edit_chosen_problem();
            }
            Pane::Problems => {
                let by = match event.kind {
                    MouseEventKind::ScrollUp => -1,
                    MouseEventKind::ScrollDown => 1,
                    _ => 0,
                };
                project.chosen_problem = crate::tui::list::moved(
                    project.chosen_problem,
                    by,
                    project.diagnostics().len(),
                );
            }
            Pane::Explore => self.desk.explorers.mouse(event),
            pane => self.desk.stepper.mouse(pane, event),
        }
    }
}
