//! Times whole `gdlide` processes against clingo and OpenSpiel, and against other reasoners' published rates.
//!
//! `cargo bench --bench engine [-- FOLDER...]`. A game in a folder stands in for the generated one
//! of the same name, and supplies the games that are simulated. `GDLIDE` names another binary.
//! `BASELINE` names an earlier gdlide, to be timed beside this one on random plays.
//! `PEER` names a reasoner that takes a game and a play, to be timed on the smaller of the large games.

mod best_play;
mod inputs;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

/// A command is repeated for this long, and at most this often; the median counts.
const TIME_PER_COMMAND: Duration = Duration::from_secs(3);
const MAX_RUNS: usize = 21;
const TURNS: usize = 5;

/// States per second of the ggp-base prover and of Sancho, on one thread of the reference machine.
const PEERS: [(&str, f64, f64); 7] = [
    ("ticTacToe", 4200.0, 920_000.0),
    ("connectFour", 1450.0, 1_110_000.0),
    ("breakthrough", 600.0, 800_000.0),
    ("reversi", 18.0, 65_000.0),
    ("checkers-v1", 178.0, 270_000.0),
    ("speedChess-v1", 96.0, 127_000.0),
    ("hex", 160.0, 35_000.0),
];
const SIMULATED_GAMES: &str = "8192";
/// Published games whose rules follow paths or try every pair of squares.
const SEARCHING: [&str; 3] = ["chess", "amazons", "laikLee_hex"];

/// The median seconds of a command that succeeds, and its output.
fn run(args: &[&str]) -> (f64, String) {
    let program = std::env::var("GDLIDE").unwrap_or(env!("CARGO_BIN_EXE_gdlide").into());
    run_program(&program, args)
}

fn run_program(program: &str, args: &[&str]) -> (f64, String) {
    let (began, mut times) = (Instant::now(), Vec::new());
    loop {
        let started = Instant::now();
        let output = Command::new(program).args(args).output().expect("gdlide starts");
        times.push(started.elapsed().as_secs_f64());
        assert!(output.status.success(), "{args:?}: {}", String::from_utf8_lossy(&output.stderr));
        if times.len() == MAX_RUNS || began.elapsed() > TIME_PER_COMMAND {
            return (median(times), String::from_utf8_lossy(&output.stdout).into());
        }
    }
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

fn beside_this_file(name: &str) -> String {
    format!("{}/benches/engine/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// The seconds that a script reports; `None` if Python or one of its packages is missing.
fn baseline(script: &str, args: &[&str]) -> Option<f64> {
    let output = Command::new("python3").arg(beside_this_file(script)).args(args).output().ok()?;
    String::from_utf8_lossy(&output.stdout).trim().parse().ok()
}

fn peer(game: &str, play: &str) -> Option<f64> {
    let started = Instant::now();
    let output = Command::new(std::env::var_os("PEER")?).args([game, play]).output().ok()?;
    output.status.success().then(|| started.elapsed().as_secs_f64())
}

fn generate(folder: &Path) {
    let write = |name: &str, text: &str| {
        fs::write(folder.join(name), text).expect("the folder is writable")
    };
    write("cheryl-10000.kif", &inputs::cheryl(10_000));
    write("cheryl-100000.kif", &inputs::cheryl(100_000));
    write("sum-and-product.kif", &inputs::sum_and_product());
    write("russian-cards.kif", include_str!("../../games/russian-cards.kif"));
    write("russian-cards.play", include_str!("../../games/russian-cards.play"));
    for children in [10, 16, 20] {
        let (game, play) = inputs::muddy(children);
        write(&format!("muddy-{children}.kif"), &game);
        write(&format!("muddy-{children}.play"), &play);
    }
    write("hanabi-5.kif", &run(&["enrich", "hanabi-5", "hanabi-information"]).1);
    write("hanabi-5.play", &inputs::hanabi_play());
}

fn find(folders: &[PathBuf], name: &str) -> Option<PathBuf> {
    folders.iter().map(|folder| folder.join(format!("{name}.kif"))).find(|path| path.exists())
}

fn knowledge(folders: &[PathBuf]) {
    println!("{:<28} {:>9} {:>9} {:>7}", "seconds", "gdlide", "clingo", "ratio");
    for (command, name, is_compared) in [
        ("solve", "cheryl-10000", true),
        ("solve", "cheryl-100000", false),
        ("solve", "sum-and-product", true),
        ("step", "russian-cards", true),
        ("test", "muddy-10", true),
        ("test", "muddy-16", false),
        ("test", "muddy-20", false),
        ("test", "hanabi-5", false),
    ] {
        let path = find(folders, name).expect("every input is generated");
        let play = path.with_extension("play");
        let (game, play) = (&*path.to_string_lossy(), &*play.to_string_lossy());
        let (ours, theirs): (&[&str], &[&str]) = match command {
            "solve" => (&["solve", game], &["solve", game]),
            "step" => (&["step", game, "--play", play], &["replay", game, play]),
            _ => (&["test", game, play], &["replay", game, play]),
        };
        let seconds = run(ours).0;
        let compared = match is_compared.then(|| baseline("baseline.py", theirs)) {
            Some(Some(clingo)) => format!("{clingo:>9.2} {:>7.0}", clingo / seconds),
            Some(None) => "  (pip install clingo)".into(),
            None => String::new(),
        };
        println!("{:<28} {seconds:>9.3} {compared}", format!("{command} {name}"));
    }
}

/// Games whose worlds cannot be listed. Muddy Children comes with its numbers of children and of muddy ones.
fn large() {
    println!("\n{:<28} {:>9} {:>9} {:>7}", "seconds", "gdlide", "baseline", "ratio");
    for (name, by_hand, has_peer) in [
        ("muddy-40", Some(["40", "20"]), false),
        ("muddy-100", Some(["100", "50"]), false),
        ("diners-40", None, true),
        ("holdem-2", None, true),
        ("hanabi-2x5", None, false),
        ("holdem-6", None, false),
        ("mansion-3", None, false),
    ] {
        let [game, play] =
            ["kif", "play"].map(|it| beside_this_file(&format!("large/{name}.{it}")));
        let seconds = run(&["test", &game, &play]).0;
        let theirs = match by_hand {
            Some(sizes) => baseline("by_hand.py", &sizes),
            None => has_peer.then(|| peer(&game, &play)).flatten(),
        };
        let compared = theirs.map(|theirs| format!("{theirs:>9.3} {:>7.2}", theirs / seconds));
        println!("{:<28} {seconds:>9.3} {}", format!("test {name}"), compared.unwrap_or_default());
    }
    let [game, play] = ["kif", "play"].map(|it| beside_this_file(&format!("large/holdem-6.{it}")));
    println!("{:<28} {:>9.3}", "step holdem-6", run(&["step", &game, "--play", &play]).0);
}

/// Claims about all plays. Where the baseline can unroll the game, it is given the number of plays,
/// which `solve` must count too, and the relation that the claims are about.
fn claims() {
    println!("\n{:<28} {:>9} {:>9} {:>7}", "seconds for claims", "gdlide", "CUDD", "ratio");
    let folders = ["claims", "large"].map(|folder| beside_this_file(folder).into());
    for (name, unrolled) in [
        ("bit", &[][..]),
        ("counter-8", &[]),
        ("gossip-4", &[]),
        ("questions-8", &[]),
        ("questions-9", &[]),
        ("smuggler", &[]),
        ("muddy-40", &["1099511627775"]),
        ("diners-40", &["45079976738816", "leak"]),
        ("diners-40-flawed", &["45079976738816", "leak"]),
        ("dining-9-full", &["687194767360", "broken"]),
        ("drinking-100", &["1267650600228229401496703205376", "allwant"]),
        ("holdem-2", &[]),
        ("avalon", &[]),
    ] {
        let game = find(&folders, name).expect("the game is beside this file");
        let game = &*game.to_string_lossy();
        let seconds = run(&["test", game, &beside_this_file(&format!("claims/{name}.play"))]).0;
        let theirs = unrolled.first().and_then(|plays| {
            assert_eq!(run(&["solve", game, "--count"]).1.trim(), *plays, "{name}");
            baseline("all_plays.py", &[&[game], unrolled].concat())
        });
        let compared = theirs.map(|theirs| format!("{theirs:>9.3} {:>7.1}", theirs / seconds));
        println!("{:<28} {seconds:>9.3} {}", format!("test {name}"), compared.unwrap_or_default());
    }
}

fn simulation(folders: &[PathBuf]) {
    let mut ratios = Vec::new();
    for (name, prover, sancho) in PEERS {
        let Some(game) = find(folders, name) else { continue };
        if ratios.is_empty() {
            println!(
                "\n{:<28} {:>9} {:>9} {:>9}",
                "states a second, one thread", "gdlide", "× prover", "× Sancho"
            );
        }
        let game = game.to_string_lossy();
        let (seconds, output) =
            run(&["simulate", &game, "--games", SIMULATED_GAMES, "--threads", "1", "--json"]);
        let summary: serde_json::Value = serde_json::from_str(&output).expect("the output is JSON");
        let rate = summary["states"].as_f64().expect("it counts states") / seconds;
        println!("{name:<28} {rate:>9.0} {:>9.0} {:>9.2}", rate / prover, rate / sancho);
        ratios.push([rate / prover, rate / sancho]);
    }
    if !ratios.is_empty() {
        let mean = |peer: usize| {
            ratios
                .iter()
                .map(|ratios| ratios[peer])
                .product::<f64>()
                .powf(1.0 / ratios.len() as f64)
        };
        println!("{:<38} {:>9.0} {:>9.2}", "geometric mean", mean(0), mean(1));
    }
}

/// Few plays of the games that search, and many of the others if there is a baseline.
fn against_baseline(folders: &[PathBuf]) {
    let baseline = std::env::var("BASELINE").ok();
    let many = PEERS.iter().filter(|_| baseline.is_some()).map(|peer| (peer.0, SIMULATED_GAMES));
    println!("\n{:<28} {:>9} {:>9} {:>7}", "seconds", "gdlide", "baseline", "ratio");
    for (name, plays) in SEARCHING.map(|name| (name, "16")).into_iter().chain(many) {
        let Some(game) = find(folders, name) else { continue };
        let args = ["simulate", &game.to_string_lossy(), "--games", plays];
        // They take turns, so that a slow minute of the machine counts against both.
        let turn = |_| (run(&args).0, baseline.as_ref().map(|it| run_program(it, &args).0));
        let (ours, theirs): (Vec<_>, Vec<_>) = (0..TURNS).map(turn).unzip();
        let seconds = median(ours);
        let theirs = theirs.into_iter().collect::<Option<_>>().map(median);
        let compared = theirs.map(|theirs| format!("{theirs:>9.3} {:>7.2}", theirs / seconds));
        println!(
            "{:<28} {seconds:>9.3} {}",
            format!("{plays} plays of {name}"),
            compared.unwrap_or_default()
        );
    }
}

fn main() {
    let generated = tempfile::tempdir().expect("there is a folder for temporary files");
    generate(generated.path());
    let given = std::env::args().skip(1).filter(|argument| !argument.starts_with('-'));
    let folders: Vec<_> = given.map(PathBuf::from).chain([generated.path().into()]).collect();
    knowledge(&folders);
    large();
    claims();
    simulation(&folders);
    against_baseline(&folders);
    best_play::values(generated.path());
    best_play::plays(&folders);
}
