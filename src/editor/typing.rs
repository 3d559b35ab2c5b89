//! The edits that keys make: typing, erasing, indenting and commenting.

use super::buffer::Streak;
use super::columns::TAB_WIDTH;
use super::{Buffer, Motion};
use crate::ide::{Indentation, TextEdit, comment_sign};
use crate::syntax::Notation;

impl Buffer {
    pub fn type_letter(&mut self, letter: char) {
        // Undo takes back a word at a time.
        if letter == ' ' && self.slice(self.cursor().saturating_sub(1)..self.cursor()) != " " {
            self.end_streak();
        }
        self.replace(self.selection(), letter.encode_utf8(&mut [0; 4]), Some(Streak::Typing));
    }

    /// Replaces the selection. Terminals paste line breaks as CR. A NUL would make the file
    /// binary, so it comes in as its picture.
    pub fn insert(&mut self, text: &str) {
        let text = text.replace("\r\n", "\n").replace('\r', "\n").replace('\0', "␀");
        self.replace(self.selection(), &text, None);
    }

    /// Erases the selection, or else as far as the motion goes.
    pub fn erase(&mut self, motion: Motion) {
        let cursor = self.cursor();
        if !self.selection().is_empty() {
            return self.insert("");
        }
        let before = self.slice(self.line_range(self.line_of(cursor)).start..cursor);
        let in_indentation = !before.is_empty() && before.bytes().all(|byte| byte == b' ');
        let target = match motion {
            Motion::Left if in_indentation => cursor - (before.len() - 1) % TAB_WIDTH - 1,
            _ => self.target(motion),
        };
        // Each word comes back by itself.
        let streak = matches!(motion, Motion::Left | Motion::Right).then_some(Streak::Erasing);
        self.replace(cursor.min(target)..cursor.max(target), "", streak);
    }

    /// Starts a new line, indented as the open parentheses ask.
    pub fn break_line(&mut self, notation: Notation) {
        let selection = self.selection();
        let line = |offset| self.line_range(self.line_of(offset));
        let before = self.slice(line(selection.start).start..selection.start);
        let after = self.slice(selection.end..line(selection.end).end);
        let start = selection.start - before.len() + before.trim_end_matches([' ', '\t']).len();
        let end = selection.end + after.len() - after.trim_start_matches([' ', '\t']).len();
        let is_at_margin = before.is_empty();
        if is_at_margin && !self.line(self.line_of(start)).is_empty() {
            return self.insert("\n");
        }
        let indentation = " ".repeat(self.indentation_after(start, notation));
        self.replace(start..end, &format!("\n{indentation}"), None);
    }

    fn indentation_after(&self, offset: usize, notation: Notation) -> usize {
        match self.excerpt_at(offset, notation).indentation() {
            Indentation::Margin => 0,
            Indentation::Body => TAB_WIDTH,
            Indentation::Under(offset) => self.column_of(offset),
            Indentation::Inside(offset) => self.column_of(offset) + TAB_WIDTH,
        }
    }

    /// Indents the selected lines, or without a selection moves on to the next tab stop.
    pub fn indent(&mut self) {
        if self.selection().is_empty() {
            return self.insert(&" ".repeat(TAB_WIDTH - self.column_of(self.cursor()) % TAB_WIDTH));
        }
        self.edit_lines(|start, _| TextEdit::new(start..start, " ".repeat(TAB_WIDTH)));
    }

    pub fn outdent(&mut self) {
        self.edit_lines(|start, line| {
            let spaces = line.bytes().take(TAB_WIDTH).take_while(|&byte| byte == b' ').count();
            TextEdit::new(start..start + spaces.max(usize::from(line.starts_with('\t'))), "")
        });
    }

    /// Comments the selected lines out, or back in if all of them are comments.
    pub fn toggle_comment(&mut self, notation: Notation) {
        let sign = comment_sign(notation);
        let indentation = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
        let lines = self.selected_lines().map(|line| self.line(line));
        let lines: Vec<_> = lines.filter(|line| !line.trim().is_empty()).collect();
        let Some(margin) = lines.iter().map(|line| indentation(line)).min() else {
            return self.insert(&format!("{sign} "));
        };
        if lines.iter().all(|line| line[indentation(line)..].starts_with(sign)) {
            self.edit_lines(|start, line| {
                let rest = line[indentation(line)..].trim_start_matches(sign);
                let rest = rest.strip_prefix(' ').unwrap_or(rest);
                TextEdit::new(start + indentation(line)..start + line.len() - rest.len(), "")
            });
        } else {
            self.edit_lines(|start, _| {
                TextEdit::new(start + margin..start + margin, format!("{sign} "))
            });
        }
    }

    pub fn duplicate_lines(&mut self) {
        let lines = self.selected_lines();
        let range = self.line_range(lines.start).start..self.line_range(lines.end - 1).end;
        let copy = format!("{}\n", self.slice(range.clone()));
        self.apply(vec![TextEdit::new(range.start..range.start, copy)]);
    }

    /// Edits each selected line that is not blank, given its start and its text.
    fn edit_lines(&mut self, edit: impl Fn(usize, &str) -> TextEdit) {
        let lines = self.selected_lines().filter(|&line| !self.line(line).trim().is_empty());
        self.apply(lines.map(|line| edit(self.line_range(line).start, &self.line(line))).collect());
    }
}
