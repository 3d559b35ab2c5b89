//! Indistinguishability: partitions, and relations between events that carry edge conditions.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::formula::{DelFormula, FALSE};

/// An equivalence relation: each item's class, named by the first item in it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DelPartition(Vec<usize>);

/// Why a relation is not an equivalence.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RelationFlaw {
    Irreflexive(usize),
    Asymmetric(usize, usize),
    Intransitive(usize, usize, usize),
}

impl RelationFlaw {
    pub fn describe(self, name: impl Fn(usize) -> String) -> String {
        match self {
            RelationFlaw::Irreflexive(item) => format!("`{}` is not related to itself", name(item)),
            RelationFlaw::Asymmetric(from, to) => {
                format!("`{}` is related to `{}`, but not the other way", name(from), name(to))
            }
            RelationFlaw::Intransitive(from, via, to) => {
                let (from, via, to) = (name(from), name(via), name(to));
                format!(
                    "`{from}` is related to `{via}` and that to `{to}`, but `{from}` not to `{to}`"
                )
            }
        }
    }
}

impl DelPartition {
    /// Items with equal keys are alike.
    pub fn by_key<K: Hash + Eq>(keys: impl IntoIterator<Item = K>) -> DelPartition {
        let mut first = FxHashMap::default();
        let keys = keys.into_iter().enumerate();
        DelPartition(keys.map(|(item, key)| *first.entry(key).or_insert(item)).collect())
    }

    /// From the items that each item is related to.
    pub fn of_relation(related: &[BTreeSet<usize>]) -> Result<DelPartition, RelationFlaw> {
        if let Some(item) = (0..related.len()).find(|item| !related[*item].contains(item)) {
            return Err(RelationFlaw::Irreflexive(item));
        }
        let partition = DelPartition::by_key(related);
        for (from, targets) in related.iter().enumerate() {
            let Some(&to) = targets.iter().find(|&&to| !partition.alike(from, to)) else {
                continue;
            };
            return Err(match related[to].symmetric_difference(targets).next() {
                _ if !related[to].contains(&from) => RelationFlaw::Asymmetric(from, to),
                Some(&odd) if targets.contains(&odd) => RelationFlaw::Intransitive(to, from, odd),
                Some(&odd) => RelationFlaw::Intransitive(from, to, odd),
                None => unreachable!("items in different classes are related to different items"),
            });
        }
        Ok(partition)
    }

    pub fn class(&self, item: usize) -> usize {
        self.0[item]
    }

    pub fn alike(&self, left: usize, right: usize) -> bool {
        self.0[left] == self.0[right]
    }

    /// In the order of their first members.
    pub fn classes(&self) -> Vec<Vec<usize>> {
        let mut classes = vec![Vec::new(); self.0.len()];
        for (item, &class) in self.0.iter().enumerate() {
            classes[class].push(item);
        }
        classes.retain(|class| !class.is_empty());
        classes
    }
}

/// Two events look alike only if the first formula before one has the value of the second before the other.
pub type EdgeCondition = (DelFormula, DelFormula);

/// The tokens that an agent gets from one event, each if its formula held before.
pub type Observations = BTreeMap<String, DelFormula>;

/// Which events one agent cannot tell apart.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Relation {
    /// Events of one class, if they give the same tokens. This is short for one edge per pair with
    /// one condition per token, and always yields an equivalence.
    Classes { classes: DelPartition, observations: Vec<Observations> },
    /// The paper's partial function from pairs of events to edge conditions.
    Edges(BTreeMap<(usize, usize), Vec<EdgeCondition>>),
}

impl Relation {
    pub fn plain(classes: DelPartition) -> Relation {
        Relation::Classes { observations: vec![Observations::new(); classes.0.len()], classes }
    }

    /// `None` if the two events can always be told apart.
    pub fn conditions(&self, from: usize, to: usize) -> Option<Vec<EdgeCondition>> {
        match self {
            Relation::Edges(edges) => edges.get(&(from, to)).cloned(),
            Relation::Classes { classes, observations } => classes.alike(from, to).then(|| {
                let (left, right) = (&observations[from], &observations[to]);
                let tokens: BTreeSet<&String> = left.keys().chain(right.keys()).collect();
                let when = |side: &Observations, token| side.get(token).copied().unwrap_or(FALSE);
                tokens.into_iter().map(|token| (when(left, token), when(right, token))).collect()
            }),
        }
    }

    /// The formulas on which it depends what an event looks like.
    pub fn formulas(&self, event: usize) -> Vec<DelFormula> {
        match self {
            Relation::Classes { observations, .. } => {
                observations[event].values().copied().collect()
            }
            Relation::Edges(edges) => {
                let mut formulas = Vec::new();
                for (&(from, to), conditions) in edges {
                    formulas.extend(conditions.iter().filter(|_| from == event).map(|it| it.0));
                    formulas.extend(conditions.iter().filter(|_| to == event).map(|it| it.1));
                }
                formulas
            }
        }
    }

    /// The relation between occurrences of events. Each is given as the class of the world it
    /// occurs in and the event; `holds` evaluates one of [`Relation::formulas`] at an occurrence.
    pub fn between(
        &self,
        occurrences: &[(usize, usize)],
        holds: impl Fn(usize, DelFormula) -> bool,
    ) -> Result<DelPartition, RelationFlaw> {
        match self {
            Relation::Classes { classes, observations } => {
                let view = |(at, &(before, event)): (usize, &(usize, usize))| {
                    let tokens = observations[event].iter().filter(|(_, when)| holds(at, **when));
                    let tokens: Vec<&String> = tokens.map(|(token, _)| token).collect();
                    (before, classes.class(event), tokens)
                };
                Ok(DelPartition::by_key(occurrences.iter().enumerate().map(view)))
            }
            Relation::Edges(edges) => {
                let mut related = vec![BTreeSet::new(); occurrences.len()];
                for class in DelPartition::by_key(occurrences.iter().map(|it| it.0)).classes() {
                    for &from in &class {
                        let alike = |&&to: &&usize| {
                            let met = |it: &EdgeCondition| holds(from, it.0) == holds(to, it.1);
                            let edge = edges.get(&(occurrences[from].1, occurrences[to].1));
                            edge.is_some_and(|conditions| conditions.iter().all(met))
                        };
                        related[from] = class.iter().filter(alike).copied().collect();
                    }
                }
                DelPartition::of_relation(&related)
            }
        }
    }
}
