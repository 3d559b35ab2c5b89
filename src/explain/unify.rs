//! Values of variables, unification, and which variables a literal binds.

use crate::check::shapes_agree;
use crate::syntax::{Expr, Formula, Name};

/// Variables with their values. No value contains a variable that has one.
#[derive(Debug, Clone, Default)]
pub struct Values(Vec<(Name, Expr)>);

impl FromIterator<(Name, Expr)> for Values {
    fn from_iter<I: IntoIterator<Item = (Name, Expr)>>(pairs: I) -> Values {
        Values(pairs.into_iter().collect())
    }
}

impl Values {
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
        let binding = Values(vec![(variable, value)]);
        self.0.iter_mut().for_each(|(_, earlier)| *earlier = binding.fill(earlier));
        self.0.extend(binding.0);
        true
    }
}

/// The values that make a rule's head an instance of `goal`. The rule's variables keep their names,
/// and those of the goal are kept apart from all in `head` and `body`.
pub fn fit(goal: &Expr, head: &Expr, body: &[Expr]) -> Option<Values> {
    if !shapes_agree(goal, head) {
        return None;
    }
    let own: Vec<Name> = body.iter().chain([head]).flat_map(names).collect();
    let mut taken = [names(goal), own.clone()].concat();
    let mut apart = Values::default();
    for name in names(goal).into_iter().filter(|name| own.contains(name)) {
        let numbered = (2..).map(|number| Expr::variable(&format!("{name}{number}")));
        let is_free = |it: &Expr| !taken.iter().any(|other| Name::new(other.as_str()) == it.name);
        let fresh = numbered.into_iter().find(is_free).expect("there are numbers enough");
        taken.push(fresh.name);
        apart.0.push((name, fresh));
    }
    let mut values = Values::default();
    values.unify(&apart.fill(goal), head).then_some(values)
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

/// The variables that have a value whenever the formula holds.
pub fn binds(formula: &Expr) -> Vec<Name> {
    binds_when(formula, true)
}

fn binds_when(formula: &Expr, holds: bool) -> Vec<Name> {
    let by = |part| binds_when(part, holds);
    match (formula.formula(), holds) {
        (Formula::Not(inner), _) => binds_when(inner, !holds),
        (Formula::Atom(atom), true) => names(atom),
        (Formula::And(parts), true) | (Formula::Or(parts), false) => {
            parts.iter().flat_map(by).collect()
        }
        (Formula::Or(branches), true) => {
            let mut common = names(formula);
            for bound in branches.iter().map(by) {
                common.retain(|name| bound.contains(name));
            }
            common
        }
        (Formula::Knows(role, inner), true) => {
            role.into_iter().flat_map(names).chain(by(inner)).collect()
        }
        _ => Vec::new(),
    }
}

/// The conjunction, which for no parts is `(and)`.
pub fn all_of(parts: &[Expr]) -> Expr {
    match parts {
        [only] => only.clone(),
        _ => Expr::apply("and", parts.to_vec()),
    }
}

/// Whether some atom of a formula passes a test.
pub fn any_atom(formula: &Expr, test: &mut impl FnMut(&Expr) -> bool) -> bool {
    match formula.formula() {
        Formula::Atom(atom) => test(atom),
        Formula::Distinct(..) => false,
        Formula::And(parts) | Formula::Or(parts) => parts.iter().any(|part| any_atom(part, test)),
        Formula::Not(inner) | Formula::Knows(_, inner) => any_atom(inner, test),
    }
}

/// The same for the atoms that a proof can rest on: outside `knows`, under an even number of `not`.
pub fn any_positive(formula: &Expr, test: &mut impl FnMut(&Expr) -> bool) -> bool {
    fn search(formula: &Expr, positive: bool, test: &mut impl FnMut(&Expr) -> bool) -> bool {
        match formula.formula() {
            Formula::Atom(atom) => positive && test(atom),
            Formula::Distinct(..) | Formula::Knows(..) => false,
            Formula::And(parts) | Formula::Or(parts) => {
                parts.iter().any(|part| search(part, positive, test))
            }
            Formula::Not(inner) => search(inner, !positive, test),
        }
    }
    search(formula, true, test)
}
