//! A rule with all its numbers moved by one, as when ranks were counted from the wrong end.

use rustc_hash::FxHashMap;

use crate::check::counters::{Chain, numbered, renumbered};
use crate::syntax::{Expr, Keyword, Name, Rule};

/// The order of the constants that a game counts with.
pub struct Scales {
    chains: Vec<Chain>,
}

impl Scales {
    pub fn of(rules: &[Rule]) -> Scales {
        let mut tables: FxHashMap<_, Vec<&Expr>> = FxHashMap::default();
        for fact in rules.iter().filter(|it| it.body.is_empty() && it.head.args.len() == 2) {
            tables.entry(fact.head.name).or_default().push(&fact.head);
        }
        let chains = tables.values().filter_map(|rows| Chain::of_rows(rows));
        let mut chains: Vec<_> = chains.filter(|it| it.values.len() > 3).collect();
        chains.sort_by(|one, other| one.values.cmp(&other.values));
        Scales { chains }
    }

    fn moved(&self, name: Name, by: isize) -> Option<Name> {
        if numbered(name).is_some() {
            return renumbered(name, by as i64);
        }
        self.chains.iter().find_map(|Chain { values }| {
            values.get(values.iter().position(|&it| it == name)?.checked_add_signed(by)?).copied()
        })
    }

    /// Each constant of a rule that is on a scale and not to be kept, with the one beside it.
    /// Scores are no positions, so they stay.
    pub fn shift(&self, rule: &Rule, by: isize, kept: &[Name]) -> Vec<(Expr, Expr)> {
        let parts = rule.parts().filter(|it| !it.is_keyword(Keyword::Goal));
        let constants = parts.flat_map(Expr::leaves).filter(|it| !it.is_variable);
        let moved = |old: &Expr| {
            Some((old.clone(), Expr { name: self.moved(old.name, by)?, ..Expr::default() }))
        };
        constants.filter(|it| !kept.contains(&it.name)).filter_map(moved).collect()
    }
}
