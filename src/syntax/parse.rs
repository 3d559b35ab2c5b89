//! Reads a whole text into rules, in chunks that are parsed in parallel and reused after an edit.

use std::hash::BuildHasher;
use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::statement::{Scan, Statement};
use super::tree::{Lowering, parse_tree};
use super::{
    Diagnostic, Expr, FileId, Keyword, Notation, Rule, Span, foreign, infix, notation, prefix,
};

/// A chunk ends after about one statement in this many. The statement's text decides, so an edit
/// does not move the later boundaries.
const CHUNK_STATEMENTS: u64 = 64;
const MAX_CHUNK_BYTES: usize = 16 << 10;
/// Below this size, starting threads costs more than it saves.
const PARALLEL_BYTES: usize = 32 << 10;

/// The rules of one file, with its syntax errors.
#[derive(Debug, Clone, Default)]
pub struct Parsed {
    pub notation: Notation,
    pub rules: Vec<Rule>,
    pub comments: Vec<Span>,
    pub diagnostics: Vec<Diagnostic>,
}

/// Reads a game, strategy or play file in whichever notation it uses.
pub fn parse(text: &str, file: FileId) -> Parsed {
    parse_with(text, file, |chunks, notation| {
        map(text, chunks, |chunk| chunk.parse(text, notation, file))
    })
}

/// Reads a text in the given notation.
pub fn parse_as(text: &str, notation: Notation) -> Parsed {
    let file = FileId::GAME;
    assemble(text, notation, file, |chunks, _| {
        map(text, chunks, |chunk| chunk.parse(text, notation, file))
    })
}

/// Reads successive versions of a game, parsing again only the chunks that changed.
#[derive(Debug, Default)]
pub struct Reader {
    /// Chunks of the last version by their text, each with the offset at which it was parsed.
    known: FxHashMap<Box<str>, (usize, Parsed)>,
    notation: Notation,
}

impl Reader {
    /// Gives what [`parse`] gives.
    pub fn parse(&mut self, text: &str) -> Parsed {
        parse_with(text, FileId::GAME, |chunks, notation| {
            if std::mem::replace(&mut self.notation, notation) != notation {
                self.known.clear();
            }
            let parts = map(text, chunks, |chunk| {
                match self.known.get(&text[chunk.range.clone()]).filter(|_| chunk.is_sound()) {
                    Some((start, part)) => {
                        part.clone().shifted(chunk.range.start as i32 - *start as i32)
                    }
                    None => chunk.parse(text, notation, FileId::GAME),
                }
            });
            let mut old = std::mem::take(&mut self.known);
            for (chunk, part) in chunks.iter().zip(&parts).filter(|(chunk, _)| chunk.is_sound()) {
                let own = &text[chunk.range.clone()];
                let fresh = || (own.into(), (chunk.range.start, part.clone()));
                self.known.extend([old.remove_entry(own).unwrap_or_else(fresh)]);
            }
            parts
        })
    }
}

fn parse_with(
    text: &str,
    file: FileId,
    parse_chunks: impl FnOnce(&[Chunk], Notation) -> Vec<Parsed>,
) -> Parsed {
    let notation = notation(text);
    match foreign::recognise(text, file) {
        Some(error) => Parsed { notation, diagnostics: vec![error], ..Parsed::default() },
        None => assemble(text, notation, file, parse_chunks),
    }
}

fn assemble(
    text: &str,
    notation: Notation,
    file: FileId,
    parse_chunks: impl FnOnce(&[Chunk], Notation) -> Vec<Parsed>,
) -> Parsed {
    if notation == Notation::Infix
        && let Some(error) = infix::other_language(text, file)
    {
        return Parsed { notation, diagnostics: vec![error], ..Parsed::default() };
    }
    let Scan { statements, diagnostics, comments } = Scan::of(text, notation, file);
    let rules = Vec::with_capacity(statements.len());
    let mut parsed = Parsed { notation, rules, comments, diagnostics };
    for part in parse_chunks(&chunks(text, &statements), notation) {
        parsed.append(part);
    }
    parsed.comments.sort();
    parsed.diagnostics.sort_by_key(|diagnostic| diagnostic.span);
    parsed
}

fn map(
    text: &str,
    chunks: &[Chunk],
    parse: impl Fn(&Chunk) -> Parsed + Send + Sync,
) -> Vec<Parsed> {
    if text.len() < PARALLEL_BYTES {
        chunks.iter().map(parse).collect()
    } else {
        chunks.par_iter().map(parse).collect()
    }
}

/// Sound statements with the comments around them, or exactly one damaged statement.
struct Chunk<'a> {
    range: Range<usize>,
    statements: &'a [Statement],
}

/// Chunks that cover the text.
fn chunks<'a>(text: &str, statements: &'a [Statement]) -> Vec<Chunk<'a>> {
    let mut chunks = Vec::new();
    let (mut start, mut first) = (0, 0);
    for (index, Statement { range, damage }) in statements.iter().enumerate() {
        if damage.is_some() {
            chunks.push(Chunk { range: start..range.start, statements: &statements[first..index] });
            (start, first) = (range.start, index);
        }
        if damage.is_some()
            || range.end - start > MAX_CHUNK_BYTES
            || FxBuildHasher.hash_one(&text[range.clone()]).is_multiple_of(CHUNK_STATEMENTS)
        {
            chunks.push(Chunk { range: start..range.end, statements: &statements[first..=index] });
            (start, first) = (range.end, index + 1);
        }
    }
    chunks.push(Chunk { range: start..text.len(), statements: &statements[first..] });
    chunks
}

impl Chunk<'_> {
    fn is_sound(&self) -> bool {
        self.statements.first().is_none_or(|statement| statement.damage.is_none())
    }

    fn parse(&self, text: &str, notation: Notation, file: FileId) -> Parsed {
        let own = match self.statements {
            [damaged] if !self.is_sound() => damaged.repaired(text),
            _ => text[self.range.clone()].into(),
        };
        let tree = parse_tree(&own, notation);
        let is_one_statement = matches!(self.statements, [only] if only.range == self.range);
        if tree.root_node().has_error() && !is_one_statement && !self.statements.is_empty() {
            return self.parse_apart(text, notation, file);
        }
        let mut lowering = Lowering::new(&own, file, self.range.clone());
        match notation {
            Notation::Prefix => prefix::lower(&tree, &mut lowering),
            Notation::Infix => infix::lower(&tree, &mut lowering),
        }
        let mut parsed = lowering.parsed;
        let is_mended = matches!(self.statements, [only] if only.has_only_surplus())
            && matches!(&parsed.rules[..], [rule] if looks_whole(rule));
        if !self.is_sound() && !is_mended {
            parsed.diagnostics.clear();
            let mut rules = std::mem::take(&mut parsed.rules).into_iter();
            parsed.rules.extend(rules.next().map(|mut rule| {
                rule.body
                    .extend(rules.flat_map(|rule| std::iter::once(rule.head).chain(rule.body)));
                Rule { span: lowering.place, broken: true, ..rule }
            }));
        }
        parsed
    }

    /// Parses each statement alone, so that recovery from an error cannot run into the next.
    fn parse_apart(&self, text: &str, notation: Notation, file: FileId) -> Parsed {
        let mut parsed = Parsed::default();
        let mut add = |range: Range<usize>, statements| {
            parsed.append(Chunk { range, statements }.parse(text, notation, file));
        };
        let mut start = self.range.start;
        for statement in self.statements {
            add(start..statement.range.start, &[]);
            add(statement.range.clone(), std::slice::from_ref(statement));
            start = statement.range.end;
        }
        add(start..self.range.end, &[]);
        parsed
    }
}

/// Whether a rule that had a `)` too many shows no sign of having lost a `(` instead. If so it is
/// checked like any other, and hides nothing.
fn looks_whole(rule: &Rule) -> bool {
    let is_bare = |part: &Expr| part.args.is_empty() && !part.parenthesised;
    let is_sound = |formula: &Expr| {
        !formula.is_variable
            && (Keyword::of(formula.name).is_none() || formula.keyword().is_some())
            && !formula.terms_and_operands().1.windows(2).any(|pair| pair.iter().all(is_bare))
    };
    !rule.broken
        && is_sound(&rule.head)
        && rule.subformulas().all(|part| is_sound(part.expr))
        && !rule.body.windows(2).any(|pair| pair.iter().all(is_bare))
}

impl Parsed {
    fn append(&mut self, later: Parsed) {
        self.rules.extend(later.rules);
        self.comments.extend(later.comments);
        self.diagnostics.extend(later.diagnostics);
    }

    /// The same with every place moved by `distance` bytes; none moves to before the start.
    pub(super) fn shifted(mut self, distance: i32) -> Parsed {
        fn shift_expr(expr: &mut Expr, shift: &impl Fn(&mut Span)) {
            shift(&mut expr.span);
            shift(&mut expr.name_span);
            expr.args.iter_mut().for_each(|arg| shift_expr(arg, shift));
        }
        let shift = |span: &mut Span| {
            span.start = span.start.saturating_add_signed(distance);
            span.end = span.end.saturating_add_signed(distance);
        };
        for rule in &mut self.rules {
            shift(&mut rule.span);
            shift_expr(&mut rule.head, &shift);
            rule.body.iter_mut().for_each(|literal| shift_expr(literal, &shift));
        }
        self.comments.iter_mut().for_each(shift);
        for diagnostic in &mut self.diagnostics {
            shift(&mut diagnostic.span);
            let edits = diagnostic.fix.iter_mut().flat_map(|fix| &mut fix.edits);
            diagnostic.related.iter_mut().chain(edits).for_each(|(span, _)| shift(span));
        }
        self
    }
}
