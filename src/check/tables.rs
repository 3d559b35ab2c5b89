//! What is wrong with the tables, and how to speak of a generated row: by the `for` that wrote it.

use rustc_hash::FxHashSet;

use super::Analysis;
use super::counters::{Update, numbered, renumbered};
use crate::syntax::{self, Diagnostic, Expr, FileId, Fix, Rule, Span};
use crate::tables::{Redirected, RowPattern, Tables};
use crate::wording::short_list;

/// Each fix in a table has all rows written afresh, so only so many are kept.
const MOST_FIXES: usize = 20;
/// By how many rows a fix makes the table of a counter longer.
const MOST_ADDED: i64 = 4096;

impl Analysis {
    /// By [`FileId`].
    pub fn tables(&self) -> &[Tables] {
        let read =
            |(file, source): (u8, &syntax::Source)| Tables::read(source.text(), FileId(file));
        self.tables.get_or_init(|| (0..).zip(&self.sources).map(read).collect())
    }

    /// The place that the author would edit: for one in a generated row, that in its `for`.
    pub fn authored(&self, span: Span) -> Span {
        self.tables().iter().find_map(|tables| tables.origin(span)).unwrap_or(span)
    }

    /// The ways to make these edits so that no refresh undoes them, the best first.
    pub fn lasting(&self, edits: &[(Span, String)]) -> Vec<Redirected> {
        let mut ways = vec![Redirected { edits: edits.to_vec(), means: String::new() }];
        for tables in self.tables() {
            let further = |way: Redirected| {
                let joined =
                    move |it: Redirected| Redirected { means: way.means.clone() + &it.means, ..it };
                tables.redirect(&way.edits).into_iter().map(joined)
            };
            ways = ways.into_iter().flat_map(further).collect();
        }
        ways
    }

    /// The typed tables that a `for` could write.
    pub fn patterns(&self) -> impl Iterator<Item = RowPattern<'_>> {
        self.tables().iter().flat_map(|tables| RowPattern::all(&self.rules, tables))
    }

    /// Moves findings about rows, and their fixes, to the `for` lines. Many rows then give one.
    pub(super) fn blame_comments(&self, found: &mut Vec<Diagnostic>) {
        let is_in_table = |span: Span| self.tables().iter().any(|tables| tables.holds(span));
        let (mut seen, mut fixes) = (FxHashSet::default(), 0);
        found.retain_mut(|found| {
            if found.code == "never-true" && fixes < MOST_FIXES {
                found.fix = self.longer_table(found.span).or(found.fix.take());
            }
            if let Some(first) = self.tables().iter().find_map(|it| it.first_row(found.span)) {
                let is_allowed =
                    [found.span, first].iter().any(|&it| self.silences_at(found.code, it));
                found.span = self.authored(found.span);
                if (is_allowed && !found.is_error()) || !seen.insert((found.span, found.code)) {
                    return false;
                }
            }
            found.related.iter_mut().for_each(|(span, _)| *span = self.authored(*span));
            found.related.dedup_by_key(|related| related.0);
            if let Some(fix) = found.fix.take_if(|it| it.edits.iter().any(|it| is_in_table(it.0))) {
                fixes += 1;
                let is_generated = |edit: &(Span, String)| self.authored(edit.0) != edit.0;
                let way =
                    (fixes <= MOST_FIXES).then(|| self.lasting(&fix.edits).into_iter().next());
                found.fix = match way.flatten() {
                    Some(way) => Some(Fix { title: fix.title + &way.means, edits: way.edits }),
                    // What was typed among the rows may be mended where it stands.
                    None => (!fix.edits.iter().any(is_generated)).then_some(fix),
                };
            }
            true
        });
    }

    /// The rows that take a counter to the value at `wanted`, if a `for` writes its table.
    fn longer_table(&self, wanted: Span) -> Option<Fix> {
        self.tables().iter().flat_map(Tables::folds).next()?;
        let rule = self.rules.iter().find(|rule| rule.span.contains(wanted))?;
        let mut read = rule.literals().filter_map(|it| it.expr.fluent());
        let fluent = read.find(|it| it.args.last().is_some_and(|value| value.span == wanted))?;
        let mut updates = self.rules.iter().filter_map(Update::of);
        let update = updates.find(|it| it.new.signature() == fluent.signature())?;
        let row = self.rules.iter().rfind(|it| it.head.signature() == update.link.signature())?;
        let [.., before, last] = update.values(&self.rules)?[..] else { return None };
        let (goal, end) = (fluent.args.last()?.name, numbered(last)?.1);
        let step = end - numbered(before)?.1;
        let count = (numbered(goal)?.1 - end).checked_div(step)?;
        let is_ahead = (1..=MOST_ADDED).contains(&count) && renumbered(last, count * step)? == goal;
        let added = |at: i64| {
            let value = |at| Some(Expr { name: renumbered(last, at * step)?, ..Expr::default() });
            let mut args = vec![value(at)?, value(at + 1)?];
            if update.link.args.first() != update.old.args.last() {
                args.reverse();
            }
            let fact = Rule::generated(Expr { args, ..row.head.without_spans() }, Vec::new());
            Some(format!(" {}", syntax::show_rule(&fact, self.notation)))
        };
        let is_generated = self.authored(row.span) != row.span;
        let rows =
            (is_ahead && is_generated).then(|| (0..count).map(added).collect::<Option<_>>())??;
        let title = format!("Extend `{}` to {goal}", row.head.name);
        Some(Fix { title, edits: vec![(row.span.after(), rows)] })
    }

    pub(super) fn stale_tables(&self) -> impl Iterator<Item = Diagnostic> {
        self.tables().iter().flat_map(Tables::warnings)
    }

    /// A game is played as it is written, so a faulty comment does not keep it from running.
    pub(super) fn table_faults(&self) -> Vec<Diagnostic> {
        if self.rules.iter().any(|rule| rule.broken) {
            return Vec::new();
        }
        let gaps = self.patterns().filter_map(|pattern| self.missing_row(&pattern));
        self.tables().iter().flat_map(Tables::errors).chain(gaps).collect()
    }

    fn missing_row(&self, pattern: &RowPattern) -> Option<Diagnostic> {
        let (first, before): &(Expr, &Rule) = pattern.missing.first()?;
        let text = self.sources[usize::from(before.span.file.0)].text();
        let show =
            |(row, _): &(Expr, _)| format!("`{}`", syntax::show(row, syntax::notation(text)));
        let lacking = short_list(pattern.missing.iter().map(show));
        let message = format!("the rows of `{}` follow a pattern, but lack {lacking}", first.name);
        let warning = Diagnostic::warning("missing-row", before.span, message);
        Some(Diagnostic { fix: pattern.as_for(text), ..warning })
    }
}
