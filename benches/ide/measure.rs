//! The measurements.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::terminal::{Terminal, command};

const TYPED: &str = "(<= (mark ?x ?y) (true (cell ?x ?y b)) (not (link17 ?x ?y)) (distinct ?x ?y))";
/// A fast typist, who now and then pauses for long enough that a check starts.
const BETWEEN_KEYS: Duration = Duration::from_millis(40);
const PAUSE: Duration = Duration::from_millis(300);
const LONG_PLAY: u64 = 20;

fn start(folder: &Path, args: &[&str]) -> Terminal {
    let program = std::env::var("GDLIDE").unwrap_or(env!("CARGO_BIN_EXE_gdlide").into());
    Terminal::spawn(command(&program, folder, args), (120, 36))
}

fn report(what: &str, mut times: Vec<Duration>) {
    times.sort();
    let at = |percent: usize| times[(times.len() - 1) * percent / 100].as_secs_f64() * 1000.0;
    let (count, median, high, most) = (times.len(), at(50), at(95), at(100));
    println!("{what:<52} {count:>5} {median:>8.1} {high:>8.1} {most:>8.1}");
}

/// A game that runs, padded with rules to a size. Solving it takes seconds.
fn large_game(bytes: usize) -> String {
    let mut game = String::from(
        "(role a) (init (time 0))\n\
         (<= (legal a (pick ?n)) (succ ?n ?m))\n\
         (<= (next (time ?m)) (true (time ?n)) (succ ?n ?m))\n\
         (<= (next (picked ?n ?p)) (true (time ?n)) (does a (pick ?p)))\n\
         (<= (next (picked ?n ?p)) (true (picked ?n ?p)))\n\
         (<= terminal (true (time 30)) (link0 0 0))\n\
         (goal a 100)\n",
    );
    (0..30).for_each(|n| writeln!(game, "(succ {n} {})", n + 1).unwrap());
    for n in 0.. {
        if game.len() >= bytes {
            break;
        }
        let body = "(succ ?x ?z)\n    (true (picked ?z ?y))\n    (distinct ?x ?y)";
        writeln!(game, "; Link {n}\n(<= (link{n} ?x ?y)\n    {body})\n").unwrap();
    }
    game
}

fn typing(what: &str, bytes: usize, is_busy: bool) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("game.kif"), large_game(bytes)).unwrap();
    let mut ide = start(folder.path(), &["game.kif", "--max-worlds", "30000000"]);
    ide.wait_for("Enter play");
    if is_busy {
        ide.press("s").wait_for("Esc cancel");
    }
    ide.press("e Ctrl-G").type_text("2000\r").press("Enter ↑").wait_for(" 2000:1 ");
    let mut times = Vec::new();
    for (index, letter) in TYPED.repeat(3).chars().enumerate() {
        if is_busy && index % 10 == 0 {
            // The search is still running, and starts again so that it stays small.
            ide.press("Ctrl-P").type_text("Go to Explore\r").wait_for("Esc cancel");
            ide.press("s e").wait_for("Ctrl-S save");
        }
        std::thread::sleep(if index % 20 == 19 { PAUSE } else { BETWEEN_KEYS });
        ide.catch_up();
        let started = Instant::now();
        ide.type_text(&letter.to_string()).wait_for(&format!(" 2000:{} ", index + 2));
        times.push(started.elapsed());
    }

    report(what, times);
}

/// A paste from a terminal that does not bracket it.
fn keys_in_a_burst(bytes: usize) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("game.kif"), large_game(0)).unwrap();
    let mut ide = start(folder.path(), &["game.kif"]);
    ide.wait_for("Enter play").press("e").wait_for("Ctrl-S save");
    let started = Instant::now();
    ide.type_text(&large_game(bytes)).type_text("; the end").wait_for("; the end");
    report(&format!("{} KB arriving as keys", bytes / 1000), vec![started.elapsed()]);
}

/// Commands on the whole text, until their result shows. No key waits for them.
fn whole_text() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("game.kif"), large_game(2_000_000)).unwrap();
    let mut ide = start(folder.path(), &["game.kif"]);
    ide.wait_for("Enter play").press("e");
    for (what, key, sign, back) in
        [("format", "Alt-L", "Formatted", "Ctrl-Z"), ("outline", "Ctrl-L", "type to search", "Esc")]
    {
        let time = |_| {
            settle(ide.wait_for_no(sign));
            let started = Instant::now();
            ide.press(key).wait_for(sign);
            let time = started.elapsed();
            ide.press(back);
            time
        };
        report(&format!("{what}, 2 MB"), (0..5).map(time).collect());
    }
}

/// The added rule gives each state a new fact, which shows only once the play is replayed.
fn saving() {
    let games = Path::new(env!("CARGO_MANIFEST_DIR")).join("games");
    let mut times = Vec::new();
    for game in files(&games, "kif").iter().filter(|game| game.with_extension("play").exists()) {
        let folder = tempfile::tempdir().unwrap();
        fs::copy(game, folder.path().join("game.kif")).unwrap();
        let play = game.with_extension("play");
        let mut ide = start(folder.path(), &["game.kif", "--play", play.to_str().unwrap()]);
        ide.wait_for("Moves · step").press("e").paste("(next aaa)\n");
        ide.press("Esc 3 z").wait_for_no("aaa");
        std::thread::sleep(Duration::from_secs(1));
        ide.catch_up();
        let started = Instant::now();
        ide.press("Ctrl-S").wait_for("aaa");
        times.push(started.elapsed());
    }
    report("save to replayed panes, bundled prefix games", times);
}

fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension() == Some(extension.as_ref())).collect()
}

fn opening(games: &Path) {
    let folder = tempfile::tempdir().unwrap();
    let time = |game: &PathBuf| {
        let started = Instant::now();
        let mut ide = start(folder.path(), &[game.to_str().unwrap()]);
        ide.wait_for("Moves · step 0");
        started.elapsed()
    };
    report("start to first position", files(games, "kif").iter().map(time).collect());
}

/// Linux only: elsewhere there is no such file to read.
fn processor_time(ide: &Terminal) -> Option<Duration> {
    let status = fs::read_to_string(format!("/proc/{}/stat", ide.process_id())).ok()?;
    let ticks = status.split(' ').skip(13).take(2).map(|field| field.parse::<u64>().ok());
    Some(Duration::from_millis(10 * ticks.sum::<Option<u64>>()?))
}

fn peak_memory(ide: &Terminal) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{}/status", ide.process_id())).ok()?;
    let line = status.lines().find(|line| line.starts_with("VmHWM"))?;
    Some(line.split_whitespace().nth(1)?.parse::<u64>().ok()? >> 10)
}

/// Waits until the process stops working, and gives the last moment at which it did.
fn settle(ide: &Terminal) -> Instant {
    let (mut used, mut worked) = (processor_time(ide), Instant::now());
    while worked.elapsed() < Duration::from_millis(200) {
        std::thread::sleep(Duration::from_millis(2));
        if processor_time(ide) != used {
            (used, worked) = (processor_time(ide), Instant::now());
        }
    }
    worked
}

/// Three players each see one of three secret numbers, for ever: a million worlds at every step.
fn million_worlds() -> String {
    let mut game = String::from(
        "(role a) (role b) (role c) (role random) (init fresh) (player a) (player b) (player c)\n\
         (<= (legal random (pick ?x ?y ?z)) (true fresh) (n ?x) (n ?y) (n ?z))\n\
         (<= (legal random wait) (not (true fresh)))\n\
         (<= (legal ?p wait) (player ?p) (not (knows ?p (true (is ?x ?y ?z)))))\n\
         (<= (sees a ?x) (does random (pick ?x ?y ?z)))\n\
         (<= (sees b ?y) (does random (pick ?x ?y ?z)))\n\
         (<= (sees c ?z) (does random (pick ?x ?y ?z)))\n\
         (<= (next (is ?x ?y ?z)) (or (does random (pick ?x ?y ?z)) (true (is ?x ?y ?z))))\n",
    );
    (0..100).for_each(|n| writeln!(game, "(n {n})").unwrap());
    game
}

fn large_model() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("game.kif"), million_worlds()).unwrap();
    let mut ide = start(folder.path(), &["game.kif"]);
    ide.wait_for("Enter play");
    let (mut cancels, mut backs, mut peaks) = (Vec::new(), Vec::new(), Vec::new());
    for step in 1..=LONG_PLAY {
        settle(&ide);
        let arrival = format!("Moves · step {step} ");
        ide.press("r");
        std::thread::sleep(Duration::from_millis(30 * step));
        let started = Instant::now();
        let stopped = settle(ide.press("Ctrl-C"));
        ide.catch_up();
        // A step that was done in time says nothing about cancelling.
        if !ide.text().contains(&arrival) {
            cancels.push(stopped - started);
            ide.press("r").wait_for(&arrival);
        }
        peaks.extend(peak_memory(&ide).filter(|_| step % 5 == 0));
    }
    for step in (0..LONG_PLAY).rev() {
        let started = Instant::now();
        ide.press("Backspace").wait_for(&format!("Moves · step {step} "));
        backs.push(started.elapsed());
    }
    report("cancel a step to idle, a million worlds", cancels);
    report("step back, a million worlds", backs);
    println!("peak MiB after every five steps in a million worlds: {peaks:?}");
}

/// One of the large games of the engine's benchmark, with its play in the timeline.
fn open_large(name: &str, folder: &Path) -> (Terminal, usize) {
    let game = format!("{}/benches/engine/large/{name}", env!("CARGO_MANIFEST_DIR"));
    let steps = fs::read_to_string(format!("{game}.play")).unwrap().matches("(step").count();
    let mut ide = start(folder, &[&format!("{game}.kif"), "--play", &format!("{game}.play")]);
    ide.wait_for(&format!("Moves · step {steps} "));
    (ide, steps)
}

/// Every round is new, and starts once the panes of the one before are filled.
fn forty_children() {
    let folder = tempfile::tempdir().unwrap();
    let mut ide = start(folder.path(), &["muddy-children-40"]);
    ide.wait_for("Enter play");
    let mut times = Vec::new();
    for step in 1.. {
        settle(&ide);
        ide.catch_up();
        if !ide.text().contains("Enter play") {
            break;
        }
        let started = Instant::now();
        ide.press("r").wait_for(&format!("Moves · step {step} "));
        times.push(started.elapsed());
    }
    report("a step of forty muddy children", times);
}

/// Keys that are pressed while the panes wait for large diagrams.
fn six_players() {
    let folder = tempfile::tempdir().unwrap();
    let (mut ide, steps) = open_large("holdem-6", folder.path());
    let mut times = Vec::new();
    for step in (0..steps).rev() {
        std::thread::sleep(Duration::from_millis(500));
        ide.catch_up();
        let started = Instant::now();
        ide.press("Backspace").wait_for(&format!("Moves · step {step} "));
        times.push(started.elapsed());
    }
    report("step back and drop the work, hold'em for six", times);
}

/// From the user's move to the next choice. The first answer in a game includes solving it.
fn playing_as_a_role() {
    let (folder, mut times) = (tempfile::tempdir().unwrap(), Vec::new());
    let seats =
        [("monty-hall", "candidate"), ("poker", "ann"), ("tic-tac-toe", "x"), ("hanabi", "ann")];
    let heading = |ide: &Terminal| ide.text().lines().next().unwrap_or_default().to_owned();
    for (game, role) in seats {
        let mut ide = start(folder.path(), &[game, "--as", role, "--seed", "1"]);
        ide.wait_for("you are");
        while heading(&ide).contains("you are") {
            settle(&ide);
            ide.catch_up();
            let (before, started) = (heading(&ide), Instant::now());
            ide.press("r").wait_until("an answer", |ide| heading(ide) != before);
            times.push(started.elapsed());
        }
    }
    report("the computer's answer, four bundled games", times);
}

fn idling() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("game.kif"), large_game(100_000)).unwrap();
    let mut ide = start(folder.path(), &["game.kif"]);
    ide.wait_for("Enter play");
    std::thread::sleep(Duration::from_secs(2));
    let before = processor_time(&ide);
    std::thread::sleep(Duration::from_secs(5));
    if let Some((before, after)) = before.zip(processor_time(&ide)) {
        println!("processor time in 5 idle seconds, to 10 ms: {:?}", after - before);
    }
}

pub fn all() {
    println!("{:<52} {:>5} {:>8} {:>8} {:>8}", "milliseconds", "runs", "median", "95%", "most");
    typing("key to frame, 100 KB", 100_000, false);
    typing("key to frame, 100 KB, while solve runs", 100_000, true);
    typing("key to frame, 2 MB", 2_000_000, false);
    [9_000, 46_000].into_iter().for_each(keys_in_a_burst);
    whole_text();
    saving();
    for folder in std::env::args().skip(1).filter(|argument| !argument.starts_with('-')) {
        opening(&fs::canonicalize(folder).unwrap());
    }
    playing_as_a_role();
    forty_children();
    six_players();
    large_model();
    idling();
}
