//! What the game and its moves are worth.

use super::*;

const JACK: &str = "(step (random (deal jack)))";

#[test]
fn a_key_shows_the_worth_of_each_move_and_a_save_how_the_value_moved() {
    let rules = crate::bundled::file("poker").unwrap().text;
    Ide::new(rules, JACK)
        .keys("$")
        .shows("Best play gives ann 55.0, bob 45.0")
        .shows("From here, each by what it has seen: ann 40.0, bob 45.0")
        .shows("bet 40.0 (50%)")
        .reload(&format!("{rules} (<= (sees bob (card ?c)) (does random (deal ?c)))"))
        .shows("ann 55.0 → 50.0")
        .shows("check 40.0 (100%)")
        .reload(&rules.replace("(pays 3 80 20)", ""))
        .shows("No value: ann has no goal");
}

#[test]
fn a_seated_role_gets_its_own_worths_only() {
    let rules = crate::bundled::file("poker").unwrap().text;
    let screens = ["jack", "king"].map(|card| {
        let mut ide =
            Ide::seated("bob", rules, &format!("(step (random (deal {card}))) (step (ann bet))"));
        ide.keys("$").shows("From here, by what bob has seen: bob 40.0.").screen(MEDIUM)
    });
    assert_eq!(screens[0], screens[1]);
}
