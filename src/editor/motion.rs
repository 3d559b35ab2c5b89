//! The ways the cursor moves.

use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;

use super::Buffer;
use crate::ide::{self, Excerpt, is_in_word};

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
        let cursor = self.cursor();
        let (near, start) = self.around(cursor..cursor, Excerpt::REACH);
        let (before, after) = near.split_at(cursor - start);
        let line = self.line_of(cursor);
        match motion {
            Motion::Left => cursor - before.graphemes(true).next_back().map_or(0, str::len),
            Motion::Right => cursor + after.graphemes(true).next().map_or(0, str::len),
            Motion::WordLeft => {
                let rest = before.trim_end();
                let kind = rest.ends_with(is_in_word);
                start
                    + rest
                        .trim_end_matches(|c: char| !c.is_whitespace() && is_in_word(c) == kind)
                        .len()
            }
            Motion::WordRight => {
                let rest = after.trim_start();
                let kind = rest.starts_with(is_in_word);
                let rest =
                    rest.trim_start_matches(|c: char| !c.is_whitespace() && is_in_word(c) == kind);
                start + near.len() - rest.len()
            }
            Motion::Lines(by) => match line.saturating_add_signed(by).min(self.line_count() - 1) {
                same if same == line => {
                    if by < 0 {
                        0
                    } else {
                        self.end()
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
            Motion::End => self.end(),
        }
    }

    /// The word that touches `offset`; empty if there is none.
    pub fn word_at(&self, offset: usize) -> Range<usize> {
        let (near, start) = self.around(offset..offset, Excerpt::REACH);
        let word = ide::word_at(&near, offset - start);
        start + word.start..start + word.end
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
