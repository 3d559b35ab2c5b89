//! Turns edits of generated rows, which the next refresh would undo, into edits of their comments.
//!
//! A token without a hole is changed in the template, and a hole's value in its list or `let`. New
//! rows are had by moving a bound, if that gives them, and are otherwise put below the `end`.

use std::ops::Range;

use super::arithmetic::{Arithmetic, ArithmeticForm, InfixSign, Scalar};
use super::directive::LoopDomain;
use super::origin::RowSource;
use super::template::TokenPiece;
use super::{Replacements, Tables, replaced, rows};
use crate::syntax::Span;

/// How far a bound is moved at most.
const FARTHEST: i64 = 1 << 12;

pub struct Redirected {
    /// With the fresh rows.
    pub edits: Replacements,
    /// Such as ", by raising N from 4 to 6", to follow what the edits were said to do.
    pub means: String,
}

/// An expression that can be moved by a number: its `stem`, which may be empty, plus `offset`.
struct Dial<'a> {
    /// What to call it.
    name: String,
    range: Range<usize>,
    stem: &'a str,
    offset: i64,
    /// 1 for an upper bound, and -1 for a lower one.
    direction: i64,
}

impl Dial<'_> {
    fn moved(&self, by: i64) -> String {
        match (self.stem, self.offset.saturating_add(by * self.direction)) {
            ("", number) => number.to_string(),
            (stem, 0) => stem.to_owned(),
            (stem, offset) => format!("{stem}{offset:+}"),
        }
    }
}

impl Tables {
    /// The ways to make these edits so that they last, the best first. There may be none.
    pub fn redirect(&self, edits: &[(Span, String)]) -> Vec<Redirected> {
        let (inside, mut lasting): (Vec<_>, Vec<_>) =
            edits.iter().cloned().partition(|(span, _)| self.holds(*span));
        if inside.is_empty() {
            return vec![Redirected { edits: lasting, means: String::new() }];
        }
        let (mut changes, mut additions) = (Vec::new(), Vec::new());
        for (span, new) in inside {
            let at = span.start as usize;
            let is_in_row = self.row_at(at).is_some_and(|row| row.range.start < at);
            if span.range().is_empty() && !is_in_row && !new.starts_with([',', '&']) {
                additions.extend(self.group_at(at).map(|group| (group, new)));
            } else if let Some(change) = self.in_comment(span.range(), &new) {
                changes.push(change);
            } else {
                return Vec::new();
            }
        }
        changes.sort();
        changes.dedup();
        if !changes.is_sorted_by(|one, next| one.0.end <= next.0.start) {
            return Vec::new();
        }
        let place =
            |it: &(Span, String)| format!(", in line {}", self.line_number(it.0.range().start));
        let means = changes.first().map(place).unwrap_or_default();
        let changed = self.with(&changes);
        additions.retain(|(group, new)| !changed.gives(*group, new));
        let mut ways = match &additions[..] {
            [(group, new)] if self.has_shape(*group, new) => self.widenings(&changes, *group, new),
            _ => Vec::new(),
        };
        if ways.is_empty() {
            ways.push((changes, means));
            lasting.extend(additions.iter().filter_map(|(group, new)| {
                let end = self.groups[*group].end.as_ref()?.end;
                Some((self.span(end..end), format!("\n{}", new.trim())))
            }));
        }
        let complete = |(changes, means): (Replacements, String)| {
            let mut edits = [&lasting[..], &self.rows_after(&changes)?, &changes].concat();
            edits.sort_by_key(|edit| edit.0);
            Some(Redirected { edits, means })
        };
        ways.into_iter().filter_map(complete).collect()
    }

    fn with(&self, changes: &[(Span, String)]) -> Tables {
        Tables::read(&replaced(&self.text, changes), self.file)
    }

    /// The rows that changes to the comments bring. `None` if they would replace something typed.
    fn rows_after(&self, changes: &[(Span, String)]) -> Option<Replacements> {
        let changed = self.with(changes);
        let (old, new) = (self.expansions().ok()?, changed.expansions().ok()?);
        let all = (old.len() == new.len()).then(|| self.groups.iter().zip(old).zip(new))?;
        let edits =
            all.filter(|((_, old), new)| old.text != new.text).map(|((group, old), new)| {
                let is_safe = old.is_fresh || self.typed(group, old).is_empty();
                (is_safe && group.end.is_some())
                    .then(|| (self.span(group.body.clone()), new.text.clone()))
            });
        edits.collect()
    }

    fn in_comment(&self, range: Range<usize>, new: &str) -> Option<(Span, String)> {
        let source = self.source_of(range.start - usize::from(range.is_empty()))?;
        let (written, tokens) = (&source.row.tokens, &source.template.tokens);
        // An edit may start or end in the blanks beside a token.
        let placed = |offset: usize| {
            let ending = written.iter().position(|it| it.end == offset);
            let starting = || written.iter().position(|it| it.start == offset);
            ending.map(|at| tokens[at].range.end).or_else(|| Some(tokens[starting()?].range.start))
        };
        let touched = source.tokens_in(&range);
        if tokens.get(touched.clone())?.iter().any(|token| token.holes().next().is_some()) {
            let is_one_token = touched.len() == 1 && written[touched.start] == range;
            let value = self.value_of(&source, touched.start).filter(|_| is_one_token)?;
            return Some((self.span(value), new.trim_matches('\'').to_owned()));
        }
        let place = placed(range.start)?..placed(range.end)?;
        // A sentence of a `for` has one line.
        let mut lines = new.split('\n');
        let first = lines.next().unwrap_or_default().to_owned();
        let line = lines.fold(first, |all, line| format!("{all} {}", line.trim_start()));
        (!line.contains('{')).then(|| (self.span(place), line))
    }

    /// Where the value is written that makes up a whole token of a row.
    fn value_of(&self, source: &RowSource, at: usize) -> Option<Range<usize>> {
        let token = &source.template.tokens[at];
        let [TokenPiece::Hole(Arithmetic { form: ArithmeticForm::Slot(slot), .. })] =
            token.pieces[..]
        else {
            return None;
        };
        let members = match slot.checked_sub(source.line.first_slot) {
            Some(variable) => source.line.variables[variable].domain.members(&self.parameters),
            None => &self.parameters[slot].members,
        };
        let value = Scalar::of(token.unquoted(&self.text[source.row.tokens[at].clone()]));
        members.iter().find(|member| member.0 == value).map(|member| member.1.clone())
    }

    /// Whether a table has all these sentences.
    fn gives(&self, group: usize, sentences: &str) -> bool {
        let Some(group) = self.groups.get(group) else { return false };
        let mut solvers = self.solvers(group, false);
        rows::split(sentences, 0..sentences.len(), self.notation)
            .all(|row| solvers.iter_mut().any(|solver| solver.gives(sentences, &row)))
    }

    /// Whether the first of these sentences is as long as some row of a table.
    fn has_shape(&self, group: usize, sentences: &str) -> bool {
        let mut templates = self.groups[group].lines.iter().flat_map(|line| &line.templates);
        let first = rows::split(sentences, 0..sentences.len(), self.notation).next();
        first.is_some_and(|row| templates.any(|it| it.tokens.len() == row.tokens.len()))
    }

    /// For each bound that can be moved so that a table has these rows, the least such move.
    fn widenings(
        &self,
        changes: &Replacements,
        group: usize,
        wanted: &str,
    ) -> Vec<(Replacements, String)> {
        let widen = |dial: Dial| {
            let span = self.span(dial.range.clone());
            if changes.iter().any(|change| change.0.touches(span)) {
                return None;
            }
            let moved = |by| {
                let mut all = [&changes[..], &[(span, dial.moved(by))]].concat();
                all.sort();
                all
            };
            let suffices = |by: i64| self.with(&moved(by)).gives(group, wanted);
            let mut enough = (0..=FARTHEST.ilog2()).map(|it| 1 << it).find(|&by| suffices(by))?;
            let mut short = enough / 2;
            while short + 1 < enough {
                let middle = (short + enough) / 2;
                *(if suffices(middle) { &mut enough } else { &mut short }) = middle;
            }
            let verb = if dial.direction > 0 { "raising" } else { "lowering" };
            let (name, old, new) = (&dial.name, &self.text[span.range()], dial.moved(enough));
            Some((moved(enough), format!(", by {verb} {name} from {old} to {new}")))
        };
        self.dials(group).into_iter().filter_map(widen).collect()
    }

    /// The parameters that the bounds of a table rest on, and then those bounds.
    fn dials(&self, group: usize) -> Vec<Dial<'_>> {
        let (mut parameters, mut bounds) = (Vec::new(), Vec::new());
        for line in &self.groups[group].lines {
            for variable in &line.variables {
                let LoopDomain::Between(first, last) = &variable.domain else { continue };
                for (bound, direction) in [(last, 1), (first, -1)] {
                    let mut read = bound.slots();
                    read.retain(|&slot| slot < line.first_slot);
                    while let Some(slot) = read.pop() {
                        if !parameters.contains(&(slot, direction)) {
                            parameters.push((slot, direction));
                            let expression = &self.parameters[slot].expression;
                            read.extend(expression.iter().flat_map(Arithmetic::slots));
                        }
                    }
                    let name = format!("the bound of {}", variable.name);
                    bounds.push(self.dial(name, bound, direction));
                }
            }
        }
        parameters.sort_unstable();
        let of_parameter = |(slot, direction): (usize, i64)| {
            let parameter = &self.parameters[slot];
            Some(self.dial(parameter.name.clone(), parameter.expression.as_ref()?, direction))
        };
        parameters.into_iter().filter_map(of_parameter).chain(bounds).collect()
    }

    fn dial(&self, name: String, expression: &Arithmetic, direction: i64) -> Dial<'_> {
        let written = |part: &Arithmetic| &self.text[part.range.clone()];
        let constant =
            |part: &Arithmetic| part.slots().is_empty().then(|| part.number(&[]).ok())?;
        let (stem, offset) = match (&expression.form, constant(expression)) {
            (_, Some(number)) => ("", number),
            (ArithmeticForm::Binary(sign, operands), _) => match (sign, constant(&operands[1])) {
                (InfixSign::Plus, Some(offset)) => (written(&operands[0]), offset),
                (InfixSign::Minus, Some(offset)) => {
                    (written(&operands[0]), offset.saturating_neg())
                }
                _ => (written(expression), 0),
            },
            _ => (written(expression), 0),
        };
        Dial { name, range: expression.range.clone(), stem, offset, direction }
    }
}
