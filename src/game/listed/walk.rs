//! The worlds in order of how many links they are from one of them.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::WorldId;
use super::model::KripkeModel;
use crate::game::Role;

pub struct Walk<'a> {
    model: &'a KripkeModel,
    /// Each world found so far but the first, with the link by which it was found.
    found: FxHashMap<WorldId, (Role, WorldId)>,
    start: WorldId,
    classes: FxHashSet<(Role, u32)>,
    waiting: VecDeque<WorldId>,
}

impl<'a> Walk<'a> {
    pub fn new(model: &'a KripkeModel, start: WorldId) -> Walk<'a> {
        let (found, classes) = Default::default();
        Walk { model, found, start, classes, waiting: VecDeque::from([start]) }
    }

    /// A shortest chain to a world already met: each role with the world that it cannot rule out.
    pub fn path(&self, mut world: WorldId) -> Vec<(Role, WorldId)> {
        let mut links = Vec::new();
        while let Some(&(role, from)) = self.found.get(&world) {
            links.push((role, world));
            world = from;
        }
        links.reverse();
        links
    }
}

impl Iterator for Walk<'_> {
    type Item = WorldId;

    fn next(&mut self) -> Option<WorldId> {
        let world = self.waiting.pop_front()?;
        for &role in &self.model.engine.knowers {
            let Some(partition) = self.model.partition(role) else { continue };
            if !self.classes.insert((role, partition.classes[world])) {
                continue;
            }
            for member in partition.members(world).iter().map(|&member| member as WorldId) {
                if member != self.start && !self.found.contains_key(&member) {
                    self.found.insert(member, (role, world));
                    self.waiting.push_back(member);
                }
            }
        }
        Some(world)
    }
}
