//! Unifies a rule's head with the adornment of a call, while compiling.

use super::clause::{ClauseVariable, TermPattern};

pub struct HeadUnifier(Vec<Option<TermPattern>>);

impl HeadUnifier {
    pub fn new(variables: usize) -> HeadUnifier {
        HeadUnifier(vec![None; variables])
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn fresh(&mut self) -> TermPattern {
        self.0.push(None);
        TermPattern::Variable(self.0.len() - 1)
    }

    pub fn resolve(&self, pattern: &TermPattern) -> TermPattern {
        match pattern {
            TermPattern::Variable(variable) => self.value(*variable),
            TermPattern::Symbol(_) => pattern.clone(),
            TermPattern::Apply(functor, args) => {
                TermPattern::Apply(*functor, args.iter().map(|arg| self.resolve(arg)).collect())
            }
        }
    }

    pub fn value(&self, variable: ClauseVariable) -> TermPattern {
        self.0[variable]
            .as_ref()
            .map_or(TermPattern::Variable(variable), |value| self.resolve(value))
    }

    /// Where two variables meet, the one on the left goes.
    pub fn unify(&mut self, left: &TermPattern, right: &TermPattern) -> bool {
        match (self.resolve(left), self.resolve(right)) {
            (left, right) if left == right => true,
            (TermPattern::Variable(variable), value) | (value, TermPattern::Variable(variable)) => {
                let is_finite = value.all_variables(&|inside| inside != variable);
                self.0[variable] = is_finite.then_some(value);
                is_finite
            }
            (TermPattern::Apply(f, left), TermPattern::Apply(g, right)) => {
                f == g
                    && left.len() == right.len()
                    && left.iter().zip(&right).all(|(a, b)| self.unify(a, b))
            }
            _ => false,
        }
    }
}
