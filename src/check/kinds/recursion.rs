//! `unbounded-recursion`: recursion that breaks the restriction which keeps a game finite.

use rustc_hash::FxHashSet;

use super::Check;
use crate::check::scope::binds_through;
use crate::check::subject::Subject;
use crate::syntax::{Diagnostic, Expr};

pub(super) const CHECK: Check = Check::essential(&["unbounded-recursion"], check);

fn check(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let Some(dependencies) = subject.dependencies() else { return };
    let recursive: Vec<_> = (subject.literals.iter().enumerate())
        .filter(|&(index, it)| {
            it.not.or(it.knows).is_none() && dependencies.cycle_of(index).is_some()
        })
        .map(|(_, literal)| literal)
        .collect();
    for calls in recursive.chunk_by(|one, other| one.rule == other.rule) {
        let rule = &subject.rules[calls[0].rule];
        let recursive: FxHashSet<_> = calls.iter().map(|call| call.atom).collect();
        let bound = binds_through(&rule.body, &|atom| !recursive.contains(atom));
        let is_free = |variable: &&Expr| {
            !bound.contains(&variable.name)
                && !subject.scoping.implicit_roles(calls[0].rule).any(|role| role == *variable)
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
