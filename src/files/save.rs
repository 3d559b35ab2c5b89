//! One save, as a value that another thread can carry out while the user types on.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use super::{OnDisk, Origin, Version, disk};
use crate::syntax::{self, Encoding};

/// Made by [`super::Document::save_to`].
#[derive(Debug)]
pub struct Save {
    pub(super) path: PathBuf,
    pub(super) version: Version,
    pub(super) encoding: Encoding,
    pub(super) may_replace: MayReplace,
}

/// What a save may find in the file. It may always find that there is no file.
#[derive(Debug, Clone)]
pub enum MayReplace {
    Nothing,
    /// The text that the edits were made to.
    Only(Arc<str>),
    Anything,
}

/// Why the file is still as it was.
#[derive(Debug)]
pub enum NotSaved {
    /// It holds something that the save may not replace.
    Changed,
    /// Its encoding lacks a character; this says which.
    Encoding(String),
    Failed(io::Error),
}

/// What [`super::Document::note_saved`] takes.
#[derive(Debug)]
pub struct Saved {
    pub(super) path: PathBuf,
    pub(super) version: Version,
    pub(super) text: Arc<str>,
    /// As the file now reads.
    pub(super) encoding: Encoding,
}

impl Save {
    pub fn run(self) -> Result<Saved, NotSaved> {
        let Save { path, version, encoding, may_replace } = self;
        if !matches!(may_replace, MayReplace::Anything) {
            match (Origin::File(path.clone()).look().0, may_replace) {
                (OnDisk::Nothing, _) => {}
                (OnDisk::Text(now), MayReplace::Only(base)) if now == base => {}
                _ => return Err(NotSaved::Changed),
            }
        }
        let text = version.text.to_string();
        let bytes = syntax::encode(&text, &encoding)
            .map_err(|error| NotSaved::Encoding(error.to_string()))?;
        let encoding = check_readable(&bytes, &text, &encoding)?;
        disk::write(&path, &bytes).map_err(NotSaved::Failed)?;
        Ok(Saved { path, version, text: text.into(), encoding })
    }
}

/// A file must open again with the text that was saved.
fn check_readable(bytes: &[u8], text: &str, encoding: &Encoding) -> Result<Encoding, NotSaved> {
    let refuse = |cause: String| NotSaved::Failed(disk::invalid(cause));
    match disk::decode(bytes) {
        Ok((read, found)) if read == text || encoding.is_unicode() => Ok(found),
        Ok(_) => Err(NotSaved::Encoding(format!("As {encoding} the text would read differently"))),
        Err(error) => {
            let is_odd = |letter: char| letter.is_control() && !letter.is_whitespace();
            Err(refuse(match text.lines().position(|line| line.contains(is_odd)) {
                Some(line) => format!("remove the control characters, from line {} on", line + 1),
                None => format!("it would not open again ({error})"),
            }))
        }
    }
}
