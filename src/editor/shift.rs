//! Where places end up after an edit.

use crate::ide::TextEdit;

/// The outline of an edit: enough to follow a place through it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Shift {
    start: usize,
    removed: usize,
    inserted: usize,
}

impl Shift {
    pub fn of(edit: &TextEdit) -> Shift {
        Shift { start: edit.range.start, removed: edit.range.len(), inserted: edit.text.len() }
    }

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
