//! `negation-cycle` and `knowledge-cycle`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Check;
use crate::check::subject::{BodyAtom, MAX_RELATED, Subject};
use crate::syntax::{Diagnostic, Keyword};

pub(super) const CHECK: Check = Check::essential(&[], check);

/// Each report searches its tangle of rules, and more of them would say nothing new.
const MAX_PER_TANGLE: usize = 10;

fn check(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let Some(dependencies) = subject.dependencies() else { return };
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
            Some(_) => ("knowledge-cycle", Keyword::Knows, "what is known must be settled first"),
            None => ("negation-cycle", Keyword::Not, "what is negated must be settled first"),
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
    route: impl Iterator<Item = &'r BodyAtom<'a>>,
) -> Diagnostic {
    route.take(MAX_RELATED).fold(error, |error, step| {
        let head = subject.rules[step.rule].head.name;
        error.see(step.atom.span, format!("`{head}` depends on `{}`", step.atom.name))
    })
}

#[cfg(test)]
mod tests {
    use crate::check::tests::{check, related};

    #[test]
    fn cycles_are_judged_by_unification() {
        let cycle = "(<= terminal calm) (<= calm (not tense)) (<= tense alert) (<= alert calm)";
        check(cycle, &["error negation-cycle: (not tense)"]);
        assert_eq!(related(cycle), ["alert", "calm"]);
        check("(<= (goal ann 0) (not (goal ann 100)))", &[]);
        check(
            "(<= (goal ann 0) (role ?r) (not (goal ?r 0)))",
            &["error negation-cycle: (not (goal ?r 0))"],
        );
        check(
            "(<= terminal (p ?s ?s)) (p heads tails) (<= (p ?s ?s) (side ?s) (not (p heads tails)))",
            &[],
        );
        check(
            "(<= terminal (p ?s ?s)) (p tails (f tails))
        (<= (p ?s ?s) (side ?s) (side ?t) (not (p ?t (f ?t))))",
            &[],
        );
        check(
            "(<= terminal sure) (<= sure (not (knows ann sure)))",
            &["error knowledge-cycle: (knows ann sure)"],
        );
        check(
            "(<= terminal sure) (<= sure (knows terminal))",
            &["error knowledge-cycle: (knows terminal)"],
        );
    }
}
