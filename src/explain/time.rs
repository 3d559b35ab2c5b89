//! Why a fact is in the state or not: the step that put it there, and the one that dropped it.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::attempt::{Attempt, Verdict};
use super::literal::{self, Account};
use super::rulebook::Fitted;
use super::scene::{Scene, Session};
use super::unify::fit;
use super::{Node, brief, nearest};
use crate::error::{Error, Result};
use crate::game::Position;
use crate::syntax::Expr;

/// How many steps are compared for how nearly they added a fact.
const STEPS_WEIGHED: usize = 40;

fn facts(position: &Position) -> impl Iterator<Item = Expr> {
    position.state().iter().map(|&term| position.game().expr(term))
}

fn first_match(position: &Position, pattern: &Expr) -> Option<Expr> {
    facts(position).find(|fact| fit(pattern, fact, &[]).is_some())
}

pub fn is_in_state(position: &Position, pattern: &Expr) -> bool {
    match position.game().term(pattern) {
        Ok(term) => position.state().contains(&term),
        Err(_) => first_match(position, pattern).is_some(),
    }
}

fn wrap(keyword: &str, fact: &Expr) -> Expr {
    Expr::apply(keyword, vec![fact.clone()])
}

/// The line for `init` if `position` is the initial one, and else for `next` in the step to it.
fn origin(session: &mut Session, scene: &Scene, position: &Position, fact: &Expr) -> Result<Node> {
    let (then, keyword, when) = match position.step() {
        0 => (scene.at(position, &[]), "init", "at the start,".to_owned()),
        _ => (scene.leading_to(position), "next", format!("in {},", brief::step(position))),
    };
    Ok(literal::judge(session, &then, &wrap(keyword, fact))?.sentence_after(&when))
}

pub fn present(scene: &Arc<Scene>, account: Account, fact: &Expr) -> Account {
    let lasting = scene.past().take_while(|position| is_in_state(position, fact));
    let since = lasting.last().unwrap_or(&scene.position).clone();
    let says = match since.step() {
        0 => "has been in the state from the start".to_owned(),
        step => format!("has been in the state since step {step}"),
    };
    let (scene, fact) = (scene.clone(), fact.clone());
    account.saying(says).open(false).above(move |session| {
        let mut lines = vec![origin(session, &scene, &since, &fact)?];
        let later = scene.past().take_while(|position| position.step() > since.step());
        let later: Vec<Position> = later.cloned().collect();
        if !later.is_empty() {
            let text = match later.as_slice() {
                [only] => format!("step {} kept it", only.step()),
                _ => format!("steps {} to {} kept it", since.step() + 1, scene.position.step()),
            };
            let (scene, fact) = (scene.clone(), fact.clone());
            let kept = scene.remark(text);
            lines.push(kept.above(move |session| origins(session, &scene, later.clone(), &fact)));
        }
        Ok(lines)
    })
}

/// The lines for several steps, of which the first is unfolded.
fn origins(
    session: &mut Session,
    scene: &Arc<Scene>,
    positions: Vec<Position>,
    fact: &Expr,
) -> Result<Vec<Node>> {
    let (here, fact) = (scene.clone(), fact.clone());
    scene.list(session, positions, 5, move |session, position, index| {
        Ok(origin(session, &here, position, &fact)?.open(index == 0))
    })
}

pub fn absent(scene: &Arc<Scene>, account: Account, pattern: &Expr) -> Account {
    let first_without = scene.past().take_while(|it| !is_in_state(it, pattern)).last();
    let lost = first_without
        .and_then(|after| Some((after.clone(), first_match(after.parent()?, pattern)?)));
    match lost {
        Some((after, fact)) => dropped(scene, account, after, fact),
        None => never(scene, account, pattern),
    }
}

fn dropped(scene: &Arc<Scene>, account: Account, after: Position, fact: Expr) -> Account {
    let (game, step) = (scene.game(), after.step());
    let before = after.parent().map_or(&[][..], Position::state);
    let added = brief::only_in(after.state(), before).into_iter().map(|term| game.expr(term));
    let heirs: Vec<Expr> = added.filter(|it| is_variation(it, &fact)).collect();
    let heir = nearest::nearest(&fact, heirs.iter()).first().map(|heir| scene.show(heir));
    let has_frame = scene.rules.fitting(&wrap("next", &fact)).any(|it| scene.rules.may_keep(&it));
    let is_forgotten = !has_frame && heir.is_none();
    let it = match &account.node.formula {
        Some(formula) if !formula.is_ground() => scene.show(&fact),
        _ => "it".to_owned(),
    };
    let says = match heir {
        Some(heir) => format!("is gone: step {step} replaced {it} with {heir}"),
        None => format!("is gone: step {step} dropped {it}"),
    };
    let scene = scene.clone();
    account.saying(says).open(is_forgotten).above(move |session| {
        let mut lines = Vec::new();
        if !has_frame {
            let (next, now) = (scene.show(&wrap("next", &fact)), scene.show(&wrap("true", &fact)));
            let text = format!("no frame rule keeps it: no rule gives {next} from {now}");
            lines.push(scene.leading_to(&after).remark(text));
        }
        lines.push(origin(session, &scene, &after, &fact)?.open(!is_forgotten));
        Ok(lines)
    })
}

/// Whether two facts differ in one argument only.
fn is_variation(left: &Expr, right: &Expr) -> bool {
    left.signature() == right.signature()
        && left.args.iter().zip(&right.args).filter(|(left, right)| left != right).count() == 1
}

fn never(scene: &Arc<Scene>, account: Account, pattern: &Expr) -> Account {
    let is_set = |keyword| scene.rules.fitting(&wrap(keyword, pattern)).next().is_some();
    let can_be_set = is_set("init") || is_set("next");
    let says = match scene.position.step() {
        _ if !can_be_set => "can never be in the state: no init or next fits it",
        0 => "is not in the initial state",
        _ => "has never been in the state",
    };
    let (scene, pattern) = (scene.clone(), pattern.clone());
    account.saying(says).open(!can_be_set).above(move |session| {
        let state: Vec<Expr> = facts(&scene.position).collect();
        let related = state.iter().filter(|it| nearest::is_slip(it.name, pattern.name));
        let near = nearest::nearest(&pattern, related);
        let past = match can_be_set {
            true => nearest_steps(session, &scene, &pattern, near.first().copied())?,
            false => vec![scene.position.clone()],
        };
        let mut lines = Vec::new();
        if !near.is_empty() {
            let near = brief::list(near.into_iter().map(|fact| scene.show(fact)));
            lines.push(scene.remark(format!("nearest in the state: {near}")));
        }

        lines.extend(origins(session, &scene, past, &pattern)?);
        Ok(lines)
    })
}

/// The positions so far: first those whose step came nearest to adding the fact, and of those the latest.
fn nearest_steps(
    session: &mut Session,
    scene: &Arc<Scene>,
    pattern: &Expr,
    similar: Option<&Expr>,
) -> Result<Vec<Position>> {
    let mut adders: Vec<Fitted> = scene.rules.fitting(&wrap("next", pattern)).collect();
    adders.retain(|it| !scene.rules.only_keeps(it));
    let mut past: Vec<Position> = scene.past().cloned().collect();
    let lasted = |fact| past.iter().take_while(|position| is_in_state(position, fact)).count();
    let lasted = similar.map_or(0, lasted);
    let mut progress = FxHashMap::default();
    for (age, position) in past.iter().enumerate().filter(|(_, it)| it.step() > 0) {
        if age < STEPS_WEIGHED || age + 1 == lasted {
            let then = scene.leading_to(position);
            progress.insert(position.step(), conditions_met(session, &then, &adders)?);
        }
    }
    if progress.values().min() != progress.values().max() {
        past.sort_by_key(|position| Reverse(progress.get(&position.step())));
    } else if lasted > 0 {
        // The rules do not tell the steps apart, so the one that set the most similar fact is likeliest.
        past[..lasted].rotate_right(1);
    }
    Ok(past)
}

/// The most conditions that hold in any one of the rules.
fn conditions_met(session: &mut Session, scene: &Arc<Scene>, rules: &[Fitted]) -> Result<usize> {
    let mut most = 0;
    for rule in rules {
        match Attempt::of(session, scene, &rule.conditions) {
            Ok(attempt) => most = most.max(attempt.count(Verdict::Held)),
            Err(Error::Invalid(_) | Error::Limit { .. }) => {}
            Err(error) => return Err(error),
        }
    }
    Ok(most)
}
