//! Saves documents and plays, and asks before anything would be lost.

use std::path::{Path, PathBuf};

use super::{App, Then, then};
use crate::files::{MayReplace, NotSaved};
use crate::tui::Pane;
use crate::tui::commands::File;
use crate::tui::project::{Document, Origin, disk, file_name};

pub fn nothing() -> Then {
    then(|_| {})
}

impl App {
    pub(super) fn file_command(&mut self, command: File) {
        match command {
            File::Save => self.save(self.desk.active, nothing()),
            File::SaveAs => self.save_as(self.desk.active, nothing()),
            File::Run => {
                self.desk.project.documents.iter_mut().for_each(Document::commit);
                self.desk.project.reload();
                self.say("Running the rules as they are in the editor.");
            }
            File::Open => self.pick_game(),
            File::New => self.open_game(String::new()),
            File::OpenPlay => self.pick_play(),
            File::OpenStrategy => self.ask_strategy(),
            File::Other if self.desk.project.documents.len() == 1 => self.ask_strategy(),
            File::Other => {
                self.desk.active = 1 - self.desk.active;
                self.set_focus(Pane::Editor);
            }
            File::Quit => self.when_saved(0, then(App::quit)),
        }
    }

    fn quit(&mut self) {
        self.desk.project.close();
        self.has_quit = true;
    }

    /// Goes on once each document from `first` on is saved or given up.
    pub(super) fn when_saved(&mut self, first: usize, next: Then) {
        let mut documents = self.desk.project.documents.iter().enumerate().skip(first);
        let Some((file, document)) = documents.find(|(_, document)| document.is_unsaved()) else {
            return next(self);
        };
        let text = format!("{} has unsaved changes. Save them first?", document.name);
        let rest = then(move |app| app.when_saved(file + 1, next.clone()));
        let discard = rest.clone();
        let save = then(move |app| app.save(file, rest.clone()));
        self.ask(
            "Unsaved changes",
            text,
            vec![("Save", save), ("Discard", discard), ("Cancel", nothing())],
        );
    }

    pub(super) fn save(&mut self, file: usize, next: Then) {
        let document = &self.desk.project.documents[file];
        let Origin::File(path) = document.origin.clone() else { return self.save_as(file, next) };
        self.write(file, path, document.may_replace(), next);
    }

    fn ask_to_overwrite(&mut self, file: usize, path: PathBuf, next: Then) {
        let document = &self.desk.project.documents[file];
        let text =
            format!("{} was changed on disk by another program. Overwrite that?", document.name);
        let other = next.clone();
        let save_as = then(move |app| app.save_as(file, other.clone()));
        let overwrite =
            then(move |app| app.write(file, path.clone(), MayReplace::Anything, next.clone()));
        self.ask(
            "Changed on disk",
            text,
            vec![("Cancel", nothing()), ("Overwrite", overwrite), ("Save as", save_as)],
        );
    }

    pub(super) fn save_as(&mut self, file: usize, next: Then) {
        let document = &self.desk.project.documents[file];
        let proposal = match &document.origin {
            Origin::File(path) => self.shorten(path),
            Origin::Task(path) => self.shorten(&path.with_extension("kif")),
            Origin::Bundled(_) => document.name.clone(),
            Origin::Unnamed => "game.kif".to_owned(),
        };
        self.ask_target("Save as: ", &proposal, move |app, path| {
            app.write(file, path, MayReplace::Anything, next.clone())
        });
    }

    /// Asks for a file to write, and whether to replace it if it is there.
    fn ask_target(
        &mut self,
        label: &'static str,
        proposal: &str,
        write: impl Fn(&mut App, PathBuf) + Clone + 'static,
    ) {
        self.prompt_path(label, proposal, move |app, path| {
            if path.is_dir() || !disk::folder_of(path).is_dir() {
                return Err("Name a file in a folder that exists.".into());
            }
            let (write, target) = (write.clone(), path.to_owned());
            let write = then(move |app| write(app, target.clone()));
            if path.exists() {
                let text = format!("{} exists. Replace it?", app.shorten(path));
                app.ask("File exists", text, vec![("Cancel", nothing()), ("Replace", write)]);
            } else {
                write(app);
            }
            Ok(())
        });
    }

    fn write(&mut self, file: usize, path: PathBuf, may_replace: MayReplace, next: Then) {
        let document = &mut self.desk.project.documents[file];
        let is_moved = document.path() != Some(&path);
        match document.save_to(path.clone(), may_replace.clone()).run() {
            Ok(saved) => document.note_saved(saved),
            Err(NotSaved::Changed) => return self.ask_to_overwrite(file, path, next),
            Err(NotSaved::Encoding(error)) => {
                let convert = then(move |app| {
                    let encoding = &mut app.desk.project.documents[file].encoding;
                    *encoding = encoding.as_utf8();
                    app.write(file, path.clone(), may_replace.clone(), next.clone());
                });
                let text = format!("{error}. Save the file as UTF-8?");
                return self.ask("Encoding", text, vec![("Yes", convert), ("Cancel", nothing())]);
            }
            Err(NotSaved::Failed(error)) => {
                let (name, cause) = (file_name(&path), disk::cause(&error));
                return self.fail(format!(
                    "Cannot save {name}: {cause}. Your edits are still here; Alt-S saves elsewhere."
                ));
            }
        }
        if is_moved {
            self.desk.project.watch();
            self.refresh_plays();
        }
        self.desk.project.reload();
        self.say(format!("Saved {}.", self.shorten(&path)));
        next(self);
    }

    /// Proposes a name under which the play counts as one of the game's own.
    pub(super) fn save_play(&mut self, text: String) {
        let game = &self.desk.project.documents[0];
        let folder = game.path().map_or(&*self.folders.working, disk::folder_of);
        let name = |number| match number {
            1 => format!("{}.play", game.stem()),
            _ => format!("{}.{number}.play", game.stem()),
        };
        let free = (1..).map(|number| folder.join(name(number))).find(|path| !path.exists());
        let proposal = self.shorten(free.as_deref().unwrap_or(Path::new("")));
        self.ask_target("Save the play as: ", &proposal, move |app, path| {
            match disk::write(&path, text.as_bytes()) {
                Ok(()) => app.say(format!("Saved {}.", app.shorten(&path))),
                Err(error) => app.fail(format!("Cannot save the play: {}.", disk::cause(&error))),
            }
            app.refresh_plays();
        });
    }
}
