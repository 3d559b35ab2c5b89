//! Runs the rules for a search that keeps its positions as numbers.
//!
//! States, *menus* (the legal moves of a position, or its goals) and *events* (what each observer does
//! and sees of one step) are numbered in the order in which they are met, which no thread can change.
//! The search hands over a batch of worlds whenever it needs the rules, and keeps only the numbers.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::lineage::Lineage;
use super::model::KripkeModel;
use super::observe::{self, WAVE};
use super::partition::Partition;
use super::{WorldId, WorldList, successor};
use crate::control::Control;
use crate::error::Result;
use crate::eval::{Lanes, Machine, Term, WorldSet};
use crate::game::block::{BLOCKS_PER_THREAD, Block, LANES, by_lane, span};
use crate::game::engine::Engine;
use crate::game::move_table::{Edge, group_lanes, joint_move};
use crate::game::{Game, Interner, JointMove, Lists, Role, parallel};
use crate::syntax::{Expr, Name};

pub type StateId = u32;
pub type MenuId = u32;
pub type EventId = u32;

/// What it takes to look up a next state, beside reading its facts.
const WORK_PER_LOOKUP: u64 = 4;

/// What one joint move does.
#[derive(Debug, Clone, Copy)]
pub struct MoveEffect {
    pub state: StateId,
    pub event: EventId,
}

pub struct Catalogue {
    engine: Arc<Engine>,
    /// Each is one knower, or several that pool what they observe.
    observers: Vec<Vec<Role>>,
    states: Interner<Term>,
    pub menus: MenuBook,
    /// A role's move, and then its percepts.
    observations: Interner<Term>,
    pooled: Interner<u32>,
    /// By observer, the number of what it observes.
    events: Interner<u32>,
}

#[derive(Default)]
pub struct MenuBook {
    choices: Interner<Term>,
    /// Whether the game is over, and then by role the number of its goals or legal moves.
    menus: Interner<u32>,
    joint_counts: Vec<u64>,
}

impl MenuBook {
    pub fn count(&self) -> usize {
        self.joint_counts.len()
    }

    pub fn is_terminal(&self, menu: MenuId) -> bool {
        self.menus.get(menu)[0] == 1
    }

    /// The same for two menus exactly if the role's [`MenuBook::choices`] are.
    pub fn choices_number(&self, menu: MenuId, role: Role) -> u32 {
        self.menus.get(menu)[1 + role]
    }

    /// The goals where the game is over, and else the legal moves. Sorted.
    pub fn choices(&self, menu: MenuId, role: Role) -> &[Term] {
        self.choices.get(self.choices_number(menu, role))
    }

    /// `u64::MAX` stands for that many or more.
    pub fn joint_count(&self, menu: MenuId) -> u64 {
        self.joint_counts[menu as usize]
    }

    pub fn joint_move(&self, menu: MenuId, joint: u32) -> JointMove {
        joint_move(self.menus.get(menu).len() - 1, |role| self.choices(menu, role), joint)
    }

    /// Runs `work` on blocks of all joint moves of the worlds, and hands its results to `take` in order.
    fn each_move_block<T: Send>(
        &self,
        WorldList(model): &WorldList,
        menus: &[MenuId],
        control: &Control,
        work: impl Fn(&mut Machine<Block>, usize) -> Result<T> + Sync,
        mut take: impl FnMut(&[Edge], T) -> Result<()>,
    ) -> Result<()> {
        let mut edges = (0..).zip(menus).flat_map(|(world, &menu)| {
            (0..self.joint_count(menu) as u32).map(move |joint| Edge { world, joint })
        });
        loop {
            let wave: Vec<Edge> = edges.by_ref().take(WAVE).collect();
            if wave.is_empty() {
                return Ok(());
            }
            model.charge(wave.len(), control)?;
            let blocks = parallel::map(wave.len().div_ceil(LANES), BLOCKS_PER_THREAD, |block| {
                let edges = &wave[span(block, wave.len())];
                let choices = |menu, role| self.choices(menu, role);
                work(&mut model.load_edges(edges, |it| menus[it], choices, control), edges.len())
            })?;
            wave.chunks(LANES).zip(blocks).try_for_each(|(edges, done)| take(edges, done))?;
        }
    }
}

impl Catalogue {
    /// The `observers` begin with the game's knowers, one by one, unless there are none at all.
    pub fn new(game: &Game, observers: Vec<Vec<Role>>) -> Catalogue {
        let (states, menus, observations, pooled, events) = Default::default();
        let engine = game.engine.clone();
        Catalogue { engine, observers, states, menus, observations, pooled, events }
    }

    pub fn observers(&self) -> &[Vec<Role>] {
        &self.observers
    }

    /// The facts are in the order of their numbers, as a [`WorldList`] has them.
    pub fn state(&mut self, facts: &[Term]) -> StateId {
        self.states.number(facts)
    }

    pub fn facts(&self, state: StateId) -> &[Term] {
        self.states.get(state)
    }

    /// By observer, a number that is the same for two events exactly if they look alike to it.
    #[inline]
    pub fn observed(&self, event: EventId) -> &[u32] {
        self.events.get(event)
    }

    pub fn bytes(&self) -> usize {
        let terms = [&self.states, &self.observations, &self.menus.choices].map(Interner::bytes);
        let numbers = [&self.events, &self.pooled, &self.menus.menus].map(Interner::bytes);
        terms.iter().chain(&numbers).sum()
    }

    /// Fails if a step has too many joint moves to be listed.
    pub fn check_moves(&self, step: usize, moves: u64) -> Result<()> {
        observe::check_size(&self.engine, step, self.observers.len(), moves)
    }

    /// Worlds without a past. `classes` has for each knower a label per world, below their number.
    pub fn worlds(
        &self,
        step: usize,
        states: &[StateId],
        classes: Option<&[Vec<u32>]>,
    ) -> WorldList {
        let mut facts = Lists::new();
        states.iter().for_each(|&state| facts.push(self.states.get(state)));
        let partition = |labels: &Vec<u32>| Partition::of(labels.iter().copied(), states.len());
        let partitions = classes.map(|classes| classes.iter().map(partition).collect());
        let model = KripkeModel::new(&self.engine, step, facts, partitions, Lineage::root());
        WorldList(Arc::new(model))
    }

    /// By world.
    pub fn menus_of(&mut self, worlds: &WorldList, control: &Control) -> Result<Vec<MenuId>> {
        let (table, book) = (worlds.move_table(control)?, &mut self.menus);
        let (mut menus, mut of_block, mut key) = (Vec::new(), Vec::new(), Vec::new());
        for world in 0..worlds.len() {
            let menu = table.menu(world);
            if world % LANES == 0 {
                of_block.clear();
            }
            if menu.1 == of_block.len() {
                let number = |role| book.choices.number(table.choices(menu, role));
                key.clear();
                key.push(table.is_terminal(world).into());
                key.extend((0..self.engine.roles.len()).map(number));
                of_block.push(book.menus.number(&key));
                book.joint_counts.resize(book.menus.count(), table.joint_count(world));
            }
            menus.push(of_block[menu.1]);
        }
        Ok(menus)
    }

    /// Adds what every joint move of the worlds does, world by world.
    pub fn effects(
        &mut self,
        worlds: &WorldList,
        menus: &[MenuId],
        effects: &mut Vec<MoveEffect>,
        control: &Control,
    ) -> Result<()> {
        let Catalogue { engine, observers, states, observations, pooled, events, .. } = self;
        let knowers = if observers.is_empty() { &[][..] } else { &engine.knowers };
        let derive = |machine: &mut Machine<Block>, count: usize| {
            let mut facts = machine.values_of(engine.keywords.next, &[])?;
            facts.sort_by_cached_key(|(fact, _)| fact.id());
            let next = by_lane(&facts, &Block::first(count));
            let hashes: Vec<u32> = (0..count).map(|it| Interner::hash(next.get(it))).collect();
            let mut rows = Vec::new();
            for name in knowers.iter().map(|&role| [engine.roles[role]]) {
                let mut percepts = machine.values_of(engine.keywords.sees, &name)?;
                percepts.sort_by_key(|(percept, _)| percept.id());
                rows.push([machine.values_of(engine.keywords.does, &name)?, percepts].concat());
            }
            let (event_of, firsts) = group_lanes(rows.iter().flatten().map(|row| &row.1), count);
            let observed: Vec<_> = rows.iter().map(|rows| by_lane(rows, &firsts)).collect();
            Ok((next, hashes, event_of, observed, firsts.len()))
        };
        let (before, facts_before) = (states.count(), states.lists.item_count());
        self.menus.each_move_block(worlds, menus, control, derive, |edges, derived| {
            let (next, hashes, event_of, observed, count) = derived;
            let event = |number| {
                let seen = observed.iter().map(|lists| observations.number(lists.get(number)));
                let mut seen: Vec<u32> = seen.collect();
                for group in &observers[knowers.len()..] {
                    let own = knowers.iter().zip(&seen).filter(|it| group.contains(it.0));
                    seen.push(pooled.number(&own.map(|it| *it.1).collect::<Vec<_>>()));
                }
                events.number(&seen)
            };
            let numbers: Vec<EventId> = (0..count).map(event).collect();
            effects.extend((0..edges.len()).map(|lane| MoveEffect {
                state: states.number_hashed(next.get(lane), hashes[lane]),
                event: numbers[usize::from(event_of[lane])],
            }));
            let facts = states.lists.item_count() - facts_before;
            successor::check_stored(engine, worlds.step() + 1, states.count() - before, facts)?;
            let lookups = edges.len() + count * observers.len();
            control.charge(WORK_PER_LOOKUP * lookups as u64 + next.item_count() as u64 / 8)
        })
    }

    /// Marks the formulas that hold in some world. Those that depend on `does` need the `menus`.
    pub fn watch(
        &self,
        worlds: &WorldList,
        menus: Option<&[MenuId]>,
        formulas: &[Expr],
        held: &mut [bool],
        control: &Control,
    ) -> Result<()> {
        let queries =
            formulas.iter().map(|it| self.engine.query(it)).collect::<Result<Vec<_>>>()?;
        let marks: Vec<_> = held.iter().map(|&held| AtomicBool::new(held)).collect();
        let pending = |with_moves: bool| {
            queries.iter().zip(&marks).filter(move |(query, mark)| {
                self.engine.program.reads_moves(query.relation) == with_moves
                    && !mark.load(Ordering::Relaxed)
            })
        };
        let try_all = |machine: &mut Machine<Block>, with_moves: bool| {
            pending(with_moves).try_for_each(|(query, mark)| {
                let lanes = machine.holds(query.relation, query.variables.len())?;
                mark.fetch_or(!lanes.is_empty(), Ordering::Relaxed);
                Ok(())
            })
        };
        if pending(false).next().is_some() {
            worlds.0.each_block(control, |machine, _| try_all(machine, false))?;
        }
        if let Some(menus) = menus.filter(|_| pending(true).next().is_some()) {
            let work = |machine: &mut Machine<Block>, _| try_all(machine, true);
            self.menus.each_move_block(worlds, menus, control, work, |_, ()| Ok(()))?;
        }
        held.iter_mut().zip(marks).for_each(|(held, mark)| *held = mark.into_inner());
        Ok(())
    }

    /// Visits the values that some variables of a formula take, each with worlds in which it holds.
    /// If it depends on `does`, then with each joint move under which it does.
    pub fn instances(
        &self,
        worlds: &WorldList,
        menus: &[MenuId],
        (formula, variables): (&Expr, &[Name]),
        control: &Control,
        mut visit: impl FnMut(&[Term], &mut dyn Iterator<Item = (WorldId, u32)>),
    ) -> Result<()> {
        let query = self.engine.query(formula)?;
        let ask = |machine: &mut Machine<Block>, _| {
            let mut rows = machine.project(&query, variables)?;
            rows.retain(|(_, lanes)| !lanes.is_empty());
            Ok(rows)
        };
        let mut lanes = Vec::new();
        let mut take = |rows: Vec<(Vec<Term>, Block)>, place: &dyn Fn(usize) -> (WorldId, u32)| {
            for (values, set) in rows {
                lanes.clear();
                set.each(|lane| lanes.push(lane));
                visit(&values, &mut lanes.iter().map(|&lane| place(lane)));
            }
        };
        if self.engine.program.reads_moves(query.relation) {
            return self.menus.each_move_block(worlds, menus, control, ask, |edges, rows| {
                take(rows, &|lane| (edges[lane].world as WorldId, edges[lane].joint));
                Ok(())
            });
        }
        for (block, rows) in worlds.0.each_block(control, ask)?.into_iter().enumerate() {
            take(rows, &|lane| (block * LANES + lane, 0));
        }
        Ok(())
    }
}
