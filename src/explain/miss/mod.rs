//! Why an atom fails: every rule whose head fits, the nearest miss first.

mod attempt;
pub mod nearest;
mod remoteness;

use std::cmp::Reverse;
use std::sync::Arc;

pub use attempt::{Attempt, Verdict};
use remoteness::Remoteness;

use super::literal::{self, Account, Trail};
use super::rulebook::{RuleInstance, written};
use super::situation::{Inquiry, Situation};
use super::unify::canonical;
use super::{Node, time};
use crate::error::Result;
use crate::syntax::{Expr, Keyword};

/// How many misses show before a line that unfolds into the rest.
const SHOWN: usize = 8;

pub fn account(
    situation: &Arc<Situation>,
    account: Account,
    atom: &Expr,
    trail: &Trail,
) -> Account {
    if situation.rules.fitting(atom).next().is_none() {
        return nearest::account(situation, account, atom);
    }
    let (situation, atom, mut trail) = (situation.clone(), atom.clone(), trail.clone());
    if situation.rules.may_recur(&atom) {
        let goal = canonical(&atom);
        if trail.contains(&goal) {
            return account.saying("leads in a circle");
        }
        trail.push(goal);
    }
    account.above(move |inquiry| {
        let misses = ranked(inquiry, &situation, &atom)?;
        let (here, trail) = (situation.clone(), trail.clone());
        situation.list(inquiry, misses, SHOWN, move |inquiry, (fitted, attempt), index| {
            let line = line(inquiry, &here, fitted, attempt, &trail)?;
            let leads_on = line.leads_on && index == 0;
            Ok(line.open(leads_on))
        })
    })
}

fn ranked(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    atom: &Expr,
) -> Result<Vec<(RuleInstance, Attempt)>> {
    let mut misses = Vec::new();
    for fitted in situation.rules.fitting(atom) {
        let attempt = Attempt::of(inquiry, situation, &fitted.conditions)?;
        misses.push((fitted, attempt));
    }
    if misses.len() < 2 {
        return Ok(misses);
    }
    if misses.iter().all(|(fitted, _)| situation.rules.span(fitted.rule).is_none()) {
        // Generated rules guard each other, so the one that fails earliest has the cause.
        misses.sort_by_key(|(fitted, attempt)| (attempt.culprit, Reverse(fitted.conditions.len())));
        return Ok(misses);
    }
    let is_next = atom.is_keyword(Keyword::Next);
    // What was in the state and is not kept was lost by its frame rule, however far that missed.
    let was_there = is_next && time::is_in_state(&situation.position, &atom.args[0]);
    let mut remoteness = Remoteness::new(inquiry, situation, atom);
    let mut ranked = Vec::new();
    for (fitted, attempt) in misses {
        let is_frame = was_there && situation.rules.may_keep(&fitted);
        // What was not there cannot be kept, however little else that rule lacks.
        let is_idle = is_next && !was_there && situation.rules.only_keeps(&fitted);
        let held = Reverse(attempt.count(Verdict::Held));
        let rank = (!is_frame, is_idle, remoteness.of(&attempt)?, held);
        ranked.push((rank, (fitted, attempt)));
    }
    ranked.sort_by_key(|it| it.0);
    Ok(ranked.into_iter().map(|it| it.1).collect())
}

/// `line 17 needs …`, above the rule's conditions, or above the reasons if there is just one.
pub fn line(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    fitted: &RuleInstance,
    attempt: &Attempt,
    trail: &Trail,
) -> Result<Node> {
    let (title, rule) = (situation.rules.title(fitted.rule), situation.rules.span(fitted.rule));
    let implicit = situation.rules.implicit(fitted.rule);
    let (text, span) = match attempt.culprit.map(|index| (index, attempt.condition(index))) {
        Some((index, role)) if index < implicit => {
            let variable = &situation.rules.conditions(fitted.rule)[index].args[0];
            let (name, value) = (situation.show(variable), situation.show(&role.args[0]));
            let text = format!("{title} needs a role for {name}, and {value} is none");
            let span = written(variable.span);
            return Ok(Node { holds: Some(false), span, rule, ..situation.remark(text) });
        }
        Some((_, culprit)) if fitted.conditions.len() == 1 => {
            let account = literal::failing(inquiry, situation, &culprit, trail)?;
            return Ok(Node { rule, ..account.object_of(&format!("{title} needs")) });
        }
        Some((_, culprit)) => {
            let more = match attempt.count(Verdict::Failed) {
                1 => String::new(),
                failed => format!(", and {} more", failed - 1),
            };
            (format!("{title} needs {}{more}", situation.show(&culprit)), written(culprit.span))
        }
        None => (format!("{title} has conditions that do not hold together"), rule),
    };
    let line = Node { holds: Some(false), span, rule, ..situation.remark(text) };
    let (situation, attempt, trail) = (situation.clone(), attempt.clone(), trail.clone());
    Ok(line.open(true).above(move |inquiry| attempt.lines(inquiry, &situation, implicit, &trail)))
}
