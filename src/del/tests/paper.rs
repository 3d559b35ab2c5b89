//! The paper's worked examples.

use serde_json::{Value, json};

use super::{SENSING, classes, exported, holds, imported, play, read, steps, texts, worlds};
use crate::control::Control;
use crate::del::{Task, TaskLimits, text};
use crate::game::Game;

fn updated(task: &Task, action: &str) -> Task {
    let mut task = task.clone();
    task.update(action, 100).unwrap();
    task
}

/// Where a formula in JSON holds, after some actions.
fn extension(formula: Value, actions: &[&str]) -> Vec<usize> {
    let mut value: Value = serde_json::from_str(SENSING).unwrap();
    value["goal"] = formula;
    let task = actions.iter().fold(read(&value.to_string()), |task, action| updated(&task, action));
    task.initial.extension(&task.formulas, task.goal.unwrap()).ones().collect()
}

#[test]
fn the_model_of_section_2_1() {
    assert_eq!(extension(json!(["knows", "1", "p"]), &[]), [0, 1]);
    assert_eq!(
        extension(json!(["or", ["knows", "1", "q"], ["knows", "1", ["not", "q"]]]), &[]),
        [2]
    );
    assert_eq!(extension(json!(["knows", "2", ["and", "p", "q"]]), &[]), [0]);
    assert_eq!(extension(json!(["knows", "1", ["knows", "2", "p"]]), &[]), [0; 0]);
    assert_eq!(extension(json!(["common", ["implies", "q", "p"]]), &[]), [0, 1, 2]);
    assert_eq!(extension(json!(["iff", "p", "q"]), &[]), [0, 2]);
}

#[test]
fn the_update_of_section_2_1() {
    let task = updated(&read(SENSING), "sense");
    assert_eq!(worlds(&task, &task.initial), ["w1, e1: p", "w2, e2: p q", "w3, e4: q"]);
    assert_eq!(
        classes(&task.initial),
        [vec![vec![0], vec![1], vec![2]], vec![vec![0], vec![1, 2]]]
    );
    assert_eq!(extension(json!(["common", ["and", "p", ["not", "q"]]]), &["sense"]), [0]);
    let whether = |agent| json!(["or", ["knows", agent, "p"], ["knows", agent, ["not", "p"]]]);
    let known = json!(["common", ["and", "q", whether("1"), ["not", whether("2")]]]);
    assert_eq!(extension(known, &["sense"]), [1, 2]);
}

#[test]
fn its_one_event_form_of_section_4() {
    let task = updated(&read(SENSING), "sense-in-one");
    assert_eq!(worlds(&task, &task.initial), ["w1, e1: p", "w2, e1: p q", "w3, e1: q"]);
    assert_eq!(classes(&task.initial), classes(&updated(&read(SENSING), "sense").initial));
}

#[test]
fn the_three_small_updates_of_section_4() {
    let cases = [
        (json!(["p", "q"]), json!(["p"]), 2),
        (json!(["q"]), json!([]), 1),
        (json!(["p", "q"]), json!([]), 2),
    ];
    for (first, second, count) in cases {
        let mut value: Value = serde_json::from_str(SENSING).unwrap();
        value["initial"] =
            json!({"worlds": {"u": first, "v": second}, "relations": {"1": [["u", "v"]]}});
        let task = updated(&read(&value.to_string()), "sense-in-one");
        assert_eq!(classes(&task.initial)[0].len(), count, "{value}");
    }
}

#[test]
fn edge_conditions_compile_to_plain_events() {
    let mut task = read(SENSING);
    task.make_plain(TaskLimits::default()).unwrap();
    // Both conditions at once is a contradiction, which leaves one event per observation.
    assert_eq!(task.event_models[1].events.len(), 3);
    assert_eq!(task.actions[1].designated, [0, 1, 2]);
    let (plain, four) = (updated(&task, "sense-in-one"), updated(&task, "sense"));
    assert_eq!(worlds(&plain, &plain.initial), ["w1, e1.1: p", "w2, e1.2: p q", "w3, e1.3: q"]);
    assert_eq!(classes(&plain.initial), classes(&four.initial));
}

/// Chance settles `p`, and then `ag1` may sense it while `ag2` stands by.
const EXAMPLE_1: &str = "
    (role random) (role ag1) (role ag2)
    (init r)
    (coin ptrue) (coin pfalse) (choice sense) (choice noop)
    (<= (legal random ?side) (true r) (coin ?side))
    (<= (legal ag1 ?move) (not (true r)) (choice ?move))
    (<= (legal random wait) (not (true r)))
    (<= (legal ag1 wait) (true r))
    (legal ag2 wait)
    (<= (next p) (or (does random ptrue) (true p)))
    (<= (sees ag1 ptrue) (does ag1 sense) (true p))";

#[test]
fn example_1() {
    let task = exported(&Game::from_text(EXAMPLE_1));
    let expected = "\
Agents
  ag1
  ag2

Initial model (● is designated)
  ● w0 {r}
  ag1 tells all apart
  ag2 tells all apart

Event model moves
  random:pfalse
    pre r
    r ↦ ⊥
  random:ptrue
    pre r
    p ↦ ⊤
    r ↦ ⊥
  ag1:noop
    pre ¬r
  ag1:sense
    pre ¬r
    ag1 sees ptrue if p
  ag1 cannot tell apart, except by what it sees
    {random:pfalse, random:ptrue}
  ag2 cannot tell apart
    {random:pfalse, random:ptrue, ag1:noop, ag1:sense}

Actions
  random, by random = (moves, {random:pfalse, random:ptrue})
  ag1:noop, by ag1 = (moves, {ag1:noop})
  ag1:sense, by ag1 = (moves, {ag1:sense})
";
    assert_eq!(text(&task), expected);

    let task = updated(&updated(&task, "random"), "ag1:sense");
    let expected = [
        "w0, random:pfalse, ag1:noop: ",
        "w0, random:pfalse, ag1:sense: ",
        "w0, random:ptrue, ag1:noop: p",
        "w0, random:ptrue, ag1:sense: p",
    ];
    assert_eq!(worlds(&task, &task.initial), expected);
    assert_eq!(task.initial.designated, [1, 3]);
    assert_eq!(
        classes(&task.initial),
        [vec![vec![0, 2], vec![1], vec![3]], vec![vec![0, 1, 2, 3]]]
    );
}

#[test]
fn example_2() {
    let game = imported(SENSING);
    let start = game.start(&Control::default()).unwrap();
    let picks: Vec<String> = steps(&start).into_iter().map(|it| it.0).collect();
    assert_eq!(picks, ["random:w1", "random:w2", "random:w3"]);
    let positions: Vec<_> = picks.iter().map(|pick| play(&start, &[pick]).unwrap()).collect();
    let truths = |formula| positions.iter().map(|it| holds(it, formula)).collect::<Vec<_>>();
    assert_eq!(truths("(true p)"), [true, true, false]);
    assert_eq!(truths("(true q)"), [true, false, false]);
    let percepts =
        |role| positions.iter().flat_map(|it| texts(&game, it.sees(role))).collect::<Vec<_>>();
    assert_eq!(percepts(0), ["(like w1)", "(like w1)", "(like w3)"]);
    assert_eq!(percepts(1), ["(like w1)", "(like w2)", "(like w2)"]);
}

/// With Definition 4 as printed, choosing `try` would teach `a` that `p`, and so set `q`.
#[test]
fn an_event_reads_the_knowledge_from_before_its_action_was_chosen() {
    let task = json!({
        "gdlide-del": 1, "agents": ["a"], "atoms": ["p", "q"],
        "initial": {"worlds": {"u": ["p"], "v": []}, "relations": {"a": [["u", "v"]]}},
        "event-models": {"m": {"events": {"e": {"pre": "p", "effects": {"q": ["knows", "a", "p"]}}}}},
        "actions": {"try": {"owner": "a", "model": "m", "designated": ["e"]}},
    });
    let start = imported(&task.to_string()).start(&Control::default()).unwrap();
    assert!(holds(&play(&start, &["random:u", "a:try"]).unwrap(), "(knows a (true p))"));
    assert!(!holds(&play(&start, &["random:u", "a:try", "random:e"]).unwrap(), "(true q)"));
}
