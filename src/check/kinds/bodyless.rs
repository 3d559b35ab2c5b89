//! `empty-rule`: `(<= head)`, which is a fact, and often a rule whose `)` came early.

use super::Check;
use super::misread;
use crate::check::subject::Subject;
use crate::syntax::{Diagnostic, Notation};

pub(super) const CHECK: Check = Check::further(&["empty-rule"], check);

fn check(subject: &Subject, found: &mut Vec<Diagnostic>) {
    for (index, rule) in subject.rules.iter().enumerate() {
        let has_arrow = subject.notation == Notation::Prefix && rule.span != rule.head.span;
        // With a variable, it has a diagnostic that says how to bind that.
        if !has_arrow || rule.broken || !rule.body.is_empty() || !rule.head.is_ground() {
            continue;
        }
        let warning = |message| Diagnostic::warning("empty-rule", rule.span, message);
        found.push(match misread::cut_off_body(subject, index) {
            Some((first, fix)) => {
                let message = "this rule's `)` comes before its body, so its head always holds";
                Diagnostic { fix: Some(fix), ..warning(message).see(first, "read as a fact") }
            }
            None => {
                warning("this rule has no body, which some reasoners reject; write it as a fact")
                    .replace("Write it as a fact", rule.span, subject.text(rule.head.span))
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use crate::check::tests::check_fix;

    #[test]
    fn a_rule_without_a_body_gets_its_body_back_or_becomes_a_fact() {
        let expected = "empty-rule: (<= (legal ann nap))";
        check_fix("(<= (legal ann nap))\n(init over)", expected, "(legal ann nap)\n(init over)");
        check_fix(
            "(<= (legal ann nap))\n  (side heads)\n  (side tails)\n(init over)",
            expected,
            "(<= (legal ann nap)\n  (side heads)\n  (side tails))\n(init over)",
        );
    }
}
