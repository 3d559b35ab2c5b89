//! Substitutions and unification.

pub use crate::check::scope::binds;
use crate::check::shapes_agree;
use crate::syntax::{Expr, Keyword, Name};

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

    /// Of two variables, the one on the right keeps its name.
    fn unify(&mut self, left: &Expr, right: &Expr) -> bool {
        if !left.is_variable && !right.is_variable {
            return left.signature() == right.signature()
                && left.args.iter().zip(&right.args).all(|(left, right)| self.unify(left, right));
        }
        let (left, right) = (self.fill(left), self.fill(right));
        let (variable, value) = match (left.is_variable, right.is_variable) {
            _ if left == right => return true,
            (false, false) => return self.unify(&left, &right),
            (true, _) => (left.name, right),
            (false, true) => (right.name, left),
        };
        if names(&value).contains(&variable) {
            return false;
        }
        let binding = Substitution(vec![(variable, value)]);
        self.0.iter_mut().for_each(|(_, earlier)| *earlier = binding.fill(earlier));
        self.0.extend(binding.0);
        true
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
    let mut values = Substitution::default();
    values.unify(&apart.fill(goal), head).then_some(values)
}

/// Whether the two have a common instance.
pub fn fits(goal: &Expr, head: &Expr) -> bool {
    fit(goal, head, &[]).is_some()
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
