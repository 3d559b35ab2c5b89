//! Compares the opaque sets of worlds at one position with the naive evaluator's histories.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigUint;
use num_rational::BigRational;

use super::comparison::{NaiveComparison, below};
use super::naive::{At, NaiveLayer};
use crate::game::{Observer, Position, Role, World, Worlds};
use crate::syntax::{Expr, Keyword};

impl NaiveComparison {
    /// `before` is the layer of the step before, if there was one.
    pub fn subsets(&self, position: &Position, at: At, before: Option<&NaiveLayer>) {
        let observers = self.naive.knowers.iter().map(|&role| Observer::Role(role));
        for observer in observers.chain([Observer::Common]) {
            let members = possible(at, observer);
            let worlds = position.possible(observer, &self.control).unwrap();
            self.members(&worlds, at.layer, members);
            for formula in self.formulas.iter().rev().take(3) {
                self.instances(&worlds, formula, at.layer, members);
            }
            if let Some(before) = before {
                self.step(position, observer, at, before);
            }
        }
        self.stand_ins(position, at);
        self.chain(position, &self.formulas[0], at);
        self.neighbourhood(position, at, before);
    }

    /// Each role's stand-in is the least history of its class that has ended only if this one has.
    fn stand_ins(&self, position: &Position, at: At) {
        let (game, terminal) = (position.game(), Keyword::Terminal.apply(Vec::new()));
        for &role in &self.naive.knowers {
            let class = possible(at, Observer::Role(role)).iter();
            let class = class.filter(|&&it| {
                self.naive.holds(&terminal, at.layer.at(it)) == position.is_terminal()
            });
            let least =
                class.map(|&it| self.moves(&at.layer.histories[it])).min_by(|left, right| {
                    let pairs = left.iter().flatten().zip(right.iter().flatten());
                    pairs.fold(Ordering::Equal, |order, (&left, &right)| {
                        order.then(game.compare(left, right))
                    })
                });
            assert_eq!(Some(position.stand_in(role, &self.control).unwrap().history()), least);
        }
    }

    /// The index of a world's history, whose state is checked on the way.
    fn history_of(&self, world: &World, layer: &NaiveLayer) -> usize {
        let index = self.index(layer, &world.history);
        self.same_state(&world.state, &layer.histories[index]);
        index
    }

    fn members(&self, worlds: &Worlds, layer: &NaiveLayer, expected: &[usize]) {
        assert_eq!(worlds.histories(), expected.len().into());
        let listed = below(&worlds.size().count).map(|it| worlds.get(&it, &self.control).unwrap());
        let listed: Vec<World> = listed.collect();
        assert_eq!(listed.iter().map(|it| &it.histories).sum::<BigUint>(), expected.len().into());
        let nearest = worlds.nearest(&self.control).unwrap();
        assert_eq!(nearest.is_none(), expected.is_empty());
        let distinct: BTreeSet<_> = listed.iter().map(|it| self.history_of(it, layer)).collect();
        assert_eq!(distinct.len(), listed.len());
        for index in distinct.into_iter().chain(nearest.map(|it| self.history_of(&it, layer))) {
            assert!(expected.contains(&index), "{index} is not among {expected:?}");
        }
    }

    fn instances(&self, worlds: &Worlds, formula: &Expr, layer: &NaiveLayer, members: &[usize]) {
        let mut holders: BTreeMap<String, Vec<usize>> = BTreeMap::new();
        for &member in members {
            for instance in self.naive.instances(formula, layer.at(member)) {
                holders.entry(instance).or_default().push(member);
            }
        }
        fn by_text<T>(found: Vec<(Expr, T)>) -> BTreeMap<String, T> {
            found.into_iter().map(|(instance, value)| (instance.to_string(), value)).collect()
        }
        let counts = holders.iter().map(|(text, holders)| (text.clone(), holders.len().into()));
        assert_eq!(by_text(worlds.counts(formula, &self.control).unwrap()), counts.collect());
        let weight = |of: &[usize]| -> BigRational {
            of.iter().map(|&it| layer.histories[it].probability.clone()).sum()
        };
        let odds = holders.iter().map(|(text, of)| (text.clone(), weight(of) / weight(members)));
        assert_eq!(by_text(worlds.odds(formula, &self.control).unwrap()), odds.collect());
        let survey = worlds.survey(formula, &self.control).unwrap();
        let found = survey.certain.into_iter().map(|it| (it, true));
        let found = found.chain(survey.open.into_iter().map(|it| (it, false))).collect();
        let certain = holders.iter().map(|(text, of)| (text.clone(), of.len() == members.len()));
        assert_eq!(by_text(found), certain.collect());

        let (holding, failing): (Vec<_>, Vec<_>) =
            members.iter().partition(|&&it| self.naive.holds(formula, layer.at(it)));
        for (part, expected) in
            worlds.split(formula, &self.control).unwrap().iter().zip([holding, failing])
        {
            self.members(part, layer, &expected);
        }
    }

    fn step(&self, position: &Position, observer: Observer, at: At, before: &NaiveLayer) {
        let parent = |index: usize| {
            let moves = self.moves(&at.layer.histories[index]);
            self.index(before, &moves[..moves.len() - 1])
        };
        let members = possible(at, observer);
        let sources: BTreeSet<usize> = members.iter().map(|&it| parent(it)).collect();
        let mut dropped = possible(before.at(parent(at.history)), observer).to_vec();
        dropped.retain(|it| !sources.contains(it));
        self.members(&position.dropped(observer, &self.control).unwrap(), before, &dropped);

        let Observer::Role(role) = observer else { return };
        let own_move = |index: usize| &at.layer.histories[index].moves.last().unwrap()[role];
        let is_noticed = |&index: &usize| {
            sources.contains(&parent(index))
                && own_move(index) == own_move(at.history)
                && !members.contains(&index)
        };
        let expected: Vec<usize> = (0..at.layer.histories.len()).filter(is_noticed).collect();
        let noticed = position.noticed(role, 5, &self.control).unwrap();
        assert_eq!(noticed.is_empty(), expected.is_empty());
        assert!(noticed.iter().all(|it| expected.contains(&self.index(at.layer, it))));
    }

    /// How many links each history is from this one.
    fn distances(&self, at: At) -> BTreeMap<usize, usize> {
        let mut distances = BTreeMap::from([(at.history, 0)]);
        for distance in 1..at.layer.histories.len() {
            for one in distances.keys().copied().collect::<Vec<_>>() {
                for &other in self.naive.knowers.iter().flat_map(|&it| &at.layer.alike[it][one]) {
                    distances.entry(other).or_insert(distance);
                }
            }
        }
        distances
    }

    fn chain(&self, position: &Position, formula: &Expr, at: At) {
        let fails = |index: usize| !self.naive.holds(formula, at.layer.at(index));
        let shortest = self.distances(at).into_iter().filter(|it| fails(it.0)).map(|it| it.1).min();
        let chain = position.chain_of_doubts(formula, &self.control).unwrap();
        assert_eq!(chain.len(), shortest.unwrap_or(0));
        let end = chain.iter().fold(at.history, |from, (role, world)| {
            let to = self.history_of(world, at.layer);
            assert!(at.layer.alike[*role][from].contains(&to));
            to
        });
        assert_eq!(fails(end), shortest.is_some());
    }

    fn neighbourhood(&self, position: &Position, at: At, before: Option<&NaiveLayer>) {
        let found = position.neighbourhood(12, &self.control).unwrap();
        let (gone, shown): (Vec<_>, Vec<_>) = found.neighbours.iter().partition(|it| it.dropped);
        let indices: Vec<_> = shown.iter().map(|it| self.history_of(&it.world, at.layer)).collect();
        assert_eq!(BigUint::from(shown.len()), found.worlds.count.clone().min(12u8.into()));
        assert_eq!(BigUint::from(gone.len()), found.dropped.count.min((12 - shown.len()).into()));
        gone.iter().for_each(|it| _ = self.history_of(&it.world, before.unwrap()));
        let distances = self.distances(at);
        assert!(shown.iter().zip(&indices).all(|(it, index)| it.distance == distances[index]));
        assert!(shown.is_sorted_by_key(|it| it.distance));
        let are_linked = |role: Role, pair: [usize; 2]| {
            let classes = found.classes.iter().filter(|it| it.role == role && !it.dropped);
            classes.into_iter().any(|class| pair.iter().all(|it| class.members.contains(it)))
        };
        for &role in &self.naive.knowers {
            for (one, other) in (0..shown.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let expected = at.layer.alike[role][indices[one]].contains(&indices[other]);
                assert_eq!(are_linked(role, [one, other]), expected);
            }
        }
    }
}

fn possible(at: At<'_>, observer: Observer) -> &[usize] {
    match observer {
        Observer::Role(role) => &at.layer.alike[role][at.history],
        Observer::Common => &at.layer.linked[at.history],
    }
}
