//! Definition 3 of Thielscher's "GDL-III: A Description Language for Epistemic General Game
//! Playing", followed literally: every history is kept, with every fact that holds in it.
//!
//! It shares nothing with the evaluator but the parser, and is meant to stay slow and plain.

use std::collections::BTreeSet;

use num_rational::BigRational;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::syntax::{self, Expr, FileId, Formula, Name, Rule, Signature};

type NaiveValues<'a> = Vec<(Name, &'a Expr)>;

#[derive(Clone, Default)]
pub struct NaiveFacts(FxHashMap<Signature, Vec<Expr>>);

impl NaiveFacts {
    fn insert(&mut self, fact: Expr) -> bool {
        let known = self.0.entry(fact.signature()).or_default();
        let is_new = !known.contains(&fact);
        known.extend(is_new.then_some(fact));
        is_new
    }

    fn of(&self, signature: Signature) -> &[Expr] {
        self.0.get(&signature).map_or(&[], Vec::as_slice)
    }

    /// The last argument of each fact `(name ..leading last)`.
    fn values(&self, name: &str, leading: &[&Expr]) -> Vec<Expr> {
        let facts = self.of((Name::new(name), leading.len() + 1)).iter();
        let fitting = facts.filter(|fact| leading.iter().zip(&fact.args).all(|(a, b)| *a == b));
        fitting.map(|fact| fact.args[leading.len()].clone()).collect()
    }
}

/// A legal play sequence.
#[derive(Clone)]
pub struct NaiveHistory {
    pub moves: Vec<Vec<Expr>>,
    /// Per role, its move and its percepts at each step.
    pub views: Vec<Vec<(String, BTreeSet<String>)>>,
    /// If all roles pick uniformly.
    pub probability: BigRational,
    facts: NaiveFacts,
}

impl NaiveHistory {
    pub fn state(&self) -> Vec<Expr> {
        self.facts.values("true", &[])
    }

    pub fn is_terminal(&self) -> bool {
        !self.facts.of((Name::new("terminal"), 0)).is_empty()
    }

    pub fn legal(&self, role: &Expr) -> Vec<Expr> {
        if self.is_terminal() { Vec::new() } else { self.facts.values("legal", &[role]) }
    }

    pub fn goals(&self, role: &Expr) -> Vec<Expr> {
        if self.is_terminal() { self.facts.values("goal", &[role]) } else { Vec::new() }
    }
}

/// All histories of one length.
pub struct NaiveLayer {
    pub histories: Vec<NaiveHistory>,
    /// By role and history, the histories that look the same.
    pub alike: Vec<Vec<Vec<usize>>>,
    /// By history, the closure of `alike` over the knowers.
    pub linked: Vec<Vec<usize>>,
    /// What has been tested under `knows`, by history. Nested knowledge would test it again and again.
    tested: Mutex<FxHashMap<(Expr, usize), bool>>,
}

pub struct Naive {
    pub roles: Vec<Expr>,
    pub knowers: Vec<usize>,
    /// Each after all that it depends on.
    groups: Vec<RuleGroup>,
    /// The relations directly under `knows`, each with whether that is common knowledge.
    watched: BTreeSet<(Signature, bool)>,
    sees_all_moves: bool,
}

/// Rules that depend on each other.
struct RuleGroup {
    rules: Vec<Rule>,
    recursive: bool,
    needs_move: bool,
}

/// One history, and the facts that follow from a joint move in it.
#[derive(Clone, Copy)]
pub struct At<'a> {
    pub layer: &'a NaiveLayer,
    pub history: usize,
    pub moved: Option<&'a NaiveFacts>,
}

impl NaiveLayer {
    pub fn at(&self, history: usize) -> At<'_> {
        At { layer: self, history, moved: None }
    }
}

impl Naive {
    pub fn new(text: &str, random_knows: bool) -> Naive {
        let rules = syntax::parse(text, FileId::GAME).rules;
        let declared = rules.iter().filter(|rule| rule.head.is("role", 1));
        let roles: Vec<Expr> = declared.map(|rule| rule.head.args[0].clone()).collect();
        let knowers = (0..roles.len()).filter(|&r| random_knows || !roles[r].is("random", 0));
        let mut watched = BTreeSet::new();
        let mut hidden = roles.iter().any(|role| role.is("random", 0))
            || rules.iter().any(|rule| rule.head.is("sees", 2));
        for literal in rules.iter().flat_map(|rule| &rule.body) {
            literal.walk(&mut |part| {
                if let Formula::Knows(role, inner) = part.formula() {
                    hidden = true;
                    if let Formula::Atom(atom) = inner.formula() {
                        watched.insert((atom.signature(), role.is_none()));
                    }
                }
            });
        }
        let knowers = knowers.collect();
        Naive { groups: groups(&rules), knowers, roles, watched, sees_all_moves: !hidden }
    }

    pub fn start(&self) -> NaiveLayer {
        let mut empty = NaiveHistory {
            moves: Vec::new(),
            views: vec![Vec::new(); self.roles.len()],
            probability: BigRational::from_integer(1.into()),
            facts: NaiveFacts::default(),
        };
        let initial = self.complete(vec![empty.clone()]).histories[0].facts.values("init", &[]);
        empty.facts = state_facts(initial);
        self.complete(vec![empty])
    }

    pub fn joint_moves(&self, history: &NaiveHistory) -> Vec<Vec<Expr>> {
        self.roles.iter().fold(vec![Vec::new()], |partial, role| {
            let legal = history.legal(role);
            let longer = partial.iter().flat_map(|moves| {
                legal.iter().map(move |action| [moves, std::slice::from_ref(action)].concat())
            });
            longer.collect()
        })
    }

    /// The next layer, unless it would be empty or have more than `most` histories.
    pub fn after(&self, layer: &NaiveLayer, most: usize) -> Option<NaiveLayer> {
        let choices: Vec<_> = layer.histories.iter().map(|it| self.joint_moves(it)).collect();
        if !(1..=most).contains(&choices.iter().map(Vec::len).sum()) {
            return None;
        }
        let mut histories = Vec::new();
        for (index, (history, choices)) in layer.histories.iter().zip(choices).enumerate() {
            let probability =
                &history.probability / BigRational::from_integer(choices.len().max(1).into());
            for moves in choices {
                let moved = self.consequences(layer.at(index), &moves);
                let mut views = history.views.clone();
                for (role, view) in views.iter_mut().enumerate() {
                    let percepts = [&moved, &history.facts].into_iter();
                    let percepts = percepts.flat_map(|it| it.values("sees", &[&self.roles[role]]));
                    let seen = if self.sees_all_moves { &moves[..] } else { &moves[role..=role] };
                    view.push((format!("{seen:?}"), percepts.map(|it| it.to_string()).collect()));
                }
                let state = [moved.values("next", &[]), history.facts.values("next", &[])].concat();
                let (facts, probability) = (state_facts(state), probability.clone());
                let moves = [history.moves.clone(), vec![moves]].concat();
                histories.push(NaiveHistory { moves, views, probability, facts });
            }
        }
        Some(self.complete(histories))
    }

    /// Derives all that holds in each history. A group is finished in all of them before the next
    /// begins, so what stands under `knows` is settled by the time it is read.
    fn complete(&self, histories: Vec<NaiveHistory>) -> NaiveLayer {
        let all = 0..histories.len();
        let same = |role: usize, one: usize| -> Vec<usize> {
            let view = &histories[one].views[role];
            all.clone().filter(|&other| histories[other].views[role] == *view).collect()
        };
        let alike: Vec<Vec<_>> = (0..self.roles.len())
            .map(|role| all.clone().map(|one| same(role, one)).collect())
            .collect();
        let neighbours = |one: usize| {
            self.knowers.iter().flat_map(|&role| alike[role][one].clone()).collect::<Vec<_>>()
        };
        let linked =
            all.clone().map(|one| reachable(neighbours(one), all.len(), neighbours)).collect();
        let mut layer = NaiveLayer { histories, alike, linked, tested: Mutex::default() };
        for group in self.groups.iter().filter(|group| !group.needs_move) {
            for index in all.clone() {
                while add(self.derive(group, layer.at(index)), &mut layer.histories[index].facts)
                    && group.recursive
                {}
            }
        }
        layer
    }

    /// The facts that a joint move adds to those of a history.
    pub fn consequences(&self, at: At, moves: &[Expr]) -> NaiveFacts {
        let mut moved = NaiveFacts::default();
        for (role, action) in self.roles.iter().zip(moves) {
            moved.insert(Expr::apply("does", vec![role.clone(), action.clone()]));
        }
        for group in self.groups.iter().filter(|group| group.needs_move) {
            while add(self.derive(group, At { moved: Some(&moved), ..at }), &mut moved)
                && group.recursive
            {}
        }
        moved
    }

    fn derive(&self, group: &RuleGroup, at: At) -> Vec<Expr> {
        let mut derived = Vec::new();
        for rule in &group.rules {
            let mut found = self.guess_all(&rule.body, at, Vec::new());
            // A variable of the head that the body leaves open ranges over the roles.
            for variable in rule.head.variables() {
                let roles = |values| {
                    self.roles
                        .iter()
                        .filter_map(move |role| matched(variable, role, Vec::clone(&values)))
                };
                let fill = |values: Vec<_>| match value(&values, variable.name) {
                    Some(_) => vec![values],
                    None => roles(values).collect(),
                };
                found = found.into_iter().flat_map(fill).collect();
            }
            found.retain(|values| rule.body.iter().all(|literal| self.test(literal, at, values)));
            derived.extend(found.iter().map(|values| filled(&rule.head, values)));
        }
        derived
    }

    /// Values for the variables that a formula binds: all for which it holds, and perhaps more.
    fn guess<'a>(
        &'a self,
        formula: &Expr,
        at: At<'a>,
        values: NaiveValues<'a>,
    ) -> Vec<NaiveValues<'a>> {
        match formula.formula() {
            Formula::Atom(atom) => {
                let sets = at.moved.into_iter().chain([&at.layer.histories[at.history].facts]);
                let facts = sets.flat_map(|facts| facts.of(atom.signature()));
                facts.filter_map(|fact| matched(atom, fact, values.clone())).collect()
            }
            // Twice negated is positive.
            Formula::Not(inner) => match inner.formula() {
                Formula::Not(twice) => self.guess(twice, at, values),
                Formula::Or(branches) => {
                    let negated = |it: &Expr| Expr::apply("not", vec![it.clone()]);
                    self.guess_all(&branches.iter().map(negated).collect::<Vec<_>>(), at, values)
                }
                _ => vec![values],
            },
            Formula::Distinct(..) => vec![values],
            Formula::And(parts) => self.guess_all(parts, at, values),
            Formula::Or(branches) => {
                branches.iter().flat_map(|it| self.guess(it, at, values.clone())).collect()
            }
            // What is known is true.
            Formula::Knows(None, inner) => self.guess(inner, at, values),
            Formula::Knows(Some(role), inner) => {
                let knowers = self.knowers.iter();
                let named =
                    knowers.filter_map(|&it| matched(role, &self.roles[it], values.clone()));
                named.flat_map(|values| self.guess(inner, at, values)).collect()
            }
        }
    }

    fn guess_all<'a>(
        &'a self,
        parts: &[Expr],
        at: At<'a>,
        values: NaiveValues<'a>,
    ) -> Vec<NaiveValues<'a>> {
        parts.iter().fold(vec![values], |found, part| {
            found.into_iter().flat_map(|values| self.guess(part, at, values)).collect()
        })
    }

    /// Variables without a value occur only under `not`, which reads "for no value".
    fn test<'a>(&'a self, formula: &Expr, at: At<'a>, values: &NaiveValues<'a>) -> bool {
        let some_instance =
            |part| self.guess(part, at, values.clone()).iter().any(|it| self.test(part, at, it));
        let throughout = |histories: &[usize], inner| {
            histories.iter().all(|&other| {
                let key = (filled(inner, values), other);
                let earlier = at.layer.tested.lock().get(&key).copied();
                let holds = earlier.unwrap_or_else(|| self.test(inner, at.layer.at(other), values));
                at.layer.tested.lock().insert(key, holds);
                holds
            })
        };
        match formula.formula() {
            Formula::Atom(_) => !self.guess(formula, at, values.clone()).is_empty(),
            Formula::Distinct(left, right) => filled(left, values) != filled(right, values),
            Formula::Not(inner) => !some_instance(inner),
            Formula::And(parts) => parts.iter().all(|it| self.test(it, at, values)),
            Formula::Or(branches) => branches.iter().any(some_instance),
            Formula::Knows(None, inner) => throughout(&at.layer.linked[at.history], inner),
            Formula::Knows(Some(role), inner) => {
                let role = filled(role, values);
                let knower = self.knowers.iter().find(|&&it| self.roles[it] == role);
                knower.is_some_and(|&it| throughout(&at.layer.alike[it][at.history], inner))
            }
        }
    }

    /// The instances of a formula that hold, in prefix notation.
    pub fn instances(&self, formula: &Expr, at: At) -> BTreeSet<String> {
        let guesses = self.guess(formula, at, Vec::new());
        let confirmed = guesses.iter().filter(|values| self.test(formula, at, values));
        confirmed.map(|values| filled(formula, values).to_string()).collect()
    }

    pub fn holds(&self, formula: &Expr, at: At) -> bool {
        !self.instances(formula, at).is_empty()
    }

    /// K, in prefix notation.
    pub fn knowledge(&self, at: At) -> BTreeSet<String> {
        let patterns = self.watched.iter().map(|&((name, arity), common)| {
            let args = (0..arity).map(|n| Expr::variable(&format!("v{n}"))).collect();
            let knower = (!common).then(|| Expr::variable("r"));
            let atom = Expr::apply(name.as_str(), args);
            Expr::apply("knows", knower.into_iter().chain([atom]).collect())
        });
        patterns.flat_map(|pattern| self.instances(&pattern, at)).collect()
    }

    pub fn probability(&self, role: usize, formula: &Expr, at: At) -> BigRational {
        let class = at.layer.alike[role][at.history].iter();
        let weight = |&other: &usize| at.layer.histories[other].probability.clone();
        let holding = class.clone().filter(|&&other| self.holds(formula, at.layer.at(other)));
        holding.map(weight).sum::<BigRational>() / class.map(weight).sum::<BigRational>()
    }
}

fn state_facts(state: Vec<Expr>) -> NaiveFacts {
    let mut facts = NaiveFacts::default();
    add(state.into_iter().map(|fluent| Expr::apply("true", vec![fluent])).collect(), &mut facts);
    facts
}

/// Whether any was new.
fn add(derived: Vec<Expr>, facts: &mut NaiveFacts) -> bool {
    derived.into_iter().fold(false, |changed, fact| facts.insert(fact) | changed)
}

fn value<'a>(values: &NaiveValues<'a>, variable: Name) -> Option<&'a Expr> {
    values.iter().find(|(name, _)| *name == variable).map(|(_, value)| *value)
}

fn filled(expr: &Expr, values: &NaiveValues) -> Expr {
    expr.substitute(&|name| value(values, name).cloned())
}

fn matched<'a>(
    pattern: &Expr,
    fact: &'a Expr,
    mut values: NaiveValues<'a>,
) -> Option<NaiveValues<'a>> {
    if pattern.is_variable {
        match value(&values, pattern.name) {
            Some(known) if known != fact => return None,
            Some(_) => {}
            None => values.push((pattern.name, fact)),
        }
        return Some(values);
    }
    if pattern.signature() != fact.signature() {
        return None;
    }
    pattern.args.iter().zip(&fact.args).try_fold(values, |values, (a, b)| matched(a, b, values))
}

fn reachable(mut open: Vec<usize>, size: usize, next: impl Fn(usize) -> Vec<usize>) -> Vec<usize> {
    let mut seen = vec![false; size];
    while let Some(one) = open.pop() {
        if !std::mem::replace(&mut seen[one], true) {
            open.extend(next(one));
        }
    }
    (0..size).filter(|&one| seen[one]).collect()
}

fn atoms(literal: &Expr) -> Vec<&Expr> {
    match literal.formula() {
        Formula::Atom(atom) => vec![atom],
        Formula::Distinct(..) => Vec::new(),
        Formula::Not(inner) | Formula::Knows(_, inner) => atoms(inner),
        Formula::And(parts) | Formula::Or(parts) => parts.iter().flat_map(atoms).collect(),
    }
}

fn may_match(left: &Expr, right: &Expr) -> bool {
    left.is_variable
        || right.is_variable
        || left.signature() == right.signature()
            && left.args.iter().zip(&right.args).all(|(a, b)| may_match(a, b))
}

/// A rule that depends on another, and not the reverse, depends on more rules than it does.
fn groups(rules: &[Rule]) -> Vec<RuleGroup> {
    let all = 0..rules.len();
    let read: Vec<Vec<&Expr>> =
        rules.iter().map(|it| it.body.iter().flat_map(atoms).collect()).collect();
    let feeds =
        |other: usize, one: usize| read[one].iter().any(|it| may_match(it, &rules[other].head));
    let direct: Vec<Vec<usize>> =
        all.clone().map(|one| all.clone().filter(|&other| feeds(other, one)).collect()).collect();
    let mut closures: Vec<(Vec<usize>, usize)> =
        all.map(|one| (reachable(vec![one], rules.len(), |it| direct[it].clone()), one)).collect();
    closures.sort_by_key(|(closure, _)| (closure.len(), closure.clone()));
    let group = |members: &[(Vec<usize>, usize)]| RuleGroup {
        rules: members.iter().map(|&(_, one)| rules[one].clone()).collect(),
        recursive: members.len() > 1 || direct[members[0].1].contains(&members[0].1),
        needs_move: members[0].0.iter().any(|&one| read[one].iter().any(|it| it.is("does", 2))),
    };
    closures.chunk_by(|left, right| left.0 == right.0).map(group).collect()
}
