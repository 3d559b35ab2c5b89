//! A change to a text, as a value.

use std::ops::Range;

/// Replaces a range of bytes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TextEdit {
    pub range: Range<usize>,
    pub text: String,
}

impl TextEdit {
    pub fn new(range: Range<usize>, text: impl Into<String>) -> TextEdit {
        TextEdit { range, text: text.into() }
    }

    /// The one edit that turns `old` into `new` and spares what they start and end with.
    pub fn between(old: &str, new: &str) -> TextEdit {
        let same = |(a, b): &(u8, u8)| a == b;
        let start = old.floor_char_boundary(old.bytes().zip(new.bytes()).take_while(same).count());
        let (old_rest, new_rest) = (&old[start..], &new[start..]);
        let tail = old_rest.bytes().rev().zip(new_rest.bytes().rev()).take_while(same).count();
        let end = old.ceil_char_boundary(old.len() - tail);
        TextEdit::new(start..end, &new[start..new.len() - (old.len() - end)])
    }

    /// Whether it removes nothing and inserts nothing.
    pub fn is_empty(&self) -> bool {
        self.range.is_empty() && self.text.is_empty()
    }
}
