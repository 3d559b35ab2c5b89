//! Joint moves, histories and differences between states, each in a few words.

use rustc_hash::FxHashSet;

use crate::game::{Game, JointMove, Position, Term};
use crate::syntax::{self, Expr};
use crate::wording::short_list;

/// What stands between the steps of a history.
pub const THEN: &str = " › ";

/// The customary names for doing nothing.
const IDLE: [&str; 3] = ["noop", "wait", "idle"];

/// An expression in the file's notation, safe to print.
pub fn expr(game: &Game, expr: &Expr) -> String {
    syntax::show(expr, game.analysis().notation)
}

pub fn term(game: &Game, term: Term) -> String {
    expr(game, &game.expr(term))
}

/// The moves that do something, with their roles unless it is clear who moved:
/// `(muddy 1 1 0)`, `No No Yes` or `bob: peek`.
pub fn joint_move(game: &Game, moves: &[Term]) -> String {
    let all = moves.iter().map(|&term| game.expr(term)).enumerate();
    let (idle, active): (Vec<_>, Vec<_>) =
        all.partition(|(_, action)| IDLE.iter().any(|word| action.is(word, 0)));
    let Some((_, first)) = active.first() else {
        return idle.first().map_or_else(String::new, |(_, action)| expr(game, action));
    };
    let players = game.roles().len() - usize::from(game.random().is_some());
    let moving = active.iter().filter(|(role, _)| Some(*role) != game.random()).count();
    if moving != 0 && moving != players {
        let named = active.iter().map(|(role, action)| {
            format!("{}: {}", term(game, game.roles()[*role]), expr(game, action))
        });
        return named.collect::<Vec<_>>().join(", ");
    }
    let in_chorus = active.len() > 1
        && active.iter().all(|(_, action)| action.name == first.name && action.args.len() == 1);
    let words = active.iter().map(|(_, it)| expr(game, if in_chorus { &it.args[0] } else { it }));
    words.collect::<Vec<_>>().join(" ")
}

/// Every step: `(muddy 1 1 0) › No No No`.
pub fn history(game: &Game, moves: &[JointMove]) -> String {
    if moves.is_empty() {
        return "the start".to_owned();
    }
    moves.iter().map(|step| joint_move(game, step)).collect::<Vec<_>>().join(THEN)
}

/// Like [`history`], but a long one has `…` for each run of steps that it shares with `actual`.
pub fn history_beside(game: &Game, moves: &[JointMove], actual: &[JointMove]) -> String {
    if moves.len() <= 3 {
        return history(game, moves);
    }
    let steps: Vec<(bool, &JointMove)> =
        moves.iter().enumerate().map(|(at, step)| (actual.get(at) == Some(step), step)).collect();
    let runs = steps.chunk_by(|left, right| left.0 && right.0).map(|run| match run {
        [(_, step)] => joint_move(game, step),
        _ if run.len() == moves.len() => {
            format!("…{THEN}{}", joint_move(game, run[run.len() - 1].1))
        }
        _ => "…".to_owned(),
    });
    runs.collect::<Vec<_>>().join(THEN)
}

/// The terms that only `left` has, in its order.
pub fn only_in(left: &[Term], right: &[Term]) -> Vec<Term> {
    let right: FxHashSet<&Term> = right.iter().collect();
    left.iter().filter(|term| !right.contains(term)).copied().collect()
}

pub fn terms(game: &Game, terms: &[Term]) -> String {
    short_list(terms.iter().map(|&it| term(game, it)))
}

/// The step that led to a position: `step 3 [No No No]`.
pub fn step(position: &Position) -> String {
    format!("step {} [{}]", position.step(), joint_move(position.game(), position.moves()))
}
