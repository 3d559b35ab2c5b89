//! What worked with an earlier release still does. The files in each `release-` folder were written by
//! that release's binary, or are the inputs that it was given. They never change. 0.2.0 writes drafts and
//! the theme file byte for byte as 0.1.0 does.

use std::fs;
use std::process::Command;

use serde_json::Value;

use crate::support::gdlide;

pub const SAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/it/release-0.1.0");
const RELEASES: [&str; 2] =
    [SAMPLES, concat!(env!("CARGO_MANIFEST_DIR"), "/tests/it/release-0.2.0")];

/// The lines of one file of every release, each with its folder.
fn lines_of(file: &str) -> Vec<(&'static str, String)> {
    let of_release = |folder| {
        let text = fs::read_to_string(format!("{folder}/{file}")).unwrap();
        text.lines().map(|line| (folder, line.to_owned())).collect::<Vec<_>>()
    };
    RELEASES.into_iter().flat_map(of_release).collect()
}

/// Whether `now` has everything that `then` had. Objects may have gained fields.
fn keeps_values(then: &Value, now: &Value) -> bool {
    match (then, now) {
        (Value::Object(then), Value::Object(now)) => {
            then.iter().all(|(key, then)| now.get(key).is_some_and(|now| keeps_values(then, now)))
        }
        (Value::Array(then), Value::Array(now)) => {
            then.len() == now.len() && then.iter().zip(now).all(|(a, b)| keeps_values(a, b))
        }
        _ => then == now,
    }
}

/// The same for output with words or timings in it, of which only the fields and their types must stay.
fn keeps_fields(then: &Value, now: &Value) -> bool {
    match (then, now) {
        (Value::Object(then), Value::Object(now)) => {
            then.iter().all(|(key, then)| now.get(key).is_some_and(|now| keeps_fields(then, now)))
        }
        (Value::Array(then), Value::Array(now)) => {
            now.is_empty() || then.iter().all(|then| now.iter().any(|now| keeps_fields(then, now)))
        }
        (Value::Null, _) | (_, Value::Null) => true,
        _ => std::mem::discriminant(then) == std::mem::discriminant(now),
    }
}

#[test]
fn released_calls_keep_their_status_and_their_json() {
    for (folder, line) in lines_of("calls.jsonl") {
        let call: Value = serde_json::from_str(&line).unwrap();
        let args = call["args"].as_array().unwrap().iter().map(|it| it.as_str().unwrap());
        let mut command = Command::new(env!("CARGO_BIN_EXE_gdlide"));
        let output = command.args(args).current_dir(folder).output().unwrap();
        assert_eq!(call["status"], output.status.code().unwrap(), "{}: {output:?}", call["args"]);
        if call["output"] == Value::Array(Vec::new()) {
            continue;
        }
        let values = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>();
        let now: Value = values.map(Result::unwrap).collect();
        let keeps = if call["keeps"] == "values" { keeps_values } else { keeps_fields };
        let is_kept = !output.stdout.is_empty() && keeps(&call["output"], &now);
        assert!(is_kept, "{} gave\n{}\nand now gives\n{now}", call["args"], call["output"]);
    }
}

#[test]
fn released_flags_are_still_there() {
    for (_, line) in lines_of("flags.txt") {
        let (command, flags) = line.split_once(':').unwrap();
        let help = gdlide(&Vec::from_iter(command.split_whitespace().chain(["--help"]))).stdout;
        for flag in flags.split_whitespace() {
            assert!(help.split_whitespace().any(|word| word == flag), "`{command}` lost {flag}");
        }
    }
}
