//! Play files and the tree of plays.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::control::Control;
use crate::error::Error;
use crate::game::{Game, Position};
use crate::syntax::{self, Expr, Source};

/// Ann walks up or down until she is at 3; from 0 there is no way on.
const WALK: &str = "
(role ann) (role bob) (init (at 1)) (succ 0 1) (succ 1 2) (succ 2 3)
(<= (legal ann (go ?to)) (true (at ?n)) (distinct ?n 0) (or (succ ?n ?to) (succ ?to ?n)))
(legal bob wait)
(<= (next (at ?n)) (does ann (go ?n)))
(<= terminal (true (at 3)))";

fn outcome(game: &Game, play: &str) -> Outcome {
    Outcome::of(&Source::new("test.play", play), game, &Control::default()).unwrap()
}

/// Each fault as its code and the text it points at.
#[track_caller]
fn check(play: &str, expected: &[(&str, &str)]) {
    let faults = outcome(&Game::from_text(WALK), play).faults;
    let found =
        faults.iter().map(|(_, it)| (it.diagnostic.code, &play[it.diagnostic.span.range()]));
    assert_eq!(found.collect::<Vec<_>>(), expected);
}

fn parse(text: &str) -> Play {
    Play::parse(&Source::new("test.play", text)).unwrap()
}

fn end_of(game: &Game, steps: &[Step]) -> Position {
    let control = Control::default();
    follow(&game.start(&control).unwrap(), steps, &control, |_| Ok::<_, Error>(())).unwrap().0
}

fn record(timeline: &mut Timeline, game: &Game, play: &str) -> NodeId {
    let play = parse(play);
    let reached = timeline.record(&end_of(game, &play.steps().cloned().collect::<Vec<_>>()));
    timeline.attach(reached, &play)
}

#[test]
fn a_sound_play_passes_in_either_notation_and_any_letter_case() {
    check("(step (ann (go 2))) (expect (true (at 2))) (step (does ann (go 3)) (bob wait))", &[]);
    check("(STEP (Ann (GO 2))) (Expect (not terminal))", &[]);
    check("step(ann(go(2))).\nexpect(true(at(2))).", &[]);
}

#[test]
fn a_step_that_cannot_be_played_ends_the_play() {
    check("(step (ann (go 3))) (expect terminal)", &[("illegal-move", "(go 3)")]);
    check("(step (bob wait))", &[("missing-move", "(step (bob wait))")]);
    check("(step (cat wait))", &[("unknown-role", "cat")]);
    check("(step (ann (go 0))) (step)", &[("no-legal-move", "(step)")]);
    check("(step (ann (go 2))) (step (ann (go 3))) (step)", &[("game-over", "(step)")]);
}

#[test]
fn every_failed_expectation_is_reported() {
    let failures = [("failed-expect", "terminal"), ("failed-expect", "(true (at 1))")];
    check("(expect terminal) (step (ann (go 2))) (expect (true (at 1)))", &failures);
}

#[test]
fn slips_in_the_text_are_named() {
    check("(stop) (expect p q)", &[("bad-play", "(stop)"), ("bad-play", "(expect p q)")]);
    check("(step (ann (go ?x)))", &[("bad-play", "?x")]);
    check("(step (ann go 2))", &[("bad-play", "(ann go 2)")]);
    check("(step (bob wait) (BOB wait))", &[("bad-play", "BOB")]);
    check(WALK, &[("bad-play", "(role ann)")]);
}

#[test]
fn an_expectation_that_holds_through_a_misspelling_gets_a_warning() {
    let game = Game::from_text(WALK);
    let warnings = outcome(&game, "(expect (not (suc 1 2))) (expect (not (succ 2 1)))").warnings;
    let messages: Vec<_> = warnings.iter().map(|warning| warning.message.as_str()).collect();
    assert_eq!(
        messages,
        ["no rule or fact defines `suc`, so this never holds; did you mean `succ`?"]
    );
}

#[test]
fn plays_belong_to_the_game_they_are_named_after() {
    let files = ["go.play", "go.ko.play", "gomoku.play", "go.kif", "go-2.play"];
    assert_eq!(files.map(|file| is_play_of("go.kif", file)), [true, true, false, false, false]);
}

#[test]
fn another_move_starts_a_branch_and_the_same_one_does_not() {
    let (game, mut timeline) = (Game::from_text(WALK), Timeline::default());
    let up = record(&mut timeline, &game, "(step (ann (go 2))) (step (ann (go 3)))");
    let down = record(&mut timeline, &game, "(step (ann (go 0)))");
    assert_eq!(record(&mut timeline, &game, "(step (ann (go 0)) (bob wait))"), down);
    timeline.go_to(up);
    assert_eq!((timeline.children(Timeline::START).len(), timeline.across(true)), (2, Some(down)));
    timeline.go_to(down);
    assert_eq!(timeline.across(false), timeline.parent(up));
}

#[test]
fn steps_outlive_rules_that_forbid_them() {
    let (game, mut timeline) = (Game::from_text(WALK), Timeline::default());
    let text = "(step (ann (go 2)))\n(expect (true (at 2)))\n(step (ann (go 3)))\n";
    let end = record(&mut timeline, &game, text);
    let mut reload = |rules: &str| {
        timeline.forget_positions();
        timeline.record(&end_of(&Game::from_text(rules), &timeline.steps(Timeline::START, end)))
    };
    assert_ne!(reload(&WALK.replace("(succ 2 3)", "")), end);
    assert_eq!(reload(WALK), end);
    assert_eq!(Play::text(&timeline.entries(end)), text);
    assert!(timeline.withdraw(Timeline::START + 1, &parse_formula("(true (at 2))")));
}

fn parse_formula(text: &str) -> Expr {
    syntax::parse_formula(text, syntax::Notation::Prefix).unwrap()
}

/// Pieces of plays in both notations, whole and broken.
fn fragments() -> impl Strategy<Value = String> {
    const PIECES: &[&str] = &[
        "(step (ann (go 2)))",
        "(step (ann (go 1)))",
        "(step)",
        "(expect terminal)",
        "(step",
        "(expect",
        "(",
        ")",
        "))",
        " ",
        "\n",
        "ann",
        "bob",
        "(go",
        "2",
        "wait",
        "?x",
        "X",
        "_",
        "(not",
        "(or",
        "(and",
        "(knows",
        "(true",
        "(does",
        "(distinct",
        "(legal",
        "(next",
        "(sees",
        "(at",
        "(<=",
        ";",
        "%",
        "/*",
        "step(",
        "expect(",
        ",",
        ".",
        ":-",
        "~",
        "\\=",
        "'",
        "\"",
        "é",
        "世",
        "\u{1b}",
        "\u{a0}",
        "\0",
    ];
    let piece =
        prop_oneof![20 => prop::sample::select(PIECES).prop_map(String::from), 1 => ".{0,3}"];
    prop::collection::vec(piece, 0..24).prop_map(|pieces| pieces.join(" "))
}

/// Well-formed lines around any formula or move.
fn entries() -> impl Strategy<Value = String> {
    const LEAVES: &[&str] =
        &["ann", "bob", "wait", "terminal", "0", "2", "?x", "?y", "not", "knows"];
    const NAMES: &[&str] = &[
        "not", "or", "and", "knows", "true", "does", "distinct", "legal", "next", "sees", "goal",
        "at", "go", "succ", "ann", "role",
    ];
    let term =
        prop::sample::select(LEAVES).prop_map(String::from).prop_recursive(4, 12, 3, |inner| {
            (prop::sample::select(NAMES), prop::collection::vec(inner, 0..4))
                .prop_map(|(name, args)| format!("({name} {})", args.join(" ")))
        });
    let line = prop_oneof![
        3 => term.clone().prop_map(|formula| format!("(expect {formula})\n")),
        1 => term.prop_map(|choice| format!("(step {choice})\n")),
        1 => Just("(step (ann (go 2)))\n".to_owned()),
    ];
    prop::collection::vec(line, 1..4).prop_map(|lines| lines.concat())
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// `PROPTEST_CASES` makes a longer run of it.
    #[test]
    fn any_text_is_a_play_that_reads_back_or_gets_errors_in_place(
        text in prop_oneof![fragments(), entries()]
    ) {
        let source = Source::new("test.play", text.as_str());
        if let Ok(play) = Play::parse(&source) && syntax::notation(&text) == syntax::Notation::Prefix {
            prop_assert_eq!(&parse(&Play::text(&play.entries)).entries, &play.entries);
        }
        for (_, fault) in outcome(&Game::from_text(WALK), &text).faults {
            prop_assert!(text.get(fault.diagnostic.span.range()).is_some());
            let shown = syntax::render(&[fault.diagnostic], std::slice::from_ref(&source), false);
            prop_assert!(!shown.contains(['\x1b', '\0']));
        }
    }
}
