//! Leaves out of a task what can never happen, since `check` would warn of the rules for it.

use std::collections::BTreeSet;

use crate::del::formula::{Atom, FALSE, Formula, Formulas, Memo, Node, TRUE};
use crate::del::relation::Relation;
use crate::del::task::{Action, Owner, Task};

impl Task {
    pub(super) fn may_apply(&self, action: &Action) -> bool {
        let events = &self.event_models[action.model].events;
        action.condition != FALSE && action.designated.iter().any(|&at| events[at].pre != FALSE)
    }

    /// The events that `random` might pick after an action. An agent's action leaves the others to
    /// the actions that designate them.
    pub(super) fn outcomes(&self, action: &Action) -> Vec<usize> {
        let events = &self.event_models[action.model].events;
        let mut outcomes = match action.owner {
            Owner::Planner => (0..events.len()).collect(),
            _ => action.designated.clone(),
        };
        outcomes.retain(|&at| events[at].pre != FALSE);
        outcomes
    }
}

/// A formula with all atoms but the possible ones false.
fn within(
    possible: &BTreeSet<Atom>,
    formulas: &mut Formulas,
    memo: &mut Memo<Formula>,
    formula: Formula,
) -> Formula {
    formulas.rewrite(formula, memo, &|_, node| match node {
        Node::Atom(atom) if !possible.contains(atom) => Some(FALSE),
        _ => None,
    })
}

/// The atoms of the initial worlds, and those that some event might set given the ones so far.
fn possible_atoms(task: &mut Task) -> BTreeSet<Atom> {
    let mut possible: BTreeSet<_> =
        task.initial.worlds.iter().flat_map(|it| it.atoms.clone()).collect();
    let outcomes: Vec<Vec<usize>> = task.actions.iter().map(|it| task.outcomes(it)).collect();
    loop {
        let (mut memo, mut found) = (Memo::default(), BTreeSet::new());
        let mut may_hold = |it| within(&possible, &mut task.formulas, &mut memo, it) != FALSE;
        for (action, outcomes) in task.actions.iter().zip(&outcomes) {
            let events = &task.event_models[action.model].events;
            if !may_hold(action.condition)
                || !action.designated.iter().any(|&at| may_hold(events[at].pre))
            {
                continue;
            }
            for event in outcomes.iter().map(|&at| &events[at]) {
                let unseen = event.effects.iter().filter(|(atom, _)| !possible.contains(atom));
                found.extend(
                    unseen.filter(|it| may_hold(event.pre) && may_hold(*it.1)).map(|it| *it.0),
                );
            }
        }
        if found.is_empty() {
            return possible;
        }
        possible.append(&mut found);
    }
}

pub fn drop_impossible(task: &mut Task) {
    let possible = possible_atoms(task);
    let Task { formulas, event_models, actions, goal, labels, .. } = task;
    let mut memo = Memo::default();
    let mut simplify =
        |formula: &mut Formula| *formula = within(&possible, formulas, &mut memo, *formula);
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
    for action in actions {
        action.unless.iter_mut().chain([&mut action.condition]).for_each(&mut simplify);
        action.unless.retain(|&formula| formula != FALSE);
        if action.unless.contains(&TRUE) {
            action.condition = FALSE;
        }
    }
    goal.iter_mut().for_each(&mut simplify);
    for (mut formula, name) in labels.clone().into_iter().collect::<BTreeSet<_>>() {
        simplify(&mut formula);
        labels.entry(formula).or_insert(name);
    }
}

/// Where only one world is ever designated, what does not hold in all of them is false.
pub fn merge_conditions(Task { actions, formulas, .. }: &mut Task) {
    for action in actions.iter_mut().filter(|action| !action.unless.is_empty()) {
        let denials: Vec<_> = action.unless.drain(..).map(|it| formulas.not(it)).collect();
        let merged = formulas.and(denials.into_iter().chain([action.condition]));
        action.condition = if formulas.may_hold(merged) { merged } else { FALSE };
    }
}
