//! Source texts and places in them.

use std::ops::Range;

use super::{Diagnostic, Encoding};

/// Which of a description's files a place is in.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u8);

impl FileId {
    pub const GAME: FileId = FileId(0);
    pub const STRATEGY: FileId = FileId(1);
}

/// A range of bytes. Generated text has the empty default span.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, range: Range<usize>) -> Span {
        Span { file, start: range.start as u32, end: range.end as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The empty span at the start of this one.
    pub fn before(self) -> Span {
        Span { end: self.start, ..self }
    }

    /// The empty span at the end of this one.
    pub fn after(self) -> Span {
        Span { start: self.end, ..self }
    }

    pub fn contains(self, other: Span) -> bool {
        self.file == other.file && self.start <= other.start && other.end <= self.end
    }

    /// Whether the two overlap or meet.
    pub fn touches(self, other: Span) -> bool {
        self.file == other.file && self.start <= other.end && other.start <= self.end
    }

    pub fn is_generated(self) -> bool {
        self.end == 0
    }
}

/// A decoded text with `\n` line ends, and the name to show for it.
#[derive(Debug, Clone)]
pub struct Source {
    pub name: String,
    text: String,
    line_starts: Vec<u32>,
    /// What each line is called, if it has another number in the file than here.
    line_numbers: Vec<usize>,
    /// The first line that ended in a carriage return alone, where that is worth a warning.
    pub lone_return: Option<usize>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        let text = text.into();
        let after_breaks = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let line_starts = std::iter::once(0).chain(after_breaks).collect();
        Source { name: name.into(), text, line_starts, line_numbers: Vec::new(), lone_return: None }
    }

    /// The text of a file. One whose lines all end in a carriage return is merely old.
    pub fn decoded(name: impl Into<String>, text: String, encoding: &Encoding) -> Source {
        let lone_return = encoding.first_lone_return().filter(|_| encoding.has_mixed_ends());
        Source { lone_return, ..Source::new(name, text) }
    }

    pub fn lone_return_warning(&self, file: FileId) -> Option<Diagnostic> {
        let end = *self.line_starts.get(self.lone_return?)? as usize;
        let message = "this line ends in a carriage return alone, which most editors show as `^M` \
            and do not count as a line end; remove it, or make it a line feed";
        Some(Diagnostic::warning("lone-carriage-return", Span::new(file, end - 1..end), message))
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The line of a byte offset, counted from 1.
    pub fn line(&self, offset: u32) -> usize {
        let index = self.line_index(offset);
        self.line_numbers.get(index).copied().unwrap_or(index + 1)
    }

    /// Gives the lines the numbers that they have in the file that this text was made from.
    pub fn numbered(self, line_numbers: Vec<usize>) -> Source {
        Source { line_numbers, ..self }
    }

    fn line_index(&self, offset: u32) -> usize {
        self.line_starts.partition_point(|&start| start <= offset) - 1
    }

    /// Where the line of a byte offset starts.
    pub fn line_start(&self, offset: u32) -> usize {
        self.line_starts[self.line_index(offset)] as usize
    }

    /// The line and the column in characters, both counted from 1.
    pub fn line_column(&self, offset: u32) -> (usize, usize) {
        let (line, start) = (self.line(offset), self.line_start(offset));
        let end = self.text.floor_char_boundary(offset as usize);
        (line, self.text[start..end].chars().count() + 1)
    }
}
