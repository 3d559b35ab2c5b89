//! Turns a formula into clauses.
//!
//! First each operator is spelt out in the few that engines know, down to single atoms. Then the
//! largest parts without time or groups are *fused* into plain formulas again, since the evaluator joins
//! far faster than sets of positions do. A part that would need a value from outside, as `(not (p ?x))`
//! does, stays apart: `(p ?x)` is asked once for all values, and denied for each.

use itertools::Itertools;

use super::{PlainPart, Subclaim};
use crate::error::{Error, Result};
use crate::game::Game;
use crate::prove::tracking::knowers;
use crate::syntax::{Expr, Formula, Keyword, Name, Operator, RANDOM};

/// Also gives the variables that it binds.
pub fn lower(game: &Game, formula: &Expr) -> Result<(Subclaim, Vec<Name>)> {
    let mut lowering = ClaimLowering { game, fresh: 0 };
    let clause = lowering.clause(formula)?;
    let variables = clause.binds(false);
    match lowering.fuse(clause, &[], &variables)? {
        clause if clause.reads_moves() && !matches!(clause, Subclaim::Plain(_)) => {
            Err(misplaced_move())
        }
        clause => Ok((clause, variables)),
    }
}

pub fn possibly(game: &Game, formula: &Expr) -> Result<Subclaim> {
    let mut lowering = ClaimLowering { game, fresh: 0 };
    let aim = lowering.clause(formula)?;
    let clause = lowering.possibly(aim, formula)?;
    lowering.fuse(clause, &[], &[])
}

fn misplaced_move() -> Error {
    let cause = "a formula that reads the move can stand only directly under `always`, `never` or `possibly`";
    Error::Invalid(cause.to_owned())
}

fn not(clause: Subclaim) -> Subclaim {
    Subclaim::Not(Box::new(clause))
}

/// The same where all variables are local anyway.
fn denial(clause: Subclaim) -> Subclaim {
    match clause {
        Subclaim::Not(inner) => *inner,
        clause => not(clause),
    }
}

fn all_of(parts: Vec<Subclaim>) -> Subclaim {
    let flat = |part| if let Subclaim::And(parts) = part { parts } else { vec![part] };
    parts
        .into_iter()
        .flat_map(flat)
        .exactly_one()
        .unwrap_or_else(|all| Subclaim::And(all.collect()))
}

struct ClaimLowering<'a> {
    game: &'a Game,
    fresh: usize,
}

impl ClaimLowering<'_> {
    /// Nobody can type its name.
    fn variable(&mut self) -> Expr {
        self.fresh += 1;
        Expr::variable(&format!("some {}", self.fresh))
    }

    fn atom(&self, formula: Expr) -> Subclaim {
        let reads_moves = self.game.reads_moves(&formula);
        Subclaim::Plain(PlainPart {
            formula,
            variables: Vec::new(),
            given: Vec::new(),
            reads_moves,
        })
    }

    fn clauses(&mut self, formulas: &[Expr]) -> Result<Vec<Subclaim>> {
        formulas.iter().map(|formula| self.clause(formula)).collect()
    }

    fn clause(&mut self, formula: &Expr) -> Result<Subclaim> {
        Ok(match formula.formula() {
            Formula::And(parts) => all_of(self.clauses(parts)?),
            Formula::Or([only]) => self.clause(only)?,
            Formula::Or(branches) => Subclaim::Or(self.clauses(branches)?),
            Formula::Not(inner) => self.negation(inner)?,
            Formula::Knows(role, known) => {
                let known = self.operand(known)?;
                Subclaim::Knows { roles: role.into_iter().cloned().collect(), pools: false, known }
            }
            _ => match self.game.analysis().operator(formula) {
                Some(operator) => self.operator(operator, operator.split(&formula.args))?,
                None => self.atom(formula.clone()),
            },
        })
    }

    /// As in a rule, twice negated is positive, and binds.
    fn negation(&mut self, formula: &Expr) -> Result<Subclaim> {
        match formula.formula() {
            Formula::Not(inner) => self.clause(inner),
            Formula::And([only]) => self.negation(only),
            Formula::Or(branches) => {
                branches.iter().map(|it| self.negation(it)).collect::<Result<_>>().map(all_of)
            }
            _ => self.clause(formula).map(not),
        }
    }

    /// One that is about a position.
    fn operand(&mut self, formula: &Expr) -> Result<Box<Subclaim>> {
        match self.clause(formula)? {
            clause if clause.reads_moves() => Err(misplaced_move()),
            clause => Ok(Box::new(clause)),
        }
    }

    fn operator(
        &mut self,
        operator: Operator,
        (roles, operands): (&[Expr], &[Expr]),
    ) -> Result<Subclaim> {
        if let Some(stranger) = roles.iter().find(|name| knowers(self.game, name).is_empty()) {
            return Err(Error::Invalid(match stranger.is(RANDOM, 0) {
                true => format!("{RANDOM} is chance, not a knower; see --random-knows"),
                false => format!("`{}` takes a role, and {stranger} is none", operator.word()),
            }));
        }
        let (first, typed) = (&operands[0], &operands[operands.len() - 1]);
        let knows =
            |role: &Expr, known| Subclaim::Knows { roles: vec![role.clone()], pools: false, known };
        Ok(match operator {
            Operator::Possibly => self.clause(first).and_then(|aim| self.possibly(aim, typed))?,
            Operator::Never => not(self.clause(first).and_then(|aim| self.possibly(aim, typed))?),
            Operator::Always => not(self
                .clause(first)
                .and_then(|it| self.possibly(denial(it), &typed.negated()))?),
            Operator::Eventually | Operator::Until => {
                let meanwhile = match operator {
                    Operator::Until => self.operand(first)?,
                    _ => Box::new(Subclaim::And(Vec::new())),
                };
                Subclaim::Until { meanwhile, aim: self.operand(typed)?, typed: typed.negated() }
            }
            Operator::CanForce => {
                Subclaim::CanForce { role: roles[0].clone(), aim: self.operand(first)? }
            }
            Operator::Implies => not(all_of(vec![self.clause(first)?, not(self.clause(typed)?)])),
            Operator::KnowsWhether => {
                let known = self.operand(first)?;
                let denied = knows(&roles[0], Box::new(not((*known).clone())));
                not(not(Subclaim::Or(vec![knows(&roles[0], known), denied])))
            }
            Operator::Everyone if roles.is_empty() => {
                let (known, knower) = (self.operand(first)?, self.variable());
                let mut doubter = vec![self.atom(Keyword::Role.apply(vec![knower.clone()]))];
                if !self.game.options().random_knows {
                    let chance = Expr::symbol(RANDOM);
                    doubter.push(self.atom(Keyword::Distinct.apply(vec![knower.clone(), chance])));
                }
                doubter.push(not(knows(&knower, known.clone())));
                all_of(vec![*known, not(all_of(doubter))])
            }
            Operator::Everyone => {
                let known = self.operand(first)?;
                all_of(roles.iter().map(|role| knows(role, known.clone())).collect())
            }
            Operator::Common | Operator::Distributed => {
                let all: Vec<Expr> =
                    self.game.knowers().iter().map(|&it| self.game.role_expr(it)).collect();
                let is_all =
                    roles.iter().all(Expr::is_ground) && all.iter().all(|it| roles.contains(it));
                let roles = match operator {
                    Operator::Common if is_all => Vec::new(),
                    Operator::Distributed if roles.is_empty() => all,
                    _ => roles.to_vec(),
                };
                let pools = operator == Operator::Distributed && roles.len() > 1;
                Subclaim::Knows { roles, pools, known: self.operand(first)? }
            }
        })
    }

    fn possibly(&mut self, aim: Subclaim, typed: &Expr) -> Result<Subclaim> {
        let possibly = |aim| Subclaim::Possibly { aim: Box::new(aim), typed: typed.clone() };
        if !aim.reads_moves() || aim.formula().is_some() {
            return Ok(possibly(aim));
        }
        let mut ways: Vec<Subclaim> = self.under_one_move(aim)?.into_iter().map(possibly).collect();
        Ok(if ways.len() == 1 { ways.remove(0) } else { Subclaim::Or(ways) })
    }

    /// Takes a clause apart into conjunctions, in each of which the move is read by plain parts alone.
    /// Those are fused later, so that they all speak of the same move.
    fn under_one_move(&mut self, clause: Subclaim) -> Result<Vec<Subclaim>> {
        let mut parts = match all_of(vec![clause]) {
            Subclaim::And(parts) => parts,
            clause => vec![clause],
        };
        let Some(mixed) = parts.iter().position(|it| it.reads_moves() && it.formula().is_none())
        else {
            let any_move = Keyword::Does.apply(vec![self.variable(), self.variable()]);
            if !parts.iter().any(Subclaim::reads_moves) {
                parts.push(self.atom(any_move));
            }
            return Ok(vec![all_of(parts)]);
        };
        let mixed = parts.remove(mixed);
        let bound = Subclaim::And(parts.clone()).binds(false);
        let has_no_locals = |it: &Subclaim| it.binds(true).iter().all(|name| bound.contains(name));
        let branches = match mixed {
            Subclaim::Or(branches) => branches,
            Subclaim::Not(inner) => match *inner {
                Subclaim::Not(twice) => vec![*twice],
                Subclaim::Or(branches) => {
                    vec![Subclaim::And(branches.into_iter().map(not).collect())]
                }
                both @ Subclaim::And(_) if has_no_locals(&both) => {
                    both.parts().into_iter().cloned().map(not).collect()
                }
                _ => {
                    let cause = "this mixes the move with a claim about other positions; give its variables their values first, as `implies` does";
                    return Err(Error::Invalid(cause.to_owned()));
                }
            },
            _ => return Err(misplaced_move()),
        };
        let with = |branch| self.under_one_move(all_of([parts.clone(), vec![branch]].concat()));
        Ok(branches.into_iter().map(with).collect::<Result<Vec<_>>>()?.concat())
    }

    /// The variables `bound` may have a value already, and those `wanted` are of use outside.
    fn fuse(&self, clause: Subclaim, bound: &[Name], wanted: &[Name]) -> Result<Subclaim> {
        if let Some(formula) = clause.formula() {
            let (binds, may_bind) = (clause.binds(false), clause.binds(true));
            let is_shared =
                |it: &Name| bound.contains(it) || wanted.contains(it) && may_bind.contains(it);
            let (variables, given): (Vec<Name>, Vec<Name>) = clause
                .variables()
                .into_iter()
                .unique()
                .filter(is_shared)
                .partition(|it| binds.contains(it));
            let reads_moves = clause.reads_moves();
            let is_indivisible = reads_moves || matches!(clause, Subclaim::Plain(_));
            if given.is_empty() || is_indivisible {
                let any_value = |name| given.contains(&name).then(|| self.game.role_expr(0));
                match self.game.needs_moves(&formula.substitute(&any_value)) {
                    // Unlike a rule, a claim may know an `or` whose branches have variables of their own.
                    Err(_) if !is_indivisible => {}
                    outcome => {
                        let plain = PlainPart { formula, variables, given, reads_moves };
                        return outcome.map(|_| Subclaim::Plain(plain));
                    }
                }
            }
        }
        let local = |inner: Box<Subclaim>| self.fuse(*inner, bound, &[]).map(Box::new);
        let with_roles = |roles: &[Expr]| {
            let own = roles.iter().flat_map(Expr::variables).map(|it| it.name);
            bound.iter().copied().chain(own).collect::<Vec<_>>()
        };
        Ok(match clause {
            Subclaim::Plain(_) => clause,
            Subclaim::Not(inner) => Subclaim::Not(local(inner)?),
            Subclaim::And(parts) => Subclaim::And(self.fuse_parts(parts, bound, wanted)?),
            Subclaim::Or(branches) => {
                let branches = branches.into_iter().map(|it| self.fuse(it, bound, wanted));
                Subclaim::Or(branches.collect::<Result<_>>()?)
            }
            Subclaim::Knows { roles, pools, known } => {
                // What is known is one instance, the same in every world.
                let (bound, wanted) = (with_roles(&roles), known.binds(true));
                Subclaim::Knows {
                    known: Box::new(self.fuse(*known, &bound, &wanted)?),
                    roles,
                    pools,
                }
            }
            Subclaim::Possibly { aim, typed } => Subclaim::Possibly { aim: local(aim)?, typed },
            Subclaim::Until { meanwhile, aim, typed } => {
                Subclaim::Until { meanwhile: local(meanwhile)?, aim: local(aim)?, typed }
            }
            Subclaim::CanForce { role, aim } => {
                let aim = self.fuse(*aim, &with_roles(std::slice::from_ref(&role)), &[])?;
                Subclaim::CanForce { role, aim: Box::new(aim) }
            }
        })
    }

    fn fuse_parts(
        &self,
        parts: Vec<Subclaim>,
        bound: &[Name],
        wanted: &[Name],
    ) -> Result<Vec<Subclaim>> {
        let plain = parts.iter().filter(|part| part.formula().is_some());
        let own: Vec<Name> = plain.flat_map(|part| part.binds(false)).collect();
        let all: Vec<Name> = parts.iter().flat_map(|part| part.binds(true)).collect();
        let is_closed =
            |name: &Name| own.contains(name) || !bound.contains(name) && !all.contains(name);
        let joins = |part: &Subclaim| {
            part.formula().is_some()
                && (part.reads_moves() || part.variables().iter().all(is_closed))
        };
        let (mut plain, mut parts): (Vec<Subclaim>, Vec<Subclaim>) =
            parts.into_iter().partition(joins);
        // Fused, they might be the whole again.
        if parts.is_empty() {
            parts = std::mem::take(&mut plain);
        }
        parts.splice(..0, (!plain.is_empty()).then(|| all_of(plain)));
        let (mut fused, mut bound) = (Vec::new(), bound.to_vec());
        while !parts.is_empty() {
            let is_ready = |&place: &usize| {
                let (own, others) =
                    (parts[place].binds(true), parts.iter().enumerate().filter(|it| it.0 != place));
                let coming: Vec<Name> = others.flat_map(|it| it.1.binds(true)).collect();
                parts[place].variables().iter().all(|it| own.contains(it) || !coming.contains(it))
            };
            let binds = |&place: &usize| !parts[place].binds(true).is_empty();
            let next = (0..parts.len()).find(is_ready).or_else(|| (0..parts.len()).find(binds));
            let part = parts.remove(next.unwrap_or(0));
            let later = parts.iter().flat_map(Subclaim::variables);
            let (wanted, binds): (Vec<Name>, _) =
                (later.chain(wanted.iter().copied()).collect(), part.binds(true));
            fused.push(self.fuse(part, &bound, &wanted)?);
            bound.extend(binds);
        }
        Ok(fused)
    }
}

/// Of clauses that are not fused yet.
impl Subclaim {
    /// The variables that have a value wherever it holds; or, `in_some` branch of each `or`.
    fn binds(&self, in_some: bool) -> Vec<Name> {
        let own = self.own().iter().flat_map(Expr::variables).map(|it| it.name);
        let each = self.parts().into_iter().map(|part| part.binds(in_some));
        let names: Vec<Name> = match self {
            Subclaim::Plain(plain) if plain.formula.is_atom() => own.collect(),
            Subclaim::Or(_) if !in_some => {
                let both = |a: Vec<Name>, b: Vec<Name>| {
                    a.into_iter().filter(|it| b.contains(it)).collect()
                };
                each.reduce(both).unwrap_or_default()
            }
            Subclaim::And(_) | Subclaim::Or(_) | Subclaim::Knows { .. } => {
                own.chain(each.flatten()).collect()
            }
            _ => Vec::new(),
        };
        names.into_iter().unique().collect()
    }

    /// The same as a plain formula, if there is one.
    fn formula(&self) -> Option<Expr> {
        let parts = || self.parts().into_iter().map(Subclaim::formula).collect::<Option<Vec<_>>>();
        Some(match self {
            Subclaim::Plain(plain) => plain.formula.clone(),
            Subclaim::And(_) => Keyword::And.apply(parts()?),
            Subclaim::Or(_) => Keyword::Or.apply(parts()?),
            // An empty `and` keeps two negations from cancelling, which would let the variables out.
            Subclaim::Not(inner) if matches!(**inner, Subclaim::Not(_) | Subclaim::Or(_)) => {
                let guarded = [parts()?, vec![Keyword::And.apply(Vec::new())]].concat();
                Keyword::Not.apply(vec![Keyword::And.apply(guarded)])
            }
            Subclaim::Not(_) => Keyword::Not.apply(parts()?),
            Subclaim::Knows { roles, .. } if roles.len() < 2 => {
                Keyword::Knows.apply([roles.clone(), parts()?].concat())
            }
            _ => return None,
        })
    }
}
