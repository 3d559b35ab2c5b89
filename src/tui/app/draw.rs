//! Draws one frame: the panes, the lines below them, and what is open over them.

use std::cell::RefCell;

use ratatui::buffer::Buffer as Cells;
use ratatui::layout::{Position, Rect};
use rustc_hash::FxHashMap;

use super::App;
use crate::tui::draw::Canvas;
use crate::tui::editor::Editor;
use crate::tui::layout::{self, Layout, Wishes};
use crate::tui::{Pane, strip};

/// Takes up to `height` rows from the bottom of `area`.
pub fn take_bottom(area: &mut Rect, height: u16) -> Rect {
    let height = height.min(area.height);
    area.height -= height;
    Rect { y: area.bottom(), height, ..*area }
}

impl App {
    /// Returns where the cursor goes, if it shows.
    pub fn draw(&mut self, cells: &mut Cells) -> Option<Position> {
        let screen = cells.area;
        cells.set_style(screen, self.theme.base);
        self.buttons.clear();
        let mut rest = screen;
        let last = take_bottom(&mut rest, 1);
        let strip_height = strip::height(&self.desk.perspective).min(rest.height / 4);
        let strip = take_bottom(&mut rest, strip_height);
        self.arrange(rest);
        self.draw_borders(cells);
        let mut cursor = None;
        for (pane, area) in self.layout.panes.clone() {
            let inside = layout::inside(area);
            if !inside.is_empty() {
                let (theme, focused) = (&self.theme, pane == self.desk.focus);
                let canvas = &mut Canvas { area: inside, buffer: cells, theme, focused };
                cursor = cursor.or(self.panes[pane].draw(canvas, &self.desk).filter(|_| focused));
            }
        }
        if !strip.is_empty() && !self.draw_note(strip, cells) {
            let canvas =
                &mut Canvas { area: strip, buffer: cells, theme: &self.theme, focused: false };
            strip::draw(canvas, &self.panes, &self.desk);
        }
        if self.desk.focus == Pane::Editor
            && self.dialog.is_none()
            && self.panes.get::<Editor>().is_completing()
        {
            let canvas =
                &mut Canvas { area: screen, buffer: cells, theme: &self.theme, focused: true };
            self.panes.get::<Editor>().draw_completion(canvas, &self.desk.project);
        }
        let prompt = self.draw_last_line(last, cells);
        let above = Rect { height: screen.height - last.height, ..screen };
        let area = if self.is_prompting() { prompt } else { above };
        if let Some(dialog) = &mut self.dialog {
            let canvas = &mut Canvas { area, buffer: cells, theme: &self.theme, focused: true };
            cursor = dialog.borrow_mut().draw(canvas, &self.desk);
        }
        self.desk.perspective.worker.end_frame();
        cursor.filter(|&cursor| screen.contains(cursor))
    }

    fn arrange(&mut self, area: Rect) {
        let desk = &self.desk;
        let count = desk.project.diagnostics().len();
        // While editing, problems come to the front, unless an explanation is being followed.
        if self.desk.focus == Pane::Editor && count > 0 && desk.highlight.is_none() {
            self.detail = Pane::Problems;
        }
        // A play's faults are its problems, once its text can be read.
        let has_errors = desk.project.diagnostics().first().is_some_and(|it| it.is_error());
        if desk.focus == Pane::Editor && desk.project.is_play(desk.project.active) && !has_errors {
            self.detail = Pane::Plays;
        }
        if let Some(problem) =
            desk.project.problem_at_cursor().filter(|_| self.desk.focus == Pane::Editor)
        {
            let index = desk.project.diagnostics().element_offset(problem);
            self.desk.project.chosen_problem = index.unwrap_or(0);
        }
        let measured = RefCell::new(FxHashMap::default());
        let rows = |pane, width: u16| {
            let measure =
                || self.panes[pane].height(width.into(), &self.desk).clamp(1, 1000) as u16;
            *measured.borrow_mut().entry((pane, width)).or_insert_with(measure)
        };
        let wishes = Wishes {
            focus: self.desk.focus,
            detail: self.detail,
            zoomed: self.zoomed,
            is_seated: self.desk.perspective.is_seated(),
            has_problems: count > 0 || self.detail == Pane::Plays,
            has_knowledge: self.is_offered(Pane::Knowledge) || self.is_offered(Pane::Histories),
            rows: &rows,
            least_rows: &|pane| self.panes[pane].least_height().min(1000) as u16,
            columns: &|pane| self.panes[pane].width(&self.desk).min(1000) as u16,
            has_edit: self.desk.perspective.before_edit().is_some(),
            has_detail: matches!(self.desk.focus, Pane::Editor)
                || self.desk.focus.is_detail()
                || self.panes[self.detail].has_content(&self.desk),
        };
        self.layout = Layout::new(area, &wishes);
        self.desk.shown = self.layout.panes.iter().map(|(pane, _)| *pane).collect();
    }
}
