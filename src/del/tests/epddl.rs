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
