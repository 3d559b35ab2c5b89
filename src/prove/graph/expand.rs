//! Grows the graph, a wave of models at a time.

use std::ops::Range;

use rayon::prelude::*;

use super::effects::Followed;
use super::product::ModelProduct;
use super::{MoveLink, PositionGraph, UNREACHED};
use crate::control::Control;
use crate::error::{Limit, Result};
use crate::prove::{Arena, KeptLinks, Stop};
use crate::wording::counted;

/// The joint moves of one wave, and of one thread's piece of it.
const WAVE: u64 = 1 << 17;
const PIECE: u64 = 1 << 13;
/// Fewer moves than this mostly take the work that any wave takes.
const FEW_MOVES: u64 = 64;
/// So many bytes are stored in the time it takes to read one row.
const BYTES_PER_WORK: u64 = 8;
/// What a joint move takes while its wave is worked out, and further for each observer.
const BYTES_PER_MOVE: u64 = 64;
const BYTES_PER_VIEW: u64 = 8;
/// The positions are not expected to multiply by more for two steps in a row.
const FASTEST_GROWTH: f64 = 8.0;

impl PositionGraph {
    pub(super) fn grow(&mut self, work: u64, control: &Control) -> Result<Option<Stop>> {
        let until = control.work().saturating_add(work);
        if self.held == 0 && control.attempt(work, |control| self.begin(control))?.is_none() {
            return Ok(None);
        }
        loop {
            let Some(live) = (self.links.len()..self.menus.len()).find(|&it| self.is_live(it))
            else {
                (self.links.len()..self.menus.len()).for_each(|_| self.links.push(&[]));
                self.expanded = self.held;
                return Ok(Some(Stop::Exhausted));
            };
            let step = self.step_of(self.expanded);
            if step - self.before.len() >= self.quota.steps {
                let play = self.play(&self.all(), &self.set_of(live..live + 1), control)?;
                return Ok(Some(Stop::Steps(play.unwrap_or_default())));
            }
            let so_far = counted(self.menus.len(), "position");
            control.enter(format!("searching step {}, {so_far}", step + 1));
            let state = self.models.get(self.expanded).states[0];
            let observers = self.catalogue.observers().len() as u64;
            let bytes = size_of_val(self.catalogue.facts(state)) as u64 + BYTES_PER_MOVE;
            let bytes = bytes + BYTES_PER_VIEW * observers;
            let move_work = self.move_work.max(1);
            let (least, moves_left) =
                (self.moves_of(self.expanded), self.quota.moves - self.moves_tried);
            if least > moves_left {
                return Ok(Some(Stop::Budget));
            }
            self.catalogue.check_moves(step, least)?;
            let fitting = self.quota.bytes.saturating_sub(self.bytes()) / bytes;
            let gives_up = self.quota.gives_up && self.is_hopeless();
            if gives_up || least > fitting.min(control.work_left() / move_work) {
                return Ok(Some(Stop::Effort));
            }
            // A wave cannot be left half done, so its cost is foreseen.
            let affordable =
                until.saturating_sub(control.work()) / move_work.max(bytes / BYTES_PER_WORK);
            if least > affordable {
                return Ok(None);
            }
            let most = WAVE.min(moves_left).min(fitting).min(affordable);
            let layer_end = self.layers.get(step - self.before.len() + 1).copied();
            let (wave, moves) =
                self.first_models(self.expanded..layer_end.unwrap_or(self.held), most);
            let began = control.work();
            self.expand(wave, step, &control.quiet())?;
            self.moves_tried += moves;
            self.work += control.work() - began;
            self.move_work = (control.work() - began) / moves.max(FEW_MOVES);
        }
    }

    fn begin(&mut self, control: &Control) -> Result<()> {
        let is_observed = !self.catalogue.observers().is_empty();
        let (mut worlds, mut world) = (self.game.listed_start(is_observed), 0);
        for joint in &self.before {
            (worlds, world) = worlds.after(world, joint, control)?;
        }
        self.start =
            self.models.add_listed((&worlds, world), &mut self.catalogue, control)? as usize;
        self.admit(self.before.len(), control)
    }

    fn moves_of(&self, model: usize) -> u64 {
        let menus = self.menus[self.models.positions(model..model + 1)].iter();
        menus.map(|&menu| self.catalogue.menus.joint_count(menu)).fold(0, u64::saturating_add)
    }

    /// At least one of the models, and as many as have so many joint moves; with those moves.
    pub(super) fn first_models(&self, models: Range<usize>, most: u64) -> (Range<usize>, u64) {
        let (mut end, mut moves) = (models.start + 1, self.moves_of(models.start));
        while end < models.end
            && let Some(more) = moves.checked_add(self.moves_of(end)).filter(|&it| it <= most)
        {
            (end, moves) = (end + 1, more);
        }
        (models.start..end, moves)
    }

    /// Gives the new models their menus, which makes them part of the graph.
    fn admit(&mut self, step: usize, control: &Control) -> Result<()> {
        let new = self.held..self.models.count();
        let worlds = self.worlds(new.clone(), step, self.game.menus_read_knowledge());
        self.menus.extend(self.catalogue.menus_of(&worlds, control)?);
        self.latest_links.resize(self.menus.len(), UNREACHED);
        (self.held, self.sources) = (new.end, None);
        Ok(())
    }

    /// Nothing that the graph shows changes unless this succeeds.
    fn expand(&mut self, wave: Range<usize>, step: usize, control: &Control) -> Result<()> {
        let entries = self.derive(wave.clone(), step, control)?;
        let (table, first) =
            (std::mem::take(&mut self.effects), self.models.first_position(wave.start));
        let mut followed = Vec::with_capacity(entries.len());
        for own in wave.clone().map(|model| self.models.positions(model..model + 1)) {
            followed.extend(table.followed(&entries[own.start - first..own.end - first]));
        }
        let targets = match self.catalogue.observers() {
            [] => {
                table.effects.iter().map(|effect| self.models.add_certain(effect.state)).collect()
            }
            _ => self.products(wave.clone(), &followed, control)?,
        };
        let layer = step - self.before.len() + 1;
        let first = self.layers.get(layer).copied().unwrap_or(self.held);
        let max_worlds = self.game.options().max_worlds;
        if self.models.positions(first..self.models.count()).len() > max_worlds {
            return Err(self.game.too_many_worlds(step + 1));
        }
        if self.links.item_count() + targets.len() >= UNREACHED as usize {
            return Err(Limit::Steps.reached(format!("step {} has too many plays", step + 1)));
        }
        control.charge(targets.len() as u64 / 4)?;
        self.admit(step + 1, control)?;
        self.layers.extend((layer == self.layers.len() && first < self.held).then_some(first));
        self.link(&followed, targets);
        (self.expanded, self.effects) = (wave.end, table);
        Ok(())
    }

    /// By position, its entry in the table of effects.
    fn derive(&mut self, wave: Range<usize>, step: usize, control: &Control) -> Result<Vec<u32>> {
        let reads_knowledge = self.game.steps_read_knowledge();
        // Without observers, no state comes twice.
        let is_reused = !reads_knowledge && !self.catalogue.observers().is_empty();
        if !is_reused {
            self.effects.clear();
        }
        let (mut entries, mut new_states, mut new_menus) = (Vec::new(), Vec::new(), Vec::new());
        let states = wave.clone().flat_map(|model| self.models.get(model).states);
        for (&state, &menu) in states.zip(&self.menus[self.models.positions(wave.clone())]) {
            let known = if is_reused { self.effects.find(state, menu) } else { None };
            entries.push(known.unwrap_or_else(|| {
                new_states.push(state);
                new_menus.push(menu);
                self.effects.add(self.catalogue.menus.joint_count(menu) as usize)
            }));
        }
        let worlds = match reads_knowledge {
            true => self.worlds(wave, step, true),
            false => self.catalogue.worlds(step, &new_states, None),
        };
        self.catalogue.effects(&worlds, &new_menus, &mut self.effects.effects, control)?;
        if is_reused && self.tracking.links != KeptLinks::EveryMove {
            self.effects.find_patterns(&self.catalogue);
        }
        Ok(entries)
    }

    /// By joint move, the position that it leads to.
    fn products(
        &mut self,
        wave: Range<usize>,
        followed: &[Followed],
        control: &Control,
    ) -> Result<Vec<u32>> {
        let piece = |from| (from < wave.end).then(|| self.first_models(from..wave.end, PIECE).0);
        let pieces: Vec<_> = std::iter::successors(piece(wave.start), |it| piece(it.end)).collect();
        let (models, catalogue) = (&self.models, &self.catalogue);
        let first = models.first_position(wave.start);
        let product = |piece: &Range<usize>| {
            let mut product = ModelProduct::default();
            for model in piece.clone() {
                let own = models.positions(model..model + 1);
                let own = &followed[own.start - first..own.end - first];
                product.add(models.get(model), own, catalogue, control)?;
            }
            Ok((product.forms, product.targets))
        };
        let products: Result<Vec<_>> = match &pieces[..] {
            [only] => product(only).map(|it| vec![it]),
            all => all.par_iter().map(product).collect(),
        };
        let mut targets = Vec::new();
        for (forms, own) in products? {
            let forms = (0..forms.count() as u32).map(|form| forms.get(form));
            let positions: Vec<u32> = forms.flat_map(|form| self.models.add(form)).collect();
            targets.extend(own.iter().map(|&world| positions[world as usize]));
        }
        Ok(targets)
    }

    fn link(&mut self, followed: &[Followed], targets: Vec<u32>) {
        let (mut links, mut targets, kept) = (Vec::new(), targets.into_iter(), self.tracking.links);
        let keeps_events = kept == KeptLinks::EveryMove && !self.catalogue.observers().is_empty();
        for own in followed {
            let first = self.links.item_count() as u32;
            links.clear();
            for ((joint, ways, effect), to) in own.moves().zip(&mut targets) {
                let latest = &mut self.latest_links[to as usize];
                if kept == KeptLinks::EveryMove || !(first..UNREACHED).contains(latest) {
                    *latest = first + links.len() as u32;
                    links.push(MoveLink { to, joint });
                    self.ways.extend((kept == KeptLinks::Counted).then_some(ways));
                    self.events.extend(keeps_events.then_some(effect.event));
                } else if kept == KeptLinks::Counted {
                    self.ways[*latest as usize] += ways;
                }
            }
            self.links.push(&links);
        }
    }

    /// Whether the positions multiply so fast that two more steps are past the quota. Then there will be
    /// no proof, and random plays make better use of the time than one more step would.
    fn is_hopeless(&self) -> bool {
        let [.., old, newest] = self.layers[..] else { return false };
        let sizes = [old, newest, self.held].map(|it| self.models.first_position(it) as f64);
        let growth = (sizes[2] / sizes[1]).min(sizes[1] / sizes[0].max(1.0)).min(FASTEST_GROWTH);
        let used = (self.work as f64 / self.quota.work as f64)
            .max(self.bytes() as f64 / self.quota.bytes as f64);
        newest == self.expanded && growth >= 2.0 && used * growth * growth > 1.0
    }
}
