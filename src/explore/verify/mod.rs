//! Looks for the faults of a game that only playing it can show.
//!
//! Each finding is replayed and reported at once, and only once. One from the first random plays
//! waits for a moment, in which the exhaustive search may find its shortest play.

mod finding;
mod inspector;
mod rules;
mod summary;
mod suspects;
#[cfg(test)]
mod tests;
mod views;

use std::ops::ControlFlow;

use crate::check::PlayFault;
pub use finding::Finding;
use inspector::{Inspector, Visit};
pub use summary::Verification;

use crate::control::Control;
use crate::error::{Error, Limit, Result};
use crate::game::{Game, JointMove};
use crate::prove::{
    self, Aim, Objective, Question, Scout, Search, SearchLimits, Sight, Sighting, Stop,
    first_repeat, shortest_lasso,
};
use crate::value::Flaw;
use crate::wording::counted;

/// What it may take to see which rules fire in the layers of a search that did not finish.
const WORK_FOR_RULES: u64 = 10_000_000;

/// Tells `report` each finding as soon as it is certain. If it is cancelled, the result has what
/// was found until then.
pub fn verify(
    game: &Game,
    limits: &SearchLimits,
    control: &Control,
    report: &mut dyn FnMut(&Finding),
) -> Result<Verification> {
    let rules = rules::judged(game.analysis());
    let conditions = rules.iter().map(|rule| rule.condition.clone());
    let formulas = conditions.chain(suspects::suspects(game));
    let objective = Objective {
        aims: formulas.map(|formula| Aim { formula, is_target: false }).collect(),
        judges_ends: true,
        compares_views: views::apply_to(game),
        ..Objective::default()
    };
    let (inspector, result) = (Inspector::new(game, report), Verification::new(game, rules));
    let mut verifier = Verifier { game, control, inspector, result, unfinished: None };
    verifier.result.ruling = prove::decide(game, &mut verifier, objective, limits, control)?;
    verifier.finish()
}

/// What `verify` says of the plays that leave a game without a value, whatever its comments silence.
pub fn findings_of(game: &Game, flaw: &Flaw, control: &Control) -> Result<Vec<Finding>> {
    let mut ignore = |_: &Finding| {};
    let mut inspector = Inspector::new(game, &mut ignore);
    inspector.heeds_comments = false;
    match flaw {
        Flaw::BadEnd(play) => {
            let visit = Visit { step: play.len(), is_shortest: false, play: &|| play.clone() };
            inspector.position(&game.replay(play, control)?, visit);
        }
        Flaw::UncertainMoves(role, [one, other]) => {
            let ends = [game.replay(one, control)?, game.replay(other, control)?];
            views::inspect_pair(*role, &ends, &mut inspector);
        }
    }
    inspector.report_all(None, control)?;
    Ok(inspector.findings())
}

struct Verifier<'a> {
    game: &'a Game,
    control: &'a Control,
    inspector: Inspector<'a>,
    result: Verification,
    /// A play that had not ended at the last step allowed.
    unfinished: Option<Vec<JointMove>>,
}

impl Question for Verifier<'_> {
    fn examine(&mut self, search: &Search) -> Result<ControlFlow<()>> {
        if !search.is_observed {
            inspect(search, &mut self.inspector);
        }
        if search.is_observed || views::apply_to(self.game) && self.game.uses_knowledge() {
            views::inspect_layer(search.last(), &mut self.inspector);
        }
        self.inspector.report_shortest(self.control).map(ControlFlow::Continue)
    }

    fn take_stock(&mut self, search: &Search, is_last: bool) -> Result<()> {
        if search.is_observed {
            self.result.views = Some(search.coverage.clone());
            return Ok(());
        }
        let before = std::mem::replace(&mut self.result.ruling.coverage, search.coverage.clone());
        if before != search.coverage && self.inspector.wants(PlayFault::Endless, None, 0) {
            self.control.enter("looking for cycles".to_owned());
            if let Some(lasso) = shortest_lasso(search, self.control)? {
                let is_shortest = search.coverage.has_all_before(lasso.moves.len());
                self.inspector.endless(lasso, is_shortest);
            }
        }
        self.inspector.report_shortest(self.control)?;
        if is_last { self.judge_whole_game(search) } else { Ok(()) }
    }

    fn note(&mut self, sighting: Sighting, _: &mut Scout) -> Result<()> {
        let Sighting { sight, play, other_play } = sighting;
        let (game, control, inspector) = (self.game, self.control, &mut self.inspector);
        let visit = Visit { step: play.len(), is_shortest: false, play: &|| play.clone() };
        match sight {
            Sight::Goals(role, goals) => inspector.end(role, &goals, visit),
            Sight::DeadEnd(role) => inspector.dead_end(role, visit),
            Sight::StepLimit => self.unfinished = Some(play),
            Sight::Repeat(_) if inspector.wants(PlayFault::Endless, None, play.len() / 2) => {
                if let Some(lasso) = first_repeat(game, &play, control)? {
                    inspector.endless(lasso, false);
                }
            }
            Sight::Lookalike { role, is_end } => {
                let kind = if is_end { PlayFault::UncertainEnd } else { PlayFault::UncertainMoves };
                if let Some(other) =
                    other_play.filter(|_| inspector.wants(kind, Some(role), play.len()))
                {
                    let plays = [game.replay(&other, control)?, game.replay(&play, control)?];
                    views::inspect_pair(role, &plays, inspector);
                }
            }
            Sight::Reached(aim) if aim < self.result.rules.len() => {
                self.result.rules[aim].has_fired = true
            }
            Sight::Repeat(_) | Sight::Reached(_) => {}
        }
        Ok(())
    }

    fn release(&mut self, scout: Option<&mut Scout>) -> Result<()> {
        let positions = &self.result.ruling.coverage;
        let searched = [positions, self.result.views.as_ref().unwrap_or(positions)];
        self.inspector.report_all(scout.map(|scout| (scout, searched)), self.control)
    }
}

impl Verifier<'_> {
    /// Roles that never win and rules that never fire are faults only when all has been seen.
    fn judge_whole_game(&mut self, search: &Search) -> Result<()> {
        let (rules, control) = (&mut self.result.rules, self.control);
        if !search.coverage.is_exhaustive() {
            let paid_for = &search.layers[..search.layers.len().saturating_sub(1)];
            return match rules::watch(rules, paid_for, &control.allowing(WORK_FOR_RULES)) {
                Err(Error::Limit { .. }) => Ok(()),
                outcome => outcome,
            };
        }
        self.inspector.judge_winners();
        self.inspector.report_shortest(control)?;
        match rules::watch(rules, &search.layers, control) {
            Err(error @ Error::Limit { .. }) => self.result.limit = Some(error),
            outcome => {
                outcome?;
                let idle = rules.iter().filter(|rule| !rule.has_fired);
                idle.for_each(|rule| self.inspector.announce(rule.finding(self.game.analysis())));
            }
        }
        Ok(())
    }

    /// Reports a play that outlasted the limit, unless endless play is proven or intended.
    fn finish(self) -> Result<Verification> {
        let Verifier { mut inspector, mut result, unfinished, .. } = self;
        let unfinished = match &result.ruling.coverage.stop {
            Stop::Exhausted => None,
            Stop::Steps(moves) => Some(moves.clone()),
            _ => unfinished,
        };
        if result.ruling.is_cancelled() || !result.is_exhaustive() {
            result.limit = result.ruling.sampling_limit.clone().or(result.limit);
        }
        if let Some(moves) = unfinished.filter(|_| inspector.wants(PlayFault::Endless, None, 0)) {
            let what = format!("a play has not ended after {}", counted(moves.len(), "step"));
            let message = format!("{what}; whether it ever does is not known");
            let finding = Finding::new(PlayFault::StepLimit, None, message);
            inspector.keep(finding.shown_by(moves, false));
            result.limit.get_or_insert(Error::Limit { what, limit: Limit::Steps });
        }
        // What was found before a cancellation is still replayed.
        inspector.report_all(None, &Control::default())?;
        Ok(Verification { findings: inspector.findings(), ..result })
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
