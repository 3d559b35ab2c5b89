//! The claims in the game's plays, which are decided anew after each save.
//!
//! The search has its own copy of the game and its own threads, so that no step ever waits for a lock
//! or a core that it holds. Each verdict arrives as soon as it is final.

use std::sync::mpsc::{Receiver, channel};

use itertools::Itertools;
use ratatui::text::Span;
use rustc_hash::FxHashMap;

use super::game_pane::Topic;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::explore::{self, Judgement};
use crate::game::{Position, brief};
use crate::prove::SearchLimits;
use crate::syntax::{Expr, Keyword, Source};
use crate::timeline::{Outcome, Play};
use crate::tui::Theme;
use crate::tui::draw::{self, span};
use crate::tui::job::Job;
use crate::tui::perspective::Perspective;
use crate::wording::counted;

/// A claim is the same after a save if its play, its step and its formula are.
type ClaimKey = (String, usize, Expr);
/// Each comes with its place in the list.
type SettledClaims = Receiver<(usize, ClaimState)>;

#[derive(Default)]
pub struct Recheck {
    claims: Vec<CheckedClaim>,
    /// Whether each claim held under the last rules that it was decided for.
    earlier: FxHashMap<ClaimKey, bool>,
    search: Option<(Job<()>, SettledClaims)>,
    has_begun: bool,
}

pub struct CheckedClaim {
    /// An index into the plays.
    pub play: usize,
    pub at: Position,
    pub formula: Expr,
    pub state: ClaimState,
    key: ClaimKey,
    held_before: bool,
}

pub enum ClaimState {
    Running,
    Holds,
    /// Without a counterexample if no one play shows it.
    Broken(Option<Counterexample>),
    /// It is undecided, or has no meaning.
    Open(Error),
}

pub struct Counterexample {
    pub play: Source,
    /// What went wrong at its end.
    pub topic: Topic,
    pub evidence: String,
}

impl Recheck {
    /// Stops the search. After new rules, the verdicts so far are those to compare with.
    pub fn reset(&mut self, has_new_rules: bool) {
        let verdict = |claim: CheckedClaim| Some((claim.key, claim.state.holds()?));
        let claims = std::mem::take(&mut self.claims).into_iter();
        self.earlier.extend(claims.filter(|_| has_new_rules).filter_map(verdict));
        (self.search, self.has_begun) = (None, false);
    }

    /// Begins once the plays have been replayed, and then takes in the verdicts.
    pub fn poll(&mut self, sources: &[Source], outcomes: &[Result<Outcome>], view: &Perspective) {
        if !std::mem::replace(&mut self.has_begun, true) {
            self.begin(sources, outcomes, view);
        }
        let Some((job, verdicts)) = &self.search else { return };
        let end = job.poll();
        verdicts.try_iter().for_each(|(index, state)| self.claims[index].state = state);
        if let Some(Err(error)) = &end {
            let open = self.claims.iter_mut().filter(|it| matches!(it.state, ClaimState::Running));
            open.for_each(|claim| claim.state = ClaimState::Open(error.clone()));
        }
        self.search.take_if(|_| end.is_some());
    }

    fn begin(&mut self, sources: &[Source], outcomes: &[Result<Outcome>], view: &Perspective) {
        for (play, outcome) in outcomes.iter().enumerate() {
            for (at, formula) in outcome.iter().flat_map(|outcome| &outcome.claims).cloned() {
                let key = (sources[play].name.clone(), at.step(), formula.clone());
                let (held_before, state) =
                    (self.earlier.get(&key) == Some(&true), ClaimState::Running);
                self.claims.push(CheckedClaim { play, at, formula, state, key, held_before });
            }
        }
        if self.claims.is_empty() {
            return;
        }
        let claims: Vec<_> =
            self.claims.iter().map(|it| (it.at.clone(), it.formula.clone())).collect();
        let ((sender, verdicts), wake) = (channel(), view.worker.wake());
        let job = view.worker.start_aside(move |control| {
            decide(&claims, control, &mut |index, state| {
                // Nobody listens once the rules have changed again.
                let _ = sender.send((index, state));
                wake();
            })
        });
        self.search = Some((job, verdicts));
    }

    pub fn of_play(&self, play: usize) -> impl Iterator<Item = &CheckedClaim> {
        self.claims.iter().filter(move |claim| claim.play == play)
    }

    /// The claims that broke, those that broke with this save first.
    pub fn broken(&self) -> impl Iterator<Item = &CheckedClaim> {
        let broken = self.claims.iter().filter(|claim| claim.state.holds() == Some(false));
        broken.clone().filter(|it| it.held_before).chain(broken.filter(|it| !it.held_before))
    }

    /// Such as "1 claim broke, 3 hold, 1 running"; nothing without claims.
    pub fn summary(&self) -> Option<String> {
        let count =
            |wanted: fn(&CheckedClaim) -> bool| self.claims.iter().filter(|it| wanted(it)).count();
        let kinds = [
            (
                count(|it| it.state.holds() == Some(false) && it.held_before),
                "just broke",
                "just broke",
            ),
            (
                count(|it| it.state.holds() == Some(false) && !it.held_before),
                "is broken",
                "are broken",
            ),
            (count(|it| it.state.holds() == Some(true)), "holds", "hold"),
            (count(|it| matches!(it.state, ClaimState::Running)), "running", "running"),
            (count(|it| matches!(it.state, ClaimState::Open(_))), "open", "open"),
        ];
        let mut parts = kinds.into_iter().filter(|kind| kind.0 > 0).enumerate().map(
            |(place, (count, one, more))| {
                let number = if place == 0 { counted(count, "claim") } else { count.to_string() };
                format!("{number} {}", if count == 1 { one } else { more })
            },
        );
        Some(parts.join(", ")).filter(|text| !text.is_empty())
    }

    pub fn is_running(&self) -> bool {
        self.search.is_some()
    }

    pub fn all_hold(&self) -> bool {
        self.claims.iter().all(|claim| claim.state.holds() == Some(true))
    }
}

fn decide(
    claims: &[(Position, Expr)],
    control: &Control,
    settled: &mut dyn FnMut(usize, ClaimState),
) -> Result<()> {
    let game = claims[0].0.game();
    let copy = game.copy(control)?;
    let (mut at, mut own) = (copy.start(control)?, Vec::new());
    for (there, formula) in claims {
        at = at.switch_to(&copy.adopt_play(&there.history(), game)?, control)?;
        own.push((at.clone(), formula.clone()));
    }
    explore::judge_expected(&own, &SearchLimits::default(), control, &mut |index, judged| {
        let state = judged.and_then(|claim| ClaimState::of(&claim, control));
        settled(index, state.unwrap_or_else(ClaimState::Open));
    })
}

impl ClaimState {
    fn of(claim: &Judgement, control: &Control) -> Result<ClaimState> {
        if claim.decided()? {
            return Ok(ClaimState::Holds);
        }
        let counterexample = || {
            let witness = claim.witness()?;
            let is_denial = witness.formula.is_keyword(Keyword::Not);
            let formula =
                if is_denial { witness.formula.negated() } else { witness.formula.clone() };
            let topic = if witness.reads_moves { Topic::LastStep } else { Topic::Formula }(formula);
            let play = Play::showing(claim, control)?.source;
            Some(Counterexample { play, topic, evidence: claim.evidence()? })
        };
        Ok(ClaimState::Broken(counterexample()))
    }

    pub fn holds(&self) -> Option<bool> {
        match self {
            ClaimState::Holds => Some(true),
            ClaimState::Broken(_) => Some(false),
            ClaimState::Running | ClaimState::Open(_) => None,
        }
    }
}

impl CheckedClaim {
    pub fn counterexample(&self) -> Option<&Counterexample> {
        if let ClaimState::Broken(counterexample) = &self.state {
            counterexample.as_ref()
        } else {
            None
        }
    }

    /// The state comes before the formula, which may be long.
    pub fn spans(&self, source: &Source, theme: &Theme) -> Vec<Span<'static>> {
        let mark = match self.state {
            ClaimState::Running => span("…", theme.warning),
            ClaimState::Open(_) => span("?", theme.warning),
            _ => draw::truth(self.state.holds(), theme),
        };
        let (state, detail) = match &self.state {
            ClaimState::Running => (span(" running", theme.warning), None),
            ClaimState::Holds => (span("", theme.text), None),
            ClaimState::Broken(counterexample) => {
                let word = if self.held_before { " broke with this save" } else { " broken" };
                (span(word, theme.error), counterexample.as_ref().map(|it| it.evidence.clone()))
            }
            ClaimState::Open(limit @ Error::Limit { .. }) => {
                (span(" undecided", theme.warning), Some(limit.to_string()))
            }
            ClaimState::Open(error) => {
                (span(" no verdict", theme.warning), Some(error.to_string()))
            }
        };
        let line = span(format!(" line {}: ", source.line(self.formula.span.start)), theme.dimmed);
        let formula = span(brief::expr(self.at.game(), &self.formula), theme.text);
        let detail = detail.map(|text| span(format!("  {text}"), theme.dimmed));
        ["  ".into(), mark, state, line, formula].into_iter().chain(detail).collect()
    }
}
