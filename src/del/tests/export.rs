//! What `export` makes of games that are not ground, sequential and free of definitions.

use super::{exported, read};
use crate::bundled;
use crate::control::Control;
use crate::del::{TaskLimits, dot, export, json, text};
use crate::game::{Game, Options};

fn bundled(name: &str) -> Game {
    Game::from_text(bundled::game(name).unwrap().file.text)
}

fn refusal(game: &Game, limits: TaskLimits) -> String {
    export(game, limits, &Control::default()).unwrap_err().to_string()
}

#[test]
fn a_game_of_turns_has_one_event_per_move() {
    let task = exported(&bundled("tic-tac-toe"));
    assert_eq!(task.event_models[0].events.len(), 18);
    assert!(task.actions.iter().all(|action| action.designated.len() == 1));
}

#[test]
fn a_noop_that_is_chosen_is_its_roles_move() {
    let task = exported(&bundled("sensing"));
    let names: Vec<&str> = task.actions.iter().map(|action| &*action.name).collect();
    assert_eq!(names, ["ag1:noop", "ag1:sense", "random"]);
    crate::del::compile(task, TaskLimits::default()).unwrap();
}

#[test]
fn simultaneous_moves_make_joint_events() {
    let task = exported(&Game::from_text(
        "(role a) (role b) (side l) (side r) (<= (legal ?r ?s) (role ?r) (side ?s))",
    ));
    let names: Vec<&str> = task.event_models[0].events.iter().map(|it| &*it.name).collect();
    assert_eq!(names, ["a:l b:l", "a:l b:r", "a:r b:l", "a:r b:r"]);
    let libraries: Vec<_> = task.actions.iter().map(|it| (&*it.name, &it.designated[..])).collect();
    assert_eq!(
        libraries,
        [("a:l", &[0, 1][..]), ("a:r", &[2, 3]), ("b:l", &[0, 2]), ("b:r", &[1, 3])]
    );
}

#[test]
fn recursion_through_the_state_is_unrolled() {
    let task = exported(&Game::from_text(
        "(role a) (road x y) (road y z) (road z y)
         (<= (legal a (open ?u ?v)) (road ?u ?v))
         (<= (next (open ?u ?v)) (or (does a (open ?u ?v)) (true (open ?u ?v))))
         (reach x) (<= (reach ?v) (reach ?u) (true (open ?u ?v)))
         (<= terminal (reach z))",
    ));
    assert!(text(&task).ends_with("Goal\n  (open x y) ∧ (open y z)\n"), "{}", text(&task));
}

#[test]
fn definitions_that_double_at_each_level_stay_small() {
    let mut rules =
        "(role a) (legal a go) (<= (next (f 0)) (not (true (f 0)))) (<= (p 0) (true (f 0)))"
            .to_owned();
    for level in 1..200 {
        let (below, fluent) = (format!("(p {})", level - 1), format!("(true (f {level}))"));
        rules += &format!(
            "\n(<= (next (f {level})) (not {fluent}))
             (<= (p {level}) (or (and {below} {fluent}) (and (not {below}) (not {fluent}))))"
        );
    }
    let written = json(&exported(&Game::from_text(&(rules + "(<= terminal (p 199))"))), false);
    assert!(written.len() < 100_000, "{}", written.len());
    assert_eq!(read(&written).atoms.len(), 200);
}

#[test]
fn refusals_name_the_rule_or_the_size() {
    let counter =
        Game::from_text("(role a) (legal a go) (init (n 0))\n(<= (next (n (s ?x))) (true (n ?x)))");
    let options = Options { max_term_depth: 50, ..Options::default() };
    let counter = Game::new(counter.analysis().clone(), options, &Control::default()).unwrap();
    let message = refusal(&counter, TaskLimits::default());
    assert!(message.starts_with("grounding the rule for (next (n (s ?x))) at "), "{message}");
    assert!(message.contains(":2 builds terms nested more than 50 deep"), "{message}");

    let muddy = bundled("muddy-children");
    let message = refusal(&muddy, TaskLimits { size: 40, ..TaskLimits::default() });
    assert!(
        message.starts_with("grounding the rule for (") && message.ends_with("--max-size"),
        "{message}"
    );
    assert_eq!(
        refusal(&muddy, TaskLimits { events: 5, ..TaskLimits::default() }),
        "the moves that might be legal at one step (1 for ann, 1 for bob, 1 for cat, 7 for random) \
         make more than 5 events; raise the limit with --max-events"
    );
}

#[test]
fn the_drawing_joins_the_events_that_look_alike() {
    let drawing = dot(&read(super::SENSING));
    let edges: Vec<&str> =
        drawing.lines().filter(|it| it.contains(" -- ")).map(str::trim).collect();
    assert_eq!(edges.len(), 7, "{drawing}");
    assert_eq!(edges[5], r#"e0_2 -- e0_3 [label="1\l2\l"];"#);
    assert_eq!(edges[6], r#"e1_0 -- e1_0 [label="1: {⟨p ∧ q, p ∧ q⟩, ⟨p ∧ ¬q, p ∧ ¬q⟩}\l"];"#);
}
