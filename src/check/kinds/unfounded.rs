//! Fluents and relations whose every rule needs them to hold already.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Check;
use crate::check::subject::Subject;
use crate::check::values::Domains;
use crate::check::{counters, frames};
use crate::syntax::{Diagnostic, Expr, Fix, Keyword};

pub(super) const CHECK: Check = Check::further(&["never-true", "undefined-relation"], check);

fn check(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let values = subject.values();
    if subject.has_broken_rule {
        return;
    }
    fluents(subject, values, found);
    for (&(name, arity), rules) in &subject.definitions {
        let needs_itself = |&rule: &usize| {
            subject.rules[rule].body.iter().any(|literal| literal.signature() == (name, arity))
        };
        if Keyword::of(name).is_none() && rules.iter().all(needs_itself) {
            let message = format!(
                "every rule for `{name}` needs `{name}`, so it never holds; add a base case"
            );
            let head = &subject.rules[rules[0]].head;
            found.push(Diagnostic::warning("undefined-relation", head.span, message));
        }
    }
}

fn fluents(subject: &Subject, values: &Domains, found: &mut Vec<Diagnostic>) {
    let mut only_kept: FxHashMap<_, &Expr> = FxHashMap::default();
    let mut set = FxHashSet::default();
    for &index in subject.rules_for(Keyword::Init).iter().chain(subject.rules_for(Keyword::Next)) {
        let rule = &subject.rules[index];
        let fluent = &rule.head.args[0];
        if frames::needs_namesake(rule) {
            if !fluent.is_variable {
                only_kept.entry(fluent.signature()).or_insert(fluent);
            }
        } else if !fluent.is_variable {
            set.insert(fluent.signature());
        } else {
            let Some(all) = values.of_variable(rule, fluent.name) else { return };
            set.extend(all);
        }
    }
    for (_, fluent) in only_kept.into_iter().filter(|(signature, _)| !set.contains(signature)) {
        let name = fluent.name;
        let message = format!(
            "`{name}` is never true: every `next` rule for it needs it to be true already; \
            start it with `init`"
        );
        let fix = start(subject, fluent);
        found.push(Diagnostic { fix, ..Diagnostic::warning("never-true", fluent.span, message) });
    }
}

fn start(subject: &Subject, fluent: &Expr) -> Option<Fix> {
    if !subject.may_suggest() {
        return None;
    }
    let init = counters::missing_init(subject.rules, fluent.signature())?;
    let title = format!("Add {}", subject.quote(&init.head));
    let after = counters::place_for_init(subject.rules, fluent.signature())?;
    let edit = frames::insertion(subject.sources, subject.rules, &subject.rules[after], &[init])?;
    Some(Fix { title, edits: vec![edit] })
}

#[cfg(test)]
mod tests {
    use crate::check::tests::check_fix;

    #[test]
    fn a_counter_is_started_where_its_table_starts() {
        let game = |init: &str, fluent: &str, rest: &str| {
            let (new, old) = (fluent.replace('#', "?b"), fluent.replace('#', "?a"));
            format!(
                "(init over){init}\n(succ 1 2) (succ 0 1) (<= (next {new}) (true {old}) {rest})"
            )
        };
        for (fluent, rest, init) in [
            ("(n #)", "(succ ?a ?b)", "(init (n 0))"),
            ("(n #)", "(succ ?b ?a)", "(init (n 2))"),
            ("(n ?p #)", "(succ ?a ?b) (does ?p wait)", "(<= (init (n ?p 0)) (role ?p))"),
        ] {
            let warning = format!("never-true: {}", fluent.replace('#', "?b"));
            check_fix(&game("", fluent, rest), &warning, &game(&format!("\n{init}"), fluent, rest));
        }
    }
}
