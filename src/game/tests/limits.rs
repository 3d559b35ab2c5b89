//! Games that are too large or endless stop with the limit that they reach.

use std::sync::Arc;

use crate::check::Analysis;
use crate::control::Control;
use crate::error::{Error, Limit, Result};
use crate::game::bookmarks::{Cache, Miss};
use crate::game::model::Scope;
use crate::game::{Game, Options, Position, Representation};
use crate::syntax::Source;

/// Plays everyone's first legal move for some steps.
fn play(text: &str, options: Options, steps: usize) -> Result<Position> {
    let control = Control::default();
    let game = Game::new(Arc::new(Analysis::of(Source::new("game.kif", text))), options, &control)?;
    (0..steps).try_fold(game.start(&control)?, |position, _| {
        let moves: Vec<_> = (0..game.roles().len()).map(|role| position.legal(role)[0]).collect();
        position.play(&moves, &control)
    })
}

#[track_caller]
fn assert_limit<T>(result: Result<T>, expected: &str) {
    assert!(
        matches!(result.as_ref().err(), Some(Error::Limit { limit, .. }) if limit.flag() == expected),
        "{:?}",
        result.err()
    );
}

const SECRET_BITS: &str = "(role a) (role random) (legal a wait) (legal random 0) (legal random 1)
    (init (bits nil)) (<= (next (bits (bit ?b ?rest))) (does random ?b) (true (bits ?rest)))";

#[test]
fn past_max_worlds_play_goes_on_without_histories_unless_a_rule_uses_knows() {
    let options =
        Options { representation: Representation::List, max_worlds: 8, ..Options::default() };
    let control = Control::default();
    let position = play(SECRET_BITS, options.clone(), 5).unwrap();
    assert_limit(position.histories(0, &control), "--max-worlds");
    let earlier = position.parent().unwrap().parent().unwrap();
    assert_eq!(earlier.histories(0, &control).unwrap().count(), &8u8.into());

    let knowing =
        format!("{SECRET_BITS} (<= (legal a tell) (knows a (true (bits ?all))) (true never))");
    assert!(play(&knowing, options.clone(), 3).is_ok());
    assert_limit(play(&knowing, options, 4), "--max-worlds");
}

#[test]
fn endless_derivations_reach_a_limit() {
    let game = |rules: &str| format!("(role a) (n z) {rules} (<= (legal a ?x) (n ?x))");
    assert_limit(play(&game("(<= (n (s ?x)) (n ?x))"), Options::default(), 0), "--max-term-depth");
    assert_limit(
        play(&game("(<= (n (s ?x ?x)) (n ?x))"), Options::default(), 0),
        "--max-term-depth",
    );
    let few_facts = Options { max_facts: 1000, ..Options::default() };
    let digits =
        "(d 0) (d 1) (d 2) (d 3) (d 4) (d 5) (<= (n (f ?a ?b ?c ?e)) (d ?a) (d ?b) (d ?c) (d ?e))";
    assert_limit(play(&game(digits), few_facts, 0), "--max-facts");
}

#[test]
fn a_cancelled_step_can_be_taken_again() {
    let position = play(SECRET_BITS, Options::default(), 3).unwrap();
    let cancelled = Control::default();
    cancelled.cancel();
    assert_eq!(position.histories(0, &cancelled).err(), Some(Error::Cancelled));
    assert_eq!(position.histories(0, &Control::default()).unwrap().count(), &8u8.into());
}

#[test]
fn a_long_play_is_dropped_without_recursion() {
    let position = play("(role a) (legal a wait)", Options::default(), 30_000).unwrap();
    assert_eq!(position.step(), 30_000);
}

/// A game whose initial state has a fact for each string of so many bits, made by `copies` rules.
fn bit_strings(bits: usize, copies: usize) -> String {
    let names: Vec<_> = (0..bits).map(|number| format!("?b{number}")).collect();
    let body: String = names.iter().map(|name| format!(" (bit {name})")).collect();
    let rule = |copy| format!("(<= (init (bits {})) (copy {copy}){body})", names.join(" "));
    let rules: String = (0..copies).map(|copy| format!("(copy {copy}) {}", rule(copy))).collect();
    format!("(role a) (bit 0) (bit 1) {rules}")
}

#[test]
fn very_many_facts_are_all_kept_if_they_fit_and_a_repeated_one_counts_once() {
    let options = Options { max_facts: (1 << 19) + 1000, ..Options::default() };
    assert_eq!(play(&bit_strings(19, 2), options, 0).unwrap().state().len(), 1 << 19);
}

#[test]
fn too_many_facts_are_refused_before_they_are_stored() {
    let text = bit_strings(30, 1).replace("(init (bits", "(legal a (bits");
    let analysis = Arc::new(Analysis::of(Source::new("game.kif", text)));
    let (options, control) =
        (Options { max_facts: 1_500_000, ..Options::default() }, Control::default());
    let game = Game::new(analysis, options, &control).unwrap();
    assert_limit(game.start(&control), "--max-facts");
    assert!(game.engine.terms().bytes() < 24 << 20, "{}", game.engine.terms().bytes());
}

#[test]
fn a_list_that_failed_does_not_stop_a_later_question_short_of_diagrams() {
    let (options, control) = (Options { max_worlds: 8, ..Options::default() }, Control::default());
    let position = play(SECRET_BITS, options, 5).unwrap();
    let lists = &position.game().models.lists;
    let miss = |budget| lists.locate(&position, Scope::Connected, budget, &control).err().unwrap();
    assert_eq!(miss(u64::MAX).into_error().limit(), Some(Limit::Worlds));
    assert!(matches!(miss(8), Miss::Needs(_)));
    assert_eq!(miss(u64::MAX).into_error().limit(), Some(Limit::Worlds));
}

/// The histories of the first role after so many steps, on diagrams of at most so many nodes.
fn histories_on_diagrams(text: &str, max_nodes: usize, steps: usize) -> String {
    let options =
        Options { representation: Representation::Diagram, max_nodes, ..Options::default() };
    let position = play(text, options, steps).unwrap();
    position.histories(0, &Control::default()).unwrap().count().to_string()
}

#[test]
fn squares_that_a_player_tries_again_and_again_are_no_stock() {
    let squares: String = (1..=9).map(|square| format!("(init (square {square}))")).collect();
    let game = format!(
        "(role a) (role b) (legal a wait) (sees a nothing) {squares}
         (<= (legal b (try ?s)) (true (square ?s))) (<= (next (square ?s)) (true (square ?s)))"
    );
    assert_eq!(histories_on_diagrams(&game, 20_000, 18), 9u64.pow(18).to_string());
}

#[test]
fn the_work_of_lists_and_diagrams_is_the_same_for_any_number_of_threads() {
    for (representation, steps) in [(Representation::List, 12), (Representation::Diagram, 6)] {
        let work = |threads, budget| {
            let options = Options { representation, ..Options::default() };
            let (position, control) = (play(SECRET_BITS, options, steps)?, Control::default());
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let stopped = pool.install(|| position.histories(0, &control.allowing(budget)).err());
            let work = control.work();
            // A budget that has run out leaves nothing behind for the next asker.
            assert_eq!(position.histories(0, &control)?.count(), &(1u32 << steps).into());
            Ok::<_, Error>((work, stopped.and_then(|it| it.limit())))
        };
        let (all, stopped) = work(1, u64::MAX).unwrap();
        assert_eq!((work(3, all), stopped), (Ok((all, None)), None));
        assert_eq!(work(3, all / 2), work(1, all / 2));
        assert_eq!(work(3, all / 2).unwrap().1, Some(Limit::Work));
    }
}

#[test]
fn a_step_on_diagrams_that_fits_in_the_nodes_has_a_limit_of_work_too() {
    // Each pair of hidden numbers is joined, and then forgotten, so few nodes are alive at a time.
    let numbers: String = (0..32).map(|number| format!("(n {number})")).collect();
    let game = format!(
        "(role a) (role random) (legal a wait) {numbers} (<= (legal random (pick ?x)) (n ?x))
         (<= (next (new ?x)) (does random (pick ?x))) (<= (next (old ?x)) (true (new ?x)))
         (<= (next odd) (true (old ?x)) (true (new ?y)) (does random (pick ?z))
             (distinct (f ?x ?y) (f ?y ?z)))"
    );
    let count = |max_nodes| {
        let options =
            Options { representation: Representation::Diagram, max_nodes, ..Options::default() };
        let control = Control::default();
        let count = play(&game, options, 3)?.histories(0, &control).map(|it| it.count().clone());
        assert_eq!(control.progress().unit, "steps");
        count
    };
    assert_eq!(count(1 << 20), Ok(32_768u32.into()));
    let refusal = count(1 << 13).unwrap_err().to_string();
    assert!(refusal.contains("too much work") && refusal.ends_with("--max-nodes"), "{refusal}");
}
