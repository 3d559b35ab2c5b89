//! Solve, verify, find, simulate and diff.

use super::*;
use crate::syntax::{FileId, Span};
use crate::tui::panes::game_pane::Topic;

const GAME: &str = "(role p) (legal p a) (legal p b) (<= (next ?m) (does p ?m))
(<= terminal (true ?m)) (<= (goal p 100) (true a))
(<= (goal p 0) (true a) (true b))";

#[test]
fn a_finding_opens_its_play_or_its_rule() {
    let mut rig = Rig::new(GAME);
    rig.shows(Pane::Explore, "v Verify").keys("v").shows(Pane::Explore, "▸ no-goal: p has no goal");
    rig.keys("\n").requests(r#"OpenPlay("(step (p b))\n")"#);
    rig.keys("⇲\n").requests(&format!("Edit({})", GAME.find("(<= (goal p 0)").unwrap()));
    rig.reload(&format!("\n{GAME}"));
    assert_eq!(rig.title(Pane::Explore), "verify (of earlier rules)");
    rig.keys("\n").requests("The rules have changed since");
}

#[test]
fn solve_and_simulate_list_plays_at_any_size() {
    let mut rig = Rig::new(GAME);
    for (key, text) in [("s", "a ⇒ p 100"), ("m", "best for p (100)")] {
        rig.keys(key).shows(Pane::Explore, text).keys("⇲").requests.clear();
        for size in [(0, 0), (1, 1), (3, 2), (12, 1), (100, 20)] {
            rig.size = size;
            rig.screen(Some(Pane::Explore));
        }
        rig.keys("\n").requests("OpenPlay");
    }
    rig.keys("x").shows(Pane::Explore, "10,000 plays");
}

#[test]
fn diff_compares_with_the_opened_game_or_another() {
    Rig::new(GAME)
        .reload(&GAME.replace("100", "90"))
        .keys("D")
        .shows(Pane::Explore, "only the game now has 90")
        .ask(Request::Compare(Source::new("other.kif", "(role p)\n(<= (legal p")))
        .shows(Pane::Explore, "other.kif, line 2");
}

#[test]
fn f_finds_a_play_for_a_move_a_query_or_a_rule() {
    let game = "(role p) (init (at 0)) (step 0 1) (step 1 2) (step 2 3) (legal p stay)
(<= (legal p (go ?y)) (true (at ?x)) (step ?x ?y))
(<= (next (at ?y)) (does p (go ?y))) (<= (next (at ?x)) (true (at ?x)) (does p stay))
(<= (legal p fly) (true (at 2)) (true (at 3))) (<= terminal (true (at 3)))";
    let play = r#"OpenPlay("(step (p (go 1)))\n(step (p (go 2)))\n")"#;
    Rig::new(game).keys("/(go 3)\n").shows(Pane::Why, "(go 3)").keys("f").requests(play);
    Rig::new(game).keys(":(true (at 2))\n").keys("f").requests(play);
    let at = game.find("fly").unwrap();
    Rig::new(game)
        .shows(Pane::Moves, "stay")
        .ask(Request::FindPlay(Topic::Literal(Span::new(FileId::GAME, at..at))))
        .shows(Pane::Explore, "No play reaches the rule on line 4");
}

#[test]
fn a_score_is_looked_for_at_the_end_of_a_play() {
    let game =
        "(role p) (legal p go) (<= (next on) (does p go)) (<= terminal (true on)) (goal p 100)";
    Rig::new(game).keys("\nf").requests(r#"OpenPlay("(step"#);
}
