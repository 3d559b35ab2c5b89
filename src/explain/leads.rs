//! Everything that an answer rests on, for whoever wants to change the answer.

use super::cause::{CauseSearch, Penalty, Reach};
use super::literal;
use super::miss::case::{self, Case};
use super::situation::{Inquiry, Situation};
use crate::control::Control;
use crate::error::Result;
use crate::game::{JointMove, Position, Term};
use crate::syntax::{Expr, Span};

const REACH: Reach = Reach { work: 8000, toll: Some(45) };

/// A formula at some step of the history. Were it otherwise, the answer might be too.
pub struct Lead {
    pub formula: Expr,
    pub holds: bool,
    /// The rule that gives the formula, or that fails for want of it.
    pub rule: Option<Span>,
    /// The joint move of that step, if there is one.
    pub does: JointMove,
    /// How far the lead strays from the question; 0 for one that is squarely on the way.
    pub distance: Penalty,
}

/// The leads of a formula's explanation, the nearest first. They end where knowledge begins.
pub fn leads(
    position: &Position,
    does: &[Term],
    formula: &Expr,
    control: &Control,
) -> Result<Vec<Lead>> {
    let (situation, mut inquiry) = (Situation::new(position, does), Inquiry::new(control));
    let formula = super::query::typed(position.game(), formula)?;
    let mut search =
        CauseSearch::new(literal::judge(&mut inquiry, &situation, &formula)?.sentence());
    search.run(&mut inquiry, 0, REACH)?;
    let lead = |line: super::cause::Reached| {
        let (node, distance) = (line.node, line.toll?.max(0));
        let (formula, holds) = node.formula.zip(node.holds)?;
        Some(Lead { formula, holds, rule: node.rule, does: node.does, distance })
    };
    let mut leads: Vec<Lead> = search.lines.into_iter().filter_map(lead).collect();
    leads.sort_by_key(|lead| lead.distance);
    Ok(leads)
}

/// What holds and what fails here, of the conditions of the rules for an atom.
pub fn case(position: &Position, atom: &Expr, control: &Control) -> Result<Case> {
    Case::of(&mut Inquiry::new(control), &Situation::new(position, &[]), atom)
}

/// How many conditions a formula lacks, by the rules that lack the fewest.
pub fn shortfall(position: &Position, formula: &Expr, control: &Control) -> Result<usize> {
    const DEPTH: usize = 3;
    let (situation, formula) = (Situation::new(position, &[]), std::slice::from_ref(formula));
    case::shortfall(&mut Inquiry::new(control), &situation, formula, DEPTH)
}
