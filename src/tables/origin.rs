//! Works backwards from a row to values for which a `for` would write it.
//!
//! The row's tokens are laid over those of a template, which gives an equation for each hole. With
//! the ranges and conditions, these are solved by backtracking. A linear equation with one unknown is
//! solved outright. Otherwise likely values are tried, first a few and then more, led by those of
//! the row before.
//! Every solution is checked in full, but the search is bounded, so it errs only by taking a
//! generated row for a typed one, which loses nothing.

use std::cell::LazyCell;
use std::ops::Range;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::arithmetic::{Arithmetic, ArithmeticForm, Scalar};
use super::directive::{ForLine, ListMember, LoopDomain, Parameter, slots_of};
use super::expand::Expansion;
use super::rows::{self, WrittenRow};
use super::template::{RowTemplate, TokenPiece};
use super::{ForGroup, Tables};
use crate::syntax::Span;

/// How many values are tried for one row. They come from a stock, to which each row adds a few.
const TRIES_PER_ROW: usize = 50_000;
const STOCK: usize = 2_000_000;
const REFILL: usize = 100;
/// How many values of a range, and how many small ones for a parameter, each round tries blindly.
const BREADTHS: [i64; 2] = [8, 128];
/// A parameter this large puts most rows within their ranges.
const LARGE: i64 = 1 << 24;

/// The `for` and the sentence in it that a row comes from.
pub struct RowSource<'a> {
    pub line: &'a ForLine,
    pub template: &'a RowTemplate,
    pub row: WrittenRow,
}

impl RowSource<'_> {
    /// The tokens that a range of the row touches.
    pub fn tokens_in(&self, range: &Range<usize>) -> Range<usize> {
        let tokens = &self.row.tokens;
        tokens.partition_point(|it| it.end <= range.start)
            ..tokens.partition_point(|it| it.start < range.end)
    }
}

impl Tables {
    /// For a place in a generated row, the same place in its `for`.
    pub fn origin(&self, span: Span) -> Option<Span> {
        let source = self.source_of(span.start as usize).filter(|_| span.file == self.file)?;
        Some(self.span(match source.template.tokens.get(source.tokens_in(&span.range())) {
            Some([first, .., last]) => first.range.start..last.range.end,
            Some([only]) => only.range.clone(),
            _ => source.template.range.clone(),
        }))
    }

    /// The row that starts at an offset, or goes on there.
    pub(super) fn row_at(&self, offset: usize) -> Option<WrittenRow> {
        let body = &self.groups[self.group_at(offset)?].body;
        let line = self.text.get(..offset)?.rfind('\n').map_or(0, |at| at + 1);
        let mut rows = rows::split(&self.text, line..body.end, self.notation);
        rows.find(|row| offset < row.range.end).filter(|row| row.range.start <= offset)
    }

    pub(super) fn source_of(&self, offset: usize) -> Option<RowSource<'_>> {
        let (group, row) = (&self.groups[self.group_at(offset)?], self.row_at(offset)?);
        let find = |is_free| {
            let mut solvers = self.solvers(group, is_free).into_iter();
            solvers.find_map(|mut it| it.gives(&self.text, &row).then_some((it.line, it.template)))
        };
        let (line, template) = find(false).or_else(|| find(true))?;
        Some(RowSource { line, template, row })
    }

    /// One for each sentence of a table. With `is_free`, the parameters may have other values.
    pub(super) fn solvers<'a>(&'a self, group: &'a ForGroup, is_free: bool) -> Vec<RowSolver<'a>> {
        let of_line = |line: &'a ForLine| {
            line.templates.iter().map(move |it| RowSolver::new(line, it, &self.parameters, is_free))
        };
        group.lines.iter().flat_map(of_line).collect()
    }

    /// The stretches between a `for` and its `end` that no values of the parameters would give.
    pub(super) fn typed(&self, group: &ForGroup, expected: &Expansion) -> Vec<Range<usize>> {
        let (text, new) = (&*self.text, &*expected.text);
        let same = text[group.body.clone()].bytes().zip(new.bytes()).take_while(|it| it.0 == it.1);
        let same = new.as_bytes()[..same.count()].iter().rposition(|&it| it == b'\n');
        let mut done = group.body.start + same.map_or(0, |at| at + 1);
        let keys = LazyCell::new(|| {
            let rows = rows::split(new, 0..new.len(), self.notation);
            rows.map(|row| row.key(new)).collect::<FxHashSet<_>>()
        });
        let (mut solvers, mut between) = (self.solvers(group, true), Vec::new());
        for row in rows::split(text, done..group.body.end, self.notation) {
            let is_generated = !row.has_comment(text)
                && (solvers.iter_mut().any(|solver| solver.gives(text, &row))
                    || keys.contains(&row.key(text)));
            if is_generated {
                between.extend(trimmed(text, done..row.range.start));
                done = row.range.end;
            }
        }
        between.extend(trimmed(text, done..group.body.end));
        between
    }
}

fn trimmed(text: &str, range: Range<usize>) -> Option<Range<usize>> {
    let rest = text[range.clone()].trim_start();
    let start = range.end - rest.len();
    (!rest.is_empty()).then(|| start..start + rest.trim_end().len())
}

enum RowConstraint<'a> {
    /// The hole with this number has the value that the row shows.
    Fills(usize, &'a Arithmetic),
    Within(usize, &'a LoopDomain),
    Holds(&'a Arithmetic),
}

pub struct RowSolver<'a> {
    pub line: &'a ForLine,
    template: &'a RowTemplate,
    parameters: &'a [Parameter],
    is_free: bool,
    /// Each with the slots that it reads.
    constraints: Vec<(RowConstraint<'a>, Vec<usize>)>,
    /// What the row has in each hole.
    shown: Vec<Scalar>,
    slots: Vec<Scalar>,
    is_known: Vec<bool>,
    /// The last solution.
    last: Vec<Scalar>,
    tries_left: usize,
    stock: usize,
    breadth: i64,
}

/// The pieces of a token, and the part of the row that they must give.
type Overlay<'a> = (&'a [TokenPiece], &'a str);

impl<'a> RowSolver<'a> {
    fn new(
        line: &'a ForLine,
        template: &'a RowTemplate,
        parameters: &'a [Parameter],
        is_free: bool,
    ) -> RowSolver<'a> {
        let holes = template.tokens.iter().flat_map(|token| token.holes()).enumerate();
        let mut constraints: Vec<_> =
            holes.map(|(at, hole)| (RowConstraint::Fills(at, hole), hole.slots())).collect();
        for (slot, variable) in (line.first_slot..).zip(&line.variables) {
            let mut read = vec![slot];
            if let LoopDomain::Between(first, last) = &variable.domain {
                read.extend(first.slots().into_iter().chain(last.slots()));
            }
            constraints.push((RowConstraint::Within(slot, &variable.domain), read));
            let condition = variable.condition.iter();
            constraints.extend(condition.map(|it| (RowConstraint::Holds(it), it.slots())));
        }
        let mut slots = slots_of(&parameters[..line.first_slot]);
        let mut is_known = vec![!is_free; slots.len()];
        slots.extend(line.variables.iter().map(|_| Scalar::Number(0)));
        is_known.resize(slots.len(), false);
        RowSolver {
            line,
            template,
            parameters,
            is_free,
            constraints,
            shown: Vec::new(),
            last: slots.clone(),
            slots,
            is_known,
            tries_left: 0,
            stock: STOCK,
            breadth: 0,
        }
    }

    pub fn gives(&mut self, text: &str, row: &WrittenRow) -> bool {
        let (tokens, mut overlays) = (&self.template.tokens, SmallVec::<[Overlay; 8]>::new());
        if tokens.len() != row.tokens.len() {
            return false;
        }
        for (token, range) in tokens.iter().zip(&row.tokens) {
            match (&token.pieces[..], token.unquoted(&text[range.clone()])) {
                ([TokenPiece::Text(fixed)], written) if fixed == written => {}
                ([TokenPiece::Text(_)], _) => return false,
                overlay => overlays.push(overlay),
            }
        }
        let allowed = TRIES_PER_ROW.min(self.stock + REFILL);
        self.tries_left = allowed;
        let is_given = BREADTHS.into_iter().any(|breadth| {
            self.breadth = breadth;
            self.lay_over((&[], ""), &overlays)
        });
        self.stock = self.stock + REFILL + self.tries_left - allowed;
        is_given
    }

    /// Tries each way to share out the letters of the tokens among their holes.
    fn lay_over(&mut self, (pieces, written): Overlay, later: &[Overlay]) -> bool {
        match pieces {
            [] if !written.is_empty() => false,
            [] => match later {
                [next, later @ ..] => self.lay_over(*next, later),
                [] => self.is_consistent(None) && self.solve(),
            },
            [TokenPiece::Text(fixed), rest @ ..] => {
                written.strip_prefix(&**fixed).is_some_and(|it| self.lay_over((rest, it), later))
            }
            [TokenPiece::Hole(_), rest @ ..] => {
                let shortest = if rest.is_empty() { written.len().max(1) } else { 1 };
                (shortest..=written.len()).filter(|&at| written.is_char_boundary(at)).any(|at| {
                    self.shown.push(Scalar::of(&written[..at]));
                    let fits = self.may_try() && self.lay_over((rest, &written[at..]), later);
                    self.shown.pop();
                    fits
                })
            }
        }
    }

    fn may_try(&mut self) -> bool {
        self.tries_left = self.tries_left.saturating_sub(1);
        self.tries_left > 0
    }

    /// Whether the constraints hold that are settled, and that read this slot if one is given.
    fn is_consistent(&self, changed: Option<usize>) -> bool {
        let (slots, mut settled) = (&self.slots, self.constraints.iter());
        settled.all(|(constraint, read)| match *constraint {
            _ if changed.is_some_and(|slot| !read.contains(&slot)) => true,
            _ if read.iter().any(|&slot| !self.is_known[slot]) => true,
            RowConstraint::Fills(at, hole) => hole.value(slots).ok() == Some(self.shown[at]),
            RowConstraint::Holds(condition) => condition.holds(slots).unwrap_or(false),
            RowConstraint::Within(slot, LoopDomain::Between(first, last)) => {
                let range = first.number(slots).ok().zip(last.number(slots).ok());
                range.zip(slots[slot].number()).is_some_and(|((a, b), it)| (a..=b).contains(&it))
            }
            RowConstraint::Within(_, LoopDomain::Parameter(_)) if self.is_free => true,
            RowConstraint::Within(slot, list) => {
                list.members(self.parameters).iter().any(|member| member.0 == slots[slot])
            }
        })
    }

    fn solve(&mut self) -> bool {
        let is_unknown = |slot: &&usize| !self.is_known[**slot];
        let equation = self.constraints.iter().find_map(|(constraint, read)| {
            let RowConstraint::Fills(at, hole) = *constraint else { return None };
            let slot = *read.iter().find(is_unknown)?;
            let is_alone = read.iter().filter(is_unknown).all(|&other| other == slot);
            is_alone.then_some((slot, hole, self.shown[at]))
        });
        let first = || self.constraints.iter().flat_map(|it| &it.1).filter(is_unknown).min();
        let Some(slot) = equation.map(|it| it.0).or_else(|| first().copied()) else {
            self.last.clone_from(&self.slots);
            return true;
        };
        if let Some((_, hole, value)) = equation {
            if matches!(hole.form, ArithmeticForm::Slot(_)) {
                return self.assume(slot, value);
            }
            if let Some(solution) = self.invert(slot, hole, value) {
                return self.assume(slot, solution);
            }
        }
        self.assume(slot, self.last[slot])
            || self.guesses(slot).into_iter().any(|value| self.assume(slot, value))
    }

    fn assume(&mut self, slot: usize, value: Scalar) -> bool {
        (self.slots[slot], self.is_known[slot]) = (value, true);
        let is_solved = self.may_try() && self.is_consistent(Some(slot)) && self.solve();
        self.is_known[slot] = false;
        is_solved
    }

    /// The only possible solution of `hole = value`, if the hole is linear in the slot.
    fn invert(&mut self, slot: usize, hole: &Arithmetic, value: Scalar) -> Option<Scalar> {
        let mut at = |number| {
            self.slots[slot] = Scalar::Number(number);
            hole.number(&self.slots).ok()
        };
        let (offset, next) = (at(0).filter(|_| hole.is_linear_in(slot))?, at(1)?);
        let slope = next.checked_sub(offset)?;
        value.number()?.checked_sub(offset)?.checked_div(slope).map(Scalar::Number)
    }

    fn guesses(&self, slot: usize) -> Vec<Scalar> {
        let from = |first: i64, count| (0..count).filter_map(move |by| first.checked_add(by));
        let numbers =
            [&self.last[slot]].into_iter().chain(&self.shown).filter_map(|it| it.number());
        let near = numbers.flat_map(|number| from(number.saturating_sub(2), 5));
        let values = |members: &[ListMember]| members.iter().map(|it| it.0).collect::<Vec<_>>();
        let Some(variable) = slot.checked_sub(self.line.first_slot) else {
            let others = [LARGE].into_iter().chain(near).chain(from(0, self.breadth));
            return [values(&self.parameters[slot].members), others.map(Scalar::Number).collect()]
                .concat();
        };
        match &self.line.variables[variable].domain {
            LoopDomain::Between(first, last) => {
                // A bound that rests on an unknown is checked later.
                let bound = |it: &Arithmetic| {
                    let is_known = it.slots().iter().all(|&slot| self.is_known[slot]);
                    it.number(&self.slots).ok().filter(|_| is_known)
                };
                let (first, last) = (bound(first), bound(last));
                let blind = from(first.unwrap_or(0), self.breadth);
                let range = first.unwrap_or(i64::MIN)..=last.unwrap_or(i64::MAX);
                near.chain(blind).filter(|it| range.contains(it)).map(Scalar::Number).collect()
            }
            list => values(list.members(self.parameters)),
        }
    }
}
