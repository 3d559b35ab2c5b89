//! Replaces a file's contents and nothing else, so that a failure or a crash loses neither version.
//!
//! The new contents go to a file beside the old one, which is given the old one's owner, access
//! rights and attributes, synced, and renamed over it. Where such a twin cannot be made, or other
//! names link to the old file, that is overwritten instead, with the new file as the safety copy.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use super::disk::{cause, folder_of, follow_links};

pub fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = follow_links(path);
    let old = match fs::metadata(&path) {
        Ok(old) if !old.is_file() => return Err(io::Error::other("it is not a file")),
        Ok(old) if old.permissions().readonly() => return Err(io::Error::other("it is read-only")),
        // Renaming asks only for the folder's permission, so ask for the file's as well.
        Ok(old) => Some((File::options().write(true).open(&path)?, old)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let Some((old, metadata)) = old else { return persist(filled(&path, bytes, false)?, &path) };
    let new = filled(&path, bytes, true)?;
    if make_twin(new.as_file(), &old, &metadata).is_ok() {
        drop(old);
        return persist(new, &path);
    }
    new.as_file().sync_all()?;
    overwrite(old, bytes).map_err(|error| match new.keep() {
        Ok((_, copy)) => {
            io::Error::other(format!("{}; the new text is in {}", cause(&error), copy.display()))
        }
        Err(_) => error,
    })
}

/// The same for a file that only its owner may read.
pub(super) fn write_private(path: &Path, bytes: &[u8]) -> io::Result<()> {
    persist(filled(path, bytes, true)?, path)
}

/// A new file beside `path`.
fn filled(path: &Path, bytes: &[u8], is_private: bool) -> io::Result<NamedTempFile> {
    let mut options = File::options();
    options.write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, if is_private { 0o600 } else { 0o666 });
    #[cfg(not(unix))]
    let _ = is_private;
    let create = |path: &Path| options.open(path);
    let mut new = tempfile::Builder::new().prefix(".gdlide-").make_in(folder_of(path), create)?;
    new.as_file_mut().write_all(bytes)?;
    Ok(new)
}

fn persist(new: NamedTempFile, path: &Path) -> io::Result<()> {
    new.as_file().sync_all()?;
    new.persist(path)?;
    // The new name lasts through a power cut only once its folder is synced. Not every system
    // can do that, and the file is saved either way.
    let _ = File::open(folder_of(path)).and_then(|folder| folder.sync_all());
    Ok(())
}

fn overwrite(mut file: File, bytes: &[u8]) -> io::Result<()> {
    file.write_all(bytes)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}

#[cfg(not(unix))]
fn make_twin(new: &File, _: &File, metadata: &Metadata) -> io::Result<()> {
    new.set_permissions(metadata.permissions())
}

/// The permissions come last: with another group, or without the access control list whose mask
/// they hold, they would let in more people than before.
#[cfg(unix)]
fn make_twin(new: &File, old: &File, metadata: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};

    if metadata.nlink() > 1 {
        return Err(io::Error::other("it has other names"));
    }
    let (owner, own) = ((metadata.uid(), metadata.gid()), new.metadata()?);
    if (own.uid(), own.gid()) != owner {
        fchown(new, Some(owner.0), Some(owner.1))?;
    }
    copy_attributes(old, new)?;
    new.set_permissions(metadata.permissions())
}

/// On Linux these include the access control list, of which a new file may inherit another.
#[cfg(unix)]
fn copy_attributes(old: &File, new: &File) -> io::Result<()> {
    use xattr::FileExt;

    /// The system keeps these for the old contents.
    const OF_CONTENTS: [&str; 3] = ["security.capability", "security.evm", "security.ima"];

    let names = match old.list_xattr() {
        Err(error) if error.kind() == io::ErrorKind::Unsupported => return Ok(()),
        names => names?.chain(new.list_xattr()?),
    };
    for name in names.filter(|name| !OF_CONTENTS.iter().any(|other| name == other)) {
        match (old.get_xattr(&name)?, new.get_xattr(&name)?) {
            (wanted, found) if wanted == found => {}
            (Some(value), _) => new.set_xattr(&name, &value)?,
            (None, _) => new.remove_xattr(&name)?,
        }
    }
    Ok(())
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

    #[test]
    fn every_name_of_a_file_gets_the_new_text() {
        let folder = tempfile::tempdir().unwrap();
        let (file, other) = (folder.path().join("game.kif"), folder.path().join("other.kif"));
        write(&file, b"a longer text").unwrap();
        fs::hard_link(&file, &other).unwrap();
        write(&file, b"new").unwrap();
        assert_eq!(fs::read(&other).unwrap(), b"new");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }

    /// As Linux stores it: the owner and `user` may write, and the group only read.
    #[cfg(target_os = "linux")]
    fn access_list(user: u32) -> Vec<u8> {
        let entries = [(1, 6, !0), (2, 6, user), (4, 4, !0), (16, 6, !0), (32, 0, !0)];
        let bytes = |(tag, rights, id): (u8, u8, u32)| [[tag, 0, rights, 0], id.to_le_bytes()];
        [2, 0, 0, 0].into_iter().chain(entries.into_iter().flat_map(bytes).flatten()).collect()
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn saving_keeps_attributes_and_access_lists_and_gains_none() {
        const ACCESS: &str = "system.posix_acl_access";
        let folder = tempfile::tempdir().unwrap();
        let (listed, plain) = (folder.path().join("listed.kif"), folder.path().join("plain.kif"));
        for file in [&listed, &plain] {
            write(file, b"old").unwrap();
        }
        let kept = [(ACCESS, access_list(1234)), ("user.note", b"mine".to_vec())];
        if kept.iter().any(|(name, value)| xattr::set(&listed, name, value).is_err()) {
            return eprintln!("skipped: the temporary folder's file system has no attributes");
        }
        xattr::set(folder.path(), "system.posix_acl_default", &access_list(4321)).unwrap();
        for file in [&listed, &plain] {
            write(file, b"new").unwrap();
        }
        for (name, value) in kept {
            assert_eq!(xattr::get(&listed, name).unwrap(), Some(value));
        }
        assert_eq!(xattr::get(&plain, ACCESS).unwrap(), None);
    }
}
