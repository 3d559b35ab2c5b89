//! Puts a question to the engines, which take turns until it is settled or the limits are reached.
//!
//! The exact engines go first, with so little work that a small game is settled at once. The work
//! doubles at each turn, and an engine that has come less far than another gets only a part of it.
//! In between, a scout makes a few plays, which show what is common and what a position costs. When no
//! exact engine can go on, the scout spends the rest.

use itertools::Itertools;

use super::diagrams::DiagramArena;
use super::limits::Quota;
use super::{Aim, Arena, Coverage, PositionGraph, Scout, SearchLimits, Sighting, Stop, Tracking};
use crate::control::Control;
use crate::error::{Error, Limit, Result};
use crate::game::{Game, JointMove, Representation, obeying};

const FIRST_WORK: u64 = 1 << 17;
/// An engine that lags behind, and the scout's first plays, get this part of a turn.
const LESSER_SHARE: u64 = 4;

/// What the engines must know of a question before they begin.
#[derive(Debug, Clone, Default)]
pub struct Objective {
    /// All plays continue this one.
    pub start: Vec<JointMove>,
    pub aims: Vec<Aim>,
    /// What the aims need.
    pub tracking: Tracking,
    /// Whether to report goals, dead ends and repeats. If not, few plays are followed to their end.
    pub judges_ends: bool,
    pub compares_views: bool,
    /// Somebody has stated it, and waits longer for a proof than for a search.
    pub is_claim: bool,
    /// Its answer is as long as a list of positions, so other engines wait until that has failed.
    pub prefers_lists: bool,
}

/// The engines bring positions and plays, and the question judges them.
pub trait Question {
    /// One for each part that is still open. An engine that tracks none of them is dropped.
    fn needs(&self) -> Vec<Tracking>;

    /// Looks at what an engine holds after a turn, which may be its last.
    fn examine(
        &mut self,
        arena: &mut impl Arena,
        coverage: &Coverage,
        is_last: bool,
        control: &Control,
    ) -> Result<()>;

    fn wants_plays(&self) -> bool {
        false
    }

    /// Looks at what a random play has shown.
    fn note(&mut self, _: Sighting, _: &mut Scout) -> Result<()> {
        Ok(())
    }

    /// What the scout has shown need not wait any longer for an engine to find a shorter play.
    fn release(&mut self, _: Option<&mut Scout>) -> Result<()> {
        Ok(())
    }
}

/// What the driver knows and the question does not.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Sampling {
    /// How many random plays were followed to their end.
    pub plays: u64,
    /// What kept the scout from making all the plays that it was allowed.
    pub limit: Option<Error>,
    /// What ended an engine before the question could look at all that it held.
    pub failure: Option<Stop>,
}

/// Being cancelled counts as a limit.
pub fn drive<Q: Question>(
    game: &Game,
    question: &mut Q,
    objective: Objective,
    limits: &SearchLimits,
    control: &Control,
) -> Result<Sampling> {
    let (followed, _) = objective.tracking.observers(game);
    let game_for_plays = if game.uses_knowledge() { game } else { &followed };
    let (scout, sampling) = (None, Sampling::default());
    let mut driver =
        Driver { game: game_for_plays, question, objective, limits, control, scout, sampling };
    match driver.run(driver.racers(game)) {
        Err(Error::Cancelled) => driver.sampling.limit = Some(Error::Cancelled),
        outcome => outcome?,
    }
    Ok(driver.sampling)
}

/// An [`Arena`], whatever its sets are.
trait ExactEngine<Q> {
    fn serves(&self, question: &Q) -> bool;
    fn grow(&mut self, work: u64, control: &Control) -> Result<Option<Stop>>;
    fn coverage(&self) -> Option<Coverage>;
    fn show(
        &mut self,
        question: &mut Q,
        coverage: &Coverage,
        is_last: bool,
        control: &Control,
    ) -> Result<()>;
}

impl<Q: Question, A: Arena> ExactEngine<Q> for A {
    fn serves(&self, question: &Q) -> bool {
        question.needs().iter().any(|needs| self.tracks(needs))
    }

    fn grow(&mut self, work: u64, control: &Control) -> Result<Option<Stop>> {
        self.extend(work, control)
    }

    fn coverage(&self) -> Option<Coverage> {
        self.extent().map(|(positions, steps)| Coverage { positions, steps, stop: Stop::Effort })
    }

    fn show(
        &mut self,
        question: &mut Q,
        coverage: &Coverage,
        is_last: bool,
        control: &Control,
    ) -> Result<()> {
        obeying(control, || question.examine(self, coverage, is_last, control))
    }
}

struct Racer<Q> {
    engine: Box<dyn ExactEngine<Q>>,
    /// The work that it may take in all, and has taken to grow.
    quota: u64,
    spent: u64,
    steps: usize,
    /// It waits until it is the only one left.
    is_reserve: bool,
    /// It keeps its whole quota while it lags.
    may_lag: bool,
}

struct Driver<'a, Q> {
    game: &'a Game,
    question: &'a mut Q,
    objective: Objective,
    limits: &'a SearchLimits,
    control: &'a Control,
    scout: Option<Scout<'a>>,
    sampling: Sampling,
}

impl<Q: Question> Driver<'_, Q> {
    /// One graph for each different need, since a graph that keeps less apart goes further.
    fn racers(&self, game: &Game) -> Vec<Racer<Q>> {
        let Objective { start, is_claim, .. } = &self.objective;
        let mut needs = self.question.needs().into_iter().unique().collect_vec();
        let racer = |engine, Quota { work, .. }, is_reserve, may_lag| Racer {
            engine,
            quota: work,
            spent: 0,
            steps: 0,
            is_reserve,
            may_lag,
        };
        let (limits, representation) = (self.limits, game.options().representation);
        // Diagrams try no joint moves that a budget could count, and do best where much is hidden.
        let has_diagrams = limits.budget.is_none()
            && match representation {
                Representation::Auto => !game.has_perfect_information(),
                chosen => chosen == Representation::Diagram,
            };
        needs.retain(|_| !has_diagrams || representation == Representation::Auto);
        // A board that does not fit in half the quota seldom fits in all of it, and plays show more.
        let halves = if game.has_perfect_information() && !is_claim { 2 } else { 1 };
        let quota = limits.shared_by(halves * needs.len() as u64, *is_claim);
        let graph = |need| {
            racer(Box::new(PositionGraph::new(game, start, need, quota)) as _, quota, false, true)
        };
        let diagrams = has_diagrams.then(|| {
            let arena = Box::new(DiagramArena::new(game, start, limits.max_steps));
            let quota = limits.shared_by(if *is_claim { 1 } else { 2 }, *is_claim);
            racer(arena, quota, self.objective.prefers_lists, *is_claim)
        });
        needs.into_iter().map(graph).chain(diagrams).collect()
    }

    fn run(&mut self, mut racers: Vec<Racer<Q>>) -> Result<()> {
        let (mut work, mut lead) = (FIRST_WORK, 0);
        loop {
            let (has_rivals, mut furthest) = (racers.len() > 1, lead);
            for mut racer in std::mem::take(&mut racers) {
                let part = if racer.steps < lead { LESSER_SHARE } else { 1 };
                let goes_on =
                    racer.is_reserve && has_rivals || self.turn(&mut racer, work, part)?;
                furthest = furthest.max(racer.steps);
                racers.extend(goes_on.then_some(racer));
            }
            lead = furthest;
            racers.retain(|racer| racer.engine.serves(self.question));
            if racers.is_empty() || work >= self.limits.patient_work() {
                self.question.release(self.scout.as_mut())?;
            }
            if racers.is_empty() {
                return self.sample(None);
            }
            if work > FIRST_WORK {
                self.sample(Some(work / LESSER_SHARE))?;
            }
            work = work.saturating_mul(2);
        }
    }

    /// Lets an engine grow until it has done about a `part` of this work in all. Says whether it can go on.
    fn turn(&mut self, racer: &mut Racer<Q>, whole: u64, part: u64) -> Result<bool> {
        if !racer.engine.serves(self.question) {
            return Ok(false);
        }
        let priced =
            self.control.with_position_work(self.scout.as_ref().map_or(0, Scout::position_work));
        let (work, quota) = (whole / part, racer.quota / if racer.may_lag { 1 } else { part });
        let control = priced.allowing(quota.saturating_sub(racer.spent));
        let stop = match racer.engine.grow(work.saturating_sub(racer.spent), &control) {
            // Where it waits for more than it can ever get.
            Ok(None) if work / 2 > quota || whole == u64::MAX => Some(Stop::Effort),
            Ok(stop) => stop,
            Err(error) => Some(stop_at(error)?),
        };
        racer.spent += control.work();
        let Some(mut coverage) = racer.engine.coverage() else {
            self.sampling.failure = self.sampling.failure.take().or(stop.clone());
            return Ok(stop.is_none());
        };
        let is_last = stop.is_some();
        (racer.steps, coverage.stop) = (coverage.steps, stop.unwrap_or_default());
        if control.work() > 0 || is_last {
            let control = priced.allowing(racer.quota.saturating_mul(2));
            if let Err(error) = racer.engine.show(self.question, &coverage, is_last, &control) {
                self.sampling.failure = Some(stop_at(error)?);
                return Ok(false);
            }
        }
        Ok(!is_last)
    }

    /// Makes the first few plays as far as so much work goes, or else all.
    fn sample(&mut self, work: Option<u64>) -> Result<()> {
        while self.limits.plays() > 0 && self.question.wants_plays() {
            let scout = match &mut self.scout {
                Some(scout) if scout.is_done() || work.is_some_and(|it| scout.has_tried(it)) => {
                    break;
                }
                Some(scout) => scout,
                none => {
                    none.insert(Scout::new(self.game, &self.objective, self.limits, self.control)?)
                }
            };
            let outcome = scout.round().and_then(|sightings| {
                sightings.into_iter().try_for_each(|it| self.question.note(it, scout))
            });
            self.sampling.plays = scout.plays;
            match outcome {
                Err(limit @ Error::Limit { .. }) => {
                    self.sampling.limit.get_or_insert(limit);
                }
                outcome => outcome?,
            }
            if work.is_none() {
                self.question.release(Some(scout))?;
            }
        }
        Ok(())
    }
}

/// Any error but a limit is passed on.
fn stop_at(error: Error) -> Result<Stop> {
    match error.limit() {
        Some(Limit::Work) => Ok(Stop::Effort),
        Some(_) => Ok(Stop::Limit(error)),
        None => Err(error),
    }
}
