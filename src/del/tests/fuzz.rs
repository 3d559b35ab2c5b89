//! Damages tasks at random. Each must be refused, or give a game that runs.

use fastrand::Rng;
use serde_json::{Value, json};

use super::{ENVELOPE, SENSING, generate, steps};
use crate::control::Control;
use crate::del::{self, TaskLimits};
use crate::game::Game;
use crate::game::tests::{ShowOnFailure, seeds};

/// Names that mean something to GDL, to the compiled rules or to a reader.
const AWKWARD: [&str; 28] = [
    "",
    " ",
    "random",
    "planner",
    "noop",
    "stop",
    "true",
    "not",
    "<=",
    "?x",
    "(p)",
    "(phase over)",
    "(a (b c))",
    "(role a)",
    "((",
    "a;b\nc",
    "P0",
    "W0",
    "E0",
    "e0.1",
    "k1",
    "achieved",
    "ß",
    "İ",
    "a:-b.",
    "(does a b)",
    "\"\\",
    "-",
];

fn places(value: &Value, path: String, found: &mut Vec<String>) {
    match value {
        Value::Array(items) => {
            items.iter().enumerate().for_each(|(at, it)| places(it, format!("{path}/{at}"), found))
        }
        Value::Object(fields) => {
            fields.iter().for_each(|(key, it)| places(it, format!("{path}/{key}"), found))
        }
        _ => {}
    }
    found.push(path);
}

fn damage(text: &str, rng: &mut Rng) -> String {
    let Ok(mut value) = serde_json::from_str::<Value>(text) else { return text.to_owned() };
    let mut all = Vec::new();
    places(&value, String::new(), &mut all);
    let other = value.pointer(&all[rng.usize(..all.len())]).cloned().unwrap_or_default();
    let Some(place) = value.pointer_mut(&all[rng.usize(..all.len())]) else {
        return text.to_owned();
    };
    match (rng.usize(..10), place) {
        (0, _) => {
            let mut bytes = text.as_bytes().to_vec();
            bytes[rng.usize(..text.len())] = rng.u8(..);
            return String::from_utf8_lossy(&bytes).into_owned();
        }
        (1, place) => *place = other,
        (2, place) => {
            let blanks =
                [json!(null), json!([]), json!({}), json!(true), json!(false), json!(-1e300)];
            *place = rng.choice(blanks).unwrap();
        }
        (_, Value::Array(items)) => _ = items.pop(),
        (_, Value::Object(fields)) => fields.retain(|_, _| rng.usize(..3) > 0),
        (_, name) => {
            return text.replace(&name.to_string(), &json!(rng.choice(AWKWARD)).to_string());
        }
    }
    value.to_string()
}

#[test]
fn damaged_tasks_are_refused_or_run() {
    let mut outcomes = [0, 0];
    for seed in seeds(300) {
        let mut rng = Rng::with_seed(seed);
        let original = match seed % 4 {
            0 => SENSING.to_owned(),
            1 => ENVELOPE.to_owned(),
            kind => generate::task(seed, kind == 2),
        };
        let text = (0..rng.usize(1..4)).fold(original, |text, _| damage(&text, &mut rng));
        let _task = ShowOnFailure(seed, &text);
        let limits = TaskLimits::default();
        let compiled = del::read(&text, limits).and_then(|mut task| {
            assert!(del::dot(&task).ends_with("}\n") && del::text(&task).contains("Initial model"));
            assert_eq!(del::read(&del::json(&task, false), limits).unwrap().initial, task.initial);
            let compiled = del::compile(task.clone(), limits);
            if let Some(action) = task.actions.first().cloned()
                && task.update(&action.name, 999).is_ok()
            {
                assert!(del::state_text(&task).contains('●'));
            }
            compiled
        });
        outcomes[usize::from(compiled.is_ok())] += 1;
        let Ok(rules) = compiled else { continue };
        let _game = ShowOnFailure(seed, &rules);
        let control = Control::default();
        let mut position = Game::from_text(&rules).start(&control).unwrap();
        for _ in 0..4 {
            let Some((_, joint)) = rng.choice(steps(&position)) else { break };
            position = position.play(&joint, &control).unwrap();
        }
        assert!(position.step() > 0);
    }
    assert!(seeds(300).count() < 20 || outcomes.iter().all(|&count| count > 0), "{outcomes:?}");
}
