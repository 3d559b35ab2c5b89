//! Writes tasks and their states for people, in the notation of logic.

use crate::del::formula::{DelFormula, FormulaNode, TRUE};
use crate::del::relation::{DelPartition, EdgeCondition, Relation};
use crate::del::sharing::{self, Definitions};
use crate::del::task::{EventModel, Task};

/// Shows the formulas of one task.
pub struct FormulaPrinter<'a> {
    task: &'a Task,
    definitions: Definitions,
}

impl<'a> FormulaPrinter<'a> {
    /// Abbreviates what is long and occurs twice in `roots`.
    pub fn new(task: &'a Task, roots: &[DelFormula]) -> FormulaPrinter<'a> {
        FormulaPrinter { task, definitions: sharing::definitions(task, roots) }
    }

    pub fn formula(&self, formula: DelFormula) -> String {
        self.definitions.get(&formula).cloned().unwrap_or_else(|| self.body(formula))
    }

    fn operand(&self, formula: DelFormula) -> String {
        let is_junction =
            matches!(self.task.formulas[formula], FormulaNode::And(_) | FormulaNode::Or(_));
        match is_junction && !self.definitions.contains_key(&formula) {
            true => format!("({})", self.body(formula)),
            false => self.formula(formula),
        }
    }

    fn body(&self, formula: DelFormula) -> String {
        let node = &self.task.formulas[formula];
        let parts: Vec<String> = node.parts().iter().map(|&part| self.operand(part)).collect();
        match node {
            FormulaNode::Constant(value) => if *value { "⊤" } else { "⊥" }.to_owned(),
            FormulaNode::Atom(atom) => self.task.atoms[*atom].clone(),
            FormulaNode::Not(_) => format!("¬{}", parts[0]),
            FormulaNode::And(_) => parts.join(" ∧ "),
            FormulaNode::Or(_) => parts.join(" ∨ "),
            FormulaNode::Knows(agent, _) => format!("K[{}] {}", self.task.agents[*agent], parts[0]),
            FormulaNode::Common(_) => format!("C {}", parts[0]),
        }
    }

    pub fn definitions(&self) -> Vec<String> {
        self.definitions.iter().map(|(&it, name)| format!("{name} := {}", self.body(it))).collect()
    }

    pub fn conditions(&self, conditions: &[EdgeCondition]) -> String {
        let pair = |it: &EdgeCondition| format!("⟨{}, {}⟩", self.formula(it.0), self.formula(it.1));
        braces(conditions.iter().map(pair))
    }

    /// The precondition, effects and observations of an event, one to a line.
    pub fn event(&self, model: &EventModel, at: usize) -> Vec<String> {
        let event = &model.events[at];
        let mut lines = vec![format!("pre {}", self.formula(event.pre))];
        for (&atom, &value) in &event.effects {
            lines.push(format!("{} ↦ {}", self.task.atoms[atom], self.formula(value)));
        }
        for (agent, relation) in self.task.agents.iter().zip(&model.relations) {
            let Relation::Classes { observations, .. } = relation else { continue };
            for (token, &when) in &observations[at] {
                lines.push(format!("{agent} sees {token}{}", self.proviso(when)));
            }
        }
        lines
    }

    fn proviso(&self, formula: DelFormula) -> String {
        if formula == TRUE { String::new() } else { format!(" if {}", self.formula(formula)) }
    }

    fn event_model(&self, model: &EventModel) -> Vec<String> {
        let mut lines = Vec::new();
        let name = |event: usize| model.events[event].name.clone();
        for at in 0..model.events.len() {
            lines.push(name(at));
            lines.extend(indented(self.event(model, at)));
        }
        for (agent, relation) in self.task.agents.iter().zip(&model.relations) {
            lines.extend(match relation {
                Relation::Classes { classes, observations } => {
                    let is_blind = observations.iter().all(|tokens| tokens.is_empty());
                    let save = if is_blind { "" } else { ", except by what it sees" };
                    confusions(agent, save, classes, name)
                }
                Relation::Edges(edges) => {
                    let edges = edges.iter().map(|(&(from, to), conditions)| {
                        format!("{} → {}  {}", name(from), name(to), self.conditions(conditions))
                    });
                    [format!("{agent} has the edges")].into_iter().chain(indented(edges)).collect()
                }
            });
        }
        lines
    }

    fn actions(&self) -> Vec<String> {
        let lines = self.task.actions.iter().map(|action| {
            let model = &self.task.event_models[action.model];
            let events = braces(action.designated.iter().map(|&at| model.events[at].name.clone()));
            let owner = self.task.owner_name(action.owner).map(|owner| format!(", by {owner}"));
            let (owner, proviso) = (owner.unwrap_or_default(), self.proviso(action.condition));
            let unless = action.unless.iter().map(|&it| format!(", unless {}", self.formula(it)));
            let unless: String = unless.collect();
            format!("{}{owner} = ({}, {events}){proviso}{unless}", action.name, model.name)
        });
        lines.collect()
    }
}

fn braces(items: impl Iterator<Item = String>) -> String {
    format!("{{{}}}", items.collect::<Vec<_>>().join(", "))
}

fn indented(lines: impl IntoIterator<Item = String>) -> impl Iterator<Item = String> {
    lines.into_iter().map(|line| format!("  {line}"))
}

fn confusions(
    agent: &str,
    save: &str,
    partition: &DelPartition,
    name: impl Fn(usize) -> String,
) -> Vec<String> {
    let shared = partition.classes().into_iter().filter(|class| class.len() > 1);
    let classes: Vec<String> = shared.map(|class| braces(class.into_iter().map(&name))).collect();
    if classes.is_empty() {
        return vec![format!("{agent} tells all apart")];
    }
    [format!("{agent} cannot tell apart{save}")].into_iter().chain(indented(classes)).collect()
}

fn worlds(task: &Task) -> Vec<String> {
    let model = &task.initial;
    let name = |world: usize| match &model.worlds[world].name {
        name if name.contains(", ") => format!("({name})"),
        name => name.clone(),
    };
    let mut lines = Vec::new();
    for (at, world) in model.worlds.iter().enumerate() {
        let mark = if model.designated.binary_search(&at).is_ok() { '●' } else { '○' };
        let atoms = braces(world.atoms.iter().map(|&atom| task.atoms[atom].clone()));
        lines.push(format!("{mark} {} {atoms}", name(at)));
    }
    for (agent, partition) in task.agents.iter().zip(&model.relations) {
        lines.extend(confusions(agent, "", partition, name));
    }
    lines
}

/// Sections with a title and indented lines; empty ones are left out.
fn document(sections: Vec<(String, Vec<String>)>) -> String {
    let sections = sections.into_iter().filter(|(_, lines)| !lines.is_empty());
    let section = |(title, lines)| {
        indented(lines).fold(title, |text, line| text + "\n" + line.as_str()) + "\n"
    };
    sections.map(section).collect::<Vec<String>>().join("\n")
}

/// The whole task.
pub fn text(task: &Task) -> String {
    let notation = FormulaPrinter::new(task, &task.roots());
    let mut sections = vec![
        ("Agents".to_owned(), task.agents.clone()),
        ("Definitions".to_owned(), notation.definitions()),
        ("Initial model (● is designated)".to_owned(), worlds(task)),
    ];
    for model in &task.event_models {
        sections.push((format!("Event model {}", model.name), notation.event_model(model)));
    }
    sections.push(("Actions".to_owned(), notation.actions()));
    sections.push(("Goal".to_owned(), task.goal.iter().map(|&it| notation.formula(it)).collect()));
    document(sections)
}

/// The task's initial model, the actions that apply in it, and whether it meets the goal.
pub fn state_text(task: &Task) -> String {
    let model = &task.initial;
    let applicable = task.actions.iter().filter(|it| !task.applies_in(model, it).is_empty());
    let mut applicable: Vec<String> = applicable.map(|action| action.name.clone()).collect();
    if applicable.is_empty() {
        applicable.push("none".to_owned());
    }
    let verdict = task.goal.iter().map(|&goal| {
        let truth = model.extension(&task.formulas, goal);
        match model.designated.iter().filter(|&&world| truth.contains(world)).count() {
            count if count == model.designated.len() => "reached".to_owned(),
            0 => "not reached".to_owned(),
            count => {
                let all = model.designated.len();
                format!("not reached: it holds in {count} of the {all} designated worlds")
            }
        }
    });
    document(vec![
        ("Worlds (● is designated)".to_owned(), worlds(task)),
        ("Actions that apply".to_owned(), applicable),
        ("Goal".to_owned(), verdict.collect()),
    ])
}
