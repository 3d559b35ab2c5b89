//! Keeps what the joint moves of each state do, and which of them are worth following.
//!
//! Many public moves do the same: of the 32 ways in which five can vote openly, sixteen pass a motion
//! and sixteen reject it. A state's *pattern* is its events, with which of them lead to the same state.
//! If all worlds of a model have one pattern, such moves give the same model again, so only the first
//! is followed.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::game::{Catalogue, EventId, Interner, Lists, MenuId, MoveEffect, StateId};

const UNSEEN: u32 = u32::MAX;

/// The moves of one world that are followed.
#[derive(Clone, Copy)]
pub struct Followed<'a> {
    /// By joint move.
    effects: &'a [MoveEffect],
    /// Joint moves, each with how many it stands for. Nothing for all.
    chosen: Option<&'a [(u32, u32)]>,
}

impl Followed<'_> {
    pub fn count(&self) -> usize {
        self.chosen.map_or(self.effects.len(), <[_]>::len)
    }

    /// Each joint move, how many it stands for, and what it does.
    pub fn moves(self) -> impl Iterator<Item = (u32, u32, MoveEffect)> {
        (0..self.count()).map(move |place| {
            let (joint, ways) = self.chosen.map_or((place as u32, 1), |chosen| chosen[place]);
            (joint, ways, self.effects[joint as usize])
        })
    }
}

/// An *entry* is a state with a menu, or a world if the effects depend on knowledge.
#[derive(Default)]
pub struct EffectTable {
    /// By state, the first menu that it was met with, and their entry.
    usual: Vec<(MenuId, u32)>,
    others: FxHashMap<(StateId, MenuId), u32>,
    /// By entry, where its effects end, and its pattern if that was worked out.
    ends: Vec<usize>,
    pattern_of: Vec<u32>,
    pub effects: Vec<MoveEffect>,
    patterns: Interner<(EventId, u32)>,
    /// By pattern.
    chosen: Lists<(u32, u32)>,
}

impl EffectTable {
    pub fn bytes(&self) -> usize {
        let patterns = self.patterns.bytes() + self.chosen.bytes();
        8 * (self.usual.len() + self.effects.len())
            + 12 * self.ends.len()
            + 24 * self.others.len()
            + patterns
    }

    pub fn clear(&mut self) {
        self.ends.clear();
        self.effects.clear();
    }

    /// The entry of a state that has been met with this menu. Otherwise the next one will be that.
    pub fn find(&mut self, state: StateId, menu: MenuId) -> Option<u32> {
        let unused = self.ends.len() as u32;
        if self.usual.len() <= state as usize {
            self.usual.resize(state as usize + 1, (UNSEEN, 0));
        }
        let usual = &mut self.usual[state as usize];
        if usual.0 == UNSEEN {
            *usual = (menu, unused);
        }
        let entry = if usual.0 == menu {
            usual.1
        } else {
            *self.others.entry((state, menu)).or_insert(unused)
        };
        (entry != unused).then_some(entry)
    }

    /// A new entry, whose effects are yet to be added.
    pub fn add(&mut self, joint_moves: usize) -> u32 {
        self.ends.push(self.ends.last().unwrap_or(&0) + joint_moves);
        self.ends.len() as u32 - 1
    }

    fn effects_of(&self, entry: usize) -> &[MoveEffect] {
        &self.effects[entry.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[entry]]
    }

    /// Works out the patterns of the new entries.
    pub fn find_patterns(&mut self, catalogue: &Catalogue) {
        let mut pattern = Vec::new();
        for entry in self.pattern_of.len()..self.ends.len() {
            let mut firsts = FxHashMap::default();
            let effects = (0..).zip(self.effects_of(entry));
            pattern.clear();
            pattern.extend(
                effects.map(|(joint, it)| (it.event, *firsts.entry(it.state).or_insert(joint))),
            );
            // Without two moves to one state, there is nothing to leave out.
            if firsts.len() == pattern.len() {
                pattern.clear();
            }
            self.pattern_of.push(self.patterns.number(&pattern));
            if self.chosen.len() < self.patterns.count() {
                self.chosen.push(&choose(&pattern, catalogue));
            }
        }
    }

    /// For the worlds of one model.
    pub fn followed<'a>(&'a self, entries: &[u32]) -> impl Iterator<Item = Followed<'a>> {
        let live =
            entries.iter().map(|&it| it as usize).filter(|&it| !self.effects_of(it).is_empty());
        let mut patterns = live.map(|entry| self.pattern_of.get(entry));
        let shared =
            patterns.next().flatten().filter(|&first| patterns.all(|it| it == Some(first)));
        let chosen = shared.map(|&it| self.chosen.get(it as usize)).filter(|it| !it.is_empty());
        entries.iter().map(move |&entry| {
            let effects = self.effects_of(entry as usize);
            Followed { effects, chosen: chosen.filter(|_| !effects.is_empty()) }
        })
    }
}

/// Of the public moves to one state, only the first.
fn choose(pattern: &[(EventId, u32)], catalogue: &Catalogue) -> Vec<(u32, u32)> {
    let mut linked = UnionFind::<u32>::new(pattern.len());
    for observer in 0..catalogue.observers().len() {
        let mut firsts = FxHashMap::default();
        for (joint, &(event, _)) in (0..).zip(pattern) {
            linked
                .union(*firsts.entry(catalogue.observed(event)[observer]).or_insert(joint), joint);
        }
    }
    let (groups, mut sizes) = (linked.into_labeling(), vec![0; pattern.len()]);
    groups.iter().for_each(|&group| sizes[group as usize] += 1);
    let (mut chosen, mut places) = (Vec::new(), FxHashMap::default());
    for (joint, &(_, state)) in (0..).zip(pattern) {
        let is_public = sizes[groups[joint as usize] as usize] == 1;
        let place =
            if is_public { *places.entry(state).or_insert(chosen.len()) } else { chosen.len() };
        chosen.extend((place == chosen.len()).then_some((joint, 0)));
        chosen[place].1 += 1;
    }
    chosen
}
