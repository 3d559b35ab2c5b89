//! The ways the cursor moves.

use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;

use super::Buffer;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Motion {
    Left,
    Right,
    WordLeft,
    WordRight,
    /// Down by this many lines, or up.
    Lines(isize),
    /// To the end of the indentation, and from there to the margin.
    LineStart,
    LineEnd,
    Start,
    End,
}

fn is_word(letter: char) -> bool {
    !letter.is_whitespace() && !"(),;.&|~%".contains(letter)
}

impl Buffer {
    /// With `extend`, the selection keeps its anchor.
    pub fn go(&mut self, motion: Motion, extend: bool) {
        let selection = self.selection();
        let collapses = !extend && !selection.is_empty();
        let goal = matches!(motion, Motion::Lines(_)).then(|| self.aimed_column());
        let cursor = match motion {
            Motion::Left if collapses => selection.start,
            Motion::Right if collapses => selection.end,
            _ => self.target(motion),
        };
        self.select(if extend { self.anchor() } else { cursor }, cursor);
        self.goal_column = goal;
    }

    fn aimed_column(&self) -> usize {
        self.goal_column.unwrap_or_else(|| self.column_of(self.cursor()))
    }

    pub(super) fn target(&self, motion: Motion) -> usize {
        let (text, cursor) = (self.text(), self.cursor());
        let (before, after) = text.split_at(cursor);
        let line = self.line_of(cursor);
        match motion {
            Motion::Left => cursor - before.graphemes(true).next_back().map_or(0, str::len),
            Motion::Right => cursor + after.graphemes(true).next().map_or(0, str::len),
            Motion::WordLeft => {
                let rest = before.trim_end();
                let kind = rest.ends_with(is_word);
                rest.trim_end_matches(|c: char| !c.is_whitespace() && is_word(c) == kind).len()
            }
            Motion::WordRight => {
                let rest = after.trim_start();
                let kind = rest.starts_with(is_word);
                let rest =
                    rest.trim_start_matches(|c: char| !c.is_whitespace() && is_word(c) == kind);
                text.len() - rest.len()
            }
            Motion::Lines(by) => match line.saturating_add_signed(by).min(self.line_count() - 1) {
                same if same == line => {
                    if by < 0 {
                        0
                    } else {
                        text.len()
                    }
                }
                other => self.offset_at(other, self.aimed_column()),
            },
            Motion::LineStart => {
                let range = self.line_range(line);
                let indented = range.end - self.line(line).trim_start().len();
                if cursor == indented { range.start } else { indented }
            }
            Motion::LineEnd => self.line_range(line).end,
            Motion::Start => 0,
            Motion::End => text.len(),
        }
    }

    /// The word that touches `offset`; empty if there is none.
    pub fn word_at(&self, offset: usize) -> Range<usize> {
        let (before, after) = self.text().split_at(offset);
        let end = self.text().len() - after.trim_start_matches(is_word).len();
        before.trim_end_matches(is_word).len()..end
    }

    /// The lines that the selection touches, less a last one of which it holds nothing.
    pub(super) fn selected_lines(&self) -> Range<usize> {
        let Range { start, end } = self.selection();
        self.line_of(start)..self.line_of(end.saturating_sub(1).max(start)) + 1
    }

    /// Selects the whole of the selected lines, with the last line break.
    pub fn select_lines(&mut self) {
        let lines = self.selected_lines();
        self.select(self.line_range(lines.start).start, self.line_range(lines.end - 1).end + 1);
    }
}
