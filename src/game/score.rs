//! Reads goal values as numbers.

use rustc_hash::FxHashMap;

use super::{Game, Term};

pub struct Scores<'a> {
    game: &'a Game,
    known: FxHashMap<Term, Option<i32>>,
}

impl<'a> Scores<'a> {
    pub fn new(game: &'a Game) -> Scores<'a> {
        Scores { game, known: FxHashMap::default() }
    }

    /// Nothing unless the goal is a whole number.
    pub fn of(&mut self, goal: Term) -> Option<i32> {
        *self.known.entry(goal).or_insert_with(|| self.game.prefix(goal).parse().ok())
    }

    /// Nothing unless there is just one goal.
    pub fn single(&mut self, goals: &[Term]) -> Option<i32> {
        let &[goal] = goals else { return None };
        self.of(goal)
    }
}
