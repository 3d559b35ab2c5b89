use super::*;
use crate::bundled;
use crate::game::Game;
use crate::syntax::{Notation, parse_formula};

fn judged(game: &str, steps: usize, claim: &str) -> Judgement {
    let (game, control) = (Game::from_text(bundled::file(game).unwrap().text), Control::default());
    let mut at = game.start(&control).unwrap();
    for _ in 0..steps {
        let last = |role| *at.legal(role).last().unwrap();
        at = at.play(&(0..game.roles().len()).map(last).collect::<Vec<_>>(), &control).unwrap();
    }
    let formula = parse_formula(claim, Notation::Prefix).unwrap();
    judge(&at, &[], &formula, &SearchLimits::default(), &control).unwrap()
}

/// The explanation has these texts, in this order.
#[track_caller]
fn explains(game: &str, steps: usize, claim: &str, lines: &[&str]) {
    let tree = judged(game, steps, claim).why(&SearchLimits::default(), &Control::default());
    let text = tree.unwrap().text(false);
    let mut rest = text.as_str();
    for line in lines {
        let at = rest.find(line).unwrap_or_else(|| panic!("no {line:?} in its place in\n{text}"));
        rest = &rest[at + line.len()..];
    }
}

#[test]
fn why_leads_along_the_counterexample_to_the_values_at_fault() {
    let claim = "(always (implies (isMuddy ?c) (knows ?c (isMuddy ?c))))";
    let lines =
        ["breaks it has 1 step", "✗ after step 1, (implies", "✗ (knows ", "cannot rule out"];
    explains("muddy-children", 0, claim, &lines);
}

#[test]
fn why_says_where_a_play_ends_or_is_stuck_without_its_aim() {
    explains(
        "muddy-children",
        0,
        "(eventually (isMuddy ann))",
        &["✗ where the play ends, (isMuddy ann)"],
    );
    explains(
        "cheryls-birthday",
        0,
        "(eventually terminal)",
        &["✗ where the play is stuck", "✗ (legal albert"],
    );
    let lines = ["✗ after step 1, (true (round 0))", "✗ after step 1, terminal"];
    explains("muddy-children", 0, "(until (true (round 0)) terminal)", &lines);
}

#[test]
fn why_names_who_in_a_group_does_not_know() {
    let why = |claim, lines: &[&str]| explains("muddy-children", 2, claim, lines);
    why("(everyone (isMuddy ann))", &["✗ (everyone", "✗ (knows ann (isMuddy ann))"]);
    why(
        "(common bob cat (or (isMuddy bob) (isMuddy cat)))",
        &["✗ (common", "✗ (knows bob (knows cat (or"],
    );
    why(
        "(distributed ann bob (and (isMuddy ann) (isMuddy bob)))",
        &["✓", "none of them knows it alone"],
    );
    why("(distributed ann ann (isMuddy ann))", &["they cannot rule out (muddy 0 1 1)", "✗ there,"]);
    why(
        "(knows ann (always (isMuddy ann)))",
        &["ann cannot rule out (muddy 0 1 1)", "✗ there, (always"],
    );
    why("(knowsWhether ann (isMuddy ann))", &["✗ (knows ann (isMuddy ann))"]);
}

#[test]
fn every_line_below_a_counterexample_says_which_history_it_is_about() {
    let (claim, control) = (judged("muddy-children", 0, "(never terminal)"), Control::default());
    let tree = claim.why(&SearchLimits::default(), &control).unwrap();
    let end = &tree.children[0].node;
    assert_eq!(end.history.as_ref(), Some(&claim.witness().unwrap().moves));
    let below = end.unfold(&control).unwrap();
    assert!(!below.is_empty() && below.iter().all(|line| line.node.history.is_some()));
}

#[test]
fn a_role_can_tell_a_claim_only_if_it_holds_in_all_that_it_cannot_rule_out() {
    let for_ann = |text| {
        let claim = judged("muddy-children", 2, text);
        verdict(&claim.at, Some(0), &claim.formula, &Control::default()).unwrap()
    };
    assert_eq!(for_ann("(eventually (sure ?c))"), Some(true));
    assert_eq!(for_ann("(always (isMuddy ann))"), None);
    assert_eq!(for_ann("(never (isMuddy bob))"), Some(false));
}
