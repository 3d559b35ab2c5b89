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

use super::Node;
use super::literal::{self, Account};
use super::rulebook::written;
use super::situation::{Inquiry, Situation};
use crate::error::Result;
use crate::syntax::Expr;

pub fn account(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    account: Account,
    formula: &Expr,
) -> Result<Account> {
    let derivation = search::prove(inquiry, situation, formula)?;
    Ok(by_derivation(situation, account, formula, &derivation))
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
        account = account.saying(format!("{verb} {}", rules.title(rule)));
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
