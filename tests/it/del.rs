//! `gdlide del`, on the manual's example and on bundled games.

use serde_json::Value;

use crate::support::{gdlide, gdlide_with_input};

const MANUAL: &str = include_str!("../../docs/del.md");

fn block_after(start: &str) -> &'static str {
    MANUAL.split_once(start).unwrap().1.split_once("```").unwrap().0
}

fn coin() -> &'static str {
    block_after("```json coin.json\n")
}

#[test]
fn update_names_the_action_that_was_meant() {
    let run = gdlide_with_input(&["del", "update", "-", "peek", "peak"], coin());
    let message = "error: <stdin>: action 2: there is no action `peak`; did you mean `peek`?\n";
    assert_eq!((run.status, run.stderr.as_str()), (1, message));
}

#[test]
fn imported_games_are_clean_and_formatted() {
    let exported = gdlide(&["del", "export", "muddy-children"]).stdout;
    let envelope = include_str!("../../src/del/tests/envelope.json");
    let sensing = include_str!("../../src/del/tests/sensing.json");
    for task in [coin(), envelope, sensing, &exported] {
        let game = gdlide_with_input(&["del", "import", "-"], task).stdout;
        let check = gdlide_with_input(&["check", "--strict", "-"], &game);
        assert_eq!(check.status, 0, "{}", check.stdout);
        assert_eq!(gdlide_with_input(&["fmt", "-"], &game).stdout, game);
    }
}

#[test]
fn solve_finds_the_shortest_plan() {
    let plays =
        gdlide_with_input(&["solve", "-", "--max-plays", "1", "--json"], coin()).json_lines();
    let steps = plays[0]["moves"].as_array().unwrap().iter();
    let moves = steps.flat_map(|step| step.as_object().unwrap().values());
    let moves: Vec<&Value> = moves.filter(|made| *made != "noop").collect();
    assert_eq!(moves, ["(actual h)", "peek", "sawHeads", "stop"]);
}

#[test]
fn export_writes_each_form() {
    let export = |flags: &[&str]| gdlide(&[&["del", "export", "muddy-children"], flags].concat());
    let task: Value = serde_json::from_str(&export(&[]).stdout).unwrap();
    assert_eq!(task["gdlide-del"], 1);
    assert_eq!(export(&["--json"]).json_lines(), [task]);
    assert!(export(&["--to", "text"]).stdout.contains("K[ann] (has ann mud)"));
    assert!(export(&["--to", "dot"]).stdout.starts_with("graph events {"));
    let has_tokens = |flags| export(flags).stdout.contains("\"observations\"");
    assert!(has_tokens(&[]) && !has_tokens(&["--plain"]));
    assert_eq!(export(&["--random-knows", "--json"]).json_lines()[0]["agents"][3], "random");
}

#[test]
fn failures_have_their_statuses() {
    let run = gdlide(&["del", "export", "muddy-children", "--max-events", "3"]);
    assert!(run.status == 3 && run.stderr.contains("--max-events"), "{}", run.stderr);
    let run = gdlide_with_input(&["del", "import", "-"], "{\"agents\": }");
    assert!(run.status == 1 && run.stderr.contains("line 1 column 12"), "{}", run.stderr);
    let run = gdlide(&["del", "import", "muddy-children"]);
    assert!(run.status == 1 && run.stderr.contains("is not a DEL task"), "{}", run.stderr);
    assert_eq!(gdlide(&["del", "import", "no-such-task.json"]).status, 2);
}
