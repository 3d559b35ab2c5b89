//! Tells when two descriptions have the same rules, however they are laid out.

use rustc_hash::FxHashSet;

use crate::check::Analysis;
use crate::syntax::{Expr, Name, Rule};

/// Ignores comments, notation, letter case, the order of rules and the names of variables.
pub fn have_same_rules(first: &Analysis, second: &Analysis) -> bool {
    let rules = |of: &Analysis| of.rules.iter().map(normal).collect::<FxHashSet<_>>();
    rules(first) == rules(second)
}

/// Head and body, with variables numbered as they come.
fn normal(rule: &Rule) -> Vec<Expr> {
    let names: Vec<Name> = rule.parts().flat_map(Expr::variables).map(|found| found.name).collect();
    let numbered = |name| {
        let number = names.iter().position(|&other| other == name)?;
        Some(Expr::variable(&number.to_string()))
    };
    rule.parts().map(|literal| literal.substitute(&numbered)).collect()
}
