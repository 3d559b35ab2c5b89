//! Splits a text into sentences by its tokens alone, which is many times faster than parsing it.

use std::ops::Range;

use smallvec::SmallVec;

use crate::syntax::{self, Lexeme, Notation};

/// One sentence, or what is left of a broken one.
#[derive(Debug)]
pub struct WrittenRow {
    pub range: Range<usize>,
    /// Without the final period.
    pub tokens: SmallVec<[Range<usize>; 8]>,
}

impl WrittenRow {
    /// The same for rows that differ only in layout.
    pub fn key(&self, text: &str) -> String {
        self.tokens.iter().flat_map(|token| [&text[token.clone()], " "]).collect()
    }

    pub fn has_comment(&self, text: &str) -> bool {
        let last = self.tokens.last().map_or(self.range.start, |token| token.end);
        self.tokens.windows(2).any(|pair| !text[pair[0].end..pair[1].start].trim().is_empty())
            || text[last..self.range.end].trim().len() > 1
    }
}

/// The sentences in a part of a text.
pub fn split(
    text: &str,
    part: Range<usize>,
    notation: Notation,
) -> impl Iterator<Item = WrittenRow> {
    let offset = part.start;
    let placed =
        move |(kind, at): (Lexeme, Range<usize>)| (kind, offset + at.start..offset + at.end);
    let mut lexemes = syntax::lexemes(&text[part], notation).map(placed).peekable();
    std::iter::from_fn(move || {
        let mut row = WrittenRow { range: lexemes.peek()?.1.clone(), tokens: SmallVec::new() };
        let mut depth = 0_usize;
        while let Some((kind, range)) = lexemes.next() {
            row.range.end = range.end;
            match kind {
                Lexeme::Open => depth += 1,
                Lexeme::Close => depth = depth.saturating_sub(1),
                Lexeme::Period if depth == 0 => break,
                _ => {}
            }
            row.tokens.push(range.clone());
            let is_whole = || match kind {
                Lexeme::Word => !matches!(&text[range.clone()], "not" | "?"),
                _ => kind == Lexeme::Close,
            };
            let is_followed = lexemes.peek().is_some_and(|next| next.0 == Lexeme::Word);
            if depth == 0 && (notation == Notation::Prefix || (is_followed && is_whole())) {
                break;
            }
        }
        Some(row)
    })
}

/// Whether two texts differ in layout at most, and the first has no comments.
pub fn are_alike(written: &str, expected: &str, notation: Notation) -> bool {
    fn tokens(text: &str, notation: Notation) -> impl Iterator<Item = &str> {
        syntax::lexemes(text, notation).map(|(_, range)| &text[range])
    }
    let ink = |text: &str| text.bytes().filter(|it| !it.is_ascii_whitespace()).count();
    written == expected
        || (ink(written) == ink(expected)
            && tokens(written, notation).eq(tokens(expected, notation)))
}
