//! What stays the same through a game: its program, roles and initial state, and idle machines.

use std::sync::Arc;

use super::block::Block;
use super::diagram::Bounds;
use super::pool::{Lease, Pool};
use super::{Options, Role};
use crate::check::Analysis;
use crate::control::Control;
use crate::error::{Error, Limit, Result};
use crate::eval::{Lanes, Machine, Program, Query, RelationId, Term, Terms};
use crate::syntax::{Diagnostic, Expr, Formula, Keyword, Name, RANDOM, Signature};

/// Sorting an edge into one class takes as long as reading this many rows.
const WORK_PER_VIEW: u64 = 4;

#[derive(Clone)]
pub struct Engine {
    pub analysis: Arc<Analysis>,
    pub options: Options,
    pub program: Arc<Program>,
    pub keywords: Keywords,
    pub roles: Vec<Term>,
    pub knowers: Vec<Role>,
    pub random: Option<Role>,
    /// In the order of term numbers, as every stored state is.
    pub initial_state: Vec<Term>,
    /// What the terms take before any play.
    pub initial_term_bytes: usize,
    /// The relations that K is made of, each with whether it stands under common knowledge.
    pub watched: Vec<(Signature, bool)>,
    pub uses_knowledge: bool,
    pub has_perfect_information: bool,
    /// In the bodies of all rules.
    literals: u64,
    machines: Arc<Pool<Block>>,
    /// For questions about a state whose facts may or may not hold.
    pub loose_machines: Arc<Pool<Bounds>>,
}

#[derive(Clone)]
pub struct Keywords {
    pub legal: RelationId,
    pub does: RelationId,
    pub next: RelationId,
    pub sees: RelationId,
    pub terminal: RelationId,
    pub goal: RelationId,
}

impl Engine {
    pub fn new(analysis: Arc<Analysis>, options: Options, control: &Control) -> Result<Engine> {
        if let Some(error) = analysis.diagnostics.iter().find(|diagnostic| diagnostic.is_error()) {
            return Err(Error::Invalid(format!("the game has errors: {}", error.message)));
        }
        let terms = Terms::new(options.max_term_depth);
        let knower = knower_formula(&options);
        let program =
            Arc::new(Program::new(&analysis, &knower, terms, options.max_facts, control)?);
        let relation = |keyword: Keyword| program.relation_of(keyword.signature());
        let machines = Arc::new(Pool::new(program.clone()));
        let mut machine = machines.lease(control);
        machine.load(Block::first(1), Vec::new(), None);
        let mut values = |keyword| -> Result<Vec<Term>> {
            Ok(machine
                .values_of(relation(keyword), &[])?
                .into_iter()
                .map(|(term, _)| term)
                .collect())
        };
        let (mut roles, mut initial_state) = (values(Keyword::Role)?, values(Keyword::Init)?);
        if roles.is_empty() {
            return Err(Error::Invalid(NO_ROLE.to_owned()));
        }
        initial_state.sort_unstable_by_key(|fact| fact.id());
        let named = analysis.rules.iter().filter(|rule| rule.head.is_keyword(Keyword::Role));
        let named: Vec<Term> =
            named.filter_map(|rule| program.terms.of(&rule.head.args[0]).ok()).collect();
        let place =
            |role: &Term| named.iter().position(|named| named == role).unwrap_or(usize::MAX);
        program.terms.sort(&mut roles);
        roles.sort_by_cached_key(place);

        let chance = program.terms.symbol(Name::new(RANDOM));
        let random = roles.iter().position(|&role| role == chance);
        let (watched, uses_knowledge) = watched(&analysis);
        let has_percepts = analysis.rules.iter().any(|rule| rule.head.is_keyword(Keyword::Sees));
        Ok(Engine {
            keywords: Keywords {
                legal: relation(Keyword::Legal),
                does: relation(Keyword::Does),
                next: relation(Keyword::Next),
                sees: relation(Keyword::Sees),
                terminal: relation(Keyword::Terminal),
                goal: relation(Keyword::Goal),
            },
            knowers: (0..roles.len())
                .filter(|&role| options.random_knows || Some(role) != random)
                .collect(),
            has_perfect_information: !has_percepts && !uses_knowledge && random.is_none(),
            loose_machines: Arc::new(Pool::new(program.clone()).unmetered()),
            initial_term_bytes: program.terms.bytes(),
            literals: analysis.rules.iter().map(|rule| rule.body.len() as u64).sum(),
            analysis,
            options,
            program,
            roles,
            random,
            initial_state,
            watched,
            uses_knowledge,
            machines,
        })
    }

    pub fn terms(&self) -> &Terms {
        &self.program.terms
    }

    /// The part of a joint move that a role sees.
    pub fn moves_seen<'a>(&self, joint: &'a [Term], role: Role) -> &'a [Term] {
        if self.has_perfect_information {
            joint
        } else {
            joint.get(role..=role).unwrap_or_default()
        }
    }

    pub fn role_of(&self, name: Term) -> Option<Role> {
        self.roles.iter().position(|&role| role == name)
    }

    /// Chance has no knowledge, unless the options give it some.
    pub fn check_knower(&self, role: Role) -> Result<()> {
        if self.knowers.binary_search(&role).is_ok() {
            return Ok(());
        }
        Err(Error::Invalid(format!("{RANDOM} is chance, not a knower; see --random-knows")))
    }

    pub fn query(&self, formula: &Expr) -> Result<Query> {
        if let Some(operator) = formula.subformulas().find_map(|part| part.expr.operator()) {
            return Err(Error::Invalid(format!(
                "only a plain formula can stand here, not `{operator}`"
            )));
        }
        self.program.query(formula, &self.analysis.scoping)
    }

    pub fn machine(&self, control: &Control) -> Lease<Block> {
        self.machines.lease(control)
    }

    /// A role's moves, percepts or goals, in the order in which they are shown.
    pub fn sorted<S: Lanes>(
        &self,
        machine: &mut Machine<S>,
        relation: RelationId,
        role: Role,
    ) -> Result<Vec<(Term, S)>> {
        let rows = machine.values_of(relation, &[self.roles[role]])?;
        let order = self.terms().order(&rows.iter().map(|row| row.0).collect::<Vec<_>>());
        Ok(order.into_iter().map(|row| rows[row]).collect())
    }

    /// What it takes to work out each knower's view of one edge.
    pub fn work_per_edge(&self) -> u64 {
        WORK_PER_VIEW * self.knowers.len().max(2) as u64
    }

    /// What evaluating so many positions of so many facts counts for. The rows that shared machines
    /// read depend on which thread had which before, so this goes by sizes alone.
    pub fn work_of_block(&self, lanes: usize, facts: usize, control: &Control) -> u64 {
        let per_lane = (facts as u64 / 2 + self.literals / 32 + 1).max(control.position_work());
        per_lane * lanes as u64 + self.literals + facts as u64
    }

    pub fn too_many_worlds(&self, step: usize) -> Error {
        let what = format!("step {step} has more than {} worlds", self.options.max_worlds);
        Error::Limit { what, limit: Limit::Worlds }
    }
}

const NO_ROLE: &str = "the game has no role, since no rule for `role` ever fires";

/// The error for a game whose roles all come from rules, if those derive none. Only running the
/// rules can tell.
pub fn missing_role(analysis: &Analysis) -> Option<Diagnostic> {
    const MOST_FACTS: usize = 100_000;
    let rules = || analysis.rules.iter().filter(|rule| rule.head.is_keyword(Keyword::Role));
    if analysis.has_errors() || rules().any(|rule| rule.body.is_empty()) {
        return None;
    }
    let (options, control) = (Options::default(), Control::default());
    let (knower, terms) = (knower_formula(&options), Terms::new(options.max_term_depth));
    let program = Arc::new(Program::new(analysis, &knower, terms, MOST_FACTS, &control).ok()?);
    let mut machine = Machine::new(program.clone());
    machine.load(Block::first(1), Vec::new(), None);
    let roles = machine.values_of(program.relation_of(Keyword::Role.signature()), &[]).ok()?;
    let first = rules().next().filter(|_| roles.is_empty())?;
    Some(Diagnostic::error("missing-role", first.head.span, NO_ROLE))
}

fn knower_formula(options: &Options) -> Expr {
    let role = Keyword::Role.apply(vec![Expr::variable("r")]);
    let is_no_chance = Keyword::Distinct.apply(vec![Expr::variable("r"), Expr::symbol(RANDOM)]);
    if options.random_knows { role } else { Keyword::And.apply(vec![role, is_no_chance]) }
}

/// The relations that stand directly under `knows`, and whether any rule has a `knows` at all.
fn watched(analysis: &Analysis) -> (Vec<(Signature, bool)>, bool) {
    let mut watched = Vec::new();
    let mut uses_knowledge = false;
    for part in analysis.rules.iter().flat_map(|rule| rule.subformulas()) {
        if let Formula::Knows(role, inner) = part.expr.formula() {
            uses_knowledge = true;
            watched.extend(inner.is_atom().then(|| (inner.signature(), role.is_none())));
        }
    }
    watched.sort();
    watched.dedup();
    (watched, uses_knowledge)
}
