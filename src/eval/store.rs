//! A machine's rows: a table per procedure, and reusable room for those still being gathered.

use super::plan::ProcedureId;
use super::table::{Rows, Table};
use super::{Term, WorldSet};

/// The rows that answer a call.
#[derive(Clone, Copy)]
pub enum Cursor {
    Table {
        procedure: ProcedureId,
        start: usize,
        end: usize,
    },
    /// They may grow while they are read.
    Gathering(usize),
}

pub struct Store<S> {
    pub tables: Vec<Table<S>>,
    pub gatherings: Vec<Rows<S>>,
    spare: Vec<usize>,
}

impl<S: WorldSet> Store<S> {
    pub fn new() -> Store<S> {
        Store { tables: Vec::new(), gatherings: Vec::new(), spare: Vec::new() }
    }

    #[inline]
    pub fn row(&self, cursor: Cursor, number: usize) -> Option<(&[Term], Option<&S>)> {
        match cursor {
            Cursor::Table { procedure, start, end } => {
                (start + number < end).then(|| self.tables[procedure].row(start + number))
            }
            Cursor::Gathering(rows) => {
                let rows = &self.gatherings[rows];
                rows.sets.get(number).map(|set| (rows.tuples.get(number), Some(set)))
            }
        }
    }

    pub fn gather(&mut self, width: usize) -> usize {
        let rows = self.spare.pop().unwrap_or_else(|| {
            self.gatherings.push(Rows::new());
            self.gatherings.len() - 1
        });
        self.gatherings[rows].reset(width);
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
