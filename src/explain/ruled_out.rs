//! What one step ruled out for one role, and by which percept or move.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use super::scene::{Scene, Session};
use super::{Node, brief, literal, unknown};
use crate::error::Result;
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
    outlook: Arc<Outlook>,
    /// What came to be known, and where it held before the step.
    formula: Option<(Expr, FixedBitSet)>,
    /// The worlds that are ruled out whatever was played, those where the formula failed first.
    dead: Vec<World>,
    /// How many histories the role had before the step.
    before: BigUint,
    /// Moves from the other worlds that the role would have noticed.
    noticed: Vec<(World, JointMove)>,
}

/// What would have gone differently, and the formula that shows it there.
struct Consequence {
    text: String,
    evidence: Vec<Expr>,
    does: JointMove,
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
        Ok(Arc::new(Sifting {
            scene,
            after,
            role,
            worlds,
            outlook,
            formula,
            dead,
            before,
            noticed,
        }))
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

    fn visit(&self, session: &mut Session, world: World) -> Result<Arc<Scene>> {
        let history = unknown::nearest_history(&self.scene, &self.worlds, world);
        self.scene.after(&history, &session.control)
    }

    fn dead_world(&self, session: &mut Session, world: World) -> Result<Node> {
        let there = self.visit(session, world)?;
        let (scene, history) = (&self.scene, self.scene.brief(&there.history));
        let supposing = match &self.formula {
            Some((formula, holding)) if !holding[world] => match formula.formula() {
                Formula::Not(inner) => {
                    format!("had {} been true, as after {history}", scene.show(inner))
                }
                _ => format!("had {} been false, as after {history}", scene.show(formula)),
            },
            _ => format!("after {history}"),
        };
        let consequence = self.consequence(session, &there)?;
        Ok(tell(&there, &supposing, consequence))
    }

    /// Why no joint move from a world looks to the role like the one that was made.
    fn consequence(&self, session: &mut Session, there: &Arc<Scene>) -> Result<Consequence> {
        let (position, made) = (&there.position, self.after.moves());
        if position.is_terminal() {
            let (text, evidence) =
                ("the game would have been over".into(), Expr::symbol("terminal"));
            return Ok(Consequence { text, evidence: vec![evidence], does: Vec::new() });
        }
        let roles = 0..made.len();
        let barred: Vec<Role> =
            roles.clone().filter(|&it| !position.legal(it).contains(&made[it])).collect();
        let stuck = barred.iter().find(|&&it| it == self.role || position.legal(it).is_empty());
        if let Some(&role) = stuck {
            return Ok(self.barred(there, role));
        }
        let instead =
            |role| if barred.contains(&role) { position.legal(role)[0] } else { made[role] };
        let nearest: JointMove = roles.map(instead).collect();
        let (mut extra, mut lacking) = self.percepts(session, there, &nearest)?;
        // A move is to blame only for the percepts that would be the same without its change.
        let (still_extra, still_lacking) = self.percepts(session, there, made)?;
        extra.retain(|it| still_extra.contains(it));
        lacking.retain(|it| still_lacking.contains(it));
        if !extra.is_empty() || !lacking.is_empty() || barred.is_empty() {
            return Ok(self.perceived(&extra, &lacking, nearest));
        }
        for &role in &barred {
            let mut changed = made.to_vec();
            changed[role] = nearest[role];
            if self.percepts(session, there, &changed)?
                != (still_extra.clone(), still_lacking.clone())
            {
                return Ok(self.barred(there, role));
            }
        }
        Ok(self.barred(there, barred[0]))
    }

    fn barred(&self, there: &Scene, role: Role) -> Consequence {
        let (game, name) = (there.game(), there.name(role));
        let legal = |term: Term| Expr::apply("legal", vec![there.role(role), game.expr(term)]);
        let made = self.after.moves()[role];
        let shown = brief::term(game, made);
        let (text, evidence) = match *there.position.legal(role) {
            [only] => {
                let text =
                    format!("{name} would have played {}, not {shown}", brief::term(game, only));
                (text, vec![legal(only), legal(made)])
            }
            _ => (format!("{name} could not have played {shown}"), vec![legal(made)]),
        };
        Consequence { text, evidence, does: Vec::new() }
    }

    /// What the role would have seen beyond what it saw, and what it would have missed.
    fn percepts(
        &self,
        session: &mut Session,
        there: &Scene,
        does: &[Term],
    ) -> Result<(Vec<Term>, Vec<Term>)> {
        let sees = Expr::apply("sees", vec![there.role(self.role), Expr::variable("percept")]);
        let seen = there.position.probe(does, &session.control).ask(&sees)?.rows.concat();
        let actual = self.after.sees(self.role);
        Ok((brief::only_in(&seen, actual), brief::only_in(actual, &seen)))
    }

    fn perceived(&self, extra: &[Term], lacking: &[Term], does: JointMove) -> Consequence {
        let (game, name) = (self.scene.game(), self.scene.name(self.role));
        let (seen, missed) = (brief::terms(game, extra), brief::terms(game, lacking));
        let text = match (extra.is_empty(), lacking.is_empty()) {
            (true, true) => format!("{name} would have seen the move"),
            (true, false) => format!("{name} would not have seen {missed}"),
            (false, true) => format!("{name} would have seen {seen}"),
            (false, false) => format!("{name} would have seen {seen}, not {missed}"),
        };
        let sees =
            |&it: &Term| Expr::apply("sees", vec![self.scene.role(self.role), game.expr(it)]);
        let evidence = extra.first().into_iter().chain(lacking.first()).map(sees).collect();
        Consequence { text, evidence, does }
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
            let (extra, lacking) = sifting.percepts(session, &there, moves)?;
            Ok(tell(&there, &supposing, sifting.perceived(&extra, &lacking, moves.clone())))
        })
    }
}

fn tell(there: &Scene, supposing: &str, consequence: Consequence) -> Node {
    let Consequence { text, evidence, does } = consequence;
    let there = there.at(&there.position, &does);
    let line = there.remark(format!("{supposing}, {text}"));
    if evidence.is_empty() {
        return line;
    }
    // A percept speaks for itself, but a move that was not open calls for its reason.
    let is_percept = !does.is_empty();
    line.above(move |session| {
        let line = |(index, formula)| {
            let account = literal::judge(session, &there, formula)?;
            Ok(account.open(index == 0 && !is_percept).sentence_after("there,"))
        };
        evidence.iter().enumerate().map(line).collect()
    })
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
