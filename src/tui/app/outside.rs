//! Follows what other programs do to the files. It never overwrites unsaved edits.

use std::time::{Duration, Instant};

use super::saving::nothing;
use super::{App, then};
use crate::files::{Found, Replacement};
use crate::syntax::Source;
use crate::tui::project::OnDisk;

/// A file that is missing or empty for less than this is in the middle of being saved.
const DOUBT: Duration = Duration::from_millis(300);
/// A question waits for this pause in typing, so that a letter meant for the text cannot answer it.
const PAUSE: Duration = Duration::from_millis(700);

impl App {
    pub(super) fn look_at_files(&mut self) {
        // A link may lead elsewhere now, or the folder may be a new one.
        self.desk.project.watch();
        for file in 0..self.desk.project.documents.len() {
            self.look_at(file);
        }
        self.refresh_plays();
    }

    fn look_at(&mut self, file: usize) {
        let project = &mut self.desk.project;
        let document = &mut project.documents[file];
        let Found { news, encoding, replacement } = document.reread().run();
        let encoding = encoding.unwrap_or_else(|| document.encoding.clone());
        let Some(now) = news else {
            document.encoding = encoding;
            self.desk.doubted[file] = None;
            return;
        };
        let is_suspect = !matches!(&now, OnDisk::Text(text) if !text.is_empty());
        if is_suspect && self.desk.doubted[file].get_or_insert_with(Instant::now).elapsed() < DOUBT
        {
            return project.watcher.look_in(DOUBT / 3);
        }
        let is_edited = document.buffer.is_modified();
        if is_edited && (self.dialog.is_some() || self.last_key.elapsed() < PAUSE) {
            return project.watcher.look_in(PAUSE / 3);
        }
        self.desk.doubted[file] = None;
        let name = document.name.clone();
        (document.on_disk, document.encoding) = (now.clone(), encoding);
        document.is_orphaned = now == OnDisk::Nothing;
        match (now, replacement) {
            (_, Some(theirs)) if is_edited && theirs.text != document.buffer.text() => {
                self.ask_whose(file, theirs)
            }
            (_, Some(theirs)) => self.take_theirs(file, theirs),
            (OnDisk::Unreadable(cause), _) => {
                self.desk.stepper.mark_stale();
                self.fail(format!("Cannot reload {name}: {cause}"));
            }
            _ if is_edited => {
                let save = then(move |app| app.save(file, nothing()));
                let text = format!("{name} is gone from the disk, and you have unsaved edits.");
                self.ask(
                    "File is gone",
                    text,
                    vec![("Keep editing", nothing()), ("Save it again", save)],
                );
            }
            _ => self.fail(format!("{name} is gone from the disk. Ctrl-S writes it again.")),
        }
    }

    fn take_theirs(&mut self, file: usize, theirs: Replacement) {
        let document = &mut self.desk.project.documents[file];
        let was_displaced = document.buffer.is_displaced();
        document.adopt(theirs);
        if was_displaced {
            self.desk.views[file].reveal(document.buffer.cursor());
        }
        self.desk.project.reload();
        self.completion = Default::default();
        self.say(format!("Reloaded {}.", self.desk.project.documents[file].name));
    }

    fn ask_whose(&mut self, file: usize, theirs: Replacement) {
        let document = &mut self.desk.project.documents[file];
        document.buffer.set_saved(theirs.text.clone());
        document.is_diverged = true;
        let text = format!(
            "{} was changed on disk, and you have unsaved edits. If you reload, Ctrl-Z brings them back.",
            document.name
        );
        let answers = vec![
            (
                "Keep my edits",
                then(move |app| app.desk.project.documents[file].is_diverged = false),
            ),
            ("Reload", then(move |app| app.take_theirs(file, theirs.clone()))),
            ("Save mine elsewhere", then(move |app| app.save_as(file, nothing()))),
        ];
        self.ask("Changed on disk", text, answers);
    }

    pub(super) fn refresh_plays(&mut self) {
        let documents = &self.desk.project.documents;
        // A game's own plays need not follow a strategy.
        let plays = if documents.len() == 1 { documents[0].origin.plays() } else { Vec::new() };
        fn contents(play: &Source) -> (&str, &str) {
            (&play.name, play.text())
        }
        if !plays.iter().map(contents).eq(self.desk.plays.iter().map(contents)) {
            self.desk.stepper.set_plays(plays.clone());
            self.desk.plays = plays;
        }
    }
}
