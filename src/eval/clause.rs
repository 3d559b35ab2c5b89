//! A rule with numbered relations, numbered variables and interned symbols.

use super::Term;

pub type RelationId = usize;
pub type Variable = usize;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Pattern {
    Symbol(Term),
    Variable(Variable),
    Apply(Term, Vec<Pattern>),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Goal {
    Atom {
        relation: RelationId,
        args: Vec<Pattern>,
    },
    Compare {
        left: Pattern,
        right: Pattern,
        equal: bool,
    },
    Not {
        goals: Vec<Goal>,
        outer: Vec<Variable>,
    },
    /// Every branch binds `binds`, which are among `outer`.
    Or {
        branches: Vec<Vec<Goal>>,
        outer: Vec<Variable>,
        binds: Vec<Variable>,
    },
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Clause {
    pub head: Vec<Pattern>,
    pub body: Vec<Goal>,
    pub variables: usize,
    /// Why it cannot run, if so.
    pub fault: Option<String>,
}

impl Clause {
    /// The arguments of each literal that calls a relation, outside any `not` and `or`.
    pub fn calls_to(&self, callee: RelationId) -> impl Iterator<Item = &[Pattern]> {
        self.body.iter().filter_map(move |goal| match goal {
            Goal::Atom { relation, args } if *relation == callee => Some(&args[..]),
            _ => None,
        })
    }
}

impl Pattern {
    pub fn each_variable(&self, visit: &mut impl FnMut(Variable)) {
        match self {
            Pattern::Symbol(_) => {}
            Pattern::Variable(variable) => visit(*variable),
            Pattern::Apply(_, args) => args.iter().for_each(|arg| arg.each_variable(visit)),
        }
    }

    pub fn is_deeper_than(&self, depth: usize) -> bool {
        let Pattern::Apply(_, args) = self else { return false };
        depth == 0 || args.iter().any(|arg| arg.is_deeper_than(depth - 1))
    }

    pub fn all_variables(&self, test: &impl Fn(Variable) -> bool) -> bool {
        match self {
            Pattern::Symbol(_) => true,
            Pattern::Variable(variable) => test(*variable),
            Pattern::Apply(_, args) => args.iter().all(|arg| arg.all_variables(test)),
        }
    }
}

impl Goal {
    /// Visits the variables that the goal shares with the conjunction around it.
    pub fn each_variable(&self, visit: &mut impl FnMut(Variable)) {
        match self {
            Goal::Atom { args, .. } => args.iter().for_each(|arg| arg.each_variable(visit)),
            Goal::Compare { left, right, .. } => {
                left.each_variable(visit);
                right.each_variable(visit);
            }
            Goal::Not { outer, .. } | Goal::Or { outer, .. } => {
                outer.iter().copied().for_each(visit)
            }
        }
    }

    pub fn each_relation(&self, visit: &mut impl FnMut(RelationId)) {
        match self {
            Goal::Atom { relation, .. } => visit(*relation),
            Goal::Compare { .. } => {}
            Goal::Not { goals, .. } => goals.iter().for_each(|goal| goal.each_relation(visit)),
            Goal::Or { branches, .. } => {
                branches.iter().flatten().for_each(|g| g.each_relation(visit))
            }
        }
    }
}
