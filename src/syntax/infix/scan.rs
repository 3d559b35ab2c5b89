//! Finds the rules of an infix text, with or without periods, and the faults in their parentheses.

use super::tokens::{InfixToken, tokens};
use crate::syntax::statement::{Damage, Scan, unclosed, unmatched, unopened};
use crate::syntax::{Diagnostic, FileId, MAX_NESTING, Span};

/// How many tokens are searched for the `)` of a `(` that may be missing.
const LOOKAHEAD: usize = 40;

pub fn scan(text: &str, file: FileId) -> Scan {
    let mut scan = Scan::default();
    let mut tokens = tokens(text).peekable();
    let mut indent = 0;
    while let Some(first) = tokens.next() {
        indent = first.indent.unwrap_or(indent);
        if first.is_comment {
            scan.push_prefix_comment(first.span(file), first.text);
            continue;
        }
        if first.indent.is_some() && matches!(first.text, ";" | "#" | "/") {
            let mut end = first.end();
            while let Some(token) = tokens.next_if(|token| token.indent.is_none()) {
                end = token.end();
            }
            let mark = first.span(file);
            let error =
                Diagnostic::error("syntax", mark, "in infix notation, a comment starts with `%`");
            scan.push_unread(first.start..end, error.replace("Add `%`", mark.before(), "% "));
            continue;
        }
        let mut rule = Pending::new(first, indent);
        while let Some(token) = tokens.next_if(|token| rule.takes(token, text)) {
            rule.add(token);
        }
        if let Some(next) = tokens.peek() {
            scan.diagnostics.extend(rule.missing_separator(next, file));
        }
        rule.finish(&mut scan, file);
    }
    scan
}

/// Whether the first line has a `)` that closes nothing.
fn closes_too_many(text: &str) -> bool {
    let mut depth = 0;
    let line = tokens(text).take(LOOKAHEAD).skip(1).take_while(|token| token.indent.is_none());
    line.take_while(|token| token.text != ".").any(|token| {
        depth += i32::from(token.text == "(") - i32::from(token.text == ")");
        depth < 0
    })
}

/// A rule whose end has not been reached.
struct Pending<'a> {
    first: InfixToken<'a>,
    indent: usize,
    last: InfixToken<'a>,
    has_body: bool,
    open: Vec<InfixToken<'a>>,
    deepest: usize,
    open_quote: Option<InfixToken<'a>>,
    surplus: Vec<InfixToken<'a>>,
    /// Two words that seem to have lost the `(` between them.
    bare: Option<(InfixToken<'a>, InfixToken<'a>)>,
    /// How many `)` are missing, the innermost `(` and the token that they should follow.
    unclosed: Option<(usize, InfixToken<'a>, InfixToken<'a>)>,
}

impl<'a> Pending<'a> {
    fn new(first: InfixToken<'a>, indent: usize) -> Pending<'a> {
        let mut rule = Pending {
            first,
            indent,
            last: first,
            has_body: false,
            open: Vec::new(),
            deepest: 0,
            surplus: Vec::new(),
            bare: None,
            open_quote: None,
            unclosed: None,
        };
        rule.add(first);
        rule
    }

    fn takes(&mut self, token: &InfixToken<'a>, text: &str) -> bool {
        let follows_word = self.last.is_word() && token.is_word() && token.indent.is_none();
        if follows_word && (!self.open.is_empty() || closes_too_many(&text[token.start..])) {
            self.bare.get_or_insert((self.last, *token));
            return true;
        }
        !token.is_comment && !self.ends_before(token)
    }

    /// Without a period, a rule ends where a term follows a term.
    fn ends_before(&self, token: &InfixToken) -> bool {
        let is_outdented = token.indent.is_some_and(|indent| indent <= self.indent);
        let is_next_term = self.last.ends_term() && token.is_word();
        (self.last.text == "." && token.text != ")")
            || (is_next_term && (self.open.is_empty() || is_outdented))
    }

    fn add(&mut self, token: InfixToken<'a>) {
        match token.text {
            "(" => self.open.push(token),
            ")" if self.open.pop().is_none() => self.surplus.push(token),
            "." => self.close_all(),
            _ if token.is_open_quote() => self.open_quote = self.open_quote.or(Some(token)),
            _ if token.is_arrow() => {
                self.has_body = true;
                self.close_all();
            }
            _ => {}
        }
        self.deepest = self.deepest.max(self.open.len());
        self.last = token;
    }

    fn close_all(&mut self) {
        if let Some(&innermost) = self.open.last() {
            self.unclosed.get_or_insert((self.open.len(), innermost, self.last));
            self.open.clear();
        }
    }

    /// A forgotten comma would otherwise turn the rest of a body into a fact, unnoticed.
    fn missing_separator(&self, next: &InfixToken, file: FileId) -> Option<Diagnostic> {
        let looks_like_body = next.indent.is_none_or(|indent| indent > self.indent);
        (self.has_body && self.last.text != "." && self.open.is_empty() && looks_like_body).then(
            || {
                let message = "this starts a new rule, but is laid out as part of the one before; \
                put `,` or `.` between them";
                Diagnostic::warning("missing-separator", next.span(file), message).replace(
                    "Add `,`",
                    self.last.span(file).after(),
                    ",",
                )
            },
        )
    }

    fn finish(mut self, scan: &mut Scan, file: FileId) {
        let range = self.first.start..self.last.end();
        let missing = self.open.len();
        self.close_all();
        let surplus = self.surplus.iter().map(|paren| paren.start).collect();
        let damage = Damage { surplus, missing, is_hopeless: false };
        if self.last.text.starts_with("/*") {
            let span = InfixToken { text: "/*", ..self.last }.span(file);
            let error = Diagnostic::error("syntax", span, "this comment never ends; add `*/`");
            scan.push_unread(range, error);
        } else if self.deepest > MAX_NESTING {
            scan.push_too_deep(range, file);
        } else if let Some(quote) = self.open_quote {
            let span = Span::new(file, quote.start..quote.start + 1);
            scan.push_damaged(
                range,
                damage,
                Diagnostic::error("syntax", span, "this quote is never closed"),
            );
        } else if let Some((count, open, last)) = self.unclosed {
            let (rule, close) = (self.first.span(file), last.span(file).after());
            scan.push_damaged(range, damage, unclosed(count, rule, open.span(file), close));
        } else if let Some(paren) = self.surplus.first() {
            let error = self.bare.map_or(unmatched(paren.span(file)), |(name, argument)| {
                let gap = Span::new(file, name.end()..argument.start);
                unopened(paren.span(file), name.span(file), gap)
            });
            scan.push_damaged(range, damage, error);
        } else {
            scan.push_sound(range);
        }
    }
}
