//! Draws a task's event models for Graphviz.

use std::collections::BTreeMap;

use super::FormulaPrinter;
use crate::del::formula::TRUE;
use crate::del::relation::{EdgeCondition, Relation};
use crate::del::task::{EventModel, Task};
use crate::wording::{Align, dot_label};

/// The events of a larger class are joined to one hub instead of to each other.
const LARGEST_CLIQUE: usize = 16;

pub fn dot(task: &Task) -> String {
    let notation = FormulaPrinter::new(task, &task.roots());
    let mut lines = vec!["graph events {".to_owned(), "  node [shape=box];".to_owned()];
    let definitions = notation.definitions();
    if !definitions.is_empty() {
        lines.push(format!("  definitions [shape=note, label={}];", label(&definitions)));
    }
    for (number, model) in task.event_models.iter().enumerate() {
        lines.push(format!("  subgraph cluster_{number} {{"));
        lines.push(format!("    label={};", label(std::slice::from_ref(&model.name))));
        let mut borders = vec![1; model.events.len()];
        for action in task.actions.iter().filter(|action| action.model == number) {
            action.designated.iter().for_each(|&event| borders[event] = 2);
        }
        for (at, event) in model.events.iter().enumerate() {
            let text = label(&[vec![event.name.clone()], notation.event(model, at)].concat());
            lines.push(format!("    e{number}_{at} [label={text}, peripheries={}];", borders[at]));
        }
        lines.extend(edges(task, &notation, model, number).iter().map(|it| format!("    {it};")));
        lines.push("  }".to_owned());
    }
    lines.join("\n") + "\n}\n"
}

fn label(lines: &[String]) -> String {
    dot_label(lines, Align::Left)
}

/// As in the paper, loops without conditions are left out.
fn edges(task: &Task, notation: &FormulaPrinter, model: &EventModel, number: usize) -> Vec<String> {
    let mut statements = Vec::new();
    let mut labels: BTreeMap<(usize, usize), Vec<String>> = BTreeMap::new();
    for (index, (agent, relation)) in task.agents.iter().zip(&model.relations).enumerate() {
        let mut pairs = Vec::new();
        match relation {
            Relation::Edges(edges) => pairs.extend(edges.keys().copied()),
            Relation::Classes { classes, .. } => {
                for class in classes.classes() {
                    if class.len() <= LARGEST_CLIQUE {
                        for (at, &from) in class.iter().enumerate() {
                            pairs.extend(class[at..].iter().map(|&to| (from, to)));
                        }
                        continue;
                    }
                    let hub = format!("class{number}_{index}_{}", class[0]);
                    let text = label(&[format!("alike to {agent}, but for what it sees")]);
                    statements.push(format!("{hub} [shape=ellipse, label={text}]"));
                    statements.extend(class.iter().map(|at| format!("{hub} -- e{number}_{at}")));
                }
            }
        }
        for (from, to) in pairs {
            let mut conditions = relation.conditions(from, to).unwrap_or_default();
            let is_constant = |it: &EdgeCondition| it.0.value().is_some() && it.1.value().is_some();
            if conditions.iter().any(|it| is_constant(it) && (it.0 == TRUE) != (it.1 == TRUE)) {
                continue;
            }
            conditions.retain(|it| !is_constant(it));
            let text = match conditions.is_empty() {
                true if from == to => continue,
                true => agent.clone(),
                false => format!("{agent}: {}", notation.conditions(&conditions)),
            };
            let mirrored = conditions.iter().map(|it| (it.1, it.0)).collect::<Vec<_>>();
            let back = relation.conditions(to, from).map(|mut back| {
                back.retain(|it| !is_constant(it));
                back
            });
            if from <= to || back != Some(mirrored) {
                labels.entry((from, to)).or_default().push(text);
            }
        }
    }
    for ((from, to), lines) in labels {
        statements.push(format!("e{number}_{from} -- e{number}_{to} [label={}]", label(&lines)));
    }
    statements
}
