//! `arity-mismatch`: one name with two numbers of arguments.

use rustc_hash::FxHashMap;

use super::Check;
use crate::check::subject::Subject;
use crate::syntax::{Diagnostic, Expr, Keyword, Name};
use crate::wording::counted_or_no;

pub(super) const CHECK: Check = Check::further(&["arity-mismatch"], check);

fn check(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let atoms = subject.atoms();
    let terms = subject.terms();
    let is_defined = |atom: &&Expr| subject.definitions.contains_key(&atom.signature());
    report(atoms.iter().copied().filter(is_defined), found);
    // A constant may share its name with a function, and a percept with the move it reports in part.
    let percepts = subject.percepts();
    let is_function = |term: &&Expr| !term.args.is_empty() && !percepts.contains(&term.span);
    report(terms.iter().copied().filter(is_function), found);
}

/// Warns at the first use with each number other than the most common one.
fn report<'a>(uses: impl Iterator<Item = &'a Expr>, found: &mut Vec<Diagnostic>) {
    let mut by_name: FxHashMap<Name, Vec<(&Expr, usize)>> = FxHashMap::default();
    for expr in uses {
        let forms = by_name.entry(expr.name).or_default();
        match forms.iter_mut().find(|(first, _)| first.args.len() == expr.args.len()) {
            Some((_, count)) => *count += 1,
            None => forms.push((expr, 1)),
        }
    }
    for (name, mut forms) in by_name.into_iter().filter(|(name, _)| Keyword::of(*name).is_none()) {
        forms.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let usual = forms[0].0;
        for (rare, _) in &forms[1..] {
            let (here, there) = (counted_or_no(rare.args.len(), "argument"), usual.args.len());
            let message = format!(
                "`{name}` has {here} here and {there} elsewhere, so the two never match; \
                if that is meant, give them different names"
            );
            let warning = Diagnostic::warning("arity-mismatch", rare.span, message);
            found.push(
                warning.see(usual.span, format!("with {}", counted_or_no(there, "argument"))),
            );
        }
    }
}
