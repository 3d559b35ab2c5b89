//! A list of worlds with the actual history marked, as the rest of `game` asks it.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use super::histories::Listing;
use super::subset::ListedSubset;
use super::walk::Walk;
use super::{ModelSpot, WorldId, knowledge};
use crate::control::Control;
use crate::error::Result;
use crate::eval::{Modality, Query};
use crate::game::bookmarks::{Cache, Miss};
use crate::game::model::{HistoryList, InScope, Model, Scope, Subset};
use crate::game::move_table::Edge;
use crate::game::neighbourhood::{self, Surroundings};
use crate::game::worlds::in_scope;
use crate::game::{JointMove, Neighbourhood, Observer, Position, Role, Size, Term, World};

/// Among how many histories of a world the nearest is sought.
const COMPARED: usize = 500;

#[derive(Clone)]
pub struct PointedModel {
    position: Position,
    scope: Scope,
    pub spot: ModelSpot,
}

impl PointedModel {
    pub fn at(at: &Position, scope: Scope, budget: u64, control: &Control) -> Result<Self, Miss> {
        let spot = at.game().models.lists.locate(at, scope, budget, control)?;
        Ok(PointedModel { position: at.clone(), scope, spot })
    }

    fn before(&self, control: &Control) -> Result<PointedModel> {
        let parent = self.position.parent().expect("a step led here");
        PointedModel::at(parent, self.scope, u64::MAX, control).map_err(Miss::into_error)
    }

    /// The worlds that the observer cannot rule out, ascending.
    fn members(&self, observer: Observer) -> Vec<u32> {
        let ModelSpot { model, world, .. } = &self.spot;
        match observer {
            Observer::Role(role) if let Some(classes) = model.partition(role) => {
                classes.class_of(*world)
            }
            _ => (0..model.len() as u32).collect(),
        }
    }

    pub(super) fn subset(&self, worlds: Vec<u32>) -> Arc<dyn Subset> {
        Arc::new(ListedSubset { of: self.clone(), worlds })
    }

    /// The edges into the worlds that the observer cannot rule out.
    fn edges(&self, observer: Observer) -> impl Iterator<Item = Edge> {
        let lineage = &self.spot.model.lineage;
        self.members(observer).into_iter().flat_map(|world| lineage.edges(world as WorldId))
    }

    /// The worlds of the step before from which those edges come.
    fn sources(&self, before: &PointedModel, observer: Observer) -> FixedBitSet {
        let mut sources = FixedBitSet::with_capacity(before.spot.model.len());
        sources.extend(self.edges(observer).map(|edge| edge.world as WorldId));
        sources
    }

    /// A world, by the history that has most moves in common with the actual one.
    pub(super) fn nearest_history(&self, world: WorldId) -> World {
        let (first, actual) = (self.world(&world), self.position.history());
        let differences = |history: &Vec<JointMove>| {
            let pairs = history.iter().flatten().zip(actual.iter().flatten());
            pairs.filter(|(left, right)| left != right).count()
        };
        let indices = (0..COMPARED).map(BigUint::from).take_while(|it| *it < first.histories);
        let histories = indices.map(|index| self.spot.model.lineage.history(world, &index));
        World { history: histories.min_by_key(differences).unwrap_or_default(), ..first }
    }

    /// Up to `limit` of the wanted worlds, the nearest first, each with its distance.
    fn around(&self, wanted: impl Fn(&WorldId) -> bool, limit: usize) -> Vec<(WorldId, usize)> {
        let mut walk = Walk::new(&self.spot.model, self.spot.world);
        let found: Vec<WorldId> = walk.by_ref().filter(wanted).take(limit).collect();
        found.into_iter().map(|world| (world, walk.path(world).len())).collect()
    }
}

impl Model for PointedModel {
    fn knows(
        &self,
        modality: Modality,
        observer: Observer,
        values: &[Term],
        control: &Control,
    ) -> InScope<bool> {
        let ModelSpot { model, world, .. } = &self.spot;
        let class = match observer {
            Observer::Role(role) => model.partition(role).map_or(0, |it| it.classes[*world]),
            Observer::Common => 0,
        };
        let members = || self.members(observer);
        let known =
            || knowledge::is_known(model, (observer, class), members, modality, values, control);
        model.can_evaluate(modality.formula).then(known).transpose()
    }

    fn possible(&self, observer: Observer, _: &Control) -> Result<Arc<dyn Subset>> {
        Ok(self.subset(self.members(observer)))
    }

    fn dropped(&self, observer: Observer, control: &Control) -> Result<Arc<dyn Subset>> {
        let before = self.before(control)?;
        let (mut worlds, sources) = (before.members(observer), self.sources(&before, observer));
        worlds.retain(|&world| !sources[world as WorldId]);
        Ok(before.subset(worlds))
    }

    fn histories(&self, role: Role, _: &Control) -> Result<Arc<dyn HistoryList>> {
        Ok(Arc::new(Listing::new(self.spot.clone(), self.members(Observer::Role(role)))))
    }

    fn noticed(&self, role: Role, limit: usize, control: &Control) -> InScope<Vec<Vec<JointMove>>> {
        let (before, observer) = (self.before(control)?, Observer::Role(role));
        let kept: FxHashSet<Edge> = self.edges(observer).collect();
        let mut alive: Vec<WorldId> = self.sources(&before, observer).ones().collect();
        alive.sort_by_key(|&world| world != before.spot.world);
        let (table, engine) = (before.spot.model.move_table(control)?, &self.spot.model.engine);
        let mut noticed = Vec::new();
        for world in alive {
            control.check()?;
            let is_noticed = |moves: &JointMove| {
                table.edge(engine, world, moves).is_none_or(|edge| !kept.contains(&edge))
            };
            let others = table.joint_moves_with(world, role, self.position.moves());
            let others: Vec<_> = others.filter(is_noticed).take(limit - noticed.len()).collect();
            if !others.is_empty() {
                let history = before.nearest_history(world).history;
                noticed.extend(others.into_iter().map(|last| [&history[..], &[last]].concat()));
            }
            if noticed.len() == limit {
                break;
            }
        }
        Ok(Some(noticed))
    }

    fn chain_of_doubts(&self, formula: &Query, control: &Control) -> Result<Vec<(Role, World)>> {
        let all = ListedSubset { of: self.clone(), worlds: self.members(Observer::Common) };
        let [_, failing] = in_scope(all.divide(formula, control))?;
        let mut walk = Walk::new(&self.spot.model, self.spot.world);
        let end = walk.find(|&world| failing.binary_search(&(world as u32)).is_ok());
        let links = end.map(|end| walk.path(end)).unwrap_or_default().into_iter();
        Ok(links.map(|(role, world)| (role, self.nearest_history(world))).collect())
    }

    fn neighbourhood(&self, limit: usize, control: &Control) -> Result<Neighbourhood> {
        let knowers = self.position.game().knowers();
        let shown = self.around(|_| true, limit);
        let before = self.position.parent().map(|_| self.before(control)).transpose()?;
        let mut dropped = 0;
        let gone = before.as_ref().map(|before| {
            let sources = self.sources(before, Observer::Common);
            dropped = sources.count_zeroes(..);
            (before, before.around(|&world| !sources[world], dropped.min(limit - shown.len())))
        });
        let (neighbours, classes) = neighbourhood::link(knowers, (self, shown), gone);
        let class_size = |&role: &Role| Size::of_worlds(self.members(Observer::Role(role)).len());
        Ok(Neighbourhood {
            neighbours,
            classes,
            worlds: Size::of_worlds(self.spot.model.len()),
            dropped: Size::of_worlds(dropped),
            class_sizes: knowers.iter().map(class_size).collect(),
        })
    }
}

impl Surroundings for PointedModel {
    type Point = WorldId;
    type Outlook = u32;

    fn world(&self, &world: &WorldId) -> World {
        let model = &self.spot.model;
        World {
            state: model.sorted_state(world),
            history: model.lineage.history(world, &BigUint::ZERO),
            histories: model.lineage.counts.get(world),
        }
    }

    fn view(&self, role: Role, &world: &WorldId) -> u32 {
        self.spot.model.partition(role).map_or(0, |partition| partition.classes[world])
    }

    fn parents(&self, &world: &WorldId) -> Vec<WorldId> {
        self.spot.model.lineage.edges(world).map(|edge| edge.world as WorldId).collect()
    }
}
