//! Whole screens, pinned as snapshots. The editor's text and the hints are left out of them.

use insta::assert_snapshot;

use super::*;

/// Cards are nested terms, and the dealer's second card is hidden.
const CARDS: &str = "(role ann) (role bob) (role random) (init (turn 1)) (succ 1 2) (succ 2 3)
    (suit clubs) (suit diamonds) (rank 4) (rank 9) (rank king)
    (<= (legal random (deal dealer (card ?s ?r))) (suit ?s) (rank ?r) (not (true (held (card ?s ?r)))))
    (legal ann wait) (legal bob wait)
    (<= (next (held ?c)) (does random (deal dealer ?c))) (<= (next (held ?c)) (true (held ?c)))
    (<= (next (turn ?u)) (true (turn ?t)) (succ ?t ?u))
    (<= (sees ?r ?c) (role ?r) (distinct ?r random) (true (turn 1)) (does random (deal dealer ?c)))";

/// Bob does not see where ann puts her mark.
const HIDDEN_MARK: &str = "(role ann) (role bob) (line 1) (line 2) (line 3)
    (<= (init (cell ?x ?y b)) (line ?x) (line ?y))
    (<= (legal ann (mark ?x 1)) (true (cell ?x 1 b))) (legal bob noop)
    (<= (marked ?x ?y) (does ann (mark ?x ?y)))
    (<= (next (cell ?x ?y x)) (marked ?x ?y))
    (<= (next (cell ?x ?y ?v)) (true (cell ?x ?y ?v)) (not (marked ?x ?y)))
    (<= (sees bob click) (marked ?x ?y))";

/// Its states are all the lists of bits, which no search comes to the end of.
const ENDLESS: &str = "(role ann) (legal ann 0) (legal ann 1) (init (bits nil))
    (<= (next (bits (cons ?b ?r))) (true (bits ?r)) (does ann ?b))";

/// Five roles vote at once on a leader that only the leader knows.
const VOTE: &str = "(role ann) (role bob) (role cat) (role dan) (role eve) (role random) (init fresh)
    (<= (voter ?r) (role ?r) (distinct ?r random))
    (<= (legal random (crown ?r)) (true fresh) (voter ?r)) (<= (legal random noop) (not (true fresh)))
    (<= (legal ?r noop) (voter ?r) (true fresh))
    (<= (legal ?r approve) (voter ?r) (not (true fresh))) (<= (legal ?r reject) (voter ?r) (not (true fresh)))
    (<= (next (king ?r)) (does random (crown ?r))) (<= (next (king ?r)) (true (king ?r)))
    (<= (sees ?r crown) (does random (crown ?r)))
    (<= (sees ?r (voted ?q ?v)) (voter ?r) (voter ?q) (does ?q ?v) (distinct ?v noop))";

#[test]
fn three_children_fit_a_small_terminal_at_every_step() {
    let mut ide = Ide::new(text_of("muddy-children"), "");
    let steps = ["/110\n", "\n", "\n", "\n"].map(|keys| ide.keys(keys).screen(SMALL));
    assert_snapshot!(steps.join("\n"));
}

#[test]
fn eight_children_share_rows() {
    let mut ide = Ide::bundled("muddy-children-8");
    assert_snapshot!(ide.keys("[").screen(MEDIUM) + &ide.keys("[").screen(LARGE));
}

#[test]
fn forty_children_fit_and_one_is_found_by_name() {
    let names: String = (1..=40).map(|it| format!("(role c{it}) (child c{it}) ")).collect();
    let rules = format!(
        "{names} (role random) (init fresh) (<= (legal ?c wait) (child ?c))
         (<= (legal random (soil ?c)) (true fresh) (child ?c)) (<= (legal random wait) (not (true fresh)))
         (<= (next (dirty ?c)) (does random (soil ?c))) (<= (next (dirty ?c)) (true (dirty ?c)))
         (<= (sees ?c (mud ?d)) (child ?c) (does random (soil ?d)) (distinct ?c ?d) (distinct ?d c1) (distinct ?d c2))"
    );
    let mut ide = Ide::new(&rules, "(step (random (soil c2)))");
    assert_snapshot!(ide.screen(MEDIUM) + &ide.keys("@c17\n").screen(MEDIUM));
}

#[test]
fn histories_have_their_probabilities() {
    assert_snapshot!(Ide::bundled("monty-hall").keys("[").screen(SMALL));
}

#[test]
fn a_hidden_card_is_named_by_what_differs() {
    let play = "(step (random (deal dealer (card clubs 9)))) (step (random (deal dealer (card diamonds king))))";
    assert_snapshot!(Ide::new(CARDS, play).screen(MEDIUM));
}

#[test]
fn a_role_sees_the_board_as_it_knows_it() {
    let mut ide = Ide::new(HIDDEN_MARK, "(step (ann (mark 2 1)))");
    assert_snapshot!(ide.keys("oo").screen(SMALL));
}

#[test]
fn what_an_edit_changed_shows_at_every_size_and_focus() {
    let rules = text_of("muddy-children");
    let mut ide = Ide::new(rules, "(step (random (muddy 1 1 0))) (step)");
    ide.reload(&format!("{rules} (<= (sees ann mirror) (true (has ann mud)))"));
    assert_snapshot!(ide.keys("e").screen(SMALL));
    for size in [(40, 10), MEDIUM, LARGE] {
        assert!(ide.screen(size).contains("ann can now play (say Yes)"), "{size:?}");
    }
}

#[test]
fn many_worlds_are_drawn_in_groups() {
    let mut ide = Ide::bundled("russian-cards");
    assert_snapshot!(ide.keys("<]g").screen(MEDIUM) + &ide.keys("]").screen(MEDIUM));
}

#[test]
fn state_and_the_table_stay_in_view_beside_an_explanation() {
    let mut ide = Ide::bundled("muddy-children");
    assert_snapshot!(ide.keys("[w").screen(MEDIUM) + &ide.keys("g").screen(MEDIUM));
}

#[test]
fn any_pane_fills_the_screen_and_comes_back() {
    let mut ide = Ide::bundled("muddy-children");
    for pane in Pane::ALL {
        ide.0.set_focus(pane);
        let before = ide.screen(MEDIUM);
        ide.key(Key::alt('z')).cells(MEDIUM);
        assert!(matches!(ide.0.layout.panes[..], [(only, _)] if only == pane), "{pane:?}");
        assert_eq!(ide.key(Key::alt('z')).screen(MEDIUM), before);
    }
}

#[test]
fn rows_stay_put_during_a_vote_and_the_step_has_names() {
    let mut ide = Ide::new(VOTE, "(step (random (crown bob)))");
    let labels = |screen: String| -> Vec<String> {
        let moves = screen.lines().skip(2).take(5);
        moves.map(|row| row.split_whitespace().next().unwrap().to_owned()).collect()
    };
    for keys in ["", "→\n", "\n", "→\n", "\n"] {
        assert_eq!(labels(ide.keys(keys).screen(SMALL)), ["│ann", "│bob", "│cat", "│dan", "│eve"]);
    }
    assert_snapshot!(ide.keys("\n").screen(MEDIUM));
}

#[test]
fn a_random_step_keeps_the_moves_that_were_chosen() {
    let mut votes = std::collections::BTreeSet::new();
    for seed in 0..4 {
        let mut ide =
            Ide::of(Start { seed: Some(seed), ..start(VOTE, "(step (random (crown bob)))") });
        ide.keys("→\n\nr").cells(SMALL);
        let at = ide.0.desk.perspective.here().unwrap();
        let vote: Vec<_> = at.moves().iter().map(|&it| at.game().show(it)).collect();
        assert_eq!(vote[..2], ["reject", "approve"]);
        votes.insert(vote);
    }
    assert!(votes.len() > 1, "the others are random");
}

#[test]
fn enter_plays_on_from_an_explanation() {
    let mut ide = Ide::new(text_of("muddy-children"), "(step (random (muddy 1 1 0)))");
    ide.keys("w").shows("Enter play on Esc moves");
    ide.keys("\n").shows("Why · step 2");
}

#[test]
fn a_short_answer_takes_few_rows() {
    let mut ide = Ide::bundled("monty-hall");
    ide.keys("v").shows("No faults");
    assert!(ide.0.layout.inside(Pane::Explore).unwrap().height <= 2);
}

#[test]
fn a_cancelled_exploration_takes_one_row() {
    let mut ide = Ide::new(ENDLESS, "");

    ide.keys("v⎋").shows("Cancelled at");
    assert_eq!(ide.0.layout.inside(Pane::Explore).unwrap().height, 1);
}

#[test]
fn a_long_explanation_leaves_the_editor_twenty_rows() {
    let mut ide = Ide::bundled("muddy-children");
    ide.keys("[w").shows("ann has known it since step 3");
    assert!(ide.0.layout.inside(Pane::Editor).unwrap().height >= 20);
}

#[test]
fn the_palette_and_the_help_lead_with_the_main_uses() {
    let mut ide = Ide::new(text_of("monty-hall"), "");
    ide.shows("Enter choose w why e edit");
    let screen = ide.key(Key::ctrl('p')).screen(SMALL) + &ide.keys("⎋?").screen(SMALL);
    assert_snapshot!(screen);
    ide.keys("⎋").key(Key::ctrl('p')).keys(&"↓".repeat(13)).keys("\n\n").shows("Explore · solve");
}
