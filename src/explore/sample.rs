//! Seeded random plays, in batches that keep the evaluator busy and memory bounded.

use crate::control::Control;
use crate::error::Result;
use crate::game::{Game, Playout, PlayoutOptions};

/// Fixed, so that results do not depend on the number of threads.
const BATCH: usize = 1 << 16;

/// Which random plays to make.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Trial {
    pub games: u64,
    pub seed: u64,
    pub max_steps: usize,
}

impl Default for Trial {
    fn default() -> Trial {
        Trial { games: 1000, seed: 0, max_steps: 10_000 }
    }
}

impl Trial {
    /// One seed per game. More games only add to the list, and other trial seeds share none.
    pub fn seeds(&self) -> impl Iterator<Item = u64> + use<> {
        let mut generator = fastrand::Rng::with_seed(self.seed);
        (0..self.games).map(move |_| generator.u64(..))
    }

    /// Each batch's plays with their seeds, leaving out the first `skipped` plays.
    pub fn batches<'a>(
        self,
        game: &'a Game,
        skipped: usize,
        control: &'a Control,
    ) -> impl Iterator<Item = Result<Vec<(u64, Playout)>>> + 'a {
        let mut seeds = self.seeds().skip(skipped);
        (skipped as u64..self.games).step_by(BATCH).map(move |done| {
            let batch: Vec<u64> = seeds.by_ref().take(BATCH).collect();
            let options = PlayoutOptions::new(self.max_steps, false);
            let plays = game.start(control)?.playouts(
                &batch,
                &options,
                &control.batch(done, self.games),
            )?;
            Ok(batch.into_iter().zip(plays).collect())
        })
    }
}
