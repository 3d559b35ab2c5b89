//! Decides whether a game can mirror a task exactly, and says why not.

use std::collections::BTreeSet;

use crate::del::formula::{DelFormula, FALSE, FormulaNode};
use crate::del::relation::{DelPartition, Relation};
use crate::del::task::{ActionModel, Owner, Task};
use crate::error::{Error, Result};

/// The classes of a relation whose edges have been compiled away.
pub fn classes(relation: &Relation) -> &DelPartition {
    match relation {
        Relation::Classes { classes, .. } => classes,
        Relation::Edges(_) => unreachable!("edges are compiled away before anything else"),
    }
}

/// In a game an agent can only imagine what some role can do, and always recalls its own move.
/// The libraries must agree with that.
pub fn check_libraries(task: &Task) -> Result<()> {
    for (index, model) in task.event_models.iter().enumerate() {
        let actions: Vec<&ActionModel> =
            task.actions.iter().filter(|it| it.model == index).collect();
        let mut owners = vec![BTreeSet::new(); model.events.len()];
        for action in &actions {
            action.designated.iter().for_each(|&event| _ = owners[event].insert(action.owner));
        }
        for (agent, relation) in model.relations.iter().enumerate() {
            let (partition, own) = (classes(relation), Owner::Agent(agent));
            let members = partition.classes();
            for action in &actions {
                let is_mirrored = |event: &&usize| match action.owner == own {
                    _ if model.events[**event].pre == FALSE => true,
                    true => action.designated.binary_search(event).is_ok(),
                    false => owners[**event].iter().any(|&owner| owner != own),
                };
                let mut checked = BTreeSet::new();
                for &event in
                    action.designated.iter().filter(|&&it| checked.insert(partition.class(it)))
                {
                    let class = members.partition_point(|class| class[0] < partition.class(event));
                    let Some(&other) = members[class].iter().find(|it| !is_mirrored(it)) else {
                        continue;
                    };
                    let reason = match owners[other].is_empty() {
                        _ if action.owner == own => {
                            "this action does not designate. An action must be local to its owner, \
                             who always recalls its own move"
                        }
                        true => "no action designates. Agents can only imagine what someone can do",
                        false => {
                            "only its own actions designate. An agent always knows whether it \
                             has moved"
                        }
                    };
                    let [event, other] = [event, other].map(|at| &model.events[at].name);
                    return Err(Error::Invalid(format!(
                        "action `{}`: `{}` cannot tell `{event}` from `{other}`, which {reason}",
                        action.name, task.agents[agent]
                    )));
                }
            }
        }
    }
    Ok(())
}

/// Whether several worlds can be designated at once, so that the planner needs knowledge.
pub fn planner_is_unsure(task: &mut Task) -> bool {
    let Task { initial, actions, event_models, formulas, .. } = task;
    let mut may_fork = |action: &ActionModel| {
        let events = &event_models[action.model].events;
        let mut earlier = Vec::new();
        action.designated.iter().any(|&event| {
            let any_earlier = formulas.or(earlier.iter().copied());
            let both = formulas.and([any_earlier, events[event].pre]);
            earlier.push(events[event].pre);
            formulas.may_hold(both)
        })
    };
    initial.designated.len() > 1 || actions.iter().any(&mut may_fork)
}

/// An unsure planner joins the designated worlds, and common knowledge in a game includes the
/// planner. That must not show.
pub fn check_common_knowledge(task: &Task) -> Result<()> {
    if (0..task.agents.len()).any(|agent| confuses_designated(task, agent)) {
        return Ok(());
    }
    let formulas = &task.formulas;
    let has_common = |roots: Vec<DelFormula>| {
        formulas.closure(roots).into_iter().any(|it| matches!(formulas[it], FormulaNode::Common(_)))
    };
    // What is common knowledge in each designated world holds in all their components, joined or
    // not. But an event that is not designated can bring other components into the join.
    let is_full =
        |it: &ActionModel| it.designated.len() == task.event_models[it.model].events.len();
    let joins_no_more = task.actions.iter().all(is_full);
    let of_all_designated = |formula: DelFormula| {
        let inside = |it| match formulas[it] {
            FormulaNode::Common(inner) if joins_no_more => inner,
            _ => it,
        };
        formulas.conjuncts(formula).into_iter().map(inside).collect::<Vec<_>>()
    };
    let culprit = task.actions.iter().find(|action| {
        has_common(task.event_models[action.model].formulas())
            || has_common(of_all_designated(action.condition))
            || action.unless.iter().any(|&it| has_common(of_all_designated(it)))
    });
    let place = match (culprit, task.goal) {
        (Some(action), _) => format!("action `{}`", action.name),
        (None, Some(goal)) if has_common(of_all_designated(goal)) => "goal".to_owned(),
        _ => return Ok(()),
    };
    Err(Error::Invalid(format!(
        "{place}: common knowledge among the agents is that of a subgroup here, which GDL-III \
         cannot express. Several worlds can be designated that every agent may tell apart, so the \
         game needs a planner role that cannot, and common knowledge would include it"
    )))
}

fn confuses_designated(task: &Task, agent: usize) -> bool {
    let is_one_class = |partition: &DelPartition, items: &[usize]| {
        items.iter().all(|&item| partition.alike(item, items[0]))
    };
    is_one_class(&task.initial.relations[agent], &task.initial.designated)
        && task.actions.iter().all(|action| {
            let model = &task.event_models[action.model];
            let relation = &model.relations[agent];
            is_one_class(classes(relation), &action.designated)
                && (0..model.events.len()).all(|event| relation.formulas(event).is_empty())
        })
}
