//! Which lines are folded away, and so which line a row of the screen shows.

use std::ops::Range;

use crate::editor::Buffer;

#[derive(Debug, Default)]
pub struct Folds {
    /// The user wants to see all rows.
    pub are_open: bool,
    /// In order, each with what to say at the end of the line before it.
    hidden: Vec<(Range<usize>, String)>,
}

impl Folds {
    /// Hides all but the first line of each table, unless the cursor is in the others.
    pub fn update(&mut self, tables: &[(Range<usize>, String)], buffer: &Buffer) {
        let hidden = |(bytes, label): &(Range<usize>, String)| {
            let lines = buffer.line_of(bytes.start) + 1..buffer.line_of(bytes.end) + 1;
            let is_needed = lines.contains(&buffer.line_of(buffer.cursor()));
            (!self.are_open && !lines.is_empty() && !is_needed).then(|| (lines, label.clone()))
        };
        self.hidden = tables.iter().filter_map(hidden).collect();
        // Until the next check, an edit can make two tables seem to overlap.
        self.hidden.dedup_by(|later, earlier| later.0.start <= earlier.0.end);
    }

    /// A hidden line has the row of its fold.
    pub fn row_of(&self, line: usize) -> usize {
        let above = self.hidden.iter().map(|(it, _)| it.end.min(line + 1).saturating_sub(it.start));
        line - above.sum::<usize>()
    }

    pub fn line_at(&self, row: usize) -> usize {
        let pass =
            |line, (it, _): &(Range<usize>, _)| line + if it.start <= line { it.len() } else { 0 };
        self.hidden.iter().fold(row, pass)
    }

    /// How many lines lie between a line and the one that is so many rows away.
    pub fn lines_for(&self, line: usize, rows: isize) -> isize {
        match self.row_of(line).checked_add_signed(rows) {
            Some(row) => self.line_at(row) as isize - line as isize,
            None => -(line as isize) - 1,
        }
    }

    pub fn label(&self, line: usize) -> Option<&str> {
        self.hidden.iter().find(|(lines, _)| lines.start == line + 1).map(|(_, label)| &**label)
    }
}
