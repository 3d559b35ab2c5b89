//! Judges single positions, and keeps the shortest play for each kind of finding and role.

use std::collections::BTreeMap;

use super::finding::{Finding, Kind};
use crate::explain::brief;
use crate::explore::score::{Scores, players};
use crate::game::{Game, JointMove, Role, Term};

const WIN: i32 = 100;

/// A position under inspection. Its play is spelt out only if there is something to show.
#[derive(Clone, Copy)]
pub struct Visit<'a> {
    pub step: usize,
    /// Whether every position of an earlier step has been inspected.
    pub is_shortest: bool,
    pub play: &'a dyn Fn() -> Vec<JointMove>,
}

pub struct Inspector<'a> {
    pub game: &'a Game,
    scores: Scores<'a>,
    /// `None` for what the game silences.
    found: BTreeMap<(Kind, Option<Role>), Option<Finding>>,
    /// By role, the highest goal so far and its play.
    best: Vec<Option<(i32, Vec<JointMove>)>>,
    has_ended: bool,
}

impl<'a> Inspector<'a> {
    pub fn new(game: &'a Game) -> Inspector<'a> {
        let (scores, best) = (Scores::new(game), vec![None; game.roles().len()]);
        Inspector { game, scores, found: BTreeMap::new(), best, has_ended: false }
    }

    pub fn name(&self, role: Role) -> String {
        self.game.show(self.game.roles()[role])
    }

    /// Whether a finding with a play of this length would be kept.
    pub fn wants(&mut self, kind: Kind, role: Option<Role>, steps: usize) -> bool {
        match self.found.get(&(kind, role)) {
            Some(known) => known.iter().flat_map(|f| &f.moves).any(|moves| steps < moves.len()),
            None if self.game.analysis().silences(kind.code()) => {
                self.found.insert((kind, role), None);
                false
            }
            None => true,
        }
    }

    pub fn keep(&mut self, finding: Finding) {
        if self.wants(finding.kind, finding.role, finding.moves.as_ref().map_or(0, Vec::len)) {
            self.found.insert((finding.kind, finding.role), Some(finding));
        }
    }

    fn report(&mut self, kind: Kind, role: Role, visit: Visit, complaint: impl FnOnce() -> String) {
        if self.wants(kind, Some(role), visit.step) {
            let message = format!("{} {}", self.name(role), complaint());
            let finding = Finding::new(kind, Some(role), message);
            self.keep(finding.shown_by((visit.play)(), visit.is_shortest));
        }
    }

    pub fn dead_end(&mut self, role: Role, visit: Visit) {
        let complaint = || "has no legal move, yet the game is not over".to_owned();
        self.report(Kind::NoLegalMove, role, visit, complaint);
    }

    /// Judges one role's goals at a terminal position. Chance needs none.
    pub fn end(&mut self, role: Role, goals: &[Term], visit: Visit) {
        let game = self.game;
        self.has_ended = true;
        if game.random() == Some(role) {
            return;
        }
        match goals {
            [] => self.report(Kind::NoGoal, role, visit, || "has no goal at the end".to_owned()),
            [_] => {}
            _ => self.report(Kind::SeveralGoals, role, visit, || {
                format!("has several goals at the end: {}", brief::terms(game, goals))
            }),
        }
        for &goal in goals {
            let score = self.scores.of(goal);
            if !score.is_some_and(|score| (0..=WIN).contains(&score)) {
                self.report(Kind::GoalOutOfRange, role, visit, || {
                    format!("gets {}, which is not a whole number from 0 to 100", game.show(goal))
                });
            }
            if score > self.best[role].as_ref().map(|best| best.0) {
                self.best[role] = score.map(|score| (score, (visit.play)()));
            }
        }
    }

    /// Only for when every position has been inspected.
    pub fn judge_winners(&mut self) {
        for role in players(self.game) {
            let name = self.name(role);
            let finding = |reason: &str| {
                Finding::new(Kind::NeverWins, Some(role), format!("{name} can never win: {reason}"))
            };
            match self.best[role].take() {
                Some((score, moves)) if score < WIN => {
                    let reason = format!("its best goal is {score}, not {WIN}");
                    self.keep(finding(&reason).shown_by(moves, true));
                }
                None if !self.has_ended => self.keep(finding("no play ends")),
                // The role wins, or its goals have a finding of their own.
                _ => {}
            }
        }
    }

    /// By kind, then by role.
    pub fn findings(self) -> Vec<Finding> {
        self.found.into_values().flatten().collect()
    }
}
