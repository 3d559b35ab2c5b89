//! The state as one role knows it.

use num_bigint::BigUint;
use num_rational::BigRational;

use super::table::{any_fact, subject};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::game::{Observer, Position, Role, Term};

#[derive(Debug, Clone)]
pub struct RoleView {
    /// How many histories the role cannot tell from the actual one, that one included.
    pub histories: BigUint,
    /// The facts that hold in all of them.
    pub certain: Vec<Term>,
    /// Those that hold in some but not all, each with their number.
    pub possible: Vec<(Term, BigUint)>,
}

impl RoleView {
    pub fn of(at: &Position, role: Role, control: &Control) -> Result<RoleView> {
        let worlds = at.possible(Observer::Role(role), control)?;
        let mut view =
            RoleView { histories: worlds.histories(), certain: Vec::new(), possible: Vec::new() };
        for (atom, count) in worlds.counts(&any_fact(), control)? {
            let fact = at.game().term(subject(&atom))?;
            match count == view.histories {
                true => view.certain.push(fact),
                false => view.possible.push((fact, count)),
            }
        }
        Ok(view)
    }

    /// One for each possible fact, in their order. They may need more worlds than the view did.
    pub fn probabilities(
        &self,
        at: &Position,
        role: Role,
        control: &Control,
    ) -> Result<Vec<BigRational>> {
        if self.possible.is_empty() {
            return Ok(Vec::new());
        }
        let odds = at.possible(Observer::Role(role), control)?.odds(&any_fact(), control)?;
        let term = |(atom, odds)| Ok::<_, Error>((at.game().term(subject(&atom))?, odds));
        let mut odds =
            odds.into_iter().map(term).collect::<Result<rustc_hash::FxHashMap<_, _>>>()?;
        Ok(self.possible.iter().map(|(fact, _)| odds.remove(fact).unwrap_or_default()).collect())
    }
}
