//! The texts that the client has open, and which files belong together.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::open_file::OpenFile;
use crate::bundled;
use crate::control::Control;
use crate::files::disk::{self, Identity};
use crate::files::relatives;
use crate::ide::{FileKind, Review, Snapshot};
use crate::syntax::{Diagnostic, FileId, Source};
use crate::timeline::is_play_of;

pub struct OpenDocument {
    pub file: OpenFile,
    pub version: i32,
    /// Tells its checks apart, and cancels the latest.
    pub check: (u64, Control),
    /// Of a play or a strategy, as the latest check had it.
    pub game: Option<OpenFile>,
    /// Of this text, once it is checked.
    pub problems: Option<Arc<[Diagnostic]>>,
    /// Perhaps of an earlier text, which will do for completion.
    pub review: Option<Arc<Review>>,
}

#[derive(Default)]
pub struct Documents {
    /// By URI.
    pub open: BTreeMap<String, OpenDocument>,
    /// The folders that the client works in.
    pub workspace: Vec<PathBuf>,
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

/// Where to look for a game's plays and strategies, besides those that are open.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Radius {
    Folder,
    /// Also wherever one may name it in a comment, which takes longer.
    Workspace,
}

impl Documents {
    fn files(&self) -> impl Iterator<Item = &OpenFile> {
        self.open.values().map(|document| &document.file)
    }

    /// The client's text if it has the file open, under this name or another.
    fn read(&self, path: &Path, near: &OpenFile) -> Option<OpenFile> {
        let identity = Some(Identity::of(path));
        let by_name = self.files().find(|file| file.path().as_deref() == Some(path));
        let open = by_name.or_else(|| self.files().find(|file| file.identity() == identity));
        open.cloned().or_else(|| OpenFile::read(path, near))
    }

    /// The files in a folder, with those that are open but were never saved.
    fn paths_in(&self, folder: &Path) -> Vec<PathBuf> {
        let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
        let stored = entries.map(|entry| entry.path()).filter(|path| path.is_file());
        let open =
            self.files().filter_map(OpenFile::path).filter(|path| disk::folder_of(path) == folder);
        stored.filter(|path| !disk::is_hidden(path)).chain(open).collect()
    }

    /// The game of a play or strategy: the one that a comment names, or else the one beside it whose
    /// name its own starts with, or else the only one beside it, or else such a bundled one.
    pub fn game_of(&self, file: &OpenFile) -> Option<OpenFile> {
        let bundled = |name| {
            Some(bundled::game(name)?.file)
                .map(|it| OpenFile::new(None, it.name, it.text.to_owned()))
        };
        if let Some(name) = relatives::named_game(file.source.text()) {
            let mut paths =
                file.path().into_iter().flat_map(|it| relatives::paths_named(name, &it));
            return paths.find_map(|path| self.read(&path, file)).or_else(|| bundled(name));
        }
        // What is no file may be an old version, and today's game would find false faults in it.
        let path = file.path()?;
        let is_named_after = |game: &str, own: &Path| match (file.kind(), disk::file_name(own)) {
            (FileKind::Play, own) => is_play_of(game, &own),
            (_, own) => {
                let stem = game.rsplit_once('.').map_or(game, |(stem, _)| stem);
                own.strip_prefix(stem).is_some_and(|rest| rest.starts_with(['.', '-']))
            }
        };
        let games_beside = |own: &Path| {
            let mut games = self.paths_in(disk::folder_of(own));
            games.retain(|path| disk::is_named_like_a_game(path));
            games.sort();
            games
        };
        let namesake = |own: &PathBuf| {
            let games = games_beside(own).into_iter().rev();
            let namesakes = games.filter(|game| is_named_after(&disk::file_name(game), own));
            namesakes.max_by_key(|game| game.file_stem().map(|stem| stem.len()))
        };
        let only = |own: &PathBuf| {
            let [game] = disk::each_once(games_beside(own)).try_into().ok()?;
            Some(game)
        };
        let names = [path.clone(), disk::real_path(&path)];
        match names.iter().find_map(namesake).or_else(|| names.iter().find_map(only)) {
            Some(game) => self.read(&game, file),
            None => {
                let games = bundled::games().iter();
                let namesakes = games.filter(|game| is_named_after(game.file.name, &path));
                bundled(namesakes.max_by_key(|game| game.name.len())?.name)
            }
        }
    }

    /// The files that decide what the open plays and strategies come to, or will once they exist.
    pub fn paths_to_watch(&self) -> Vec<PathBuf> {
        let mut paths = Vec::new();
        for OpenDocument { file, game, .. } in self.open.values() {
            let Some(own) = file.path().filter(|_| file.kind() != FileKind::Game) else { continue };
            let name = relatives::named_game(file.source.text());
            paths.extend(name.into_iter().flat_map(|name| relatives::paths_named(name, &own)));
            paths.extend(game.iter().filter_map(OpenFile::path).chain([own]));
        }
        paths.sort();
        paths.dedup();
        paths
    }

    /// The file's game, and all that belongs to that game. A file with several names is there once,
    /// or a client would make each of its edits twice.
    pub fn family(&self, file: &OpenFile, radius: Radius) -> Family {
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
            if path.is_symlink() {
                paths.extend(self.paths_in(disk::folder_of(&disk::real_path(&path))));
            }
            paths.extend(self.files().filter_map(OpenFile::path));
            if radius == Radius::Workspace {
                paths.extend(relatives::files_naming(&path, &self.workspace));
            }
            paths.retain(|path| FileKind::of(&disk::file_name(path)) != FileKind::Game);
            paths.sort_by_cached_key(|path| (path.is_symlink(), path.clone()));
            let mut known: FxHashSet<_> = files.iter().map(OpenFile::identity).collect();
            let own = game.identity();
            for other in paths.iter().filter_map(|path| self.read(path, file)) {
                let is_own = self.game_of(&other).is_some_and(|game| game.identity() == own);
                if is_own && known.insert(other.identity()) {
                    files.push(other);
                }
            }
        }
        let others = files[1..].iter().map(|file| Source::clone(&file.source));
        let snapshot = Snapshot::new(Source::clone(&game.source), None).with_companions(others);
        Family { snapshot, files, asked }
    }
}
