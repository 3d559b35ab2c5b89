//! Puts a question to the engines, which take turns until it is settled or the limits are reached.
//!
//! The exact engines, or *provers*, go first, with so little work that a small game is settled at
//! once. A scout then makes a few plays, which show what is common. The provers go on with twice the
//! work at each turn, and when none can, the scout spends the rest.

use std::ops::ControlFlow;

use super::search::Search;
use super::{Aim, Coverage, Ruling, Scout, SearchLimits, Sighting, Stop};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::game::{Game, JointMove};

const FIRST_WORK: u64 = 1 << 17;

/// What the engines must know of a question before they begin.
#[derive(Debug, Clone, Default)]
pub struct Objective {
    /// All plays continue this one.
    pub start: Vec<JointMove>,
    pub aims: Vec<Aim>,
    /// Whether an aim may use `knows` although no rule does.
    pub observed: bool,
    /// Whether to report goals, dead ends and repeats. If not, few plays are followed to their end.
    pub judges_ends: bool,
    pub compares_views: bool,
    /// Whether a position is visited again each time that a play comes to it.
    pub counts_plays: bool,
}

/// Is there a play that shows something? The engines bring positions, and the question judges them.
pub trait Question {
    /// Looks at the layer that a search has just added, and may end that search.
    fn examine(&mut self, search: &Search) -> Result<ControlFlow<()>>;

    /// The same for the next layer, which is too large to be kept for now.
    fn look_ahead(&mut self, _: &Search) -> Result<ControlFlow<()>> {
        Ok(ControlFlow::Continue(()))
    }

    /// A search has ended its turn, or with `is_last` its last.
    fn take_stock(&mut self, _: &Search, _is_last: bool) -> Result<()> {
        Ok(())
    }

    /// Looks at what a random play has shown.
    fn note(&mut self, _: Sighting, _: &mut Scout) -> Result<()> {
        Ok(())
    }

    /// What the scout has shown need not wait any longer for a search to find a shorter play.
    fn release(&mut self, _: Option<&mut Scout>) -> Result<()> {
        Ok(())
    }

    /// The play that answers yes. Once there is one, only shorter ones are looked for.
    fn witness(&self) -> Option<&[JointMove]> {
        None
    }
}

/// An exact engine.
pub trait ExactEngine {
    /// Goes on until it has done about this much work in all. Says whether more would be of use.
    fn resume(&mut self, question: &mut dyn Question, work: u64, control: &Control)
    -> Result<bool>;

    fn coverage(&self) -> &Coverage;
}

/// If it is cancelled, the ruling says how far it came.
pub fn decide(
    game: &Game,
    question: &mut dyn Question,
    objective: Objective,
    limits: &SearchLimits,
    control: &Control,
) -> Result<Ruling> {
    let ruling = Ruling::default();
    let mut driver = Driver { game, question, objective, limits, control, scout: None, ruling };
    match driver.run() {
        Err(Error::Cancelled) => driver.ruling.sampling_limit = Some(Error::Cancelled),
        outcome => outcome?,
    }
    Ok(driver.ruling.shown_by(driver.question.witness()))
}

struct Driver<'a> {
    game: &'a Game,
    question: &'a mut dyn Question,
    objective: Objective,
    limits: &'a SearchLimits,
    control: &'a Control,
    scout: Option<Scout<'a>>,
    ruling: Ruling,
}

impl<'a> Driver<'a> {
    /// The first one's coverage goes into the ruling.
    fn provers(&self) -> Result<Vec<Box<dyn ExactEngine>>> {
        let Driver { game, ref objective, limits, control, .. } = *self;
        // Classes that only the roles' views need get a search of their own, so the other goes further.
        let views = (objective.compares_views && !game.uses_knowledge()).then_some(true);
        let limits = limits.shared_by(1 + views.iter().count() as u64);
        let search = |observed| Search::new(game, observed, objective, limits, control);
        let all = [objective.observed].into_iter().chain(views);
        all.map(|observed| Ok(Box::new(search(observed)?) as _)).collect()
    }

    fn run(&mut self) -> Result<()> {
        let mut provers: Vec<_> = self.provers()?.into_iter().map(Some).collect();
        let (mut work, mut has_gaps) = (FIRST_WORK, false);
        loop {
            let cost = self.scout.as_ref().map_or(0, Scout::position_work);
            let control = self.control.with_position_work(cost);
            for (place, slot) in provers.iter_mut().enumerate() {
                let Some(prover) = slot else { continue };
                let goes_on = prover.resume(self.question, work, &control);
                if place == 0 {
                    self.ruling.coverage = prover.coverage().clone();
                }
                if !goes_on? {
                    // No random play gets past the last step allowed.
                    has_gaps |= matches!(prover.coverage().stop, Stop::Budget | Stop::Limit(_));
                    *slot = None;
                }
            }
            let is_last = provers.iter().all(Option::is_none);
            if is_last || work >= self.limits.patient_work() {
                self.question.release(self.scout.as_mut())?;
            }
            if is_last {
                return if has_gaps { self.sample(true) } else { Ok(()) };
            }
            self.sample(false)?;
            work = work.saturating_mul(2);
        }
    }

    /// Makes the first few plays, or with `is_last` all.
    fn sample(&mut self, is_last: bool) -> Result<()> {
        while self.limits.plays() > 0 && self.question.witness().is_none() {
            let scout = match &mut self.scout {
                Some(scout) if scout.is_done() || !is_last && scout.has_tried() => break,
                Some(scout) => scout,
                none => {
                    none.insert(Scout::new(self.game, &self.objective, self.limits, self.control)?)
                }
            };
            let outcome = scout.round().and_then(|sightings| {
                sightings.into_iter().try_for_each(|it| self.question.note(it, scout))
            });
            self.ruling.plays = scout.plays;
            match outcome {
                Err(limit @ Error::Limit { .. }) => {
                    self.ruling.sampling_limit.get_or_insert(limit);
                }
                outcome => outcome?,
            }
            if is_last {
                self.question.release(Some(scout))?;
            }
        }
        Ok(())
    }
}
