//! Chooses how the worlds that a question needs are kept: in a list or as decision diagrams.
//!
//! Neither wins everywhere, and nothing tells beforehand which will. So the two race. Each *way*
//! builds its own models from the start of the play, with a budget of work for each step. Where a
//! step is over the budget, it leaves a bookmark with what it needs: a list knows that from its
//! edges, and diagrams ask for twice what they had. The way that needs least goes next, and may spend
//! as much as its rival needs. The last winner of the play has a head start.
//!
//! Stores of nodes have fixed sizes, so diagrams have several ways, which take over from each other.

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::bookmarks::{Bookmarks, Cache, Miss, is_the_askers};
use super::diagram::{self, PointedStructure, StructureCache};
use super::engine::Engine;
use super::listed::{self, ModelCache, PointedModel};
use super::model::{InScope, Model, Scope};
use super::{Position, Representation};
use crate::control::Control;
use crate::error::{Error, Limit, Result};

/// No budget is smaller. A list whose steps fit in it is *short*, and is built unasked.
const FIRST_BUDGET: u64 = 1 << 18;
/// It also covers some edges for each joint move of one position, since those are listed anyway.
const EDGES_PER_JOINT_MOVE: u64 = 4;
/// Many plays repay longer lists, so the first budget counts for each of them, up to so many.
const MOST_SHARERS: u64 = 32;
/// The last winner goes first until it needs this many times as much as its rival.
const HEAD_START: u64 = 4;
/// The last budget of diagrams, for each node of `--max-nodes`.
const MOST_WORK_PER_NODE: u64 = 128;
/// The small store's nodes take a fraction of a second to use up, and its structures are quick.
const FEW_NODES: usize = 1 << 20;
const SMALL_STRUCTURE: usize = 1 << 15;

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
pub struct Whereabouts {
    pub lists: Bookmarks<listed::ModelSpot>,
    pub diagrams: Bookmarks<diagram::StructureSpot>,
    /// The ways that have answered here, where no short list did, by the scope of the question.
    winners: Mutex<FxHashMap<Scope, Way>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    List,
    SmallDiagrams(Scope),
    LargeDiagrams(Scope),
}

const SHARED: Way = Way::LargeDiagrams(Scope::Connected);

type ModelQuestion<'a, T> = &'a dyn Fn(&dyn Model) -> InScope<T>;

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
    /// With perfect information there is one world, and nothing to save.
    fn representation(&self) -> Representation {
        match self.game().has_perfect_information() {
            true => Representation::List,
            false => self.game().options().representation,
        }
    }

    fn first_budget(&self) -> u64 {
        let per_edge = self.game().engine.work_per_edge();
        FIRST_BUDGET.max(self.most_joint_moves().saturating_mul(EDGES_PER_JOINT_MOVE * per_edge))
    }

    fn short_list(&self, control: &Control) -> u64 {
        let most = self.game().options().max_worlds as u64;
        let shared = FIRST_BUDGET * control.plays().min(MOST_SHARERS);
        self.first_budget().max(shared).min(most.saturating_mul(self.game().engine.work_per_edge()))
    }

    /// The place of this position among the connected worlds, if those are listed unasked.
    pub(super) fn in_short_list(&self, control: &Control) -> Result<Option<listed::ModelSpot>> {
        let (budget, has_rival) = match self.representation() {
            Representation::Auto => (self.short_list(control), true),
            Representation::List => (u64::MAX, false),
            Representation::Diagram => return Ok(None),
        };
        match self.game().models.lists.locate(self, Scope::Connected, budget, control) {
            Err(Miss::Failed(error, _)) if !(has_rival && is_outgrown(&error)) => Err(error),
            spot => Ok(spot.ok()),
        }
    }

    /// Fails if the connected model would be costly and nothing else needs it, so that an extra does
    /// not hold up an answer. Whoever has chosen a representation is taken to want it anyway.
    pub fn check_nesting_is_cheap(&self, control: &Control) -> Result<()> {
        let is_wanted =
            self.game().uses_knowledge() || self.representation() != Representation::Auto;
        if is_wanted || self.in_short_list(control)?.is_some() {
            return Ok(());
        }
        let what = "the odds of what a role knows need the histories of all roles, which are many";
        Err(Limit::Representation.reached(what))
    }

    /// Puts a question to a model of this scope, and to the connected one if the answer lies outside.
    pub(super) fn ask_model<T>(
        &self,
        scope: Scope,
        control: &Control,
        question: ModelQuestion<T>,
    ) -> Result<T> {
        if let Scope::Class(role) = scope {
            self.game().engine.check_knower(role)?;
        }
        match self.race(scope, control, question)? {
            Some(answer) => Ok(answer),
            None if scope == Scope::Connected => Err(Error::NoModel),
            None => self.ask_model(Scope::Connected, control, question),
        }
    }

    fn race<T>(&self, scope: Scope, control: &Control, question: ModelQuestion<T>) -> InScope<T> {
        let run = |way, budget| self.run(way, scope, budget, control, question);
        let (representation, options) = (self.representation(), self.game().options());
        let mut list = match representation {
            Representation::List => return run(Way::List, u64::MAX)?.map_err(Miss::into_error),
            Representation::Diagram => Miss::OutOfScope,
            Representation::Auto => match run(Way::List, self.short_list(control))? {
                Ok(answer) => return Ok(answer),
                Err(miss) => miss,
            },
        };
        let winner = self.last_winner(scope);
        let mut diagrams = self.ways_of_diagrams(scope, winner).into_iter().peekable();
        let (mut needed, mut failure) = (0, None);
        let last_budget = (options.max_nodes as u64).saturating_mul(MOST_WORK_PER_NODE);
        loop {
            // What the list needs, as diagrams must beat it.
            let mark = |work: u64| match winner {
                Some(Way::List) => work / HEAD_START,
                Some(_) => work.saturating_mul(HEAD_START),
                None => work,
            };
            let allowed = match list {
                Miss::Needs(work) => mark(work),
                // They have lost to this list before, so more work would only delay the refusal.
                Miss::Failed(Error::Limit { limit: Limit::Worlds, .. }, work)
                    if winner == Some(Way::List) =>
                {
                    work
                }
                _ => u64::MAX,
            };
            let allowed = allowed.min(last_budget).max(self.first_budget());
            let (way, budget) = match (diagrams.peek(), &list) {
                (Some(&way), _) if needed <= allowed => (way, allowed),
                (None, Miss::Needs(_)) => (Way::List, u64::MAX),
                (_, Miss::Needs(work)) => (Way::List, *work),
                (Some(_), Miss::Failed(..)) if allowed < last_budget => {
                    return Err(list.into_error());
                }
                _ => return Err(self.refusal(list, failure.filter(|_| diagrams.len() == 0))),
            };
            match (run(way, budget)?, way) {
                (Ok(answer), _) => return Ok(self.crown(scope, way, answer)),
                (Err(Miss::OutOfScope), _) => return Ok(self.crown(scope, SHARED, None)),
                (Err(miss), Way::List) => list = miss,
                (Err(Miss::Needs(work)), _) => needed = work,
                (Err(miss), _) => (_, needed, failure) = (diagrams.next(), 0, Some(miss)),
            }
        }
    }

    /// The answer of one way, or how it missed. Fails only if no other way would do better.
    fn run<T>(
        &self,
        way: Way,
        scope: Scope,
        budget: u64,
        control: &Control,
        question: ModelQuestion<T>,
    ) -> Result<Result<Option<T>, Miss>> {
        let (game, models) = (self.game(), &self.game().models);
        let ask = |model: &dyn Model| Ok(question(model)?);
        let on_diagrams = |cache: &Arc<StructureCache>, scope| {
            let structure = PointedStructure::at(cache, self, scope, budget, control)?;
            diagram::obeying(control, || ask(&structure))
        };
        let answer = match way {
            Way::List => {
                // A list cannot leave open what others know, if the rules ask them.
                let scope = if game.uses_knowledge() { Scope::Connected } else { scope };
                PointedModel::at(self, scope, budget, control).and_then(|it| ask(&it))
            }
            Way::SmallDiagrams(scope) => on_diagrams(&models.small, scope),
            Way::LargeDiagrams(it @ Scope::Connected) => on_diagrams(&models.large_connected, it),
            Way::LargeDiagrams(scope) => on_diagrams(&models.large_classes, scope),
        };
        match (&answer, way) {
            (Err(Miss::Failed(error, _)), _) if !is_outgrown(error) => return Err(error.clone()),
            (Err(miss @ Miss::Failed(..)), Way::SmallDiagrams(scope)) => {
                models.small.mark(self, scope, &Err(miss.clone()));
                models.small.release(scope);
            }
            _ => {}
        }
        Ok(answer)
    }

    fn crown<T>(&self, scope: Scope, way: Way, answer: T) -> T {
        self.whereabouts().winners.lock().insert(scope, way);
        answer
    }

    fn last_winner(&self, scope: Scope) -> Option<Way> {
        self.past().find_map(|position| {
            let winners = position.whereabouts().winners.lock();
            // Once one class has had to hand over to the connected structure, the others would too.
            let is_shared =
                winners.iter().any(|(it, way)| *it != Scope::Connected && *way == SHARED);
            is_shared.then_some(SHARED).or(winners.get(&scope).copied())
        })
    }

    fn ways_of_diagrams(&self, scope: Scope, winner: Option<Way>) -> Vec<Way> {
        let game = self.game();
        // One structure for all is cheaper than one for each of many, if it is small.
        let serves_all =
            scope != Scope::Connected && (game.uses_knowledge() || game.knowers().len() > 2);
        let ways = [
            serves_all.then_some(Way::SmallDiagrams(Scope::Connected)),
            winner.filter(|&way| serves_all && way == SHARED),
            Some(Way::SmallDiagrams(scope)),
            Some(Way::LargeDiagrams(scope)),
        ];
        ways.into_iter().flatten().collect()
    }

    /// If no way of diagrams has failed, one has run out of work.
    fn refusal(&self, list: Miss, diagrams: Option<Miss>) -> Error {
        let fault = if diagrams.is_some() { "do not fit" } else { "take too much work" };
        let subject = match (list, diagrams) {
            (Miss::Failed(error, _), _) if error.limit() != Some(Limit::Worlds) => return error,
            (_, Some(Miss::Failed(error, _))) if error.limit() != Some(Limit::Nodes) => {
                return error;
            }
            (Miss::Failed(Error::Limit { what, limit }, _), _) => {
                format!("{what} ({}), and the histories", limit.flag())
            }
            _ => format!("the histories of step {}", self.step()),
        };
        let max_nodes = self.game().options().max_nodes;
        Limit::Nodes
            .reached(format!("{subject} {fault} as decision diagrams within {max_nodes} nodes"))
    }

    /// As if one structure for all roles had been too large, so that each gets its own.
    #[cfg(test)]
    pub(super) fn keep_classes_apart(&self) {
        let miss = Limit::Nodes.reached("too large").into();
        self.game().models.small.mark(self, Scope::Connected, &Err(miss));
    }
}

/// Whether a model has grown too large, so that another way may do.
fn is_outgrown(error: &Error) -> bool {
    matches!(error, Error::NoResources(_)) || (error.limit().is_some() && !is_the_askers(error))
}

/// The answer of a model that was at hand, or else that of `ask`, in the scope that it takes.
pub fn or_in_another_model<T>(
    first: InScope<T>,
    scope: Scope,
    ask: impl FnOnce(Scope) -> Result<T>,
) -> Result<T> {
    match first {
        Ok(Some(answer)) => Ok(answer),
        Ok(None) => ask(Scope::Connected),
        Err(error) if is_outgrown(&error) => ask(scope),
        Err(error) => Err(error),
    }
}
