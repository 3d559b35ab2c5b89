//! Random plays that are steered towards what has not been seen yet.
//!
//! Uniform random play seldom counts to ten or lets two runners finish together. So a scout keeps
//! the positions that showed something new ([`novelty`]) or came near a formula that has not held
//! ([`aims`]), and starts most of its plays from those, as a coverage-guided fuzzer does.
//!
//! It works in *rounds*. In each, every *walker* takes one step, all in one block of lanes, and
//! those that are done are replaced. It begins with a few walkers, so that the first plays end soon,
//! and takes on as many as leave work for some thousands of rounds. All choices come from one
//! seed, and all limits count work, so the plays are the same on any computer.

mod aims;
mod lookalikes;
mod novelty;
mod point;
mod round;
mod shorten;

use std::rc::Rc;

pub use aims::Aim;
use fastrand::Rng;
use rustc_hash::FxHashMap;

use self::aims::Aims;
use self::lookalikes::Lookalikes;
use self::novelty::{Novelty, Ring};
use self::point::{LaneMoves, Views, Waypoint};
use super::{Objective, SearchLimits};
use crate::control::Control;
use crate::error::{Error, Limit, Result};
use crate::game::{Game, InfoSets, JointMove, LANES, Lockstep, Role, Term};
use crate::wording::counted;

const FIRST_WALKERS: usize = 2;
/// There are as few walkers as leave work for this many rounds, or for this many whole plays in turn.
const LEAST_ROUNDS: u64 = 1500;
const LEAST_GENERATIONS: u64 = 12;
/// Past this, the scout starts afresh.
const MOST_BYTES: usize = 600 << 20;
/// What one model of worlds may take at first.
const FIRST_MODEL_WORK: u64 = 200_000;
/// What a walker's step takes beside evaluating.
const WORK_PER_STEP: u64 = 20;
/// A search loads a position this often: for its moves, for the next states, and for the question.
const PASSES: u64 = 3;

/// What a play has shown for the first time, or in fewer steps than before.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Discovery {
    Goals(Role, Vec<Term>),
    DeadEnd(Role),
    StepLimit,
    /// A state seems to come twice, in a play whose length has this many binary digits.
    Repeat(u32),
    /// The role may not be able to tell the play from the other one: its moves, or else the end.
    Lookalike {
        role: Role,
        is_end: bool,
    },
    /// An index into the aims. If the formula depends on `does`, the play's last move is that.
    Reached(usize),
}

pub struct Sighting {
    pub sight: Discovery,
    pub play: Vec<JointMove>,
    pub other_play: Option<Vec<JointMove>>,
}

struct Walker {
    at: Rc<Waypoint>,
    /// False until it has left the position that it was started from.
    has_moved: bool,
    /// Ranks the moves, for a walker that keeps to its favourites.
    taste: Option<u64>,
    /// For a walker that need not reach an end: how many steps without novelty it takes at most.
    patience: Option<u32>,
    dull_steps: u32,
}

/// The positions that are kept, and all else that refers to one copy of the game.
struct Corpus {
    lockstep: Lockstep,
    root: Rc<Waypoint>,
    walkers: Vec<Walker>,
    /// Ends whose goals have not been looked at.
    ends: Vec<Rc<Waypoint>>,
    novelty: Novelty,
    /// Where an aim first held, or a play was about to end in a new way.
    landmarks: Ring,
    info_sets: InfoSets,
    lookalikes: Lookalikes,
    /// The fewest steps in which each was seen. Goals are in the copy's terms.
    seen: FxHashMap<Discovery, usize>,
    /// Numbers that do not depend on threads, as those of terms do.
    move_numbers: FxHashMap<Term, u32>,
}

pub struct Scout<'a> {
    game: &'a Game,
    objective: Objective,
    limits: SearchLimits,
    control: &'a Control,
    rng: Rng,
    corpus: Corpus,
    aims: Aims<'a>,
    sightings: Vec<Sighting>,
    /// How many walkers there should be, and may ever be.
    width: usize,
    most_width: usize,
    rounds: u64,
    /// A running mean of the work of a round, without the aims.
    round_work: u64,
    /// The same for the rules alone, without listing worlds.
    rule_work: u64,
    /// The work that the present corpus and the aims do not count.
    other_work: u64,
    /// The plays that were started to be followed to their end, those that were, and their steps.
    started: u64,
    pub plays: u64,
    steps: u64,
    position_work: u64,
    is_spent: bool,
}

impl Corpus {
    fn new(game: &Game, objective: &Objective, control: &Control) -> Result<Corpus> {
        let mut lockstep = Lockstep::new(game, !objective.tracking.knowers.is_empty(), control)?;
        let start = lockstep.game().adopt_play(&objective.start, game)?;
        let moves =
            [LaneMoves::new()].into_iter().chain(start.iter().map(|it| LaneMoves::from_slice(it)));
        let extend = |parent, (moves, situation)| {
            Some(Waypoint::new(parent, moves, situation, Views::new()))
        };
        let root = moves.zip(lockstep.positions(&start)?).fold(None, extend);
        Ok(Corpus {
            lockstep,
            root: root.expect("there is an initial position"),
            walkers: Vec::new(),
            ends: Vec::new(),
            novelty: Novelty::default(),
            landmarks: Ring::default(),
            info_sets: InfoSets::default(),
            lookalikes: Lookalikes::default(),
            seen: FxHashMap::default(),
            move_numbers: FxHashMap::default(),
        })
    }

    fn work(&self) -> u64 {
        self.lockstep.work() + self.novelty.work()
    }

    /// The position to play on from in order to get what was seen at this one.
    fn resume<'p>(&self, point: &'p Rc<Waypoint>, is_over: bool) -> &'p Rc<Waypoint> {
        point.parent.as_ref().filter(|_| is_over && point.step > self.root.step).unwrap_or(point)
    }
}

impl<'a> Scout<'a> {
    pub fn new(
        game: &'a Game,
        objective: &Objective,
        limits: &SearchLimits,
        control: &'a Control,
    ) -> Result<Scout<'a>> {
        Ok(Scout {
            corpus: Corpus::new(game, objective, control)?,
            aims: Aims::new(game, objective.aims.clone()),
            game,
            objective: objective.clone(),
            limits: *limits,
            control,
            rng: Rng::with_seed(limits.seed),
            sightings: Vec::new(),
            width: FIRST_WALKERS,
            most_width: LANES,
            rounds: 0,
            round_work: 0,
            rule_work: 0,
            other_work: 0,
            started: 0,
            plays: 0,
            steps: 0,
            position_work: 0,
            is_spent: false,
        })
    }

    fn work(&self) -> u64 {
        self.corpus.work() + self.aims.work + self.other_work
    }

    /// What one pass of an exhaustive search over a position is expected to take.
    pub fn position_work(&self) -> u64 {
        self.position_work / PASSES
    }

    /// Whether the first few plays are over, or have had their share of the work.
    pub fn has_tried(&self, allowed: u64) -> bool {
        let (work, planned) = (self.work(), self.limits.work());
        let is_settled = self.width == LANES || work > planned / 40;
        self.is_done()
            || self.plays > 0 && self.corpus.ends.is_empty() && is_settled
            || work > allowed.min(planned / 2)
    }

    pub fn is_done(&self) -> bool {
        self.is_spent || self.plays == self.limits.plays() && self.corpus.ends.is_empty()
    }

    /// Takes one step in all plays. After a limit has been passed, the scout is done.
    pub fn round(&mut self) -> Result<Vec<Sighting>> {
        if self.rounds.is_multiple_of(16) {
            let share = 100 * self.work() / self.limits.most_work();
            let share = share.max(100 * self.plays / self.limits.plays().max(1));
            self.control.enter(format!("{}, {share}% done", counted(self.plays, "play")));
        }
        let left = self.limits.most_work().saturating_sub(self.work());
        self.corpus.lockstep.allow_work(left);
        // Models can double at each step. The cheap plays come first, so one model gets a part of
        // the work done so far.
        self.corpus.lockstep.most_model_work = (self.work() / 4).max(FIRST_MODEL_WORK).min(left);
        match self.renew_corpus().and_then(|()| self.advance()).and_then(|()| self.judge_ends()) {
            Err(Error::Limit { limit: Limit::Work, .. }) => self.is_spent = true,
            // The limits are on a block, so fewer plays at once may keep within them.
            Err(Error::Limit { .. }) if self.width > 1 => self.narrow(),
            outcome => outcome.inspect_err(|_| self.is_spent = true)?,
        }
        self.is_spent |= self.work() >= self.limits.most_work();
        self.rounds += 1;
        Ok(std::mem::take(&mut self.sightings))
    }

    fn narrow(&mut self) {
        self.width = (self.width / 4).max(1);
        self.most_width = self.width;
        self.started = self.plays;
        self.corpus.walkers.clear();
    }

    /// Starts afresh if the terms, models and positions that are kept take too much memory.
    fn renew_corpus(&mut self) -> Result<()> {
        let positions = self.corpus.root.tree_bytes();
        if self.corpus.lockstep.bytes() + self.corpus.info_sets.bytes() + positions < MOST_BYTES {
            return Ok(());
        }
        // The one play that is left gets the memory it takes, or it would never end.
        if self.width == 1 && !self.corpus.walkers.is_empty() {
            return Ok(());
        }
        self.judge()?;
        if self.plays < self.width as u64 || positions > MOST_BYTES / 2 {
            self.narrow();
        }
        self.started = self.plays;
        self.other_work += self.corpus.work();
        self.aims.forget();
        self.corpus = Corpus::new(self.game, &self.objective, self.control)?;
        self.corpus.lockstep.allow_work(self.limits.most_work().saturating_sub(self.work()));
        Ok(())
    }

    /// Sets the number of walkers from what a round of `count` took.
    fn pace(&mut self, count: usize, play_work: u64, rule_work: u64) {
        let blend =
            |mean: u64, latest: u64| if mean == 0 { latest } else { (7 * mean + latest) / 8 };
        self.round_work = blend(self.round_work, play_work);
        self.rule_work = blend(self.rule_work, rule_work);
        // A full block shares more of its work among its lanes: about as the square root has it.
        let per_position = rule_work as f64 / ((count * LANES) as f64).sqrt();
        self.position_work = blend(self.position_work, per_position as u64 + WORK_PER_STEP);
        if self.plays == 0 || !self.rounds.is_multiple_of(4) {
            return;
        }
        let rounds = LEAST_ROUNDS.max(LEAST_GENERATIONS * self.steps / self.plays);
        let affordable = self.limits.most_work() / 2 / rounds;
        if self.round_work.max(play_work) < affordable * 2 / 3 && count == self.width {
            self.width = (self.width * 2).min(self.most_width);
        } else if self.round_work > affordable * 3 / 2 && count <= self.width {
            self.width = (self.width * 3 / 4).max(FIRST_WALKERS).min(self.most_width);
        }
    }
}
