//! Answers `knows`: a formula is known where a whole class lies inside the worlds in which it holds.

use std::cell::RefCell;
use std::hash::Hash;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::block::{BLOCKS_PER_THREAD, Block, LANES, span};
use super::lists::Lists;
use super::model::Model;
use super::partition::Partition;
use super::{World, parallel};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::eval::{Machine, Oracle, Question, RelationId, Term, Tuples, WorldSet};

/// A set of worlds as its blocks that are not empty, ascending.
type Sparse = [Part];
type Part = (usize, Block);
/// A formula with the values it was given.
type Asked = (RelationId, Vec<Term>);

/// What has been worked out about one model.
#[derive(Default)]
pub struct Memo {
    extensions: Once<Asked, Extension>,
    /// The instances that hold throughout one class of one knower.
    classes: Once<(Asked, Option<Term>, u32), Tuples>,
    bytes: AtomicUsize,
}

impl Memo {
    /// Roughly what the extensions take, which can be more than the worlds do.
    pub fn bytes(&self) -> usize {
        self.bytes.load(Ordering::Relaxed)
    }
}

/// The worlds in which each instance of a formula holds.
struct Extension {
    instances: Tuples,
    worlds: Lists<Part>,
    known: Once<(usize, Option<Term>), Vec<Part>>,
}

type Slot<V> = Arc<Mutex<Option<Arc<V>>>>;

/// Computes each value once, while others who want it wait. Knowledge is acyclic, so nobody waits
/// for themselves.
struct Once<K, V>(Mutex<FxHashMap<K, Slot<V>>>);

impl<K, V> Default for Once<K, V> {
    fn default() -> Self {
        Once(Mutex::default())
    }
}

impl<K: Eq + Hash, V> Once<K, V> {
    fn get(&self, key: K, compute: impl FnOnce() -> Result<V>) -> Result<Arc<V>> {
        let slot = self.0.lock().entry(key).or_default().clone();
        let mut value = slot.lock();
        match &*value {
            Some(value) => Ok(value.clone()),
            None => Ok(value.insert(Arc::new(compute()?)).clone()),
        }
    }
}

fn view<'a>(model: &'a Model, role: Option<Term>, control: &Control) -> Result<&'a Partition> {
    let partition = match role {
        Some(name) => model.engine.role_of(name).and_then(|role| model.partition(role)),
        None => model.components(control)?,
    };
    partition.ok_or_else(|| Error::Invalid("knowledge is not available for these worlds".into()))
}

/// The instances of a formula in one block, with their lanes.
fn instances(
    machine: &mut Machine<Block>,
    question: Question,
    given: &[Term],
) -> Result<(Vec<Term>, Vec<Block>)> {
    let (mut terms, mut sets) = (Vec::new(), Vec::new());
    machine.ask(question.formula, given, question.arity - given.len(), |values, lanes| {
        terms.extend_from_slice(values);
        sets.push(lanes);
    })?;
    Ok((terms, sets))
}

impl Extension {
    fn of(
        model: &Arc<Model>,
        question: Question,
        given: &[Term],
        control: &Control,
    ) -> Result<Extension> {
        let width = question.arity - given.len();
        let blocks = model.each_block(control, |machine, _| instances(machine, question, given))?;
        let mut instances = Tuples::new(width);
        let mut found = Vec::new();
        for (block, (terms, sets)) in blocks.iter().enumerate() {
            control.check()?;
            let number =
                |(row, lanes)| (instances.insert(&terms[row * width..][..width]), block, lanes);
            found.extend(sets.iter().enumerate().map(number));
        }
        let worlds = Lists::grouped(instances.len(), (0, Block::EMPTY), |sorter| {
            found
                .iter()
                .for_each(|&(instance, block, lanes)| sorter.put(instance, (block, *lanes)));
        });
        let bytes = found.len() * size_of::<Part>() + instances.len() * (16 + 4 * width);
        model.memo.bytes.fetch_add(bytes, Ordering::Relaxed);
        Ok(Extension { instances, worlds, known: Once::default() })
    }
}

/// The classes that lie wholly inside a set of worlds.
fn whole_classes(worlds: &Sparse, partition: &Partition) -> Vec<Part> {
    thread_local! {
        /// All zero between calls, so that a call costs no more than its worlds.
        static INSIDE: RefCell<Vec<u32>> = const { RefCell::new(Vec::new()) };
    }
    INSIDE.with_borrow_mut(|inside| {
        inside.resize(inside.len().max(partition.sizes.len()), 0);
        let class = |block: usize, lane: usize| partition.classes[block * LANES + lane] as usize;
        worlds
            .iter()
            .for_each(|(block, lanes)| lanes.each(|lane| inside[class(*block, lane)] += 1));
        let mut whole = Vec::new();
        for &(block, lanes) in worlds {
            let mut kept = Block::EMPTY;
            lanes.each(|lane| {
                if inside[class(block, lane)] == partition.sizes[class(block, lane)] {
                    kept.insert(lane);
                }
            });
            whole.extend((!kept.is_empty()).then_some((block, kept)));
        }
        worlds.iter().for_each(|(block, lanes)| lanes.each(|lane| inside[class(*block, lane)] = 0));
        whole
    })
}

/// Answers for many worlds, from the formula's extension over the whole model.
pub struct LaneOracle {
    model: Arc<Model>,
    /// The world in each lane, ascending.
    worlds: Vec<u32>,
    /// The block that the lanes are, if they are one.
    block: Option<usize>,
    /// Saves taking the model's locks for every instance.
    recent: Mutex<Option<(Asked, Arc<Extension>)>>,
}

impl LaneOracle {
    pub fn new(model: Arc<Model>, worlds: Vec<u32>) -> LaneOracle {
        let block = worlds.first().map(|&world| world as usize / LANES);
        let is_aligned = |block: &usize| {
            worlds.iter().map(|&world| world as usize).eq(span(*block, model.len()))
        };
        LaneOracle { block: block.filter(is_aligned), model, worlds, recent: Mutex::default() }
    }

    fn extension(
        &self,
        question: Question,
        given: &[Term],
        control: &Control,
    ) -> Result<Arc<Extension>> {
        let mut recent = self.recent.lock();
        if let Some(((formula, values), extension)) = &*recent
            && (*formula, values.as_slice()) == (question.formula, given)
        {
            return Ok(extension.clone());
        }
        let asked = (question.formula, given.to_vec());
        let compute = || Extension::of(&self.model, question, given, control);
        let extension = self.model.memo.extensions.get(asked.clone(), compute)?;
        Ok(recent.insert((asked, extension)).1.clone())
    }

    fn lanes(&self, set: &Sparse) -> Block {
        let (Some(&first), Some(&last)) = (self.worlds.first(), self.worlds.last()) else {
            return Block::EMPTY;
        };
        let from = set.partition_point(|(block, _)| *block < first as usize / LANES);
        let mut lanes = Block::EMPTY;
        for (block, worlds) in
            set[from..].iter().take_while(|(block, _)| *block <= last as usize / LANES)
        {
            if self.block.is_some() {
                return *worlds;
            }
            worlds.each(|offset| {
                let world = (block * LANES + offset) as u32;
                let start = self.worlds.partition_point(|&other| other < world);
                let count =
                    self.worlds[start..].iter().take_while(|&&other| other == world).count();
                lanes.insert_range(start..start + count);
            });
        }
        lanes
    }
}

impl Oracle<Block> for LaneOracle {
    fn known(
        &self,
        question: Question,
        role: Option<Term>,
        values: &[Term],
        control: &Control,
    ) -> Result<Block> {
        let partition = view(&self.model, role, control)?;
        let (given, found) = values.split_at(question.given);
        let extension = self.extension(question, given, control)?;
        let Some(instance) = extension.instances.find(found) else { return Ok(Block::EMPTY) };
        let worlds = extension.worlds.get(instance);
        // No other block will ask about an instance that lies in one.
        if worlds.len() == 1 {
            return Ok(self.lanes(&whole_classes(worlds, partition)));
        }
        Ok(self.lanes(
            &extension.known.get((instance, role), || Ok(whole_classes(worlds, partition)))?,
        ))
    }
}

/// Answers for one world, looking only at its own class. `F` finds the world when it is needed.
pub struct PointOracle<F>(pub F);

impl<F> Oracle<Block> for PointOracle<F>
where
    F: Fn(&Control) -> Result<(Arc<Model>, World)> + Send + Sync,
{
    fn known(
        &self,
        question: Question,
        role: Option<Term>,
        values: &[Term],
        control: &Control,
    ) -> Result<Block> {
        let (model, world) = self.0(control)?;
        let partition = view(&model, role, control)?;
        let (given, found) = values.split_at(question.given);
        let key = ((question.formula, given.to_vec()), role, partition.classes[world]);
        let compute = || throughout(&model, &partition.class_of(world), question, given, control);
        let is_known = model.memo.classes.get(key, compute)?.find(found).is_some();
        Ok(Block::first(usize::from(is_known)))
    }
}

/// The instances of a formula that hold in every one of some worlds.
fn throughout(
    model: &Arc<Model>,
    worlds: &[u32],
    question: Question,
    given: &[Term],
    control: &Control,
) -> Result<Tuples> {
    let width = question.arity - given.len();
    let common: Mutex<Option<Tuples>> = Mutex::default();
    parallel::map(worlds.len().div_ceil(LANES), BLOCKS_PER_THREAD, |block| {
        if common.lock().as_ref().is_some_and(|common| common.len() == 0) {
            return Ok(());
        }
        let worlds = &worlds[span(block, worlds.len())];
        let (terms, sets) = instances(&mut model.load(worlds.to_vec(), control), question, given)?;
        let mut common = common.lock();
        let mut kept = Tuples::new(width);
        for row in (0..sets.len()).filter(|&row| sets[row].len() == worlds.len()) {
            let instance = &terms[row * width..][..width];
            if common.as_ref().is_none_or(|common| common.find(instance).is_some()) {
                kept.push(instance);
            }
        }
        *common = Some(kept);
        Ok(())
    })?;
    Ok(common.into_inner().unwrap_or_default())
}
