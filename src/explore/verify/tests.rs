//! Faults planted in small games, and what `verify` says of them.

use super::*;
use crate::explore::tests::{MAZE, spell};

const ONES: &str = "1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1";

/// Chance hides a coin, and then p moves once.
const COIN: &str = "
(role p) (role random) (init start) (side heads) (side tails)
(<= (legal random ?s) (true start) (side ?s))
(<= (legal random noop) (not (true start)))
(legal p wait)
(<= (next (coin ?s)) (does random ?s) (side ?s))
(<= (next over) (not (true start)))
(<= terminal (true over))
(goal p 100)
";

fn within(text: &str, limits: Limits) -> (Verification, Vec<String>) {
    let game = Game::from_text(text);
    let result = verify(&game, &limits, &Monitor::default()).unwrap();
    let line = |finding: &Finding| match &finding.moves {
        Some(moves) => format!("{}: {}", finding.kind.code(), spell(&game, moves)),
        None => finding.kind.code().to_owned(),
    };
    let lines = result.findings.iter().map(line).collect();
    (result, lines)
}

#[track_caller]
fn check(text: &str, wanted: &[&str]) -> Verification {
    let (result, found) = within(text, Limits::default());
    assert_eq!(found, wanted);
    assert!(result.is_exhaustive());
    assert!(result.findings.iter().all(|finding| finding.moves.is_none() || finding.is_shortest));
    result
}

#[test]
fn a_sound_game_has_no_faults() {
    assert_eq!(check(MAZE, &[]).summary()[0].text, "No faults. Exhaustive: 33 positions in all.");
    check(COIN, &[]);
}

#[test]
fn faults_that_only_one_of_65536_plays_reaches() {
    let stuck = MAZE.replace("(bit ?b))", "(bit ?b) (or (true astray) (not (true (at 15)))))");
    check(&stuck, &[&format!("no-legal-move: {}", &ONES[2..])]);
    let unscored = MAZE.replace("(goal p 100) (true (at 16))", "(goal p 100) (true astray)");
    check(&unscored, &[&format!("no-goal: {ONES}")]);
    let twice = format!("{MAZE} (<= (goal p 0) (not (true astray)))");
    check(&twice, &[&format!("several-goals: {ONES}")]);
    for goal in ["101", "-1", "won", "(points 3)"] {
        let odd = format!("{unscored} (<= (goal p {goal}) (not (true astray)))");
        check(&odd, &[&format!("goal-out-of-range: {ONES}")]);
    }
}

#[test]
fn endless_play_is_shown_by_a_shortest_repetition() {
    let text = "(role p) (init (at a)) (goal p 100) (<= terminal (true (at z)))
        (road a b) (road b c) (road c d) (road d e) (road e b) (road c f) (road f c) (road e z)
        (<= (legal p ?y) (true (at ?x)) (road ?x ?y)) (<= (next (at ?y)) (does p ?y))";
    let result = check(text, &["endless: b c f c"]);
    assert!(result.findings[0].message.contains("step 4 repeats the state of step 2"));
    // Two ways to one state, of different lengths, are no cycle.
    check(&text.replace("(road e b)", "(road a d)").replace("(road f c)", "(road f z)"), &[]);
}

#[test]
fn play_that_never_repeats_is_left_open() {
    let text = "(role p) (init (n 0)) (legal p go) (goal p 100) (<= terminal (true over))
        (<= (next (n (s ?x))) (true (n ?x)))";
    let (result, found) = within(text, Limits { max_steps: 3, games: 2, ..Limits::default() });
    assert_eq!(found, ["step-limit: go go go"]);
    assert_eq!(result.faults(), 0);
    assert!(matches!(result.limit, Some(Error::Limit { flag: "--max-steps", .. })));
}

#[test]
fn a_repeated_state_proves_nothing_if_rules_use_knowledge() {
    // The state is the same after steps 1 and 2, but by then p knows it.
    let text = "(role p) (role random) (init start) (side heads) (side tails) (legal p look)
        (<= (legal random ?s) (true start) (side ?s)) (<= (legal random noop) (not (true start)))
        (<= (next (coin ?s)) (side ?s) (or (does random ?s) (true (coin ?s))))
        (<= (sees p ?s) (true (coin ?s))) (<= terminal (knows p (true (coin ?s)))) (goal p 100)";
    check(text, &[]);
}

#[test]
fn a_role_that_never_wins_and_a_rule_that_never_fires() {
    let text = "(role p) (legal p a) (legal p b) (<= (next ?m) (does p ?m))
        (<= terminal (true ?m)) (<= (goal p 10) (true a)) (<= (goal p 70) (true b))
        (<= (goal p 100) (true a) (true b))";
    let result = check(text, &["never-wins: b", "never-fires"]);
    assert_eq!(result.findings[0].message, "p can never win: its best goal is 70, not 100");
    assert!(result.findings[1].message.contains("(goal p 100) on line 3"));
}

#[test]
fn a_role_must_be_able_to_tell_its_moves_and_the_end() {
    let told = "(<= (sees p ?s) (does random ?s))";
    let moves = format!("{COIN} (<= (legal p cheer) (true (coin heads)))");
    let result = check(&moves, &["uncertain-moves: wait,heads"]);
    assert!(result.findings[0].message.ends_with("only the first play allows cheer"));
    assert_ne!(result.findings[0].other_moves, result.findings[0].moves);
    check(&format!("{moves} {told}"), &[]);
    let end = format!("{COIN} (<= terminal (true (coin tails)))");
    check(&end, &["uncertain-end: wait,tails"]);
    check(&format!("{end} {told}"), &[]);
}

#[test]
fn comments_silence_findings() {
    let stuck = MAZE.replace("(bit ?b))", "(bit ?b) (or (true astray) (not (true (at 2)))))");
    check(&stuck, &["no-legal-move: 1 1"]);
    check(&format!("; gdlide: allow-file no-legal-move\n{stuck}"), &[]);
    let idle = "(<= terminal (true (at 3)) (true (at 4)))\n";
    check(&format!("{MAZE}; gdlide: allow never-fires\n{idle}\n{idle}"), &["never-fires"]);
}

#[test]
fn past_its_budget_it_samples_and_says_so() {
    let limits = Limits { budget: 2, games: 50, ..Limits::default() };
    let (result, found) = within(MAZE, limits);
    assert!(found.is_empty() && !result.is_exhaustive());
    let summary = "No faults found. Sampled: all 3 positions up to step 1, then 50 random plays.";
    assert_eq!(result.summary()[0].text, summary);

    let (result, found) = within(&format!("{MAZE} (goal p 0)"), limits);
    assert!(found[0].starts_with("several-goals") && !result.findings[0].is_shortest);
    let hidden = format!("{COIN} (<= (legal p cheer) (true (coin heads)))");
    assert_eq!(within(&hidden, Limits { budget: 0, ..limits }).1, ["uncertain-moves: wait,heads"]);
}
