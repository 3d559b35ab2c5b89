//! Compares positions and worlds with the naive evaluator, on generated games.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use num_bigint::BigUint;
use num_rational::BigRational;

use super::generate::{self, Features};
use super::naive::{At, Naive, NaiveHistory, NaiveLayer};
use super::{ShowOnFailure, seeds};
use crate::check::Analysis;
use crate::control::Control;
use crate::game::bookmarks::Cache;
use crate::game::model::Scope;
use crate::game::{Game, JointMove, Observer, Options, Position, Representation, Term, WorldList};
use crate::syntax::{Expr, Notation, Source, parse_formula};

const MOST_HISTORIES: usize = 60;

const OPEN_FORMULAS: [&str; 4] = [
    "(reach ?u ?v)",
    "(knows ?r (d2 ?s ?v))",
    "(and (not (knows a (true (on ?v)))) (true (on ?v)))",
    "(knows (or (odd ?v) (d3 ?v)))",
];

pub struct NaiveComparison {
    game: Game,
    pub naive: Naive,
    pub formulas: Vec<Expr>,
    pub control: Control,
}

fn texts(exprs: Vec<Expr>) -> BTreeSet<String> {
    exprs.iter().map(Expr::to_string).collect()
}

pub fn below(count: &BigUint) -> impl Iterator<Item = BigUint> + use<> {
    (0..u64::try_from(count).unwrap()).map(BigUint::from)
}

impl NaiveComparison {
    fn texts(&self, terms: &[Term]) -> BTreeSet<String> {
        let texts: BTreeSet<_> = terms.iter().map(|&term| self.game.prefix(term)).collect();
        assert_eq!(texts.len(), terms.len(), "repeats in {texts:?}");
        texts
    }

    pub fn same_state(&self, state: &[Term], history: &NaiveHistory) {
        assert_eq!(self.texts(state), texts(history.state()), "state after {:?}", history.moves);
    }

    pub fn moves(&self, history: &NaiveHistory) -> Vec<JointMove> {
        let joint =
            |moves: &Vec<Expr>| moves.iter().map(|it| self.game.term(it).unwrap()).collect();
        history.moves.iter().map(joint).collect()
    }

    pub fn index(&self, layer: &NaiveLayer, moves: &[JointMove]) -> usize {
        let exprs = |step: &JointMove| step.iter().map(|&term| self.game.expr(term)).collect();
        let moves: Vec<Vec<Expr>> = moves.iter().map(exprs).collect();
        let found = layer.histories.iter().position(|history| history.moves == moves);
        found.unwrap_or_else(|| panic!("{moves:?} is not a legal play sequence"))
    }

    fn position(&self, position: &Position, at: At) {
        let history = &at.layer.histories[at.history];
        let after = format!("after {:?}", history.moves);
        self.same_state(position.state(), history);
        assert_eq!(position.is_terminal(), history.is_terminal(), "terminal {after}");
        for (role, name) in self.naive.roles.iter().enumerate() {
            let of = format!("of {name} {after}");
            assert_eq!(self.texts(position.legal(role)), texts(history.legal(name)), "moves {of}");
            assert_eq!(self.texts(position.goals(role)), texts(history.goals(name)), "goals {of}");
            let percepts = history.views[role].last().map(|view| view.1.clone());
            assert_eq!(self.texts(position.sees(role)), percepts.unwrap_or_default(), "sees {of}");
        }
        let known = position.knowledge(&self.control).unwrap();
        let known = known.iter().map(|it| it.formula(&self.game)).collect();
        assert_eq!(texts(known), self.naive.knowledge(at), "K {after}");

        let mut probe = position.probe(&[], &self.control);
        for formula in &self.formulas {
            let found = probe.ask(formula).unwrap().instances(formula, &self.game);
            assert_eq!(texts(found), self.naive.instances(formula, at), "{formula} {after}");
        }
        for &role in &self.naive.knowers {
            let of = format!("of {} {after}", self.naive.roles[role]);
            self.histories(position, role, at, &of);
            for formula in &self.formulas[..2] {
                let found = position.probability(role, formula, &self.control).unwrap();
                assert_eq!(found, self.naive.probability(role, formula, at), "P{formula} {of}");
            }
        }
    }

    fn histories(&self, position: &Position, role: usize, at: At, of: &str) {
        let list = position.histories(role, &self.control).unwrap();
        assert_eq!(list.get(list.actual()).moves, position.history(), "actual history {of}");
        let mut listed = Vec::new();
        let weight = |other: usize| &at.layer.histories[other].probability;
        let whole: BigRational =
            at.layer.alike[role][at.history].iter().map(|&it| weight(it)).sum();
        for index in below(list.count()) {
            let entry = list.get(&index);
            let other = self.index(at.layer, &entry.moves);
            self.same_state(&entry.state, &at.layer.histories[other]);
            let probability = list.probability(&index, &self.control).unwrap();
            assert_eq!(probability, weight(other) / &whole, "a history's probability {of}");
            listed.push(other);
        }
        listed.sort_unstable();
        assert_eq!(listed, at.layer.alike[role][at.history], "histories {of}");
    }

    /// Checks that the worlds divide up just the `expected` histories; gives the world of each.
    fn worlds(
        &self,
        worlds: &WorldList,
        layer: &NaiveLayer,
        expected: &[usize],
    ) -> BTreeMap<usize, usize> {
        let mut world_of = BTreeMap::new();
        for world in 0..worlds.len() {
            for index in below(&worlds.count(world)) {
                let history = self.index(layer, &worlds.history(world, &index));
                assert_eq!(world_of.insert(history, world), None, "a history in two worlds");
            }
        }
        assert_eq!(world_of.keys().copied().collect::<Vec<_>>(), expected, "histories of worlds");
        let move_table = worlds.move_table(&self.control).unwrap();
        let formula = &self.formulas[2];
        let holding = worlds.holds(formula, &self.control).unwrap();
        for (&index, &world) in &world_of {
            let history = &layer.histories[index];
            let of = format!("in the world of {:?}", history.moves);
            assert_eq!(self.texts(&worlds.state(world)), texts(history.state()), "state {of}");
            assert_eq!(move_table.is_terminal(world), history.is_terminal(), "terminal {of}");
            assert_eq!(
                holding[world],
                self.naive.holds(formula, layer.at(index)),
                "{formula} {of}"
            );
            for (role, name) in self.naive.roles.iter().enumerate() {
                let (legal, goals) = (move_table.legal(world, role), move_table.goals(world, role));
                assert_eq!(self.texts(legal), texts(history.legal(name)), "{name}'s moves {of}");
                assert_eq!(self.texts(goals), texts(history.goals(name)), "{name}'s goals {of}");
            }
            for &role in &self.naive.knowers {
                let alike: BTreeSet<_> =
                    layer.alike[role][index].iter().map(|it| world_of[it]).collect();
                assert_eq!(worlds.members(role, world), Vec::from_iter(alike), "members {of}");
            }
        }
        world_of
    }

    /// Compares the lists of all worlds, and of those connected to some positions.
    fn lists(&self, rng: &mut fastrand::Rng) {
        let mut layer = self.naive.start();
        let mut all = self.game.listed_start(true);
        let mut before: BTreeMap<String, usize> = BTreeMap::new();
        loop {
            let everything: Vec<usize> = (0..layer.histories.len()).collect();
            let world_of = self.worlds(&all, &layer, &everything);
            for (&index, &world) in world_of.iter().filter(|_| all.step() > 0) {
                let history = &layer.histories[index];
                let parent = before[&format!("{:?}", &history.moves[..all.step() - 1])];
                let edge = (parent, self.moves(history).pop().unwrap());
                assert!(all.parents(world).contains(&edge), "parents of {:?}", history.moves);
            }
            for index in rng.choose_multiple(0..everything.len(), 2) {
                let moves = self.moves(&layer.histories[index]);
                let position = self.game.replay(&moves, &self.control).unwrap();
                let lists = &self.game.models.lists;
                let spot = lists.locate(&position, Scope::Connected, u64::MAX, &self.control);
                let spot = spot.ok().unwrap();
                let world_of = self.worlds(&WorldList(spot.model), &layer, &layer.linked[index]);
                assert_eq!(world_of[&index], spot.world);
            }
            let Some(next) = self.naive.after(&layer, MOST_HISTORIES) else { break };
            let key = |index: usize| format!("{:?}", layer.histories[index].moves);
            before = world_of.into_iter().map(|(index, world)| (key(index), world)).collect();
            layer = next;
            all = all.successors(&self.control).unwrap();
        }
        if layer.histories.iter().all(|history| self.naive.joint_moves(history).is_empty()) {
            assert_eq!(all.successors(&self.control).unwrap().len(), 0, "plays go on");
        }
    }

    /// Compares two positions of each step, one reached afresh and one from the position before.
    fn positions(
        &self,
        start: impl Fn(&Game) -> Position,
        rng: &mut fastrand::Rng,
    ) -> SeedCoverage {
        let (mut layer, mut earlier) = (self.naive.start(), None);
        let (mut coverage, mut latest) = (SeedCoverage::default(), start(&self.game));
        loop {
            let chosen = rng.choose_multiple(0..layer.histories.len(), 2);
            for (turn, index) in chosen.into_iter().enumerate() {
                let from = if turn == 0 { start(&self.game) } else { latest };
                latest =
                    from.switch_to(&self.moves(&layer.histories[index]), &self.control).unwrap();
                self.position(&latest, layer.at(index));
                self.subsets(&latest, layer.at(index), earlier.as_ref());
                coverage.note(&self.naive, layer.at(index));
                let worlds = latest.possible(Observer::Common, &self.control).unwrap();
                coverage.nouns.insert(worlds.size().noun);
            }
            let Some(next) = self.naive.after(&layer, MOST_HISTORIES) else { return coverage };
            earlier = Some(std::mem::replace(&mut layer, next));
        }
    }
}

/// How often the compared positions were of the kinds that tell evaluators apart.
#[derive(Debug, Default)]
struct SeedCoverage {
    terminal: usize,
    chained: usize,
    /// Lists count worlds, and diagrams histories.
    nouns: BTreeSet<&'static str>,
}

impl SeedCoverage {
    fn note(&mut self, naive: &Naive, At { layer, history, .. }: At) {
        let widest = naive.knowers.iter().map(|&role| layer.alike[role][history].len()).max();
        self.chained += usize::from(Some(layer.linked[history].len()) > widest);
        self.terminal += usize::from(layer.histories[history].is_terminal());
    }
}

fn start(game: &Game) -> Position {
    game.start(&Control::default()).unwrap()
}

#[test]
fn lists_agree_with_definition_3() {
    let options = Options { representation: Representation::List, ..Options::default() };
    compare(options, 36, |comparison, rng| {
        comparison.lists(rng);
        comparison.positions(start, rng)
    });
}

#[test]
fn diagrams_agree_with_definition_3() {
    let options = Options {
        representation: Representation::Diagram,
        max_nodes: 50_000,
        ..Options::default()
    };
    let coverage = compare(options, 16, |comparison, rng| comparison.positions(start, rng));
    assert!(
        coverage.iter().filter(|it| it.nouns == ["history"].into()).count() > coverage.len() / 2,
        "{coverage:?}"
    );
}

#[test]
fn diagrams_of_one_class_agree_with_definition_3() {
    let options = Options {
        representation: Representation::Diagram,
        max_nodes: 50_000,
        ..Options::default()
    };
    let start = |game: &Game| {
        let position = start(game);
        position.keep_classes_apart();
        position
    };
    compare(options, 16, |comparison, rng| comparison.positions(start, rng));
}

#[test]
fn a_change_from_lists_to_diagrams_in_mid_play_agrees_with_definition_3() {
    let options = Options { max_worlds: 6, max_nodes: 50_000, ..Options::default() };
    let coverage = compare(options, 16, |comparison, rng| comparison.positions(start, rng));
    let changed = coverage.iter().filter(|it| it.nouns.len() == 2).count();
    assert!(changed >= coverage.len() / 4, "{coverage:?}");
}

fn compare(
    options: Options,
    games: u64,
    run: impl Fn(&NaiveComparison, &mut fastrand::Rng) -> SeedCoverage,
) -> Vec<SeedCoverage> {
    let mut coverage = Vec::new();
    for seed in seeds(games) {
        let text = generate::game(seed, Features::varied(seed));
        let _shown = ShowOnFailure(seed, &text);
        let random_knows = seed % 5 == 4;
        let analysis = Arc::new(Analysis::of(Source::new("generated", text.as_str())));
        assert!(!analysis.has_errors(), "{:#?}", analysis.diagnostics);
        let control = Control::default();
        let options = Options { random_knows, ..options.clone() };
        let game = Game::new(analysis, options, &control).unwrap();
        let ground = generate::formulas(seed, 6);
        let formulas = ground.iter().map(String::as_str).chain(OPEN_FORMULAS);
        let formulas = formulas.map(|it| parse_formula(it, Notation::Prefix).unwrap()).collect();
        let comparison =
            NaiveComparison { game, naive: Naive::new(&text, random_knows), formulas, control };
        assert_eq!(comparison.game.knowers(), comparison.naive.knowers);
        coverage.push(run(&comparison, &mut fastrand::Rng::with_seed(seed)));
    }
    let enough = coverage.len() / 4;
    assert!(coverage.iter().filter(|it| it.chained > 0).count() >= enough, "{coverage:?}");
    assert!(coverage.iter().filter(|it| it.terminal > 0).count() >= enough, "{coverage:?}");
    coverage
}

#[test]
fn generated_games_have_knowledge_in_every_place_it_may_stand() {
    let text: String = (0..36).map(|seed| generate::game(seed, Features::varied(seed))).collect();
    for head in ["(legal", "(next", "(sees", "(goal", "terminal", "(reach", "(d2"] {
        let rules = text.lines().filter(|line| line.starts_with(&format!("(<= {head}")));
        let rules: String = rules.collect();
        for form in ["(knows a ", "(knows ?r ", "(knows (", "(not (knows "] {
            assert!(rules.contains(form), "no {form}..) in a rule for {head}");
        }
        let nested = ["a", "b", "?r"].map(|role| format!("(knows {role} (knows "));
        assert!(nested.iter().any(|form| rules.contains(form)), "nothing nested in {head}");
    }
}
