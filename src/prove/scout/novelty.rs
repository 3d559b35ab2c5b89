//! Keeps the positions that showed something new, and picks among them those to play on from.
//!
//! As in width-based planning, a position is *novel* if it has a fact, or a pair of facts, at an
//! earlier step than any play had it before. Each fact keeps its earliest position, and is picked
//! the more often the more seldom plays have come upon it. So the highest value that a counter has
//! reached is played on from, until a higher one takes its place. Pairs are too many to keep a
//! position each, so the latest positions with a novel pair share a ring.
//!
//! Some fluents are *gauges*: they have few facts at a time, and are not just the clock. Scores, the
//! places of a few pieces and whose turn it is are such. Each *reading* of all gauges together is
//! treated as a fact is, which leads two counters to their ends at once whatever else the state holds.

use std::hash::BuildHasher;
use std::rc::Rc;

use fastrand::Rng;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::point::Waypoint;
use crate::game::{Fact, Lockstep, Term};

/// Later facts are not looked at, or not in pairs, which bounds the memory.
const MOST_FACTS: usize = 1 << 14;
const MOST_PAIRED: usize = 2048;
/// So many kinds of piece are counted.
const MOST_HOLDINGS: usize = 32;
const RING: usize = 2048;
const MOST_READINGS: usize = 4096;
/// A gauge has at most so many facts at a time, or two for each role.
const GAUGE_FACTS: usize = 4;
/// So many pairs are looked up in the time it takes the evaluator to read one row.
const PAIRS_PER_WORK: u64 = 8;

/// Positions to pick from, each the less likely the more it has been used.
#[derive(Default)]
pub struct Shelf {
    entries: Vec<Option<(Rc<Waypoint>, u32)>>,
    /// The running sum of the weights, as they were a few picks ago.
    sums: Vec<f64>,
    picks_left: usize,
}

impl Shelf {
    fn put(&mut self, place: usize, point: &Rc<Waypoint>) {
        if self.entries.len() <= place {
            self.entries.resize(place + 1, None);
        }
        self.entries[place] = Some((point.clone(), 0));
    }

    fn uses(&self, place: usize) -> u32 {
        self.entries[place].as_ref().map_or(0, |entry| entry.1)
    }

    fn wear(&mut self, place: usize) {
        if let Some(Some((_, uses))) = self.entries.get_mut(place) {
            *uses = uses.saturating_add(1);
        }
    }

    pub fn pick(&mut self, rng: &mut Rng) -> Option<Rc<Waypoint>> {
        if self.picks_left == 0 {
            let weight = |uses: u32| (f64::from(uses) + 2.0).recip() / (f64::from(uses) + 2.0);
            let mut sum = 0.0;
            self.sums.clear();
            self.sums.extend(self.entries.iter().map(|entry| {
                sum += entry.as_ref().map_or(0.0, |entry| weight(entry.1));
                sum
            }));
            self.picks_left = 1 + self.entries.len() / 64;
        }
        self.picks_left -= 1;
        let drawn = rng.f64() * self.sums.last()?;
        let place = self.sums.partition_point(|&sum| sum <= drawn);
        self.wear(place);
        Some(self.entries.get(place)?.as_ref()?.0.clone())
    }
}

/// The latest of some positions.
#[derive(Default)]
pub struct Ring {
    pub shelf: Shelf,
    count: usize,
}

impl Ring {
    pub fn add(&mut self, point: &Rc<Waypoint>) {
        self.shelf.put(self.count % RING, point);
        self.count += 1;
    }
}

#[derive(Clone, Copy, Default)]
struct FluentUse {
    /// How many of its facts the latest position has, and the most that any had.
    count: usize,
    most: usize,
    /// Whether one of its facts has come about at different steps.
    is_off_the_clock: bool,
}

#[derive(Default)]
pub struct Readings {
    pub shelf: Shelf,
    /// By place on the shelf, a hash of the reading and its earliest step.
    kept: Vec<(u64, usize)>,
    places: FxHashMap<u64, usize>,
}

impl Readings {
    pub fn note(&mut self, reading: u64, step: usize, resume: &Rc<Waypoint>) -> bool {
        let place = match self.places.get(&reading) {
            Some(&place) if step >= self.kept[place].1 => {
                self.shelf.wear(place);
                return false;
            }
            Some(&place) => place,
            None if self.kept.len() < MOST_READINGS => {
                self.kept.push((reading, step));
                self.kept.len() - 1
            }
            None => {
                let candidates =
                    [0, 16, 32, 48].map(|shift| (reading >> shift) as usize % MOST_READINGS);
                let worn =
                    candidates.into_iter().max_by_key(|&place| self.shelf.uses(place)).unwrap_or(0);
                self.places.remove(&self.kept[worn].0);
                worn
            }
        };
        self.kept[place] = (reading, step);
        self.places.insert(reading, place);
        self.shelf.put(place, resume);
        // Where readings are too many to keep, a new one is nothing special.
        self.kept.len() < MOST_READINGS
    }
}

#[derive(Default)]
pub struct Novelty {
    pub readings: Readings,
    /// How many moves a role has, and how many pieces. The rare numbers lead to where it has none.
    pub mobility: Readings,
    /// By fact, the number of its holding; and by holding, how many facts it has.
    holding_of: Vec<Option<usize>>,
    holding_numbers: FxHashMap<(Term, Term), usize>,
    holdings: Vec<u32>,
    fluents: Vec<FluentUse>,
    fluent_numbers: FxHashMap<Option<Term>, usize>,
    /// By fact, its fluent's number, and a hash of its own.
    fluent_of: Vec<(usize, u64)>,
    pub facts: Shelf,
    pub pairs: Ring,
    /// By fact, the earliest step at which it held.
    earliest: Vec<usize>,
    /// The same by pair of facts. Both orders are kept, so that a fact's row is all that is read.
    earliest_pairs: Vec<Box<[u16; MOST_PAIRED]>>,
    lookups: u64,
}

impl Novelty {
    pub fn work(&self) -> u64 {
        self.lookups / PAIRS_PER_WORK
    }

    /// Says whether a position is novel, and if so keeps `resume` for it.
    pub fn note(&mut self, point: &Waypoint, resume: &Rc<Waypoint>, lockstep: &Lockstep) -> bool {
        let facts = &point.situation.facts;
        let facts = &facts[..facts.partition_point(|&fact| (fact as usize) < MOST_FACTS)];
        for fact in self.fluent_of.len() as Fact..facts.last().map_or(0, |last| last + 1) {
            let unused = self.fluent_numbers.len();
            let fluent = *self.fluent_numbers.entry(lockstep.fluent(fact)).or_insert(unused);
            self.fluent_of.push((fluent, Rng::with_seed(fact.into()).u64(..)));
            self.fluents.resize(self.fluent_numbers.len(), FluentUse::default());
        }
        let paired = &facts[..facts.partition_point(|&fact| (fact as usize) < MOST_PAIRED)];
        while self.earliest_pairs.len() <= paired.last().map_or(0, |&last| last as usize) {
            self.earliest_pairs.push(Box::new([u16::MAX; MOST_PAIRED]));
        }
        // What held a step before has been noted there.
        let before = point.parent.as_ref().map_or(&[][..], |parent| &parent.situation.facts);
        let mut before = before.iter().peekable();
        let (mut has_fact, mut has_pair) = (false, false);
        for &fact in facts {
            while before.next_if(|&&other| other < fact).is_some() {}
            if before.peek() != Some(&&fact) {
                has_fact |= self.note_fact(fact as usize, point.step, resume);
                has_pair |= self.note_pairs(fact as usize, paired, point.step);
            }
        }
        self.lookups += 5 * facts.len() as u64;
        if has_pair && !has_fact {
            self.pairs.add(resume);
        }
        let reading = self.reading(facts, GAUGE_FACTS.max(2 * lockstep.game().roles().len()));
        self.readings.note(reading, point.step, resume) || has_fact || has_pair
    }

    /// Whether a side is down to some number of pieces sooner than in any play before. Moves alone
    /// are a poor guide: a side whose pieces are only blocked has few too, and soon has more again.
    pub fn note_holdings(&mut self, point: &Rc<Waypoint>, lockstep: &Lockstep) -> bool {
        let facts = &point.situation.facts;
        let facts = &facts[..facts.partition_point(|&fact| (fact as usize) < MOST_FACTS)];
        for fact in self.holding_of.len() as Fact..facts.last().map_or(0, |last| last + 1) {
            let unused = self.holding_numbers.len();
            let number =
                lockstep.holding(fact).map(|it| *self.holding_numbers.entry(it).or_insert(unused));
            self.holding_of.push(number.filter(|&it| it < MOST_HOLDINGS));
        }
        self.holdings.clear();
        self.holdings.resize(self.holding_numbers.len().min(MOST_HOLDINGS), 0);
        facts
            .iter()
            .filter_map(|&fact| self.holding_of[fact as usize])
            .for_each(|it| self.holdings[it] += 1);
        self.lookups += (facts.len() + 4 * self.holdings.len()) as u64;
        let mut is_novel = false;
        for holding in self.holdings.iter().enumerate() {
            is_novel |=
                self.mobility.note(FxBuildHasher.hash_one(("pieces", holding)), point.step, point);
        }
        is_novel
    }

    fn reading(&mut self, facts: &[Fact], gauge_facts: usize) -> u64 {
        facts.iter().for_each(|&fact| self.fluents[self.fluent_of[fact as usize].0].count += 1);
        let mut reading = 0;
        for &(fluent, hash) in facts.iter().map(|&fact| &self.fluent_of[fact as usize]) {
            let fluent = &mut self.fluents[fluent];
            fluent.most = fluent.most.max(std::mem::take(&mut fluent.count));
            reading ^= if fluent.is_off_the_clock && fluent.most <= gauge_facts { hash } else { 0 };
        }
        reading
    }

    fn note_fact(&mut self, fact: usize, step: usize, resume: &Rc<Waypoint>) -> bool {
        if self.earliest.len() <= fact {
            self.earliest.resize(fact + 1, usize::MAX);
        }
        let is_novel = step < self.earliest[fact];
        self.fluents[self.fluent_of[fact].0].is_off_the_clock |=
            ![step, usize::MAX].contains(&self.earliest[fact]);
        if is_novel {
            self.earliest[fact] = step;
            self.facts.put(fact, resume);
        } else {
            self.facts.wear(fact);
        }
        is_novel
    }

    fn note_pairs(&mut self, fact: usize, others: &[Fact], step: usize) -> bool {
        let (Some(row), Ok(step)) = (self.earliest_pairs.get(fact), u16::try_from(step)) else {
            return false;
        };
        self.lookups += others.len() as u64;
        if others.iter().all(|&other| row[other as usize % MOST_PAIRED] <= step) {
            return false;
        }
        for &other in others {
            for (row, column) in [(fact, other as usize), (other as usize, fact)] {
                let earliest = &mut self.earliest_pairs[row][column];
                *earliest = step.min(*earliest);
            }
        }
        true
    }
}
