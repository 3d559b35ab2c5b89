//! Which parentheses are open at a place. It reads only the text nearby, and that may be
//! half typed, so it answers at once where the parser's last result is out of date.

use std::ops::Range;

use crate::syntax::Notation;

/// How many bytes to either side are read.
const REACH: usize = 16 * 1024;

pub fn comment_sign(notation: Notation) -> char {
    match notation {
        Notation::Prefix => ';',
        Notation::Infix => '%',
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    Open,
    Close,
    Word,
    /// In infix notation: a comma or other connective, `:-`, and the final period.
    Separator,
    Neck,
    Period,
    Comment,
}

fn first_token(rest: &str, notation: Notation) -> (Kind, usize) {
    let until = |end: &dyn Fn(char) -> bool| rest.find(end).unwrap_or(rest.len());
    let ends_word = |signs: &'static str| move |c: char| c.is_whitespace() || signs.contains(c);
    match (rest.as_bytes(), notation) {
        ([b'(', ..], _) => (Kind::Open, 1),
        ([b')', ..], _) => (Kind::Close, 1),
        _ if rest.starts_with(comment_sign(notation)) => (Kind::Comment, until(&|c| c == '\n')),
        (_, Notation::Prefix) => (Kind::Word, until(&ends_word("();"))),
        ([b'/', b'*', ..], _) => (Kind::Comment, rest.find("*/").map_or(rest.len(), |at| at + 2)),
        ([b':', b'-', ..] | [b'<', b'=', ..], _) => (Kind::Neck, 2),
        ([b'.', ..], _) => (Kind::Period, 1),
        ([b',' | b'&' | b';' | b'|' | b'~' | b':' | b'<' | b'/', ..], _) => (Kind::Separator, 1),
        ([b'\'', ..], _) => (Kind::Word, rest[1..].find(['\'', '\n']).map_or(1, |at| at + 2)),
        _ => (Kind::Word, until(&ends_word("(),&;|~:<.%/"))),
    }
}

fn tokens_near(
    text: &str,
    offset: usize,
    notation: Notation,
) -> impl Iterator<Item = (Kind, Range<usize>)> {
    let text = &text[..text.floor_char_boundary(offset + REACH)];
    let mut at = text.floor_char_boundary(offset.saturating_sub(REACH));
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

/// The parenthesis at or just before `offset`, and its partner.
pub fn matching(text: &str, offset: usize, notation: Notation) -> Option<[usize; 2]> {
    let is_parenthesis = |&at: &usize| matches!(text.as_bytes().get(at), Some(b'(' | b')'));
    let just_closed = offset.checked_sub(1).filter(|&at| text.as_bytes()[at] == b')');
    let here =
        just_closed.into_iter().chain([offset, offset.saturating_sub(1)]).find(is_parenthesis)?;
    let mut open = Vec::new();
    for (kind, Range { start, .. }) in tokens_near(text, offset, notation) {
        if kind == Kind::Open {
            open.push(start);
        } else if kind == Kind::Close {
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
pub struct List<'a> {
    pub parenthesis: usize,
    /// The relation, function or connective that it applies.
    pub name: Option<&'a str>,
    pub first_argument: Option<usize>,
    /// The index of the argument that would stand at the place.
    pub argument: usize,
}

#[derive(Debug, Default)]
pub struct Context<'a> {
    /// Outermost first.
    pub open: Vec<List<'a>>,
    pub in_comment: bool,
    /// After the `:-` of an infix rule that goes on.
    pub in_body: bool,
    /// The words of the whole rule, also those after the place.
    pub words: Vec<&'a str>,
    /// Whether the whole rule lacks a closing parenthesis.
    pub is_unclosed: bool,
}

pub fn context(text: &str, offset: usize, notation: Notation) -> Context<'_> {
    let mut context = Context::default();
    let mut tokens = tokens_near(text, offset, notation).peekable();
    let mut previous = (Kind::Period, 0..0);
    let starts_rule = |(kind, range): &(Kind, Range<usize>), previous: Kind| {
        let at_margin = range.start == 0 || text.as_bytes()[range.start - 1] == b'\n';
        match notation {
            // Published games also put the literals of a rule at the margin.
            Notation::Prefix => {
                at_margin
                    && *kind == Kind::Open
                    && (text[range.end..].starts_with("<=")
                        || text[..range.start].ends_with("\n\n"))
            }
            Notation::Infix => at_margin && !matches!(previous, Kind::Neck | Kind::Separator),
        }
    };
    while let Some(token) = tokens.next_if(|(_, range)| range.start < offset) {
        if token.0 == Kind::Comment {
            context.in_comment = offset <= token.1.end;
            continue;
        }
        let is_next_list = notation == Notation::Prefix && context.open.is_empty();
        if starts_rule(&token, previous.0) || previous.0 == Kind::Period || is_next_list {
            context = Context::default();
        }
        let name = (previous.0 == Kind::Word).then(|| &text[previous.1.clone()]);
        context.read(token.0, token.1.start, &text[token.1.clone()], name, notation);
        previous = token;
    }
    context.in_body &= matches!(previous.0, Kind::Neck | Kind::Separator | Kind::Open | Kind::Word);
    let mut depth = context.open.len();
    for token in tokens.filter(|(kind, _)| *kind != Kind::Comment) {
        let is_over =
            if notation == Notation::Prefix { depth == 0 } else { token.0 == Kind::Period };
        if is_over || starts_rule(&token, previous.0) {
            break;
        }
        match token.0 {
            Kind::Open => depth += 1,
            Kind::Close => depth = depth.saturating_sub(1),
            Kind::Word => context.words.push(&text[token.1.clone()]),
            _ => {}
        }
        previous = token;
    }
    context.is_unclosed = depth > 0;
    context
}

impl<'a> Context<'a> {
    /// `before` is the word just before the token, if there is one.
    fn read(
        &mut self,
        kind: Kind,
        at: usize,
        token: &'a str,
        before: Option<&'a str>,
        notation: Notation,
    ) {
        let is_prefix = notation == Notation::Prefix;
        if kind == Kind::Word {
            self.words.push(token);
        }
        if let Some(list) = self.open.last_mut() {
            match kind {
                Kind::Word if is_prefix && list.name.is_none() => return list.name = Some(token),
                Kind::Word | Kind::Open => {
                    list.first_argument.get_or_insert(at);
                    list.argument += usize::from(is_prefix && kind == Kind::Word);
                }
                Kind::Separator if token == "," => list.argument += 1,
                _ => {}
            }
        }
        match kind {
            Kind::Open => {
                let name = before.filter(|_| !is_prefix);
                self.open.push(List { parenthesis: at, name, first_argument: None, argument: 0 });
            }
            Kind::Close => {
                self.open.pop();
                if let Some(list) = self.open.last_mut() {
                    list.argument += usize::from(is_prefix);
                }
            }
            Kind::Neck => self.in_body = true,
            _ => {}
        }
    }
}
