//! Information sets as keys: all that a role has done and seen, stored once and compared by number.

use rustc_hash::FxHashMap;

use super::{Role, Term};

/// Two histories have the same key, in one [`InfoSets`], exactly if they look alike to its role.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct InfoSet(u32);

impl InfoSet {
    /// Before the role has observed anything.
    pub fn initial(role: Role) -> InfoSet {
        InfoSet(u32::MAX - role as u32)
    }
}

/// The information sets met so far in one game, numbered in that order.
#[derive(Default)]
pub struct InfoSets {
    /// What one step can show: moves, and then percepts by their numbers.
    observations: FxHashMap<Box<[Term]>, u32>,
    observed_terms: usize,
    successors: FxHashMap<(InfoSet, u32), InfoSet>,
    scratch: Vec<Term>,
}

impl InfoSets {
    /// After one more step, of which the role observed these moves, and these percepts in any order.
    pub fn after(&mut self, before: InfoSet, (moves, percepts): (&[Term], &[Term])) -> InfoSet {
        self.scratch.clear();
        self.scratch.extend(moves.iter().chain(percepts));
        self.scratch[moves.len()..].sort_unstable_by_key(|percept| percept.id());
        let observation = self.observations.get(&self.scratch[..]).copied().unwrap_or_else(|| {
            let unused = self.observations.len() as u32;
            self.observed_terms += self.scratch.len();
            self.observations.insert(self.scratch[..].into(), unused);
            unused
        });
        let unused = InfoSet(self.successors.len() as u32);
        *self.successors.entry((before, observation)).or_insert(unused)
    }

    /// Roughly.
    pub fn bytes(&self) -> usize {
        20 * self.successors.len() + 40 * self.observations.len() + 4 * self.observed_terms
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::Control;
    use crate::game::{Game, Position};

    #[test]
    fn keys_agree_exactly_where_histories_look_alike() {
        let game = Game::from_text(crate::bundled::file("muddy-children").unwrap().text);
        let (control, mut rng) = (Control::default(), fastrand::Rng::with_seed(0));
        let (mut keys, mut met) = (InfoSets::default(), Vec::<(Role, InfoSet, Position)>::new());
        for _ in 0..12 {
            let mut end = game.start(&control).unwrap();
            end.play_on(2, &control, |at| Ok(at.random_moves(&mut rng))).unwrap();
            for role in game.players() {
                let mut key = InfoSet::initial(role);
                for &at in &end.path()[1..] {
                    key = keys.after(key, at.observed_by(role));
                    met.push((role, key, at.clone()));
                }
            }
        }
        let mut confusions = 0;
        for (role, key, at) in &met {
            for (other_role, other_key, other) in &met {
                assert_eq!(key == other_key, role == other_role && at.looks_like(other, *role));
                confusions += usize::from(key == other_key && at.history() != other.history());
            }
        }
        assert!(confusions > 0);
    }
}
