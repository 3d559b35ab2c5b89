//! The texts that the client has open, and which files belong together.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_types::{Location, TextEdit, Uri};

use super::convert;
use crate::bundled;
use crate::control::Control;
use crate::files::disk;
use crate::ide::{FileKind, Review, Snapshot};
use crate::syntax::{Diagnostic, FileId, Source, Span};
use crate::timeline::is_play_of;

/// In a comment of a play or a strategy, this comes before the file name of its game.
pub const GAME_MARK: &str = "gdlide: game ";

/// A text as the client has it, or else as the disk does.
#[derive(Debug, Clone)]
pub struct OpenFile {
    /// A bundled game has none.
    pub uri: Option<Uri>,
    pub source: Arc<Source>,
    line_end: &'static str,
}

impl OpenFile {
    pub fn new(uri: Option<Uri>, name: &str, text: String) -> OpenFile {
        let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
        OpenFile {
            uri,
            source: Arc::new(Source::new(name, convert::with_line_feeds(text))),
            line_end,
        }
    }

    pub fn path(&self) -> Option<PathBuf> {
        convert::path(self.uri.as_ref()?)
    }

    pub fn kind(&self) -> FileKind {
        FileKind::of(&self.source.name)
    }

    pub fn location(&self, span: Span) -> Option<Location> {
        Some(Location::new(self.uri.clone()?, convert::range(&self.source, span.range())))
    }

    pub fn edit(&self, bytes: std::ops::Range<usize>, text: &str) -> TextEdit {
        TextEdit::new(convert::range(&self.source, bytes), text.replace('\n', self.line_end))
    }
}

pub struct OpenDocument {
    pub file: OpenFile,
    pub version: i32,
    /// Tells its checks apart, and cancels the latest.
    pub check: (u64, Control),
    /// Of this text, once it is checked.
    pub problems: Option<Arc<[Diagnostic]>>,
    /// Perhaps of an earlier text, which will do for completion.
    pub review: Option<Arc<Review>>,
}

#[derive(Default)]
pub struct Documents {
    /// By URI.
    pub open: BTreeMap<String, OpenDocument>,
}

/// A game with its plays and strategies, in which names are looked up.
pub struct Family {
    pub snapshot: Snapshot,
    /// Indexed by [`FileId`].
    files: Vec<OpenFile>,
    /// The file that was asked about.
    pub asked: FileId,
}

impl Family {
    pub fn file(&self, id: FileId) -> &OpenFile {
        &self.files[usize::from(id.0)]
    }
}

impl Documents {
    fn files(&self) -> impl Iterator<Item = &OpenFile> {
        self.open.values().map(|document| &document.file)
    }

    fn read(&self, path: &Path) -> Option<OpenFile> {
        if let Some(open) = self.files().find(|file| file.path().as_deref() == Some(path)) {
            return Some(open.clone());
        }
        let (text, encoding) = path.is_file().then(|| disk::read(path).ok())??;
        let line_end = encoding.line_end();
        Some(OpenFile {
            line_end,
            ..OpenFile::new(convert::uri(path), &disk::file_name(path), text)
        })
    }

    /// The files in a folder, with those that are open but were never saved.
    fn paths_in(&self, folder: &Path) -> Vec<PathBuf> {
        let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
        let open =
            self.files().filter_map(OpenFile::path).filter(|path| disk::folder_of(path) == folder);
        let mut paths: Vec<_> = entries.map(|entry| entry.path()).chain(open).collect();
        paths.sort();
        paths.dedup();
        paths
    }

    /// The game of a play or strategy: the one that a comment names, or else the one beside it whose
    /// name its own starts with, or else the only one beside it, or else such a bundled one.
    pub fn game_of(&self, file: &OpenFile) -> Option<OpenFile> {
        let bundled = |name| {
            Some(bundled::game(name)?.file)
                .map(|it| OpenFile::new(None, it.name, it.text.to_owned()))
        };
        let path = file.path();
        let folder = path.as_deref().map(disk::folder_of);
        if let Some((_, rest)) = file.source.text().split_once(GAME_MARK) {
            let name = rest.lines().next().unwrap_or_default().trim();
            let named = folder.and_then(|folder| self.read(&normalised(&folder.join(name))));
            return named.or_else(|| bundled(name));
        }
        let own = &file.source.name;
        let is_named_after = |game: &str| match file.kind() {
            FileKind::Play => is_play_of(game, own),
            _ => {
                let stem = game.rsplit_once('.').map_or(game, |(stem, _)| stem);
                own.strip_prefix(stem).is_some_and(|rest| rest.starts_with(['.', '-']))
            }
        };
        let mut games = folder.map(|folder| self.paths_in(folder)).unwrap_or_default();
        games.retain(|path| disk::is_named_like_a_game(path));
        let namesakes = games.iter().filter(|game| is_named_after(&disk::file_name(game)));
        let namesake = namesakes.rev().max_by_key(|game| game.file_stem().map(|stem| stem.len()));
        match namesake.or(games.first().filter(|_| games.len() == 1)) {
            Some(game) => self.read(game),
            None => {
                let namesakes =
                    bundled::games().iter().filter(|game| is_named_after(game.file.name));
                bundled(namesakes.max_by_key(|game| game.name.len())?.name)
            }
        }
    }

    /// The file's game, and all that belongs to that game beside it or is open.
    pub fn family(&self, file: &OpenFile) -> Family {
        let game = match file.kind() {
            FileKind::Game => Some(file.clone()),
            _ => self.game_of(file),
        };
        let game = game.unwrap_or_else(|| OpenFile::new(None, "", String::new()));
        let mut files = vec![game.clone()];
        files.extend((file.kind() != FileKind::Game).then(|| file.clone()));
        let asked = FileId(files.len() as u8 - 1);
        if let Some(path) = game.path() {
            let mut paths = self.paths_in(disk::folder_of(&path));
            paths.extend(self.files().filter_map(OpenFile::path));
            paths.retain(|path| FileKind::of(&disk::file_name(path)) != FileKind::Game);
            for other in paths.iter().filter_map(|path| self.read(path)) {
                let is_new = files.iter().all(|known| known.path() != other.path());
                if is_new && self.game_of(&other).and_then(|it| it.path()).as_ref() == Some(&path) {
                    files.push(other);
                }
            }
        }
        let others = files[1..].iter().map(|file| Source::clone(&file.source));
        let snapshot = Snapshot::new(Source::clone(&game.source), None).with_companions(others);
        Family { snapshot, files, asked }
    }
}

/// Without `.` and `..`, as clients name their files.
fn normalised(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match part {
            std::path::Component::ParentDir => drop(plain.pop()),
            part => plain.push(part),
        }
    }
    plain
}
