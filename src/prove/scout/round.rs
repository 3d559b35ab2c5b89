//! One round of a scout: walkers set out, their positions are looked at, and each takes a step.

use std::hash::BuildHasher;
use std::rc::Rc;

use fastrand::Rng;
use rustc_hash::FxBuildHasher;

use super::point::{LaneMoves, Views, Waypoint};
use super::{Discovery, FIRST_WALKERS, Scout, Sighting, WORK_PER_STEP, Walker};
use crate::error::Result;
use crate::eval::{Lanes, WorldSet};
use crate::game::{Block, Ending, InfoSet, LANES, Offers, Term, by_lane, draw};

/// Goals can be costly, so ends wait this many rounds to be judged together.
const ROUNDS_PER_JUDGING: u64 = 8;

/// The evidence that a kept position is worth playing on from.
#[derive(Clone, Copy)]
enum Promise {
    NewFact,
    NewPair,
    NewReading,
    Landmark,
    RareMobility,
    NearAim,
}

impl Promise {
    /// How many of twenty plays begin at a position with this promise. The rest begin at the start.
    fn score(self, judges_ends: bool) -> usize {
        match self {
            Promise::Landmark => 1,
            Promise::NewFact | Promise::NewPair => 3,
            Promise::NewReading => 5,
            Promise::RareMobility => 2 * usize::from(judges_ends),
            Promise::NearAim => 6 - Promise::RareMobility.score(judges_ends),
        }
    }

    fn draw(rng: &mut Rng, judges_ends: bool) -> Option<Promise> {
        use Promise::*;
        let all = [NewFact, NewPair, NewReading, Landmark, RareMobility, NearAim].into_iter();
        all.flat_map(|it| std::iter::repeat_n(it, it.score(judges_ends))).nth(draw(rng, 20))
    }
}

impl Scout<'_> {
    fn send_walkers(&mut self) {
        let (corpus, rng) = (&mut self.corpus, &mut self.rng);
        while corpus.walkers.len() < self.width && self.started < self.limits.plays() {
            let is_first = self.plays == 0;
            let kept = match Promise::draw(rng, self.objective.judges_ends).filter(|_| !is_first) {
                None => None,
                Some(Promise::NewFact) => corpus.novelty.facts.pick(rng),
                Some(Promise::NewPair) => corpus.novelty.pairs.shelf.pick(rng),
                Some(Promise::NewReading) => corpus.novelty.readings.shelf.pick(rng),
                Some(Promise::Landmark) => corpus.landmarks.shelf.pick(rng),
                Some(Promise::RareMobility) => corpus.novelty.mobility.shelf.pick(rng),
                Some(Promise::NearAim) => {
                    self.aims.pick(rng).or_else(|| corpus.novelty.facts.pick(rng))
                }
            };
            let ends =
                kept.is_none() || rng.u32(..8) < if self.objective.judges_ends { 3 } else { 1 };
            // What led to a position may have spoilt it, so some plays go back a little first.
            let at = kept.unwrap_or_else(|| corpus.root.clone());
            let back = if rng.u32(..3) == 0 { 1 + rng.u32(..).trailing_zeros() * 2 } else { 0 };
            let at = at.ancestors().nth((back as usize).min(at.step - corpus.root.step));
            self.started += u64::from(ends);
            corpus.walkers.push(Walker {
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
        let count = self.corpus.walkers.len();
        if count == 0 {
            return Ok(());
        }
        let (all, began) = (Block::first(count), self.work());
        let lockstep = &mut self.corpus.lockstep;
        let rule_work = lockstep.rule_work();
        let offers =
            lockstep.offers(self.corpus.walkers.iter().map(|walker| &walker.at.situation))?;
        let (live, over) = self.inspect(&offers)?;
        let moves = self.choose(&live, &offers);
        let made = || moves.iter().map(|(lane, joint)| (*lane, &joint[..]));

        self.aims.begin_round(self.round_work);
        let mut aim_work = self.work();
        let mut reached = vec![self.aims.watch(&mut self.corpus.lockstep, &all, false)?];
        aim_work = self.work() - aim_work;
        self.corpus.lockstep.make(made());
        let situations = self.corpus.lockstep.successors(made())?;
        let views = self.views(&live, &moves)?;
        let rule_work = self.corpus.lockstep.rule_work() - rule_work;
        let play_work = self.work() - began - aim_work;
        reached.push(self.aims.watch(&mut self.corpus.lockstep, &live, true)?);

        let before: Vec<Rc<Waypoint>> =
            self.corpus.walkers.iter().map(|it| it.at.clone()).collect();
        let nearer =
            self.aims.end_round(&all, |lane| self.corpus.resume(&before[lane], over.has(lane)));
        let mut given_up = Block::EMPTY;
        for (((lane, moves), situation), views) in moves.into_iter().zip(situations).zip(views) {
            let walker = &mut self.corpus.walkers[lane];
            let Some(situation) = situation else {
                given_up.insert(lane);
                // Another play takes its place.
                self.started -= u64::from(walker.patience.is_none());
                continue;
            };
            walker.at = Waypoint::new(Some(before[lane].clone()), moves, situation, views);
            walker.has_moved = true;
            walker.dull_steps = if nearer.has(lane) { 0 } else { walker.dull_steps + 1 };
        }
        let live = live.without(&given_up);
        for (moves_are_made, reached) in [false, true].into_iter().zip(reached) {
            for (aim, lanes) in reached {
                let mut points = Vec::new();
                lanes.each(|lane| match moves_are_made {
                    true if given_up.has(lane) => {}
                    true => points.push((self.corpus.walkers[lane].at.clone(), false)),
                    false => points.push((before[lane].clone(), over.has(lane))),
                });
                let Some((point, is_over)) = points.into_iter().min_by_key(|it| it.0.step) else {
                    continue;
                };
                let resume = self.corpus.resume(&point, is_over).clone();
                self.corpus.landmarks.add(&resume);
                self.report(Discovery::Reached(aim), &point, None)?;
            }
        }
        let mut lanes = 0..;
        self.corpus.walkers.retain(|walker| {
            let is_bored = walker.patience.is_some_and(|patience| walker.dull_steps > patience);
            lanes.next().is_some_and(|lane| live.has(lane)) && !is_bored
        });
        self.pace(count, play_work, rule_work.saturating_sub(aim_work));
        Ok(())
    }

    /// Looks at the positions of this round; gives the lanes that go on, and those that cannot.
    fn inspect(&mut self, offers: &Offers) -> Result<(Block, Block)> {
        let (mut live, mut over) = (Block::EMPTY, Block::EMPTY);
        let last_step = self.corpus.root.step.saturating_add(self.limits.max_steps);
        for lane in 0..self.corpus.walkers.len() {
            let Walker { ref at, has_moved, patience, .. } = self.corpus.walkers[lane];
            let (point, legal, ending) = (at.clone(), &offers.legal, offers.ending(lane));
            let is_terminal = ending == Some(Ending::Terminal);
            let stuck = || (0..legal.len()).filter(|&role| legal[role].get(lane).is_empty());
            let is_over = ending.is_some() || point.step >= last_step;
            if is_over { &mut over } else { &mut live }.insert(lane);
            let resume = self.corpus.resume(&point, is_over).clone();
            if has_moved && self.corpus.novelty.note(&point, &resume, &self.corpus.lockstep) {
                self.corpus.walkers[lane].dull_steps = 0;
            }
            if is_over && patience.is_none() {
                self.plays += 1;
                self.steps += point.step as u64;
            }
            if !self.objective.judges_ends {
                continue;
            }
            for (role, moves) in legal.iter().enumerate().filter(|_| has_moved && !is_over) {
                let reading = FxBuildHasher.hash_one((role, moves.get(lane).len()));
                if moves.get(lane).len() > 1
                    && self.corpus.novelty.mobility.note(reading, point.step, &point)
                {
                    self.corpus.walkers[lane].dull_steps = 0;
                }
            }
            if has_moved
                && !is_over
                && self.corpus.novelty.note_holdings(&point, &self.corpus.lockstep)
            {
                self.corpus.walkers[lane].dull_steps = 0;
            }
            if is_terminal {
                self.corpus.ends.push(point.clone());
            } else if ending.is_some() {
                stuck().try_for_each(|role| self.note(Discovery::DeadEnd(role), &point, None))?;
            } else if is_over {
                self.note(Discovery::StepLimit, &point, None)?;
            }
            if point.step > 0 && (is_over && patience.is_none() || point.step.is_power_of_two()) {
                self.look_for_repeat(&point)?;
            }
            for (knower, &role) in self.game.knowers().iter().enumerate().take(point.views.len()) {
                let legal = (!is_terminal).then(|| legal[role].get(lane));
                self.other_work += WORK_PER_STEP;
                if let Some((other, is_end)) = self.corpus.lookalikes.note(knower, &point, legal) {
                    self.note(Discovery::Lookalike { role, is_end }, &point, Some(&other))?;
                }
            }
        }
        self.other_work += WORK_PER_STEP * self.corpus.walkers.len() as u64;
        Ok((live, over))
    }

    fn look_for_repeat(&mut self, point: &Rc<Waypoint>) -> Result<()> {
        let sight = Discovery::Repeat(point.step.ilog2());
        if self.corpus.seen.contains_key(&sight) {
            return Ok(());
        }
        self.other_work += point.step as u64;
        if point.has_repeat() { self.note(sight, point, None) } else { Ok(()) }
    }

    fn choose(&mut self, live: &Block, offers: &Offers) -> Vec<(usize, LaneMoves)> {
        let (corpus, rng) = (&mut self.corpus, &mut self.rng);
        offers.choose(live, |lane, _, moves| match corpus.walkers[lane].taste {
            Some(taste) if rng.u32(..8) > 0 => {
                self.other_work += moves.len() as u64 / 2;
                let mut rank = |&choice: &Term| {
                    let unused = corpus.move_numbers.len() as u32;
                    let number = *corpus.move_numbers.entry(choice).or_insert(unused);
                    Rng::with_seed(FxBuildHasher.hash_one(number) ^ taste).u64(..)
                };
                moves.iter().copied().min_by_key(|choice| rank(choice)).expect("it is live")
            }
            _ => moves[draw(rng, moves.len())],
        })
    }

    /// Of the positions that the moves lead to.
    fn views(&mut self, live: &Block, moves: &[(usize, LaneMoves)]) -> Result<Vec<Views>> {
        let mut views = vec![Views::new(); moves.len()];
        let knowers = self.game.knowers().iter().filter(|_| self.objective.compares_views);
        for (knower, &role) in knowers.enumerate() {
            let seen = by_lane(&self.corpus.lockstep.percepts(role)?, live);
            for (rank, (lane, joint)) in moves.iter().enumerate() {
                let before = self.corpus.walkers[*lane].at.views.get(knower).copied();
                let before = before.unwrap_or(InfoSet::initial(role));
                let observed = (&joint[role..=role], seen.get(rank));
                views[rank].push(self.corpus.info_sets.after(before, observed));
            }
            self.other_work += seen.item_count() as u64;
        }
        Ok(views)
    }

    pub(super) fn judge_ends(&mut self) -> Result<()> {
        let is_due =
            self.rounds.is_multiple_of(ROUNDS_PER_JUDGING) || self.corpus.ends.len() >= LANES;
        let is_urgent = self.plays <= FIRST_WALKERS as u64 || self.plays == self.limits.plays();
        if is_due || is_urgent { self.judge() } else { Ok(()) }
    }

    pub(super) fn judge(&mut self) -> Result<()> {
        for ends in std::mem::take(&mut self.corpus.ends).chunks(LANES) {
            self.corpus.lockstep.load(ends.iter().map(|end| &end.situation));
            for role in 0..self.game.roles().len() {
                let goals = by_lane(&self.corpus.lockstep.goals(role)?, &Block::first(ends.len()));
                self.other_work += 4 * ends.len() as u64;
                for (lane, end) in ends.iter().enumerate() {
                    self.note(Discovery::Goals(role, goals.get(lane).to_vec()), end, None)?;
                }
            }
        }
        Ok(())
    }

    /// Reports a sight if it is new, or nearer than before.
    fn note(
        &mut self,
        sight: Discovery,
        point: &Rc<Waypoint>,
        other: Option<&Rc<Waypoint>>,
    ) -> Result<()> {
        if self.corpus.seen.get(&sight).is_some_and(|&steps| steps <= point.step) {
            return Ok(());
        }
        self.corpus.seen.insert(sight.clone(), point.step);
        if matches!(sight, Discovery::Goals(..)) {
            let resume = self.corpus.resume(point, true).clone();
            self.corpus.landmarks.add(&resume);
        }
        self.report(sight, point, other)
    }

    fn report(
        &mut self,
        mut sight: Discovery,
        point: &Rc<Waypoint>,
        other: Option<&Rc<Waypoint>>,
    ) -> Result<()> {
        let (game, copy) = (self.game, self.corpus.lockstep.game());
        if let Discovery::Goals(_, goals) = &mut sight {
            *goals = goals.iter().map(|&goal| game.adopt(goal, copy)).collect::<Result<_>>()?;
        }
        self.other_work += WORK_PER_STEP * (point.step * game.roles().len()) as u64;
        let play = |point: &Rc<Waypoint>| game.adopt_play(&point.play(), copy);
        let (play, other_play) = (play(point)?, other.map(play).transpose()?);
        self.sightings.push(Sighting { sight, play, other_play });
        Ok(())
    }
}
