//! Says how two games differ after a play, by replaying it in each.

use rustc_hash::FxHashSet;

use super::Sides;
use crate::control::Control;
use crate::error::Result;
use crate::game::{Game, JointMove, Position, Role, Term, brief};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Difference {
    /// Stable: `roles`, `information`, `sees`, `terminal`, `legal` or `goal`.
    pub kind: &'static str,
    pub message: String,
    /// In terms of the first game.
    pub moves: Vec<JointMove>,
}

pub fn in_roles(games: [&Game; 2], sides: Sides) -> Option<Difference> {
    let message = format!("the roles differ: {}", contrast(games, sides, games.map(Game::roles))?);
    Some(Difference { kind: "roles", message, moves: Vec::new() })
}

/// Plain GDL shows every move without a `sees` rule, so equal percepts do not settle this.
pub fn in_information(games: [&Game; 2], sides: Sides) -> Option<Difference> {
    let open = match games.map(Game::has_perfect_information) {
        _ if games[0].roles().len() < 2 => return None,
        [true, false] => sides[0],
        [false, true] => sides[1],
        _ => return None,
    };
    let message = format!("only {open} is plain GDL, in which every role sees every move");
    Some(Difference { kind: "information", message, moves: Vec::new() })
}

/// The first difference along a play of the first game. The games must have the same roles.
pub fn along(
    games: [&Game; 2],
    sides: Sides,
    moves: &[JointMove],
    control: &Control,
) -> Result<Option<Difference>> {
    let [first, second] = games;
    let mut counterparts = Vec::new();
    for &role in first.roles() {
        counterparts.extend(second.role_of(second.term(&first.expr(role))?));
    }
    let mut positions = [first.start(control)?, second.start(control)?];
    for joint in moves {
        if let Some(difference) = between(&positions, sides, &counterparts) {
            return Ok(Some(difference));
        }
        let mut theirs = joint.clone();
        for (&role, &choice) in counterparts.iter().zip(joint) {
            theirs[role] = second.term(&first.expr(choice))?;
        }
        positions = [positions[0].play(joint, control)?, positions[1].play(&theirs, control)?];
    }
    Ok(between(&positions, sides, &counterparts))
}

fn between(
    [first, second]: &[Position; 2],
    sides: Sides,
    counterparts: &[Role],
) -> Option<Difference> {
    let games = [first.game(), second.game()];
    let compare = |kind, noun: &str, of: fn(&Position, Role) -> &[Term]| {
        counterparts.iter().enumerate().find_map(|(role, &counterpart)| {
            let contrast = contrast(games, sides, [of(first, role), of(second, counterpart)])?;
            let name = games[0].show_role(role);
            Some((kind, format!("the {noun} of {name} differ: {contrast}")))
        })
    };
    let ending = (first.is_terminal() != second.is_terminal()).then(|| {
        let over = sides[usize::from(second.is_terminal())];
        ("terminal", format!("only {over} is over"))
    });
    let (kind, message) = compare("sees", "percepts", Position::sees)
        .or(ending)
        .or_else(|| compare("legal", "legal moves", Position::legal))
        .or_else(|| compare("goal", "goals", Position::goals))?;
    Some(Difference { kind, message, moves: first.history() })
}

/// What only one of the games has; nothing if they agree.
fn contrast(games: [&Game; 2], sides: Sides, terms: [&[Term]; 2]) -> Option<String> {
    let only = |side: usize| {
        let (game, other) = (games[side], games[1 - side]);
        let theirs: FxHashSet<_> = terms[1 - side].iter().map(|&term| other.expr(term)).collect();
        let own = terms[side].iter().filter(|&&term| !theirs.contains(&game.expr(term)));
        let own: Vec<Term> = own.copied().collect();
        (!own.is_empty()).then(|| format!("only {} has {}", sides[side], brief::terms(game, &own)))
    };
    let parts: Vec<String> = only(0).into_iter().chain(only(1)).collect();
    (!parts.is_empty()).then(|| parts.join("; "))
}
