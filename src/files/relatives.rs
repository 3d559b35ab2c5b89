//! Plays and strategies that name their game in a comment, and so may lie in any folder.

use std::collections::VecDeque;
use std::fs;
use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashSet;

use super::disk::{self, Identity, folder_of};
use crate::ide::FileKind;

/// In a comment of a play or a strategy, this comes before the file name of its game.
pub const GAME_MARK: &str = "gdlide: game ";
/// A game may lie in a home folder, which would take minutes to walk.
const MOST_ENTRIES: usize = 100_000;

/// The path or bundled name that a comment gives.
pub fn named_game(text: &str) -> Option<&str> {
    Some(text.split_once(GAME_MARK)?.1.lines().next().unwrap_or_default().trim())
}

/// Where a name in a file may lead: from the path by which the file was reached, or else from where
/// it really is.
pub fn paths_named(name: &str, file: &Path) -> [PathBuf; 2] {
    [file, &disk::real_path(file)].map(|file| normalised(&folder_of(file).join(name)))
}

/// Without `.` and `..`, as editors name their files.
fn normalised(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match part {
            Component::ParentDir if plain.file_name().is_some() => drop(plain.pop()),
            part => plain.push(part),
        }
    }
    plain
}

/// The plays and strategies that name this game: below its folder, in the folders next to that,
/// and below those of the `workspace`.
pub fn files_naming(game: &Path, workspace: &[PathBuf]) -> Vec<PathBuf> {
    let (own, identity) = (folder_of(game), Identity::of(game));
    let real = disk::real_path(game);
    let mut roots = vec![(own, usize::MAX), (folder_of(&real), usize::MAX)];
    roots.extend(workspace.iter().map(|folder| (&**folder, usize::MAX)));
    roots.extend(own.parent().map(|parent| (parent, 1)));
    let names_game = |file: &PathBuf| {
        let Ok((text, _)) = disk::read(file) else { return false };
        let paths = named_game(&text).into_iter().flat_map(|name| paths_named(name, file));
        paths.into_iter().find(|path| path.exists()).is_some_and(|it| Identity::of(&it) == identity)
    };
    disk::each_once(companions_below(&roots).into_iter().filter(names_game).collect())
}

/// Each root comes with the levels of folders to enter. Near folders come first, in case there are
/// too many.
fn companions_below(roots: &[(&Path, usize)]) -> Vec<PathBuf> {
    let mut pending: VecDeque<_> =
        roots.iter().map(|&(it, levels)| (it.to_owned(), levels)).collect();
    let (mut found, mut entered, mut left) = (Vec::new(), FxHashSet::default(), MOST_ENTRIES);
    while let Some((folder, levels)) = pending.pop_front().filter(|_| left > 0) {
        if !entered.insert((Identity::of(&folder), levels > 1)) {
            continue;
        }
        for entry in fs::read_dir(folder).into_iter().flatten().flatten().take(left) {
            left -= 1;
            let path = entry.path();
            if disk::is_hidden(&path) {
                continue;
            } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                pending.extend(levels.checked_sub(1).map(|levels| (path, levels)));
            } else if FileKind::of(&disk::file_name(&path)) != FileKind::Game {
                found.push(path);
            }
        }
    }
    found
}
