//! Where a history stands in a model, and which models are kept in memory.

use std::collections::VecDeque;
use std::sync::{Arc, Weak};

use num_bigint::BigUint;
use parking_lot::Mutex;

use super::model::KripkeModel;
use super::{WorldId, announced, successor};
use crate::control::Control;
use crate::error::Result;
use crate::game::Position;
use crate::game::bookmarks::{Bookmark, Bookmarks, Cache, Miss};
use crate::game::engine::Engine;
use crate::game::model::Scope;

/// The models used last are kept up to this size and number; others are computed again if needed.
const RECENT_BYTES: usize = 320 << 20;
const RECENT_MODELS: usize = 1024;

/// Where one history stands in a model.
#[derive(Clone)]
pub struct ModelSpot {
    pub model: Arc<KripkeModel>,
    pub world: WorldId,
    /// The history's number among those of its world.
    pub rank: BigUint,
}

struct RecentModel {
    parent: Weak<KripkeModel>,
    scope: Scope,
    model: Arc<KripkeModel>,
}

/// The models of one game.
pub struct ModelCache {
    observed_root: Arc<KripkeModel>,
    plain_root: Arc<KripkeModel>,
    /// Latest first.
    recent: Mutex<VecDeque<RecentModel>>,
}

impl Cache for ModelCache {
    type Spot = ModelSpot;

    fn bookmarks<'a>(&self, position: &'a Position) -> (&'a Bookmarks<ModelSpot>, usize) {
        (&position.whereabouts().lists, 0)
    }

    fn bookmark(spot: &ModelSpot) -> Bookmark<ModelSpot> {
        let ModelSpot { model, world, rank } = spot.clone();
        let (weak, small) = (Arc::downgrade(&model), Some(model).filter(|it| it.is_small()));
        let model = move || small.clone().or_else(|| weak.upgrade());
        Box::new(move || Some(ModelSpot { model: model()?, world, rank: rank.clone() }))
    }

    fn start(&self, scope: Scope) -> Result<ModelSpot> {
        Ok(ModelSpot { model: self.root(scope == Scope::Connected), world: 0, rank: BigUint::ZERO })
    }

    /// The edges are counted first, so a step that is over the budget is never begun.
    fn advance(
        &self,
        from: ModelSpot,
        to: &Position,
        scope: Scope,
        budget: u64,
        control: &Control,
    ) -> Result<ModelSpot, Miss> {
        let (model, table) = (&from.model, from.model.move_table(control)?);
        let edges = |world| match scope {
            _ if model.engine.has_perfect_information => 1,
            Scope::Connected => table.joint_count(world),
            Scope::Class(role) => {
                table.joint_count(world) / table.legal(world, role).len().max(1) as u64
            }
        };
        let mut edges = (0..model.len()).map(edges).fold(0, u64::saturating_add);
        if scope == Scope::Connected
            && edges > budget / model.engine.work_per_edge()
            && let Some(actual) = table.edge(&model.engine, from.world, to.moves())
            && let Some(linked) = announced::linked_edges(model, &table, actual, control)?
        {
            edges = linked.len() as u64;
        }
        match edges.saturating_mul(model.engine.work_per_edge()) {
            work if work > budget => Err(Miss::Needs(work)),
            work => self.follow(&from, scope, to, control).map_err(|it| Miss::Failed(it, work)),
        }
    }
}

impl ModelCache {
    pub fn new(engine: &Arc<Engine>) -> ModelCache {
        let root = |is_observed| Arc::new(KripkeModel::root(engine, is_observed));
        ModelCache { observed_root: root(true), plain_root: root(false), recent: Mutex::default() }
    }

    pub fn root(&self, is_observed: bool) -> Arc<KripkeModel> {
        if is_observed { self.observed_root.clone() } else { self.plain_root.clone() }
    }

    /// The spot of the position `to`, from that of its parent.
    fn follow(
        &self,
        from: &ModelSpot,
        scope: Scope,
        to: &Position,
        control: &Control,
    ) -> Result<ModelSpot> {
        let parent = &from.model;
        let too_many = || parent.engine.too_many_worlds(parent.step + 1);
        let edge = parent
            .move_table(control)?
            .edge(&parent.engine, from.world, to.moves())
            .ok_or_else(too_many)?;
        let known = {
            let mut recent = self.recent.lock();
            let has_edge = |known: &RecentModel| {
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
        self.remember(RecentModel { parent: Arc::downgrade(parent), scope, model: model.clone() });
        let world =
            model.lineage.world_of(edge).expect("a model holds the edge it was built around");
        Ok(ModelSpot {
            rank: model.lineage.histories_before(world, edge) + &from.rank,
            model,
            world,
        })
    }

    #[cfg(test)]
    pub fn forget(&self) {
        self.recent.lock().clear();
    }

    fn remember(&self, latest: RecentModel) {
        // A model grows when it is stepped from. A step between small ones is not worth a recount.
        let mut ends = latest.parent.upgrade().into_iter().chain([latest.model.clone()]);
        let is_small = ends.all(|model| model.is_small());
        let mut recent = self.recent.lock();
        recent.push_front(latest);
        if is_small {
            return recent.truncate(RECENT_MODELS);
        }
        // Extensions go before models do, since a model is made again from the start of the play.
        if recent.iter().map(|it| it.model.bytes()).sum::<usize>() > RECENT_BYTES {
            recent.iter().skip(2).for_each(|it| it.model.memo.forget_extensions());
        }
        let mut bytes = 0;
        let fits = |known: &&RecentModel| {
            bytes += known.model.bytes();
            bytes <= RECENT_BYTES
        };
        let kept = recent.iter().take(RECENT_MODELS).take_while(fits).count();
        recent.truncate(kept.max(1));
    }
}
