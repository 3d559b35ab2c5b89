//! `idle-condition` and `split-variable`: variables that occur once, where that cannot be meant.
//!
//! GDL has no blank, so most such variables are fine. These two cases leave a whole condition
//! without any bearing on the rest of its rule.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Check;
use crate::check::subject::Subject;
use crate::check::values::{Place, each_term};
use crate::syntax::{Diagnostic, Expr, Keyword, Name, Rule};

pub(super) const CHECK: Check = Check::further(&["idle-condition", "split-variable"], check);

fn check(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let mut is_table = FxHashMap::default();
    // A misspelt variable leaves its twin single, and has a diagnostic already.
    let blamed: BTreeSet<_> = subject.essential.iter().chain(&*found).map(|it| it.span).collect();
    let is_blamed =
        |rule: &Rule| blamed.range(rule.span.before()..rule.span.after()).next().is_some();
    for rule in subject.sound_rules().filter(|rule| !rule.body.is_empty() && !is_blamed(rule)) {
        let mut counts: FxHashMap<Name, usize> = FxHashMap::default();
        for variable in rule.parts().flat_map(Expr::variables) {
            *counts.entry(variable.name).or_default() += 1;
        }
        // A name that starts with `_` says that the value does not matter.
        let is_single = |term: &Expr| {
            term.is_variable && counts[&term.name] == 1 && !term.name.as_str().starts_with('_')
        };
        for literal in rule.body.iter().filter(|it| it.is_atom() && !it.args.is_empty()) {
            let relation = literal.signature();
            if literal.args.iter().all(is_single)
                && *is_table.entry(relation).or_insert_with(|| subject.is_table(relation))
            {
                found.push(idle(subject, rule, literal));
            } else if literal.is_keyword(Keyword::True)
                && let [only] = &literal.args[0].args[..]
                && is_single(only)
            {
                found.extend(split(subject, rule, &literal.args[0], &is_single));
            }
        }
    }
}

/// `literal` asks only whether a table has a row.
fn idle(subject: &Subject, rule: &Rule, literal: &Expr) -> Diagnostic {
    let message = format!(
        "{} occurs nowhere else in this rule, so {} always holds and tests nothing",
        subject.quote(&literal.args[0]),
        subject.quote(literal)
    );
    let warning = Diagnostic::warning("idle-condition", literal.span, message);
    // A constant in the head, where other rules put the table's values.
    let (values, mut replaced) = (subject.values(), Vec::new());
    let listed: Vec<_> = values.at(Place::relation(literal.signature(), 0)).collect();
    each_term(&rule.head, &mut |slot, term| {
        let takes_all = || listed.iter().all(|&value| values.lists(slot, value));
        let is_constant = !term.is_variable && term.args.is_empty();
        if is_constant && !listed.contains(&term.signature()) && takes_all() {
            replaced.push(term);
        }
        true
    });
    match (&replaced[..], &literal.args[..]) {
        ([constant], [variable]) => {
            let meant = subject.show(variable);
            let title = format!("Write `{meant}` for `{}`", constant.name);
            warning.see(constant.span, format!("should this be `{meant}`?")).replace(
                title,
                constant.span,
                meant,
            )
        }
        _ => warning,
    }
}

/// `fluent` has one argument, which occurs nowhere else. Finds the variable it was meant to be.
fn split(
    subject: &Subject,
    rule: &Rule,
    fluent: &Expr,
    is_single: &dyn Fn(&Expr) -> bool,
) -> Option<Diagnostic> {
    let (values, own) = (subject.values(), &fluent.args[0]);
    let own_slot = Place::function(fluent.signature(), 0);
    let others = rule.body.iter().filter(|it| it.is_atom() && !it.span.contains(fluent.span));
    let mut variables = others.flat_map(|atom| values.closed_variables(atom));
    let (_, other) = variables.find(|&(slot, variable)| {
        let is_among_own = |value| values.lists(own_slot, value);
        is_single(variable)
            && slot.is_relation
            && values.at(slot).next().is_some()
            && values.at(slot).all(is_among_own)
    })?;
    let [one, two] = [own, other].map(|it| subject.quote(it));
    let message = format!(
        "{one} and {two} each occur once and range over the same values, \
        so nothing links their conditions; are they one variable?"
    );
    let warning = Diagnostic::warning("split-variable", other.span, message);
    Some(warning.see(own.span, "the other one").replace(
        format!("Write {one}"),
        other.span,
        subject.show(own),
    ))
}

#[cfg(test)]
mod tests {
    use crate::check::tests::{check, check_fix};

    #[test]
    fn a_condition_on_a_table_needs_a_variable_that_matters() {
        check_fix(
            "(<= (legal bob (call edge)) (true over) (side ?s))",
            "idle-condition: (side ?s)",
            "(<= (legal bob (call ?s)) (true over) (side ?s))",
        );
        check("(<= terminal (true over) (side ?_any))", &[]);
        check("(<= terminal (shows ?s))", &[]);
    }

    #[test]
    fn two_names_for_one_variable_are_joined() {
        let flip = |from| {
            format!(
                "(flip heads tails) (flip tails heads)
                (<= (legal ann (turn ?to)) (true (coin ?now)) (flip {from} ?to))"
            )
        };
        check_fix(&flip("?from"), "split-variable: ?from", &flip("?now"));
        check("(owes ann bob) (<= (legal ?p pay) (true (coin ?s)) (owes ?p ?q))", &[]);
    }
}
