//! The edits that keys make: typing, erasing, indenting and commenting.

use super::buffer::Run;
use super::columns::TAB_WIDTH;
use super::nesting::{self, comment_sign};
use super::{Buffer, Edit, Motion};
use crate::syntax::Notation;

impl Buffer {
    pub fn type_letter(&mut self, letter: char) {
        // Undo takes back a word at a time.
        if letter == ' ' && !self.text()[..self.cursor()].ends_with(' ') {
            self.run = None;
        }
        self.replace(self.selection(), letter.encode_utf8(&mut [0; 4]), Some(Run::Typing));
    }

    /// Replaces the selection. Terminals paste line breaks as CR.
    pub fn insert(&mut self, text: &str) {
        self.replace(self.selection(), &text.replace("\r\n", "\n").replace('\r', "\n"), None);
    }

    /// Erases the selection, or else as far as the motion goes.
    pub fn erase(&mut self, motion: Motion) {
        let cursor = self.cursor();
        if !self.selection().is_empty() {
            return self.insert("");
        }
        let before = &self.text()[self.line_range(self.line_of(cursor)).start..cursor];
        let in_indentation = !before.is_empty() && before.bytes().all(|byte| byte == b' ');
        let target = match motion {
            Motion::Left if in_indentation => cursor - (before.len() - 1) % TAB_WIDTH - 1,
            _ => self.target(motion),
        };
        self.replace(cursor.min(target)..cursor.max(target), "", Some(Run::Erasing));
    }

    /// Starts a new line, indented as the open parentheses ask.
    pub fn break_line(&mut self, notation: Notation) {
        let (text, selection) = (self.text(), self.selection());
        let start = text[..selection.start].trim_end_matches([' ', '\t']).len();
        let end = text.len() - text[selection.end..].trim_start_matches([' ', '\t']).len();
        let is_at_margin = selection.start == self.line_range(self.line_of(start)).start;
        if is_at_margin && !self.line(self.line_of(start)).is_empty() {
            return self.insert("\n");
        }
        let indentation = " ".repeat(self.indentation_after(start, notation));
        self.replace(start..end, &format!("\n{indentation}"), None);
    }

    fn indentation_after(&self, offset: usize, notation: Notation) -> usize {
        let context = nesting::context(self.text(), offset, notation);
        let Some(list) = context.open.last() else {
            return if context.in_body { TAB_WIDTH } else { 0 };
        };
        let is_beside = |&first: &usize| self.line_of(first) == self.line_of(list.parenthesis);
        match list.first_argument.filter(is_beside) {
            Some(first) => self.column_of(first),
            None => self.column_of(list.parenthesis) + TAB_WIDTH,
        }
    }

    /// Indents the selected lines, or without a selection moves on to the next tab stop.
    pub fn indent(&mut self) {
        if self.selection().is_empty() {
            return self.insert(&" ".repeat(TAB_WIDTH - self.column_of(self.cursor()) % TAB_WIDTH));
        }
        self.edit_lines(|start, _| Edit::new(start..start, " ".repeat(TAB_WIDTH)));
    }

    pub fn outdent(&mut self) {
        self.edit_lines(|start, line| {
            let spaces = line.bytes().take(TAB_WIDTH).take_while(|&byte| byte == b' ').count();
            Edit::new(start..start + spaces.max(usize::from(line.starts_with('\t'))), "")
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
                Edit::new(start + indentation(line)..start + line.len() - rest.len(), "")
            });
        } else {
            self.edit_lines(|start, _| {
                Edit::new(start + margin..start + margin, format!("{sign} "))
            });
        }
    }

    pub fn duplicate_lines(&mut self) {
        let lines = self.selected_lines();
        let range = self.line_range(lines.start).start..self.line_range(lines.end - 1).end;
        let copy = format!("{}\n", &self.text()[range.clone()]);
        self.apply(vec![Edit::new(range.start..range.start, copy)]);
    }

    /// Edits each selected line that is not blank, given its start and its text.
    fn edit_lines(&mut self, edit: impl Fn(usize, &str) -> Edit) {
        let lines = self.selected_lines().filter(|&line| !self.line(line).trim().is_empty());
        self.apply(lines.map(|line| edit(self.line_range(line).start, self.line(line))).collect());
    }
}
