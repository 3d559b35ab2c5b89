//! Where a history stands in the models of each way, and the walk along a play that finds it out.

use parking_lot::Mutex;

use super::Position;
use super::model::Scope;
use crate::control::Control;
use crate::error::{Error, Limit, Result};

/// Why a position has no spot.
#[derive(Clone)]
pub enum Miss {
    /// A step on the way takes about this much work, which is more than the asker allowed.
    Needs(u64),
    /// A step on the way depends on worlds outside the scope.
    OutOfScope,
    /// With the work of the step that failed: an asker who allows less would not have tried it.
    Failed(Error, u64),
}

impl From<Error> for Miss {
    fn from(error: Error) -> Miss {
        Miss::Failed(error, 0)
    }
}

impl Miss {
    /// For a model that was had before, and is made again without a budget.
    pub fn into_error(self) -> Error {
        if let Miss::Failed(error, _) = self { error } else { Error::NoModel }
    }
}

/// Gives a spot back for as long as its model is in memory.
pub type Bookmark<S> = Box<dyn Fn() -> Option<S> + Send + Sync>;

/// A position's spots, by cache and scope. A miss is kept too, so that later steps miss at once.
pub struct Bookmarks<S>(Mutex<Vec<(CacheAndScope, Marked<S>)>>);
type CacheAndScope = (usize, Scope);
type Marked<S> = Result<Bookmark<S>, Miss>;

impl<S> Default for Bookmarks<S> {
    fn default() -> Self {
        Bookmarks(Mutex::default())
    }
}

/// Makes models step by step, and keeps some of them.
pub trait Cache {
    /// Where one history stands in a model.
    type Spot;

    /// The bookmarks of such caches, and a number that tells this one from the others.
    fn bookmarks<'a>(&self, position: &'a Position) -> (&'a Bookmarks<Self::Spot>, usize);

    fn bookmark(spot: &Self::Spot) -> Bookmark<Self::Spot>;

    fn start(&self, scope: Scope) -> Result<Self::Spot>;

    /// The spot of the position `to`, from that of its parent, for at most `budget` work.
    fn advance(
        &self,
        from: Self::Spot,
        to: &Position,
        scope: Scope,
        budget: u64,
        control: &Control,
    ) -> Result<Self::Spot, Miss>;

    /// Goes on from the last position on the way whose model is still in memory. Each step that is
    /// still to be taken has the budget.
    fn locate(
        &self,
        to: &Position,
        scope: Scope,
        budget: u64,
        control: &Control,
    ) -> Result<Self::Spot, Miss> {
        let (mut position, mut pending) = (to, Vec::new());
        let mut spot = loop {
            match (self.recall(position, scope, budget), position.parent()) {
                (Some(spot), _) => break spot,
                (None, Some(parent)) => pending.push(std::mem::replace(&mut position, parent)),
                (None, None) => {
                    let start = Ok(self.start(scope)?);
                    self.mark(position, scope, &start);
                    break start;
                }
            }
        };
        for position in pending.into_iter().rev() {
            spot = spot.and_then(|from| {
                control.report("steps", position.step() as u64 - 1, Some(to.step() as u64));
                self.advance(from, position, scope, budget, control)
            });
            if matches!(&spot, Err(Miss::Failed(error, _)) if is_the_askers(error)) {
                break;
            }
            self.mark(position, scope, &spot);
        }
        spot
    }

    fn recall(&self, at: &Position, scope: Scope, budget: u64) -> Option<Result<Self::Spot, Miss>> {
        let (marks, cache) = self.bookmarks(at);
        match &marks.0.lock().iter().find(|(key, _)| *key == (cache, scope))?.1 {
            Ok(bookmark) => bookmark().map(Ok),
            Err(Miss::Needs(work)) if *work <= budget => None,
            Err(Miss::Failed(_, work)) if *work > budget => Some(Err(Miss::Needs(*work))),
            Err(miss) => Some(Err(miss.clone())),
        }
    }

    fn mark(&self, at: &Position, scope: Scope, spot: &Result<Self::Spot, Miss>) {
        let (marks, cache) = self.bookmarks(at);
        let mut marks = marks.0.lock();
        marks.retain(|(key, _)| *key != (cache, scope));
        marks.push(((cache, scope), spot.as_ref().map(Self::bookmark).map_err(Miss::clone)));
    }
}

/// Whether it is the asker who has stopped, so that another may get further.
pub fn is_the_askers(error: &Error) -> bool {
    *error == Error::Cancelled || error.limit() == Some(Limit::Work)
}
