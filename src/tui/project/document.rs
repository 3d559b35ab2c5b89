//! A text being edited, and the file it comes from.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::disk::{self, file_name};
use crate::editor::{Buffer, Revision};
use crate::syntax::{self, Encoding, Notation, Source};
use crate::{bundled, del};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Origin {
    File(PathBuf),
    /// The text is the game compiled from the DEL task in this file.
    Task(PathBuf),
    Bundled(String),
    Unnamed,
}

/// What the file held when it was last looked at.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum OnDisk {
    Nothing,
    Text(Arc<str>),
    /// The cause.
    Unreadable(String),
}

#[derive(Debug)]
pub struct Document {
    pub buffer: Buffer,
    pub name: String,
    pub origin: Origin,
    pub encoding: Encoding,
    pub on_disk: OnDisk,
    /// The file was there and is no more, so the buffer is the only copy.
    pub is_orphaned: bool,
    /// The file has changes that the user has neither taken nor turned down.
    pub is_diverged: bool,
    /// The version that the game runs on.
    pub committed: (Arc<str>, Revision),
}

impl Document {
    fn new(name: &str, origin: Origin, text: &str) -> Document {
        let buffer = Buffer::new(text);
        Document {
            committed: (buffer.text().clone(), buffer.revision()),
            buffer,
            name: name.to_owned(),
            origin,
            encoding: Encoding::default(),
            on_disk: OnDisk::Nothing,
            is_orphaned: false,
            is_diverged: false,
        }
    }

    pub fn unnamed(text: &str) -> Document {
        Document::new("untitled", Origin::Unnamed, text)
    }

    /// A file, else a bundled one, else a new file that starts as `template`.
    pub fn open(folder: &Path, name: &str, template: &str) -> io::Result<Document> {
        let path = folder.join(name);
        if let Some(file) = bundled::file(name).filter(|_| !path.is_file()) {
            return Ok(Document::new(file.name, Origin::Bundled(name.to_owned()), file.text));
        }
        match disk::read(&path) {
            Ok((text, _)) if del::looks_like_task(&text) => {
                let game = compile(&text)?;
                let name = format!("{} as GDL-III", file_name(&path));
                let document = Document::new(&name, Origin::Task(path), &game);
                Ok(Document { on_disk: OnDisk::Text(game.into()), ..document })
            }
            Ok((text, encoding)) => {
                let document = Document::new(&file_name(&path), Origin::File(path), &text);
                Ok(Document { on_disk: OnDisk::Text(text.into()), encoding, ..document })
            }
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
            // A bare word is more likely a misspelt bundled game than a file to create.
            Err(_) if path.extension().is_none() => {
                let advice = bundled::suggestion(name)
                    .unwrap_or_else(|| "for a new file, add an extension like .kif".into());
                Err(io::Error::other(format!("no file or bundled game has this name; {advice}")))
            }
            Err(error) if name.ends_with(".json") || !disk::folder_of(&path).is_dir() => Err(error),
            Err(_) => Ok(Document::new(&file_name(&path), Origin::File(path), template)),
        }
    }

    /// The file to watch.
    pub fn path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::File(path) | Origin::Task(path) => Some(path),
            Origin::Bundled(_) | Origin::Unnamed => None,
        }
    }

    /// What [`Document::open`] opens this by from any folder; empty without a name.
    pub fn address(&self) -> String {
        match &self.origin {
            Origin::File(path) | Origin::Task(path) => {
                let folder = disk::folder_of(path).canonicalize();
                let resolved = folder.map_or(path.clone(), |folder| folder.join(file_name(path)));
                resolved.to_string_lossy().into_owned()
            }
            Origin::Bundled(name) => name.clone(),
            Origin::Unnamed => String::new(),
        }
    }

    /// Whether the text has never been in a file.
    pub fn is_new(&self) -> bool {
        !matches!(self.origin, Origin::Bundled(_))
            && self.on_disk == OnDisk::Nothing
            && !self.is_orphaned
    }

    pub fn is_unsaved(&self) -> bool {
        self.buffer.is_modified() || self.is_orphaned
    }

    pub fn notation(&self) -> Notation {
        syntax::notation(self.buffer.text())
    }

    pub fn commit(&mut self) {
        self.committed = (self.buffer.text().clone(), self.buffer.revision());
    }

    /// What the file holds now.
    pub fn look(&self) -> (OnDisk, Encoding) {
        let read = self.path().map(|path| match (disk::read(path)?, &self.origin) {
            ((task, _), Origin::Task(_)) => Ok((compile(&task)?, Encoding::default())),
            (file, _) => io::Result::Ok(file),
        });
        match read {
            Some(Ok((text, encoding))) => (OnDisk::Text(text.into()), encoding),
            Some(Err(error)) if error.kind() != io::ErrorKind::NotFound => {
                (OnDisk::Unreadable(disk::cause(&error)), self.encoding.clone())
            }
            _ => (OnDisk::Nothing, self.encoding.clone()),
        }
    }

    /// From now on the document belongs to `path`.
    pub fn write(&mut self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        disk::write(path, bytes)?;
        let text = self.buffer.text().clone();
        self.buffer.set_saved(&text);
        (self.name, self.origin) = (file_name(path), Origin::File(path.to_owned()));
        (self.on_disk, self.is_orphaned, self.is_diverged) = (OnDisk::Text(text), false, false);
        self.commit();
        Ok(())
    }

    /// Takes on the file's text, as a step that can be undone.
    pub fn adopt(&mut self, text: &str) {
        self.buffer.set_text(text);
        self.buffer.set_saved(text);
        self.is_diverged = false;
        self.commit();
    }

    /// The game's own plays.
    pub fn plays(&self) -> Vec<Source> {
        if let Origin::Bundled(name) = &self.origin {
            return bundled_plays(name).unwrap_or_default();
        }
        let Some(path) = self.path() else { return Vec::new() };
        let read = |play: &PathBuf| Some(Source::new(file_name(play), disk::read(play).ok()?.0));
        disk::plays_beside(path).unwrap_or_default().iter().filter_map(read).collect()
    }

    /// The name without its extension, to propose for a file.
    pub fn stem(&self) -> &str {
        self.name.rsplit_once('.').map_or(&self.name, |(stem, _)| stem)
    }
}

fn compile(task: &str) -> io::Result<String> {
    del::import(task).map_err(disk::invalid)
}

/// The plays of the bundled game of this name, if there is one.
pub fn bundled_plays(game: &str) -> Option<Vec<Source>> {
    Some(bundled::game(game)?.plays.iter().map(|play| Source::new(play.name, play.text)).collect())
}
