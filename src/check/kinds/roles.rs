//! `unknown-role`, `duplicate-role` and `random-knower`.

use rustc_hash::FxHashMap;

use super::impossible::with_suggestion;
use crate::check::subject::{Subject, each_formula};
use crate::check::values::{Place, Values};
use crate::syntax::{Diagnostic, Expr, Formula};

pub fn random_knower(subject: &Subject, found: &mut Vec<Diagnostic>) {
    for rule in subject.sound_rules() {
        each_formula(&rule.body, &mut |expr| {
            if let Formula::Knows(Some(role), _) = expr.formula()
                && role.is("random", 0)
            {
                let message = "`random` is chance and knows nothing, so this never holds; \
                    `--random-knows` makes it a knower";
                found.push(Diagnostic::warning("random-knower", role.span, message));
            }
        });
    }
}

pub fn check(subject: &Subject, values: &Values, found: &mut Vec<Diagnostic>) {
    let mut declared = FxHashMap::default();
    for fact in subject.rules_for("role", 1).iter().map(|&rule| &subject.rules[rule]) {
        let role = &fact.head.args[0];
        let first = *declared.entry(role).or_insert(fact.span);
        if first != fact.span && fact.body.is_empty() && !fact.broken {
            let message = format!("{} is a role already", subject.quote(role));
            let warning = Diagnostic::warning("duplicate-role", fact.head.span, message);
            found.push(warning.see(first, "declared here").replace("Remove it", fact.span, ""));
        }
    }
    let roles = Place::roles();
    for rule in subject.sound_rules() {
        let mut check = |expr: &Expr| {
            if let Some(role) = role_in(expr)
                && values.excludes(roles, role)
            {
                let message = format!("{} is not a role", subject.quote(role));
                let warning = Diagnostic::warning("unknown-role", role.span, message);
                found.push(with_suggestion(subject, warning, rule, role, values.at(roles)));
            }
        };
        check(&rule.head);
        each_formula(&rule.body, &mut check);
    }
}

/// The argument of a keyword that must be a role.
pub fn role_in(expr: &Expr) -> Option<&Expr> {
    let has_role = ["legal", "does", "sees", "goal", "knows", "input", "percept"];
    (expr.is("role", 1) || has_role.iter().any(|word| expr.is(word, 2))).then(|| &expr.args[0])
}
