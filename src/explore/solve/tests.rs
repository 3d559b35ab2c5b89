//! Solving small games whose plays can be counted by hand.

use super::*;
use crate::control::Control;
use crate::explore::ReportLine;
use crate::explore::tests::{MAZE, spell};
use crate::syntax::{Notation, parse_formula};

/// Stop now or go on, for ever.
const LOOP: &str = "(role p) (legal p stop) (legal p go) (goal p 100)
    (<= (next over) (does p stop)) (<= terminal (true over))";

fn solved(text: &str, max_plays: Option<u64>, max_steps: usize) -> Solutions {
    listed(text, None, max_plays, max_steps).0
}

fn listed(
    text: &str,
    condition: Option<&str>,
    max_plays: Option<u64>,
    max_steps: usize,
) -> (Solutions, Vec<String>) {
    let (game, mut plays) = (Game::from_text(text), Vec::new());
    let mut list = |play: EndedPlay| {
        plays.push(spell(&game, &play.moves));
        ControlFlow::Continue(())
    };
    let condition = condition.map(|text| parse_formula(text, Notation::Prefix).unwrap());
    let listing = max_plays.map(|most| (most, &mut list as _));
    (solve(&game, condition.as_ref(), listing, max_steps, &Control::default()).unwrap(), plays)
}

fn summary(text: &str, max_steps: usize) -> Vec<ReportLine> {
    solved(text, None, max_steps).summary(&Game::from_text(text), &Control::default()).unwrap()
}

fn flag(solutions: &Solutions) -> Option<&'static str> {
    let Error::Limit { limit, .. } = solutions.limit.clone()? else { return None };
    Some(limit.flag())
}

#[test]
fn plays_are_counted_without_being_listed() {
    let solutions = solved(MAZE, None, 16);
    assert_eq!((solutions.count.to_string().as_str(), flag(&solutions)), ("65536", None));
    assert_eq!(summary(MAZE, 16)[0].text, "65,536 plays in all.");
}

#[test]
fn the_limit_on_steps_keeps_the_plays_found() {
    let (solutions, plays) = listed(LOOP, None, Some(9), 3);
    assert_eq!(plays, ["stop", "go stop", "go go stop"]);
    assert_eq!(flag(&solutions), Some("--max-steps"));
    assert!(!solutions.is_complete);
}

#[test]
fn the_limit_on_plays_counts_only_if_there_are_more() {
    let (solutions, plays) = listed(LOOP, None, Some(2), 100);
    assert_eq!(plays, ["stop", "go stop"]);
    assert_eq!(flag(&solutions), Some("--max-plays"));
    assert_eq!(flag(&solved(MAZE, Some(65_536), 100)), None);
}

#[test]
fn a_game_that_is_over_at_once_has_the_empty_play() {
    assert_eq!(listed("(role p) (legal p go) terminal (goal p 100)", None, Some(1), 0).1, [""]);
}

#[test]
fn without_a_solution_it_says_where_the_last_histories_died() {
    let text = MAZE.replace("(bit ?b))", "(bit ?b) (not (true (at 3))))");
    let rows = summary(&text, 100);
    assert!(rows[0].text.contains("8 histories died at step 3, with no legal move for p"));
    assert!(rows[1].text.ends_with("1 › 2 › 4 › 8"));
    assert_eq!(rows[2].play.as_ref().unwrap().len(), 3);
}

#[test]
fn it_can_be_cancelled() {
    let control = Control::default();
    control.cancel();
    let outcome = solve(&Game::from_text(LOOP), None, None, usize::MAX, &control);
    assert_eq!(outcome.err(), Some(Error::Cancelled));
}

#[test]
fn plays_that_only_go_round_have_no_plan() {
    // Histories double at each step, but p never learns the coin.
    let text =
        "(role p) (role random) (init start) (side heads) (side tails) (legal p hum) (legal p tap)
        (<= (legal random ?s) (side ?s)) (<= (next (coin ?s)) (true start) (does random ?s))
        (<= (next (coin ?s)) (true (coin ?s))) (<= terminal (knows p (true (coin ?s))))";
    let solutions = solved(text, None, 1000);
    assert!(solutions.is_complete && solutions.limit.is_none() && solutions.count == BigUint::ZERO);
    assert!(summary(text, 1000)[0].text.contains("there is no plan"));
    // The states are the same, but what p knows is not.
    let peek = format!("{text} (<= (sees p ?s) (does p tap) (true (coin ?s)))");
    assert_eq!(listed(&peek, None, Some(1), 1000).1[0].split(' ').count(), 2);
    assert!(solved(&LOOP.replace("(legal p stop)", ""), None, 1000).is_complete);
}

#[test]
fn a_condition_picks_plays_by_their_ends() {
    let (straight, plays) = listed(MAZE, Some("(not (true astray))"), Some(5), 100);
    assert_eq!((straight.is_complete, plays), (true, vec![["1"; 16].join(" ")]));
    let count = |condition| listed(MAZE, Some(condition), None, 100).0.count.to_string();
    assert_eq!([count("(true astray)"), count("(never (true (at ?n)))")], ["65535", "0"]);
}
