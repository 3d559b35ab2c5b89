//! Playing as one role.

use insta::assert_snapshot;

use super::*;

/// Ann calls a coin that only bob has seen, after he has hummed a tune.
const COIN: &str = "(role ann) (role bob) (role random) (side heads) (side tails) (init (at 0))
    (succ 0 1) (succ 1 2) (succ 2 3) (<= (next (at ?n)) (true (at ?m)) (succ ?m ?n))
    (<= (legal random (toss ?s)) (true (at 0)) (side ?s)) (<= (legal random noop) (not (true (at 0))))
    (<= (legal bob hum) (true (at 1))) (<= (legal bob noop) (not (true (at 1))))
    (<= (legal ann (call ?s)) (true (at 2)) (side ?s)) (<= (legal ann noop) (not (true (at 2))))
    (<= (next (coin ?s)) (does random (toss ?s))) (<= (next (coin ?s)) (true (coin ?s)))
    (<= (sees bob ?s) (does random (toss ?s))) (<= (sees ann tune) (does bob hum))
    (<= (next won) (does ann (call ?s)) (true (coin ?s))) (<= terminal (true (at 3)))
    (<= (goal ?r 100) (role ?r) (true won)) (<= (goal ?r 0) (role ?r) (not (true won)))";
const TAILS: &str = "(step (random (toss tails)))";

#[test]
fn steps_without_a_choice_go_by_and_are_told() {
    let mut ide = Ide::seated("ann", COIN, TAILS);
    assert_snapshot!(ide.screen(MEDIUM) + &ide.screen(SMALL));
}

#[test]
fn the_curtain_lifts_at_the_end_on_the_real_play() {
    Ide::seated("ann", COIN, TAILS)
        .keys("→\n")
        .shows("The game is over, with 100 for ann. The curtain is up.")
        .shows("start › (toss tails) › bob: hum › [ann: (call tails)]")
        .keys("⌫S")
        .shows("Save the play as");
}

#[test]
fn a_key_lifts_the_curtain_and_seats_the_user_again() {
    Ide::seated("ann", COIN, TAILS)
        .keys("S")
        .shows("That is not for ann's eyes")
        .keys("a")
        .shows("start › (toss tails) › [bob: hum]")
        .keys("⌫abob\n")
        .shows("The game is over");
}

#[test]
fn a_user_who_sits_down_earlier_in_a_play_is_taken_to_the_next_choice() {
    Ide::new(COIN, &format!("{TAILS} (step)")).keys("<aann\n").shows("step 2 · you are ann");
}

#[test]
fn a_claim_is_explained_by_what_the_role_knows() {
    Ide::seated("ann", COIN, TAILS)
        .keys(":(always (true (coin tails)))\nw")
        .shows("ann cannot tell whether (always (true (coin tails)))")
        .shows("suppose step 1: (toss heads), one of the 2 histories")
        .keys(":(eventually terminal)\nw")
        .shows("✓ ann knows (eventually terminal)");
}

#[test]
fn queries_watches_and_explanations_say_what_is_open() {
    Ide::seated("ann", COIN, TAILS)
        .keys(":(true (coin tails))\n")
        .shows("? (true (coin tails)) may hold")
        .shows("1/2 (50.0%) for ann")
        .keys("+")
        .shows("(true (coin tails)) ✗ ? [?]")
        .keys("w")
        .shows("ann cannot tell whether (true (coin tails)): it holds in 1 of 2 histories")
        .shows("for example, it fails after step 1: (toss heads)")
        .keys(":(knows bob (true (coin ?s)))\n")
        .shows("at least one of these 2 holds");
}

#[test]
fn new_rules_replay_the_hidden_moves() {
    Ide::seated("ann", COIN, TAILS)
        .reload(&format!("{COIN} (<= (sees ann ?s) (does bob hum) (true (coin ?s)))"))
        .shows("ann now knows (coin tails).")
        .reload(&COIN.replace("bob hum", "bob sing"))
        .shows("The play stops here: its next step is no longer legal")
        .reload(COIN)
        .shows("step 2 · you are ann")
        .reload(&COIN.replace("ann", "amy"))
        .shows("ann is not a player")
        .shows("step 2 · you are ann");
}

#[test]
fn a_move_that_may_be_legal_is_offered_and_can_be_refused() {
    let rules = COIN.replace("(true (at 2)) (side ?s)", "(true (at 2)) (true (coin ?s))");
    Ide::seated("ann", &rules, TAILS)
        .keys("\n")
        .shows("(call heads) is not legal here, although ann could not know that.")
        .keys("→\n")
        .shows("The game is over");
}

#[test]
fn play_goes_on_where_the_information_set_is_too_large() {
    let options = Options {
        max_worlds: 1,
        representation: crate::game::Representation::List,
        ..Options::default()
    };
    Ide::of(Start { seat: Some(Expr::symbol("ann")), options, ..start(COIN, TAILS) })
        .shows("step 2 · you are ann")
        .shows("In step 2, ann saw tune.")
        .shows("Not available")
        .keys("→\n")
        .shows("with 100 for ann");
}

#[test]
fn the_computer_takes_a_win() {
    let rules = "(role ann) (role bob) (init first) (door 1) (door 2) (door 3) (door 4) (door 5) (door 6)
        (<= (legal ann (ring ?d)) (true first) (door ?d)) (<= (legal ann noop) (not (true first)))
        (<= (legal bob (open ?d)) (not (true first)) (door ?d)) (<= (legal bob noop) (true first))
        (<= (next (rung ?d)) (does ann (ring ?d))) (<= (next found) (does bob (open ?d)) (true (rung ?d)))
        (<= (next over) (does bob (open ?d))) (<= terminal (true over))
        (<= (goal bob 100) (true found)) (<= (goal bob 0) (not (true found)))
        (<= (goal ann 0) (true found)) (<= (goal ann 100) (not (true found)))";
    for door in [2, 5, 6] {
        let answer = format!("[bob: (open {door})]");
        Ide::seated("ann", rules, "").keys(&format!("/{door}\n")).shows(&answer);
    }
}

/// Bob tells the coin by his tune, and ann is to call what she knows. She may first stall.
fn under_a_strategy() -> Ide {
    let strategy =
        "(<= (ep_legal ann (call ?s)) (src_legal ann (call ?s)) (knows ann (true (coin ?s))))
        (<= (ep_legal ann noop) (src_legal ann noop))
        (<= (ep_legal bob whistle) (src_legal bob whistle) (knows bob (true (coin tails))))
        (<= (ep_legal bob hum) (src_legal bob hum) (knows bob (true (coin heads))))";
    let rules = format!(
        "{COIN} (<= (legal bob whistle) (true (at 1))) (<= (sees ann shrill) (does bob whistle))
        (<= (legal ann stall) (true (at 1)))"
    );
    let documents = vec![Document::unnamed(&rules), Document::unnamed(strategy)];
    Ide::of(Start { documents, seat: Some(Expr::symbol("ann")), ..start("", TAILS) })
}

#[test]
fn a_strategy_is_common_knowledge_while_the_user_keeps_to_it() {
    under_a_strategy()
        .shows("★ noop ○ stall")
        .keys("r")
        .shows("ann learnt (coin tails)")
        .shows("★ (call tails) ○ (call heads)")
        .keys("\n")
        .shows("with 100 for ann");
}

#[test]
fn the_user_may_leave_a_strategy_and_then_nobody_counts_on_it() {
    let mut ide = under_a_strategy();
    ide.keys("→\n").shows("You left the strategy (★) in step 2");
    ide.shows("ann played stall and saw shrill").shows("2 histories are still possible");
    ide.keys("⌫")
        .shows("step 1 · you are ann")
        .key(Key::f(5))
        .shows("the others count on it until");
    ide.keys("/noop\n").shows("★ (call tails) ○ (call heads)");
    ide.keys("→\n").shows("with 0 for ann").shows("[ann: (call heads)]");
}
