//! Plays whose moves a search picks, by their numbers and by what the roles observe.

use fastrand::Rng;

use super::lanes::side_by_side;
use super::{Playout, PlayoutOptions, draw};
use crate::control::Control;
use crate::error::Result;
use crate::eval::{Lanes, Machine};
use crate::game::block::Gather;
use crate::game::{Block, Game, Position, Role, Term};

/// The cost of a step is measured on so many plays side by side, which stop early.
pub const PILOT_PLAYS: usize = 128;
const PILOT_STEPS: usize = 24;
const PILOT_WORK: u64 = 30_000_000;
/// What picking one move takes, beside the rules.
const WORK_PER_LANE: u64 = 3;

/// Picks the moves of some numbered plays.
pub trait Steering {
    /// One of so many legal moves, in their order. It may not be asked about a forced move.
    fn pick(&mut self, play: usize, role: Role, choices: usize) -> usize;

    /// Whether it wants to be told what the role observes of the next step.
    fn watches(&self, _play: usize, _role: Role) -> bool {
        false
    }

    /// As [`Position::observed_by`] has it, but with the percepts in any order.
    fn observe(&mut self, _play: usize, _role: Role, _observed: (&[Term], &[Term])) {}
}

/// Each play is uniformly random, from its own generator.
impl Steering for Vec<Rng> {
    #[inline]
    fn pick(&mut self, play: usize, _: Role, choices: usize) -> usize {
        draw(&mut self[play], choices)
    }
}

impl Game {
    /// One play from each of up to [`LANES`](crate::game::LANES) positions.
    pub fn steered_playouts(
        &self,
        starts: &[&Position],
        steering: &mut impl Steering,
        max_steps: usize,
        control: &Control,
    ) -> Result<Vec<Playout>> {
        let options = PlayoutOptions::new(max_steps, false);
        if !self.uses_knowledge() {
            let mut state = Gather::new();
            for (lane, start) in starts.iter().enumerate() {
                start.state().iter().for_each(|&fact| state.lanes(fact).insert(lane));
            }
            let (machine, lanes) = (&mut self.engine.machine(control), Block::first(starts.len()));
            return side_by_side(&self.engine, machine, (lanes, state.sets), steering, &options);
        }
        let alone = |(play, start): (usize, &&Position)| {
            start.playout(&options, control, |at| {
                let roles = 0..self.roles().len();
                for role in roles.clone().filter(|_| at.step() > start.step()) {
                    steering.observe(play, role, at.observed_by(role));
                }
                Ok(roles
                    .map(|it| at.legal(it)[steering.pick(play, it, at.legal(it).len())])
                    .collect())
            })
        };
        starts.iter().enumerate().map(alone).collect()
    }

    /// What one step of one random play takes. It is measured in a copy, so nothing else changes it.
    pub fn work_per_random_step(&self, control: &Control) -> Result<u64> {
        let (game, options) = (self.copy(control)?, PlayoutOptions::new(PILOT_STEPS, false));
        let (engine, meter) = (&game.engine, control.quiet().allowing(PILOT_WORK));
        let mut rngs: Vec<Rng> = (0..PILOT_PLAYS as u64).map(Rng::with_seed).collect();
        let plays = if game.uses_knowledge() {
            game.start(&meter)
                .and_then(|it| game.steered_playouts(&[&it], &mut rngs, PILOT_STEPS, &meter))
        } else {
            let (mut machine, lanes) =
                (Machine::new(engine.program.clone()), Block::first(PILOT_PLAYS));
            machine.obey(&meter);
            let state = engine.initial_state.iter().map(|&fact| (fact, lanes)).collect();
            side_by_side(engine, &mut machine, (lanes, state), &mut rngs, &options)
        };
        let steps = match plays {
            Err(error) if error.limit().is_some() => control.charge(0).map(|()| PILOT_STEPS)?,
            plays => plays?.iter().map(|play| play.steps + 1).sum(),
        };
        Ok(meter.work() / steps as u64 + WORK_PER_LANE * game.roles().len() as u64)
    }
}
