//! Why a role can, or cannot, tell another history from the actual one.

use std::sync::Arc;

use super::{known, unknown};
use crate::error::{Error, Result};
use crate::explain::scene::{Scene, Session};
use crate::explain::{Node, brief, literal};
use crate::game::{JointMove, Position, Role, Term};
use crate::syntax::Keyword;

pub fn line(
    session: &mut Session,
    scene: &Arc<Scene>,
    role: Role,
    other: &[JointMove],
) -> Result<Node> {
    if other.len() != scene.history.len() {
        return Err(Error::Invalid("only histories of the same length can look alike".into()));
    }
    if other == scene.history {
        return Ok(actual(scene, role));
    }
    let there = scene.after(other, &session.control)?;
    let pairs = scene.past().zip(there.past()).filter(|(here, _)| here.step() > 0);
    let mut pairs: Vec<_> = pairs.map(|(here, there)| (here.clone(), there.clone())).collect();
    pairs.reverse();
    let (name, history) = (scene.name(role), scene.brief(other));
    let telling = pairs.iter().find(|(here, there)| view(here, role) != view(there, role)).cloned();
    let scene = scene.clone();
    if let Some((here, there)) = telling {
        let text = format!("{name} ruled out {history} in step {}", here.step());
        let line = Node { holds: Some(false), ..scene.remark_on(other, text) };
        return Ok(line.above(move |session| apart(session, &scene, role, &here, &there)));
    }
    let text = format!("{name} cannot rule out {history}");
    let line = Node { holds: Some(true), doubter: Some(role), ..scene.remark_on(other, text) };
    Ok(line.above(move |session| {
        let difference = unknown::difference(&scene, &there.history, there.position.state());
        let here = scene.clone();
        let steps = scene.list(session, pairs.clone(), 10, move |_, (actual, other), _| {
            Ok(alike(&here, role, actual, other))
        })?;
        Ok([vec![difference], steps].concat())
    }))
}

fn actual(scene: &Arc<Scene>, role: Role) -> Node {
    let steps: Vec<Position> = scene.past().filter(|it| it.step() > 0).cloned().collect();
    if steps.is_empty() || scene.game().has_perfect_information() {
        return scene.remark("this is the actual history, and nobody doubts it".to_owned());
    }
    let text =
        format!("this is the actual history; what {} ruled out on the way:", scene.name(role));
    let (line, scene) = (scene.remark(text), scene.clone());
    line.above(move |session| known::steps(session, &scene, steps.clone(), role, None))
}

/// The moves that a role sees of the step that led to a position, and its percepts.
fn view(position: &Position, role: Role) -> (&[Term], &[Term]) {
    let seen = match position.game().has_perfect_information() {
        true => position.moves(),
        false => &position.moves()[role..=role],
    };
    (seen, position.sees(role))
}

fn alike(scene: &Scene, role: Role, here: &Position, there: &Position) -> Node {
    let game = scene.game();
    let moves = match here.moves() == there.moves() {
        true => String::new(),
        false => format!(" or [{}]", brief::joint_move(game, there.moves())),
    };
    let seen = match here.sees(role) {
        [] => "nothing".to_owned(),
        percepts => brief::terms(game, percepts),
    };
    let (name, own) = (scene.name(role), brief::term(game, here.moves()[role]));
    let text = format!("{}{moves}: in both, {name} plays {own} and sees {seen}", brief::step(here));
    scene.remark_on(&there.history(), text)
}

fn apart(
    session: &mut Session,
    scene: &Scene,
    role: Role,
    here: &Position,
    there: &Position,
) -> Result<Vec<Node>> {
    let game = scene.game();
    if view(here, role).0 != view(there, role).0 {
        let [made, other] = [here, there].map(|it| brief::joint_move(game, it.moves()));
        let how =
            if game.has_perfect_information() { "sees every move" } else { "knows its own move" };
        let text = format!(
            "{} {how}, and the step is [{made}] here but [{other}] there",
            scene.name(role)
        );
        return Ok(vec![scene.remark_on(&there.history(), text)]);
    }
    let percepts = [
        brief::only_in(here.sees(role), there.sees(role)),
        brief::only_in(there.sees(role), here.sees(role)),
    ];
    let mut lines = Vec::new();
    for &percept in percepts.iter().flatten() {
        let sees = Keyword::Sees.apply(vec![scene.role(role), game.expr(percept)]);
        for (position, opening) in [(here, "here,"), (there, "there,")] {
            let account = literal::judge(session, &scene.leading_to(position), &sees)?;
            lines.push(account.open(lines.len() < 2).sentence_after(opening));
        }
    }
    Ok(lines)
}
