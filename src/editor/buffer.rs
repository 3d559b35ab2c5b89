//! A text with its selection and its undo history. Places are byte offsets.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::fmt;
use std::ops::Range;

use ropey::Rope;

use super::columns;
use super::shift::Shift;
use crate::ide::{Excerpt, TextEdit};
use crate::syntax::{self, Encoding, Notation};

/// The notation is told from this much of the start of a text.
const TELLING_BYTES: usize = 64 << 10;

/// A buffer's text at one moment. Taking or cloning one copies nothing; `to_string` does.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Text(Rope);

impl From<&str> for Text {
    fn from(text: &str) -> Text {
        Text(Rope::from_str(text))
    }
}

impl PartialEq<str> for Text {
    fn eq(&self, other: &str) -> bool {
        self.0 == other
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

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
struct UndoStep {
    edits: Vec<TextEdit>,
    selection: Selection,
    /// The one to go back to, if the step changed it.
    encoding: Option<Box<Encoding>>,
}

/// Consecutive edits of one kind are undone together.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Streak {
    Typing,
    Erasing,
}

#[derive(Debug, Default)]
pub struct Buffer {
    rope: Rope,
    /// How the text is to be saved.
    pub encoding: Encoding,
    notation: OnceCell<Notation>,
    saved: Rope,
    modified: bool,
    selection: Selection,
    /// The column that moving up and down aims for.
    pub(super) goal_column: Option<usize>,
    /// The cursor's line and column, while a new text is too short for them and it has not moved.
    displaced: Option<(usize, usize)>,
    pub(super) streak: Option<Streak>,
    undo: Vec<UndoStep>,
    redo: Vec<UndoStep>,
    shifts: Vec<Shift>,
}

impl Buffer {
    pub fn new(text: &str) -> Buffer {
        let rope = Rope::from_str(text);
        Buffer { saved: rope.clone(), rope, ..Buffer::default() }
    }

    pub fn text(&self) -> Text {
        Text(self.rope.clone())
    }

    /// The offset of the end of the text.
    pub fn end(&self) -> usize {
        self.rope.len_bytes()
    }

    /// Ends past the text or inside a character are moved back to a proper place.
    pub fn slice(&self, range: Range<usize>) -> Cow<'_, str> {
        let end = self.clamp(range.end);
        self.rope.byte_slice(self.clamp(range.start).min(end)..end).into()
    }

    /// A range with up to `reach` bytes to either side, and where that starts.
    pub fn around(&self, range: Range<usize>, reach: usize) -> (Cow<'_, str>, usize) {
        let start = self.clamp(range.start.saturating_sub(reach));
        (self.slice(start..range.end + reach), start)
    }

    pub fn excerpt(&self) -> Excerpt<'_> {
        self.excerpt_at(self.cursor(), self.notation())
    }

    pub(super) fn excerpt_at(&self, offset: usize, notation: Notation) -> Excerpt<'_> {
        let (text, start) = self.around(offset..offset, Excerpt::REACH);
        Excerpt::new(text, start, offset, notation)
    }

    pub fn notation(&self) -> Notation {
        *self.notation.get_or_init(|| syntax::notation(&self.slice(0..TELLING_BYTES)))
    }

    pub fn revision(&self) -> Revision {
        Revision(self.shifts.len())
    }

    pub fn is_modified(&self) -> bool {
        self.modified
    }

    /// Notes what the file now holds.
    pub fn set_saved(&mut self, Text(saved): Text) {
        self.modified = self.rope != saved;
        self.saved = saved;
    }

    /// What is typed next is undone apart from what was typed before.
    pub fn end_streak(&mut self) {
        self.streak = None;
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

    pub fn selected_text(&self) -> Cow<'_, str> {
        self.slice(self.selection())
    }

    /// Offsets past the end or inside a character are moved back to a proper place.
    pub fn select(&mut self, anchor: usize, cursor: usize) {
        self.selection = Selection { anchor: self.clamp(anchor), cursor: self.clamp(cursor) };
        (self.goal_column, self.displaced, self.streak) = (None, None, None);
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

    pub fn line(&self, line: usize) -> Cow<'_, str> {
        self.slice(self.line_range(line))
    }

    /// In screen cells, from 0.
    pub fn column_of(&self, offset: usize) -> usize {
        let line = self.line_of(offset);
        columns::column_of(&self.line(line), offset - self.line_range(line).start)
    }

    pub fn offset_at(&self, line: usize, column: usize) -> usize {
        self.line_range(line).start + columns::offset_at(&self.line(line), column)
    }

    /// Applies edits as one step of undo; the selection follows. Of overlapping edits one is kept.
    pub fn apply(&mut self, mut edits: Vec<TextEdit>) {
        edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
        edits.dedup_by(|later, earlier| later.range.start < earlier.range.end);
        edits.retain(|edit| !edit.is_empty());
        if !edits.is_empty() {
            let step = self.perform(&edits);
            self.undo.push(step);
            self.redo.clear();
        }
    }

    /// Applies an edit and puts the cursor after it.
    pub fn type_over(&mut self, edit: TextEdit) {
        self.replace(edit.range, &edit.text, None);
    }

    /// Replaces a range and puts the cursor after it.
    pub(super) fn replace(&mut self, range: Range<usize>, text: &str, streak: Option<Streak>) {
        let continues = streak.is_some() && streak == self.streak;
        let (end, steps) = (range.start + text.len(), self.undo.len());
        self.apply(vec![TextEdit::new(range, text)]);
        if self.undo.len() > steps {
            if let Some(step) = self.undo.pop_if(|_| continues) {
                self.undo[steps - 1].edits.extend(step.edits);
            }
            self.place_cursor(end);
            self.streak = streak;
        }
    }

    /// Takes on a new text, as [`Buffer::rewrite`] does.
    pub fn set_text(&mut self, text: &str) {
        self.rewrite(TextEdit::between(&self.slice(0..self.end()), text));
    }

    /// Applies an edit that may replace the cursor's surroundings, as one step of undo. The cursor
    /// then keeps its line and column.
    pub fn rewrite(&mut self, edit: TextEdit) {
        let cursor = self.cursor();
        let is_replaced = edit.range.contains(&cursor) || self.is_displaced() || self.end() == 0;
        let (line, column) =
            self.displaced.unwrap_or((self.line_of(cursor), self.column_of(cursor)));
        self.apply(vec![edit]);
        if is_replaced || self.end() == 0 {
            self.place_cursor(self.offset_at(line, column));
            self.displaced = (self.cursor() == self.end()).then_some((line, column));
        }
    }

    /// Takes on a file's text and its encoding, both in one step of undo.
    pub fn reload(&mut self, edit: TextEdit, encoding: Encoding) {
        let steps = self.undo.len();
        self.rewrite(edit);
        if encoding == self.encoding {
            return;
        }
        if self.undo.len() == steps {
            let step = self.perform(&[]);
            self.undo.push(step);
        }
        self.undo[steps].encoding = Some(Box::new(std::mem::replace(&mut self.encoding, encoding)));
    }

    /// Makes undo lead to another text, as if that had just been replaced by this one.
    pub fn let_undo_reach(&mut self, text: &str) {
        let edit = TextEdit::between(&self.slice(0..self.end()), text);
        let selection = Selection { anchor: edit.range.start, cursor: edit.range.start };
        self.undo.push(UndoStep { edits: vec![edit], selection, encoding: None });
        self.end_streak();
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

    fn retrace(&mut self, step: UndoStep) -> UndoStep {
        let inverse = self.perform(&step.edits);
        self.selection = step.selection;
        let encoding =
            step.encoding.map(|old| Box::new(std::mem::replace(&mut self.encoding, *old)));
        UndoStep { encoding, ..inverse }
    }

    fn perform(&mut self, edits: &[TextEdit]) -> UndoStep {
        let mut inverse = UndoStep { edits: Vec::new(), selection: self.selection, encoding: None };
        let Selection { mut anchor, mut cursor } = self.selection;
        for edit in edits.iter().rev() {
            inverse.edits.push(splice(&mut self.rope, edit));
            let shift = Shift::of(edit);
            (anchor, cursor) = (shift.follow(anchor), shift.follow(cursor));
            self.shifts.push(shift);
        }
        self.notation.take();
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

/// Returns the edit that undoes this one.
fn splice(rope: &mut Rope, edit: &TextEdit) -> TextEdit {
    let Range { start, end } = edit.range;
    let removed = rope.byte_slice(start..end).to_string();
    let first = rope.byte_to_char(start);
    rope.remove(first..rope.byte_to_char(end));
    rope.insert(first, &edit.text);
    TextEdit::new(start..start + edit.text.len(), removed)
}

fn follow(range: Range<usize>, shifts: impl Iterator<Item = Shift>) -> Range<usize> {
    shifts.fold(range, |range, shift| {
        let start = shift.follow(range.start);
        start..shift.follow_end(range.end).max(start)
    })
}
