//! Games whose worlds cannot be listed. The counts are worked out from the puzzles, not from a run.

use std::fs;

use serde_json::{Value, json};

use crate::support::{Run, gdlide, gdlide_with_input};

const DEAL: &str = "(step (random (deal queen hearts))) (step (random (deal 9 clubs)))
    (step (random (deal jack spades))) (step (random (deal 4 clubs)))
    (step (random (deal 7 diamonds))) (step (random (deal 2 hearts)))";

#[track_caller]
fn after(play: &str, args: &[&str]) -> Run {
    let run = gdlide_with_input(&[args, &["--play", "-"]].concat(), play);
    assert_eq!(run.status, 0, "{}", run.stderr);
    run
}

fn large(name: &str) -> String {
    format!("{}/benches/engine/large/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// The ways to draw some cards in order.
fn draws(cards: u64, drawn: u64) -> u64 {
    (cards - drawn + 1..=cards).product()
}

#[test]
fn each_round_of_passes_takes_a_rank_out_of_the_histories() {
    let steps = gdlide(&["step", "high-card", "--play", "high-card.play", "--json"]).json_lines();
    let of_ann: Vec<Value> = steps[6..9].iter().map(|it| it["histories"]["ann"].clone()).collect();
    assert_eq!(of_ann, [50, 46, 42].map(|cards| json!(draws(cards, 4))));
}

#[test]
fn odds_on_a_full_deck_are_exact() {
    let answer = &after(DEAL, &["query", "high-card", "(top ann)", "--json"]).json_lines()[0];
    // Eight of the fifty cards that ann does not see beat her queen.
    let odds = num_rational::Ratio::new(draws(42, 4), draws(50, 4));
    assert_eq!(answer["probabilities"]["ann"], odds.to_string());
}

#[test]
fn a_witness_is_found_among_millions_of_histories() {
    let why = after(DEAL, &["why", "high-card", "(legal ann claim)"]).stdout;
    let (_, witness) = why.split_once("ann cannot rule out … › (deal ").expect(&why);
    let (card, _) = witness.split_once(')').unwrap();
    // One card that ann does not see is another, and it beats her queen.
    assert!(card.starts_with("king ") || card.starts_with("ace "), "{why}");
    let mut others = ["jack spades", "9 clubs", "7 diamonds", "2 hearts"].into_iter();
    let real =
        others.find(|it| why.contains(&format!("[(deal {it})] here, [(deal {card})] there")));
    let instead = DEAL.replace(real.expect(&why), card);
    let top = |deal| after(deal, &["query", "high-card", "(top ann)", "--json"]).json_lines();
    let (here, there) = (&top(DEAL)[0], &top(&instead)[0]);
    assert_eq!([&here["holds"], &there["holds"]], [true, false]);
    assert_eq!(here["probabilities"]["ann"], there["probabilities"]["ann"]);
}

#[test]
fn json_has_every_digit_of_a_count() {
    let folder = tempfile::tempdir().unwrap();
    let game = folder.path().join("coins.kif");
    let rules =
        "(role ann) (role random) (legal ann wait) (legal random heads) (legal random tails)
        (<= (next (last ?side)) (does random ?side))";
    fs::write(&game, rules).unwrap();
    let (game, play) = (game.to_str().unwrap(), "(step (random heads))".repeat(70));
    let steps = after(&play, &["step", game, "--json"]).stdout;
    assert!(steps.ends_with(&format!("\"histories\":{{\"ann\":{}}}}}\n", 1u128 << 70)), "{steps}");
    let view = after(&play, &["view", game, "ann", "--json"]).stdout;
    assert!(view.contains(&format!("\"(last heads)\":{}", 1u128 << 69)), "{view}");
}

#[test]
fn nested_knowledge_among_forty_children_ends_with_the_last_muddy_one() {
    let play = include_str!("../../games/muddy-children-40.play");
    let soiling: Vec<_> = play.lines().filter(|line| line.contains("random")).collect();
    let nested = |roles: &[&str]| {
        let some_mud = "(or (isMuddy ann) (isMuddy eve) (isMuddy max))".to_owned();
        let formula = roles.iter().rfold(some_mud, |inner, role| format!("(knows {role} {inner})"));
        let args = ["query", "muddy-children-40", &formula, "--json"];
        after(&soiling.concat(), &args).json_lines()[0]["holds"].clone()
    };
    assert_eq!([nested(&["ann", "eve"]), nested(&["ann", "eve", "max"])], [true, false]);
}

#[test]
fn forty_diners_learn_that_one_of_them_paid_but_not_who() {
    let run = gdlide(&["test", &large("diners-40.kif"), &large("diners-40.play")]);
    assert_eq!(run.status, 0, "{}{}", run.stdout, run.stderr);
}

/// Each diner's two choices are thirty steps apart, and what they announce relates them.
#[test]
fn choices_about_one_subject_are_kept_together() {
    let seats: String =
        (0..30).map(|it| format!("(role d{it}) (right d{it} d{})", (it + 1) % 30)).collect();
    let rules = format!(
        "{seats} (role random) (bit 0) (bit 1) (xor 0 0 0) (xor 0 1 1) (xor 1 0 1) (xor 1 1 0)
        (then coin secret) (then secret speak) (init (at coin d0))
        (<= (next (at ?lap ?e)) (true (at ?lap ?d)) (right ?d ?e) (distinct ?e d0))
        (<= (next (at ?next d0)) (true (at ?lap d29)) (then ?lap ?next))
        (<= speaking (true (at speak ?d)))
        (<= (legal random (draw ?v)) (bit ?v) (not speaking))
        (<= (legal random wait) speaking)
        (<= (next (has ?lap ?d ?v)) (true (at ?lap ?d)) (does random (draw ?v)))
        (<= (next (has ?lap ?d ?v)) (true (has ?lap ?d ?v)))
        (<= (sees ?d (drew ?v)) (true (at ?lap ?d)) (does random (draw ?v)))
        (<= (legal ?d wait) (right ?d ?e) (not speaking))
        (<= (legal ?d (say ?v)) speaking (true (has coin ?d ?x)) (true (has secret ?d ?y)) (xor ?x ?y ?v))
        (<= (sees ?e (said ?d ?v)) (right ?e ?f) (does ?d (say ?v)))
        (<= terminal (true (at speak d1))) (<= (goal ?r 100) (role ?r))"
    );
    let folder = tempfile::tempdir().unwrap();
    let game = folder.path().join("pads.kif");
    fs::write(&game, rules).unwrap();
    let play = "(step (random (draw 1)))".repeat(60) + "(step)";
    let args = ["step", game.to_str().unwrap(), "--json", "--worlds=diagram", "--max-nodes=100000"];
    let last = after(&play, &args).json_lines().pop().unwrap();
    assert_eq!(last["histories"]["d0"], 1 << 29);
}

#[test]
fn what_one_role_knows_does_not_wait_for_odds_that_need_all_roles() {
    let deal =
        ["r 1", "r 2", "g 1", "g 2", "b 1", "b 2"].map(|it| format!("(step (random (give {it})))"));
    let args = ["query", &large("hanabi-2x5.kif"), "(knows p1 (true (hand p2 1 ?c ?n)))", "--json"];
    let run = after(&deal.concat(), &args);
    assert_eq!(run.json_lines()[0]["answers"], json!(["(knows p1 (true (hand p2 1 b 2)))"]));
    assert!(run.stderr.contains("--worlds diagram"), "{}", run.stderr);
}

#[test]
fn every_representation_steps_alike() {
    let step = |how| gdlide(&["step", "russian-cards", "--play=russian-cards.play", "--json", how]);
    let listed = step("--worlds=list");
    assert_eq!((listed.status, listed.json_lines().len() > 2), (0, true));
    assert_eq!(step("--worlds=diagram").stdout, listed.stdout);
}

#[test]
fn a_strategy_works_on_diagrams() {
    let folder = tempfile::tempdir().unwrap();
    let strategy = folder.path().join("blunt.strategy");
    let rules = "(<= (ep_legal ?p check) (src_legal ?p check) (not (knows ?p (safe ?p))))
        (<= (ep_legal ?p boast) (src_legal ?p boast))
        (<= (ep_legal random ?m) (src_legal random ?m))";
    fs::write(&strategy, rules).unwrap();
    let cards = ["a s", "2 c", "a h", "3 h", "a d", "a c"];
    let play = cards.map(|card| format!("(step (random (deal {card})))")).concat();
    let args = ["step", &large("holdem-2.kif"), "--json", "--strategy", strategy.to_str().unwrap()];
    let last = after(&play, &args).json_lines().pop().unwrap();
    assert_eq!(
        [&last["legal"]["p1"], &last["legal"]["p2"]],
        [&json!(["boast"]), &json!(["check"])]
    );
}

#[test]
fn where_nothing_fits_the_refusal_names_the_flags() {
    let ask = |flags: &[&str]| {
        let run = gdlide(&[&["test", "high-card"], flags].concat());
        assert_eq!(run.status, 3, "{}", run.stdout);
        run.stderr
    };
    let neither = ask(&["--worlds=auto", "--max-worlds=100", "--max-nodes=1000"]);
    assert!(neither.contains("--max-worlds") && neither.contains("--max-nodes"), "{neither}");
    for nodes in ["--max-nodes=0", "--max-nodes=1000"] {
        assert!(ask(&["--worlds=diagram", nodes]).contains("raise the limit with --max-nodes"));
    }
    assert!(ask(&["--max-worlds=100"]).contains("raise the limit with --max-worlds"));
}

#[cfg(target_os = "linux")]
#[test]
fn diagrams_fit_a_limit_on_address_space() {
    let script = "ulimit -v 4000000; exec \"$0\" test high-card --worlds=diagram";
    let mut shell = std::process::Command::new("sh");
    let output = shell.args(["-c", script, env!("CARGO_BIN_EXE_gdlide")]).output().unwrap();
    assert!(output.status.success(), "{output:?}");
}

fn with_claims(name: &str) -> String {
    format!("{}/benches/engine/claims/{name}", env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn claims_are_proved_of_billions_of_plays_which_are_counted_exactly() {
    let game = with_claims("dining-9-full.kif");
    let run = gdlide(&["test", &game, &with_claims("dining-9-full.play")]);
    assert_eq!(run.status, 0, "{}{}", run.stdout, run.stderr);
    assert_eq!(gdlide(&["solve", &game, "--count"]).stdout, format!("{}\n", 10u64 << 36));
    let paid = gdlide(&["solve", &game, "--count", "--where", "(knows (true (paid nsa)))"]);
    assert_eq!(paid.stdout, format!("{}\n", 1u64 << 36));
}

#[test]
fn a_leak_in_one_play_of_millions_is_found() {
    let game = with_claims("diners-40-flawed.kif");
    let found = gdlide(&["find", &game, "leak"]);
    assert!(found.stderr.contains("42 steps") && found.stderr.contains("no play is shorter"));
    assert_eq!(gdlide_with_input(&["test", &game, "-"], &found.stdout).status, 0);
}

/// All who know step forward at once, so many observations share one condition.
#[test]
fn diagrams_and_lists_agree_on_who_knows_after_a_round_of_answers() {
    let count = |worlds, formula| {
        let args = ["solve", "muddy-children-n", "--set", "N=5", "--count", "--where", formula];
        gdlide(&[&args[..], &["--worlds", worlds]].concat()).stdout
    };
    for (formula, plays) in
        [("(and (isMuddy ?c) (knows ?c (isMuddy ?c)))", "31\n"), ("(knows (isMuddy c1))", "16\n")]
    {
        assert_eq!([count("list", formula), count("diagram", formula)], [plays; 2], "{formula}");
    }
}

#[test]
fn a_view_whose_odds_do_not_fit_weighs_its_histories_alike() {
    // With the other two aces p1 could have boasted, so random play halves 2 of the 47 × 46 histories.
    let cards = ["a s", "2 c", "a h", "3 h", "a d", "a c"];
    let deal = cards.map(|card| format!("(step (random (deal {card})))")).concat();
    let (play, game) = (deal + "(step (random (deal k d)) (p1 check))", large("holdem-2.kif"));
    let view = |flags: &[&str]| after(&play, &[&["view", &game, "p2"], flags].concat()).stdout;
    assert!(view(&[]).contains("(holds p1 a s)   91/2161"));
    let text = view(&["--max-nodes", "16000", "--worlds", "diagram"]);
    assert!(text.contains("equally likely") && text.contains("(holds p1 a s)   2/47"), "{text}");
}
