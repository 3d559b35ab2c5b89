//! `misspelt-variable` and `constant-for-variable`: a variable that occurs once, beside its twin.

use rustc_hash::FxHashMap;

use crate::check::similar;
use crate::check::subject::Subject;
use crate::syntax::{Diagnostic, Expr, Name};

/// Past this many in one rule, variables are generated and their names alike by design.
const MAX_VARIABLES: usize = 50;

pub fn check(subject: &Subject, terms: &[&Expr], found: &mut Vec<Diagnostic>) {
    let mut uses: FxHashMap<Name, usize> = FxHashMap::default();
    for term in terms.iter().filter(|term| !term.is_variable) {
        *uses.entry(term.name).or_default() += 1;
    }
    for rule in subject.sound_rules().filter(|rule| !rule.body.is_empty()) {
        let parts = std::iter::once(&rule.head).chain(&rule.body);
        let variables: Vec<_> = parts.flat_map(Expr::variables).collect();
        if variables.len() > MAX_VARIABLES {
            continue;
        }
        let is_single = |it: &&Expr| variables.iter().filter(|other| *other == it).count() == 1;
        for (at, single) in variables.iter().copied().enumerate().filter(|(_, it)| is_single(it)) {
            let name = Name::new(single.name.as_str());
            let mut twin = None;
            rule.head.args.iter().for_each(|arg| {
                arg.walk(&mut |term| twin = twin.or(term.is(name.key(), 0).then_some(term)));
            });
            if let Some(constant) = twin.filter(|_| uses.get(&name) == Some(&1)) {
                let message = format!("the constant `{}` occurs nowhere else", constant.name);
                let warning = Diagnostic::warning("constant-for-variable", constant.span, message);
                found.push(similar::suggest(warning, constant.span, Some(subject.show(single))));
            }
            // Of two that each occur once, the later is blamed.
            let is_meant = |&(index, other): &(usize, &&Expr)| {
                is_typo(single.name.key(), other.name.key()) && (index < at || !is_single(other))
            };
            if let Some((_, meant)) = variables.iter().enumerate().find(is_meant) {
                let message = format!("{} occurs only once", subject.quote(single));
                let warning = Diagnostic::warning("misspelt-variable", single.span, message);
                found.push(similar::suggest(warning, single.span, Some(subject.show(meant))));
            }
        }
    }
}

/// Names that differ at an end, or in a digit, are a series: `?xold` and `?yold`, `?row1`.
fn is_typo(one: &str, other: &str) -> bool {
    let letters = |name: &str| {
        let mut letters: Vec<_> = name.chars().collect();
        letters.sort_unstable();
        letters
    };
    let is_series = one.chars().next() != other.chars().next()
        || one.starts_with(other)
        || other.starts_with(one)
        || one.contains(|c: char| !c.is_alphabetic())
        || other.contains(|c: char| !c.is_alphabetic())
        || (one.len() == other.len() && letters(one) != letters(other));
    (5..40).contains(&one.len().max(other.len()))
        && !is_series
        && strsim::osa_distance(one, other) == 1
}
