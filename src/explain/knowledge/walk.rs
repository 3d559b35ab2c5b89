//! The worlds in order of how many links they are from one of them.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::game::{Role, World, Worlds};

pub struct Walk<'a> {
    worlds: &'a Worlds,
    knowers: &'a [Role],
    /// Each world found so far but the first, with the link by which it was found.
    found: FxHashMap<World, (Role, World)>,
    start: World,
    classes: FxHashSet<(Role, usize)>,
    waiting: VecDeque<World>,
}

impl<'a> Walk<'a> {
    pub fn new(worlds: &'a Worlds, start: World, knowers: &'a [Role]) -> Walk<'a> {
        let (found, classes) = Default::default();
        Walk { worlds, knowers, found, start, classes, waiting: VecDeque::from([start]) }
    }

    /// A shortest chain to a world already met: each role with the world that it cannot rule out.
    pub fn path(&self, mut world: World) -> Vec<(Role, World)> {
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
    type Item = World;

    fn next(&mut self) -> Option<World> {
        let world = self.waiting.pop_front()?;
        for &role in self.knowers {
            if !self.classes.insert((role, self.worlds.class(role, world))) {
                continue;
            }
            for member in self.worlds.members(role, world) {
                if member != self.start && !self.found.contains_key(&member) {
                    self.found.insert(member, (role, world));
                    self.waiting.push_back(member);
                }
            }
        }
        Some(world)
    }
}
