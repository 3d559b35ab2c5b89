//! Numbers worlds so that two with the same number have the same future, whatever their steps.
//!
//! Where worlds have no classes, that is so if they have the same state. Otherwise they must be
//! *bisimilar*: they have the same state, and for each knower every world that it confuses with the
//! one is bisimilar to a world that it confuses with the other. No formula tells such worlds apart,
//! and a step leads from them to bisimilar worlds again.
//!
//! This is decided by colour refinement, for one connected component at a time. A world's first
//! colour is its state. Its next is its colour together with the set of colours in each of its
//! classes, until that splits no more worlds. Colours are numbered across all components and steps,
//! so two components are bisimilar exactly when they end with the same set of colours.
//!
//! Most components have a set of states that no other has. Those are not coloured at all.

use std::collections::hash_map::Entry;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::control::Control;
use crate::error::Result;
use crate::game::{Game, Role, WorldId, WorldList};

/// Numbered from 0; those of a later step are higher.
pub type StateId = usize;
type Colour = u32;

/// The worlds that chains of doubts link, in one of the lists met so far.
struct ConnectedWorlds {
    list: usize,
    worlds: Vec<WorldId>,
    /// That of its first world; the others follow.
    first_id: StateId,
}

pub struct Bisimulation {
    knowers: Vec<Role>,
    colours_all: bool,
    lists: Vec<WorldList>,
    count: usize,
    /// The distinct states by their hash, each as a list and a world there.
    states: HashTable<(u64, u32)>,
    examples: Vec<(u32, u32)>,
    /// By state, the number of the worlds that are linked to no other state.
    certain: FxHashMap<u32, StateId>,
    /// By a hash of its set of states, the first such component, until it has been coloured.
    uncoloured: FxHashMap<u64, Option<ConnectedWorlds>>,
    colours: FxHashMap<Vec<Colour>, Colour>,
    /// By the set of colours in its component, and its own.
    coloured: FxHashMap<(Colour, Colour), StateId>,
}

const WORK_PER_COLOUR: u64 = 3;

/// Keeps the kinds of lists that colours stand for apart.
const STATE: Colour = 0;
const SET: Colour = 1;
const REFINED: Colour = 2;

impl Bisimulation {
    /// Unless it `colours_all`, bisimilar worlds within one component may get different numbers.
    pub fn new(game: &Game, colours_all: bool) -> Bisimulation {
        Bisimulation {
            colours_all,
            knowers: game.knowers().to_vec(),
            lists: Vec::new(),
            count: 0,
            states: HashTable::new(),
            examples: Vec::new(),
            certain: FxHashMap::default(),
            uncoloured: FxHashMap::default(),
            colours: FxHashMap::default(),
            coloured: FxHashMap::default(),
        }
    }

    /// All numbers so far are below this.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The number of each world. Either all lists have classes, or none.
    pub fn number(&mut self, worlds: &WorldList, control: &Control) -> Result<Vec<StateId>> {
        let list = self.lists.len();
        self.lists.push(worlds.clone());
        let state = |world| control.check().map(|()| self.state(list, world) as StateId);
        let mut ids: Vec<StateId> = (0..worlds.len()).map(state).collect::<Result<_>>()?;
        let Some(components) = worlds.components(control)? else {
            self.count = self.examples.len();
            return Ok(ids);
        };
        let mut order: Vec<WorldId> = (0..worlds.len()).collect();
        order.sort_by_key(|&world| components[world]);
        for members in order.chunk_by(|&a, &b| components[a] == components[b]) {
            let states = distinct(members.iter().map(|&world| ids[world] as u32));
            let found = self.component(list, members, &states, control)?;
            members.iter().zip(found).for_each(|(&world, id)| ids[world] = id);
        }
        Ok(ids)
    }

    fn state(&mut self, list: usize, world: WorldId) -> u32 {
        let facts = self.lists[list].facts(world);
        let hash = FxBuildHasher.hash_one(facts);
        let is_it = |&(other, state): &(u64, u32)| {
            let (list, world) = self.examples[state as usize];
            other == hash && self.lists[list as usize].facts(world as WorldId) == facts
        };
        if let Some(&(_, state)) = self.states.find(hash, is_it) {
            return state;
        }
        let state = self.examples.len() as u32;
        self.examples.push((list as u32, world as u32));
        self.states.insert_unique(hash, (hash, state), |entry| entry.0);
        state
    }

    fn component(
        &mut self,
        list: usize,
        worlds: &[WorldId],
        states: &[u32],
        control: &Control,
    ) -> Result<Vec<StateId>> {
        let fresh = |count: &mut usize| std::mem::replace(count, *count + 1);
        if let &[state] = states {
            let id = *self.certain.entry(state).or_insert_with(|| fresh(&mut self.count));
            return Ok(vec![id; worlds.len()]);
        }
        let earlier = match self.uncoloured.entry(FxBuildHasher.hash_one(states)) {
            _ if self.colours_all => None,
            Entry::Occupied(mut entry) => entry.insert(None),
            Entry::Vacant(entry) => {
                entry.insert(Some(ConnectedWorlds {
                    list,
                    worlds: worlds.to_vec(),
                    first_id: self.count,
                }));
                return Ok(worlds.iter().map(|_| fresh(&mut self.count)).collect());
            }
        };
        if let Some(ConnectedWorlds { list, worlds, first_id }) = earlier {
            for (key, id) in self.colour(list, &worlds, control)?.into_iter().zip(first_id..) {
                self.coloured.entry(key).or_insert(id);
            }
        }
        let keys = self.colour(list, worlds, control)?.into_iter();
        Ok(keys
            .map(|key| *self.coloured.entry(key).or_insert_with(|| fresh(&mut self.count)))
            .collect())
    }

    /// For each world of a component, the final colours of the component and of the world.
    fn colour(
        &mut self,
        list: usize,
        worlds: &[WorldId],
        control: &Control,
    ) -> Result<Vec<(Colour, Colour)>> {
        let model = self.lists[list].clone();
        let first = |&world: &WorldId| {
            let state = self.state(list, world);
            self.intern(vec![STATE, state])
        };
        let mut colours: Vec<Colour> = worlds.iter().map(first).collect();
        let mut count = distinct(colours.iter().copied()).len();
        loop {
            let mut keys: Vec<_> = colours.iter().map(|&colour| vec![REFINED, colour]).collect();
            for knower in self.knowers.clone() {
                control.charge(WORK_PER_COLOUR * worlds.len() as u64)?;
                let class = |&member: &usize| model.class(knower, worlds[member]);
                let mut members: Vec<usize> = (0..worlds.len()).collect();
                members.sort_by_key(class);
                for members in members.chunk_by(|a, b| class(a) == class(b)) {
                    let set = self.set(distinct(members.iter().map(|&member| colours[member])));
                    members.iter().for_each(|&member| keys[member].push(set));
                }
            }
            colours = keys.into_iter().map(|key| self.intern(key)).collect();
            let all = distinct(colours.iter().copied());
            if std::mem::replace(&mut count, all.len()) == all.len() {
                let whole = self.set(all);
                return Ok(colours.into_iter().map(|colour| (whole, colour)).collect());
            }
        }
    }

    fn set(&mut self, mut colours: Vec<Colour>) -> Colour {
        colours.insert(0, SET);
        self.intern(colours)
    }

    fn intern(&mut self, key: Vec<Colour>) -> Colour {
        let unused = self.colours.len() as Colour;
        *self.colours.entry(key).or_insert(unused)
    }
}

fn distinct(numbers: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut numbers: Vec<u32> = numbers.collect();
    numbers.sort_unstable();
    numbers.dedup();
    numbers
}
