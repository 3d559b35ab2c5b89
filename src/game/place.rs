//! Where a history stands in a model, and which models are kept in memory.

use std::collections::VecDeque;
use std::sync::{Arc, Weak};

use num_bigint::BigUint;
use parking_lot::Mutex;

use super::engine::Engine;
use super::model::Model;
use super::{Role, World, successor};
use crate::control::Control;
use crate::error::Result;
use crate::eval::Term;

/// The models used last are kept up to this size and number; others are computed again if needed.
const RECENT_BYTES: usize = 400 << 20;
const RECENT_MODELS: usize = 1024;
/// A model this small stays for as long as a position in it does.
const SMALL_BYTES: usize = 64 << 10;

/// Which worlds around a history a model holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    Connected,
    /// Those that one role cannot tell from it.
    Class(Role),
}

#[derive(Clone)]
pub struct Place {
    pub model: Arc<Model>,
    pub world: World,
    /// The history's number among those of its world.
    pub rank: BigUint,
}

/// A place that does not keep a large model alive.
pub struct Bookmark {
    model: Weak<Model>,
    _small: Option<Arc<Model>>,
    world: World,
    rank: BigUint,
}

impl Bookmark {
    pub fn new(Place { model, world, rank }: Place) -> Bookmark {
        Bookmark {
            model: Arc::downgrade(&model),
            _small: Some(model).filter(|m| m.bytes() <= SMALL_BYTES),
            world,
            rank,
        }
    }

    pub fn place(&self) -> Option<Place> {
        Some(Place { model: self.model.upgrade()?, world: self.world, rank: self.rank.clone() })
    }
}

struct Recent {
    parent: Weak<Model>,
    scope: Scope,
    model: Arc<Model>,
}

/// The models of one game.
pub struct Atlas {
    observed_root: Arc<Model>,
    plain_root: Arc<Model>,
    /// Latest first.
    recent: Mutex<VecDeque<Recent>>,
}

impl Atlas {
    pub fn new(engine: &Arc<Engine>) -> Atlas {
        let root = |is_observed| Arc::new(Model::root(engine, is_observed));
        Atlas { observed_root: root(true), plain_root: root(false), recent: Mutex::default() }
    }

    pub fn root(&self, is_observed: bool) -> Arc<Model> {
        if is_observed { self.observed_root.clone() } else { self.plain_root.clone() }
    }

    pub fn start(&self, scope: Scope) -> Place {
        Place { model: self.root(scope == Scope::Connected), world: 0, rank: BigUint::ZERO }
    }

    /// The place after a legal joint move, on which each role has the percepts `sees`.
    pub fn advance(
        &self,
        from: &Place,
        scope: Scope,
        moves: &[Term],
        sees: &[Vec<Term>],
        control: &Control,
    ) -> Result<Place> {
        let parent = &from.model;
        let too_many = || parent.engine.too_many_worlds(parent.step + 1);
        let edge = parent
            .outlook(control)?
            .edge(&parent.engine, from.world, moves)
            .ok_or_else(too_many)?;
        let known = {
            let mut recent = self.recent.lock();
            let has_edge = |known: &Recent| {
                known.parent.as_ptr() == Arc::as_ptr(parent)
                    && known.scope == scope
                    && known.model.lineage.world_of(edge).is_some()
            };
            recent.iter().position(has_edge).and_then(|place| recent.remove(place))
        };
        let model = match (known, scope) {
            (Some(known), _) => known.model,
            (None, Scope::Connected) => Arc::new(successor::connected(parent, edge, control)?),
            (None, Scope::Class(role)) => {
                Arc::new(successor::class(parent, edge, role, &sees[role], control)?)
            }
        };
        self.remember(Recent { parent: Arc::downgrade(parent), scope, model: model.clone() });
        let world =
            model.lineage.world_of(edge).expect("a model holds the edge it was built around");
        Ok(Place { rank: model.lineage.histories_before(world, edge) + &from.rank, model, world })
    }

    #[cfg(test)]
    pub fn forget(&self) {
        self.recent.lock().clear();
    }

    fn remember(&self, latest: Recent) {
        let mut recent = self.recent.lock();
        recent.push_front(latest);
        let mut bytes = 0;
        let fits = |known: &&Recent| {
            bytes += known.model.bytes();
            bytes <= RECENT_BYTES
        };
        let kept = recent.iter().take(RECENT_MODELS).take_while(fits).count();
        recent.truncate(kept.max(1));
    }
}
