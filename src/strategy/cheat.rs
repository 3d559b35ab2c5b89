//! Finds where a strategy acts on something that its role cannot know.

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use super::is_enriched;
use super::origin::allows;
use crate::control::Control;
use crate::error::Result;
use crate::explain::brief;
use crate::game::{Game, JointMove, Position, Role, Term, World, Worlds};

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
        let role = brief::term(game, game.roles()[self.role]);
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
    let (worlds, actual) = position.worlds(control)?;
    let mut found = Vec::new();
    for &role in game.knowers() {
        if let Some(other) = treated_differently(game, &worlds, actual, role, control)? {
            let moves = worlds.outlook(control)?.legal(other, role).to_vec();
            found.push(Cheat {
                role,
                histories: [position.history(), worlds.history(other, &BigUint::ZERO)],
                moves: [position.legal(role).to_vec(), moves],
            });
        }
    }
    Ok(found)
}

/// A world like the actual one to the role, where the game allows a move in both and the strategy
/// in just one. What the game itself allows in only one is not the strategy's doing.
fn treated_differently(
    game: &Game,
    worlds: &Worlds,
    actual: World,
    role: Role,
    control: &Control,
) -> Result<Option<World>> {
    let outlook = worlds.outlook(control)?;
    let here = outlook.legal(actual, role);
    let played_here: FxHashSet<Term> = here.iter().copied().collect();
    let mut allowed_in = FxHashMap::default();
    for world in worlds.members(role, actual) {
        let there = outlook.legal(world, role);
        if there == here || outlook.is_terminal(world) {
            continue;
        }
        let only_there = there.iter().copied().filter(|choice| !played_here.contains(choice));
        for choice in brief::only_in(here, there).into_iter().chain(only_there) {
            if let std::collections::hash_map::Entry::Vacant(entry) = allowed_in.entry(choice) {
                entry.insert(worlds.holds(&allows(game, role, game.expr(choice)), control)?);
            }
            if allowed_in[&choice].contains(actual) && allowed_in[&choice].contains(world) {
                return Ok(Some(world));
            }
        }
    }
    Ok(None)
}

/// The first cheat along one random play per seed.
pub fn find_cheat(game: &Game, seeds: &[u64], control: &Control) -> Result<Option<Cheat>> {
    if !is_enriched(game.analysis()) || game.has_perfect_information() {
        return Ok(None);
    }
    let start = game.start(control)?;
    for &seed in seeds {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut position = start.clone();
        while position.step() < MAX_STEPS {
            if let Some(cheat) = cheats(&position, control)?.into_iter().next() {
                return Ok(Some(cheat));
            }
            let picks = (0..game.roles().len()).map(|role| random.choice(position.legal(role)));
            let Some(moves) = picks.map(|it| it.copied()).collect::<Option<JointMove>>() else {
                break;
            };
            position = position.play(&moves, control)?;
        }
    }
    Ok(None)
}
