//! A text with its selection and its undo history. Places are byte offsets.

use std::cell::OnceCell;
use std::ops::Range;
use std::sync::Arc;

use ropey::Rope;

use super::columns;
use super::edit::{Edit, Shift};

/// Identifies the text at one moment, so that places found then can be followed to now.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Revision(usize);

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
struct Selection {
    anchor: usize,
    cursor: usize,
}

/// One step of undo or redo: edits to apply last to first, and the selection to restore.
#[derive(Debug)]
struct Step {
    edits: Vec<Edit>,
    selection: Selection,
}

/// Consecutive edits of one kind are undone together.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Run {
    Typing,
    Erasing,
}

#[derive(Debug, Default)]
pub struct Buffer {
    rope: Rope,
    /// The rope in one piece, for the parser and other threads.
    flat: OnceCell<Arc<str>>,
    saved: Rope,
    modified: bool,
    selection: Selection,
    /// The column that moving up and down aims for.
    pub(super) goal_column: Option<usize>,
    /// The cursor's line and column, while a new text is too short for them and it has not moved.
    displaced: Option<(usize, usize)>,
    pub(super) run: Option<Run>,
    undo: Vec<Step>,
    redo: Vec<Step>,
    shifts: Vec<Shift>,
}

impl Buffer {
    pub fn new(text: &str) -> Buffer {
        let rope = Rope::from_str(text);
        Buffer { saved: rope.clone(), rope, ..Buffer::default() }
    }

    pub fn text(&self) -> &Arc<str> {
        self.flat.get_or_init(|| String::from(&self.rope).into())
    }

    pub fn revision(&self) -> Revision {
        Revision(self.shifts.len())
    }

    pub fn is_modified(&self) -> bool {
        self.modified
    }

    /// Notes what the file now holds.
    pub fn set_saved(&mut self, text: &str) {
        self.modified = self.rope != text;
        self.saved = if self.modified { Rope::from_str(text) } else { self.rope.clone() };
        self.run = None;
    }

    pub fn cursor(&self) -> usize {
        self.selection.cursor
    }

    pub fn anchor(&self) -> usize {
        self.selection.anchor
    }

    pub fn selection(&self) -> Range<usize> {
        self.anchor().min(self.cursor())..self.anchor().max(self.cursor())
    }

    pub fn selected_text(&self) -> &str {
        &self.text()[self.selection()]
    }

    /// Offsets past the end or inside a character are moved back to a proper place.
    pub fn select(&mut self, anchor: usize, cursor: usize) {
        self.selection = Selection { anchor: self.clamp(anchor), cursor: self.clamp(cursor) };
        (self.goal_column, self.displaced, self.run) = (None, None, None);
    }

    pub fn place_cursor(&mut self, offset: usize) {
        self.select(offset, offset);
    }

    fn clamp(&self, offset: usize) -> usize {
        self.rope.char_to_byte(self.rope.byte_to_char(offset.min(self.rope.len_bytes())))
    }

    pub fn line_count(&self) -> usize {
        self.rope.len_lines()
    }

    /// Lines count from 0.
    pub fn line_of(&self, offset: usize) -> usize {
        self.rope.byte_to_line(offset.min(self.rope.len_bytes()))
    }

    /// Without its line break. A line past the end stands for the last one.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        let last = self.line_count() - 1;
        let line = line.min(last);
        self.rope.line_to_byte(line)..self.rope.line_to_byte(line + 1) - usize::from(line < last)
    }

    pub fn line(&self, line: usize) -> &str {
        &self.text()[self.line_range(line)]
    }

    /// In screen cells, from 0.
    pub fn column_of(&self, offset: usize) -> usize {
        let line = self.line_range(self.line_of(offset));
        columns::column_of(&self.text()[line.clone()], offset - line.start)
    }

    pub fn offset_at(&self, line: usize, column: usize) -> usize {
        self.line_range(line).start + columns::offset_at(self.line(line), column)
    }

    /// Applies edits as one step of undo; the selection follows. Of overlapping edits one is kept.
    pub fn apply(&mut self, mut edits: Vec<Edit>) {
        edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
        edits.dedup_by(|later, earlier| later.range.start < earlier.range.end);
        edits.retain(|edit| !edit.range.is_empty() || !edit.text.is_empty());
        if !edits.is_empty() {
            let step = self.perform(&edits);
            self.undo.push(step);
            self.redo.clear();
        }
    }

    /// Replaces a range and puts the cursor after it.
    pub(super) fn replace(&mut self, range: Range<usize>, text: &str, run: Option<Run>) {
        let continues = run.is_some() && run == self.run;
        let (end, steps) = (range.start + text.len(), self.undo.len());
        self.apply(vec![Edit::new(range, text)]);
        if self.undo.len() > steps {
            if let Some(step) = self.undo.pop_if(|_| continues) {
                self.undo[steps - 1].edits.extend(step.edits);
            }
            self.place_cursor(end);
            self.run = run;
        }
    }

    /// Takes on a new text as one step of undo, with the cursor kept near its place.
    pub fn set_text(&mut self, text: &str) {
        let edit = Edit::between(self.text(), text);
        let cursor = self.cursor();
        let is_replaced = edit.range.contains(&cursor)
            || self.is_displaced()
            || text.is_empty()
            || self.text().is_empty();
        let (line, column) =
            self.displaced.unwrap_or((self.line_of(cursor), self.column_of(cursor)));
        self.apply(vec![edit]);
        if is_replaced {
            self.place_cursor(self.offset_at(line, column));
            self.displaced = (self.cursor() == text.len()).then_some((line, column));
        }
    }

    /// Whether the cursor waits for its place to come back, as when a file is written slowly.
    pub fn is_displaced(&self) -> bool {
        self.displaced.is_some()
    }

    /// Returns whether there was anything to undo.
    pub fn undo(&mut self) -> bool {
        let Some(step) = self.undo.pop() else { return false };
        let inverse = self.retrace(step);
        self.redo.push(inverse);
        true
    }

    pub fn redo(&mut self) -> bool {
        let Some(step) = self.redo.pop() else { return false };
        let inverse = self.retrace(step);
        self.undo.push(inverse);
        true
    }

    fn retrace(&mut self, step: Step) -> Step {
        let inverse = self.perform(&step.edits);
        self.selection = step.selection;
        inverse
    }

    fn perform(&mut self, edits: &[Edit]) -> Step {
        let mut inverse = Step { edits: Vec::new(), selection: self.selection };
        let Selection { mut anchor, mut cursor } = self.selection;
        for edit in edits.iter().rev() {
            inverse.edits.push(edit.apply(&mut self.rope));
            let shift = edit.shift();
            (anchor, cursor) = (shift.follow(anchor), shift.follow(cursor));
            self.shifts.push(shift);
        }
        self.flat.take();
        self.modified = self.rope != self.saved;
        self.select(anchor, cursor);
        inverse
    }

    /// Where a range of an earlier revision is now.
    pub fn follow(&self, range: Range<usize>, since: Revision) -> Range<usize> {
        let Range { start, end } = follow(range, self.shifts[since.0..].iter().copied());
        self.clamp(start)..self.clamp(end)
    }

    /// Where a present range was in an earlier revision.
    pub fn trace_back(&self, range: Range<usize>, to: Revision) -> Range<usize> {
        follow(range, self.shifts[to.0..].iter().rev().map(|shift| shift.inverse()))
    }
}

fn follow(range: Range<usize>, shifts: impl Iterator<Item = Shift>) -> Range<usize> {
    shifts.fold(range, |range, shift| {
        let start = shift.follow(range.start);
        start..shift.follow_end(range.end).max(start)
    })
}
