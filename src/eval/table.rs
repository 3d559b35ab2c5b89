//! The answers found so far: for each input, output tuples with the worlds in which they hold.

use std::ops::Range;

use super::census::Intake;
use super::plan::{Adornment, Matcher, Procedure};
use super::usage::{CallDemand, TableUsage};
use super::{Term, Terms, Tuples, WorldSet};

/// Distinct tuples that are still being gathered.
pub struct Gathering<S> {
    pub tuples: Tuples,
    pub sets: Vec<S>,
    pub intake: Intake,
    /// Whether a recursive call has begun to read them, and whether one has come to their end.
    pub is_read: bool,
    pub is_read_through: bool,
    /// Whether they have changed in a way that such a call may have missed.
    pub is_stale: bool,
}

impl<S: WorldSet> Gathering<S> {
    pub fn new() -> Gathering<S> {
        Gathering {
            tuples: Tuples::default(),
            sets: Vec::new(),
            intake: Intake::Stored,
            is_read: false,
            is_read_through: false,
            is_stale: false,
        }
    }

    pub fn reset(&mut self, width: usize) {
        self.tuples.reset(width);
        self.sets.clear();
        self.intake = Intake::Stored;
        self.forget_readers();
    }

    pub fn forget_readers(&mut self) {
        (self.is_read, self.is_read_through, self.is_stale) = (false, false, false);
    }

    /// Returns whether the tuple is new.
    #[inline]
    pub fn add(&mut self, tuple: &[Term], worlds: &S) -> bool {
        let row = self.tuples.insert(tuple);
        let Some(set) = self.sets.get_mut(row) else {
            self.sets.push(worlds.clone());
            self.is_stale |= self.is_read_through;
            return true;
        };
        match self.is_read && !self.is_stale {
            true => self.is_stale = set.absorb(worlds),
            false => set.unite(worlds),
        }
        false
    }
}

/// Where the answers for one input are.
#[derive(Clone, Copy)]
pub enum TableEntry {
    Closed {
        start: u32,
        end: u32,
        /// An index into the table's demands, unless the answers are those of all worlds.
        demand: Option<u32>,
    },
    /// Still being evaluated, at this place in the machine's stack of open calls.
    Open(u32),
}

/// The answers of one procedure.
pub struct AnswerTable<S> {
    pub inputs: Tuples,
    pub entries: Vec<TableEntry>,
    pub width: usize,
    rows: usize,
    terms: Vec<Term>,
    /// Empty in a static table, whose rows hold everywhere.
    sets: Vec<S>,
    pub is_static: bool,
    /// Every input that has answers is listed.
    pub is_complete: bool,
    pub demands: Vec<CallDemand<S>>,
    pub usage: TableUsage,
}

impl<S: WorldSet> AnswerTable<S> {
    pub fn new(procedure: &Procedure) -> AnswerTable<S> {
        AnswerTable {
            inputs: Tuples::new(procedure.inputs),
            entries: Vec::new(),
            width: procedure.outputs,
            rows: 0,
            terms: Vec::new(),
            sets: Vec::new(),
            is_static: procedure.level == super::program::Level::Static,
            is_complete: false,
            demands: Vec::new(),
            usage: TableUsage::default(),
        }
    }

    pub fn clear(&mut self) {
        self.inputs.reset(self.inputs.width());
        self.entries.clear();
        self.demands.clear();
        self.usage.fade();
        self.terms.clear();
        self.sets.clear();
        (self.rows, self.is_complete) = (0, false);
    }

    pub fn is_unused(&self) -> bool {
        self.entries.is_empty() && !self.is_complete
    }

    /// What a lookup takes beyond the usual, in rows read: a large table misses the processor's caches.
    #[inline(always)]
    pub fn extra_work(&self) -> u64 {
        if self.entries.len() > 1 << 17 { 4 } else { 0 }
    }

    /// The rows for an input, if they are all there and hold in every world.
    #[inline(always)]
    pub fn static_rows(&self, inputs: &[Term]) -> Option<Range<u32>> {
        match self.inputs.find(inputs).map(|entry| self.entries[entry]) {
            Some(TableEntry::Closed { start, end, .. }) => Some(start..end),
            None if self.is_complete => Some(0..0),
            _ => None,
        }
    }

    #[inline]
    pub fn row(&self, row: usize) -> (&[Term], Option<&S>) {
        (&self.terms[row * self.width..][..self.width], self.sets.get(row))
    }

    pub fn close(&mut self, entry: usize, rows: &Gathering<S>, demand: Option<u32>) {
        let start = self.rows as u32;
        self.rows += rows.sets.len();
        self.terms.extend_from_slice(rows.tuples.flat());
        if !self.is_static {
            self.sets.extend_from_slice(&rows.sets);
        }
        self.entries[entry] = TableEntry::Closed { start, end: self.rows as u32, demand };
    }

    /// Indexes all the facts that fit the procedure's adornments, in one pass.
    pub fn fill<'a>(
        &mut self,
        procedure: &Procedure,
        facts: impl Iterator<Item = (&'a [Term], &'a S)>,
        terms: &Terms,
    ) {
        let inputs = procedure.inputs;
        let matches =
            matchers(&procedure.adornments, &mut (0..inputs), &mut (inputs..usize::MAX), inputs);
        // Written facts may repeat, and ignored arguments make others do so.
        let may_repeat =
            self.is_static || Adornment::count(&procedure.adornments, &Adornment::Any) > 0;
        let mut seen = Tuples::new(inputs + self.width);
        let mut slots = vec![Term::default(); inputs + self.width];
        let mut outputs = Vec::new();
        let mut sources: Vec<(usize, &S)> = Vec::new();
        let mut repeats = Vec::new();
        let mut counts: Vec<u32> = Vec::new();
        for (fact, worlds) in facts {
            if !Matcher::all(&matches, fact, &mut slots, terms) {
                continue;
            }
            let number = if may_repeat { seen.insert(&slots) } else { sources.len() };
            if number < sources.len() {
                repeats.push((number, worlds));
                continue;
            }
            let entry = self.inputs.insert(&slots[..inputs]);
            counts.resize(self.inputs.len(), 0);
            counts[entry] += 1;
            sources.push((entry, worlds));
            outputs.extend_from_slice(&slots[inputs..]);
        }

        let mut next_rows = Vec::with_capacity(counts.len());
        for count in counts {
            next_rows.push(self.rows);
            self.entries.push(TableEntry::Closed {
                start: self.rows as u32,
                end: self.rows as u32 + count,
                demand: None,
            });
            self.rows += count as usize;
        }
        let mut by_row = vec![0; self.rows];
        let mut row_of = Vec::with_capacity(self.rows);
        for (number, &(entry, _)) in sources.iter().enumerate() {
            by_row[next_rows[entry]] = number;
            row_of.push(next_rows[entry]);
            next_rows[entry] += 1;
        }
        self.terms
            .extend(by_row.iter().flat_map(|number| &outputs[number * self.width..][..self.width]));
        if !self.is_static {
            self.sets.extend(by_row.iter().map(|&number| sources[number].1.clone()));
            repeats
                .into_iter()
                .for_each(|(number, worlds)| self.sets[row_of[number]].unite(worlds));
        }
        self.is_complete = true;
    }
}

/// Matchers that put a fact's inputs and outputs in the given slots.
fn matchers(
    adornments: &[Adornment],
    inputs: &mut Range<usize>,
    outputs: &mut Range<usize>,
    first_output: usize,
) -> Vec<Matcher> {
    let matcher = |adornment: &Adornment| match adornment {
        Adornment::In => inputs.next().map_or(Matcher::Skip, Matcher::Bind),
        Adornment::Out => outputs.next().map_or(Matcher::Skip, Matcher::Bind),
        Adornment::Same(output) => Matcher::Equal(first_output + output),
        Adornment::Any => Matcher::Skip,
        Adornment::Apply(functor, args) => {
            Matcher::Apply(*functor, matchers(args, inputs, outputs, first_output))
        }
    };
    adornments.iter().map(matcher).collect()
}
