//! `gdlide enrich`, and Hanabi with its strategies.

use crate::support::{gdlide, gdlide_with_input};

const STRATEGIES: [&str; 3] = ["hanabi-information", "hanabi-implicit", "hanabi-open-hands"];

#[test]
fn an_enriched_game_is_clean_and_keeps_its_comments() {
    for strategy in STRATEGIES {
        let game = gdlide(&["enrich", "hanabi", strategy]).stdout;
        assert!(game.contains("; - A hint must touch"));
        assert!(game.contains("; 2. Discard a"));
        let check = gdlide_with_input(&["check", "--strict", "-"], &game);
        assert_eq!(check.status, 0, "{strategy}\n{}", check.stdout);
    }
}

#[test]
fn a_faulty_strategy_gives_its_line_and_no_game() {
    let run = gdlide_with_input(&["enrich", "hanabi", "-"], "\n(ep_legal ann (play 1))");
    assert_eq!((run.status, run.stdout.as_str()), (1, ""));
    assert!(run.stderr.contains("strategy-unguarded") && run.stderr.contains(":2:1"));
}

#[test]
fn the_six_configurations_are_clean_and_have_the_papers_sizes() {
    let sizes = [(2, 4, 1), (2, 6, 2), (2, 8, 2), (3, 6, 1), (3, 9, 2), (4, 8, 1)];
    for (number, (players, cards, hand)) in (1..).zip(sizes) {
        let game = format!("hanabi-{number}");
        assert_eq!(gdlide(&["check", "--strict", &game]).status, 0, "{game}");
        let count = |formula| {
            let answer = gdlide(&["query", &game, formula, "--json"]).json_lines().remove(0);
            answer["answers"].as_array().unwrap().len()
        };
        let found = (count("(player ?p)"), count("(legal random ?deal)"), count("(slot ?s)"));
        assert_eq!(found, (players, cards, hand), "{game}");
    }
}

#[test]
fn strategies_beat_random_play_and_only_open_hands_cheat() {
    for strategy in STRATEGIES {
        let run = gdlide(&[
            "simulate",
            "hanabi-4",
            "--games=8",
            "--baseline",
            "--strategy",
            strategy,
            "--json",
        ]);
        let gain = &run.json_lines()[1]["gain_intervals"]["ann"];
        assert!(gain[0].as_f64().unwrap() > 0.0, "{strategy}: {gain}");
        assert_eq!(run.stderr.contains("cheats"), strategy == "hanabi-open-hands", "{strategy}");
    }
}
