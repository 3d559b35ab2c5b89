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

use super::machine::{Machine, Outcome};
use super::plan::{Build, Call, Match, Step, Values};
use super::program::Level;
use super::store::Cursor;
use super::{Term, WorldSet};
use crate::control::with_stack;
use crate::error::Error;

const TICKS_PER_CANCEL_CHECK: u32 = 4096;

/// Where a running rule keeps its variables and puts its answers.
#[derive(Clone, Copy)]
pub struct Frame {
    pub base: usize,
    pub rows: usize,
    pub level: Level,
}

impl<S: WorldSet> Machine<S> {
    /// Emits every answer of the steps.
    pub(super) fn derive(&mut self, steps: &[Step], frame: Frame, live: &S) -> Outcome<()> {
        let mut unused = S::EMPTY;
        self.run::<false>(steps, frame, live, &mut unused).map(drop)
    }

    /// With `ONCE`, adds to `found` the live worlds in which the steps succeed, looks no further in
    /// those, and returns whether there were any.
    fn run<const ONCE: bool>(
        &mut self,
        mut steps: &[Step],
        frame: Frame,
        live: &S,
        found: &mut S,
    ) -> Outcome<bool> {
        while let Some((step, rest)) = steps.split_first() {
            match step {
                Step::Compare { .. } | Step::Check { .. } => {
                    if !self.passes(step, frame)? {
                        return Ok(false);
                    }
                }
                Step::Call(call) => {
                    let cursor = self.lookup(call, frame)?;
                    return self.join::<ONCE>(cursor, &call.outputs, rest, frame, live, found);
                }
                Step::Filter { branches, negated } => {
                    return self.filter::<ONCE>(branches, *negated, rest, frame, live, found);
                }
                Step::Collect { branches, outputs } => {
                    let rows = self.store.gather(outputs.len());
                    for branch in branches {
                        self.derive(branch, Frame { rows, ..frame }, live)?;
                    }
                    let any = self.join::<ONCE>(
                        Cursor::Gathering(rows),
                        outputs,
                        rest,
                        frame,
                        live,
                        found,
                    )?;
                    self.store.release(rows);
                    return Ok(any);
                }
                Step::Emit(tuple) => return self.emit(tuple, frame, live).map(|()| false),
                Step::Deepen => return with_stack(|| self.run::<ONCE>(rest, frame, live, found)),
                Step::Fail(fault) => return Err(self.stop(Error::Invalid(fault.clone()))),
            }
            steps = rest;
        }
        found.unite(live);
        Ok(true)
    }

    fn join<const ONCE: bool>(
        &mut self,
        cursor: Cursor,
        outputs: &[Match],
        rest: &[Step],
        frame: Frame,
        live: &S,
        found: &mut S,
    ) -> Outcome<bool> {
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
                    if narrowed.is_empty() {
                        continue;
                    }
                    &narrowed
                }
            };
            if Match::all(outputs, values, &mut self.registers[frame.base..], &self.program.terms)
                && self.run::<ONCE>(rest, frame, live_here, found)?
                && ONCE
            {
                any = true;
                if found.covers(live) {
                    break;
                }
            }
        }
        self.tick(number)?;
        Ok(any)
    }

    fn filter<const ONCE: bool>(
        &mut self,
        branches: &[Vec<Step>],
        negated: bool,
        rest: &[Step],
        frame: Frame,
        live: &S,
        found: &mut S,
    ) -> Outcome<bool> {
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

    /// Decides a comparison or a check.
    #[inline]
    fn passes(&mut self, step: &Step, frame: Frame) -> Outcome<bool> {
        match step {
            Step::Compare { left, right, equal } => {
                Ok((self.value(left, frame)? == self.value(right, frame)?) == *equal)
            }
            Step::Check { branches, negated } => {
                for branch in branches {
                    if self.is_satisfied(branch, frame)? {
                        return Ok(!negated);
                    }
                }
                Ok(*negated)
            }
            _ => unreachable!("a check holds only calls, comparisons and checks"),
        }
    }

    fn is_satisfied(&mut self, steps: &[Step], frame: Frame) -> Outcome<bool> {
        for (place, step) in steps.iter().enumerate() {
            let Step::Call(call) = step else {
                if self.passes(step, frame)? {
                    continue;
                }
                return Ok(false);
            };
            let cursor = self.lookup(call, frame)?;
            let mut number = 0;
            while let Some((values, _)) = self.store.row(cursor, number) {
                number += 1;
                if Match::all(
                    &call.outputs,
                    values,
                    &mut self.registers[frame.base..],
                    &self.program.terms,
                ) && self.is_satisfied(&steps[place + 1..], frame)?
                {
                    return Ok(true);
                }
            }
            return self.tick(number).map(|()| false);
        }
        Ok(true)
    }

    #[inline]
    fn tick(&mut self, rows: usize) -> Outcome<()> {
        self.ticks += rows as u32 + 1;
        if self.ticks < TICKS_PER_CANCEL_CHECK / S::EFFORT {
            return Ok(());
        }
        self.ticks = 0;
        S::take_failure().and(self.control.check()).map_err(|error| self.stop(error))
    }

    #[inline]
    fn value(&mut self, build: &Build, frame: Frame) -> Outcome<Term> {
        build
            .value(&self.registers[frame.base..], &self.program.terms)
            .map_err(|error| self.stop(error))
    }

    #[inline]
    fn values(&mut self, builds: &[Build], frame: Frame, values: &mut Values) -> Outcome<()> {
        for build in builds {
            values.push(self.value(build, frame)?);
        }
        Ok(())
    }

    #[inline]
    fn lookup(&mut self, call: &Call, frame: Frame) -> Outcome<Cursor> {
        let mut inputs = Values::new();
        self.values(&call.inputs, frame, &mut inputs)?;
        self.call(call.procedure, &inputs)
    }

    fn emit(&mut self, tuple: &[Build], frame: Frame, live: &S) -> Outcome<()> {
        let mut values = Values::new();
        self.values(tuple, frame, &mut values)?;
        if self.store.gatherings[frame.rows].add(&values, live) {
            self.count_answer(frame.level, tuple)?;
        }
        self.tick(0)
    }
}
