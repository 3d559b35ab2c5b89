//! Looks for a play after which a formula holds.

#[cfg(test)]
mod tests;

use std::ops::ControlFlow;

use super::limits::Cost;
use super::scout::{Aim, Errand, Scout, Sight};
use super::search::{Coverage, Search};
use super::{Limits, Row, Tone};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::game::{Game, JointMove};
use crate::syntax::{Expr, Formula};
use crate::wording::counted;

/// So many plays that do not confirm are tried, each at the cost of a replay.
const MOST_REFUTED: usize = 200;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Reachability {
    /// If the formula depends on `does`, it holds under the last move.
    Reached {
        moves: Vec<JointMove>,
        is_shortest: bool,
    },
    Unreachable {
        positions: usize,
    },
    /// No play turned up, but not everything was searched.
    Undecided {
        coverage: Coverage,
        plays: u64,
    },
}

/// The play continues `start`. A search that is cancelled says how far it came.
pub fn find(
    game: &Game,
    start: &[JointMove],
    formula: &Expr,
    limits: &Limits,
    control: &Control,
) -> Result<Reachability> {
    let needs_moves = game.needs_moves(formula)?;
    let mut holds_after = |moves: &[JointMove]| {
        let (earlier, last) = moves.split_at(moves.len() - usize::from(needs_moves));
        let position = game.replay(earlier, control)?;
        if let [last] = last {
            position.play(last, control)?;
        }
        position.probe(&last.concat(), control).holds(formula)
    };
    let hunt = Hunt::new(game, formula, limits, control, &mut holds_after);
    Ok(hunt.run(start, Vec::new())?.0)
}

/// The search for one formula: exhaustive as far as that goes, and then by a scout.
pub(super) struct Hunt<'a> {
    game: &'a Game,
    formula: &'a Expr,
    limits: &'a Limits,
    control: &'a Control,
    /// Replays a play, and says whether it shows what is sought.
    confirm: &'a mut dyn FnMut(&[JointMove]) -> Result<bool>,
    best: Option<Vec<JointMove>>,
    refuted: usize,
    coverage: Coverage,
    plays: u64,
    /// By guide.
    has_held: Vec<bool>,
}

impl<'a> Hunt<'a> {
    pub fn new(
        game: &'a Game,
        formula: &'a Expr,
        limits: &'a Limits,
        control: &'a Control,
        confirm: &'a mut dyn FnMut(&[JointMove]) -> Result<bool>,
    ) -> Hunt<'a> {
        let (best, refuted, coverage, plays, has_held) = Default::default();
        Hunt { game, formula, limits, control, confirm, best, refuted, coverage, plays, has_held }
    }

    /// `guides` are further formulas to steer towards. Also gives which of those held in a play.
    pub fn run(
        mut self,
        start: &[JointMove],
        guides: Vec<Expr>,
    ) -> Result<(Reachability, Vec<bool>)> {
        self.has_held = vec![false; guides.len()];
        let guides = guides.into_iter().map(|formula| Aim { formula, is_target: false });
        let target = Aim { formula: self.formula.clone(), is_target: true };
        let errand = Errand {
            start: start.to_vec(),
            aims: [target].into_iter().chain(guides).collect(),
            observed: self
                .formula
                .subformulas()
                .any(|it| matches!(it.expr.formula(), Formula::Knows(..))),
            ..Errand::default()
        };
        match self.look(errand) {
            Err(Error::Cancelled) => {}
            outcome => outcome?,
        }
        let Hunt { best, coverage, plays, has_held, .. } = self;
        let verdict = match best {
            Some(moves) => {
                let is_shortest = coverage.has_all_before(moves.len());
                Reachability::Reached { moves, is_shortest }
            }
            None if coverage.is_exhaustive() => {
                Reachability::Unreachable { positions: coverage.positions }
            }
            None => Reachability::Undecided { coverage, plays },
        };
        Ok((verdict, has_held))
    }

    fn look(&mut self, errand: Errand) -> Result<()> {
        let Hunt { game, limits, control, .. } = *self;
        let mut search =
            Search::new(game, errand.observed, &errand.start, limits.max_steps, control)?;
        self.search(&mut search, limits.first_moves())?;
        if self.best.is_some() || self.coverage.is_exhaustive() || limits.plays() == 0 {
            return Ok(());
        }
        let mut scout = Scout::new(game, errand, limits, control)?;
        self.scout(&mut scout, Scout::has_tried)?;
        let cost: Cost = scout.cost();
        self.search(&mut search, limits.moves(cost))?;
        drop(search);
        if self.coverage.is_exhaustive() { Ok(()) } else { self.scout(&mut scout, Scout::is_done) }
    }

    fn search(&mut self, search: &mut Search, budget: u64) -> Result<()> {
        let Hunt { game, formula, control, .. } = *self;
        // Moves are asked about once the budget has paid for making them.
        let lag = usize::from(game.needs_moves(formula)?);
        let outcome = search.run(budget, control, |search| {
            let Some(at) = (search.layers.len() - 1).checked_sub(lag) else {
                return Ok(ControlFlow::Continue(()));
            };
            let layer = &search.layers[at];
            if let Some((world, last)) = layer.worlds.witness(formula, &layer.fresh, control)? {
                let moves: Vec<_> = search.play_to(at, world).into_iter().chain(last).collect();
                if !(self.confirm)(&moves)? {
                    return Err(Error::Invalid(
                        "internal error: a play that was found does not replay".into(),
                    ));
                }
                self.best = Some(moves);
            }
            let is_shortest = |best: &Vec<_>| best.len() <= search.last().worlds.step() + 1;
            Ok(match self.best.as_ref().is_some_and(is_shortest) {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            })
        });
        self.coverage = search.coverage.clone();
        outcome
    }

    fn scout(&mut self, scout: &mut Scout<'a>, has_enough: fn(&Scout<'a>) -> bool) -> Result<()> {
        while self.best.is_none() && !has_enough(scout) && self.refuted < MOST_REFUTED {
            let sightings = match scout.round() {
                // The exhaustive search names the limit that left the question open.
                Err(Error::Limit { .. }) => Vec::new(),
                sightings => sightings?,
            };
            self.plays = scout.plays;
            for sighting in sightings {
                match sighting.sight {
                    Sight::Reached(0) if self.best.is_none() => {
                        self.consider(sighting.play, scout)?
                    }
                    Sight::Reached(aim @ 1..) => self.has_held[aim - 1] = true,
                    _ => {}
                }
            }
        }
        Ok(())
    }

    fn consider(&mut self, play: Vec<JointMove>, scout: &mut Scout) -> Result<()> {
        if !(self.confirm)(&play)? {
            self.refuted += 1;
            return Ok(());
        }
        let shorter = scout.shorten(self.best.insert(play), self.formula)?;
        if Some(&shorter) != self.best.as_ref() && (self.confirm)(&shorter)? {
            self.best = Some(shorter);
        }
        Ok(())
    }
}

impl Reachability {
    /// The limit that left the question open.
    pub fn limit(&self) -> Option<Error> {
        let Reachability::Undecided { coverage, .. } = self else { return None };
        coverage.limit()
    }

    /// The verdict in one sentence, which leads to the play if there is one.
    pub fn verdict(&self, sought: &str) -> Row {
        match self {
            Reachability::Reached { moves, is_shortest } => {
                let steps = counted(moves.len(), "step");
                let length =
                    if *is_shortest { "no play is shorter" } else { "there may be a shorter play" };
                let row =
                    Row::new(Tone::Good, format!("A play of {steps} reaches {sought}; {length}."));
                Row { play: Some(moves.clone()), ..row }
            }
            Reachability::Unreachable { positions } => {
                let positions = counted(positions, "position");
                Row::new(
                    Tone::Bad,
                    format!("No play reaches {sought}. Exhaustive: {positions} in all."),
                )
            }
            Reachability::Undecided { coverage, plays } => {
                let extent = coverage.extent(*plays);
                Row::new(
                    Tone::Caution,
                    format!("Not found, but a play may still reach {sought}. {extent}"),
                )
            }
        }
    }
}
