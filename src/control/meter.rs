//! Counts work, which unlike time is the same on every machine and for any number of threads.
//!
//! The unit is one row that the evaluator reads, some 30 ns. A machine that one search has to itself
//! charges its rows, listed worlds are charged by their number and size before threads share them
//! out, and diagrams by the nodes that they make and visit.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Control;
use crate::error::{Error, Limit, Result};

/// The work of a computation, or of a part that has a budget of its own.
#[derive(Debug, Default)]
pub(super) struct Meter {
    spent: AtomicU64,
    /// The budget, and the meter of the whole, which is charged too.
    part_of: Option<(u64, Arc<Meter>)>,
}

impl Meter {
    fn chain(&self) -> impl Iterator<Item = &Meter> {
        std::iter::successors(Some(self), |it| it.part_of.as_ref().map(|(_, whole)| &**whole))
    }

    fn budget(&self) -> u64 {
        self.part_of.as_ref().map_or(u64::MAX, |(budget, _)| *budget)
    }

    fn spent(&self) -> u64 {
        self.spent.load(Ordering::Relaxed)
    }
}

impl Control {
    /// Counts work. Fails with [`Limit::Work`] once a budget is overdrawn, and if cancelled.
    pub fn charge(&self, work: u64) -> Result<()> {
        let mut is_overdrawn = false;
        for meter in self.meter.chain() {
            is_overdrawn |= meter.spent.fetch_add(work, Ordering::Relaxed) + work > meter.budget();
        }
        self.check()?;
        if is_overdrawn {
            return Err(Limit::Work.reached("one position takes more work than the search has"));
        }
        Ok(())
    }

    /// What has been charged to this handle's own budget, or to the whole if it has none.
    pub fn work(&self) -> u64 {
        self.meter.spent()
    }

    /// What can still be charged.
    pub fn work_left(&self) -> u64 {
        self.meter.chain().map(|it| it.budget().saturating_sub(it.spent())).min().unwrap_or(0)
    }

    /// A handle for a part that may take this much work. Its work counts for this handle too.
    pub fn allowing(&self, budget: u64) -> Control {
        let meter = Meter { part_of: Some((budget, self.meter.clone())), ..Meter::default() };
        Control { meter: Arc::new(meter), ..self.clone() }
    }

    /// Runs a part that may take this much work. `None` if it takes more, and the whole can go on.
    pub fn attempt<T>(
        &self,
        budget: u64,
        part: impl FnOnce(&Control) -> Result<T>,
    ) -> Result<Option<T>> {
        match part(&self.allowing(budget)) {
            Err(Error::Limit { limit: Limit::Work, .. }) => self.charge(0).map(|()| None),
            done => done.map(Some),
        }
    }

    /// A handle that charges at least this much for a listed position, as plays have shown it to take.
    pub fn with_position_work(&self, position_work: u64) -> Control {
        Control { position_work, ..self.clone() }
    }

    /// A handle for one of so many plays, which share the models that any of them builds.
    pub fn among_plays(&self, plays: u64) -> Control {
        Control { plays, ..self.clone() }
    }

    pub fn plays(&self) -> u64 {
        self.plays.max(1)
    }

    pub fn position_work(&self) -> u64 {
        self.position_work
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_that_overdraws_its_budget_stops_alone_and_still_counts() {
        let whole = Control::default().allowing(100);
        assert_eq!(whole.attempt(10, |part| part.charge(10)), Ok(Some(())));
        assert_eq!(whole.attempt(10, |part| part.charge(11)), Ok(None));
        assert_eq!((whole.work(), whole.work_left()), (21, 79));
        assert_eq!(whole.allowing(500).work_left(), 79);
        let error = whole.attempt(500, |part| part.charge(80)).unwrap_err();
        assert_eq!(error.limit(), Some(Limit::Work));
    }
}
