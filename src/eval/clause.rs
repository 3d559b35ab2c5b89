//! A rule with numbered relations, numbered variables and interned symbols.

use super::Term;

pub type RelationId = usize;
pub type ClauseVariable = usize;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum TermPattern {
    Symbol(Term),
    Variable(ClauseVariable),
    Apply(Term, Vec<TermPattern>),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Subgoal {
    Atom {
        relation: RelationId,
        args: Vec<TermPattern>,
    },
    Compare {
        left: TermPattern,
        right: TermPattern,
        equal: bool,
    },
    Not {
        goals: Vec<Subgoal>,
        outer: Vec<ClauseVariable>,
    },
    /// Every branch binds `binds`, which are among `outer`.
    Or {
        branches: Vec<Vec<Subgoal>>,
        outer: Vec<ClauseVariable>,
        binds: Vec<ClauseVariable>,
    },
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Clause {
    pub head: Vec<TermPattern>,
    pub body: Vec<Subgoal>,
    pub variables: usize,
    /// Why it cannot run, if so.
    pub fault: Option<String>,
}

impl Clause {
    /// The arguments of each literal that calls a relation, outside any `not` and `or`.
    pub fn calls_to(&self, callee: RelationId) -> impl Iterator<Item = &[TermPattern]> {
        self.body.iter().filter_map(move |goal| match goal {
            Subgoal::Atom { relation, args } if *relation == callee => Some(&args[..]),
            _ => None,
        })
    }
}

impl TermPattern {
    pub fn each_variable(&self, visit: &mut impl FnMut(ClauseVariable)) {
        match self {
            TermPattern::Symbol(_) => {}
            TermPattern::Variable(variable) => visit(*variable),
            TermPattern::Apply(_, args) => args.iter().for_each(|arg| arg.each_variable(visit)),
        }
    }

    pub fn is_deeper_than(&self, depth: usize) -> bool {
        let TermPattern::Apply(_, args) = self else { return false };
        depth == 0 || args.iter().any(|arg| arg.is_deeper_than(depth - 1))
    }

    pub fn all_variables(&self, test: &impl Fn(ClauseVariable) -> bool) -> bool {
        match self {
            TermPattern::Symbol(_) => true,
            TermPattern::Variable(variable) => test(*variable),
            TermPattern::Apply(_, args) => args.iter().all(|arg| arg.all_variables(test)),
        }
    }
}

impl Subgoal {
    /// Visits the variables that the goal shares with the conjunction around it.
    pub fn each_variable(&self, visit: &mut impl FnMut(ClauseVariable)) {
        match self {
            Subgoal::Atom { args, .. } => args.iter().for_each(|arg| arg.each_variable(visit)),
            Subgoal::Compare { left, right, .. } => {
                left.each_variable(visit);
                right.each_variable(visit);
            }
            Subgoal::Not { outer, .. } | Subgoal::Or { outer, .. } => {
                outer.iter().copied().for_each(visit)
            }
        }
    }

    pub fn each_relation(&self, visit: &mut impl FnMut(RelationId)) {
        match self {
            Subgoal::Atom { relation, .. } => visit(*relation),
            Subgoal::Compare { .. } => {}
            Subgoal::Not { goals, .. } => goals.iter().for_each(|goal| goal.each_relation(visit)),
            Subgoal::Or { branches, .. } => {
                branches.iter().flatten().for_each(|g| g.each_relation(visit))
            }
        }
    }
}
