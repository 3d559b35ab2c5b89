//! Literals in normal form: no `and`, no double negation, and no `or` straight under `not`.

use rustc_hash::FxHashSet;

use crate::syntax::{Expr, Formula, Name};

/// One part of a conjunction. `outer` lists the variables that belong to the conjunction around it;
/// any others inside are its own.
#[derive(Debug, Clone)]
pub enum Goal {
    Atom(Expr),
    Compare { left: Expr, right: Expr, equal: bool },
    Not { goals: Vec<Goal>, outer: Vec<Name> },
    Or { branches: Vec<Vec<Goal>>, outer: Vec<Name> },
    Knows { role: Option<Expr>, goals: Vec<Goal>, outer: Vec<Name> },
}

pub(super) fn conjunction(literals: &[Expr]) -> Vec<Goal> {
    let mut goals = Vec::new();
    for literal in literals {
        push(literal, true, &mut goals);
    }
    goals
}

fn push(literal: &Expr, positive: bool, goals: &mut Vec<Goal>) {
    let alone = |part| conjunction(std::slice::from_ref(part));
    let outer = Vec::new();
    match (literal.formula(), positive) {
        (Formula::Not(inner), _) => push(inner, !positive, goals),
        (Formula::And(parts), true) | (Formula::Or(parts), false) => {
            parts.iter().for_each(|part| push(part, positive, goals));
        }
        (Formula::And([only]) | Formula::Or([only]), _) => push(only, positive, goals),
        (Formula::Distinct(left, right), _) => {
            goals.push(Goal::Compare {
                left: left.clone(),
                right: right.clone(),
                equal: !positive,
            });
        }
        (_, false) => goals.push(Goal::Not { goals: alone(literal), outer }),
        (Formula::Atom(atom), true) => goals.push(Goal::Atom(atom.clone())),
        (Formula::Or(branches), true) => {
            goals.push(Goal::Or { branches: branches.iter().map(alone).collect(), outer });
        }
        (Formula::Knows(role, inner), true) => {
            goals.push(Goal::Knows { role: role.cloned(), goals: alone(inner), outer });
        }
    }
}

/// The variables that have a value wherever a formula holds, in order of appearance.
pub fn binds(formula: &Expr) -> Vec<Name> {
    binds_through(std::slice::from_ref(formula), &|_| true)
}

/// The same for a body, if only some atoms count as giving values.
pub fn binds_through(body: &[Expr], counts: &impl Fn(&Expr) -> bool) -> Vec<Name> {
    bound_through(&conjunction(body), counts)
}

/// [`binds`] for a conjunction in normal form.
pub fn bound_by(goals: &[Goal]) -> Vec<Name> {
    bound_through(goals, &|_| true)
}

/// What "binds" means: an atom binds its variables, an `or` those that all its branches bind, and
/// `knows` its role and what its formula binds. A negation or a comparison binds nothing.
fn bound_through(goals: &[Goal], counts: &impl Fn(&Expr) -> bool) -> Vec<Name> {
    let (mut bound, mut seen) = (Vec::new(), FxHashSet::default());
    let mut bind = |name| {
        if seen.insert(name) {
            bound.push(name);
        }
    };
    for goal in goals {
        match goal {
            Goal::Atom(atom) if counts(atom) => {
                atom.variables().iter().for_each(|variable| bind(variable.name))
            }
            Goal::Atom(_) | Goal::Compare { .. } | Goal::Not { .. } => {}
            Goal::Or { branches, .. } => {
                let each = branches.iter().map(|branch| bound_through(branch, counts));
                let common = each.reduce(|mut a, b| {
                    a.retain(|name| b.contains(name));
                    a
                });
                common.into_iter().flatten().for_each(&mut bind);
            }
            Goal::Knows { role, goals, .. } => {
                role.iter().flat_map(Expr::variables).for_each(|variable| bind(variable.name));
                bound_through(goals, counts).into_iter().for_each(&mut bind);
            }
        }
    }
    bound
}

impl Goal {
    /// Every occurrence of a variable; with `positive`, only those that bind it on some branch.
    pub(super) fn variables(&self, positive: bool) -> Vec<&Expr> {
        match self {
            Goal::Compare { .. } | Goal::Not { .. } if positive => Vec::new(),
            Goal::Atom(atom) => atom.variables(),
            Goal::Compare { left, right, .. } => [left.variables(), right.variables()].concat(),
            Goal::Not { goals, .. } => goals.iter().flat_map(|g| g.variables(positive)).collect(),
            Goal::Or { branches, .. } => {
                branches.iter().flatten().flat_map(|goal| goal.variables(positive)).collect()
            }
            Goal::Knows { role, goals, .. } => {
                let inside = goals.iter().flat_map(|goal| goal.variables(positive));
                role.iter().flat_map(Expr::variables).chain(inside).collect()
            }
        }
    }
}
