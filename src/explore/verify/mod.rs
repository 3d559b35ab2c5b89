//! Looks for the faults of a game that only playing it can show.

mod finding;
mod inspector;
mod rules;
mod sampling;
#[cfg(test)]
mod tests;
mod views;

use std::ops::ControlFlow;

pub use finding::Finding;
use finding::Kind;
use inspector::{Inspector, Visit};

use super::cycles::{Lasso, shortest_lasso};
use super::search::{Coverage, Layer, Search, Stop, first_history};
use super::{Limits, Monitor, Row, Tone};
use crate::error::{Error, Result};
use crate::game::{Game, JointMove, MoveTable};
use crate::wording::counted;

#[derive(Debug, Clone)]
pub struct Verification {
    pub findings: Vec<Finding>,
    coverage: Coverage,
    /// Of the search with what roles see, if that took a search of its own.
    views: Option<Coverage>,
    /// How many random plays were inspected.
    sampled: u64,
    /// A limit that left a question open which neither searching nor sampling could answer.
    pub limit: Option<Error>,
}

pub fn verify(game: &Game, limits: &Limits, monitor: &Monitor) -> Result<Verification> {
    let mut inspector = Inspector::new(game);
    let has_views = views::apply_to(game);
    let search = Search::run(game, false, limits, monitor, |layer, move_table| {
        inspect(layer, move_table, &mut inspector);
        if has_views && game.uses_knowledge() {
            views::inspect_layer(&layer.worlds, move_table, &mut inspector);
        }
        ControlFlow::Continue(())
    })?;
    let coverage = search.coverage.clone();
    let mut result =
        Verification { findings: Vec::new(), coverage, views: None, sampled: 0, limit: None };

    monitor.enter("looking for cycles".to_owned());
    if let Some(lasso) = shortest_lasso(&search, &monitor.control)? {
        let is_shortest =
            result.coverage.is_exhaustive() || lasso.moves.len() <= result.coverage.steps + 1;
        inspector.keep(endless(lasso, is_shortest));
    }
    let mut idle_rules = None;
    if result.coverage.is_exhaustive() {
        inspector.judge_winners();
        idle_rules = result.unless_limited(rules::never_firing(game, &search, monitor))?;
    }
    drop(search);

    if has_views && !game.uses_knowledge() {
        let search = Search::run(game, true, limits, monitor, |layer, move_table| {
            views::inspect_layer(&layer.worlds, move_table, &mut inspector);
            ControlFlow::Continue(())
        })?;
        result.views = Some(search.coverage);
    }
    if !result.is_exhaustive() {
        result.sample(has_views, limits, &mut inspector, monitor)?;
    }
    result.findings = inspector.findings();
    result.findings.extend(idle_rules.into_iter().flatten());
    Ok(result)
}

fn inspect(layer: &Layer, move_table: &MoveTable, inspector: &mut Inspector) {
    for world in layer.fresh.ones() {
        let play = || first_history(&layer.worlds, world);
        let visit = Visit { step: layer.worlds.step(), is_shortest: true, play: &play };
        for role in 0..inspector.game.roles().len() {
            if move_table.is_terminal(world) {
                inspector.end(role, move_table.goals(world, role), visit);
            } else if move_table.legal(world, role).is_empty() {
                inspector.dead_end(role, visit);
            }
        }
    }
}

fn endless(Lasso { moves, entry }: Lasso, is_shortest: bool) -> Finding {
    let message =
        format!("play can go on for ever: step {} repeats the state of step {entry}", moves.len());
    Finding::new(Kind::Endless, None, message).shown_by(moves, is_shortest)
}

impl Verification {
    /// Notes a limit instead of failing, so that the findings so far are not lost.
    fn unless_limited<T>(&mut self, outcome: Result<T>) -> Result<Option<T>> {
        if let Err(error @ Error::Limit { .. }) = outcome {
            self.limit.get_or_insert(error);
            return Ok(None);
        }
        outcome.map(Some)
    }

    fn sample(
        &mut self,
        has_views: bool,
        limits: &Limits,
        inspector: &mut Inspector,
        monitor: &Monitor,
    ) -> Result<()> {
        let views_done = self.views.as_ref().is_some_and(Coverage::is_exhaustive);
        let outcome =
            sampling::inspect(limits.trial(), has_views && !views_done, inspector, monitor);
        let sampled = self.unless_limited(outcome)?;
        self.sampled = if sampled.is_some() { limits.games } else { 0 };
        let unfinished = match &self.coverage.stop {
            Stop::Exhausted => None,
            Stop::Steps(moves) => Some(moves.clone()),
            _ => sampled.flatten(),
        };
        if let Some(moves) = unfinished {
            self.leave_open(moves, inspector);
        }
        Ok(())
    }

    /// Reports a play that outlasted the limit, unless endless play is proven or intended.
    fn leave_open(&mut self, moves: Vec<JointMove>, inspector: &mut Inspector) {
        if inspector.wants(Kind::Endless, None, usize::MAX) {
            let what = format!("a play has not ended after {}", counted(moves.len(), "step"));
            let message = format!("{what}; whether it ever does is not known");
            inspector.keep(Finding::new(Kind::StepLimit, None, message).shown_by(moves, false));
            self.limit.get_or_insert(Error::Limit { what, flag: "--max-steps" });
        }
    }

    /// Whether every search went through every reachable position.
    pub fn is_exhaustive(&self) -> bool {
        self.search_limit().is_none()
    }

    /// What to raise for the searches to go further.
    pub fn search_limit(&self) -> Option<Error> {
        self.coverage.limit().or_else(|| self.views.as_ref()?.limit())
    }

    pub fn faults(&self) -> usize {
        self.findings.iter().filter(|finding| finding.is_fault()).count()
    }

    /// The verdict, and exactly what it rests on.
    pub fn summary(&self) -> Vec<Row> {
        let (tone, verdict) = match self.faults() {
            0 if self.is_exhaustive() && self.limit.is_none() => (Tone::Good, "No faults".into()),
            0 => (Tone::Caution, "No faults found".to_owned()),
            faults => (Tone::Heading, counted(faults, "fault")),
        };
        if !self.coverage.is_exhaustive() {
            let extent = self.coverage.extent(self.sampled);
            let mut rows = vec![
                Row::new(tone, format!("{verdict}. {extent}")),
                Row::new(Tone::Faint, "Not judged: roles that never win, rules that never fire."),
            ];
            rows.extend(self.views_row());
            return rows;
        }
        let positions = counted(self.coverage.positions, "position");
        let mut rows = vec![Row::new(tone, format!("{verdict}. Exhaustive: {positions} in all."))];
        rows.extend(self.views_row());
        if let Some(error) = self.limit.as_ref().filter(|_| self.is_exhaustive()) {
            let text = format!("Not judged: rules that never fire ({error}).");
            rows.push(Row::new(Tone::Caution, text));
        }
        rows
    }

    fn views_row(&self) -> Option<Row> {
        let steps = self.views.as_ref().filter(|views| !views.is_exhaustive())?.steps;
        let beyond = if self.sampled > 0 { ", then sampled" } else { " only" };
        let text = format!("What roles can tell was checked up to step {steps}{beyond}.");
        Some(Row::new(Tone::Caution, text))
    }
}
