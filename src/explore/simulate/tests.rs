//! Simulations of games whose odds are known.

use super::*;
use crate::control::Control;

/// One throw of a die with these faces is p's goal.
fn die(faces: &[&str]) -> Game {
    let moves: String = faces.iter().map(|face| format!("(legal random {face})")).collect();
    Game::from_text(&format!(
        "(role p) (role random) (legal p wait) {moves} (<= (next (threw ?n)) (does random ?n))
         (<= terminal (true (threw ?n))) (<= (goal p ?n) (true (threw ?n)))"
    ))
}

fn run(game: &Game, games: u64, seed: u64) -> Simulation {
    let setting = Setting::at_random(game.start(&Control::default()).unwrap());
    simulate(&setting, Trial { games, seed, max_steps: 5 }, 100, &Control::default()).unwrap()
}

#[test]
fn the_interval_holds_the_true_mean_about_19_times_in_20() {
    let game = die(&["0", "20", "100"]);
    let holds = |&seed: &u64| {
        let [low, high] = run(&game, 60, seed).mean(0).unwrap().interval().unwrap();
        (low..high).contains(&40.0)
    };
    let hits = (0..200).filter(holds).count();
    assert!((180..200).contains(&hits), "{hits} of 200");
}

#[test]
fn the_seed_decides_the_plays() {
    let game = die(&["1", "2", "3", "4", "5", "6"]);
    assert_eq!(run(&game, 100, 1).each_score, run(&game, 100, 1).each_score);
    assert_ne!(run(&game, 100, 1).each_score, run(&game, 100, 2).each_score);
    assert_eq!(run(&game, 100, 1).each_score[0][..50], run(&game, 50, 1).each_score[0]);
}

#[test]
fn a_comparison_on_the_same_seeds_cancels_luck() {
    // More plays than have their scores kept.
    let [poor, mut rich] = [["0", "50"], ["10", "60"]].map(|faces| run(&die(&faces), 130, 0));
    rich.compare_with(&poor, &Control::default()).unwrap();
    assert_eq!(rich.gains[0], [(10, 130)].into());
    assert!(rich.mean(0).unwrap().margin.unwrap() > 4.0);
    assert_eq!(rich.gain(0), Some(Estimate { mean: 10.0, margin: Some(0.0) }));
    let table = comparison(&[("poor".to_owned(), poor), ("rich".to_owned(), rich)]);
    assert!(table[3].text.starts_with("  rich") && table[3].text.ends_with("+10.00 ± 0.00"));
}

#[test]
fn plays_without_a_score_are_counted_apart() {
    let simulation = run(&die(&["30", "won"]), 50, 0);
    assert_eq!(simulation.mean(0).unwrap().mean, 30.0);
    assert!(simulation.rows(None).iter().any(|row| row.text.contains("no single whole number")));

    let text = "(role p) (init on) (<= (legal p go) (true on)) (<= (legal p fall) (true on))
        (<= (next on) (does p go)) (<= terminal (true over))";
    let simulation = run(&Game::from_text(text), 500, 0);
    let [terminal, dead_ends, unfinished] = simulation.endings();
    assert!(terminal == 0 && unfinished > 0 && dead_ends > 10 * unfinished);
    assert!(simulation.mean(0).is_none() && simulation.limit().is_some());
}

#[test]
fn examples_replay_to_the_scores_they_name() {
    let game = die(&["5", "50", "95"]);
    let control = Control::default();
    let examples = run(&game, 30, 0).examples(&control).unwrap();
    for (row, goal) in examples.iter().zip(["95", "5"]) {
        let end = game.replay(row.play.as_ref().unwrap(), &control).unwrap();
        assert_eq!(game.prefix(end.goals(0)[0]), goal);
        assert!(row.text.contains(&format!("for p ({goal})")));
    }
}

#[test]
fn a_histogram_of_many_scores_has_bins() {
    let faces: Vec<String> = (0..100).map(|face| face.to_string()).collect();
    let game = die(&faces.iter().map(String::as_str).collect::<Vec<_>>());
    let rows = run(&game, 500, 0).rows(Some(1.0));
    let bars: Vec<&ReportLine> = rows.iter().filter(|row| row.text.contains('█')).collect();
    assert_eq!(bars.len(), 20);
    assert!(bars[19].text.starts_with("  95–99 █"));
}
