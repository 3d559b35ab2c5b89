//! The sentences after the colon of a `for`, with their holes.

use std::fmt::Write;
use std::ops::Range;

use super::TableFlaw;
use super::arithmetic::{Arithmetic, CommentReader, Scalar, TableScope};
use super::rows::{self, WrittenRow};
use crate::syntax::{self, Expr, Notation};

/// In one `for`.
const MAX_HOLES: usize = 100;

#[derive(Debug)]
pub struct RowTemplate {
    pub range: Range<usize>,
    /// A row has as many.
    pub tokens: Vec<TemplateToken>,
    period: &'static str,
    /// It is a fact whose end can be seen, so another may follow on its line.
    pub can_share_line: bool,
}

#[derive(Debug)]
pub struct TemplateToken {
    pub range: Range<usize>,
    follows_blank: bool,
    /// An infix symbol that is written without quotes, though some values need them.
    may_need_quotes: bool,
    pub pieces: Vec<TokenPiece>,
}

#[derive(Debug)]
pub enum TokenPiece {
    Text(String),
    Hole(Arithmetic),
}

impl TemplateToken {
    pub fn holes(&self) -> impl Iterator<Item = &Arithmetic> {
        self.pieces.iter().filter_map(|piece| match piece {
            TokenPiece::Hole(hole) => Some(hole),
            TokenPiece::Text(_) => None,
        })
    }

    /// A row's token as the pieces gave it.
    pub fn unquoted<'a>(&self, written: &'a str) -> &'a str {
        if self.may_need_quotes { written.trim_matches('\'') } else { written }
    }
}

impl RowTemplate {
    pub fn read_all(
        text: &str,
        part: Range<usize>,
        scope: &TableScope,
        notation: Notation,
        adds_period: bool,
    ) -> Result<Vec<RowTemplate>, TableFlaw> {
        let holes = read_holes(text, part.clone(), scope)?;
        let masked = sound_mask(text, part.clone(), &holes, notation)?;
        let placed = |range: &Range<usize>| part.start + range.start..part.start + range.end;
        let mut holes = holes.into_iter().peekable();
        let template = |row: WrittenRow| {
            let token = |at: &Range<usize>| {
                let (range, mut pieces) = (placed(at), Vec::new());
                let mut done = range.start;
                while let Some((braces, hole)) = holes.next_if(|it| it.0.start < range.end) {
                    // One that is in no token is in a comment.
                    let Some(before) = text.get(done..braces.start) else { continue };
                    pieces.extend((!before.is_empty()).then(|| TokenPiece::Text(before.into())));
                    pieces.push(TokenPiece::Hole(hole));
                    done = braces.end;
                }
                let is_bare = |c: char| !c.is_uppercase() && !"_?'\"".contains(c);
                let may_need_quotes = notation == Notation::Infix
                    && !pieces.is_empty()
                    && masked[at.clone()].starts_with(is_bare);
                let rest = &text[done..range.end];
                pieces.extend((!rest.is_empty()).then(|| TokenPiece::Text(rest.into())));
                let follows_blank =
                    at.start > row.range.start && masked[..at.start].ends_with(char::is_whitespace);
                TemplateToken { range, follows_blank, may_need_quotes, pieces }
            };
            let tokens = row.tokens.iter().map(token).collect();
            let written = &masked[row.range.clone()];
            let has_period = notation == Notation::Infix && (adds_period || written.ends_with('.'));
            let is_rule = row.tokens.iter().any(|it| matches!(&masked[it.clone()], "<=" | ":-"));
            RowTemplate {
                range: placed(&row.range),
                tokens,
                period: if has_period { "." } else { "" },
                can_share_line: !is_rule && (has_period || written.ends_with(')')),
            }
        };
        let all: Vec<_> = rows::split(&masked, 0..masked.len(), notation).map(template).collect();
        match all.is_empty() {
            true => {
                Err(TableFlaw::new(part.start - 1..part.start, "a sentence must follow the `:`"))
            }
            false => Ok(all),
        }
    }

    /// Appends the row for these values.
    pub fn write(&self, slots: &[Scalar], out: &mut String) -> Result<(), TableFlaw> {
        for token in &self.tokens {
            out.extend(token.follows_blank.then_some(' '));
            let (start, mut is_plain) = (out.len(), true);
            for piece in &token.pieces {
                match piece {
                    TokenPiece::Text(text) => out.push_str(text),
                    TokenPiece::Hole(hole) => {
                        let value = hole.value(slots)?;
                        is_plain &= matches!(value, Scalar::Number(0..));
                        _ = write!(out, "{value}");
                    }
                }
            }
            if token.may_need_quotes && !is_plain {
                let word = out.split_off(start);
                out.push_str(&syntax::show(&Expr::symbol(&word), Notation::Infix));
            }
        }
        out.push_str(self.period);
        Ok(())
    }

    /// The sentence with its holes, in the other notation.
    pub fn converted(&self, text: &str, from: Notation, to: Notation) -> Option<String> {
        let (mut masked, mut holes) = (String::new(), Vec::new());
        for token in &self.tokens {
            masked.extend(token.follows_blank.then_some(' '));
            // `-{I}` is one word only if its hole is filled with a number.
            let is_signed = token.may_need_quotes && text[token.range.clone()].starts_with('-');
            masked.extend(is_signed.then_some('\''));
            for piece in &token.pieces {
                match piece {
                    TokenPiece::Text(text) => masked += text,
                    TokenPiece::Hole(hole) => {
                        masked += &stand_in(holes.len());
                        holes.push(&text[hole.range.clone()]);
                    }
                }
            }
            masked.extend(is_signed.then_some('\''));
        }
        let rule = syntax::parse_as(&masked, from).rules.pop().filter(|it| !it.broken)?;
        let shown = syntax::show_rule(&rule, to);
        Some(with_holes(shown.lines().map(str::trim).collect::<Vec<_>>().join(" "), &holes))
    }
}

/// A word that takes the place of a hole while a sentence is printed.
pub fn stand_in(number: usize) -> String {
    format!("zq{number}qz")
}

pub fn with_holes(sentence: String, holes: &[&str]) -> String {
    let fill = |text: String, (at, hole)| text.replace(&stand_in(at), &format!("{{{hole}}}"));
    holes.iter().enumerate().fold(sentence, fill)
}

/// A hole's place, braces included, and what it holds.
type Hole = (Range<usize>, Arithmetic);

fn read_holes(text: &str, part: Range<usize>, scope: &TableScope) -> Result<Vec<Hole>, TableFlaw> {
    let (mut holes, mut from) = (Vec::new(), part.start);
    while let Some(open) = text[from..part.end].find('{').map(|at| from + at) {
        let unclosed = || TableFlaw::new(open..open + 1, "this `{` lacks its `}`");
        let close = open + text[open..part.end].find('}').ok_or_else(unclosed)?;
        from = close + 1;
        if holes.len() == MAX_HOLES {
            let message = format!("the `for` is over the limit of {MAX_HOLES} holes");
            return Err(TableFlaw::limit(open..from, message));
        }
        let hole = CommentReader::new(text, open + 1..close).last_expression(scope)?;
        holes.push((open..from, hole));
    }
    Ok(holes)
}

/// The sentences with letters, or else digits, over their holes, so that they can be parsed.
fn sound_mask(
    text: &str,
    part: Range<usize>,
    holes: &[Hole],
    notation: Notation,
) -> Result<String, TableFlaw> {
    let attempt = |filler: &str| {
        let mut masked = text[part.clone()].to_owned();
        for (hole, _) in holes {
            let place = hole.start - part.start..hole.end - part.start;
            masked.replace_range(place, &filler.repeat(hole.len()));
        }
        let Some(error) = syntax::parse_as(&masked, notation).diagnostics.into_iter().next() else {
            return Ok(masked);
        };
        let Range { start, end } = error.span.range();
        let place = |at: usize| text.floor_char_boundary(part.end.min(part.start + at));
        Err(TableFlaw::new(place(start)..place(end), error.message))
    };
    attempt("z").or_else(|flaw| attempt("1").map_err(|_| flaw))
}
