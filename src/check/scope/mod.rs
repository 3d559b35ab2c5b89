//! Settles what each variable ranges over, and puts rules in the form the evaluator runs.

use crate::syntax::{Expr, Rule};

/// The scoped form of a description.
#[derive(Debug, Default)]
pub struct Scoping {
    /// Variables that no positive literal binds, in rule order, once per rule and variable.
    pub loose: Vec<Loose>,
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

impl Scoping {
    pub fn of(rules: &[Rule]) -> Scoping {
        Scoping::default()
    }
}
