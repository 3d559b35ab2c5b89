//! Evaluates clauses on the sets of positions of any engine.
//!
//! What lies past the frontier is not known, so each clause has two sets: where it is *sure* to hold,
//! and where it *may*. A negation swaps the two. If they agree at the start, the claim is decided,
//! however much of the game is still unseen.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{PlainPart, Subclaim};
use crate::control::Control;
use crate::error::Result;
use crate::game::{Game, Role, Term};
use crate::prove::{Arena, Instances};
use crate::syntax::unify::fit;
use crate::syntax::{Expr, Name};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Bound {
    Sure,
    Maybe,
}

impl Bound {
    pub fn other(self) -> Bound {
        if self == Bound::Sure { Bound::Maybe } else { Bound::Sure }
    }
}

/// Sorted by name.
pub type Valuation = Vec<(Name, Term)>;

pub fn value(values: &Valuation, name: Name) -> Option<Term> {
    values.iter().find(|it| it.0 == name).map(|it| it.1)
}

/// Nothing if a variable has another value already.
fn extended(values: &Valuation, more: impl Iterator<Item = (Name, Term)>) -> Option<Valuation> {
    let mut values = values.clone();
    for (name, term) in more {
        match values.binary_search_by_key(&name, |it| it.0) {
            Ok(place) if values[place].1 != term => return None,
            Ok(_) => {}
            Err(place) => values.insert(place, (name, term)),
        }
    }
    Some(values)
}

/// A plain formula, with the variables whose values are wanted.
type PlainKey = (Expr, Vec<Name>);

pub struct Evaluation<'a, A: Arena> {
    pub(super) game: &'a Game,
    pub(super) arena: &'a mut A,
    pub(super) control: &'a Control,
    pub(super) frontier: A::Set,
    plain: FxHashMap<PlainKey, Rc<Instances<A::Set>>>,
    tests: FxHashMap<(*const Subclaim, Valuation, Bound), A::Set>,
    /// With which a role was last found to force an aim from the start.
    pub first_move: Option<(Role, Term)>,
}

impl<'a, A: Arena> Evaluation<'a, A> {
    pub fn new(game: &'a Game, arena: &'a mut A, control: &'a Control) -> Self {
        let (frontier, plain, tests) =
            (arena.frontier(), FxHashMap::default(), FxHashMap::default());
        Evaluation { game, arena, control, frontier, plain, tests, first_move: None }
    }

    pub fn filled(&self, expr: &Expr, values: &Valuation) -> Expr {
        expr.substitute(&|name| value(values, name).map(|term| self.game.expr(term)))
    }

    /// The values for which it holds at the start.
    pub fn at_start(
        &mut self,
        clause: &Subclaim,
        values: &Valuation,
        bound: Bound,
    ) -> Result<Vec<Valuation>> {
        let rows = self.rows(clause, values, bound, true)?.into_iter();
        Ok(rows.filter(|row| self.arena.has_start(&row.1)).map(|row| row.0).collect())
    }

    /// Where it holds for some values of the variables that have none. With `at_start`, the result
    /// need be right only there.
    pub fn somewhere(
        &mut self,
        clause: &Subclaim,
        values: &Valuation,
        bound: Bound,
        at_start: bool,
    ) -> Result<A::Set> {
        let mut sets = self.rows(clause, values, bound, at_start)?.into_iter().map(|row| row.1);
        let first = sets.next().unwrap_or_else(|| self.arena.none());
        sets.try_fold(first, |all, set| self.arena.or(&all, &set))
    }

    pub fn rows(
        &mut self,
        clause: &Subclaim,
        values: &Valuation,
        bound: Bound,
        at_start: bool,
    ) -> Result<Vec<(Valuation, A::Set)>> {
        self.control.check()?;
        let mut rows = Vec::new();
        match clause {
            Subclaim::Plain(plain) => {
                for (terms, set) in self.instances(plain, values)?.iter() {
                    let more = plain.variables.iter().copied().zip(terms.iter().copied());
                    rows.extend(extended(values, more).map(|values| (values, set.clone())));
                }
            }
            Subclaim::Or(branches) => {
                for branch in branches {
                    rows.extend(self.rows(branch, values, bound, at_start)?);
                }
            }
            Subclaim::And(parts) => {
                rows.push((values.clone(), self.arena.all()));
                for part in parts {
                    for (values, so_far) in std::mem::take(&mut rows) {
                        for (values, set) in self.rows(part, &values, bound, at_start)? {
                            let set = self.arena.and(&so_far, &set)?;
                            let matters = if at_start {
                                self.arena.has_start(&set)
                            } else {
                                !self.arena.is_empty(&set)
                            };
                            rows.extend(matters.then_some((values, set)));
                        }
                    }
                }
            }
            Subclaim::Knows { roles, pools, known } => {
                for (group, values) in self.groups(roles, values)? {
                    let mut merged: FxHashMap<Valuation, A::Set> = FxHashMap::default();
                    for (values, mut set) in self.rows(known, &values, bound, false)? {
                        if let Some(earlier) = merged.get(&values) {
                            set = self.arena.or(earlier, &set)?;
                        }
                        merged.insert(values, set);
                    }
                    for (values, set) in merged {
                        rows.push((values, self.known(&group, *pools, set)?));
                    }
                }
            }
            _ => {
                let (own, mut relevant) = (clause.variables(), values.clone());
                relevant.retain(|(name, _)| own.contains(name));
                let is_exact = self.arena.is_empty(&self.frontier);
                let key =
                    (clause as *const _, relevant, if is_exact { Bound::Sure } else { bound });
                if !self.tests.contains_key(&key) {
                    let set = self.test(clause, &key.1, key.2, at_start)?;
                    self.tests.insert(key.clone(), set);
                }
                rows.push((values.clone(), self.tests[&key].clone()));
            }
        }
        Ok(rows)
    }

    fn instances(
        &mut self,
        plain: &PlainPart,
        values: &Valuation,
    ) -> Result<Rc<Instances<A::Set>>> {
        let given = values.iter().copied().filter(|(name, _)| plain.given.contains(name));
        let key = (self.filled(&plain.formula, &given.collect()), plain.variables.clone());
        if let Some(instances) = self.plain.get(&key) {
            return Ok(instances.clone());
        }
        let mut instances = match self.game.static_instances(&key.0, &key.1, self.control)? {
            Some(rows) => rows.into_iter().map(|row| (row, self.arena.all())).collect(),
            None => self.arena.instances(&key.0, &key.1, self.control)?,
        };
        // The numbers of terms differ between runs, and must not decide which play is shown.
        instances.sort_by(|a, b| self.game.compare_rows(&a.0, &b.0));
        Ok(self.plain.entry(key).or_insert(Rc::new(instances)).clone())
    }

    /// The knowers that some terms stand for, ascending, with the values that this gives to variables.
    fn groups(&self, names: &[Expr], values: &Valuation) -> Result<Vec<(Vec<Role>, Valuation)>> {
        let all = if names.is_empty() { self.game.knowers() } else { &[] };
        let mut groups = vec![(all.to_vec(), values.clone())];
        for name in names {
            for (group, values) in std::mem::take(&mut groups) {
                let name = self.filled(name, &values);
                for &role in self.game.knowers() {
                    let Some(fitted) = fit(&self.game.role_expr(role), &name, &[]) else {
                        continue;
                    };
                    let bind = |it: &Expr| Ok((it.name, self.game.term(&fitted.fill(it))?));
                    let more =
                        name.variables().into_iter().map(bind).collect::<Result<Vec<_>>>()?;
                    let mut group = [&group[..], &[role]].concat();
                    group.sort_unstable();
                    group.dedup();
                    groups.extend(extended(&values, more.into_iter()).map(|it| (group, it)));
                }
            }
        }
        Ok(groups)
    }

    fn known(&mut self, group: &[Role], pools: bool, mut set: A::Set) -> Result<A::Set> {
        if pools || group.len() == 1 {
            return self.arena.known(group, &set, self.control);
        }
        let mut stable = 0;
        for role in group.iter().cycle() {
            if stable == group.len() || self.arena.is_empty(&set) {
                break;
            }
            let known = self.arena.known(&[*role], &set, self.control)?;
            let is_same = self.arena.is_empty(&self.arena.without(&set, &known)?);
            (set, stable) = (known, if is_same { stable + 1 } else { 1 });
        }
        Ok(set)
    }

    /// For the clauses that give no variable a value.
    fn test(
        &mut self,
        clause: &Subclaim,
        values: &Valuation,
        bound: Bound,
        at_start: bool,
    ) -> Result<A::Set> {
        let control = self.control;
        let unseen = if bound == Bound::Maybe { self.frontier.clone() } else { self.arena.none() };
        match clause {
            Subclaim::Not(inner) => {
                let denied = self.somewhere(inner, values, bound.other(), at_start)?;
                self.arena.without(&self.arena.all(), &denied)
            }
            Subclaim::Possibly { aim, .. } => {
                let aim = self.somewhere(aim, values, bound, false)?;
                self.arena.possibly(&self.arena.or(&aim, &unseen)?, control)
            }
            Subclaim::Until { meanwhile, aim, .. } => {
                let meanwhile = self.somewhere(meanwhile, values, bound, false)?;
                let aim = self.somewhere(aim, values, bound, false)?;
                let aim = self.arena.or(&aim, &self.arena.and(&meanwhile, &unseen)?)?;
                self.arena.until(&meanwhile, &aim, control)
            }
            Subclaim::CanForce { role, aim } => {
                let mut forced = self.arena.none();
                for (group, values) in self.groups(std::slice::from_ref(role), values)? {
                    let aim = self.somewhere(aim, &values, bound, false)?;
                    let aim = self.arena.or(&aim, &unseen)?;
                    let (set, made) = self.arena.can_force(group[0], &aim, at_start, control)?;
                    if at_start && bound == Bound::Sure {
                        self.first_move = self.first_move.or(made.map(|made| (group[0], made)));
                    }
                    forced = self.arena.or(&forced, &set)?;
                }
                Ok(forced)
            }
            _ => self.somewhere(clause, values, bound, at_start),
        }
    }
}
