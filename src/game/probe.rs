//! Asks formulas at one position, K among them.

use std::sync::Arc;

use super::block::Block;
use super::engine::Engine;
use super::pool::Lease;
use super::{Game, Position, Role};
use crate::control::Control;
use crate::error::Result;
use crate::eval::{Term, Terms, WorldSet};
use crate::syntax::{Expr, Keyword, Name};

/// Keeps its tables, so many small questions are cheap.
pub struct Probe {
    engine: Arc<Engine>,
    machine: Lease<Block>,
}

/// The values for which a formula holds, sorted. A true ground formula has one empty row.
#[derive(Debug, Clone, Default)]
pub struct Answers {
    pub variables: Vec<Name>,
    pub rows: Vec<Vec<Term>>,
}

/// One member of K.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Known {
    /// `None` for common knowledge.
    pub role: Option<Role>,
    pub atom: Expr,
}

impl Position {
    /// Asks formulas here; `does` is the joint move that `next`, `sees` and `does` read (may be empty).
    /// Works for `knows` in any game; other worlds are computed only if a formula needs them.
    pub fn probe(&self, does: &[Term], control: &Control) -> Probe {
        Probe { engine: self.game().engine.clone(), machine: self.machine(does, control) }
    }

    /// K, by role and then common knowledge.
    pub fn knowledge(&self, control: &Control) -> Result<Vec<Known>> {
        let game = self.game();
        let mut probe = self.probe(&[], control);
        let mut knowledge = Vec::new();
        for role in game.knowers().iter().copied().map(Some).chain([None]) {
            for &(signature, _) in
                game.engine.watched.iter().filter(|(_, is_common)| *is_common == role.is_none())
            {
                let atom = game.respell(&Expr::most_general(signature));
                let answers = probe.ask(&Known { role, atom: atom.clone() }.formula(game))?;
                knowledge.extend(
                    answers.instances(&atom, game).into_iter().map(|atom| Known { role, atom }),
                );
            }
        }
        Ok(knowledge)
    }
}

impl Probe {
    /// How many rows its machine has read.
    #[cfg(test)]
    pub fn work(&self) -> u64 {
        self.machine.work()
    }

    /// Reads any formula as a rule's body is read. Only variables that have a value wherever it
    /// holds get a column.
    pub fn ask(&mut self, formula: &Expr) -> Result<Answers> {
        let query = self.engine.query(formula)?;
        let mut rows = Vec::new();
        self.machine.ask(query.relation, &[], query.variables.len(), |values, _| {
            rows.push(values.to_vec())
        })?;
        sort_by_values(&mut rows, |row| row, self.engine.terms());
        Ok(Answers { variables: query.variables, rows })
    }

    /// Stops at the first answer.
    pub fn holds(&mut self, formula: &Expr) -> Result<bool> {
        let query = self.engine.query(formula)?;
        Ok(!self.machine.holds(query.relation, query.variables.len())?.is_empty())
    }
}

/// Sorts by structure, column by column.
pub(super) fn sort_by_values<T>(rows: &mut [T], values: impl Fn(&T) -> &[Term], terms: &Terms) {
    rows.sort_unstable_by(|left, right| terms.compare_rows(values(left), values(right)));
}

impl Answers {
    /// The formula with each row filled in.
    pub fn instances(&self, formula: &Expr, game: &Game) -> Vec<Expr> {
        let column = |name| self.variables.iter().position(|&variable| variable == name);
        let instance = |row: &Vec<Term>| {
            formula.substitute(&|name| column(name).map(|column| game.expr(row[column])))
        };
        self.rows.iter().map(instance).collect()
    }
}

impl Known {
    /// As a `knows` formula.
    pub fn formula(&self, game: &Game) -> Expr {
        let role = self.role.map(|role| game.role_expr(role));
        Keyword::Knows.apply(role.into_iter().chain([self.atom.clone()]).collect())
    }
}
