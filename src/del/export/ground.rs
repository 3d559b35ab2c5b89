//! Grounds a game: every atom that might ever hold, with the formula that defines it.
//!
//! A fluent might hold if some rule might make it, whatever else holds then. Relations that do not
//! depend on play are computed outright and leave no trace in the formulas.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::{Facts, GroundTerms, Id};
use super::join::{Exhausted, Join};
use super::strata::{SOURCES, Scoped, scoped, strata};
use crate::control::Control;
use crate::del::formula::{DelFormula, Formulas};
use crate::del::task::TaskLimits;
use crate::error::{Error, Limit, Result};
use crate::game::Game;
use crate::syntax::{Expr, Keyword, Rule, Signature};

/// Steps of joining allowed per unit of size: a join may try much and keep little.
pub const STEPS_PER_SIZE: usize = 10;

/// The ways in which an atom can be derived.
pub struct Definition {
    pub bodies: Vec<DelFormula>,
    /// The first rule that derives it.
    pub rule: usize,
}

pub struct Ground<'a> {
    pub game: &'a Game,
    pub limits: TaskLimits,
    pub control: &'a Control,
    pub terms: GroundTerms,
    pub formulas: Formulas,
    pub definitions: BTreeMap<Id, Definition>,
    facts: Facts,
    certain: FxHashSet<Signature>,
    knowers: Vec<Id>,
    steps_left: usize,
}

impl<'a> Ground<'a> {
    pub fn of(game: &'a Game, limits: TaskLimits, control: &'a Control) -> Result<Ground<'a>> {
        let mut ground = Ground {
            game,
            limits,
            control,
            terms: GroundTerms::default(),
            formulas: Formulas::default(),
            definitions: BTreeMap::new(),
            facts: Facts::default(),
            certain: FxHashSet::default(),
            knowers: Vec::new(),
            steps_left: limits.size.saturating_mul(STEPS_PER_SIZE),
        };
        let knower = |&role: &usize| ground.terms.build(&game.role_expr(role), &Vec::new());
        ground.knowers = game.knowers().iter().filter_map(knower).collect();

        let rules = scoped(game.analysis());
        let mut by_head: FxHashMap<Signature, Vec<&Scoped>> = FxHashMap::default();
        for rule in &rules {
            by_head.entry(rule.head.signature()).or_default().push(rule);
        }
        for group in strata(&rules) {
            let mut own: Vec<_> =
                group.iter().filter_map(|it| by_head.remove(it)).flatten().collect();
            own.sort_by_key(|rule| rule.index);
            ground.saturate(&group, &own)?;
        }
        Ok(ground)
    }

    fn saturate(&mut self, group: &[Signature], rules: &[&Scoped]) -> Result<()> {
        let is_settled = |&(atom, is_guarded): &(&Expr, bool)| {
            let relation = atom.signature();
            self.certain.contains(&relation) || (!is_guarded && group.contains(&relation))
        };
        let is_given = |it: &Signature| SOURCES.iter().any(|to| to.0.signature() == *it);
        if !group.iter().any(is_given) && rules.iter().all(|it| it.reads.iter().all(is_settled)) {
            self.certain.extend(group);
        }

        // How many facts there were when each rule last ran, and its instances.
        let mut latest = vec![(None, Vec::new()); rules.len()];
        let mut has_run = true;
        while std::mem::take(&mut has_run) {
            for (rule, (seen, instances)) in rules.iter().zip(&mut latest) {
                // A counter runs to its end before the rules that read it are tried again.
                while seen
                    .is_none_or(|count| self.has_news(count, rule.reads.iter().map(|it| it.0)))
                {
                    // News inside a `not`, `or` or `knows` changes the instances already found.
                    let since = seen.replace(self.facts.count());
                    let since =
                        since.filter(|&count| !self.has_news(count, rule.nested.iter().copied()));
                    if since.is_none() {
                        instances.clear();
                    }
                    instances.extend(self.run(rule, since)?);
                    has_run = true;
                }
            }
        }
        for (rule, (_, instances)) in rules.iter().zip(latest) {
            for (head, body) in instances {
                let fresh = Definition { bodies: Vec::new(), rule: rule.index };
                self.definitions.entry(head).or_insert(fresh).bodies.push(body);
            }
        }
        Ok(())
    }

    fn has_news<'e>(&self, count: usize, mut atoms: impl Iterator<Item = &'e Expr>) -> bool {
        atoms.any(|atom| !self.facts.since(count, &self.terms, atom).is_empty())
    }

    /// Applies a rule once, to all facts or to those that are new since there were so many.
    fn run(&mut self, rule: &Scoped, since: Option<usize>) -> Result<Vec<(Id, DelFormula)>> {
        self.control.check()?;
        self.control.report("ground terms", self.terms.count() as u64, None);
        let mut join = Join {
            facts: &self.facts,
            certain: &self.certain,
            knowers: &self.knowers,
            terms: &mut self.terms,
            formulas: &mut self.formulas,
            steps_left: &mut self.steps_left,
            room: self.limits.size,
            bindings: Vec::new(),
        };
        let mut instances = Vec::new();
        let mut found = |join: &mut Join, body| {
            instances.extend(join.terms.build(rule.head, &join.bindings).map(|head| (head, body)));
        };
        let outcome = rule.alternatives.iter().try_for_each(|goals| match since {
            Some(count) => join.instances_since(count, goals, &mut found),
            None => join.instances(goals, &mut found),
        });
        let cause = || format!("grounding {}", describe(self.game, rule.index));
        if let Err(Exhausted) = outcome {
            self.limits.check_size(usize::MAX, cause)?;
        }
        for &(head, _) in &instances {
            self.limits.check_size(self.terms[head].length, cause)?;
            let deepest = self.game.options().max_term_depth;
            if self.terms[head].depth > deepest {
                let what = format!("{} builds terms nested more than {deepest} deep", cause());
                return Err(Error::Limit { what, limit: Limit::TermDepth });
            }
            self.facts.insert(&self.terms, head);
            let relation = self.terms[head].signature();
            if let Some(source) = SOURCES.iter().find(|it| it.1.signature() == relation) {
                let given = self.terms.apply(source.0.name(), self.terms[head].args.clone());
                self.facts.insert(&self.terms, given);
            }
        }
        Ok(instances)
    }

    /// The possible atoms of a keyword.
    pub fn atoms_of(&self, keyword: Keyword) -> Vec<Id> {
        let is_wanted = |atom: &Id| self.terms[*atom].signature() == keyword.signature();
        self.definitions.keys().copied().filter(is_wanted).collect()
    }
}

/// A rule, by its head and its place.
pub fn describe(game: &Game, rule: usize) -> String {
    let analysis = game.analysis();
    let Rule { head, span, .. } = &analysis.rules[rule];
    let head = crate::syntax::show(head, analysis.notation);
    match analysis.sources.get(usize::from(span.file.0)).filter(|_| !span.is_generated()) {
        Some(source) => {
            format!("the rule for {head} at {}:{}", source.name, source.line(span.start))
        }
        None => format!("the rule for {head}"),
    }
}
