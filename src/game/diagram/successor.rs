//! Builds the next step's structure, in two parts.
//!
//! A [`JointStep`] needs no actual play. Each role's move gets its variables, and the rules give every
//! percept a diagram. [`JointStep::condition`] then takes in what one play showed: whatever everyone
//! observes is as it was there. If only one role's class is kept, that goes for all that this role
//! observes. What only some observe enters their observables instead.
//!
//! A card dealt face up shows how this stays small. The percept is the variable for that card, so it
//! is fixed as true. That fixes the step's other variables as false, and all earlier ones for the
//! card. Fixed variables leave every diagram, and the step has added nothing to the law.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::apply::charge;
use super::bdd::{ALWAYS_SMALL, Assignment, Bdd, BddLiteral};
use super::bounds::Bounds;
use super::choice::{Chooser, MoveEncoding};
use super::observables::{NewObservations, Observables};
use super::space::Space;
use super::structure::{Structure, StructureMemo, Transition, Vocabulary};
use super::sweep::VariableFate;
use crate::control::Control;
use crate::error::Result;
use crate::eval::{Terms, WorldSet};
use crate::game::model::{InScope, Scope};
use crate::game::pool::Lease;
use crate::game::worlds::in_scope;
use crate::game::{Position, Role, Term};

/// Work on a law of more nodes mostly waits for memory, and a sweep is faster.
const LARGE_LAW: usize = 1 << 12;

/// Any one history that goes on. It guides the order of the variables, and changes no answer.
pub struct Guide<'a> {
    pub point: &'a Assignment,
    /// The state that it goes on to, sorted.
    pub next: &'a [Term],
}

/// Every legal joint move from the histories of a structure.
pub struct JointStep<'a> {
    before: &'a Arc<Structure>,
    /// With the moves made.
    machine: Lease<Bounds>,
    transition: Transition,
}

/// One role's moves and percepts, each with the histories that have it.
pub struct Observed {
    pub moves: Vec<(Term, Bounds)>,
    pub percepts: Vec<(Term, Bounds)>,
}

impl<'a> JointStep<'a> {
    /// In a structure of one role's class, `own` is that role's move.
    pub fn new(
        before: &'a Arc<Structure>,
        own: Option<(Role, Term)>,
        guide: &Guide,
        control: &Control,
    ) -> Result<JointStep<'a>> {
        let Vocabulary { engine, space, stocks, .. } = &*before.vocabulary;
        let (mut machine, terms) = (before.machine(control), engine.terms());
        let running = machine.holds(engine.keywords.terminal, 0)?.not();
        let (mut choices, mut offers) = (Vec::new(), Vec::new());
        let mut settler = Settler::new(&before.law, before.law_size, Bdd::True);
        for (role, &name) in engine.roles.iter().enumerate() {
            let legal = machine.values_of(engine.keywords.legal, &[name])?;
            let legal = settler.rows(legal, terms, control)?;
            let own = own.filter(|(mover, _)| *mover == role);
            let choice = if let Some((_, chosen)) = own {
                let made = legal.iter().find(|(other, _)| *other == chosen);
                MoveEncoding::made(chosen, made.expect("the own move is legal somewhere").1.clone())
            } else {
                let (step, is_chance) = (before.step, engine.random == Some(role));
                let (legal, sample) = (&legal, guide.point);
                let subjects = &|| guide.subjects(before, role);
                Chooser { space, stocks, terms, step, role, is_chance, legal, sample, subjects }
                    .encode(&before.law, control)?
            };
            if own.is_some() || !choice.variables.is_empty() {
                offers.push(legal.into_iter().map(|(_, set)| set).collect());
            }
            choices.push(choice);
        }
        let (earlier, fixed) = (before.lineage.clone(), Vec::new());
        let transition = Transition { before: earlier, choices, offers, running, fixed };
        machine.load_moves(transition.does(engine));
        Ok(JointStep { before, machine, transition })
    }

    fn observed_by(&mut self, role: Role) -> Result<Observed> {
        let engine = &self.before.vocabulary.engine;
        let mut percepts = self.machine.values_of(engine.keywords.sees, &[engine.roles[role]])?;
        percepts.sort_unstable_by(|left, right| engine.terms().compare(left.0, right.0));
        let moves = self.transition.choices[role].does.iter();
        let moves = moves.map(|(chosen, set)| (*chosen, set.clone().into())).collect();
        Ok(Observed { moves, percepts })
    }

    /// The structure that holds the position `to`, whose parent the one before holds.
    pub fn condition(mut self, to: &Position, control: &Control) -> InScope<Structure> {
        let before = self.before;
        let observers = match before.scope {
            Scope::Class(role) => vec![role],
            Scope::Connected => to.game().knowers().to_vec(),
        };
        let observed = observers.iter().map(|&role| self.observed_by(role));
        let observed = observed.collect::<Result<Vec<_>>>()?;
        let public = shared(observed.iter().zip(observers).map(|(it, role)| it.as_at(to, role)));
        let Some(mut after) = self.within(&public, control)? else { return Ok(None) };
        if let Some(pairs) = &before.pairs {
            after.pairs = Some(pairs.after(&after, &observed, control)?);
        } else if before.scope == Scope::Connected {
            after.observables = observables(before, &after, &observed, &public)?;
        }
        Ok(Some(after))
    }

    /// The structure of every history a step later, from one that has pairs.
    pub fn for_all_plays(mut self, control: &Control) -> Result<Structure> {
        let Structure { vocabulary, pairs, .. } = &**self.before;
        let observed = vocabulary.engine.knowers.iter().map(|&role| self.observed_by(role));
        let observed = observed.collect::<Result<Vec<_>>>()?;
        let mut after = in_scope(self.within(&[], control))?;
        after.pairs = pairs.as_ref().map(|it| it.after(&after, &observed, control)).transpose()?;
        Ok(after)
    }

    /// The histories a step later that lie in some sets, still without what the roles observe.
    fn within(mut self, sets: &[Bounds], control: &Control) -> InScope<Structure> {
        let (before, mut transition) = (self.before, self.transition);
        let (engine, space) = (&before.vocabulary.engine, before.space());
        let conditions: Vec<_> = transition.conditions().chain(sets).collect();
        let Some((law, fixed)) = narrow(before, &conditions, control)? else { return Ok(None) };

        let law_size = if law == before.law { before.law_size } else { Bdd::size_of([&law]) };
        let mut settler = Settler::new(&law, law_size, space.cube(fixed.iter().copied())?);
        let (mut state, next) = (Vec::new(), self.machine.values_of(engine.keywords.next, &[])?);
        for (fact, set) in settler.rows(next, engine.terms(), control)? {
            let Some(set) = set.exact_within(&law)? else { return Ok(None) };
            state.extend((set != Bdd::False).then_some((fact, set)));
        }
        let is_fixed: FxHashSet<_> = fixed.iter().map(|(variable, _)| *variable).collect();
        let variables = before.free.iter().copied().chain(transition.variables());
        let mut free: Vec<_> = variables.filter(|it| !is_fixed.contains(it)).collect();
        space.sort(&mut free, |variable| *variable);
        transition.fixed = fixed;
        Ok(Some(Structure {
            vocabulary: before.vocabulary.clone(),
            scope: before.scope,
            step: before.step + 1,
            size: Bdd::size_of(state.iter().map(|(_, set)| set)) + law_size,
            law_size,
            law,
            state,
            free: free.into(),
            observables: Vec::new(),
            pairs: None,
            lineage: Some(Arc::new(transition)),
            memo: StructureMemo::default(),
        }))
    }
}

impl Guide<'_> {
    /// The chooser, the arguments of facts like `(turn ann)` that hold everywhere and that the step
    /// ends, and the roles that its new facts name.
    fn subjects(&self, before: &Structure, chooser: Role) -> Vec<Term> {
        let (engine, state) = (&before.vocabulary.engine, before.state_at(self.point));
        let terms = engine.terms();
        let lacks = |state: &[Term], fact| terms.position(state, fact).is_none();
        let ended = before.state.iter().filter(|it| it.1 == Bdd::True && lacks(self.next, it.0));
        let ended = ended.flat_map(|(fact, _)| terms.parts(*fact).1);
        let begun = self.next.iter().filter(|&&fact| lacks(&state, fact));
        let named = begun.flat_map(|&fact| terms.parts(fact).1);
        let named = named.filter(|&&it| engine.role_of(it).is_some());
        match engine.random == Some(chooser) {
            true => ended.chain(named).copied().collect(),
            false => [engine.roles[chooser]].iter().chain(ended).copied().collect(),
        }
    }
}

impl Observed {
    pub fn sets(&self) -> impl Iterator<Item = &Bounds> {
        self.moves.iter().chain(&self.percepts).map(|(_, set)| set)
    }

    /// For each move and percept, the histories that agree on it with a position.
    fn as_at(&self, to: &Position, role: Role) -> Vec<Bounds> {
        let is_seen = |percept| to.game().engine.terms().position(to.sees(role), percept).is_some();
        let moves = self.moves.iter().map(|(chosen, set)| (set, *chosen == to.moves()[role]));
        let percepts = self.percepts.iter().map(|(percept, set)| (set, is_seen(*percept)));
        let agreeing = |(set, holds): (&Bounds, bool)| if holds { set.clone() } else { set.not() };
        moves.chain(percepts).map(agreeing).collect()
    }
}

/// What is in every one of some lists, in the order of the first.
pub fn shared<T: Eq + Hash>(mut lists: impl Iterator<Item = Vec<T>>) -> Vec<T> {
    let mut shared = lists.next().unwrap_or_default();
    while let Some(other) = lists.next().filter(|_| !shared.is_empty()) {
        let other: FxHashSet<_> = other.into_iter().collect();
        shared.retain(|it| other.contains(it));
    }
    shared
}

/// The law with the conditions, and the variables that they fix.
fn narrow(
    before: &Structure,
    conditions: &[&Bounds],
    control: &Control,
) -> InScope<(Bdd, Vec<BddLiteral>)> {
    let mut pending = conditions.iter().map(|condition| condition.upper().clone()).collect();
    let fixed = propagate(&mut pending, before.space(), control)?;
    let cube = before.space().cube(fixed.iter().copied())?;
    let (mut law, mut cluster, mut unset) = (before.law.clone(), Bdd::True, &fixed[..]);
    let mut take_in = |cluster: &Bdd| {
        let given = std::mem::take(&mut unset);
        law = match (before.law_size > LARGE_LAW, given.is_empty()) {
            (true, _) => {
                let given = given.iter().map(|&(it, value)| (it, VariableFate::Given(value)));
                before.space().sweep(&law, cluster, &Vec::from_iter(given))?
            }
            (false, true) => law.and(cluster)?,
            (false, false) => law.given(&cube)?.and(cluster)?,
        };
        charge(control)
    };
    // Conditions are joined with each other while that is cheap, and so the law is rebuilt less often.
    for condition in pending.iter().rev() {
        charge(control)?;
        cluster = cluster.and(condition)?;
        if Bdd::size_of([&cluster]) > before.law_size / 2 {
            take_in(&std::mem::replace(&mut cluster, Bdd::True))?;
        }
    }
    take_in(&cluster)?;
    for condition in conditions.iter().filter(|condition| !condition.is_exact()) {
        if !law.is_within(&condition.lower.given(&cube)?) {
            return Ok(None);
        }
    }
    Ok(Some((law, fixed)))
}

/// Takes the variables that the conditions force out of them, until they force no more.
fn propagate(
    conditions: &mut Vec<Bdd>,
    space: &Space,
    control: &Control,
) -> Result<Vec<BddLiteral>> {
    let mut fixed = Vec::new();
    loop {
        let mut distinct = FxHashSet::default();
        conditions.retain(|it| *it != Bdd::True && distinct.insert(it.clone()));
        let mut forced: Vec<_> = conditions.iter().flat_map(Bdd::forced).collect();
        if forced.is_empty() {
            return Ok(fixed);
        }
        forced.sort_unstable();
        forced.dedup();
        let cube = space.cube(forced.iter().copied())?;
        for condition in conditions.iter_mut() {
            charge(control)?;
            *condition = condition.given(&cube)?;
        }
        fixed.extend(forced);
    }
}

/// What each knower has observed by the step `after`, apart from what is in the law.
fn observables(
    before: &Structure,
    after: &Structure,
    observed: &[Observed],
    public: &[Bounds],
) -> Result<Vec<Observables>> {
    let (space, transition) = (after.space(), after.last_step());
    let mut settler = Settler::of(after)?;
    let public: FxHashSet<_> = public.iter().collect();
    let (mut views, mut new, mut all) = (Vec::new(), Vec::new(), NewObservations::default());
    for (&role, observed) in before.vocabulary.engine.knowers.iter().zip(observed) {
        let mut view = before.observables(role).carried(&settler.fixed)?;
        let own = &transition.choices[role].variables;
        own.iter().for_each(|&variable| view.see(variable));
        let forced_moves = observed.moves.iter().filter(|_| own.is_empty());
        let sets = forced_moves.chain(&observed.percepts).map(|(_, set)| set);
        let mut private = Vec::new();
        for set in sets.filter(|it| !public.contains(it) && !public.contains(&it.not())) {
            private.push(settler.settle(&set.lower)?);
        }
        new.push(view.observe(&private, &mut all, space)?);
        views.push(view);
    }
    Observables::define(&mut views, new, all, before.step, space);
    Ok(views)
}

/// Simplifies diagrams: fixed variables go, and what the law decides becomes a constant.
pub struct Settler<'a> {
    law: &'a Bdd,
    law_size: usize,
    fixed: Bdd,
    done: FxHashMap<Bdd, Bdd>,
}

impl Settler<'_> {
    pub fn new(law: &Bdd, law_size: usize, fixed: Bdd) -> Settler<'_> {
        Settler { law, law_size, fixed, done: FxHashMap::default() }
    }

    /// For sets of the step that led to a structure.
    pub fn of(after: &Structure) -> Result<Settler<'_>> {
        let fixed = after.space().cube(after.last_step().fixed.iter().copied())?;
        Ok(Settler::new(&after.law, after.law_size, fixed))
    }

    pub fn settle(&mut self, set: &Bdd) -> Result<Bdd> {
        if let Some(settled) = self.done.get(set) {
            return Ok(settled.clone());
        }
        let settled = match set.given(&self.fixed)? {
            rest if !self.law.meets(&rest) => Bdd::False,
            rest if self.law.is_within(&rest) => Bdd::True,
            // A diagram this large is mostly about what the law rules out.
            rest if Bdd::size_of([&rest]) > self.law_size + ALWAYS_SMALL => {
                let lawful = rest.and(self.law)?;
                std::cmp::min_by_key(rest, lawful, |it| Bdd::size_of([it]))
            }
            rest => rest,
        };
        self.done.insert(set.clone(), settled.clone());
        Ok(settled)
    }

    /// The values that hold in some history, sorted.
    fn rows(
        &mut self,
        all: Vec<(Term, Bounds)>,
        terms: &Terms,
        control: &Control,
    ) -> Result<Vec<(Term, Bounds)>> {
        let mut rows = Vec::new();
        for (value, set) in all {
            charge(control)?;
            let set = set.map(|bound| self.settle(bound))?;
            rows.extend((!set.is_empty()).then_some((value, set)));
        }
        rows.sort_unstable_by(|left, right| terms.compare(left.0, right.0));
        Ok(rows)
    }
}
