//! The rules that only one of two descriptions has, however they are laid out.

use rustc_hash::FxHashSet;

use super::combine::on_side;
use crate::check::Analysis;
use crate::syntax::unify::{all_of, canonical, fit};
use crate::syntax::{Expr, Keyword, Rule};

/// More are named, but not aimed at.
pub const MOST_AIMED_AT: usize = 200;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RuleChange {
    /// 0 for the first game.
    pub side: usize,
    /// An index into that game's rules.
    pub rule: usize,
    /// Whether its body held in some play, or for a fact that of a rule which uses it; nothing if
    /// that was not watched.
    pub has_fired: Option<bool>,
}

/// Ignores comments, notation, letter case, the order of rules and the names of variables.
pub fn changes(games: [&Analysis; 2]) -> Vec<RuleChange> {
    let normal = |rule: &Rule| canonical(&Keyword::And.apply(rule.parts().cloned().collect()));
    let rules = games.map(|game| game.rules.iter().map(normal).collect::<Vec<_>>());
    let mut changes = Vec::new();
    for side in 0..2 {
        let others: FxHashSet<&Expr> = rules[1 - side].iter().collect();
        let own = (0..rules[side].len()).filter(|&rule| !others.contains(&rules[side][rule]));
        changes.extend(own.map(|rule| RuleChange { side, rule, has_fired: None }));
    }
    changes
}

/// Formulas of the combined game to steer towards, each with the change that fires where it holds.
pub fn guides(games: [&Analysis; 2], changes: &[RuleChange]) -> Vec<(usize, Expr)> {
    let mut guides = Vec::new();
    for (change, &RuleChange { side, rule, .. }) in changes.iter().enumerate().take(MOST_AIMED_AT) {
        let (game, head) = (games[side], &games[side].rules[rule].head);
        let body = game.guarded_body(rule);
        if body.is_empty() {
            guides.extend(uses(game, head).iter().map(|body| (change, on_side(side, body))));
            continue;
        }
        // A rule shows where it gives something that the other game's rules do not.
        let (fires, elsewhere) = (on_side(side, &all_of(&body)), on_side(1 - side, head));
        let shows = Keyword::And.apply(vec![fires.clone(), Keyword::Not.apply(vec![elsewhere])]);
        guides.extend([(change, fires), (change, shows)]);
    }
    guides
}

/// The bodies that need a fact, with its values. One that the game itself reads is always used.
fn uses(game: &Analysis, fact: &Expr) -> Vec<Expr> {
    if fact.keyword().is_some() {
        return vec![all_of(&[])];
    }
    let mut bodies = Vec::new();
    for (index, rule) in game.rules.iter().enumerate() {
        for values in rule.literals().filter_map(|literal| fit(fact, literal.expr, &[])) {
            let mut body = values.fill_all(&game.guarded_body(index));
            // Under `not`, the fact matters where the rest of the body holds.
            body.retain(|literal| *literal != Keyword::Not.apply(vec![fact.clone()]));
            bodies.push(all_of(&body));
        }
    }
    bodies.truncate(8);
    bodies
}
