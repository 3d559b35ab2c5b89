//! What an exact engine must be able to do. Every question is written against this alone.
//!
//! An engine holds some positions: the *start*, all that anybody could confuse with it, and as many
//! of those that follow as it has had the work for. With a position it always holds all that look
//! alike, so knowledge is exact everywhere. What follows the *frontier* is not known yet.

use std::ops::ControlFlow;

use num_bigint::BigUint;

use super::graph::PositionGraph;
use super::{Stop, Tracking};
use crate::control::Control;
use crate::error::Result;
use crate::game::{JointMove, Role, Term};
use crate::syntax::{Expr, Name};

/// Values for some variables, with the positions at which a formula holds for them.
pub type Instances<S> = Vec<(Vec<Term>, S)>;

/// A play that ends as it was at step `entry`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Lasso {
    pub moves: Vec<JointMove>,
    pub entry: usize,
}

/// A play that has ended.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct EndedPlay {
    pub moves: Vec<JointMove>,
    /// By role.
    pub goals: Vec<Vec<Term>>,
}

/// Plays are given from the beginning of the game, and pass through the start.
pub trait Arena {
    /// Of positions. It is of use until the arena is extended.
    type Set: Clone;

    /// Adds positions for about `work`, or fails at the limit of `control`. Says why there will be no
    /// more, if so. After a limit, what it held before must still be there to be asked about.
    fn extend(&mut self, work: u64, control: &Control) -> Result<Option<Stop>>;

    /// How many positions it holds up to the last step of which it holds all, and that step.
    /// Nothing while it does not even hold the start.
    fn extent(&self) -> Option<(BigUint, usize)>;

    /// Whether it has kept apart all that must be, for questions with these needs.
    fn tracks(&self, needs: &Tracking) -> bool;

    /// For a question that can do more with listed positions.
    fn as_graph(&mut self) -> Option<&mut PositionGraph> {
        None
    }

    fn all(&self) -> Self::Set;

    fn none(&self) -> Self::Set;

    /// The positions that have successors which are not held yet.
    fn frontier(&self) -> Self::Set;

    /// The positions at which the game is over or stuck.
    fn ends(&self) -> Self::Set;

    fn and(&self, one: &Self::Set, other: &Self::Set) -> Result<Self::Set>;

    fn or(&self, one: &Self::Set, other: &Self::Set) -> Result<Self::Set>;

    fn without(&self, one: &Self::Set, other: &Self::Set) -> Result<Self::Set>;

    fn is_empty(&self, set: &Self::Set) -> bool;

    fn has_start(&self, set: &Self::Set) -> bool;

    /// Where a plain formula holds, by the values of some variables that it binds. One that depends
    /// on `does` must hold under some legal joint move, and is not judged at the frontier.
    /// The same is asked again after each extension.
    fn instances(
        &mut self,
        formula: &Expr,
        variables: &[Name],
        control: &Control,
    ) -> Result<Instances<Self::Set>>;

    /// For each of some plain formulas, whether it holds anywhere.
    fn ever_hold(&mut self, formulas: &[Expr], control: &Control) -> Result<Vec<bool>> {
        let holds = |formula| {
            let instances = self.instances(formula, &[], control)?;
            Ok(instances.iter().any(|(_, set)| !self.is_empty(set)))
        };
        formulas.iter().map(holds).collect()
    }

    /// Where the set has every position that none of the `roles`, which ascend, can tell from this.
    fn known(&mut self, roles: &[Role], set: &Self::Set, control: &Control) -> Result<Self::Set>;

    /// Where some way to go on comes to the `aim`, which is included.
    fn possibly(&mut self, aim: &Self::Set, control: &Control) -> Result<Self::Set>;

    /// Where every way to go on stays in `meanwhile` until it comes to the `aim`. Outside the aim,
    /// that is neither at an end nor at the frontier.
    fn until(
        &mut self,
        meanwhile: &Self::Set,
        aim: &Self::Set,
        control: &Control,
    ) -> Result<Self::Set>;

    /// The classes from which the role can force every play into the `aim`; the frontier counts as an
    /// end. Also a move with which it does so at the start, if it needs one. With `at_start`, the
    /// other classes may be left out.
    fn can_force(
        &mut self,
        role: Role,
        aim: &Self::Set,
        at_start: bool,
        control: &Control,
    ) -> Result<(Self::Set, Option<Term>)>;

    /// A shortest play that ends in `to`, and from the start until then stays in `through`.
    fn play(
        &mut self,
        through: &Self::Set,
        to: &Self::Set,
        control: &Control,
    ) -> Result<Option<Vec<JointMove>>>;

    /// A legal joint move after this play, under which a plain formula holds.
    fn last_move(
        &mut self,
        play: &[JointMove],
        formula: &Expr,
        control: &Control,
    ) -> Result<Option<JointMove>>;

    /// A shortest play that stays in the set and comes back to where it was.
    fn lasso(&mut self, _through: &Self::Set, _: &Control) -> Result<Option<Lasso>> {
        Ok(None)
    }

    /// By their number of steps, how many plays from the beginning of the game end in the set. It may
    /// leave out those of more than `steps`, and longer ones once there are more than `enough`.
    /// Also says whether it left any out.
    fn count(
        &mut self,
        set: &Self::Set,
        steps: usize,
        enough: Option<u64>,
        control: &Control,
    ) -> Result<(Vec<BigUint>, bool)>;

    /// Visits those of them that have one of these lengths, shortest first. The set is of ends.
    fn each_play(
        &mut self,
        set: &Self::Set,
        lengths: std::ops::Range<usize>,
        visit: &mut dyn FnMut(EndedPlay) -> ControlFlow<()>,
        control: &Control,
    ) -> Result<()>;
}
