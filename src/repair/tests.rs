//! Each kind of slip is undone, and no edit is listed that a replay would refute.

use super::suggestion::edited;
use super::{Repairs, Suggestion, repair};
use crate::control::Control;
use crate::error::Error;
use crate::game::Game;
use crate::syntax::Source;
use crate::timeline::{Outcome, Play};

const FERRY: &str = "(role pilot)
(init (at port)) (init (hour 0)) (init (cargo wood))
(route port bay) (route bay isle) (route isle cape)
(succ 0 1) (succ 1 2) (succ 2 3) (succ 3 4)
(<= (legal pilot (sail ?from ?to))
    (true (at ?from)) ; where the ferry lies
    (route ?from ?to)
    (not (true (fog ?to))))
(<= (legal pilot (unload ?what)) (true (at cape)) (true (cargo ?what)))
(<= (next (at ?to)) (does pilot (sail ?from ?to)))
(<= (next (fog ?from)) (does pilot (sail ?from ?to)))
(<= (next (cargo ?what)) (true (cargo ?what)))
(<= (next (hour ?n)) (true (hour ?m)) (succ ?m ?n))
(<= terminal (true (hour 4)))
(goal pilot 100)
";

const CROSSING: &str = "(step (pilot (sail port bay))) (expect (true (fog port)))
(expect (not (legal pilot (sail isle cape))))
(expect (not (legal pilot (unload wood))))
(step (pilot (sail bay isle))) (expect (not (legal pilot (unload wood))))
(step (pilot (sail isle cape)))
(step (pilot (unload wood))) (expect terminal)";

fn plays(texts: &[&str]) -> Vec<Play> {
    texts.iter().map(|text| Play::parse(&Source::new("game.play", *text)).unwrap()).collect()
}

fn searched(game: &Game, failing: &[&str], others: &[&str]) -> Repairs {
    let repairs =
        repair(game, &plays(failing), &plays(others), &Control::default(), &|_| {}).unwrap();
    assert!(!repairs.failures.is_empty(), "the play passes as it is");
    repairs
}

/// The edited texts, best first. Each is replayed here once more, by the code that tests plays.
fn repaired(text: &str, failing: &str, others: &[&str]) -> Vec<String> {
    let game = Game::from_text(text);
    let text = |edit: &Suggestion| {
        let (span, new) = edit.as_one(&game.analysis().sources);
        let whole = [&text[..span.range().start], &new, &text[span.range().end..]].concat();
        assert_eq!(edited(game.analysis(), &edit.edits).sources[0].text(), whole);
        let play = Source::new("game.play", failing);
        let outcome = Outcome::of(&play, &Game::from_text(&whole), &Control::default());
        assert!(outcome.unwrap().passed(), "{whole}");
        whole
    };
    searched(&game, &[failing], others).suggestions.iter().map(text).collect()
}

/// Breaks the ferry, and finds it whole again among the first three edits.
#[track_caller]
fn check(right: &str, wrong: &str) {
    assert_eq!(FERRY.matches(right).count(), 1);
    let found = repaired(&FERRY.replace(right, wrong), CROSSING, &[]);
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(found.iter().take(3).any(|it| words(it) == words(FERRY)), "{found:#?}");
}

#[test]
fn another_variable_or_constant() {
    check("(next (at ?to))", "(next (at ?from))");
    check("(true (at cape))", "(true (at bay))");
    check("(route bay isle)", "(route bay port)");
}

#[test]
fn swapped_arguments() {
    check("(succ ?m ?n)", "(succ ?n ?m)");
}

#[test]
fn a_not_too_few_or_too_many() {
    check("(not (true (fog ?to)))", "(true (fog ?to))");
    check("(true (at cape))", "(not (true (at cape)))");
}

#[test]
fn a_condition_too_many() {
    let game = FERRY.replace("(true (at cape))", "(true (at cape)) (true (hour 1))");
    assert!(repaired(&game, CROSSING, &[]).contains(&FERRY.to_owned()));
}

#[test]
fn a_missing_row() {
    check("(route isle cape)", "");
    check("(succ 3 4)", "");
}

#[test]
fn a_missing_frame_rule() {
    let game = FERRY.replace("(<= (next (cargo ?what)) (true (cargo ?what)))\n", "");
    let found = repaired(&game, CROSSING, &[]);
    assert!(found[0].contains("(<= (next (cargo ?x)) (true (cargo ?x)))"), "{found:#?}");
}

#[test]
fn a_move_that_should_not_be_legal_gets_a_condition() {
    let game = "(role me) (init (cell a free)) (init (cell b full)) (place a) (place b)
(<= (legal me (fill ?p)) (place ?p))
(<= (legal me (paint ?p)) (place ?p) (true (cell ?p free)))";
    let wish = "(expect (not (legal me (fill b)))) (expect (legal me (fill a)))";
    let found = repaired(game, wish, &[]);
    let mended = "(fill ?p)) (place ?p) (true (cell ?p free)))";
    assert!(found.iter().take(3).any(|it| it.contains(mended)), "{found:#?}");
}

#[test]
fn what_a_role_sees_is_repaired_too() {
    let game = "(role ann) (role random) (side heads) (side tails) (legal ann noop)
(<= (legal random (toss ?s)) (side ?s))
(<= (next (coin ?s)) (does random (toss ?s)))
(<= (sees ann (coin ?s)) (does random (toss ?t)) (side ?s))";
    let wish = "(step (random (toss heads))) (expect (knows ann (true (coin heads))))
(expect (not (knows ann (true (coin tails))))) (step (random (toss tails)))";
    let found = repaired(game, wish, &[]);
    assert!(found[0].lines().take(3).eq(game.lines().take(3)), "{found:#?}");
}

#[test]
fn an_infix_game_is_edited_in_infix() {
    let game = "role(me).\ninit(at(a)).\nroad(a, b).\nroad(b, c).
legal(me, go(Y)) :- true(at(X)), road(X, Y), true(shut(Y)).\nnext(at(Y)) :- does(me, go(Y)).\n";
    let found = repaired(game, "(step (me (go b))) (step (me (go c)))", &[]);
    for body in ["road(X, Y), not true(shut(Y)).", "road(X, Y).\n"] {
        assert!(found.iter().any(|it| it.contains(body)), "{body}: {found:#?}");
    }
}

#[test]
fn the_other_plays_must_still_pass() {
    let game = FERRY.replace("(true (at cape))", "(true (at bay))");
    let wish = "(step (pilot (sail port bay))) (step (pilot (sail bay isle)))
(expect (legal pilot (unload wood)))";
    let forbidden = "(expect (not (legal pilot (unload wood))))";
    let allows_it = |text: &String| {
        let (play, game) = (Source::new("other.play", forbidden), Game::from_text(text));
        !Outcome::of(&play, &game, &Control::default()).unwrap().passed()
    };
    assert!(repaired(&game, wish, &[]).iter().any(allows_it));
    let guarded = repaired(&game, wish, &[forbidden, "(expect (true (at nowhere)))"]);
    assert!(!guarded.is_empty() && !guarded.iter().any(allows_it), "{guarded:#?}");
}

#[test]
fn a_contradiction_has_no_repair() {
    assert!(repaired(FERRY, "(expect terminal) (expect (not terminal))", &[]).is_empty());
}

#[test]
fn the_search_can_be_cancelled() {
    let control = Control::default();
    control.cancel();
    let found =
        repair(&Game::from_text(FERRY), &plays(&["(expect terminal)"]), &[], &control, &|_| {});
    assert_eq!(found.err(), Some(Error::Cancelled));
}
