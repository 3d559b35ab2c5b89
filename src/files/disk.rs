//! Reads files and folders.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

pub use super::replace::write;
use crate::syntax::{self, Encoding, MAX_FILE_BYTES};
use crate::timeline::is_play_of;

const MOST_LINKS: usize = 40;
/// By these, games are picked out of a folder. A game with any other extension opens by its path.
pub const GAME_EXTENSIONS: [&str; 5] = ["kif", "gdl", "hrf", "infix", "pl"];

/// A file that is not text, or too large, gives an error of the kind `InvalidData`.
pub fn read(path: &Path) -> io::Result<(String, Encoding)> {
    // Opening a pipe would block.
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a file"));
    }
    decode(&read_bounded(File::open(path)?)?.ok_or_else(too_large)?)
}

pub(super) fn decode(bytes: &[u8]) -> io::Result<(String, Encoding)> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(too_large());
    }
    syntax::decode(bytes).map_err(invalid)
}

fn too_large() -> io::Error {
    invalid(format!("it is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20))
}

/// All of the input, or nothing if it is over [`MAX_FILE_BYTES`].
pub fn read_bounded(input: impl Read) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    input.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok((bytes.len() <= MAX_FILE_BYTES).then_some(bytes))
}

pub(super) fn invalid(cause: impl ToString) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause.to_string())
}

pub fn is_named_like_a_game(path: &Path) -> bool {
    GAME_EXTENSIONS.iter().any(|extension| path.extension() == Some(extension.as_ref()))
}

/// The plays beside a game's file, sorted by name.
pub fn plays_beside(game: &Path) -> io::Result<Vec<PathBuf>> {
    let name = file_name(game);
    let entries = fs::read_dir(folder_of(game))?.flatten();
    let paths = entries.map(|entry| game.with_file_name(entry.file_name()));
    Ok(each_once(paths.filter(|path| is_play_of(&name, &file_name(path))).collect()))
}

/// Equal for all names of one file.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Identity {
    #[cfg(unix)]
    Inode {
        device: u64,
        number: u64,
    },
    RealPath(PathBuf),
}

impl Identity {
    pub fn of(path: &Path) -> Identity {
        #[cfg(unix)]
        if let Ok(file) = fs::metadata(path) {
            use std::os::unix::fs::MetadataExt;
            return Identity::Inode { device: file.dev(), number: file.ino() };
        }
        Identity::RealPath(real_path(path))
    }
}

/// One name for each file, if possible not that of a link, in sorted order.
pub fn each_once(mut paths: Vec<PathBuf>) -> Vec<PathBuf> {
    paths.sort_by_cached_key(|path| (path.is_symlink(), path.clone()));
    let mut known = FxHashSet::default();
    paths.retain(|path| known.insert(Identity::of(path)));
    paths.sort();
    paths
}

/// Editors keep locks and backups under such names, as Emacs does with `.#game.kif`.
pub fn is_hidden(path: &Path) -> bool {
    file_name(path).starts_with('.')
}

/// The path without any link in it, even if the file is not there yet.
pub fn real_path(path: &Path) -> PathBuf {
    let path = follow_links(path);
    let real = folder_of(&path).canonicalize().ok().zip(path.file_name());
    real.map_or_else(|| path.clone(), |(folder, name)| folder.join(name))
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Where symbolic links lead, even if nothing is there yet.
pub fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path = folder_of(&path).join(target);
    }
    path
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The names in a folder, sorted, without hidden ones. Those of folders end in `/`.
pub fn names_in(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let name = |entry: fs::DirEntry| {
        let name = entry.file_name().into_string().ok().filter(|name| !name.starts_with('.'))?;
        Some(if entry.file_type().ok()?.is_dir() { name + "/" } else { name })
    };
    let mut names: Vec<_> = entries.filter_map(name).collect();
    names.sort();
    names
}

/// The cause of an error, without the system's number for it.
pub fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}
