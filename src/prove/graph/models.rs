//! The connected models met so far, each stored once. Their worlds, in order, are the positions.

use std::ops::Range;

use super::contract::Contraction;
use crate::control::Control;
use crate::error::Result;
use crate::game::{Catalogue, Interner, StateId, WorldId, WorldList};

const UNSEEN: u32 = u32::MAX;

/// One contracted model.
#[derive(Clone, Copy)]
pub struct ModelForm<'a> {
    pub states: &'a [StateId],
    frame: &'a [u32],
}

impl<'a> ModelForm<'a> {
    /// By world, the first world that the observer cannot tell from it.
    pub fn classes(&self, observer: usize) -> &'a [u32] {
        &self.frame[observer * self.states.len()..][..self.states.len()]
    }
}

pub struct ModelStore {
    observers: usize,
    /// Who confuses which worlds. Many models differ in their states alone.
    frames: Interner<u32>,
    /// The states, and then the frame. The first frame is that of one world.
    models: Interner<u32>,
    /// By state, the position at which nobody has any doubt.
    certain: Vec<u32>,
    key: Vec<u32>,
}

impl ModelStore {
    pub fn new(observers: usize) -> ModelStore {
        let (mut frames, models, certain, key): (Interner<u32>, _, _, _) = Default::default();
        frames.number(&vec![0; observers]);
        ModelStore { observers, frames, models, certain, key }
    }

    pub fn count(&self) -> usize {
        self.models.count()
    }

    pub fn get(&self, model: usize) -> ModelForm<'_> {
        let (frame, states) = self.models.get(model as u32).split_last().expect("it has a frame");
        ModelForm { states, frame: self.frames.get(*frame) }
    }

    /// Also for the model after the last.
    pub fn first_position(&self, model: usize) -> usize {
        self.models.lists.start(model) - model
    }

    pub fn positions(&self, models: Range<usize>) -> Range<usize> {
        self.first_position(models.start)..self.first_position(models.end)
    }

    pub fn model_of(&self, position: usize) -> usize {
        let mut models = 0..self.count();
        while models.len() > 1 {
            let middle = models.start + models.len() / 2;
            let is_after = self.first_position(middle) > position;
            *if is_after { &mut models.end } else { &mut models.start } = middle;
        }
        models.start
    }

    /// The positions of the model with this canonical form.
    pub fn add(&mut self, form: &[u32]) -> Range<u32> {
        let (states, frame) = form.split_at(form.len() / (1 + self.observers));
        let first = if let &[state] = states {
            self.add_certain(state)
        } else {
            self.key.clear();
            self.key.extend_from_slice(states);
            self.key.push(self.frames.number(frame));
            let model = self.models.number(&self.key);
            self.first_position(model as usize) as u32
        };
        first..first + states.len() as u32
    }

    #[inline]
    pub fn add_certain(&mut self, state: StateId) -> u32 {
        if self.certain.len() <= state as usize {
            self.certain.resize(state as usize + 1, UNSEEN);
        }
        if self.certain[state as usize] == UNSEEN {
            let model = self.models.add_unique(&[state, 0]);
            self.certain[state as usize] = self.first_position(model as usize) as u32;
        }
        self.certain[state as usize]
    }

    /// The position of one world of a connected list.
    pub fn add_listed(
        &mut self,
        (worlds, actual): (&WorldList, WorldId),
        catalogue: &mut Catalogue,
        control: &Control,
    ) -> Result<u32> {
        if self.observers == 0 {
            return Ok(self.add_certain(catalogue.state(worlds.facts(actual))));
        }
        let (all, mut contraction) = (0..worlds.len(), Contraction::default());
        contraction.states = all.clone().map(|it| catalogue.state(worlds.facts(it))).collect();
        for roles in catalogue.observers() {
            let mut classes = Interner::default();
            let mut class = |world| {
                classes.number(&roles.iter().map(|&it| worlds.class(it, world)).collect::<Vec<_>>())
            };
            contraction.labels.push(all.clone().map(&mut class).collect());
        }
        contraction.contract(&all.map(|world| world as u32).collect::<Vec<_>>(), control)?;
        Ok(self.add(&contraction.form).start + contraction.colours[actual])
    }

    pub fn bytes(&self) -> usize {
        self.frames.bytes() + self.models.bytes() + 4 * self.certain.len()
    }
}
