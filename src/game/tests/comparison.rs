//! Compares positions and worlds with the naive evaluator, on generated games.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use num_bigint::BigUint;
use num_rational::BigRational;

use super::generate::{self, Features};
use super::naive::{At, History, Layer, Naive};
use super::{ShowOnFailure, seeds};
use crate::check::Analysis;
use crate::control::Control;
use crate::game::model::Scope;
use crate::game::{Game, JointMove, Options, Position, Term, WorldList};
use crate::syntax::{Expr, Notation, Source, parse_formula};

const MOST_HISTORIES: usize = 60;
/// The naive evaluator takes longer on this game's nested knowledge than on all the others together.
const SLOW_SEED: u64 = 11;

const OPEN_FORMULAS: [&str; 4] = [
    "(reach ?u ?v)",
    "(knows ?r (d2 ?s ?v))",
    "(and (not (knows a (true (on ?v)))) (true (on ?v)))",
    "(knows (or (odd ?v) (d3 ?v)))",
];

pub struct Comparison {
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

impl Comparison {
    fn texts(&self, terms: &[Term]) -> BTreeSet<String> {
        let texts: BTreeSet<_> = terms.iter().map(|&term| self.game.prefix(term)).collect();
        assert_eq!(texts.len(), terms.len(), "repeats in {texts:?}");
        texts
    }

    pub fn same_state(&self, state: &[Term], history: &History) {
        assert_eq!(self.texts(state), texts(history.state()), "state after {:?}", history.moves);
    }

    pub fn moves(&self, history: &History) -> Vec<JointMove> {
        let joint =
            |moves: &Vec<Expr>| moves.iter().map(|it| self.game.term(it).unwrap()).collect();
        history.moves.iter().map(joint).collect()
    }

    pub fn index(&self, layer: &Layer, moves: &[JointMove]) -> usize {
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
        layer: &Layer,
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

    fn run(&self, rng: &mut fastrand::Rng) -> Coverage {
        let mut coverage = Coverage::default();
        let mut layer = self.naive.start();
        let mut all = self.game.all_worlds(true).unwrap();
        let mut latest = self.game.start(&self.control).unwrap();
        let mut before: BTreeMap<String, usize> = BTreeMap::new();
        let mut earlier = None;
        loop {
            let everything: Vec<usize> = (0..layer.histories.len()).collect();
            let world_of = self.worlds(&all, &layer, &everything);
            for (&index, &world) in world_of.iter().filter(|_| all.step() > 0) {
                let history = &layer.histories[index];
                let parent = before[&format!("{:?}", &history.moves[..all.step() - 1])];
                let edge = (parent, self.moves(history).pop().unwrap());
                assert!(all.parents(world).contains(&edge), "parents of {:?}", history.moves);
            }
            for (turn, index) in rng.choose_multiple(0..everything.len(), 2).into_iter().enumerate()
            {
                let moves = self.moves(&layer.histories[index]);
                latest = match turn {
                    0 => self.game.replay(&moves, &self.control).unwrap(),
                    _ => latest.switch_to(&moves, &self.control).unwrap(),
                };
                self.position(&latest, layer.at(index));
                self.subsets(&latest, layer.at(index), earlier.as_ref());
                let spot = self.game.lists.locate(&latest, Scope::Connected, &self.control);
                let (linked, actual) = spot.map(|it| (WorldList(it.model), it.world)).unwrap();
                assert_eq!(self.worlds(&linked, &layer, &layer.linked[index])[&index], actual);
                coverage.note(&self.naive, layer.at(index));
            }
            let Some(next) = self.naive.after(&layer, MOST_HISTORIES) else { break };
            let key = |index: usize| format!("{:?}", layer.histories[index].moves);
            before = world_of.into_iter().map(|(index, world)| (key(index), world)).collect();
            earlier = Some(std::mem::replace(&mut layer, next));
            all = all.successors(None, &self.control).unwrap();
        }
        if layer.histories.iter().all(|history| self.naive.joint_moves(history).is_empty()) {
            assert_eq!(all.successors(None, &self.control).unwrap().len(), 0, "plays go on");
        }
        coverage
    }
}

/// How often the compared positions were of the kinds that tell evaluators apart.
#[derive(Debug, Default)]
struct Coverage {
    terminal: usize,
    chained: usize,
}

impl Coverage {
    fn note(&mut self, naive: &Naive, At { layer, history, .. }: At) {
        let widest = naive.knowers.iter().map(|&role| layer.alike[role][history].len()).max();
        self.chained += usize::from(Some(layer.linked[history].len()) > widest);
        self.terminal += usize::from(layer.histories[history].is_terminal());
    }
}

#[test]
fn the_evaluator_agrees_with_definition_3() {
    let mut coverage = Vec::new();
    for seed in seeds(36).filter(|&seed| seed != SLOW_SEED) {
        let text = generate::game(seed, Features::varied(seed));
        let _shown = ShowOnFailure(seed, &text);
        let random_knows = seed % 5 == 4;
        let analysis = Arc::new(Analysis::of(Source::new("generated", text.as_str())));
        assert!(!analysis.has_errors(), "{:#?}", analysis.diagnostics);
        let control = Control::default();
        let options = Options { random_knows, ..Options::default() };
        let game = Game::new(analysis, options, &control).unwrap();
        let ground = generate::formulas(seed, 6);
        let formulas = ground.iter().map(String::as_str).chain(OPEN_FORMULAS);
        let formulas = formulas.map(|it| parse_formula(it, Notation::Prefix).unwrap()).collect();
        let comparison =
            Comparison { game, naive: Naive::new(&text, random_knows), formulas, control };
        assert_eq!(comparison.game.knowers(), comparison.naive.knowers);
        coverage.push(comparison.run(&mut fastrand::Rng::with_seed(seed)));
    }
    let enough = coverage.len() / 4;
    assert!(coverage.iter().filter(|it| it.chained > 0).count() >= enough, "{coverage:?}");
    assert!(coverage.iter().filter(|it| it.terminal > 0).count() >= enough, "{coverage:?}");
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
