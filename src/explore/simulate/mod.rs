//! Scores and lengths of seeded random plays.

mod statistics;
#[cfg(test)]
mod tests;
mod text;

use std::collections::BTreeMap;

pub use statistics::Estimate;
pub use text::comparison;

use super::{Monitor, Row, Trial, score::Scores};
use crate::error::{Error, Result};
use crate::game::{Ending, Game, Playout, Role};
use crate::wording::counted;

/// How often a value came up, and the seed of its first play.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Tally {
    pub plays: u64,
    seed: u64,
}

pub struct Simulation {
    pub game: Game,
    pub trial: Trial,
    /// By number of steps, however the play ended.
    pub lengths: BTreeMap<usize, Tally>,
    /// By role and goal, for plays in which the role had one goal and it was a whole number.
    pub scores: Vec<BTreeMap<i32, Tally>>,
    pub dead_ends: Option<Tally>,
    /// Plays that were cut off at the last step allowed.
    pub unfinished: Option<Tally>,
    /// By role and play; empty unless the simulation is to be compared.
    each_score: Vec<Vec<Option<i32>>>,
}

/// `compared` keeps what [`Simulation::gain_over`] needs.
pub fn simulate(
    game: &Game,
    trial: Trial,
    compared: bool,
    monitor: &Monitor,
) -> Result<Simulation> {
    let roles = game.roles().len();
    let mut simulation = Simulation {
        game: game.clone(),
        trial,
        lengths: BTreeMap::new(),
        scores: vec![BTreeMap::new(); roles],
        dead_ends: None,
        unfinished: None,
        each_score: vec![Vec::new(); roles],
    };
    let mut scores = Scores::new(game);
    for batch in trial.batches(game, false, monitor) {
        for (seed, play) in batch? {
            simulation.add(seed, &play, &mut scores, compared);
        }
    }
    Ok(simulation)
}

impl Simulation {
    fn add(&mut self, seed: u64, play: &Playout, scores: &mut Scores, compared: bool) {
        let none = Tally { plays: 0, seed };
        self.lengths.entry(play.steps).or_insert(none).plays += 1;
        match play.ending {
            Ending::Terminal => {}
            Ending::DeadEnd(_) => self.dead_ends.get_or_insert(none).plays += 1,
            Ending::StepLimit => self.unfinished.get_or_insert(none).plays += 1,
        }
        for (role, tallies) in self.scores.iter_mut().enumerate() {
            let score = match play.goals.get(role).map(Vec::as_slice) {
                Some(&[goal]) => scores.of(goal),
                _ => None,
            };
            if let Some(score) = score {
                tallies.entry(score).or_insert(none).plays += 1;
            }
            if compared {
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

    /// The mean difference from the same trial under another strategy, play by play.
    pub fn gain_over(&self, other: &Simulation, role: Role) -> Option<Estimate> {
        let pairs = self.each_score.get(role)?.iter().zip(other.each_score.get(role)?);
        Estimate::of(pairs.filter_map(|(&a, &b)| Some((f64::from(a?) - f64::from(b?), 1))))
    }

    pub fn limit(&self) -> Option<Error> {
        let plays = counted(self.unfinished?.plays, "play");
        let what = format!("{plays} had not ended after {}", counted(self.trial.max_steps, "step"));
        Some(Error::Limit { what, flag: "--max-steps" })
    }

    /// Plays worth a look, made again from their seeds.
    pub fn examples(&self, monitor: &Monitor) -> Result<Vec<Row>> {
        let mut wanted: Vec<(String, Option<Tally>)> = Vec::new();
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
        let plays = self.game.playouts(&seeds, self.trial.max_steps, true, &monitor.control)?;
        let rows = labels.iter().zip(plays);
        Ok(rows.map(|(label, play)| Row::of_play(&self.game, label, &play.moves)).collect())
    }
}
