//! Counts facts against `--max-facts`, and sees early when a call will pass it.
//!
//! Storing twenty million facts only to refuse them takes half a minute and gigabytes. So once a call
//! has very many answers, the rest are only counted, by a sample of their hashes. The count leans so
//! far to the low side that it does not refuse what fits. If this *census* stays within the limit,
//! the call's rules run again, and this time the answers are stored.
//! A call that reads its own answers cannot be counted ahead.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::join::RuleFrame;
use super::machine::{Halting, Machine};
use super::plan::Build;
use super::program::Level;
use super::{Term, Terms, WorldSet};
use crate::control::has_memory;
use crate::error::{Error, Limit};

/// A call in progress takes about as much memory as this many facts.
const FACTS_PER_OPEN_CALL: usize = 50;
/// A call's answers are counted before they are stored once they stand for so many facts.
const MANY_ANSWERS: usize = 1 << 18;
/// One hash in so many is kept, and the count is lowered by this many standard deviations.
const ANSWERS_PER_SAMPLE: usize = 64;
const MARGIN: usize = 8;
/// A stored fact has its set in two tables, which need room to grow, and in the caller's copy.
const SETS_PER_FACT: usize = 4;

/// The answers of one call, by their hashes.
#[derive(Default)]
pub struct Census {
    sample: FxHashSet<u32>,
    /// How many of the sample are not stored, and the memory that such answers would take.
    unstored: usize,
    bytes: usize,
}

/// Whether a call's new answers are stored or counted.
#[derive(Default)]
pub enum Intake {
    #[default]
    Stored,
    Counted(Box<Census>),
    /// Stored, since they have been counted and found to fit.
    Admitted,
}

impl Census {
    /// Whether the answer with these hashes is new, and belongs to the sample.
    #[inline]
    fn note(&mut self, hashes: impl Iterator<Item = u32>) -> bool {
        let hash = hashes.fold(0, Terms::mix);
        // The hashes of regular facts are too regular to be sampled by their own bits.
        Rng::with_seed(hash.into()).usize(..ANSWERS_PER_SAMPLE) == 0 && self.sample.insert(hash)
    }

    /// At least so many answers are not stored.
    fn coming(&self) -> usize {
        self.unstored.saturating_sub(MARGIN * self.unstored.isqrt()) * ANSWERS_PER_SAMPLE
    }
}

impl Build {
    /// [`Terms::hash`] of the value, which is not built.
    #[inline(always)]
    fn hash(&self, registers: &[Term], terms: &Terms) -> u32 {
        match self {
            Build::Constant(term) => terms.hash(*term),
            Build::Register(register) => terms.hash(registers[*register]),
            Build::Apply(functor, args) => Build::hash_of(*functor, args, registers, terms),
        }
    }

    #[inline(never)]
    fn hash_of(functor: Term, args: &[Build], registers: &[Term], terms: &Terms) -> u32 {
        let mut hash = functor.id();
        for arg in args {
            hash = Terms::mix(hash, arg.hash(registers, terms));
        }
        hash
    }

    /// The memory of the terms that these build.
    fn bulk(builds: &[Build]) -> usize {
        let bytes = |build: &Build| match build {
            Build::Apply(_, args) => Terms::bytes_of(args.len()) + Build::bulk(args),
            _ => 0,
        };
        builds.iter().map(bytes).sum()
    }
}

impl<S: WorldSet> Machine<S> {
    /// Runs `derive`, which emits to these rows, and once more if it only got to count its answers.
    #[inline(always)]
    pub(super) fn gather(
        &mut self,
        rows: usize,
        derive: impl Fn(&mut Self) -> Halting<()>,
    ) -> Halting<()> {
        loop {
            derive(self)?;
            if !matches!(self.store.gatherings[rows].intake, Intake::Counted(_)) {
                return Ok(());
            }
            self.admit(rows)?;
        }
    }

    #[cold]
    fn admit(&mut self, rows: usize) -> Halting<()> {
        match std::mem::replace(&mut self.store.gatherings[rows].intake, Intake::Admitted) {
            Intake::Counted(census) if !has_memory(census.bytes) => {
                let count = census.coming();
                let what = format!("there is no memory for {count} more facts at one position");
                Err(self.stop(Error::Limit { what, limit: Limit::Facts }))
            }
            _ => Ok(()),
        }
    }

    /// Takes note that a new answer has been stored.
    #[inline]
    pub(super) fn count_answer(&mut self, frame: RuleFrame) -> Halting<()> {
        if self.store.gatherings[frame.rows].sets.len() == MANY_ANSWERS / S::WEIGHT {
            self.begin_census(frame.rows);
        }
        self.count_facts(frame.level, S::WEIGHT)
    }

    #[cold]
    fn begin_census(&mut self, rows: usize) {
        let (rows, terms) = (&mut self.store.gatherings[rows], &self.program.terms);
        if !matches!(rows.intake, Intake::Stored) || rows.is_read {
            return;
        }
        let mut census = Census::default();
        for number in 0..rows.sets.len() {
            census.note(rows.tuples.get(number).iter().map(|&term| terms.hash(term)));
        }
        rows.intake = Intake::Counted(Box::new(census));
    }

    /// Takes an answer in place of storing it, if a census is under way.
    #[inline(always)]
    pub(super) fn is_only_counted(&mut self, tuple: &[Build], frame: RuleFrame) -> Halting<bool> {
        match self.store.gatherings[frame.rows].intake {
            Intake::Counted(_) => self.count_ahead(tuple, frame).map(|()| true),
            _ => Ok(false),
        }
    }

    #[inline(never)]
    fn count_ahead(&mut self, tuple: &[Build], frame: RuleFrame) -> Halting<()> {
        let Intake::Counted(census) = &mut self.store.gatherings[frame.rows].intake else {
            return Ok(());
        };
        let (registers, terms) = (&self.registers[frame.base..], &self.program.terms);
        if !census.note(tuple.iter().map(|build| build.hash(registers, terms))) {
            return Ok(());
        }
        census.unstored += 1;
        census.bytes += ANSWERS_PER_SAMPLE * (SETS_PER_FACT * size_of::<S>() + Build::bulk(tuple));
        let coming = census.coming();
        self.check_facts(coming * S::WEIGHT)
    }

    #[inline]
    pub(super) fn count_facts(&mut self, level: Level, facts: usize) -> Halting<()> {
        self.facts[level as usize] += facts;
        self.check_facts(0)
    }

    #[inline]
    fn check_facts(&mut self, coming: usize) -> Halting<()> {
        let (max, stored) = (self.program.max_facts, self.facts.iter().sum::<usize>());
        if stored + coming + self.open_calls() * FACTS_PER_OPEN_CALL > max {
            let what = format!("the rules derive more than {max} facts at one position");
            return Err(self.stop(Error::Limit { what, limit: Limit::Facts }));
        }
        Ok(())
    }
}
