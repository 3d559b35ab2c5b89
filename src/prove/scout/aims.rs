//! Watches for formulas to hold, and leads plays towards those that have not yet.
//!
//! Each route to such a formula is an *approach*. Its literals are made into *milestones*: those
//! that share variables are added one by one, so `(mark ?p 1) (mark ?p 2) (on)` has the milestones
//! `(mark ?p 1)`, `(and (mark ?p 1) (mark ?p 2))` and `(on)`. An approach keeps a position for each
//! set of milestones that held together, and plays go on from those with the most.
//!
//! Asking costs work, and a rule's body can cost far more on its own than where it is called. So
//! the formulas share an allowance, and only a few approaches are followed at a time.

use std::rc::Rc;

use fastrand::Rng;

use super::point::Waypoint;
use crate::error::Result;
use crate::eval::{Lanes, WorldSet};
use crate::game::{Block, Game, LaneQuery, Lockstep};
use crate::prove::routes::{Route, Unfolder};
use crate::syntax::unify::{all_of, names};
use crate::syntax::{Expr, Formula, Name};

const FOLLOWED_AT_ONCE: usize = 3;
/// An approach is put aside after this many rounds without coming nearer.
const PATIENCE: u32 = 24;
const MOST_KEPT: usize = 48;
/// What it takes to compile a formula, and to ask one at all.
const WORK_TO_COMPILE: u64 = 3000;
const WORK_TO_ASK: u64 = 30;
/// One question may take the work of so many rounds, and at least so much.
const ROUNDS_PER_QUESTION: u64 = 20;
const WORK_PER_QUESTION: u64 = 500_000;
/// How much more attention a target's approaches get.
const TARGET_SHARE: u64 = 16;

#[derive(Debug, Clone)]
pub struct Aim {
    pub formula: Expr,
    /// A target is asked at every position and reported each time. Any other aim is asked as the
    /// work allows, until it has held once.
    pub is_target: bool,
}

struct Watch {
    aim: Aim,
    condition: Option<LaneQuery>,
    is_open: bool,
    /// The work that it may still take; it is not asked while this is negative.
    credit: i64,
}

struct Approach {
    aim: usize,
    /// Nothing until the aim's formula has been unfolded.
    milestones: Option<Vec<LaneQuery>>,
    /// Sets of milestones, each with its earliest position and how often that was picked.
    kept: Vec<(u32, Rc<Waypoint>, u32)>,
    attention: u64,
    idle_rounds: u32,
}

pub struct Aims<'a> {
    watches: Vec<Watch>,
    unfolder: Unfolder<'a>,
    approaches: Vec<Approach>,
    followed: Vec<Approach>,
    /// For each approach that is followed, where each of its milestones holds in this round.
    passed: Vec<Vec<Block>>,
    /// The work that watching, and that following, may still take.
    allowances: [i64; 2],
    work_per_question: u64,
    /// What the evaluator does not count.
    pub work: u64,
}

impl<'a> Aims<'a> {
    pub fn new(game: &'a Game, aims: Vec<Aim>) -> Aims<'a> {
        let watch =
            |aim| Watch { aim, condition: None, is_open: true, credit: WORK_PER_QUESTION as i64 };
        let mut aims = Aims {
            watches: aims.into_iter().map(watch).collect(),
            unfolder: Unfolder::new(game),
            approaches: Vec::new(),
            followed: Vec::new(),
            passed: Vec::new(),
            allowances: [4 * WORK_PER_QUESTION as i64, 0],
            work_per_question: WORK_PER_QUESTION,
            work: 0,
        };
        aims.forget();
        aims
    }

    /// Drops all that belongs to one [`Lockstep`].
    pub fn forget(&mut self) {
        self.watches.iter_mut().for_each(|watch| watch.condition = None);
        self.followed.clear();
        self.approaches = (0..self.watches.len()).map(|aim| Approach::new(aim, None)).collect();
    }

    /// Gives out the allowance for a round in which playing takes about this much work.
    pub fn begin_round(&mut self, round_work: u64) {
        self.work_per_question = WORK_PER_QUESTION.max(round_work * ROUNDS_PER_QUESTION);
        let (share, most) = (round_work as i64 / 2, self.work_per_question as i64);
        self.allowances.iter_mut().for_each(|left| *left = (*left + share).min(4 * most));
        let open = self.watches.iter().filter(|watch| watch.is_open).count().max(1) as i64;
        for watch in &mut self.watches {
            watch.credit = (watch.credit + 1 + 2 * share / open).min(most);
        }
        self.work += self.watches.len() as u64 / 8;
    }

    /// The aims that hold in some of the lanes, with those lanes. It is called before the moves are
    /// made and after.
    pub fn watch(
        &mut self,
        lockstep: &mut Lockstep,
        lanes: &Block,
        moves_are_made: bool,
    ) -> Result<Vec<(usize, Block)>> {
        let mut reached = Vec::new();
        for (aim, watch) in self.watches.iter_mut().enumerate().filter(|it| it.1.is_open) {
            let is_target = watch.aim.is_target;
            if !is_target && (watch.credit < 0 || self.allowances[0] < 0) {
                continue;
            }
            let condition = match &watch.condition {
                Some(condition) => condition,
                None => {
                    self.work += WORK_TO_COMPILE;
                    match lockstep.condition(&watch.aim.formula) {
                        Ok(condition) => watch.condition.insert(condition),
                        Err(error) if is_target => return Err(error),
                        Err(_) => {
                            watch.is_open = false;
                            continue;
                        }
                    }
                }
            };
            if condition.needs_moves != moves_are_made {
                continue;
            }
            let before = lockstep.work();
            let holds = match is_target {
                true => Some(lockstep.holds(condition)?),
                false => lockstep.holds_within(condition, self.work_per_question)?,
            };
            let work = (WORK_TO_ASK + lockstep.work() - before) as i64;
            self.work += WORK_TO_ASK;
            self.allowances[0] -= if is_target { 0 } else { work };
            watch.credit -= if holds.is_some() { work } else { 8 * work };
            let Some(holds) = holds.map(|holds| holds.and(lanes)) else { continue };
            watch.is_open = is_target || holds.is_empty() && !condition.is_static;
            reached.extend((!holds.is_empty()).then_some((aim, holds)));
        }
        self.follow(lockstep, moves_are_made)?;
        Ok(reached)
    }

    fn follow(&mut self, lockstep: &mut Lockstep, moves_are_made: bool) -> Result<()> {
        if !moves_are_made {
            self.passed.clear();
            if self.allowances[1] < 0 {
                return Ok(());
            }
            self.choose_approaches(lockstep)?;
            let milestones = |approach: &Approach| vec![Block::EMPTY; approach.milestones().len()];
            self.passed.extend(self.followed.iter().map(milestones));
        }
        for (approach, passed) in self.followed.iter_mut().zip(&mut self.passed) {
            let before = lockstep.work() + self.work;
            for (milestone, passed) in approach.milestones().iter().zip(passed) {
                if milestone.needs_moves == moves_are_made {
                    self.work += WORK_TO_ASK;
                    let holds = lockstep.holds_within(milestone, self.work_per_question)?;
                    *passed = holds.unwrap_or(Block::EMPTY);
                }
            }
            let work = lockstep.work() + self.work - before;
            self.allowances[1] -= work as i64;
            approach.attention += work;
        }
        Ok(())
    }

    fn choose_approaches(&mut self, lockstep: &mut Lockstep) -> Result<()> {
        let watches = &self.watches;
        let is_spent = |approach: &mut Approach| {
            approach.idle_rounds >= PATIENCE || !watches[approach.aim].is_open
        };
        self.approaches.extend(self.followed.extract_if(.., is_spent));
        while self.followed.len() < FOLLOWED_AT_ONCE && self.allowances[1] >= 0 {
            self.approaches.retain(|approach| self.watches[approach.aim].is_open);
            self.work += self.approaches.len() as u64;
            let turn = |&approach: &usize| {
                let Approach { aim, attention, .. } = self.approaches[approach];
                let is_target = self.watches[aim].aim.is_target;
                (attention / if is_target { TARGET_SHARE } else { 1 }, !is_target)
            };
            let Some(next) = (0..self.approaches.len()).min_by_key(turn) else { break };
            let approach = self.approaches.remove(next);
            if approach.milestones.is_some() {
                self.followed.push(Approach { idle_rounds: 0, ..approach });
                continue;
            }
            let before = lockstep.work() + self.work;
            for route in self.unfolder.routes(&self.watches[approach.aim].aim.formula) {
                self.work += WORK_TO_COMPILE * route.len() as u64;
                let milestones = milestones(&route, lockstep, self.work_per_question)?;
                if milestones.len() > 1 {
                    self.approaches.insert(next, Approach::new(approach.aim, Some(milestones)));
                }
            }
            self.allowances[1] -= (lockstep.work() + self.work - before) as i64;
        }
        Ok(())
    }

    /// Keeps the positions of this round that have passed a new set of milestones, and gives their
    /// lanes. `points` has one for each of the `lanes`.
    pub fn end_round<'p>(
        &mut self,
        lanes: &Block,
        point: impl Fn(usize) -> &'p Rc<Waypoint>,
    ) -> Block {
        let mut novel = Block::EMPTY;
        for (approach, passed) in self.followed.iter_mut().zip(&self.passed) {
            approach.idle_rounds += 1;
            // Only the lanes that come nearest, or all but, are of interest.
            let mut with_at_least = vec![*lanes];
            for milestone in passed {
                with_at_least.push(Block::EMPTY);
                for count in (1..with_at_least.len()).rev() {
                    let more = with_at_least[count - 1].and(milestone);
                    with_at_least[count].unite(&more);
                }
            }
            let best = with_at_least.iter().rposition(|lanes| !lanes.is_empty()).unwrap_or(0);
            let near = with_at_least[best.max(approach.best() as usize).saturating_sub(1).max(1)];
            self.work += (passed.len() * (passed.len() + near.len() / 2)) as u64 / 2;
            near.each(|lane| {
                let set = passed.iter().fold(0, |set, holds| set << 1 | u32::from(holds.has(lane)));
                if approach.keep(set, point(lane)) {
                    novel.insert(lane);
                }
            });
        }
        novel
    }

    /// A position near an aim that has not held yet.
    pub fn pick(&mut self, rng: &mut Rng) -> Option<Rc<Waypoint>> {
        let approach = rng.u32(..self.followed.len().max(1) as u32) as usize;
        let approach = self.followed.get_mut(approach)?;
        let best = approach.best();
        let weight = |&(set, _, picks): &(u32, Rc<Waypoint>, u32)| {
            f64::from(1 << 16 >> (3 * (best - set.count_ones())).min(16)) / (f64::from(picks) + 8.0)
        };
        let mut drawn = rng.f64() * approach.kept.iter().map(weight).sum::<f64>();
        let (_, point, picks) = approach.kept.iter_mut().find(|kept| {
            drawn -= weight(kept);
            drawn < 0.0
        })?;
        *picks = picks.saturating_add(1);
        Some(point.clone())
    }
}

impl Approach {
    fn new(aim: usize, milestones: Option<Vec<LaneQuery>>) -> Approach {
        Approach { aim, milestones, kept: Vec::new(), attention: 0, idle_rounds: 0 }
    }

    fn milestones(&self) -> &[LaneQuery] {
        self.milestones.as_deref().unwrap_or_default()
    }

    fn best(&self) -> u32 {
        self.kept.iter().map(|kept| kept.0.count_ones()).max().unwrap_or(0)
    }

    fn keep(&mut self, set: u32, point: &Rc<Waypoint>) -> bool {
        if let Some(kept) = self.kept.iter_mut().find(|kept| kept.0 == set) {
            let is_earlier = point.step < kept.1.step;
            if is_earlier {
                *kept = (set, point.clone(), 0);
            }
            return is_earlier;
        }
        if set.count_ones() > self.best() {
            self.idle_rounds = 0;
        }
        if self.kept.len() == MOST_KEPT {
            let is_worse = |kept: &(u32, Rc<Waypoint>, u32)| kept.0.count_ones() < set.count_ones();
            let Some(worse) = self.kept.iter().position(is_worse) else { return false };
            self.kept.swap_remove(worse);
        }
        self.kept.push((set, point.clone(), 0));
        true
    }
}

/// None if the route's static literals rule it out.
fn milestones(route: &Route, lockstep: &mut Lockstep, work: u64) -> Result<Vec<LaneQuery>> {
    let is_test = |it: &Expr| matches!(it.formula(), Formula::Not(_) | Formula::Distinct(..));
    let is_static = |it: &Expr| lockstep.game().is_static(it);
    let mut groups = Vec::new();
    for group in sharing_variables(route) {
        let (tests, givers): (Vec<Expr>, Vec<Expr>) = group.into_iter().partition(is_test);
        let (fixed, changing): (Vec<Expr>, Vec<Expr>) = givers.into_iter().partition(is_static);
        let (fixed_tests, tests): (Vec<Expr>, Vec<Expr>) = tests.into_iter().partition(is_static);
        groups.push((fixed, fixed_tests, [changing, tests].concat()));
    }
    let mut milestones = Vec::new();
    for (fixed, fixed_tests, changing) in groups {
        for count in usize::from(!changing.is_empty())..=changing.len() {
            let mut literals = [&changing[..count], &fixed].concat();
            let bound: Vec<Name> =
                literals.iter().filter(|it| !is_test(it)).flat_map(names).collect();
            let can_run = |test: &&Expr| names(test).iter().all(|name| bound.contains(name));
            literals.extend(fixed_tests.iter().filter(can_run).cloned());
            let Ok(milestone) = lockstep.condition(&all_of(&literals)) else { continue };
            if !milestone.is_static {
                milestones.push(milestone);
            } else if lockstep.holds_within(&milestone, work)?.is_some_and(|it| it.is_empty()) {
                return Ok(Vec::new());
            }
        }
    }
    milestones.truncate(u32::BITS as usize);
    Ok(milestones)
}

/// The literals in groups that have no variable in common.
fn sharing_variables(literals: &[Expr]) -> Vec<Vec<Expr>> {
    let mut groups: Vec<Vec<Expr>> = Vec::new();
    for (place, literal) in literals.iter().enumerate() {
        if literals[..place].contains(literal) {
            continue;
        }
        let own = names(literal);
        let shares =
            |group: &mut Vec<Expr>| group.iter().flat_map(names).any(|it| own.contains(&it));
        let joined = groups.extract_if(.., shares).flatten().chain([literal.clone()]).collect();
        groups.push(joined);
    }
    groups
}
