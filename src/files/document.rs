//! A text being edited, and the file it comes from.

use std::io;
use std::path::{Path, PathBuf};

use super::disk::file_name;
use super::{MayReplace, OnDisk, Opened, Origin, Replacement, Reread, Save, Saved};
use crate::editor::{Buffer, Revision, Text};
use crate::ide::TextEdit;
use crate::syntax::Encoding;

/// A document's text at one revision.
#[derive(Debug, Clone)]
pub struct Version {
    pub text: Text,
    pub revision: Revision,
}

#[derive(Debug)]
pub struct Document {
    pub buffer: Buffer,
    pub name: String,
    pub origin: Origin,
    pub on_disk: OnDisk,
    /// The file's, when it was last read or written. Undo may have given the buffer another.
    encoding_on_disk: Encoding,
    /// The file was there and is no more, so the buffer is the only copy.
    pub is_orphaned: bool,
    /// The file has changes that the user has neither taken nor turned down.
    pub is_diverged: bool,
    /// The version that the game runs on.
    pub committed: Version,
}

impl From<Opened> for Document {
    fn from(Opened { name, origin, text, encoding, is_new }: Opened) -> Document {
        let mut buffer = Buffer::new(&text);
        buffer.encoding = encoding.clone();
        let is_stored = origin.path().is_some() && !is_new;
        Document {
            committed: Version { text: buffer.text(), revision: buffer.revision() },
            buffer,
            name,
            origin,
            encoding_on_disk: encoding,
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

    /// Whether the text has never been in a file.
    pub fn is_new(&self) -> bool {
        !matches!(self.origin, Origin::Bundled(_))
            && self.on_disk == OnDisk::Nothing
            && !self.is_orphaned
    }

    pub fn is_unsaved(&self) -> bool {
        self.buffer.is_modified() || self.is_orphaned
    }

    pub fn version(&self) -> Version {
        Version { text: self.buffer.text(), revision: self.buffer.revision() }
    }

    pub fn commit(&mut self) {
        self.committed = self.version();
    }

    /// What a save to the document's own file may replace without asking.
    pub fn may_replace(&self) -> MayReplace {
        match &self.on_disk {
            OnDisk::Text(base) if !self.is_diverged => MayReplace::Only(base.clone()),
            _ => MayReplace::Nothing,
        }
    }

    /// A save of the text as it is now.
    pub fn save_to(&mut self, path: PathBuf, may_replace: MayReplace) -> Save {
        // Undo must be able to stop at the saved text.
        self.buffer.end_streak();
        Save { path, version: self.version(), encoding: self.buffer.encoding.clone(), may_replace }
    }

    /// From now on the document belongs to the saved file. Edits made meanwhile stay unsaved.
    pub fn note_saved(&mut self, Saved { path, version, text, encoding }: Saved) {
        // The buffer keeps its own, which still knows the ends of the lines that undo brings back.
        self.encoding_on_disk = encoding;
        self.buffer.set_saved(version.text.clone());
        (self.name, self.origin) = (file_name(&path), Origin::File(path));
        (self.on_disk, self.is_orphaned, self.is_diverged) = (OnDisk::Text(text), false, false);
        self.committed = version;
    }

    pub fn reread(&self) -> Reread {
        Reread { origin: self.origin.clone(), known: self.on_disk.clone(), version: self.version() }
    }

    /// Takes on the file's text, as a step that can be undone.
    pub fn adopt(&mut self, Replacement { text, encoding, mut edit, from }: Replacement) {
        if from != self.buffer.revision() {
            edit = TextEdit::between(&self.buffer.text().to_string(), &text.to_string());
        }
        self.encoding_on_disk = encoding.clone();
        self.buffer.reload(edit, encoding);
        self.buffer.set_saved(text);
        self.is_diverged = false;
        self.commit();
    }

    /// For when the file holds the text that it did, perhaps written another way.
    pub fn follow_encoding(&mut self, encoding: Encoding) {
        if encoding != self.encoding_on_disk && !self.is_diverged {
            self.encoding_on_disk = encoding.clone();
            self.buffer.reload(TextEdit::new(0..0, ""), encoding);
        }
    }

    /// The name without its extension, to propose for a file.
    pub fn stem(&self) -> &str {
        self.name.rsplit_once('.').map_or(&self.name, |(stem, _)| stem)
    }
}
