//! The tokens of either notation by their kinds, for text that may be half typed.

use std::ops::Range;

use super::{Notation, infix, prefix};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lexeme {
    Open,
    Close,
    Word,
    /// In infix notation: a comma or other connective, `:-`, and the final period.
    Separator,
    Neck,
    Period,
}

/// Comments are passed over.
pub fn lexemes(
    text: &str,
    notation: Notation,
) -> Box<dyn Iterator<Item = (Lexeme, Range<usize>)> + '_> {
    let kind = move |token: &str, is_word| match token {
        "(" => Lexeme::Open,
        ")" => Lexeme::Close,
        _ if is_word => Lexeme::Word,
        "not" | "?" => Lexeme::Word,
        ":-" | "<=" => Lexeme::Neck,
        "." => Lexeme::Period,
        _ => Lexeme::Separator,
    };
    match notation {
        Notation::Prefix => Box::new(
            prefix::Tokens::new(text).map(move |it| (kind(it.text, true), it.start..it.end())),
        ),
        Notation::Infix => Box::new(
            infix::tokens(text)
                .filter(|it| !it.is_comment && !it.text.starts_with("/*"))
                .map(move |it| (kind(it.text, it.is_word()), it.start..it.end())),
        ),
    }
}

/// Whether a word that followed this white space and these comments would be part of a comment.
pub fn ends_in_comment(gap: &str, notation: Notation) -> bool {
    lexemes(&format!("{gap}word"), notation).next().is_none()
}
