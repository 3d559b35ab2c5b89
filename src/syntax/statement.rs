//! The stretches of text that hold one rule each, as the parenthesis scans find them.
//!
//! Tree-sitter reads one missing `)` as an error up to the end of the file. Finding the rules first
//! keeps each fault within its rule, and lets rules be parsed in parallel and reused after an edit.

use std::borrow::Cow;
use std::ops::Range;

use super::{Diagnostic, FileId, MAX_NESTING, Notation, Span, infix, prefix};

#[derive(Debug, Clone)]
pub struct Statement {
    pub range: Range<usize>,
    pub damage: Option<Box<Damage>>,
}

/// How to make a statement whose error has been reported fit for parsing.
#[derive(Debug, Clone, Default)]
pub struct Damage {
    /// Where a `)` is to be passed over.
    pub surplus: Vec<usize>,
    /// How many `)` are to be added at the end.
    pub missing: usize,
    /// It is not to be parsed at all.
    pub is_hopeless: bool,
}

#[derive(Debug, Default)]
pub struct Scan {
    pub statements: Vec<Statement>,
    pub diagnostics: Vec<Diagnostic>,
    /// Those that the grammar does not know.
    pub comments: Vec<Span>,
}

impl Scan {
    pub fn of(text: &str, notation: Notation, file: FileId) -> Scan {
        match notation {
            Notation::Prefix => prefix::scan(text, file),
            Notation::Infix => infix::scan(text, file),
        }
    }

    pub fn push_sound(&mut self, range: Range<usize>) {
        self.statements.push(Statement { range, damage: None });
    }

    pub fn push_damaged(&mut self, range: Range<usize>, damage: Damage, error: Diagnostic) {
        self.statements.push(Statement { range, damage: Some(Box::new(damage)) });
        self.diagnostics.push(error);
    }

    pub fn push_too_deep(&mut self, range: Range<usize>, file: FileId) {
        let error = too_deep(Span::new(file, range.start..range.start + 1));
        self.push_unread(range, error);
    }

    /// Adds a `;` comment of an infix text. The first gets the warning, with a fix for all.
    pub fn push_prefix_comment(&mut self, span: Span, text: &str) {
        let count = text.len() - text.trim_start_matches(';').len();
        let signs = Span { end: span.start + count as u32, ..span };
        let damage = Some(Box::new(Damage { is_hopeless: true, ..Damage::default() }));
        self.statements.push(Statement { range: span.range(), damage });
        self.comments.push(span);
        let first = self.diagnostics.iter_mut().find(|found| found.code == "comment-sign");
        match first.and_then(|found| found.fix.as_mut()) {
            Some(fix) => fix.edits.push((signs, "%".repeat(count))),
            None => {
                let message = "in infix notation a comment starts with `%`; \
                    this is read as one, but inside a rule `;` means \"or\"";
                let warning = Diagnostic::warning("comment-sign", signs, message);
                self.diagnostics.push(warning.replace("Write `%`", signs, "%".repeat(count)));
            }
        }
    }

    /// Adds a stretch that is not worth parsing.
    pub fn push_unread(&mut self, range: Range<usize>, error: Diagnostic) {
        self.push_damaged(range, Damage { is_hopeless: true, ..Damage::default() }, error);
    }
}

impl Statement {
    /// Whether its one fault is a `)` too many.
    pub fn has_only_surplus(&self) -> bool {
        self.damage.as_ref().is_some_and(|it| !it.surplus.is_empty() && it.missing == 0)
    }

    /// The statement's text with balanced parentheses. Every byte keeps its offset.
    pub fn repaired<'a>(&self, text: &'a str) -> Cow<'a, str> {
        let own = &text[self.range.clone()];
        let Some(damage) = &self.damage else { return Cow::Borrowed(own) };
        if damage.is_hopeless {
            return Cow::Borrowed("");
        }
        let mut own = own.to_owned();
        for at in damage.surplus.iter().map(|at| at - self.range.start) {
            own.replace_range(at..at + 1, " ");
        }
        Cow::Owned(own + &")".repeat(damage.missing))
    }
}

pub fn too_deep(span: Span) -> Diagnostic {
    let message = format!("this rule is over the nesting limit of {MAX_NESTING} levels");
    Diagnostic::error("too-deep", span, message)
}

/// `rule` is where the rule starts, `open` the likeliest `(`, and `close` where its `)` would go.
pub fn unclosed(missing: usize, rule: Span, open: Span, close: Span) -> Diagnostic {
    let message = match missing {
        1 => "this rule lacks a `)`".to_owned(),
        _ => format!("this rule lacks {missing} `)`"),
    };
    let mut error = Diagnostic::error("unclosed-paren", rule, message);
    if open != rule {
        error = error.see(open, "probably for this `(`");
    }
    error.replace("Add the `)`", close, ")".repeat(missing))
}

pub fn unmatched(paren: Span) -> Diagnostic {
    let message = "this `)` closes nothing; remove it, or add the `(` that is missing before it";
    Diagnostic::error("unmatched-paren", paren, message).replace("Remove the `)`", paren, "")
}

/// `paren` closes nothing because `name` lacks its `(`, which would replace `gap`.
pub fn unopened(paren: Span, name: Span, gap: Span) -> Diagnostic {
    Diagnostic::error("unmatched-paren", name, "this lacks its `(`")
        .see(paren, "so this `)` closes nothing")
        .replace("Add the `(`", gap, "(")
}
