//! Replays steps on a game and checks what a play expects.
//!
//! A plain formula is checked on the way. A claim may take a search, so the claims are collected, and
//! decided together afterwards.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{Entry, Fault, Play, Step};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::explain;
use crate::explore::{self, Judgement};
use crate::game::{Game, Position};
use crate::prove::SearchLimits;
use crate::syntax::{self, Diagnostic, Expr, Source};
use crate::wording::counted;

/// What came of checking a play file.
#[derive(Default)]
pub struct Outcome {
    /// How many steps were played.
    pub steps: usize,
    /// How many `expect` lines held.
    pub held: usize,
    /// In the order of the text, each with the position it speaks of, which an error in the text lacks.
    pub faults: Vec<(Option<Position>, Fault)>,
    /// The claims that [`Outcome::replayed`] left open, each with its position.
    pub claims: Vec<(Position, Expr)>,
    /// For each claim that is out of reach, how far its proof got.
    pub undecided: Vec<Diagnostic>,
    /// About `expect` lines whose verdict may be due to a slip.
    pub warnings: Vec<Diagnostic>,
}

/// Plays steps one after another and hands over each new position.
/// A step that cannot be played ends the replay and is the result.
pub fn follow<'a, E: From<Error>>(
    from: &Position,
    steps: impl IntoIterator<Item = &'a Step>,
    control: &Control,
    mut reached: impl FnMut(&Position) -> Result<(), E>,
) -> Result<(Position, Option<Fault>), E> {
    let mut at = from.clone();
    for step in steps {
        control.enter(format!("step {}", at.step() + 1));
        match step.resolve(&at) {
            Ok(moves) => at = at.play(&moves, control)?,
            Err(fault) => return Ok((at, Some(*fault))),
        }
        reached(&at)?;
    }
    Ok((at, None))
}

/// How far a play goes without a fault, and that fault unless it is the end.
///
/// Claims count only once all else passes. A broken one comes with the end of its counterexample, and
/// its question is the plain formula that is at fault there. An undecided one fails with its limit.
pub fn first_fault(
    start: &Position,
    play: &Play,
    control: &Control,
) -> Result<(Position, Option<Fault>)> {
    let mut claims = Vec::new();
    let (end, fault) = replay(start, play, &mut claims, control, |_, _, fault| fault)?;
    if fault.is_some() {
        return Ok((end, fault));
    }
    let verdicts = verdicts(claims, &SearchLimits::default(), control)?;
    for (stated_at, _, verdict) in verdicts.into_iter().sorted_by_key(|(.., it)| it.is_err()) {
        let Some(fault) = verdict? else { continue };
        let (at, question) = match &fault.claim {
            Some(claim) => claim.crux(control)?,
            None => (stated_at, None),
        };
        return Ok((at, Some(Fault { question, claim: None, ..fault })));
    }
    Ok((end, None))
}

/// `expected` hears of each `expect` line but the `claims`, with its fault if it has one. The replay
/// ends at a fault that it returns, or at a step that cannot be played.
fn replay<'a>(
    start: &Position,
    play: &'a Play,
    claims: &mut Vec<(Position, Expr)>,
    control: &Control,
    mut expected: impl FnMut(&Position, &'a Expr, Option<Fault>) -> Option<Fault>,
) -> Result<(Position, Option<Fault>)> {
    let (mut at, mut fault, analysis) = (start.clone(), None, start.game().analysis());
    for entry in &play.entries {
        match entry {
            Entry::Step(step) => match step.resolve(&at) {
                Ok(moves) => at = at.play(&moves, control)?,
                Err(unplayable) => fault = Some(*unplayable),
            },
            Entry::Expect(formula) => match analysis.nonsense(formula) {
                Some(refusal) => fault = expected(&at, formula, Some(refusal.into())),
                None if analysis.is_claim(formula) => {
                    claims.push((at.clone(), analysis.marked(formula)))
                }
                None => fault = expected(&at, formula, unmet(&at, formula, control)?),
            },
        }
        if fault.is_some() {
            break;
        }
    }
    Ok((at, fault))
}

impl Outcome {
    /// Replays a whole play and checks its `expect` lines; one that fails does not stop it.
    #[cfg(any(test, fuzzing))]
    pub fn of(source: &Source, game: &Game, control: &Control) -> Result<Outcome> {
        Outcome::replayed(source, game, control)?.with_claims(&SearchLimits::default(), control)
    }

    /// Decides the claims that are still open.
    pub fn with_claims(mut self, limits: &SearchLimits, control: &Control) -> Result<Outcome> {
        for (at, formula, verdict) in verdicts(std::mem::take(&mut self.claims), limits, control)? {
            match verdict {
                Ok(None) => self.held += 1,
                Ok(Some(fault)) => self.faults.push((Some(at), fault)),
                Err(limit @ Error::Limit { .. }) => {
                    let message = format!("{} is undecided: {limit}", shown(&at, &formula));
                    self.undecided.push(Diagnostic::warning("undecided", formula.span, message));
                }
                Err(error) => return Err(error),
            }
        }
        self.faults.sort_by_key(|(_, fault)| fault.diagnostic.span);
        Ok(self)
    }

    /// Replays a play and leaves its claims open, since they may take much longer.
    pub fn replayed(source: &Source, game: &Game, control: &Control) -> Result<Outcome> {
        let play = match Play::parse(source) {
            Ok(play) => play,
            Err(errors) => {
                let faults = errors.into_iter().map(|error| (None, error.into())).collect();
                return Ok(Outcome { faults, ..Outcome::default() });
            }
        };
        let (mut faults, mut claims, mut held, mut failed) = (vec![], vec![], vec![], vec![]);
        let start = game.start(control)?;
        let (at, last) = replay(&start, &play, &mut claims, control, |at, formula, fault| {
            if fault.is_some() { &mut failed } else { &mut held }.push(formula);
            faults.extend(fault.map(|fault| (Some(at.clone()), fault)));
            None
        })?;
        faults.extend(last.map(|fault| (Some(at.clone()), fault)));
        let notation = syntax::notation(play.source.text());
        let formulas = held.iter().copied().chain(claims.iter().map(|(_, claim)| claim));
        let mut warnings = explain::slips(game, formulas, notation);
        // The why-not of a failure names every other slip.
        let of_failures = explain::slips(game, failed, notation).into_iter();
        warnings.extend(of_failures.filter(|slip| slip.code == "random-knower"));
        let (steps, held) = (at.step(), held.len());
        Ok(Outcome { steps, held, faults, claims, undecided: Vec::new(), warnings })
    }

    pub fn passed(&self) -> bool {
        self.faults.is_empty() && self.undecided.is_empty()
    }

    /// Such as `4 steps, 8 expectations held`.
    pub fn summary(&self) -> String {
        if self.faults.iter().any(|(at, _)| at.is_none()) {
            return format!("{} in the text", counted(self.faults.len(), "error"));
        }
        let mut parts = vec![counted(self.steps, "step")];
        if self.held > 0 {
            parts.push(format!("{} held", counted(self.held, "expectation")));
        }
        if !self.claims.is_empty() {
            parts.push(counted(self.claims.len(), "claim"));
        }
        if !self.faults.is_empty() {
            parts.push(counted(self.faults.len(), "failure"));
        }
        if !self.undecided.is_empty() {
            parts.push(format!("{} undecided", self.undecided.len()));
        }
        parts.join(", ")
    }
}

fn shown(at: &Position, formula: &Expr) -> String {
    syntax::show(formula, at.game().analysis().notation)
}

fn failure(at: &Position, formula: &Expr) -> Fault {
    let message = match at.step() {
        0 => format!("{} does not hold at the start", shown(at, formula)),
        step => format!("{} does not hold after step {step}", shown(at, formula)),
    };
    let message = at.game().analysis().with_lookalike(message, formula);
    Fault::new("failed-expect", formula.span, message, Some(formula.clone()))
}

/// A formula without meaning is a fault of the play.
fn blaming(formula: &Expr, fault: Result<Option<Fault>>) -> Result<Option<Fault>> {
    match fault {
        Err(Error::Invalid(cause)) => {
            Ok(Some(Fault::new("bad-formula", formula.span, cause, None)))
        }
        other => other,
    }
}

fn unmet(at: &Position, formula: &Expr, control: &Control) -> Result<Option<Fault>> {
    let holds = at.probe(&[], control).holds(formula);
    blaming(formula, holds.map(|holds| (!holds).then(|| failure(at, formula))))
}

/// A claim with its position, and its fault if it has one. That is an error if it is undecided.
type JudgedClaim = (Position, Expr, Result<Option<Fault>>);

/// In the order of the claims.
fn verdicts(
    claims: Vec<(Position, Expr)>,
    limits: &SearchLimits,
    control: &Control,
) -> Result<Vec<JudgedClaim>> {
    let mut judged = BTreeMap::new();
    explore::judge_expected(&claims, limits, control, &mut |index, it| {
        _ = judged.insert(index, it)
    })?;
    let verdict = |((at, formula), judged): ((Position, Expr), Result<Judgement>)| {
        let fault = judged.and_then(|claim| {
            let fault = (!claim.decided()?).then(|| failure(&claim.at, &formula));
            Ok(fault.map(|fault| Fault { claim: Some(Box::new(claim)), ..fault }))
        });
        let fault = blaming(&formula, fault);
        (at, formula, fault)
    };
    Ok(claims.into_iter().zip(judged.into_values()).map(verdict).collect())
}
