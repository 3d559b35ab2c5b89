//! The worlds nearest to the actual one, those that the last step dropped, and who confuses which.

use std::collections::BTreeMap;

use super::model::{Model, Scope};
use super::{Position, Role, Size, World};
use crate::control::Control;
use crate::error::Result;

#[derive(Debug, Clone)]
pub struct Neighbourhood {
    /// The actual world, the others by distance from it, and then those that dropped out.
    pub neighbours: Vec<Neighbour>,
    pub classes: Vec<Class>,
    /// All that are linked to the actual one, shown or not.
    pub worlds: Size,
    /// All of the step before that have no successor among them, shown or not.
    pub dropped: Size,
    /// Per knower, how many it cannot tell from the actual one, that one included.
    pub class_sizes: Vec<Size>,
}

#[derive(Debug, Clone)]
pub struct Neighbour {
    pub world: World,
    /// Links from the actual world, by the step before for one that dropped out.
    pub distance: usize,
    pub dropped: bool,
}

/// Two or more neighbours that a role cannot tell apart.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Class {
    pub role: Role,
    /// Indices into the neighbours, ascending.
    pub members: Vec<usize>,
    /// A class of the step before, one of whose members has dropped out.
    pub dropped: bool,
}

/// A connected model, as far as a picture of it needs. `Point` names one of its worlds.
pub(super) trait Surroundings {
    type Point: Clone + Ord;
    /// Equal for two worlds exactly when one role cannot tell them apart.
    type Outlook: Ord;

    fn world(&self, point: &Self::Point) -> World;
    fn view(&self, role: Role, point: &Self::Point) -> Self::Outlook;
    /// The worlds of the step before that lead to this one.
    fn parents(&self, point: &Self::Point) -> Vec<Self::Point>;
}

/// Worlds of one model, the nearest first, each with its distance.
pub(super) type Nearest<'a, M> = (&'a M, Vec<(<M as Surroundings>::Point, usize)>);

impl Position {
    /// At most `limit` worlds, and at least the actual one.
    pub fn neighbourhood(&self, limit: usize, control: &Control) -> Result<Neighbourhood> {
        let around = |model: &dyn Model| model.neighbourhood(limit.max(1), control).map(Some);
        let mut neighbourhood = self.ask_model(Scope::Connected, control, &around)?;
        neighbourhood.neighbours[0].world.history = self.history();
        Ok(neighbourhood)
    }
}

/// The neighbours and classes for the worlds that are `shown`, and for those that are `gone`.
pub(super) fn link<M: Surroundings>(
    knowers: &[Role],
    (model, shown): Nearest<M>,
    gone: Option<Nearest<M>>,
) -> (Vec<Neighbour>, Vec<Class>) {
    let neighbour = |model: &M, (point, distance): &(M::Point, usize), dropped| Neighbour {
        world: model.world(point),
        distance: *distance,
        dropped,
    };
    let mut neighbours: Vec<_> = shown.iter().map(|it| neighbour(model, it, false)).collect();
    let points = shown.iter().map(|(point, _)| point.clone());
    let mut found = classes(model, knowers, points.zip(0..), false);
    let Some((before, gone)) = gone.filter(|(_, gone)| !gone.is_empty()) else {
        return (neighbours, found);
    };
    // A world that goes on is stood for by the nearest of its successors.
    let mut index_of = BTreeMap::new();
    for (index, (point, _)) in shown.iter().enumerate() {
        for parent in model.parents(point) {
            index_of.entry(parent).or_insert(index);
        }
    }
    for dropped in &gone {
        index_of.insert(dropped.0.clone(), neighbours.len());
        neighbours.push(neighbour(before, dropped, true));
    }
    let earlier = classes(before, knowers, index_of.into_iter(), true).into_iter();
    found.extend(earlier.filter(|class| class.members.last() >= Some(&shown.len())));
    (neighbours, found)
}

/// The classes among some worlds, each given with its index.
fn classes<M: Surroundings>(
    model: &M,
    knowers: &[Role],
    points: impl Iterator<Item = (M::Point, usize)>,
    dropped: bool,
) -> Vec<Class> {
    let mut groups: BTreeMap<(Role, M::Outlook), Vec<usize>> = BTreeMap::new();
    for (point, index) in points {
        for &role in knowers {
            groups.entry((role, model.view(role, &point))).or_default().push(index);
        }
    }
    let class = |((role, _), mut members): ((Role, M::Outlook), Vec<usize>)| {
        members.sort_unstable();
        members.dedup();
        (members.len() > 1).then_some(Class { role, members, dropped })
    };
    let mut classes: Vec<Class> = groups.into_iter().filter_map(class).collect();
    classes.sort_by_key(|class| (class.role, class.members[0]));
    classes
}
