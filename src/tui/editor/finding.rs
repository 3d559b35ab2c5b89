//! Find, replace and go to line.

use super::Editor;
use crate::tui::component::Request;
use crate::tui::dialog::{Prompt, Reply};
use crate::tui::project::Project;
use crate::wording::counted;

/// One round of replacing, from where the search stood to the end and around to there.
#[derive(Clone)]
struct Round {
    replacement: String,
    left: usize,
    replaced: usize,
}

impl Editor {
    /// Typing selects the first match after the cursor, and the arrows go through the matches.
    fn ask_needle(
        &mut self,
        label: &'static str,
        submit: fn(&mut Editor, &mut Project),
        project: &mut Project,
    ) {
        let (selected, from) =
            (project.buffer().selected_text(), project.buffer().selection().start);
        let is_usable = !selected.is_empty() && !selected.contains('\n');
        let proposal = if is_usable { selected.into_owned() } else { self.needle.clone() };
        let changed = move |typed: &str| {
            let typed = typed.to_owned();
            Request::editor(move |editor, project| editor.search(&typed, from, project))
        };
        let step =
            |forward| Request::editor(move |editor, project| editor.find_next(forward, project));
        let prompt = Prompt::new(label, &proposal, move |_| Request::editor(submit));
        project.request(Request::open(prompt.searching(changed, step)));
        self.search(&proposal, from, project);
    }

    pub(super) fn ask_find(&mut self, project: &mut Project) {
        self.ask_needle("Find: ", |_, _| {}, project);
    }

    fn search(&mut self, needle: &str, from: usize, project: &mut Project) {
        (self.needle, self.is_searching) = (needle.to_owned(), true);
        project.buffer_mut().place_cursor(from);
        self.find_and_tell(from, true, project);
    }

    pub(super) fn find_next(&mut self, forward: bool, project: &mut Project) {
        if self.needle.is_empty() && !self.is_searching {
            return self.ask_find(project);
        }
        let selection = project.buffer().selection();
        self.find_and_tell(if forward { selection.end } else { selection.start }, forward, project);
    }

    /// Selects a match, and returns which of how many it is.
    fn find(
        &mut self,
        from: usize,
        forward: bool,
        project: &mut Project,
    ) -> Option<(usize, usize)> {
        let found = project.buffer_mut().find(&self.needle, from, forward);
        self.show_cursor(project);
        found
    }

    fn find_and_tell(&mut self, from: usize, forward: bool, project: &mut Project) {
        match self.find(from, forward, project) {
            Some((number, count)) => project.say(format!("{number} of {count}")),
            None if self.needle.is_empty() => {}
            None => project.fail("no match"),
        }
    }

    pub(super) fn ask_replace(&mut self, project: &mut Project) {
        self.ask_needle("Replace: ", Editor::ask_replacement, project);
    }

    fn ask_replacement(&mut self, project: &mut Project) {
        let from = project.buffer().selection().start;
        let Some((number, left)) = self.find(from, true, project) else {
            return project.reject("no match");
        };
        project.say(format!("{number} of {left}"));
        project.ask_text("With: ", "", move |project, replacement| {
            Round { replacement: replacement.into(), left, replaced: 0 }.offer(project)
        });
    }

    fn next_replacement(&mut self, round: Round, project: &mut Project) {
        if round.left > 1 && self.find(project.buffer().selection().end, true, project).is_some() {
            Round { left: round.left - 1, ..round }.offer(project);
        } else {
            project.say(format!("Replaced {}.", counted(round.replaced, "occurrence")));
        }
    }
}

impl Round {
    /// Asks about the selected match.
    fn offer(self, project: &mut Project) {
        let text = format!("Replace this with “{}”? {} to go.", self.replacement, self.left);
        let one = self.answer(|round, _, project| {
            project.buffer_mut().insert(&round.replacement);
            round.replaced += 1;
        });
        let all = self.answer(|round, needle, project| {
            round.replaced +=
                project.buffer_mut().replace_next(needle, &round.replacement, round.left);
            round.left = 1;
        });
        project.ask(
            "Replace",
            text,
            vec![
                Reply::harmless("Yes", one),
                Reply::harmless("No", self.answer(|_, _, _| {})),
                Reply::harmless("All", all),
            ],
        );
    }

    /// Acts, given the needle, and goes on to the next match.
    fn answer(&self, act: fn(&mut Round, &str, &mut Project)) -> Request {
        let round = self.clone();
        Request::editor(move |editor, project| {
            let mut round = round.clone();
            act(&mut round, &editor.needle, project);
            editor.next_replacement(round, project);
        })
    }
}

pub fn ask_line(project: &mut Project) {
    project.ask_text("Go to line: ", "", |project, typed| {
        let (line, column) = typed.split_once(':').unwrap_or((typed, "1"));
        let index = |text: &str| Some(text.trim().parse::<usize>().ok()?.saturating_sub(1));
        let Some((line, column)) = index(line).zip(index(column)) else {
            return project.reject("Type a number, or line:column.");
        };
        let offset = project.buffer().offset_at(line, column);
        project.request(Request::Jump { file: project.active, offset });
    });
}
