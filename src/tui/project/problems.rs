//! The problems of the latest check, placed in the text as it is now, and their quick fixes.

use std::ops::Range;

use super::Project;
use crate::ide::FileOffset;
use crate::syntax::{Diagnostic, Fix, Span};
use crate::tui::Pane;
use crate::tui::component::Request;

impl Project {
    pub fn diagnostics(&self) -> &[Diagnostic] {
        self.live.as_ref().map_or(&[], |live| live.review.problems())
    }

    /// The document that a diagnostic's place is in, and its range there now.
    pub fn locate(&self, span: Span) -> Option<(usize, Range<usize>)> {
        self.live.as_ref()?.checked.locate(span, &self.documents)
    }

    /// The diagnostics that touch a range of a document, with their own ranges now.
    pub fn problems_in(
        &self,
        file: usize,
        range: Range<usize>,
    ) -> impl Iterator<Item = (&Diagnostic, Range<usize>)> {
        let within =
            self.live.as_ref().and_then(|live| live.checked.place(file, range, &self.documents));
        let near = self
            .diagnostics()
            .iter()
            .filter(move |problem| within.is_some_and(|within| within.touches(problem.span)));
        near.filter_map(|problem| Some((problem, self.locate(problem.span)?.1)))
    }

    /// Of the problems in the cursor's line, the one at the cursor, or else the gravest.
    pub fn problem_at_cursor(&self) -> Option<&Diagnostic> {
        let (live, buffer) = (self.live.as_ref()?, self.buffer());
        let place = |range| live.checked.place(self.active, range, &self.documents);
        let line = place(buffer.line_range(buffer.line_of(buffer.cursor())))?;
        live.review.problem_at(line, FileOffset::start_of(place(buffer.cursor()..buffer.cursor())?))
    }

    /// The `for` that could replace the typed rows in the cursor's line.
    pub fn offer_at_cursor(&self) -> Option<&Fix> {
        let (live, buffer) = (self.live.as_ref()?, self.buffer());
        let line = buffer.line_range(buffer.line_of(buffer.cursor()));
        live.review.offer(live.checked.place(self.active, line, &self.documents)?)
    }

    pub fn locate_chosen_problem(&self) -> Option<(usize, Range<usize>)> {
        self.locate(self.diagnostics().get(self.chosen_problem)?.span)
    }

    /// Scrolls the editor there.
    pub fn show_chosen_problem(&mut self) {
        if let Some((file, range)) = self.locate_chosen_problem() {
            self.request(Request::Reveal { file, offset: range.start });
        }
    }

    pub fn edit_chosen_problem(&mut self) {
        self.when_checked(|project| {
            if let Some((file, range)) = project.locate_chosen_problem() {
                project.request(Request::Jump { file, offset: range.start });
            }
        });
    }

    /// Brings the check up to date first, for a command that acts on it.
    fn when_checked(&mut self, act: impl FnOnce(&mut Project) + 'static) {
        if self.is_checked() {
            return act(self);
        }
        self.wait_for("Checking", self.check_now(), |project, reviewed| {
            project.set_live(reviewed);
            act(project);
        });
    }

    /// While there are errors, it passes over warnings.
    pub fn go_to_problem(&mut self, forward: bool) {
        self.when_checked(move |project| {
            let live = project.live.as_ref();
            match live.and_then(|live| live.review.next_problem(project.cursor(), forward)) {
                Some(next) => {
                    project.chosen_problem = next;
                    project.request(Request::Focus(Pane::Problems));
                    project.edit_chosen_problem();
                }
                None => project.say("No problems."),
            }
        });
    }

    /// Fixes the problem at the cursor if the user `is_editing`, or else the chosen one if the
    /// list `is_shown`.
    pub fn fix(&mut self, is_editing: bool, is_shown: bool) {
        self.when_checked(move |project| {
            let at_cursor = project.problem_at_cursor().filter(|_| is_editing);
            let offer = project.offer_at_cursor().filter(|_| is_editing && at_cursor.is_none());
            if let Some(Fix { title, edits }) = offer.cloned() {
                project.apply(&edits);
                return project.say(format!("Done: {title}"));
            }
            let chosen = project.diagnostics().get(project.chosen_problem).filter(|_| is_shown);
            let Some(problem) = at_cursor.or(chosen) else {
                return project.say("No problem in this line. F8 goes to the next.");
            };
            let Some(fix) = problem.fix.clone() else {
                return project.say("This problem has no quick fix.");
            };
            if let Some((first, _)) = fix.edits.first().filter(|_| at_cursor.is_none()) {
                project.active = first.file.0.into();
                project.buffer_mut().place_cursor(first.start as usize);
            }
            project.apply(&fix.edits);
            project.say(format!("Done: {}", fix.title));
        });
    }
}
