//! Rule bodies that keep their meaning away from their heads.

use crate::check::Analysis;
use crate::check::scope::Reading;
use crate::syntax::Expr;

/// A rule's body, led by `(role ?v)` for each variable that ranges over the roles implicitly.
pub fn explicit_body(analysis: &Analysis, rule: usize) -> Vec<Expr> {
    let loose = analysis.scoping.loose.iter();
    let roles = loose.filter(|loose| loose.rule == rule && loose.reading == Reading::Role);
    let guards = roles.map(|loose| Expr::apply("role", vec![loose.variable.clone()]));
    guards.chain(analysis.rules[rule].body.iter().cloned()).collect()
}
