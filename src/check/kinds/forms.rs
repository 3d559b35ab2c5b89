//! `needless-parens` and `nonstandard-form`: what runs here, but not on every reasoner.
//!
//! These are habits rather than slips, so each form gets one warning with a fix for all its uses.

use super::Check;
use crate::check::subject::Subject;
use crate::syntax::{Diagnostic, Expr, Fix, Formula, Notation, Span};

pub(super) const CHECK: Check = Check::further(&["needless-parens", "nonstandard-form"], check);

fn check(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let atoms = subject.atoms();
    let terms = subject.terms();
    let mut bare: Vec<_> = atoms.iter().chain(terms).filter(|expr| expr.parenthesised).collect();
    bare.sort_by_key(|expr| expr.span);
    if let Some(first) = bare.first() {
        let message = format!(
            "some reasoners take `{}` and `{}` for different things; remove the parentheses{}",
            subject.text(first.span),
            subject.text(first.name_span),
            more(bare.len())
        );
        let edits =
            bare.iter().map(|it| (it.span, spaced(subject, it.span, it.name_span))).collect();
        let fix = Some(Fix { title: "Remove all needless parentheses".into(), edits });
        found.push(Diagnostic {
            fix,
            ..Diagnostic::warning("needless-parens", first.span, message)
        });
    }

    let mut forms: Vec<(&str, Vec<&Expr>)> = Vec::new();
    for rule in subject.sound_rules() {
        // `knows` is defined over any formula, and only reasoners that accept those run it.
        for expr in rule.subformulas().filter(|part| part.knows.is_none()).map(|part| part.expr) {
            let Some(form) = form(expr, subject.notation) else { continue };
            match forms.iter_mut().find(|(other, _)| *other == form) {
                Some((_, uses)) => uses.push(expr),
                None => forms.push((form, vec![expr])),
            }
        }
    }
    for (form, uses) in forms {
        let message = format!("some reasoners reject {form}{}", more(uses.len()));
        let warning = Diagnostic::warning("nonstandard-form", uses[0].span, message);
        found.push(match (uses[0].formula(), uses[0]) {
            (Formula::Or([only]), or) => {
                warning.replace("Remove the `or`", or.span, spaced(subject, or.span, only.span))
            }
            _ => warning,
        });
    }
}

fn form(expr: &Expr, notation: Notation) -> Option<&'static str> {
    // Infix notation has `=` and groups, which its reasoners read.
    let is_prefix = notation == Notation::Prefix;
    Some(match expr.formula() {
        Formula::Or([]) => "an empty `or`, which never holds; remove the rule",
        Formula::Or([_]) => "an `or` with one branch; write the branch alone",
        Formula::And(_) if is_prefix => "`and`; list the literals in the body or in a helper rule",
        Formula::Not(inner) if is_prefix => match inner.formula() {
            Formula::Distinct(..) => "`distinct` under `not`; write the same term in both places",
            Formula::Or(_) => "`or` under `not`; negate each branch instead",
            Formula::Not(_) => "`not` under `not`; remove both",
            _ => return None,
        },
        _ => return None,
    })
}

fn more(count: usize) -> String {
    if count > 1 { format!(" ({count} places)") } else { String::new() }
}

/// The text at `inner`, to replace `outer` without running into a neighbouring word.
fn spaced(subject: &Subject, outer: Span, inner: Span) -> String {
    let text = subject.sources[usize::from(outer.file.0)].text();
    let gap = |neighbour: Option<char>, touching: &[char]| {
        let is_apart = neighbour.is_none_or(|c| c.is_whitespace() || touching.contains(&c));
        if is_apart || subject.notation == Notation::Infix { "" } else { " " }
    };
    let before = gap(text[..outer.range().start].chars().next_back(), &['(']);
    let after = gap(text[outer.range().end..].chars().next(), &[')', ';']);
    format!("{before}{}{after}", subject.text(inner))
}
