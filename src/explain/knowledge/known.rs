//! Why something is known: the histories that remain, and the steps that ruled the others out.

use std::sync::Arc;

use num_bigint::BigUint;

use super::ruled_out::Sifting;
use super::unknown;
use crate::error::Result;
use crate::explain::scene::{Scene, Session};
use crate::explain::{Node, brief, literal};
use crate::game::{Histories, Observer, Position, Role};
use crate::syntax::{Expr, Formula, Keyword};

/// How many histories a page of the list has.
const LISTED: usize = 10;

/// The lines below a `knows` formula that holds.
pub fn lines(session: &mut Session, scene: &Arc<Scene>, formula: &Expr) -> Result<Vec<Node>> {
    let Formula::Knows(who, inner) = formula.formula() else { return Ok(Vec::new()) };
    if scene.game().has_perfect_information() {
        let remark = scene.remark("everyone sees every move, so all that is true is known".into());
        return Ok(vec![remark, literal::judge(session, scene, inner)?.sentence()]);
    }
    let mut since = scene.position.clone();
    while let Some(parent) = since.parent()
        && parent.probe(&[], &session.control).holds(formula)?
    {
        since = parent.clone();
    }
    let mut knowers = scene.game().knowers().iter().copied();
    match knowers.find(|&role| Some(&scene.role(role)) == who) {
        Some(role) => individual(session, scene, role, inner, &since),
        None => common(session, scene, inner, &since),
    }
}

fn individual(
    session: &mut Session,
    scene: &Arc<Scene>,
    role: Role,
    formula: &Expr,
    since: &Position,
) -> Result<Vec<Node>> {
    let name = scene.name(role);
    let mut lines = vec![remaining(session, scene, role, formula)?];
    if since.step() == 0 {
        lines.push(scene.remark(format!("{name} has known it from the start, by the rules alone")));
    } else {
        let sifting = Sifting::new(session, scene, since, role, Some(formula))?;
        lines.push(sifting.line(&format!("{name} has known it since ")).open(true));
    }
    let others = scene.past().filter(|it| ![0, since.step()].contains(&it.step()));
    let others: Vec<Position> = others.cloned().collect();
    if !others.is_empty() {
        let other = if since.step() == 0 { "" } else { " other" };
        let line = scene.remark(format!("what {name} ruled out in each{other} step"));
        let (scene, formula) = (scene.clone(), formula.clone());
        lines.push(line.above(move |session| {
            steps(session, &scene, others.clone(), role, Some(formula.clone()))
        }));
    }
    Ok(lines)
}

/// What each of some steps ruled out for a role.
pub fn steps(
    session: &mut Session,
    scene: &Arc<Scene>,
    positions: Vec<Position>,
    role: Role,
    formula: Option<Expr>,
) -> Result<Vec<Node>> {
    let here = scene.clone();
    scene.list(session, positions, 5, move |session, position, _| {
        Ok(Sifting::new(session, &here, position, role, formula.as_ref())?.line(""))
    })
}

fn remaining(
    session: &mut Session,
    scene: &Arc<Scene>,
    role: Role,
    formula: &Expr,
) -> Result<Node> {
    let histories = scene.position.histories(role, &session.control)?;
    let (name, account) = (scene.name(role), literal::judge(session, scene, formula)?);
    let shown = &account.node.text;
    let count = histories.count();
    let text = match u8::try_from(count) {
        Ok(1) => format!("{shown} holds in this history, the only one left to {name}"),
        Ok(2) => format!("{shown} holds in both histories left to {name}"),
        _ => format!("{shown} holds in all {count} histories left to {name}"),
    };
    let line = Node { holds: Some(true), span: account.node.span, ..scene.remark(text) };
    let (scene, formula) = (scene.clone(), formula.clone());
    Ok(line.above(move |_| Ok(listed(&scene, &histories, &formula, role, BigUint::ZERO))))
}

/// A page of a role's histories, each above the proof of the formula there.
fn listed(
    scene: &Arc<Scene>,
    histories: &Histories,
    formula: &Expr,
    role: Role,
    from: BigUint,
) -> Vec<Node> {
    let end = (&from + LISTED).min(histories.count().clone());
    let indices = (0..LISTED).map(|offset| &from + offset).take_while(|index| *index < end);
    let line = |index: BigUint| {
        let history = histories.get(&index).moves;
        let is_actual = index == *histories.actual();
        let text =
            format!("{}{}", scene.brief(&history), if is_actual { ", this history" } else { "" });
        let line = Node { doubter: Some(role), ..scene.remark_on(&history, text) };
        let (scene, formula) = (scene.clone(), formula.clone());
        line.open(is_actual).above(move |session| {
            let there = scene.after(&history, &session.control)?;
            let difference = unknown::difference(&scene, &history, there.position.state());
            let proof = literal::judge(session, &there, &formula)?.sentence();
            Ok(if is_actual { vec![proof] } else { vec![difference, proof] })
        })
    };
    let mut lines: Vec<Node> = indices.map(line).collect();
    if end < *histories.count() {
        let more = scene.remark(format!("{} more", histories.count() - &end));
        let (scene, histories, formula) = (scene.clone(), histories.clone(), formula.clone());
        lines
            .push(more.above(move |_| Ok(listed(&scene, &histories, &formula, role, end.clone()))));
    }
    lines
}

fn common(
    session: &mut Session,
    scene: &Arc<Scene>,
    formula: &Expr,
    since: &Position,
) -> Result<Vec<Node>> {
    let count = scene.position.possible(Observer::Common, &session.control)?.histories();
    let reach = match u8::try_from(&count) {
        Ok(1) => "no role doubts that this is the actual history".to_owned(),
        _ => format!("it holds in all {count} histories that a chain of doubts can reach"),
    };
    let when = if since.step() == 0 { "the start".to_owned() } else { brief::step(since) };
    let mut lines = vec![
        literal::judge(session, scene, formula)?.open(false).sentence(),
        scene.remark(reach),
        scene.at(since, &[]).remark(format!("it has been common knowledge since {when}")),
    ];
    for &role in scene.game().knowers() {
        let knows = Keyword::Knows.apply(vec![scene.role(role), formula.clone()]);
        lines.push(literal::holding(session, scene, &knows)?.open(false).sentence());
    }
    Ok(lines)
}
