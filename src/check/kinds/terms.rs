//! `keyword-as-term` and `relation-and-function`: a relation's name where a term stands.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::subject::Subject;
use crate::check::values::Values;
use crate::syntax::{Diagnostic, Expr, keyword};

pub fn keywords(subject: &Subject, atoms: &[&Expr], terms: &[&Expr], found: &mut Vec<Diagnostic>) {
    const CODE: &str = "keyword-as-term";
    for atom in atoms.iter().filter(|atom| is_of_state(atom)) {
        let (outer, fluent) = (atom.name.key(), &atom.args[0]);
        if fluent.is("not", 1) {
            let advice = match outer {
                "true" => "put the `not` outside",
                _ => "a fluent is false unless a rule sets it",
            };
            let message = format!("inside `{outer}`, `not` is just part of a name; {advice}");
            found.push(Diagnostic::warning(CODE, fluent.span, message));
        } else if is_of_state(fluent) {
            let inner = fluent.name.key();
            let message = format!("inside `{outer}`, `{inner}` is just part of a name; remove it");
            let bare = subject.text(fluent.args[0].span);
            let warning = Diagnostic::warning(CODE, fluent.span, message);
            found.push(warning.replace(format!("Remove `{inner}`"), fluent.span, bare));
        }
    }
    let mut seen = FxHashSet::default();
    for term in terms.iter().filter(|term| !term.is_variable && term.args.is_empty()) {
        if seen.insert(term.name) && keyword(term.name).is_some_and(|word| !word.is_declaration) {
            let message = format!(
                "the keyword `{}` is used as a constant, which some reasoners reject; rename it",
                term.name
            );
            found.push(Diagnostic::warning(CODE, term.span, message));
        }
    }
}

fn is_of_state(expr: &Expr) -> bool {
    expr.is("true", 1) || expr.is("init", 1) || expr.is("next", 1)
}

/// Warns once for each defined relation that is also a function or a fluent.
pub fn relations(
    subject: &Subject,
    values: &Values,
    atoms: &[&Expr],
    terms: &[&Expr],
    found: &mut Vec<Diagnostic>,
) {
    let fluents = atoms.iter().filter(|atom| is_of_state(atom)).map(|atom| &atom.args[0]);
    let functions = terms.iter().copied().filter(|term| !term.args.is_empty());
    let mut first_uses = FxHashMap::default();
    // A percept is often named after the relation that it reports.
    let percepts = subject.percepts();
    let produced = values.symbols();
    let is_plain = |term: &&Expr| {
        !term.is_variable && !percepts.contains(&term.span) && produced.contains(&term.signature())
    };
    for term in fluents.chain(functions).filter(is_plain) {
        first_uses.entry(term.signature()).or_insert(term);
    }
    for (signature, term) in first_uses {
        if let Some(rules) = subject.definitions.get(&signature)
            && keyword(term.name).is_none()
        {
            let message = format!(
                "`{}` is both a relation and a function, and the two are unrelated; \
                is a `true` or `next` missing? If not, rename one",
                term.name
            );
            let head = &subject.rules[rules[0]].head;
            let warning = Diagnostic::warning("relation-and-function", head.span, message);
            found.push(warning.see(term.span, "a function here"));
        }
    }
}
