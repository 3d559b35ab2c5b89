//! The plays of a scout, as a tree in which each position points to the one before.

use std::cell::Cell;
use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use crate::game::{InfoSet, JointMove, LanePosition, Term};

pub type LaneMoves = SmallVec<[Term; 4]>;
/// For each knower, its information set. Empty unless views are compared.
pub type Views = SmallVec<[InfoSet; 4]>;

pub struct Waypoint {
    pub parent: Option<Rc<Waypoint>>,
    pub step: usize,
    /// The joint move that led here.
    pub moves: LaneMoves,
    pub situation: LanePosition,
    pub views: Views,
    state_hash: u64,
    /// What all points of the tree take.
    bytes: Rc<Cell<usize>>,
}

impl Waypoint {
    pub fn new(
        parent: Option<Rc<Waypoint>>,
        moves: LaneMoves,
        situation: LanePosition,
        views: Views,
    ) -> Rc<Waypoint> {
        let point = Waypoint {
            step: parent.as_ref().map_or(0, |parent| parent.step + 1),
            bytes: parent.as_ref().map(|parent| parent.bytes.clone()).unwrap_or_default(),
            state_hash: FxBuildHasher.hash_one(&situation.facts),
            parent,
            moves,
            situation,
            views,
        };
        point.bytes.set(point.bytes.get() + point.own_bytes());
        Rc::new(point)
    }

    fn own_bytes(&self) -> usize {
        size_of::<Waypoint>() + size_of_val(&*self.situation.facts) + 12 * self.moves.len()
    }

    /// Roughly what the whole tree takes.
    pub fn tree_bytes(&self) -> usize {
        self.bytes.get()
    }

    /// This point and those before it, back to the initial position.
    pub fn ancestors(self: &Rc<Waypoint>) -> impl Iterator<Item = &Rc<Waypoint>> {
        std::iter::successors(Some(self), |point| point.parent.as_ref())
    }

    pub fn play(self: &Rc<Waypoint>) -> Vec<JointMove> {
        let mut moves: Vec<_> =
            self.ancestors().take(self.step).map(|it| it.moves.to_vec()).collect();
        moves.reverse();
        moves
    }

    /// Whether some state seems to come twice on the way here.
    pub fn has_repeat(self: &Rc<Waypoint>) -> bool {
        let mut seen = FxHashSet::with_capacity_and_hasher(self.step + 1, FxBuildHasher);
        !self.ancestors().all(|point| seen.insert(point.state_hash))
    }
}

/// Without recursion, since a play may be very long.
impl Drop for Waypoint {
    fn drop(&mut self) {
        self.bytes.set(self.bytes.get() - self.own_bytes());
        let mut parent = self.parent.take();
        while let Some(mut point) = parent.and_then(Rc::into_inner) {
            parent = point.parent.take();
        }
    }
}
