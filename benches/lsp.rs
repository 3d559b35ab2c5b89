//! The time from a key to its diagnostics in the language server, on a game of 100 KB, beside that
//! of one `gdlide check` of the same text.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

const KEYS: usize = 41;

/// Copies of tic-tac-toe's rules, each with a board of its own.
fn game() -> String {
    let rules = include_str!("../games/tic-tac-toe.kif").lines();
    let rules = rules.filter(|line| !line.starts_with(';') && !line.starts_with("(role"));
    let rules = rules.collect::<Vec<_>>().join("\n");
    let mut text = include_str!("../games/tic-tac-toe.kif").to_owned();
    while text.len() < 100_000 {
        text += &rules.replace("(cell ", &format!("(cell{} ", text.len()));
    }
    text
}

fn send(server: &mut impl Write, message: Value) {
    let body = message.to_string();
    write!(server, "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
}

fn receive(server: &mut impl BufRead) -> Value {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        assert!(server.read_line(&mut header).unwrap() > 0, "the server has ended");
    }
    let length = header["Content-Length:".len()..].trim().parse().unwrap();
    serde_json::from_reader(server.take(length)).unwrap()
}

fn median(mut work: impl FnMut(usize)) -> Duration {
    let timed = |key| {
        let start = Instant::now();
        work(key);
        start.elapsed()
    };
    let mut times: Vec<_> = (1..=KEYS).map(timed).collect();
    times.sort();
    times[KEYS / 2]
}

fn main() {
    let start = |args: &[&str]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_gdlide"));
        command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap()
    };
    let game = game();
    let checked = median(|_| {
        let mut check = start(&["check", "--json", "-"]);
        check.stdin.take().unwrap().write_all(game.as_bytes()).unwrap();
        check.wait_with_output().unwrap();
    });

    let mut server = start(&["lsp"]);
    let mut input = server.stdin.take().unwrap();
    let mut output = BufReader::new(server.stdout.take().unwrap());
    send(&mut input, json!({"id": 1, "method": "initialize", "params": {"capabilities": {}}}));
    receive(&mut output);
    let opened = json!({"uri": "untitled:game", "languageId": "gdl", "version": 0, "text": game});
    send(&mut input, json!({"method": "textDocument/didOpen", "params": {"textDocument": opened}}));
    receive(&mut output);
    let served = median(|key| {
        let params = json!({
            "textDocument": {"uri": "untitled:game", "version": key},
            "contentChanges": [{"text": format!("{game}\n(<= terminal {})", "x".repeat(key))}],
        });
        send(&mut input, json!({"method": "textDocument/didChange", "params": params}));
        assert_eq!(receive(&mut output)["params"]["version"], key);
    });
    drop(input);
    server.wait().unwrap();
    let ratio = served.as_secs_f64() / checked.as_secs_f64();
    println!("key to diagnostics {served:.1?}, gdlide check {checked:.1?}, ratio {ratio:.2}");
}
