//! What formulas and rules depend on.

use super::{Block, Game, Term};
use crate::control::Control;
use crate::error::Result;
use crate::eval::{Lanes, Program, RelationId, WorldSet};
use crate::syntax::{Expr, Formula, Name};

impl Game {
    /// Whether a formula depends on `does`. Fails if it has no meaning.
    pub fn needs_moves(&self, formula: &Expr) -> Result<bool> {
        Ok(self.engine.program.reads_moves(self.engine.query(formula)?.relation))
    }

    /// Whether a formula reads nothing that play can change.
    pub fn is_static(&self, formula: &Expr) -> bool {
        let program = &self.engine.program;
        formula.subformulas().all(|part| match part.expr.formula() {
            Formula::Atom(atom) => program.is_static(program.relation_of(atom.signature())),
            other => !matches!(other, Formula::Knows(..)),
        })
    }

    /// Unlike [`Game::needs_moves`], also for a part of a formula that has no meaning alone.
    pub fn reads_moves(&self, formula: &Expr) -> bool {
        self.has_atom(formula, Program::reads_moves)
    }

    pub fn reads_knowledge(&self, formula: &Expr) -> bool {
        formula.subformulas().any(|part| matches!(part.expr.formula(), Formula::Knows(..)))
            || self.has_atom(formula, Program::reads_knowledge)
    }

    fn has_atom(&self, formula: &Expr, test: fn(&Program, RelationId) -> bool) -> bool {
        let program = &self.engine.program;
        formula.literals().any(|atom| test(program, program.relation_of(atom.expr.signature())))
    }

    /// Whether the end, the legal moves or the goals depend on knowledge.
    pub fn menus_read_knowledge(&self) -> bool {
        let (program, keywords) = (&self.engine.program, &self.engine.keywords);
        [keywords.terminal, keywords.legal, keywords.goal]
            .iter()
            .any(|&it| program.reads_knowledge(it))
    }

    /// Whether the next state or the percepts do.
    pub fn steps_read_knowledge(&self) -> bool {
        let (program, keywords) = (&self.engine.program, &self.engine.keywords);
        [keywords.next, keywords.sees].iter().any(|&it| program.reads_knowledge(it))
    }

    /// If the formula is static, the values of some variables that it binds.
    pub fn static_instances(
        &self,
        formula: &Expr,
        variables: &[Name],
        control: &Control,
    ) -> Result<Option<Vec<Vec<Term>>>> {
        if !self.is_static(formula) {
            return Ok(None);
        }
        let (query, mut machine) = (self.engine.query(formula)?, self.engine.machine(control));
        machine.load(Block::first(1), Vec::new(), None);
        let rows = machine.project(&query, variables)?.into_iter();
        let mut rows = Vec::from_iter(rows.filter(|row| !row.1.is_empty()).map(|row| row.0));
        self.sort_rows(&mut rows);
        rows.dedup();
        Ok(Some(rows))
    }
}
