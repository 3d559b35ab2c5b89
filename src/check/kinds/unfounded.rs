//! Fluents and relations whose every rule needs them to hold already.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Check;
use crate::check::frames;
use crate::check::subject::Subject;
use crate::check::values::Domains;
use crate::syntax::{Diagnostic, Expr, Keyword};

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
        found.push(Diagnostic::warning("never-true", fluent.span, message));
    }
}
