//! The variables and their order, which decides how large the diagrams are.
//!
//! Variables stand in *groups*. A new group goes to the end, so independent choices come in the order of
//! their steps. Every draw of one item from a stock joins that item's group, so that "drawn at most
//! once" relates neighbours only. For the same reason, when a game goes round a long table again, each
//! choice joins the group of the earlier one about the same *subject*. Putting variables between others renumbers every node, so a group
//! takes some spare ones whenever it grows.

use oxidd::bcdd::{BCDDFunction, BCDDManagerRef};
use oxidd::{BooleanFunction, Function, Manager, ManagerRef};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::bdd::{Bdd, BddLiteral, Variable, compute, with_room};
use super::sweep::{Sweep, VariableFate};
use crate::control::has_memory;
use crate::error::{Error, Limit, Result};
use crate::game::{Role, Term};

const SPARES_PER_ITEM: usize = 8;
/// A choice joins an earlier one only across this many others, and a group takes only so many. Otherwise
/// the order of the steps is the better guess.
const FAR: usize = 8;
const CHOICES_PER_GROUP: usize = 4;
/// A node with its share of the tables that find it.
const BYTES_PER_NODE: usize = 32;
const MOST_CACHED_OPERATIONS: usize = 1 << 20;
/// What the library reserves for a thread that we never use, unless the variable says otherwise.
const LIBRARY_STACK: (&str, usize) = ("OXIDD_STACK_SIZE", 1 << 30);

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum VariableGroup {
    /// That of a role's choice at a step, and of the later ones that join it.
    Choice(usize, Role),
    Item(Vec<Term>),
}

/// Tells the variables of a group apart. Plays that differ share those with one label.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum VariableLabel {
    Choice { step: usize, role: Role, field: usize, bit: usize },
    Observation { step: usize, number: usize },
}

pub struct Space {
    manager: BCDDManagerRef,
    truth: BCDDFunction,
    order: Mutex<Order>,
    pub max_nodes: usize,
    /// Whether each variable is followed by a twin, for relations between histories.
    has_twins: bool,
}

#[derive(Default)]
struct Order {
    places: FxHashMap<VariableGroup, usize>,
    groups: Vec<GroupSlots>,
    labelled: FxHashMap<(usize, VariableLabel), Variable>,
    choices: FxHashMap<(usize, Role), usize>,
    /// The group of the latest choice about each subject.
    subjects: FxHashMap<Term, usize>,
    /// By variable.
    group_of: Vec<usize>,
}

struct GroupSlots {
    group: VariableGroup,
    variables: Vec<Variable>,
    used: usize,
    /// How many choices it has, and how many were placed anywhere before the latest.
    choices: usize,
    latest: usize,
}

impl Space {
    pub fn new(max_nodes: usize, has_twins: bool) -> Result<Space> {
        let stack = std::env::var(LIBRARY_STACK.0).ok().and_then(|it| it.parse().ok());
        let bytes = max_nodes.saturating_mul(BYTES_PER_NODE);
        if !has_memory(bytes.saturating_add(stack.unwrap_or(LIBRARY_STACK.1))) {
            let cause =
                format!("there is no memory for {max_nodes} nodes; lower {}", Limit::Nodes.flag());
            return Err(Error::NoResources(cause));
        }
        let cached = (max_nodes / 4).clamp(1024, MOST_CACHED_OPERATIONS);
        let manager = oxidd::bcdd::new_manager(max_nodes, cached, 1);
        let truth = manager.with_manager_shared(BCDDFunction::t);
        Ok(Space { manager, truth, order: Mutex::default(), max_nodes, has_twins })
    }

    fn width(&self) -> usize {
        1 + usize::from(self.has_twins)
    }

    /// In the library's form, in which a constant has a manager too.
    pub fn function(&self, set: &Bdd) -> BCDDFunction {
        match set {
            Bdd::Node(function) => function.clone(),
            Bdd::True => self.truth.clone(),
            Bdd::False => self.truth.not().expect("negation takes no node"),
        }
    }

    pub fn has_group(&self, group: &VariableGroup) -> bool {
        self.order.lock().places.contains_key(group)
    }

    /// The group for the binary variables of a choice. Its subjects come in order of importance.
    pub fn group_of_choice(&self, step: usize, role: Role, subjects: &[Term]) -> VariableGroup {
        let order = &mut *self.order.lock();
        if let Some(&place) = order.choices.get(&(step, role)) {
            return order.groups[place].group.clone();
        }
        let latest = order.choices.len();
        let mut earlier =
            subjects.iter().filter_map(|subject| order.subjects.get(subject).copied());
        let joined = earlier.find(|&place| {
            let slots = &order.groups[place];
            slots.latest + FAR <= latest && slots.choices < CHOICES_PER_GROUP
        });
        let place = joined.unwrap_or_else(|| order.place(&VariableGroup::Choice(step, role)));
        order.choices.insert((step, role), place);
        order.subjects.extend(subjects.iter().map(|&subject| (subject, place)));
        let slots = &mut order.groups[place];
        (slots.choices, slots.latest) = (slots.choices + 1, latest);
        slots.group.clone()
    }

    /// The last group that has one of these variables.
    pub fn last_group(&self, variables: impl Iterator<Item = usize>) -> Option<VariableGroup> {
        let order = self.order.lock();
        variables.map(|it| order.group_of[it]).max().map(|place| order.groups[place].group.clone())
    }

    /// Finds or makes a variable for each label. New groups are made in the order given.
    pub fn variables(&self, wanted: &[(VariableGroup, VariableLabel)]) -> Vec<Variable> {
        let order = &mut *self.order.lock();
        let keys: Vec<_> =
            wanted.iter().map(|(group, label)| (order.place(group), *label)).collect();
        let mut needed = std::collections::BTreeMap::<usize, usize>::new();
        for (place, _) in keys.iter().filter(|key| !order.labelled.contains_key(key)) {
            *needed.entry(*place).or_default() += 1;
        }
        let first_new = order.group_of.len();
        for (place, count) in needed {
            let slots = &mut order.groups[place];
            let missing = (slots.used + count).saturating_sub(slots.variables.len());
            let least =
                if matches!(slots.group, VariableGroup::Item(_)) { SPARES_PER_ITEM } else { 0 };
            for _ in 0..if missing > 0 { missing.max(least).max(slots.used) } else { 0 } {
                slots.variables.push(order.group_of.len() as Variable);
                order.group_of.extend([place].repeat(self.width()));
            }
        }
        if order.group_of.len() > first_new {
            self.declare(order);
        }
        let take = |key: (usize, VariableLabel)| {
            *order.labelled.entry(key).or_insert_with(|| {
                let slots = &mut order.groups[key.0];
                slots.used += 1;
                slots.variables[slots.used - 1]
            })
        };
        keys.into_iter().map(take).collect()
    }

    /// Tells the library of the new variables, and where they stand.
    fn declare(&self, order: &Order) {
        let variables = order.groups.iter().flat_map(|it| &it.variables);
        let sequence: Vec<_> = variables.flat_map(|&it| (it..).take(self.width())).collect();
        self.manager.with_manager_exclusive(|manager| {
            manager.add_vars(sequence.len() as u32 - manager.num_vars());
            if !sequence.is_sorted_by_key(|&variable| manager.var_to_level(variable)) {
                oxidd_reorder::set_var_order_seq(manager, &sequence);
            }
        });
    }

    /// Into the order of the diagrams, which later variables never disturb.
    pub fn sort<T>(&self, items: &mut [T], variable: impl Fn(&T) -> Variable) {
        self.manager.with_manager_shared(|manager| {
            items.sort_by_cached_key(|item| manager.var_to_level(variable(item)));
        });
    }

    pub fn literal(&self, (variable, value): BddLiteral) -> Result<Bdd> {
        let make = || self.manager.with_manager_shared(|it| BCDDFunction::var(it, variable));
        Ok(compute(&self.truth, make)?.is(value))
    }

    /// The conjunction of some literals.
    pub fn cube(&self, literals: impl IntoIterator<Item = BddLiteral>) -> Result<Bdd> {
        let mut literals: Vec<_> = literals.into_iter().collect();
        self.sort(&mut literals, |(variable, _)| *variable);
        literals.into_iter().rev().try_fold(Bdd::True, |rest, it| self.literal(it)?.and(&rest))
    }

    /// The conjunction of a large diagram with another, without some variables.
    pub fn sweep(
        &self,
        large: &Bdd,
        other: &Bdd,
        removed: &[(Variable, VariableFate)],
    ) -> Result<Bdd> {
        let [left, right] = [large, other].map(|it| self.function(it));
        with_room(&left, || {
            left.with_manager_shared(|store, left| {
                Sweep::new(store, removed).conjoin([left, right.as_edge(store)], self.max_nodes)
            })
        })
    }

    /// Variables, in the form in which they are quantified.
    pub fn set_of(&self, variables: impl IntoIterator<Item = Variable>) -> Result<Bdd> {
        self.cube(variables.into_iter().map(|variable| (variable, true)))
    }

    pub fn exactly_one(&self, variables: &[Variable]) -> Result<Bdd> {
        let mut variables = variables.to_vec();
        self.sort(&mut variables, |variable| *variable);
        let (mut none, mut one) = (Bdd::True, Bdd::False);
        for &variable in variables.iter().rev() {
            let is_set = self.literal((variable, true))?;
            (none, one) = (none.without(&is_set)?, is_set.choose(&none, &one)?);
        }
        Ok(one)
    }
}

impl Order {
    fn place(&mut self, group: &VariableGroup) -> usize {
        *self.places.entry(group.clone()).or_insert_with(|| {
            self.groups.push(GroupSlots {
                group: group.clone(),
                variables: Vec::new(),
                used: 0,
                choices: 0,
                latest: 0,
            });
            self.groups.len() - 1
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sweep_gives_what_the_recursions_give() {
        let (space, mut rng) = (Space::new(1 << 16, false).unwrap(), fastrand::Rng::with_seed(1));
        let label = |number| VariableLabel::Observation { step: 0, number };
        // Two groups that take turns, so that variables and levels have different numbers.
        let wanted = (0..8).map(|it| (VariableGroup::Choice(it % 2, 0), label(it)));
        let variables: Vec<_> = wanted.flat_map(|it| space.variables(&[it])).collect();
        let literals = |rng: &mut fastrand::Rng| {
            let some = variables.iter().map(|&it| (it, rng.u8(..6)));
            Vec::from_iter(some.filter(|it| it.1 < 2).map(|(it, value)| (it, value == 1)))
        };
        for _ in 0..300 {
            let [one, other] = [6, 3].map(|most| {
                let cubes = (0..rng.usize(..most)).map(|_| space.cube(literals(&mut rng)).unwrap());
                Bdd::union(cubes.collect()).unwrap().is(rng.bool())
            });
            let (given, both) = (literals(&mut rng), one.and(&other).unwrap());
            let expected = both.given(&space.cube(given.clone()).unwrap()).unwrap();
            let hidden =
                variables.iter().filter(|&&it| rng.bool() && given.iter().all(|set| set.0 != it));
            let hidden = Vec::from_iter(hidden.copied());
            let expected = expected.and_exists(&Bdd::True, &space.set_of(hidden.clone()).unwrap());
            let removed = given.iter().map(|&(it, value)| (it, VariableFate::Given(value)));
            let removed = removed.chain(hidden.iter().map(|&it| (it, VariableFate::Quantified)));
            assert!(
                space.sweep(&one, &other, &Vec::from_iter(removed)).unwrap() == expected.unwrap()
            );
        }
    }

    #[test]
    fn more_nodes_than_memory_is_an_error_and_no_abort() {
        let refusal = super::Space::new(usize::MAX / 128, false).err().unwrap().to_string();
        assert!(refusal.contains("lower --max-nodes"), "{refusal}");
    }
}
