//! From DEL to GDL-III.

mod admit;
mod bodies;
mod game;
mod names;
mod play;
mod prune;

#[cfg(test)]
pub use names::Names;

use super::relation::Relation;
use super::task::{Task, TaskLimits};
use crate::error::Result;
use crate::syntax;

/// The text of the game that mirrors a task.
pub fn compile(task: Task, limits: TaskLimits) -> Result<String> {
    let mut task = prepare(task, limits)?;
    let is_unsure = task.has_planner() && admit::planner_is_unsure(&mut task);
    if is_unsure {
        admit::check_common_knowledge(&task)?;
    } else if task.actions.iter().any(|action| !action.unless.is_empty()) {
        prune::merge_conditions(&mut task);
        prune::drop_impossible(&mut task);
    }
    if !task.has_planner() {
        admit::check_libraries(&task)?;
    }
    let text = game::write(&task, is_unsure);
    // Formatting only breaks long lines here, so a text too large for it is as good.
    Ok(syntax::format(&text, None).unwrap_or(text))
}

/// An equivalent task without edges, and without mention of atoms that nothing makes true.
pub(super) fn prepare(mut task: Task, limits: TaskLimits) -> Result<Task> {
    for index in 0..task.event_models.len() {
        if task.event_models[index].relations.iter().any(|it| matches!(it, Relation::Edges(_))) {
            task.split_events(index, limits)?;
        }
    }
    prune::drop_impossible(&mut task);
    Ok(task)
}
