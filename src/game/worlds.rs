//! Sets of worlds as the rest of the program sees them, however they are kept.
//!
//! A question is first put to the smallest model that might answer it, which for one role is its
//! class alone. Only if the answer turns out to depend on other worlds is it put again, to the
//! connected model. So a set remembers how it was made, and can be made again there.

use std::fmt;
use std::sync::Arc;

use num_bigint::BigUint;
use num_rational::BigRational;

use super::model::{InScope, Instance, Measure, Model, Scope, Subset};
use super::probe::{Answers, sort_by_values};
use super::representation::or_in_another_model;
use super::{JointMove, Position, Role, Term};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::eval::Query;
use crate::syntax::{Expr, Keyword};
use crate::wording::counted;

/// Whose doubts a set of worlds is made of.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Observer {
    Role(Role),
    /// Every chain of doubts: what is true throughout is common knowledge.
    Common,
}

/// Histories of one length that end in the same state and that are not told apart.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct World {
    pub state: Vec<Term>,
    /// One of them. [`Position::switch_to`] goes there.
    pub history: Vec<JointMove>,
    pub histories: BigUint,
}

/// How many members a set has. Where histories are not merged into worlds, each is a member.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Size {
    pub count: BigUint,
    /// "world" or "history".
    pub noun: &'static str,
}

/// Which instances of a formula hold in a set of worlds, in order.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Survey {
    /// In every world.
    pub certain: Vec<Expr>,
    /// In some, but not all.
    pub open: Vec<Expr>,
}

/// Some worlds of one step. Cheap to clone.
#[derive(Clone)]
pub struct Worlds {
    subset: Arc<dyn Subset>,
    recipe: Recipe,
}

#[derive(Clone)]
struct Recipe {
    position: Position,
    observer: Observer,
    dropped: bool,
    /// Formulas, each with whether it holds in the set.
    filters: Vec<(Query, bool)>,
}

impl Observer {
    pub(super) fn scope(self) -> Scope {
        match self {
            Observer::Role(role) => Scope::Class(role),
            Observer::Common => Scope::Connected,
        }
    }
}

impl Position {
    /// The worlds that the observer cannot rule out, the actual one among them.
    pub fn possible(&self, observer: Observer, control: &Control) -> Result<Worlds> {
        let recipe = Recipe { position: self.clone(), observer, dropped: false, filters: vec![] };
        recipe.worlds(control)
    }

    /// A history that a knower cannot tell from this one, and the same for all such histories,
    /// however worlds are kept. So whatever is worked out from it gives no secret away. It has ended
    /// only if this one has, since every role is told of the end.
    pub fn stand_in(&self, role: Role, control: &Control) -> Result<Position> {
        let least = |worlds: &Worlds| {
            self.switch_to(&worlds.ask(control, |it| it.least_history(control).map(Some))?, control)
        };
        let class = self.possible(Observer::Role(role), control)?;
        let found = least(&class)?;
        if found.is_terminal() == self.is_terminal() {
            return Ok(found);
        }
        let [ended, running] = class.split(&Keyword::Terminal.apply(Vec::new()), control)?;
        least(if self.is_terminal() { &ended } else { &running })
    }

    /// The worlds that the observer held possible a step ago, and that the step ruled out whatever
    /// was played in them. There must have been a step.
    pub fn dropped(&self, observer: Observer, control: &Control) -> Result<Worlds> {
        let recipe = Recipe { position: self.clone(), observer, dropped: true, filters: vec![] };
        recipe.worlds(control)
    }

    /// Up to `limit` histories that the role ruled out in the last step, although it moved as it did
    /// here and the world in which that step began is not dropped. Those that differ from this
    /// history in the last step alone come first. There must have been a step.
    pub fn noticed(
        &self,
        role: Role,
        limit: usize,
        control: &Control,
    ) -> Result<Vec<Vec<JointMove>>> {
        self.ask_model(Scope::Class(role), control, &|it| it.noticed(role, limit, control))
    }

    /// A shortest chain from here to a world in which the formula fails: roles, each with the world
    /// that it cannot tell from the one before. Empty if it is common knowledge, or fails here.
    pub fn chain_of_doubts(&self, formula: &Expr, control: &Control) -> Result<Vec<(Role, World)>> {
        let formula = self.game().engine.query(formula)?;
        self.ask_model(Scope::Connected, control, &|it| {
            it.chain_of_doubts(&formula, control).map(Some)
        })
    }

    /// A knower's probability that some instance of a formula holds, if all roles pick uniformly.
    pub fn probability(
        &self,
        role: Role,
        formula: &Expr,
        control: &Control,
    ) -> Result<BigRational> {
        let worlds = self.possible(Observer::Role(role), control)?;
        let formula = self.game().engine.program.existential(&worlds.query(formula)?);
        let shares = worlds.ask(control, |it| it.shares(&formula, Measure::Weight, control))?;
        let holding: BigUint = shares.parts.into_iter().map(|(_, part)| part).sum();
        Ok(BigRational::new(holding.into(), shares.whole.into()))
    }
}

/// An answer of the connected model, outside which nothing matters.
pub(super) fn in_scope<T>(answer: InScope<T>) -> Result<T> {
    answer?.ok_or(Error::NoModel)
}

impl Recipe {
    fn worlds(self, control: &Control) -> Result<Worlds> {
        let make = |model: &dyn Model| self.subset(model, control);
        Ok(Worlds {
            subset: self.position.ask_model(self.observer.scope(), control, &make)?,
            recipe: self,
        })
    }

    fn subset(&self, model: &dyn Model, control: &Control) -> InScope<Arc<dyn Subset>> {
        let mut subset = match self.dropped {
            true => model.dropped(self.observer, control)?,
            false => model.possible(self.observer, control)?,
        };
        for (formula, holds) in &self.filters {
            let Some([holding, failing]) = subset.split(formula, control)? else { return Ok(None) };
            subset = if *holds { holding } else { failing };
        }
        Ok(Some(subset))
    }
}

impl Worlds {
    pub fn size(&self) -> Size {
        self.subset.size()
    }

    /// How many histories the worlds stand for.
    pub fn histories(&self) -> BigUint {
        self.subset.histories()
    }

    /// One of the worlds, by its history nearest to the actual one. `index < size().count`.
    pub fn get(&self, index: &BigUint, control: &Control) -> Result<World> {
        self.subset.get(index, control)
    }

    /// A world that differs little from the actual one, if there is any.
    pub fn nearest(&self, control: &Control) -> Result<Option<World>> {
        self.subset.nearest(control)
    }

    /// The worlds in which some instance of a formula without `does` holds, and the others.
    pub fn split(&self, formula: &Expr, control: &Control) -> Result<[Worlds; 2]> {
        let formula = self.query(formula)?;
        let [holding, failing] = self.ask(control, |it| it.split(&formula, control))?;
        Ok([(holding, true), (failing, false)].map(|(subset, holds)| {
            let mut recipe = self.recipe.clone();
            recipe.filters.push((formula.clone(), holds));
            Worlds { subset, recipe }
        }))
    }

    /// Cheaper than [`Worlds::counts`], which it sums up.
    pub fn survey(&self, formula: &Expr, control: &Control) -> Result<Survey> {
        let query = self.query(formula)?;
        let found = self.ask(control, |it| it.survey(&query, control))?;
        let mut survey = Survey::default();
        for (instance, is_certain) in self.instances(formula, &query, found) {
            if is_certain { &mut survey.certain } else { &mut survey.open }.push(instance);
        }
        Ok(survey)
    }

    /// The same for very many instances: each as the term that a `part` of the formula is in it, and
    /// whether it is certain.
    pub fn survey_terms(
        &self,
        formula: &Expr,
        part: &Expr,
        control: &Control,
    ) -> Result<Vec<(Term, bool)>> {
        let (query, terms) = (self.query(formula)?, self.recipe.position.game().engine.terms());
        let (mut parts, mut certain) = (Vec::new(), Vec::new());
        for (values, is_certain) in self.ask(control, |it| it.survey(&query, control))? {
            parts.push(terms.instance(part, &query.variables, &values)?);
            certain.push(is_certain);
        }
        Ok(terms.order(&parts).into_iter().map(|place| (parts[place], certain[place])).collect())
    }

    /// The instances of a formula that hold somewhere, in order, each with its number of histories.
    pub fn counts(&self, formula: &Expr, control: &Control) -> Result<Vec<(Expr, BigUint)>> {
        let query = self.query(formula)?;
        let shares = self.ask(control, |it| it.shares(&query, Measure::Histories, control))?;
        Ok(self.instances(formula, &query, shares.parts))
    }

    /// The same with each one's probability within the set, if all roles pick uniformly.
    pub fn odds(&self, formula: &Expr, control: &Control) -> Result<Vec<(Expr, BigRational)>> {
        let query = self.query(formula)?;
        let shares = self.ask(control, |it| it.shares(&query, Measure::Weight, control))?;
        let odds = |(instance, part): (Expr, BigUint)| {
            (instance, BigRational::new(part.into(), shares.whole.clone().into()))
        };
        Ok(self.instances(formula, &query, shares.parts).into_iter().map(odds).collect())
    }

    fn query(&self, formula: &Expr) -> Result<Query> {
        self.recipe.position.game().engine.query(formula)
    }

    fn ask<T>(&self, control: &Control, question: impl Fn(&dyn Subset) -> InScope<T>) -> Result<T> {
        let Recipe { position, observer, .. } = &self.recipe;
        or_in_another_model(question(&*self.subset), observer.scope(), |scope| {
            position.ask_model(scope, control, &|model| {
                self.recipe.subset(model, control)?.map_or(Ok(None), |subset| question(&*subset))
            })
        })
    }

    fn instances<T>(
        &self,
        formula: &Expr,
        query: &Query,
        mut found: Vec<(Instance, T)>,
    ) -> Vec<(Expr, T)> {
        let game = self.recipe.position.game();
        sort_by_values(&mut found, |(values, _)| values, game.engine.terms());
        let (rows, attached): (Vec<_>, Vec<_>) = found.into_iter().unzip();
        let answers = Answers { variables: query.variables.clone(), rows };
        answers.instances(formula, game).into_iter().zip(attached).collect()
    }
}

impl Size {
    pub(super) fn of_worlds(count: usize) -> Size {
        Size { count: count.into(), noun: "world" }
    }

    pub(super) fn of_histories(count: BigUint) -> Size {
        Size { count, noun: "history" }
    }

    /// Whether there are more members than this.
    pub fn exceeds(&self, count: usize) -> bool {
        self.count > BigUint::from(count)
    }
}

/// Such as "1,200 worlds".
impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&counted(&self.count, self.noun))
    }
}
