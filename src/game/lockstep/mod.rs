//! Takes one step in many unrelated plays at once, one play to a lane, and counts the work.
//!
//! The caller chooses the moves and keeps the plays. A round is [`Lockstep::offers`], questions about
//! the positions, [`Lockstep::make`], questions about the moves, and [`Lockstep::successors`].
//!
//! Nothing here depends on the numbers of terms, which threads can change: facts are numbered as
//! they are met, and one machine answers in one order. So the answers, their order and the work
//! counted are the same in every run. Where knowledge matters, each play also carries the listed
//! worlds around it.

mod models;

use rustc_hash::FxHashMap;

use self::models::{ModelTree, ModelWorld};
use super::block::{Block, Gather, by_lane};
use super::jagged::Lists;
use super::{Ending, Game, Role};
use crate::control::Control;
use crate::error::Result;
use crate::eval::{Lanes, Machine, Query, Term, WorldSet};
use crate::syntax::Expr;

/// A fluent, numbered from 0 in the order in which it was met.
pub type Fact = u32;

/// So many facts are moved between lanes and lists in the time it takes to read one row.
const FACTS_PER_WORK: u64 = 2;

/// All that the future of a play depends on.
#[derive(Clone)]
pub struct LanePosition {
    /// Ascending.
    pub facts: Box<[Fact]>,
    /// Where knowledge matters.
    world: Option<ModelWorld>,
}

/// What the roles may do in the loaded lanes.
pub struct Offers {
    terminal: Block,
    /// By role and lane, also where the game is over.
    pub legal: Vec<Lists<Term>>,
}

impl Offers {
    /// Nothing if the lane's play can go on.
    pub fn ending(&self, lane: usize) -> Option<Ending> {
        let stuck = || self.legal.iter().position(|legal| legal.get(lane).is_empty());
        if self.terminal.has(lane) { Some(Ending::Terminal) } else { stuck().map(Ending::DeadEnd) }
    }

    /// A joint move for each of these lanes, whose plays can go on. `choose` is given the lane, the
    /// role and its legal moves, unless it has just one.
    pub fn choose<J: FromIterator<Term>>(
        &self,
        lanes: &Block,
        mut choose: impl FnMut(usize, Role, &[Term]) -> Term,
    ) -> Vec<(usize, J)> {
        let mut chosen = Vec::with_capacity(lanes.len());
        lanes.each(|lane| {
            let choice = |role: Role| match self.legal[role].get(lane) {
                &[only] => only,
                legal => choose(lane, role, legal),
            };
            chosen.push((lane, (0..self.legal.len()).map(choice).collect()));
        });
        chosen
    }
}

pub struct Lockstep {
    game: Game,
    /// Counts all the work, and the part of it that was last allowed.
    meter: Control,
    control: Control,
    machine: Machine<Block>,
    terms: Vec<Term>,
    numbers: FxHashMap<Term, Fact>,
    models: ModelTree,
    /// Whether knowledge matters.
    has_worlds: bool,
    /// Of the loaded lanes, where knowledge matters.
    worlds: Vec<ModelWorld>,
    /// The work that the machine does not count itself.
    other_work: u64,
    /// The machine's work when the lanes were loaded.
    work_at_load: u64,
    /// A play whose next model would take more work is given up.
    pub most_model_work: u64,
}

impl Lockstep {
    /// Plays in a copy of the game. `observed` lets formulas use `knows` although no rule does.
    pub fn new(game: &Game, observed: bool, control: &Control) -> Result<Lockstep> {
        let (game, control) = (game.copy(control)?, control.quiet().allowing(u64::MAX));
        let mut machine = Machine::new(game.engine.program.clone());
        machine.obey(&control);
        Ok(Lockstep {
            models: ModelTree::new(&game)?,
            has_worlds: observed || game.uses_knowledge(),
            game,
            meter: control.clone(),
            control,
            machine,
            terms: Vec::new(),
            numbers: FxHashMap::default(),
            worlds: Vec::new(),
            other_work: 0,
            work_at_load: 0,
            most_model_work: u64::MAX,
        })
    }

    /// The copy, whose terms all moves, percepts and goals here are.
    pub fn game(&self) -> &Game {
        &self.game
    }

    pub fn work(&self) -> u64 {
        self.meter.work()
    }

    /// The work without that of listing worlds.
    pub fn rule_work(&self) -> u64 {
        self.machine.work() + self.other_work
    }

    /// Makes questions fail with a limit once this much further work is done.
    pub fn allow_work(&mut self, further: u64) {
        self.control = self.meter.allowing(further);
        self.machine.obey(&self.control);
    }

    /// Charges for moving facts between lanes and lists. An overdraft stops the next question.
    fn charge(&mut self, facts: usize) {
        self.other_work += facts as u64 / FACTS_PER_WORK;
        let _ = self.control.charge(facts as u64 / FACTS_PER_WORK);
    }

    /// Roughly the memory that only dropping this gives back.
    pub fn bytes(&self) -> usize {
        self.game.engine.terms().bytes() + 32 * self.terms.len() + self.models.bytes
    }

    /// The initial position, and the one after each of some joint moves, which are legal.
    pub fn positions(&mut self, moves: &[Vec<Term>]) -> Result<Vec<LanePosition>> {
        let mut state = self.game.engine.initial_state.clone();
        self.game.engine.terms().sort(&mut state);
        let mut facts: Box<[Fact]> = state.into_iter().map(|fact| self.number(fact)).collect();
        facts.sort_unstable();
        let mut positions = vec![LanePosition { facts, world: self.has_worlds.then_some((0, 0)) }];
        for (step, joint) in moves.iter().enumerate() {
            self.load([&positions[step]]);
            self.make([(0, &joint[..])]);
            positions.extend(self.successors([(0, &joint[..])])?.into_iter().flatten());
        }
        Ok(positions)
    }

    fn number(&mut self, fact: Term) -> Fact {
        *self.numbers.entry(fact).or_insert_with(|| {
            self.terms.push(fact);
            self.terms.len() as Fact - 1
        })
    }

    /// The same for the facts of one fluent, and nothing for those without arguments.
    pub fn fluent(&self, fact: Fact) -> Option<Term> {
        let (functor, args) = self.game.engine.terms().parts(self.terms[fact as usize]);
        (!args.is_empty()).then_some(functor)
    }

    /// The same for the facts of one side's pieces: their fluent, with the role that they name or
    /// else their last argument.
    pub fn holding(&self, fact: Fact) -> Option<(Term, Term)> {
        let (functor, args) = self.game.engine.terms().parts(self.terms[fact as usize]);
        let owner = args.iter().find(|it| self.game.roles().contains(it)).or(args.last());
        owner.filter(|_| args.len() > 1).map(|&owner| (functor, owner))
    }

    /// Puts one position in each lane, up to [`LANES`](super::LANES).
    pub fn load<'a>(&mut self, positions: impl IntoIterator<Item = &'a LanePosition>) {
        let (mut state, mut lanes, mut facts) = (Gather::new(), Block::EMPTY, 0);
        self.worlds.clear();
        for (lane, position) in positions.into_iter().enumerate() {
            position.facts.iter().for_each(|&fact| state.lanes(fact).insert(lane));
            facts += position.facts.len();
            lanes.insert(lane);
            self.worlds.extend(position.world);
        }
        self.charge(facts);
        self.work_at_load = self.machine.work();
        let state = state.sets.into_iter().map(|(fact, lanes)| (self.terms[fact as usize], lanes));
        let oracle = (!self.worlds.is_empty()).then(|| self.models.oracle(&self.worlds));
        self.machine.load(lanes, state.collect(), oracle);
    }

    /// Loads the positions, and finds their ends and legal moves.
    pub fn offers<'a>(
        &mut self,
        positions: impl ExactSizeIterator<Item = &'a LanePosition>,
    ) -> Result<Offers> {
        let lanes = Block::first(positions.len());
        self.load(positions);
        let keywords = &self.game.engine.keywords;
        let mut offers =
            Offers { terminal: self.machine.holds(keywords.terminal, 0)?, legal: Vec::new() };
        for &role in self.game.roles() {
            let moves = by_lane(&self.machine.values_of(keywords.legal, &[role])?, &lanes);
            offers.legal.push(moves);
        }
        self.charge(offers.legal.iter().map(Lists::item_count).sum());
        Ok(offers)
    }

    /// Sorted.
    pub fn goals(&mut self, role: Role) -> Result<Vec<(Term, Block)>> {
        self.game.engine.sorted(&mut self.machine, self.game.engine.keywords.goal, role)
    }

    pub fn percepts(&mut self, role: Role) -> Result<Vec<(Term, Block)>> {
        self.machine.values_of(self.game.engine.keywords.sees, &[self.game.roles()[role]])
    }

    /// The lanes in which some instance holds.
    pub fn holds(&mut self, LaneQuery { query, .. }: &LaneQuery) -> Result<Block> {
        self.machine.holds(query.relation, query.variables.len())
    }

    /// The same, or nothing if finding out takes more than `work` or passes a limit.
    pub fn holds_within(&mut self, condition: &LaneQuery, work: u64) -> Result<Option<Block>> {
        self.machine.obey(&self.control.allowing(work));
        let lanes = self.holds(condition);
        self.machine.obey(&self.control);
        match lanes {
            Err(error) if error.is_unanswerable() => Ok(None),
            lanes => lanes.map(Some),
        }
    }

    pub fn condition(&self, formula: &Expr) -> Result<LaneQuery> {
        let (query, program) = (self.game.engine.query(formula)?, &self.game.engine.program);
        let (needs_moves, is_static) =
            (program.reads_moves(query.relation), program.is_static(query.relation));
        Ok(LaneQuery { query, needs_moves, is_static })
    }

    /// Makes a joint move in each of these lanes.
    pub fn make<'a>(&mut self, moves: impl IntoIterator<Item = (usize, &'a [Term])>) {
        let mut made = Gather::new();
        for (lane, joint) in moves {
            for (&role, &chosen) in self.game.roles().iter().zip(joint) {
                made.lanes([role, chosen]).insert(lane);
            }
        }
        self.machine.load_moves(made.sets);
    }

    /// What the moves that were made lead to, unless the play is given up. The lanes ascend.
    pub fn successors<'a>(
        &mut self,
        moves: impl IntoIterator<Item = (usize, &'a [Term])> + Clone,
    ) -> Result<Vec<Option<LanePosition>>> {
        let mut lanes = Block::EMPTY;
        moves.clone().into_iter().for_each(|(lane, _)| lanes.insert(lane));
        let states = self.next_states(&lanes)?;
        let work = [self.machine.work() - self.work_at_load, self.most_model_work];
        let mut positions = Vec::with_capacity(states.len());
        for (rank, (lane, joint)) in moves.into_iter().enumerate() {
            let world = self.worlds.get(lane).copied();
            let world = world
                .map(|world| self.models.after(&self.game, world, joint, work, &self.control))
                .transpose()?;
            let position =
                || LanePosition { facts: states.get(rank).into(), world: world.flatten() };
            positions.push((world != Some(None)).then(position));
        }
        Ok(positions)
    }

    fn next_states(&mut self, lanes: &Block) -> Result<Lists<Fact>> {
        let mut rows = self.machine.values_of(self.game.engine.keywords.next, &[])?;
        rows.retain(|(_, holds)| !holds.and(lanes).is_empty());
        let mut rows: Vec<_> = rows.iter().map(|&(fact, set)| (self.number(fact), set)).collect();
        rows.sort_by_cached_key(|row| row.0);
        let states = by_lane(&rows, lanes);
        self.charge(states.item_count());
        Ok(states)
    }
}

/// A formula that is ready to be asked.
pub struct LaneQuery {
    query: Query,
    /// It can be asked only after [`Lockstep::make`].
    pub needs_moves: bool,
    /// It is the same at every position.
    pub is_static: bool,
}
