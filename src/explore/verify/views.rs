//! Finds positions that look alike to a role although its moves, or the game's being over, differ.

use super::finding::Finding;
use super::inspector::Inspector;
use crate::check::PlayFault;
use crate::control::Control;
use crate::error::Result;
use crate::game::{Game, JointMove, Observer, Position, Role, Term, brief};
use crate::syntax::Keyword;

/// Whether the game can hide anything that `verify` is to report.
pub fn apply_to(game: &Game) -> bool {
    let silenced = |kind: PlayFault| game.analysis().silences(kind.code());
    !(game.has_perfect_information()
        || silenced(PlayFault::UncertainMoves) && silenced(PlayFault::UncertainEnd))
}

/// Takes a shortest play after which the role cannot tell that a move is legal, or else that the game
/// is over, and finds the play that looks alike.
pub fn inspect_doubt(
    role: Role,
    legal: Option<Term>,
    steps: usize,
    play: impl Fn() -> Vec<JointMove>,
    inspector: &mut Inspector,
    control: &Control,
) -> Result<()> {
    let kind = if legal.is_some() { PlayFault::UncertainMoves } else { PlayFault::UncertainEnd };
    if !inspector.wants(kind, Some(role), steps.saturating_sub(1)) {
        return Ok(());
    }
    let (game, end) = (inspector.game, inspector.game.replay(&play(), control)?);
    let legal = legal.map(|it| Keyword::Legal.apply(vec![game.role_expr(role), game.expr(it)]));
    let expected =
        Keyword::Or.apply(legal.into_iter().chain([Keyword::Terminal.apply(Vec::new())]).collect());
    let [_, others] = end.possible(Observer::Role(role), control)?.split(&expected, control)?;
    if let Some(other) = others.nearest(control)? {
        let other = end.switch_to(&other.history, control)?;
        inspect_pair(role, [&end, &other], true, inspector);
    }
    Ok(())
}

/// Compares the ends of two plays.
pub fn inspect_pair(
    role: Role,
    [mut one, mut other]: [&Position; 2],
    is_shortest: bool,
    inspector: &mut Inspector,
) {
    let extra =
        |one: &Position, other: &Position| brief::only_in(one.legal(role), other.legal(role));
    if other.is_terminal() || !one.is_terminal() && extra(one, other).is_empty() {
        std::mem::swap(&mut one, &mut other);
    }
    let (game, moves) = (inspector.game, extra(one, other));
    let (kind, doubt) = match one.is_terminal() {
        _ if other.is_terminal() || !one.looks_like(other, role) => return,
        true => (
            PlayFault::UncertainEnd,
            "whether the game is over: two plays look alike, but only the first ends it".to_owned(),
        ),
        false if moves.is_empty() => return,
        false => {
            let moves = brief::terms(game, &moves);
            (
                PlayFault::UncertainMoves,
                format!(
                    "which moves are legal: two plays look alike, but only the first allows {moves}"
                ),
            )
        }
    };
    let finding =
        Finding::new(kind, Some(role), format!("{} cannot tell {doubt}", game.show_role(role)));
    let finding = finding.shown_by(one.history(), is_shortest);
    inspector.keep(Finding { other_moves: Some(other.history()), ..finding });
}
