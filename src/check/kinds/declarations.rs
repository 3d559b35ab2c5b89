//! `incomplete-base` and `incomplete-input`: declarations that miss what the rules can produce.

use rustc_hash::FxHashSet;

use crate::check::heads::Heads;
use crate::check::subject::Subject;
use crate::check::values::Values;
use crate::syntax::{Diagnostic, Expr, Name, Rule};

/// How many instances of one rule's head are tried.
const MAX_INSTANCES: usize = 200;

pub fn check(subject: &Subject, values: &Values, found: &mut Vec<Diagnostic>) {
    if subject.has_broken_rule {
        return;
    }
    let kinds: [(_, _, _, &[_], _); 2] = [
        ("incomplete-base", "base", 1, &["init", "next"], "fluent"),
        ("incomplete-input", "input", 2, &["legal"], "move"),
    ];
    for (code, word, arity, sources, what) in kinds {
        let declared = subject.rules_for(word, arity);
        let Some(&first) = declared.first() else { continue };
        let heads = Heads::new(subject.rules, declared.iter().copied());
        let is_missed = |atom: &Expr| {
            !heads.matching(atom).iter().any(|&rule| values.can_derive(&subject.rules[rule], atom))
        };
        let mut reported = FxHashSet::default();
        for &index in sources.iter().flat_map(|source| subject.rules_for(source, arity)) {
            let rule = &subject.rules[index];
            let term = &rule.head.args[arity - 1];
            let claim = Expr { name: Name::new(word), ..rule.head.clone() };
            if reported.contains(&term.signature()) || values.never_fires(rule) {
                continue;
            }
            let mut claims = std::iter::once(claim.clone()).chain(instances(subject, rule, &claim));
            if let Some(missed) = claims.find(is_missed) {
                reported.insert(term.signature());
                let message = format!(
                    "`{word}` does not declare this {what}; add {}",
                    subject.quote(&missed)
                );
                let warning = Diagnostic::warning(code, term.span, message);
                found.push(warning.see(subject.rules[first].head.span, "the first declaration"));
            }
        }
    }
}

/// The claim with a value for one variable that nothing but a list of facts constrains. Any other
/// value might never come up in play.
fn instances<'a>(
    subject: &'a Subject,
    rule: &'a Rule,
    claim: &'a Expr,
) -> impl Iterator<Item = Expr> + 'a {
    let uses: Vec<_> = rule.body.iter().flat_map(Expr::variables).collect();
    let is_list = move |literal: &&Expr| matches!(&literal.args[..], [only] if uses.iter().filter(|it| **it == only).count() == 1);
    let values = rule.body.iter().filter(is_list).flat_map(move |literal| {
        let rules = subject.definitions.get(&literal.signature()).into_iter().flatten();
        let facts = rules.map(|&rule| &subject.rules[rule]).filter(|fact| fact.body.is_empty());
        facts.map(move |fact| (literal.args[0].name, &fact.head.args[0]))
    });
    let instance = |(variable, value): (Name, &Expr)| {
        claim.substitute(&|name| (name == variable).then(|| value.clone()))
    };
    values.take(MAX_INSTANCES).map(instance)
}
