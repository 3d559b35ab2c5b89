//! Which worlds an observer cannot tell apart.

use std::sync::OnceLock;

use petgraph::unionfind::UnionFind;

use super::WorldId;
use crate::control::Control;
use crate::error::Result;
use crate::game::jagged::Lists;

const UNSEEN: u32 = u32::MAX;

/// Classes are numbered in the order of their first members.
pub struct Partition {
    pub classes: Vec<u32>,
    pub sizes: Vec<u32>,
    members: OnceLock<Lists<u32>>,
}

impl Partition {
    /// Worlds with equal labels share a class. Labels are below `bound`.
    pub fn of(labels: impl Iterator<Item = u32>, bound: usize) -> Partition {
        let mut numbers = vec![UNSEEN; bound];
        let mut sizes = Vec::new();
        let class = |label: u32| {
            let number = &mut numbers[label as usize];
            if *number == UNSEEN {
                *number = sizes.len() as u32;
                sizes.push(0);
            }
            sizes[*number as usize] += 1;
            *number
        };
        Partition::numbered(labels.map(class).collect(), sizes)
    }

    pub fn numbered(classes: Vec<u32>, mut sizes: Vec<u32>) -> Partition {
        sizes.shrink_to_fit();
        Partition { classes, sizes, members: OnceLock::new() }
    }

    /// The finest partition of `len` worlds that all the given ones refine: common knowledge.
    pub fn components(
        partitions: &[Partition],
        len: usize,
        control: &Control,
    ) -> Result<Partition> {
        // Joining the first partition's classes, not the worlds, saves a pass and most of the memory.
        let Some((first, others)) = partitions.split_first() else {
            return Ok(Partition::of(0..len as u32, len));
        };
        let mut groups = UnionFind::<u32>::new(first.sizes.len());
        let mut count = first.sizes.len();
        for partition in others {
            control.check()?;
            if count == 1 {
                break;
            }
            let mut leaders = Vec::with_capacity(partition.sizes.len());
            for (&class, &group) in partition.classes.iter().zip(&first.classes) {
                match leaders.get(class as usize) {
                    Some(&leader) => count -= usize::from(groups.union(leader, group)),
                    None => leaders.push(group),
                }
            }
        }
        let labels = groups.into_labeling();
        Ok(Partition::of(first.classes.iter().map(|&group| labels[group as usize]), labels.len()))
    }

    /// The partition of just these worlds, in this order.
    pub fn restricted(&self, worlds: &[u32]) -> Partition {
        Partition::of(worlds.iter().map(|&world| self.classes[world as usize]), self.sizes.len())
    }

    /// The class of one world, by a scan that leaves nothing behind.
    pub fn class_of(&self, world: WorldId) -> Vec<u32> {
        let class = self.classes[world];
        let members = (0..).zip(&self.classes).filter(|(_, other)| **other == class);
        members.map(|(member, _)| member).take(self.sizes[class as usize] as usize).collect()
    }

    /// The same from an index, for callers that ask about many worlds.
    pub fn members(&self, world: WorldId) -> &[u32] {
        let index = self.members.get_or_init(|| {
            Lists::grouped(self.sizes.len(), 0, |sorter| {
                (0..)
                    .zip(&self.classes)
                    .for_each(|(world, &class)| sorter.put(class as usize, world));
            })
        });
        index.get(self.classes[world] as usize)
    }
}
