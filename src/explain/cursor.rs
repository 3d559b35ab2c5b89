//! Explains the literal or rule at a place in the text.

use std::sync::Arc;

use super::literal::{self, Account, Trail};
use super::miss::{Attempt, Fulfilment};
use super::proof::{self, Derivation};
use super::rulebook::RuleInstance;
use super::situation::{Inquiry, Situation};
use super::{Node, miss};
use crate::error::Result;
use crate::syntax::unify::all_of;
use crate::syntax::{Expr, Formula, Span};

pub fn line(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    place: Span,
) -> Result<Option<Node>> {
    let covers = |span: Span| !span.is_generated() && span.touches(place.before());
    let Some(rule) = situation.rules.all().iter().rposition(|rule| covers(rule.span)) else {
        return Ok(None);
    };
    let head = situation.rules.all()[rule].head.clone();
    let fitted = RuleInstance { rule, head, conditions: situation.rules.conditions(rule).to_vec() };
    let firing = inquiry.answers(situation, &all_of(&fitted.conditions))?.next();
    let pointed = fitted.conditions.iter().rposition(|it| covers(it.span));
    let (values, index) = match (firing, pointed) {
        (Some(values), Some(index)) => (values, index),
        (Some(values), None) => {
            let head = values.fill(&fitted.head);
            let derivation = Derivation::Rule(rule, values.fill_all(&fitted.conditions));
            let account = Account::new(situation, &head, true);
            return Ok(Some(
                proof::by_derivation(situation, account, &head, &derivation).sentence(),
            ));
        }
        (None, _) => {
            let attempt = Attempt::of(inquiry, situation, &fitted.conditions)?;
            match pointed.filter(|&index| attempt.verdicts[index] != Fulfilment::Untried) {
                Some(index) => (attempt.values, index),
                None => {
                    return miss::line(inquiry, situation, &fitted, &attempt, &Trail::default())
                        .map(Some);
                }
            }
        }
    };
    let mut literal: &Expr = &fitted.conditions[index];
    while let Formula::Or(parts) | Formula::And(parts) = literal.formula()
        && let Some(part) = parts.iter().rfind(|it| covers(it.span))
    {
        literal = part;
    }
    Ok(Some(literal::judge(inquiry, situation, &values.fill(literal))?.sentence()))
}
