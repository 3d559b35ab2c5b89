//! Looks for the faults of a game that only playing it can show.
//!
//! A small exhaustive search comes first, which settles a small game. Then a few plays show the
//! faults that are common and what a position costs. The exhaustive search goes on as far as that
//! cost allows, and a scout spends the rest of the work.
//!
//! Each finding is replayed and reported at once, and only once. One from the first plays waits
//! for a moment, in which the exhaustive search may find its shortest play.

mod finding;
mod inspector;
mod rules;
mod summary;
mod suspects;
#[cfg(test)]
mod tests;
mod views;

use std::ops::ControlFlow;

pub use finding::Finding;
use finding::Kind;
use inspector::{Inspector, Visit};
pub use summary::Verification;

use super::Limits;
use super::cycles::{first_repeat, shortest_lasso};
use super::limits::Cost;
use super::scout::{Aim, Errand, Scout, Sight, Sighting};
use super::search::{Search, Stop};
use crate::control::Control;
use crate::error::{Error, Limit, Result};
use crate::game::{Game, JointMove};
use crate::wording::counted;

/// Tells `report` each finding as soon as it is certain. If it is cancelled, the result has what
/// was found until then.
pub fn verify(
    game: &Game,
    limits: &Limits,
    control: &Control,
    report: &mut dyn FnMut(&Finding),
) -> Result<Verification> {
    let mut verifier = Verifier {
        game,
        limits,
        control,
        inspector: Inspector::new(game, report),
        rules: rules::judged(game.analysis()),
        result: Verification::new(game),
        unfinished: None,
        scout_limit: None,
    };
    match verifier.run() {
        Err(Error::Cancelled) => {
            verifier.result.limit = Some(Error::Cancelled);
            verifier.inspector.report_all(None, &Control::default())?;
        }
        outcome => outcome?,
    }
    Ok(Verification { findings: verifier.inspector.findings(), ..verifier.result })
}

struct Verifier<'a> {
    game: &'a Game,
    limits: &'a Limits,
    control: &'a Control,
    inspector: Inspector<'a>,
    rules: Vec<rules::Judged>,
    result: Verification,
    /// A play that had not ended at the last step allowed.
    unfinished: Option<Vec<JointMove>>,
    scout_limit: Option<Error>,
}

/// Where only the views of roles need classes of worlds, they have a search of their own, so that
/// the other goes further.
struct Searches {
    positions: Search,
    views: Option<Search>,
}

impl<'a> Verifier<'a> {
    fn run(&mut self) -> Result<()> {
        let Verifier { game, limits, control, .. } = *self;
        let search = |observed| Search::new(game, observed, &[], limits.max_steps, control);
        let views = (views::apply_to(game) && !game.uses_knowledge()).then(|| search(true));
        let mut searches = Searches { positions: search(false)?, views: views.transpose()? };
        self.search(&mut searches, limits.first_moves())?;
        let mut scout = None;
        if !self.result.is_exhaustive() && limits.plays() > 0 {
            let scout = scout.insert(self.new_scout()?);
            while !scout.has_tried() {
                self.round(scout)?;
            }
            let count = 1 + u64::from(searches.views.is_some());
            let cost = Cost { work: count * scout.cost().work, facts: count * scout.cost().facts };
            self.search(&mut searches, limits.patient_moves(cost))?;
            self.report_all(Some(scout))?;
            self.search(&mut searches, limits.moves(cost))?;
        }
        self.report_all(scout.as_mut())?;
        if self.result.coverage.is_exhaustive() {
            self.judge_whole_game(&searches.positions)?;
        }
        drop(searches);
        while let Some(scout) =
            scout.as_mut().filter(|it| !it.is_done() && !self.result.is_exhaustive())
        {
            self.round(scout)?;
            self.report_all(Some(scout))?;
        }
        if !self.result.is_exhaustive() {
            self.result.limit = self.result.limit.take().or(self.scout_limit.take());
        }
        self.leave_open()
    }

    fn search(&mut self, searches: &mut Searches, budget: u64) -> Result<()> {
        let (game, control, inspector) = (self.game, self.control, &mut self.inspector);
        let has_views = views::apply_to(game) && game.uses_knowledge();
        let layers = searches.positions.layers.len();
        let outcome = searches.positions.run(budget, control, |search| {
            inspect(search, inspector);
            if has_views {
                views::inspect_layer(search.last(), inspector);
            }
            inspector.report_shortest(control).map(ControlFlow::Continue)
        });
        self.result.coverage = searches.positions.coverage.clone();
        outcome?;
        if layers < searches.positions.layers.len() && inspector.wants(Kind::Endless, None, 0) {
            control.enter("looking for cycles".to_owned());
            if let Some(lasso) = shortest_lasso(&searches.positions, control)? {
                let is_shortest = self.result.coverage.has_all_before(lasso.moves.len());
                inspector.endless(lasso, is_shortest);
            }
        }
        if let Some(views) = &mut searches.views {
            self.result.views = Some(views.coverage.clone());
            views.run(budget, control, |search| {
                views::inspect_layer(search.last(), inspector);
                inspector.report_shortest(control).map(ControlFlow::Continue)
            })?;
            self.result.views = Some(views.coverage.clone());
        }
        inspector.report_shortest(control)
    }

    fn new_scout(&mut self) -> Result<Scout<'a>> {
        let conditions = self.rules.iter().map(|rule| rule.condition.clone());
        let formulas = conditions.chain(suspects::suspects(self.game));
        let errand = Errand {
            aims: formulas.map(|formula| Aim { formula, is_target: false }).collect(),
            judges_ends: true,
            compares_views: views::apply_to(self.game),
            ..Errand::default()
        };
        self.result.unfired = self.rules.iter().map(|rule| Some(rule.index)).collect();
        Scout::new(self.game, errand, self.limits, self.control)
    }

    fn round(&mut self, scout: &mut Scout) -> Result<()> {
        let outcome =
            scout.round().and_then(|all| all.into_iter().try_for_each(|it| self.note(it)));
        self.result.plays = scout.plays;
        // A limit is noted, so that the findings so far are not lost.
        if let Err(error @ Error::Limit { .. }) = outcome {
            self.scout_limit.get_or_insert(error);
            return Ok(());
        }
        outcome
    }

    fn note(&mut self, Sighting { sight, play, other_play }: Sighting) -> Result<()> {
        let (game, control, inspector) = (self.game, self.control, &mut self.inspector);
        let visit = Visit { step: play.len(), is_shortest: false, play: &|| play.clone() };
        match sight {
            Sight::Goals(role, goals) => inspector.end(role, &goals, visit),
            Sight::DeadEnd(role) => inspector.dead_end(role, visit),
            Sight::StepLimit => self.unfinished = Some(play),
            Sight::Repeat(_) if inspector.wants(Kind::Endless, None, play.len() / 2) => {
                if let Some(lasso) = first_repeat(game, &play, control)? {
                    inspector.endless(lasso, false);
                }
            }
            Sight::Lookalike { role, is_end } => {
                let kind = if is_end { Kind::UncertainEnd } else { Kind::UncertainMoves };
                if let Some(other) =
                    other_play.filter(|_| inspector.wants(kind, Some(role), play.len()))
                {
                    let plays = [game.replay(&other, control)?, game.replay(&play, control)?];
                    views::inspect_pair(role, &plays, inspector);
                }
            }
            Sight::Reached(aim) if aim < self.rules.len() => self.result.unfired[aim] = None,
            Sight::Repeat(_) | Sight::Reached(_) => {}
        }
        Ok(())
    }

    fn report_all(&mut self, scout: Option<&mut Scout>) -> Result<()> {
        let searched =
            [&self.result.coverage, self.result.views.as_ref().unwrap_or(&self.result.coverage)];
        self.inspector.report_all(scout.map(|scout| (scout, searched)), self.control)
    }

    /// What can be said only when every position has been seen.
    fn judge_whole_game(&mut self, search: &Search) -> Result<()> {
        self.inspector.judge_winners();
        self.report_all(None)?;
        match rules::never_firing(self.game, &self.rules, search, self.control) {
            Err(error @ Error::Limit { .. }) => self.result.limit = Some(error),
            findings => findings?.into_iter().for_each(|finding| self.inspector.announce(finding)),
        }
        Ok(())
    }

    /// Reports a play that outlasted the limit, unless endless play is proven or intended.
    fn leave_open(&mut self) -> Result<()> {
        let unfinished = match &self.result.coverage.stop {
            Stop::Exhausted => None,
            Stop::Steps(moves) => Some(moves.clone()),
            _ => self.unfinished.take(),
        };
        if let Some(moves) = unfinished.filter(|_| self.inspector.wants(Kind::Endless, None, 0)) {
            let what = format!("a play has not ended after {}", counted(moves.len(), "step"));
            let message = format!("{what}; whether it ever does is not known");
            self.inspector
                .keep(Finding::new(Kind::StepLimit, None, message).shown_by(moves, false));
            self.result.limit.get_or_insert(Error::Limit { what, limit: Limit::Steps });
        }
        self.report_all(None)
    }
}

fn inspect(search: &Search, inspector: &mut Inspector) {
    let layer = search.last();
    for world in layer.fresh.ones() {
        let play = || search.play_to(search.layers.len() - 1, world);
        let visit = Visit { step: layer.worlds.step(), is_shortest: true, play: &play };
        for role in 0..inspector.game.roles().len() {
            if layer.move_table.is_terminal(world) {
                inspector.end(role, layer.move_table.goals(world, role), visit);
            } else if layer.move_table.legal(world, role).is_empty() {
                inspector.dead_end(role, visit);
            }
        }
    }
}
