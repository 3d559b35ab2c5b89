//! Settles what each variable ranges over, and puts rules in the form the evaluator runs.

mod goal;
mod role_places;
mod settle;
#[cfg(test)]
mod tests;

pub use goal::{Goal, binds, binds_through, bound_by};

use rustc_hash::FxHashSet;

use self::role_places::RolePlaces;
use self::settle::Settled;
use crate::syntax::{Expr, Keyword, Name, Rule};

/// The scoped form of a description.
#[derive(Debug, Default)]
pub struct Scoping {
    /// Variables that no positive literal binds, in rule order, once per rule and variable.
    pub loose: Vec<Loose>,
    /// Every rule but the ground facts, in order.
    pub bodies: Vec<(usize, Body)>,
    role_places: RolePlaces,
}

/// A rule's body or a formula, with every variable given a scope.
#[derive(Debug, Clone)]
pub struct Body {
    /// It holds if one of these conjunctions does.
    pub alternatives: Vec<Vec<Goal>>,
    /// The variables that have a value wherever it holds.
    pub variables: Vec<Name>,
    /// A variable that has no meaning, if there is one; then the body cannot run.
    pub unbound: Option<Expr>,
}

/// A variable that no positive literal of its rule binds.
#[derive(Debug, Clone)]
pub struct Loose {
    /// An index into the rules.
    pub rule: usize,
    /// Its first occurrence that needs a value.
    pub variable: Expr,
    pub reading: Reading,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    /// It ranges over the roles, as if the body began with `(role ?v)`.
    Role,
    /// It occurs only under `not`, and each such literal reads "for no value".
    Any,
    /// It has no meaning.
    Unbound,
    /// Branches of `or`s bind it in too many combinations to take apart.
    TooManyBranches,
}

/// The literal that is understood for a variable with [`Reading::Role`].
pub fn role_guard(variable: &Expr) -> Expr {
    Keyword::Role.apply(vec![variable.clone()])
}

impl Scoping {
    pub fn of(rules: &[Rule]) -> Scoping {
        let mut scoping = Scoping { role_places: RolePlaces::of(rules), ..Scoping::default() };
        for (index, rule) in rules.iter().enumerate() {
            if rule.body.is_empty() && rule.head.is_ground() {
                continue;
            }
            let (body, loose) = scoping.scope(Some(&rule.head), &rule.body);
            scoping.bodies.push((index, body));
            let place = |(variable, reading)| Loose { rule: index, variable, reading };
            scoping.loose.extend(loose.into_iter().map(place));
        }
        scoping
    }

    /// The loose variables of one rule.
    pub fn loose_in(&self, rule: usize) -> &[Loose] {
        let rest = &self.loose[self.loose.partition_point(|loose| loose.rule < rule)..];
        &rest[..rest.partition_point(|loose| loose.rule == rule)]
    }

    /// The variables of a rule that range over the roles without saying so, in order of place.
    pub fn implicit_roles(&self, rule: usize) -> impl Iterator<Item = &Expr> {
        let roles = self.loose_in(rule).iter().filter(|loose| loose.reading == Reading::Role);
        roles.map(|loose| &loose.variable)
    }

    /// Reads a formula as the body of a rule without a head.
    pub fn formula(&self, formula: &Expr) -> Body {
        self.scope(None, std::slice::from_ref(formula)).0
    }

    fn scope(&self, head: Option<&Expr>, literals: &[Expr]) -> (Body, Vec<(Expr, Reading)>) {
        let mut goals = goal::conjunction(literals);
        let mut settled = Settled::of(head, &goals);
        let mut loose = Vec::new();
        if !settled.missing.is_empty() {
            let roles = self.role_places.variables(head, literals);
            let is_role = |variable: &&Expr| roles.contains(&variable.name);
            let ranging: Vec<Expr> = settled.missing.iter().filter(is_role).cloned().collect();
            goals.splice(0..0, ranging.iter().map(role_guard).map(Goal::Atom));
            loose.extend(ranging.into_iter().map(|variable| (variable, Reading::Role)));
            settled = Settled::of(head, &goals);
        }
        let unbound = settled.tangled.as_ref().or(settled.missing.first()).cloned();
        let tangled = settled.tangled.into_iter().map(|v| (v, Reading::TooManyBranches));
        let missing = settled.missing.into_iter().map(|v| (v, Reading::Unbound));
        let negated = settled.negated.into_iter().map(|v| (v, Reading::Any));
        loose.extend(tangled.chain(missing).chain(negated));
        let mut seen = FxHashSet::default();
        loose.retain(|(variable, _)| seen.insert(variable.name));
        loose.sort_by_key(|(variable, _)| variable.span.start);
        let variables = bound_by(&goals);
        (Body { alternatives: settled.alternatives, variables, unbound }, loose)
    }
}
