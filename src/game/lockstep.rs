//! Takes one step in many unrelated plays at once, one play to a lane, and counts the work.
//!
//! The caller chooses the moves and keeps the plays. A round is [`Lockstep::load`], questions about
//! the positions, [`Lockstep::make`], questions about the moves, and [`Lockstep::successors`].
//!
//! Nothing here depends on the numbers of terms, which threads can change: facts are numbered as
//! they are met, and one machine answers in one order. So the answers, their order and the work
//! counted are the same in every run. Where knowledge matters, each play also carries the listed
//! worlds around it. Those are built by the game's own machines, so their work is an estimate.

use rustc_hash::FxHashMap;

use super::block::{Block, Gather, LANES, by_lane};
use super::jagged::Lists;
use super::{Game, Role, WorldId, WorldList};
use crate::control::Control;
use crate::error::Result;
use crate::eval::{Lanes, Machine, Modality, Oracle, Query, Term, WorldSet};
use crate::syntax::Expr;

/// A fluent, numbered from 0 in the order in which it was met.
pub type Fact = u32;

/// So many facts are moved between lanes and lists in the time it takes to read one row.
const FACTS_PER_WORK: u64 = 2;
/// What listing a world costs for each knower, beside evaluating the rules.
const WORK_PER_VIEW: u64 = 4;
/// Giving a play up counts for this part of what a model may take, so that it cannot go on for ever.
const REFUSALS_PER_MODEL: u64 = 256;

/// All that the future of a play depends on.
#[derive(Clone)]
pub struct Situation {
    /// Ascending.
    pub facts: Box<[Fact]>,
    /// Where knowledge matters: an index into the models, and the actual world there.
    world: Option<(usize, WorldId)>,
}

/// A model, and the indices of those that were made from it.
struct Model {
    worlds: WorldList,
    children: Vec<usize>,
}

pub struct Lockstep {
    game: Game,
    control: Control,
    machine: Machine<Block>,
    terms: Vec<Term>,
    numbers: FxHashMap<Term, Fact>,
    models: Vec<Model>,
    model_bytes: usize,
    /// Of the loaded lanes, where knowledge matters.
    worlds: Vec<(usize, WorldId)>,
    /// The work that the machine does not count itself.
    other_work: u64,
    model_work: u64,
    /// The machine's work when the lanes were loaded.
    work_at_load: u64,
    most_work: u64,
    /// A play whose next model would take more work is given up.
    pub most_model_work: u64,
}

impl Lockstep {
    /// Plays in a copy of the game. `observed` lets formulas use `knows` although no rule does.
    pub fn new(game: &Game, observed: bool, control: &Control) -> Result<Lockstep> {
        let (game, control) = (game.copy(control)?, control.quiet());
        let mut machine = Machine::new(game.engine.program.clone());
        machine.obey(&control);
        let root = Model { worlds: game.all_worlds(true)?, children: Vec::new() };
        Ok(Lockstep {
            models: if observed || game.uses_knowledge() { vec![root] } else { Vec::new() },
            game,
            control,
            machine,
            terms: Vec::new(),
            numbers: FxHashMap::default(),
            model_bytes: 0,
            worlds: Vec::new(),
            other_work: 0,
            model_work: 0,
            work_at_load: 0,
            most_work: u64::MAX,
            most_model_work: u64::MAX,
        })
    }

    /// The copy, whose terms all moves, percepts and goals here are.
    pub fn game(&self) -> &Game {
        &self.game
    }

    pub fn work(&self) -> u64 {
        self.rule_work() + self.model_work
    }

    /// The work without that of listing worlds.
    pub fn rule_work(&self) -> u64 {
        self.machine.work() + self.other_work
    }

    /// Makes questions fail with a limit once this much further work is done.
    pub fn allow_work(&mut self, further: u64) {
        self.most_work = self.work().saturating_add(further);
        self.machine.allow_work(further);
    }

    /// Roughly the memory that only dropping this gives back.
    pub fn bytes(&self) -> usize {
        self.game.engine.terms().bytes() + 32 * self.terms.len() + self.model_bytes
    }

    /// The initial situation, and the one after each of some joint moves, which are legal.
    pub fn situations(&mut self, moves: &[Vec<Term>]) -> Result<Vec<Situation>> {
        let mut state = self.game.engine.initial_state.clone();
        self.game.engine.terms().sort(&mut state);
        let mut facts: Box<[Fact]> = state.into_iter().map(|fact| self.number(fact)).collect();
        facts.sort_unstable();
        let mut situations = vec![Situation { facts, world: self.models.first().map(|_| (0, 0)) }];
        for (step, joint) in moves.iter().enumerate() {
            self.load([&situations[step]]);
            self.make([(0, &joint[..])]);
            situations.extend(self.successors([(0, &joint[..])])?.into_iter().flatten());
        }
        Ok(situations)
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

    /// Puts one situation in each lane, up to [`LANES`].
    pub fn load<'a>(&mut self, situations: impl IntoIterator<Item = &'a Situation>) {
        let (mut state, mut lanes, mut facts) = (Gather::new(), Block::EMPTY, 0);
        self.worlds.clear();
        for (lane, situation) in situations.into_iter().enumerate() {
            situation.facts.iter().for_each(|&fact| state.lanes(fact).insert(lane));
            facts += situation.facts.len() as u64;
            lanes.insert(lane);
            self.worlds.extend(situation.world);
        }
        self.other_work += facts / FACTS_PER_WORK;
        self.work_at_load = self.machine.work();
        let state = state.sets.into_iter().map(|(fact, lanes)| (self.terms[fact as usize], lanes));
        let oracle = (!self.worlds.is_empty()).then(|| Box::new(self.oracle()) as _);
        self.machine.load(lanes, state.collect(), oracle);
    }

    fn oracle(&self) -> Oracles {
        let mut lanes: Vec<usize> = (0..self.worlds.len()).collect();
        lanes.sort_by_key(|&lane| self.worlds[lane]);
        let of_model = |lanes: &[usize]| {
            let worlds = lanes.iter().map(|&lane| self.worlds[lane].1 as u32).collect();
            let oracle = self.models[self.worlds[lanes[0]].0].worlds.oracle(worlds);
            (Box::new(oracle) as Box<dyn Oracle<Block>>, lanes.to_vec())
        };
        Oracles(
            lanes.chunk_by(|&a, &b| self.worlds[a].0 == self.worlds[b].0).map(of_model).collect(),
        )
    }

    pub fn terminal(&mut self) -> Result<Block> {
        self.machine.holds(self.game.engine.keywords.terminal, 0)
    }

    /// For each of the `lanes`, also if its game is over.
    pub fn legal(&mut self, role: Role, lanes: &Block) -> Result<Lists<Term>> {
        let (legal, name) = (self.game.engine.keywords.legal, self.game.roles()[role]);
        let moves = by_lane(&self.machine.values_of(legal, &[name])?, lanes);
        self.other_work += moves.item_count() as u64 / FACTS_PER_WORK;
        Ok(moves)
    }

    /// Sorted.
    pub fn goals(&mut self, role: Role) -> Result<Vec<(Term, Block)>> {
        self.game.engine.sorted(&mut self.machine, self.game.engine.keywords.goal, role)
    }

    pub fn percepts(&mut self, role: Role) -> Result<Vec<(Term, Block)>> {
        self.machine.values_of(self.game.engine.keywords.sees, &[self.game.roles()[role]])
    }

    /// The lanes in which some instance holds.
    pub fn holds(&mut self, Condition { query, .. }: &Condition) -> Result<Block> {
        self.machine.holds(query.relation, query.variables.len())
    }

    /// The same, or nothing if finding out takes more than `work` or passes a limit.
    pub fn holds_within(&mut self, condition: &Condition, work: u64) -> Result<Option<Block>> {
        self.machine.allow_work(work.min(self.most_work.saturating_sub(self.work())));
        let lanes = self.holds(condition);
        self.machine.allow_work(self.most_work.saturating_sub(self.work()));
        match lanes {
            Err(error) if error.is_unanswerable() => Ok(None),
            lanes => lanes.map(Some),
        }
    }

    pub fn condition(&self, formula: &Expr) -> Result<Condition> {
        let (query, program) = (self.game.engine.query(formula)?, &self.game.engine.program);
        let (needs_moves, is_static) =
            (program.reads_moves(query.relation), program.is_static(query.relation));
        Ok(Condition { query, needs_moves, is_static })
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
    ) -> Result<Vec<Option<Situation>>> {
        let mut lanes = Block::EMPTY;
        moves.clone().into_iter().for_each(|(lane, _)| lanes.insert(lane));
        let states = self.next_states(&lanes)?;
        let block_work = self.machine.work() - self.work_at_load;
        let mut situations = Vec::with_capacity(states.len());
        for (rank, (lane, joint)) in moves.into_iter().enumerate() {
            let world = self.worlds.get(lane).copied();
            let world =
                world.map(|world| self.world_after(world, joint, block_work)).transpose()?;
            let situation = || Situation { facts: states.get(rank).into(), world: world.flatten() };
            situations.push((world != Some(None)).then(situation));
        }
        Ok(situations)
    }

    fn next_states(&mut self, lanes: &Block) -> Result<Lists<Fact>> {
        let mut rows = self.machine.values_of(self.game.engine.keywords.next, &[])?;
        rows.retain(|(_, holds)| !holds.and(lanes).is_empty());
        let mut rows: Vec<_> = rows.iter().map(|&(fact, set)| (self.number(fact), set)).collect();
        rows.sort_by_cached_key(|row| row.0);
        let states = by_lane(&rows, lanes);
        self.other_work += states.item_count() as u64 / FACTS_PER_WORK;
        Ok(states)
    }

    /// `block_work` is what the rules take for one block.
    fn world_after(
        &mut self,
        (model, world): (usize, WorldId),
        joint: &[Term],
        block_work: u64,
    ) -> Result<Option<(usize, WorldId)>> {
        let Model { worlds, children } = &self.models[model];
        let edge = worlds.edge(world, joint, &self.control)?;
        self.model_work += WORK_PER_VIEW * children.len() as u64;
        let known = |&child: &usize| Some((child, self.models[child].worlds.world_of(edge)?));
        if let Some(known) = children.iter().find_map(known) {
            return Ok(Some(known));
        }
        let move_table = worlds.move_table(&self.control)?;
        let edges = (0..worlds.len()).map(|it| move_table.joint_count(it));
        let edges = if self.game.has_perfect_information() {
            1
        } else {
            edges.fold(0, u64::saturating_add)
        };
        let views = self.game.knowers().len() as u64 * WORK_PER_VIEW;
        let per_edge = views + worlds.facts(world).len() as u64 / FACTS_PER_WORK;
        let work = edges.div_ceil(LANES as u64).saturating_mul(block_work);
        let work = work.saturating_add(edges.saturating_mul(per_edge));
        if work > self.most_model_work {
            self.model_work += worlds.len() as u64 + self.most_model_work / REFUSALS_PER_MODEL;
            return Ok(None);
        }
        self.model_work += work;
        let (next, world) = worlds.after(world, joint, &self.control)?;
        // What is worked out about a model later takes about as much again.
        self.model_bytes += 2 * next.bytes() + 2048;
        let child = self.models.len();
        self.models[model].children.push(child);
        self.models.push(Model { worlds: next, children: Vec::new() });
        Ok(Some((child, world)))
    }
}

/// A formula that is ready to be asked.
pub struct Condition {
    query: Query,
    /// It can be asked only after [`Lockstep::make`].
    pub needs_moves: bool,
    /// It is the same at every position.
    pub is_static: bool,
}

/// For each model in the block, its oracle and the lanes of that oracle's own lanes.
struct Oracles(Vec<(Box<dyn Oracle<Block>>, Vec<usize>)>);

impl Oracle<Block> for Oracles {
    fn known(
        &self,
        modality: Modality,
        role: Option<Term>,
        values: &[Term],
        control: &Control,
    ) -> Result<Block> {
        let mut known = Block::EMPTY;
        for (oracle, lanes) in &self.0 {
            oracle.known(modality, role, values, control)?.each(|own| known.insert(lanes[own]));
        }
        Ok(known)
    }
}
