//! Why a fact is in the state or not: the step that put it there, and the one that dropped it.

mod absent;

use std::sync::Arc;

pub use absent::{absent, loss};
use rustc_hash::FxHashSet;

use super::Node;
use super::cause::{self, Blame, Penalty};
use super::literal::{self, Account, Trail};
use super::situation::{Inquiry, Situation};
use super::tree::Standing;
use crate::error::Result;
use crate::game::{Position, brief};
use crate::syntax::unify::fit;
use crate::syntax::{Expr, Keyword, Signature};

/// How many steps are weighed at once, the latest first.
const STEPS_WEIGHED: usize = 40;

/// The facts of a state, or only those of one name.
fn facts(position: &Position, name: Option<Signature>) -> impl Iterator<Item = Expr> {
    let (game, state) = (position.game(), position.state());
    let all = state.iter().map(move |&term| game.expr(term));
    all.filter(move |fact| name.is_none_or(|name| fact.signature() == name))
}

fn first_match(position: &Position, pattern: &Expr) -> Option<Expr> {
    facts(position, None).find(|fact| fit(pattern, fact, &[]).is_some())
}

pub fn is_in_state(position: &Position, pattern: &Expr) -> bool {
    match pattern.is_ground().then(|| position.game().term(pattern)) {
        Some(term) => term.is_ok_and(|term| position.state().contains(&term)),
        None => first_match(position, pattern).is_some(),
    }
}

fn wrap(keyword: Keyword, fact: &Expr) -> Expr {
    keyword.apply(vec![fact.clone()])
}

/// Whether the other arguments settle this one in all the facts, as a square settles its piece.
fn is_settled(facts: &[Expr], argument: usize) -> bool {
    let mut seen = FxHashSet::default();
    facts.iter().all(|fact| seen.insert((&fact.args[..argument], &fact.args[argument + 1..])))
}

/// The fact that stands in the place of a missing one, such as the piece on a square.
pub fn rival(position: &Position, pattern: &Expr) -> Option<Expr> {
    let namesakes: Vec<Expr> = facts(position, Some(pattern.signature())).collect();
    let arguments = (0..pattern.args.len()).rev().filter(|&at| !pattern.args[at].is_variable);
    arguments.filter(|&at| is_settled(&namesakes, at)).find_map(|at| {
        let mut open = pattern.clone();
        open.args[at] = Expr::variable("?");
        let mut fitting = namesakes.iter().filter(|fact| fit(&open, fact, &[]).is_some());
        fitting.next().filter(|_| fitting.next().is_none()).cloned()
    })
}

/// The line for `init` if `position` is the initial one, and else for `next` in the step to it.
fn origin(
    inquiry: &mut Inquiry,
    situation: &Situation,
    position: &Position,
    fact: &Expr,
    holds: bool,
) -> Result<Node> {
    let (then, keyword, when) = match position.step() {
        0 => (situation.at_start(position), Keyword::Init, "at the start,".to_owned()),
        _ => (
            situation.leading_to(position),
            Keyword::Next,
            format!("in {},", brief::step(position)),
        ),
    };
    let account = match holds {
        true => literal::holding(inquiry, &then, &wrap(keyword, fact))?,
        false => literal::failing(inquiry, &then, &wrap(keyword, fact), &Trail::default())?,
    };
    let toll = cause::OTHER_STEP + unrelatedness(position, fact);
    Ok(Node { toll: Some(toll), part: Standing::Alternative, ..account.sentence_after(&when) })
}

/// How many of a fact's arguments, up to two, the moves of a step do not mention.
fn unrelatedness(position: &Position, fact: &Expr) -> Penalty {
    let game = position.game();
    let moves: Vec<Expr> = position.moves().iter().map(|&term| game.expr(term)).collect();
    let mut mentioned = FxHashSet::default();
    moves.iter().for_each(|made| made.walk(&mut |part| _ = mentioned.insert(part)));
    let missing = fact.args.iter().filter(|it| it.is_ground() && !mentioned.contains(it));
    missing.count().min(2) as Penalty
}

/// The lines for several steps, in all of which the fact came, or in none.
fn origins(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    positions: Vec<Position>,
    fact: &Expr,
    holds: bool,
) -> Result<Vec<Node>> {
    let (here, fact) = (situation.clone(), fact.clone());
    situation.list(inquiry, positions, STEPS_WEIGHED, move |inquiry, position, index| {
        Ok(origin(inquiry, &here, position, &fact, holds)?.open(index == 0))
    })
}

pub fn present(situation: &Arc<Situation>, account: Account, fact: &Expr) -> Account {
    let lasting = situation.position.past().take_while(|position| is_in_state(position, fact));
    let since = lasting.last().unwrap_or(&situation.position).clone();
    let when = match since.step() {
        0 => "from the start".to_owned(),
        step => format!("since step {step}"),
    };
    let shown = situation.show(fact);
    let account = account.saying(format!("has been in the state {when}")).open(false);
    let mut account = match outlived(situation, &since, fact) {
        Some((step, heir)) => {
            let text =
                format!("step {step} kept {shown} although it added {}", situation.show(&heir));
            account.because(Blame::Oddity, cause::FRAME, text)
        }
        None => {
            account.because(Blame::Circumstance, cause::STATE, format!("the state has {shown}"))
        }
    };
    account.node.opens_as_cause = since.step() > 0 || situation.position.step() > 0;
    let (situation, fact) = (situation.clone(), fact.clone());
    account.above(move |inquiry| {
        let first = origin(inquiry, &situation, &since, &fact, true)?;
        let mut lines =
            vec![Node { toll: Some(cause::TURNING_STEP), part: Standing::Reason, ..first }];
        let later = situation.position.past().take_while(|position| position.step() > since.step());
        let later: Vec<Position> = later.cloned().collect();
        if let Some(last) = later.first() {
            let rule = origin(inquiry, &situation, last, &fact, true)?.rule;
            let by = rule.map(|rule| situation.rules.place(rule)).unwrap_or_default();
            let text = match later.len() {
                1 => format!("step {} kept it, by {by}", last.step()),
                _ => format!(
                    "steps {} to {} kept it, the last by {by}",
                    since.step() + 1,
                    last.step()
                ),
            };
            let kept = Node { toll: Some(0), span: rule, ..situation.remark(text) };
            let (situation, fact) = (situation.clone(), fact.clone());
            lines.push(kept.above(move |it| origins(it, &situation, later.clone(), &fact, true)));
        }
        Ok(lines)
    })
}

/// The step that put a second value beside a fact's, where each place had only one until then.
fn outlived(situation: &Situation, since: &Position, fact: &Expr) -> Option<(usize, Expr)> {
    /// Fewer facts may have one value each by chance.
    const EVIDENCE: usize = 3;
    let last = fact.args.len().checked_sub(1).filter(|&last| last > 0)?;
    let namesakes = |position| facts(position, Some(fact.signature())).collect::<Vec<_>>();
    let is_heir = |it: &Expr| it != fact && it.args[..last] == fact.args[..last];
    let heir = namesakes(&situation.position).into_iter().find(is_heir)?;
    let came =
        situation.position.past().take_while(|position| is_in_state(position, &heir)).last()?;
    let before = namesakes(came.parent().filter(|_| came.step() > since.step())?);
    (before.len() >= EVIDENCE && is_settled(&before, last)).then(|| (came.step(), heir))
}
