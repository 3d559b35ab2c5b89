//! Reads one formula or term that a user typed.
#![expect(
    clippy::result_large_err,
    reason = "one formula is read at a time, so size costs nothing"
)]

use super::characters::is_space;
use super::parse::parse_as;
use super::{Diagnostic, Expr, FileId, Keyword, Notation, Parsed, Span};

/// Makes an infix formula the body of a rule.
const INFIX_HEAD: &str = "q:- ";

/// Reads one formula or term, in either notation; `hint` settles what could be both. Several
/// literals stand for their conjunction. Places are offsets into `text`.
pub fn parse_formula(text: &str, hint: Notation) -> Result<Expr, Diagnostic> {
    let trimmed = text.trim_matches(is_space);
    let likelier = if trimmed.starts_with('(') {
        if trimmed.contains(',') && hint == Notation::Infix { hint } else { Notation::Prefix }
    } else if trimmed.contains(['(', ',', '&']) {
        Notation::Infix
    } else {
        hint
    };
    let (first, second): (Read, Read) = match likelier {
        Notation::Prefix => (prefix, infix),
        Notation::Infix => (infix, prefix),
    };
    // A group such as `(X = Y)` is well-formed in both notations, with different meanings.
    if hint == Notation::Infix
        && let Ok(formula) = infix(text)
    {
        return Ok(formula);
    }
    first(text).or_else(|error| match error.code {
        "syntax" if let Some(at) = ["=>", "->"].iter().find_map(|arrow| text.find(arrow)) => {
            second(text).map_err(|_| {
                let form = if hint == Notation::Infix { "implies(F, G)" } else { "(implies F G)" };
                let message = format!("there is no arrow between formulas; write `{form}`");
                Diagnostic::error("syntax", Span::new(FileId::GAME, at..at + 2), message)
            })
        }
        "syntax" => second(text).map_err(|_| error),
        _ => Err(error),
    })
}

type Read = fn(&str) -> Result<Expr, Diagnostic>;

fn prefix(text: &str) -> Result<Expr, Diagnostic> {
    let rules = without_errors(parse_as(text, Notation::Prefix))?.rules;
    if rules.iter().any(|rule| rule.span != rule.head.span) {
        return Err(error(text, "this is a rule; give a formula, such as `(true (control ?r))`"));
    }
    if rules.len() > 1 && rules.iter().any(|rule| rule.span == rule.head.name_span) {
        return Err(error(text, "put parentheses around a name and its arguments"));
    }
    conjunction(rules.into_iter().map(|rule| rule.head).collect(), text)
}

fn infix(text: &str) -> Result<Expr, Diagnostic> {
    if text.trim_matches(is_space).is_empty() {
        return conjunction(Vec::new(), text);
    }
    let parsed = parse_as(&format!("{INFIX_HEAD}{text}"), Notation::Infix);
    let rules = without_errors(parsed.shifted(-(INFIX_HEAD.len() as i32)))?.rules;
    match <[_; 1]>::try_from(rules) {
        Ok([rule]) => conjunction(rule.body, text),
        Err(_) => {
            Err(error(text, "write arguments as `name(one, other)`, and `,` between literals"))
        }
    }
}

fn without_errors(parsed: Parsed) -> Result<Parsed, Diagnostic> {
    match parsed.diagnostics.iter().find(|diagnostic| diagnostic.is_error()) {
        Some(error) => {
            let message = error.message.replace("this rule", "this formula");
            Err(Diagnostic { message, ..error.clone() })
        }
        None => Ok(parsed),
    }
}

fn conjunction(mut literals: Vec<Expr>, text: &str) -> Result<Expr, Diagnostic> {
    if literals.len() > 1 {
        return Ok(Expr { span: whole(text), ..Keyword::And.apply(literals) });
    }
    literals.pop().ok_or_else(|| error(text, "the formula is empty"))
}

fn whole(text: &str) -> Span {
    Span::new(FileId::GAME, 0..text.len())
}

fn error(text: &str, message: &str) -> Diagnostic {
    Diagnostic::error("syntax", whole(text), message)
}
