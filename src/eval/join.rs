//! Runs the steps of a rule: nested loops that narrow the set of live worlds as they go.
//!
//! Each call is a loop over the rows of a table, and each row comes with the worlds in which it
//! holds. The loop hands the next step the intersection of those with the worlds still *live*, and
//! skips the row if that is empty. `not` subtracts, and a tuple that is emitted twice unites its sets.
//!
//! Take `(<= (safe ?x) (true (at ?x)) (not (true (wet ?x))))` on the worlds {0, 1, 2}. The row
//! `(at hall)` holds in {0, 1}, and `(wet hall)` in {1, 2}, so `(safe hall)` is emitted with {0}. One
//! pass has done the work of three.
//!
//! Where only *whether* some steps succeed matters, they run with `ONCE`: a world in which they
//! have succeeded is not looked at again, and the loop ends when no live world is left.

use std::ops::Range;

use super::machine::{Halting, Machine};
use super::plan::{Build, Call, Matcher, PlanStep};
use super::program::Level;
use super::recent::{MOST_TERMS, PLACES, RecentKey};
use super::store::RowCursor;
use super::{Term, WorldSet};
use crate::control::with_stack;
use crate::error::Error;

const WORK_PER_CANCEL_CHECK: u64 = 4096;
/// A machine keeps recent results once it has done this much work.
const WORK_BEFORE_KEEPING: u64 = 50_000;

/// Where a running rule keeps its variables and puts its answers.
#[derive(Clone, Copy)]
pub struct RuleFrame {
    pub base: usize,
    pub rows: usize,
    pub level: Level,
}

impl<S: WorldSet> Machine<S> {
    /// Emits every answer of the steps.
    pub(super) fn derive(&mut self, steps: &[PlanStep], frame: RuleFrame, live: &S) -> Halting<()> {
        let mut unused = S::EMPTY;
        self.run::<false>(steps, frame, live, &mut unused).map(drop)
    }

    /// With `ONCE`, adds to `found` the live worlds in which the steps succeed, looks no further in
    /// those, and returns whether there were any.
    fn run<const ONCE: bool>(
        &mut self,
        mut steps: &[PlanStep],
        frame: RuleFrame,
        live: &S,
        found: &mut S,
    ) -> Halting<bool> {
        while let Some((step, rest)) = steps.split_first() {
            match step {
                PlanStep::Test(call) => {
                    if !self.test(call, frame)? {
                        return Ok(false);
                    }
                }
                PlanStep::Compare { .. } | PlanStep::Check { .. } => {
                    if !self.passes(step, frame)? {
                        return Ok(false);
                    }
                }
                PlanStep::Call(call)
                    if let Some(rows) = self.static_rows(call, frame).filter(|it| it.len() < 2) =>
                {
                    self.work += 1;
                    let table = &self.store.tables[call.procedure];
                    let (registers, terms) =
                        (&mut self.registers[frame.base..], &self.program.terms);
                    if rows.is_empty()
                        || !Matcher::all(
                            &call.outputs,
                            table.row(rows.start as usize).0,
                            registers,
                            terms,
                        )
                    {
                        return Ok(false);
                    }
                }
                PlanStep::Call(call) => {
                    self.work += self.store.tables[call.procedure].extra_work();
                    let cursor = self.lookup(call, frame, live)?;
                    if self.store.row(cursor, 0).is_none() {
                        self.store.leave(cursor);
                        return self.tick(0).map(|()| false);
                    }
                    return self.join::<ONCE>(cursor, &call.outputs, rest, frame, live, found);
                }
                PlanStep::Filter { branches, negated } => {
                    return self.filter::<ONCE>(branches, *negated, rest, frame, live, found);
                }
                PlanStep::Collect { branches, outputs } => {
                    let rows = self.store.gather(outputs.len());
                    self.gather(rows, |machine| {
                        let frame = RuleFrame { rows, ..frame };
                        branches.iter().try_for_each(|it| machine.derive(it, frame, live))
                    })?;
                    return self.join::<ONCE>(
                        RowCursor::Passing(rows as u32),
                        outputs,
                        rest,
                        frame,
                        live,
                        found,
                    );
                }
                PlanStep::Emit(tuple) => return self.emit(tuple, frame, live).map(|()| false),
                PlanStep::Deepen => {
                    return with_stack(|| self.run::<ONCE>(rest, frame, live, found));
                }
                PlanStep::Fail(fault) => return Err(self.stop(Error::Invalid(fault.clone()))),
            }
            steps = rest;
        }
        found.unite(live);
        Ok(true)
    }

    fn join<const ONCE: bool>(
        &mut self,
        cursor: RowCursor,
        outputs: &[Matcher],
        rest: &[PlanStep],
        frame: RuleFrame,
        live: &S,
        found: &mut S,
    ) -> Halting<bool> {
        let mut any = false;
        let mut number = 0;
        while let Some((values, worlds)) = self.store.row(cursor, number) {
            number += 1;
            let narrowed;
            let live_here = match worlds {
                None => live,
                Some(worlds) => {
                    narrowed = if ONCE {
                        live.and(worlds).except_settled(found)
                    } else {
                        live.and(worlds)
                    };
                    let is_idle =
                        || self.oracle.as_ref().is_some_and(|it| !it.may_meet(live, worlds));
                    if narrowed.is_empty() || (S::IS_LOOSE && is_idle()) {
                        continue;
                    }
                    &narrowed
                }
            };
            if Matcher::all(outputs, values, &mut self.registers[frame.base..], &self.program.terms)
                && self.run::<ONCE>(rest, frame, live_here, found)?
                && ONCE
            {
                any = true;
                if found.covers(live) {
                    break;
                }
            }
        }
        self.store.leave(cursor);
        self.tick(number)?;
        Ok(any)
    }

    fn filter<const ONCE: bool>(
        &mut self,
        branches: &[Vec<PlanStep>],
        negated: bool,
        rest: &[PlanStep],
        frame: RuleFrame,
        live: &S,
        found: &mut S,
    ) -> Halting<bool> {
        let mut holds = S::EMPTY;
        let mut any = false;
        for branch in branches {
            if self.run::<true>(branch, frame, live, &mut holds)? {
                any = true;
                if holds.covers(live) {
                    return if negated {
                        Ok(false)
                    } else {
                        self.run::<ONCE>(rest, frame, live, found)
                    };
                }
            }
        }
        match (any, negated) {
            (false, false) => Ok(false),
            (false, true) => self.run::<ONCE>(rest, frame, live, found),
            (true, false) => self.run::<ONCE>(rest, frame, &holds, found),
            (true, true) => self.run::<ONCE>(rest, frame, &live.without(&holds), found),
        }
    }

    /// Decides a test, a comparison or a check.
    #[inline]
    fn passes(&mut self, step: &PlanStep, frame: RuleFrame) -> Halting<bool> {
        match step {
            PlanStep::Test(call) => self.test(call, frame),
            PlanStep::Compare { left, right, equal } => {
                Ok((self.value(left, frame)? == self.value(right, frame)?) == *equal)
            }
            PlanStep::Check { branches, negated } => {
                for branch in branches {
                    if self.is_satisfied(branch, frame)? {
                        return Ok(!negated);
                    }
                }
                Ok(*negated)
            }
            _ => unreachable!("a check holds only calls, tests, comparisons and checks"),
        }
    }

    #[inline(always)]
    fn test(&mut self, call: &Call, frame: RuleFrame) -> Halting<bool> {
        self.work += 1;
        if let Some(rows) = self.static_rows(call, frame) {
            return Ok(!rows.is_empty());
        }
        // The results of a larger table would only push each other out.
        if self.store.tables[call.procedure].entries.len() > PLACES {
            return self.test_in_table(call, frame, None);
        }
        let mut key = RecentKey::test(call.procedure);
        self.fill(&mut key, &call.inputs, frame)?;
        match self.recent.get(&key) {
            Some(holds) => Ok(holds == 1),
            None => self.test_in_table(call, frame, Some(&key)),
        }
    }

    /// The quick way for the commonest call: to a static table, with one variable as its input.
    #[inline(always)]
    fn static_rows(&self, call: &Call, frame: RuleFrame) -> Option<Range<u32>> {
        let table = &self.store.tables[call.procedure];
        match call.inputs[..] {
            [Build::Register(input)] if table.is_static => {
                table.static_rows(&[self.registers[frame.base + input]])
            }
            _ => None,
        }
    }

    #[inline(never)]
    fn test_in_table(
        &mut self,
        call: &Call,
        frame: RuleFrame,
        key: Option<&RecentKey>,
    ) -> Halting<bool> {
        let cursor = self.lookup(call, frame, &S::FULL)?;
        let holds = self.store.row(cursor, 0).is_some();
        self.store.leave(cursor);
        if let (Some(key), RowCursor::Table { .. }) = (key, cursor) {
            self.recent.put(key, holds.into());
        }
        Ok(holds)
    }

    fn is_satisfied(&mut self, steps: &[PlanStep], frame: RuleFrame) -> Halting<bool> {
        for (place, step) in steps.iter().enumerate() {
            let PlanStep::Call(call) = step else {
                if self.passes(step, frame)? {
                    continue;
                }
                return Ok(false);
            };
            let cursor = self.lookup(call, frame, &S::FULL)?;
            let mut number = 0;
            while let Some((values, _)) = self.store.row(cursor, number) {
                number += 1;
                if Matcher::all(
                    &call.outputs,
                    values,
                    &mut self.registers[frame.base..],
                    &self.program.terms,
                ) && self.is_satisfied(&steps[place + 1..], frame)?
                {
                    self.store.leave(cursor);
                    return Ok(true);
                }
            }
            self.store.leave(cursor);
            return self.tick(number).map(|()| false);
        }
        Ok(true)
    }

    #[inline]
    fn tick(&mut self, rows: usize) -> Halting<()> {
        self.work += rows as u64 + 1;
        if self.work < self.next_check {
            return Ok(());
        }
        self.check_limits()
    }

    #[cold]
    fn check_limits(&mut self) -> Halting<()> {
        self.next_check = self.work + WORK_PER_CANCEL_CHECK / u64::from(S::EFFORT);
        if self.work > WORK_BEFORE_KEEPING {
            self.recent.begin();
        }
        self.settle()
    }

    #[inline(always)]
    fn value(&mut self, build: &Build, frame: RuleFrame) -> Halting<Term> {
        match build {
            Build::Constant(term) => Ok(*term),
            Build::Register(register) => Ok(self.registers[frame.base + register]),
            Build::Apply(functor, args) => self.term(build, *functor, args, frame),
        }
    }

    #[inline(never)]
    fn term(
        &mut self,
        build: &Build,
        functor: Term,
        args: &[Build],
        frame: RuleFrame,
    ) -> Halting<Term> {
        let mut key = RecentKey::term(functor, args.len());
        let is_kept = args.len() <= MOST_TERMS;
        if is_kept {
            self.fill(&mut key, args, frame)?;
            if let Some(id) = self.recent.get(&key) {
                return Ok(Term::of_id(id));
            }
        }
        let term = build.value(&self.registers[frame.base..], &self.program.terms);
        let term = term.map_err(|error| self.stop(error))?;
        if is_kept {
            self.recent.put(&key, term.id());
        }
        Ok(term)
    }

    #[inline(always)]
    fn fill(&mut self, key: &mut RecentKey, builds: &[Build], frame: RuleFrame) -> Halting<()> {
        for (index, build) in builds.iter().enumerate() {
            key.set(index, self.value(build, frame)?);
        }
        Ok(())
    }

    /// Gives `then` the values, without an allocation or a check per value if they are few.
    #[inline(always)]
    fn with_values<T>(
        &mut self,
        builds: &[Build],
        frame: RuleFrame,
        then: impl FnOnce(&mut Self, &[Term]) -> Halting<T>,
    ) -> Halting<T> {
        let (mut few, mut many) = ([Term::default(); 8], Vec::new());
        let values = few.get_mut(..builds.len()).unwrap_or_else(|| {
            many.resize(builds.len(), Term::default());
            &mut many
        });
        for (value, build) in values.iter_mut().zip(builds) {
            *value = self.value(build, frame)?;
        }
        then(self, values)
    }

    #[inline(always)]
    fn lookup(&mut self, call: &Call, frame: RuleFrame, live: &S) -> Halting<RowCursor> {
        self.with_values(&call.inputs, frame, |machine, inputs| {
            machine.call(call.procedure, inputs, live)
        })
    }

    #[inline]
    fn emit(&mut self, tuple: &[Build], frame: RuleFrame, live: &S) -> Halting<()> {
        let add = |machine: &mut Self, values: &[Term]| {
            Ok(machine.store.gatherings[frame.rows].add(values, live))
        };
        if !self.is_only_counted(tuple, frame)? && self.with_values(tuple, frame, add)? {
            self.count_answer(frame)?;
        }
        self.tick(0)
    }
}
