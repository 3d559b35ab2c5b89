//! What a question needs to have kept apart. The less that is, the more histories become one position.

use std::collections::BTreeSet;

use crate::game::{Game, Role};
use crate::syntax::{Expr, Formula};

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Tracking {
    /// Those whose knowledge is asked about.
    pub knowers: BTreeSet<Role>,
    /// Two or more of them, ascending, who pool what they know.
    pub groups: BTreeSet<Vec<Role>>,
    pub links: KeptLinks,
}

/// What is kept of the joint moves that lead from one position to another.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum KeptLinks {
    #[default]
    First,
    Counted,
    EveryMove,
}

impl Tracking {
    /// What it takes to play the game at all.
    pub fn of_play(game: &Game) -> Tracking {
        let is_needed = game.menus_read_knowledge() || game.steps_read_knowledge();
        if is_needed { Tracking::of_rules(game) } else { Tracking::default() }
    }

    /// What it takes to ask any rule.
    pub fn of_rules(game: &Game) -> Tracking {
        let mut tracking = Tracking::default();
        let literals = game.analysis().rules.iter().flat_map(|rule| &rule.body);
        literals.for_each(|literal| tracking.add_formula(game, literal));
        tracking
    }

    /// Adds those whom a plain formula itself asks about.
    pub fn add_formula(&mut self, game: &Game, formula: &Expr) {
        for part in formula.subformulas() {
            if let Formula::Knows(name, _) = part.expr.formula() {
                self.knowers.extend(name.map_or(game.knowers().to_vec(), |it| knowers(game, it)));
            }
        }
    }

    /// The game with just these knowers, and who observes in it. Where all is seen, nobody has to.
    pub(super) fn observers(&self, game: &Game) -> (Game, Vec<Vec<Role>>) {
        if self.knowers.is_empty() || game.has_perfect_information() {
            return (game.clone(), Vec::new());
        }
        let alone = self.knowers.iter().map(|&role| vec![role]);
        let observers = alone.chain(self.groups.iter().cloned()).collect();
        (game.with_knowers(self.knowers.iter().copied().collect()), observers)
    }
}

/// The knowers that a term may stand for.
pub fn knowers(game: &Game, name: &Expr) -> Vec<Role> {
    let fits = |&role: &Role| !name.is_ground() || *name == game.role_expr(role);
    game.knowers().iter().copied().filter(fits).collect()
}
