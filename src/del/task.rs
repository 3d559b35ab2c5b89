//! Event models, actions, and the tasks that hold them.

use std::collections::BTreeMap;

use super::formula::{Agent, Atom, DelFormula, Formulas, Memo};
use super::model::DelModel;
use super::relation::{Relation, RelationFlaw};
use crate::error::{Error, Limit, Result};
use crate::syntax::RANDOM;

/// A domain in the paper's sense, in which agents own the actions, or a planning task in EPDDL's.
#[derive(Debug, Clone)]
pub struct Task {
    pub(super) agents: Vec<String>,
    pub(super) atoms: Vec<String>,
    pub(super) formulas: Formulas,
    /// What to call a formula that is too long to repeat.
    pub(super) labels: Memo<String>,
    pub(super) initial: DelModel,
    pub(super) event_models: Vec<EventModel>,
    /// Either all are the planner's, or none.
    pub(super) actions: Vec<ActionModel>,
    pub(super) goal: Option<DelFormula>,
}

#[derive(Debug, Clone)]
pub struct EventModel {
    pub name: String,
    pub events: Vec<Event>,
    /// One per agent.
    pub relations: Vec<Relation>,
}

#[derive(Debug, Clone)]
pub struct Event {
    pub name: String,
    pub pre: DelFormula,
    /// Each atom's new value, evaluated before the event. Other atoms keep theirs.
    pub effects: BTreeMap<Atom, DelFormula>,
}

/// A multi-pointed event model.
#[derive(Debug, Clone)]
pub struct ActionModel {
    pub name: String,
    pub owner: Owner,
    /// An index into the task's event models.
    pub model: usize,
    /// Ascending indices into that model's events.
    pub designated: Vec<usize>,
    /// Must hold for the action to be chosen; unlike a precondition, it rules out no world.
    pub condition: DelFormula,
    /// None of these may hold in every designated world. Only the planner's actions have any.
    pub unless: Vec<DelFormula>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Owner {
    Agent(Agent),
    /// Chance, which has no knowledge.
    Random,
    /// Nobody in the task: the action must apply in every designated world at once.
    Planner,
}

/// Where translations stop, since some grow exponentially.
#[derive(Debug, Clone, Copy)]
pub struct TaskLimits {
    pub events: usize,
    /// Ground atoms, ground rules and operands of formulas.
    pub size: usize,
}

impl Default for TaskLimits {
    fn default() -> TaskLimits {
        TaskLimits { events: 10_000, size: 2_000_000 }
    }
}

impl TaskLimits {
    /// `cause` is the subject of the message.
    pub(super) fn check_events(self, count: usize, cause: impl FnOnce() -> String) -> Result<()> {
        if count <= self.events {
            return Ok(());
        }
        let what = format!("{} more than {} events", cause(), self.events);
        Err(Error::Limit { what, limit: Limit::Events })
    }

    pub(super) fn check_size(self, size: usize, cause: impl FnOnce() -> String) -> Result<()> {
        if size <= self.size {
            return Ok(());
        }
        let what = format!("{} takes the translation past a size of {}", cause(), self.size);
        Err(Error::Limit { what, limit: Limit::TaskSize })
    }
}

impl EventModel {
    /// Every formula in the model.
    pub fn formulas(&self) -> Vec<DelFormula> {
        let mut formulas = Vec::new();
        for (at, event) in self.events.iter().enumerate() {
            formulas.push(event.pre);
            formulas.extend(event.effects.values());
            formulas.extend(self.relations.iter().flat_map(|relation| relation.formulas(at)));
        }
        formulas
    }
}

impl Task {
    /// Every formula in the task.
    pub(super) fn roots(&self) -> Vec<DelFormula> {
        let conditions =
            self.actions.iter().flat_map(|it| it.unless.iter().copied().chain([it.condition]));
        let in_models = self.event_models.iter().flat_map(EventModel::formulas);
        in_models.chain(conditions).chain(self.goal).collect()
    }

    pub(super) fn has_planner(&self) -> bool {
        self.actions.iter().all(|action| action.owner == Owner::Planner)
    }

    pub(super) fn owner_name(&self, owner: Owner) -> Option<&str> {
        match owner {
            Owner::Agent(agent) => Some(&self.agents[agent]),
            Owner::Random => Some(RANDOM),
            Owner::Planner => None,
        }
    }

    /// How a message refers to an event model: by the first action that uses it.
    pub(super) fn describe_model(&self, model: usize) -> String {
        match self.actions.iter().find(|action| action.model == model) {
            Some(action) => format!("action `{}`", action.name),
            None => format!("event model `{}`", self.event_models[model].name),
        }
    }

    pub(super) fn not_an_equivalence(
        &self,
        model: usize,
        agent: Agent,
        flaw: RelationFlaw,
        name: impl Fn(usize) -> String,
    ) -> Error {
        let reason = belief(&format!("`{}`", self.agents[agent]), flaw, name);
        Error::Invalid(format!("{}: {reason}", self.describe_model(model)))
    }
}

/// Why a relation that is not an equivalence is refused.
pub fn belief(whose: &str, flaw: RelationFlaw, name: impl Fn(usize) -> String) -> String {
    format!(
        "the relation of {whose} is not an equivalence: {}. That describes belief, and GDL-III has \
         only knowledge",
        flaw.describe(name)
    )
}
