//! Seeded random plays, in batches that keep the evaluator busy and memory bounded.

use std::sync::Arc;

use fastrand::Rng;

use crate::control::Control;
use crate::error::Result;
use crate::game::{Playout, PlayoutOptions, Position, Role, draw};
use crate::syntax::Expr;
use crate::value::BestPlay;

/// Fixed, so that results do not depend on the number of threads.
const BATCH: usize = 1 << 16;

/// Which random plays to make.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Trial {
    pub games: u64,
    pub seed: u64,
    pub max_steps: usize,
}

/// Where the plays of a trial begin, who plays them well, and what is asked at their ends.
#[derive(Clone)]
pub struct Setting {
    pub start: Position,
    /// All other roles pick uniformly.
    pub best: Option<(Vec<Role>, Arc<BestPlay>)>,
    /// Each as it was typed, too.
    pub tallies: Vec<(String, Expr)>,
}

impl Setting {
    pub fn at_random(start: Position) -> Setting {
        Setting { start, best: None, tallies: Vec::new() }
    }

    pub fn options(&self, max_steps: usize, record: bool) -> PlayoutOptions {
        let chooser = self.best.clone().map(|(roles, best)| {
            Arc::new(move |at: &Position, rng: &mut Rng, control: &Control| {
                let choose = |role| match at.legal(role) {
                    _ if roles.contains(&role) => best.choose(at, role, rng, control),
                    legal => Ok(legal[draw(rng, legal.len())]),
                };
                (0..at.game().roles().len()).map(choose).collect()
            }) as _
        });
        let formulas = self.tallies.iter().map(|(_, formula)| formula.clone()).collect();
        PlayoutOptions { formulas, chooser, ..PlayoutOptions::new(max_steps, record) }
    }
}

impl Default for Trial {
    fn default() -> Trial {
        Trial { games: 1000, seed: 0, max_steps: 10_000 }
    }
}

impl Trial {
    /// One seed per game. More games only add to the list, and other trial seeds share none.
    pub fn seeds(&self) -> impl Iterator<Item = u64> + use<> {
        let mut generator = Rng::with_seed(self.seed);
        (0..self.games).map(move |_| generator.u64(..))
    }

    /// Each batch's plays with their seeds, leaving out the first `skipped` plays.
    pub fn batches<'a>(
        self,
        setting: &'a Setting,
        skipped: usize,
        control: &'a Control,
    ) -> impl Iterator<Item = Result<Vec<(u64, Playout)>>> + 'a {
        let mut seeds = self.seeds().skip(skipped);
        (skipped as u64..self.games).step_by(BATCH).map(move |done| {
            let batch: Vec<u64> = seeds.by_ref().take(BATCH).collect();
            let (options, control) =
                (setting.options(self.max_steps, false), control.batch(done, self.games));
            let plays = setting.start.playouts(&batch, &options, &control)?;
            Ok(batch.into_iter().zip(plays).collect())
        })
    }
}
