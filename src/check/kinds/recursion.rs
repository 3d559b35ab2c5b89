//! `unbounded-recursion`: recursion that breaks the restriction which keeps a game finite.

use rustc_hash::FxHashSet;

use super::Check;
use crate::check::scope::binds_through;
use crate::check::subject::{BodyAtom, Subject};
use crate::syntax::{Diagnostic, Expr, Keyword};

pub(super) const CHECK: Check = Check::essential(&["unbounded-recursion"], check);

fn check<'a>(subject: &Subject<'a>, found: &mut Vec<Diagnostic>) {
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
        let counts = |atom: &Expr| !recursive.contains(atom);
        let in_body = binds_through(&rule.body, &counts);
        let free_in = |call: &&BodyAtom<'a>| {
            // Within a branch of an `or`, the rest of that branch binds too.
            let is_around = |part: &&Expr| {
                part.is_keyword(Keyword::And)
                    && part.literals().any(|it| std::ptr::eq(it.expr, call.atom))
            };
            let branches = rule.subformulas().map(|it| it.expr).filter(is_around);
            let in_branch: Vec<_> =
                branches.flat_map(|it| binds_through(&it.args, &counts)).collect();
            let is_free = |variable: &&Expr| {
                !in_body.contains(&variable.name)
                    && !in_branch.contains(&variable.name)
                    && !subject.scoping.implicit_roles(call.rule).any(|role| role == *variable)
                    && !rule.head.args.contains(variable)
            };
            let unchecked = call.atom.args.iter().filter(|arg| !rule.head.args.contains(arg));
            unchecked.flat_map(Expr::variables).find(is_free)
        };
        let Some(variable) = calls.iter().find_map(free_in) else { continue };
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

#[cfg(test)]
mod tests {
    use crate::check::tests::check;

    #[test]
    fn a_variable_may_be_bound_in_its_own_branch_only() {
        let reach = |body| format!("path(a, b). terminal :- reach(a, b). reach(A, C) :- {body}.");
        check(&reach("path(A, C) ; path(A, B), reach(B, C)"), &[]);
        check(
            &reach("path(A, C), path(B, C) ; path(A, _), reach(B, C)"),
            &["unbounded-recursion: B"],
        );
    }
}
