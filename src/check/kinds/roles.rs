//! `unknown-role`, `duplicate-role` and `random-knower`.

use rustc_hash::FxHashMap;

use super::Check;
use super::impossible::with_suggestion;
use crate::check::subject::Subject;
use crate::check::values::Place;
use crate::syntax::{Diagnostic, Expr, Formula, Keyword, Rule, show_rule_like};

pub(super) const RANDOM_KNOWER: Check = Check::essential(&["random-knower"], random_knower);
pub(super) const DUPLICATE: Check = Check::further(&["duplicate-role"], duplicate);
pub(super) const UNKNOWN: Check =
    Check::further(&["unknown-role", "arity-mismatch"], unknown).also_on_formulas();

fn random_knower(subject: &Subject, found: &mut Vec<Diagnostic>) {
    for rule in subject.sound_rules() {
        for part in rule.subformulas() {
            if let Formula::Knows(Some(role), _) = part.expr.formula()
                && role.is_random()
            {
                let message = "`random` is chance and knows nothing, so this never holds; \
                    `--random-knows` makes it a knower";
                found.push(Diagnostic::warning("random-knower", role.span, message));
            }
        }
    }
}

fn duplicate(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let mut declared = FxHashMap::default();
    for fact in subject.rules_for(Keyword::Role).iter().map(|&rule| &subject.rules[rule]) {
        let role = &fact.head.args[0];
        let first = *declared.entry(role).or_insert(fact.span);
        if first != fact.span && fact.body.is_empty() && !fact.broken {
            let message = format!("{} is a role already", subject.quote(role));
            let warning = Diagnostic::warning("duplicate-role", fact.head.span, message);
            found.push(warning.see(first, "declared here").replace("Remove it", fact.span, ""));
        }
    }
}

fn unknown(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let values = subject.values();
    let roles = Place::roles();
    // Asking whether something is a role is no slip.
    let is_question = |expr: &Expr| subject.is_typed && expr.is_keyword(Keyword::Role);
    let mut lacks_chance = false;
    for rule in subject.sound_rules() {
        let parts = std::iter::once(&rule.head).chain(rule.subformulas().map(|part| part.expr));
        for role in parts.filter(|part| !is_question(part)).filter_map(Expr::role_argument) {
            if !values.excludes(roles, role) {
                continue;
            } else if role.is_random() && !subject.is_typed {
                found.extend((!lacks_chance).then(|| undeclared_chance(subject, role)));
                lacks_chance = true;
            } else {
                let message = format!("{} is not a role", subject.quote(role));
                let warning = Diagnostic::warning("unknown-role", role.span, message);
                found.push(with_suggestion(subject, warning, rule, role, values.at(roles)));
            }
        }
    }
}

fn undeclared_chance(subject: &Subject, random: &Expr) -> Diagnostic {
    let fact = Rule::generated(Keyword::Role.apply(vec![random.without_spans()]), Vec::new());
    let shown = subject.quote(&fact.head);
    let message = format!("`{}` plays chance only if it is declared; add {shown}", random.name);
    let warning = Diagnostic::warning("unknown-role", random.span, message);
    let Some(&last) = subject.rules_for(Keyword::Role).last() else { return warning };
    let span = subject.rules[last].span;
    let text = subject.sources[usize::from(span.file.0)].text();
    warning.replace(
        format!("Add {shown}"),
        span.after(),
        format!("\n{}", show_rule_like(&fact, text)),
    )
}

#[cfg(test)]
mod tests {
    use crate::check::tests::{CLEAN, analyse, findings};

    #[test]
    fn chance_that_is_not_declared_gets_one_warning_and_its_declaration() {
        let game = CLEAN.replace(" (role random)", "");
        assert_eq!(findings(&game), ["unknown-role: random"]);
        let (span, added) = analyse(&game).review().remove(0).fix.unwrap().edits.remove(0);
        assert_eq!((span.range(), &*added), (21..21, "\n(role random)"));
    }
}
