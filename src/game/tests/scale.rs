//! Models of many blocks, counts past 64 bits, and random plays side by side.

use std::collections::{BTreeSet, HashSet};

use num_bigint::BigUint;
use num_rational::BigRational;

use crate::bundled;
use crate::control::Control;
use crate::game::bookmarks::Cache;
use crate::game::listed::ModelSpot;
use crate::game::model::Scope;
use crate::game::{Game, Position, Term};
use crate::syntax::{self, Expr, Notation};

fn formula(text: &str) -> Expr {
    syntax::parse_formula(text, Notation::Prefix).unwrap()
}

fn play(position: &Position, moves: &[&str]) -> Position {
    let term = |text: &&str| position.game().term(&formula(text)).unwrap();
    position.play(&moves.iter().map(term).collect::<Vec<_>>(), &Control::default()).unwrap()
}

#[test]
fn nested_knowledge_over_thousands_of_worlds_matches_a_direct_count() {
    let mut rng = fastrand::Rng::with_seed(7);
    let dates: BTreeSet<_> = (0..3000).map(|_| (rng.u32(..900), rng.u32(..1500))).collect();
    let facts: String = dates.iter().map(|(month, day)| format!("(date {month} {day})")).collect();
    let game = Game::from_text(&format!(
        "(role m) (role d) (role random) (legal m wait) (legal d wait) {facts}
         (<= (legal random (pick ?m ?d)) (date ?m ?d))
         (<= (sees m ?m) (does random (pick ?m ?d))) (<= (sees d ?d) (does random (pick ?m ?d)))
         (<= (next (is ?m ?d)) (does random (pick ?m ?d)))"
    ));
    let control = Control::default();
    let worlds = game.listed_start(true).successors(&control).unwrap();
    let asked = formula("(knows m (not (knows d (true (is ?m ?d)))))");
    let holds = worlds.holds(&asked, &control).unwrap();

    let shared_days: HashSet<_> = dates
        .iter()
        .filter(|a| dates.iter().any(|b| a.1 == b.1 && a.0 != b.0))
        .map(|a| a.1)
        .collect();
    let is_sure =
        |month| dates.range((month, 0)..(month + 1, 0)).all(|date| shared_days.contains(&date.1));
    let expected: BTreeSet<_> =
        dates.iter().filter(|date| is_sure(date.0)).map(|(m, d)| format!("(is {m} {d})")).collect();
    let found: BTreeSet<_> =
        holds.ones().map(|world| game.prefix(worlds.state(world)[0])).collect();
    assert!(expected.len() > 500 && expected.len() < 2500);
    assert_eq!(found, expected);
}

/// Chance keeps a sum modulo three in secret. It has one move more when the sum is zero.
const HIDDEN_SUM: &str = "(role a) (role random) (legal a wait) (init (sum 0))
    (add 0 0 0) (add 1 0 1) (add 2 0 2) (add 0 1 1) (add 1 1 2) (add 2 1 0) (add 0 2 2)
    (<= (legal random ?n) (true (sum ?s)) (add ?s ?n ?t))
    (<= (next (sum ?t)) (true (sum ?s)) (does random ?n) (add ?s ?n ?t))";

fn hidden_sum(steps: usize) -> Position {
    let start = Game::from_text(HIDDEN_SUM).start(&Control::default()).unwrap();
    (0..steps).fold(start, |position, step| play(&position, &["wait", ["1", "0"][step % 2]]))
}

#[test]
fn merged_histories_are_counted_exactly_and_listed_once_each() {
    let control = Control::default();
    let mut by_sum = [1u8, 0, 0].map(BigUint::from);
    for _ in 0..100 {
        let [zero, one, two] = &by_sum;
        by_sum = [zero + two, zero + one, zero + one + two];
    }
    let position = hidden_sum(100);
    let histories = position.histories(0, &control).unwrap();
    assert!(histories.count().bits() > 100);
    assert_eq!(*histories.count(), by_sum.iter().sum());
    assert_eq!(histories.get(histories.actual()).moves, position.history());

    let position = hidden_sum(5);
    let histories = position.histories(0, &control).unwrap();
    let count = usize::try_from(histories.count()).unwrap();
    let listed: HashSet<Vec<Vec<Term>>> = (0..count)
        .map(|index| {
            let history = histories.get(&index.into());
            let there = position.switch_to(&history.moves, &control).unwrap();
            assert_eq!(there.state(), history.state);
            assert_eq!(*there.histories(0, &control).unwrap().actual(), index.into());
            history.moves
        })
        .collect();
    assert_eq!(listed.len(), count);
}

#[test]
fn probabilities_weigh_histories_by_their_choices() {
    // A third of the time the sum stays at zero, twice; or it goes to two and, half the time, back.
    let chance = hidden_sum(2).probability(0, &formula("(true (sum 0))"), &Control::default());
    assert_eq!(chance.unwrap(), BigRational::new(5.into(), 18.into()));
}

#[test]
fn a_model_that_was_let_go_is_computed_again() {
    let digits: String = (0..70).map(|digit| format!("(digit {digit})")).collect();
    let game = Game::from_text(&format!(
        "(role a) (role random) (legal a wait) {digits} (init fresh)
         (<= (legal random (pick ?x ?y)) (true fresh) (digit ?x) (digit ?y)) (<= (legal random wait) (not (true fresh)))
         (<= (next (is ?x ?y)) (or (does random (pick ?x ?y)) (true (is ?x ?y))))"
    ));
    let control = Control::default();
    let picked = play(&game.start(&control).unwrap(), &["wait", "(pick 3 4)"]);
    let position = play(&picked, &["wait", "wait"]);
    let locate =
        || game.models.lists.locate(&position, Scope::Connected, u64::MAX, &control).ok().unwrap();
    let model = std::sync::Arc::downgrade(&locate().model);
    game.models.lists.forget();
    assert!(model.upgrade().is_none());
    let ModelSpot { model, world, .. } = locate();
    assert_eq!((model.len(), model.sorted_state(world)), (4900, position.state().to_vec()));
}

#[test]
fn a_random_play_is_legal_and_the_same_in_any_batch() {
    let control = Control::default();
    for name in ["tic-tac-toe", "hanabi-1", "muddy-children"] {
        let game = Game::from_text(bundled::file(name).unwrap().text);
        let seeds: Vec<u64> = (0..if game.uses_knowledge() { 20 } else { 600 }).collect();
        // One thread takes them in a wide block, and three share them out.
        let [together, shared] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| {
                game.start(&control).unwrap().playouts(
                    &seeds,
                    &crate::game::PlayoutOptions::new(100, true),
                    &control,
                )
            })
            .unwrap()
        });
        assert_eq!(together, shared);
        assert!(together.iter().any(|other| other.moves != together[0].moves));
        for (&seed, playout) in seeds.iter().zip(&together).rev().take(10) {
            assert_eq!(
                *playout,
                game.start(&control)
                    .unwrap()
                    .playouts(&[seed], &crate::game::PlayoutOptions::new(100, true), &control)
                    .unwrap()[0]
            );
            let end = game.replay(&playout.moves, &control).unwrap();
            assert!(end.is_terminal() && end.step() == playout.steps);
            assert!((0..game.roles().len()).all(|role| end.goals(role) == playout.goals[role]));
        }
    }
}
