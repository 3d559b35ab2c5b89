//! Where a history stands in a model, and which models are kept in memory.

use std::collections::VecDeque;
use std::sync::{Arc, Weak};

use num_bigint::BigUint;
use parking_lot::Mutex;

use super::model::KripkeModel;
use super::{WorldId, successor};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::game::Position;
use crate::game::engine::Engine;
use crate::game::model::Scope;

/// The models used last are kept up to this size and number; others are computed again if needed.
const RECENT_BYTES: usize = 400 << 20;
const RECENT_MODELS: usize = 1024;
/// A model this small stays for as long as a position in it does.
const SMALL_BYTES: usize = 64 << 10;

/// Where one history stands in a model.
#[derive(Clone)]
pub struct Spot {
    pub model: Arc<KripkeModel>,
    pub world: WorldId,
    /// The history's number among those of its world.
    pub rank: BigUint,
}

impl Spot {
    /// About how many edges the next step must look at.
    fn edges(&self, scope: Scope, control: &Control) -> Result<u64> {
        if self.model.engine.has_perfect_information {
            return Ok(1);
        }
        let table = self.model.move_table(control)?;
        let edges = |world| match scope {
            Scope::Connected => table.joint_count(world),
            Scope::Class(role) => {
                table.joint_count(world) / table.legal(world, role).len().max(1) as u64
            }
        };
        Ok((0..self.model.len()).map(edges).fold(0, u64::saturating_add))
    }
}

/// Why a position has no spot.
#[derive(Clone)]
enum Miss {
    /// A step on the way has this many edges, which was more than the asker allowed.
    Outgrown(u64),
    /// With the edges of the step that failed, if an asker who allows fewer would not have tried it.
    Failed(Error, u64),
}

/// A position's spots. A miss is kept too, so that later steps fail at once.
#[derive(Default)]
pub struct Bookmarks(Mutex<Vec<(Scope, Result<Bookmark, Miss>)>>);

impl Bookmarks {
    fn get(&self, scope: Scope, max_edges: u64) -> Option<Result<Spot, Miss>> {
        let marks = self.0.lock();
        match &marks.iter().find(|(other, _)| *other == scope)?.1 {
            Ok(bookmark) => bookmark.spot().map(Ok),
            Err(Miss::Outgrown(edges)) if *edges <= max_edges => None,
            Err(Miss::Failed(_, edges)) if *edges > max_edges => Some(Err(Miss::Outgrown(*edges))),
            Err(miss) => Some(Err(miss.clone())),
        }
    }

    fn set(&self, scope: Scope, spot: Result<Spot, Miss>) {
        let mut marks = self.0.lock();
        marks.retain(|(other, _)| *other != scope);
        marks.push((scope, spot.map(Bookmark::new)));
    }
}

/// A spot that does not keep a large model alive.
struct Bookmark {
    model: Weak<KripkeModel>,
    _small: Option<Arc<KripkeModel>>,
    world: WorldId,
    rank: BigUint,
}

impl Bookmark {
    fn new(Spot { model, world, rank }: Spot) -> Bookmark {
        Bookmark {
            model: Arc::downgrade(&model),
            _small: Some(model).filter(|m| m.bytes() <= SMALL_BYTES),
            world,
            rank,
        }
    }

    fn spot(&self) -> Option<Spot> {
        Some(Spot { model: self.model.upgrade()?, world: self.world, rank: self.rank.clone() })
    }
}

struct Recent {
    parent: Weak<KripkeModel>,
    scope: Scope,
    model: Arc<KripkeModel>,
}

/// The models of one game.
pub struct ModelCache {
    observed_root: Arc<KripkeModel>,
    plain_root: Arc<KripkeModel>,
    /// Latest first.
    recent: Mutex<VecDeque<Recent>>,
}

impl ModelCache {
    pub fn new(engine: &Arc<Engine>) -> ModelCache {
        let root = |is_observed| Arc::new(KripkeModel::root(engine, is_observed));
        ModelCache { observed_root: root(true), plain_root: root(false), recent: Mutex::default() }
    }

    pub fn root(&self, is_observed: bool) -> Arc<KripkeModel> {
        if is_observed { self.observed_root.clone() } else { self.plain_root.clone() }
    }

    /// Goes on from the last position on the way whose model is still in memory. `None` if a step
    /// that is still to be taken has more than `max_edges`, and the list is not tame.
    pub fn locate(
        &self,
        mut position: &Position,
        scope: Scope,
        max_edges: u64,
        control: &Control,
    ) -> Result<Option<Spot>> {
        let mut pending = Vec::new();
        let mut spot = loop {
            match (position.bookmarks().lists.get(scope, max_edges), position.parent()) {
                (Some(spot), _) => break spot,
                (None, None) => break Ok(self.start(scope)),
                (None, Some(parent)) => pending.push(std::mem::replace(&mut position, parent)),
            }
        };
        for position in pending.into_iter().rev() {
            spot = spot.and_then(|from| {
                let edges = from.edges(scope, control).map_err(|error| Miss::Failed(error, 0))?;
                let edges = if from.model.lineage.is_tame() { 0 } else { edges };
                if edges > max_edges {
                    return Err(Miss::Outgrown(edges));
                }
                self.advance(&from, scope, position, control).map_err(|it| Miss::Failed(it, edges))
            });
            if let Err(Miss::Failed(Error::Cancelled, _)) = spot {
                break;
            }
            position.bookmarks().lists.set(scope, spot.clone());
        }
        match spot {
            Ok(spot) => Ok(Some(spot)),
            Err(Miss::Outgrown(_)) => Ok(None),
            Err(Miss::Failed(error, _)) => Err(error),
        }
    }

    fn start(&self, scope: Scope) -> Spot {
        Spot { model: self.root(scope == Scope::Connected), world: 0, rank: BigUint::ZERO }
    }

    /// The spot of the position `to`, from that of its parent.
    fn advance(&self, from: &Spot, scope: Scope, to: &Position, control: &Control) -> Result<Spot> {
        let parent = &from.model;
        let too_many = || parent.engine.too_many_worlds(parent.step + 1);
        let edge = parent
            .move_table(control)?
            .edge(&parent.engine, from.world, to.moves())
            .ok_or_else(too_many)?;
        let known = {
            let mut recent = self.recent.lock();
            let has_edge = |known: &Recent| {
                known.parent.as_ptr() == Arc::as_ptr(parent)
                    && known.scope == scope
                    && known.model.lineage.world_of(edge).is_some()
            };
            recent.iter().position(has_edge).and_then(|index| recent.remove(index))
        };
        let model = match (known, scope) {
            (Some(known), _) => known.model,
            (None, Scope::Connected) => Arc::new(successor::connected(parent, edge, control)?),
            (None, Scope::Class(role)) => {
                Arc::new(successor::class(parent, edge, role, to.sees(role), control)?)
            }
        };
        self.remember(Recent { parent: Arc::downgrade(parent), scope, model: model.clone() });
        let world =
            model.lineage.world_of(edge).expect("a model holds the edge it was built around");
        Ok(Spot { rank: model.lineage.histories_before(world, edge) + &from.rank, model, world })
    }

    #[cfg(test)]
    pub fn forget(&self) {
        self.recent.lock().clear();
    }

    fn remember(&self, latest: Recent) {
        // A model grows when it is stepped from. A step between small ones is not worth a recount.
        let mut ends = latest.parent.upgrade().into_iter().chain([latest.model.clone()]);
        let is_small = ends.all(|model| model.bytes() <= SMALL_BYTES);
        let mut recent = self.recent.lock();
        recent.push_front(latest);
        if is_small {
            return recent.truncate(RECENT_MODELS);
        }
        let mut bytes = 0;
        let fits = |known: &&Recent| {
            bytes += known.model.bytes();
            bytes <= RECENT_BYTES
        };
        let kept = recent.iter().take(RECENT_MODELS).take_while(fits).count();
        recent.truncate(kept.max(1));
    }
}
