//! Where a text comes from, and what is there now.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::disk::{self, Identity, file_name};
use crate::syntax::{Encoding, Source};
use crate::{bundled, del};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Origin {
    File(PathBuf),
    /// The text is the game compiled from the DEL task in this file.
    Task(PathBuf),
    Bundled(String),
    Unnamed,
}

/// What a file held when it was looked at.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum OnDisk {
    Nothing,
    Text(Arc<str>),
    /// The cause.
    Unreadable(String),
}

impl Origin {
    /// The file to watch.
    pub fn path(&self) -> Option<&Path> {
        match self {
            Origin::File(path) | Origin::Task(path) => Some(path),
            Origin::Bundled(_) | Origin::Unnamed => None,
        }
    }

    /// What [`Opened::by_name`] opens this by from any folder; empty without a name.
    pub fn address(&self) -> String {
        match self {
            Origin::File(path) | Origin::Task(path) => {
                disk::real_path(path).to_string_lossy().into_owned()
            }
            Origin::Bundled(name) => name.clone(),
            Origin::Unnamed => String::new(),
        }
    }

    /// Whether an address leads here, by whichever name of the file.
    pub fn has_address(&self, address: &str) -> bool {
        let other = Path::new(address);
        let is_same_file = |own| other.is_absolute() && Identity::of(own) == Identity::of(other);
        address == self.address() || self.path().is_some_and(is_same_file)
    }

    /// What the file holds now, with its encoding if that is text.
    pub fn look(&self) -> (OnDisk, Option<Encoding>) {
        let read = self.path().map(|path| match (disk::read(path)?, self) {
            ((task, _), Origin::Task(_)) => Ok((compile(&task)?, Encoding::default())),
            (file, _) => io::Result::Ok(file),
        });
        match read {
            Some(Ok((text, encoding))) => (OnDisk::Text(text.into()), Some(encoding)),
            Some(Err(error)) if error.kind() != io::ErrorKind::NotFound => {
                (OnDisk::Unreadable(disk::cause(&error)), None)
            }
            _ => (OnDisk::Nothing, None),
        }
    }

    /// The own plays of the game that comes from here.
    pub fn plays(&self) -> Vec<Source> {
        if let Origin::Bundled(name) = self {
            return bundled_plays(name).unwrap_or_default();
        }
        let Some(path) = self.path() else { return Vec::new() };
        let read = |play: &PathBuf| Some(Source::new(file_name(play), disk::read(play).ok()?.0));
        disk::plays_beside(path).unwrap_or_default().iter().filter_map(read).collect()
    }
}

/// A text that has just been read, or that a new file starts as.
#[derive(Debug, Clone)]
pub struct Opened {
    pub name: String,
    pub origin: Origin,
    pub text: Arc<str>,
    pub encoding: Encoding,
    /// No file holds the text yet, and it is not bundled.
    pub is_new: bool,
}

impl Opened {
    fn new(name: &str, origin: Origin, text: &str) -> Opened {
        let (name, encoding) = (name.to_owned(), Encoding::default());
        Opened { name, origin, text: text.into(), encoding, is_new: false }
    }

    pub fn unnamed(text: &str) -> Opened {
        Opened { is_new: true, ..Opened::new("untitled", Origin::Unnamed, text) }
    }

    /// A file, else a bundled one, else a new file that starts as `template`.
    pub fn by_name(folder: &Path, name: &str, template: &str) -> io::Result<Opened> {
        let path = folder.join(name);
        if let Some(file) = bundled::file(name).filter(|_| !path.is_file()) {
            return Ok(Opened::new(file.name, Origin::Bundled(name.to_owned()), file.text));
        }
        let shown = file_name(&path);
        match disk::read(&path) {
            Ok((task, _)) if del::looks_like_task(&task) => {
                let shown = format!("{shown} as GDL-III");
                Ok(Opened::new(&shown, Origin::Task(path), &compile(&task)?))
            }
            Ok((text, encoding)) => {
                Ok(Opened { encoding, ..Opened::new(&shown, Origin::File(path), &text) })
            }
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
            // A bare word is more likely a misspelt bundled game than a file to create.
            Err(_) if path.extension().is_none() => {
                let advice = bundled::suggestion(name)
                    .unwrap_or_else(|| "for a new file, add an extension like .kif".into());
                Err(io::Error::other(format!("no file or bundled game has this name; {advice}")))
            }
            Err(error) if name.ends_with(".json") || !disk::folder_of(&path).is_dir() => Err(error),
            Err(_) => {
                Ok(Opened { is_new: true, ..Opened::new(&shown, Origin::File(path), template) })
            }
        }
    }
}

fn compile(task: &str) -> io::Result<String> {
    del::import(task).map_err(disk::invalid)
}

/// The plays of the bundled game of this name, if there is one.
pub fn bundled_plays(game: &str) -> Option<Vec<Source>> {
    Some(bundled::game(game)?.plays.iter().map(|play| Source::new(play.name, play.text)).collect())
}
