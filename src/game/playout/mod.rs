//! Plays on from a position. [`Position::play_on`] makes one play, with any chooser. Uniformly
//! random plays without `knows` run side by side instead ([`lanes`]), with the same draws, and
//! [`batch`] shares many plays out among threads.

mod batch;
mod lanes;

pub use batch::PlayoutOptions;
use fastrand::Rng;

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
}
