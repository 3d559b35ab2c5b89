//! The commands `step` and `test`.

use serde_json::json;

use crate::support::{gdlide, gdlide_with_input};

const MUDDY: &str = include_str!("../../games/muddy-children.kif");
const TWO_MUDDY: &str = "(step (random (muddy 1 1 0)))\n(step)\n";

#[test]
fn step_prints_each_position_as_json() {
    let run = gdlide(&["step", "muddy-children", "--play", "muddy-children.play", "--json"]);
    let lines = run.json_lines();
    assert_eq!((run.status, lines.len()), (0, 5));
    assert_eq!((&lines[0]["moves"], &lines[0]["sees"]), (&json!({}), &json!({})));
    assert_eq!(lines[2]["moves"]["ann"], "(say No)");
    assert_eq!(lines[2]["state"], json!(["(has ann mud)", "(has bob mud)", "(round 2)"]));
    assert_eq!(lines[2]["knows"][0], "(knows ann (isMuddy bob))");
    assert_eq!(lines[2]["histories"], json!({"ann": 2, "bob": 2, "cat": 2}));
    assert_eq!((&lines[2]["goals"], &lines[4]["legal"]), (&json!({}), &json!({})));
    assert_eq!((&lines[4]["terminal"], &lines[4]["goals"]["cat"]), (&json!(true), &json!(["100"])));
}

#[test]
fn an_illegal_move_comes_with_its_line_and_its_why_not() {
    let play = format!("{TWO_MUDDY}(step (ann (say Yes)))");
    let run = gdlide_with_input(&["step", "muddy-children", "--play", "-"], &play);
    assert_eq!(run.status, 1);
    assert!(run.stdout.contains("step 2") && !run.stdout.contains("step 3"));
    assert!(run.stderr.contains("<stdin>:3:12"), "{}", run.stderr);
    assert!(run.stderr.contains("ann cannot rule out (muddy 0 1 0)"), "{}", run.stderr);
}

#[test]
fn too_many_worlds_stop_the_count_or_a_game_that_needs_them() {
    let step = |game: &str| {
        gdlide(&["step", game, "--play", &format!("{game}.play"), "--max-worlds", "2", "--json"])
    };
    let (blind, knowing) = (step("submarine-hunt"), step("muddy-children"));
    assert_eq!(blind.status, 0);
    assert!(blind.json_lines()[0]["histories"].is_object());
    assert!(blind.json_lines().last().unwrap()["histories"].is_null());
    assert_eq!(knowing.status, 3);
    assert!(knowing.stderr.contains("--max-worlds"));
}

#[test]
fn test_checks_the_plays_beside_a_game() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    let game = folder.path().join("mud.kif").to_str().unwrap().to_owned();
    write("mud.kif", MUDDY);
    write("muddy.play", "not a play of this game");
    assert_eq!(gdlide(&["test", &game]).status, 2);

    write("mud.play", &format!("{TWO_MUDDY}(expect (knows ann (isMuddy bob)))"));
    let run = gdlide(&["test", &game]);
    assert_eq!(run.status, 0);
    assert!(run.stdout.ends_with("mud.play: 2 steps, 1 expectation held\n1 passed, 0 failed\n"));

    write("mud.early.play", &format!("{TWO_MUDDY}(expect (knows ann (isMuddy ann)))"));
    let run = gdlide(&["test", &game]);
    assert_eq!(run.status, 1);
    assert!(run.stdout.contains("mud.early.play:3:9") && run.stdout.contains("cannot rule out"));
    let lines = gdlide(&["test", &game, "--json"]).json_lines();
    assert_eq!((&lines[0]["passed"], &lines[1]["passed"]), (&json!(true), &json!(false)));
    let failure = &lines[1]["failures"][0];
    assert_eq!((&failure["line"], &failure["code"]), (&json!(3), &json!("failed-expect")));
}
