//! Writes the commented game for a task that has been admitted: its worlds, events and goal.

use std::collections::BTreeSet;

use super::admit::classes;
use super::bodies::{Bodies, When};
use super::names::{Names, symbol};
use super::play::Shape;
use crate::del::formula::{FALSE, TRUE};
use crate::del::relation::Relation;
use crate::del::task::{ActionModel, Owner, Task};
use crate::syntax::RANDOM;

struct RuleWriter<'a> {
    task: &'a Task,
    names: &'a Names,
    bodies: Bodies<'a>,
    shape: Shape<'a>,
    /// The atoms that the game can make true.
    atoms: BTreeSet<usize>,
    text: String,
}

pub fn write(task: &Task, planner_is_unsure: bool) -> String {
    let names = &Names::of(task);
    let actions = task.actions.iter().zip(&names.actions).filter(|(it, _)| task.may_apply(it));
    let actions: Vec<(&ActionModel, &String)> = actions.collect();
    let goal = task.goal.filter(|&goal| goal != FALSE);
    let shape = Shape {
        agents: &names.agents,
        choosers: actions.iter().map(|(action, _)| role(names, action.owner)).collect(),
        has_planner: task.has_planner(),
        planner_is_unsure,
        has_goal: goal.is_some(),
        has_conditions: actions.iter().any(|(action, _)| action.condition != TRUE),
        has_objections: actions.iter().any(|(action, _)| !action.unless.is_empty()),
        ..Shape::default()
    };
    let (bodies, atoms, text) = (Bodies::new(task, names), BTreeSet::new(), String::new());
    let mut writer = RuleWriter { task, names, bodies, shape, atoms, text };

    writer.initial_model();
    let mut by_model = actions;
    by_model.sort_by_key(|(action, _)| action.model);
    for actions in by_model.chunk_by(|left, right| left.0.model == right.0.model) {
        writer.event_model(actions);
    }
    let RuleWriter { mut bodies, mut shape, atoms, mut text, .. } = writer;
    if let Some(goal) = goal {
        text += &format!("\n;; The goal\n\n{}", bodies.rules("achieved", &[], goal, When::AtOnce));
    }
    let (definitions, notes) = bodies.finish(&shape.at_rest());
    if !definitions.is_empty() {
        text += &format!("\n;; Parts of the formulas above\n\n{definitions}");
    }
    shape.has_atoms = !atoms.is_empty();
    let atoms: String = atoms.iter().map(|&it| format!("(atom {})\n", names.atoms[it])).collect();
    let atoms = if shape.has_atoms { format!("\n{atoms}") } else { atoms };
    shape.heading() + &atoms + &text + &shape.rules(&notes)
}

fn role(names: &Names, owner: Owner) -> &str {
    match owner {
        Owner::Agent(agent) => &names.agents[agent],
        Owner::Random => RANDOM,
        Owner::Planner => "planner",
    }
}

impl RuleWriter<'_> {
    fn initial_model(&mut self) {
        let (model, names) = (&self.task.initial, self.names);
        self.text += "
;; The initial model
; `label` gives the atoms of a world. (looksLike R X Y)
; says that agent R cannot tell the world or event X
; from Y, the first of its class.
";
        for (at, world) in model.worlds.iter().enumerate() {
            let name = &names.worlds[at];
            let is_designated = model.designated.binary_search(&at).is_ok();
            self.shape.has_other_worlds |= !is_designated;
            self.shape.has_labels |= !world.atoms.is_empty();
            self.text +=
                &format!("\n({} {name})\n", if is_designated { "world" } else { "otherWorld" });
            self.atoms.extend(&world.atoms);
            for &atom in &world.atoms {
                self.text += &format!("(label {name} {})\n", names.atoms[atom]);
            }
            for (agent, relation) in names.agents.iter().zip(&model.relations) {
                self.likeness(agent, name, &names.worlds[relation.class(at)]);
            }
        }
    }

    fn likeness(&mut self, agent: &str, item: &str, first: &str) {
        if item != first {
            self.shape.has_likenesses = true;
            self.text += &format!("(looksLike {agent} {item} {first})\n");
        }
    }

    /// `actions` are those that share one event model.
    fn event_model(&mut self, actions: &[(&ActionModel, &String)]) {
        let (task, names, index) = (self.task, self.names, actions[0].0.model);
        let (model, terms) = (&task.event_models[index], &names.events[index]);
        self.text += &match actions {
            [(_, only)] => format!("\n;; The action {only}\n"),
            _ => format!("\n;; The event model {}\n", symbol(&model.name)),
        };
        let used: BTreeSet<usize> = actions.iter().flat_map(|it| self.action(it.0, it.1)).collect();

        // The planner makes its move in every world and all see it, so nobody learns from it.
        let when = if task.has_planner() { When::AtOnce } else { When::Later };
        for at in used {
            let (event, name) = (&model.events[at], &terms[at]);
            let happens = [format!("(happens {name})")];
            self.text += "\n";
            self.text += &self.bodies.rules(&format!("(pre {name})"), &[], event.pre, when);
            for (&atom, &value) in &event.effects {
                self.atoms.insert(atom);
                self.shape.has_effects = true;
                let atom = &names.atoms[atom];
                self.text += &format!("(sets {name} {atom})\n");
                self.text += &self.bodies.rules(&format!("(next {atom})"), &happens, value, when);
            }
            for (agent, relation) in names.agents.iter().zip(&model.relations) {
                self.likeness(agent, name, &terms[classes(relation).class(at)]);
                let Relation::Classes { observations, .. } = relation else { continue };
                for (token, &condition) in &observations[at] {
                    let head = format!("(sees {agent} (token {}))", names.tokens[token]);
                    self.text += &self.bodies.rules(&head, &happens, condition, when);
                }
            }
        }
    }

    /// Returns the events that can follow the action.
    fn action(&mut self, action: &ActionModel, name: &str) -> Vec<usize> {
        self.text += &format!("\n(owns {} {name})\n", role(self.names, action.owner));
        let outcomes = self.task.outcomes(action);
        for at in &outcomes {
            let is_designated = action.designated.binary_search(at).is_ok();
            let relation = if is_designated { "designates" } else { "otherEvent" };
            self.shape.has_other_events |= !is_designated;
            self.text += &format!("({relation} {name} {})\n", self.names.events[action.model][*at]);
        }
        if self.shape.has_conditions {
            let head = format!("(condition {name})");
            self.text += &self.bodies.rules(&head, &[], action.condition, When::AtOnce);
        }
        for (number, &formula) in (1..).zip(&action.unless) {
            let head = format!("(objection {name} {number})");
            self.text += &self.bodies.rules(&head, &[], formula, When::AtOnce);
        }
        outcomes
    }
}
