//! Tables: rows that `gdlide: let` and `gdlide: for` comments describe, and that stand in the file
//! up to `gdlide: end`. Everything here turns a text into edits of it, and knows no game.
//!
//! [`scan`] finds the comments, [`directive`] reads them, and [`expand`] writes the rows. The file
//! does not record the values that its rows were written with, so [`origin`] works backwards from a
//! row to values that would give it. A row that has none was typed by hand, and [`refresh`] never
//! drops it unasked. [`redirect`] turns an edit of a row into one of the comment behind it, and
//! [`pattern`] finds the comment for a table that was typed.

mod arithmetic;
mod directive;
mod expand;
mod origin;
mod pattern;
mod redirect;
mod refresh;
mod rows;
mod scan;
mod template;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::OnceLock;

use crate::syntax::{Diagnostic, FileId, Notation, Span};
use directive::{ForLine, Parameter};
use expand::Expansion;
pub use pattern::{RowLaw, RowPattern, numbered};
pub use redirect::Redirected;
pub use refresh::{Formatted, ParameterValue, TypedRows, format};

/// Replacements in order of place, which do not overlap.
pub type Replacements = Vec<(Span, String)>;

/// The `let` and `for` comments of one text.
#[derive(Debug, Default)]
pub struct Tables {
    /// Empty if it has no such comments.
    text: String,
    file: FileId,
    notation: Notation,
    parameters: Vec<Parameter>,
    groups: Vec<ForGroup>,
    /// The comments that could not be read.
    flaws: Vec<TableFlaw>,
    expansions: OnceLock<Result<Vec<Expansion>, TableFlaw>>,
}

/// `for` lines that follow each other, and so share an `end`.
#[derive(Debug)]
struct ForGroup {
    lines: Vec<ForLine>,
    /// The whole lines between the last `for` and the `end`. Without an `end` it is empty.
    body: Range<usize>,
    /// The line of the `end`, without its line break.
    end: Option<Range<usize>>,
}

/// Why the rows cannot be written.
#[derive(Debug, Clone)]
struct TableFlaw {
    range: Range<usize>,
    message: String,
    is_limit: bool,
}

impl TableFlaw {
    fn new(range: Range<usize>, message: impl Into<String>) -> TableFlaw {
        TableFlaw { range, message: message.into(), is_limit: false }
    }

    fn limit(range: Range<usize>, message: String) -> TableFlaw {
        TableFlaw { range, message, is_limit: true }
    }
}

/// The rows of one table, for an editor to dim and fold.
#[derive(Debug, Clone, Copy)]
pub struct Fold {
    /// Whole lines, without the last line break.
    pub span: Span,
    pub rows: usize,
}

impl Tables {
    /// The name and the value, as it is written, of each `let`.
    pub fn parameters(&self) -> impl Iterator<Item = (&str, &str)> {
        self.parameters.iter().map(|it| (&*it.name, &self.text[it.value.clone()]))
    }

    /// The tables that have rows and are up to date, so that folding hides nothing that was typed.
    pub fn folds(&self) -> impl Iterator<Item = Fold> {
        let fresh = self.expanded().filter(|(_, rows)| rows.is_fresh && !rows.text.is_empty());
        fresh.map(|(group, rows)| Fold {
            span: self.span(group.body.start..group.body.end - 1),
            rows: rows.counts.iter().sum(),
        })
    }

    /// What the `let`, the `for` or the row at an offset comes to.
    pub fn hover(&self, offset: usize) -> Option<String> {
        let is_at = |range: &Range<usize>| (range.start..=range.end).contains(&offset);
        if let Some(parameter) = self.parameters.iter().find(|it| is_at(&it.range)) {
            return Some(parameter.to_string());
        }
        let word = self.text.get(..offset)?.trim_end_matches(arithmetic::is_in_name).len();
        let word = self.text[word..].split(|c| !arithmetic::is_in_name(c)).next()?;
        for (group, rows) in self.expanded() {
            let mut lines = group.lines.iter().zip(&rows.counts);
            if let Some((line, count)) = lines.find(|(line, _)| is_at(&line.range)) {
                let named = self.parameters[..line.first_slot].iter().find(|it| it.name == word);
                let writes = || format!("writes {}", crate::wording::counted(count, "row"));
                return Some(named.map_or_else(writes, Parameter::to_string));
            }
        }
        let line = self.source_of(offset)?.line;
        let written = &self.text[line.range.clone()];
        Some(format!("written by line {}: {written}", self.line_number(line.range.start)))
    }

    /// Whether a place starts between a `for` and its `end`.
    pub fn holds(&self, span: Span) -> bool {
        span.file == self.file && self.group_at(span.start as usize).is_some()
    }

    /// The start of the first row of the table that holds a place.
    pub fn first_row(&self, span: Span) -> Option<Span> {
        let start = self.groups[self.group_at(span.start as usize)?].body.start;
        Some(self.span(start..start))
    }

    fn group_at(&self, offset: usize) -> Option<usize> {
        let at = self.groups.partition_point(|group| group.body.end <= offset);
        self.groups.get(at).filter(|group| group.body.contains(&offset)).map(|_| at)
    }

    /// Each table with the rows that it should have; none if some cannot be written.
    fn expanded(&self) -> impl Iterator<Item = (&ForGroup, &Expansion)> {
        self.groups.iter().zip(self.expansions().unwrap_or_default())
    }

    fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.file, range)
    }

    fn line_number(&self, offset: usize) -> usize {
        self.text[..offset].matches('\n').count() + 1
    }

    fn error(&self, flaw: &TableFlaw) -> Diagnostic {
        let code = if flaw.is_limit { "too-large" } else { "bad-table" };
        Diagnostic::error(code, self.span(flaw.range.clone()), &flaw.message)
    }
}

/// A text with replacements made in it.
pub fn replaced(text: &str, edits: &[(Span, String)]) -> String {
    let (mut result, mut done) = (String::with_capacity(text.len()), 0);
    for (span, new) in edits {
        result.extend([&text[done..span.range().start], new]);
        done = span.range().end;
    }
    result + &text[done..]
}

/// A comment of gdlide's, without a line break.
fn comment(notation: Notation, words: &str) -> String {
    let sign = if notation == Notation::Prefix { ';' } else { '%' };
    format!("{sign} {} {words}", scan::MARK)
}
