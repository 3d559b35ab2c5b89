//! `repeated-condition`: a copy that was meant to be changed afterwards.
//!
//! Long rules, and generated ones above all, often have a repeat that does no harm. There it takes
//! a further sign: the condition names a role, or the rule has a variable that nothing else uses.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Check;
use crate::check::subject::Subject;
use crate::syntax::{Diagnostic, Expr, Formula, Keyword, Rule};

pub(super) const CHECK: Check = Check::further(&["repeated-condition"], check);

/// Up to this many conditions, an author sees a rule whole.
const SHORT: usize = 7;

fn check(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let roles = subject.rules_for(Keyword::Role).iter().map(|&it| &subject.rules[it].head.args[0]);
    let roles: FxHashSet<_> = roles.collect();
    for rule in subject.sound_rules().filter(|rule| !rule.body.is_empty()) {
        let inner = rule.subformulas().filter_map(|part| match part.expr.formula() {
            Formula::And(parts) | Formula::Or(parts) => Some(parts),
            _ => None,
        });
        // One warning will do for a rule, however much of it was copied.
        if let Some((first, again)) = inner.chain([&rule.body[..]]).find_map(repeat)
            && (rule.body.len() <= SHORT
                || again.leaves().iter().any(|it| roles.contains(it))
                || has_lone_variable(rule))
        {
            let message = format!(
                "this rule has {} twice; should one of the two say something else?",
                subject.quote(again)
            );
            let warning = Diagnostic::warning("repeated-condition", again.span, message);
            found.push(warning.see(first.span, "the first one"));
        }
    }
}

fn has_lone_variable(rule: &Rule) -> bool {
    let mut uses: FxHashMap<_, usize> = FxHashMap::default();
    rule.parts().flat_map(Expr::variables).for_each(|it| *uses.entry(it.name).or_default() += 1);
    uses.values().any(|&it| it == 1)
}

fn repeat(parts: &[Expr]) -> Option<(&Expr, &Expr)> {
    let mut seen = FxHashMap::default();
    parts.iter().find_map(|part| Some((seen.insert(part, part)?, part)))
}

#[cfg(test)]
mod tests {
    use crate::check::tests::check;

    #[test]
    fn a_condition_or_a_branch_that_stands_twice_is_found() {
        let twice = ["repeated-condition: (shows heads)"];
        check("(<= terminal (shows heads) (true over) (shows heads))", &twice);
        check("(<= terminal (or (shows heads) (shows heads)))", &twice);
        check("(<= terminal (shows heads) (or (shows heads) (true over)))", &[]);
        let long = |side| {
            format!(
                "(<= terminal (shows heads) (side {side}) (side tails) (true over) (true start) (shows heads) (shows tails) (not (true (coin tails))))"
            )
        };
        check(&long("heads"), &[]);
        check(&long("?_s"), &twice);
    }
}
