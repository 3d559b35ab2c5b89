//! Compiles the clauses of a relation into steps, for one adornment.
//!
//! An *adornment* says which parts of a call's arguments are given, wanted or ignored. It is
//! unified with each head, which drops the rules that cannot fit and puts the given values in
//! registers. The body is then put in order, and since it is known at each goal which variables have
//! values, each goal becomes a call with an adornment of its own. That is compiled when it first runs.
//!
//! Called as `(legal In Out)`, the rule
//! `(<= (legal ?r (go ?to)) (true (at ?r ?from)) (door ?from ?to) (not (true (shut ?to))))` becomes:
//! call `(true (at In Out))`, call `(door In Out)`, filter out where `(true (shut In))` succeeds,
//! emit `(go ?to)`.

use super::clause::{Clause, ClauseVariable, RelationId, Subgoal, TermPattern};
use super::order::{LiteralTurn, Orderer};
use super::plan::{
    Adornment, Build, Call, Matcher, Plan, PlanStep, Plans, ProcedureId, Procedures,
};
use super::program::{Level, Program};
use super::recent::MOST_TERMS;
use super::unify::HeadUnifier;
use crate::control::with_stack;

/// How many steps may run between two looks at the stack.
const STEPS_PER_STACK_CHECK: usize = 32;

pub fn compile(
    program: &Program,
    procedures: &mut Procedures,
    orderer: &mut Orderer,
    id: ProcedureId,
    clauses: &[Clause],
) -> Plans {
    let (relation, adornments) =
        (procedures.all[id].relation, procedures.all[id].adornments.clone());
    let mut plans = Vec::new();
    let mut registers = 0;
    let wants_all = Adornment::count(&adornments, &Adornment::Any) == 0;
    // Rules that read their own relation come last, when there is something to read.
    let calls_itself = |clause: &&Clause| clause.calls_to(relation).next().is_some();
    for clause in
        clauses.iter().filter(|it| !calls_itself(it)).chain(clauses.iter().filter(calls_itself))
    {
        let mut substitution = HeadUnifier::new(clause.variables);
        let mut slots = RegisterMap::default();
        let mut fits = |(adornment, arg)| {
            let asked = slots.pattern(adornment, &mut substitution);
            substitution.unify(&asked, arg)
        };
        if !adornments.iter().zip(&clause.head).all(&mut fits) {
            continue;
        }
        registers = registers.max(substitution.len());
        let bound = vec![false; substitution.len()];
        let component = program.traits(relation).component;
        plans.push(Compiler { program, procedures, orderer, substitution, bound, component }.plan(
            clause,
            &slots,
            Some(relation).filter(|_| wants_all),
        ));
    }
    Plans::new(plans, registers)
}

/// Variables that stand for a call's inputs and outputs.
#[derive(Default)]
struct RegisterMap {
    inputs: Vec<TermPattern>,
    outputs: Vec<TermPattern>,
}

impl RegisterMap {
    fn pattern(&mut self, adornment: &Adornment, substitution: &mut HeadUnifier) -> TermPattern {
        let list = match adornment {
            Adornment::In => &mut self.inputs,
            Adornment::Out => &mut self.outputs,
            Adornment::Same(output) => return self.outputs[*output].clone(),
            Adornment::Any => return substitution.fresh(),
            Adornment::Apply(functor, args) => {
                return TermPattern::Apply(
                    *functor,
                    args.iter().map(|arg| self.pattern(arg, substitution)).collect(),
                );
            }
        };
        let variable = substitution.fresh();
        list.push(variable.clone());
        variable
    }
}

/// The parts of one call, as its arguments are gone through.
#[derive(Default)]
struct Arguments {
    inputs: Vec<Build>,
    outputs: Vec<TermPattern>,
}

struct Compiler<'a> {
    program: &'a Program,
    procedures: &'a mut Procedures,
    orderer: &'a mut Orderer,
    substitution: HeadUnifier,
    /// Which variables have a value in their register at this point.
    bound: Vec<bool>,
    component: Option<usize>,
}

impl Compiler<'_> {
    /// `own` is the relation, unless the call ignores some of its arguments.
    fn plan(mut self, clause: &Clause, slots: &RegisterMap, own: Option<RelationId>) -> Plan {
        let (inputs, outputs) = (self.resolved(&slots.inputs), self.resolved(&slots.outputs));
        let inputs = inputs.iter().map(|input| self.matcher(input)).collect();
        let steps = match &clause.fault {
            Some(fault) => vec![PlanStep::Fail(fault.clone())],
            None => {
                let own = own.and_then(|own| {
                    clause.body.iter().find(|goal| self.is_own_call(goal, own, clause))
                });
                self.ordered(&clause.body, Some(&outputs), own)
            }
        };
        Plan { inputs, steps }
    }

    /// Whether a goal has the head's given values in the head's places, and variables in the others.
    fn is_own_call(&self, goal: &Subgoal, own: RelationId, clause: &Clause) -> bool {
        let Subgoal::Atom { relation, args } = goal else { return false };
        let agrees = |(head, arg): (&TermPattern, &TermPattern)| match self.has_value(head) {
            true => head == arg,
            false => {
                [head, arg].iter().all(|it| matches!(it, TermPattern::Variable(_)))
                    && !self.has_value(arg)
            }
        };
        let (head, args) = (self.resolved(&clause.head), self.resolved(args));
        *relation == own
            && !args.iter().all(|arg| self.has_value(arg))
            && head.iter().zip(&args).all(agrees)
    }

    fn resolved(&self, patterns: &[TermPattern]) -> Vec<TermPattern> {
        patterns.iter().map(|pattern| self.substitution.resolve(pattern)).collect()
    }

    fn has_value(&self, resolved: &TermPattern) -> bool {
        resolved.all_variables(&|variable| self.bound[variable])
    }

    /// Visits the registers of the variables that a goal shares with the conjunction around it.
    fn each_register(&self, goal: &Subgoal, visit: &mut impl FnMut(ClauseVariable)) {
        goal.each_variable(&mut |variable| self.substitution.value(variable).each_variable(visit));
    }

    /// Steps that end by emitting the given tuple, or else just succeed. Binds nothing outside.
    fn conjunction(&mut self, goals: &[Subgoal], emitted: Option<&[TermPattern]>) -> Vec<PlanStep> {
        self.ordered(goals, emitted, None)
    }

    fn ordered(
        &mut self,
        goals: &[Subgoal],
        emitted: Option<&[TermPattern]>,
        own: Option<&Subgoal>,
    ) -> Vec<PlanStep> {
        let before = self.bound.clone();
        let has_value: Vec<_> =
            (0..before.len()).map(|v| self.has_value(&self.substitution.value(v))).collect();
        let turns = self.orderer.order(self.program, goals, &has_value, own);
        let mut uses = vec![0; before.len()];
        turns
            .iter()
            .for_each(|turn| self.each_register(turn.goal, &mut |register| uses[register] += 1));
        emitted
            .into_iter()
            .flatten()
            .for_each(|p| p.each_variable(&mut |register| uses[register] += 1));

        let mut steps = Vec::new();
        let mut settled_at = None;
        for (number, turn) in turns.iter().enumerate() {
            if emitted.is_some_and(|tuple| tuple.iter().all(|pattern| self.has_value(pattern))) {
                settled_at.get_or_insert((number, steps.len()));
            }
            if number % STEPS_PER_STACK_CHECK == STEPS_PER_STACK_CHECK - 1 {
                steps.push(PlanStep::Deepen);
            }
            steps.extend(self.guard(turn.goal, &uses));
            steps.push(with_stack(|| self.step(turn, &uses)));
        }
        // Once the tuple is settled, one proof of the rest per world is enough.
        if let Some((number, place)) = settled_at
            && steps[place..].iter().any(branches_out)
        {
            let rest = steps.split_off(place);
            steps.push(self.filter(
                vec![rest],
                false,
                turns[number..].iter().map(|turn| turn.goal),
            ));
        }
        steps.extend(
            emitted.map(|tuple| PlanStep::Emit(tuple.iter().map(|p| self.builder(p)).collect())),
        );
        self.bound = before;
        steps
    }

    /// The test of a goal's guard, if it has one and the values for it.
    fn guard(&mut self, goal: &Subgoal, uses: &[usize]) -> Option<PlanStep> {
        let Subgoal::Atom { relation, args } = goal else { return None };
        let guard = self.program.guard(*relation)?;
        let args = guard.arguments(args);
        let has_values = self.resolved(&args).iter().all(|arg| self.has_value(arg));
        let call = has_values.then(|| self.call(guard.relation, &args, uses))?;
        (call.inputs.len() <= MOST_TERMS).then_some(PlanStep::Test(call))
    }

    /// `uses` counts each register's occurrences in the conjunction.
    fn step(&mut self, turn: &LiteralTurn, uses: &[usize]) -> PlanStep {
        match turn.goal {
            Subgoal::Atom { relation, args } => {
                let call = self.call(*relation, args, uses);
                let is_test = call.outputs.is_empty() && call.inputs.len() <= MOST_TERMS;
                if is_test && self.program.is_static(*relation) {
                    PlanStep::Test(call)
                } else {
                    PlanStep::Call(call)
                }
            }
            Subgoal::Compare { left, right, equal } => {
                let [left, right] =
                    [left, right].map(|side| self.builder(&self.substitution.resolve(side)));
                PlanStep::Compare { left, right, equal: *equal }
            }
            Subgoal::Not { goals, .. } => {
                let denied = self.conjunction(goals, None);
                self.filter(vec![denied], true, goals)
            }
            Subgoal::Or { branches, binds, .. } => {
                let mut outputs = Vec::new();
                for &variable in binds {
                    self.substitution.value(variable).each_variable(&mut |register| {
                        let output = TermPattern::Variable(register);
                        if !self.bound[register] && uses[register] > 1 && !outputs.contains(&output)
                        {
                            outputs.push(output);
                        }
                    });
                }
                let emitted = Some(outputs.as_slice()).filter(|outputs| !outputs.is_empty());
                let compiled =
                    branches.iter().map(|branch| self.conjunction(branch, emitted)).collect();
                if outputs.is_empty() {
                    return self.filter(compiled, false, [turn.goal]);
                }
                PlanStep::Collect {
                    branches: compiled,
                    outputs: outputs.iter().map(|o| self.matcher(o)).collect(),
                }
            }
        }
    }

    fn filter<'g>(
        &self,
        branches: Vec<Vec<PlanStep>>,
        negated: bool,
        goals: impl IntoIterator<Item = &'g Subgoal>,
    ) -> PlanStep {
        let is_plain = |step: &PlanStep| {
            matches!(
                step,
                PlanStep::Call(_)
                    | PlanStep::Test(_)
                    | PlanStep::Compare { .. }
                    | PlanStep::Check { .. }
            )
        };
        if self.program.traits_of(goals).level == Level::Static
            && branches.iter().flatten().all(is_plain)
        {
            PlanStep::Check { branches, negated }
        } else {
            PlanStep::Filter { branches, negated }
        }
    }

    fn call(&mut self, relation: RelationId, args: &[TermPattern], uses: &[usize]) -> Call {
        let is_recursive =
            self.component.is_some() && self.program.traits(relation).component == self.component;
        let mut parts = Arguments::default();
        let adornments = if self.program.is_modality(relation) {
            // The oracle takes whole terms.
            parts.inputs = self.resolved(args).iter().map(|arg| self.builder(arg)).collect();
            vec![Adornment::In; args.len()]
        } else {
            args.iter()
                .map(|arg| self.adornment(arg, false, is_recursive, uses, &mut parts))
                .collect()
        };
        Call {
            procedure: self.procedures.id(self.program, relation, adornments),
            inputs: parts.inputs,
            outputs: parts.outputs.iter().map(|output| self.matcher(output)).collect(),
        }
    }

    /// A recursive call passes on no value from inside a term, and no structure but the literal's
    /// own, or `(<= (p ?x) (p (f ?x)))` would ask about ever larger terms. It is never more general
    /// than the literal, so rules that cannot unify with that are never run.
    fn adornment(
        &self,
        arg: &TermPattern,
        is_nested: bool,
        is_recursive: bool,
        uses: &[usize],
        parts: &mut Arguments,
    ) -> Adornment {
        /// The structure of a constant that is deeper would be compiled into every rule below.
        const DEEPEST_TAKEN_APART: usize = 32;
        let value = match arg {
            _ if arg.is_deeper_than(DEEPEST_TAKEN_APART) && arg.all_variables(&|_| false) => {
                parts.inputs.push(self.builder(arg));
                return Adornment::In;
            }
            TermPattern::Apply(functor, args) => {
                let adornments =
                    args.iter().map(|arg| self.adornment(arg, true, is_recursive, uses, parts));
                return Adornment::Apply(*functor, adornments.collect());
            }
            _ => self.substitution.resolve(arg),
        };
        let may_grow = is_recursive && is_nested && !matches!(value, TermPattern::Symbol(_));
        match value {
            _ if self.has_value(&value) && !may_grow => {
                parts.inputs.push(self.builder(&value));
                Adornment::In
            }
            TermPattern::Apply(..) if !is_recursive => {
                self.adornment(&value, true, false, uses, parts)
            }
            TermPattern::Variable(register) if !self.bound[register] && uses[register] == 1 => {
                Adornment::Any
            }
            _ => match parts.outputs.iter().position(|output| *output == value) {
                Some(output) => Adornment::Same(output),
                None => {
                    parts.outputs.push(value);
                    Adornment::Out
                }
            },
        }
    }

    fn builder(&self, resolved: &TermPattern) -> Build {
        match resolved {
            TermPattern::Symbol(symbol) => Build::Constant(*symbol),
            TermPattern::Variable(register) => Build::Register(*register),
            TermPattern::Apply(functor, args) => {
                let args: Vec<Build> = args.iter().map(|arg| self.builder(arg)).collect();
                let is_ground = args.iter().all(|arg| matches!(arg, Build::Constant(_)));
                let build = Build::Apply(*functor, args);
                let constant =
                    is_ground.then(|| build.value(&[], &self.program.terms).ok()).flatten();
                constant.map_or(build, Build::Constant)
            }
        }
    }

    fn matcher(&mut self, resolved: &TermPattern) -> Matcher {
        match resolved {
            TermPattern::Symbol(symbol) => Matcher::Constant(*symbol),
            TermPattern::Variable(register) if self.bound[*register] => Matcher::Equal(*register),
            TermPattern::Variable(register) => {
                self.bound[*register] = true;
                Matcher::Bind(*register)
            }
            TermPattern::Apply(functor, args) => {
                Matcher::Apply(*functor, args.iter().map(|arg| self.matcher(arg)).collect())
            }
        }
    }
}

/// Whether the steps after this one may run more than once.
fn branches_out(step: &PlanStep) -> bool {
    matches!(step, PlanStep::Collect { .. })
        || matches!(step, PlanStep::Call(call) if !call.outputs.is_empty())
}
