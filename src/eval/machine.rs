//! Answers calls for one block of worlds by tabling: each call's answers are found once and kept.
//!
//! A call that meets itself reads the answers found so far. The lowest call of such a group repeats
//! the whole group until nothing changes. Negation never reads an unfinished table, because a game
//! with a cycle through `not` does not run.

use std::sync::Arc;

use super::clause::RelationId;
use super::compile::compile;
use super::join::Frame;
use super::order::Orderer;
use super::plan::{Adornment, Build, Match, Plans, ProcedureId, Procedures, Values};
use super::program::{Definition, Level, Modality, Program};
use super::store::{Cursor, Store};
use super::table::{Entry, Table};
use super::{Term, WorldSet};
use crate::control::{Control, with_stack};
use crate::error::{Error, Result};

/// A call in progress takes about as much memory as this many facts.
const FACTS_PER_OPEN_CALL: usize = 50;
/// Past this many facts, tables outgrow the processor's caches, and a fact counts by its size.
const FEW_FACTS: usize = 1_000_000;

/// Answers `knows` for the worlds of a block.
pub trait Oracle<S>: Send + Sync {
    /// Where the formula, with these values, is known to the role or else common knowledge.
    fn known(
        &self,
        modality: Modality,
        role: Option<Term>,
        values: &[Term],
        control: &Control,
    ) -> Result<S>;
}

/// Evaluation stopped; the machine holds the reason. This keeps results in the inner loops small.
pub(super) struct Halted;
pub(super) type Outcome<T> = std::result::Result<T, Halted>;

#[derive(Clone, Copy)]
struct OpenCall {
    procedure: ProcedureId,
    entry: usize,
    rows: usize,
}

pub struct Machine<S> {
    pub(super) program: Arc<Program>,
    pub(super) store: Store<S>,
    pub(super) registers: Vec<Term>,
    pub(super) control: Control,
    pub(super) ticks: u32,
    procedures: Procedures,
    orderer: Orderer,
    /// Those that are loaded.
    worlds: S,
    state: Vec<(Term, S)>,
    moves: Vec<([Term; 2], S)>,
    oracle: Option<Box<dyn Oracle<S>>>,
    /// By level, the procedures whose tables are in use, and the facts in them.
    used: [Vec<ProcedureId>; 3],
    facts: [usize; 3],
    open: Vec<OpenCall>,
    /// The lowest open call whose rows the current one has read.
    lowest_read: usize,
    error: Error,
}

impl<S: WorldSet> Machine<S> {
    pub fn new(program: Arc<Program>) -> Machine<S> {
        Machine {
            program,
            store: Store::new(),
            registers: Vec::new(),
            control: Control::default(),
            ticks: 0,
            procedures: Procedures::default(),
            orderer: Orderer::default(),
            worlds: S::EMPTY,
            state: Vec::new(),
            moves: Vec::new(),
            oracle: None,
            used: Default::default(),
            facts: [0; 3],
            open: Vec::new(),
            lowest_read: usize::MAX,
            error: Error::Cancelled,
        }
    }

    pub fn obey(&mut self, control: &Control) {
        self.control = control.clone();
    }

    /// Starts on a new block, in which no move is made yet. Static tables are kept, within reason.
    pub fn load(&mut self, worlds: S, state: Vec<(Term, S)>, oracle: Option<Box<dyn Oracle<S>>>) {
        (self.worlds, self.state, self.oracle) = (worlds, state, oracle);
        if self.facts[Level::Static as usize] > self.program.max_facts / 2 {
            self.forget(Level::Static);
        }
        self.forget(Level::State);
        self.load_moves(Vec::new());
    }

    /// Sets what `does` holds for: pairs of a role and a move.
    pub fn load_moves(&mut self, moves: Vec<([Term; 2], S)>) {
        self.moves = moves;
        self.forget(Level::Moves);
    }

    pub fn state(&self) -> &[(Term, S)] {
        &self.state
    }

    fn forget(&mut self, level: Level) {
        self.facts[level as usize] = 0;
        for procedure in self.used[level as usize].drain(..) {
            self.store.tables[procedure].clear();
        }
    }

    /// Visits, in no fixed order, the values that the last `outputs` arguments of a relation take
    /// after `given`, with the worlds in which they do.
    pub fn ask(
        &mut self,
        relation: RelationId,
        given: &[Term],
        outputs: usize,
        mut visit: impl FnMut(&[Term], S),
    ) -> Result<()> {
        let adornments = [vec![Adornment::In; given.len()], vec![Adornment::Out; outputs]].concat();
        let cursor = self.answer(relation, adornments, given)?;
        for (values, worlds) in (0..).map_while(|number| self.store.row(cursor, number)) {
            visit(values, worlds.map_or_else(|| self.worlds.clone(), |it| it.and(&self.worlds)));
        }
        Ok(())
    }

    /// The worlds in which a relation holds for any arguments at all.
    pub fn holds(&mut self, relation: RelationId, arity: usize) -> Result<S> {
        let cursor = self.answer(relation, vec![Adornment::Any; arity], &[])?;
        let row = self.store.row(cursor, 0);
        Ok(row.map_or(S::EMPTY, |(_, worlds)| self.worlds.and(worlds.unwrap_or(&S::FULL))))
    }

    /// The values of a relation's last argument, with their worlds.
    pub fn values_of(&mut self, relation: RelationId, given: &[Term]) -> Result<Vec<(Term, S)>> {
        let mut rows = Vec::new();
        self.ask(relation, given, 1, |values, worlds| rows.push((values[0], worlds)))?;
        Ok(rows)
    }

    fn answer(
        &mut self,
        relation: RelationId,
        adornments: Vec<Adornment>,
        given: &[Term],
    ) -> Result<Cursor> {
        self.control.check()?;
        let procedure = self.procedures.id(&self.program, relation, adornments);
        self.add_tables();
        let cursor = self.call(procedure, given);
        let cursor = S::take_failure().map_err(|error| self.stop(error)).and(cursor);
        cursor.map_err(|Halted| self.recover())
    }

    /// Drops the half-made tables, so that the machine can be asked again.
    fn recover(&mut self) -> Error {
        for level in [Level::Static, Level::State, Level::Moves] {
            self.forget(level);
        }
        self.store.release_all();
        self.open.clear();
        self.registers.clear();
        self.lowest_read = usize::MAX;
        std::mem::replace(&mut self.error, Error::Cancelled)
    }

    #[cold]
    pub(super) fn stop(&mut self, error: Error) -> Halted {
        self.error = error;
        Halted
    }

    fn add_tables(&mut self) {
        let known = self.store.tables.len();
        self.store.tables.extend(self.procedures.all[known..].iter().map(Table::new));
    }

    #[inline]
    pub(super) fn call(&mut self, procedure: ProcedureId, inputs: &[Term]) -> Outcome<Cursor> {
        let table = &self.store.tables[procedure];
        match table.inputs.find(inputs) {
            Some(entry) => Ok(self.cursor(procedure, entry)),
            None if table.is_complete => Ok(Cursor::Table { procedure, start: 0, end: 0 }),
            None => with_stack(|| self.first_call(procedure, inputs)),
        }
    }

    #[inline]
    fn cursor(&mut self, procedure: ProcedureId, entry: usize) -> Cursor {
        match self.store.tables[procedure].entries[entry] {
            Entry::Closed { start, end } => {
                Cursor::Table { procedure, start: start as usize, end: end as usize }
            }
            Entry::Open(place) => {
                self.lowest_read = self.lowest_read.min(place as usize);
                Cursor::Gathering(self.open[place as usize].rows)
            }
        }
    }

    #[inline(never)]
    fn first_call(&mut self, id: ProcedureId, inputs: &[Term]) -> Outcome<Cursor> {
        let (procedure, table) = (&self.procedures.all[id], &mut self.store.tables[id]);
        if table.is_unused() {
            self.used[procedure.level as usize].push(id);
        }
        let terms = &self.program.terms;
        match self.program.definition(procedure.relation) {
            Definition::Rules(_) | Definition::Knows(_) => return self.solve(id, inputs),
            Definition::State => {
                table.fill(
                    procedure,
                    self.state.iter().map(|(fact, set)| (std::slice::from_ref(fact), set)),
                    terms,
                );
            }
            Definition::Moves => {
                table.fill(procedure, self.moves.iter().map(|(pair, set)| (&pair[..], set)), terms)
            }
            Definition::Facts(facts) => {
                let (arity, everywhere) = (procedure.adornments.len(), S::FULL);
                let fact = |number| (&facts.terms[number * arity..][..arity], &everywhere);
                table.fill(procedure, (0..facts.count).map(fact), terms);
            }
        }
        self.call(id, inputs)
    }

    fn solve(&mut self, procedure: ProcedureId, inputs: &[Term]) -> Outcome<Cursor> {
        let place = self.open.len();
        let table = &mut self.store.tables[procedure];
        let entry = table.inputs.push(inputs);
        table.entries.push(Entry::Open(place as u32));
        let rows = self.store.gather(self.procedures.all[procedure].outputs);
        self.open.push(OpenCall { procedure, entry, rows });
        self.count_fact(self.procedures.all[procedure].level, 1)?;

        let lowest_before = std::mem::replace(&mut self.lowest_read, usize::MAX);
        self.evaluate(place)?;
        let mut changed = true;
        while changed && self.lowest_read == place {
            let size = self.open.len();
            changed = false;
            for member in (place..size).rev() {
                changed |= self.evaluate(member)?;
            }
            changed |= self.open.len() > size;
        }
        if self.lowest_read >= place {
            for call in self.open.drain(place..) {
                self.store.tables[call.procedure]
                    .close(call.entry, &self.store.gatherings[call.rows]);
                self.store.release(call.rows);
            }
            self.lowest_read = usize::MAX;
        }
        self.lowest_read = self.lowest_read.min(lowest_before);
        Ok(self.cursor(procedure, entry))
    }

    /// Runs the rules of an open call once; returns whether that added to its rows.
    fn evaluate(&mut self, place: usize) -> Outcome<bool> {
        let OpenCall { procedure: id, entry, rows } = self.open[place];
        let inputs = Values::from_slice(self.store.tables[id].inputs.get(entry));
        let procedure = &self.procedures.all[id];
        let (level, is_test) = (procedure.level, procedure.outputs == 0);
        let rules = match (&procedure.rules, self.program.definition(procedure.relation)) {
            (Some(rules), _) => rules.clone(),
            (None, &Definition::Knows(modality)) => return self.consult(modality, &inputs, rows),
            (None, _) => self.compile(id),
        };
        self.store.gatherings[rows].changed = false;
        let frame = Frame { base: self.registers.len(), rows, level };
        self.registers.resize(frame.base + rules.registers, Term::default());
        let mut live = if level == Level::Static { S::FULL } else { self.worlds.clone() };
        let keyed = rules.key.and_then(|input| rules.by_value.get(&inputs[input]));
        for &number in rules.general.iter().chain(keyed.into_iter().flatten()) {
            let plan = &rules.plans[number];
            if !Match::all(
                &plan.inputs,
                &inputs,
                &mut self.registers[frame.base..],
                &self.program.terms,
            ) {
                continue;
            }
            if let (true, Some(proved)) = (is_test, self.store.gatherings[rows].sets.first()) {
                live = live.except_settled(proved);
                if live.is_empty() {
                    break;
                }
            }
            self.derive(&plan.steps, frame, &live)?;
        }
        self.registers.truncate(frame.base);
        Ok(self.store.gatherings[rows].changed)
    }

    #[cold]
    fn compile(&mut self, id: ProcedureId) -> Arc<Plans> {
        let clauses = match self.program.definition(self.procedures.all[id].relation) {
            Definition::Rules(clauses) => clauses.as_slice(),
            _ => &[],
        };
        let rules =
            Arc::new(compile(&self.program, &mut self.procedures, &mut self.orderer, id, clauses));
        self.procedures.all[id].rules = Some(rules.clone());
        self.add_tables();
        rules
    }

    fn consult(&mut self, modality: Modality, inputs: &[Term], rows: usize) -> Outcome<bool> {
        let (role, values) = inputs.split_at(usize::from(!modality.is_common));
        // The oracle may run another machine, which must not take this one's failure for its own.
        S::take_failure().map_err(|error| self.stop(error))?;
        let known = match &self.oracle {
            Some(oracle) => oracle.known(modality, role.first().copied(), values, &self.control),
            None => Err(Error::Invalid("`knows` has no meaning before the game starts".into())),
        };
        let known = known.map_err(|error| self.stop(error))?.and(&self.worlds);
        Ok(!known.is_empty() && self.store.gatherings[rows].add(&[], &known))
    }

    #[inline]
    pub(super) fn count_answer(&mut self, level: Level, tuple: &[Build]) -> Outcome<()> {
        let bulk = if self.facts[level as usize] > FEW_FACTS { Build::bulk(tuple) } else { 0 };
        self.count_fact(level, S::WEIGHT.max(1 + bulk))
    }

    #[inline]
    fn count_fact(&mut self, level: Level, weight: usize) -> Outcome<()> {
        self.facts[level as usize] += weight;
        let max = self.program.max_facts;
        if self.facts.iter().sum::<usize>() + self.open.len() * FACTS_PER_OPEN_CALL > max {
            let large = if max > FEW_FACTS { ", with large ones counted as several" } else { "" };
            let what = format!("the rules derive more than {max} facts at one position{large}");
            return Err(self.stop(Error::Limit { what, flag: "--max-facts" }));
        }
        Ok(())
    }
}
