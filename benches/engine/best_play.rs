//! `value` beside OpenSpiel, and the plays of `simulate --best`.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::{baseline, beside_this_file, find, run};

fn run_json(args: &[&str]) -> (f64, Value) {
    let (seconds, output) = run(&[args, &["--json"]].concat());
    (seconds, serde_json::from_str(&output).expect("the output is JSON"))
}

fn solved(name: &str) -> String {
    beside_this_file(&format!("solved/{name}.kif"))
}

pub fn values(scratch: &Path) {
    println!("\n{:<28} {:>9} {:>9} {:>7}", "seconds", "gdlide", "OpenSpiel", "ratio");
    for (name, theirs) in [
        ("leduc", ["time", "leduc_poker", "3"]),
        ("liars-dice-4", ["time", "liars_dice(dice_sides=4)", "50"]),
        ("liars-dice-6", ["time", "liars_dice", "50"]),
    ] {
        let (seconds, answer) = run_json(&["value", &solved(name)]);
        assert_eq!(answer["exact"], true, "{name}");
        let compared = match baseline("openspiel.py", &theirs) {
            Some(f64::INFINITY) => "  over 60".into(),
            Some(theirs) => format!("{theirs:>9.2} {:>7.0}", theirs / seconds),
            None => "  (pip install open_spiel)".into(),
        };
        println!("{:<28} {seconds:>9.3} {compared}", format!("value {name}"));
    }
    println!("{:<28} {:>9.3}", "value tic-tac-toe", run(&["value", "tic-tac-toe"]).0);

    println!("\n{:<28} {:>9} {:>9}", "ann's value", "gdlide", "OpenSpiel, from the .efg");
    for name in ["kuhn", "leduc"] {
        let file = scratch.join(format!("{name}.efg"));
        fs::write(&file, run(&["tree", &solved(name), "--to", "efg"]).1).expect("it is writable");
        let ours =
            run_json(&["value", &solved(name)]).1["values"]["ann"].as_f64().expect("it has one");
        let theirs = baseline("openspiel.py", &["value", &file.to_string_lossy()]);
        assert!(theirs.is_none_or(|theirs| (theirs - ours).abs() < 0.04), "{name}: {theirs:?}");
        println!(
            "{name:<28} {ours:>9.3} {}",
            theirs.map(|it| format!("{it:>9.3}")).unwrap_or_default()
        );
    }
}

pub fn plays(folders: &[PathBuf]) {
    let number = |summary: &Value, field: &str| summary[field].as_f64().expect("it is a number");
    if let Some(game) = find(folders, "connectFour") {
        let game = game.to_string_lossy();
        let (seconds, summary) =
            run_json(&["simulate", &game, "--best", "red", "--games", "20", "--threads", "1"]);
        // red makes every other move.
        let (wins, per_move) =
            (&summary["histograms"]["red"]["100"], 2.0 * seconds / number(&summary, "states"));
        println!(
            "\nconnectFour, --best red: {wins} wins in 20 plays, {per_move:.3} s a move on one thread"
        );
    }
    if let Some(game) = find(folders, "cluedo") {
        let (seconds, summary) = run_json(&["simulate", &game.to_string_lossy(), "--games", "200"]);
        println!("cluedo: {:.1} random plays a second", number(&summary, "games") / seconds);
    }
}
