//! Puts a connected model into the one form that all models with its future share.
//!
//! Two worlds are *bisimilar* if they have the same state, and each world that an observer confuses
//! with the one is bisimilar to a world that it confuses with the other. No claim tells such worlds
//! apart, so they become one.
//!
//! This is decided by colour refinement. A world's first colour is the rank of its state. Then, for one
//! observer after the other, its colour becomes the rank of that colour together with the set of colours
//! in its class, until no observer splits any more worlds. Ranks do not depend on how the worlds were
//! numbered, so the final colours are a canonical order. Mostly all states differ, and sorting is all.

use crate::control::Control;
use crate::error::Result;
use crate::game::StateId;

/// Sorting a world takes about as long as reading this many rows.
const WORK_PER_SORT: u64 = 2;

/// Some worlds, which may make several connected models. It keeps its room between uses.
#[derive(Default)]
pub struct Contraction {
    pub states: Vec<StateId>,
    /// By observer and world, the number of some world, which is the same throughout a class.
    pub labels: Vec<Vec<u32>>,
    /// By world, its place in the contracted model.
    pub colours: Vec<u32>,
    /// The states in order, and then by observer the first world of each world's class.
    pub form: Vec<u32>,
    by_label: Vec<u32>,
    keys: Vec<(u64, u32)>,
    pairs: Vec<u64>,
}

impl Contraction {
    /// Sets the `form` of the connected model with these members, and their `colours`.
    pub fn contract(&mut self, members: &[u32], control: &Control) -> Result<()> {
        self.colours.resize(self.states.len(), 0);
        self.by_label.resize(self.states.len(), 0);
        self.keys.clear();
        self.keys.extend(members.iter().map(|&it| (self.states[it as usize].into(), it)));
        let (mut count, mut stable) = (self.recolour(), 0);
        for observer in (0..self.labels.len()).cycle() {
            if count == 1 || count == members.len() || stable == self.labels.len() {
                break;
            }
            control.charge(WORK_PER_SORT * members.len() as u64)?;
            self.refine(observer);
            let before = std::mem::replace(&mut count, self.recolour());
            stable = if count == before { stable + 1 } else { 1 };
        }
        let firsts = || self.keys.chunk_by(|a, b| a.0 == b.0).map(|same| same[0].1 as usize);
        self.form.clear();
        self.form.extend(firsts().map(|world| self.states[world]));
        for labels in &self.labels {
            // Classes that share a colour have the same colours, so the least one names them all.
            for &(_, world) in self.keys.iter().rev() {
                self.by_label[labels[world as usize] as usize] = self.colours[world as usize];
            }
            self.form.extend(firsts().map(|world| self.by_label[labels[world] as usize]));
        }
        Ok(())
    }

    /// Ranks the worlds by their keys, and says how many ranks there are.
    fn recolour(&mut self) -> usize {
        self.keys.sort_unstable();
        let mut count = 0;
        for same in self.keys.chunk_by(|a, b| a.0 == b.0) {
            same.iter().for_each(|&(_, world)| self.colours[world as usize] = count);
            count += 1;
        }
        count as usize
    }

    /// Makes each key a world's colour, with the rank of the set of colours in its class.
    fn refine(&mut self, observer: usize) {
        let (labels, colours) = (&self.labels[observer], &self.colours);
        let pair = |high: u32, low: u32| u64::from(high) << 32 | u64::from(low);
        self.pairs.clear();
        self.pairs
            .extend(self.keys.iter().map(|it| pair(labels[it.1 as usize], colours[it.1 as usize])));
        self.pairs.sort_unstable();
        self.pairs.dedup();
        let mut classes: Vec<&[u64]> = self.pairs.chunk_by(|a, b| a >> 32 == b >> 32).collect();
        let order = |a: &&[u64], b: &&[u64]| {
            a.iter().map(|&pair| pair as u32).cmp(b.iter().map(|&pair| pair as u32))
        };
        classes.sort_unstable_by(order);
        for (rank, same) in (0..).zip(classes.chunk_by(|a, b| order(a, b).is_eq())) {
            same.iter().for_each(|class| self.by_label[(class[0] >> 32) as usize] = rank);
        }
        for (key, world) in &mut self.keys {
            *key = pair(colours[*world as usize], self.by_label[labels[*world as usize] as usize]);
        }
    }
}
