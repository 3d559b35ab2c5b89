//! `value`, `tree`, and the flags of `simulate` that go with them.

use serde_json::{Value, json};

use crate::support::{Run, gdlide, gdlide_with_input};

fn solved(name: &str) -> String {
    format!("{}/benches/engine/solved/{name}.kif", env!("CARGO_MANIFEST_DIR"))
}

#[track_caller]
fn answer(run: Run) -> Value {
    assert_eq!(run.status, 0, "{}{}", run.stdout, run.stderr);
    run.json_lines().remove(0)
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// Both choose at once, and get the goals of the row for their two moves.
fn one_step(rows: &str) -> String {
    format!(
        "(role a) (role b) {rows} (<= (legal a ?x) (row ?x ?y ?m ?n)) (<= (legal b ?y) (row ?x ?y ?m ?n))
         (<= (next (got ?m ?n)) (does a ?x) (does b ?y) (row ?x ?y ?m ?n))
         (<= terminal (true (got ?m ?n)))
         (<= (goal a ?m) (true (got ?m ?n))) (<= (goal b ?n) (true (got ?m ?n)))"
    )
}

#[test]
fn games_have_the_values_that_they_are_known_for() {
    for (name, role, known) in [
        // Kuhn, 1950: the first player loses 1/18 of a chip.
        ("kuhn", "ann", 50.0 - 25.0 / 18.0),
        // These two as OpenSpiel has them.
        ("leduc", "ann", 49.7432),
        ("liars-dice-4", "ann", 53.125),
        ("questions-8", "ann", 100.0),
        ("questions-9", "ann", 700.0 / 9.0),
        ("smuggler", "smuggler", 60.0),
    ] {
        let found = answer(gdlide(&["value", &solved(name), "--json"]));
        assert_eq!((&found["exact"], &found["unique"]), (&json!(true), &json!(true)), "{name}");
        assert!((number(&found["values"][role]) - known).abs() <= 0.02, "{name}: {found}");
    }
    let found = answer(gdlide(&["value", "tic-tac-toe", "--json"]));
    assert!(found["values"].as_object().unwrap().values().all(|value| value == 50.0), "{found}");
}

#[test]
fn a_position_that_best_play_never_reaches_still_has_best_moves() {
    let play = "(step (random (deal 3 1))) (step (ann check)) (step (bob bet))";
    let found = answer(gdlide_with_input(&["value", &solved("kuhn"), "--play=-", "--json"], play));
    let (call, fold) =
        (json!({"share": 1.0, "worth": 100.0}), json!({"share": 0.0, "worth": 25.0}));
    assert_eq!(found["moves"], json!({"ann": {"call": call, "fold": fold}}));
}

#[test]
fn an_equilibrium_among_several_is_called_so_and_so_is_one_not_reached() {
    let meeting = one_step("(row x x 100 50) (row x y 0 0) (row y x 0 0) (row y y 50 100)");
    let run = gdlide_with_input(&["value", "-"], &meeting);
    assert!(run.stdout.contains("one equilibrium among possibly many"), "{}", run.stdout);
    // Shapley's game, made lopsided: learning goes round in circles.
    let circle = one_step(
        "(row x x 0 0) (row x y 100 0) (row x z 0 70) (row y x 0 100) (row y y 0 0) (row y z 80 0)
         (row z x 60 0) (row z y 0 90) (row z z 0 0)",
    );
    let found = answer(gdlide_with_input(&["value", "-", "--json", "--within=0"], &circle));
    assert!(
        found["exact"] == false
            && number(&found["gains"]["a"]) + number(&found["gains"]["b"]) > 0.0
    );
}

#[test]
fn a_game_without_a_value_gets_the_findings_of_verify() {
    let hidden = "(role a) (role random) (init start) (legal random l) (legal random r)
        (<= (legal a wait) (true start)) (<= (next (is ?x)) (true start) (does random ?x))
        (<= (legal a (say ?x)) (true (is ?x))) (<= (next over) (true (is ?x)))
        (<= terminal (true over)) (goal a 100)";
    for (game, kind) in [
        (hidden.to_owned(), "uncertain-moves"),
        (hidden.replace("(say ?x)) (true (is ?x))", "go) (true (is l))"), "no-legal-move"),
        (
            hidden
                .replace("(say ?x)", "go")
                .replace("(goal a 100)", "(<= (goal a 100) (true start))"),
            "no-goal",
        ),
    ] {
        let [value, verify] =
            ["value", "verify"].map(|it| gdlide_with_input(&[it, "-", "--json"], &game));
        let (found, all) = (value.json_lines().remove(0), verify.json_lines());
        let same = all.iter().find(|it| it["kind"] == kind).unwrap();
        assert_eq!(
            (value.status, &found["message"], &found["moves"]),
            (1, &same["message"], &same["moves"])
        );
        let efg = gdlide_with_input(&["tree", "-", "--to=efg"], &game);
        assert!(
            efg.status == 1 && efg.stdout.is_empty() && efg.stderr.contains(kind),
            "{}",
            efg.stderr
        );
        assert_eq!(gdlide_with_input(&["tree", "-"], &game).status, 0);
    }
}

#[test]
fn moves_made_at_once_become_unseen_turns_and_names_stay_apart() {
    let game = one_step(r#"(row a"b x 1 2) (row a"b y\ 3 4) (row a%22b x 5 6) (row a%22b y\ 1 2)"#);
    let efg = gdlide_with_input(&["tree", "-", "--to", "efg"], &game).stdout;
    let expected = r#"EFG 2 R "<stdin>" { "a" "b" }
""

p "" 1 1 "a #1" { "a%22b" "a%2522b" } 0
p "" 2 1 "b #1" { "x" "y%5C" } 0
t "" 1 "" { 1, 2 }
t "" 2 "" { 3, 4 }
p "" 2 1 "b #1" { "x" "y%5C" } 0
t "" 3 "" { 5, 6 }
t "" 1 "" { 1, 2 }
"#;
    assert_eq!(efg, expected);
    let dot = gdlide_with_input(&["tree", "-", "--to", "dot"], &game).stdout;
    assert!(dot.contains(r#"[label="a\"b"]"#) && dot.contains("n1 -> n4 [style=dashed"), "{dot}");
}

#[test]
fn kuhn_poker_has_30_ends_and_12_information_sets() {
    let efg = gdlide(&["tree", &solved("kuhn"), "--to", "efg"]).stdout;
    let lines = |kind: &'static str| efg.lines().filter(move |line| line.starts_with(kind));
    let sets: std::collections::BTreeSet<_> = lines("p ").collect();
    assert_eq!((lines("t ").count(), lines("p ").count(), sets.len()), (30, 24, 12));
    assert_eq!(lines("c ").map(|line| line.matches(" 1/6 ").count()).collect::<Vec<_>>(), [6]);
}

#[test]
fn a_tree_past_the_limit_is_refused_before_anything_is_written() {
    let run = gdlide(&["tree", "tic-tac-toe", "--max-histories", "100"]);
    assert_eq!((run.status, run.stdout.as_str()), (3, ""));
    assert!(run.stderr.contains("--depth 2 fits") && run.stderr.contains("--max-histories"));
    let run = gdlide(&["tree", "tic-tac-toe", "--max-histories", "100", "--depth", "2"]);
    assert_eq!((run.status, run.stdout.lines().count()), (0, 1 + 9 + 72));
}

#[test]
fn simulate_plays_on_plays_well_and_tallies() {
    let [bluff, known] =
        ["(and (true (holds jack)) (not (true (showdown 1))))", "(knows bob (true (holds ?c)))"];
    let args =
        ["simulate", "poker", "--play=poker.jack.play", "--games=400", "--json", "--tally", bluff];
    let found = answer(gdlide(&args));
    assert!(
        found["steps"]["max"] == 2 && (160.0..240.0).contains(&number(&found["tallies"][bluff]))
    );
    // With `knows` the plays are made one by one, and are the same.
    let alone = answer(gdlide(&[&args[..], &["--tally", known]].concat()));
    assert_eq!(alone["tallies"], json!({bluff: found["tallies"][bluff], known: 0}));

    let [one, two] = ["1", "2"].map(|threads| {
        let args = [
            "simulate",
            "monty-hall",
            "--best=candidate",
            "--games=300",
            "--json",
            "--threads",
            threads,
        ];
        answer(gdlide(&args))["mean_goals"]["candidate"].clone()
    });
    // A candidate who saw the car would always win, and one who picks at random half the time.
    assert!(one == two && (58.0..75.0).contains(&number(&one)), "{one} {two}");
}

#[test]
fn wrong_calls_say_what_to_change() {
    for (call, advice) in [
        (&["simulate", "poker", "--best", "random"][..], "the players are ann and bob"),
        (&["simulate", "poker", "--tally", "(does ann bet)"], "no move is made at the end"),
        (&["value", "poker", "--within", "-1"], "must be a number, 0 or more"),
    ] {
        let run = gdlide(call);
        assert!(run.status == 2 && run.stderr.contains(advice), "{call:?}: {}", run.stderr);
    }
}
