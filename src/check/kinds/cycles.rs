//! `negation-cycle` and `knowledge-cycle`.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::dependencies::Dependencies;
use crate::check::subject::{Literal, MAX_RELATED, Subject};
use crate::syntax::Diagnostic;

/// Each report searches its tangle of rules, and more of them would say nothing new.
const MAX_PER_TANGLE: usize = 10;

pub fn check(subject: &Subject, dependencies: &Dependencies, found: &mut Vec<Diagnostic>) {
    let mut counts: FxHashMap<usize, usize> = FxHashMap::default();
    let mut reported = FxHashSet::default();
    for (index, literal) in subject.literals.iter().enumerate() {
        let Some(connective) = literal.knows.or(literal.not) else { continue };
        let Some(tangle) = dependencies.cycle_of(index) else { continue };
        let count = counts.entry(tangle).or_default();
        if *count == MAX_PER_TANGLE || !reported.insert(literal.rule) {
            continue;
        }
        *count += 1;
        let (code, word, advice) = match literal.knows {
            Some(_) => ("knowledge-cycle", "knows", "what is known must be settled first"),
            None => ("negation-cycle", "not", "what is negated must be settled first"),
        };
        let message = format!(
            "{} depends on itself through this `{word}`; {advice}, so break the cycle",
            subject.quote(&subject.rules[literal.rule].head)
        );
        let error = Diagnostic::error(code, connective.span, message);
        found.push(with_route(subject, error, dependencies.cycle(index)));
    }
}

/// Adds each step of a chain of dependencies as a related place.
pub fn with_route<'r, 'a: 'r>(
    subject: &Subject,
    error: Diagnostic,
    route: impl Iterator<Item = &'r Literal<'a>>,
) -> Diagnostic {
    route.take(MAX_RELATED).fold(error, |error, step| {
        let head = subject.rules[step.rule].head.name;
        error.see(step.atom.span, format!("`{head}` depends on `{}`", step.atom.name))
    })
}
