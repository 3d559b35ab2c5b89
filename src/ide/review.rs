//! The problems of a snapshot. Each carries its quick fix, if it has one.

use std::sync::Arc;

use super::completion::{self, Lexicon};
use super::{Candidate, Excerpt, FileKind, FileOffset};
use crate::check::Analysis;
use crate::strategy;
use crate::syntax::{Diagnostic, Fix, Span};
use crate::tables::RowPattern;

/// An analysis with all that an author wants of it, which takes longer than the game needs to wait.
#[derive(Debug)]
pub struct Review {
    analysis: Arc<Analysis>,
    problems: Vec<Diagnostic>,
    vocabulary: Lexicon,
    /// A `for` for each typed table that could have one.
    offers: Vec<Fix>,
}

impl Review {
    pub fn of(analysis: Arc<Analysis>) -> Review {
        let mut problems = strategy::review(&analysis);
        problems.sort_by_key(|problem| problem.severity);
        let whole = analysis.patterns().filter(|pattern| pattern.missing.is_empty());
        let text = |it: &RowPattern| analysis.sources[usize::from(it.rows[0].span.file.0)].text();
        let offers = whole.filter_map(|pattern| pattern.as_for(text(&pattern))).collect();
        Review { vocabulary: Lexicon::of(&analysis.rules), analysis, problems, offers }
    }

    /// Adds those of a file that is no part of the rules.
    pub fn with_problems(mut self, more: Vec<Diagnostic>) -> Review {
        self.problems.extend(more);
        self.problems.sort_by_key(|problem| problem.severity);
        self
    }

    /// Errors first, since they keep the game from running; then by place.
    pub fn problems(&self) -> &[Diagnostic] {
        &self.problems
    }

    pub fn problems_touching(&self, span: Span) -> impl Iterator<Item = &Diagnostic> {
        self.problems.iter().filter(move |problem| problem.span.touches(span))
    }

    /// The change that makes a `for` of a typed table with rows in these lines.
    pub fn offer(&self, lines: Span) -> Option<&Fix> {
        let overlaps = |span: Span| span.touches(lines) && lines.start < span.end;
        self.offers.iter().find(|fix| fix.edits.iter().any(|edit| overlaps(edit.0)))
    }

    /// Of the problems in a line, the innermost at the cursor, or else the gravest.
    pub fn problem_at(&self, line: Span, cursor: FileOffset) -> Option<&Diagnostic> {
        self.problems_touching(line).min_by_key(|problem| {
            (!cursor.touches(problem.span), problem.severity, problem.span.range().len())
        })
    }

    /// The index of the problem after the cursor or before it, wrapping around. While there are
    /// errors, it passes over warnings.
    pub fn next_problem(&self, cursor: FileOffset, forward: bool) -> Option<usize> {
        let gravest = self.problems.first()?.severity;
        let count = self.problems.partition_point(|problem| problem.severity == gravest);
        let mut starts = self.problems[..count].iter().map(|it| FileOffset::start_of(it.span));
        Some(match forward {
            true => starts.position(|start| start > cursor).unwrap_or(0),
            false => starts.rposition(|start| start < cursor).unwrap_or(count - 1),
        })
    }

    /// What could stand for the word before the cursor, best first. The excerpt may be newer than
    /// the review.
    pub fn completions(&self, kind: FileKind, excerpt: &Excerpt) -> Vec<Candidate> {
        let values = |(name, arity), argument| self.analysis.values_at(name, arity, argument);
        completion::candidates(kind, excerpt, &self.vocabulary, &values)
    }
}
