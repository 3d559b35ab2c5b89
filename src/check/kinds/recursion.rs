//! `unbounded-recursion`: recursion that breaks the restriction which keeps a game finite.

use rustc_hash::FxHashSet;

use crate::check::dependencies::Dependencies;
use crate::check::scope::Reading;
use crate::check::subject::Subject;
use crate::syntax::{Diagnostic, Expr, Formula, Name};

pub fn check(subject: &Subject, dependencies: &Dependencies, found: &mut Vec<Diagnostic>) {
    let loose = subject.scoping.loose.iter().filter(|loose| loose.reading == Reading::Role);
    let roles: FxHashSet<_> = loose.map(|loose| (loose.rule, loose.variable.name)).collect();
    let recursive: Vec<_> = (subject.literals.iter().enumerate())
        .filter(|&(index, it)| {
            it.not.or(it.knows).is_none() && dependencies.cycle_of(index).is_some()
        })
        .map(|(_, literal)| literal)
        .collect();
    for calls in recursive.chunk_by(|one, other| one.rule == other.rule) {
        let rule = &subject.rules[calls[0].rule];
        let is_recursive = |atom: &Expr| calls.iter().any(|call| std::ptr::eq(call.atom, atom));
        let bound = bound_by_all(&rule.body, &is_recursive);
        let is_free = |variable: &&Expr| {
            !bound.contains(&variable.name)
                && !roles.contains(&(calls[0].rule, variable.name))
                && !rule.head.args.contains(variable)
        };
        let args = calls.iter().flat_map(|call| &call.atom.args);
        let mut unchecked = args.filter(|arg| !rule.head.args.contains(arg));
        let Some(variable) = unchecked.find_map(|arg| arg.variables().into_iter().find(is_free))
        else {
            continue;
        };
        let name = subject.quote(variable);
        let grows = rule.head.variables().contains(&variable);
        let effect = match grows {
            true => "this rule can build ever larger terms",
            false => "standard GDL does not allow this recursion",
        };
        let message = format!("{effect}; bind {name} in a literal that is not recursive");
        found.push(Diagnostic::warning("unbounded-recursion", variable.span, message));
    }
}

fn bound_by_all(parts: &[Expr], is_recursive: &impl Fn(&Expr) -> bool) -> FxHashSet<Name> {
    parts.iter().flat_map(|part| bound_by(part, is_recursive)).collect()
}

/// The variables that a formula binds without the help of recursion.
fn bound_by(formula: &Expr, is_recursive: &impl Fn(&Expr) -> bool) -> FxHashSet<Name> {
    match formula.formula() {
        Formula::Atom(atom) if is_recursive(atom) => FxHashSet::default(),
        Formula::Atom(_) | Formula::Knows(..) => {
            formula.variables().iter().map(|variable| variable.name).collect()
        }
        Formula::And(parts) => bound_by_all(parts, is_recursive),
        Formula::Or(branches) => (branches.iter().map(|branch| bound_by(branch, is_recursive)))
            .reduce(|one, other| &one & &other)
            .unwrap_or_default(),
        Formula::Not(_) | Formula::Distinct(..) => FxHashSet::default(),
    }
}
