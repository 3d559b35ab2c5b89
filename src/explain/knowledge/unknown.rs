//! Why something is not known: a history that cannot be ruled out, or a shortest chain of them.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::explain::literal::{self, Account, Trail};
use crate::explain::scene::{Scene, Session};
use crate::explain::unify::{binds, fit};
use crate::explain::{Node, brief};
use crate::game::{JointMove, Observer, Role, Term, World};
use crate::syntax::{Expr, Formula};

/// The lines below a `knows` formula that fails.
pub fn lines(session: &mut Session, scene: &Arc<Scene>, formula: &Expr) -> Result<Vec<Node>> {
    let Formula::Knows(who, inner) = formula.formula() else { return Ok(Vec::new()) };
    let game = scene.game();
    let mut knower = None;
    if let Some(who) = who {
        let named = |&role: &Role| Some((role, fit(&scene.role(role), who, &[])?));
        let meant: Vec<_> = game.knowers().iter().filter_map(named).collect();
        if meant.is_empty() {
            let reason = match game.random().is_some_and(|role| scene.role(role) == *who) {
                true => "is chance, not a knower; --random-knows makes it one",
                false => "is not a role",
            };
            return Ok(vec![scene.remark(format!("{} {reason}", scene.show(who)))]);
        }
        if !who.is_ground() {
            return each(session, scene, meant.iter().map(|it| it.1.fill(formula)).collect());
        }
        knower = Some(meant[0].0);
    }
    // What is known is true, so only the instances that hold here could be known.
    let candidates: Vec<_> = session.answers(scene, inner)?.collect();
    match candidates.as_slice() {
        [] => {
            let account = literal::failing(session, scene, inner, &Trail::new())?;
            Ok(vec![account.sentence_after("only what is true can be known, and")])
        }
        [only] => {
            let mut lines = Vec::new();
            let instance = only.fill(inner);
            if !binds(inner).is_empty() {
                let account = literal::holding(session, scene, &instance)?.open(false);
                let text = format!("the only instance that holds here is {}", account.node.text);
                lines.push(Node { text, ..account.node });
            }
            match knower {
                Some(role) => lines.push(doubt(session, scene, role, &instance)?),
                None => lines.extend(chain(session, scene, &instance)?),
            }
            Ok(lines)
        }
        several => each(session, scene, several.iter().map(|it| it.fill(formula)).collect()),
    }
}

fn each(session: &mut Session, scene: &Arc<Scene>, instances: Vec<Expr>) -> Result<Vec<Node>> {
    let here = scene.clone();
    scene.list(session, instances, 8, move |session, instance, index| {
        Ok(literal::failing(session, &here, instance, &Trail::new())?.open(index == 0).sentence())
    })
}

fn no_witness(scene: &Scene, formula: &Expr) -> Error {
    Error::Invalid(format!("no history was found in which {} fails", scene.show(formula)))
}

fn doubt(session: &mut Session, scene: &Arc<Scene>, role: Role, formula: &Expr) -> Result<Node> {
    let control = &session.control;
    let possible = scene.position.possible(Observer::Role(role), control)?;
    let [_, failing] = possible.split(formula, control)?;
    let world = failing.nearest(control)?.ok_or_else(|| no_witness(scene, formula))?;
    Ok(witness(scene, "", role, world.history, formula))
}

fn chain(session: &mut Session, scene: &Arc<Scene>, formula: &Expr) -> Result<Vec<Node>> {
    let links = scene.position.chain_of_doubts(formula, &session.control)?;
    let last = links.len().checked_sub(1).ok_or_else(|| no_witness(scene, formula))?;
    let line = |(index, (role, World { history, state, .. })): (usize, &(Role, World))| {
        let opening = if index == 0 { "" } else { "there, " };
        if index == last {
            return witness(scene, opening, *role, history.clone(), formula);
        }
        let text =
            format!("{opening}{} cannot rule out {}", scene.name(*role), scene.brief(history));
        let difference = difference(scene, history, state);
        let line = Node { doubter: Some(*role), ..scene.remark_on(history, text) };
        line.above(move |_| Ok(vec![difference.clone()]))
    };
    let length = brief::count(links.len(), "link", "links");
    let heading = scene.remark(format!("a shortest chain of doubts that undoes it has {length}:"));
    Ok([heading].into_iter().chain(links.iter().enumerate().map(line)).collect())
}

/// How the state at the end of another history differs from the scene's.
pub fn difference(scene: &Scene, history: &[JointMove], state: &[Term]) -> Node {
    let (game, here) = (scene.game(), scene.position.state());
    let (extra, lacking) = (brief::only_in(state, here), brief::only_in(here, state));
    let (has, lacks) = (brief::terms(game, &extra), brief::terms(game, &lacking));
    let text = match (extra.is_empty(), lacking.is_empty()) {
        (true, true) => "the state there is the same, but not the way to it".to_owned(),
        (true, false) => format!("the state there lacks {lacks}"),
        (false, true) => format!("the state there also has {has}"),
        (false, false) => format!("the state there has {has} instead of {lacks}"),
    };
    scene.remark_on(history, text)
}

/// `ann cannot rule out …, where F fails`, above the difference and the reasons.
fn witness(
    scene: &Arc<Scene>,
    opening: &str,
    role: Role,
    history: Vec<JointMove>,
    formula: &Expr,
) -> Node {
    let outcome = match formula.formula() {
        Formula::Not(inner) => format!("{} holds", scene.show(inner)),
        _ => format!("{} fails", scene.show(formula)),
    };
    let (name, brief) = (scene.name(role), scene.brief(&history));
    let text = format!("{opening}{name} cannot rule out {brief}, where {outcome}");
    let Node { holds, formula: claim, span, .. } = Account::new(scene, formula, false).node;
    let line = Node {
        holds,
        formula: claim,
        span,
        doubter: Some(role),
        ..scene.remark_on(&history, text)
    };
    let (scene, formula) = (scene.clone(), formula.clone());
    line.open(true).above(move |session| {
        let there = scene.after(&history, &session.control)?;
        let mut lines = vec![difference(&scene, &history, there.position.state())];
        match literal::failing(session, &there, &formula, &Trail::new())? {
            Account { node, says: None } => lines.extend(node.lines_below(session)?),
            account => lines.push(account.sentence()),
        }
        Ok(lines)
    })
}
