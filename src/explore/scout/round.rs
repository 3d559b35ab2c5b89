//! One round of a scout: walkers set out, their positions are looked at, and each takes a step.

use std::hash::BuildHasher;
use std::rc::Rc;

use fastrand::Rng;
use rustc_hash::FxBuildHasher;

use super::point::{Moves, Point, Views};
use super::{FIRST_WALKERS, Scout, Sight, Sighting, WORK_PER_STEP, Walker};
use crate::error::Result;
use crate::eval::{Lanes, WorldSet};
use crate::game::{Block, Ending, InfoSet, LANES, Offers, Term, by_lane, draw};

/// Goals can be costly, so ends wait this many rounds to be judged together.
const ROUNDS_PER_JUDGING: u64 = 8;

impl Scout<'_> {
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
                14..16 if self.errand.judges_ends => camp.novelty.mobility.shelf.pick(rng),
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

    pub(super) fn advance(&mut self) -> Result<()> {
        self.send_walkers();
        let count = self.camp.walkers.len();
        if count == 0 {
            return Ok(());
        }
        let (all, began) = (Block::first(count), self.work());
        let lockstep = &mut self.camp.lockstep;
        let rule_work = lockstep.rule_work();
        let offers =
            lockstep.offers(self.camp.walkers.iter().map(|walker| &walker.at.situation))?;
        let (live, over) = self.inspect(&offers)?;
        let moves = self.choose(&live, &offers);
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
    fn inspect(&mut self, offers: &Offers) -> Result<(Block, Block)> {
        let (mut live, mut over) = (Block::EMPTY, Block::EMPTY);
        let last_step = self.camp.root.step.saturating_add(self.limits.max_steps);
        for lane in 0..self.camp.walkers.len() {
            let Walker { ref at, has_moved, patience, .. } = self.camp.walkers[lane];
            let (point, legal, ending) = (at.clone(), &offers.legal, offers.ending(lane));
            let is_terminal = ending == Some(Ending::Terminal);
            let stuck = || (0..legal.len()).filter(|&role| legal[role].get(lane).is_empty());
            let is_over = ending.is_some() || point.step >= last_step;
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
            for (role, moves) in legal.iter().enumerate().filter(|_| has_moved && !is_over) {
                let reading = FxBuildHasher.hash_one((role, moves.get(lane).len()));
                if moves.get(lane).len() > 1
                    && self.camp.novelty.mobility.note(reading, point.step, &point)
                {
                    self.camp.walkers[lane].dull_steps = 0;
                }
            }
            if is_terminal {
                self.camp.ends.push(point.clone());
            } else if ending.is_some() {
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

    fn choose(&mut self, live: &Block, offers: &Offers) -> Vec<(usize, Moves)> {
        let (camp, rng) = (&mut self.camp, &mut self.rng);
        offers.choose(live, |lane, _, moves| match camp.walkers[lane].taste {
            Some(taste) if rng.u32(..8) > 0 => {
                self.other_work += moves.len() as u64 / 2;
                let mut rank = |&choice: &Term| {
                    let unused = camp.move_numbers.len() as u32;
                    let number = *camp.move_numbers.entry(choice).or_insert(unused);
                    Rng::with_seed(FxBuildHasher.hash_one(number) ^ taste).u64(..)
                };
                moves.iter().copied().min_by_key(|choice| rank(choice)).expect("it is live")
            }
            _ => moves[draw(rng, moves.len())],
        })
    }

    /// Of the positions that the moves lead to.
    fn views(&mut self, live: &Block, moves: &[(usize, Moves)]) -> Result<Vec<Views>> {
        let mut views = vec![Views::new(); moves.len()];
        let knowers = self.game.knowers().iter().filter(|_| self.errand.compares_views);
        for (knower, &role) in knowers.enumerate() {
            let seen = by_lane(&self.camp.lockstep.percepts(role)?, live);
            for (rank, (lane, joint)) in moves.iter().enumerate() {
                let before = self.camp.walkers[*lane].at.views.get(knower).copied();
                let before = before.unwrap_or(InfoSet::initial(role));
                let observed = (&joint[role..=role], seen.get(rank));
                views[rank].push(self.camp.info_sets.after(before, observed));
            }
            self.other_work += seen.item_count() as u64;
        }
        Ok(views)
    }

    pub(super) fn judge_ends(&mut self) -> Result<()> {
        let is_due =
            self.rounds.is_multiple_of(ROUNDS_PER_JUDGING) || self.camp.ends.len() >= LANES;
        let is_urgent = self.plays <= FIRST_WALKERS as u64 || self.plays == self.limits.plays();
        if is_due || is_urgent { self.judge() } else { Ok(()) }
    }

    pub(super) fn judge(&mut self) -> Result<()> {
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
