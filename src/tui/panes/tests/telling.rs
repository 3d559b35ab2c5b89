//! The story of a step or an edit, the table of knowledge, and a role's view.

use super::*;
use crate::tui::perspective::Patience;

#[test]
fn the_deciding_round_says_who_fell_who_learnt_and_who_must_speak() {
    Rig::muddy()
        .keys("\n")
        .shows(Pane::Story, "In all, 3 of 7 histories fell, which leaves 4. One is (muddy ")
        .shows(Pane::Story, "where bob would have played")
        .shows(Pane::Story, "and bob learnt (isMuddy bob).")
        .shows(Pane::Story, "ann and bob must")
        .shows(Pane::Story, "play (say Yes).")
        .keys("W")
        .shows(Pane::Why, "after (muddy 1 0 0) › No No No, ann would have played (say Yes)")
        .focus(Pane::Story)
        .keys("→w")
        .shows(Pane::Why, "✓ (knows ann (isMuddy ann))");
}

#[test]
fn a_dropped_world_explains_its_fall() {
    let mut rig = Rig::muddy();
    rig.keys("\ng").shows(Pane::Worlds, "✗010");
    rig.keys("←").shows(Pane::Worlds, "010 dropped out at this step");
    rig.keys("w")
        .shows(Pane::Why, "after (muddy 0 1 0) › No No No, bob would have played (say Yes)");
}

#[test]
fn each_cell_of_the_table_explains_itself() {
    for (keys, explained) in [
        ("w", "✗ (knows ann (isMuddy ann))"),
        ("→w", "✓ (knows bob (isMuddy ann))"),
        ("↓↓w", "✓ (knows ann (not (isMuddy cat)))"),
        ("→→→w", "✗ (knows (isMuddy ann))"),
        ("←w", "✓ (isMuddy ann)"),
    ] {
        let mut rig = Rig::muddy();
        rig.focus(Pane::Knowledge).shows(Pane::Knowledge, "(isMuddy cat) no +✗ +✗ ? ?");
        rig.keys(keys).shows(Pane::Why, explained);
    }
}

#[test]
fn k_is_one_key_away_and_says_what_it_is() {
    Rig::muddy()
        .keys("k")
        .shows(Pane::Knowledge, "stands under knows.\nann +(isMuddy bob)\nbob +(isMuddy ann)");
}

#[test]
fn a_roles_view_holds_nothing_that_it_does_not_know() {
    let mut rig = Rig::muddy();
    rig.keys("o").shows(Pane::State, "certain (has bob mud) (round 2)\npossible 1/2 (has ann mud)");
    assert!(!rig.screen(Some(Pane::State)).contains("(dirt ann)"));
    rig.ask(Request::FindRole(2)).shows(Pane::State, "possible 1/2 (has cat mud)");
}

#[test]
fn an_edit_tells_of_moves_facts_and_a_dead_end() {
    let rules = "(role ann) (init (at 1)) (<= (legal ann go) (true (at ?n))) (<= (next (at 2)) (does ann go))";
    let mut rig = Rig::new(rules);
    rig.keys("\n").shows(Pane::Story, "Now true: (at 2).");
    rig.reload(&rules.replace("(at 2)", "lost")).shows(
        Pane::Story,
        "A new dead end: no legal move for ann. ann can no longer play go. Now true: lost.",
    );
    rig.reload(&rules.replace("(at 2)", "lost")).shows(Pane::Story, "The edit changes no move");
    rig.reload(&rules.replace("ann go) (true", "ann run) (true"))
        .shows(Pane::Story, "stops at step 0, not 1");
}

#[test]
fn a_query_warns_of_slips_and_weighs_each_instance() {
    Rig::muddy()
        .keys(":(isMudy ann)\n")
        .shows(Pane::Query, "isMuddy`?")
        .keys(":(isMuddy ?c)\n")
        .shows(Pane::Query, "✓ (isMuddy ann) 1/2 for ann 1 for bob and cat")
        .shows(Pane::Query, "✗ (isMuddy cat) 0 for ann and bob 1/2 for cat");
}

const BOARD: &str = "(role p) (line 1) (line 2) (line 3) (<= (init (cell ?m ?n b)) (line ?m) (line ?n))
    (<= (legal p (mark ?m ?n)) (true (cell ?m ?n b))) (<= (next (cell ?m ?n x)) (does p (mark ?m ?n)))";

#[test]
fn a_square_with_a_piece_and_a_blank_is_marked() {
    Rig::new(&format!("{BOARD} (<= (next (cell ?m ?n ?v)) (true (cell ?m ?n ?v)))"))
        .keys("/1 1\n")
        .shows(Pane::State, "1[*] · ·\n1 2 3\n* holds 2: x and b");
}

#[test]
fn faulty_or_stray_facts_do_not_turn_pieces_into_an_axis() {
    let frame = "(<= (next (cell ?m ?n ?c)) (true (cell ?m ?n ?c)) (does p (mark ?u ?v)) (or (distinct ?m ?u) (distinct ?n ?u)))
        (<= (next (cell ?n ?m o)) (does p (mark ?m ?n)) (distinct ?m ?n))";
    for stray in ["", "(init (cell nowhere 1 x))", "(init (cell 1 z x))"] {
        let mut rig = Rig::new(&format!("{BOARD} {frame} {stray}"));
        rig.wait("true", |rig| rig.desk.perspective.sample().is_some().to_string());
        let board = rig.screen(Some(Pane::State));
        assert!(board.starts_with("3 · · ·") && board.contains("\n1 2 3\n"), "{stray}: {board}");
    }
}

#[test]
fn the_table_leaves_out_what_never_changes_and_folds_what_is_alike() {
    let rules = "(role ann) (role random) (legal ann wait) (d 1) (d 2) (d 3) (d 4) (d 5)
        (<= (player ?r) (role ?r) (distinct ?r random)) (<= (sure ?r) (knows ?r (player ?r)))
        (<= (legal random (hide ?x ?y)) (d ?x) (d ?y)) (<= (next (at ?x ?y)) (does random (hide ?x ?y)))";
    let mut rig = Rig::new(rules);
    rig.keys("\n")
        .shows(Pane::Knowledge, "holds ann common\n(at 1 1) yes ? ?\n(at _ _) ×24 no ? ?\n");
    rig.focus(Pane::Knowledge)
        .keys("↓ ")
        .shows(Pane::Knowledge, "(at 1 2) no ? ?\n(at 1 3) no ? ?");
}

#[test]
fn a_cut_head_of_a_group_does_not_read_as_one_role() {
    let rules = "(role ann) (role bob) (role cat) (role dan) (role eve) (role fay) (role random)
        (<= (legal ?r wait) (role ?r) (distinct ?r random)) (legal random (toss 1)) (legal random (toss 2))
        (<= (next (coin ?x)) (does random (toss ?x))) (<= (sees ann ?x) (does random (toss ?x)))";
    let mut rig = Rig::new(rules);
    rig.keys("\n").shows(Pane::Knowledge, "holds ann all but ann common");
    rig.size = (26, 20);
    rig.shows(Pane::Knowledge, "holds ann all… comm");
}

#[test]
fn common_knowledge_that_takes_long_waits_to_be_asked_for() {
    let mut rig = Rig::new(text_of("muddy-children"));
    rig.desk.perspective.unasked = Patience::NONE;
    rig.keys("/110\n\n\n\n")
        .shows(Pane::Knowledge, "(isMuddy cat) no ✗ ✗ +✗ ·\n")
        .shows(Pane::Knowledge, "Common knowledge takes long; F9 works it out.")
        .shows(Pane::Story, "cat ruled out 1 of 2 histories, which leaves 1.")
        .keys("R")
        .shows(Pane::Knowledge, "(isMuddy cat) no ✗ ✗ +✗ +✗\n")
        .shows(Pane::Story, "In all, 3 of 4 histories fell");
    assert!(!rig.screen(Some(Pane::Knowledge)).contains("takes long"));
}

#[test]
fn a_table_that_does_not_fit_gives_way_to_words() {
    let mut rig = Rig::new(text_of("hanabi"));
    rig.size = (78, 2);
    rig.keys("/red 3\n/red 1\n").shows(
        Pane::Knowledge,
        "ann is unsure of (hand ann 1 red 3), (deck green 1 1) and 8 more.\n\
         bob is unsure of (hand bob 1 red 1), (deck green 1 1) and 8 more.",
    );
    rig.focus(Pane::Knowledge).shows(Pane::Knowledge, "(hand ann 1 red 3) yes ? ✓ ?");
}

#[test]
fn an_example_gives_way_to_what_was_learnt() {
    let mut rig = Rig::muddy();
    rig.shows(Pane::Story, "which leaves 2. One that ann ruled out is");
    rig.size = (78, 2);
    rig.shows(Pane::Story, "Each of the 3 children ruled out 5 of 7 histories, which leaves 2. ann learnt\n(isMuddy bob).");
}

#[test]
fn a_save_with_errors_ends_the_report_of_the_save_before() {
    let mut rig = Rig::muddy();
    rig.reload(text_of("muddy-children")).shows(Pane::Story, "The edit changes no move");
    rig.ask(Request::MarkStale).shows(Pane::Story, "ann learnt (isMuddy bob).");
}

#[test]
fn who_holds_what_and_how_many_are_left_make_no_board() {
    let numbers = "(n 1) (n 2) (n 3) (role p1) (role p2) (role p3) (<= (legal ?p wait) (role ?p))";
    for rules in [
        "(<= (init (has ?p ?n)) (role ?p) (n ?n))",
        "(kind red) (kind green) (kind blue) (kind white) (<= (init (has ?k ?n ?n)) (kind ?k) (n ?n))
         (<= (next (has red ?m ?n)) (n ?m) (n ?n))",
    ] {
        let mut rig = Rig::new(&format!("{numbers} {rules}"));
        rig.wait("true", |rig| rig.desk.perspective.sample().is_some().to_string());
        assert!(rig.screen(Some(Pane::State)).starts_with("(has "), "{rules}");
    }
}

#[test]
fn histories_that_branch_still_add_up() {
    Rig::new(text_of("hanabi"))
        .keys("/red 3\n/red 1\n/green 2\n/green 3\n")
        .shows(Pane::Story, "ann ruled out 8 of 20 histories, which leaves 12")
        .shows(Pane::Histories, "ann (12)");
    let rules = "(role ann) (role random) (legal ann wait) (n 1) (n 2) (n 3)
        (<= (legal random (draw ?n)) (n ?n)) (<= (next (last ?n)) (does random (draw ?n)))
        (<= (sees ann one) (true (last 1)))";
    Rig::new(rules)
        .keys("/2\n/2\n")
        .shows(Pane::Story, "ann ruled out 1 of 3 histories, and the other 2 branch into 6.")
        .shows(Pane::Histories, "ann (6)");
}
