//! Reads files, and replaces them in one step so that a failure leaves the old one whole.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crate::syntax::{self, Encoding, MAX_FILE_BYTES};
use crate::timeline::is_play_of;

const MOST_LINKS: usize = 40;

/// A file that is not text, or too large, gives an error of the kind `InvalidData`.
pub fn read(path: &Path) -> io::Result<(String, Encoding)> {
    // Opening a pipe would block.
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a file"));
    }
    let bytes = read_bounded(File::open(path)?)?.ok_or_else(|| {
        invalid(format!("it is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20))
    })?;
    syntax::decode(&bytes).map_err(invalid)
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

/// The plays beside a game's file, sorted by name.
pub fn plays_beside(game: &Path) -> io::Result<Vec<PathBuf>> {
    let name = file_name(game);
    let entries = fs::read_dir(folder_of(game))?.flatten();
    let paths = entries.map(|entry| game.with_file_name(entry.file_name()));
    let mut plays: Vec<_> = paths.filter(|path| is_play_of(&name, &file_name(path))).collect();
    plays.sort();
    Ok(plays)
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

/// Keeps the file's permissions, its owner where that is allowed, and the links to it.
pub fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = follow_links(path);
    let old = match fs::metadata(&path) {
        Ok(old) if !old.is_file() => return Err(io::Error::other("it is not a file")),
        Ok(old) if old.permissions().readonly() => return Err(io::Error::other("it is read-only")),
        // Renaming asks only for the folder's permission, so ask for the file's as well.
        Ok(old) => File::options().append(true).open(&path).map(|_| Some(old))?,
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let create = |path: &Path| File::create_new(path);
    let mut new = tempfile::Builder::new().prefix(".gdlide-").make_in(folder_of(&path), create)?;
    if let Some(old) = old {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            let _ = fchown(&new, Some(old.uid()), Some(old.gid()))
                .or_else(|_| fchown(&new, None, Some(old.gid())));
        }
        new.as_file().set_permissions(old.permissions())?;
    }
    new.as_file_mut().write_all(bytes)?;
    new.as_file().sync_all()?;
    new.persist(&path)?;
    Ok(())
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

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    #[test]
    fn saving_keeps_links_and_permissions() {
        let folder = tempfile::tempdir().unwrap();
        let (file, link) = (folder.path().join("game.kif"), folder.path().join("link.kif"));
        symlink("game.kif", &link).unwrap();
        write(&link, b"first").unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o750)).unwrap();
        write(&link, b"second").unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read(&file).unwrap(), b"second");
        assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o750);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }

    #[test]
    fn a_read_only_file_stays_as_it_is() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("game.kif");
        write(&file, b"old").unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o444)).unwrap();
        assert_eq!(cause(&write(&file, b"new").unwrap_err()), "it is read-only");
        assert_eq!(fs::read(&file).unwrap(), b"old");
    }
}
