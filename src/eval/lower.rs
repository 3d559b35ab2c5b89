//! Turns scoped rules and formulas into clauses.

use super::clause::{Clause, ClauseVariable, RelationId, Subgoal, TermPattern};
use super::program::{KNOWER, Modality, Program, RelationSource};
use crate::check::scope::{self, Body, Scoping};
use crate::error::{Error, Result};
use crate::syntax::{Expr, Name};

/// A formula as a relation over the variables that it binds.
#[derive(Debug, Clone)]
pub struct Query {
    pub relation: RelationId,
    pub variables: Vec<Name>,
}

impl Query {
    /// The places of some of its variables.
    pub fn columns(&self, variables: &[Name]) -> Vec<usize> {
        let column = |name| self.variables.iter().position(|it| it == name);
        variables.iter().map(|name| column(name).expect("the formula binds it")).collect()
    }
}

impl Program {
    pub fn query(&self, formula: &Expr, scoping: &Scoping) -> Result<Query> {
        if let Some(query) = self.queries.lock().get(formula) {
            return Ok(query.clone());
        }
        let body = scoping.formula(formula);
        if let Some(variable) = &body.unbound {
            return Err(Error::Invalid(format!("nothing in the formula gives {variable} a value")));
        }
        let relation = self.add(RelationSource::Rules(self.lower_formula(&body)));
        if let Some(asked) = self.knowledge_of_moves(relation) {
            return Err(asked);
        }
        let query = Query { relation, variables: body.variables };
        self.queries.lock().insert(formula.clone(), query.clone());
        Ok(query)
    }

    /// The query without variables that holds where some instance of this one does.
    pub fn existential(&self, query: &Query) -> Query {
        let variables = query.variables.len();
        let args = (0..variables).map(TermPattern::Variable).collect();
        let body = vec![Subgoal::Atom { relation: query.relation, args }];
        let relation = self.formula(Clause { head: Vec::new(), body, variables, fault: None });
        Query { relation, variables: Vec::new() }
    }

    /// The relation that one clause defines. Equal clauses share one.
    fn formula(&self, clause: Clause) -> RelationId {
        *(self.formulas.lock().entry(clause))
            .or_insert_with_key(|clause| self.add(RelationSource::Rules(vec![clause.clone()])))
    }

    /// Rules are checked for this before they get here; typed formulas are not.
    fn knowledge_of_moves(&self, relation: RelationId) -> Option<Error> {
        let RelationSource::Rules(clauses) = self.definition(relation) else { return None };
        let mut found = false;
        for goal in clauses.iter().flat_map(|clause| &clause.body) {
            goal.each_relation(&mut |called| {
                found |= self.is_modality(called) && self.reads_moves(called)
            });
        }
        let cause = "a formula under `knows` cannot depend on `does`: knowledge is about the position, not the next move";
        found.then(|| Error::Invalid(cause.into()))
    }

    pub(super) fn is_modality(&self, relation: RelationId) -> bool {
        matches!(self.definition(relation), RelationSource::Knows(_))
    }

    pub(super) fn lower_formula(&self, body: &Body) -> Vec<Clause> {
        let column = |&name: &Name| Expr { name, is_variable: true, ..Expr::default() };
        self.lower_rule(
            &Expr { args: body.variables.iter().map(column).collect(), ..Expr::default() },
            body,
        )
    }

    pub(super) fn lower_rule(&self, head: &Expr, body: &Body) -> Vec<Clause> {
        let clause = |goals: &[scope::Goal], fault| {
            let mut lowering = ClauseBuilder { program: self, names: Vec::new() };
            let (head, body) = (lowering.patterns(&head.args), lowering.goals(goals));
            Clause { head, body, variables: lowering.names.len(), fault }
        };
        match &body.unbound {
            Some(variable) => {
                vec![clause(
                    &[],
                    Some(format!("nothing gives {variable} a value in the rule for {head}")),
                )]
            }
            None => body.alternatives.iter().map(|goals| clause(goals, None)).collect(),
        }
    }
}

struct ClauseBuilder<'a> {
    program: &'a Program,
    names: Vec<Name>,
}

impl ClauseBuilder<'_> {
    fn variable(&mut self, name: Name) -> ClauseVariable {
        self.names.iter().position(|&known| known == name).unwrap_or_else(|| {
            self.names.push(name);
            self.names.len() - 1
        })
    }

    fn variables(&mut self, names: &[Name]) -> Vec<ClauseVariable> {
        names.iter().map(|&name| self.variable(name)).collect()
    }

    fn pattern(&mut self, term: &Expr) -> TermPattern {
        if term.is_variable {
            return TermPattern::Variable(self.variable(term.name));
        }
        let symbol = self.program.terms.symbol(term.name);
        if term.args.is_empty() {
            TermPattern::Symbol(symbol)
        } else {
            TermPattern::Apply(symbol, self.patterns(&term.args))
        }
    }

    fn patterns(&mut self, terms: &[Expr]) -> Vec<TermPattern> {
        terms.iter().map(|term| self.pattern(term)).collect()
    }

    fn goals(&mut self, goals: &[scope::Goal]) -> Vec<Subgoal> {
        let mut lowered = Vec::new();
        goals.iter().for_each(|goal| self.push(goal, false, &mut lowered));
        lowered
    }

    /// With `values_only`, keeps just the parts that give variables their values.
    fn push(&mut self, goal: &scope::Goal, values_only: bool, lowered: &mut Vec<Subgoal>) {
        match goal {
            scope::Goal::Atom(atom) => {
                let relation = self.program.relation_of(atom.signature());
                lowered.push(Subgoal::Atom { relation, args: self.patterns(&atom.args) });
            }
            scope::Goal::Compare { .. } | scope::Goal::Not { .. } if values_only => {}
            scope::Goal::Compare { left, right, equal } => {
                lowered.push(Subgoal::Compare {
                    left: self.pattern(left),
                    right: self.pattern(right),
                    equal: *equal,
                });
            }
            scope::Goal::Not { goals, outer } => {
                lowered
                    .push(Subgoal::Not { goals: self.goals(goals), outer: self.variables(outer) });
            }
            scope::Goal::Or { branches, outer } => {
                let mut lower_branch = |branch: &Vec<scope::Goal>| {
                    let mut goals = Vec::new();
                    branch.iter().for_each(|goal| self.push(goal, values_only, &mut goals));
                    goals
                };
                let branches = branches.iter().map(&mut lower_branch).collect();
                let binds = self.variables(&scope::bound_by(std::slice::from_ref(goal)));
                lowered.push(Subgoal::Or { branches, outer: self.variables(outer), binds });
            }
            // What is known is true, so this world supplies the instances that are worth asking about.
            scope::Goal::Knows { role, goals, outer } => {
                let role = role.as_ref().map(|role| self.pattern(role));
                lowered.extend(
                    role.clone().map(|role| Subgoal::Atom { relation: KNOWER, args: vec![role] }),
                );
                goals.iter().for_each(|goal| self.push(goal, true, lowered));
                if !values_only {
                    let (relation, names) = self.modality(goals, outer, role.is_none());
                    let values = self.variables(&names).into_iter().map(TermPattern::Variable);
                    lowered.push(Subgoal::Atom {
                        relation,
                        args: role.into_iter().chain(values).collect(),
                    });
                }
            }
        }
    }

    /// The relation that asks whether a formula is known, and the variables it takes.
    /// Formulas that differ only in the names of their variables share one.
    fn modality(
        &self,
        goals: &[scope::Goal],
        outer: &[Name],
        is_common: bool,
    ) -> (RelationId, Vec<Name>) {
        let program = self.program;
        let mut inner = ClauseBuilder { program, names: Vec::new() };
        let body = inner.goals(goals);
        let found = scope::bound_by(goals);
        let needed =
            inner.names.iter().filter(|name| outer.contains(name) && !found.contains(name));
        let mut names: Vec<Name> = needed.copied().collect();
        let given = names.len();
        names.extend(found);
        let head = inner.variables(&names).into_iter().map(TermPattern::Variable).collect();
        let clause = Clause { head, body, variables: inner.names.len(), fault: None };
        let formula = program.formula(clause);
        let modality = Modality { formula, arity: names.len(), given, is_common };
        let relation = *(program.modalities.lock().entry((formula, is_common)))
            .or_insert_with(|| program.add(RelationSource::Knows(modality)));
        (relation, names)
    }
}
