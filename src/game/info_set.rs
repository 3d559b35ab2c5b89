//! Information sets as keys: all that a role has done and seen, stored once and compared by number.

use rustc_hash::FxHashMap;

use super::{Interner, Role, Term};

/// Two histories have the same key, in one [`InfoSets`], exactly if they look alike to its role.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct InfoSet(u32);

impl InfoSet {
    /// Before the role has observed anything.
    pub fn initial(role: Role) -> InfoSet {
        InfoSet(u32::MAX - role as u32)
    }
}

/// What a role observes of one step, by its number in an [`ObservationTable`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct ObservationId(pub u32);

/// Numbers observations in the order in which they are met.
#[derive(Default)]
pub struct ObservationTable {
    /// Moves, and then percepts in the order of their numbers as terms.
    terms: Interner<Term>,
    scratch: Vec<Term>,
}

impl ObservationTable {
    /// The percepts may come in any order.
    pub fn number(&mut self, (moves, percepts): (&[Term], &[Term])) -> ObservationId {
        let ObservationTable { terms, scratch } = self;
        scratch.clear();
        scratch.extend(moves.iter().chain(percepts));
        scratch[moves.len()..].sort_unstable_by_key(|percept| percept.id());
        ObservationId(terms.number(scratch))
    }

    pub fn terms(&self, observation: ObservationId) -> &[Term] {
        self.terms.get(observation.0)
    }
}

/// The information sets met so far in one game, numbered in that order.
#[derive(Default)]
pub struct InfoSets {
    observations: ObservationTable,
    successors: FxHashMap<(InfoSet, ObservationId), InfoSet>,
}

impl InfoSets {
    /// After one more step, of which the role observed these moves and percepts.
    pub fn after(&mut self, before: InfoSet, observed: (&[Term], &[Term])) -> InfoSet {
        let observation = self.observations.number(observed);
        self.follow(before, observation)
    }

    /// The same for a caller that numbers all observations itself.
    pub fn follow(&mut self, before: InfoSet, observation: ObservationId) -> InfoSet {
        let unused = InfoSet(self.successors.len() as u32);
        *self.successors.entry((before, observation)).or_insert(unused)
    }

    /// The same, if it has been met.
    pub fn find(&self, before: InfoSet, observation: ObservationId) -> Option<InfoSet> {
        self.successors.get(&(before, observation)).copied()
    }

    /// Roughly.
    pub fn bytes(&self) -> usize {
        20 * self.successors.len() + self.observations.terms.bytes()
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
