//! How far a failing rule is from holding, counted through the rules that it rests on.
//!
//! A queen's move that a pawn blocks is nearer than one that is not even on a diagonal,
//! though at the top each rule lacks just one condition.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::attempt::Attempt;
use crate::error::{Error, Result};
use crate::explain::situation::{Inquiry, Situation};
use crate::explain::unify::canonical;
use crate::syntax::{Expr, Formula, Keyword};

/// The cost of something that could be otherwise in another position, and of something that could not.
const CONTINGENT: usize = 1;
const IMPOSSIBLE: usize = 10;
/// How many rules are tried, and how deep, for one rule that is being ranked.
const EFFORT: usize = 60;
const DEPTH: usize = 12;

pub struct Remoteness<'a> {
    inquiry: &'a mut Inquiry,
    situation: &'a Arc<Situation>,
    costs: FxHashMap<Expr, usize>,
    effort: usize,
}

impl<'a> Remoteness<'a> {
    pub fn new(
        inquiry: &'a mut Inquiry,
        situation: &'a Arc<Situation>,
        goal: &Expr,
    ) -> Remoteness<'a> {
        let costs = FxHashMap::from_iter([(canonical(goal), IMPOSSIBLE)]);
        Remoteness { inquiry, situation, costs, effort: 0 }
    }

    pub fn of(&mut self, attempt: &Attempt) -> Result<usize> {
        self.effort = EFFORT;
        // A rule whose own fixed conditions fail is about something else, such as another piece.
        let fixed = attempt.failed().filter(|it| self.is_fixed(it)).count();
        Ok(self.of_attempt(attempt, 0)? + fixed * IMPOSSIBLE)
    }

    /// Whether a formula that fails here fails in every position.
    fn is_fixed(&self, formula: &Expr) -> bool {
        let rules = &self.situation.rules;
        let is_derived = rules.defining(formula.signature()).next().is_some();
        rules.is_static(formula) || (is_derived && rules.fitting(formula).next().is_none())
    }

    fn of_attempt(&mut self, attempt: &Attempt, depth: usize) -> Result<usize> {
        let is_hopeless = attempt.failed().any(|it| self.is_fixed(&it));
        let depth = if is_hopeless { DEPTH } else { depth };
        attempt.failed().map(|condition| self.of_formula(&condition, depth)).sum()
    }

    fn of_formula(&mut self, formula: &Expr, depth: usize) -> Result<usize> {
        if self.is_fixed(formula) {
            return Ok(IMPOSSIBLE);
        }
        match formula.formula() {
            Formula::Or(branches) => {
                let costs = branches.iter().map(|branch| self.of_formula(branch, depth));
                Ok(costs.collect::<Result<Vec<_>>>()?.into_iter().min().unwrap_or(IMPOSSIBLE))
            }
            Formula::Atom(atom)
                if !atom.is_keyword(Keyword::True) && !atom.is_keyword(Keyword::Does) =>
            {
                self.of_atom(atom, depth)
            }
            _ => Ok(CONTINGENT),
        }
    }

    fn of_atom(&mut self, atom: &Expr, depth: usize) -> Result<usize> {
        let key = canonical(atom);
        if let Some(&cost) = self.costs.get(&key) {
            return Ok(cost);
        }
        if depth >= DEPTH {
            return Ok(CONTINGENT);
        }
        // Until it is known, so that a circle counts as impossible.
        self.costs.insert(key.clone(), IMPOSSIBLE);
        let (situation, mut least) = (self.situation, None);
        for fitted in situation.rules.fitting(atom) {
            if least == Some(CONTINGENT) || self.effort == 0 {
                break;
            }
            self.effort -= 1;
            let cost = match Attempt::of(self.inquiry, situation, &fitted.conditions) {
                Ok(attempt) => self.of_attempt(&attempt, depth + 1)?,
                Err(Error::Invalid(_) | Error::Limit { .. }) => continue,
                Err(error) => return Err(error),
            };
            least = Some(least.map_or(cost, |least: usize| least.min(cost)));
        }
        let cost = least.unwrap_or(IMPOSSIBLE);
        self.costs.insert(key, cost);
        Ok(cost)
    }
}
