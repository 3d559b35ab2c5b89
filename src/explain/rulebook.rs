//! The author's rules, indexed for explaining.

use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use petgraph::visit::{Dfs, Reversed, Walker};
use rustc_hash::{FxHashMap, FxHashSet};

use super::habits::Habits;
use super::shift::Scales;
use super::slip::{self, RuleVariant};
use crate::check::counters::Update;
use crate::check::{Analysis, frames};
use crate::syntax::unify;
use crate::syntax::{Expr, FileId, Keyword, Name, Rule, Signature, Span};

/// A table with more rows is not searched from end to end.
const LONG_TABLE: usize = 200;

type RowsByConstant = FxHashMap<Name, Vec<usize>>;

pub struct Rulebook {
    analysis: Arc<Analysis>,
    by_head: FxHashMap<Signature, Vec<usize>>,
    with_bodies: FxHashMap<Signature, Vec<usize>>,
    /// The conditions of the rules for which they are not just the body.
    restated: FxHashMap<usize, Vec<Expr>>,
    recursive: FxHashSet<Signature>,
    after_move: FxHashSet<Signature>,
    changing: FxHashSet<Signature>,
    epistemic: FxHashSet<Signature>,
    /// How many rules are not facts.
    pub rule_count: usize,
    habits: OnceLock<Habits>,
    scales: OnceLock<Scales>,
    /// `None` for a relation with variables in its heads.
    indices: Mutex<FxHashMap<Signature, Option<RowsByConstant>>>,
    variants: Mutex<FxHashMap<usize, Arc<[RuleVariant]>>>,
}

/// A rule with the values that a goal gives it.
#[derive(Clone)]
pub struct RuleInstance {
    pub rule: usize,
    pub head: Expr,
    pub conditions: Vec<Expr>,
}

impl Rulebook {
    pub fn new(analysis: Arc<Analysis>) -> Rulebook {
        let mut by_head: FxHashMap<_, Vec<_>> = FxHashMap::default();
        let mut with_bodies = by_head.clone();
        let mut uses = DiGraph::<Signature, ()>::new();
        let [does, state, knows] =
            [Keyword::Does, Keyword::True, Keyword::Knows].map(|it| uses.add_node(it.signature()));
        let mut nodes = FxHashMap::from_iter([does, state].map(|node| (uses[node], node)));
        for (index, rule) in analysis.rules.iter().enumerate() {
            by_head.entry(rule.head.signature()).or_default().push(index);
            if !rule.body.is_empty() {
                with_bodies.entry(rule.head.signature()).or_default().push(index);
            }
            for literal in rule.literals() {
                let [from, to] = [rule.head.signature(), literal.expr.signature()]
                    .map(|it| *nodes.entry(it).or_insert_with(|| uses.add_node(it)));
                uses.add_edge(from, to, ());
                if literal.knows.is_some() {
                    uses.add_edge(from, knows, ());
                }
            }
        }
        let cycles = kosaraju_scc(&uses).into_iter();
        let cycles =
            cycles.filter(|group| group.len() > 1 || uses.contains_edge(group[0], group[0]));
        let recursive = cycles.flatten().map(|node| uses[node]).collect();
        let users = |node| Dfs::new(Reversed(&uses), node).iter(Reversed(&uses)).map(|it| uses[it]);
        let after_move = users(does).collect();
        let changing = users(does).chain(users(state)).collect();
        let rule_count = with_bodies.values().map(Vec::len).sum();
        let epistemic = users(knows).collect();
        let mut restated = FxHashMap::default();
        for index in 0..analysis.rules.len() {
            if let Some(generated) = analysis.generated.get(&index) {
                restated.insert(index, generated.conditions.clone());
            } else if analysis.scoping.implicit_roles(index).next().is_some() {
                restated.insert(index, analysis.guarded_body(index));
            }
        }
        Rulebook {
            analysis,
            by_head,
            with_bodies,
            restated,
            recursive,
            after_move,
            changing,
            epistemic,
            rule_count,
            habits: OnceLock::new(),
            scales: OnceLock::new(),
            indices: Mutex::default(),
            variants: Mutex::default(),
        }
    }

    pub fn all(&self) -> &[Rule] {
        &self.analysis.rules
    }

    pub fn relations(&self) -> impl Iterator<Item = Signature> {
        self.by_head.keys().copied()
    }

    pub fn defining(&self, relation: Signature) -> impl Iterator<Item = &Rule> {
        self.by_head.get(&relation).into_iter().flatten().map(|&rule| &self.all()[rule])
    }

    /// The body, after `(role ?v)` for each variable that implicitly ranges over the roles.
    pub fn conditions(&self, rule: usize) -> &[Expr] {
        self.restated.get(&rule).unwrap_or(&self.all()[rule].body)
    }

    /// How many of a rule's conditions are implicit.
    pub fn implicit(&self, rule: usize) -> usize {
        self.conditions(rule).len() - self.all()[rule].body.len()
    }

    /// The rules and facts whose head fits, in the file's order.
    pub fn fitting(&self, goal: &Expr) -> impl Iterator<Item = RuleInstance> {
        let all = || self.by_head.get(&goal.signature()).cloned().unwrap_or_default();
        self.rows_like(goal).unwrap_or_else(all).into_iter().filter_map(|rule| {
            let (head, body) = (&self.all()[rule].head, self.conditions(rule));
            let values = unify::fit(goal, head, body)?;
            let conditions = values.fill_all(body);
            Some(RuleInstance { rule, head: values.fill(head), conditions })
        })
    }

    /// Of a long table, the rows that share a constant with an atom. No other can fit it.
    pub fn rows_like(&self, atom: &Expr) -> Option<Vec<usize>> {
        let rows = self.by_head.get(&atom.signature()).filter(|it| it.len() > LONG_TABLE)?;
        let index = || {
            let mut index = RowsByConstant::default();
            for &row in rows {
                let head = Some(&self.all()[row].head).filter(|it| it.is_ground())?;
                head.leaves().iter().for_each(|it| index.entry(it.name).or_default().push(row));
            }
            Some(index)
        };
        let mut indices = self.indices.lock();
        let index = indices.entry(atom.signature()).or_insert_with(index).as_ref()?;
        let constants: Vec<_> = atom.leaves().into_iter().filter(|it| !it.is_variable).collect();
        let mut found: Vec<_> =
            constants.iter().filter_map(|it| index.get(&it.name)).flatten().copied().collect();
        found.sort_unstable();
        found.dedup();
        (!constants.is_empty()).then_some(found)
    }

    /// See [`frames::may_keep`].
    pub fn may_keep(&self, next: &RuleInstance) -> bool {
        self.may_read(&next.head.args[0], &next.conditions)
    }

    /// Whether some way for the conditions to hold has the fact in the state.
    pub fn may_read(&self, fact: &Expr, conditions: &[Expr]) -> bool {
        frames::may_keep(fact, conditions, &|atom| self.bodies(atom))
    }

    /// See [`frames::only_keeps`].
    pub fn only_keeps(&self, next: &RuleInstance) -> bool {
        frames::only_keeps(&next.head.args[0], &next.conditions, &|atom| self.bodies(atom))
    }

    fn bodies(&self, goal: &Expr) -> Vec<Vec<Expr>> {
        self.fitting(goal).map(|it| it.conditions).collect()
    }

    /// Whether a proof of the formula might come back to it.
    pub fn may_recur(&self, formula: &Expr) -> bool {
        formula
            .literals()
            .any(|it| it.is_positive() && self.recursive.contains(&it.expr.signature()))
    }

    /// Whether the formula may depend on `does`.
    pub fn needs_move(&self, formula: &Expr) -> bool {
        formula.literals().any(|it| self.after_move.contains(&it.expr.signature()))
    }

    /// Whether the formula is the same in every position.
    pub fn is_static(&self, formula: &Expr) -> bool {
        !formula.literals().any(|it| self.changing.contains(&it.expr.signature()))
    }

    /// Whether a formula that fails here fails in every position.
    pub fn is_fixed(&self, formula: &Expr) -> bool {
        let is_derived = self.by_head.contains_key(&formula.signature());
        self.is_static(formula) || (is_derived && self.fitting(formula).next().is_none())
    }

    /// Whether the atom's relation is given by facts alone.
    pub fn is_table(&self, atom: &Expr) -> bool {
        self.by_head.contains_key(&atom.signature()) && self.with_bodies(atom).next().is_none()
    }

    /// The rules for the atom's relation that are not facts.
    pub fn with_bodies(&self, atom: &Expr) -> impl Iterator<Item = usize> {
        self.with_bodies.get(&atom.signature()).into_iter().flatten().copied()
    }

    /// Whether some rule makes a fluent of this name from another, as for a counter.
    pub fn updates(&self, fluent: &Expr) -> bool {
        let next = Keyword::Next.apply(vec![fluent.clone()]);
        self.fitting(&next)
            .any(|it| frames::needs_namesake(&self.all()[it.rule]) && !self.only_keeps(&it))
    }

    /// Whether some rule looks up the next value of this fluent's last argument from the present one.
    pub fn counts(&self, fluent: &Expr) -> bool {
        let next = Keyword::Next.apply(vec![fluent.clone()]);
        self.fitting(&next).any(|it| Update::of(&self.all()[it.rule]).is_some())
    }

    pub fn scales(&self) -> &Scales {
        self.scales.get_or_init(|| Scales::of(self.all()))
    }

    /// Whether the formula may depend on what somebody knows.
    pub fn needs_knowledge(&self, formula: &Expr) -> bool {
        formula
            .literals()
            .any(|it| it.knows.is_some() || self.epistemic.contains(&it.expr.signature()))
    }

    /// See [`slip::variants`]. Facts and generated rules have none.
    pub fn variants(&self, rule: usize) -> Arc<[RuleVariant]> {
        let find = || match &self.all()[rule] {
            rule if rule.body.is_empty() || rule.span.is_generated() => Arc::default(),
            rule => slip::variants(
                self.habits.get_or_init(|| Habits::of(self.all())),
                rule,
                self.rule_count,
            )
            .into(),
        };
        self.variants.lock().entry(rule).or_insert_with(find).clone()
    }

    /// Where a rule stands, unless it was generated.
    pub fn span(&self, rule: usize) -> Option<Span> {
        written(self.all()[rule].span)
    }

    /// `line 14`, or `game line 14` beside a strategy.
    pub fn place(&self, span: Span) -> String {
        let source = &self.analysis.sources[usize::from(span.file.0)];
        let line = source.line(self.analysis.authored(span).start);
        match span.file {
            _ if self.analysis.sources.len() == 1 => format!("line {line}"),
            FileId::STRATEGY => format!("strategy line {line}"),
            _ => format!("game line {line}"),
        }
    }

    /// How a sentence refers to a rule.
    pub fn title(&self, rule: usize) -> String {
        match (self.span(rule), self.analysis.generated.get(&rule)) {
            (Some(span), _) => self.place(span),
            (None, generated) => generated.map_or("a generated rule", |it| it.title).to_owned(),
        }
    }
}

pub fn written(span: Span) -> Option<Span> {
    (!span.is_generated()).then_some(span)
}
