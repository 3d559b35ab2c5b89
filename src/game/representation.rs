//! Chooses how the worlds that a question needs are kept: in a list or as decision diagrams.
//!
//! Neither wins everywhere, and nothing tells beforehand which will. So a question goes through a
//! series of *ways*, the cheapest first, until one fits: short lists, small diagrams, long lists,
//! large diagrams, and lists up to their limit. Each way builds its own models from the start of the
//! play, and leaves a bookmark where it gave up, so that it is not tried again further on.
//!
//! One kind of list is kept however long it gets: a *tame* one, which grows slowly because many
//! histories end in each of its worlds.

use std::sync::Arc;

use super::diagram::{self, PointedStructure, SMALL_STRUCTURE, StructureCache};
use super::engine::Engine;
use super::listed::{self, ModelCache, PointedModel};
use super::model::{InScope, Model, Scope};
use super::{Position, Representation};
use crate::control::Control;
use crate::error::{Error, Limit, Result};

/// A list is short while its edges, times the knowers, are fewer than this.
const SHORT_LIST: u64 = 1 << 16;
/// Or while they are not many more than the joint moves of one position, which are listed anyway.
const EDGES_PER_JOINT_MOVE: u64 = 4;
/// Diagrams are small while they have so few nodes, which take a fraction of a second to use up.
const FEW_NODES: usize = 1 << 20;

/// The models of one game.
pub struct Models {
    pub lists: ModelCache,
    small: Arc<StructureCache>,
    /// Apart, so that a connected structure that does not fit takes no room from the classes.
    large_classes: Arc<StructureCache>,
    large_connected: Arc<StructureCache>,
}

/// Where a position stands in them.
#[derive(Default)]
pub struct Bookmarks {
    pub lists: listed::Bookmarks,
    pub diagrams: diagram::Bookmarks,
}

#[derive(Clone, Copy)]
enum Way {
    /// With at most so many edges at any step.
    List(Scope, u64),
    SmallDiagrams(Scope),
    LargeDiagrams(Scope),
}

impl Models {
    pub fn new(engine: &Arc<Engine>) -> Models {
        let cache = |nodes, size| Arc::new(StructureCache::new(engine, nodes, size));
        let max_nodes = engine.options.max_nodes;
        let large = |nodes| cache(nodes, nodes / 4);
        Models {
            lists: ModelCache::new(engine),
            small: cache(FEW_NODES.min(max_nodes / 4), SMALL_STRUCTURE),
            large_classes: large(max_nodes),
            large_connected: large(max_nodes / 2),
        }
    }
}

impl Position {
    /// How many edges a step may have for its list to be built unasked. `None` if none is.
    pub(super) fn short_list(&self) -> Option<u64> {
        let (options, short) = (self.game().options(), self.edges_worth(SHORT_LIST));
        match options.representation {
            Representation::Auto => Some(short.min(options.max_worlds as u64)),
            Representation::List => Some(u64::MAX),
            Representation::Diagram => None,
        }
    }

    /// Fails if the connected model would be costly and nothing else needs it, so that an extra does
    /// not hold up an answer. Whoever has chosen a representation is taken to want it anyway.
    pub fn check_nesting_is_cheap(&self, control: &Control) -> Result<()> {
        let game = self.game();
        let is_wanted =
            game.uses_knowledge() || game.options().representation != Representation::Auto;
        let edges = self.short_list().unwrap_or(0);
        if is_wanted || game.models.lists.locate(self, Scope::Connected, edges, control)?.is_some()
        {
            return Ok(());
        }
        let what = "the odds of what a role knows need the histories of all roles, which are many";
        Err(Error::Limit { what: what.into(), limit: Limit::Representation })
    }

    /// How many edges cost this much work, if each knower's view of each is worked out.
    fn edges_worth(&self, work: u64) -> u64 {
        let edges = work / self.game().knowers().len().max(2) as u64;
        edges.max(self.most_joint_moves().saturating_mul(EDGES_PER_JOINT_MOVE))
    }

    fn ways(&self, scope: Scope) -> Vec<Way> {
        let (game, options) = (self.game(), self.game().options());
        // A list cannot leave open what others know, if the rules ask them.
        let listed = if game.uses_knowledge() { Scope::Connected } else { scope };
        // One structure for all is cheaper than one for each of many, if it is small.
        let serves_all =
            scope != Scope::Connected && (game.uses_knowledge() || game.knowers().len() > 2);
        let list = |edges| {
            (options.representation != Representation::Diagram).then_some(Way::List(listed, edges))
        };
        // With perfect information there is one world, and nothing to save.
        if options.representation == Representation::List || game.has_perfect_information() {
            return vec![Way::List(listed, u64::MAX)];
        }
        let is_entangled = |position: &Position| position.bookmarks().diagrams.is_entangled();
        let needs_all =
            serves_all && (is_entangled(self) || self.parent().is_some_and(is_entangled));
        let max_worlds = options.max_worlds as u64;
        let ways = [
            self.short_list().and_then(list),
            serves_all.then_some(Way::SmallDiagrams(Scope::Connected)),
            needs_all.then_some(Way::LargeDiagrams(Scope::Connected)),
            Some(Way::SmallDiagrams(scope)),
            list(self.edges_worth(max_worlds.saturating_mul(2)).min(max_worlds)),
            Some(Way::LargeDiagrams(scope)),
            list(u64::MAX),
        ];
        ways.into_iter().flatten().collect()
    }

    /// Puts a question to the first model of this scope that fits, and to the connected one if the
    /// answer lies outside the scope.
    pub(super) fn ask_model<T>(
        &self,
        scope: Scope,
        control: &Control,
        question: &dyn Fn(&dyn Model) -> InScope<T>,
    ) -> Result<T> {
        if let Scope::Class(role) = scope {
            self.game().engine.check_knower(role)?;
        }
        let models = &self.game().models;
        let on_diagrams = |cache, scope| match PointedStructure::at(cache, self, scope, control)? {
            Some(structure) => question(&structure),
            None => Ok(None),
        };
        let (mut as_list, mut as_diagrams) = (None, None);
        for way in self.ways(scope) {
            let answer = match way {
                Way::List(..) if as_list.is_some() => continue,
                Way::List(scope, edges) => match PointedModel::at(self, scope, edges, control) {
                    Ok(None) => continue,
                    Ok(Some(model)) => question(&model),
                    Err(error) => Err(error),
                },
                Way::SmallDiagrams(scope) => on_diagrams(&models.small, scope),
                // A list comes so far only if it is tame, and then more nodes would only delay the refusal.
                Way::LargeDiagrams(_)
                    if matches!(as_list, Some(Error::Limit { limit: Limit::Worlds, .. })) =>
                {
                    continue;
                }
                Way::LargeDiagrams(Scope::Connected) => {
                    on_diagrams(&models.large_connected, Scope::Connected)
                }
                Way::LargeDiagrams(scope) => on_diagrams(&models.large_classes, scope),
            };
            match (answer, way) {
                (Ok(Some(answer)), _) => return Ok(answer),
                (Ok(None), _) if scope == Scope::Connected => return Err(Error::NoModel),
                (Ok(None), _) => return self.ask_model(Scope::Connected, control, question),
                (Err(limit @ Error::Limit { .. }), Way::List(..)) => as_list = Some(limit),
                (Err(Error::Limit { .. }), Way::SmallDiagrams(scope)) => {
                    models.small.give_up(self, scope)
                }
                (Err(limit @ Error::Limit { .. }), Way::LargeDiagrams(_)) => {
                    as_diagrams = Some(limit)
                }
                (Err(error), _) => return Err(error),
            }
        }
        Err(match (as_list, as_diagrams) {
            (
                Some(Error::Limit { what, limit }),
                Some(Error::Limit { limit: Limit::Nodes, .. }),
            ) => self.out_of_nodes(format!("{what} ({}), and the histories", limit.flag())),
            (None, Some(Error::Limit { limit: Limit::Nodes, .. })) => {
                self.out_of_nodes(format!("the histories of step {}", self.step()))
            }
            (as_list, as_diagrams) => as_list.or(as_diagrams).unwrap_or(Error::NoModel),
        })
    }

    /// As if one structure for all roles had been too large, so that each gets its own.
    #[cfg(test)]
    pub(super) fn keep_classes_apart(&self) {
        self.game().models.small.give_up(self, Scope::Connected);
    }

    fn out_of_nodes(&self, subject: String) -> Error {
        let max_nodes = self.game().options().max_nodes;
        let what = format!("{subject} do not fit as decision diagrams within {max_nodes} nodes");
        Error::Limit { what, limit: Limit::Nodes }
    }
}
