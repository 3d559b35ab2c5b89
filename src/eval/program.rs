//! The relations of a description, and what each depends on.

use std::sync::OnceLock;

use parking_lot::Mutex;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use super::clause::{Clause, RelationId, Subgoal, TermPattern};
use super::guard::Guard;
use super::lower::Query;
use super::spelling::Spelling;
use super::{Term, Terms};
use crate::check::Analysis;
use crate::control::Control;
use crate::error::Result;
use crate::syntax::{Expr, Keyword, Signature};

/// The relation with no rules and no facts, at any arity.
pub const NOTHING: RelationId = 0;
const TRUE: RelationId = 1;
const DOES: RelationId = 2;
/// The values that the role of a `knows` ranges over.
pub const KNOWER: RelationId = 3;
const BUILT_IN: usize = 4;

/// A `knows` with its formula. Its relation takes the role, unless `is_common`, and then the
/// formula's arguments, all with values.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Modality {
    pub formula: RelationId,
    pub arity: usize,
    /// How many first arguments the formula needs values for; it finds the others itself.
    pub given: usize,
    pub is_common: bool,
}

pub enum RelationSource {
    Facts(GroundFacts),
    Rules(Vec<Clause>),
    /// `true`.
    State,
    /// `does`.
    Moves,
    Knows(Modality),
}

#[derive(Default)]
pub struct GroundFacts {
    pub count: usize,
    pub terms: Vec<Term>,
    variety: OnceLock<Vec<usize>>,
}

/// What a relation depends on, and so how long its tables stay valid.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    #[default]
    Static,
    State,
    Moves,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Traits {
    pub level: Level,
    pub uses_knowledge: bool,
    /// The same for relations that call each other, by name.
    pub component: Option<usize>,
}

pub struct RelationInfo {
    pub definition: RelationSource,
    traits: OnceLock<Traits>,
}

/// Shared between threads, and extended by the formulas that are asked.
pub struct Program {
    pub terms: Terms,
    pub(super) max_facts: usize,
    spelling: Spelling,
    by_signature: FxHashMap<Signature, RelationId>,
    /// The built-in relations, then those with a name; the rest are in `derived`.
    named: Vec<RelationInfo>,
    named_count: usize,
    derived: boxcar::Vec<RelationInfo>,
    guards: FxHashMap<RelationId, Guard>,
    pub(super) formulas: Mutex<FxHashMap<Clause, RelationId>>,
    pub(super) modalities: Mutex<FxHashMap<(RelationId, bool), RelationId>>,
    pub(super) queries: Mutex<FxHashMap<Expr, Query>>,
}

impl Program {
    /// `knower` is a formula in one variable that gives the values of a role under `knows`.
    pub fn new(
        analysis: &Analysis,
        knower: &Expr,
        terms: Terms,
        max_facts: usize,
        control: &Control,
    ) -> Result<Program> {
        let mut by_signature = FxHashMap::default();
        let mut spelling = Spelling::default();
        let mut facts: Vec<GroundFacts> = (0..BUILT_IN).map(|_| GroundFacts::default()).collect();
        for rule in &analysis.rules {
            control.check()?;
            let relation = *by_signature.entry(rule.head.signature()).or_insert_with(|| {
                spelling.note_relation(rule.head.name);
                facts.push(GroundFacts::default());
                facts.len() - 1
            });
            if rule.body.is_empty() && rule.head.is_ground() {
                facts[relation].count += 1;
                for arg in &rule.head.args {
                    facts[relation].terms.push(terms.of(arg)?);
                }
            } else {
                spelling.note(&rule.head, &terms);
                rule.body.iter().for_each(|literal| spelling.note(literal, &terms));
            }
        }
        by_signature.extend([(Keyword::True.signature(), TRUE), (Keyword::Does.signature(), DOES)]);
        let mut program = Program {
            terms,
            max_facts,
            spelling,
            by_signature,
            named: Vec::new(),
            named_count: facts.len(),
            derived: boxcar::Vec::new(),
            guards: FxHashMap::default(),
            formulas: Mutex::default(),
            modalities: Mutex::default(),
            queries: Mutex::default(),
        };
        let mut clauses = vec![Vec::new(); facts.len()];
        clauses[KNOWER] = program.lower_formula(&analysis.scoping.formula(knower));
        for (index, body) in &analysis.scoping.bodies {
            control.check()?;
            let head = &analysis.rules[*index].head;
            clauses[program.relation_of(head.signature())].extend(program.lower_rule(head, body));
        }
        let definitions = facts.into_iter().zip(clauses).enumerate();
        let define = |(relation, (facts, clauses))| match relation {
            TRUE => RelationSource::State,
            DOES => RelationSource::Moves,
            _ => program.define(facts, clauses),
        };
        program.named = definitions.map(define).map(RelationInfo::new).collect();
        let guarded = |relation| Some((relation, program.add_guard(relation)?));
        program.guards = (0..program.named_count).filter_map(guarded).collect();
        program.find_traits();
        Ok(program)
    }

    /// Facts stand apart from rules, so that they can be indexed.
    fn define(&self, facts: GroundFacts, mut clauses: Vec<Clause>) -> RelationSource {
        let Some(variables) = clauses.first().map(|clause| clause.head.len()) else {
            return RelationSource::Facts(facts);
        };
        if facts.count > 0 {
            let head: Vec<_> = (0..variables).map(TermPattern::Variable).collect();
            let relation = self.add(RelationSource::Facts(facts));
            let body = vec![Subgoal::Atom { relation, args: head.clone() }];
            clauses.insert(0, Clause { head, body, variables, fault: None });
        }
        RelationSource::Rules(clauses)
    }

    fn find_traits(&self) {
        let count = self.next_relation();
        let mut graph = DiGraph::<(), ()>::with_capacity(count, count);
        let nodes: Vec<_> = (0..count).map(|_| graph.add_node(())).collect();
        for relation in 0..count {
            for called in self.callees(relation) {
                graph.add_edge(nodes[relation], nodes[called], ());
            }
        }
        // Components come callees first.
        for (component, members) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
            let called = members.iter().flat_map(|&member| graph.neighbors(member));
            let known = called.filter_map(|node| self.relation(node.index()).traits.get().copied());
            let own = members.iter().map(|member| self.relation(member.index()).own_traits());
            let traits = Traits { component: Some(component), ..Traits::join(known.chain(own)) };
            for member in members {
                self.relation(member.index()).traits.get_or_init(|| traits);
            }
        }
    }

    fn callees(&self, relation: RelationId) -> Vec<RelationId> {
        let mut called = Vec::new();
        match self.definition(relation) {
            RelationSource::Rules(clauses) => {
                let goals = clauses.iter().flat_map(|clause| &clause.body);
                goals.for_each(|goal| goal.each_relation(&mut |relation| called.push(relation)));
            }
            RelationSource::Knows(modality) => called.push(modality.formula),
            _ => {}
        }
        called
    }

    pub(super) fn add(&self, definition: RelationSource) -> RelationId {
        self.named_count + self.derived.push(RelationInfo::new(definition))
    }

    /// The number that the next relation gets, while no other thread adds any.
    pub(super) fn next_relation(&self) -> RelationId {
        self.named_count + self.derived.count()
    }

    /// A static relation keeps its own table for the whole game, and needs none.
    pub(super) fn guard(&self, relation: RelationId) -> Option<&Guard> {
        self.guards.get(&relation).filter(|_| !self.is_static(relation))
    }

    fn relation(&self, relation: RelationId) -> &RelationInfo {
        self.named.get(relation).unwrap_or_else(|| &self.derived[relation - self.named_count])
    }

    pub(super) fn definition(&self, relation: RelationId) -> &RelationSource {
        &self.relation(relation).definition
    }

    pub(super) fn traits(&self, id: RelationId) -> Traits {
        let relation = self.relation(id);
        *relation.traits.get_or_init(|| {
            let called = self.callees(id).into_iter().map(|called| self.traits(called));
            Traits::join(called.chain([relation.own_traits()]))
        })
    }

    /// What the relations in some goals depend on.
    pub(super) fn traits_of<'a>(&self, goals: impl IntoIterator<Item = &'a Subgoal>) -> Traits {
        let mut all = Vec::new();
        for goal in goals {
            goal.each_relation(&mut |relation| all.push(self.traits(relation)));
        }
        Traits::join(all)
    }

    pub fn relation_of(&self, signature: Signature) -> RelationId {
        self.by_signature.get(&signature).copied().unwrap_or(NOTHING)
    }

    pub fn reads_moves(&self, relation: RelationId) -> bool {
        self.traits(relation).level == Level::Moves
    }

    pub fn is_static(&self, relation: RelationId) -> bool {
        self.traits(relation).level == Level::Static
    }

    pub fn reads_knowledge(&self, relation: RelationId) -> bool {
        self.traits(relation).uses_knowledge
    }

    pub fn respell(&self, formula: &Expr) -> Expr {
        self.spelling.respell(formula, &self.terms)
    }
}

impl RelationInfo {
    fn new(definition: RelationSource) -> RelationInfo {
        RelationInfo { definition, traits: OnceLock::new() }
    }

    fn own_traits(&self) -> Traits {
        let level = match self.definition {
            RelationSource::Facts(_) | RelationSource::Rules(_) => Level::Static,
            RelationSource::State | RelationSource::Knows(_) => Level::State,
            RelationSource::Moves => Level::Moves,
        };
        Traits {
            level,
            uses_knowledge: matches!(self.definition, RelationSource::Knows(_)),
            component: None,
        }
    }
}

impl Traits {
    fn join(all: impl IntoIterator<Item = Traits>) -> Traits {
        all.into_iter().fold(Traits::default(), |joined, traits| Traits {
            level: joined.level.max(traits.level),
            uses_knowledge: joined.uses_knowledge || traits.uses_knowledge,
            component: None,
        })
    }
}

impl GroundFacts {
    /// How many different values each argument takes, judged from a sample.
    pub fn variety(&self) -> &[usize] {
        self.variety.get_or_init(|| {
            let arity = self.terms.len().checked_div(self.count).unwrap_or(0);
            let stride = arity * self.count.div_ceil(4096);
            let values =
                |place| self.terms.iter().skip(place).step_by(stride).collect::<FxHashSet<_>>();
            (0..arity).map(|place| values(place).len()).collect()
        })
    }
}
