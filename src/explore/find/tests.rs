//! Plays that `find` must find, and formulas that it must prove out of reach.

use super::*;
use crate::control::Control;
use crate::explore::tests::{MAZE, spell};
use crate::syntax::{Notation, parse_formula};

const SAMPLED: SearchLimits =
    SearchLimits { budget: Some(2), games: Some(300), max_steps: 100, seed: 0, effort: 1 };

fn found(text: &str, start: &[&str], formula: &str, limits: SearchLimits) -> String {
    let (game, parse) =
        (Game::from_text(text), |text: &str| parse_formula(text, Notation::Prefix).unwrap());
    let joint = |joint: &&str| joint.split(',').map(|it| game.term(&parse(it)).unwrap()).collect();
    let start: Vec<JointMove> = start.iter().map(joint).collect();
    let ruling = find(&game, &start, &parse(formula), &limits, &Control::default()).unwrap();
    match (ruling.witness, ruling.holds) {
        (Some(Witness { moves, is_shortest: true, .. }), _) => spell(&game, &moves),
        (Some(Witness { moves, .. }), _) => format!("sampled {}", spell(&game, &moves)),
        (None, Some(_)) => "none".to_owned(),
        (None, None) => "not found".to_owned(),
    }
}

#[test]
fn it_tells_a_shortest_play_from_none_and_from_not_found() {
    let (rare, never) =
        ("(and (true (at 14)) (not (true astray)))", "(and (true (at 3)) (true (at 4)))");
    let ones = ["1"; 14].join(" ");
    assert_eq!(found(MAZE, &[], rare, SearchLimits::default()), ones);
    assert_eq!(found(MAZE, &[], rare, SAMPLED), format!("sampled {ones}"));
    assert_eq!(found(MAZE, &[], never, SearchLimits::default()), "none");
    assert_eq!(found(MAZE, &[], never, SAMPLED), "not found");
    assert_eq!(found(MAZE, &[], "(true (at 0))", SAMPLED), "");
}

#[test]
fn it_continues_a_play() {
    assert_eq!(found(MAZE, &["1", "0"], "(true (at 3))", SearchLimits::default()), "1 0 0");
    assert_eq!(found(MAZE, &["0"], "(not (true astray))", SearchLimits::default()), "none");
    assert!(found(MAZE, &["1", "0", "1"], "(true (at 9))", SAMPLED).starts_with("sampled 1 0 1 "));
}

#[test]
fn a_formula_about_moves_holds_under_the_last() {
    let formula = "(and (true (at 5)) (not (true astray)) (next astray))";
    assert_eq!(found(MAZE, &[], formula, SearchLimits::default()), "1 1 1 1 1 0");
    assert_eq!(found(MAZE, &[], formula, SAMPLED), "sampled 1 1 1 1 1 0");
}

#[test]
fn it_finds_knowledge_in_a_game_whose_rules_have_none() {
    let text = "(role p) (role q) (role random) (init start) (side heads) (side tails)
        (<= (legal random ?s) (true start) (side ?s)) (<= (legal random noop) (not (true start)))
        (legal p wait) (legal p peek) (legal q wait) (<= (sees p ?s) (does p peek) (true (coin ?s)))
        (<= (next (coin ?s)) (side ?s) (or (does random ?s) (true (coin ?s))))";
    let only_p = "(and (knows p (true (coin tails))) (not (knows q (true (coin tails)))))";
    assert_eq!(found(text, &[], only_p, SearchLimits::default()), "peek,wait,tails peek,wait,noop");
    let sampled =
        found(text, &[], only_p, SearchLimits { budget: Some(0), max_steps: 7, ..SAMPLED });
    assert!(
        sampled.ends_with("tails peek,wait,noop") && sampled.matches(' ').count() == 2,
        "{sampled}"
    );
    assert_eq!(found(text, &[], "(knows q (true (coin ?s)))", SearchLimits::default()), "none");
    // The other worlds go on, since knowledge needs them, but no play there continues this one.
    assert_eq!(found(text, &["wait,wait,heads"], only_p, SearchLimits::default()), "none");
}
