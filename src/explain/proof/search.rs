//! Finds a well-founded derivation of a formula that is known to hold.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::scope::binds_through;
use crate::error::{Error, Result};
use crate::explain::rulebook::RuleInstance;
use crate::explain::situation::{Inquiry, Situation};
use crate::syntax::unify::{Substitution, all_of, names};
use crate::syntax::{Expr, Formula};

/// How an atom, an `or`, an `and` or a double negation comes to hold.
#[derive(Clone)]
pub enum Derivation {
    /// A rule's index and its conditions with their values.
    Rule(usize, Vec<Expr>),
    /// Some of the formula's own arguments, with values for the variables in them.
    Parts(std::ops::Range<usize>, Substitution),
    /// What a negation comes to once it is moved inwards.
    Inwards(Vec<Expr>),
}

impl Derivation {
    pub fn parts(&self, formula: &Expr) -> Vec<Expr> {
        match self {
            Derivation::Rule(_, conditions) | Derivation::Inwards(conditions) => conditions.clone(),
            Derivation::Parts(range, values) => values.fill_all(&formula.args[range.clone()]),
        }
    }
}

/// The instances of recursive conditions that a search meets again and again.
///
/// Each link of a chain asks `(and (reach a ?y) (link ?y z))` for another `z`, and the evaluator may
/// run through all that `a` reaches every time. Here that is fetched once, and only looked up.
#[derive(Default)]
struct Recurring(FxHashMap<Expr, (usize, Option<FxHashSet<Expr>>)>);

impl Recurring {
    /// In a short proof the evaluator's own order is the better one.
    const OFTEN: usize = 32;

    fn answers(
        &mut self,
        inquiry: &mut Inquiry,
        situation: &Arc<Situation>,
        conditions: &[Expr],
    ) -> Result<Vec<Substitution>> {
        let (recursive, plain): (Vec<_>, Vec<_>) =
            conditions.iter().cloned().partition(|it| situation.rules.may_recur(it));
        let bound = binds_through(&plain, &|_| true);
        if let [only] = &recursive[..]
            && !only.is_ground()
            && conditions.iter().flat_map(names).all(|it| bound.contains(&it))
        {
            let (uses, instances) = self.0.entry(only.clone()).or_default();
            *uses += 1;
            if *uses == Recurring::OFTEN {
                *instances = match inquiry.instances(situation, only) {
                    Err(error) if error.is_unanswerable() => None,
                    found => Some(found?.into_iter().collect()),
                };
            }
            if let Some(instances) = instances {
                let answers = inquiry.answers(situation, &all_of(&plain))?;
                return Ok(answers.filter(|it| instances.contains(&it.fill(only))).collect());
            }
        }
        Ok(inquiry.answers(situation, &all_of(conditions))?.collect())
    }
}

/// Every way for a formula to hold, or just one that needs no recursion if there is such.
fn derivations(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    formula: &Expr,
    recurring: &mut Recurring,
) -> Result<Vec<Derivation>> {
    let mut found = Vec::new();
    let mut offer =
        |conditions: &[Expr], derivation: &dyn Fn(Substitution) -> Derivation| -> Result<bool> {
            if conditions.iter().any(|it| situation.rules.may_recur(it)) {
                found.extend(
                    recurring.answers(inquiry, situation, conditions)?.into_iter().map(derivation),
                );
            } else if let Some(values) = inquiry.answers(situation, &all_of(conditions))?.next() {
                found = vec![derivation(values)];
                return Ok(true);
            }
            Ok(false)
        };
    match formula.formula() {
        Formula::And(parts) => {
            offer(parts, &|values| Derivation::Parts(0..parts.len(), values))?;
        }
        Formula::Or(branches) => {
            for at in 0..branches.len() {
                if offer(&branches[at..=at], &|values| Derivation::Parts(at..at + 1, values))? {
                    break;
                }
            }
        }
        Formula::Not(inner) => {
            let alternatives: Vec<Vec<Expr>> = match inner.formula() {
                Formula::Not(_) => vec![vec![inner.negated()]],
                Formula::Or(branches) => vec![branches.iter().map(Expr::negated).collect()],
                Formula::And(parts) if inner.is_ground() => {
                    parts.iter().map(|part| vec![part.negated()]).collect()
                }
                _ => return Ok(vec![Derivation::Inwards(Vec::new())]),
            };
            for parts in alternatives {
                if offer(&parts, &|values| Derivation::Inwards(values.fill_all(&parts)))? {
                    break;
                }
            }
        }
        _ => {
            for fitted in situation.rules.fitting(formula) {
                let derivation = |it: Substitution| {
                    Derivation::Rule(fitted.rule, it.fill_all(&fitted.conditions))
                };
                if offer(&fitted.conditions, &derivation)? {
                    break;
                }
            }
        }
    }
    Ok(found)
}

/// A way that waits for some of its parts to be proved.
struct Unproved {
    formula: Expr,
    derivation: Derivation,
    missing: usize,
}

/// Searches breadth first from the goal, and accepts a way once all its parts are proved.
pub fn prove(inquiry: &mut Inquiry, situation: &Arc<Situation>, goal: &Expr) -> Result<Derivation> {
    let mut proved = situation.proved.lock();
    let mut pending: Vec<Unproved> = Vec::new();
    let mut awaited: FxHashMap<Expr, Vec<usize>> = FxHashMap::from_iter([(goal.clone(), vec![])]);
    let mut unexplored = VecDeque::from([goal.clone()]);
    let mut recurring = Recurring::default();
    loop {
        if let Some(derivation) = proved.get(goal) {
            return Ok(derivation.clone());
        }
        inquiry.control.check()?;
        let Some(formula) = unexplored.pop_front() else {
            return Err(Error::Bug(format!("no rule gives {}", situation.show(goal))));
        };
        let mut ready = VecDeque::new();
        for derivation in derivations(inquiry, situation, &formula, &mut recurring)? {
            let mut parts = derivation.parts(&formula);
            parts.retain(|part| situation.rules.may_recur(part) && !proved.contains_key(part));
            if parts.is_empty() {
                ready.push_back(pending.len());
            }
            pending.push(Unproved { formula: formula.clone(), derivation, missing: parts.len() });
            for part in parts {
                let waiting = awaited.entry(part).or_insert_with_key(|part| {
                    unexplored.push_back(part.clone());
                    Vec::new()
                });
                waiting.push(pending.len() - 1);
            }
        }
        while let Some(index) = ready.pop_front() {
            let Unproved { formula, derivation, .. } = &pending[index];
            proved.entry(formula.clone()).or_insert_with(|| derivation.clone());
            for waiting in awaited.remove(formula).unwrap_or_default() {
                pending[waiting].missing -= 1;
                if pending[waiting].missing == 0 {
                    ready.push_back(waiting);
                }
            }
        }
    }
}

/// A derivation of an atom by one given rule, if there is one that does not rest on the atom.
pub fn by_rule(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    atom: &Expr,
    fitted: &RuleInstance,
) -> Result<Option<Derivation>> {
    let Some(values) = inquiry.first_answer(situation, &all_of(&fitted.conditions))? else {
        return Ok(None);
    };
    let conditions = values.fill_all(&fitted.conditions);
    let (mut waiting, mut seen) = (conditions.clone(), FxHashSet::default());
    while let Some(part) = waiting.pop() {
        if part == *atom {
            return Ok(None);
        }
        if situation.rules.may_recur(atom)
            && situation.rules.may_recur(&part)
            && seen.insert(part.clone())
        {
            waiting.extend(prove(inquiry, situation, &part)?.parts(&part));
        }
    }
    Ok(Some(Derivation::Rule(fitted.rule, conditions)))
}
