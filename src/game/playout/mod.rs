//! Plays on from a position. [`Position::play_on`] makes one play, with any chooser. Without
//! `knows`, plays that chance or a [`steering`] decides run side by side instead ([`lanes`]), with
//! the same draws. [`batch`] shares many plays out among threads.

mod batch;
mod lanes;
mod steering;

pub use batch::PlayoutOptions;
use fastrand::Rng;
pub use steering::{PILOT_PLAYS, Steering};

use super::{JointMove, Position, Role, Term};
use crate::control::Control;
use crate::error::Result;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Playout {
    /// From the position at which it began, as are the moves.
    pub steps: usize,
    pub ending: Ending,
    /// Per role, at a terminal position.
    pub goals: Vec<Vec<Term>>,
    pub moves: Vec<JointMove>,
    /// Whether each formula of the options holds at the last position.
    pub holds: Vec<bool>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Terminal,
    DeadEnd(Role),
    /// It could go on, but has had its steps, or its chooser gave no move.
    Stopped,
}

/// One of so many choices, uniformly. A forced move draws nothing.
#[inline]
pub fn draw(rng: &mut Rng, choices: usize) -> usize {
    if choices == 1 { 0 } else { rng.u32(..choices as u32) as usize }
}

impl Position {
    /// Nothing if play can go on.
    pub fn ending(&self) -> Option<Ending> {
        let stuck = || (0..self.game().roles().len()).find(|&role| self.legal(role).is_empty());
        if self.is_terminal() { Some(Ending::Terminal) } else { stuck().map(Ending::DeadEnd) }
    }

    /// One legal move per role, unless the game is over or a role has none.
    pub fn random_moves(&self, rng: &mut Rng) -> Option<JointMove> {
        let pick = |role| self.legal(role)[draw(rng, self.legal(role).len())];
        self.ending().is_none().then(|| (0..self.game().roles().len()).map(pick).collect())
    }

    /// Moves on by at most `max_steps`. `choose` is shown every position, the last one too. After an
    /// error, this is the last position that was reached.
    pub fn play_on(
        &mut self,
        max_steps: usize,
        control: &Control,
        mut choose: impl FnMut(&Position) -> Result<Option<JointMove>>,
    ) -> Result<Ending> {
        let last_step = self.step().saturating_add(max_steps);
        loop {
            control.check()?;
            match (choose(self)?, self.ending()) {
                (Some(moves), None) if self.step() < last_step => {
                    *self = self.play(&moves, control)?
                }
                (_, ending) => return Ok(ending.unwrap_or(Ending::Stopped)),
            }
        }
    }

    /// One play from here, and what the options ask about it.
    fn playout(
        &self,
        options: &PlayoutOptions,
        control: &Control,
        mut choose: impl FnMut(&Position) -> Result<JointMove>,
    ) -> Result<Playout> {
        let (mut at, last_step) = (self.clone(), self.step().saturating_add(options.max_steps));
        let goes_on = |at: &Position| at.ending().is_none() && at.step() < last_step;
        let ending = at.play_on(options.max_steps, control, |at| {
            goes_on(at).then(|| choose(at)).transpose()
        })?;
        let holds = |formula| at.probe(&[], control).holds(formula);
        Ok(Playout {
            steps: at.step() - self.step(),
            ending,
            goals: (0..at.game().roles().len()).map(|role| at.goals(role).to_vec()).collect(),
            moves: if options.record { at.history().split_off(self.step()) } else { Vec::new() },
            holds: options.formulas.iter().map(holds).collect::<Result<_>>()?,
        })
    }
}
