//! Reads ground EPDDL, the JSON that the plank toolkit exports.

use std::collections::{BTreeMap, BTreeSet};

use super::cursor::{Cursor, DeclaredNames, unknown};
use crate::del::formula::{Agent, DelFormula, FALSE, Formulas, Memo, TRUE};
use crate::del::model::{DelModel, DelWorld};
use crate::del::relation::{DelPartition, Relation};
use crate::del::task::{ActionModel, Event, EventModel, Owner, Task, TaskLimits, belief};
use crate::error::Result;

const CONNECTIVES: [&str; 4] = ["not", "and", "or", "imply"];
const MODALITIES: [&str; 6] = ["box", "diamond", "Kw.box", "Kw.diamond", "C.box", "C.diamond"];

struct EpddlReader<'a> {
    agents: DeclaredNames<'a>,
    atoms: DeclaredNames<'a>,
    formulas: Formulas,
    event_models: Vec<EventModel>,
    actions: Vec<ActionModel>,
    limits: TaskLimits,
}

/// One way for the agents so far to observe an action.
#[derive(Clone)]
struct Variant {
    condition: DelFormula,
    unless: Vec<DelFormula>,
    /// The type of each agent that has a choice of them, after a space.
    types: String,
    relations: Vec<Relation>,
}

/// One type that an agent may have: if `condition` holds in the state, and none of `unless` does.
struct Choice<'a> {
    kind: &'a str,
    /// What it adds to the name of a variant.
    label: String,
    condition: DelFormula,
    unless: Vec<DelFormula>,
}

pub fn read(root: &Cursor, limits: TaskLimits) -> Result<Task> {
    root.only(&["planning-task-info", "language", "facts", "initial-state", "actions", "goal"])?;
    let language = root.field("language")?;
    let mut reader = EpddlReader {
        agents: DeclaredNames::listed("agent", &language.field("agents")?)?,
        atoms: DeclaredNames::listed("atom", &language.field("atoms")?)?,
        formulas: Formulas::default(),
        event_models: Vec::new(),
        actions: Vec::new(),
        limits,
    };
    let facts = root.optional("facts")?.map(|facts| reader.atoms.set(&facts)).transpose()?;
    let initial = reader.initial(&root.field("initial-state")?, &facts.unwrap_or_default())?;
    for (name, action) in root.entries_of("actions")? {
        reader.action(name, &action)?;
    }
    Ok(Task {
        goal: root.optional("goal")?.map(|goal| reader.wrapped(&goal)).transpose()?,
        agents: reader.agents.owned(),
        atoms: reader.atoms.owned(),
        formulas: reader.formulas,
        labels: Memo::default(),
        initial,
        event_models: reader.event_models,
        actions: reader.actions,
    })
}

fn partition(relation: &Cursor, names: &DeclaredNames, whose: &str) -> Result<DelPartition> {
    let mut related = vec![BTreeSet::new(); names.all().len()];
    for (item, others) in names.entries(relation)? {
        related[item] = names.set(&others)?;
    }
    let name = |item: usize| names.all()[item].to_owned();
    DelPartition::of_relation(&related).map_err(|flaw| relation.error(belief(whose, flaw, name)))
}

impl EpddlReader<'_> {
    fn wrapped(&mut self, place: &Cursor) -> Result<DelFormula> {
        self.formula(&place.field("formula")?)
    }

    fn formula(&mut self, place: &Cursor) -> Result<DelFormula> {
        match place.value.as_str() {
            Some("true") => return Ok(TRUE),
            Some("false") => return Ok(FALSE),
            Some(_) => return Ok(self.formulas.atom(self.atoms.one(place)?)),
            None if !place.value.is_object() => return Err(place.expected("a formula")),
            None => {}
        }
        if place.optional("modality-name")?.is_some() {
            return self.modal(place);
        }
        let connective = place.field("connective")?.text()?;
        if !CONNECTIVES.contains(&connective) {
            return Err(place.error(unknown("connective", connective, CONNECTIVES.into_iter())));
        }
        if connective == "not" {
            let inner = self.wrapped(place)?;
            return Ok(self.formulas.not(inner));
        }
        let list = place.field("formulas")?;
        let parts: Vec<_> =
            list.items()?.iter().map(|it| self.formula(it)).collect::<Result<_>>()?;
        match (connective, &parts[..]) {
            ("and", _) => Ok(self.formulas.and(parts)),
            ("or", _) => Ok(self.formulas.or(parts)),
            (_, &[premise, conclusion]) => Ok(self.formulas.implies(premise, conclusion)),
            _ => Err(list.expected("two formulas")),
        }
    }

    fn modal(&mut self, place: &Cursor) -> Result<DelFormula> {
        let name = place.field("modality-name")?.text()?;
        if !MODALITIES.contains(&name) {
            return Err(place.error(unknown("modality", name, MODALITIES.into_iter())));
        }
        let group = self.agents.set(&place.field("modality-index")?)?;
        if group.is_empty() {
            return Err(place.error("the modality names no agent"));
        }
        let inner = self.wrapped(place)?;
        let formulas = &mut self.formulas;
        let denial = formulas.not(inner);
        let (kind, is_box) = match name.strip_suffix("box") {
            Some(kind) => (kind, true),
            None => (name.trim_end_matches("diamond"), false),
        };
        let operand = if is_box { inner } else { denial };
        // What one agent commonly knows is what it knows.
        let boxes: Vec<DelFormula> = if kind == "C." && group.len() > 1 {
            if group.len() < self.agents.all().len() {
                let names: Vec<&str> = group.iter().map(|&at| self.agents.all()[at]).collect();
                return Err(place.error(format!(
                    "common knowledge of the subgroup {{{}}} has no counterpart in GDL-III, where \
                     it is always among all agents",
                    names.join(", ")
                )));
            }
            vec![formulas.common(operand)]
        } else {
            let knows = |&agent: &Agent| {
                if kind != "Kw." {
                    return formulas.knows(agent, operand);
                }
                let either = [formulas.knows(agent, inner), formulas.knows(agent, denial)];
                formulas.or(either)
            };
            group.iter().map(knows).collect()
        };
        let signed = |it| if is_box { it } else { formulas.not(it) };
        let parts: Vec<DelFormula> = boxes.into_iter().map(signed).collect();
        Ok(formulas.and(parts))
    }

    fn initial(&self, state: &Cursor, facts: &BTreeSet<usize>) -> Result<DelModel> {
        let listed = state.field("worlds")?;
        let names = DeclaredNames::listed("world", &listed)?.nonempty(&listed)?;
        let mut worlds = Vec::new();
        for (name, label) in names.owned().into_iter().zip(names.each(&state.field("labels")?)?) {
            worlds.push(DelWorld { name, atoms: &self.atoms.set(&label)? | facts });
        }
        let relations = self.agents.each(&state.field("relations")?)?;
        let relation = |(it, agent)| partition(it, &names, &format!("`{agent}`"));
        let relations =
            relations.iter().zip(self.agents.all()).map(relation).collect::<Result<_>>()?;
        Ok(DelModel {
            worlds,
            relations,
            designated: names.designated(&state.field("designated")?)?,
        })
    }

    fn events(&mut self, action: &Cursor, names: &DeclaredNames) -> Result<Vec<Event>> {
        let mut events = Vec::new();
        for (name, pre) in
            names.owned().into_iter().zip(names.each(&action.field("preconditions")?)?)
        {
            events.push(Event { name, pre: self.wrapped(&pre)?, effects: BTreeMap::new() });
        }
        let effects = names.entries(&action.field("effects")?)?;
        for (event, effects) in effects.iter().filter(|(_, effects)| !effects.value.is_null()) {
            for (atom, value) in self.atoms.entries(effects)? {
                events[*event].effects.insert(atom, self.wrapped(&value)?);
            }
        }
        Ok(events)
    }

    /// As in plank, an agent's type is the last of the action's types whose condition holds in the
    /// state, or else the first of them.
    fn choices<'t>(
        &mut self,
        agent: &str,
        types: &DeclaredNames<'t>,
        observer: &Cursor,
    ) -> Result<Vec<Choice<'t>>> {
        let mut conditions = BTreeMap::new();
        for (kind, condition) in types.entries(observer)? {
            conditions.insert(kind, self.wrapped(&condition)?);
        }
        conditions.retain(|_, condition| *condition != FALSE);
        let choice = |(index, &kind): (usize, &&'t str)| {
            let label = match conditions.len() {
                2.. => format!(" {kind}"),
                1 if !conditions.contains_key(&index) => format!(" {agent}-{kind}"),
                _ => String::new(),
            };
            let condition = if index == 0 { TRUE } else { *conditions.get(&index)? };
            let unless = conditions.range(index + 1..).map(|(_, &later)| later).collect();
            Some(Choice { kind, label, condition, unless })
        };
        Ok(types.all().iter().enumerate().filter_map(choice).collect())
    }

    /// The variant with one more agent's choice, if some state may pick them all.
    fn narrowed(&mut self, variant: &Variant, choice: &Choice) -> Option<Variant> {
        let formulas = &mut self.formulas;
        let condition = formulas.and([variant.condition, choice.condition]);
        let mut unless = Vec::new();
        for &other in variant.unless.iter().chain(&choice.unless) {
            let denial = formulas.not(other);
            let [with, without] = [other, denial].map(|it| formulas.and([condition, it]));
            if !formulas.may_hold(without) {
                return None;
            }
            if formulas.may_hold(with) && !unless.contains(&other) {
                unless.push(other);
            }
        }
        let (types, relations) = (variant.types.clone() + &choice.label, variant.relations.clone());
        formulas.may_hold(condition).then_some(Variant { condition, unless, types, relations })
    }

    /// An agent's type is picked by the state as a whole, not world by world. So there is one
    /// plain action for each choice of types, under the conditions that pick them.
    fn action(&mut self, name: &str, action: &Cursor) -> Result<()> {
        let names = DeclaredNames::listed("event", &action.field("events")?)?;
        let events = self.events(action, &names)?;
        let designated = names.designated(&action.field("designated")?)?;
        let relations = action.field("relations")?;
        let types = DeclaredNames::keys("observer type", &relations)?.nonempty(&relations)?;

        let mut variants = vec![Variant {
            condition: TRUE,
            unless: vec![],
            types: String::new(),
            relations: vec![],
        }];
        let observers = self.agents.each(&action.field("observability-conditions")?)?;
        for (agent, observer) in observers.iter().enumerate() {
            let agent = self.agents.all()[agent];
            let choices = self.choices(agent, &types, observer)?;
            for variant in std::mem::take(&mut variants) {
                for choice in &choices {
                    let Some(mut variant) = self.narrowed(&variant, choice) else { continue };
                    let classes =
                        partition(&relations.field(choice.kind)?, &names, &format!("`{agent}`"))?;
                    variant.relations.push(Relation::plain(classes));
                    variants.push(variant);
                }
                let cause =
                    || format!("action `{name}`, taken once per choice of observer types, has");
                self.limits.check_events(variants.len() * events.len(), cause)?;
            }
        }

        for Variant { condition, unless, types, relations } in variants {
            let name = if types.is_empty() { name.to_owned() } else { format!("({name}{types})") };
            let (model, designated) = (self.event_models.len(), designated.clone());
            self.event_models.push(EventModel {
                name: name.clone(),
                events: events.clone(),
                relations,
            });
            self.actions.push(ActionModel {
                name,
                owner: Owner::Planner,
                model,
                designated,
                condition,
                unless,
            });
        }
        Ok(())
    }
}
