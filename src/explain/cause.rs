//! Finds the cause among the lines of an explanation.
//!
//! A failure has many reasons: every rule whose head fits fails somehow, for every value, and a
//! missing fact was not added in any step. Most are beside the point. So each line has a *toll*,
//! which says how far it strays from its parent, and a line at which an explanation can end has a
//! [`Cause`] with a cost of its own. A cheapest-first search unfolds lines until its budget ends,
//! and the cause is the end with the least sum.
//!
//! For a queen whose file is blocked, the rule for diagonals ends in a table that has no such row
//! ([`FIXED`]), the rule for files in the pawn that is in the way ([`STATE`]), and the rule for
//! knights has a second condition that can never hold ([`ANOTHER_FIXED`]). The pawn wins.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Node;
use super::situation::Inquiry;
use super::tree::Standing;
use crate::error::Result;
use crate::syntax::Expr;

pub type Penalty = i32;

// What it costs to end at a line.
/// A relation that nothing defines, a role that nothing declares, or a counter that nothing starts.
pub const UNDEFINED: Penalty = 5;
/// A fact that was lost for want of a frame rule, or kept beside its successor.
pub const FRAME: Penalty = 12;
/// A head that misses by one argument, whose value a variable has that is otherwise unused.
pub const UNUSED_VALUE: Penalty = 18;
/// What a role knows, or does not.
pub const KNOWLEDGE: Penalty = 18;
/// What the state has, or lacks.
pub const STATE: Penalty = 20;
/// A rule whose body holds, and whose head misses by one argument or is off by one throughout.
pub const NEAR_HEAD: Penalty = 24;
/// A table that gives no value at all.
pub const TABLE_ENDS: Penalty = 30;
/// The move that was made.
pub const MOVE: Penalty = 36;
/// What is the same in every position.
pub const FIXED: Penalty = 40;
pub const CIRCLE: Penalty = 50;

// The tolls on the way.
/// Each further condition of a rule that fails, if it could hold in another position.
pub const ANOTHER: Penalty = 7;
/// The same if it could not: the rule is about something else.
pub const ANOTHER_FIXED: Penalty = 25;
/// A rule that fails for what another rule asks for, when any answer would do.
pub const OTHER_CASE: Penalty = 30;
/// To what a role does not know, where the rule fails anyway, as it does out of turn.
pub const MOOT: Penalty = 80;
/// A rule that could have added a fact, where a frame rule could have kept it.
pub const NO_FRAME: Penalty = 5;
/// From a `not` that holds to what fails under it.
pub const UNDER_NOT: Penalty = 3;
/// To the step that added or dropped a fact.
pub const TURNING_STEP: Penalty = 1;
/// To a step that left a fact as it was.
pub const OTHER_STEP: Penalty = 4;
/// To a step in which a counter or the like vanished. Few games mean that, so it is a discount.
pub const VANISHED: Penalty = -16;
/// To something that holds, and that the failing rule needs itself, as it does the player's turn.
const NEEDED: Penalty = 7;
/// To the rest of a long list.
pub const MORE: Penalty = 8;

/// An earlier state is no better a cause than the present one, which it led to.
const EARLIER: Penalty = 16;
/// Lines that cost this much more than the best cause are left alone.
const HORIZON: Penalty = 25;

/// Why an explanation can end at a line.
#[derive(Clone)]
pub struct Cause {
    pub kind: Blame,
    pub cost: Penalty,
    pub text: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Blame {
    /// How things stand. The text follows "line 7 needs …, but".
    Circumstance,
    /// The same, but the game's author is unlikely to have meant it.
    Oddity,
    /// A rule that gives something else instead. The text names the rule and stands alone.
    NearMiss,
    /// A rule that looks mistyped. That is a guess, so it is told beside the cause, and is never one.
    /// The text is the rule's title, and the cost is below zero as far as the guess is good.
    Slip,
    /// The lines below need other worlds, so they are unfolded only if this is the cause.
    Knowledge,
}

/// A line that has been reached.
pub struct Reached {
    pub node: Node,
    pub parent: usize,
    /// `None` until it is unfolded.
    pub children: Option<Vec<usize>>,
    /// The tolls from the start of the search; `None` if no search came here.
    pub toll: Option<Penalty>,
    /// The least sum for a cause at this line or below it.
    pub best: Option<Penalty>,
    /// The conditions that hold of the nearest failing rule, at this line or above it.
    held: Arc<[Expr]>,
}

impl Reached {
    /// The sum for ending at this very line.
    pub fn own(&self) -> Option<Penalty> {
        let cause = self.node.cause.as_ref().filter(|cause| cause.kind != Blame::Slip)?;
        let is_earlier = cause.kind == Blame::Circumstance && self.node.step.is_some();
        let extra = if is_earlier && cause.cost < TABLE_ENDS { EARLIER } else { 0 };
        Some(self.toll? + cause.cost + extra)
    }

    pub fn is(&self, kind: Blame) -> bool {
        self.node.cause.as_ref().is_some_and(|cause| cause.kind == kind)
    }
}

/// How far a search goes.
#[derive(Clone, Copy)]
pub struct Reach {
    /// How much work it does once it has some cause. A unit is a line, or a question to the evaluator.
    pub work: usize,
    /// Lines with a higher toll are not unfolded; by default, those far beyond the best cause.
    pub toll: Option<Penalty>,
}

/// The lines reached so far. The first is the root, and each comes after its parent.
pub struct CauseSearch {
    pub lines: Vec<Reached>,
}

impl CauseSearch {
    pub fn new(root: Node) -> CauseSearch {
        let mut search = CauseSearch { lines: Vec::new() };
        search.add(root, 0);
        search
    }

    pub fn add(&mut self, node: Node, parent: usize) -> usize {
        self.lines.push(Reached {
            node,
            parent,
            children: None,
            toll: None,
            best: None,
            held: Arc::default(),
        });
        self.lines.len() - 1
    }

    pub fn unfold(&mut self, inquiry: &mut Inquiry, index: usize) -> Result<Vec<usize>> {
        if self.lines[index].children.is_none() {
            let below = self.lines[index].node.lines_below(inquiry)?;
            let children = below.into_iter().map(|node| self.add(node, index)).collect();
            self.lines[index].children = Some(children);
        }
        Ok(self.lines[index].children.clone().unwrap_or_default())
    }

    /// Unfolds the cheapest lines below a folded one, and gives each its `best`.
    pub fn run(&mut self, inquiry: &mut Inquiry, start: usize, reach: Reach) -> Result<()> {
        /// A long chain of rules is followed to its end, but an endless one is not.
        const WITHOUT_A_CAUSE: usize = 200_000;
        let (first, asked) = (self.lines.len(), inquiry.questions());
        self.lines[start].toll = Some(0);
        // Among equals the deepest goes first, so that the search reaches some end soon.
        let mut waiting = BinaryHeap::from([(Reverse(0), 0, Reverse(start))]);
        let (mut seen, mut least, mut made) = (FxHashSet::default(), None, 0);
        while let Some((Reverse(toll), depth, Reverse(index))) = waiting.pop() {
            let has_end = least.is_some() || reach.toll.is_some();
            let budget = if has_end { reach.work } else { WITHOUT_A_CAUSE };
            let work = inquiry.questions() - asked + made;
            let limit = reach.toll.or(least.map(|least| least + HORIZON));
            if work > budget || limit.is_some_and(|limit| toll > limit) {
                break;
            }
            if self.lines[index].node.claim().is_some_and(|claim| !seen.insert(claim)) {
                continue;
            }
            let held = self.lines[index].held.clone();
            for child in self.unfold(inquiry, index)? {
                let line = &mut self.lines[child];
                made += line.node.weight();
                let is_needed = line.node.formula.as_ref().is_some_and(|it| held.contains(it));
                let further = if is_needed && line.node.holds == Some(true) { NEEDED } else { 0 };
                line.held = line.node.demand.as_ref().map_or(&held, |it| &it.held).clone();
                let Some(toll) = line.node.toll.map(|own| toll + own + further) else { continue };
                line.toll = Some(toll);
                least = least.into_iter().chain(line.own()).min();
                if line.node.can_unfold() && !line.is(Blame::Knowledge) {
                    waiting.push((Reverse(toll), depth + 1, Reverse(child)));
                }
            }
        }
        for index in (first..self.lines.len()).rev() {
            let hopeless = self.hopelessness(index);
            let line = &mut self.lines[index];
            line.best = line.best.into_iter().chain(line.own()).min().map(|it| it + hopeless);
            let (best, parent) = (line.best, line.parent);
            self.lines[parent].best = self.lines[parent].best.into_iter().chain(best).min();
        }
        Ok(())
    }

    /// What a rule's further failures add, now that they are known: its toll took each derived one
    /// for something that could hold in another position, but a diagonal may never reach its end.
    fn hopelessness(&self, index: usize) -> Penalty {
        let children = self.lines[index].children.iter().flatten().map(|&it| &self.lines[it]);
        let further =
            children.filter(|it| it.node.part == Standing::Aside && it.node.cause.is_none());
        further.filter_map(|it| Some((it.best? - it.toll? - STATE).max(0))).sum()
    }

    /// The child on the way to the best cause below a line.
    pub fn best_child(&self, index: usize) -> Option<usize> {
        let children = self.lines[index].children.iter().flatten().copied();
        children.filter(|&it| self.lines[it].best.is_some()).min_by_key(|&it| self.lines[it].best)
    }
}
