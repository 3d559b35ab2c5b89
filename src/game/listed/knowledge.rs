//! Answers `knows`: a formula is known where a whole class lies inside the worlds in which it holds.
//!
//! What is known is true, so a rule first finds the instances of the formula in its own block, and
//! asks only about those. The first such question evaluates the formula in every block, which gives
//! each instance its *extension*: the worlds in which it holds. Counting, per class, how many of its
//! worlds lie in the extension then shows which classes lie wholly inside.
//!
//! Say ann confuses the worlds {0, 1} and {2, 3}, and `(muddy bob)` holds in {0, 1, 2}. The counts
//! are 2 of 2 and 1 of 2, so `(knows ann (muddy bob))` holds in {0, 1}. Common knowledge is the same
//! with the connected components for classes. A nested `knows` is just a formula whose evaluation
//! comes back here. At the actual world alone, only its own class is evaluated.

use std::cell::RefCell;
use std::hash::Hash;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::model::KripkeModel;
use super::partition::Partition;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::eval::{Lanes, Machine, Modality, Oracle, RelationId, Term, Tuples, WorldSet};
use crate::game::block::{BLOCKS_PER_THREAD, Block, LANES, span};
use crate::game::jagged::Lists;
use crate::game::{Observer, parallel};

/// A set of worlds as its blocks that are not empty, ascending.
type Sparse = [SparseBlock];
type SparseBlock = (usize, Block);
/// A formula with the values it was given.
type GivenFormula = (RelationId, Vec<Term>);

/// What has been worked out about one model.
#[derive(Default)]
pub struct ModelMemo {
    extensions: Once<GivenFormula, ListedExtension>,
    /// The instances that hold throughout one class of one knower.
    classes: Once<(GivenFormula, (Observer, u32)), Tuples>,
    bytes: AtomicUsize,
}

impl ModelMemo {
    /// Roughly what the extensions take, which can be more than the worlds do.
    pub fn bytes(&self) -> usize {
        self.bytes.load(Ordering::Relaxed)
    }

    pub fn forget_extensions(&self) {
        self.extensions.0.lock().clear();
        self.bytes.store(0, Ordering::Relaxed);
    }
}

/// The worlds in which each instance of a formula holds.
struct ListedExtension {
    instances: Tuples,
    worlds: Lists<SparseBlock>,
    known: Once<(usize, Option<Term>), Vec<SparseBlock>>,
}

type OnceSlot<V> = Arc<Mutex<Option<Arc<V>>>>;

/// Computes each value once, while others who want it wait. Knowledge is acyclic, so nobody waits
/// for themselves.
struct Once<K, V>(Mutex<FxHashMap<K, OnceSlot<V>>>);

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

fn view<'a>(
    model: &'a KripkeModel,
    role: Option<Term>,
    control: &Control,
) -> Result<&'a Partition> {
    let partition = match role {
        Some(name) => model.engine.role_of(name).and_then(|role| model.partition(role)),
        None => model.components(control)?,
    };
    partition.ok_or(Error::NoModel)
}

/// The instances of a formula in one block, with their lanes.
fn instances(
    machine: &mut Machine<Block>,
    modality: Modality,
    given: &[Term],
) -> Result<(Vec<Term>, Vec<Block>)> {
    let (mut terms, mut sets) = (Vec::new(), Vec::new());
    machine.ask(modality.formula, given, modality.arity - given.len(), |values, lanes| {
        terms.extend_from_slice(values);
        sets.push(lanes);
    })?;
    Ok((terms, sets))
}

impl ListedExtension {
    fn of(
        model: &Arc<KripkeModel>,
        modality: Modality,
        given: &[Term],
        control: &Control,
    ) -> Result<ListedExtension> {
        let width = modality.arity - given.len();
        let blocks = model.each_block(control, |machine, _| instances(machine, modality, given))?;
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
        let bytes = found.len() * size_of::<SparseBlock>() + instances.len() * (16 + 4 * width);
        model.memo.bytes.fetch_add(bytes, Ordering::Relaxed);
        Ok(ListedExtension { instances, worlds, known: Once::default() })
    }
}

/// The classes that lie wholly inside a set of worlds.
fn whole_classes(worlds: &Sparse, partition: &Partition) -> Vec<SparseBlock> {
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
    model: Arc<KripkeModel>,
    /// The world in each lane, ascending.
    worlds: Vec<u32>,
    /// The block that the lanes are, if they are one.
    block: Option<usize>,
    /// Saves taking the model's locks for every instance.
    recent: Mutex<Option<(GivenFormula, Arc<ListedExtension>)>>,
}

impl LaneOracle {
    pub fn new(model: Arc<KripkeModel>, worlds: Vec<u32>) -> LaneOracle {
        let block = worlds.first().map(|&world| world as usize / LANES);
        let is_aligned = |block: &usize| {
            worlds.iter().map(|&world| world as usize).eq(span(*block, model.len()))
        };
        LaneOracle { block: block.filter(is_aligned), model, worlds, recent: Mutex::default() }
    }

    fn extension(
        &self,
        modality: Modality,
        given: &[Term],
        control: &Control,
    ) -> Result<Arc<ListedExtension>> {
        let mut recent = self.recent.lock();
        if let Some(((formula, values), extension)) = &*recent
            && (*formula, values.as_slice()) == (modality.formula, given)
        {
            return Ok(extension.clone());
        }
        let asked = (modality.formula, given.to_vec());
        let compute = || ListedExtension::of(&self.model, modality, given, control);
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
        modality: Modality,
        role: Option<Term>,
        values: &[Term],
        control: &Control,
    ) -> Result<Block> {
        let partition = view(&self.model, role, control)?;
        let (given, found) = values.split_at(modality.given);
        let extension = self.extension(modality, given, control)?;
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

/// Whether an instance holds throughout one class of an observer, which has the worlds `members`.
pub fn is_known(
    model: &Arc<KripkeModel>,
    class: (Observer, u32),
    members: impl FnOnce() -> Vec<u32>,
    modality: Modality,
    values: &[Term],
    control: &Control,
) -> Result<bool> {
    let (given, found) = values.split_at(modality.given);
    let compute = || throughout(model, &members(), modality, given, control);
    let known = model.memo.classes.get(((modality.formula, given.to_vec()), class), compute)?;
    Ok(known.find(found).is_some())
}

/// The instances of a formula that hold in every one of some worlds.
fn throughout(
    model: &Arc<KripkeModel>,
    worlds: &[u32],
    modality: Modality,
    given: &[Term],
    control: &Control,
) -> Result<Tuples> {
    let width = modality.arity - given.len();
    let common: Mutex<Option<Tuples>> = Mutex::default();
    parallel::map(worlds.len().div_ceil(LANES), BLOCKS_PER_THREAD, |block| {
        if common.lock().as_ref().is_some_and(|common| common.len() == 0) {
            return Ok(());
        }
        let worlds = &worlds[span(block, worlds.len())];
        let (terms, sets) = instances(&mut model.load(worlds.to_vec(), control), modality, given)?;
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
