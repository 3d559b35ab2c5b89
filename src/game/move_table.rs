//! What can happen in each world of a model: its end and goals, or its legal moves.

use super::block::{Block, LANES, by_lane};
use super::engine::Engine;
use super::jagged::Lists;
use super::{JointMove, Role, WorldId};
use crate::error::Result;
use crate::eval::{Lanes, Machine, Term, WorldSet};

/// A world with one of its joint moves, numbered with the last role's move counting fastest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Edge {
    pub world: u32,
    pub joint: u32,
}

pub struct MoveTable(pub(super) Vec<Menus>);

/// The moves of one block. Worlds that offer the same share a menu.
pub struct Menus {
    terminal: Block,
    /// Per lane; empty if there is just one menu.
    menu_of: Vec<u16>,
    /// Per role and menu: the goals where the game is over, and else the legal moves.
    choices: Vec<Lists<Term>>,
    /// Per menu; `u64::MAX` stands for that many or more.
    joint_counts: Vec<u64>,
}

impl Menus {
    /// Evaluates the first `count` lanes of a loaded machine.
    pub(super) fn of(engine: &Engine, machine: &mut Machine<Block>, count: usize) -> Result<Menus> {
        let lanes = Block::first(count);
        let terminal = machine.holds(engine.keywords.terminal, 0)?;
        let mut rows = vec![Vec::new(); engine.roles.len()];
        for (relation, among) in
            [(engine.keywords.legal, lanes.without(&terminal)), (engine.keywords.goal, terminal)]
        {
            for (role, rows) in rows.iter_mut().enumerate().filter(|_| !among.is_empty()) {
                let mut found = engine.sorted(machine, relation, role)?;
                found.iter_mut().for_each(|(_, set)| *set = set.and(&among));
                if rows.is_empty() { *rows = found } else { rows.extend(found) }
            }
        }
        let sets = rows.iter().flatten().map(|(_, set)| set).chain([&terminal]);
        let (menu_of, firsts) = group_lanes(sets.filter(|set| **set != lanes), count);
        let choices: Vec<_> = rows.iter().map(|rows| by_lane(rows, &firsts)).collect();
        let mut joint_counts = Vec::new();
        firsts.each(|lane| {
            let sizes = choices.iter().map(|lists| lists.get(joint_counts.len()).len() as u64);
            let product = sizes.fold(1, u64::saturating_mul);
            joint_counts.push(if terminal.has(lane) { 0 } else { product });
        });
        let menu_of = if joint_counts.len() == 1 { Vec::new() } else { menu_of };
        Ok(Menus { terminal, menu_of, choices, joint_counts })
    }
}

/// Numbers the lanes so that two agree exactly when no set tells them apart; also gives each
/// number's first lane.
pub(super) fn group_lanes<'a>(
    sets: impl Iterator<Item = &'a Block>,
    count: usize,
) -> (Vec<u16>, Block) {
    let mut groups = vec![0; count];
    // For each group: the last set that split it, and the group its members in that set went to.
    let mut splits = vec![(usize::MAX, 0)];
    for (number, set) in sets.enumerate() {
        set.each(|lane| {
            if splits[groups[lane]].0 != number {
                splits[groups[lane]] = (number, splits.len());
                splits.push((usize::MAX, 0));
            }
            groups[lane] = splits[groups[lane]].1;
        });
    }
    let mut numbers = vec![None; splits.len()];
    let mut firsts = Block::EMPTY;
    let number = |(lane, group): (usize, usize)| {
        *numbers[group].get_or_insert_with(|| {
            firsts.insert(lane);
            firsts.len() as u16 - 1
        })
    };
    (groups.into_iter().enumerate().map(number).collect(), firsts)
}

/// Visits the moves of the joint move with this number, last role first.
#[inline]
pub(super) fn each_move<'a>(
    roles: usize,
    choices: impl Fn(Role) -> &'a [Term],
    joint: u32,
    mut visit: impl FnMut(Role, Term),
) {
    let mut rest = joint as usize;
    for role in (0..roles).rev() {
        let moves = choices(role);
        visit(role, moves[rest % moves.len()]);
        rest /= moves.len();
    }
}

pub(super) fn joint_move<'a>(
    roles: usize,
    choices: impl Fn(Role) -> &'a [Term],
    joint: u32,
) -> JointMove {
    let mut moves = vec![Term::default(); roles];
    each_move(roles, choices, joint, |role, chosen| moves[role] = chosen);
    moves
}

impl MoveTable {
    /// The same for two worlds only if they offer the same.
    #[inline]
    pub(super) fn menu(&self, world: WorldId) -> (usize, usize) {
        let block = world / LANES;
        (block, self.0[block].menu_of.get(world % LANES).map_or(0, |&menu| menu.into()))
    }

    pub(super) fn choices(&self, (block, menu): (usize, usize), role: Role) -> &[Term] {
        self.0[block].choices[role].get(menu)
    }

    pub fn is_terminal(&self, world: WorldId) -> bool {
        self.0[world / LANES].terminal.has(world % LANES)
    }

    /// Sorted; empty where the game is over.
    pub fn legal(&self, world: WorldId, role: Role) -> &[Term] {
        if self.is_terminal(world) { &[] } else { self.choices(self.menu(world), role) }
    }

    /// Sorted; empty unless the game is over.
    pub fn goals(&self, world: WorldId, role: Role) -> &[Term] {
        if self.is_terminal(world) { self.choices(self.menu(world), role) } else { &[] }
    }

    /// How many joint moves lead on from a world; `u64::MAX` stands for that many or more.
    pub fn joint_count(&self, world: WorldId) -> u64 {
        let (block, menu) = self.menu(world);
        self.0[block].joint_counts[menu]
    }

    /// Every number of joint moves that some world has.
    pub(super) fn joint_counts(&self) -> impl Iterator<Item = u64> {
        self.0.iter().flat_map(|menus| menus.joint_counts.iter().copied())
    }

    pub(super) fn joint_move(&self, edge: Edge) -> JointMove {
        let menu = self.menu(edge.world as usize);
        joint_move(self.0[menu.0].choices.len(), |role| self.choices(menu, role), edge.joint)
    }

    /// The legal joint moves of a world in which `role` moves as in `made`.
    pub(super) fn joint_moves_with<'a>(
        &'a self,
        world: WorldId,
        role: Role,
        made: &'a [Term],
    ) -> impl Iterator<Item = JointMove> + 'a {
        let options = move |it| if it == role { &made[it..=it] } else { self.legal(world, it) };
        let sizes = (0..made.len()).map(|it| options(it).len());
        (0..sizes.fold(1, usize::saturating_mul)).map(move |mut number| {
            let choose = |it| {
                let choice = options(it)[number % options(it).len()];
                number /= options(it).len();
                choice
            };
            (0..made.len()).map(choose).collect()
        })
    }

    /// `None` if the move is not legal there, or the world has too many joint moves to number.
    pub(super) fn edge(&self, engine: &Engine, world: WorldId, moves: &[Term]) -> Option<Edge> {
        let mut joint = 0u32;
        for (role, &chosen) in moves.iter().enumerate() {
            let legal = self.legal(world, role);
            let place = engine.terms().position(legal, chosen)?;
            joint = joint.checked_mul(legal.len() as u32)?.checked_add(place as u32)?;
        }
        Some(Edge { world: world as u32, joint })
    }
}
