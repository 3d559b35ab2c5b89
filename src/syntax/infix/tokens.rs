//! Just enough lexing of infix notation to find where rules end and what dialect they are in.

use crate::syntax::characters::is_space;
use crate::syntax::{FileId, Span};

/// Longest first. Those of other languages are here to be recognised.
const OPERATORS: &[&str] = &[
    "==>", "=:=", "=\\=", "\\==", "-->", ":-", "<=", "::", "\\+", "\\=", "==", "!=", "=<", ">=",
    "->",
];

#[derive(Debug, Clone, Copy)]
pub struct InfixToken<'a> {
    pub text: &'a str,
    pub start: usize,
    /// If it is the first on its line, the bytes before it there.
    pub indent: Option<usize>,
    /// It is the rest of a line from a `;` between rules, where that cannot mean "or".
    pub is_comment: bool,
}

impl InfixToken<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub fn span(&self, file: FileId) -> Span {
        Span::new(file, self.start..self.end())
    }

    /// Whether it is a name, number or variable.
    pub fn is_word(&self) -> bool {
        let is_long = self.text.len() > 1;
        let starts_word = |c| is_word_char(c) || (is_long && matches!(c, '?' | '\'' | '"'));
        self.text != "not"
            && self.text.strip_prefix('-').unwrap_or(self.text).starts_with(starts_word)
    }

    pub fn ends_term(&self) -> bool {
        self.text == ")" || self.is_word()
    }

    /// Whether it is the rest of a line, from a quote that is never closed.
    pub fn is_open_quote(&self) -> bool {
        let quote = self.text.chars().next().filter(|c| matches!(c, '\'' | '"'));
        quote.is_some_and(|quote| quoted_length(self.text, quote).is_none())
    }

    pub fn is_arrow(&self) -> bool {
        matches!(self.text, ":-" | "<=")
    }
}

fn is_word_char(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '\u{300}'..='\u{36f}')
}

/// Words and operators; comments are passed over, and one that never ends is a last token.
pub fn tokens(text: &str) -> impl Iterator<Item = InfixToken<'_>> {
    let (mut at, mut previous, mut in_body) = (0, ".", false);
    std::iter::from_fn(move || {
        let start = at + gap(&text[at..]);
        let before = &text[at..start];
        let indent = match before.rfind('\n') {
            Some(line_end) => Some(before.len() - line_end - 1),
            None => (at == 0).then_some(start),
        };
        let rest = &text[start..];
        let is_comment = rest.starts_with(';') && !in_body && (previous == "." || indent.is_some());
        at = start + if is_comment { rest.find('\n').unwrap_or(rest.len()) } else { length(rest)? };
        let token = InfixToken { text: &text[start..at], start, indent, is_comment };
        (previous, in_body) = (token.text, token.is_arrow() || (in_body && token.text != "."));
        Some(token)
    })
}

/// The length of the white space and comments at the start.
fn gap(text: &str) -> usize {
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(is_space);
        if rest.starts_with('%') {
            rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
        } else if let Some((_, after)) = rest.strip_prefix("/*").and_then(|c| c.split_once("*/")) {
            rest = after;
        } else {
            return text.len() - rest.len();
        }
    }
}

fn length(text: &str) -> Option<usize> {
    let first = text.chars().next()?;
    let word_end = |from: usize| text.len() - text[from..].trim_start_matches(is_word_char).len();
    let is_digit_at = |at: usize| text.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
    Some(match first {
        '(' | ')' | ',' => 1,
        '\'' | '"' => quoted_length(text, first).or_else(|| text.find('\n')).unwrap_or(text.len()),
        '/' if text.starts_with("/*") => text.len(),
        _ if is_digit_at(0) || (first == '-' && is_digit_at(1)) => {
            let whole =
                text.len() - text[1..].trim_start_matches(|c: char| c.is_ascii_digit()).len();
            let has_fraction = text[whole..].starts_with('.') && is_digit_at(whole + 1);
            word_end(whole + usize::from(has_fraction))
        }
        _ if first == '?' || is_word_char(first) => word_end(first.len_utf8()),
        _ => OPERATORS
            .iter()
            .find(|op| text.starts_with(**op))
            .map_or(first.len_utf8(), |op| op.len()),
    })
}

fn quoted_length(text: &str, quote: char) -> Option<usize> {
    let mut chars = text.char_indices().skip(1).take_while(|&(_, c)| c != '\n').peekable();
    while let Some((at, c)) = chars.next() {
        if c == '\\' {
            chars.next();
        } else if c == quote && chars.next_if(|&(_, next)| c == '\'' && next == c).is_none() {
            return Some(at + 1);
        }
    }
    None
}
