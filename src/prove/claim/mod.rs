//! Claims: formulas that may also speak of the plays to come, and of the knowledge of groups.
//!
//! A claim is lowered to a few operators, whose leaves are the largest parts that the evaluator can
//! answer by itself ([`lower`]). It is then evaluated on sets of positions, the same way for every engine
//! ([`evaluate`]).

mod evaluate;
mod lower;
mod show;

use self::evaluate::{Bound, Evaluation};
use super::tracking::knowers;
use super::{Arena, KeptLinks, Ruling, Tracking};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::game::{Game, Role};
use crate::syntax::{Expr, Name};

/// So many groups can be told apart where the members of one are variables.
const MOST_GROUPS: usize = 5000;

#[derive(Debug, Clone)]
pub struct Claim {
    root: Subclaim,
    variables: Vec<Name>,
    tracking: Tracking,
}

/// `And`, `Or`, `Knows` and a plain formula give variables their values. Under the others, a variable
/// that has none yet is local.
#[derive(Debug, Clone)]
enum Subclaim {
    Plain(PlainPart),
    Not(Box<Subclaim>),
    /// In an order in which each part finds the values that it needs.
    And(Vec<Subclaim>),
    Or(Vec<Subclaim>),
    /// Common knowledge, among all knowers if none is named. Or with `pools`, distributed knowledge.
    Knows {
        roles: Vec<Expr>,
        pools: bool,
        known: Box<Subclaim>,
    },
    /// `typed` is what holds at the end of a play that shows it, in the user's words.
    Possibly {
        aim: Box<Subclaim>,
        typed: Expr,
    },
    Until {
        meanwhile: Box<Subclaim>,
        aim: Box<Subclaim>,
        typed: Expr,
    },
    CanForce {
        role: Expr,
        aim: Box<Subclaim>,
    },
}

#[derive(Debug, Clone)]
struct PlainPart {
    formula: Expr,
    /// Those that it binds, and that occur around it.
    variables: Vec<Name>,
    /// Those that occur around it, and that it does not bind. Their values are filled in.
    given: Vec<Name>,
    /// Then it holds under some legal joint move.
    reads_moves: bool,
}

impl Claim {
    /// Fails if the formula has no meaning.
    pub fn new(game: &Game, formula: &Expr) -> Result<Claim> {
        Claim::of(game, lower::lower(game, formula)?)
    }

    /// That some play reaches the formula.
    pub fn possibly(game: &Game, formula: &Expr) -> Result<Claim> {
        Claim::of(game, (lower::possibly(game, formula)?, Vec::new()))
    }

    fn of(game: &Game, (root, variables): (Subclaim, Vec<Name>)) -> Result<Claim> {
        let mut tracking = Tracking::of_play(game);
        root.track(game, &mut tracking)?;
        Ok(Claim { root, variables, tracking })
    }

    /// The same as a plain formula, if there is one. A position can answer that without a search.
    pub fn as_formula(&self) -> Option<&Expr> {
        if let Subclaim::Plain(plain) = &self.root { Some(&plain.formula) } else { None }
    }

    /// Those that have a value wherever it holds: the columns of [`Ruling::instances`].
    pub fn variables(&self) -> &[Name] {
        &self.variables
    }

    pub fn tracking(&self) -> &Tracking {
        &self.tracking
    }

    /// A plain formula that settles the claim if any play reaches it; and whether the claim then holds.
    pub(super) fn target(&self) -> Option<(&Expr, &Expr, bool)> {
        let (mut clause, mut holds) = (&self.root, true);
        while let Subclaim::Not(inner) = clause {
            (clause, holds) = (inner, !holds);
        }
        match clause {
            Subclaim::Possibly { aim, typed } if let Subclaim::Plain(plain) = &**aim => {
                Some((&plain.formula, typed, holds))
            }
            _ => None,
        }
    }

    /// Where it surely holds, and where it may, as far as the arena goes.
    pub fn positions<A: Arena>(
        &self,
        game: &Game,
        arena: &mut A,
        control: &Control,
    ) -> Result<[A::Set; 2]> {
        let mut evaluation = Evaluation::new(game, arena, control);
        let mut within = |bound| evaluation.somewhere(&self.root, &Vec::new(), bound, false);
        Ok([within(Bound::Sure)?, within(Bound::Maybe)?])
    }

    /// What the arena shows of the start, and whether that is the last word. The `expected` answer
    /// needs neither a play nor all instances.
    pub(super) fn judge(
        &self,
        game: &Game,
        arena: &mut impl Arena,
        expected: Option<bool>,
        control: &Control,
    ) -> Result<(Ruling, bool)> {
        let mut evaluation = Evaluation::new(game, arena, control);
        let mut instances = |bound| -> Result<Vec<Vec<_>>> {
            let rows = evaluation.at_start(&self.root, &Vec::new(), bound)?;
            let columns = |values| {
                self.variables.iter().filter_map(|&it| evaluate::value(values, it)).collect()
            };
            let mut rows: Vec<Vec<_>> = rows.iter().map(columns).collect();
            game.sort_rows(&mut rows);
            rows.dedup();
            Ok(rows)
        };
        let (sure, maybe) = (instances(Bound::Sure)?, instances(Bound::Maybe)?);
        let holds = (!sure.is_empty() || maybe.is_empty()).then_some(!sure.is_empty());
        let is_expected = holds.is_some() && holds == expected;
        let witness = match holds {
            Some(holds) if !is_expected => evaluation.show(&self.root, &Vec::new(), holds)?,
            _ => None,
        };
        let is_final = is_expected || sure == maybe && witness.iter().all(|it| it.is_shortest);
        let forces = matches!(self.root, Subclaim::CanForce { .. });
        let first_move = evaluation.first_move.filter(|_| forces);
        Ok((Ruling { holds, instances: sure, witness, first_move, ..Ruling::default() }, is_final))
    }
}

impl Subclaim {
    fn parts(&self) -> Vec<&Subclaim> {
        match self {
            Subclaim::Plain(_) => Vec::new(),
            Subclaim::And(parts) | Subclaim::Or(parts) => parts.iter().collect(),
            Subclaim::Until { meanwhile, aim, .. } => vec![meanwhile, aim],
            Subclaim::Not(inner)
            | Subclaim::Knows { known: inner, .. }
            | Subclaim::Possibly { aim: inner, .. }
            | Subclaim::CanForce { aim: inner, .. } => vec![inner],
        }
    }

    /// The terms and the plain formula that stand in it, outside its parts.
    fn own(&self) -> &[Expr] {
        match self {
            Subclaim::Plain(plain) => std::slice::from_ref(&plain.formula),
            Subclaim::Knows { roles, .. } => roles,
            Subclaim::CanForce { role, .. } => std::slice::from_ref(role),
            _ => &[],
        }
    }

    /// They may repeat.
    fn variables(&self) -> Vec<Name> {
        let own = self.own().iter().flat_map(Expr::variables).map(|variable| variable.name);
        own.chain(self.parts().into_iter().flat_map(Subclaim::variables)).collect()
    }

    fn reads_moves(&self) -> bool {
        match self {
            Subclaim::Plain(plain) => plain.reads_moves,
            Subclaim::Possibly { .. } => false,
            _ => self.parts().into_iter().any(Subclaim::reads_moves),
        }
    }

    fn track(&self, game: &Game, tracking: &mut Tracking) -> Result<()> {
        match self {
            Subclaim::Plain(PlainPart { formula, .. }) => {
                tracking.add_formula(game, formula);
                if formula.literals().any(|atom| game.reads_knowledge(atom.expr)) {
                    tracking.knowers.append(&mut Tracking::of_rules(game).knowers);
                }
            }
            Subclaim::Knows { roles, .. } if roles.is_empty() => {
                tracking.knowers.extend(game.knowers())
            }
            Subclaim::Knows { roles, pools: true, .. } => {
                tracking.groups.extend(groups(game, roles)?)
            }
            Subclaim::CanForce { .. } => tracking.links = KeptLinks::EveryMove,
            _ => {}
        }
        if !matches!(self, Subclaim::Plain(_)) {
            tracking.knowers.extend(self.own().iter().flat_map(|name| knowers(game, name)));
        }
        self.parts().into_iter().try_for_each(|part| part.track(game, tracking))
    }
}

/// The groups of two or more that these terms may stand for.
fn groups(game: &Game, names: &[Expr]) -> Result<Vec<Vec<Role>>> {
    let mut groups = vec![std::collections::BTreeSet::new()];
    for name in names {
        let members = knowers(game, name);
        let joined =
            groups.iter().flat_map(|group| members.iter().map(move |&it| group | &[it].into()));
        groups = joined.collect();
        groups.sort();
        groups.dedup();
        if groups.len() > MOST_GROUPS {
            let cause = "the variables of `distributed` stand for too many groups; name some roles";
            return Err(Error::Invalid(cause.to_owned()));
        }
    }
    Ok(groups.into_iter().filter(|group| group.len() > 1).map(Vec::from_iter).collect())
}
