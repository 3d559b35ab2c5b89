//! A play's text in the editor, as the last of the documents. It is no part of the rules: saving it
//! checks the plays again, and leaves the running game alone.

use std::path::PathBuf;

use super::Project;
use crate::files::{Document, Opened, Origin, disk};
use crate::syntax::{Expr, Source};
use crate::timeline::{Entry, Play, Step};
use crate::tui::Pane;
use crate::tui::component::Request;
use crate::tui::dialog::Pick;
use crate::tui::panes::Topic;

const TEMPLATE: &str = "; Lines of (step (ROLE MOVE) ...) and (expect FORMULA).\n";

impl Project {
    /// The game, and its strategy if it has one.
    pub fn rules(&self) -> &[Document] {
        &self.documents[..self.documents.len() - usize::from(self.has_play)]
    }

    pub fn is_play(&self, file: usize) -> bool {
        file >= self.rules().len()
    }

    pub(super) fn pick_play_to_edit(&mut self) {
        let proposal = format!("{}.play", self.documents[0].stem());
        let ask = move |project: &mut Project| {
            let proposal = project.folders.shorten(&project.beside_game(&proposal));
            project.ask_path("Edit the play: ", &proposal, |project, path| {
                project.edit_play_at(project.folders.shorten(path), 0)
            })
        };
        let own = self.plays.iter().map(|play| {
            let name = play.name.clone();
            Pick::new(&play.name, "", Request::project(move |it| it.edit_play(&name, 0)))
        });
        let mut picks: Vec<_> = own.collect();
        if picks.is_empty() {
            return ask(self);
        }
        picks.push(Pick::new("Another file, or a new one…", "", Request::project(ask)));
        self.pick("Edit a play", picks, 0);
    }

    fn beside_game(&self, name: &str) -> PathBuf {
        self.documents[0].path().map_or(&*self.folders.working, disk::folder_of).join(name)
    }

    /// Opens one of the game's own plays, with the cursor at an offset.
    pub fn edit_play(&mut self, name: &str, offset: usize) {
        self.edit_play_at(self.folders.shorten(&self.beside_game(name)), offset);
    }

    /// `address` is a path, or the name of a bundled play.
    pub(super) fn edit_play_at(&mut self, address: String, offset: usize) {
        let file = self.rules().len();
        let is_open = self.documents.get(file).is_some_and(|play| match &play.origin {
            Origin::Bundled(name) => *name == address,
            origin => origin.path() == Some(&self.folders.working.join(&address)),
        });
        if is_open {
            let offset = offset.min(self.documents[file].buffer.end());
            return self.request(Request::Jump { file, offset });
        }
        self.open(address, file, TEMPLATE, move |project, play: Opened| {
            project.put_document(file, play, true);
            project.request(Request::Jump { file, offset });
        });
    }

    /// The game's own plays, and the open one as it was last saved or run.
    pub(super) fn with_open_play(&self, mut plays: Vec<Source>) -> Vec<Source> {
        let Some(open) = self.documents.get(self.rules().len()) else { return plays };
        let source = Source::new(&open.name, open.committed.text.to_string());
        match plays.iter().position(|play| play.name == open.name) {
            Some(index) => plays[index] = source,
            None => plays.push(source),
        }
        plays
    }

    /// Goes to the position that the cursor's line speaks of, and explains what it expects there.
    pub fn explain_play_line(&mut self) {
        let source = Source::new(&self.document().name, self.buffer().text().to_string());
        let Ok(play) = Play::parse(&source) else {
            return self.say("Mend the play's text first. F8 goes to the problem.");
        };
        let end_of_line =
            self.buffer().line_range(self.buffer().line_of(self.buffer().cursor())).end;
        let reached = play.entries.partition_point(|entry| {
            let (Entry::Step(Step { span, .. }) | Entry::Expect(Expr { span, .. })) = entry;
            span.range().start < end_of_line
        });
        let entries = &play.entries[..reached];
        let step = entries.iter().filter(|entry| matches!(entry, Entry::Step(_))).count();
        self.request(Request::EnterPlay(source, step));
        self.request(match entries.last() {
            Some(Entry::Expect(formula)) => Request::Explain(Topic::Formula(formula.clone())),
            _ => Request::Focus(Pane::Moves),
        });
    }
}
