//! Shares many seeded plays out among threads, blocks of lanes and copies of the game.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use fastrand::Rng;
use parking_lot::Mutex;

use super::Playout;
use super::lanes::side_by_side;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::eval::{Bits, Lanes, Machine};
use crate::game::engine::Engine;
use crate::game::pool::Pool;
use crate::game::{Game, JointMove, LANES, Position, parallel};
use crate::syntax::Expr;

/// Plays of one game share most of their facts, so wider blocks pay off here.
type Wide = Bits<64>;
/// For a few plays.
type Slim = Bits<2>;
/// Each thread fills tables of its own, which fewer plays would not repay.
const LEAST_PLAYS_PER_THREAD: usize = 4;

/// Makes the joint move at a position where play can go on.
pub type JointChooser = dyn Fn(&Position, &mut Rng, &Control) -> Result<JointMove> + Send + Sync;

#[derive(Clone)]
pub struct PlayoutOptions {
    pub max_steps: usize,
    /// Whether to keep the moves.
    pub record: bool,
    /// To be asked at the last position of each play. None reads `does`.
    pub formulas: Vec<Expr>,
    /// Instead of uniformly random moves.
    pub chooser: Option<Arc<JointChooser>>,
    /// Plays go on in a fresh copy of the game when the terms that they have met take this much.
    pub max_term_bytes: usize,
}

impl PlayoutOptions {
    pub fn new(max_steps: usize, record: bool) -> PlayoutOptions {
        PlayoutOptions {
            max_steps,
            record,
            formulas: Vec::new(),
            chooser: None,
            max_term_bytes: 16 << 20,
        }
    }
}

/// Where the plays begin, in the game or in a copy of it, with that game's wide machines.
#[derive(Clone)]
struct PlayoutRoot {
    start: Position,
    wide: Arc<Pool<Wide>>,
}

impl PlayoutRoot {
    fn new(start: Position) -> PlayoutRoot {
        PlayoutRoot { wide: Arc::new(Pool::new(start.game().engine.program.clone())), start }
    }

    /// A state that records the play makes new terms at every step, and a game keeps them all.
    fn cleared(&mut self, max_term_bytes: usize, control: &Control) -> Result<PlayoutRoot> {
        let Engine { program, initial_term_bytes, .. } = &*self.start.game().engine;
        if program.terms.bytes() > 2 * initial_term_bytes + max_term_bytes {
            let copy = self.start.game().copy(control)?;
            let moves = copy.adopt_play(&self.start.history(), self.start.game())?;
            *self = PlayoutRoot::new(copy.replay(&moves, control)?);
        }
        Ok(self.clone())
    }

    /// Plays in the terms of the `original` game.
    fn play_for(
        &self,
        original: &Game,
        seeds: &[u64],
        options: &PlayoutOptions,
        control: &Control,
    ) -> Result<Vec<Playout>> {
        let (mut plays, game) = (self.play(seeds, options, control)?, self.start.game());
        if !Arc::ptr_eq(&game.engine, &original.engine) {
            for play in &mut plays {
                play.moves = original.adopt_play(&play.moves, game)?;
                play.goals = original.adopt_play(&play.goals, game)?;
            }
        }
        Ok(plays)
    }

    fn play(
        &self,
        seeds: &[u64],
        options: &PlayoutOptions,
        control: &Control,
    ) -> Result<Vec<Playout>> {
        let engine = &self.start.game().engine;
        let narrow = || {
            let run = |seeds| self.in_lanes(&mut engine.machine(control), seeds, options);
            Ok(seeds.chunks(LANES).map(run).collect::<Result<Vec<_>>>()?.concat())
        };
        match seeds {
            &[seed] if self.start.plays_alone(options)? => {
                Ok(vec![self.alone(seed, options, control)?])
            }
            _ if seeds.len() <= Slim::LANES => {
                let pool = Arc::new(Pool::<Slim>::new(engine.program.clone()));
                self.in_lanes(&mut pool.lease(control), seeds, options)
            }
            _ if seeds.len() <= LANES => narrow(),
            _ => match self.in_lanes(&mut self.wide.lease(control), seeds, options) {
                Err(Error::Limit { .. }) => narrow(),
                plays => plays,
            },
        }
    }

    fn in_lanes<S: Lanes>(
        &self,
        machine: &mut Machine<S>,
        seeds: &[u64],
        options: &PlayoutOptions,
    ) -> Result<Vec<Playout>> {
        let (lanes, mut rngs) =
            (S::first(seeds.len()), Vec::from_iter(seeds.iter().map(|&it| Rng::with_seed(it))));
        let state = self.start.state().iter().map(|&fact| (fact, lanes)).collect();
        side_by_side(&self.start.game().engine, machine, (lanes, state), &mut rngs, options)
    }

    fn alone(&self, seed: u64, options: &PlayoutOptions, control: &Control) -> Result<Playout> {
        let mut rng = Rng::with_seed(seed);
        self.start.playout(options, control, |at| match &options.chooser {
            Some(choose) => choose(at, &mut rng, control),
            None => Ok(at.random_moves(&mut rng).expect("play can go on")),
        })
    }
}

impl Position {
    /// Whether each play needs its positions, which lanes do not have.
    fn plays_alone(&self, options: &PlayoutOptions) -> Result<bool> {
        let engine = &self.game().engine;
        let mut is_alone = engine.uses_knowledge || options.chooser.is_some();
        for formula in &options.formulas {
            is_alone |= engine.program.reads_knowledge(engine.query(formula)?.relation);
        }
        Ok(is_alone)
    }

    /// One play per seed, each the same whatever else is in the batch
    /// and for any number of threads.
    pub fn playouts(
        &self,
        seeds: &[u64],
        options: &PlayoutOptions,
        control: &Control,
    ) -> Result<Vec<Playout>> {
        let (quiet, done) = (control.quiet().among_plays(seeds.len() as u64), AtomicU64::new(0));
        let root = Mutex::new(PlayoutRoot::new(self.clone()));
        // Few plays are shared out, but a wide block is not, since half of one takes almost as long.
        let per_batch = match seeds.len().div_ceil(rayon::current_num_threads()) {
            _ if self.plays_alone(options)? => 1,
            share if share <= LANES => share.max(LEAST_PLAYS_PER_THREAD),
            _ => Wide::LANES,
        };
        let batches: Vec<_> = seeds.chunks(per_batch).collect();
        // A chooser knows the terms of this game only.
        let term_bytes =
            if options.chooser.is_some() { usize::MAX / 2 } else { options.max_term_bytes };
        let plays = parallel::map(batches.len(), 1, |batch| {
            let root = root.lock().cleared(term_bytes, &quiet)?;
            let plays = root.play_for(self.game(), batches[batch], options, &quiet)?;
            let count = plays.len() as u64;
            control.report(
                "games",
                done.fetch_add(count, Ordering::Relaxed) + count,
                Some(seeds.len() as u64),
            );
            Ok(plays)
        })?;
        Ok(plays.into_iter().flatten().collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Its state records the play, so every step of every play makes a new term.
    const DIARY: &str = "(role a) (init (log nil)) (init (t 0))
        (n 0) (n 1) (n 2) (n 3) (n 4) (n 5) (n 6) (n 7) (n 8)
        (succ 0 1) (succ 1 2) (succ 2 3) (succ 3 4) (succ 4 5) (succ 5 6) (succ 6 7) (succ 7 8)
        (<= (legal a (write ?x)) (n ?x))
        (<= (next (log (cons ?x ?l))) (does a (write ?x)) (true (log ?l)))
        (<= (next (t ?y)) (true (t ?x)) (succ ?x ?y))
        (<= terminal (true (t 8)))
        (<= (goal a ?x) (true (log (cons ?x ?l))))";

    #[test]
    fn lanes_go_on_from_a_position_as_single_plays_do() {
        let (control, options) = (Control::default(), PlayoutOptions::new(100, true));
        let mut at = Game::from_text(DIARY).start(&control).unwrap();
        at.play_on(3, &control, |at| Ok(at.random_moves(&mut Rng::with_seed(1)))).unwrap();
        let root = PlayoutRoot::new(at.clone());
        let alone = [4, 5].map(|seed| root.alone(seed, &options, &control).unwrap());
        assert_eq!(at.playouts(&[4, 5], &options, &control).unwrap(), alone);
        assert_eq!(alone[0].steps, 5);
    }

    #[test]
    fn plays_move_to_a_fresh_copy_of_a_game_that_is_full_and_stay_the_same() {
        let (game, control) = (Game::from_text(DIARY), Control::default());
        let options = PlayoutOptions { max_term_bytes: 1 << 20, ..PlayoutOptions::new(100, true) };
        let play = |game: &Game, batch: u64| {
            let seeds: Vec<u64> = (1000 * batch..).take(1000).collect();
            let plays = game.start(&control).unwrap().playouts(&seeds, &options, &control).unwrap();
            let terms = plays.iter().flat_map(|it| it.moves.iter().chain(&it.goals)).flatten();
            terms.map(|&term| game.prefix(term)).collect::<Vec<_>>()
        };
        let bytes = || game.engine.terms().bytes();
        let most = 2 * game.engine.initial_term_bytes + options.max_term_bytes;
        let mut batches = 0..100;
        batches.find(|&batch| !play(&game, batch).is_empty() && bytes() > most).unwrap();
        let full = bytes();
        for batch in batches.take(3) {
            assert_eq!(play(&game, batch), play(&Game::from_text(DIARY), batch));
            assert_eq!(bytes(), full);
        }
    }
}
