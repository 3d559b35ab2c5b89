//! What can be told from the text around the cursor alone.
//!
//! That text may be half typed, and the parser's last result is out of date. So a small scanner
//! reads from a line some way before the cursor, and starts afresh wherever a rule seems to begin.
//! At `(<= (p ?x) (not (q a ‸` it finds three open lists, `<=`, `not` and `q`, and that the cursor
//! is in the second argument of the last.

use std::borrow::Cow;
use std::ops::Range;

use crate::syntax::{Keyword, Notation};

/// How many bytes to either side are scanned.
const SCANNED: usize = 16 * 1024;

/// A file's text around the cursor. Its answers are offsets in the file.
#[derive(Debug, Clone)]
pub struct Excerpt<'a> {
    pub(super) text: Cow<'a, str>,
    /// Where `text` starts in the file.
    pub(super) start: usize,
    /// The cursor, as an offset in `text`.
    pub(super) cursor: usize,
    pub(super) notation: Notation,
}

/// Where a line that is broken at the cursor goes on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Indentation {
    Margin,
    /// One level from the margin.
    Body,
    /// In the column of this offset.
    Under(usize),
    /// One level to the right of this offset.
    Inside(usize),
}

impl<'a> Excerpt<'a> {
    /// More than this many bytes to either side of the cursor change no answer.
    pub const REACH: usize = 2 * SCANNED;

    /// `text` is the file from `start` on, and may be all of it.
    pub fn new(text: Cow<'a, str>, start: usize, cursor: usize, notation: Notation) -> Excerpt<'a> {
        Excerpt { text, start, cursor: cursor - start, notation }
    }

    /// What the keyword at the cursor means.
    pub fn hover(&self) -> Option<String> {
        let keyword = Keyword::named(&self.text[word_at(&self.text, self.cursor)])?;
        let helps: Vec<_> = keyword.forms().iter().map(|form| form.help(self.notation)).collect();
        (!self.nesting(self.cursor).in_comment).then(|| helps.join(";  "))
    }

    /// The parenthesis at or just before the cursor, and its partner.
    pub fn matching_parentheses(&self) -> Option<[usize; 2]> {
        Some(matching(&self.text, self.cursor, self.notation)?.map(|at| self.start + at))
    }

    pub fn indentation(&self) -> Indentation {
        let nesting = self.nesting(self.cursor);
        let Some(list) = nesting.open.last() else {
            return if nesting.in_body { Indentation::Body } else { Indentation::Margin };
        };
        let is_beside = |&first: &usize| !self.text[list.parenthesis..first].contains('\n');
        match list.first_argument.filter(is_beside) {
            Some(first) => Indentation::Under(self.start + first),
            None => Indentation::Inside(self.start + list.parenthesis),
        }
    }

    /// At an offset in `text`.
    pub(super) fn nesting(&self, offset: usize) -> Nesting<'_> {
        nesting_at(&self.text, offset, self.notation)
    }
}

pub fn is_in_word(letter: char) -> bool {
    !letter.is_whitespace() && !"(),;.&|~%".contains(letter)
}

/// The word that touches `offset`; empty if there is none.
pub fn word_at(text: &str, offset: usize) -> Range<usize> {
    let (before, after) = text.split_at(offset);
    before.trim_end_matches(is_in_word).len()
        ..text.len() - after.trim_start_matches(is_in_word).len()
}

pub fn comment_sign(notation: Notation) -> char {
    match notation {
        Notation::Prefix => ';',
        Notation::Infix => '%',
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Token {
    Open,
    Close,
    Word,
    /// In infix notation: a comma or other connective, `:-`, and the final period.
    Separator,
    Neck,
    Period,
    Comment,
}

fn first_token(rest: &str, notation: Notation) -> (Token, usize) {
    let until = |end: &dyn Fn(char) -> bool| rest.find(end).unwrap_or(rest.len());
    let ends_word = |signs: &'static str| move |c: char| c.is_whitespace() || signs.contains(c);
    match (rest.as_bytes(), notation) {
        ([b'(', ..], _) => (Token::Open, 1),
        ([b')', ..], _) => (Token::Close, 1),
        _ if rest.starts_with(comment_sign(notation)) => (Token::Comment, until(&|c| c == '\n')),
        (_, Notation::Prefix) => (Token::Word, until(&ends_word("();"))),
        ([b'/', b'*', ..], _) => (Token::Comment, rest.find("*/").map_or(rest.len(), |at| at + 2)),
        ([b':', b'-', ..] | [b'<', b'=', ..], _) => (Token::Neck, 2),
        ([b'.', ..], _) => (Token::Period, 1),
        ([b',' | b'&' | b';' | b'|' | b'~' | b':' | b'<' | b'/', ..], _) => (Token::Separator, 1),
        ([b'\'', ..], _) => (Token::Word, rest[1..].find(['\'', '\n']).map_or(1, |at| at + 2)),
        _ => (Token::Word, until(&ends_word("(),&;|~:<.%/"))),
    }
}

fn tokens_near(
    text: &str,
    offset: usize,
    notation: Notation,
) -> impl Iterator<Item = (Token, Range<usize>)> {
    let text = &text[..text.floor_char_boundary(offset + SCANNED)];
    let mut at = text.floor_char_boundary(offset.saturating_sub(SCANNED));
    if at > 0 {
        at += text[at..offset].find('\n').unwrap_or(0);
    }
    std::iter::from_fn(move || {
        let rest = text[at..].trim_start();
        let start = text.len() - rest.len();
        let (kind, length) = (!rest.is_empty()).then(|| first_token(rest, notation))?;
        at = start + length;
        Some((kind, start..at))
    })
}

fn matching(text: &str, offset: usize, notation: Notation) -> Option<[usize; 2]> {
    let is_parenthesis = |&at: &usize| matches!(text.as_bytes().get(at), Some(b'(' | b')'));
    let just_closed = offset.checked_sub(1).filter(|&at| text.as_bytes()[at] == b')');
    let here =
        just_closed.into_iter().chain([offset, offset.saturating_sub(1)]).find(is_parenthesis)?;
    let mut open = Vec::new();
    for (kind, Range { start, .. }) in tokens_near(text, offset, notation) {
        if kind == Token::Open {
            open.push(start);
        } else if kind == Token::Close {
            match open.pop() {
                Some(partner) if start == here => return Some([here, partner]),
                Some(partner) if partner == here => return Some([here, start]),
                _ => {}
            }
        }
    }
    None
}

/// A parenthesis that is still open.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct OpenList<'a> {
    pub parenthesis: usize,
    /// The relation, function or connective that it applies.
    pub name: Option<&'a str>,
    pub first_argument: Option<usize>,
    /// The index of the argument that would stand at the place.
    pub argument: usize,
}

/// Where in a rule an offset is.
#[derive(Debug, Default)]
pub(super) struct Nesting<'a> {
    /// Outermost first.
    pub open: Vec<OpenList<'a>>,
    pub in_comment: bool,
    /// After the `:-` of an infix rule that goes on.
    pub in_body: bool,
    /// The words of the whole rule, also those after the place.
    pub words: Vec<&'a str>,
    /// Whether the whole rule lacks a closing parenthesis.
    pub is_unclosed: bool,
}

fn nesting_at(text: &str, offset: usize, notation: Notation) -> Nesting<'_> {
    let mut nesting = Nesting::default();
    let mut tokens = tokens_near(text, offset, notation).peekable();
    let mut previous = (Token::Period, 0..0);
    let starts_rule = |(kind, range): &(Token, Range<usize>), previous: Token| {
        let at_margin = range.start == 0 || text.as_bytes()[range.start - 1] == b'\n';
        match notation {
            // Published games also put the literals of a rule at the margin.
            Notation::Prefix => {
                at_margin
                    && *kind == Token::Open
                    && (text[range.end..].starts_with("<=")
                        || text[..range.start].ends_with("\n\n"))
            }
            Notation::Infix => at_margin && !matches!(previous, Token::Neck | Token::Separator),
        }
    };
    while let Some(token) = tokens.next_if(|(_, range)| range.start < offset) {
        if token.0 == Token::Comment {
            nesting.in_comment = offset <= token.1.end;
            continue;
        }
        let is_next_list = notation == Notation::Prefix && nesting.open.is_empty();
        if starts_rule(&token, previous.0) || previous.0 == Token::Period || is_next_list {
            nesting = Nesting::default();
        }
        let name = (previous.0 == Token::Word).then(|| &text[previous.1.clone()]);
        nesting.read(token.0, token.1.start, &text[token.1.clone()], name, notation);
        previous = token;
    }
    nesting.in_body &=
        matches!(previous.0, Token::Neck | Token::Separator | Token::Open | Token::Word);
    let mut depth = nesting.open.len();
    for token in tokens.filter(|(kind, _)| *kind != Token::Comment) {
        let is_over =
            if notation == Notation::Prefix { depth == 0 } else { token.0 == Token::Period };
        if is_over || starts_rule(&token, previous.0) {
            break;
        }
        match token.0 {
            Token::Open => depth += 1,
            Token::Close => depth = depth.saturating_sub(1),
            Token::Word => nesting.words.push(&text[token.1.clone()]),
            _ => {}
        }
        previous = token;
    }
    nesting.is_unclosed = depth > 0;
    nesting
}

impl<'a> Nesting<'a> {
    /// `before` is the word just before the token, if there is one.
    fn read(
        &mut self,
        kind: Token,
        at: usize,
        token: &'a str,
        before: Option<&'a str>,
        notation: Notation,
    ) {
        let is_prefix = notation == Notation::Prefix;
        if kind == Token::Word {
            self.words.push(token);
        }
        if let Some(list) = self.open.last_mut() {
            match kind {
                Token::Word if is_prefix && list.name.is_none() => return list.name = Some(token),
                Token::Word | Token::Open => {
                    list.first_argument.get_or_insert(at);
                    list.argument += usize::from(is_prefix && kind == Token::Word);
                }
                Token::Separator if token == "," => list.argument += 1,
                _ => {}
            }
        }
        match kind {
            Token::Open => {
                let name = before.filter(|_| !is_prefix);
                self.open.push(OpenList {
                    parenthesis: at,
                    name,
                    first_argument: None,
                    argument: 0,
                });
            }
            Token::Close => {
                self.open.pop();
                if let Some(list) = self.open.last_mut() {
                    list.argument += usize::from(is_prefix);
                }
            }
            Token::Neck => self.in_body = true,
            _ => {}
        }
    }
}
