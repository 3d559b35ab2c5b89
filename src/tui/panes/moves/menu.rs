//! What the Moves pane offers for each role.

use ratatui::text::Line;
use rustc_hash::FxHashSet;

use crate::game::{Game, Position, Role, Term};
use crate::strategy::{self, MoveOrigin};
use crate::syntax::{Expr, Keyword};
use crate::timeline::legal_atom;
use crate::tui::Theme;
use crate::tui::draw::span;
use crate::tui::panes::game_pane::Selected;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MenuItem {
    /// With its origin if a strategy narrows the game.
    Legal(Term, Option<MoveOrigin>),
    /// The game allows it, and the strategy rules it out.
    GameOnly(Term),
    Illegal(Term),
    NoMove,
    Goal(Term),
    NoGoal,
    Over,
}

/// A role's moves or goals at a position, without the moves that it has only elsewhere.
pub fn present(
    at: &Position,
    role: Role,
    legal: &[Term],
    origins: Option<&[(Term, MoveOrigin)]>,
) -> Vec<MenuItem> {
    let or = |items: Vec<MenuItem>, none| if items.is_empty() { vec![none] } else { items };
    if at.is_terminal() {
        return or(at.goals(role).iter().copied().map(MenuItem::Goal).collect(), MenuItem::NoGoal);
    }
    // It is no news that a strategy leaves chance or a forced move alone.
    let is_news = |origins: &&[(Term, MoveOrigin)]| match origins {
        [(_, origin)] => *origin != MoveOrigin::Fallback,
        _ => at.game().random() != Some(role),
    };
    let item = |&(term, origin): &(Term, MoveOrigin)| match origin {
        MoveOrigin::GameOnly if !legal.contains(&term) => MenuItem::GameOnly(term),
        _ => MenuItem::Legal(term, Some(origin)),
    };
    let items = match origins.filter(is_news) {
        Some(origins) => origins.iter().map(item).collect(),
        None => legal.iter().map(|&term| MenuItem::Legal(term, None)).collect(),
    };
    or(items, MenuItem::NoMove)
}

/// Those of `moves` that are not among the items.
pub fn absent(items: &[MenuItem], moves: &[Term]) -> Vec<MenuItem> {
    let mut missing: FxHashSet<Term> = moves.iter().copied().collect();
    for chosen in items.iter().filter_map(|item| item.as_move()) {
        missing.remove(&chosen);
    }
    moves.iter().copied().filter(|term| missing.remove(term)).map(MenuItem::Illegal).collect()
}

impl MenuItem {
    pub fn as_move(self) -> Option<Term> {
        match self {
            MenuItem::Legal(term, _) | MenuItem::GameOnly(term) | MenuItem::Illegal(term) => {
                Some(term)
            }
            _ => None,
        }
    }

    pub fn as_legal(self) -> Option<Term> {
        self.as_move().filter(|_| matches!(self, MenuItem::Legal(..)))
    }

    /// Without the column for the mark of the chosen move.
    pub fn text(self, game: &Game) -> String {
        let show = |term| game.show(term);
        match self {
            MenuItem::Legal(term, Some(MoveOrigin::Strategy)) => format!("★ {}", show(term)),
            MenuItem::Legal(term, Some(MoveOrigin::GameOnly)) | MenuItem::GameOnly(term) => {
                format!("○ {}", show(term))
            }
            MenuItem::Legal(term, _) | MenuItem::Illegal(term) => show(term),
            MenuItem::NoMove => "has no legal move".into(),
            MenuItem::Goal(value) => format!("goal {}", show(value)),
            MenuItem::NoGoal => "has no goal".into(),
            MenuItem::Over => "The game is over.".into(),
        }
    }

    pub fn line(self, game: &Game, is_chosen: bool, theme: &Theme) -> Line<'static> {
        let (mark, style) = match self {
            MenuItem::Legal(..) if is_chosen => ('▸', theme.key),
            MenuItem::Legal(..) => (' ', theme.text),
            MenuItem::GameOnly(_) => (' ', theme.dimmed),
            MenuItem::Illegal(_) => ('✗', theme.dimmed),
            MenuItem::NoMove | MenuItem::NoGoal => ('!', theme.error),
            MenuItem::Goal(_) => (' ', theme.heading),
            MenuItem::Over => (' ', theme.accent),
        };
        span(format!("{mark} {}", self.text(game)), style).into()
    }

    pub fn subject(self, game: &Game, role: Role) -> Selected {
        let goal = |value| Keyword::Goal.apply(vec![game.role_expr(role), value]);
        let (formula, holds) = match self {
            MenuItem::Legal(term, Some(MoveOrigin::Strategy)) => {
                (strategy::plays(game, role, game.expr(term)), true)
            }
            MenuItem::Legal(term, Some(MoveOrigin::GameOnly)) | MenuItem::GameOnly(term) => {
                (strategy::plays(game, role, game.expr(term)), false)
            }
            MenuItem::Legal(term, _) => (legal_atom(game, role, game.expr(term)), true),

            MenuItem::Illegal(term) => (legal_atom(game, role, game.expr(term)), false),
            MenuItem::NoMove => (legal_atom(game, role, Expr::variable("move")), false),
            MenuItem::Goal(value) => (goal(game.expr(value)), true),
            MenuItem::NoGoal => (goal(Expr::variable("value")), false),
            MenuItem::Over => (Keyword::Terminal.apply(Vec::new()), true),
        };
        Selected { formula, holds: Some(holds) }
    }
}
