//! Why something holds: an instance of one rule, above the proofs of its conditions.
//!
//! The evaluator says what holds but keeps no proofs, so one is rebuilt a level at a time: ask for
//! values that satisfy the body of a rule whose head fits, and show that instance. Without
//! recursion any instance will do. With it, one may rest on itself. Given `(link a b)`,
//! `(link b a)` and
//!
//! ```text
//! (<= (reach ?x ?z) (reach ?x ?y) (link ?y ?z))
//! (<= (reach ?x ?y) (link ?x ?y))
//! ```
//!
//! the first rule gives `(reach a b)` from `(reach a a)`, and that from `(reach a b)` again. So
//! [`search`] goes breadth first through the recursive conditions, and accepts a derivation only
//! once all of its own have been accepted: first `(reach a b)` by the second rule, then
//! `(reach a a)` by the first. The situation remembers what was accepted, so lines that are
//! unfolded later continue the same well-founded proof.

mod search;

use std::sync::Arc;

pub use search::Derivation;

use super::cause::{self, Blame};
use super::literal::{self, Account};
use super::rulebook::written;
use super::situation::{Inquiry, Situation};
use super::{Node, slip};
use crate::error::Result;
use crate::syntax::Expr;

pub fn account(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    account: Account,
    formula: &Expr,
) -> Result<Account> {
    let derivation = search::prove(inquiry, situation, formula)?;
    let account = by_derivation(situation, account, formula, &derivation);
    let Derivation::Rule(shown, _) = derivation else { return Ok(account) };
    let is_fact = !account.node.can_unfold();
    let has_rules = situation.rules.with_bodies(formula).next().is_some();
    if is_fact && (!has_rules || other_rules(inquiry, situation, formula, shown)?.is_empty()) {
        return Ok(account);
    }
    let (situation, formula, proof) = (situation.clone(), formula.clone(), account.node.clone());
    Ok(account.above(move |inquiry| {
        let mut lines = proof.lines_below(inquiry)?;
        lines.extend(other_rules(inquiry, &situation, &formula, shown)?);
        lines.extend(slip::line(inquiry, &situation, shown, &formula, true)?);
        Ok(lines)
    }))
}

/// A folded line for each other rule that gives the atom, so that it would outlast the one shown.
fn other_rules(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    atom: &Expr,
    shown: usize,
) -> Result<Vec<Node>> {
    let mut lines = Vec::new();
    for fitted in situation.rules.fitting(atom).filter(|it| it.rule != shown) {
        if let Some(derivation) = search::by_rule(inquiry, situation, atom, &fitted)? {
            let account = Account::new(situation, atom, true).open(false);
            let node = by_derivation(situation, account, atom, &derivation).node;
            let text = format!("it also holds by {}", situation.rules.title(fitted.rule));
            // It repeats the claim above it, so it carries none.
            lines.push(Node { text, formula: None, toll: None, ..node }.aside());
        }
    }
    Ok(lines)
}

pub fn by_derivation(
    situation: &Arc<Situation>,
    mut account: Account,
    formula: &Expr,
    derivation: &Derivation,
) -> Account {
    let mut parts = derivation.parts(formula);
    if let Derivation::Rule(rule, _) = *derivation {
        let rules = &situation.rules;
        parts.drain(..rules.implicit(rule));
        account.node.rule = rules.span(rule);
        account.node.span = account.node.span.or(written(rules.all()[rule].head.span));
        let verb = if parts.is_empty() { "is a fact at" } else { "holds by" };
        let says = format!("{verb} {}", rules.title(rule));
        if parts.is_empty() {
            let text = format!("{} {says}", account.node.text);
            account = account.because(Blame::Circumstance, cause::FIXED, text);
        }
        account = account.saying(says);
    }
    if parts.is_empty() {
        return account;
    }
    let situation = situation.clone();
    account.above(move |inquiry| {
        let line = |part| Ok(literal::holding(inquiry, &situation, part)?.condition());
        parts.iter().map(line).collect::<Result<Vec<Node>>>()
    })
}
