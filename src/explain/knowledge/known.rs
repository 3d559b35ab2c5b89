//! Why something is known: the histories that remain, and the steps that ruled the others out.

use std::sync::Arc;

use num_bigint::BigUint;

use super::ruled_out::Sifting;
use super::unknown;
use crate::error::Result;
use crate::explain::situation::{Inquiry, Situation};
use crate::explain::{Node, literal};
use crate::game::{Histories, Observer, Position, Role, brief};
use crate::syntax::{Expr, Formula, Keyword};

/// How many histories a page of the list has.
const LISTED: usize = 10;

/// The lines below a `knows` formula that holds.
pub fn lines(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    formula: &Expr,
) -> Result<Vec<Node>> {
    let Formula::Knows(who, inner) = formula.formula() else { return Ok(Vec::new()) };
    if situation.game().has_perfect_information() {
        let remark =
            situation.remark("everyone sees every move, so all that is true is known".into());
        return Ok(vec![remark, literal::judge(inquiry, situation, inner)?.sentence()]);
    }
    let mut since = situation.position.clone();
    while let Some(parent) = since.parent()
        && parent.probe(&[], &inquiry.control).holds(formula)?
    {
        since = parent.clone();
    }
    let mut knowers = situation.game().knowers().iter().copied();
    match knowers.find(|&role| Some(&situation.role(role)) == who) {
        Some(role) => individual(inquiry, situation, role, inner, &since),
        None => common(inquiry, situation, inner, &since),
    }
}

fn individual(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    role: Role,
    formula: &Expr,
    since: &Position,
) -> Result<Vec<Node>> {
    let name = situation.name(role);
    let mut lines = vec![remaining(inquiry, situation, role, formula)?];
    if since.step() == 0 {
        lines.push(
            situation.remark(format!("{name} has known it from the start, by the rules alone")),
        );
    } else {
        let sifting = Sifting::new(inquiry, situation, since, role, Some(formula))?;
        lines.push(sifting.line(&format!("{name} has known it since ")).open(true));
    }
    let others = situation.position.past().filter(|it| ![0, since.step()].contains(&it.step()));
    let others: Vec<Position> = others.cloned().collect();
    if !others.is_empty() {
        let other = if since.step() == 0 { "" } else { " other" };
        let line = situation.remark(format!("what {name} ruled out in each{other} step"));
        let (situation, formula) = (situation.clone(), formula.clone());
        lines.push(line.above(move |inquiry| {
            steps(inquiry, &situation, others.clone(), role, Some(formula.clone()))
        }));
    }
    Ok(lines)
}

/// What each of some steps ruled out for a role.
pub fn steps(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    positions: Vec<Position>,
    role: Role,
    formula: Option<Expr>,
) -> Result<Vec<Node>> {
    let here = situation.clone();
    situation.list(inquiry, positions, 5, move |inquiry, position, _| {
        Ok(Sifting::new(inquiry, &here, position, role, formula.as_ref())?.line(""))
    })
}

fn remaining(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    role: Role,
    formula: &Expr,
) -> Result<Node> {
    let histories = situation.position.histories(role, &inquiry.control)?;
    let (name, account) = (situation.name(role), literal::judge(inquiry, situation, formula)?);
    let shown = &account.node.text;
    let count = histories.count();
    let text = match u8::try_from(count) {
        Ok(1) => format!("{shown} holds in this history, the only one left to {name}"),
        Ok(2) => format!("{shown} holds in both histories left to {name}"),
        _ => format!("{shown} holds in all {count} histories left to {name}"),
    };
    let line = Node { holds: Some(true), span: account.node.span, ..situation.remark(text) };
    let (situation, formula) = (situation.clone(), formula.clone());
    Ok(line.above(move |_| Ok(listed(&situation, &histories, &formula, role, BigUint::ZERO))))
}

/// A page of a role's histories, each above the proof of the formula there.
fn listed(
    situation: &Arc<Situation>,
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
        let text = format!(
            "{}{}",
            situation.brief(&history),
            if is_actual { ", this history" } else { "" }
        );
        let line = Node { doubter: Some(role), ..situation.remark_on(&history, text) };
        let (situation, formula) = (situation.clone(), formula.clone());
        line.open(is_actual).above(move |inquiry| {
            let there = situation.after(&history, &inquiry.control)?;
            let difference = unknown::difference(&situation, &history, there.position.state());
            let proof = literal::judge(inquiry, &there, &formula)?.sentence();
            Ok(if is_actual { vec![proof] } else { vec![difference, proof] })
        })
    };
    let mut lines: Vec<Node> = indices.map(line).collect();
    if end < *histories.count() {
        let more = situation.remark(format!("{} more", histories.count() - &end));
        let more = Node { is_elsewhere: false, ..more };
        let (situation, histories, formula) =
            (situation.clone(), histories.clone(), formula.clone());
        lines.push(
            more.above(move |_| Ok(listed(&situation, &histories, &formula, role, end.clone()))),
        );
    }
    lines
}

fn common(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    formula: &Expr,
    since: &Position,
) -> Result<Vec<Node>> {
    let count = situation.position.possible(Observer::Common, &inquiry.control)?.histories();
    let reach = match u8::try_from(&count) {
        Ok(1) => "no role doubts that this is the actual history".to_owned(),
        _ => format!("it holds in all {count} histories that a chain of doubts can reach"),
    };
    let when = if since.step() == 0 { "the start".to_owned() } else { brief::step(since) };
    let mut lines = vec![
        literal::judge(inquiry, situation, formula)?.open(false).sentence(),
        situation.remark(reach),
        situation.at(since, &[]).remark(format!("it has been common knowledge since {when}")),
    ];
    for &role in situation.game().knowers() {
        let knows = Keyword::Knows.apply(vec![situation.role(role), formula.clone()]);
        lines.push(literal::holding(inquiry, situation, &knows)?.open(false).sentence());
    }
    Ok(lines)
}
