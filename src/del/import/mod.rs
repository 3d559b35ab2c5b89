//! From DEL to GDL-III.

mod admit;
mod bodies;
mod game;
mod names;
mod play;

#[cfg(test)]
pub use names::Names;

use std::collections::BTreeSet;

use super::formula::{FALSE, Formula, Memo, Node};
use super::relation::Relation;
use super::task::{Limits, Task};
use crate::error::Result;
use crate::syntax;

/// The text of the game that mirrors a task.
pub fn compile(task: Task, limits: Limits) -> Result<String> {
    let mut task = prepare(task, limits)?;
    let is_unsure = task.has_planner() && admit::planner_is_unsure(&mut task);
    if is_unsure {
        admit::check_common_knowledge(&task)?;
    }
    if !task.has_planner() {
        admit::check_libraries(&task)?;
    }
    let text = game::write(&task, is_unsure);
    // Formatting only breaks long lines here, so a text too large for it is as good.
    Ok(syntax::format(&text, None).unwrap_or(text))
}

/// An equivalent task without edges, and without mention of atoms that nothing makes true.
pub(super) fn prepare(mut task: Task, limits: Limits) -> Result<Task> {
    for index in 0..task.event_models.len() {
        if task.event_models[index].relations.iter().any(|it| matches!(it, Relation::Edges(_))) {
            task.split_events(index, limits)?;
        }
    }
    while drop_impossible(&mut task) {}
    Ok(task)
}

/// Whether it changed anything. `check` would warn of each rule that can never fire.
fn drop_impossible(task: &mut Task) -> bool {
    let mut possible: BTreeSet<_> =
        task.initial.worlds.iter().flat_map(|it| it.atoms.clone()).collect();
    for action in task.actions.iter().filter(|action| task.may_apply(action)) {
        for at in task.outcomes(action) {
            let effects = &task.event_models[action.model].events[at].effects;
            possible.extend(effects.iter().filter(|it| *it.1 != FALSE).map(|it| it.0));
        }
    }
    let Task { formulas, event_models, actions, goal, labels, .. } = task;
    let (mut memo, mut has_changed) = (Memo::default(), false);
    let mut simplify = |formula: &mut Formula| {
        let impossible = |_, node: &Node| match node {
            Node::Atom(atom) if !possible.contains(atom) => Some(FALSE),
            _ => None,
        };
        let simpler = formulas.rewrite(*formula, &mut memo, &impossible);
        has_changed |= std::mem::replace(formula, simpler) != simpler;
    };
    for model in event_models {
        for event in &mut model.events {
            simplify(&mut event.pre);
            event.effects.retain(|atom, _| possible.contains(atom));
            event.effects.values_mut().for_each(&mut simplify);
        }
        for relation in &mut model.relations {
            if let Relation::Classes { observations, .. } = relation {
                observations.iter_mut().flat_map(|it| it.values_mut()).for_each(&mut simplify);
            }
        }
    }
    actions.iter_mut().map(|action| &mut action.condition).chain(goal).for_each(&mut simplify);
    let renamed: BTreeSet<_> =
        labels.iter().filter_map(|(old, name)| Some((*memo.get(old)?, name.clone()))).collect();
    for (formula, name) in renamed {
        labels.entry(formula).or_insert(name);
    }
    has_changed
}
