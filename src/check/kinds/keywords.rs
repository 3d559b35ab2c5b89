//! `keyword-arity`, `keyword-misplaced`, `variable-as-literal` and `nonstandard-keyword`.

use rustc_hash::FxHashSet;

use super::misread;
use crate::check::subject::{Subject, arguments};
use crate::syntax::{Diagnostic, Expr, keyword};

pub fn check(subject: &Subject, found: &mut Vec<Diagnostic>) {
    for (&(name, _), rules) in &subject.definitions {
        if keyword(name).is_some() {
            for &index in rules.iter().filter(|&&index| !subject.rules[index].broken) {
                let head = &subject.rules[index].head;
                let fault = misplaced(subject, index).or_else(|| arity(subject, head));
                found.extend(fault.map(|fault| misread::explain(subject, index, fault)));
            }
        }
    }
    let heads = subject.sound_rules().map(|rule| &rule.head).filter(|head| head.is_variable);
    for atom in heads.chain(subject.sound_literals().map(|literal| literal.atom)) {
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
    let rename =
        |advice, word: &str| error(advice).replace(format!("Write `{word}`"), head.name_span, word);
    Some(match head.name.key() {
        "true" if is_fact => rename("`init` says what holds at the start", "init"),
        "true" => rename("`next` says what holds after a move", "next"),
        "does" => rename("`legal` says what a role may do", "legal"),
        "knows" => error("what a role knows follows from what it `sees`"),
        "not" => error("whatever no rule derives is false already"),
        "and" => error("write one rule for each head"),
        "or" | "distinct" => error("it cannot be derived"),
        _ => return None,
    })
}

fn arity(subject: &Subject, atom: &Expr) -> Option<Diagnostic> {
    let word = keyword(atom.name)?;
    let count = atom.args.len();
    if word.arities.is_empty() || word.arities.contains(&count) {
        return None;
    }
    let expected = match word.arities {
        [one] => arguments(*one),
        several => format!("{} or {}", several[0], arguments(several[1])),
    };
    let usage = subject.example(word.usage);
    let message = match count {
        0 => format!("`{}` needs parentheses and {expected}, as in {usage}", word.word),
        _ => format!("`{}` takes {expected}, not {count}, as in {usage}", word.word),
    };
    if word.is_declaration {
        return Some(Diagnostic::warning("keyword-arity", atom.span, message));
    }
    let error = Diagnostic::error("keyword-arity", atom.span, message);
    // `(true cell 1 2)` lacks the parentheses of its fluent.
    let is_fluent = matches!(word.word, "true" | "next" | "init");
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
pub fn nonstandard(subject: &Subject, found: &mut Vec<Diagnostic>) {
    const CODE: &str = "nonstandard-keyword";
    let mut roles = subject.rules_for("role", 1).iter().map(|&rule| &subject.rules[rule]);
    if let Some(rule) = roles.find(|rule| !rule.broken && !rule.body.is_empty()) {
        let message = "standard GDL lists the roles in facts, and other reasoners rely on that";
        found.push(Diagnostic::warning(CODE, rule.head.span, message));
    }
    let mut seen = FxHashSet::default();
    for literal in subject.sound_literals() {
        let (atom, head) = (literal.atom, &subject.rules[literal.rule].head);
        let is_declared = keyword(head.name).is_some_and(|word| word.is_declaration);
        let is_head_only = atom.is("init", 1) || atom.is("next", 1) || atom.is("sees", 2);
        let is_of_play = atom.is("legal", 2) || atom.is("goal", 2) || atom.is("terminal", 0);
        let place = match () {
            () if is_head_only && !is_declared => "a body",
            () if is_of_play && head.is("init", 1) => "a rule for `init`",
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
