//! Answers one question about all plays, on the worker thread.

use std::sync::Arc;
use std::time::Instant;

use crate::check::Analysis;
use crate::error::{Error, Result};
use crate::explore::{self, Limits, MAX_STEPS, Monitor, Row, Tone, Trial};
use crate::game::{Game, Options};
use crate::syntax::Source;
use crate::wording::counted;

const PLAYS_LISTED: u64 = 1000;

#[derive(Debug, Clone)]
pub enum Exploration {
    Solve,
    Verify,
    Simulate,
    Diff(Source),
    DiffWithOpened(Arc<Analysis>),
}

pub struct Answer {
    /// The game whose terms the rows' plays are in.
    pub game: Game,
    pub rows: Vec<Row>,
    /// Whether higher limits could tell more.
    pub is_partial: bool,
}

impl Exploration {
    pub fn name(&self) -> String {
        match self {
            Exploration::Solve => "solve".to_owned(),
            Exploration::Verify => "verify".to_owned(),
            Exploration::Simulate => "simulate".to_owned(),
            Exploration::Diff(other) => format!("diff against {}", other.name),
            Exploration::DiffWithOpened(_) => "diff against the game as opened".to_owned(),
        }
    }

    /// `reach` multiplies the limits of the commands of the same names.
    pub fn answer(
        self,
        analysis: Arc<Analysis>,
        options: Options,
        reach: u32,
        monitor: &Monitor,
    ) -> Result<Answer> {
        let game = Game::new(analysis, options, &monitor.control)?;
        let usual = Limits::default();
        let limits = Limits {
            budget: usual.budget * u64::from(reach),
            games: usual.games * u64::from(reach),
            max_steps: MAX_STEPS.saturating_mul(reach as usize),
            ..usual
        };
        let (mut rows, limit) = match &self {
            Exploration::Solve => solve(&game, PLAYS_LISTED * u64::from(reach), &limits, monitor),
            Exploration::Verify => verify(&game, &limits, monitor),
            Exploration::Simulate => simulate(&game, limits.games, reach, monitor),
            Exploration::Diff(other) => diff(&game, checked(other)?, &limits, monitor),
            Exploration::DiffWithOpened(other) => diff(&game, other.clone(), &limits, monitor),
        }?;
        let is_partial = limit.is_some() || matches!(self, Exploration::Simulate);
        // The evaluator's limits are flags of the IDE too; the others are raised by a key.
        if let Some(limit @ Error::Limit { flag, .. }) = limit
            && !["--budget", "--max-steps", "--max-plays"].contains(&flag)
        {
            rows.insert(0, Row::new(Tone::Caution, limit.to_string()));
        }
        Ok(Answer { game, rows, is_partial })
    }
}

/// Rows, and the limit that kept them from being the whole answer.
type Report = Result<(Vec<Row>, Option<Error>)>;

fn solve(game: &Game, listed: u64, limits: &Limits, monitor: &Monitor) -> Report {
    let most = explore::MAX_PLAYS.max(listed);
    let solutions = explore::solve(game, Some(most), limits.max_steps, monitor)?;
    let mut rows = solutions.summary();
    let mut limit = solutions.limit.clone();
    if solutions.count > listed.into() {
        let what = format!("The first {}, shortest first:", counted(listed, "play"));
        rows.push(Row::new(Tone::Faint, &what));
        limit.get_or_insert(Error::Limit { what, flag: "--max-plays" });
    }
    for play in solutions.plays().take(listed as usize) {
        monitor.control.check()?;
        rows.push(play.row(game));
    }
    Ok((rows, limit))
}

fn verify(game: &Game, limits: &Limits, monitor: &Monitor) -> Report {
    let result = explore::verify(game, limits, monitor)?;
    let mut rows = result.summary();
    rows.extend(result.findings.iter().flat_map(|finding| finding.rows(game)));
    Ok((rows, result.limit.clone().or_else(|| result.search_limit())))
}

fn simulate(game: &Game, games: u64, reach: u32, monitor: &Monitor) -> Report {
    let usual = Trial::default();
    let trial = Trial { games, max_steps: usual.max_steps.saturating_mul(reach as usize), ..usual };
    let started = Instant::now();
    let simulation = explore::simulate(game, trial, false, monitor)?;
    let mut rows = simulation.rows(started.elapsed().as_secs_f64());
    rows.push(Row::new(Tone::Heading, "Plays to look at"));
    rows.extend(simulation.examples(monitor)?);
    Ok((rows, simulation.limit()))
}

fn diff(game: &Game, other: Arc<Analysis>, limits: &Limits, monitor: &Monitor) -> Report {
    let sides = format!("The first is this game, the second {}.", {
        let is_same_file = other.sources[0].name == game.analysis().sources[0].name;
        if is_same_file { "its earlier version" } else { &other.sources[0].name }
    });
    let other = Game::new(other, game.options().clone(), &monitor.control)?;
    let result = explore::diff(game, &other, limits, monitor)?;
    let mut rows = result.rows(game);
    if matches!(result, explore::Comparison::Different { .. }) {
        rows.push(Row::new(Tone::Faint, sides));
    }
    Ok((rows, result.limit()))
}

/// Fails with the place and cause of the first error.
fn checked(source: &Source) -> Result<Arc<Analysis>> {
    let analysis = Analysis::of(source.clone());
    match analysis.diagnostics.iter().find(|found| found.is_error()) {
        Some(error) => {
            let line = source.line(error.span.start);
            Err(Error::Invalid(format!("{}, line {line}: {}", source.name, error.message)))
        }
        None => Ok(Arc::new(analysis)),
    }
}
