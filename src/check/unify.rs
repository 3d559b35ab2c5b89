//! Whether a literal and a head have a common instance.

use rustc_hash::FxHashMap;

use crate::syntax::{Expr, MAX_NESTING, Name};

/// Shared variables can make terms exponentially large. Past this much work the answer is yes,
/// which errs towards a dependency.
const MAX_STEPS: usize = 100_000;

/// The two come from different rules, so their variables differ even where the names agree.
pub fn unifies(one: &Expr, other: &Expr) -> bool {
    shapes_agree(one, other)
        && Unifier::default().unify((one, false), (other, true), 0).unwrap_or(true)
}

/// A quick test that spares most pairs the full one.
pub fn shapes_agree(one: &Expr, other: &Expr) -> bool {
    one.is_variable
        || other.is_variable
        || (one.signature() == other.signature()
            && one.args.iter().zip(&other.args).all(|(one, other)| shapes_agree(one, other)))
}

/// A term, and which of the two rules its variables belong to.
type Sided<'a> = (&'a Expr, bool);

/// Its methods give `None` when they give up.
#[derive(Default)]
struct Unifier<'a> {
    bindings: FxHashMap<(Name, bool), Sided<'a>>,
    steps: usize,
}

impl<'a> Unifier<'a> {
    fn resolve(&mut self, mut term: Sided<'a>, depth: usize) -> Option<Sided<'a>> {
        self.steps += 1;
        while term.0.is_variable
            && let Some(&value) = self.bindings.get(&(term.0.name, term.1))
        {
            self.steps += 1;
            term = value;
        }
        (self.steps < MAX_STEPS && depth <= 2 * MAX_NESTING).then_some(term)
    }

    fn unify(&mut self, one: Sided<'a>, other: Sided<'a>, depth: usize) -> Option<bool> {
        let (one, other) = (self.resolve(one, depth)?, self.resolve(other, depth)?);
        let (one, other) = if other.0.is_variable { (other, one) } else { (one, other) };
        if one.0.is_variable {
            if one == other {
                return Some(true);
            }
            let is_finite = !self.occurs(one, other, depth)?;
            self.bindings.insert((one.0.name, one.1), other);
            return Some(is_finite);
        }
        if one.0.signature() != other.0.signature() {
            return Some(false);
        }
        for (left, right) in one.0.args.iter().zip(&other.0.args) {
            if !self.unify((left, one.1), (right, other.1), depth + 1)? {
                return Some(false);
            }
        }
        Some(true)
    }

    fn occurs(&mut self, variable: Sided<'a>, term: Sided<'a>, depth: usize) -> Option<bool> {
        let term = self.resolve(term, depth)?;
        for arg in &term.0.args {
            if self.occurs(variable, (arg, term.1), depth + 1)? {
                return Some(true);
            }
        }
        Some(term == variable)
    }
}
