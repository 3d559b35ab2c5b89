//! Finds text without regard to letter case, as GDL compares names.

use std::ops::Range;

use super::Buffer;
use crate::ide::TextEdit;

/// The occurrences of `needle`, in order and without overlap.
pub fn occurrences(text: &str, needle: &str) -> Vec<Range<usize>> {
    if needle.is_empty() {
        return Vec::new();
    }
    let (text, needle) = (fold(text), fold(needle));
    text.match_indices(&needle).map(|(at, _)| at..at + needle.len()).collect()
}

/// Lower case, but for the few letters where that would move the offsets.
fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let lower = |c: char| c.to_lowercase().next().filter(|lower| lower.len_utf8() == c.len_utf8());
    text.chars()
        .map(|c| if c.is_ascii() { c.to_ascii_lowercase() } else { lower(c).unwrap_or(c) })
        .collect()
}

impl Buffer {
    /// Selects the first occurrence at or after `from`, or the last before it, wrapping around.
    /// Returns its number, from 1, and how many there are.
    pub fn find(&mut self, needle: &str, from: usize, forward: bool) -> Option<(usize, usize)> {
        let found = occurrences(&self.slice(0..self.end()), needle);
        let next = found.partition_point(|range| range.start < from);
        let index = (next + found.len() - usize::from(!forward && !found.is_empty()))
            .checked_rem(found.len())?;
        self.select(found[index].start, found[index].end);
        Some((index + 1, found.len()))
    }

    /// Replaces up to `most` occurrences from the selection on, wrapping around. Returns how many.
    pub fn replace_next(&mut self, needle: &str, replacement: &str, most: usize) -> usize {
        let mut found = occurrences(&self.slice(0..self.end()), needle);
        let first = found.partition_point(|range| range.start < self.selection().start);
        found.rotate_left(first);
        found.truncate(most);
        let count = found.len();
        self.apply(found.into_iter().map(|range| TextEdit::new(range, replacement)).collect());
        count
    }
}
