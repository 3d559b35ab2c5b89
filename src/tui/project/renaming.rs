//! Renaming, in the open texts, in the current play and in the game's play files.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Project;
use super::asking::nothing;
use crate::files::disk::{self, Identity};
use crate::files::relatives;
use crate::ide::FileKind;
use crate::syntax::{self, Encoding, Source};
use crate::tui::component::Request;
use crate::tui::dialog::Reply;
use crate::wording::{counted, short_list};

/// A play file as it was found, and as it would be after the renaming.
struct PlayFile {
    path: PathBuf,
    encoding: Encoding,
    old: String,
    new: String,
}

impl PlayFile {
    /// The plays beside a game, and those that name it from elsewhere, but not the one that is `open`.
    fn all_of(game: &Path, working: PathBuf, open: Option<&Path>) -> Vec<PlayFile> {
        let read = |path: PathBuf| {
            let (old, encoding) = disk::read(&path).ok()?;
            Some(PlayFile { path, encoding, new: old.clone(), old })
        };
        let mut paths = disk::plays_beside(game).unwrap_or_default();
        paths.extend(relatives::files_naming(game, &[working]));
        let open = open.map(Identity::of);
        let is_play = |path: &Path| FileKind::of(&disk::file_name(path)) == FileKind::Play;
        paths.retain(|path| is_play(path) && Some(Identity::of(path)) != open);
        disk::each_once(paths).into_iter().filter_map(read).collect()
    }

    fn write(&self) -> io::Result<()> {
        if disk::read(&self.path)?.0 != self.old {
            return Err(io::Error::other("it has changed since"));
        }
        let bytes = syntax::encode(&self.new, &self.encoding);
        disk::write(&self.path, &bytes.map_err(|error| io::Error::other(error.to_string()))?)
    }
}

impl Project {
    /// Renames what is at the cursor.
    pub fn rename(&mut self, new: &str) {
        let (texts, cursor, new) = (self.versions(), self.cursor(), new.trim().to_owned());
        let (game, open) = (self.documents[0].path().map(Path::to_owned), self.documents.len());
        let open_play =
            self.documents.get(self.rules().len()).and_then(|it| it.path()).map(Path::to_owned);
        let working = self.folders.working.clone();
        let find = move || {
            let plays = game.map(|game| PlayFile::all_of(&game, working, open_play.as_deref()));
            let mut plays = plays.unwrap_or_default();
            let source =
                |play: &PlayFile| Source::new(disk::file_name(&play.path), play.old.as_str());
            let snapshot = texts.snapshot().with_companions(plays.iter().map(source));
            let mut edits = snapshot.rename(cursor, &new)?;
            let in_plays =
                edits.split_off(edits.partition_point(|it| usize::from(it.0.file.0) < open));
            for (span, text) in in_plays.iter().rev() {
                plays[usize::from(span.file.0) - open].new.replace_range(span.range(), text);
            }
            plays.retain(|play| play.new != play.old);
            Ok::<_, String>((edits, snapshot.alias(cursor, &new), plays))
        };
        self.wait_for("Renaming", find, |project, found| match found {
            Ok((edits, alias, plays)) => {
                project.apply(&edits);
                project.outbox.extend(alias.map(Request::Renamed));
                project.say(format!("Renamed in {}.", counted(edits.len(), "place")));
                if !plays.is_empty() {
                    project.offer_to_rename_in(plays.into());
                }
            }
            Err(reason) => project.reject(reason),
        });
    }

    /// The game is saved first, so that the files never disagree.
    fn offer_to_rename_in(&mut self, plays: Arc<[PlayFile]>) {
        let names = short_list(plays.iter().map(|play| self.folders.shorten(&play.path)));
        let text =
            format!("The old name is also in {names}. Save the game, and rename it there too?");
        let write = Request::project(move |project| project.write_plays(plays.clone()));
        let agree = Request::project(move |project| project.save(0, write.clone()));
        self.ask(
            "Rename in the plays",
            text,
            vec![Reply::grave("Yes", agree), Reply::harmless("No", nothing())],
        );
    }

    fn write_plays(&mut self, plays: Arc<[PlayFile]>) {
        let count = plays.len();
        let write = move || {
            let failure = |play: &PlayFile| {
                let error = play.write().err()?;
                Some(format!(
                    "Not renamed in {}: {}.",
                    disk::file_name(&play.path),
                    disk::cause(&error)
                ))
            };
            plays.iter().filter_map(failure).collect::<Vec<_>>()
        };
        self.wait_for("Renaming", write, move |project, failures| {
            project.look_again();
            match failures.is_empty() {
                true => project.say(format!("Saved, and renamed in {}.", counted(count, "play"))),
                false => project.fail(failures.join(" ")),
            }
        });
    }
}
