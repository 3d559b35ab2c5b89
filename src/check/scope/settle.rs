//! Gives each variable to the outermost conjunction that binds it.
//!
//! The walk goes from the outside in. Each conjunction adds what it binds to the variables bound
//! around it, and each `not`, `or` and `knows` records which of those it shares (`outer`); any other
//! variable inside is its own. In `(<= (p ?x) (q ?x) (not (r ?x ?y)))` the `not` shares `?x` and
//! owns `?y`, so it reads "for no `?y`". A variable that the head or a comparison needs and that no
//! conjunction binds is *missing*.
//!
//! An `or` stays in one piece, because multiplying out takes exponential time. The exception is an
//! `or` that *leaks*: only some of its branches bind a variable that is used outside it. The body
//! `(or (q ?x) s) (not (t ?x))` becomes the two alternatives `(q ?x) (not (t ?x))` and
//! `s (not (t ?x))`, and each is settled by itself: `?x` is shared in the first and the `not`'s own
//! in the second.

use rustc_hash::FxHashSet;

use super::goal::{Goal, bound_by};
use crate::syntax::{Expr, Name};

/// How many copies of a body may be made to take its `or`s apart.
const MAX_COPIES: usize = 4096;

type NameSet = FxHashSet<Name>;

#[derive(Default)]
pub struct Settled {
    pub alternatives: Vec<Vec<Goal>>,
    /// Variables that need a value and get none.
    pub missing: Vec<Expr>,
    /// Variables that are bound only under `not`.
    pub negated: Vec<Expr>,
    /// The variable at which taking `or`s apart was given up.
    pub tangled: Option<Expr>,
    copies: usize,
}

impl Settled {
    pub fn of(head: Option<&Expr>, goals: &[Goal]) -> Settled {
        let mut settled = Settled::default();
        let wanted = head.map(Expr::variables).unwrap_or_default();
        settled.alternatives = settled.conjunction(goals, &NameSet::default(), &wanted);
        for list in [&mut settled.missing, &mut settled.negated] {
            let mut seen = NameSet::default();
            list.retain(|variable| seen.insert(variable.name));
        }
        settled
    }

    fn conjunction(&mut self, goals: &[Goal], outer: &NameSet, wanted: &[&Expr]) -> Vec<Vec<Goal>> {
        let mut alternatives = Vec::new();
        let mut pending = vec![goals.to_vec()];
        while let Some(goals) = pending.pop() {
            let mut bound = outer.clone();
            bound.extend(bound_by(&goals));
            if let Some((place, branches, variable)) = leaking_or(&goals, &bound, wanted) {
                self.copies += branches.len();
                if self.copies > MAX_COPIES {
                    self.tangled.get_or_insert_with(|| variable.clone());
                    break;
                }
                let with =
                    |branch: &Vec<Goal>| [&goals[..place], branch, &goals[place + 1..]].concat();
                pending.extend(branches.iter().rev().map(with));
                continue;
            }
            note(&mut self.missing, wanted.iter().copied(), &bound);
            alternatives.push(goals.iter().flat_map(|goal| self.goal(goal, &bound)).collect());
        }
        alternatives
    }

    fn goal(&mut self, goal: &Goal, bound: &NameSet) -> Vec<Goal> {
        let mut seen = NameSet::default();
        let names = goal.variables(false).into_iter().map(|variable| variable.name);
        let outer: Vec<_> =
            names.filter(|name| bound.contains(name) && seen.insert(*name)).collect();
        match goal {
            Goal::Atom(_) => vec![goal.clone()],
            Goal::Compare { .. } => {
                note(&mut self.missing, goal.variables(false), bound);
                vec![goal.clone()]
            }
            Goal::Not { goals, .. } => {
                note(&mut self.negated, goals.iter().flat_map(|goal| goal.variables(true)), bound);
                let denied = self.conjunction(goals, bound, &[]).into_iter();
                denied.map(|goals| Goal::Not { goals, outer: outer.clone() }).collect()
            }
            Goal::Or { branches, .. } => {
                let branches = branches.iter().flat_map(|b| self.conjunction(b, bound, &[]));
                vec![Goal::Or { branches: branches.collect(), outer }]
            }
            Goal::Knows { role, goals, .. } => {
                // What is known is one instance, the same in every world, so no branch has its own.
                note(&mut self.missing, goal.variables(true), bound);
                let goals = goals.iter().flat_map(|goal| self.goal(goal, bound)).collect();
                vec![Goal::Knows { role: role.clone(), goals, outer }]
            }
        }
    }
}

/// An `or` with a variable that only some branches bind and that is used outside it.
fn leaking_or<'a>(
    goals: &'a [Goal],
    bound: &NameSet,
    wanted: &[&Expr],
) -> Option<(usize, &'a [Vec<Goal>], &'a Expr)> {
    goals.iter().enumerate().find_map(|(place, goal)| {
        let Goal::Or { branches, .. } = goal else { return None };
        let is_used_outside = |name: Name| {
            let others = goals[..place].iter().chain(&goals[place + 1..]);
            let used = others.flat_map(|other| other.variables(false));
            wanted.iter().copied().chain(used).any(|variable| variable.name == name)
        };
        let leaks =
            |variable: &&Expr| !bound.contains(&variable.name) && is_used_outside(variable.name);
        Some((place, branches.as_slice(), goal.variables(true).into_iter().find(leaks)?))
    })
}

fn note<'a>(list: &mut Vec<Expr>, variables: impl IntoIterator<Item = &'a Expr>, bound: &NameSet) {
    for variable in variables {
        if !bound.contains(&variable.name) {
            list.push(variable.clone());
        }
    }
}
