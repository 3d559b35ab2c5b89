//! Find, replace and go to line.

use super::{App, then};
use crate::tui::dialog::Kind;
use crate::wording::counted;

/// One round of replacing, from where the search stood to the end and around to there.
#[derive(Clone)]
struct Round {
    replacement: String,
    left: usize,
    replaced: usize,
}

impl App {
    fn prompt_search(&mut self, label: &'static str, submit: fn(&mut App) -> Result<(), String>) {
        let (selected, from) = (self.buffer().selected_text(), self.buffer().selection().start);
        let is_usable = !selected.is_empty() && !selected.contains('\n');
        let proposal = if is_usable { selected.into_owned() } else { self.needle.clone() };
        self.prompt((label, Kind::Search(from)), &proposal, move |app, _| submit(app));
    }

    pub(super) fn ask_find(&mut self) {
        self.prompt_search("Find: ", |_| Ok(()));
    }

    pub fn search(&mut self, needle: String, from: usize) {
        self.needle = needle;
        self.buffer_mut().place_cursor(from);
        self.find(from, true);
    }

    pub(super) fn is_searching(&self) -> bool {
        matches!(self.prompt_kind(), Some(Kind::Search(_)))
    }

    pub fn find_next(&mut self, forward: bool) {
        if self.needle.is_empty() && self.dialog.is_none() {
            return self.ask_find();
        }
        let selection = self.buffer().selection();
        self.find(if forward { selection.end } else { selection.start }, forward);
    }

    /// Returns the number of matches.
    fn find(&mut self, from: usize, forward: bool) -> usize {
        let needle = self.needle.clone();
        let found = self.buffer_mut().find(&needle, from, forward);
        match found {
            Some((number, count)) => self.say(format!("{number} of {count}")),
            None if needle.is_empty() => {}
            None => self.fail("no match"),
        }
        self.show_cursor();
        found.map_or(0, |(_, count)| count)
    }

    pub(super) fn ask_replace(&mut self) {
        self.prompt_search("Replace: ", |app| {
            let left = app.find(app.buffer().selection().start, true);
            if left == 0 {
                return Err("no match".into());
            }
            app.prompt(("With: ", Kind::Text), "", move |app, replacement| {
                app.offer_replacement(Round { replacement: replacement.into(), left, replaced: 0 });
                Ok(())
            });
            Ok(())
        });
    }

    /// Asks about the selected match.
    fn offer_replacement(&mut self, round: Round) {
        let text = format!("Replace this with “{}”? {} to go.", round.replacement, round.left);
        let (one, skip) = (round.clone(), round.clone());
        let replace = move |app: &mut App| {
            app.buffer_mut().insert(&one.replacement);
            app.next_replacement(Round { replaced: one.replaced + 1, ..one.clone() });
        };
        let all = move |app: &mut App| {
            let needle = app.needle.clone();
            let count = app.buffer_mut().replace_next(&needle, &round.replacement, round.left);
            app.next_replacement(Round {
                replaced: round.replaced + count,
                left: 1,
                ..round.clone()
            });
        };
        let skip = then(move |app| app.next_replacement(skip.clone()));
        self.ask("Replace", text, vec![("Yes", then(replace)), ("No", skip), ("All", then(all))]);
    }

    fn next_replacement(&mut self, round: Round) {
        if round.left > 1 && self.find(self.buffer().selection().end, true) > 0 {
            self.message = None;
            self.offer_replacement(Round { left: round.left - 1, ..round });
        } else {
            self.say(format!("Replaced {}.", counted(round.replaced, "occurrence")));
        }
    }

    pub(super) fn ask_line(&mut self) {
        self.prompt(("Go to line: ", Kind::Text), "", |app, typed| {
            let (line, column) = typed.split_once(':').unwrap_or((typed, "1"));
            let index = |text: &str| Some(text.trim().parse::<usize>().ok()?.saturating_sub(1));
            let (line, column) =
                index(line).zip(index(column)).ok_or("Type a number, or line:column.")?;
            app.jump(app.desk.active, app.buffer().offset_at(line, column));
            Ok(())
        });
    }
}
