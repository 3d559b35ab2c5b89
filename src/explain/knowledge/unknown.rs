//! Why something is not known: a history that cannot be ruled out, or a shortest chain of them.

use std::sync::Arc;

use super::history;
use crate::check::scope::binds;
use crate::error::{Error, Result};
use crate::explain::Node;
use crate::explain::literal::{self, Account, Trail};
use crate::explain::situation::{Inquiry, Situation};
use crate::game::{JointMove, Observer, Role, Term, World, brief};
use crate::syntax::unify::fit;
use crate::syntax::{Expr, Formula};
use crate::wording::counted;

/// The lines below a `knows` formula that fails.
pub fn lines(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    formula: &Expr,
) -> Result<Vec<Node>> {
    let Formula::Knows(who, inner) = formula.formula() else { return Ok(Vec::new()) };
    let game = situation.game();
    let mut knower = None;
    if let Some(who) = who {
        let named = |&role: &Role| Some((role, fit(&situation.role(role), who, &[])?));
        let meant: Vec<_> = game.knowers().iter().filter_map(named).collect();
        if meant.is_empty() {
            let reason = match game.random().is_some_and(|role| situation.role(role) == *who) {
                true => "is chance, not a knower; --random-knows makes it one",
                false => "is not a role",
            };
            return Ok(vec![situation.remark(format!("{} {reason}", situation.show(who)))]);
        }
        if !who.is_ground() {
            return each(inquiry, situation, meant.iter().map(|it| it.1.fill(formula)).collect());
        }
        knower = Some(meant[0].0);
    }
    // What is known is true, so only the instances that hold here could be known.
    let candidates: Vec<_> = inquiry.answers(situation, inner)?.collect();
    match candidates.as_slice() {
        [] => {
            let account = literal::failing(inquiry, situation, inner, &Trail::default())?;
            let doubt = Some(format!("{} is not even true", account.node.text));
            Ok(vec![Node {
                doubt,
                ..account.sentence_after("only what is true can be known, and")
            }])
        }
        [only] => {
            let mut lines = Vec::new();
            let instance = only.fill(inner);
            if !binds(inner).is_empty() {
                let account = literal::holding(inquiry, situation, &instance)?.open(false);
                let text = format!("the only instance that holds here is {}", account.node.text);
                lines.push(Node { text, ..account.node });
            }
            match knower {
                Some(role) => lines.push(doubt(inquiry, situation, role, &instance)?),
                None => lines.extend(chain(inquiry, situation, &instance)?),
            }
            Ok(lines)
        }
        several => each(inquiry, situation, several.iter().map(|it| it.fill(formula)).collect()),
    }
}

fn each(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    instances: Vec<Expr>,
) -> Result<Vec<Node>> {
    let here = situation.clone();
    situation.list(inquiry, instances, 8, move |inquiry, instance, index| {
        Ok(literal::failing(inquiry, &here, instance, &Trail::default())?
            .open(index == 0)
            .sentence())
    })
}

fn no_witness(situation: &Situation, formula: &Expr) -> Error {
    Error::Bug(format!("no history was found in which {} fails", situation.show(formula)))
}

fn doubt(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    role: Role,
    formula: &Expr,
) -> Result<Node> {
    let control = &inquiry.control;
    let possible = situation.position.possible(Observer::Role(role), control)?;
    let [_, failing] = possible.split(formula, control)?;
    let world = failing.nearest(control)?.ok_or_else(|| no_witness(situation, formula))?;
    Ok(witness(situation, "", role, world.history, formula))
}

fn chain(inquiry: &mut Inquiry, situation: &Arc<Situation>, formula: &Expr) -> Result<Vec<Node>> {
    let links = situation.position.chain_of_doubts(formula, &inquiry.control)?;
    let last = links.len().checked_sub(1).ok_or_else(|| no_witness(situation, formula))?;
    let line = |(index, (role, World { history, state, .. })): (usize, &(Role, World))| {
        let opening = if index == 0 { "" } else { "there, " };
        if index == last {
            return witness(situation, opening, *role, history.clone(), formula);
        }
        let text = format!(
            "{opening}{} cannot rule out {}",
            situation.name(*role),
            situation.brief(history)
        );
        let difference = difference(situation, history, state);
        let line = Node { doubter: Some(*role), ..situation.remark_on(history, text) };
        line.above(move |_| Ok(vec![difference.clone()]))
    };
    let length = counted(links.len(), "link");
    let heading =
        situation.remark(format!("a shortest chain of doubts that undoes it has {length}:"));
    Ok([heading].into_iter().chain(links.iter().enumerate().map(line)).collect())
}

/// How the state at the end of another history differs from the situation's.
pub fn difference(situation: &Situation, history: &[JointMove], state: &[Term]) -> Node {
    let (game, here) = (situation.game(), situation.position.state());
    let (extra, lacking) = (brief::only_in(state, here), brief::only_in(here, state));
    let (has, lacks) = (brief::terms(game, &extra), brief::terms(game, &lacking));
    let text = match (extra.is_empty(), lacking.is_empty()) {
        (true, true) => "the state there is the same, but not the way to it".to_owned(),
        (true, false) => format!("the state there lacks {lacks}"),
        (false, true) => format!("the state there also has {has}"),
        (false, false) => format!("the state there has {has} instead of {lacks}"),
    };
    Node { is_elsewhere: false, ..situation.remark_on(history, text) }
}

/// `ann cannot rule out …, where F fails`, above the difference and the reasons.
fn witness(
    situation: &Arc<Situation>,
    opening: &str,
    role: Role,
    history: Vec<JointMove>,
    formula: &Expr,
) -> Node {
    let outcome = match formula.formula() {
        Formula::Not(inner) => format!("{} holds", situation.show(inner)),
        _ => format!("{} fails", situation.show(formula)),
    };
    let (name, brief) = (situation.name(role), situation.brief(&history));
    let text = format!("{opening}{name} cannot rule out {brief}, where {outcome}");
    let doubt = match opening {
        "" => format!("{name} cannot rule out {brief}"),
        _ => format!("a chain of doubts leads to {brief}"),
    };
    let Node { holds, formula: claim, span, .. } = Account::new(situation, formula, false).node;
    let line = Node {
        holds,
        formula: claim,
        span,
        doubt: Some(doubt),
        doubter: Some(role),
        ..situation.remark_on(&history, text)
    };
    let (situation, formula) = (situation.clone(), formula.clone());
    let is_first_link = opening.is_empty();
    line.open(true).above(move |inquiry| {
        let there = situation.after(&history, &inquiry.control)?;
        let mut lines = vec![difference(&situation, &history, there.position.state())];
        match literal::failing(inquiry, &there, &formula, &Trail::default())? {
            Account { node, says: None } => lines.extend(node.lines_below(inquiry)?),
            account => lines.push(account.sentence()),
        }
        if is_first_link {
            lines.push(history::survival(&situation, &there, role));
        }
        Ok(lines)
    })
}
