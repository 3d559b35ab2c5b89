//! `misspelt-symbol`, `misspelt-variable` and `constant-for-variable`: slips of the fingers.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Check;
use crate::check::subject::Subject;
use crate::check::values::{Domains, Place, each_term};
use crate::syntax::{Diagnostic, Expr, Name, Notation, Signature};
use crate::wording::{differ_inside, slips_between};

pub(super) const CHECK: Check =
    Check::further(&["misspelt-symbol", "misspelt-variable", "constant-for-variable"], check);

/// Past this many in one rule, variables are generated and their names alike by design.
const MAX_VARIABLES: usize = 50;

fn check(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let values = subject.values();
    let atoms = subject.atoms();
    let terms = subject.terms();
    let mut uses: FxHashMap<Name, usize> = FxHashMap::default();
    for term in terms.iter().filter(|term| !term.is_variable) {
        *uses.entry(term.name).or_default() += 1;
    }
    if subject.notation == Notation::Prefix {
        found.extend(atoms.iter().chain(terms).filter_map(|expr| run_together(expr)));
    }
    variables(subject, &uses, found);
    symbols(subject, values, &uses, found);
}

/// A symbol ends only at white space or a parenthesis, so `1,` and `cell?x` are symbols.
fn run_together(expr: &Expr) -> Option<Diagnostic> {
    let name = expr.name.as_str();
    let is_word = |text: &str| !text.is_empty() && text.chars().all(char::is_alphanumeric);
    let apart = match (name.strip_suffix(','), name.split_once('?')) {
        (Some(word), _) if is_word(word) => word.to_owned(),
        (_, Some((word, variable))) if is_word(word) && is_word(variable) => {
            format!("{word} ?{variable}")
        }
        _ => return None,
    };
    let mark = if expr.is_variable { "?" } else { "" };
    let message = format!("`{mark}{name}` is read as one name");
    let warning = Diagnostic::warning("misspelt-symbol", expr.name_span, message);
    Some(warning.suggest(expr.name_span, Some(format!("{mark}{apart}"))))
}

/// A slip in a head is never impossible, since the head is what makes it possible. So this
/// looks for a symbol that occurs once, and is nearly one that stands beside it or that its readers await.
fn symbols(
    subject: &Subject,
    values: &Domains,
    uses: &FxHashMap<Name, usize>,
    found: &mut Vec<Diagnostic>,
) {
    let count = |name| uses.get(&name).copied().unwrap_or_default();
    let is_word = |name: Name, letters| {
        name.key().len() >= letters && name.key().chars().all(|c| c.is_alphabetic() || c == '_')
    };
    let joins = joins(subject, values);
    for rule in subject.sound_rules().filter(|_| !subject.has_broken_rule) {
        each_term(&rule.head, &mut |slot, term| {
            if !term.is_variable && is_word(term.name, 3) && count(term.name) == 1 {
                let is_like = |&(other, arity): &Signature| {
                    let (one, two) = (term.name.key(), other.key());
                    arity == term.args.len()
                        && count(other) > 1
                        && is_word(other, 4)
                        && differ_inside(one, two)
                };
                let alike = values.at(slot).filter(is_like).map(|(name, _)| name);
                let awaited = || {
                    let is_apart = |other: &&Place| values.excludes(**other, term);
                    let joined =
                        joins.get(&slot).filter(|all| all.iter().all(|it| is_apart(&it)))?;
                    let all = joined.iter().flat_map(|&other| values.at(other));
                    let alike =
                        all.filter(|&(name, arity)| arity == term.args.len() && is_word(name, 3));
                    let meant = subject.closest(term.name, alike.map(|(name, _)| name))?;
                    // Of two that each occur once, the later is blamed.
                    let is_earlier = |it: &&Expr| it.name == meant && it.span < term.span;
                    (count(meant) > 1 || subject.terms().iter().any(is_earlier)).then_some(meant)
                };
                let beside = subject.closest(term.name, alike).filter(|_| is_word(term.name, 4));
                if let Some(meant) = beside.or_else(awaited) {
                    let message = format!("`{}` occurs only once", term.name);
                    let warning = Diagnostic::warning("misspelt-symbol", term.name_span, message);
                    found.push(subject.suggest(warning, term, Some(meant)));
                }
            }
            true
        });
    }
}

/// For each slot that a body reads with a variable, the other slots of that variable.
fn joins(subject: &Subject, values: &Domains) -> FxHashMap<Place, FxHashSet<Place>> {
    let mut joins: FxHashMap<_, FxHashSet<_>> = FxHashMap::default();
    for rule in subject.sound_rules() {
        let all: Vec<_> = rule.literals().flat_map(|it| values.closed_variables(it.expr)).collect();
        for (slot, variable) in all.iter().filter(|_| all.len() <= MAX_VARIABLES) {
            let others = all.iter().filter(|other| other.1 == *variable && other.0 != *slot);
            joins.entry(*slot).or_default().extend(others.map(|other| other.0));
        }
    }
    joins
}

fn variables(subject: &Subject, uses: &FxHashMap<Name, usize>, found: &mut Vec<Diagnostic>) {
    for rule in subject.sound_rules().filter(|rule| !rule.body.is_empty()) {
        let variables: Vec<_> = rule.parts().flat_map(Expr::variables).collect();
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
                found.push(warning.suggest(constant.span, Some(subject.show(single))));
            }
            // Of two that each occur once, the later is blamed.
            let is_meant = |&(index, other): &(usize, &&Expr)| {
                is_typo(single.name.key(), other.name.key()) && (index < at || !is_single(other))
            };
            if let Some((_, meant)) = variables.iter().enumerate().find(is_meant) {
                let message = format!("{} occurs only once", subject.quote(single));
                let warning = Diagnostic::warning("misspelt-variable", single.span, message);
                found.push(warning.suggest(single.span, Some(subject.show(meant))));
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
    (5..40).contains(&one.len().max(other.len())) && !is_series && slips_between(one, other) == 1
}

#[cfg(test)]
mod tests {
    use crate::check::tests::{check, check_fix};

    #[test]
    fn a_lone_constant_is_compared_with_what_its_readers_await() {
        let game =
            |side| format!("(banned heads {side}) (<= terminal (side ?b) (not (banned heads ?b)))");
        check_fix(&game("tials"), "misspelt-symbol: tials", &game("tails"));
        check(&game("edge"), &[]);
    }
}
