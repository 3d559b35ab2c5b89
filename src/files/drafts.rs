//! Copies of unsaved text, which outlive a crash. A draft is a JSON file, and its lock file is
//! held for as long as the program that writes it runs.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::MOST_DOCUMENTS;
use super::{Document, MayReplace, Origin, replace};
use crate::editor::Text;

const VERSION: u32 = 1;

#[derive(Debug, Serialize, Deserialize)]
pub struct DraftContents<'a> {
    version: u32,
    /// The document's address.
    pub file: Cow<'a, str>,
    pub text: Cow<'a, str>,
    /// What the file held, if the user knew it: saving may replace that without asking.
    pub base: Option<Cow<'a, str>>,
}

/// A document's text that is not in its file.
pub struct Unsaved {
    origin: Origin,
    text: Text,
    base: MayReplace,
}

impl Unsaved {
    pub fn of(document: &Document) -> Option<Unsaved> {
        document.is_unsaved().then(|| Unsaved {
            origin: document.origin.clone(),
            text: document.buffer.text(),
            base: document.may_replace(),
        })
    }
}

/// Dropping a draft leaves it on disk.
#[derive(Debug)]
pub struct Draft {
    path: PathBuf,
    _lock: File,
}

impl Draft {
    fn create(folder: &Path) -> io::Result<Draft> {
        fs::create_dir_all(folder)?;
        Draft::claim(folder.join(format!("{:016x}.json", fastrand::u64(..))))
    }

    fn claim(path: PathBuf) -> io::Result<Draft> {
        let lock = File::create(path.with_extension("lock"))?;
        match lock.try_lock() {
            Err(fs::TryLockError::WouldBlock) => Err(io::ErrorKind::WouldBlock.into()),
            // Where there are no locks, a draft is still better than none.
            _ => Ok(Draft { path, _lock: lock }),
        }
    }

    /// The drafts that no running program holds, newest first.
    pub fn abandoned(folder: &Path) -> Vec<(Draft, DraftContents<'static>)> {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "json"));
        paths.sort_by_cached_key(|path| fs::metadata(path).and_then(|file| file.modified()).ok());
        let read = |path| {
            let draft = Draft::claim(path).ok()?;
            let contents: DraftContents =
                serde_json::from_slice(&fs::read(&draft.path).ok()?).ok()?;
            (contents.version == VERSION).then_some((draft, contents))
        };
        paths.into_iter().rev().filter_map(read).collect()
    }

    fn write(&self, Unsaved { origin, text, base }: &Unsaved) -> io::Result<()> {
        let base = if let MayReplace::Only(base) = base { Some(Cow::from(&**base)) } else { None };
        let (file, text) = (origin.address().into(), text.to_string().into());
        let contents = DraftContents { version: VERSION, file, text, base };
        replace::write_private(&self.path, &serde_json::to_vec(&contents)?)
    }

    pub fn remove(&self) {
        // A draft that stays is offered once too often, which loses nothing.
        let _ = fs::remove_file(&self.path);
        let _ = fs::remove_file(self.path.with_extension("lock"));
    }
}

/// The drafts of one project's documents.
#[derive(Debug)]
pub struct Drafts {
    folder: Option<PathBuf>,
    own: [Option<Draft>; MOST_DOCUMENTS],
}

impl Drafts {
    pub fn new(folder: Option<PathBuf>) -> Drafts {
        Drafts { folder, own: Default::default() }
    }

    pub fn update(&mut self, documents: &[Option<Unsaved>]) -> io::Result<()> {
        let Some(folder) = &self.folder else { return Ok(()) };
        for (document, slot) in documents.iter().zip(&mut self.own) {
            if let Some(unsaved) = document {
                let draft = slot.take().map_or_else(|| Draft::create(folder), Ok)?;
                slot.insert(draft).write(unsaved)?;
            } else if let Some(draft) = slot.take() {
                draft.remove();
            }
        }
        Ok(())
    }

    /// Removes the drafts, and writes no more.
    pub fn close(&mut self) {
        self.folder = None;
        self.own.iter_mut().filter_map(Option::take).for_each(|draft| draft.remove());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_draft_is_offered_only_once_its_writer_is_gone() {
        let folder = tempfile::tempdir().unwrap();
        let draft = Draft::create(folder.path()).unwrap();
        let origin = Origin::Bundled("game.kif".into());
        draft
            .write(&Unsaved { origin, text: "(role a)".into(), base: MayReplace::Nothing })
            .unwrap();
        assert!(Draft::abandoned(folder.path()).is_empty());
        drop(draft);
        let (draft, contents) = Draft::abandoned(folder.path()).remove(0);
        assert_eq!((&*contents.file, &*contents.text), ("game.kif", "(role a)"));
        draft.remove();
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    }
}
