//! Steps through the games in `tests/semantics`, each about one point of meaning.
//!
//! Beside each game are a play and its positions as an independent reasoner built on clingo gave them.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::support::gdlide;

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/semantics")
}

/// Without regard to order and letter case.
fn plain(value: &Value) -> Value {
    match value {
        Value::String(text) => text.to_lowercase().into(),
        Value::Object(fields) => {
            fields.iter().map(|(key, value)| (key.to_lowercase(), plain(value))).collect()
        }
        Value::Array(items) => {
            let mut items: Vec<Value> = items.iter().map(plain).collect();
            items.sort_by_key(Value::to_string);
            items.into()
        }
        _ => value.clone(),
    }
}

fn positions(game: &Path, flags: &[&str]) -> Vec<Value> {
    let play = game.with_extension("play");
    let args = ["step", game.to_str().unwrap(), "--play", play.to_str().unwrap(), "--json"];
    let run = gdlide(&[&args, flags].concat());
    assert_eq!(run.status, 0, "{}: {}", game.display(), run.stderr);
    run.json_lines()
}

#[test]
fn every_position_is_as_the_reference_reasoner_has_it() {
    let files = std::fs::read_dir(folder()).unwrap().map(|entry| entry.unwrap().path());
    let games: Vec<_> = files.filter(|path| path.extension().unwrap() == "kif").collect();
    assert!(!games.is_empty());
    for game in games {
        let expected = std::fs::read_to_string(game.with_extension("jsonl")).unwrap();
        let found = positions(&game, &[]);
        assert_eq!(found.len(), expected.lines().count(), "{}", game.display());
        for (step, (line, found)) in expected.lines().zip(&found).enumerate() {
            let expected: Value = serde_json::from_str(line).unwrap();
            for (field, value) in expected.as_object().unwrap() {
                let place = format!("{field} at step {step} of {}", game.display());
                assert_eq!(plain(&found[field]), plain(value), "{place}");
            }
        }
    }
}

#[test]
fn chance_as_a_knower_spoils_common_knowledge() {
    let end = positions(&folder().join("chance-is-no-knower.kif"), &["--random-knows"]).remove(2);
    assert_eq!(end["goals"], json!({"ann": ["0"], "bob": ["0"], "random": ["0"]}));
}
