//! Scores and lengths of seeded random plays.

mod statistics;
#[cfg(test)]
mod tests;
mod text;

use std::collections::BTreeMap;

pub use statistics::{Estimate, share_interval};
pub use text::comparison;

use super::{ReportLine, Setting, Trial};
use crate::control::Control;
use crate::error::{Error, Limit, Result};
use crate::game::{Ending, Game, Playout, Role, Scores};
use crate::wording::counted;

/// The scores of so many plays are kept for a comparison. Later plays are made again for it.
pub const KEPT_PLAYS: usize = 1 << 20;

/// How often a value came up, and the seed of its first play.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PlayCount {
    pub plays: u64,
    seed: u64,
}

pub struct Simulation {
    pub game: Game,
    pub setting: Setting,
    pub trial: Trial,
    /// For each formula of the setting, the plays at whose end it held.
    pub tallies: Vec<u64>,
    /// By number of steps, however the play ended.
    pub lengths: BTreeMap<usize, PlayCount>,
    /// By role and goal, for plays in which the role had one goal and it was a whole number.
    pub scores: Vec<BTreeMap<i32, PlayCount>>,
    pub dead_ends: Option<PlayCount>,
    /// Plays that were cut off at the last step allowed.
    pub unfinished: Option<PlayCount>,
    /// By role and play, for the first plays; empty unless the simulation is to be compared.
    each_score: Vec<Vec<Option<i32>>>,
    /// By role, how often it scored so much more than in the simulation compared with.
    gains: Vec<BTreeMap<i64, u64>>,
}

/// The scores of the first `kept` plays are kept for [`Simulation::compare_with`].
pub fn simulate(
    setting: &Setting,
    trial: Trial,
    kept: usize,
    control: &Control,
) -> Result<Simulation> {
    let game = setting.start.game();
    let roles = game.roles().len();
    let mut simulation = Simulation {
        game: game.clone(),
        setting: setting.clone(),
        tallies: vec![0; setting.tallies.len()],
        trial,
        lengths: BTreeMap::new(),
        scores: vec![BTreeMap::new(); roles],
        dead_ends: None,
        unfinished: None,
        each_score: vec![Vec::new(); roles],
        gains: Vec::new(),
    };
    let mut scores = Scores::new(game);
    for batch in trial.batches(setting, 0, control) {
        for (seed, play) in batch? {
            simulation.add(seed, &play, &mut scores, kept);
        }
    }
    Ok(simulation)
}

impl Simulation {
    fn add(&mut self, seed: u64, play: &Playout, scores: &mut Scores, kept: usize) {
        let none = PlayCount { plays: 0, seed };
        self.lengths.entry(play.steps).or_insert(none).plays += 1;
        self.tallies.iter_mut().zip(&play.holds).for_each(|(sum, &holds)| *sum += u64::from(holds));
        match play.ending {
            Ending::Terminal => {}
            Ending::DeadEnd(_) => self.dead_ends.get_or_insert(none).plays += 1,
            Ending::Stopped => self.unfinished.get_or_insert(none).plays += 1,
        }
        for (role, tallies) in self.scores.iter_mut().enumerate() {
            let score = scores.single(&play.goals[role]);
            if let Some(score) = score {
                tallies.entry(score).or_insert(none).plays += 1;
            }
            if self.each_score[role].len() < kept {
                self.each_score[role].push(score);
            }
        }
    }

    /// One state for each step of each play.
    pub fn states(&self) -> u64 {
        self.lengths.iter().map(|(&steps, tally)| steps as u64 * tally.plays).sum()
    }

    /// The fewest, the mean and the most steps.
    pub fn steps(&self) -> (usize, f64, usize) {
        let mut lengths = self.lengths.keys().copied();
        let fewest = lengths.next().unwrap_or(0);
        let mean = self.states() as f64 / self.trial.games.max(1) as f64;
        (fewest, mean, lengths.next_back().unwrap_or(fewest))
    }

    /// How many plays were terminal, dead ends and unfinished.
    pub fn endings(&self) -> [u64; 3] {
        let [dead, unfinished] =
            [self.dead_ends, self.unfinished].map(|t| t.map_or(0, |t| t.plays));
        [self.trial.games - dead - unfinished, dead, unfinished]
    }

    pub fn mean(&self, role: Role) -> Option<Estimate> {
        let tallies = self.scores.get(role)?.iter();
        Estimate::of(tallies.map(|(&score, tally)| (f64::from(score), tally.plays)))
    }

    /// Takes the differences from the same trial under another strategy, play by play.
    pub fn compare_with(&mut self, other: &Simulation, control: &Control) -> Result<()> {
        let mut gains = vec![BTreeMap::new(); self.scores.len()];
        let mut add = |role: Role, own: Option<i32>, others: Option<i32>| {
            if let (Some(own), Some(others)) = (own, others) {
                *gains[role].entry(i64::from(own) - i64::from(others)).or_default() += 1;
            }
        };
        for (role, (own, others)) in self.each_score.iter().zip(&other.each_score).enumerate() {
            own.iter().zip(others).for_each(|(&own, &others)| add(role, own, others));
        }
        let kept = self.each_score[0].len().min(other.each_score[0].len());
        let [own, others] =
            [&*self, other].map(|it| self.trial.batches(&it.setting, kept, control));
        let mut scores = [Scores::new(&self.game), Scores::new(&other.game)];
        for (own, others) in own.zip(others) {
            for ((_, own), (_, others)) in own?.iter().zip(&others?) {
                for role in 0..self.scores.len() {
                    add(
                        role,
                        scores[0].single(&own.goals[role]),
                        scores[1].single(&others.goals[role]),
                    );
                }
            }
        }
        self.gains = gains;
        Ok(())
    }

    /// The mean of those differences.
    pub fn gain(&self, role: Role) -> Option<Estimate> {
        Estimate::of(self.gains.get(role)?.iter().map(|(&gain, &plays)| (gain as f64, plays)))
    }

    pub fn limit(&self) -> Option<Error> {
        let plays = counted(self.unfinished?.plays, "play");
        let what = format!("{plays} had not ended after {}", counted(self.trial.max_steps, "step"));
        Some(Error::Limit { what, limit: Limit::Steps })
    }

    /// Plays worth a look, made again from their seeds.
    pub fn examples(&self, control: &Control) -> Result<Vec<ReportLine>> {
        let mut wanted: Vec<(String, Option<PlayCount>)> = Vec::new();
        for (role, names) in text::teams(&self.game, |role| &self.scores[role]) {
            let mut extremes = self.scores[role].iter();
            for (word, extreme) in [("best", extremes.next_back()), ("worst", extremes.next())] {
                let labelled =
                    |(score, &tally)| (format!("{word} for {names} ({score})"), Some(tally));
                wanted.extend(extreme.map(labelled));
            }
        }
        let mut lengths = self.lengths.values().copied();
        wanted.push(("shortest".to_owned(), lengths.next()));
        wanted.push(("longest".to_owned(), lengths.next_back()));
        wanted.push(("dead end".to_owned(), self.dead_ends));
        let (labels, seeds): (Vec<String>, Vec<u64>) =
            wanted.into_iter().filter_map(|(label, tally)| Some((label, tally?.seed))).unzip();
        let options = self.setting.options(self.trial.max_steps, true);
        let plays = self.setting.start.playouts(&seeds, &options, control)?;
        let (past, rows) = (self.setting.start.history(), labels.iter().zip(plays));
        Ok(rows
            .map(|(label, play)| {
                ReportLine::of_play(&self.game, label, &[&past[..], &play.moves].concat())
            })
            .collect())
    }
}
