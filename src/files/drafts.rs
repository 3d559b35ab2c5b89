//! Copies of unsaved text, which outlive a crash. A draft is a JSON file, and its lock file is
//! held for as long as the program that writes it runs. Edits that the user gives up are kept as
//! drafts too, in a folder of their own, from which none is offered unasked.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use super::MOST_DOCUMENTS;
use super::{Document, MayReplace, Origin, disk, replace};
use crate::editor::Text;

const VERSION: u32 = 1;
const DISCARDED: &str = "discarded";
const MOST_DISCARDED: usize = 20;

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

    pub fn keep_as_discarded(&self, folder: &Path) -> io::Result<()> {
        let draft = Draft::create(folder)?;
        draft.write(self).and_then(|()| draft.discard()).inspect_err(|_| draft.remove())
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
        let read = |path| {
            let draft = Draft::claim(path).ok()?;
            read_contents(&draft.path).map(|contents| (draft, contents))
        };
        newest_first(folder).into_iter().filter_map(read).collect()
    }

    fn write(&self, Unsaved { origin, text, base }: &Unsaved) -> io::Result<()> {
        let base = if let MayReplace::Only(base) = base { Some(Cow::from(&**base)) } else { None };
        let (file, text) = (origin.address().into(), text.to_string().into());
        let contents = DraftContents { version: VERSION, file, text, base };
        replace::write_private(&self.path, &serde_json::to_vec(&contents)?)
    }

    /// Puts it among the discarded ones, of which the oldest then goes.
    pub fn discard(&self) -> io::Result<()> {
        let folder = self.path.with_file_name(DISCARDED);
        fs::create_dir_all(&folder)?;
        File::options().write(true).open(&self.path)?.set_modified(SystemTime::now())?;
        fs::rename(&self.path, folder.join(disk::file_name(&self.path)))?;
        self.remove();
        newest_first(&folder).iter().skip(MOST_DISCARDED).try_for_each(fs::remove_file)
    }

    pub fn remove(&self) {
        // A draft that stays is offered once too often, which loses nothing.
        let _ = fs::remove_file(&self.path);
        let _ = fs::remove_file(self.path.with_extension("lock"));
    }
}

fn newest_first(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "json"));
    paths.sort_by_cached_key(|path| std::cmp::Reverse(modified(path)));
    paths
}

fn modified(path: &Path) -> Option<SystemTime> {
    fs::metadata(path).and_then(|file| file.modified()).ok()
}

fn read_contents(path: &Path) -> Option<DraftContents<'static>> {
    let contents: DraftContents = serde_json::from_slice(&fs::read(path).ok()?).ok()?;
    (contents.version == VERSION).then_some(contents)
}

/// A draft that the user gave up.
#[derive(Debug, Clone)]
pub struct Discarded {
    path: PathBuf,
    /// The document's address.
    pub file: String,
    pub age: Duration,
}

impl Discarded {
    /// Newest first. `folder` is that of the drafts.
    pub fn all(folder: &Path) -> Vec<Discarded> {
        let read = |path: PathBuf| {
            let age = modified(&path)?.elapsed().unwrap_or_default();
            Some(Discarded { file: read_contents(&path)?.file.into_owned(), age, path })
        };
        newest_first(&folder.join(DISCARDED)).into_iter().filter_map(read).collect()
    }

    /// Makes it the newest of the abandoned drafts.
    pub fn restore(&self) -> io::Result<()> {
        File::options().write(true).open(&self.path)?.set_modified(SystemTime::now())?;
        fs::rename(
            &self.path,
            disk::folder_of(&self.path).with_file_name(disk::file_name(&self.path)),
        )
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

    #[test]
    fn the_latest_discarded_drafts_are_kept_and_none_is_offered_until_it_is_restored() {
        let folder = tempfile::tempdir().unwrap();
        for number in 0..=MOST_DISCARDED {
            let origin = Origin::Bundled(number.to_string());
            let unsaved = Unsaved { origin, text: "mine".into(), base: MayReplace::Nothing };
            unsaved.keep_as_discarded(folder.path()).unwrap();
        }
        assert!(Draft::abandoned(folder.path()).is_empty());
        let kept = Discarded::all(folder.path());
        assert_eq!(kept.len(), MOST_DISCARDED);
        kept[0].restore().unwrap();
        assert_eq!(Draft::abandoned(folder.path())[0].1.file, kept[0].file);
    }
}
