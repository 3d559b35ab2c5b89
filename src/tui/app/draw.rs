//! Draws one frame: the panes, the lines below them, and what is open over them.

use ratatui::buffer::Buffer as Cells;
use ratatui::layout::{Position, Rect};

use super::App;
use crate::tui::Pane;
use crate::tui::component::Component;
use crate::tui::draw::Canvas;
use crate::tui::layout::{self, Layout, Wishes};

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
        let strip_height = self.desk.stepper.strip_height().min(rest.height / 4);
        let strip = take_bottom(&mut rest, strip_height);
        self.arrange(rest);
        self.draw_borders(cells);
        let mut cursor = None;
        for (pane, area) in self.layout.panes.clone() {
            let inside = layout::inside(area);
            if !inside.is_empty() {
                cursor =
                    cursor.or(self.draw_pane(pane, inside, cells).filter(|_| pane == self.focus));
            }
        }
        if !strip.is_empty() && !self.draw_note(strip, cells) {
            self.desk.stepper.draw_strip(strip, cells, &self.theme);
        }
        if self.focus == Pane::Editor && self.dialog.is_none() && self.editor.is_completing() {
            let canvas =
                &mut Canvas { area: screen, buffer: cells, theme: &self.theme, focused: true };
            self.editor.draw_completion(canvas, &self.desk.project);
        }
        let prompt = self.draw_last_line(last, cells);
        let above = Rect { height: screen.height - last.height, ..screen };
        let area = if self.is_prompting() { prompt } else { above };
        if let Some(dialog) = &mut self.dialog {
            let canvas = &mut Canvas { area, buffer: cells, theme: &self.theme, focused: true };
            cursor = dialog.borrow_mut().draw(canvas, &self.desk);
        }
        cursor.filter(|&cursor| screen.contains(cursor))
    }

    fn arrange(&mut self, area: Rect) {
        let desk = &self.desk;
        let count = desk.project.diagnostics().len();
        // While editing, problems come to the front, unless an explanation is being followed.
        if self.focus == Pane::Editor && count > 0 && desk.highlight.is_none() {
            self.detail = Pane::Problems;
        }
        if let Some(problem) =
            desk.project.problem_at_cursor().filter(|_| self.focus == Pane::Editor)
        {
            let index = desk.project.diagnostics().element_offset(problem);
            self.desk.project.chosen_problem = index.unwrap_or(0);
        }
        let desk = &self.desk;
        let rows = |pane, width| match pane {
            Pane::Editor => u16::MAX,
            Pane::Problems => count.min(100) as u16 + 3,
            Pane::Explore => desk.explorers.wanted_height(width),
            pane => desk.stepper.wanted_height(pane, width),
        };
        let wishes = Wishes {
            focus: self.focus,
            detail: self.detail,
            zoomed: self.zoomed,
            has_problems: count > 0,
            has_knowledge: self.is_offered(Pane::Knowledge) || self.is_offered(Pane::Histories),
            rows: &rows,
        };
        self.layout = Layout::new(area, &wishes);
        self.desk.shown = self.layout.panes.iter().map(|(pane, _)| *pane).collect();
    }

    fn draw_pane(&mut self, pane: Pane, area: Rect, cells: &mut Cells) -> Option<Position> {
        let (desk, focused, theme) = (&mut self.desk, pane == self.focus, &self.theme);
        match pane {
            Pane::Editor => {
                desk.fired = desk.stepper.fired().to_vec();
                return self.editor.draw(&mut Canvas { area, buffer: cells, theme, focused }, desk);
            }
            Pane::Problems => desk.problems.draw(area, cells, &desk.project, focused, theme),
            Pane::Explore => desk.explorers.draw(area, cells, focused, theme),
            pane => return desk.stepper.draw(pane, area, cells, focused, theme),
        }
        None
    }
}
