//! What the Moves pane offers for each role.

use ratatui::text::Line;
use rustc_hash::FxHashSet;

use crate::game::{Game, Position, Role, Term};
use crate::strategy::{self, Origin};
use crate::syntax::{Expr, Keyword};
use crate::timeline::legal_atom;
use crate::tui::Theme;
use crate::tui::draw::span;
use crate::tui::panes::view::Subject;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Item {
    /// With its origin if a strategy narrows the game.
    Legal(Term, Option<Origin>),
    /// The game allows it, and the strategy does not play it.
    GameOnly(Term),
    Illegal(Term),
    NoMove,
    Goal(Term),
    NoGoal,
    Over,
}

/// A role's moves or goals at a position, without the moves that it has only elsewhere.
pub fn present(at: &Position, role: Role, origins: Option<&[(Term, Origin)]>) -> Vec<Item> {
    let or = |items: Vec<Item>, none| if items.is_empty() { vec![none] } else { items };
    if at.is_terminal() {
        return or(at.goals(role).iter().copied().map(Item::Goal).collect(), Item::NoGoal);
    }
    // It is no news that a strategy leaves chance or a forced move alone.
    let is_news = |origins: &&[(Term, Origin)]| match origins {
        [(_, origin)] => *origin != Origin::Fallback,
        _ => at.game().random() != Some(role),
    };
    let item = |&(term, origin): &(Term, Origin)| match origin {
        Origin::GameOnly => Item::GameOnly(term),
        _ => Item::Legal(term, Some(origin)),
    };
    let items = match origins.filter(is_news) {
        Some(origins) => origins.iter().map(item).collect(),
        None => at.legal(role).iter().map(|&term| Item::Legal(term, None)).collect(),
    };
    or(items, Item::NoMove)
}

/// Those of `moves` that are not among the items.
pub fn absent(items: &[Item], moves: &[Term]) -> Vec<Item> {
    let mut missing: FxHashSet<Term> = moves.iter().copied().collect();
    for chosen in items.iter().filter_map(|item| item.as_move()) {
        missing.remove(&chosen);
    }
    moves.iter().copied().filter(|term| missing.remove(term)).map(Item::Illegal).collect()
}

impl Item {
    pub fn as_move(self) -> Option<Term> {
        match self {
            Item::Legal(term, _) | Item::GameOnly(term) | Item::Illegal(term) => Some(term),
            _ => None,
        }
    }

    pub fn as_legal(self) -> Option<Term> {
        self.as_move().filter(|_| matches!(self, Item::Legal(..)))
    }

    /// Without the column for the mark of the chosen move.
    pub fn text(self, game: &Game) -> String {
        let show = |term| game.show(term);
        match self {
            Item::Legal(term, Some(Origin::Strategy)) => format!("★ {}", show(term)),
            Item::GameOnly(term) => format!("○ {}", show(term)),
            Item::Legal(term, _) | Item::Illegal(term) => show(term),
            Item::NoMove => "has no legal move".into(),
            Item::Goal(value) => format!("goal {}", show(value)),
            Item::NoGoal => "has no goal".into(),
            Item::Over => "The game is over.".into(),
        }
    }

    pub fn line(self, game: &Game, is_chosen: bool, theme: &Theme) -> Line<'static> {
        let (mark, style) = match self {
            Item::Legal(..) if is_chosen => ('▸', theme.key),
            Item::Legal(..) => (' ', theme.text),
            Item::GameOnly(_) => (' ', theme.dimmed),
            Item::Illegal(_) => ('✗', theme.dimmed),
            Item::NoMove | Item::NoGoal => ('!', theme.error),
            Item::Goal(_) => (' ', theme.heading),
            Item::Over => (' ', theme.accent),
        };
        span(format!("{mark} {}", self.text(game)), style).into()
    }

    pub fn subject(self, game: &Game, role: Role) -> Subject {
        let goal = |value| Keyword::Goal.apply(vec![game.role_expr(role), value]);
        let (formula, holds) = match self {
            Item::Legal(term, Some(Origin::Strategy)) => (strategy::plays(game, role, term), true),
            Item::Legal(term, _) => (legal_atom(game, role, game.expr(term)), true),
            Item::GameOnly(term) => (strategy::plays(game, role, term), false),
            Item::Illegal(term) => (legal_atom(game, role, game.expr(term)), false),
            Item::NoMove => (legal_atom(game, role, Expr::variable("move")), false),
            Item::Goal(value) => (goal(game.expr(value)), true),
            Item::NoGoal => (goal(Expr::variable("value")), false),
            Item::Over => (Keyword::Terminal.apply(Vec::new()), true),
        };
        Subject { formula, holds: Some(holds) }
    }
}
