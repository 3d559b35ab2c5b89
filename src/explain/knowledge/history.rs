//! Why a role can, or cannot, tell another history from the actual one.

use std::sync::Arc;

use super::{known, unknown};
use crate::error::{Error, Result};
use crate::explain::rulebook::written;
use crate::explain::situation::{Inquiry, Situation};
use crate::explain::{Node, literal, time};
use crate::game::{JointMove, Position, Role, brief};
use crate::syntax::unify::all_of;
use crate::syntax::{Expr, Keyword};

/// How many steps, and how many lines about other roles in one step, show at first.
const STEPS_SHOWN: usize = 4;
const OTHERS_SHOWN: usize = 3;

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
    let pairs = side_by_side(situation, &there);
    let (name, history) = (situation.name(role), situation.brief(other));
    let telling = pairs
        .iter()
        .find(|(here, there)| here.observed_by(role) != there.observed_by(role))
        .cloned();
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
        let steps = steps_alike(inquiry, &situation, role, pairs.clone())?;
        Ok([vec![difference], steps].concat())
    }))
}

/// The positions after each step of two histories, from the first step on.
fn side_by_side(here: &Situation, there: &Situation) -> Vec<(Position, Position)> {
    let pairs = here.position.past().zip(there.position.past()).filter(|(here, _)| here.step() > 0);
    let mut pairs: Vec<_> = pairs.map(|(here, there)| (here.clone(), there.clone())).collect();
    pairs.reverse();
    pairs
}

/// Why a role cannot rule out a history: each step since the two parted looks the same.
pub fn survival(here: &Arc<Situation>, there: &Situation, role: Role) -> Node {
    let mut pairs = side_by_side(here, there);
    let shared = pairs.iter().take_while(|(here, there)| here.moves() == there.moves()).count();
    pairs.drain(..shared);
    let text = format!("{} plays and sees the same there as here", here.name(role));
    let line = here.remark_on(&there.history, text);
    // A doubt within a doubt keeps its reasons folded.
    let line = Node { leads_on: !line.is_elsewhere, is_elsewhere: false, ..line };
    let here = here.clone();
    line.aside().above(move |inquiry| steps_alike(inquiry, &here, role, pairs.clone()))
}

fn steps_alike(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    role: Role,
    pairs: Vec<(Position, Position)>,
) -> Result<Vec<Node>> {
    let here = situation.clone();
    situation.list(inquiry, pairs, STEPS_SHOWN, move |inquiry, (actual, other), _| {
        let line = Node { is_elsewhere: false, ..alike(&here, role, actual, other) };
        let others = others_alike(inquiry, &here, role, actual, other)?;
        Ok(if others.is_empty() {
            line
        } else {
            line.open(true).above(move |_| Ok(others.clone()))
        })
    })
}

/// The other roles whose move depends on what they know, and is the same there all the same.
fn others_alike(
    inquiry: &mut Inquiry,
    situation: &Situation,
    role: Role,
    here: &Position,
    there: &Position,
) -> Result<Vec<Node>> {
    let (game, step) = (situation.game(), situation.leading_to(there));
    let mut lines = Vec::new();
    if here.parent().is_some_and(|before| before.history() == step.history) {
        return Ok(lines);
    }
    let same = game.knowers().iter().filter(|&&it| here.moves()[it] == there.moves()[it]);
    for &other in same.filter(|&&other| other != role) {
        let made = game.expr(there.moves()[other]);
        let legal = Keyword::Legal.apply(vec![step.role(other), made.clone()]);
        let mut is_informed = false;
        for fitted in step.rules.fitting(&legal) {
            let body = all_of(&fitted.conditions);
            is_informed |= step.rules.needs_knowledge(&body) && inquiry.holds(&step, &body)?;
        }
        if !is_informed {
            continue;
        }
        let last = step
            .position
            .past()
            .take_while(|it| it.step() > 0)
            .find(|it| !it.sees(other).is_empty());
        let seen = match last {
            Some(last) => format!("having last seen {}", brief::terms(game, last.sees(other))),
            None => "having seen nothing yet".to_owned(),
        };
        let text = format!("there too, {} plays {}, {seen}", step.name(other), step.show(&made));
        let line = literal::holding(inquiry, &step, &legal)?.open(false).node;
        lines.push(Node { text, ..line });
        lines.extend(late_percept(inquiry, &step, there, other)?);
        if lines.len() >= OTHERS_SHOWN {
            break;
        }
    }
    Ok(lines)
}

/// A percept that a role gets only after its move, about a fact that was there before the move.
fn late_percept(
    inquiry: &mut Inquiry,
    step: &Arc<Situation>,
    after: &Position,
    role: Role,
) -> Result<Option<Node>> {
    let (game, before) = (step.game(), &step.position);
    let Some(earlier) = before.parent() else { return Ok(None) };
    let is_new = |fact: &Expr| !time::is_in_state(earlier, fact);
    for percept in brief::only_in(after.sees(role), before.sees(role)) {
        let sees = Keyword::Sees.apply(vec![step.role(role), game.expr(percept)]);
        for fitted in step.rules.fitting(&sees) {
            let body = all_of(&fitted.conditions);
            if step.rules.needs_move(&body) {
                continue;
            }
            let Some(values) = inquiry.first_answer(step, &body)? else { continue };
            let body = values.fill(&body);
            let reads = body.literals().filter(|it| it.is_positive()).map(|it| it.expr);
            let mut reads = reads.filter(|it| it.is_keyword(Keyword::True) && it.is_ground());
            if let Some(read) = reads.find(|it| is_new(&it.args[0])) {
                let text = format!(
                    "there, {} sees {} only after this move: {} reads `true`, which is the state \
                     before the step, so the percept comes one step late",
                    step.name(role),
                    game.show(percept),
                    step.rules.title(fitted.rule),
                );
                return Ok(Some(Node { span: written(read.span), ..step.remark(text) }));
            }
        }
    }
    Ok(None)
}

fn actual(situation: &Arc<Situation>, role: Role) -> Node {
    let steps: Vec<Position> =
        situation.position.past().filter(|it| it.step() > 0).cloned().collect();
    if steps.is_empty() || situation.game().has_perfect_information() {
        return situation.remark("this is the actual history, and nobody doubts it".to_owned());
    }
    let text =
        format!("this is the actual history; what {} ruled out on the way:", situation.name(role));
    let (line, situation) = (situation.remark(text), situation.clone());
    line.above(move |inquiry| known::steps(inquiry, &situation, steps.clone(), role, None))
}

fn alike(situation: &Situation, role: Role, here: &Position, there: &Position) -> Node {
    let game = situation.game();
    let moves = match here.moves() == there.moves() {
        true => String::new(),
        false => format!(" here, [{}] there", brief::joint_move(game, there.moves())),
    };
    let seen = match here.sees(role) {
        [] => "nothing".to_owned(),
        percepts => brief::terms(game, percepts),
    };
    let (name, own) = (situation.name(role), game.show(here.moves()[role]));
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
    if here.observed_by(role).0 != there.observed_by(role).0 {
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
