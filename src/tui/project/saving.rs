//! Saves documents and plays, and asks before anything would be lost.

use std::path::{Path, PathBuf};

use super::Project;
use super::asking::nothing;
use crate::files::disk::{self, Identity, file_name};
use crate::files::{MayReplace, NotSaved, Origin, Unsaved};
use crate::tables::TypedRows;
use crate::tui::component::Request;
use crate::tui::dialog::Reply;

impl Project {
    /// Goes on with `next` once each document from `first` on is saved or given up.
    pub(super) fn when_saved(&mut self, first: usize, next: Request) {
        let mut documents = self.documents.iter().enumerate().skip(first);
        let Some((file, document)) = documents.find(|(_, document)| document.is_unsaved()) else {
            return self.request(next);
        };
        let text = format!("{} has unsaved changes. Save them first?", document.name);
        let rest = Request::project(move |project| project.when_saved(file + 1, next.clone()));
        let after = rest.clone();
        let discard = Request::project(move |project| project.discard(file, after.clone()));
        let save = Request::project(move |project| project.save(file, rest.clone()));
        let answers = vec![
            Reply::harmless("Save", save),
            Reply::grave("Discard", discard),
            Reply::harmless("Cancel", nothing()),
        ];
        self.ask("Unsaved changes", text, answers);
    }

    /// Gives up a document's edits, but for a copy from which they can be brought back.
    fn discard(&mut self, file: usize, next: Request) {
        let both = self.folders.drafts.clone().zip(Unsaved::of(&self.documents[file]));
        let keep = move || both.map(|(folder, unsaved)| unsaved.keep_as_discarded(&folder));
        // A full disk must not keep the user from leaving.
        self.wait_for("Discarding", keep, |project, _| project.request(next));
    }

    pub(super) fn save(&mut self, file: usize, next: Request) {
        let document = &self.documents[file];
        let Origin::File(path) = document.origin.clone() else { return self.save_as(file, next) };
        self.write(file, path, document.may_replace(), next);
    }

    pub(super) fn save_as(&mut self, file: usize, next: Request) {
        let document = &self.documents[file];
        let proposal = match &document.origin {
            Origin::File(path) => self.folders.shorten(path),
            Origin::Task(path) => self.folders.shorten(&path.with_extension("kif")),
            Origin::Bundled(_) => document.name.clone(),
            Origin::Unnamed => "game.kif".to_owned(),
        };
        self.ask_target("Save as: ", &proposal, move |project, path| {
            project.write(file, path, MayReplace::Anything, next.clone())
        });
    }

    /// Asks for a file to write, and whether to replace it if it is there.
    fn ask_target(
        &mut self,
        label: &'static str,
        proposal: &str,
        write: impl Fn(&mut Project, PathBuf) + Clone + 'static,
    ) {
        self.ask_path(label, proposal, move |project, path| {
            let (write, path, name) =
                (write.clone(), path.to_owned(), project.folders.shorten(path));
            let target = path.clone();
            let write = Request::project(move |project| write(project, target.clone()));
            let is_taken =
                move || (!path.is_dir() && disk::folder_of(&path).is_dir()).then(|| path.exists());
            project.wait_for("Saving", is_taken, move |project, is_taken| match is_taken {
                None => project.reject("Name a file in a folder that exists."),
                Some(false) => project.request(write),
                Some(true) => {
                    let answers =
                        vec![Reply::harmless("Cancel", nothing()), Reply::grave("Replace", write)];
                    project.ask("File exists", format!("{name} exists. Replace it?"), answers);
                }
            });
        });
    }

    fn write(&mut self, file: usize, path: PathBuf, may_replace: MayReplace, next: Request) {
        let write = Request::project(move |project| {
            project.write_as_it_is(file, path.clone(), may_replace.clone(), next.clone())
        });
        self.when_refreshed(file, TypedRows::Refuse, write);
    }

    fn write_as_it_is(
        &mut self,
        file: usize,
        path: PathBuf,
        may_replace: MayReplace,
        next: Request,
    ) {
        let save = self.documents[file].save_to(path.clone(), may_replace.clone());
        let finish = move |project: &mut Project, outcome| match outcome {
            Ok(saved) => {
                project.documents[file].note_saved(saved);
                project.look_again();
                project.take_up(file);
                project.say(format!("Saved {}.", project.folders.shorten(&path)));
                project.request(next);
            }
            Err(NotSaved::Changed) => project.ask_to_overwrite(file, path, next),
            Err(NotSaved::Encoding(error)) => {
                let convert = Request::project(move |project| {
                    let encoding = &mut project.documents[file].buffer.encoding;
                    *encoding = encoding.as_utf8();
                    project.write(file, path.clone(), may_replace.clone(), next.clone());
                });
                let text = format!("{error}. Save the file as UTF-8?");
                project.ask(
                    "Encoding",
                    text,
                    vec![Reply::grave("Yes", convert), Reply::harmless("Cancel", nothing())],
                );
            }
            Err(NotSaved::Failed(error)) => {
                let (name, cause) = (file_name(&path), disk::cause(&error));
                project.fail(format!(
                    "Cannot save {name}: {cause}. Your edits are still here; Alt-S saves elsewhere."
                ));
            }
        };
        self.wait_for("Saving", || save.run(), finish);
    }

    fn ask_to_overwrite(&mut self, file: usize, path: PathBuf, next: Request) {
        let name = &self.documents[file].name;
        let text = format!("{name} was changed on disk by another program. Overwrite that?");
        let other = next.clone();
        let save_as = Request::project(move |project| project.save_as(file, other.clone()));
        let overwrite = Request::project(move |project| {
            project.write(file, path.clone(), MayReplace::Anything, next.clone())
        });
        let answers = vec![
            Reply::harmless("Cancel", nothing()),
            Reply::grave("Overwrite", overwrite),
            Reply::harmless("Save as", save_as),
        ];
        self.ask("Changed on disk", text, answers);
    }

    /// Proposes a name under which the play counts as one of the game's own.
    pub fn save_play(&mut self, text: String) {
        let game = &self.documents[0];
        let folder = game.path().map_or(&*self.folders.working, disk::folder_of).to_owned();
        let stem = game.stem().to_owned();
        let find_free = move || {
            let name = |number| match number {
                1 => format!("{stem}.play"),
                _ => format!("{stem}.{number}.play"),
            };
            (1..).map(|number| folder.join(name(number))).find(|path| !path.exists())
        };
        self.wait_for("Saving", find_free, move |project, free| {
            let proposal = project.folders.shorten(free.as_deref().unwrap_or(Path::new("")));
            project.ask_target("Save the play as: ", &proposal, move |project, path| {
                project.write_play(path, text.clone())
            });
        });
    }

    fn write_play(&mut self, path: PathBuf, text: String) {
        let name = self.folders.shorten(&path);
        let game = &self.documents[0];
        let (stem, game) = (game.stem().to_owned(), game.path().map(Path::to_owned));
        let write = move || {
            disk::write(&path, text.as_bytes())?;
            let own = game.map(|it| disk::plays_beside(&it).unwrap_or_default());
            Ok(own.is_none_or(|own| own.iter().any(|it| Identity::of(it) == Identity::of(&path))))
        };
        self.wait_for("Saving", write, move |project, outcome| {
            match outcome {
                Ok(true) => project.say(format!("Saved {name}.")),
                Ok(false) => project.say(format!(
                    "Saved {name}, which is not a test. A test is named {stem}.NAME.play, beside the game."
                )),
                Err(error) => {
                    project.fail(format!("Cannot save the play: {}.", disk::cause(&error)))
                }
            }
            project.look_again();
        });
    }
}
