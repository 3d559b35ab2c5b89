//! Why a fact is in the state or not: the step that put it there, and the one that dropped it.

mod absent;

use std::sync::Arc;

pub use absent::absent;

use super::literal::{self, Account};
use super::situation::{Inquiry, Situation};
use super::unify::fit;
use super::{Node, brief};
use crate::error::Result;
use crate::game::Position;
use crate::syntax::{Expr, Keyword};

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

fn wrap(keyword: Keyword, fact: &Expr) -> Expr {
    keyword.apply(vec![fact.clone()])
}

/// The line for `init` if `position` is the initial one, and else for `next` in the step to it.
fn origin(
    inquiry: &mut Inquiry,
    situation: &Situation,
    position: &Position,
    fact: &Expr,
) -> Result<Node> {
    let (then, keyword, when) = match position.step() {
        0 => (situation.at(position, &[]), Keyword::Init, "at the start,".to_owned()),
        _ => (
            situation.leading_to(position),
            Keyword::Next,
            format!("in {},", brief::step(position)),
        ),
    };
    Ok(literal::judge(inquiry, &then, &wrap(keyword, fact))?.sentence_after(&when))
}

pub fn present(situation: &Arc<Situation>, account: Account, fact: &Expr) -> Account {
    let lasting = situation.past().take_while(|position| is_in_state(position, fact));
    let since = lasting.last().unwrap_or(&situation.position).clone();
    let says = match since.step() {
        0 => "has been in the state from the start".to_owned(),
        step => format!("has been in the state since step {step}"),
    };
    let (situation, fact) = (situation.clone(), fact.clone());
    account.saying(says).open(false).above(move |inquiry| {
        let mut lines = vec![origin(inquiry, &situation, &since, &fact)?];
        let later = situation.past().take_while(|position| position.step() > since.step());
        let later: Vec<Position> = later.cloned().collect();
        if !later.is_empty() {
            let text = match later.as_slice() {
                [only] => format!("step {} kept it", only.step()),
                _ => format!("steps {} to {} kept it", since.step() + 1, situation.position.step()),
            };
            let (situation, fact) = (situation.clone(), fact.clone());
            let kept = situation.remark(text);
            lines.push(
                kept.above(move |inquiry| origins(inquiry, &situation, later.clone(), &fact)),
            );
        }
        Ok(lines)
    })
}

/// The lines for several steps, of which the first is unfolded.
fn origins(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    positions: Vec<Position>,
    fact: &Expr,
) -> Result<Vec<Node>> {
    let (here, fact) = (situation.clone(), fact.clone());
    situation.list(inquiry, positions, 5, move |inquiry, position, index| {
        Ok(origin(inquiry, &here, position, &fact)?.open(index == 0))
    })
}
