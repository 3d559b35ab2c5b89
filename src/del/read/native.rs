//! Reads gdlide's own JSON form.

use std::collections::BTreeMap;

use serde_json::Value;

use super::cursor::{Cursor, DeclaredNames, unknown};
use crate::del::formula::{DelFormula, Formulas, TRUE};
use crate::del::model::{DelModel, DelWorld};
use crate::del::relation::{DelPartition, Observations, Relation};
use crate::del::task::{ActionModel, Event, EventModel, Owner, Task};
use crate::error::Result;

pub const VERSION_FIELD: &str = "gdlide-del";
pub const VERSION: u64 = 1;

const OPERATORS: [&str; 8] = ["not", "and", "or", "implies", "iff", "knows", "common", "def"];

struct NativeReader<'a> {
    agents: DeclaredNames<'a>,
    atoms: DeclaredNames<'a>,
    definitions: BTreeMap<&'a str, DelFormula>,
    formulas: Formulas,
}

pub fn read(root: &Cursor) -> Result<Task> {
    let version = root.field(VERSION_FIELD)?;
    if version.value.as_u64() != Some(VERSION) {
        return Err(version.expected(&format!("version {VERSION}, the one this gdlide reads")));
    }
    let parts = ["agents", "atoms", "definitions", "initial", "event-models", "actions", "goal"];
    root.only(&[&parts[..], &[VERSION_FIELD, "comment"]].concat())?;
    let mut reader = NativeReader {
        agents: DeclaredNames::listed("agent", &root.field("agents")?)?,
        atoms: DeclaredNames::listed("atom", &root.field("atoms")?)?,
        definitions: BTreeMap::new(),
        formulas: Formulas::default(),
    };
    for (name, body) in root.entries_of("definitions")? {
        let formula = reader.formula(&body)?;
        reader.definitions.insert(name, formula);
    }
    let initial = reader.initial(&root.field("initial")?)?;

    let models = root.field("event-models")?;
    let model_names = DeclaredNames::keys("event model", &models)?;
    let (mut event_models, mut event_names) = (Vec::new(), Vec::new());
    for (name, model) in models.entries()? {
        model.only(&["events", "relations"])?;
        let events = model.field("events")?;
        let names = DeclaredNames::keys("event", &events)?;
        event_models.push(reader.event_model(name, &model, &names)?);
        event_names.push(names);
    }

    let mut actions: Vec<ActionModel> = Vec::new();
    for (name, action) in root.field("actions")?.entries()? {
        action.only(&["owner", "model", "designated", "condition", "unless"])?;
        let owner = reader.owner(&action)?;
        let differs =
            |first: &&ActionModel| (first.owner == Owner::Planner) != (owner == Owner::Planner);
        if let Some(first) = actions.first().filter(differs) {
            let rule = "either every action has an owner or none has";
            return Err(action.error(format!("{rule}, but this one differs from `{}`", first.name)));
        }
        let (condition, unless) = (action.optional("condition")?, action.optional("unless")?);
        if let Some(condition) =
            condition.as_ref().or(unless.as_ref()).filter(|_| owner != Owner::Planner)
        {
            return Err(condition.error("only an action without an owner can have a condition"));
        }
        let condition = condition.map_or(Ok(TRUE), |it| reader.formula(&it))?;
        let unless = unless.map_or(Ok(Vec::new()), |list| list.items())?;
        let unless = unless.iter().map(|it| reader.formula(it)).collect::<Result<_>>()?;
        let model = model_names.one(&action.field("model")?)?;
        let designated = event_names[model].designated(&action.field("designated")?)?;
        actions.push(ActionModel {
            name: name.to_owned(),
            owner,
            model,
            designated,
            condition,
            unless,
        });
    }

    Ok(Task {
        goal: root.optional("goal")?.map(|goal| reader.formula(&goal)).transpose()?,
        agents: reader.agents.owned(),
        atoms: reader.atoms.owned(),
        labels: reader.definitions.iter().map(|(&name, &it)| (it, name.to_owned())).collect(),
        formulas: reader.formulas,
        initial,
        event_models,
        actions,
    })
}

/// A list of classes. An item in none of them is a class of its own.
fn partition(classes: &Cursor, names: &DeclaredNames) -> Result<DelPartition> {
    let mut class_of: Vec<Option<usize>> = vec![None; names.all().len()];
    for (number, class) in classes.items()?.iter().enumerate() {
        for item in names.set(class)? {
            if class_of[item].replace(number).is_some() {
                let name = names.all()[item];
                let reason = "so the relation is not an equivalence";
                return Err(class.error(format!("`{name}` is in two classes, {reason}")));
            }
        }
    }
    Ok(DelPartition::by_key(class_of.iter().enumerate().map(|(item, class)| class.ok_or(item))))
}

impl NativeReader<'_> {
    fn formula(&mut self, place: &Cursor) -> Result<DelFormula> {
        let items = match place.value {
            Value::Bool(value) => return Ok(DelFormula::constant(*value)),
            Value::String(_) => return Ok(self.formulas.atom(self.atoms.one(place)?)),
            Value::Array(items) if !items.is_empty() => place.items()?,
            _ => return Err(place.expected("a formula: true, false, an atom or [OPERATOR, ...]")),
        };
        let (operator, operands) = (items[0].text()?, &items[1..]);
        match (operator, operands) {
            ("def", [name]) => {
                let (name, known) = (name.text()?, self.definitions.keys().copied());
                let missing = || place.error(unknown("earlier definition", name, known));
                return self.definitions.get(name).copied().ok_or_else(missing);
            }
            ("knows", [agent, inner]) => {
                let (agent, inner) = (self.agents.one(agent)?, self.formula(inner)?);
                return Ok(self.formulas.knows(agent, inner));
            }
            ("and" | "or", _) | ("not" | "common", [_]) | ("implies" | "iff", [_, _]) => {}
            ("def", _) => return Err(place.error("`def` takes one name")),
            ("knows", _) => return Err(place.error("`knows` takes an agent and a formula")),
            ("not", _) => return Err(place.error("`not` takes one formula")),
            ("common", _) => {
                let reason = "GDL-III has common knowledge only among all agents";
                return Err(place.error(format!("`common` takes just a formula: {reason}")));
            }
            ("implies" | "iff", _) => {
                return Err(place.error(format!("`{operator}` takes two formulas")));
            }
            _ => return Err(place.error(unknown("operator", operator, OPERATORS.into_iter()))),
        }
        let parts: Vec<DelFormula> =
            operands.iter().map(|it| self.formula(it)).collect::<Result<_>>()?;
        let formulas = &mut self.formulas;
        Ok(match operator {
            "and" => formulas.and(parts),
            "or" => formulas.or(parts),
            "not" => formulas.not(parts[0]),
            "common" => formulas.common(parts[0]),
            "implies" => formulas.implies(parts[0], parts[1]),
            _ => {
                let ways =
                    [formulas.implies(parts[0], parts[1]), formulas.implies(parts[1], parts[0])];
                formulas.and(ways)
            }
        })
    }

    fn owner(&self, action: &Cursor) -> Result<Owner> {
        let Some(owner) = action.optional("owner")? else { return Ok(Owner::Planner) };
        if owner.text()? == "random" && self.agents.get("random").is_none() {
            return Ok(Owner::Random);
        }
        self.agents.one(&owner).map(Owner::Agent)
    }

    fn initial(&self, model: &Cursor) -> Result<DelModel> {
        model.only(&["worlds", "relations", "designated"])?;
        let listed = model.field("worlds")?;
        let names = DeclaredNames::keys("world", &listed)?.nonempty(&listed)?;
        let world = |(name, atoms): (&str, Cursor)| {
            Ok(DelWorld { name: name.to_owned(), atoms: self.atoms.set(&atoms)? })
        };
        let worlds: Vec<DelWorld> =
            listed.entries()?.into_iter().map(world).collect::<Result<_>>()?;
        let mut relations = vec![DelPartition::by_key(0..worlds.len()); self.agents.all().len()];
        for (agent, classes) in self.agents.entries_of(model, "relations")? {
            relations[agent] = partition(&classes, &names)?;
        }
        let designated = match model.optional("designated")? {
            Some(list) => names.designated(&list)?,
            None => (0..worlds.len()).collect(),
        };
        Ok(DelModel { worlds, relations, designated })
    }

    fn event_model(
        &mut self,
        name: &str,
        model: &Cursor,
        names: &DeclaredNames,
    ) -> Result<EventModel> {
        let apart = Relation::plain(DelPartition::by_key(0..names.all().len()));
        let mut relations = vec![apart; self.agents.all().len()];
        for (agent, relation) in self.agents.entries_of(model, "relations")? {
            relations[agent] = match relation.value {
                Value::Object(_) => self.edges(&relation, names)?,
                _ => Relation::plain(partition(&relation, names)?),
            };
        }
        let mut events = Vec::new();
        for (at, (name, event)) in model.field("events")?.entries()?.into_iter().enumerate() {
            event.only(&["pre", "effects", "observations"])?;
            let pre = event.optional("pre")?.map_or(Ok(TRUE), |it| self.formula(&it))?;
            let mut effects = BTreeMap::new();
            for (atom, value) in self.atoms.entries_of(&event, "effects")? {
                effects.insert(atom, self.formula(&value)?);
            }
            for (agent, tokens) in self.agents.entries_of(&event, "observations")? {
                let Relation::Classes { observations, .. } = &mut relations[agent] else {
                    return Err(tokens.error("an agent cannot have both edges and observations"));
                };
                observations[at] = self.observations(&tokens)?;
            }
            events.push(Event { name: name.to_owned(), pre, effects });
        }
        Ok(EventModel { name: name.to_owned(), events, relations })
    }

    fn observations(&mut self, tokens: &Cursor) -> Result<Observations> {
        let token = |(token, when): (&str, Cursor)| Ok((token.to_owned(), self.formula(&when)?));
        tokens.entries()?.into_iter().map(token).collect()
    }

    fn edges(&mut self, relation: &Cursor, events: &DeclaredNames) -> Result<Relation> {
        relation.only(&["edges"])?;
        let mut edges = BTreeMap::new();
        for edge in relation.field("edges")?.items()? {
            edge.only(&["from", "to", "conditions"])?;
            let pair = (events.one(&edge.field("from")?)?, events.one(&edge.field("to")?)?);
            let mut conditions = Vec::new();
            for condition in edge.optional("conditions")?.map_or(Ok(Vec::new()), |it| it.items())? {
                let [left, right] = &condition.items()?[..] else {
                    return Err(condition.expected("a pair of formulas"));
                };
                conditions.push((self.formula(left)?, self.formula(right)?));
            }
            if edges.insert(pair, conditions).is_some() {
                return Err(edge.error("an earlier edge joins the same events"));
            }
        }
        Ok(Relation::Edges(edges))
    }
}
