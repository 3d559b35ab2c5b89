//! Finds where a strategy acts on something that its role cannot know.

use super::is_enriched;
use super::origin::allows;
use crate::control::Control;
use crate::error::Result;
use crate::game::{Game, JointMove, Observer, Position, Role, Term, brief};
use crate::syntax::{Expr, Keyword};

/// How far [`find_cheat`] follows a play that does not end.
const MAX_STEPS: usize = 1000;

/// Two histories that a role cannot tell apart, in which the strategy gives it different moves.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Cheat {
    pub role: Role,
    pub histories: [Vec<JointMove>; 2],
    /// The role's legal moves at the end of each history.
    pub moves: [Vec<Term>; 2],
}

impl Cheat {
    /// A warning of a few lines that shows both histories.
    pub fn describe(&self, game: &Game) -> String {
        let role = game.show_role(self.role);
        let mut text = format!("the strategy cheats: {role} cannot tell these histories apart");
        for (side, other) in [(0, 1), (1, 0)] {
            // A long list is cut short, so what differs goes first.
            let mut moves = self.moves[side].clone();
            moves.sort_by_key(|choice| self.moves[other].contains(choice));
            let history = brief::history(game, &self.histories[side]);
            text += &format!("\n  after {history}\n    {role} has {}", brief::terms(game, &moves));
        }
        text
    }
}

/// At most one cheat per role, whose first history is this one. Empty without a strategy.
pub fn cheats(position: &Position, control: &Control) -> Result<Vec<Cheat>> {
    let game = position.game();
    if !is_enriched(game.analysis()) || game.has_perfect_information() || position.is_terminal() {
        return Ok(Vec::new());
    }
    let mut found = Vec::new();
    for &role in game.knowers() {
        if let Some(other) = treated_differently(position, role, control)? {
            let moves = position.switch_to(&other, control)?.legal(role).to_vec();
            found.push(Cheat {
                role,
                histories: [position.history(), other],
                moves: [position.legal(role).to_vec(), moves],
            });
        }
    }
    Ok(found)
}

/// A history like the actual one to the role, where the game allows a move in both and the strategy
/// in just one. What the game itself allows in only one is not the strategy's doing.
fn treated_differently(
    position: &Position,
    role: Role,
    control: &Control,
) -> Result<Option<Vec<JointMove>>> {
    let game = position.game();
    let possible = position.possible(Observer::Role(role), control)?;
    let legal = Keyword::Legal.apply(vec![game.role_expr(role), Expr::variable("move")]);
    let (mut probe, mut differences) = (position.probe(&[], control), Vec::new());
    for legal in possible.survey(&legal, control)?.open {
        let allowed = allows(game, role, legal.args[1].clone());
        if probe.holds(&allowed)? {
            let unlike = if probe.holds(&legal)? { Keyword::Not.apply(vec![legal]) } else { legal };
            differences.push(Keyword::And.apply(vec![allowed, unlike]));
        }
    }
    if differences.is_empty() {
        return Ok(None);
    }
    let goes_on = Keyword::Not.apply(vec![Keyword::Terminal.apply(Vec::new())]);
    let differs = Keyword::And.apply(vec![goes_on, Keyword::Or.apply(differences)]);
    let [others, _] = possible.split(&differs, control)?;
    Ok(others.nearest(control)?.map(|world| world.history))
}

/// The first cheat along one random play per seed.
pub fn find_cheat(game: &Game, seeds: &[u64], control: &Control) -> Result<Option<Cheat>> {
    if !is_enriched(game.analysis()) || game.has_perfect_information() {
        return Ok(None);
    }
    let start = game.start(control)?;
    for &seed in seeds {
        let (mut random, mut found) = (fastrand::Rng::with_seed(seed), None);
        start.clone().play_on(MAX_STEPS, control, |at| {
            found = cheats(at, control)?.into_iter().next();
            Ok(at.random_moves(&mut random).filter(|_| found.is_none()))
        })?;
        if found.is_some() {
            return Ok(found);
        }
    }
    Ok(None)
}
