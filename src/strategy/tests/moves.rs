//! Where moves come from, and cheating.

use super::{GUESS, running};
use crate::control::Control;
use crate::error::Error;
use crate::game::{Game, Position};
use crate::strategy::{MoveOrigin, cheats, find_cheat, origins};
use crate::syntax::Source;
use crate::timeline::{Play, follow};

const HONEST: &str =
    "(<= (ep_legal ann (call ?s)) (src_legal ann (call ?s)) (knows ann (true (coin ?s))))";
const CHEATING: &str = "(<= (ep_legal ann (call ?s)) (src_legal ann (call ?s)) (true (coin ?s)))";
const PEEKED: &str = "(step (random (toss tails))) (step (ann peek))";
const BLIND: &str = "(step (random (toss tails))) (step (ann noop))";

#[track_caller]
fn after(game: &Game, play: &str) -> Position {
    let play = Play::parse(&Source::new("play", play)).unwrap();
    let control = Control::default();
    let start = game.start(&control).unwrap();
    let (end, fault) = follow::<Error>(&start, play.steps(), &control, |_| Ok(())).unwrap();
    assert!(fault.is_none());
    end
}

fn legal(position: &Position, role: usize) -> Vec<String> {
    position.legal(role).iter().map(|&choice| position.game().prefix(choice)).collect()
}

#[test]
fn moves_are_the_strategys_the_games_or_the_fallback() {
    let game = running(GUESS, HONEST);
    let of_ann = |play| {
        let all = origins(&after(&game, play), &Control::default()).unwrap();
        all[0].iter().map(|&(choice, origin)| (game.prefix(choice), origin)).collect::<Vec<_>>()
    };
    let call = |side, origin| (format!("(call {side})"), origin);
    assert_eq!(
        of_ann(PEEKED),
        [call("tails", MoveOrigin::Strategy), call("heads", MoveOrigin::GameOnly)]
    );
    assert_eq!(
        of_ann(BLIND),
        [call("heads", MoveOrigin::Fallback), call("tails", MoveOrigin::Fallback)]
    );
    assert_eq!(of_ann(&format!("{PEEKED} (step)")), []);
}

#[test]
fn a_cheat_shows_both_histories() {
    let (game, control) = (running(GUESS, CHEATING), Control::default());
    assert_eq!(cheats(&after(&game, PEEKED), &control).unwrap(), []);
    let found = cheats(&after(&game, BLIND), &control).unwrap();
    assert_eq!(
        found.iter().map(|cheat| cheat.describe(&game)).collect::<Vec<_>>(),
        ["the strategy cheats: ann cannot tell these histories apart
  after (toss tails) › noop
    ann has (call tails)
  after (toss heads) › noop
    ann has (call heads)"]
    );
}

#[test]
fn random_plays_find_a_cheat_only_where_there_is_one() {
    let seeds: Vec<u64> = (0..16).collect();
    let cheats = |game: &str, strategy| {
        find_cheat(&running(game, strategy), &seeds, &Control::default()).unwrap().is_some()
    };
    assert!(cheats(GUESS, CHEATING));
    assert!(!cheats(GUESS, HONEST));
    let leaky = format!("{GUESS}(<= (legal ann gloat) (true (coin heads)))");
    assert!(!cheats(&leaky, "(<= (ep_legal ann ?m) (src_legal ann ?m))"));
}

#[test]
fn knowledge_in_a_strategy_leaves_plain_gdl_its_perfect_information() {
    let game = running(
        crate::bundled::game("tic-tac-toe").unwrap().file.text,
        "(<= (ep_legal o (mark 1 1)) (src_legal o (mark 1 1)) (knows o (true (cell 2 2 x))))",
    );
    assert_eq!(legal(&after(&game, "(step (x (mark 2 2)))"), 1), ["(mark 1 1)"]);
}

#[test]
fn an_implicit_role_still_ranges_over_the_roles() {
    let game = running(&format!("{GUESS}(legal ?r rest)"), HONEST);
    assert_eq!(legal(&after(&game, ""), 0), ["noop", "rest"]);
}
