//! `goal-range`: scores are whole numbers from 0 to 100.

use super::Check;
use crate::check::subject::Subject;
use crate::syntax::{Diagnostic, Keyword, Signature};

pub(super) const CHECK: Check = Check::further(&["goal-range"], check);

fn check(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let values = subject.values();
    for rule in subject.rules_for(Keyword::Goal).iter().map(|&rule| &subject.rules[rule]) {
        let score = &rule.head.args[1];
        let problem = if !score.is_variable {
            (!is_score(score.signature())).then_some("is not")
        } else {
            // Not every value that could stand here is reached in play, so one good one will do.
            let all = values.of_variable(rule, score.name).unwrap_or_default();
            (!all.is_empty() && !all.into_iter().any(is_score)).then_some("is never")
        };
        if let Some(problem) = problem.filter(|_| !rule.broken) {
            let score_text = subject.quote(score);
            let message =
                format!("{score_text} {problem} a score; use a whole number from 0 to 100");
            found.push(Diagnostic::warning("goal-range", score.span, message));
        }
    }
}

fn is_score((name, arity): Signature) -> bool {
    arity == 0 && name.key().parse::<u8>().is_ok_and(|score| score <= 100)
}
