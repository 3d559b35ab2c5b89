//! The explicit engine: a graph of all positions, built breadth first, one connected model at a time.
//!
//! Histories that everybody can tell apart never matter to each other. So a *position* is a world of
//! one connected model, which is contracted, put in a canonical form and visited once, at whichever
//! step it comes again. A game that goes round in circles then has a finite graph. Where nobody's
//! knowledge is asked about, each model is one state.
//!
//! The rules are run once for each state and joint move, unless `next` or `sees` read knowledge. All
//! further models with that state take the result from a table.

mod ask;
mod contract;
mod count;
mod cycles;
mod effects;
mod expand;
mod force;
mod models;
mod paths;
mod product;

use std::ops::{ControlFlow, Range};

pub use cycles::first_repeat;
use fixedbitset::FixedBitSet;
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use self::ask::Labels;
use self::effects::EffectTable;
use self::models::ModelStore;
use super::limits::Quota;
use super::{Arena, EndedPlay, Instances, Lasso, Stop, Tracking};
use crate::control::Control;
use crate::error::Result;
use crate::game::{Catalogue, EventId, Game, JointMove, Lists, MenuBook, MenuId, Role, Term};
use crate::syntax::{Expr, Name};

const UNREACHED: u32 = u32::MAX;
/// So many links are followed in the time it takes to read one row.
const LINKS_PER_WORK: usize = 4;

/// One joint move, or the first of all that lead from one position to another.
#[derive(Clone, Copy)]
struct MoveLink {
    to: u32,
    joint: u32,
}

pub struct PositionGraph {
    /// With just the knowers that are tracked.
    game: Game,
    tracking: Tracking,
    quota: Quota,
    catalogue: Catalogue,
    models: ModelStore,
    effects: EffectTable,
    /// The play after which the graph begins, and the position that this leads to.
    before: Vec<JointMove>,
    start: usize,
    /// By step from the start, the first model that is met there.
    layers: Vec<usize>,
    /// How many models have their menus, and how many their links too.
    held: usize,
    expanded: usize,
    /// By position.
    menus: Vec<MenuId>,
    links: Lists<MoveLink>,
    /// By link, where plays are counted: how many joint moves it stands for.
    ways: Vec<u32>,
    /// By link, where every joint move has one.
    events: Vec<EventId>,
    /// By position, the latest link that leads there.
    latest_links: Vec<u32>,
    /// By position, where links come from. Made when it is needed.
    sources: Option<Lists<u32>>,
    labels: FxHashMap<(Expr, Vec<Name>), Labels>,
    moves_tried: u64,
    work: u64,
    /// What a joint move took lately.
    move_work: u64,
}

impl PositionGraph {
    pub(super) fn new(game: &Game, before: &[JointMove], tracking: Tracking, quota: Quota) -> Self {
        let (game, observers) = tracking.observers(game);
        PositionGraph {
            models: ModelStore::new(observers.len()),
            catalogue: Catalogue::new(&game, observers),
            effects: EffectTable::default(),
            game,
            tracking,
            quota,
            before: before.to_vec(),
            start: 0,
            layers: vec![0],
            held: 0,
            expanded: 0,
            menus: Vec::new(),
            links: Lists::new(),
            ways: Vec::new(),
            events: Vec::new(),
            latest_links: Vec::new(),
            sources: None,
            labels: FxHashMap::default(),
            moves_tried: 0,
            work: 0,
            move_work: 0,
        }
    }

    /// By position. From the beginning of the game, no position is nearer than one before it.
    pub fn menus(&self) -> (&[MenuId], &MenuBook) {
        (&self.menus, &self.catalogue.menus)
    }

    /// Each of these positions, which begin a model, with the first that a knower cannot tell from it.
    pub fn lookalikes(&self, role: Role, from: usize) -> impl Iterator<Item = (usize, usize)> {
        let observer = self.observer(&[role]).filter(|_| from < self.menus.len());
        observer.into_iter().flat_map(move |it| self.classes(it, self.models.model_of(from)))
    }

    /// Nothing if each history is alone in its class.
    fn observer(&self, roles: &[Role]) -> Option<usize> {
        self.catalogue.observers().iter().position(|observer| observer == roles)
    }

    fn classes(&self, observer: usize, from: usize) -> impl Iterator<Item = (usize, usize)> {
        (from..self.held).flat_map(move |model| {
            let first = self.models.first_position(model);
            let classes = self.models.get(model).classes(observer).iter();
            (first..).zip(classes.map(move |&class| first + class as usize))
        })
    }

    /// Empty at the frontier.
    fn links(&self, position: usize) -> &[MoveLink] {
        if position < self.links.len() { self.links.get(position) } else { &[] }
    }

    fn is_live(&self, position: usize) -> bool {
        self.catalogue.menus.joint_count(self.menus[position]) > 0
    }

    fn set_of(&self, positions: impl Iterator<Item = usize>) -> FixedBitSet {
        let mut set = self.none();
        positions.for_each(|position| set.insert(position));
        set
    }

    /// The step at which a model is first met.
    fn step_of(&self, model: usize) -> usize {
        self.before.len() + self.layers.partition_point(|&first| first <= model) - 1
    }

    fn bytes(&self) -> u64 {
        let by_link = 4 * (self.links.item_count() + self.ways.len() + self.events.len());
        let labels = self.labels.values().map(Labels::bytes).sum::<usize>();
        let tables = self.catalogue.bytes() + self.models.bytes() + self.effects.bytes();
        (tables + self.links.bytes() + by_link + labels + 20 * self.menus.len()) as u64
    }
}

impl Arena for PositionGraph {
    type Set = FixedBitSet;

    fn extend(&mut self, work: u64, control: &Control) -> Result<Option<Stop>> {
        self.grow(work, control)
    }

    fn extent(&self) -> Option<(BigUint, usize)> {
        let step = self.step_of(self.expanded.min(self.held.checked_sub(1)?));
        let next = self.layers.get(step - self.before.len() + 1).copied();
        Some((self.models.first_position(next.unwrap_or(self.held).min(self.held)).into(), step))
    }

    fn tracks(&self, needs: &Tracking) -> bool {
        self.tracking == *needs
    }

    fn as_graph(&mut self) -> Option<&mut PositionGraph> {
        Some(self)
    }

    fn all(&self) -> FixedBitSet {
        let mut all = self.none();
        all.insert_range(..);
        all
    }

    fn none(&self) -> FixedBitSet {
        FixedBitSet::with_capacity(self.menus.len())
    }

    fn frontier(&self) -> FixedBitSet {
        self.set_of((self.links.len()..self.menus.len()).filter(|&it| self.is_live(it)))
    }

    fn ends(&self) -> FixedBitSet {
        self.set_of((0..self.menus.len()).filter(|&it| !self.is_live(it)))
    }

    fn and(&self, one: &FixedBitSet, other: &FixedBitSet) -> Result<FixedBitSet> {
        Ok(one & other)
    }

    fn or(&self, one: &FixedBitSet, other: &FixedBitSet) -> Result<FixedBitSet> {
        Ok(one | other)
    }

    fn without(&self, one: &FixedBitSet, other: &FixedBitSet) -> Result<FixedBitSet> {
        let mut rest = one.clone();
        rest.difference_with(other);
        Ok(rest)
    }

    fn is_empty(&self, set: &FixedBitSet) -> bool {
        set.is_clear()
    }

    fn has_start(&self, set: &FixedBitSet) -> bool {
        set[self.start]
    }

    fn instances(
        &mut self,
        formula: &Expr,
        variables: &[Name],
        control: &Control,
    ) -> Result<Instances<FixedBitSet>> {
        self.label(formula, variables, control)
    }

    fn known(
        &mut self,
        roles: &[Role],
        set: &FixedBitSet,
        control: &Control,
    ) -> Result<FixedBitSet> {
        let Some(observer) = self.observer(roles) else { return Ok(set.clone()) };
        control.charge((self.menus.len() / LINKS_PER_WORK) as u64)?;
        let doubted = self.set_of(self.classes(observer, 0).filter(|it| !set[it.0]).map(|it| it.1));
        Ok(self.set_of(self.classes(observer, 0).filter(|it| !doubted[it.1]).map(|it| it.0)))
    }

    fn possibly(&mut self, aim: &FixedBitSet, control: &Control) -> Result<FixedBitSet> {
        self.spread(aim, control, |_| true)
    }

    fn until(
        &mut self,
        meanwhile: &FixedBitSet,
        aim: &FixedBitSet,
        control: &Control,
    ) -> Result<FixedBitSet> {
        let mut open: Vec<_> =
            (0..self.links.len()).map(|it| self.links(it).len() as u32).collect();
        self.spread(aim, control, |source| {
            open[source] -= 1;
            open[source] == 0 && meanwhile[source]
        })
    }

    fn can_force(
        &mut self,
        role: Role,
        aim: &FixedBitSet,
        at_start: bool,
        control: &Control,
    ) -> Result<(FixedBitSet, Option<Term>)> {
        self.force(role, aim, at_start, control)
    }

    fn play(
        &mut self,
        through: &FixedBitSet,
        to: &FixedBitSet,
        control: &Control,
    ) -> Result<Option<Vec<JointMove>>> {
        if to.is_clear() {
            return Ok(None);
        }
        self.charge_sweep(control)?;
        let tree = self.tree(through, to);
        let end = tree.order.last().map(|&end| end as usize).filter(|&end| to[end]);
        Ok(end.map(|end| self.play_to(&tree, end)))
    }

    fn last_move(
        &mut self,
        play: &[JointMove],
        formula: &Expr,
        control: &Control,
    ) -> Result<Option<JointMove>> {
        self.move_after(play, formula, control)
    }

    fn lasso(&mut self, through: &FixedBitSet, control: &Control) -> Result<Option<Lasso>> {
        self.shortest_lasso(through, control)
    }

    fn count(
        &mut self,
        set: &FixedBitSet,
        steps: usize,
        enough: Option<u64>,
        control: &Control,
    ) -> Result<(Vec<BigUint>, bool)> {
        self.count_plays(set, steps, enough, control)
    }

    fn each_play(
        &mut self,
        set: &FixedBitSet,
        lengths: Range<usize>,
        visit: &mut dyn FnMut(EndedPlay) -> ControlFlow<()>,
        control: &Control,
    ) -> Result<()> {
        self.list_plays(set, lengths, visit, control)
    }
}
