//! The time that `gdlide fmt` takes for a million rows, beside a loop that only prints them.

use std::fmt::Write;
use std::process::Command;
use std::time::{Duration, Instant};

const ROWS: usize = 1_000_000;
const RUNS: usize = 5;

fn median(mut prepare: impl FnMut(), mut work: impl FnMut()) -> Duration {
    let timed = |_| {
        prepare();
        let start = Instant::now();
        work();
        start.elapsed()
    };
    let mut times: Vec<_> = (0..RUNS).map(timed).collect();
    times.sort();
    times[RUNS / 2]
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("game.kif");
    let write = |text: &str| std::fs::write(&path, text).unwrap();
    let fmt = || {
        let status = Command::new(env!("CARGO_BIN_EXE_gdlide")).arg("fmt").arg(&path).status();
        assert!(status.unwrap().success());
    };
    let print = || {
        let mut text = String::new();
        (1..=ROWS).for_each(|row| write!(text, "(succ {row} {}) ", row + 1).unwrap());
        write(&text);
    };
    let printed = median(|| {}, print);
    let new = format!("; gdlide: let N = {ROWS}\n; gdlide: for I in 1..N: (succ {{I}} {{I+1}})\n");
    let written = median(|| write(&new), fmt);
    let shrunk = std::fs::read_to_string(&path).unwrap().replacen(&ROWS.to_string(), "3", 1);
    let removed = median(|| write(&shrunk), fmt);
    for (what, time) in [("write", written), ("recognise and remove", removed)] {
        let ratio = time.as_secs_f64() / printed.as_secs_f64();
        println!("{what} a million rows {time:.2?}, print them {printed:.2?}, ratio {ratio:.1}");
    }
}
