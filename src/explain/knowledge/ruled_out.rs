//! What one step ruled out for one role, and by which percept or move the role noticed.

use std::sync::Arc;

use num_bigint::BigUint;

use crate::error::Result;
use crate::explain::situation::{Inquiry, Situation};
use crate::explain::{Node, literal};
use crate::game::{JointMove, Observer, Position, Role, Term, Worlds, brief};
use crate::syntax::{Expr, Formula, Keyword};
use crate::wording::short_list;

/// How many ruled-out histories, and how many other moves, show at first.
const SHOWN: usize = 3;
/// How many other moves are collected.
const OTHER_MOVES: usize = 1000;

/// A role's worlds before a step, divided by whether the step leaves them possible.
pub struct Sifting {
    /// The situation of the step.
    situation: Arc<Situation>,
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
        inquiry: &mut Inquiry,
        situation: &Situation,
        after: &Position,
        role: Role,
        formula: Option<&Expr>,
    ) -> Result<Arc<Sifting>> {
        let (situation, control) = (situation.leading_to(after), &inquiry.control);
        let observer = Observer::Role(role);
        let before = situation.position.possible(observer, control)?.histories();
        let (mut dropped, mut refuted) = (after.dropped(observer, control)?, None);
        let lost = dropped.histories();
        if let Some(formula) = formula {
            let [holding, failing] = dropped.split(formula, control)?;
            (dropped, refuted) = (holding, Some((formula.clone(), failing)));
        }
        let (noticed, after) = (after.noticed(role, OTHER_MOVES, control)?, after.clone());
        Ok(Arc::new(Sifting { situation, after, role, refuted, dropped, before, lost, noticed }))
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
        let line = self.situation.remark_on(&self.after.history(), text);
        if lost_none && self.noticed.is_empty() {
            return line;
        }
        line.above(move |inquiry| {
            if lost_none {
                return self.other_moves(inquiry);
            }
            let sifting = self.clone();
            let count = self.refuting() + self.dropped.size().count;
            let mut lines =
                self.situation.pages(inquiry, count, SHOWN, move |inquiry, index| {
                    Ok(sifting.dropped_world(inquiry, index)?.open(*index == BigUint::ZERO))
                })?;
            if !self.noticed.is_empty() {
                let (sifting, name) = (self.clone(), self.situation.name(self.role));
                let line =
                    self.situation.remark(format!("other moves that {name} would have noticed"));
                lines.push(line.above(move |inquiry| sifting.other_moves(inquiry)));
            }
            Ok(lines)
        })
    }

    fn onlooker(&self) -> Onlooker<'_> {
        Onlooker { situation: &self.situation, after: &self.after, role: self.role }
    }

    /// In how many of the dropped worlds the formula failed. They come first.
    fn refuting(&self) -> BigUint {
        self.refuted.as_ref().map_or(BigUint::ZERO, |(_, worlds)| worlds.size().count)
    }

    fn dropped_world(&self, inquiry: &mut Inquiry, index: &BigUint) -> Result<Node> {
        let refuted = self.refuted.as_ref().filter(|_| *index < self.refuting());
        let world = match refuted {
            Some((_, worlds)) => worlds.get(index, &inquiry.control)?,
            None => self.dropped.get(&(index - self.refuting()), &inquiry.control)?,
        };
        let there = self.situation.after(&world.history, &inquiry.control)?;
        let (situation, history) = (&self.situation, self.situation.brief(&there.history));
        let supposing = match refuted {
            Some((formula, _)) => {
                let (claim, value) = match formula.formula() {
                    Formula::Not(inner) => (inner, true),
                    _ => (formula, false),
                };
                let claim = if claim.is_keyword(Keyword::True) { &claim.args[0] } else { claim };
                format!("had {} been {value}, as after {history}", situation.show(claim))
            }
            None => format!("after {history}"),
        };
        let consequence = self.onlooker().consequence(inquiry, &there)?;
        Ok(consequence.line(&there, &supposing))
    }

    fn other_moves(self: &Arc<Sifting>, inquiry: &mut Inquiry) -> Result<Vec<Node>> {
        let sifting = self.clone();
        self.situation.list(inquiry, self.noticed.clone(), SHOWN, move |inquiry, history, _| {
            let (moves, earlier) = history.split_last().expect("the step is part of it");
            let (situation, there) =
                (&sifting.situation, sifting.situation.after(earlier, &inquiry.control)?);
            let changed = (0..moves.len()).filter(|&role| moves[role] != situation.does[role]);
            let played = |role| {
                format!("{} played {}", situation.name(role), situation.game().show(moves[role]))
            };
            let played = short_list(changed.map(played).collect::<Vec<_>>());
            let supposing = match (played.is_empty(), there.history == situation.history) {
                (true, _) => format!("after {}", situation.brief(&there.history)),
                (false, true) => format!("had {played}"),
                (false, false) => format!("had {played} after {}", situation.brief(&there.history)),
            };

            Ok(sifting.onlooker().noticing(inquiry, &there, moves)?.line(&there, &supposing))
        })
    }
}

/// A role, and the step that it actually went through.
pub struct Onlooker<'a> {
    pub situation: &'a Situation,
    pub after: &'a Position,
    pub role: Role,
}

/// What would have gone differently, and the formula that shows it there.
pub struct Consequence {
    pub text: String,
    /// What follows the text where there is room: by which rule the role would have noticed.
    source: String,
    evidence: Vec<Expr>,
    does: JointMove,
}

impl Consequence {
    pub fn bare(text: &str) -> Consequence {
        Consequence {
            text: text.to_owned(),
            source: String::new(),
            evidence: Vec::new(),
            does: Vec::new(),
        }
    }

    pub fn line(self, there: &Situation, supposing: &str) -> Node {
        let Consequence { text, source, evidence, does } = self;
        let there = there.at(&there.position, &does);
        let line =
            Node { is_elsewhere: false, ..there.remark(format!("{supposing}, {text}{source}")) };
        if evidence.is_empty() {
            return line;
        }
        // A percept speaks for itself, but a move that was not open calls for its reason.
        let is_percept = !does.is_empty();
        line.above(move |inquiry| {
            let line = |(index, formula)| {
                let account = literal::judge(inquiry, &there, formula)?;
                Ok(account.open(index == 0 && !is_percept).sentence_after("there,"))
            };
            evidence.iter().enumerate().map(line).collect()
        })
    }
}

impl Onlooker<'_> {
    /// How the role would have noticed another joint move.
    fn noticing(
        &self,
        inquiry: &mut Inquiry,
        there: &Situation,
        does: &[Term],
    ) -> Result<Consequence> {
        let (extra, lacking) = self.percepts(inquiry, there, does)?;
        self.perceived(inquiry, there, &extra, &lacking, does)
    }

    /// Why no joint move from a world looks to the role like the one that was made.
    pub fn consequence(&self, inquiry: &mut Inquiry, there: &Situation) -> Result<Consequence> {
        let (position, made) = (&there.position, self.after.moves());
        if position.is_terminal() {
            let evidence = vec![Keyword::Terminal.apply(Vec::new())];
            return Ok(Consequence {
                evidence,
                ..Consequence::bare("the game would have been over")
            });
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
        let (mut extra, mut lacking) = self.percepts(inquiry, there, &nearest)?;
        // A move is to blame only for the percepts that would be the same without its change.
        let (still_extra, still_lacking) = self.percepts(inquiry, there, made)?;
        extra.retain(|it| still_extra.contains(it));
        lacking.retain(|it| still_lacking.contains(it));
        if !extra.is_empty() || !lacking.is_empty() || barred.is_empty() {
            return self.perceived(inquiry, there, &extra, &lacking, &nearest);
        }
        for &role in &barred {
            let mut changed = made.to_vec();
            changed[role] = nearest[role];
            let (extra, lacking) = self.percepts(inquiry, there, &changed)?;
            if (&extra, &lacking) == (&still_extra, &still_lacking) {
                continue;
            }
            let (extra, lacking) = self.percepts(inquiry, there, &nearest)?;
            let mut consequence = self.barred(there, role);
            let moves = [nearest[role], made[role]];
            let differing = [&extra[..], &lacking].concat();
            if !differing.is_empty() && !differing.iter().any(|&it| reports(there, it, role, moves))
            {
                let Consequence { text, source, .. } =
                    self.perceived(inquiry, there, &extra, &lacking, &nearest)?;
                consequence.source = format!(", and {text}{source}");
            }
            return Ok(consequence);
        }
        Ok(self.barred(there, barred[0]))
    }

    fn barred(&self, there: &Situation, role: Role) -> Consequence {
        let (game, name) = (there.game(), there.name(role));
        let legal = |term: Term| Keyword::Legal.apply(vec![there.role(role), game.expr(term)]);
        let made = self.after.moves()[role];
        let shown = game.show(made);
        let (text, evidence) = match *there.position.legal(role) {
            [only] => {
                let text = format!("{name} would have played {}, not {shown}", game.show(only));
                (text, vec![legal(only), legal(made)])
            }
            _ => (format!("{name} could not have played {shown}"), vec![legal(made)]),
        };
        Consequence { evidence, ..Consequence::bare(&text) }
    }

    /// What the role would have seen beyond what it saw, and what it would have missed.
    fn percepts(
        &self,
        inquiry: &mut Inquiry,
        there: &Situation,
        does: &[Term],
    ) -> Result<(Vec<Term>, Vec<Term>)> {
        let sees = Keyword::Sees.apply(vec![there.role(self.role), Expr::variable("percept")]);
        let seen = there.position.probe(does, &inquiry.control).ask(&sees)?.rows.concat();
        let actual = self.after.sees(self.role);
        Ok((brief::only_in(&seen, actual), brief::only_in(actual, &seen)))
    }

    fn perceived(
        &self,
        inquiry: &mut Inquiry,
        there: &Situation,
        extra: &[Term],
        lacking: &[Term],
        does: &[Term],
    ) -> Result<Consequence> {
        let (game, name) = (self.situation.game(), self.situation.name(self.role));
        let (seen, missed) = (brief::terms(game, extra), brief::terms(game, lacking));
        let text = match (extra.is_empty(), lacking.is_empty()) {
            (true, true) => format!("{name} would have seen the move"),
            (true, false) => format!("{name} would not have seen {missed}"),
            (false, true) => format!("{name} would have seen {seen}"),
            (false, false) => format!("{name} would have seen {seen}, not {missed}"),
        };
        let sees =
            |&it: &Term| Keyword::Sees.apply(vec![self.situation.role(self.role), game.expr(it)]);
        let evidence: Vec<_> = extra.first().into_iter().chain(lacking.first()).map(sees).collect();
        let seen_in = match extra {
            [] => self.situation.leading_to(self.after),
            _ => there.at(&there.position, does),
        };
        let proof =
            evidence.first().map(|it| literal::holding(inquiry, &seen_in, it)).transpose()?;
        let rule = proof.and_then(|it| it.node.rule).map(|it| there.rules.place(it));
        let source = rule.map(|it| format!(", by {it}")).unwrap_or_default();
        Ok(Consequence { text, source, evidence, does: does.to_vec() })
    }
}

/// Whether a percept just tells who made one of two moves, so that it goes without saying.
fn reports(there: &Situation, percept: Term, role: Role, moves: [Term; 2]) -> bool {
    let words = |term| {
        let mut words = Vec::new();
        there.game().expr(term).walk(&mut |it| words.push(it.name));
        words
    };
    let (told, mover) = (words(percept), there.role(role));
    (mover.is_random() || told.contains(&mover.name))
        && moves.into_iter().flat_map(words).any(|it| told.contains(&it))
}
