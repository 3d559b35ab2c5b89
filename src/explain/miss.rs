//! Why an atom fails: every rule whose head fits, the nearest miss first.

use std::cmp::Reverse;
use std::sync::Arc;

use super::attempt::{Attempt, Verdict};
use super::literal::{self, Account, Trail};
use super::remoteness::Gauge;
use super::rulebook::{Fitted, written};
use super::scene::{Scene, Session};
use super::unify::canonical;
use super::{Node, nearest, time};
use crate::error::Result;
use crate::syntax::Expr;

/// How many misses show before a line that unfolds into the rest.
const SHOWN: usize = 8;

pub fn account(scene: &Arc<Scene>, account: Account, atom: &Expr, trail: &Trail) -> Account {
    if scene.rules.fitting(atom).next().is_none() {
        return nearest::account(scene, account, atom);
    }
    let (scene, atom, mut trail) = (scene.clone(), atom.clone(), trail.clone());
    if scene.rules.may_recur(&atom) {
        let goal = canonical(&atom);
        if trail.contains(&goal) {
            return account.saying("leads in a circle");
        }
        trail.push(goal);
    }
    account.above(move |session| {
        let misses = ranked(session, &scene, &atom)?;
        let (here, trail) = (scene.clone(), trail.clone());
        scene.list(session, misses, SHOWN, move |session, (fitted, attempt), index| {
            let line = line(session, &here, fitted, attempt, &trail)?;
            let leads_on = line.leads_on && index == 0;
            Ok(line.open(leads_on))
        })
    })
}

fn ranked(
    session: &mut Session,
    scene: &Arc<Scene>,
    atom: &Expr,
) -> Result<Vec<(Fitted, Attempt)>> {
    let mut misses = Vec::new();
    for fitted in scene.rules.fitting(atom) {
        let attempt = Attempt::of(session, scene, &fitted.conditions)?;
        misses.push((fitted, attempt));
    }
    if misses.len() < 2 {
        return Ok(misses);
    }
    if misses.iter().all(|(fitted, _)| scene.rules.span(fitted.rule).is_none()) {
        // Of the two rules that join a strategy, the fallback comes first only if the game forbids the move.
        misses.sort_by_key(|(fitted, attempt)| (attempt.culprit, Reverse(fitted.conditions.len())));
        return Ok(misses);
    }
    let is_next = atom.is("next", 1);
    // What was in the state and is not kept was lost by its frame rule, however far that missed.
    let was_there = is_next && time::is_in_state(&scene.position, &atom.args[0]);
    let mut gauge = Gauge::new(session, scene, atom);
    let mut ranked = Vec::new();
    for (fitted, attempt) in misses {
        let is_frame = was_there && scene.rules.may_keep(&fitted);
        // What was not there cannot be kept, however little else that rule lacks.
        let is_idle = is_next && !was_there && scene.rules.only_keeps(&fitted);
        let held = Reverse(attempt.count(Verdict::Held));
        let rank = (!is_frame, is_idle, gauge.remoteness(&attempt)?, held);
        ranked.push((rank, (fitted, attempt)));
    }
    ranked.sort_by_key(|it| it.0);
    Ok(ranked.into_iter().map(|it| it.1).collect())
}

/// `line 17 needs …`, above the rule's conditions, or above the reasons if there is just one.
pub fn line(
    session: &mut Session,
    scene: &Arc<Scene>,
    fitted: &Fitted,
    attempt: &Attempt,
    trail: &Trail,
) -> Result<Node> {
    let (title, rule) = (scene.rules.title(fitted.rule), scene.rules.span(fitted.rule));
    let implicit = scene.rules.implicit(fitted.rule);
    let (text, span) = match attempt.culprit.map(|index| (index, attempt.condition(index))) {
        Some((index, role)) if index < implicit => {
            let variable = &scene.rules.conditions(fitted.rule)[index].args[0];
            let (name, value) = (scene.show(variable), scene.show(&role.args[0]));
            let text = format!("{title} needs a role for {name}, and {value} is none");
            let span = written(variable.span);
            return Ok(Node { holds: Some(false), span, rule, ..scene.remark(text) });
        }
        Some((_, culprit)) if fitted.conditions.len() == 1 => {
            let account = literal::failing(session, scene, &culprit, trail)?;
            return Ok(Node { rule, ..account.object_of(&format!("{title} needs")) });
        }
        Some((_, culprit)) => {
            let more = match attempt.count(Verdict::Failed) {
                1 => String::new(),
                failed => format!(", and {} more", failed - 1),
            };
            (format!("{title} needs {}{more}", scene.show(&culprit)), written(culprit.span))
        }
        None => (format!("{title} has conditions that do not hold together"), rule),
    };
    let line = Node { holds: Some(false), span, rule, ..scene.remark(text) };
    let (scene, attempt, trail) = (scene.clone(), attempt.clone(), trail.clone());
    Ok(line.open(true).above(move |session| attempt.lines(session, &scene, implicit, &trail)))
}
