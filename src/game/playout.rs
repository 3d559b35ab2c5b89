//! Random plays. Without `knows` they run side by side, one in each lane of a block.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use fastrand::Rng;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::block::{LANES, by_lane};
use super::engine::Engine;
use super::pool::Pool;
use super::{Game, JointMove, Options, Representation, Role, parallel};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::eval::{Bits, Lanes, Machine, Term};

/// Plays of one game share most of their facts, so wider blocks pay off here.
type Wide = Bits<64>;
/// For a few plays.
type Slim = Bits<2>;
/// Each thread fills tables of its own, which fewer plays would not repay.
const LEAST_PLAYS_PER_THREAD: usize = 4;
/// So many plays first try lists whose worlds, times the knowers, are at most so many.
const MANY_PLAYS: usize = 8;
const MIDDLING_LIST: usize = 1 << 18;

/// Plays go on in a fresh copy of the game when the terms that they have met take this much.
const MOST_TERM_BYTES: usize = if cfg!(test) { 1 << 20 } else { 16 << 20 };

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Playout {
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
    StepLimit,
}

#[derive(Clone, Copy)]
struct Brief {
    max_steps: usize,
    record: bool,
}

/// Where plays are made: the game or a copy of it, with its wide machines.
#[derive(Clone)]
struct Venue {
    game: Game,
    wide: Arc<Pool<Wide>>,
}

impl Venue {
    fn new(game: Game) -> Venue {
        Venue { wide: Arc::new(Pool::new(game.engine.program.clone())), game }
    }

    /// A state that records the play makes new terms at every step, and a game keeps them all.
    fn cleared(&mut self, control: &Control) -> Result<Venue> {
        let Engine { program, initial_term_bytes, .. } = &*self.game.engine;
        if program.terms.bytes() > 2 * initial_term_bytes + MOST_TERM_BYTES {
            *self = Venue::new(self.game.copy(control)?);
        }
        Ok(self.clone())
    }

    /// Plays in the terms of the `original` game.
    fn play_for(
        &self,
        original: &Game,
        seeds: &[u64],
        brief: Brief,
        control: &Control,
    ) -> Result<Vec<Playout>> {
        let mut plays = self.play(seeds, brief, control)?;
        if !Arc::ptr_eq(&self.game.engine, &original.engine) {
            for play in &mut plays {
                play.moves = original.adopt_play(&play.moves, &self.game)?;
                play.goals = original.adopt_play(&play.goals, &self.game)?;
            }
        }
        Ok(plays)
    }

    fn play(&self, seeds: &[u64], brief: Brief, control: &Control) -> Result<Vec<Playout>> {
        let engine = &self.game.engine;
        let narrow = || {
            let run = |seeds| side_by_side(engine, &mut engine.machine(control), seeds, brief);
            Ok(seeds.chunks(LANES).map(run).collect::<Result<Vec<_>>>()?.concat())
        };
        match seeds {
            &[seed] if engine.uses_knowledge => Ok(vec![self.game.playout(seed, brief, control)?]),
            _ if seeds.len() <= Slim::LANES => {
                let pool = Arc::new(Pool::<Slim>::new(engine.program.clone()));
                side_by_side(engine, &mut pool.lease(control), seeds, brief)
            }
            _ if seeds.len() <= LANES => narrow(),
            _ => match side_by_side(engine, &mut self.wide.lease(control), seeds, brief) {
                Err(Error::Limit { .. }) => narrow(),
                plays => plays,
            },
        }
    }
}

impl Game {
    /// How many of `count` plays one thread runs at once. Few plays are shared out, but a wide block
    /// is not, since half of one takes almost as long.
    fn playouts_per_batch(&self, count: usize) -> usize {
        match count.div_ceil(rayon::current_num_threads()) {
            _ if self.uses_knowledge() => 1,
            share if share <= LANES => share.max(LEAST_PLAYS_PER_THREAD),
            _ => Wide::LANES,
        }
    }

    /// A copy that keeps to lists of middling length, for plays to try until one does not fit. Such
    /// lists beat diagrams, and over many plays it costs little to find out that they are too short.
    fn listed_copy(&self, plays: usize, control: &Control) -> Result<Option<Game>> {
        let options = self.options();
        let is_wanted = self.uses_knowledge()
            && options.representation == Representation::Auto
            && plays >= MANY_PLAYS;
        let max_worlds = options.max_worlds.min(MIDDLING_LIST / self.knowers().len().max(2));
        let options =
            Options { representation: Representation::List, max_worlds, ..options.clone() };
        is_wanted.then(|| self.copy_with(options, control)).transpose()
    }

    /// One uniformly random play per seed, each the same whatever else is in the batch
    /// and for any number of threads. `record` keeps the moves.
    pub fn playouts(
        &self,
        seeds: &[u64],
        max_steps: usize,
        record: bool,
        control: &Control,
    ) -> Result<Vec<Playout>> {
        let brief = Brief { max_steps, record };
        let (quiet, done) = (control.quiet(), AtomicU64::new(0));
        let venue = Mutex::new(Venue::new(self.clone()));
        let listed = Mutex::new(self.listed_copy(seeds.len(), &quiet)?.map(Venue::new));
        let batches: Vec<_> = seeds.chunks(self.playouts_per_batch(seeds.len())).collect();
        let plays = parallel::map(batches.len(), 1, |batch| {
            let play_in = |venue: Venue| venue.play_for(self, batches[batch], brief, &quiet);
            let first = listed.lock().as_mut().map(|it| it.cleared(&quiet)).transpose()?;
            let plays = match first.map(play_in) {
                None | Some(Err(Error::Limit { .. })) => {
                    listed.lock().take();
                    let venue = venue.lock().cleared(&quiet)?;
                    play_in(venue)?
                }
                Some(plays) => plays?,
            };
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

    fn playout(&self, seed: u64, brief: Brief, control: &Control) -> Result<Playout> {
        let mut rng = Rng::with_seed(seed);
        let mut position = self.start(control)?;
        let roles = 0..self.roles().len();
        let ending = loop {
            if position.is_terminal() {
                break Ending::Terminal;
            }
            if let Some(role) = roles.clone().find(|&role| position.legal(role).is_empty()) {
                break Ending::DeadEnd(role);
            }
            if position.step() == brief.max_steps {
                break Ending::StepLimit;
            }
            let pick = |role| {
                position.legal(role)[draw(&mut rng, position.legal(role).len() as u32) as usize]
            };
            position = position.play(&roles.clone().map(pick).collect::<Vec<_>>(), control)?;
        };
        Ok(Playout {
            steps: position.step(),
            ending,
            goals: roles.map(|role| position.goals(role).to_vec()).collect(),
            moves: if brief.record { position.history() } else { Vec::new() },
        })
    }
}

#[inline]
fn draw(rng: &mut Rng, choices: u32) -> u32 {
    if choices == 1 { 0 } else { rng.u32(..choices) }
}

fn side_by_side<S: Lanes>(
    engine: &Engine,
    machine: &mut Machine<S>,
    seeds: &[u64],
    brief: Brief,
) -> Result<Vec<Playout>> {
    let roles = 0..engine.roles.len();
    let blank = Playout {
        steps: 0,
        ending: Ending::Terminal,
        goals: vec![Vec::new(); roles.len()],
        moves: Vec::new(),
    };
    let mut plays = vec![blank; seeds.len()];
    let mut rngs: Vec<Rng> = seeds.iter().map(|&seed| Rng::with_seed(seed)).collect();
    let mut live = S::first(seeds.len());
    let mut state: Vec<_> = engine.initial_state.iter().map(|&fact| (fact, live)).collect();
    // Goals can be costly, so the final states wait and are judged together.
    let (mut ended, mut final_state) = (S::EMPTY, FxHashMap::<Term, S>::default());
    for step in 0.. {
        let mut finish = |live: &mut S, lanes: S, ending| {
            lanes.each(|lane| (plays[lane].steps, plays[lane].ending) = (step, ending));
            *live = live.without(&lanes);
        };
        machine.load(live, state, None);
        let terminal = machine.holds(engine.keywords.terminal, 0)?;
        if !terminal.is_empty() {
            for (fact, lanes) in machine.state() {
                final_state.entry(*fact).or_insert(S::EMPTY).unite(&lanes.and(&terminal));
            }
            ended.unite(&terminal);
            finish(&mut live, terminal, Ending::Terminal);
        }
        let mut legal = Vec::new();
        for role in roles.clone() {
            legal.push(if live.is_empty() {
                Vec::new()
            } else {
                engine.sorted(machine, engine.keywords.legal, role)?
            });
            let stuck = legal[role].iter().fold(live, |stuck, (_, lanes)| stuck.without(lanes));
            finish(&mut live, stuck, Ending::DeadEnd(role));
        }
        if step == brief.max_steps || live.is_empty() {
            let rest = live;
            finish(&mut live, rest, Ending::StepLimit);
            break;
        }
        let mut moves = Vec::new();
        for (&role, legal) in engine.roles.iter().zip(legal) {
            moves.extend(
                choose(legal, &live, &mut rngs).map(|(chosen, lanes)| ([role, chosen], lanes)),
            );
        }
        if brief.record {
            live.each(|lane| plays[lane].moves.push(Vec::new()));
            for ([_, chosen], lanes) in &moves {
                lanes.each(|lane| plays[lane].moves[step].push(*chosen));
            }
        }
        machine.load_moves(moves);
        state = machine.values_of(engine.keywords.next, &[])?;
        state.retain_mut(|(_, lanes)| {
            *lanes = lanes.and(&live);
            !lanes.is_empty()
        });
    }
    if !ended.is_empty() {
        machine.load(
            ended,
            final_state.into_iter().filter(|(_, lanes)| !lanes.is_empty()).collect(),
            None,
        );
        for role in roles {
            let goals = by_lane(&engine.sorted(machine, engine.keywords.goal, role)?, &ended);
            let mut ranks = 0..;
            ended.each(|lane| {
                plays[lane].goals[role] = goals.get(ranks.next().unwrap_or(0)).to_vec()
            });
        }
    }
    Ok(plays)
}

/// Narrows each legal move to the lanes that pick it.
fn choose<S: Lanes>(
    mut legal: Vec<(Term, S)>,
    live: &S,
    rngs: &mut [Rng],
) -> impl Iterator<Item = (Term, S)> + use<S> {
    legal.iter_mut().for_each(|(_, lanes)| *lanes = lanes.and(live));
    if legal.len() > 1 {
        let mut countdowns = vec![0u32; rngs.len()];
        legal.iter().for_each(|(_, lanes)| lanes.each(|lane| countdowns[lane] += 1));
        live.each(|lane| countdowns[lane] = draw(&mut rngs[lane], countdowns[lane]));
        let mut undecided = *live;
        for (_, lanes) in &mut legal {
            let mut picked = S::EMPTY;
            lanes.and(&undecided).each(|lane| match countdowns[lane] {
                0 => picked.insert(lane),
                _ => countdowns[lane] -= 1,
            });
            undecided = undecided.without(&picked);
            *lanes = picked;
        }
    }
    legal.into_iter().filter(|(_, lanes)| !lanes.is_empty())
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
    fn plays_that_outgrow_lists_go_on_as_they_would_alone() {
        let text = crate::bundled::file("muddy-children").unwrap().text;
        let (analysis, control) = (Game::from_text(text).analysis().clone(), Control::default());
        let options = Options { max_worlds: 3, ..Options::default() };
        let game = Game::new(analysis, options, &control).unwrap();
        let seeds: Vec<u64> = (0..MANY_PLAYS as u64).collect();
        let listed = game.listed_copy(seeds.len(), &control).unwrap().unwrap();
        assert!(matches!(listed.playouts(&seeds, 100, true, &control), Err(Error::Limit { .. })));
        let alone = seeds.iter().flat_map(|&it| game.playouts(&[it], 100, true, &control).unwrap());
        assert_eq!(game.playouts(&seeds, 100, true, &control).unwrap(), Vec::from_iter(alone));
    }

    #[test]
    fn plays_move_to_a_fresh_copy_of_a_game_that_is_full_and_stay_the_same() {
        let (game, control) = (Game::from_text(DIARY), Control::default());
        let play = |game: &Game, batch: u64| {
            let seeds: Vec<u64> = (1000 * batch..).take(1000).collect();
            let plays = game.playouts(&seeds, 100, true, &control).unwrap();
            let terms = plays.iter().flat_map(|it| it.moves.iter().chain(&it.goals)).flatten();
            terms.map(|&term| game.prefix(term)).collect::<Vec<_>>()
        };
        let bytes = || game.engine.terms().bytes();
        let most = 2 * game.engine.initial_term_bytes + MOST_TERM_BYTES;
        let mut batches = 0..100;
        batches.find(|&batch| !play(&game, batch).is_empty() && bytes() > most).unwrap();
        let full = bytes();
        for batch in batches.take(3) {
            assert_eq!(play(&game, batch), play(&Game::from_text(DIARY), batch));
            assert_eq!(bytes(), full);
        }
    }
}
