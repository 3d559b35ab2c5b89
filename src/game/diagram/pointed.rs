//! A structure with the actual history marked, as the rest of `game` asks it.

use std::sync::Arc;

use super::apply::charge;
use super::bdd::{Assignment, Bdd, assign};
use super::cache::{StructureCache, StructureSpot};
use super::subset::DiagramSubset;
use crate::control::Control;
use crate::error::Result;
use crate::eval::{Modality, Query};
use crate::game::bookmarks::{Cache, Miss};
use crate::game::model::{HistoryList, InScope, Model, Scope, Subset};
use crate::game::neighbourhood::{self, Surroundings};
use crate::game::worlds::in_scope;
use crate::game::{JointMove, Neighbourhood, Observer, Position, Role, Term, World};

pub struct PointedStructure {
    cache: Arc<StructureCache>,
    position: Position,
    spot: StructureSpot,
}

impl PointedStructure {
    pub fn at(
        cache: &Arc<StructureCache>,
        position: &Position,
        scope: Scope,
        budget: u64,
        control: &Control,
    ) -> Result<PointedStructure, Miss> {
        let spot = cache.locate(position, scope, budget, control)?;
        Ok(PointedStructure { cache: cache.clone(), position: position.clone(), spot })
    }

    fn before(&self, control: &Control) -> Result<PointedStructure> {
        let (parent, scope) = (self.position.parent(), self.spot.structure.scope);
        PointedStructure::at(
            &self.cache,
            parent.expect("a step led here"),
            scope,
            u64::MAX,
            control,
        )
        .map_err(Miss::into_error)
    }

    fn class(&self, observer: Observer, control: &Control) -> Result<Bdd> {
        self.spot.structure.class(observer, &self.spot.point, control)
    }

    fn members(&self, set: Bdd) -> DiagramSubset {
        DiagramSubset::new(&self.spot, set)
    }

    /// An observer's class, with the variables that the last step fixed.
    fn unfixed_class(&self, observer: Observer, control: &Control) -> Result<Bdd> {
        let fixed = self
            .spot
            .structure
            .space()
            .cube(self.spot.structure.last_step().fixed.iter().copied())?;
        self.class(observer, control)?.and(&fixed)
    }

    /// The histories of the step before that go on in an observer's class.
    fn sources(&self, observer: Observer, control: &Control) -> Result<Bdd> {
        let chosen =
            self.spot.structure.space().set_of(self.spot.structure.last_step().variables())?;
        self.unfixed_class(observer, control)?.and_exists(&Bdd::True, &chosen)
    }

    fn gone(
        &self,
        before: &PointedStructure,
        observer: Observer,
        control: &Control,
    ) -> Result<Bdd> {
        before.class(observer, control)?.without(&self.sources(observer, control)?)
    }

    /// Calls `visit` with the histories within no link of the actual one, then within one, and so on
    /// until it returns false or there are no more.
    fn spread(&self, control: &Control, mut visit: impl FnMut(&Bdd) -> Result<bool>) -> Result<()> {
        let structure = &self.spot.structure;
        let mut reached = structure.only(&self.spot.point)?;
        while visit(&reached)? {
            let mut more = reached.clone();
            for &role in self.position.game().knowers() {
                charge(control)?;
                more = more.or(&structure.possible(role, &reached)?.and(&structure.law)?)?;
            }
            if std::mem::replace(&mut reached, more) == reached {
                break;
            }
        }
        Ok(())
    }

    /// Up to `limit` of the wanted histories, the nearest first, each with its distance.
    fn around(
        &self,
        mut wanted: Bdd,
        limit: usize,
        control: &Control,
    ) -> Result<Vec<(Assignment, usize)>> {
        let (mut found, mut distance) = (Vec::new(), 0);
        self.spread(control, |reached| {
            let mut ring = reached.and(&wanted)?;
            while let Some(point) =
                ring.member_near(&self.spot.point).filter(|_| found.len() < limit)
            {
                ring = ring.without(&self.spot.structure.only(&point)?)?;
                found.push((point, distance));
            }
            (wanted, distance) = (wanted.without(reached)?, distance + 1);
            Ok(found.len() < limit && wanted != Bdd::False)
        })?;
        Ok(found)
    }
}

impl Model for PointedStructure {
    fn knows(
        &self,
        modality: Modality,
        observer: Observer,
        values: &[Term],
        control: &Control,
    ) -> InScope<bool> {
        let truth = self.spot.structure.truth(modality, values, control)?;
        let class = self.class(observer, control)?;
        Ok(match class.is_within(&truth.lower) {
            false if !truth.is_exact() && class.is_within(truth.upper()) => None,
            is_known => Some(is_known),
        })
    }

    fn possible(&self, observer: Observer, control: &Control) -> Result<Arc<dyn Subset>> {
        Ok(Arc::new(self.members(self.class(observer, control)?)))
    }

    fn dropped(&self, observer: Observer, control: &Control) -> Result<Arc<dyn Subset>> {
        let before = self.before(control)?;
        Ok(Arc::new(before.members(self.gone(&before, observer, control)?)))
    }

    fn histories(&self, role: Role, control: &Control) -> Result<Arc<dyn HistoryList>> {
        Ok(self.members(self.class(Observer::Role(role), control)?).counted())
    }

    fn noticed(&self, role: Role, limit: usize, control: &Control) -> InScope<Vec<Vec<JointMove>>> {
        let (structure, step) = (&self.spot.structure, self.spot.structure.last_step());
        let own = step.choices[role].does.iter().find(|it| it.0 == self.position.moves()[role]);
        let own = &own.expect("the actual move is encoded").1;
        let (sources, kept) = (
            self.sources(Observer::Role(role), control)?,
            self.unfixed_class(Observer::Role(role), control)?,
        );
        let before = self.before(control)?;
        let here = before.spot.structure.only(&before.spot.point)?;
        let variables: Vec<_> =
            before.spot.structure.free.iter().copied().chain(step.variables()).collect();
        let mut noticed = Vec::new();
        for from in [here.clone(), sources.without(&here)?] {
            if noticed.len() == limit {
                break;
            }
            let mut others = from.and(own)?;
            for condition in step.conditions() {
                charge(control)?;
                others = others.and(condition.upper())?;
            }
            others = others.without(&kept)?;
            // Those in which a move may or may not be legal are left to a wider model.
            let sure = step.conditions().filter(|it| !it.is_exact());
            let mut sure =
                sure.into_iter().try_fold(others.clone(), |all, it| all.and(&it.lower))?;
            if noticed.is_empty() && sure == Bdd::False && others != Bdd::False {
                return Ok(None);
            }
            while let Some(point) =
                sure.member_near(&self.spot.point).filter(|_| noticed.len() < limit)
            {
                let values = variables.iter().map(|&it| (it, point.contains(&it)));
                sure = sure.without(&structure.space().cube(values)?)?;
                noticed.push(structure.history(&point));
            }
        }
        Ok(Some(noticed))
    }

    fn chain_of_doubts(&self, formula: &Query, control: &Control) -> Result<Vec<(Role, World)>> {
        let (structure, linked) = (&self.spot.structure, self.class(Observer::Common, control)?);
        let failing =
            linked.without(&in_scope(self.members(linked.clone()).holding(formula, control))?)?;
        let mut rings = Vec::new();
        self.spread(control, |reached| {
            rings.push(reached.clone());
            Ok(failing != Bdd::False && !reached.meets(&failing))
        })?;
        let last = rings.pop().expect("the actual history is reached").and(&failing)?;
        let Some(mut point) = self.members(last).nearest_point() else { return Ok(Vec::new()) };
        let mut chain = Vec::new();
        for ring in rings.iter().rev() {
            for &role in self.position.game().knowers() {
                let alike = structure.class(Observer::Role(role), &point, control)?;
                if alike.meets(ring) {
                    chain.push((role, structure.world(&point)));
                    point = self.members(alike.and(ring)?).nearest_point().expect("the sets meet");
                    break;
                }
            }
        }
        chain.reverse();
        Ok(chain)
    }

    fn neighbourhood(&self, limit: usize, control: &Control) -> Result<Neighbourhood> {
        let knowers = self.position.game().knowers();
        let linked = self.class(Observer::Common, control)?;
        let shown = self.around(linked.clone(), limit, control)?;
        let before = self.position.parent().map(|_| self.before(control)).transpose()?;
        let (mut gone, mut dropped) = (None, self.members(Bdd::False).size());
        if let Some(before) = &before {
            let set = self.gone(before, Observer::Common, control)?;
            gone = Some((before, before.around(set.clone(), limit - shown.len(), control)?));
            dropped = before.members(set).size();
        }
        let (neighbours, classes) = neighbourhood::link(knowers, (self, shown), gone);
        let class_size = |&role| Ok(self.possible(Observer::Role(role), control)?.size());
        let class_sizes = knowers.iter().map(class_size).collect::<Result<_>>()?;
        Ok(Neighbourhood {
            neighbours,
            classes,
            worlds: self.members(linked).size(),
            dropped,
            class_sizes,
        })
    }
}

impl Surroundings for PointedStructure {
    type Point = Assignment;
    type Outlook = Vec<bool>;

    fn world(&self, point: &Assignment) -> World {
        self.spot.structure.world(point)
    }

    fn view(&self, role: Role, point: &Assignment) -> Vec<bool> {
        self.spot.structure.observables(role).signature(point, &self.spot.structure.free)
    }

    fn parents(&self, point: &Assignment) -> Vec<Assignment> {
        let mut parent = point.clone();
        self.spot
            .structure
            .last_step()
            .variables()
            .for_each(|variable| assign(&mut parent, (variable, false)));
        vec![parent]
    }
}
