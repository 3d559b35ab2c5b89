//! The bundled games: they are clean, their plays pass, and they have the answers they are known for.

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;

use crate::support::{Run, gdlide, gdlide_with_input};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/games");

/// The paths in `games/` with one of these extensions.
fn files(extensions: &[&str]) -> Vec<String> {
    let paths = fs::read_dir(FOLDER).unwrap().map(|entry| entry.unwrap().path());
    let wanted = paths.filter(|path| extensions.iter().any(|it| path.extension().unwrap() == *it));
    wanted.map(|path| path.to_str().unwrap().to_owned()).collect()
}

#[track_caller]
fn succeeds(args: &[&str]) -> Run {
    let run = gdlide(args);
    assert_eq!(run.status, 0, "{args:?}\n{}{}", run.stdout, run.stderr);
    run
}

fn solutions(game: &str) -> Vec<Value> {
    succeeds(&["solve", game, "--json"]).json_lines()
}

#[test]
fn every_game_is_clean_and_formatted() {
    for game in files(&["kif", "gdl"]) {
        succeeds(&["check", "--strict", &game]);
    }
    for file in files(&["kif", "gdl", "strategy"]) {
        succeeds(&["fmt", "--check", &file]);
    }
}

#[test]
fn every_play_passes() {
    for game in files(&["kif", "gdl"]).iter().filter(|game| !game.ends_with("template.kif")) {
        succeeds(&["test", game]);
    }
}

#[test]
fn the_small_games_pass_verify() {
    for game in ["announcement-game", "dining-cryptographers", "muddy-children", "sensing"]
        .into_iter()
        .chain(["busy-beaver", "coordinated-attack", "monty-hall", "submarine-hunt"])
        .chain(["cheryls-birthday", &format!("{FOLDER}/template.kif")])
    {
        succeeds(&["verify", game]);
    }
}

#[test]
fn cheryl_was_born_on_16_july() {
    let [only] = &solutions("cheryls-birthday")[..] else { panic!("not one solution") };
    assert_eq!(only["moves"][0]["cheryl"], "(choose jul 16)");
}

#[test]
fn the_numbers_are_4_and_13() {
    let [only] = &solutions("sum-and-product")[..] else { panic!("not one solution") };
    assert_eq!(only["moves"][0]["random"], "(pick 4 13)");
}

#[test]
fn tic_tac_toe_has_255168_plays() {
    assert_eq!(succeeds(&["solve", "tic-tac-toe", "--count"]).stdout.trim(), "255168");
}

#[test]
fn the_busy_beaver_halts_after_six_instructions_with_four_marks() {
    let cells = solutions("busy-beaver");
    assert_eq!(cells.len(), 4);
    assert!(cells.iter().all(|cell| cell["moves"].as_array().unwrap().len() == 6));
    let all_marked = "(knows (true (symbol marked)))";
    let run = succeeds(&["query", "busy-beaver", all_marked, "--play=busy-beaver.play", "--json"]);
    assert_eq!(run.json_lines()[0]["holds"], true);
}

#[test]
fn the_graph_shows_the_tape_grow() {
    let play = fs::read_to_string(format!("{FOLDER}/busy-beaver.play")).unwrap();
    let steps: Vec<&str> = play.lines().filter(|line| line.starts_with("(step")).collect();
    let cells = (0..=steps.len()).map(|played| {
        let play = steps[..played].concat();
        let graph = gdlide_with_input(&["graph", "busy-beaver", "--play", "-"], &play).stdout;
        graph.matches(" -- ").count() + 1
    });
    assert_eq!(cells.collect::<Vec<_>>(), [1, 2, 2, 3, 4, 4, 4]);
}

#[test]
fn a_looping_machine_does_not_halt_within_the_bound() {
    let beaver = fs::read_to_string(format!("{FOLDER}/busy-beaver.kif")).unwrap();
    let runs_right = beaver.replace("b blank marked left a", "b blank marked right a");
    let run = gdlide_with_input(&["solve", "-", "--max-steps", "30", "--json"], &runs_right);
    assert_eq!((run.status, run.stdout.as_str()), (3, ""));
    assert!(run.stderr.contains("--max-steps"), "{}", run.stderr);
}

/// The figures are those of an independent reasoner that keeps every history, on clingo.
#[test]
fn solve_agrees_with_a_literal_reasoner() {
    for (game, plays, steps) in [
        ("announcement-game", 16, 32),
        ("coordinated-attack", 6, 30),
        ("dining-cryptographers", 32, 96),
        ("monty-hall", 24, 72),
        ("muddy-children", 7, 26),
        ("muddy-children-2", 3, 10),
        ("muddy-children-8", 255, 1534),
    ] {
        let found = solutions(game);
        let distinct: BTreeSet<String> = found.iter().map(|it| it["moves"].to_string()).collect();
        let lengths = found.iter().map(|play| play["moves"].as_array().unwrap().len());
        assert_eq!((distinct.len(), lengths.sum()), (plays, steps), "{game}");
    }
    assert_eq!(succeeds(&["solve", "submarine-hunt", "--count"]).stdout.trim(), "56302");
}
