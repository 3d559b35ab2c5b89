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
mod shorten;

use std::hash::BuildHasher;
use std::rc::Rc;

pub use aims::Aim;
use fastrand::Rng;
use rustc_hash::{FxBuildHasher, FxHashMap};

use self::aims::Aims;
use self::lookalikes::{Lookalikes, view_after};
use self::novelty::{Novelty, Ring};
use self::point::{Moves, Point, Views};
use super::limits::Cost;
use super::{Limits, Monitor};
use crate::error::{Error, Result};
use crate::eval::{Lanes, WorldSet};
use crate::game::{Block, Game, JointMove, LANES, Lists, Lockstep, Role, Term, by_lane};
use crate::wording::counted;

const FIRST_WALKERS: usize = 2;
/// There are as few walkers as leave work for this many rounds, or for this many whole plays in turn.
const LEAST_ROUNDS: u64 = 1500;
const LEAST_GENERATIONS: u64 = 12;
/// Goals can be costly, so ends wait this many rounds to be judged together.
const ROUNDS_PER_JUDGING: u64 = 8;
/// Past this, the scout starts afresh.
const MOST_BYTES: usize = 600 << 20;
const FIRST_MODEL_WORK: u64 = 200_000;
/// What a walker's step takes beside evaluating.
const WORK_PER_STEP: u64 = 20;

/// What a scout is sent for.
#[derive(Debug, Clone, Default)]
pub struct Errand {
    /// All plays continue this one.
    pub start: Vec<JointMove>,
    pub aims: Vec<Aim>,
    /// Whether an aim may use `knows` although no rule does.
    pub observed: bool,
    /// Whether to report goals, dead ends and repeats. If not, few plays are followed to their end.
    pub judges_ends: bool,
    pub compares_views: bool,
}

/// What a play has shown for the first time, or in fewer steps than before.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Sight {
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
    pub sight: Sight,
    pub play: Vec<JointMove>,
    pub other_play: Option<Vec<JointMove>>,
}

struct Walker {
    at: Rc<Point>,
    /// False until it has left the position that it was started from.
    has_moved: bool,
    /// Ranks the moves, for a walker that keeps to its favourites.
    taste: Option<u64>,
    /// For a walker that need not reach an end: how many steps without novelty it takes at most.
    patience: Option<u32>,
    dull_steps: u32,
}

/// All that refers to one copy of the game.
struct Camp {
    lockstep: Lockstep,
    root: Rc<Point>,
    walkers: Vec<Walker>,
    /// Ends whose goals have not been looked at.
    ends: Vec<Rc<Point>>,
    novelty: Novelty,
    /// Where an aim first held, or a play was about to end in a new way.
    landmarks: Ring,
    lookalikes: Lookalikes,
    /// The fewest steps in which each was seen. Goals are in the copy's terms.
    seen: FxHashMap<Sight, usize>,
    /// Numbers that do not depend on threads, as those of terms do.
    move_numbers: FxHashMap<Term, u32>,
}

pub struct Scout<'a> {
    game: &'a Game,
    errand: Errand,
    limits: Limits,
    monitor: &'a Monitor,
    rng: Rng,
    camp: Camp,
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
    /// The work that the present camp and the aims do not count.
    other_work: u64,
    /// The plays that were started to be followed to their end, those that were, and their steps.
    started: u64,
    pub plays: u64,
    steps: u64,
    cost: Cost,
    is_spent: bool,
}

impl Camp {
    fn new(game: &Game, errand: &Errand, monitor: &Monitor) -> Result<Camp> {
        let mut lockstep = Lockstep::new(game, errand.observed, &monitor.control)?;
        let start = lockstep.game().adopt_play(&errand.start, game)?;
        let moves = [Moves::new()].into_iter().chain(start.iter().map(|it| Moves::from_slice(it)));
        let extend =
            |parent, (moves, situation)| Some(Point::new(parent, moves, situation, Views::new()));
        let root = moves.zip(lockstep.situations(&start)?).fold(None, extend);
        Ok(Camp {
            lockstep,
            root: root.expect("there is an initial position"),
            walkers: Vec::new(),
            ends: Vec::new(),
            novelty: Novelty::default(),
            landmarks: Ring::default(),
            lookalikes: Lookalikes::default(),
            seen: FxHashMap::default(),
            move_numbers: FxHashMap::default(),
        })
    }

    fn work(&self) -> u64 {
        self.lockstep.work() + self.novelty.work()
    }

    /// The position to play on from in order to get what was seen at this one.
    fn resume<'p>(&self, point: &'p Rc<Point>, is_over: bool) -> &'p Rc<Point> {
        point.parent.as_ref().filter(|_| is_over && point.step > self.root.step).unwrap_or(point)
    }
}

impl<'a> Scout<'a> {
    pub fn new(
        game: &'a Game,
        mut errand: Errand,
        limits: &Limits,
        monitor: &'a Monitor,
    ) -> Result<Scout<'a>> {
        Ok(Scout {
            camp: Camp::new(game, &errand, monitor)?,
            aims: Aims::new(game, std::mem::take(&mut errand.aims)),
            game,
            errand,
            limits: *limits,
            monitor,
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
            cost: Cost::default(),
            is_spent: false,
        })
    }

    fn work(&self) -> u64 {
        self.camp.work() + self.aims.work + self.other_work
    }

    /// What a position of an exhaustive search is expected to take.
    pub fn cost(&self) -> Cost {
        self.cost
    }

    /// Whether the first few plays are over, or have had their share of the work.
    pub fn has_tried(&self) -> bool {
        let (work, planned) = (self.work(), self.limits.work());
        let is_settled = self.width == LANES || work > planned / 40;
        self.is_done()
            || self.plays > 0 && self.camp.ends.is_empty() && is_settled
            || work > planned / 2
    }

    pub fn is_done(&self) -> bool {
        self.is_spent || self.plays == self.limits.plays() && self.camp.ends.is_empty()
    }

    /// Takes one step in all plays. After a limit has been passed, the scout is done.
    pub fn round(&mut self) -> Result<Vec<Sighting>> {
        if self.rounds.is_multiple_of(16) {
            let share = 100 * self.work() / self.limits.most_work();
            let share = share.max(100 * self.plays / self.limits.plays().max(1));
            self.monitor.enter(format!("{}, {share}% done", counted(self.plays, "play")));
        }
        let left = self.limits.most_work().saturating_sub(self.work());
        self.camp.lockstep.allow_work(left);
        // Models can double at each step. The cheap plays come first, so one model gets a part of
        // the work done so far.
        self.camp.lockstep.most_model_work = (self.work() / 4).max(FIRST_MODEL_WORK).min(left);
        match self.move_camp().and_then(|()| self.advance()).and_then(|()| self.judge_ends()) {
            Err(Error::Limit { flag: Lockstep::OUT_OF_WORK, .. }) => self.is_spent = true,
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
        self.camp.walkers.clear();
    }

    /// Starts afresh if the terms, models and positions that are kept take too much memory.
    fn move_camp(&mut self) -> Result<()> {
        let positions = self.camp.root.tree_bytes();
        if self.camp.lockstep.bytes() + positions < MOST_BYTES {
            return Ok(());
        }
        // The one play that is left gets the memory it takes, or it would never end.
        if self.width == 1 && !self.camp.walkers.is_empty() {
            return Ok(());
        }
        self.judge()?;
        if self.plays < self.width as u64 || positions > MOST_BYTES / 2 {
            self.narrow();
        }
        self.started = self.plays;
        self.other_work += self.camp.work();
        self.aims.forget();
        self.camp = Camp::new(self.game, &self.errand, self.monitor)?;
        self.camp.lockstep.allow_work(self.limits.most_work().saturating_sub(self.work()));
        Ok(())
    }

    fn send_walkers(&mut self) {
        let (camp, rng) = (&mut self.camp, &mut self.rng);
        while camp.walkers.len() < self.width && self.started < self.limits.plays() {
            let is_first = self.plays == 0;
            let kept = match rng.u32(..20) {
                _ if is_first => None,
                0..2 => None,
                2..5 => camp.novelty.facts.pick(rng),
                5..8 => camp.novelty.pairs.shelf.pick(rng),
                8..13 => camp.novelty.readings.shelf.pick(rng),
                13..14 => camp.landmarks.shelf.pick(rng),
                _ => self.aims.pick(rng).or_else(|| camp.novelty.facts.pick(rng)),
            };
            let ends = kept.is_none() || rng.u32(..8) < if self.errand.judges_ends { 3 } else { 1 };
            // What led to a position may have spoilt it, so some plays go back a little first.
            let at = kept.unwrap_or_else(|| camp.root.clone());
            let back = if rng.u32(..3) == 0 { 1 + rng.u32(..).trailing_zeros() * 2 } else { 0 };
            let at = at.ancestors().nth((back as usize).min(at.step - camp.root.step));
            self.started += u64::from(ends);
            camp.walkers.push(Walker {
                at: at.expect("the root is an ancestor").clone(),
                has_moved: false,
                taste: (!is_first && rng.u32(..4) == 0).then(|| rng.u64(..)),
                patience: (!ends).then(|| 2 << rng.u32(..4)),
                dull_steps: 0,
            });
        }
    }

    fn advance(&mut self) -> Result<()> {
        self.send_walkers();
        let count = self.camp.walkers.len();
        if count == 0 {
            return Ok(());
        }
        let (all, began) = (Block::first(count), self.work());
        let lockstep = &mut self.camp.lockstep;
        let rule_work = lockstep.rule_work();
        lockstep.load(self.camp.walkers.iter().map(|walker| &walker.at.situation));
        let terminal = lockstep.terminal()?;
        let legal = (0..self.game.roles().len()).map(|role| lockstep.legal(role, &all));
        let legal = legal.collect::<Result<Vec<_>>>()?;
        let (live, over) = self.inspect(&terminal, &legal)?;
        let moves = self.choose(&live, &legal);
        let made = || moves.iter().map(|(lane, joint)| (*lane, &joint[..]));

        self.aims.begin_round(self.round_work);
        let mut aim_work = self.work();
        let mut reached = vec![self.aims.watch(&mut self.camp.lockstep, &all, false)?];
        aim_work = self.work() - aim_work;
        self.camp.lockstep.make(made());
        let situations = self.camp.lockstep.successors(made())?;
        let views = self.views(&live, &moves)?;
        let rule_work = self.camp.lockstep.rule_work() - rule_work;
        let play_work = self.work() - began - aim_work;
        reached.push(self.aims.watch(&mut self.camp.lockstep, &live, true)?);

        let before: Vec<Rc<Point>> = self.camp.walkers.iter().map(|it| it.at.clone()).collect();
        let nearer =
            self.aims.end_round(&all, |lane| self.camp.resume(&before[lane], over.has(lane)));
        let mut given_up = Block::EMPTY;
        for (((lane, moves), situation), views) in moves.into_iter().zip(situations).zip(views) {
            let walker = &mut self.camp.walkers[lane];
            let Some(situation) = situation else {
                given_up.insert(lane);
                // Where the ends matter, another play takes its place.
                match walker.patience {
                    None if self.errand.judges_ends => self.started -= 1,
                    None => self.plays += 1,
                    Some(_) => {}
                }
                continue;
            };
            walker.at = Point::new(Some(before[lane].clone()), moves, situation, views);
            walker.has_moved = true;
            walker.dull_steps = if nearer.has(lane) { 0 } else { walker.dull_steps + 1 };
        }
        let live = live.without(&given_up);
        for (moves_are_made, reached) in [false, true].into_iter().zip(reached) {
            for (aim, lanes) in reached {
                let mut points = Vec::new();
                lanes.each(|lane| match moves_are_made {
                    true if given_up.has(lane) => {}
                    true => points.push((self.camp.walkers[lane].at.clone(), false)),
                    false => points.push((before[lane].clone(), over.has(lane))),
                });
                let Some((point, is_over)) = points.into_iter().min_by_key(|it| it.0.step) else {
                    continue;
                };
                let resume = self.camp.resume(&point, is_over).clone();
                self.camp.landmarks.add(&resume);
                self.report(Sight::Reached(aim), &point, None)?;
            }
        }
        let mut lanes = 0..;
        self.camp.walkers.retain(|walker| {
            let is_bored = walker.patience.is_some_and(|patience| walker.dull_steps > patience);
            lanes.next().is_some_and(|lane| live.has(lane)) && !is_bored
        });
        self.pace(count, play_work, rule_work.saturating_sub(aim_work), &before);
        Ok(())
    }

    /// Looks at the positions of this round; gives the lanes that go on, and those that cannot.
    fn inspect(&mut self, terminal: &Block, legal: &[Lists<Term>]) -> Result<(Block, Block)> {
        let (mut live, mut over) = (Block::EMPTY, Block::EMPTY);
        let last_step = self.camp.root.step.saturating_add(self.limits.max_steps);
        for lane in 0..self.camp.walkers.len() {
            let Walker { ref at, has_moved, patience, .. } = self.camp.walkers[lane];
            let (point, is_terminal) = (at.clone(), terminal.has(lane));
            let stuck = || (0..legal.len()).filter(|&role| legal[role].get(lane).is_empty());
            let is_over = is_terminal || stuck().next().is_some() || point.step >= last_step;
            if is_over { &mut over } else { &mut live }.insert(lane);
            let resume = self.camp.resume(&point, is_over).clone();
            if has_moved && self.camp.novelty.note(&point, &resume, &self.camp.lockstep) {
                self.camp.walkers[lane].dull_steps = 0;
            }
            if is_over && patience.is_none() {
                self.plays += 1;
                self.steps += point.step as u64;
            }
            if !self.errand.judges_ends {
                continue;
            }
            if is_terminal {
                self.camp.ends.push(point.clone());
            } else if stuck().next().is_some() {
                stuck().try_for_each(|role| self.note(Sight::DeadEnd(role), &point, None))?;
            } else if is_over {
                self.note(Sight::StepLimit, &point, None)?;
            }
            if point.step > 0 && (is_over && patience.is_none() || point.step.is_power_of_two()) {
                self.look_for_repeat(&point)?;
            }
            for (knower, &role) in self.game.knowers().iter().enumerate().take(point.views.len()) {
                let legal = (!is_terminal).then(|| legal[role].get(lane));
                self.other_work += WORK_PER_STEP;
                if let Some((other, is_end)) = self.camp.lookalikes.note(knower, &point, legal) {
                    self.note(Sight::Lookalike { role, is_end }, &point, Some(&other))?;
                }
            }
        }
        self.other_work += WORK_PER_STEP * self.camp.walkers.len() as u64;
        Ok((live, over))
    }

    fn look_for_repeat(&mut self, point: &Rc<Point>) -> Result<()> {
        let sight = Sight::Repeat(point.step.ilog2());
        if self.camp.seen.contains_key(&sight) {
            return Ok(());
        }
        self.other_work += point.step as u64;
        if point.has_repeat() { self.note(sight, point, None) } else { Ok(()) }
    }

    fn choose(&mut self, live: &Block, legal: &[Lists<Term>]) -> Vec<(usize, Moves)> {
        let (camp, rng) = (&mut self.camp, &mut self.rng);
        let mut chosen = Vec::with_capacity(live.len());
        live.each(|lane| {
            let choice = |legal: &Lists<Term>| match (legal.get(lane), camp.walkers[lane].taste) {
                (&[only], _) => only,
                (moves, Some(taste)) if rng.u32(..8) > 0 => {
                    self.other_work += moves.len() as u64 / 2;
                    let mut rank = |&choice: &Term| {
                        let unused = camp.move_numbers.len() as u32;
                        let number = *camp.move_numbers.entry(choice).or_insert(unused);
                        Rng::with_seed(FxBuildHasher.hash_one(number) ^ taste).u64(..)
                    };
                    moves.iter().copied().min_by_key(|choice| rank(choice)).expect("it is live")
                }
                (moves, _) => moves[rng.u32(..moves.len() as u32) as usize],
            };
            chosen.push((lane, legal.iter().map(choice).collect()));
        });
        chosen
    }

    /// Of the positions that the moves lead to.
    fn views(&mut self, live: &Block, moves: &[(usize, Moves)]) -> Result<Vec<Views>> {
        let mut views = vec![Views::new(); moves.len()];
        let knowers = self.game.knowers().iter().filter(|_| self.errand.compares_views);
        for (knower, &role) in knowers.enumerate() {
            let seen = by_lane(&self.camp.lockstep.percepts(role)?, live);
            for (rank, (lane, joint)) in moves.iter().enumerate() {
                let before = &self.camp.walkers[*lane].at.views;
                views[rank].push(view_after(before, knower, joint[role], seen.get(rank)));
            }
            self.other_work += seen.item_count() as u64;
        }
        Ok(views)
    }

    /// Sets the number of walkers from what a round of `count` took.
    fn pace(&mut self, count: usize, play_work: u64, rule_work: u64, points: &[Rc<Point>]) {
        let blend =
            |mean: u64, latest: u64| if mean == 0 { latest } else { (7 * mean + latest) / 8 };
        self.round_work = blend(self.round_work, play_work);
        self.rule_work = blend(self.rule_work, rule_work);
        // A full block shares more of its work among its lanes: about as the square root has it.
        let per_position = rule_work as f64 / ((count * LANES) as f64).sqrt();
        let facts = points.iter().map(|point| point.situation.facts.len()).sum::<usize>() / count;
        self.cost.work = blend(self.cost.work, per_position as u64 + WORK_PER_STEP);
        self.cost.facts = blend(self.cost.facts, facts as u64);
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

    fn judge_ends(&mut self) -> Result<()> {
        let is_due =
            self.rounds.is_multiple_of(ROUNDS_PER_JUDGING) || self.camp.ends.len() >= LANES;
        let is_urgent = self.plays <= FIRST_WALKERS as u64 || self.plays == self.limits.plays();
        if is_due || is_urgent { self.judge() } else { Ok(()) }
    }

    fn judge(&mut self) -> Result<()> {
        for ends in std::mem::take(&mut self.camp.ends).chunks(LANES) {
            self.camp.lockstep.load(ends.iter().map(|end| &end.situation));
            for role in 0..self.game.roles().len() {
                let goals = by_lane(&self.camp.lockstep.goals(role)?, &Block::first(ends.len()));
                self.other_work += 4 * ends.len() as u64;
                for (lane, end) in ends.iter().enumerate() {
                    self.note(Sight::Goals(role, goals.get(lane).to_vec()), end, None)?;
                }
            }
        }
        Ok(())
    }

    /// Reports a sight if it is new, or nearer than before.
    fn note(&mut self, sight: Sight, point: &Rc<Point>, other: Option<&Rc<Point>>) -> Result<()> {
        if self.camp.seen.get(&sight).is_some_and(|&steps| steps <= point.step) {
            return Ok(());
        }
        self.camp.seen.insert(sight.clone(), point.step);
        if matches!(sight, Sight::Goals(..)) {
            let resume = self.camp.resume(point, true).clone();
            self.camp.landmarks.add(&resume);
        }
        self.report(sight, point, other)
    }

    fn report(
        &mut self,
        mut sight: Sight,
        point: &Rc<Point>,
        other: Option<&Rc<Point>>,
    ) -> Result<()> {
        let (game, copy) = (self.game, self.camp.lockstep.game());
        if let Sight::Goals(_, goals) = &mut sight {
            *goals = goals.iter().map(|&goal| game.adopt(goal, copy)).collect::<Result<_>>()?;
        }
        self.other_work += WORK_PER_STEP * (point.step * game.roles().len()) as u64;
        let play = |point: &Rc<Point>| game.adopt_play(&point.play(), copy);
        let (play, other_play) = (play(point)?, other.map(play).transpose()?);
        self.sightings.push(Sighting { sight, play, other_play });
        Ok(())
    }
}
