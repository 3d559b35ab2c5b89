//! A text being edited, and the file it comes from.

use std::io;
use std::path::Path;
use std::sync::Arc;

use super::disk::{self, file_name};
use super::{OnDisk, Opened, Origin};
use crate::editor::{Buffer, Revision};
use crate::syntax::{self, Encoding, Notation, Source};

#[derive(Debug)]
pub struct Document {
    pub buffer: Buffer,
    pub name: String,
    pub origin: Origin,
    pub encoding: Encoding,
    pub on_disk: OnDisk,
    /// The file was there and is no more, so the buffer is the only copy.
    pub is_orphaned: bool,
    /// The file has changes that the user has neither taken nor turned down.
    pub is_diverged: bool,
    /// The version that the game runs on.
    pub committed: (Arc<str>, Revision),
}

impl From<Opened> for Document {
    fn from(Opened { name, origin, text, encoding, is_new }: Opened) -> Document {
        let buffer = Buffer::new(&text);
        let is_stored = origin.path().is_some() && !is_new;
        Document {
            committed: (buffer.text().clone(), buffer.revision()),
            buffer,
            name,
            origin,
            encoding,
            on_disk: if is_stored { OnDisk::Text(text) } else { OnDisk::Nothing },
            is_orphaned: false,
            is_diverged: false,
        }
    }
}

impl Document {
    pub fn unnamed(text: &str) -> Document {
        Opened::unnamed(text).into()
    }

    /// See [`Opened::by_name`].
    pub fn open(folder: &Path, name: &str, template: &str) -> io::Result<Document> {
        Opened::by_name(folder, name, template).map(Document::from)
    }

    pub fn path(&self) -> Option<&Path> {
        self.origin.path()
    }

    pub fn address(&self) -> String {
        self.origin.address()
    }

    /// Whether the text has never been in a file.
    pub fn is_new(&self) -> bool {
        !matches!(self.origin, Origin::Bundled(_))
            && self.on_disk == OnDisk::Nothing
            && !self.is_orphaned
    }

    pub fn is_unsaved(&self) -> bool {
        self.buffer.is_modified() || self.is_orphaned
    }

    pub fn notation(&self) -> Notation {
        syntax::notation(self.buffer.text())
    }

    pub fn commit(&mut self) {
        self.committed = (self.buffer.text().clone(), self.buffer.revision());
    }

    /// What the file holds now.
    pub fn look(&self) -> (OnDisk, Encoding) {
        let (now, encoding) = self.origin.look();
        (now, encoding.unwrap_or_else(|| self.encoding.clone()))
    }

    /// From now on the document belongs to `path`.
    pub fn write(&mut self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        disk::write(path, bytes)?;
        let text = self.buffer.text().clone();
        self.buffer.set_saved(&text);
        (self.name, self.origin) = (file_name(path), Origin::File(path.to_owned()));
        (self.on_disk, self.is_orphaned, self.is_diverged) = (OnDisk::Text(text), false, false);
        self.commit();
        Ok(())
    }

    /// Takes on the file's text, as a step that can be undone.
    pub fn adopt(&mut self, text: &str) {
        self.buffer.set_text(text);
        self.buffer.set_saved(text);
        self.is_diverged = false;
        self.commit();
    }

    /// The game's own plays.
    pub fn plays(&self) -> Vec<Source> {
        self.origin.plays()
    }

    /// The name without its extension, to propose for a file.
    pub fn stem(&self) -> &str {
        self.name.rsplit_once('.').map_or(&self.name, |(stem, _)| stem)
    }
}
