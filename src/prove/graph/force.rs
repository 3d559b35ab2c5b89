//! Whether a role can force every play to an aim, on its own view alone.
//!
//! The role has to care only for those positions of its class whose plays have not met the aim yet:
//! the *waiting set*. It needs one move that is legal in all of them. Whatever the others do, the set
//! then falls apart by what the role sees, and each part that is still waiting must be won in turn.
//! The empty set is won, and the rest follows as a least fixed point, so going round for ever loses.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::PositionGraph;
use crate::control::Control;
use crate::error::{Limit, Result};
use crate::game::{Interner, Lists, Role, Term};
use crate::prove::Arena;

/// The number of the empty set.
const WON: u32 = 0;
const WORK_PER_LINK: u64 = 3;

/// One move in one waiting set, and how many of the sets that it leads to are not won yet.
struct Attack {
    from: u32,
    made: Term,
    open: u32,
}

impl PositionGraph {
    pub(super) fn force(
        &self,
        role: Role,
        aim: &FixedBitSet,
        at_start: bool,
        control: &Control,
    ) -> Result<(FixedBitSet, Option<Term>)> {
        let observer = self.observer(&[role]);
        let mut members: Vec<(usize, usize)> = match observer {
            Some(observer) => self.classes(observer, 0).collect(),
            None => (0..self.menus.len()).map(|position| (position, position)).collect(),
        };
        let own = members[self.start].1;
        members.retain(|&(_, class)| class == own || !at_start);
        members.sort_by_key(|&(_, class)| class);
        let classes = || members.chunk_by(|a, b| a.1 == b.1);
        let (mut sets, mut waiting) = (Interner::<u32>::default(), Vec::new());
        sets.number(&[]);
        let mut number = |class: &[(usize, usize)]| {
            waiting.clear();
            waiting.extend(class.iter().filter(|it| !aim[it.0]).map(|it| it.0 as u32));
            sets.number(&waiting)
        };
        let roots: Vec<u32> = classes().map(&mut number).collect();

        let (mut attacks, mut needs) = (Vec::new(), Vec::new());
        let mut from = WON + 1;
        while (from as usize) < sets.count() {
            let mut outcomes = self.outcomes(sets.get(from), role, observer, control)?;
            outcomes.sort_unstable();
            outcomes.dedup();
            for same_move in outcomes.chunk_by(|a, b| a.0 == b.0) {
                let first = self.menus[sets.get(from)[0] as usize];
                let made = self.catalogue.menus.choices(first, role)[same_move[0].0];
                let before = needs.len();
                for same_view in same_move.chunk_by(|a, b| a.1 == b.1) {
                    waiting.clear();
                    waiting.extend(same_view.iter().map(|it| it.2).filter(|&it| !aim[it as usize]));
                    needs.push((sets.number(&waiting), attacks.len() as u32));
                }
                attacks.push(Attack { from, made, open: (needs.len() - before) as u32 });
            }
            if (sets.bytes() + 12 * (attacks.len() + needs.len())) as u64 > self.quota.bytes {
                return Err(Limit::Effort.reached("the role has too many ways to play"));
            }
            from += 1;
        }

        let needed_by = Lists::grouped(sets.count(), 0, |sorter| {
            needs.iter().for_each(|&(set, attack)| sorter.put(set as usize, attack))
        });
        // Breadth first, so that each set is won by a move that wins soonest.
        let (mut winning, mut won) = (vec![None; sets.count()], vec![WON]);
        let mut next = 0..;
        while let Some(&set) = next.next().and_then(|place| won.get(place)) {
            for &attack in needed_by.get(set as usize) {
                let Attack { from, made, open } = &mut attacks[attack as usize];
                *open -= 1;
                if *open == 0 && winning[*from as usize].is_none() {
                    winning[*from as usize] = Some(*made);
                    won.push(*from);
                }
            }
        }
        let (mut forced, mut first_move) = (self.none(), None);
        for (class, root) in classes().zip(roots) {
            if root == WON || winning[root as usize].is_some() {
                forced.extend(class.iter().map(|it| it.0));
            }
            first_move = first_move.or(winning[root as usize].filter(|_| class[0].1 == own));
        }
        Ok((forced, first_move))
    }

    /// For the role's moves that are legal throughout a set: the move's place among those of the first
    /// position, what the role then observes, and where that leads.
    fn outcomes(
        &self,
        waiting: &[u32],
        role: Role,
        observer: Option<usize>,
        control: &Control,
    ) -> Result<Vec<(usize, u32, u32)>> {
        let (book, mut outcomes) = (&self.catalogue.menus, Vec::new());
        let positions = || waiting.iter().map(|&position| position as usize);
        if positions().any(|position| self.links(position).is_empty()) {
            return Ok(outcomes);
        }
        let legal = |position: usize| book.choices(self.menus[position], role);
        let first = legal(waiting[0] as usize).iter().enumerate();
        let mut places: FxHashMap<Term, (usize, usize)> =
            first.map(|it| (*it.1, (it.0, 0))).collect();
        for made in positions().flat_map(legal) {
            places.entry(*made).and_modify(|(_, offers)| *offers += 1);
        }
        for position in positions() {
            let later = role + 1..self.game.roles().len();
            let stride: usize =
                later.map(|it| book.choices(self.menus[position], it).len()).product();
            let legal = legal(position);
            for (number, link) in (self.links.start(position)..).zip(self.links(position)) {
                let made = legal[link.joint as usize / stride % legal.len()];
                let place = places.get(&made).filter(|(_, offers)| *offers == waiting.len());
                let seen = observer.map(|it| self.catalogue.observed(self.events[number])[it]);
                outcomes.extend(place.map(|it| (it.0, seen.unwrap_or(link.to), link.to)));
            }
            control.charge(WORK_PER_LINK * self.links(position).len() as u64)?;
        }
        Ok(outcomes)
    }
}
