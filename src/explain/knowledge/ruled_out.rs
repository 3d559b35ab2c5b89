//! What one step ruled out for one role.

use std::sync::Arc;

use num_bigint::BigUint;

use super::consequence::Witness;
use crate::error::Result;
use crate::explain::scene::{Scene, Session};
use crate::explain::{Node, brief};
use crate::game::{JointMove, Observer, Position, Role, Worlds};
use crate::syntax::{Expr, Formula, Keyword};

/// How many ruled-out histories, and how many other moves, show at first.
const SHOWN: usize = 3;
/// How many other moves are collected.
const OTHER_MOVES: usize = 1000;

/// A role's worlds before a step, divided by whether the step leaves them possible.
pub struct Sifting {
    /// The scene of the step.
    scene: Arc<Scene>,
    after: Position,
    role: Role,
    /// What came to be known, and the dropped worlds in which it failed.
    refuted: Option<(Expr, Worlds)>,
    /// The other worlds that are ruled out whatever was played.
    dropped: Worlds,
    /// How many histories the role had before the step, and how many of those were dropped.
    before: BigUint,
    lost: BigUint,
    /// Histories through the remaining worlds whose last step the role would have noticed.
    noticed: Vec<Vec<JointMove>>,
}

impl Sifting {
    pub fn new(
        session: &mut Session,
        scene: &Scene,
        after: &Position,
        role: Role,
        formula: Option<&Expr>,
    ) -> Result<Arc<Sifting>> {
        let (scene, control) = (scene.leading_to(after), &session.control);
        let observer = Observer::Role(role);
        let before = scene.position.possible(observer, control)?.histories();
        let (mut dropped, mut refuted) = (after.dropped(observer, control)?, None);
        let lost = dropped.histories();
        if let Some(formula) = formula {
            let [holding, failing] = dropped.split(formula, control)?;
            (dropped, refuted) = (holding, Some((formula.clone(), failing)));
        }
        let (noticed, after) = (after.noticed(role, OTHER_MOVES, control)?, after.clone());
        Ok(Arc::new(Sifting { scene, after, role, refuted, dropped, before, lost, noticed }))
    }

    /// The line for the step, after some opening words that end before `step 3`.
    pub fn line(self: Arc<Sifting>, opening: &str) -> Node {
        let lost_none = self.lost == BigUint::ZERO;
        let outcome = match (lost_none, self.noticed.is_empty()) {
            (false, _) => format!("which ruled out {} of {} histories", self.lost, self.before),
            (true, false) => "where other moves would have been noticed".to_owned(),
            (true, true) => "which ruled nothing out".to_owned(),
        };
        let text = format!("{opening}{}, {outcome}", brief::step(&self.after));
        let line = self.scene.remark_on(&self.after.history(), text);
        if lost_none && self.noticed.is_empty() {
            return line;
        }
        line.above(move |session| {
            if lost_none {
                return self.other_moves(session);
            }
            let sifting = self.clone();
            let count = self.refuting() + self.dropped.size().count;
            let mut lines = self.scene.pages(session, count, SHOWN, move |session, index| {
                Ok(sifting.dropped_world(session, index)?.open(*index == BigUint::ZERO))
            })?;
            if !self.noticed.is_empty() {
                let (sifting, name) = (self.clone(), self.scene.name(self.role));
                let line = self.scene.remark(format!("other moves that {name} would have noticed"));
                lines.push(line.above(move |session| sifting.other_moves(session)));
            }
            Ok(lines)
        })
    }

    fn witness(&self) -> Witness<'_> {
        Witness { scene: &self.scene, after: &self.after, role: self.role }
    }

    /// In how many of the dropped worlds the formula failed. They come first.
    fn refuting(&self) -> BigUint {
        self.refuted.as_ref().map_or(BigUint::ZERO, |(_, worlds)| worlds.size().count)
    }

    fn dropped_world(&self, session: &mut Session, index: &BigUint) -> Result<Node> {
        let refuted = self.refuted.as_ref().filter(|_| *index < self.refuting());
        let world = match refuted {
            Some((_, worlds)) => worlds.get(index, &session.control)?,
            None => self.dropped.get(&(index - self.refuting()), &session.control)?,
        };
        let there = self.scene.after(&world.history, &session.control)?;
        let (scene, history) = (&self.scene, self.scene.brief(&there.history));
        let supposing = match refuted {
            Some((formula, _)) => {
                let (claim, value) = match formula.formula() {
                    Formula::Not(inner) => (inner, true),
                    _ => (formula, false),
                };
                let claim = if claim.is_keyword(Keyword::True) { &claim.args[0] } else { claim };
                format!("had {} been {value}, as after {history}", scene.show(claim))
            }
            None => format!("after {history}"),
        };
        let consequence = self.witness().consequence(session, &there)?;
        Ok(consequence.line(&there, &supposing))
    }

    fn other_moves(self: &Arc<Sifting>, session: &mut Session) -> Result<Vec<Node>> {
        let sifting = self.clone();
        self.scene.list(session, self.noticed.clone(), SHOWN, move |session, history, _| {
            let (moves, earlier) = history.split_last().expect("the step is part of it");
            let (scene, there) = (&sifting.scene, sifting.scene.after(earlier, &session.control)?);
            let changed = (0..moves.len()).filter(|&role| moves[role] != scene.does[role]);
            let played = |role| {
                format!("{} played {}", scene.name(role), brief::term(scene.game(), moves[role]))
            };
            let played = brief::list(changed.map(played).collect::<Vec<_>>().into_iter());
            let supposing = match (played.is_empty(), there.history == scene.history) {
                (true, _) => format!("after {}", scene.brief(&there.history)),
                (false, true) => format!("had {played}"),
                (false, false) => format!("had {played} after {}", scene.brief(&there.history)),
            };

            Ok(sifting.witness().noticing(session, &there, moves)?.line(&there, &supposing))
        })
    }
}
