//! Makes a play shorter while it still reaches a formula, as delta debugging does with a test case.
//!
//! Each lane plays a copy from which some steps are cut. Where a move of the copy is no longer
//! legal, a random one stands in for it. The first lane in which the formula holds has a shorter
//! play, and the cutting begins again with that.

use super::Scout;
use super::point::LaneMoves;
use crate::error::{Error, Result};
use crate::eval::{Lanes, WorldSet};
use crate::game::{Block, JointMove, LANES, LanePosition, LaneQuery, draw};
use crate::syntax::Expr;

/// One play may take this part of the planned work, and this many tries in a row that fail.
const SHARE: u64 = 12;
const FAILED_TRIES: u32 = 3;

impl Scout<'_> {
    /// A play that is no longer than this one, after which the formula holds as well. If the
    /// formula depends on `does`, it holds under the last move of both.
    pub fn shorten(&mut self, play: &[JointMove], formula: &Expr) -> Result<Vec<JointMove>> {
        self.control.enter("shortening a play".to_owned());
        let (copy, kept) = (self.corpus.lockstep.game().clone(), self.objective.start.len());
        let mut best = copy.adopt_play(&play[kept..], self.game)?;
        let condition = self.corpus.lockstep.condition(formula)?;
        let allowed = self.limits.work() / SHARE;
        let (until, mut failed) = (self.work() + allowed, 0);
        while failed < FAILED_TRIES && best.len() > 1 {
            let left = until.saturating_sub(self.work());
            let rounds = left / self.rule_work.max(1);
            if rounds < best.len() as u64 {
                break;
            }
            // Several narrow tries get further than one wide one.
            let width = self.width as u64 * rounds / (8 * best.len() as u64);
            self.corpus.lockstep.allow_work(left);
            match self.try_cuts(&best, &condition, (width as usize).clamp(self.width.min(8), LANES))
            {
                Ok(Some(shorter)) => (best, failed) = (shorter, 0),
                Ok(None) => failed += 1,
                Err(Error::Limit { .. }) => break,
                Err(error) => return Err(error),
            }
        }
        Ok([&play[..kept], &self.game.adopt_play(&best, &copy)?].concat())
    }

    /// The steps of a play that are left after a few random cuts.
    fn cut(&mut self, steps: usize) -> Vec<usize> {
        let mut script: Vec<usize> = (0..steps).collect();
        let mut below = |bound: usize| self.rng.u32(..bound.max(1) as u32) as usize;
        for _ in 0..=below(3) {
            // Roles often take turns, so most cuts take out whole rounds.
            let unit = if below(4) == 0 { 1 } else { self.game.roles().len() };
            let longest = 1 << below(steps.div_ceil(unit).ilog2() as usize + 1);
            let length = (unit * (1 + below(longest))).min(script.len());
            let first = below(script.len() - length + 1);
            script.drain(first..first + length);
        }
        script
    }

    fn try_cuts(
        &mut self,
        play: &[JointMove],
        condition: &LaneQuery,
        width: usize,
    ) -> Result<Option<Vec<JointMove>>> {
        let root = self.corpus.root.situation.clone();
        let mut tries: Vec<(Vec<usize>, Vec<LaneMoves>, LanePosition)> =
            (0..width).map(|_| (self.cut(play.len()), Vec::new(), root.clone())).collect();
        let (lockstep, rng) = (&mut self.corpus.lockstep, &mut self.rng);
        for step in 0..play.len() - usize::from(condition.needs_moves) {
            let all = Block::first(tries.len());
            let offers = lockstep.offers(tries.iter().map(|it| &it.2))?;
            let mut live = Block::EMPTY;
            (0..tries.len())
                .filter(|&it| offers.ending(it).is_none())
                .for_each(|it| live.insert(it));
            let moves: Vec<(usize, LaneMoves)> = offers.choose(&live, |lane, role, legal| {
                let wanted = tries[lane].0.get(step).map(|&step| play[step][role]);
                wanted
                    .filter(|it| legal.contains(it))
                    .unwrap_or_else(|| legal[draw(rng, legal.len())])
            });
            let made = || moves.iter().map(|(lane, joint)| (*lane, &joint[..]));
            lockstep.make(made());
            let holds =
                lockstep.holds(condition)?.and(if condition.needs_moves { &live } else { &all });
            if let Some(lane) = (0..tries.len()).find(|&lane| holds.has(lane)) {
                let last = made().filter(|made| condition.needs_moves && made.0 == lane);
                let earlier = tries[lane].1.iter().map(|joint| joint.to_vec());
                return Ok(Some(earlier.chain(last.map(|made| made.1.to_vec())).collect()));
            }
            let situations = lockstep.successors(made())?;
            let go_on = |((lane, joint), situation): ((usize, LaneMoves), Option<LanePosition>)| {
                let (script, mut so_far) =
                    (std::mem::take(&mut tries[lane].0), std::mem::take(&mut tries[lane].1));
                so_far.push(joint);
                Some((script, so_far, situation?))
            };
            tries = moves.into_iter().zip(situations).filter_map(go_on).collect();
            if tries.is_empty() {
                break;
            }
        }
        Ok(None)
    }
}
