//! Answers calls for one block of worlds by tabling: each call's answers are found once and kept.
//!
//! A call that meets itself reads the answers found so far. The lowest call of such a group repeats
//! the whole group until no reader has missed anything. Negation never reads an unfinished table, because a game
//! with a cycle through `not` does not run.

use std::sync::Arc;

use super::clause::RelationId;
use super::compile::compile;
use super::join::RuleFrame;
use super::lower::Query;
use super::order::Orderer;
use super::plan::{Adornment, Arguments, Matcher, Plans, ProcedureId, Procedures};
use super::program::{Level, Modality, Program, RelationSource};
use super::recent::RecentResults;
use super::store::{RowCursor, Store};
use super::table::{AnswerTable, TableEntry};
use super::usage::WORK_WITHOUT_TABLE;
use super::{Term, WorldSet};
use crate::control::{Control, with_stack};
use crate::error::{Error, Result};
use crate::syntax::Name;

/// Opening and closing a call takes as long as reading this many rows.
const WORK_PER_CALL: u64 = 4;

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

    /// False only if no world lies in both of two loose sets.
    fn may_meet(&self, _: &S, _: &S) -> bool {
        true
    }

    /// May drop members of a loose set that are no worlds.
    fn tighten(&self, _: &mut S) {}
}

/// Evaluation stopped; the machine holds the reason. This keeps results in the inner loops small.
pub(super) struct Halted;
pub(super) type Halting<T> = std::result::Result<T, Halted>;

struct OpenCall<S> {
    procedure: ProcedureId,
    entry: usize,
    rows: usize,
    /// An index into the table's demands, unless all worlds are being answered.
    demand: Option<u32>,
    /// The worlds that an earlier call has answered.
    answered: Option<S>,
}

pub struct Machine<S> {
    pub(super) program: Arc<Program>,
    pub(super) store: Store<S>,
    pub(super) registers: Vec<Term>,
    pub(super) recent: RecentResults,
    pub(super) control: Control,
    pub(super) work: u64,
    /// The part of the work that the control has been told of. `None` if its user pays by sizes.
    charged: Option<u64>,
    pub(super) next_check: u64,
    procedures: Procedures,
    orderer: Orderer,
    /// Those that are loaded.
    worlds: S,
    state: Vec<(Term, S)>,
    moves: Vec<([Term; 2], S)>,
    pub(super) oracle: Option<Box<dyn Oracle<S>>>,
    /// By level, the procedures whose tables are in use, and the facts in them.
    used: [Vec<ProcedureId>; 3],
    pub(super) facts: [usize; 3],
    open: Vec<OpenCall<S>>,
    loads: u64,
    /// The work at which the outermost call that goes without its table began.
    untabled_since: Option<u64>,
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
            recent: RecentResults::default(),
            control: Control::default(),
            work: 0,
            charged: Some(0),
            next_check: 0,
            procedures: Procedures::default(),
            orderer: Orderer::default(),
            worlds: S::EMPTY,
            state: Vec::new(),
            moves: Vec::new(),
            oracle: None,
            used: Default::default(),
            facts: [0; 3],
            open: Vec::new(),
            loads: 0,
            untabled_since: None,
            lowest_read: usize::MAX,
            error: Error::Cancelled,
        }
    }

    pub fn obey(&mut self, control: &Control) {
        self.control = control.clone();
    }

    /// Leaves the charging of work to whoever uses the machine.
    pub fn unmetered(self) -> Machine<S> {
        Machine { charged: None, ..self }
    }

    /// Charges the work since the last call, and looks whether to stop.
    pub(super) fn settle(&mut self) -> Halting<()> {
        let rows = self.charged.as_mut().map(|it| self.work - std::mem::replace(it, self.work));
        let charge = |operations| match rows {
            Some(rows) => self.control.charge(rows + operations),
            None => self.control.check(),
        };
        S::take_work().and_then(charge).map_err(|error| self.stop(error))
    }

    /// How many rows have been read so far: a measure of time that is the same on every computer.
    pub fn work(&self) -> u64 {
        self.work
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
        self.loads += 1;
        self.forget(Level::Moves);
    }

    pub fn state(&self) -> &[(Term, S)] {
        &self.state
    }

    fn forget(&mut self, level: Level) {
        self.facts[level as usize] = 0;
        // Else the work of filling the tables again would depend on what happens to be there.
        if level == Level::Static {
            self.recent.clear();
        }
        for procedure in self.used[level as usize].drain(..) {
            let table = &mut self.store.tables[procedure];
            let has_rules = self.procedures.all[procedure].rules.is_some();
            if S::FEWER_IS_FASTER && has_rules && level != Level::Static {
                table.usage.judge(table.entries.len(), self.loads);
            }
            table.clear();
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

    /// The values that some variables of a query take, with their worlds. They may come twice.
    pub fn project(&mut self, query: &Query, variables: &[Name]) -> Result<Vec<(Vec<Term>, S)>> {
        let (columns, mut rows) = (query.columns(variables), Vec::new());
        if columns.is_empty() {
            return Ok(vec![(Vec::new(), self.holds(query.relation, query.variables.len())?)]);
        }
        self.ask(query.relation, &[], query.variables.len(), |values, worlds| {
            rows.push((columns.iter().map(|&it| values[it]).collect(), worlds))
        })?;
        Ok(rows)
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
    ) -> Result<RowCursor> {
        self.control.check()?;
        let procedure = self.procedures.id(&self.program, relation, adornments);
        self.add_tables();
        let cursor = self.call_tabled(procedure, given, &self.worlds.clone());
        let cursor = match cursor {
            Ok(cursor) => self.settle().map(|()| cursor),
            Err(Halted) => S::take_work().map_err(|error| self.stop(error)).and(Err(Halted)),
        };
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
        (self.lowest_read, self.untabled_since) = (usize::MAX, None);
        std::mem::replace(&mut self.error, Error::Cancelled)
    }

    #[cold]
    pub(super) fn stop(&mut self, error: Error) -> Halted {
        self.error = error;
        Halted
    }

    fn add_tables(&mut self) {
        let known = self.store.tables.len();
        self.store.tables.extend(self.procedures.all[known..].iter().map(AnswerTable::new));
    }

    /// The answers hold for the `live` worlds at least.
    #[inline]
    pub(super) fn call(
        &mut self,
        procedure: ProcedureId,
        inputs: &[Term],
        live: &S,
    ) -> Halting<RowCursor> {
        if self.store.tables[procedure].usage.is_resting(self.loads)
            && self.untabled_since.is_none_or(|since| self.work - since < WORK_WITHOUT_TABLE)
        {
            return self.call_untabled(procedure, inputs, live);
        }
        self.call_tabled(procedure, inputs, live)
    }

    #[inline(never)]
    fn call_untabled(&mut self, id: ProcedureId, inputs: &[Term], live: &S) -> Halting<RowCursor> {
        let (procedure, outer) = (&self.procedures.all[id], self.untabled_since);
        let (rows, level) = (self.store.gather(procedure.outputs), procedure.level);
        self.untabled_since = outer.or(Some(self.work));
        self.work += 1;
        with_stack(|| self.run_rules(id, inputs, rows, live))?;
        self.untabled_since = outer;
        let facts = &mut self.facts[level as usize];
        *facts = facts.saturating_sub(S::WEIGHT * self.store.gatherings[rows].sets.len());
        Ok(RowCursor::Passing(rows as u32))
    }

    #[inline(always)]
    fn call_tabled(
        &mut self,
        procedure: ProcedureId,
        inputs: &[Term],
        live: &S,
    ) -> Halting<RowCursor> {
        let table = &mut self.store.tables[procedure];
        let Some(entry) = table.inputs.find(inputs) else {
            return match table.is_complete {
                true => Ok(RowCursor::Table { procedure: procedure as u32, start: 0, end: 0 }),
                false => with_stack(|| self.first_call(procedure, inputs, live)),
            };
        };
        match table.entries[entry] {
            TableEntry::Closed { start, end, demand: None } => {
                table.usage.hits += 1;
                Ok(RowCursor::Table { procedure: procedure as u32, start, end })
            }
            _ => self.call_again(procedure, entry, live),
        }
    }

    fn cursor(&mut self, procedure: ProcedureId, entry: usize) -> RowCursor {
        match self.store.tables[procedure].entries[entry] {
            TableEntry::Closed { start, end, .. } => {
                RowCursor::Table { procedure: procedure as u32, start, end }
            }
            TableEntry::Open(place) => {
                self.lowest_read = self.lowest_read.min(place as usize);
                let rows = self.open[place as usize].rows;
                self.store.gatherings[rows].is_read = true;
                RowCursor::Gathering(rows as u32)
            }
        }
    }

    /// For a call that is open, or has been answered for some worlds only.
    #[inline(never)]
    fn call_again(&mut self, procedure: ProcedureId, entry: usize, live: &S) -> Halting<RowCursor> {
        let table = &mut self.store.tables[procedure];
        table.usage.hits += 1;
        let index = match table.entries[entry] {
            TableEntry::Closed { demand, .. } => demand,
            TableEntry::Open(place) => self.open[place as usize].demand,
        };
        let demand = index.map(|index| &mut table.demands[index as usize]);
        let Some(demand) = demand.filter(|demand| !demand.worlds.covers(live)) else {
            return Ok(self.cursor(procedure, entry));
        };
        let answered = Some(demand.worlds.clone());
        demand.worlds.unite(live);
        let is_in_part = table.usage.extend(demand);
        let demand = index.filter(|_| is_in_part);
        match table.entries[entry] {
            TableEntry::Open(place) => {
                let call = &mut self.open[place as usize];
                call.demand = demand;
                self.store.gatherings[call.rows].is_stale = true;
                Ok(self.cursor(procedure, entry))
            }
            TableEntry::Closed { start, end, .. } => {
                let rows = self.store.gather_again(procedure, start as usize..end as usize);
                self.work += u64::from(end - start);
                self.count_facts(
                    self.procedures.all[procedure].level,
                    S::WEIGHT * (end - start) as usize,
                )?;
                with_stack(|| self.solve(OpenCall { procedure, entry, rows, demand, answered }))
            }
        }
    }

    #[inline(never)]
    fn first_call(&mut self, id: ProcedureId, inputs: &[Term], live: &S) -> Halting<RowCursor> {
        let (procedure, table) = (&self.procedures.all[id], &mut self.store.tables[id]);
        if table.is_unused() {
            self.used[procedure.level as usize].push(id);
        }
        let terms = &self.program.terms;
        match self.program.definition(procedure.relation) {
            definition @ (RelationSource::Rules(_) | RelationSource::Knows(_)) => {
                let (level, outputs) = (procedure.level, procedure.outputs);
                let is_in_part = S::FEWER_IS_FASTER
                    && level != Level::Static
                    && matches!(definition, RelationSource::Rules(_))
                    && table.usage.favours_parts()
                    && !live.covers(&self.worlds);
                let demand = is_in_part.then(|| {
                    table.demands.push(table.usage.begin(live.clone()));
                    table.demands.len() as u32 - 1
                });
                let entry = table.inputs.push(inputs);
                table.entries.push(TableEntry::Open(0));
                let rows = self.store.gather(outputs);
                self.count_facts(level, if is_in_part { S::WEIGHT } else { 1 })?;
                return self.solve(OpenCall { procedure: id, entry, rows, demand, answered: None });
            }
            RelationSource::State => {
                table.fill(
                    procedure,
                    self.state.iter().map(|(fact, set)| (std::slice::from_ref(fact), set)),
                    terms,
                );
            }
            RelationSource::Moves => {
                table.fill(procedure, self.moves.iter().map(|(pair, set)| (&pair[..], set)), terms)
            }
            RelationSource::Facts(facts) => {
                let (arity, everywhere) = (procedure.adornments.len(), S::FULL);
                let fact = |number| (&facts.terms[number * arity..][..arity], &everywhere);
                table.fill(procedure, (0..facts.count).map(fact), terms);
            }
        }
        self.call_tabled(id, inputs, live)
    }

    fn solve(&mut self, call: OpenCall<S>) -> Halting<RowCursor> {
        let (place, OpenCall { procedure, entry, .. }) = (self.open.len(), &call);
        let (procedure, entry) = (*procedure, *entry);
        self.store.tables[procedure].entries[entry] = TableEntry::Open(place as u32);
        self.open.push(call);
        self.work += WORK_PER_CALL;

        let lowest_before = std::mem::replace(&mut self.lowest_read, usize::MAX);
        self.evaluate(place)?;
        while self.lowest_read == place
            && self.open[place..].iter().any(|call| self.store.gatherings[call.rows].is_stale)
        {
            self.open[place..]
                .iter()
                .for_each(|call| self.store.gatherings[call.rows].forget_readers());
            for member in (place..self.open.len()).rev() {
                self.evaluate(member)?;
            }
        }
        if self.lowest_read >= place {
            for call in self.open.drain(place..) {
                if let Some(oracle) = self.oracle.as_ref().filter(|_| S::IS_LOOSE) {
                    self.store.gatherings[call.rows]
                        .sets
                        .iter_mut()
                        .for_each(|it| oracle.tighten(it));
                }
                self.store.tables[call.procedure].close(
                    call.entry,
                    &self.store.gatherings[call.rows],
                    call.demand,
                );
                self.store.release(call.rows);
            }
            self.lowest_read = usize::MAX;
        }
        self.lowest_read = self.lowest_read.min(lowest_before);
        Ok(self.cursor(procedure, entry))
    }

    /// Runs the rules of an open call once.
    fn evaluate(&mut self, place: usize) -> Halting<()> {
        let OpenCall { procedure: id, entry, rows, demand, .. } = self.open[place];
        let inputs = Arguments::from_slice(self.store.tables[id].inputs.get(entry));
        let procedure = &self.procedures.all[id];
        if procedure.rules.is_none()
            && let &RelationSource::Knows(modality) = self.program.definition(procedure.relation)
        {
            return self.consult(modality, &inputs, rows);
        }
        let mut live = match demand {
            Some(demand) => self.store.tables[id].demands[demand as usize].worlds.clone(),
            None if procedure.level == Level::Static => S::FULL,
            None => self.worlds.clone(),
        };
        if let Some(answered) = &self.open[place].answered {
            live = live.without(answered);
        }
        self.run_rules(id, &inputs, rows, &live)
    }

    fn run_rules(
        &mut self,
        id: ProcedureId,
        inputs: &[Term],
        rows: usize,
        live: &S,
    ) -> Halting<()> {
        let procedure = &self.procedures.all[id];
        let (level, is_test) = (procedure.level, procedure.outputs == 0);
        let rules = procedure.rules.clone().unwrap_or_else(|| self.compile(id));
        let frame = RuleFrame { base: self.registers.len(), rows, level };
        self.registers.resize(frame.base + rules.registers, Term::default());
        self.gather(rows, |machine| machine.run_plans(&rules, inputs, frame, live, is_test))?;
        self.registers.truncate(frame.base);
        Ok(())
    }

    #[inline(always)]
    fn run_plans(
        &mut self,
        rules: &Plans,
        inputs: &[Term],
        frame: RuleFrame,
        live: &S,
        is_test: bool,
    ) -> Halting<()> {
        let keyed = rules.key.and_then(|input| rules.by_value.get(&inputs[input]));
        for &number in rules.general.iter().chain(keyed.into_iter().flatten()) {
            let plan = &rules.plans[number];
            if !Matcher::all(
                &plan.inputs,
                inputs,
                &mut self.registers[frame.base..],
                &self.program.terms,
            ) {
                continue;
            }
            match self.store.gatherings[frame.rows].sets.first().filter(|_| is_test) {
                Some(proved) => match live.except_settled(proved) {
                    rest if rest.is_empty() => break,
                    rest => self.derive(&plan.steps, frame, &rest)?,
                },
                None => self.derive(&plan.steps, frame, live)?,
            }
        }
        Ok(())
    }

    #[cold]
    fn compile(&mut self, id: ProcedureId) -> Arc<Plans> {
        let clauses = match self.program.definition(self.procedures.all[id].relation) {
            RelationSource::Rules(clauses) => clauses.as_slice(),
            _ => &[],
        };
        let rules =
            Arc::new(compile(&self.program, &mut self.procedures, &mut self.orderer, id, clauses));
        self.procedures.all[id].rules = Some(rules.clone());
        self.add_tables();
        rules
    }

    fn consult(&mut self, modality: Modality, inputs: &[Term], rows: usize) -> Halting<()> {
        let (role, values) = inputs.split_at(usize::from(!modality.is_common));
        // The oracle may run another machine, which must not take this one's failure for its own.
        self.settle()?;
        let known = match &self.oracle {
            Some(oracle) => oracle.known(modality, role.first().copied(), values, &self.control),
            None => Err(Error::Invalid("`knows` has no meaning before the game starts".into())),
        };
        let known = known.map_err(|error| self.stop(error))?.and(&self.worlds);
        if !known.is_empty() {
            self.store.gatherings[rows].add(&[], &known);
        }
        Ok(())
    }

    pub(super) fn open_calls(&self) -> usize {
        self.open.len()
    }
}
