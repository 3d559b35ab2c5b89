//! Boards and the graph of worlds.

use super::*;

#[test]
fn a_board_marks_the_last_move_and_explains_its_squares() {
    Rig::new(text_of("tic-tac-toe"))
        .keys("/1 2\n/3 3\n")
        .shows(Pane::State, "1 · x · +(control x) −(control o)\n2 · · ·\n3 · · [o]\n1 2 3")
        .focus(Pane::State)
        .keys("w")
        .shows(Pane::Why, "✓ (true (cell 3 3 o))")
        .keys("b")
        .shows(Pane::State, "+(cell 3 3 o)");
}

#[test]
fn a_sparse_board_gets_its_size_from_other_positions() {
    Rig::new(text_of("guards")).shows(Pane::State, "4 · · · · ·\n3 · · · · ·");
}

#[test]
fn three_children_are_a_cube_that_loses_corners() {
    let rows_of_corners = |rig: &mut Rig| {
        let rows = rig.rows(Some(Pane::Worlds));
        let picture: Vec<String> = rows.iter().map(|row| row.chars().take(58).collect()).collect();
        ["010", "011", "110", "111", "001", "101", "100"]
            .map(|label| picture.iter().position(|row| row.contains(label)).expect(label))
    };
    let mut rig = Rig::muddy();
    let [a, b, c, d, e, f, g] = rows_of_corners(rig.shows(Pane::Worlds, "●110"));
    assert!(a == c && b == d && e == f && b < a && a < e && e < g, "ann's links are level");
    rig.keys("\n").shows(Pane::Worlds, "✗010");
    assert_eq!(rows_of_corners(&mut rig), [a, b, c, d, e, f, g]);
    assert_eq!(rig.title(Pane::Worlds), "4 worlds, 3 dropped out");
    rig.keys("g→").shows(Pane::Worlds, "111 1 link from the actual world");
    rig.keys("\n").strip("(muddy 1 1 1)");
}

#[test]
fn the_busy_beavers_tape_grows_to_a_line_of_four_worlds() {
    let mut rig = Rig::new(text_of("busy-beaver"));
    rig.shows(Pane::Worlds, "the actual world");
    assert_eq!(rig.title(Pane::Worlds), "1 world");
    rig.ask(Request::OpenPlay(Source::new("halts.play", text_of("busy-beaver.play"))));
    let rows = rig.shows(Pane::Worlds, "(head halt)").rows(Some(Pane::Worlds));
    let tape = rows.iter().find(|row| row.contains("●w1")).unwrap();
    assert!(["w2 ", "w3 ", "w4 "].iter().all(|cell| tape.contains(cell)), "{tape}");
}

#[test]
fn a_large_model_shows_the_neighbourhood_and_counts() {
    let mut rig = Rig::new(text_of("russian-cards"));
    rig.keys("\n").shows(Pane::Worlds, "cath cannot rule out 19 other worlds");
    assert_eq!(rig.title(Pane::Worlds), "140 worlds, the nearest 14 shown");
}

#[test]
fn every_pane_draws_at_any_size_without_raw_control_characters() {
    let rules = text_of("muddy-children").replace("dirt", "世界世界");
    let mut rig = Rig::new(&rules);
    rig.keys("rr:(isMuddy ?c)\n+w").shows(Pane::Why, "isMuddy").shows(Pane::Worlds, "●");
    rig.ask(Request::SetPlays(vec![Source::new("\u{1b}[2J.play", "(\u{7})")]));
    rig.shows(Pane::Plays, "in the text");
    for (pane, width) in
        Pane::ALL.into_iter().flat_map(|pane| [0, 1, 2, 5, 9, 30].map(|it| (pane, it)))
    {
        for height in [0, 1, 2, 3, 7] {
            (rig.desk.focus, rig.size) = (pane, (width, height));
            rig.keys("↓→");
            let drawn = [rig.rows(Some(pane)), rig.rows(None)].concat().concat();
            assert!(!drawn.contains(char::is_control), "{pane:?}");
        }
    }
}

/// A grid without its middle square, whose pieces look like coordinates.
const HOLED: &str = "(role ann) (index 1) (index 2) (index 3)
    (<= (init (cell ?x ?y b)) (index ?x) (index ?y) (or (distinct ?x 2) (distinct ?y 2)))
    (<= (legal ann (mark ?x ?y)) (true (cell ?x ?y b)))
    (<= (legal ann (ring ?x ?y o)) (true (cell ?x ?y b)))
    (<= (next (cell ?x ?y x)) (does ann (mark ?x ?y)))
    (<= (next (cell ?x ?y o)) (does ann (ring ?x ?y o)))";

#[test]
fn a_missing_square_is_a_hole_that_can_be_asked_about() {
    let mut rig = Rig::new(HOLED);
    rig.wait("true", |rig| rig.desk.perspective.sample().is_some().to_string());
    let board = rig.screen(Some(Pane::State));
    let labels: Vec<_> = board.lines().take(3).map(|row| &row[..1]).collect();
    assert_eq!((labels, board.lines().nth(3)), (vec!["3", "2", "1"], Some("1 2 3")), "{board}");
    rig.keys("/2 2\n").shows(Pane::Why, "✗ (legal ann (mark 2 2))");
    rig.focus(Pane::Moves).keys("/jump 2\n").shows(Pane::Why, "✗ (legal ann (jump 2))");
}

#[test]
fn bands_out_of_sight_are_marked() {
    let mut rig = Rig::muddy();
    rig.size = (60, 2);
    rig.shows(Pane::Moves, "⋮");
}
