//! Claims on the command line: their verdicts, their statuses and the plays that show them.

use std::fs;

use serde_json::json;

use crate::support::{Run, gdlide, gdlide_with_input};

/// The count only grows, so no search ever gets to its end.
const ENDLESS: &str =
    "(role a) (init (count 0)) (legal a up) (<= (next (count (s ?n))) (true (count ?n)))
    (<= terminal (true (count (s s)))) (goal a 100)";

fn test(game: &str, play: &str, flags: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("game.kif");
    fs::write(&file, game).unwrap();
    let game = if game.contains('(') { file.to_str().unwrap() } else { game };
    gdlide_with_input(&[&["test", game, "-"], flags].concat(), play)
}

#[test]
fn the_play_that_shows_a_verdict_passes_as_a_test() {
    for (claim, verdict, steps) in [
        ("(never (knows ann (isMuddy ann)))", "no", 2),
        ("(always (implies (isMuddy ?c) (knows ?c (isMuddy ?c))))", "no", 1),
        ("(eventually (isMuddy ann))", "no", 3),
        ("(possibly (does cat (say Yes)))", "yes", 3),
        ("possibly(common(ann, bob, isMuddy(ann) & isMuddy(bob)))", "yes", 3),
    ] {
        let run = gdlide(&["query", "muddy-children", claim]);
        let (first, play) = run.stdout.split_once('\n').unwrap();
        assert_eq!((run.status, first), (0, verdict), "{claim}");
        let replayed = &test("muddy-children", play, &["--json"]).json_lines()[0];
        assert_eq!(
            (&replayed["passed"], &replayed["steps"]),
            (&json!(true), &json!(steps)),
            "{play}"
        );
        let line = &gdlide(&["query", "muddy-children", claim, "--json"]).json_lines()[0];
        assert_eq!(line["moves"].as_array().unwrap().len(), steps);
    }
}

#[test]
fn a_counterexample_starts_at_the_start_of_the_game() {
    let play = "(step (random (muddy 1 1 0)))\n(expect (never terminal))";
    let run = test("muddy-children", play, &["--json"]);
    let failure = &run.json_lines()[0]["failures"][0];
    assert_eq!((run.status, &failure["line"]), (1, &json!(2)));
    assert_eq!(failure["moves"][0]["random"], "(muddy 1 1 0)");
    assert!(failure["why"].as_str().unwrap().contains("after step 4, terminal"), "{failure}");
}

#[test]
fn an_undecided_claim_is_neither_yes_nor_no() {
    let (claim, few) = ("(never terminal)", "--max-steps=5");
    for command in ["query", "why"] {
        let run = gdlide_with_input(&[command, "-", claim, few, "--json"], ENDLESS);
        assert_eq!((run.status, &run.json_lines()[0]["holds"]), (3, &json!(null)));
        assert!(
            run.stderr.contains("step 5") && run.stderr.contains("--max-steps"),
            "{}",
            run.stderr
        );
    }
    let open = test(ENDLESS, &format!("(expect {claim})"), &[few, "--json"]);
    let line = &open.json_lines()[0];
    assert_eq!((open.status, &line["passed"], &line["undecided"]), (3, &json!(false), &json!(1)));
    assert_eq!(test(ENDLESS, &format!("(expect {claim}) (expect terminal)"), &[few]).status, 1);
}

#[test]
fn a_relation_of_the_game_comes_before_an_operator() {
    let play = "(expect (not (possibly (legal a up)))) (expect (possibly tea))";
    assert_eq!(test(&format!("{ENDLESS} (possibly tea)"), play, &[]).status, 0);
}

#[test]
fn nonsense_gets_no_verdict_from_any_command() {
    for (typed, meant) in
        [("(=> terminal (sure ann))", "(implies"), ("(knows (ann bob) terminal)", "(everyone")]
    {
        for command in ["query", "why", "find"] {
            let run = gdlide(&[command, "muddy-children", typed]);
            assert_eq!((run.status, run.stdout.as_str()), (2, ""), "{command} {typed}");
            assert!(run.stderr.contains(meant), "{}", run.stderr);
        }
        let run = test("muddy-children", &format!("(expect (not {typed}))"), &["--json"]);
        assert_eq!(run.json_lines()[0]["failures"][0]["code"], "bad-formula");
    }
}

#[test]
fn an_arrow_between_formulas_points_to_implies() {
    let run = gdlide(&["query", "sensing", "true(p) => terminal"]);
    assert!(run.status == 2 && run.stderr.contains("`implies(F, G)`"), "{}", run.stderr);
}

#[test]
fn every_role_knows_is_warned_of_where_chance_is_a_role() {
    let claim = "(not (and (role ?r) (not (knows ?r (true (round 0))))))";
    let run = gdlide(&["query", "muddy-children", claim]);
    assert!(run.stdout == "no\n" && run.stderr.contains("includes `random`"), "{}", run.stderr);
    assert!(
        test("muddy-children", &format!("(expect {claim})"), &[]).stderr.contains("`everyone`")
    );
    let run = gdlide(&["query", "muddy-children", claim, "--random-knows"]);
    assert_eq!((run.stdout.as_str(), run.stderr.as_str()), ("yes\n", ""));
}

#[test]
fn a_claim_speaks_of_the_plays_that_a_strategy_allows() {
    let switch = concat!(
        "--strategy=",
        env!("CARGO_MANIFEST_DIR"),
        "/tests/it/release-0.1.0/switch.strategy"
    );
    let verdict = |flags: &[&str]| {
        let query = ["query", "monty-hall", "(never (does candidate stay))", "--json"];
        gdlide(&[&query, flags].concat()).json_lines()[0]["holds"].clone()
    };
    assert_eq!((verdict(&[]), verdict(&[switch])), (json!(false), json!(true)));
}

#[test]
fn a_role_that_can_force_is_told_a_move_that_keeps_it_so() {
    let (play, claim) =
        ("(step (x (mark 2 2))) (step (o (mark 1 2)))", "(canForce x (goal x 100))");
    let run = gdlide_with_input(&["query", "tic-tac-toe", claim, "--play=-", "--json"], play);
    let chosen = run.json_lines()[0]["move"]["x"].as_str().unwrap().to_owned();
    assert_eq!(
        test("tic-tac-toe", &format!("{play} (step (x {chosen})) (expect {claim})"), &[]).status,
        0
    );
}

#[test]
fn the_rule_from_the_manual_gives_the_witness_away() {
    let rule = include_str!("../../docs/claims.md").split("```lisp\n").nth(1).unwrap();
    let game = gdlide(&["fmt", "unsigned-notes"]).stdout + rule.split("```").next().unwrap();
    let run = test(&game, "(expect (never (and (thief ?t) (knows ?t (witness ?w)))))", &["--json"]);
    assert_eq!(run.json_lines()[0]["failures"][0]["moves"].as_array().unwrap().len(), 3);
}

#[test]
fn verify_prints_plays_that_test_accepts() {
    let stuck = "(role a) (init p) (<= (legal a go) (true p)) (<= (legal a halt) (true p))
        (<= (next over) (does a halt)) (<= terminal (true over)) (goal a 100)";
    let report = gdlide_with_input(&["verify", "-"], stuck).stdout;
    let play: Vec<_> =
        report.lines().filter(|line| line.trim_start().starts_with("(step")).collect();
    let replayed = test(stuck, &format!("{} (expect (not (legal a ?move)))", play.concat()), &[]);
    assert!(replayed.status == 0 && replayed.stdout.contains("1 step"), "{report}");
}
