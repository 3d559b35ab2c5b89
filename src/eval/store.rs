//! A machine's rows: a table per procedure, and reusable room for those still being gathered.

use std::ops::Range;

use super::plan::ProcedureId;
use super::table::{AnswerTable, Gathering};
use super::{Term, WorldSet};

/// The rows that answer a call.
#[derive(Clone, Copy)]
pub enum RowCursor {
    Table {
        procedure: u32,
        start: u32,
        end: u32,
    },
    /// They may grow while they are read.
    Gathering(u32),
    /// Gathered for this one reader, who releases them.
    Passing(u32),
}

pub struct Store<S> {
    pub tables: Vec<AnswerTable<S>>,
    pub gatherings: Vec<Gathering<S>>,
    spare: Vec<usize>,
}

impl<S: WorldSet> Store<S> {
    pub fn new() -> Store<S> {
        Store { tables: Vec::new(), gatherings: Vec::new(), spare: Vec::new() }
    }

    #[inline(always)]
    pub fn row(&self, cursor: RowCursor, number: usize) -> Option<(&[Term], Option<&S>)> {
        match cursor {
            RowCursor::Table { procedure, start, end } => {
                let row = start as usize + number;
                (row < end as usize).then(|| self.tables[procedure as usize].row(row))
            }
            RowCursor::Gathering(rows) | RowCursor::Passing(rows) => {
                let rows = &self.gatherings[rows as usize];
                rows.sets.get(number).map(|set| (rows.tuples.get(number), Some(set)))
            }
        }
    }

    /// Called when a reader is done.
    #[inline]
    pub fn leave(&mut self, cursor: RowCursor) {
        match cursor {
            RowCursor::Table { .. } => {}
            RowCursor::Gathering(rows) => self.gatherings[rows as usize].is_read_through = true,
            RowCursor::Passing(rows) => self.release(rows as usize),
        }
    }

    #[inline]
    pub fn gather(&mut self, width: usize) -> usize {
        let rows = self.spare.pop().unwrap_or_else(|| {
            self.gatherings.push(Gathering::new());
            self.gatherings.len() - 1
        });
        self.gatherings[rows].reset(width);
        rows
    }

    /// Room that starts with some rows of a table which is not static.
    pub fn gather_again(&mut self, procedure: ProcedureId, earlier: Range<usize>) -> usize {
        let rows = self.gather(self.tables[procedure].width);
        for (tuple, worlds) in earlier.map(|row| self.tables[procedure].row(row)) {
            self.gatherings[rows].add(tuple, worlds.expect("only static rows have no worlds"));
        }
        rows
    }

    pub fn release(&mut self, rows: usize) {
        self.spare.push(rows);
    }

    pub fn release_all(&mut self) {
        self.gatherings.clear();
        self.spare.clear();
    }
}
