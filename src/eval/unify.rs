//! Unifies a rule's head with the adornment of a call, while compiling.

use super::clause::{Pattern, Variable};

pub struct Substitution(Vec<Option<Pattern>>);

impl Substitution {
    pub fn new(variables: usize) -> Substitution {
        Substitution(vec![None; variables])
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn fresh(&mut self) -> Pattern {
        self.0.push(None);
        Pattern::Variable(self.0.len() - 1)
    }

    pub fn resolve(&self, pattern: &Pattern) -> Pattern {
        match pattern {
            Pattern::Variable(variable) => self.value(*variable),
            Pattern::Symbol(_) => pattern.clone(),
            Pattern::Apply(functor, args) => {
                Pattern::Apply(*functor, args.iter().map(|arg| self.resolve(arg)).collect())
            }
        }
    }

    pub fn value(&self, variable: Variable) -> Pattern {
        self.0[variable].as_ref().map_or(Pattern::Variable(variable), |value| self.resolve(value))
    }

    /// Where two variables meet, the one on the left goes.
    pub fn unify(&mut self, left: &Pattern, right: &Pattern) -> bool {
        match (self.resolve(left), self.resolve(right)) {
            (left, right) if left == right => true,
            (Pattern::Variable(variable), value) | (value, Pattern::Variable(variable)) => {
                let is_finite = value.all_variables(&|inside| inside != variable);
                self.0[variable] = is_finite.then_some(value);
                is_finite
            }
            (Pattern::Apply(f, left), Pattern::Apply(g, right)) => {
                f == g
                    && left.len() == right.len()
                    && left.iter().zip(&right).all(|(a, b)| self.unify(a, b))
            }
            _ => false,
        }
    }
}
