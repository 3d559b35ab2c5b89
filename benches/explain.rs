//! Times `gdlide why` along the plays of games, and prints the slowest explanation of each.
//!
//! `cargo bench --bench explain [-- GAME...]`; each game has its `.play` beside it, and the default
//! is the bundled ones. `GDLIDE` names another binary.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

const RUNS: usize = 3;
/// Asked after every step, besides the play's own `expect` lines.
const ALWAYS: [&str; 3] = ["(legal ?r ?m)", "terminal", "(goal ?r 100)"];

/// The least milliseconds that the whole process takes.
fn time(game: &Path, play: &str, formula: &str) -> f64 {
    let program = std::env::var("GDLIDE").unwrap_or(env!("CARGO_BIN_EXE_gdlide").into());
    let once = |_| {
        let started = Instant::now();
        let mut command = Command::new(&program);
        command.arg("why").arg(game).args([formula, "--play", "-"]);
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        let mut child = command.spawn().expect("gdlide starts");
        child.stdin.take().expect("it is piped").write_all(play.as_bytes()).expect("it reads");
        assert!(child.wait().expect("it ends").success(), "why {} {formula}", game.display());
        started.elapsed().as_secs_f64() * 1000.0
    };
    (0..RUNS).map(once).fold(f64::INFINITY, f64::min)
}

fn report(game: &Path, play: &str) {
    let mut played = String::new();
    let (mut count, mut replay, mut slowest) = (0, 0.0, (0.0, 0.0, ""));
    for line in play.lines() {
        let formulas = if line.starts_with("(step") {
            played += line;
            replay = time(game, &played, "(distinct a b)");
            ALWAYS.to_vec()
        } else {
            line.strip_prefix("(expect ").and_then(|it| it.strip_suffix(')')).into_iter().collect()
        };
        for formula in formulas {
            let whole = time(game, &played, formula);
            count += 1;
            if whole - replay > slowest.0 {
                slowest = (whole - replay, whole, formula);
            }
        }
    }
    let (name, (explaining, whole, formula)) = (game.file_stem().unwrap_or_default(), slowest);
    println!("| {} | {count} | {explaining:.0} | {whole:.0} | `{formula}` |", name.display());
}

/// A recursion along a table of so many links: whole, and with a gap near its start.
fn chain(links: usize) -> [f64; 2] {
    let rules = "(role a) (legal a wait) (reach 0) (<= (reach ?y) (link ?x ?y) (reach ?x))";
    let table: String = (0..links).map(|it| format!("(link {it} {})\n", it + 1)).collect();
    let folder = tempfile::tempdir().expect("there is a folder for temporary files");
    [table.clone(), table.replacen("(link 1 2)", "", 1)].map(|table| {
        let game = folder.path().join("chain.kif");
        fs::write(&game, format!("{rules}\n{table}")).expect("it is writable");
        time(&game, "", &format!("(reach {links})"))
    })
}

fn main() {
    let named = std::env::args().skip(1).filter(|it| !it.starts_with("--"));
    let mut games: Vec<PathBuf> = named.map(PathBuf::from).collect();
    if games.is_empty() {
        let folder = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("games"));
        games.extend(folder.expect("games is a folder").flatten().map(|entry| entry.path()));
        games.retain(|path| path.extension().is_some_and(|it| it == "kif" || it == "gdl"));
        games.sort();
    }
    println!("| Game | Questions | Slowest, ms | With loading and replay, ms | Formula |");
    println!("|---|---|---|---|---|");
    for game in games {
        if let Ok(play) = fs::read_to_string(game.with_extension("play")) {
            report(&game, &play);
        }
    }
    let (short, long) = (chain(1_000), chain(10_000));
    for (place, what) in ["holds", "fails"].into_iter().enumerate() {
        let (time, ratio) = (long[place], long[place] / short[place]);
        println!(
            "a chain of 10,000 links that {what}: {time:.0} ms, {ratio:.1} times one of 1,000"
        );
    }
}
