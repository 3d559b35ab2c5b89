//! What only the IDE asks for: the cursor, the gutter, another history and the graph.

use crate::control::Control;
use crate::error::Error;
use crate::explain::graph::Graph;
use crate::explain::{Tree, firing, why, why_at, why_history};
use crate::game::tests::paper::{after_rounds, muddy_children};
use crate::game::{Game, Position};
use crate::syntax::{Expr, FileId, Span};

const LAMP: &str = "(role me) (init (at hall)) (door hall yard) (door yard shed)
(<= (legal me (go ?to)) (true (at ?from)) (door ?from ?to))
(<= (legal me rest) (or (true (at shed)) (true (at yard))) (door hall ?any))
(<= (next (at ?to)) (does me (go ?to)))
(legal me wait)";

fn start(text: &str) -> Position {
    Game::from_text(text).start(&Control::default()).unwrap()
}

fn under_cursor(before: &str) -> Option<Tree> {
    let at = LAMP.find(before).unwrap();
    why_at(&start(LAMP), &[], Span::new(FileId::GAME, at..at), &Control::default()).unwrap()
}

#[test]
fn the_cursor_picks_a_literal_with_its_rules_values() {
    let text = |before| under_cursor(before).unwrap().node.text;
    assert_eq!(text("?from ?to"), "(door hall yard) is a fact at line 1");
    assert_eq!(text("legal me (go"), "(legal me (go yard)) holds by line 2");
    assert_eq!(text("at yard"), "(true (at yard)) is not in the initial state");
    assert_eq!(
        text("legal me rest"),
        "line 3 needs (or (true (at shed)) (true (at yard))), which fails in every branch"
    );
    assert_eq!(text("does me"), "(does me (go ?to)) fails: no move has been chosen");
    let blank = Span::new(FileId::GAME, 12..12);
    assert!(
        why_at(&start("(role me)      (legal me go)"), &[], blank, &Control::default())
            .unwrap()
            .is_none()
    );
}

#[test]
fn lines_point_at_their_literals() {
    let tree = under_cursor("legal me (go").unwrap();
    let pointed = |tree: &Tree| &LAMP[tree.node.span.unwrap().range()];
    assert_eq!(pointed(&tree), "(legal me (go ?to))");
    let below: Vec<_> = tree.children.iter().map(pointed).collect();
    assert_eq!(below, ["(true (at ?from))", "(door ?from ?to)"]);
}

#[test]
fn rules_that_need_a_move_fire_only_once_there_is_one() {
    let position = start(LAMP);
    let lines = |does: &[_]| {
        let source = &position.game().analysis().sources[0];
        let all = firing(&position, does, &Control::default()).unwrap();
        all.iter().map(|it| (source.line(it.rule.start), it.fires)).collect::<Vec<_>>()
    };
    assert_eq!(lines(&[]), [(2, true), (3, false)]);
    let by_move: Vec<_> =
        position.legal(0).iter().map(|&it| (position.game().prefix(it), lines(&[it])[2])).collect();
    assert!(by_move.contains(&("wait".into(), (4, false))), "{by_move:?}");
    assert!(by_move.contains(&("(go yard)".into(), (4, true))), "{by_move:?}");
}

#[test]
fn a_cancelled_explanation_is_an_error() {
    let control = Control::default();
    control.cancel();
    let tree = why(&start(LAMP), &[], &Expr::symbol("terminal"), &control);
    assert_eq!(tree.err(), Some(Error::Cancelled));
}

#[test]
fn another_history_is_alike_or_was_ruled_out_by_a_percept() {
    let game = Game::from_text(&muddy_children(3));
    let (here, there) = (after_rounds(&game, "110", 1), after_rounds(&game, "010", 1).history());
    let text = |role| why_history(&here, role, &there, &Control::default()).unwrap().text(false);
    insta::assert_snapshot!(text(0) + &text(1));
}

#[test]
fn the_cube_of_muddy_children_loses_its_corners() {
    let game = Game::from_text(&muddy_children(3));
    let graph = |rounds, limit| {
        Graph::of(&after_rounds(&game, "111", rounds), limit, &Control::default()).unwrap()
    };
    let labels = |graph: &Graph, dropped| {
        let vertices = graph.vertices.iter().filter(|it| it.dropped == dropped);
        let mut labels: Vec<_> = vertices.map(|it| it.label.as_str()).collect();
        labels.sort_unstable();
        labels.join(" ")
    };
    let cube = graph(1, 64);
    assert_eq!(labels(&cube, false), "001 010 011 100 101 110 111");
    assert_eq!(cube.links().len(), 9);
    for link in cube.links() {
        let [from, to] = [link.from, link.to].map(|it| cube.vertices[it].label.as_bytes());
        assert_eq!(link.roles, (0..3).filter(|&it| from[it] != to[it]).collect::<Vec<_>>());
    }
    let cut = graph(2, 64);
    assert_eq!(cut.vertices[0].label, "111");
    assert_eq!([false, true].map(|it| labels(&cut, it)), ["011 101 110 111", "001 010 100"]);
    assert_eq!(cut.links().iter().filter(|link| link.dropped).count(), 6);
    let near = graph(1, 4);
    assert_eq!((labels(&near, false).as_str(), near.worlds.count), ("011 101 110 111", 7u8.into()));
}
