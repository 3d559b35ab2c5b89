//! `keyword-arity`, `keyword-misplaced`, `variable-as-literal` and `nonstandard-keyword`.

use rustc_hash::FxHashSet;

use super::Check;
use super::misread;
use crate::check::subject::Subject;
use crate::syntax::{Diagnostic, Expr, Keyword, show_pattern};
use crate::wording::{counted_or_no, list};

pub(super) const IN_HEADS: Check = Check::essential(&["keyword-arity"], heads);
pub(super) const IN_BODIES: Check = Check::essential(&["keyword-arity"], bodies).also_on_formulas();
pub(super) const NONSTANDARD: Check = Check::further(&["nonstandard-keyword"], nonstandard);

fn heads(subject: &Subject, found: &mut Vec<Diagnostic>) {
    for (&(name, _), rules) in &subject.definitions {
        if Keyword::of(name).is_some() {
            for &index in rules.iter().filter(|&&index| !subject.rules[index].broken) {
                let head = &subject.rules[index].head;
                let fault = misplaced(subject, index).or_else(|| arity(subject, head));
                found.extend(fault.map(|fault| misread::explain(subject, index, fault)));
            }
        }
    }
    let heads = subject.sound_rules().map(|rule| &rule.head).filter(|head| head.is_variable);
    found.extend(heads.filter_map(|head| variable(subject, head)));
}

fn bodies(subject: &Subject, found: &mut Vec<Diagnostic>) {
    for atom in subject.sound_literals().map(|literal| literal.atom) {
        found.extend(if atom.is_variable { variable(subject, atom) } else { arity(subject, atom) });
    }
}

/// Whether a head has a diagnostic from here, which may be the cause of others in its rule.
pub fn is_at_fault(subject: &Subject, index: usize) -> bool {
    misplaced(subject, index).or_else(|| arity(subject, &subject.rules[index].head)).is_some()
}

fn misplaced(subject: &Subject, index: usize) -> Option<Diagnostic> {
    let head = &subject.rules[index].head;
    let is_fact = subject.rules[index].body.is_empty();
    let error = |advice: &str| {
        let message = format!("`{}` belongs in the body of a rule; {advice}", head.name.key());
        Diagnostic::error("keyword-misplaced", head.span, message)
    };
    let rename = |advice, word: Keyword| {
        error(advice).replace(format!("Write `{word}`"), head.name_span, word.word())
    };
    Some(match Keyword::of(head.name)? {
        Keyword::True if is_fact => rename("`init` says what holds at the start", Keyword::Init),
        Keyword::True => rename("`next` says what holds after a move", Keyword::Next),
        Keyword::Does => rename("`legal` says what a role may do", Keyword::Legal),
        Keyword::Knows => error("what a role knows follows from what it `sees`"),
        Keyword::Not => error("whatever no rule derives is false already"),
        Keyword::And => error("write one rule for each head"),
        Keyword::Or | Keyword::Distinct => error("it cannot be derived"),
        _ => return None,
    })
}

fn arity(subject: &Subject, atom: &Expr) -> Option<Diagnostic> {
    let word = Keyword::of(atom.name)?;
    let count = atom.args.len();
    if word.takes(count) {
        return None;
    }
    let most = word.signature().1;
    let fewer = word.arities().filter(|&arity| arity < most).map(|arity| arity.to_string());
    let expected = list(fewer.chain([counted_or_no(most, "argument")]), "or");
    let usage = show_pattern(&word.forms()[0].pattern(), subject.notation);
    let message = match count {
        0 => format!("`{word}` needs parentheses and {expected}, as in `{usage}`"),
        _ => format!("`{word}` takes {expected}, not {count}, as in `{usage}`"),
    };
    if word.is_declaration() {
        return Some(Diagnostic::warning("keyword-arity", atom.span, message));
    }
    let error = Diagnostic::error("keyword-arity", atom.span, message);
    // `(true cell 1 2)` lacks the parentheses of its fluent.
    let is_fluent = matches!(word, Keyword::True | Keyword::Next | Keyword::Init);
    Some(match &atom.args[..] {
        [name, rest @ ..] if is_fluent && !name.is_variable && name.args.is_empty() => {
            let fluent = Expr { args: rest.to_vec(), ..*name };
            let mended = subject.show(&Expr { args: vec![fluent], ..*atom });
            error.replace(format!("Write `{mended}`"), atom.span, mended)
        }
        _ => error,
    })
}

fn variable(subject: &Subject, variable: &Expr) -> Option<Diagnostic> {
    let message = format!(
        "the variable {} stands where a relation must; to ask for a fluent, put it inside `true`",
        subject.quote(variable)
    );
    Some(Diagnostic::error("variable-as-literal", variable.span, message))
}

/// Uses of keywords that have a meaning, but that the standard forbids. Once for each keyword.
fn nonstandard(subject: &Subject, found: &mut Vec<Diagnostic>) {
    const CODE: &str = "nonstandard-keyword";
    let mut roles = subject.rules_for(Keyword::Role).iter().map(|&rule| &subject.rules[rule]);
    if let Some(rule) = roles.find(|rule| !rule.broken && !rule.body.is_empty()) {
        let message = "standard GDL lists the roles in facts, and other reasoners rely on that";
        found.push(Diagnostic::warning(CODE, rule.head.span, message));
    }
    let mut seen = FxHashSet::default();
    for literal in subject.sound_literals() {
        let (atom, head) = (literal.atom, &subject.rules[literal.rule].head);
        let is_declared = Keyword::of(head.name).is_some_and(Keyword::is_declaration);
        let Some(word) = atom.keyword().filter(|word| word.in_head() && !word.is_declaration())
        else {
            continue;
        };
        let place = match () {
            () if !word.in_body() && !is_declared => "a body",
            () if word.in_body() && word != Keyword::Role && head.is_keyword(Keyword::Init) => {
                "a rule for `init`"
            }
            () => continue,
        };
        if seen.insert(atom.name) {
            let message = format!(
                "standard GDL does not allow `{}` in {place}; for other reasoners, \
                put the shared conditions in a relation of their own",
                atom.name.key()
            );
            found.push(Diagnostic::warning(CODE, atom.span, message));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::check::tests::{check, check_fix};

    #[test]
    fn keywords_have_their_places_and_arguments() {
        check("(<= (legal nap) (true start))", &["error keyword-arity: (legal nap)"]);
        check("(<= terminal (knows ann bob over))", &["error keyword-arity: (knows ann bob over)"]);
        check(
            "(<= (knows ann (shows ?s)) (true start))",
            &["error keyword-misplaced: (knows ann (shows ?s))"],
        );
        check("(<= terminal (true ?f) ?f)", &["error variable-as-literal: ?f"]);
        check_fix(
            "(<= terminal (true coin heads))",
            "error keyword-arity: (true coin heads)",
            "(<= terminal (true (coin heads)))",
        );
        check_fix(
            "(<= (true over) (does ann wait))",
            "error keyword-misplaced: (true over)",
            "(<= (next over) (does ann wait))",
        );
        check_fix(
            "(<= terminal\n  (side heads))\n  (true over)",
            "error keyword-misplaced: (true over)",
            "(<= terminal\n  (side heads)\n  (true over))",
        );
    }
}
