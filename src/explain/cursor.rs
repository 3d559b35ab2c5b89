//! Explains the literal or rule at a place in the text.

use std::sync::Arc;

use super::attempt::{Attempt, Verdict};
use super::literal::{self, Account, Trail};
use super::proof::{self, Way};
use super::rulebook::Fitted;
use super::scene::{Scene, Session};
use super::unify::all_of;
use super::{Node, miss};
use crate::error::Result;
use crate::syntax::{Expr, Formula, Span};

pub fn line(session: &mut Session, scene: &Arc<Scene>, place: Span) -> Result<Option<Node>> {
    let covers = |span: Span| {
        !span.is_generated()
            && span.file == place.file
            && (span.start..=span.end).contains(&place.start)
    };
    let Some(rule) = scene.rules.all().iter().rposition(|rule| covers(rule.span)) else {
        return Ok(None);
    };
    let head = scene.rules.all()[rule].head.clone();
    let fitted = Fitted { rule, head, conditions: scene.rules.conditions(rule).to_vec() };
    let firing = session.answers(scene, &all_of(&fitted.conditions))?.next();
    let pointed = fitted.conditions.iter().rposition(|it| covers(it.span));
    let (values, index) = match (firing, pointed) {
        (Some(values), Some(index)) => (values, index),
        (Some(values), None) => {
            let head = values.fill(&fitted.head);
            let way = Way::Rule(rule, values.fill_all(&fitted.conditions));
            let account = Account::new(scene, &head, true);
            return Ok(Some(proof::by_way(scene, account, &head, &way).sentence()));
        }
        (None, _) => {
            let attempt = Attempt::of(session, scene, &fitted.conditions)?;
            match pointed.filter(|&index| attempt.verdicts[index] != Verdict::Untried) {
                Some(index) => (attempt.values, index),
                None => {
                    return miss::line(session, scene, &fitted, &attempt, &Trail::new()).map(Some);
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
    Ok(Some(literal::judge(session, scene, &values.fill(literal))?.sentence()))
}
