//! What the evaluator joins: a set of histories, known to lie between two diagrams.
//!
//! Nearly always the two are one. They differ where only one role's class is kept and a rule asks
//! what *another* role knows: that is somewhere between nowhere and wherever the formula is true. The
//! doubt is carried along, as in Kleene's logic of three values, and often turns out not to matter.

use std::cell::RefCell;

use super::apply::take_work;
use super::bdd::Bdd;
use crate::error::{Error, Result};
use crate::eval::WorldSet;

thread_local! {
    /// The evaluator's operations cannot fail, so a failure waits here until it looks.
    static FAILURE: RefCell<Option<Error>> = const { RefCell::new(None) };
}

fn has_failed() -> bool {
    FAILURE.with_borrow(Option::is_some)
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Bounds {
    pub lower: Bdd,
    /// `None` if it is the same.
    upper: Option<Bdd>,
}

impl From<Bdd> for Bounds {
    fn from(exact: Bdd) -> Bounds {
        Bounds { lower: exact, upper: None }
    }
}

impl Bounds {
    pub fn between(lower: Bdd, upper: Bdd) -> Bounds {
        Bounds { upper: Some(upper).filter(|upper| *upper != lower), lower }
    }

    /// Anything from no history to all.
    pub fn unknown() -> Bounds {
        Bounds::between(Bdd::False, Bdd::True)
    }

    pub fn upper(&self) -> &Bdd {
        self.upper.as_ref().unwrap_or(&self.lower)
    }

    pub fn is_exact(&self) -> bool {
        self.upper.is_none()
    }

    /// A diagram that is right for these histories, if the bounds agree on them.
    pub fn exact_within(&self, histories: &Bdd) -> Result<Option<Bdd>> {
        let is_exact = self.is_exact() || !histories.meets(&self.upper().without(&self.lower)?);
        Ok(is_exact.then(|| self.lower.clone()))
    }

    pub fn not(&self) -> Bounds {
        Bounds::between(self.upper().not(), self.lower.not())
    }

    /// Applies a monotone operation.
    pub fn map(&self, mut change: impl FnMut(&Bdd) -> Result<Bdd>) -> Result<Bounds> {
        let lower = change(&self.lower)?;
        Ok(match &self.upper {
            Some(upper) => Bounds::between(lower, change(upper)?),
            None => lower.into(),
        })
    }

    fn combine(&self, other: &Bounds, operation: fn(&Bdd, &Bdd) -> Result<Bdd>) -> Bounds {
        let combined = || -> Result<Bounds> {
            let lower = operation(&self.lower, &other.lower)?;
            Ok(match self.is_exact() && other.is_exact() {
                true => lower.into(),
                false => Bounds::between(lower, operation(self.upper(), other.upper())?),
            })
        };
        if has_failed() {
            return Bounds::EMPTY;
        }
        combined().unwrap_or_else(|error| {
            FAILURE.set(Some(error));
            Bounds::EMPTY
        })
    }
}

impl WorldSet for Bounds {
    const EMPTY: Bounds = Bounds { lower: Bdd::False, upper: None };
    const FULL: Bounds = Bounds { lower: Bdd::True, upper: None };
    const WEIGHT: usize = 1;
    const EFFORT: u32 = 64;
    const IS_LOOSE: bool = true;

    fn and(&self, other: &Bounds) -> Bounds {
        self.combine(other, Bdd::and)
    }

    fn without(&self, other: &Bounds) -> Bounds {
        self.and(&other.not())
    }

    fn unite(&mut self, other: &Bounds) {
        *self = self.combine(other, Bdd::or);
    }

    fn is_empty(&self) -> bool {
        *self.upper() == Bdd::False
    }

    fn covers(&self, other: &Bounds) -> bool {
        other.upper().is_within(&self.lower)
    }

    fn absorb(&mut self, other: &Bounds) -> bool {
        let before = self.clone();
        self.unite(other);
        *self != before && !has_failed()
    }

    /// Subtracting would make the diagram larger, and the bounds wider.
    fn except_settled(&self, settled: &Bounds) -> Bounds {
        if settled.lower == Bdd::True { Bounds::EMPTY } else { self.clone() }
    }

    fn take_work() -> Result<u64> {
        FAILURE.take().map_or_else(|| Ok(take_work()), Err)
    }
}
