//! One look at a document's file, as a value that another thread can carry out.

use super::{OnDisk, Origin, Version};
use crate::editor::{Revision, Text};
use crate::ide::TextEdit;
use crate::syntax::Encoding;

/// Made by [`super::Document::reread`].
#[derive(Debug)]
pub struct Reread {
    pub(super) origin: Origin,
    pub(super) known: OnDisk,
    pub(super) version: Version,
}

/// What a file turned out to hold.
#[derive(Debug)]
pub struct Found {
    /// Nothing if it is what the document knew.
    pub news: Option<OnDisk>,
    /// If it holds text.
    pub encoding: Option<Encoding>,
    /// If the news is a text.
    pub replacement: Option<Replacement>,
}

/// A text for a buffer, with the edit that leads there from one of its revisions.
#[derive(Debug, Clone)]
pub struct Replacement {
    pub text: Text,
    pub(super) encoding: Encoding,
    pub(super) edit: TextEdit,
    pub(super) from: Revision,
}

impl Reread {
    pub fn run(self) -> Found {
        let (now, encoding) = self.origin.look();
        let news = (now != self.known).then_some(now);
        let replacement = match &news {
            Some(OnDisk::Text(text)) => Some(Replacement {
                text: Text::from(&**text),
                encoding: encoding.clone().unwrap_or_default(),
                edit: TextEdit::between(&self.version.text.to_string(), text),
                from: self.version.revision,
            }),
            _ => None,
        };
        Found { news, encoding, replacement }
    }
}
