//! Finds two positions that seem alike to a role although its moves, or the game's being over, differ.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::point::Waypoint;
use crate::game::{InfoSet, Term};

const MOST_VIEWS: usize = 200_000;

#[derive(Default)]
pub struct Lookalikes {
    /// By information set, the first position and a hash of its legal moves, unless it is an end.
    first: FxHashMap<InfoSet, (Option<u64>, Rc<Waypoint>)>,
}

/// The same for the same terms in any order.
fn set_hash(terms: &[Term]) -> u64 {
    let hash = |term: &Term| fastrand::Rng::with_seed(term.id().into()).u64(..);
    terms.iter().map(hash).fold(0, u64::wrapping_add)
}

impl Lookalikes {
    /// An earlier position with the same view but other prospects, and whether just one is an end.
    /// `legal` is nothing at an end.
    pub fn note(
        &mut self,
        knower: usize,
        point: &Rc<Waypoint>,
        legal: Option<&[Term]>,
    ) -> Option<(Rc<Waypoint>, bool)> {
        if self.first.len() == MOST_VIEWS {
            self.first.clear();
        }
        let (view, prospect) = (*point.views.get(knower)?, legal.map(set_hash));
        let (other, first) = self.first.entry(view).or_insert((prospect, point.clone()));
        (*other != prospect).then(|| (first.clone(), other.is_some() != prospect.is_some()))
    }
}
