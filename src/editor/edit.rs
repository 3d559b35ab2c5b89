//! Edits as values that can be applied and inverted, and where places end up after them.

use std::ops::Range;

use ropey::Rope;

/// Replaces a range of bytes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Edit {
    pub range: Range<usize>,
    pub text: String,
}

impl Edit {
    pub fn new(range: Range<usize>, text: impl Into<String>) -> Edit {
        Edit { range, text: text.into() }
    }

    /// The one edit that turns `old` into `new` and spares what they start and end with.
    pub fn between(old: &str, new: &str) -> Edit {
        let same = |(a, b): &(u8, u8)| a == b;
        let start = old.floor_char_boundary(old.bytes().zip(new.bytes()).take_while(same).count());
        let (old_rest, new_rest) = (&old[start..], &new[start..]);
        let tail = old_rest.bytes().rev().zip(new_rest.bytes().rev()).take_while(same).count();
        let end = old.ceil_char_boundary(old.len() - tail);
        Edit::new(start..end, &new[start..new.len() - (old.len() - end)])
    }

    /// Returns the edit that undoes this one.
    pub(super) fn apply(&self, rope: &mut Rope) -> Edit {
        let Range { start, end } = self.range;
        let removed = rope.byte_slice(start..end).to_string();
        let first = rope.byte_to_char(start);
        rope.remove(first..rope.byte_to_char(end));
        rope.insert(first, &self.text);
        Edit::new(start..start + self.text.len(), removed)
    }

    pub(super) fn shift(&self) -> Shift {
        Shift { start: self.range.start, removed: self.range.len(), inserted: self.text.len() }
    }
}

/// The outline of an edit: enough to follow a place through it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Shift {
    start: usize,
    removed: usize,
    inserted: usize,
}

impl Shift {
    pub fn inverse(self) -> Shift {
        Shift { removed: self.inserted, inserted: self.removed, ..self }
    }

    /// A place inside the replaced text goes to the start of its replacement.
    pub fn follow(self, offset: usize) -> usize {
        if offset >= self.start + self.removed {
            offset - self.removed + self.inserted
        } else {
            offset.min(self.start)
        }
    }

    /// Like [`Shift::follow`], but text inserted at the end of a range stays outside it.
    pub fn follow_end(self, offset: usize) -> usize {
        if offset <= self.start {
            offset
        } else {
            offset.max(self.start + self.removed) - self.removed + self.inserted
        }
    }
}
