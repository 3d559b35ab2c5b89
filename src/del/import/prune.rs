//! Leaves out of a task what can never happen, since `check` would warn of the rules for it.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::del::formula::{Atom, DelFormula, FALSE, FormulaNode, Formulas, Memo, TRUE};
use crate::del::relation::Relation;
use crate::del::task::{ActionModel, Owner, Task};

impl Task {
    pub(super) fn may_apply(&self, action: &ActionModel) -> bool {
        let events = &self.event_models[action.model].events;
        action.condition != FALSE && action.designated.iter().any(|&at| events[at].pre != FALSE)
    }

    /// The events that `random` might pick after an action. An agent's action leaves the others to
    /// the actions that designate them.
    pub(super) fn outcomes(&self, action: &ActionModel) -> Vec<usize> {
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
    memo: &mut Memo<DelFormula>,
    formula: DelFormula,
) -> DelFormula {
    formulas.rewrite(formula, memo, &|_, node| match node {
        FormulaNode::Atom(atom) if !possible.contains(atom) => Some(FALSE),
        _ => None,
    })
}

/// An atom that an event sets, after the formulas that must all be able to hold for that.
type Effect = ([DelFormula; 4], Atom);

fn effects(task: &mut Task) -> Vec<Effect> {
    let mut effects = Vec::new();
    for action in &task.actions {
        let events = &task.event_models[action.model].events;
        let applies = task.formulas.or(action.designated.iter().map(|&at| events[at].pre));
        for event in task.outcomes(action).into_iter().map(|at| &events[at]) {
            let effect = |(&atom, &when)| ([action.condition, applies, event.pre, when], atom);
            effects.extend(event.effects.iter().map(effect));
        }
    }
    effects
}

/// The atoms of the initial worlds, and those that some event might set given the ones so far.
/// An effect waits for a formula that cannot hold yet, and that for one of its atoms.
fn possible_atoms(task: &mut Task) -> BTreeSet<Atom> {
    let mut possible: BTreeSet<_> =
        task.initial.worlds.iter().flat_map(|it| it.atoms.clone()).collect();
    let (mut ready, formulas) = (effects(task), &mut task.formulas);
    let mut waiting: FxHashMap<DelFormula, Vec<Effect>> = FxHashMap::default();
    let mut readers: FxHashMap<Atom, Vec<DelFormula>> = FxHashMap::default();
    let (mut holding, mut watched) = (FxHashSet::default(), FxHashSet::default());
    while !ready.is_empty() {
        let (mut memo, mut found) = (Memo::default(), Vec::new());
        for (needs, atom) in ready.drain(..).filter(|(_, atom)| !possible.contains(atom)) {
            let lacking = needs.into_iter().find(|&it| {
                if !holding.contains(&it) && within(&possible, formulas, &mut memo, it) != FALSE {
                    holding.insert(it);
                }
                !holding.contains(&it)
            });
            let Some(lacking) = lacking else {
                found.push(atom);
                continue;
            };
            waiting.entry(lacking).or_default().push((needs, atom));
            if watched.insert(lacking) {
                for read in formulas.atoms_in(lacking) {
                    readers.entry(read).or_default().push(lacking);
                }
            }
        }
        for atom in found.into_iter().filter(|&atom| possible.insert(atom)) {
            let woken = readers.remove(&atom).into_iter().flatten();
            ready.extend(woken.filter_map(|it| waiting.remove(&it)).flatten());
        }
    }
    possible
}

pub fn drop_impossible(task: &mut Task) {
    let possible = possible_atoms(task);
    let Task { formulas, event_models, actions, goal, labels, .. } = task;
    let mut memo = Memo::default();
    let mut simplify =
        |formula: &mut DelFormula| *formula = within(&possible, formulas, &mut memo, *formula);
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
