//! What one step ruled out for one role.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use super::consequence::Observer;
use super::unknown;
use crate::error::Result;
use crate::explain::scene::{Scene, Session};
use crate::explain::{Node, brief};
use crate::game::{JointMove, Outlook, Position, Role, Term, World, Worlds};
use crate::syntax::{Expr, Formula};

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
    worlds: Worlds,
    /// What came to be known, and where it held before the step.
    formula: Option<(Expr, FixedBitSet)>,
    /// The worlds that are ruled out whatever was played, those where the formula failed first.
    dead: Vec<World>,
    /// How many histories the role had before the step.
    before: BigUint,
    /// Moves from the other worlds that the role would have noticed.
    noticed: Vec<(World, JointMove)>,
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
        let (worlds, actual) = scene.position.worlds(control)?;
        let (later, now) = after.worlds(control)?;
        let members = later.members(role, now).into_iter();
        let kept: FxHashSet<(World, JointMove)> =
            members.flat_map(|it| later.parents(it)).collect();
        let sources: FxHashSet<World> = kept.iter().map(|edge| edge.0).collect();
        let class = worlds.members(role, actual);
        let before = class.iter().map(|&world| worlds.count(world)).sum();
        let (mut alive, mut dead): (Vec<_>, Vec<_>) =
            class.into_iter().partition(|world| sources.contains(world));
        let formula = match formula {
            Some(formula) => Some((formula.clone(), worlds.holds(formula, control)?)),
            None => None,
        };
        dead.sort_by_key(|&world| formula.as_ref().is_some_and(|(_, holding)| holding[world]));
        alive.sort_by_key(|&world| world != actual);
        let outlook = worlds.outlook(control)?;
        let edges = alive.into_iter().flat_map(|world| {
            joint_moves(&outlook, world, role, after.moves()).map(move |moves| (world, moves))
        });
        let noticed = edges.filter(|edge| !kept.contains(edge)).take(OTHER_MOVES).collect();
        let after = after.clone();
        Ok(Arc::new(Sifting { scene, after, role, worlds, formula, dead, before, noticed }))
    }

    /// The line for the step, after some opening words that end before `step 3`.
    pub fn line(self: Arc<Sifting>, opening: &str) -> Node {
        let lost: BigUint = self.dead.iter().map(|&world| self.worlds.count(world)).sum();
        let outcome = match (self.dead.is_empty(), self.noticed.is_empty()) {
            (false, _) => format!("which ruled out {lost} of {} histories", self.before),
            (true, false) => "where other moves would have been noticed".to_owned(),
            (true, true) => "which ruled nothing out".to_owned(),
        };
        let text = format!("{opening}{}, {outcome}", brief::step(&self.after));
        let line = self.scene.remark_on(&self.after.history(), text);
        if self.dead.is_empty() && self.noticed.is_empty() {
            return line;
        }
        line.above(move |session| {
            if self.dead.is_empty() {
                return self.other_moves(session);
            }
            let sifting = self.clone();
            let mut lines = self.scene.list(
                session,
                self.dead.clone(),
                SHOWN,
                move |session, &world, index| {
                    Ok(sifting.dead_world(session, world)?.open(index == 0))
                },
            )?;
            if !self.noticed.is_empty() {
                let (sifting, name) = (self.clone(), self.scene.name(self.role));
                let line = self.scene.remark(format!("other moves that {name} would have noticed"));
                lines.push(line.above(move |session| sifting.other_moves(session)));
            }
            Ok(lines)
        })
    }

    fn observer(&self) -> Observer<'_> {
        Observer { scene: &self.scene, after: &self.after, role: self.role }
    }

    fn visit(&self, session: &mut Session, world: World) -> Result<Arc<Scene>> {
        let history = unknown::nearest_history(&self.scene, &self.worlds, world);
        self.scene.after(&history, &session.control)
    }

    fn dead_world(&self, session: &mut Session, world: World) -> Result<Node> {
        let there = self.visit(session, world)?;
        let (scene, history) = (&self.scene, self.scene.brief(&there.history));
        let supposing = match &self.formula {
            Some((formula, holding)) if !holding[world] => {
                let (claim, value) = match formula.formula() {
                    Formula::Not(inner) => (inner, true),
                    _ => (formula, false),
                };
                let claim = if claim.is("true", 1) { &claim.args[0] } else { claim };
                format!("had {} been {value}, as after {history}", scene.show(claim))
            }
            _ => format!("after {history}"),
        };
        let consequence = self.observer().consequence(session, &there)?;
        Ok(consequence.line(&there, &supposing))
    }

    fn other_moves(self: &Arc<Sifting>, session: &mut Session) -> Result<Vec<Node>> {
        let sifting = self.clone();
        self.scene.list(session, self.noticed.clone(), SHOWN, move |session, (world, moves), _| {
            let (scene, there) = (&sifting.scene, sifting.visit(session, *world)?);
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

            Ok(sifting.observer().noticing(session, &there, moves)?.line(&there, &supposing))
        })
    }
}

/// The legal joint moves in a world in which `role` moves as in `made`.
fn joint_moves<'a>(
    outlook: &'a Outlook,
    world: World,
    role: Role,
    made: &'a [Term],
) -> impl Iterator<Item = JointMove> + 'a {
    let options =
        move |it: Role| if it == role { &made[it..=it] } else { outlook.legal(world, it) };
    let count = (0..made.len()).fold(1usize, |count, it| count.saturating_mul(options(it).len()));
    (0..count).map(move |mut number| {
        let choose = |it| {
            let choice = options(it)[number % options(it).len()];
            number /= options(it).len();
            choice
        };
        (0..made.len()).map(choose).collect()
    })
}
