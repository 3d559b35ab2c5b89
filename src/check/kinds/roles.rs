//! `unknown-role`, `duplicate-role` and `random-knower`.

use rustc_hash::FxHashMap;

use super::Check;
use super::impossible::with_suggestion;
use crate::check::subject::Subject;
use crate::check::values::Place;
use crate::syntax::{Diagnostic, Expr, Formula, Keyword, RANDOM, Rule, Subformula, show_rule_like};

pub(super) const RANDOM_KNOWER: Check =
    Check::essential(&["random-knower"], random_knower).also_on_formulas();
pub(super) const DUPLICATE: Check = Check::further(&["duplicate-role"], duplicate);
pub(super) const UNKNOWN: Check =
    Check::further(&["unknown-role", "arity-mismatch"], unknown).also_on_formulas();

fn random_knower(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let mut roles =
        subject.rules_for(Keyword::Role).iter().map(|&it| &subject.rules[it].head.args[0]);
    let has_chance = roles.any(Expr::is_random);
    for rule in subject.sound_rules() {
        found.extend(has_chance.then(|| chance_among_all(subject, rule)).flatten());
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

/// "No role fails to know" never holds if chance is one of the roles.
fn chance_among_all(subject: &Subject, rule: &Rule) -> Option<Diagnostic> {
    let is_knower = |part: &Subformula, role: &Expr| {
        let is_of_knowledge = part.expr.is_operator || part.expr.is_keyword(Keyword::Knows);
        is_of_knowledge && part.expr.terms_and_operands().0.contains(role)
    };
    let ranges = rule.literals().filter(|part| part.expr.is_keyword(Keyword::Role));
    let mut ranges = ranges.filter(|part| part.expr.args[0].is_variable);
    let range = ranges.find(|range| {
        let role = &range.expr.args[0];
        let is_beside =
            |part: &Subformula| part.knows.map(|it| it.span) == range.knows.map(|it| it.span);
        // Any other condition on the variable may be there to leave chance out.
        let narrows = |part: Subformula| {
            let (terms, operands) = part.expr.terms_and_operands();
            let is_condition = operands.is_empty() && !std::ptr::eq(part.expr, range.expr);
            is_condition
                && is_beside(&part)
                && terms.iter().any(|it| it.variables().contains(&role))
        };
        let is_denied =
            |part: Subformula| is_knower(&part, role) && part.not.is_some() != range.not.is_some();
        !rule.head.variables().contains(&role)
            && rule.subformulas().any(is_denied)
            && !rule.subformulas().any(narrows)
    })?;
    let role = range.expr.args[0].clone();
    let distinct = subject.quote(&Keyword::Distinct.apply(vec![role, Expr::symbol(RANDOM)]));
    let or_else = if subject.is_typed { ", or use `everyone`" } else { "" };
    let message = format!(
        "{} includes `random`, which knows nothing, so some role always fails to know; \
         add {distinct}{or_else}",
        subject.quote(range.expr)
    );
    Some(Diagnostic::warning("random-knower", range.expr.span, message))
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
    use crate::check::tests::{CLEAN, analyse, check, findings};
    use crate::syntax::{Notation, parse_formula};

    #[test]
    fn chance_among_all_who_should_know_is_a_slip() {
        let analysis = analyse(CLEAN);
        let warns = |text: &str| {
            let formula = parse_formula(text, Notation::Prefix).unwrap();
            let found = analysis.review_formulas([&formula], Notation::Prefix);
            found.iter().any(|it| it.code == "random-knower")
        };
        assert!(warns("(not (and (role ?r) (not (knows ?r (shows heads)))))"));
        assert!(warns("(always (implies (role ?r) (knowsWhether ?r terminal)))"));
        assert!(warns("(knows random terminal)"));
        assert!(!warns("(and (role ?r) (knows ?r terminal))"));
        assert!(!warns("(implies (and (role ?r) (distinct ?r random)) (knows ?r terminal))"));
        assert!(!warns("(implies (and (role ?r) (player ?r)) (knows ?r terminal))"));
        let in_rule = "(<= terminal (role ?r) (not (knows ?r (shows heads))))";
        check(in_rule, &["random-knower: (role ?r)"]);
    }

    #[test]
    fn an_operator_in_a_rule_is_an_undefined_relation_that_says_so() {
        let found = analyse(&format!("{CLEAN} (<= terminal (always heads))")).review();
        assert!(found[0].message.contains("never in a rule"), "{found:?}");
    }

    #[test]
    fn chance_that_is_not_declared_gets_one_warning_and_its_declaration() {
        let game = CLEAN.replace(" (role random)", "");
        assert_eq!(findings(&game), ["unknown-role: random"]);
        let (span, added) = analyse(&game).review().remove(0).fix.unwrap().edits.remove(0);
        assert_eq!((span.range(), &*added), (21..21, "\n(role random)"));
    }
}
