//! One text, and the places and edits in it as the client must be told them.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_types::{Location, TextEdit, Uri};

use super::{convert, uris};
use crate::files::disk::{self, Identity};
use crate::ide::FileKind;
use crate::syntax::{Source, Span};

/// A text as the client has it, or else as the disk does.
#[derive(Debug, Clone)]
pub struct OpenFile {
    /// A bundled game has none.
    pub uri: Option<Uri>,
    pub source: Arc<Source>,
    line_end: &'static str,
    /// It is not Unicode, so a client that opens it may count its characters differently.
    is_guessed: bool,
}

impl OpenFile {
    pub fn new(uri: Option<Uri>, name: &str, text: String) -> OpenFile {
        let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
        let lone_return = convert::first_lone_return(&text);
        let mut source = Source::new(name, convert::with_line_feeds(text));
        source.lone_return = lone_return;
        OpenFile { uri, source: Arc::new(source), line_end, is_guessed: false }
    }

    /// Its URI is spelt like that of the file `near`.
    pub fn read(path: &Path, near: &OpenFile) -> Option<OpenFile> {
        let (text, encoding) = disk::read(path).ok()?;
        let mut source = Source::new(disk::file_name(path), text);
        source.lone_return = encoding.first_lone_return();
        Some(OpenFile {
            uri: uris::of_path(path, near.uri.as_ref()?),
            source: Arc::new(source),
            line_end: encoding.line_end(),
            is_guessed: !encoding.is_unicode(),
        })
    }

    pub fn path(&self) -> Option<PathBuf> {
        uris::path(self.uri.as_ref()?.as_str())
    }

    pub fn identity(&self) -> Option<Identity> {
        self.path().map(|path| Identity::of(&path))
    }

    pub fn kind(&self) -> FileKind {
        FileKind::of(&self.source.name)
    }

    pub fn location(&self, span: Span) -> Option<Location> {
        Some(Location::new(self.uri.clone()?, convert::range(&self.source, span.range())))
    }

    /// Refuses, with the cause, an edit that some client would put elsewhere. The protocol ends a
    /// line at a lone carriage return, but Neovim and Helix do not.
    pub fn edit(&self, bytes: Range<usize>, text: &str) -> Result<TextEdit, String> {
        let (source, end) = (&self.source, bytes.end as u32);
        let name = &source.name;
        if let Some(line) = source.lone_return.filter(|&line| line < source.line(end)) {
            return Err(format!(
                "remove the carriage return at the end of line {line} of {name} first"
            ));
        }
        if self.is_guessed && !source.text()[source.line_start(end)..bytes.end].is_ascii() {
            return Err(format!("open {name} first, since its encoding is only a guess"));
        }
        Ok(TextEdit::new(convert::range(source, bytes), text.replace('\n', self.line_end)))
    }
}

/// The same file with the same text.
impl PartialEq for OpenFile {
    fn eq(&self, other: &OpenFile) -> bool {
        self.uri == other.uri && self.source.text() == other.source.text()
    }
}
