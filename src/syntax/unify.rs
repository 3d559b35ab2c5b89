//! Substitutions and unification.

use rustc_hash::FxHashMap;

use super::{Expr, Keyword, MAX_NESTING, Name};

/// Shared variables can make terms exponentially large. Past this much work [`unifies`] says yes,
/// which errs towards a dependency.
const MAX_STEPS: usize = 100_000;

/// Variables with their values. No value contains a variable that has one.
#[derive(Debug, Clone, Default)]
pub struct Substitution(Vec<(Name, Expr)>);

impl FromIterator<(Name, Expr)> for Substitution {
    fn from_iter<I: IntoIterator<Item = (Name, Expr)>>(pairs: I) -> Substitution {
        Substitution(pairs.into_iter().collect())
    }
}

impl Substitution {
    pub fn fill(&self, expr: &Expr) -> Expr {
        expr.substitute(&|name| self.0.iter().find(|it| it.0 == name).map(|it| it.1.clone()))
    }

    pub fn fill_all(&self, exprs: &[Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.fill(expr)).collect()
    }
}

/// The values that make a rule's head an instance of `goal`. The rule's variables keep their names,
/// and those of the goal are kept apart from all in `head` and `body`.
pub fn fit(goal: &Expr, head: &Expr, body: &[Expr]) -> Option<Substitution> {
    if !shapes_agree(goal, head) {
        return None;
    }
    let own: Vec<Name> = body.iter().chain([head]).flat_map(names).collect();
    let mut taken = [names(goal), own.clone()].concat();
    let mut apart = Substitution::default();
    for name in names(goal).into_iter().filter(|name| own.contains(name)) {
        let numbered = (2..).map(|number| Expr::variable(&format!("{name}{number}")));
        let is_free = |it: &Expr| !taken.iter().any(|other| Name::new(other.as_str()) == it.name);
        let fresh = numbered.into_iter().find(is_free).expect("there are numbers enough");
        taken.push(fresh.name);
        apart.0.push((name, fresh));
    }
    let (goal, mut unifier) = (apart.fill(goal), Unifier::default());
    let is_unified = unifier.unify((&goal, false), (head, false), 0)?;
    let values = unifier.bindings.iter().map(|(&(name, _), value)| (name, unifier.fill(value.0)));
    is_unified.then(|| values.collect())
}

/// Whether the two have a common instance. Their variables differ even where the names agree.
pub fn unifies(one: &Expr, other: &Expr) -> bool {
    let mut unifier = Unifier { may_give_up: true, ..Unifier::default() };
    shapes_agree(one, other) && unifier.unify((one, false), (other, true), 0).unwrap_or(true)
}

/// The variables, each once, from left to right.
pub fn names(expr: &Expr) -> Vec<Name> {
    let mut names = Vec::new();
    for variable in expr.variables() {
        if !names.contains(&variable.name) {
            names.push(variable.name);
        }
    }
    names
}

/// The same for two expressions exactly when they differ only in the names of variables.
pub fn canonical(expr: &Expr) -> Expr {
    let names = names(expr);
    let number = |name| names.iter().position(|&it| it == name);
    expr.substitute(&|name| number(name).map(|at| Expr::variable(&at.to_string())))
}

/// The conjunction, which for no parts is `(and)`.
pub fn all_of(parts: &[Expr]) -> Expr {
    match parts {
        [only] => only.clone(),
        _ => Keyword::And.apply(parts.to_vec()),
    }
}

/// A quick test that spares most pairs the full one.
pub fn shapes_agree(one: &Expr, other: &Expr) -> bool {
    one.is_variable
        || other.is_variable
        || (one.signature() == other.signature()
            && one.args.iter().zip(&other.args).all(|(one, other)| shapes_agree(one, other)))
}

/// A term, and which of the two rules its variables belong to.
type Sided<'a> = (&'a Expr, bool);

/// Its methods give `None` when they give up.
#[derive(Default)]
struct Unifier<'a> {
    bindings: FxHashMap<(Name, bool), Sided<'a>>,
    steps: usize,
    may_give_up: bool,
}

impl<'a> Unifier<'a> {
    fn resolve(&mut self, mut term: Sided<'a>, depth: usize) -> Option<Sided<'a>> {
        self.steps += 1;
        while term.0.is_variable
            && let Some(&value) = self.bindings.get(&(term.0.name, term.1))
        {
            self.steps += 1;
            term = value;
        }
        (!self.may_give_up || self.steps < MAX_STEPS && depth <= 2 * MAX_NESTING).then_some(term)
    }

    /// A term of the first rule, with the values of its variables.
    fn fill(&self, term: &Expr) -> Expr {
        term.substitute(&|name| self.bindings.get(&(name, false)).map(|value| self.fill(value.0)))
    }

    /// Of two variables, the second keeps its name.
    fn unify(&mut self, one: Sided<'a>, other: Sided<'a>, depth: usize) -> Option<bool> {
        let (one, other) = (self.resolve(one, depth)?, self.resolve(other, depth)?);
        if one.0.is_variable || other.0.is_variable {
            let (one, other) = if one.0.is_variable { (one, other) } else { (other, one) };
            if one == other {
                return Some(true);
            }
            let is_finite = !self.occurs(one, other, depth)?;
            self.bindings.insert((one.0.name, one.1), other);
            return Some(is_finite);
        }
        if one.0.signature() != other.0.signature() {
            return Some(false);
        }
        for (left, right) in one.0.args.iter().zip(&other.0.args) {
            if !self.unify((left, one.1), (right, other.1), depth + 1)? {
                return Some(false);
            }
        }
        Some(true)
    }

    fn occurs(&mut self, variable: Sided<'a>, term: Sided<'a>, depth: usize) -> Option<bool> {
        let term = self.resolve(term, depth)?;
        for arg in &term.0.args {
            if self.occurs(variable, (arg, term.1), depth + 1)? {
                return Some(true);
            }
        }
        Some(term == variable)
    }
}
