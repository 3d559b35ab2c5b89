//! Tells the variants of infix GDL from each other, and from languages that only look like it.

use super::tokens::{InfixToken, tokens};
use crate::syntax::{Diagnostic, FileId};

/// The punctuation of one variant.
#[derive(Debug, Clone, Copy)]
pub struct Style {
    pub arrow: &'static str,
    pub and: &'static str,
    pub or: &'static str,
    pub period: &'static str,
}

impl Default for Style {
    fn default() -> Style {
        Style { arrow: ":-", and: ",", or: ";", period: "." }
    }
}

impl Style {
    /// The variant that a text is written in.
    pub fn of(text: &str) -> Style {
        let has = |mark: &str| text.contains(mark) && tokens(text).any(|token| token.text == mark);
        Style {
            arrow: if has("<=") && !has(":-") { "<=" } else { ":-" },
            and: if has("&") { " &" } else { "," },
            or: if has("|") { "|" } else { ";" },
            period: if has(".") { "." } else { "" },
        }
    }
}

/// The one error for a text in Prolog or in Stanford's later dialect.
pub fn other_language(text: &str, file: FileId) -> Option<Diagnostic> {
    const ARITHMETIC: &str = "Prolog arithmetic, which GDL does not have; \
        list the numbers in facts such as `succ(1, 2)`";
    let mut tokens = tokens(text).filter(|token| !token.is_comment).peekable();
    let mut previous: Option<InfixToken> = None;
    while let Some(token) = tokens.next() {
        let is_between_terms = previous.is_some_and(|previous| previous.ends_term())
            && token.indent.is_none()
            && tokens.peek().is_some_and(|next| next.is_word() && next.indent.is_none());
        let what = match token.text {
            "::" | "==>" => {
                "Stanford's later dialect, a different language from GDL; \
                write its operations as `next` rules"
            }
            ":-" if previous.is_none_or(|previous| previous.text == ".") => {
                "the start of a Prolog directive, which GDL does not have; remove the directives"
            }
            "=:=" | "=\\=" | "=<" | ">=" => ARITHMETIC,
            "is" | "mod" | "<" | ">" | "+" | "*" if is_between_terms => ARITHMETIC,
            "->" | "-->" | "!" | "[" => "Prolog, a different language from GDL",
            _ => {
                previous = Some(token);
                continue;
            }
        };
        let message = format!("`{}` is {what}", token.text);
        return Some(Diagnostic::error("other-language", token.span(file), message));
    }
    None
}
