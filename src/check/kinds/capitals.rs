//! `constant-for-variable` for a capital in prefix notation, where only `?` makes a variable.

use rustc_hash::FxHashSet;

use super::Check;
use crate::check::subject::Subject;
use crate::syntax::{Diagnostic, Expr, Fix, Name, Notation, Rule};

pub(super) const CHECK: Check =
    Check::further(&["constant-for-variable"], check).also_on_formulas();

/// Games do have constants such as `Yes` and `X`, so it takes one use that can never match.
fn check(subject: &Subject, found: &mut Vec<Diagnostic>) {
    if subject.notation != Notation::Prefix {
        return;
    }
    let (values, mut reported) = (subject.values(), FxHashSet::default());
    for literal in subject.sound_literals() {
        let rule = &subject.examined[literal.rule];
        for (slot, term) in values.misfits(literal.atom) {
            let (name, spelling) = (term.name, term.name.as_str());
            let is_capital = term.args.is_empty() && spelling.starts_with(char::is_uppercase);
            if !is_capital || !subject.may_suggest() {
                continue;
            }
            let is_listed =
                subject.rules.iter().any(|it| it.body.is_empty() && !uses(it, name).is_empty());
            let is_misspelt = || subject.closest(name, values.at(slot).map(|it| it.0)).is_some();
            if uses(rule, name).len() == 1 && (is_listed || is_misspelt()) {
                continue;
            }
            // No fact has it, so it is a variable in each rule whose body could bind it.
            let is_alike = |other: &&Rule| match is_listed || subject.is_typed {
                true => std::ptr::eq(*other, rule),
                false => uses(other, name).iter().any(|it| !other.head.span.contains(it.span)),
            };
            let variable = format!("?{}", name.key());
            let all = subject.sound_rules().filter(is_alike).flat_map(|rule| uses(rule, name));
            let edits = all.map(|it| (it.span, variable.clone())).collect();
            let message = format!(
                "`{name}` is a constant, and one that cannot stand here; \
                in prefix notation a variable is written `{variable}`"
            );
            let fix = Some(Fix { title: format!("Write `{variable}` for `{name}`"), edits });
            if reported.insert((literal.rule, name)) {
                found.push(Diagnostic {
                    fix,
                    ..Diagnostic::warning("constant-for-variable", term.span, message)
                });
            }
        }
    }
}

/// Where a rule has the constant in just this spelling.
fn uses(rule: &Rule, name: Name) -> Vec<&Expr> {
    let mut uses = Vec::new();
    let formulas = std::iter::once(&rule.head).chain(rule.subformulas().map(|it| it.expr));
    for term in formulas.flat_map(|formula| formula.terms_and_operands().0) {
        term.walk(&mut |it| {
            uses.extend((it.is(name.key(), 0) && it.name.as_str() == name.as_str()).then_some(it))
        });
    }
    uses
}

#[cfg(test)]
mod tests {
    use crate::check::tests::{check, check_fix};

    #[test]
    fn a_capital_that_cannot_match_becomes_a_variable_in_every_rule() {
        let rules = |it| {
            format!(
                "(<= (legal ann (bet {it})) (side {it})) (<= (next (won {it})) (does ann (bet {it})))
                (<= terminal (true (won {it})))"
            )
        };
        check_fix(&rules("S"), "constant-for-variable: S", &rules("?s"));
    }

    #[test]
    fn a_capital_may_be_a_constant() {
        check("(legal ann (say Yes)) (<= (next (said Yes)) (does ann (say Yes)))", &[]);
        check("(legal ann (say Yes)) (<= (next over) (does ann (say Yse)))", &["never-legal: Yse"]);
    }
}
