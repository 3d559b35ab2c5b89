//! What can be told from the text around the cursor alone.
//!
//! That text may be half typed, and the parser's last result is out of date. So the tokens are
//! read from a line some way before the cursor, starting afresh wherever a rule seems to begin.
//! At `(<= (p ?x) (not (q a ‸` it finds three open lists, `<=`, `not` and `q`, and that the cursor
//! is in the second argument of the last.

use std::borrow::Cow;
use std::ops::Range;

use crate::syntax::{Keyword, Lexeme, Notation, Operator, ends_in_comment, lexemes};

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

    /// What the keyword at the cursor means or, in an `expect` line, the operator.
    pub fn hover(&self) -> Option<String> {
        let word = word_at(&self.text, self.cursor);
        let (name, nesting) = (&self.text[word.clone()], self.nesting(word.start));
        if self.nesting(self.cursor).in_comment {
            return None;
        }
        if let Some(keyword) = Keyword::named(name) {
            let helps: Vec<_> =
                keyword.forms().iter().map(|form| form.help(self.notation)).collect();
            return Some(helps.join(";  "));
        }
        let is_applied = match self.notation {
            Notation::Prefix => nesting.open.last()?.name.is_none(),
            Notation::Infix => self.text[word.end..].starts_with('('),
        };
        let is_expected = nesting.open.first()?.name?.eq_ignore_ascii_case("expect");
        Operator::named(name).filter(|_| is_applied && is_expected).map(|it| it.help(self.notation))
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

fn scan_start(text: &str, offset: usize) -> usize {
    let at = text.floor_char_boundary(offset.saturating_sub(SCANNED));
    if at == 0 { 0 } else { at + text[at..offset].find('\n').unwrap_or(0) }
}

fn tokens_near(
    text: &str,
    offset: usize,
    notation: Notation,
) -> impl Iterator<Item = (Lexeme, Range<usize>)> {
    let text = &text[..text.floor_char_boundary(offset + SCANNED)];
    let at = scan_start(text, offset);
    lexemes(&text[at..], notation).map(move |(kind, it)| (kind, at + it.start..at + it.end))
}

fn matching(text: &str, offset: usize, notation: Notation) -> Option<[usize; 2]> {
    let is_parenthesis = |&at: &usize| matches!(text.as_bytes().get(at), Some(b'(' | b')'));
    let just_closed = offset.checked_sub(1).filter(|&at| text.as_bytes()[at] == b')');
    let here =
        just_closed.into_iter().chain([offset, offset.saturating_sub(1)]).find(is_parenthesis)?;
    let mut open = Vec::new();
    for (kind, Range { start, .. }) in tokens_near(text, offset, notation) {
        if kind == Lexeme::Open {
            open.push(start);
        } else if kind == Lexeme::Close {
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
    let start = scan_start(text, offset);
    let mut previous = (Lexeme::Period, start..start);
    let starts_rule = |(kind, range): &(Lexeme, Range<usize>), previous: Lexeme| {
        let at_margin = range.start == 0 || text.as_bytes()[range.start - 1] == b'\n';
        match notation {
            // Published games also put the literals of a rule at the margin.
            Notation::Prefix => {
                at_margin
                    && *kind == Lexeme::Open
                    && (text[range.end..].starts_with("<=")
                        || text[..range.start].ends_with("\n\n"))
            }
            Notation::Infix => at_margin && !matches!(previous, Lexeme::Neck | Lexeme::Separator),
        }
    };
    while let Some(token) = tokens.next_if(|(_, range)| range.start < offset) {
        let is_next_list = notation == Notation::Prefix && nesting.open.is_empty();
        if starts_rule(&token, previous.0) || previous.0 == Lexeme::Period || is_next_list {
            nesting = Nesting::default();
        }
        let name = (previous.0 == Lexeme::Word).then(|| &text[previous.1.clone()]);
        nesting.read(token.0, token.1.start, &text[token.1.clone()], name, notation);
        previous = token;
    }
    let gap = text.get(previous.1.end..offset).unwrap_or("");
    nesting.in_comment = ends_in_comment(gap, notation);
    nesting.in_body &=
        matches!(previous.0, Lexeme::Neck | Lexeme::Separator | Lexeme::Open | Lexeme::Word);
    let mut depth = nesting.open.len();
    for token in tokens {
        let is_over =
            if notation == Notation::Prefix { depth == 0 } else { token.0 == Lexeme::Period };
        if is_over || starts_rule(&token, previous.0) {
            break;
        }
        match token.0 {
            Lexeme::Open => depth += 1,
            Lexeme::Close => depth = depth.saturating_sub(1),
            Lexeme::Word => nesting.words.push(&text[token.1.clone()]),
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
        kind: Lexeme,
        at: usize,
        token: &'a str,
        before: Option<&'a str>,
        notation: Notation,
    ) {
        let is_prefix = notation == Notation::Prefix;
        if kind == Lexeme::Word {
            self.words.push(token);
        }
        if let Some(list) = self.open.last_mut() {
            match kind {
                Lexeme::Word if is_prefix && list.name.is_none() => return list.name = Some(token),
                Lexeme::Word | Lexeme::Open => {
                    list.first_argument.get_or_insert(at);
                    list.argument += usize::from(is_prefix && kind == Lexeme::Word);
                }
                Lexeme::Separator if token == "," => list.argument += 1,
                _ => {}
            }
        }
        match kind {
            Lexeme::Open => {
                let name = before.filter(|_| !is_prefix);
                self.open.push(OpenList {
                    parenthesis: at,
                    name,
                    first_argument: None,
                    argument: 0,
                });
            }
            Lexeme::Close => {
                self.open.pop();
                if let Some(list) = self.open.last_mut() {
                    list.argument += usize::from(is_prefix);
                }
            }
            Lexeme::Neck => self.in_body = true,
            _ => {}
        }
    }
}
