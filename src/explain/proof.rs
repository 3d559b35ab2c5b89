//! Why something holds: an instance of a rule, chosen so that the proof is well founded.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Node;
use super::literal::{self, Account};
use super::rulebook::written;
use super::scene::{Scene, Session};
use super::unify::{Values, all_of};
use crate::error::{Error, Result};
use crate::syntax::{Expr, Formula};

/// How an atom, an `or`, an `and` or a double negation comes to hold.
#[derive(Clone)]
pub enum Way {
    /// A rule's index and its conditions with their values.
    Rule(usize, Vec<Expr>),
    /// Some of the formula's own arguments, with values for the variables in them.
    Parts(std::ops::Range<usize>, Values),
    /// What a negation comes to once it is moved inwards.
    Inwards(Vec<Expr>),
}

impl Way {
    fn parts(&self, formula: &Expr) -> Vec<Expr> {
        match self {
            Way::Rule(_, conditions) | Way::Inwards(conditions) => conditions.clone(),
            Way::Parts(range, values) => values.fill_all(&formula.args[range.clone()]),
        }
    }
}

pub fn account(
    session: &mut Session,
    scene: &Arc<Scene>,
    account: Account,
    formula: &Expr,
) -> Result<Account> {
    let way = prove(session, scene, formula)?;
    Ok(by_way(scene, account, formula, &way))
}

pub fn by_way(scene: &Arc<Scene>, mut account: Account, formula: &Expr, way: &Way) -> Account {
    let mut parts = way.parts(formula);
    if let Way::Rule(rule, _) = *way {
        let rules = &scene.rules;
        parts.drain(..rules.implicit(rule));
        account.node.rule = rules.span(rule);
        account.node.span = account.node.span.or(written(rules.all()[rule].head.span));
        let verb = if parts.is_empty() { "is a fact at" } else { "holds by" };
        account = account.saying(format!("{verb} {}", rules.title(rule)));
    }
    if parts.is_empty() {
        return account;
    }
    let scene = scene.clone();
    account.above(move |session| {
        let line = |part| Ok(literal::holding(session, &scene, part)?.condition());
        parts.iter().map(line).collect::<Result<Vec<Node>>>()
    })
}

/// Every way for a formula to hold, or just one that needs no recursion if there is such.
fn ways(session: &mut Session, scene: &Arc<Scene>, formula: &Expr) -> Result<Vec<Way>> {
    let mut found = Vec::new();
    let mut offer = |conditions: &[Expr], way: &dyn Fn(Values) -> Way| -> Result<bool> {
        let mut answers = session.answers(scene, &all_of(conditions))?;
        if conditions.iter().any(|it| scene.rules.may_recur(it)) {
            found.extend(answers.map(way));
        } else if let Some(values) = answers.next() {
            found = vec![way(values)];
            return Ok(true);
        }
        Ok(false)
    };
    match formula.formula() {
        Formula::And(parts) => {
            offer(parts, &|values| Way::Parts(0..parts.len(), values))?;
        }
        Formula::Or(branches) => {
            for at in 0..branches.len() {
                if offer(&branches[at..=at], &|values| Way::Parts(at..at + 1, values))? {
                    break;
                }
            }
        }
        Formula::Not(inner) => {
            let negated = |part: &Expr| match part.formula() {
                Formula::Not(twice) => twice.clone(),
                _ => Expr { span: part.span, ..Expr::apply("not", vec![part.clone()]) },
            };
            let alternatives: Vec<Vec<Expr>> = match inner.formula() {
                Formula::Not(_) => vec![vec![negated(inner)]],
                Formula::Or(branches) => vec![branches.iter().map(negated).collect()],
                Formula::And(parts) if inner.is_ground() => {
                    parts.iter().map(|part| vec![negated(part)]).collect()
                }
                _ => return Ok(vec![Way::Inwards(Vec::new())]),
            };
            for parts in alternatives {
                if offer(&parts, &|values| Way::Inwards(values.fill_all(&parts)))? {
                    break;
                }
            }
        }
        _ => {
            for fitted in scene.rules.fitting(formula) {
                let way = |it: Values| Way::Rule(fitted.rule, it.fill_all(&fitted.conditions));
                if offer(&fitted.conditions, &way)? {
                    break;
                }
            }
        }
    }
    Ok(found)
}

/// A way that waits for some of its parts to be proved.
struct Pending {
    formula: Expr,
    way: Way,
    missing: usize,
}

/// Searches breadth first from the goal, and accepts a way once all its parts are proved.
fn prove(session: &mut Session, scene: &Arc<Scene>, goal: &Expr) -> Result<Way> {
    let mut proved = scene.proved.lock();
    let mut pending: Vec<Pending> = Vec::new();
    let mut awaited: FxHashMap<Expr, Vec<usize>> = FxHashMap::from_iter([(goal.clone(), vec![])]);
    let mut unexplored = VecDeque::from([goal.clone()]);
    loop {
        if let Some(way) = proved.get(goal) {
            return Ok(way.clone());
        }
        session.control.check()?;
        let Some(formula) = unexplored.pop_front() else {
            return Err(Error::Invalid(format!("no rule gives {}", scene.show(goal))));
        };
        let mut ready = VecDeque::new();
        for way in ways(session, scene, &formula)? {
            let mut parts = way.parts(&formula);
            parts.retain(|part| scene.rules.may_recur(part) && !proved.contains_key(part));
            if parts.is_empty() {
                ready.push_back(pending.len());
            }
            pending.push(Pending { formula: formula.clone(), way, missing: parts.len() });
            for part in parts {
                let waiting = awaited.entry(part).or_insert_with_key(|part| {
                    unexplored.push_back(part.clone());
                    Vec::new()
                });
                waiting.push(pending.len() - 1);
            }
        }
        while let Some(index) = ready.pop_front() {
            let Pending { formula, way, .. } = &pending[index];
            proved.entry(formula.clone()).or_insert_with(|| way.clone());
            for waiting in awaited.remove(formula).unwrap_or_default() {
                pending[waiting].missing -= 1;
                if pending[waiting].missing == 0 {
                    ready.push_back(waiting);
                }
            }
        }
    }
}
