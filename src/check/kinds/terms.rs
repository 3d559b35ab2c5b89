//! `keyword-as-term` and `relation-and-function`: a relation's name where a term stands.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Check;
use crate::check::subject::Subject;
use crate::syntax::{Diagnostic, Expr, Keyword};

pub(super) const KEYWORDS: Check = Check::further(&["keyword-as-term"], keywords);
pub(super) const RELATIONS: Check = Check::further(&["relation-and-function"], relations);

fn keywords(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let atoms = subject.atoms();
    let terms = subject.terms();
    const CODE: &str = "keyword-as-term";
    for (outer, fluent) in atoms.iter().filter_map(|atom| atom.keyword().zip(atom.fluent())) {
        if fluent.is_keyword(Keyword::Not) {
            let advice = match outer {
                Keyword::True => "put the `not` outside",
                _ => "a fluent is false unless a rule sets it",
            };
            let message = format!("inside `{outer}`, `not` is just part of a name; {advice}");
            found.push(Diagnostic::warning(CODE, fluent.span, message));
        } else if fluent.fluent().is_some() {
            let inner = fluent.name.key();
            let message = format!("inside `{outer}`, `{inner}` is just part of a name; remove it");
            let bare = subject.text(fluent.args[0].span);
            let warning = Diagnostic::warning(CODE, fluent.span, message);
            found.push(warning.replace(format!("Remove `{inner}`"), fluent.span, bare));
        }
    }
    let mut seen = FxHashSet::default();
    for term in terms.iter().filter(|term| !term.is_variable && term.args.is_empty()) {
        if seen.insert(term.name)
            && Keyword::of(term.name).is_some_and(|word| !word.is_declaration())
        {
            let message = format!(
                "the keyword `{}` is used as a constant, which some reasoners reject; rename it",
                term.name
            );
            found.push(Diagnostic::warning(CODE, term.span, message));
        }
    }
}

/// Warns once for each defined relation that is also a function or a fluent.
fn relations(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let values = subject.values();
    let atoms = subject.atoms();
    let terms = subject.terms();
    let fluents = atoms.iter().filter_map(|atom| atom.fluent());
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
            && Keyword::of(term.name).is_none()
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
