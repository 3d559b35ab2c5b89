//! Answers one question about all plays, on the worker thread.

use std::ops::ControlFlow;
use std::sync::Arc;

use parking_lot::Mutex;

use crate::check::Analysis;
use crate::control::Control;
use crate::error::{Error, Limit, Result};
use crate::explore::{self, ReportLine, Tone, Trial};
use crate::game::Game;
use crate::prove::{MAX_STEPS, SearchLimits};
use crate::syntax::{Expr, Keyword, Source};
use crate::wording::counted;

const PLAYS_LISTED: u64 = 1000;
const VERSIONS: [&str; 2] = ["the game now", "the game before"];

#[derive(Debug, Clone)]
pub enum Exploration {
    Solve,
    Verify,
    Simulate,
    Find {
        formula: Expr,
        /// What it stands for, such as "the rule on line 7".
        name: String,
    },
    Diff(Source),
    DiffWithOpened(Arc<Analysis>),
}

pub struct Explored {
    pub rows: Vec<ReportLine>,
    /// Whether higher limits could tell more.
    pub is_partial: bool,
}

impl Exploration {
    pub fn find(formula: &Expr) -> Exploration {
        Exploration::Find { name: formula.to_string(), formula: playable(formula, formula) }
    }

    /// A play in which the rule of this index fires.
    pub fn find_firing(analysis: &Analysis, rule: usize) -> Exploration {
        let body = Keyword::And.apply(analysis.guarded_body(rule));
        let name = format!("the rule on line {}", explore::line_of(analysis, rule));
        Exploration::Find { formula: playable(&analysis.rules[rule].head, &body), name }
    }

    pub fn name(&self) -> String {
        match self {
            Exploration::Solve => "solve".to_owned(),
            Exploration::Verify => "verify".to_owned(),
            Exploration::Simulate => "simulate".to_owned(),
            Exploration::Find { name, .. } => format!("find {name}"),
            Exploration::Diff(other) => format!("diff against {}", other.name),
            Exploration::DiffWithOpened(_) => "diff against the game as opened".to_owned(),
        }
    }

    /// `reach` multiplies the limits of the commands of the same names, and `effort` the plays to simulate too.
    pub fn answer(
        self,
        game: &Game,
        (reach, effort): (u32, f64),
        found: &Mutex<Vec<ReportLine>>,
        control: &Control,
    ) -> Result<Explored> {
        let usual = SearchLimits::default();
        let limits = SearchLimits {
            effort: reach.into(),
            max_steps: MAX_STEPS.saturating_mul(reach as usize),
            ..usual
        };
        let (mut rows, limit) = match &self {
            Exploration::Solve => solve(game, PLAYS_LISTED * u64::from(reach), &limits, control),
            Exploration::Verify => verify(game, &limits, found, control),
            Exploration::Simulate => simulate(game, reach, effort, control),
            Exploration::Find { formula, name } => find(game, formula, name, &limits, control),
            Exploration::Diff(other) => {
                diff(game, checked(other)?, explore::SIDES, &limits, control)
            }
            Exploration::DiffWithOpened(other) => {
                diff(game, other.clone(), VERSIONS, &limits, control)
            }
        }?;
        let is_partial = limit.is_some() || matches!(self, Exploration::Simulate);
        // The evaluator's limits are flags of the IDE too; the others are raised by a key.
        if let Some(error @ Error::Limit { limit, .. }) = limit
            && !matches!(limit, Limit::Budget | Limit::Effort | Limit::Steps | Limit::Plays)
        {
            rows.insert(0, ReportLine::new(Tone::Caution, error.to_string()));
        }
        Ok(Explored { rows, is_partial })
    }
}

/// Rows, and the limit that kept them from being the whole answer.
type Report = Result<(Vec<ReportLine>, Option<Error>)>;

fn solve(game: &Game, listed: u64, limits: &SearchLimits, control: &Control) -> Report {
    let most = explore::MAX_PLAYS.max(listed);
    let mut plays = Vec::new();
    let mut list = |play| {
        plays.push(ReportLine::of_solution(game, play));
        if (plays.len() as u64) < listed {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    };
    let solutions = explore::solve(game, None, Some((most, &mut list)), limits.max_steps, control)?;
    let mut rows = solutions.summary(game, control)?;
    let mut limit = solutions.limit.clone();
    if solutions.count > listed.into() {
        let what = format!("The first {}, shortest first:", counted(listed, "play"));
        rows.push(ReportLine::new(Tone::Faint, &what));
        limit.get_or_insert(Error::Limit { what, limit: Limit::Plays });
    }
    rows.extend(plays);
    Ok((rows, limit))
}

fn verify(
    game: &Game,
    limits: &SearchLimits,
    found: &Mutex<Vec<ReportLine>>,
    control: &Control,
) -> Report {
    let result = explore::verify(game, limits, control, &mut |finding| {
        found.lock().extend(finding.rows(game))
    })?;
    let mut rows = result.summary();
    rows.splice(1..1, result.findings.iter().flat_map(|finding| finding.rows(game)));
    Ok((rows, result.limit.clone().or_else(|| result.search_limit())))
}

fn simulate(game: &Game, reach: u32, effort: f64, control: &Control) -> Report {
    let usual = Trial::default();
    let trial = Trial {
        games: (usual.games as f64 * effort).ceil() as u64 * u64::from(reach),
        max_steps: usual.max_steps.saturating_mul(reach as usize),
        ..usual
    };

    let simulation =
        explore::simulate(&explore::Setting::at_random(game.start(control)?), trial, 0, control)?;
    let mut rows = simulation.rows(None);
    rows.push(ReportLine::new(Tone::Heading, "Plays to look at"));
    rows.extend(simulation.examples(control)?);
    Ok((rows, simulation.limit()))
}

/// A move that the rules allow when the game is over cannot be played, and a score counts only then.
fn playable(head: &Expr, formula: &Expr) -> Expr {
    let is_over = Keyword::Terminal.apply(Vec::new());
    let when = match head.keyword() {
        Some(Keyword::Legal) => Keyword::Not.apply(vec![is_over]),
        Some(Keyword::Goal) => is_over,
        _ => return formula.clone(),
    };
    Keyword::And.apply(vec![formula.clone(), when])
}

fn find(
    game: &Game,
    formula: &Expr,
    name: &str,
    limits: &SearchLimits,
    control: &Control,
) -> Report {
    let result = explore::find(game, &[], formula, limits, control)?;
    let mut rows = vec![explore::found(&result, name)];
    if let Some(witness) = &result.witness {
        rows.push(ReportLine::of_evidence(game, &witness.moves, witness.is_shortest));
    }
    Ok((rows, result.limit()))
}

fn diff(
    game: &Game,
    other: Arc<Analysis>,
    sides: explore::Sides,
    limits: &SearchLimits,
    control: &Control,
) -> Report {
    let legend = format!("The first is this game, the second {}.", other.sources[0].name);
    let other = Game::new(other, game.options().clone(), control)?;
    let result = explore::diff(game, &other, sides, limits, control)?;
    let mut rows = result.rows(game);
    if rows.len() > 1 && sides == explore::SIDES {
        rows.push(ReportLine::new(Tone::Faint, legend));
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
