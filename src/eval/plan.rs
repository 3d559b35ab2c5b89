//! The compiled form of a relation, for one way of calling it.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::clause::RelationId;
use super::program::{Level, Program};
use super::{Term, Terms};
use crate::error::Result;

pub type ProcedureId = usize;
pub type Arguments = SmallVec<[Term; 8]>;

/// How an argument is passed: given, wanted or ignored.
/// Structure is kept, so `(true (cell ?x ?y b))` builds no term.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Adornment {
    In,
    Out,
    /// Equal to the output of this number.
    Same(usize),
    /// Of no interest to the caller.
    Any,
    Apply(Term, Vec<Adornment>),
}

/// A relation with the adornments of its arguments.
pub struct Procedure {
    pub relation: RelationId,
    pub adornments: Vec<Adornment>,
    pub inputs: usize,
    pub outputs: usize,
    pub level: Level,
    /// Compiled at the first call, for a relation with rules.
    pub rules: Option<Arc<Plans>>,
}

#[derive(Default)]
pub struct Procedures {
    pub all: Vec<Procedure>,
    ids: FxHashMap<(RelationId, Vec<Adornment>), ProcedureId>,
}

/// The rules whose heads fit a procedure.
#[derive(Default)]
pub struct Plans {
    pub plans: Vec<Plan>,
    pub registers: usize,
    /// The input that picks rules from `by_value`.
    pub key: Option<usize>,
    pub by_value: FxHashMap<Term, Vec<usize>>,
    /// The rules to try whatever the inputs are.
    pub general: Vec<usize>,
}

pub struct Plan {
    pub inputs: Vec<Matcher>,
    pub steps: Vec<PlanStep>,
}

/// The tag stands apart, since one that is folded into a field takes longer to read.
#[repr(u8)]
pub enum PlanStep {
    Call(Call),
    /// A call of a static relation with few inputs and no outputs. It needs no loop.
    Test(Call),
    Compare {
        left: Build,
        right: Build,
        equal: bool,
    },
    /// Goes on in the worlds where some branch succeeds, or with `negated` where none does.
    Filter {
        branches: Vec<Vec<PlanStep>>,
        negated: bool,
    },
    /// A filter of static calls, comparisons and checks: the same in every world, so it needs no sets.
    Check {
        branches: Vec<Vec<PlanStep>>,
        negated: bool,
    },
    /// Goes on once for each distinct tuple that the branches emit.
    Collect {
        branches: Vec<Vec<PlanStep>>,
        outputs: Vec<Matcher>,
    },
    Emit(Vec<Build>),
    /// Makes room on the stack, in a very long body.
    Deepen,
    Fail(String),
}

pub struct Call {
    pub procedure: ProcedureId,
    pub inputs: Vec<Build>,
    pub outputs: Vec<Matcher>,
}

#[repr(u8)]
pub enum Build {
    Constant(Term),
    Register(usize),
    Apply(Term, Vec<Build>),
}

#[repr(u8)]
pub enum Matcher {
    Bind(usize),
    Equal(usize),
    Constant(Term),
    Apply(Term, Vec<Matcher>),
    Skip,
}

impl Adornment {
    pub fn count(adornments: &[Adornment], kind: &Adornment) -> usize {
        let within = |adornment: &Adornment| match adornment {
            Adornment::Apply(_, args) => Adornment::count(args, kind),
            leaf => usize::from(leaf == kind),
        };
        adornments.iter().map(within).sum()
    }
}

impl Procedures {
    pub fn id(
        &mut self,
        program: &Program,
        relation: RelationId,
        adornments: Vec<Adornment>,
    ) -> ProcedureId {
        *self.ids.entry((relation, adornments)).or_insert_with_key(|(_, adornments)| {
            self.all.push(Procedure {
                relation,
                adornments: adornments.clone(),
                inputs: Adornment::count(adornments, &Adornment::In),
                outputs: Adornment::count(adornments, &Adornment::Out),
                level: program.traits(relation).level,
                rules: None,
            });
            self.all.len() - 1
        })
    }
}

impl Plans {
    /// Indexes the plans by the input that most of them fix.
    pub fn new(plans: Vec<Plan>, registers: usize) -> Plans {
        let constant = |plan: &Plan, input: usize| match plan.inputs[input] {
            Matcher::Constant(term) => Some(term),
            _ => None,
        };
        let variety = |&input: &usize| {
            let values = plans.iter().filter_map(|plan| constant(plan, input));
            values.collect::<rustc_hash::FxHashSet<_>>().len()
        };
        let inputs = plans.first().filter(|_| plans.len() > 8).map_or(0, |plan| plan.inputs.len());
        let mut rules =
            Plans { key: (0..inputs).max_by_key(variety), registers, ..Plans::default() };
        for (number, plan) in plans.iter().enumerate() {
            match rules.key.and_then(|input| constant(plan, input)) {
                Some(value) => rules.by_value.entry(value).or_default().push(number),
                None => rules.general.push(number),
            }
        }
        Plans { plans, ..rules }
    }
}

impl Build {
    #[inline]
    pub fn value(&self, registers: &[Term], terms: &Terms) -> Result<Term> {
        match self {
            Build::Constant(term) => Ok(*term),
            Build::Register(register) => Ok(registers[*register]),
            Build::Apply(functor, args) => Build::apply(*functor, args, registers, terms),
        }
    }

    fn apply(functor: Term, args: &[Build], registers: &[Term], terms: &Terms) -> Result<Term> {
        let mut values = Arguments::new();
        for arg in args {
            values.push(arg.value(registers, terms)?);
        }
        terms.apply(functor, &values)
    }
}

impl Matcher {
    /// Matches the values in turn, binding registers on the way.
    #[inline(always)]
    pub fn all(
        matches: &[Matcher],
        values: &[Term],
        registers: &mut [Term],
        terms: &Terms,
    ) -> bool {
        for (step, &value) in matches.iter().zip(values) {
            let fits = match step {
                Matcher::Bind(register) => {
                    registers[*register] = value;
                    true
                }
                Matcher::Equal(register) => registers[*register] == value,
                Matcher::Constant(term) => *term == value,
                Matcher::Apply(functor, inner) => {
                    Matcher::inside(*functor, inner, value, registers, terms)
                }
                Matcher::Skip => true,
            };
            if !fits {
                return false;
            }
        }
        true
    }

    #[inline(never)]
    fn inside(
        functor: Term,
        matches: &[Matcher],
        value: Term,
        registers: &mut [Term],
        terms: &Terms,
    ) -> bool {
        let args = terms.args(value, functor, matches.len());
        args.is_some_and(|args| Matcher::all(matches, args, registers, terms))
    }
}
