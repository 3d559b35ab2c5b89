//! Looks for the faults of a game that only playing it can show.
//!
//! Each finding is replayed and reported at once, and only once. One from the first random plays
//! waits for a moment, in which the exhaustive search may find its shortest play.

mod finding;
mod inspector;
mod positions;
mod rules;
mod summary;
mod suspects;
#[cfg(test)]
mod tests;
mod views;

use crate::check::PlayFault;
pub use finding::Finding;
use inspector::{Inspector, Visit};
pub use summary::Verification;

use crate::control::Control;
use crate::error::{Error, Limit, Result};
use crate::game::{Game, JointMove};
use crate::prove::{
    self, Aim, Arena, Coverage, Discovery, Objective, Question, Scout, SearchLimits, Sighting,
    Stop, Tracking, first_repeat,
};
use crate::value::Flaw;
use crate::wording::counted;

/// What it may take to see which rules fire at the positions of a search that did not finish.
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
    let (inspector, mut result) = (Inspector::new(game, report), Verification::new(game, rules));
    result.views = views::apply_to(game).then(Coverage::default);
    // Classes that only the roles' views need get a graph of their own, so that the other goes further.
    let positions = Tracking::of_rules(game);
    let all = Tracking { knowers: game.knowers().iter().copied().collect(), ..Tracking::default() };
    let searches = [Some((positions, 0)), views::apply_to(game).then_some((all, 0))];
    let mut verifier = Verifier { game, control, inspector, result, searches, unfinished: None };
    let sampling = prove::drive(game, &mut verifier, objective, limits, control)?;
    verifier.result.ruling.finish(&sampling);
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
            let ends = [&game.replay(other, control)?, &game.replay(one, control)?];
            views::inspect_pair(*role, ends, false, &mut inspector);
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
    /// For the positions and for the roles' views, until they are settled: what they need, and how
    /// many positions of their graph have been judged.
    searches: [Option<(Tracking, usize)>; 2],
    /// A play that had not ended at the last step allowed.
    unfinished: Option<Vec<JointMove>>,
}

impl Question for Verifier<'_> {
    fn needs(&self) -> Vec<Tracking> {
        self.searches.iter().flatten().map(|search| search.0.clone()).collect()
    }

    fn examine(
        &mut self,
        arena: &mut impl Arena,
        coverage: &Coverage,
        is_last: bool,
        control: &Control,
    ) -> Result<()> {
        let [positions, views] =
            self.searches.each_mut().map(|it| it.as_mut().filter(|it| arena.tracks(&it.0)));
        let (has_positions, has_views, inspector) =
            (positions.is_some(), views.is_some(), &mut self.inspector);
        match arena.as_graph() {
            Some(graph) => {
                let advance =
                    |search: &mut (_, _)| std::mem::replace(&mut search.1, graph.menus().0.len());
                if let Some(from) = positions.map(advance) {
                    positions::in_graph(graph, from, inspector);
                }
                if let Some(from) = views.map(advance) {
                    positions::views_in_graph(graph, from, inspector, control)?;
                }
            }
            None if is_last => positions::by_formulas(arena, inspector, control)?,
            None => return Ok(()),
        }
        if has_views {
            self.result.views.get_or_insert_default().improve(coverage);
        }
        if has_positions {
            self.result.ruling.coverage.improve(coverage);
        }
        if has_positions
            && inspector.wants(PlayFault::Endless, None, 0)
            && let Some(lasso) = arena.lasso(&arena.all(), control)?
        {
            let is_shortest = coverage.has_all_before(lasso.moves.len());
            inspector.endless(lasso, is_shortest);
        }
        inspector.report_shortest(self.control)?;
        for (search, is_here) in self.searches.iter_mut().zip([has_positions, has_views]) {
            search.take_if(|_| is_here && coverage.is_final());
        }
        if is_last && has_positions { self.judge_whole_game(arena, coverage) } else { Ok(()) }
    }

    fn wants_plays(&self) -> bool {
        let mut searched = [&self.result.ruling.coverage].into_iter().chain(&self.result.views);
        searched.any(|it| !it.is_final())
    }

    fn note(&mut self, sighting: Sighting, _: &mut Scout) -> Result<()> {
        let Sighting { sight, play, other_play } = sighting;
        let (game, control, inspector) = (self.game, self.control, &mut self.inspector);
        let visit = Visit { step: play.len(), is_shortest: false, play: &|| play.clone() };
        match sight {
            Discovery::Goals(role, goals) => inspector.end(role, &goals, visit),
            Discovery::DeadEnd(role) => inspector.dead_end(role, visit),
            Discovery::StepLimit => self.unfinished = Some(play),
            Discovery::Repeat(_) if inspector.wants(PlayFault::Endless, None, play.len() / 2) => {
                if let Some(lasso) = first_repeat(game, &play, control)? {
                    inspector.endless(lasso, false);
                }
            }
            Discovery::Lookalike { role, is_end } => {
                let kind = if is_end { PlayFault::UncertainEnd } else { PlayFault::UncertainMoves };
                if let Some(other) =
                    other_play.filter(|_| inspector.wants(kind, Some(role), play.len()))
                {
                    let ends = [&game.replay(&play, control)?, &game.replay(&other, control)?];
                    views::inspect_pair(role, ends, false, inspector);
                }
            }
            Discovery::Reached(aim) if aim < self.result.rules.len() => {
                self.result.rules[aim].has_fired = true
            }
            Discovery::Repeat(_) | Discovery::Reached(_) => {}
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
    fn judge_whole_game(&mut self, arena: &mut impl Arena, coverage: &Coverage) -> Result<()> {
        let (rules, control) = (&mut self.result.rules, self.control);
        if !coverage.is_exhaustive() {
            return match rules::watch(rules, arena, &control.allowing(WORK_FOR_RULES)) {
                Err(Error::Limit { .. }) => Ok(()),
                outcome => outcome,
            };
        }
        self.inspector.judge_winners();
        self.inspector.report_shortest(control)?;
        match rules::watch(rules, arena, control) {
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
            result.limit = result.ruling.sampling.limit.clone().or(result.limit);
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
