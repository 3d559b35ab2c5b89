//! The output and exit statuses of solve, verify, find, diff and simulate.

use serde_json::json;

use crate::support::{gdlide, gdlide_with_input};

/// One move decides; `b` was given no goal.
const FORK: &str = "(role p) (legal p a) (legal p b) (<= (next (did ?m)) (does p ?m))
(<= terminal (true (did ?m))) (<= (goal p 100) (true (did a)))";

fn file(folder: &tempfile::TempDir, name: &str, text: &str) -> String {
    let path = folder.path().join(name);
    std::fs::write(&path, text).unwrap();
    path.to_str().unwrap().to_owned()
}

#[test]
fn solve_prints_plays_and_keeps_its_summary_apart() {
    let run = gdlide_with_input(&["solve", "-", "--json"], FORK);
    let mut plays = run.json_lines();
    plays.sort_by_key(ToString::to_string);
    let won = json!({"moves": [{"p": "a"}], "goals": {"p": ["100"]}});
    assert_eq!(plays, [won, json!({"moves": [{"p": "b"}], "goals": {"p": []}})]);
    assert_eq!((run.status, run.stderr.as_str()), (0, "2 plays in all.\n"));
    let counted = gdlide_with_input(&["solve", "-", "--count", "--json"], FORK);
    assert_eq!(counted.json_lines(), [json!({"plays": 2, "complete": true})]);
}

#[test]
fn a_limit_gives_status_3_and_names_its_flag() {
    for (command, flags, named) in [
        ("solve", &["--max-plays", "1"][..], "--max-plays"),
        ("solve", &["--max-steps", "1"], "--max-steps"),
        ("solve", &["--max-worlds", "2"], "--max-worlds"),
        ("simulate", &["--max-steps", "1"], "--max-steps"),
        ("verify", &["--exhaustive", "--budget", "3"], "--budget"),
    ] {
        let run = gdlide(&[&[command, "monty-hall"], flags].concat());
        assert_eq!(run.status, 3, "{command} {flags:?}");
        assert!(run.stderr.contains(named), "{}", run.stderr);
    }
}

#[test]
fn verify_fails_on_a_finding_and_says_how_far_it_looked() {
    let run = gdlide_with_input(&["verify", "-", "--json"], FORK);
    let finding = json!({
        "kind": "no-goal", "message": "p has no goal at the end", "moves": [{"p": "b"}],
        "shortest": true, "role": "p",
    });
    assert_eq!((run.status, run.json_lines()), (1, vec![finding]));
    assert!(run.stderr.contains("Exhaustive"));
    let sampled = gdlide(&["verify", "monty-hall", "--budget", "3", "--games", "20"]);
    assert!(sampled.status == 0 && sampled.stdout.contains("then 20 random plays"));
}

#[test]
fn diff_fails_only_on_a_difference() {
    let folder = tempfile::tempdir().unwrap();
    let fork = file(&folder, "fork.kif", FORK);
    let same = gdlide_with_input(&["diff", &fork, "-", "--json"], &FORK.replace("did", "chose"));
    assert_eq!((same.status, &same.json_lines()[0]["same"]), (0, &json!(true)));
    let other = gdlide_with_input(&["diff", &fork, "-", "--json"], &FORK.replace("100", "50"));
    let verdict = &other.json_lines()[0];
    assert_eq!((other.status, &verdict["same"]), (1, &json!(false)));
    assert_eq!((&verdict["kind"], &verdict["moves"]), (&json!("goal"), &json!([{"p": "a"}])));
    assert_eq!(gdlide(&["diff", "-", "-"]).status, 2);
}

#[test]
fn find_prints_a_play_that_passes_as_a_test() {
    let formula = "(and (knows ann (isMuddy ann)) (not (knows bob (isMuddy bob))))";
    let run = gdlide(&["find", "muddy-children", formula]);
    assert!(
        run.status == 0 && run.stdout.ends_with(&format!("(expect {formula})\n")),
        "{}",
        run.stdout
    );
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(
        gdlide(&["test", "muddy-children", &file(&folder, "found.play", &run.stdout)]).status,
        0
    );

    for (formula, flags, status, found, moves) in [
        ("(true (did b))", &[][..], 0, json!(true), json!([{"p": "b"}])),
        ("(true (did c))", &[], 1, json!(false), json!([])),
        ("(true (did c))", &["--budget", "0", "--games", "9"], 3, json!(null), json!([])),
    ] {
        let run = gdlide_with_input(&[&["find", "-", formula, "--json"], flags].concat(), FORK);
        let line = json!({"found": found, "moves": moves, "shortest": status == 0});
        assert_eq!((run.status, run.json_lines()), (status, vec![line]));
    }
    assert_eq!(gdlide(&["find", "monty-hall", "(distinct ?x a)"]).status, 2);
}

#[test]
fn steered_plays_are_the_same_for_any_number_of_threads() {
    for (game, formula) in
        [("tic-tac-toe", "(and terminal (goal ?r 50))"), ("russian-cards", "terminal")]
    {
        let [one, three] = ["1", "3"].map(|threads| {
            gdlide(&["find", game, formula, "--budget", "0", "--games", "50", "--threads", threads])
                .stdout
        });
        assert!(one == three && one.contains("(step"), "{one}{three}");
    }
}

#[test]
fn results_are_the_same_for_any_number_of_threads() {
    for command in ["solve", "simulate"] {
        let [one, three] = ["1", "3"].map(|threads| {
            let mut lines =
                gdlide(&[command, "monty-hall", "--json", "--threads", threads]).json_lines();
            lines[0].as_object_mut().unwrap().remove("seconds");
            lines
        });
        assert_eq!(one, three);
    }
}

#[test]
fn strategies_narrow_solve_and_are_compared_by_simulate() {
    let folder = tempfile::tempdir().unwrap();
    let [stay, switch] = ["stay", "switch"].map(|choice| {
        let rule = format!("(<= (ep_legal ?r {choice}) (src_legal ?r {choice}))");
        file(&folder, &format!("{choice}.strategy"), &rule)
    });
    assert_eq!(gdlide(&["solve", "monty-hall", "--count", "--strategy", &stay]).stdout, "12\n");

    let run =
        gdlide(&["simulate", "monty-hall", "--strategy", &stay, "--strategy", &switch, "--json"]);
    let lines = run.json_lines();
    let [stays, switches] = [0, 1].map(|at| lines[at]["mean_goals"]["candidate"].as_f64().unwrap());
    // On the same seeds, switching wins exactly the games that staying loses.
    assert!((stays + switches - 100.0).abs() < 1e-9 && (61.0..72.0).contains(&switches));
    assert!(lines[1]["gain_intervals"]["candidate"][0].as_f64().unwrap() > 20.0);
    assert_eq!((&lines[0]["games"], &lines[0]["states"]), (&json!(1000), &json!(3000)));
    assert_eq!((run.status, run.stderr.as_str()), (0, ""));
}

#[test]
fn a_strategy_that_cheats_gets_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    let peek = "(<= (ep_legal ?r stay) (src_legal ?r stay) wins)
                (<= (ep_legal ?r switch) (src_legal ?r switch) (not wins))";
    let run =
        gdlide(&["simulate", "monty-hall", "--strategy", &file(&folder, "peek.strategy", peek)]);
    assert!(run.stdout.contains("candidate: mean 100.00 ± 0.00"), "{}", run.stdout);
    assert!(run.status == 0 && run.stderr.contains("cheats"), "{}", run.stderr);
}
