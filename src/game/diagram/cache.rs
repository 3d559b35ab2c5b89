//! Where a history stands in a structure, and which structures are kept in memory.

use std::collections::VecDeque;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::bdd::{Point, out_of_nodes};
use super::layers::Layers;
use super::space::Space;
use super::stock::Stocks;
use super::structure::{Structure, Vocabulary};
use super::successor;
use crate::control::Control;
use crate::error::{Error, Limit, Result};
use crate::game::engine::Engine;
use crate::game::model::{InScope, Scope};
use crate::game::pool::Pool;
use crate::game::{Position, Representation};

/// The structures used last are kept while they take this part of the nodes, and up to this
/// number. Others are computed again if needed.
const RECENT_SHARE: usize = 4;
const RECENT_STRUCTURES: usize = 1024;
/// A structure with so few nodes is quick to work on.
pub const SMALL_STRUCTURE: usize = 1 << 15;

/// Where one history stands in a structure.
#[derive(Clone)]
pub struct Spot {
    pub structure: Arc<Structure>,
    pub point: Point,
}

/// A position's spots, by the number of nodes allowed and the scope. A failure is kept too, so that
/// later steps fail at once.
#[derive(Default)]
pub struct Bookmarks(Mutex<FxHashMap<(usize, Scope), InScope<Bookmark>>>);

impl Bookmarks {
    /// Whether some role's class has turned out to depend on what others know.
    pub fn is_entangled(&self) -> bool {
        self.0.lock().values().any(|bookmark| matches!(bookmark, Ok(None)))
    }
}

type Bookmark = (Weak<Structure>, Point);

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
        let made = Vocabulary {
            engine: self.engine.clone(),
            space: Space::new(self.max_nodes)?,
            stocks: Stocks::of(&self.engine.analysis.rules),
            machines: Arc::new(Pool::new(self.engine.program.clone())),
        };
        Ok(vocabulary.insert(Arc::new(made)).clone())
    }

    fn bookmark(&self, position: &Position, scope: Scope) -> Option<InScope<Spot>> {
        let marks = position.bookmarks().diagrams.0.lock();
        Some(match marks.get(&(self.max_nodes, scope))? {
            Ok(Some((structure, point))) => {
                Ok(Some(Spot { structure: structure.upgrade()?, point: point.clone() }))
            }
            failure => failure.clone().map(|_| None),
        })
    }

    /// Goes on from the last position on the way whose structure is still in memory.
    pub fn locate(&self, to: &Position, scope: Scope, control: &Control) -> InScope<Spot> {
        let (mut position, mut pending) = (to, Vec::new());
        let mut spot = loop {
            match (self.bookmark(position, scope), position.parent()) {
                (Some(spot), _) => break spot,
                (None, Some(parent)) => pending.push(std::mem::replace(&mut position, parent)),
                (None, None) => {
                    let structure = Arc::new(Structure::root(&self.vocabulary()?, scope));
                    self.remember(Weak::new(), &structure);
                    let start = Ok(Some(Spot { structure, point: Point::new() }));
                    self.mark(position, scope, &start);
                    break start;
                }
            }
        };
        for position in pending.into_iter().rev() {
            if let Ok(Some(from)) = spot {
                control.report("steps", position.step() as u64 - 1, Some(to.step() as u64));
                spot = self.advance(from, position, control);
            }
            if let Err(Error::Cancelled) = spot {
                break;
            }
            self.mark(position, scope, &spot);
        }
        spot
    }

    /// Leaves this scope to another way from here on, and frees its nodes for the other scopes.
    pub fn give_up(&self, position: &Position, scope: Scope) {
        self.mark(position, scope, &Err(out_of_nodes()));
        self.recent
            .lock()
            .retain(|(_, it)| it.scope != scope || it.size < self.max_nodes / RECENT_STRUCTURES);
    }

    fn mark(&self, position: &Position, scope: Scope, spot: &InScope<Spot>) {
        let weaken = |spot: Spot| (Arc::downgrade(&spot.structure), spot.point);
        let bookmark = spot.clone().map(|spot| spot.map(weaken));
        position.bookmarks().diagrams.0.lock().insert((self.max_nodes, scope), bookmark);
    }

    /// The spot of the position `to`, from that of its parent.
    fn advance(&self, from: Spot, to: &Position, control: &Control) -> InScope<Spot> {
        let parent = Arc::downgrade(&from.structure);
        let spot_in = |structure: Arc<Structure>| {
            Some(Spot { point: structure.locate(&from.point, to.moves())?, structure })
        };
        let recent = self.recent.lock();
        let children: Vec<_> = recent.iter().filter(|it| it.0.ptr_eq(&parent)).cloned().collect();
        drop(recent);
        let spot = match children.into_iter().find_map(|(_, child)| spot_in(child)) {
            Some(spot) => spot,
            None => match successor::after(&from.structure, to, control)? {
                Some(made) if made.size > self.max_size => return Err(out_of_nodes()),
                Some(made) => {
                    self.check_saves_room(&made)?;
                    spot_in(Arc::new(made)).expect("it was built around this history")
                }
                None => return Ok(None),
            },
        };
        from.structure.memo.forget_formulas();
        self.remember(parent, &spot.structure);
        Ok(Some(spot))
    }

    /// Diagrams with more nodes than histories are a list in all but name, and far slower. Where they
    /// are forced, no list takes over, so they get the limit of one.
    fn check_saves_room(&self, structure: &Structure) -> Result<()> {
        let (options, Structure { size, step, .. }) = (&self.engine.options, structure);
        let most = options.max_worlds.max(SMALL_STRUCTURE);
        if options.representation != Representation::Diagram
            || *size <= most
            || *Layers::of(&structure.law, &structure.free).count() >= (*size).into()
        {
            return Ok(());
        }
        let what =
            format!("step {step} takes more than {most} nodes, which outnumber its histories");
        Err(Error::Limit { what, limit: Limit::Worlds })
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
