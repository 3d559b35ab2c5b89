//! Follows what other programs do to the files. It never overwrites unsaved edits.

use std::time::{Duration, Instant};

use super::Project;
use super::asking::nothing;
use crate::files::{Document, Found, OnDisk, Replacement};
use crate::syntax::Source;
use crate::tui::component::Request;
use crate::tui::dialog::{PAUSE, Reply};
use crate::tui::job::Job;

/// A file that is missing or empty for less than this is in the middle of being saved.
const DOUBT: Duration = Duration::from_millis(300);

/// What a worker found on the disk.
pub(super) struct Look {
    /// For each document.
    found: Vec<Found>,
    plays: Vec<Source>,
}

impl Project {
    /// For when what is known of the files has changed, so that a look under way is out of date.
    pub fn look_again(&mut self) {
        self.looking = None;
        self.watcher.look_in(Duration::ZERO);
    }

    /// Takes in a finished look, and starts the next when it is due. It may ask a question, so
    /// call it only while no dialog is open.
    pub fn follow_files(&mut self, last_key: Instant) {
        if self.is_waiting() {
            return;
        }
        if let Some(look) = self.looking.as_ref().and_then(Job::poll) {
            self.looking = None;
            match look {
                Ok(look) => self.take_look(look, last_key.elapsed() >= PAUSE),
                Err(error) => self.fail(error.to_string()),
            }
        }
        if self.looking.is_none() && self.watcher.take_due() {
            self.looking = Some(self.start_look());
        }
    }

    /// When to call [`Project::follow_files`] even if nothing happens.
    pub fn next_look(&self) -> Option<Instant> {
        self.watcher.due().filter(|_| self.looking.is_none() && !self.is_waiting())
    }

    #[cfg(test)]
    pub fn is_looking(&self) -> bool {
        self.looking.is_some()
    }

    fn start_look(&self) -> Job<Look> {
        let rereads: Vec<_> = self.documents.iter().map(Document::reread).collect();
        let origins: Vec<_> = self.documents.iter().map(|it| it.origin.clone()).collect();
        let (watcher, has_strategy) = (self.watcher.clone(), self.rules().len() > 1);
        Job::start(&self.wake, move |_| {
            // A link may lead elsewhere now, or the folder may be a new one.
            watcher.watch(&origins.iter().filter_map(|origin| origin.path()).collect::<Vec<_>>());
            // A game's own plays need not follow a strategy.
            let plays = if has_strategy { Vec::new() } else { origins[0].plays() };
            Ok(Look { found: rereads.into_iter().map(|reread| reread.run()).collect(), plays })
        })
    }

    fn take_look(&mut self, Look { found, plays }: Look, mut may_ask: bool) {
        for (file, found) in found.into_iter().enumerate() {
            self.take_found(file, found, &mut may_ask);
        }
        let plays = self.with_open_play(plays);
        fn contents(play: &Source) -> (&str, &str) {
            (&play.name, play.text())
        }
        if !plays.iter().map(contents).eq(self.plays.iter().map(contents)) {
            self.request(Request::SetPlays(plays.clone()));
            self.plays = plays;
        }
    }

    fn take_found(&mut self, file: usize, found: Found, may_ask: &mut bool) {
        let (Found { news, encoding, replacement }, document) = (found, &mut self.documents[file]);
        let Some(now) = news else {
            encoding.into_iter().for_each(|encoding| document.follow_encoding(encoding));
            self.doubted[file] = None;
            return;
        };
        let is_suspect = !matches!(&now, OnDisk::Text(text) if !text.is_empty());
        if is_suspect && self.doubted[file].get_or_insert_with(Instant::now).elapsed() < DOUBT {
            return self.watcher.look_in(DOUBT / 3);
        }
        let is_edited = document.buffer.is_modified();
        // A question waits for a pause in typing, and there is room for one at a time.
        if is_edited && !std::mem::take(may_ask) {
            return self.watcher.look_in(PAUSE / 3);
        }
        self.doubted[file] = None;
        let name = document.name.clone();
        document.on_disk = now.clone();
        document.is_orphaned = now == OnDisk::Nothing;
        match (now, replacement) {
            (_, Some(theirs)) if is_edited && theirs.text != document.buffer.text() => {
                self.ask_whose(file, theirs)
            }
            (_, Some(theirs)) => self.take_theirs(file, theirs),
            (OnDisk::Unreadable(cause), _) => {
                self.outbox.extend((!self.is_play(file)).then_some(Request::MarkStale));
                self.fail(format!("Cannot reload {name}: {cause}"));
            }
            _ if is_edited => {
                let save = Request::project(move |project| project.save(file, nothing()));
                let text = format!("{name} is gone from the disk, and you have unsaved edits.");
                let answers = vec![
                    Reply::harmless("Keep editing", nothing()),
                    Reply::harmless("Save it again", save),
                ];
                self.ask("File is gone", text, answers);
            }
            _ => self.fail(format!("{name} is gone from the disk. Ctrl-S writes it again.")),
        }
    }

    fn take_theirs(&mut self, file: usize, theirs: Replacement) {
        let was_displaced = self.documents[file].buffer.is_displaced();
        self.documents[file].adopt(theirs);
        self.request(Request::Reloaded { file, was_displaced });
        self.take_up(file);
        self.say(format!("Reloaded {}.", self.documents[file].name));
    }

    fn ask_whose(&mut self, file: usize, theirs: Replacement) {
        let document = &mut self.documents[file];
        document.buffer.set_saved(theirs.text.clone());
        document.is_diverged = true;
        let text = format!(
            "{} was changed on disk, and you have unsaved edits. If you reload, Ctrl-Z brings them back.",
            document.name
        );
        let keep = Request::project(move |project| project.documents[file].is_diverged = false);
        let reload = Request::project(move |project| project.take_theirs(file, theirs.clone()));
        let save = Request::project(move |project| project.save_as(file, nothing()));
        let answers = vec![
            Reply::grave("Keep my edits", keep),
            Reply::grave("Reload", reload),
            Reply::harmless("Save mine elsewhere", save),
        ];
        self.ask("Changed on disk", text, answers);
    }
}
