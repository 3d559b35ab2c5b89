//! What `import` refuses, and in which words.

use serde_json::{Value, json};

use super::epddl::{envelope, modal};
use super::{SENSING, read};
use crate::del::import;

#[track_caller]
fn refuses(text: &str, start: &str) {
    let message = import(text).expect_err(start).to_string();
    assert!(message.starts_with(start), "{message}");
}

fn sensing(change: impl FnOnce(&mut Value)) -> String {
    let mut value = serde_json::from_str(SENSING).unwrap();
    change(&mut value);
    value.to_string()
}

#[test]
fn malformed_json() {
    refuses("{\n  \"agents\": [,]\n}", "malformed JSON: expected value at line 2 column 14");
    refuses(
        &SENSING.replace("\"w3\": []", "\"w1\": []"),
        "malformed JSON: the key \"w1\" is repeated at line 6",
    );
    refuses(
        &format!("{{\"a\": {}", "[".repeat(100_000)),
        "line 1: lists and objects are nested deeper than the limit of 2048",
    );
    refuses("{}", "this JSON is not a DEL task");
    refuses(&sensing(|it| it["gdlide-del"] = json!(2)), "gdlide-del: expected version 1");
}

#[test]
fn slips_in_gdlides_form() {
    let cases = [
        (
            "/event-models/four/events/e2",
            json!({"effect": {}}),
            "event-models.four.events.e2: there is no field `effect`; did you mean `effects`?",
        ),
        (
            "/event-models/four/events/e2/pre",
            json!(["and", "p", "z"]),
            "event-models.four.events.e2.pre[2]: there is no atom `z`",
        ),
        (
            "/event-models/four/events/e2/pre",
            json!(["knows", "p"]),
            "event-models.four.events.e2.pre: `knows` takes an agent and a formula",
        ),
        (
            "/event-models/four/events/e2/pre",
            json!(["def", "d"]),
            "event-models.four.events.e2.pre: there is no earlier definition `d`",
        ),
        (
            "/actions/sense/designated",
            json!([]),
            "actions.sense.designated: no event is designated",
        ),
        ("/actions/sense/owner", json!(1), "actions.sense.owner: expected a string, found 1"),
        (
            "/actions/sense/owner",
            Value::Null,
            "actions.sense-in-one: either every action has an owner",
        ),
        (
            "/initial/relations/1",
            json!([["w1", "w2"], ["w2", "w3"]]),
            "initial.relations.1[1]: `w2` is in two classes",
        ),
        ("/initial/worlds", json!({}), "initial.worlds: there must be at least one world"),
        ("/atoms", json!(["p", "q", "p"]), "atoms: the atom `p` is listed twice"),
    ];
    for (place, value, message) in cases {
        refuses(&sensing(|task| *task.pointer_mut(place).unwrap() = value), message);
    }
}

#[test]
fn relations_that_are_not_equivalences() {
    let oblivious = json!({"yes": ["no"], "no": ["no"]});
    refuses(
        &envelope(|it| it["actions"]["whisper"]["relations"]["Partially"] = oblivious.clone()),
        "actions.whisper.relations.Partially: the relation of `Ada` is not an equivalence: `yes` is not related to itself",
    );
    refuses(
        &envelope(|it| it["initial-state"]["relations"]["Ben"]["loss"] = json!(["loss"])),
        "initial-state.relations.Ben: the relation of `Ben` is not an equivalence: `win` is related to `loss`, but not the other way",
    );
    let pairs = [(1, 1), (2, 2), (3, 3), (4, 4), (1, 2), (2, 1), (2, 3), (3, 2)];
    let edges = pairs.map(|(from, to)| json!({"from": format!("e{from}"), "to": format!("e{to}")}));
    refuses(
        &sensing(|it| it["event-models"]["four"]["relations"]["2"] = json!({ "edges": edges })),
        "action `sense`: the relation of `2` is not an equivalence: `e1` is related to `e2` and that to `e3`, but `e1` not to `e3`",
    );
    // A type that no agent has does no harm.
    import(&envelope(|it| it["actions"]["whisper"]["relations"]["Oblivious"] = oblivious)).unwrap();
}

#[test]
fn common_knowledge_of_a_subgroup() {
    let common = modal("C.box", &["Ada", "Ben"], json!("won"));
    let three = envelope(|task| {
        task["language"]["agents"] = json!(["Ada", "Ben", "Cy"]);
        task["initial-state"]["relations"]["Cy"] =
            task["initial-state"]["relations"]["Ben"].clone();
        task["actions"]["tear"]["preconditions"]["e"]["formula"] = common.clone();
    });
    refuses(
        &three,
        "actions.tear.preconditions.e.formula: common knowledge of the subgroup {Ada, Ben}",
    );
    let unsure = envelope(|task| {
        task["initial-state"]["designated"] = json!(["win", "loss"]);
        task["actions"]["tear"]["preconditions"]["e"]["formula"] = common.clone();
    });
    refuses(&unsure, "action `tear`: common knowledge among the agents is that of a subgroup here");
    read(&unsure);
}

#[test]
fn libraries_that_no_game_can_mirror() {
    let with = |actions: &[(&str, &[&str])]| {
        let action = |(at, (owner, events)): (usize, &(&str, &[&str]))| {
            (format!("a{at}"), json!({"owner": owner, "model": "four", "designated": events}))
        };
        sensing(|it| {
            it["actions"] = Value::Object(actions.iter().enumerate().map(action).collect())
        })
    };
    refuses(
        &with(&[("1", &["e1", "e2", "e3"]), ("1", &["e4"])]),
        "action `a0`: `1` cannot tell `e3` from `e4`, which this action does not designate",
    );
    refuses(
        &with(&[("1", &["e1"])]),
        "action `a0`: `2` cannot tell `e1` from `e2`, which no action designates",
    );
    refuses(
        &with(&[("1", &["e1"]), ("2", &["e1", "e2", "e3", "e4"])]),
        "action `a0`: `2` cannot tell `e1` from `e2`, which only its own actions designate",
    );
}
