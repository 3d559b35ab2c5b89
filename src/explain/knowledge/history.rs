//! Why a role can, or cannot, tell another history from the actual one.

use std::sync::Arc;

use super::{known, unknown};
use crate::error::{Error, Result};
use crate::explain::situation::{Inquiry, Situation};
use crate::explain::{Node, brief, literal};
use crate::game::{JointMove, Position, Role, Term};
use crate::syntax::Keyword;

pub fn line(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    role: Role,
    other: &[JointMove],
) -> Result<Node> {
    if other.len() != situation.history.len() {
        return Err(Error::Invalid("only histories of the same length can look alike".into()));
    }
    if other == situation.history {
        return Ok(actual(situation, role));
    }
    let there = situation.after(other, &inquiry.control)?;
    let pairs = situation.past().zip(there.past()).filter(|(here, _)| here.step() > 0);
    let mut pairs: Vec<_> = pairs.map(|(here, there)| (here.clone(), there.clone())).collect();
    pairs.reverse();
    let (name, history) = (situation.name(role), situation.brief(other));
    let telling = pairs.iter().find(|(here, there)| view(here, role) != view(there, role)).cloned();
    let situation = situation.clone();
    if let Some((here, there)) = telling {
        let text = format!("{name} ruled out {history} in step {}", here.step());
        let line = Node { holds: Some(false), ..situation.remark_on(other, text) };
        return Ok(line.above(move |inquiry| apart(inquiry, &situation, role, &here, &there)));
    }
    let text = format!("{name} cannot rule out {history}");
    let line = Node { holds: Some(true), doubter: Some(role), ..situation.remark_on(other, text) };
    Ok(line.above(move |inquiry| {
        let difference = unknown::difference(&situation, &there.history, there.position.state());
        let here = situation.clone();
        let steps = situation.list(inquiry, pairs.clone(), 10, move |_, (actual, other), _| {
            Ok(alike(&here, role, actual, other))
        })?;
        Ok([vec![difference], steps].concat())
    }))
}

fn actual(situation: &Arc<Situation>, role: Role) -> Node {
    let steps: Vec<Position> = situation.past().filter(|it| it.step() > 0).cloned().collect();
    if steps.is_empty() || situation.game().has_perfect_information() {
        return situation.remark("this is the actual history, and nobody doubts it".to_owned());
    }
    let text =
        format!("this is the actual history; what {} ruled out on the way:", situation.name(role));
    let (line, situation) = (situation.remark(text), situation.clone());
    line.above(move |inquiry| known::steps(inquiry, &situation, steps.clone(), role, None))
}

/// The moves that a role sees of the step that led to a position, and its percepts.
fn view(position: &Position, role: Role) -> (&[Term], &[Term]) {
    let seen = match position.game().has_perfect_information() {
        true => position.moves(),
        false => &position.moves()[role..=role],
    };
    (seen, position.sees(role))
}

fn alike(situation: &Situation, role: Role, here: &Position, there: &Position) -> Node {
    let game = situation.game();
    let moves = match here.moves() == there.moves() {
        true => String::new(),
        false => format!(" or [{}]", brief::joint_move(game, there.moves())),
    };
    let seen = match here.sees(role) {
        [] => "nothing".to_owned(),
        percepts => brief::terms(game, percepts),
    };
    let (name, own) = (situation.name(role), brief::term(game, here.moves()[role]));
    let text = format!("{}{moves}: in both, {name} plays {own} and sees {seen}", brief::step(here));
    situation.remark_on(&there.history(), text)
}

fn apart(
    inquiry: &mut Inquiry,
    situation: &Situation,
    role: Role,
    here: &Position,
    there: &Position,
) -> Result<Vec<Node>> {
    let game = situation.game();
    if view(here, role).0 != view(there, role).0 {
        let [made, other] = [here, there].map(|it| brief::joint_move(game, it.moves()));
        let how =
            if game.has_perfect_information() { "sees every move" } else { "knows its own move" };
        let text = format!(
            "{} {how}, and the step is [{made}] here but [{other}] there",
            situation.name(role)
        );
        return Ok(vec![situation.remark_on(&there.history(), text)]);
    }
    let percepts = [
        brief::only_in(here.sees(role), there.sees(role)),
        brief::only_in(there.sees(role), here.sees(role)),
    ];
    let mut lines = Vec::new();
    for &percept in percepts.iter().flatten() {
        let sees = Keyword::Sees.apply(vec![situation.role(role), game.expr(percept)]);
        for (position, opening) in [(here, "here,"), (there, "there,")] {
            let account = literal::judge(inquiry, &situation.leading_to(position), &sees)?;
            lines.push(account.open(lines.len() < 2).sentence_after(opening));
        }
    }
    Ok(lines)
}
