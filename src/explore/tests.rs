//! Holds solve, verify, find and diff against the naive evaluator, on games made from seeds.

use std::collections::{BTreeMap, BTreeSet};

use super::*;
use crate::check::Analysis;
use crate::control::Control;
use crate::game::tests::generate::{self, Features};
use crate::game::tests::naive::{Naive, NaiveHistory, NaiveLayer};
use crate::game::tests::{ShowOnFailure, seeds};
use crate::game::{Game, JointMove};
use crate::prove::{MAX_STEPS, SearchLimits};
use crate::syntax::{Expr, Notation, Source, parse_formula};

const MOST_HISTORIES: usize = 150;

/// Sixteen moves of which each is 0 or 1; the fluent `astray` holds unless all so far were 1.
/// So `(true (at N))` with `(not (true astray))` is reached by a single line of play.
pub const MAZE: &str = "
(role p) (init (at 0)) (bit 0) (bit 1)
(succ 0 1) (succ 1 2) (succ 2 3) (succ 3 4) (succ 4 5) (succ 5 6) (succ 6 7) (succ 7 8)
(succ 8 9) (succ 9 10) (succ 10 11) (succ 11 12) (succ 12 13) (succ 13 14) (succ 14 15) (succ 15 16)
(<= (legal p ?b) (bit ?b))
(<= (next (at ?n)) (true (at ?m)) (succ ?m ?n))
(<= (next astray) (or (true astray) (does p 0)))
(<= terminal (true (at 16)))
(<= (goal p 100) (true (at 16)))
";

/// Such as "1 1 0", or "a,b c,d" for two roles.
pub fn spell(game: &Game, moves: &[JointMove]) -> String {
    let spelt = |joint: &JointMove| joint.iter().map(|&choice| game.expr(choice)).collect();
    spell_exprs(&moves.iter().map(spelt).collect::<Vec<_>>())
}

fn spell_exprs(moves: &[Vec<Expr>]) -> String {
    let joint = |joint: &Vec<Expr>| joint.iter().map(Expr::to_string).collect::<Vec<_>>().join(",");
    moves.iter().map(joint).collect::<Vec<_>>().join(" ")
}

fn words(terms: Vec<Expr>) -> BTreeSet<String> {
    terms.iter().map(Expr::to_string).collect()
}

/// Nothing if there are too many histories.
fn layers(naive: &Naive) -> Option<Vec<NaiveLayer>> {
    let mut layers = vec![naive.start()];
    while layers.last()?.histories.iter().any(|history| !naive.joint_moves(history).is_empty()) {
        layers.push(naive.after(layers.last()?, MOST_HISTORIES)?);
    }
    Some(layers)
}

/// Runs `check` on each generated game that is small enough, and counts the times it says true.
fn on_small_games(usual: u64, check: impl Fn(u64, &str, &Naive, &[NaiveLayer]) -> bool) -> usize {
    let passes = |&seed: &u64| {
        let text = generate::game(seed, Features { steps: 2, ..Features::varied(seed) });
        let _shown = ShowOnFailure(seed, &text);
        let naive = Naive::new(&text, false);
        layers(&naive).is_some_and(|layers| check(seed, &text, &naive, &layers))
    };
    seeds(usual).filter(passes).count()
}

#[test]
fn solve_lists_the_terminal_histories() {
    let with_plays = on_small_games(6, |_, text, _, layers| {
        let game = Game::from_text(text);
        let (mut found, control) = (Vec::new(), Control::default());
        let mut list = |play: crate::prove::EndedPlay| {
            found.push(spell(&game, &play.moves));
            std::ops::ControlFlow::Continue(())
        };
        solve(&game, None, Some((MAX_PLAYS, &mut list)), MAX_STEPS, &control).unwrap();
        let solutions = solve(&game, None, None, MAX_STEPS, &control).unwrap();
        let ends = layers.iter().flat_map(|layer| &layer.histories).filter(|h| h.is_terminal());
        let mut wanted: Vec<String> = ends.map(|history| spell_exprs(&history.moves)).collect();
        found.sort();
        wanted.sort();
        assert_eq!(found, wanted);
        assert_eq!(solutions.count, wanted.len().into());
        !wanted.is_empty()
    });
    assert!(with_plays > 0);
}

/// The faults of one role at one position.
fn faults(naive: &Naive, layer: &NaiveLayer, at: usize, role: usize) -> Vec<&'static str> {
    let (here, name) = (&layer.histories[at], &naive.roles[role]);
    let (over, goals) = (here.is_terminal(), here.goals(name).len());
    let knower = naive.knowers.contains(&role);
    let alike = layer.histories.iter().filter(|other| other.views[role] == here.views[role]);
    let moves_differ = |other: &NaiveHistory| {
        !other.is_terminal() && words(other.legal(name)) != words(here.legal(name))
    };
    let kinds = [
        ("no-legal-move", !over && here.legal(name).is_empty()),
        ("no-goal", over && knower && goals == 0),
        ("several-goals", over && knower && goals > 1),
        ("uncertain-moves", !over && knower && alike.clone().any(moves_differ)),
        ("uncertain-end", over && knower && alike.clone().any(|other| !other.is_terminal())),
    ];
    kinds.into_iter().filter_map(|(kind, holds)| holds.then_some(kind)).collect()
}

#[test]
fn verify_finds_each_fault_at_its_first_step() {
    let with_faults = on_small_games(6, |_, text, naive, layers| {
        let mut wanted = BTreeMap::new();
        for (step, layer) in layers.iter().enumerate() {
            for at in 0..layer.histories.len() {
                for role in 0..naive.roles.len() {
                    for kind in faults(naive, layer, at, role) {
                        wanted.entry((kind, naive.roles[role].to_string())).or_insert(step);
                    }
                }
            }
        }
        let game = Game::from_text(text);
        let result =
            verify(&game, &SearchLimits::default(), &Control::default(), &mut |_| {}).unwrap();
        assert!(result.is_exhaustive());
        let found = result.findings.iter().filter(|f| !f.kind.code().starts_with("never-"));
        let found = found.map(|f| {
            let name = game.prefix_role(f.role.unwrap());
            ((f.kind.code(), name), f.moves.as_ref().unwrap().len())
        });
        assert_eq!(found.collect::<BTreeMap<_, _>>(), wanted);
        !wanted.is_empty()
    });
    assert!(with_faults > 0);
}

#[test]
fn find_gives_a_shortest_history_at_which_a_formula_holds() {
    let with_plays = on_small_games(6, |seed, text, naive, layers| {
        let game = Game::from_text(text);
        let is_reached = |formula: &&String| {
            let formula = parse_formula(formula, Notation::Prefix).unwrap();
            let holds = |layer: &NaiveLayer| {
                (0..layer.histories.len()).any(|at| naive.holds(&formula, layer.at(at)))
            };
            let ruling = find(&game, &[], &formula, &SearchLimits::default(), &Control::default());
            let ruling = ruling.unwrap();
            assert!(ruling.holds.is_some() && ruling.witness.iter().all(|it| it.is_shortest));
            let found = ruling.witness.map(|witness| witness.moves.len());
            assert_eq!(found, layers.iter().position(holds), "{formula}");
            found > Some(0)
        };
        generate::formulas(seed, 6).iter().filter(is_reached).count() > 0
    });
    assert!(with_plays > 0);
}

/// All that the players can notice of each history of one step.
fn behaviour(naive: &Naive, layer: &NaiveLayer) -> BTreeSet<String> {
    let describe = |history: &NaiveHistory| {
        let over = history.is_terminal();
        let prospect = |role| words(if over { history.goals(role) } else { history.legal(role) });
        let prospects: Vec<_> = naive.roles.iter().map(prospect).collect();
        format!("{:?} {over} {prospects:?}", history.views)
    };
    layer.histories.iter().map(describe).collect()
}

#[test]
fn diff_finds_the_first_step_at_which_a_missing_rule_shows() {
    let separated = on_small_games(6, |seed, text, naive, whole| {
        let rules: Vec<&str> = text.lines().filter(|line| line.starts_with("(<=")).collect();
        let mut separated = false;
        // The lines are shuffled, so the first few are a random choice.
        for missing in &rules[..3] {
            let lines = text.lines().filter(|line| line != missing);
            let changed = lines.collect::<Vec<_>>().join("\n");
            let is_clock = missing.contains("(t ");
            if is_clock || Analysis::of(Source::new("changed", changed.as_str())).has_errors() {
                continue;
            }
            let [first, second] = [text, &changed].map(Game::from_text);
            let other = Naive::new(&changed, false);
            let Some(partial) = layers(&other) else { continue };
            if first.has_perfect_information() != second.has_perfect_information() {
                continue;
            }
            let mut steps = whole.iter().zip(&partial);
            let wanted = steps.position(|(a, b)| behaviour(naive, a) != behaviour(&other, b));
            let found =
                match diff(&first, &second, SIDES, &SearchLimits::default(), &Control::default())
                    .map(|it| it.verdict)
                {
                    Ok(Sameness::Different { difference, .. }) => Some(difference.moves.len()),
                    Ok(Sameness::Same { .. } | Sameness::SameRules) => None,
                    open => panic!("{open:?}"),
                };
            assert_eq!(found, wanted, "seed {seed} without {missing}");
            separated |= wanted.is_some();
        }
        separated
    });
    assert!(separated > 0);
}
