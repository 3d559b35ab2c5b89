//! Counts and lists the plays that the paths of the graph stand for.

use std::ops::{ControlFlow, Range};

use fixedbitset::FixedBitSet;
use num_bigint::BigUint;

use super::{PositionGraph, UNREACHED};
use crate::control::Control;
use crate::error::Result;
use crate::prove::{Arena, EndedPlay};

impl PositionGraph {
    pub(super) fn count_plays(
        &mut self,
        set: &FixedBitSet,
        steps: usize,
        enough: Option<u64>,
        control: &Control,
    ) -> Result<(Vec<BigUint>, bool)> {
        // A cycle that leads to none of them does not keep the count from being complete.
        let useful = self.possibly(set, control)?;
        let mut by_step = vec![BigUint::ZERO; self.before.len()];
        let mut layer: Vec<(usize, BigUint)> = Vec::new();
        layer.extend(useful[self.start].then(|| (self.start, 1u8.into())));
        let (mut places, mut total) = (vec![UNREACHED; self.menus.len()], BigUint::ZERO);
        while !layer.is_empty() && by_step.len() <= steps {
            if enough.is_some_and(|enough| total > enough.into()) {
                break;
            }
            let here: BigUint = layer.iter().filter(|it| set[it.0]).map(|it| &it.1).sum();
            total += &here;
            by_step.push(here);
            let mut next: Vec<(usize, BigUint)> = Vec::new();
            for (from, plays) in layer.into_iter().filter(|it| it.0 < self.links.len()) {
                control.charge(self.links(from).len() as u64)?;
                let links = (self.links.start(from)..).zip(self.links(from));
                for (number, to) in
                    links.map(|it| (it.0, it.1.to as usize)).filter(|it| useful[it.1])
                {
                    if places[to] == UNREACHED {
                        places[to] = next.len() as u32;
                        next.push((to, BigUint::ZERO));
                    }
                    let sum = &mut next[places[to] as usize].1;
                    match self.ways.get(number) {
                        None | Some(1) => *sum += &plays,
                        Some(&ways) => *sum += &plays * ways,
                    }
                }
            }
            next.iter().for_each(|it| places[it.0] = UNREACHED);
            layer = next;
        }
        Ok((by_step, !layer.is_empty()))
    }

    /// In the order of their moves. Unless every move has a link, only one play of each path.
    pub(super) fn list_plays(
        &mut self,
        set: &FixedBitSet,
        lengths: Range<usize>,
        visit: &mut dyn FnMut(EndedPlay) -> ControlFlow<()>,
        control: &Control,
    ) -> Result<()> {
        // By number of steps, the positions from which the set is just so far away.
        let mut away = vec![set.clone()];
        for length in lengths.filter_map(|length| length.checked_sub(self.before.len())) {
            while let Some(nearer) = away.last().filter(|_| away.len() <= length) {
                control.check()?;
                let sources = Self::sources(&mut self.sources, &self.links, self.menus.len());
                let mut further = FixedBitSet::with_capacity(set.len());
                further.extend(nearer.ones().flat_map(|it| sources.get(it)).map(|&it| it as usize));
                away.push(further);
            }
            let (book, mut moves) = (&self.catalogue.menus, self.before.clone());
            // Each position of the play so far, with the links that are yet to be tried there.
            let mut path = vec![(self.start, self.links(self.start).iter())];
            path.retain(|_| away[length][self.start]);
            while let Some(left) = (length + 1).checked_sub(path.len())
                && let Some((position, links)) = path.last_mut()
            {
                control.check()?;
                let menu = self.menus[*position];
                if left == 0 {
                    let goals =
                        |role| book.choices(menu, role).iter().filter(|_| book.is_terminal(menu));
                    let goals = (0..self.game.roles().len()).map(|it| goals(it).copied().collect());
                    if visit(EndedPlay { moves: moves.clone(), goals: goals.collect() }).is_break()
                    {
                        return Ok(());
                    }
                } else if let Some(link) = links.find(|link| away[left - 1][link.to as usize]) {
                    moves.push(book.joint_move(menu, link.joint));
                    path.push((link.to as usize, self.links(link.to as usize).iter()));
                    continue;
                }
                path.pop();
                moves.pop();
            }
        }
        Ok(())
    }
}
