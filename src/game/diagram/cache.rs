//! Where a history stands in a structure, and which structures are kept in memory.

use std::collections::VecDeque;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;

use super::apply::{charge, obeying, out_of_nodes};
use super::bdd::Assignment;
use super::structure::{Structure, Vocabulary};
use super::successor::{Guide, JointStep};
use crate::control::Control;
use crate::error::Result;
use crate::game::Position;
use crate::game::bookmarks::{Bookmark, Bookmarks, Cache, Miss};
use crate::game::engine::Engine;
use crate::game::model::Scope;

/// The structures used last are kept while they take this part of the nodes, and up to this
/// number. Others are computed again if needed.
const RECENT_SHARE: usize = 4;
const RECENT_STRUCTURES: usize = 1024;

/// Where one history stands in a structure.
#[derive(Clone)]
pub struct StructureSpot {
    pub structure: Arc<Structure>,
    pub point: Assignment,
}

/// The structures of one game that share a number of nodes.
pub struct StructureCache {
    engine: Arc<Engine>,
    max_nodes: usize,
    /// A structure with more nodes is given up, since the next step would need several times as many.
    max_size: usize,
    /// Made when it is first needed, which most games never do.
    vocabulary: Mutex<Option<Arc<Vocabulary>>>,
    /// The latest first, each with its parent.
    recent: Mutex<VecDeque<(Weak<Structure>, Arc<Structure>)>>,
}

impl Cache for StructureCache {
    type Spot = StructureSpot;

    fn bookmarks<'a>(&self, position: &'a Position) -> (&'a Bookmarks<StructureSpot>, usize) {
        (&position.whereabouts().diagrams, self.max_nodes)
    }

    fn bookmark(spot: &StructureSpot) -> Bookmark<StructureSpot> {
        let (structure, point) = (Arc::downgrade(&spot.structure), spot.point.clone());
        Box::new(move || {
            Some(StructureSpot { structure: structure.upgrade()?, point: point.clone() })
        })
    }

    fn start(&self, scope: Scope) -> Result<StructureSpot> {
        let structure = Arc::new(Structure::root(&self.vocabulary()?, scope));
        self.remember(Weak::new(), &structure);
        Ok(StructureSpot { structure, point: Assignment::new() })
    }

    /// Nothing tells the work beforehand, so a step that runs over the budget asks for twice that.
    fn advance(
        &self,
        from: StructureSpot,
        to: &Position,
        scope: Scope,
        budget: u64,
        control: &Control,
    ) -> Result<StructureSpot, Miss> {
        let parent = Arc::downgrade(&from.structure);
        let spot_in = |structure: Arc<Structure>| {
            Some(StructureSpot { point: structure.locate(&from.point, to.moves())?, structure })
        };
        let make = |control: &Control| {
            let own = if let Scope::Class(it) = scope { Some((it, to.moves()[it])) } else { None };
            let guide = Guide { point: &from.point, next: to.state() };
            obeying(control, || {
                JointStep::new(&from.structure, own, &guide, control)?.condition(to, control)
            })
        };
        charge(control)?;
        let recent = self.recent.lock();
        let children: Vec<_> = recent.iter().filter(|it| it.0.ptr_eq(&parent)).cloned().collect();
        drop(recent);
        let spot = match children.into_iter().find_map(|(_, child)| spot_in(child)) {
            Some(spot) => spot,
            None => match control.attempt(budget, make)? {
                None => return Err(Miss::Needs(budget.saturating_mul(2))),
                Some(None) => return Err(Miss::OutOfScope),
                Some(Some(made)) if made.size > self.max_size => return Err(out_of_nodes().into()),
                Some(Some(made)) => spot_in(Arc::new(made)).expect("it holds this history"),
            },
        };
        from.structure.memo.forget_formulas();
        self.remember(parent, &spot.structure);
        Ok(spot)
    }
}

impl StructureCache {
    pub fn new(engine: &Arc<Engine>, max_nodes: usize, max_size: usize) -> StructureCache {
        let (vocabulary, recent) = Default::default();
        StructureCache { engine: engine.clone(), max_nodes, max_size, vocabulary, recent }
    }

    fn vocabulary(&self) -> Result<Arc<Vocabulary>> {
        let mut vocabulary = self.vocabulary.lock();
        if let Some(vocabulary) = &*vocabulary {
            return Ok(vocabulary.clone());
        }
        Ok(vocabulary.insert(Vocabulary::new(&self.engine, self.max_nodes, false)?).clone())
    }

    /// Frees the nodes of a scope that is left to another way.
    pub fn release(&self, scope: Scope) {
        let is_tiny = |it: &Structure| it.size < self.max_nodes / RECENT_STRUCTURES;
        self.recent.lock().retain(|(_, it)| it.scope != scope || is_tiny(it));
    }

    fn remember(&self, parent: Weak<Structure>, latest: &Arc<Structure>) {
        let mut recent = self.recent.lock();
        recent.retain(|(_, other)| !Arc::ptr_eq(other, latest));
        recent.push_front((parent, latest.clone()));
        // Each scope's latest stays whatever its size, or roles asked in turn would evict each other.
        let (mut nodes, mut scopes, mut count) = (0, Vec::new(), 0);
        recent.retain(|(_, structure)| {
            let is_latest = !scopes.contains(&structure.scope);
            scopes.extend(is_latest.then_some(structure.scope));
            (nodes, count) = (nodes + structure.size + structure.state.len(), count + 1);
            is_latest || (nodes <= self.max_nodes / RECENT_SHARE && count <= RECENT_STRUCTURES)
        });
    }
}
