//! Writes gdlide's own JSON form.

use serde_json::{Map, Value, json};

use crate::del::formula::{DelFormula, FormulaNode, TRUE};
use crate::del::read::{VERSION, VERSION_FIELD};
use crate::del::relation::{DelPartition, Relation};
use crate::del::sharing::{self, Definitions};
use crate::del::task::{ActionModel, EventModel, Task};

const WIDTH: usize = 100;

struct JsonWriter<'a> {
    task: &'a Task,
    definitions: Definitions,
}

/// Laid out for people unless `one_line`. Ends with a line break.
pub fn json(task: &Task, one_line: bool) -> String {
    let value = JsonWriter { task, definitions: sharing::definitions(task, &task.roots()) }.task();
    let mut text = String::new();
    match one_line {
        true => text = value.to_string(),
        false => lay_out(&value, 0, 0, &mut text),
    }
    text + "\n"
}

fn object<K: ToString>(entries: impl IntoIterator<Item = (K, Value)>) -> Value {
    Value::Object(entries.into_iter().map(|(key, value)| (key.to_string(), value)).collect())
}

/// Leaves out the fields that are `null` or an empty object.
fn record<const N: usize>(fields: [(&str, Value); N]) -> Value {
    let is_given =
        |value: &Value| !value.is_null() && !value.as_object().is_some_and(Map::is_empty);
    object(fields.into_iter().filter(|(_, value)| is_given(value)))
}

fn classes<'a>(partition: &DelPartition, name: impl Fn(usize) -> &'a str) -> Value {
    let shared = partition.classes().into_iter().filter(|class| class.len() > 1);
    shared.map(|class| class.into_iter().map(&name).collect::<Value>()).collect()
}

impl JsonWriter<'_> {
    fn task(&self) -> Value {
        let task = self.task;
        let mut value = record([
            (VERSION_FIELD, json!(VERSION)),
            ("agents", json!(task.agents)),
            ("atoms", json!(task.atoms)),
            (
                "definitions",
                object(self.definitions.iter().map(|(&it, name)| (name, self.body(it)))),
            ),
            ("initial", self.initial()),
        ]);
        value["event-models"] =
            object(task.event_models.iter().map(|it| (&it.name, self.model(it))));
        value["actions"] = object(task.actions.iter().map(|it| (&it.name, self.action(it))));
        if let Some(goal) = task.goal {
            value["goal"] = self.formula(goal);
        }
        value
    }

    fn formula(&self, formula: DelFormula) -> Value {
        self.definitions
            .get(&formula)
            .map_or_else(|| self.body(formula), |name| json!(["def", name]))
    }

    fn unless_true(&self, formula: DelFormula) -> Value {
        if formula == TRUE { Value::Null } else { self.formula(formula) }
    }

    fn body(&self, formula: DelFormula) -> Value {
        let node = &self.task.formulas[formula];
        let start: &[&str] = match node {
            FormulaNode::Constant(value) => return json!(value),
            FormulaNode::Atom(atom) => return json!(self.task.atoms[*atom]),
            FormulaNode::Not(_) => &["not"],
            FormulaNode::And(_) => &["and"],
            FormulaNode::Or(_) => &["or"],
            FormulaNode::Knows(agent, _) => &["knows", &self.task.agents[*agent]],
            FormulaNode::Common(_) => &["common"],
        };
        let parts = node.parts().iter().map(|&part| self.formula(part));
        start.iter().map(|word| json!(word)).chain(parts).collect()
    }

    fn initial(&self) -> Value {
        let Task { initial, atoms, agents, .. } = self.task;
        let name = |world: usize| initial.worlds[world].name.as_str();
        let worlds = initial.worlds.iter().map(|world| {
            (&world.name, world.atoms.iter().map(|&atom| atoms[atom].as_str()).collect())
        });
        let relations = initial.relations.iter().map(|relation| classes(relation, name));
        record([
            ("worlds", object(worlds)),
            ("relations", object(agents.iter().zip(relations))),
            ("designated", initial.designated.iter().map(|&world| name(world)).collect()),
        ])
    }

    fn model(&self, model: &EventModel) -> Value {
        let by_agent = || self.task.agents.iter().zip(&model.relations);
        let events = model.events.iter().enumerate().map(|(at, event)| {
            let effects = event.effects.iter();
            let effects = effects.map(|(&atom, &it)| (&self.task.atoms[atom], self.formula(it)));
            let observations = by_agent().filter_map(|(agent, relation)| {
                let Relation::Classes { observations, .. } = relation else { return None };
                let tokens = observations[at].iter().map(|(token, &it)| (token, self.formula(it)));
                (!observations[at].is_empty()).then(|| (agent, object(tokens)))
            });
            let fields = [
                ("pre", self.unless_true(event.pre)),
                ("effects", object(effects)),
                ("observations", object(observations)),
            ];
            (&event.name, record(fields))
        });
        let relations = by_agent().map(|(agent, relation)| (agent, self.relation(model, relation)));
        json!({ "events": object(events), "relations": object(relations) })
    }

    fn relation(&self, model: &EventModel, relation: &Relation) -> Value {
        let name = |event: usize| model.events[event].name.as_str();
        match relation {
            Relation::Classes { classes: partition, .. } => classes(partition, name),
            Relation::Edges(edges) => {
                let edges = edges.iter().map(|(&(from, to), conditions)| {
                    let pairs =
                        conditions.iter().map(|it| [self.formula(it.0), self.formula(it.1)]);
                    let pairs: Vec<_> = pairs.collect();
                    json!({ "from": name(from), "to": name(to), "conditions": pairs })
                });
                json!({ "edges": edges.collect::<Value>() })
            }
        }
    }

    fn action(&self, action: &ActionModel) -> Value {
        let model = &self.task.event_models[action.model];
        let unless: Vec<_> = action.unless.iter().map(|&it| self.formula(it)).collect();
        record([
            ("owner", json!(self.task.owner_name(action.owner))),
            ("model", json!(model.name)),
            ("designated", action.designated.iter().map(|&at| &*model.events[at].name).collect()),
            ("condition", self.unless_true(action.condition)),
            ("unless", if unless.is_empty() { Value::Null } else { unless.into() }),
        ])
    }
}

/// A value in a list or object, with the key that stands before it.
type Member<'a> = (String, &'a Value);

/// The brackets and members of a list or object.
fn members(value: &Value) -> Option<([char; 2], Vec<Member<'_>>)> {
    match value {
        Value::Array(items) => {
            Some((['[', ']'], items.iter().map(|it| (String::new(), it)).collect()))
        }
        Value::Object(fields) => {
            let fields = fields.iter().map(|(key, value)| (format!("{}: ", json!(key)), value));
            Some((['{', '}'], fields.collect()))
        }
        _ => None,
    }
}

/// The value on one line, if it fits.
fn inline(value: &Value, room: usize) -> Option<String> {
    let Some(([open, close], members)) = members(value) else { return Some(value.to_string()) };
    let mut line = open.to_string();
    for (at, (key, member)) in members.iter().enumerate() {
        line += if at > 0 { ", " } else { "" };
        line += key;
        line += &inline(member, room.checked_sub(line.len())?)?;
    }
    line.push(close);
    (line.len() < room || members.is_empty()).then_some(line)
}

fn lay_out(value: &Value, indent: usize, column: usize, text: &mut String) {
    if let Some(line) = inline(value, WIDTH.saturating_sub(column)) {
        return text.push_str(&line);
    }
    let Some(([open, close], members)) = members(value) else { return };
    text.push(open);
    for (at, (key, member)) in members.iter().enumerate() {
        let start = format!("{:1$}{key}", "", indent + 2);
        *text += if at > 0 { ",\n" } else { "\n" };
        *text += &start;
        lay_out(member, indent + 2, start.len(), text);
    }
    *text += &format!("\n{:indent$}{close}", "");
}
