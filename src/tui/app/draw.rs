//! Draws one frame: the panes, the lines below them, and what is open over them.

use std::ops::Range;

use ratatui::buffer::Buffer as Cells;
use ratatui::layout::{Position, Rect};

use super::App;
use crate::editor::search;
use crate::tui::draw::Canvas;
use crate::tui::editor_pane::Marks;
use crate::tui::layout::{self, Layout, Wishes};
use crate::tui::{Pane, problems};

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
        if self.focus == Pane::Editor && self.dialog.is_none() && self.completion.is_open() {
            self.draw_completion(cells);
        }
        let prompt = self.draw_last_line(last, cells);
        let above = Rect { height: screen.height - last.height, ..screen };
        let area = if self.prompt_kind().is_some() { prompt } else { above };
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
        if let Some(problem) = self.problem_at_cursor().filter(|_| self.focus == Pane::Editor) {
            let index = desk.project.diagnostics().element_offset(problem);
            self.desk.problems.chosen = index.unwrap_or(0);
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
    }

    fn draw_pane(&mut self, pane: Pane, area: Rect, cells: &mut Cells) -> Option<Position> {
        let (desk, focused, theme) = (&mut self.desk, pane == self.focus, &self.theme);
        match pane {
            Pane::Editor => return self.draw_editor(area, cells),
            Pane::Problems => desk.problems.draw(area, cells, &desk.project, focused, theme),
            Pane::Explore => desk.explorers.draw(area, cells, focused, theme),
            pane => return desk.stepper.draw(pane, area, cells, focused, theme),
        }
        None
    }

    fn draw_editor(&mut self, area: Rect, cells: &mut Cells) -> Option<Position> {
        let desk = &mut self.desk;
        let shown =
            desk.views[desk.active].arrange(area, &desk.project.documents[desk.active].buffer);
        let mut marks = Marks::default();
        self.mark_firing(&mut marks, shown.clone());
        self.mark_problems(&mut marks, shown.clone());
        self.mark_places(&mut marks, shown);
        let desk = &mut self.desk;
        let (view, document) = (&mut desk.views[desk.active], &desk.project.documents[desk.active]);
        view.draw(area, cells, &document.buffer, &marks, &self.theme);
        view.position_of(document.buffer.cursor(), &document.buffer)
    }

    fn mark_firing(&mut self, marks: &mut Marks, shown: Range<usize>) {
        let (desk, theme) = (&mut self.desk, &self.theme);
        let documents = &desk.project.documents;
        let Some(running) = &desk.project.running else { return };
        let Some(within) = running.place(desk.active, shown, documents) else { return };
        for &(span, fires) in desk.stepper.fired().iter().filter(|(span, _)| within.touches(*span))
        {
            // Nothing is known about a rule that has been edited since.
            let is_as_judged = |(file, range): &(usize, Range<usize>)| {
                running.analysis.sources[*file].text().get(span.range())
                    == Some(&documents[*file].buffer.slice(range.clone()))
            };
            if let Some((file, range)) = running.locate(span, documents).filter(is_as_judged) {
                let (sign, style) =
                    if fires { ("●", theme.added) } else { ("○", theme.line_number) };
                marks.rules.push((documents[file].buffer.line_of(range.start), sign, style));
            }
        }
        // Of several rules in one line, one that fires shows.
        marks.rules.sort_by_key(|(_, sign, _)| *sign == "●");
    }

    fn mark_problems(&self, marks: &mut Marks, shown: Range<usize>) {
        let mut found: Vec<_> = self.desk.project.problems_in(self.desk.active, shown).collect();
        found.sort_by_key(|(problem, _)| problem.is_error());
        for (problem, range) in found {
            let (sign, style) = problems::sign(problem, &self.theme);
            let line = self.buffer().line_of(range.start);
            marks.problems.push((line, sign, style));
            // Underlining all of a long rule would only hide it.
            let end = range.end.min(self.buffer().line_range(line).end).max(range.start + 1);
            marks.ranges.push((range.start..end, style.underlined()));
        }
    }

    fn mark_places(&self, marks: &mut Marks, shown: Range<usize>) {
        let (buffer, theme) = (self.buffer(), &self.theme);
        let pointed = match self.focus {
            Pane::Problems => self.locate_chosen_problem(),
            _ => self.desk.highlight.and_then(|span| self.locate_running(span)),
        };
        let pointed = pointed.filter(|(file, _)| *file == self.desk.active);
        marks.ranges.extend(pointed.map(|(_, range)| (range, theme.highlight)));
        if self.is_searching() {
            let hits = search::occurrences(&buffer.slice(shown.clone()), &self.needle).into_iter();
            marks.ranges.extend(
                hits.map(|hit| (shown.start + hit.start..shown.start + hit.end, theme.highlight)),
            );
        }
        if self.focus == Pane::Editor {
            let pair = buffer.excerpt().matching_parentheses();
            marks
                .ranges
                .extend(pair.into_iter().flatten().map(|at| (at..at + 1, theme.key.underlined())));
        }
        marks.ranges.push((buffer.selection(), theme.selection));
    }
}
