//! Ground EPDDL: its formulas, observer types and designated worlds, on both sides.

use serde_json::{Value, json};

use super::{ENVELOPE, imported, play, read, steps};
use crate::control::Control;
use crate::del::state_text;
use crate::game::Position;

pub fn envelope(change: impl FnOnce(&mut Value)) -> String {
    let mut value = serde_json::from_str(ENVELOPE).unwrap();
    change(&mut value);
    value.to_string()
}

pub fn modal(name: &str, agents: &[&str], formula: Value) -> Value {
    json!({"modality-name": name, "modality-index": agents, "formula": formula})
}

/// The first designated world or event.
fn pick(position: &Position) -> Position {
    let (step, _) = steps(position).into_iter().find(|it| !it.0.contains("(imagine")).unwrap();
    play(position, &[&step]).unwrap()
}

/// Whether a plan reaches the goal, or `None` if it does not apply. Both sides must say the same.
fn validate(text: &str, plan: &[&str]) -> Option<bool> {
    let mut task = read(text);
    let by_del = plan.iter().try_for_each(|action| task.update(action, 100)).ok();
    let by_del = by_del.map(|()| state_text(&task).ends_with("Goal\n  reached\n"));

    let start = pick(&imported(text).start(&Control::default()).unwrap());
    let end = plan.iter().try_fold(start, |position, action| {
        let (step, _) = steps(&position).into_iter().find(|it| it.0.contains(action))?;
        Some(pick(&play(&position, &[&step])?))
    });
    let stopped = end.map(|end| play(&end, &["planner:stop"]));
    let by_game = stopped.map(|stopped| stopped.is_some_and(|it| it.is_terminal()));
    assert_eq!(by_del, by_game, "{plan:?}");
    by_game
}

#[test]
fn observer_types_follow_the_state() {
    assert_eq!(validate(ENVELOPE, &[]), Some(false));
    assert_eq!(validate(ENVELOPE, &["look"]), None);
    assert_eq!(validate(ENVELOPE, &["tear", "look"]), Some(true));
    assert_eq!(validate(ENVELOPE, &["approach", "tear", "look"]), Some(false));
}

#[test]
fn a_plan_may_go_on_past_the_goal() {
    assert_eq!(validate(ENVELOPE, &["tear", "look", "approach"]), Some(true));
    assert_eq!(validate(ENVELOPE, &["tear", "look", "approach", "look"]), Some(false));
}

#[test]
fn agents_imagine_events_that_are_not_designated() {
    let unsure = modal("Kw.diamond", &["Ada"], json!("won"));
    let both =
        json!({"connective": "and", "formulas": [unsure, modal("box", &["Ben"], json!("won"))]});
    let text = envelope(|task| task["goal"]["formula"] = both);
    assert_eq!(validate(&text, &["whisper"]), Some(true));
}

#[test]
fn actions_and_goals_must_hold_in_every_designated_world() {
    let text = envelope(|task| task["initial-state"]["designated"] = json!(["win", "loss"]));
    assert_eq!(validate(&text, &["whisper"]), None);
    assert_eq!(validate(&text, &["tear", "look"]), Some(true));
    let text = envelope(|task| {
        task["initial-state"]["designated"] = json!(["win", "loss"]);
        task["goal"]["formula"] = modal("box", &["Ada"], json!("won"));
    });
    assert_eq!(validate(&text, &["tear", "look"]), Some(false));
}

#[test]
fn each_modality_has_its_meaning() {
    let (ada, ben, both): (&[&str], &[&str], &[&str]) = (&["Ada"], &["Ben"], &["Ada", "Ben"]);
    let (won, lost) = (json!("won"), json!({"connective": "not", "formula": "won"}));
    let cases = [
        (modal("box", ada, won.clone()), true),
        (modal("box", both, won.clone()), false),
        (modal("diamond", ben, lost.clone()), true),
        (modal("diamond", both, lost.clone()), false),
        (modal("Kw.box", ada, lost.clone()), true),
        (modal("Kw.box", both, won.clone()), false),
        (modal("Kw.diamond", ben, won.clone()), true),
        (modal("Kw.diamond", both, won.clone()), false),
        (modal("C.box", ada, won.clone()), true),
        (modal("C.box", both, won.clone()), false),
        (modal("C.box", both, modal("Kw.box", ada, won)), true),
        (modal("C.diamond", both, lost), true),
        (json!({"connective": "imply", "formulas": ["near", "false"]}), true),
        (json!({"connective": "imply", "formulas": ["sealed", "near"]}), false),
    ];
    for (goal, expected) in cases {
        let text = envelope(|task| task["goal"]["formula"] = goal.clone());
        assert_eq!(validate(&text, &["tear", "look"]), Some(expected), "{goal}");
    }
}

/// Ada may look whether `p`. In the worlds w0 and w1, `p` holds in the first and `a` in both.
fn looking(designated: &[&str], conditions: Value) -> String {
    let both = json!(["w0", "w1"]);
    json!({
        "language": {"atoms": ["p", "a"], "agents": ["Ada"]},
        "initial-state": {
            "worlds": both,
            "relations": {"Ada": {"w0": both, "w1": both}},
            "labels": {"w0": ["p", "a"], "w1": ["a"]},
            "designated": designated,
        },
        "actions": {"look": {
            "events": ["y", "n"],
            "relations": {
                "Fully": {"y": ["y"], "n": ["n"]},
                "Partially": {"y": ["y", "n"], "n": ["y", "n"]},
            },
            "designated": ["y", "n"],
            "preconditions": {"y": {"formula": "p"}, "n": {"formula": not("p")}},
            "effects": {},
            "observability-conditions": {"Ada": conditions},
        }},
        "goal": {"formula": modal("Kw.box", &["Ada"], json!("p"))},
    })
    .to_string()
}

fn not(atom: &str) -> Value {
    json!({"connective": "not", "formula": atom})
}

#[test]
fn the_last_type_that_holds_wins_and_else_the_first_of_the_action() {
    let (first, second, both): (&[&str], &[&str], &[&str]) = (&["w0"], &["w1"], &["w0", "w1"]);
    let (p, a, no) = (json!("p"), json!("a"), json!("false"));
    for (designated, fully, partially, is_fully) in [
        (first, &a, &json!("true"), false),
        (first, &a, &p, false),
        (second, &a, &p, true),
        (second, &no, &p, true),
        (first, &no, &no, true),
        (both, &p, &not("p"), true),
        (both, &not("p"), &p, true),
        (both, &a, &p, true),
        (both, &p, &a, false),
    ] {
        let conditions = json!({"Fully": {"formula": fully}, "Partially": {"formula": partially}});
        let text = looking(designated, conditions);
        assert_eq!(validate(&text, &["look"]), Some(is_fully), "{text}");
        let converted = crate::del::json(&read(&text), true);
        assert_eq!(validate(&converted, &["look"]), Some(is_fully), "{converted}");
    }
}

#[test]
fn null_is_an_empty_list_of_actions() {
    let text = envelope(|task| {
        (task["actions"], task["goal"]["formula"]) = (Value::Null, json!("sealed"))
    });
    assert_eq!(validate(&text, &[]), Some(true));
}

#[test]
fn formulas_may_nest_deeply() {
    let level = |depth: usize| {
        let (connective, other) = [("and", "true"), ("or", "near")][depth % 2];
        let agent = ["Ada", "Ben"][depth % 2];
        format!(
            r#"{{"connective": "{connective}", "formulas": ["{other}",
                {{"modality-name": "box", "modality-index": ["{agent}"], "formula": "#
        )
    };
    for (atom, is_known) in [("sealed", true), ("won", false)] {
        let goal =
            format!("{}\"{atom}\"{}", String::from_iter((0..50).map(level)), "}]}".repeat(50));
        let text = envelope(|task| task["goal"]["formula"] = json!("GOAL"));
        assert_eq!(validate(&text.replace("\"GOAL\"", &goal), &[]), Some(is_known));
    }
}
