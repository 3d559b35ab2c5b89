//! Builds the next step's structure.
//!
//! Each role's move gets its variables, and the rules give every percept a diagram. The law then
//! takes in what must hold: the moves are legal, and whatever everyone observes is as it actually
//! was. If only one role's class is kept, that goes for all that this role observes. What only some
//! observe enters their views instead.
//!
//! A card dealt face up shows how this stays small. The percept is the variable for that card, so it
//! is fixed as true. That fixes the step's other variables as false, and all earlier ones for the
//! card. Fixed variables leave every diagram, and the step has added nothing to the law.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::bdd::{Bdd, Literal};
use super::bounds::Bounds;
use super::choice::{Choice, Chooser};
use super::space::Space;
use super::structure::{ALWAYS_SMALL, Memo, Structure, Transition};
use super::view::{Observations, View};
use crate::control::Control;
use crate::error::Result;
use crate::eval::{Machine, RelationId, WorldSet};
use crate::game::model::{InScope, Scope};
use crate::game::{Position, Role, Term};

/// The structure that holds the position `to`, from one that holds its parent.
pub fn after(before: &Arc<Structure>, to: &Position, control: &Control) -> InScope<Structure> {
    let (engine, space) = (&before.workshop.engine, before.space());
    let mut machine = before.machine(control);
    let mut transition = encode(before, &mut machine, to, control)?;
    let does = engine.roles.iter().zip(&transition.choices).flat_map(|(&role, choice)| {
        choice.does.iter().map(move |(chosen, set)| ([role, *chosen], set.clone().into()))
    });
    machine.load_moves(does.collect());

    let observers = match before.scope {
        Scope::Class(role) => vec![role],
        Scope::Connected => engine.knowers.clone(),
    };
    let observe = |&role: &Role| Observed::by(role, &transition.choices[role], &mut machine, to);
    let observed = observers.iter().map(observe).collect::<Result<Vec<_>>>()?;
    let public = Observed::by_all(&observed);
    let conditions: Vec<_> = transition.conditions().chain(public.iter().copied()).collect();
    let Some((law, fixed)) = narrow(before, &conditions, control)? else { return Ok(None) };

    let law_size = if law == before.law { before.law_size } else { Bdd::size_of([&law]) };
    let mut settler = Settler::new(&law, law_size, space.cube(fixed.iter().copied())?);
    let mut state = Vec::new();
    for (fact, set) in settler.rows(&mut machine, engine.keywords.next, &[], to, control)? {
        let Some(set) = set.exact_within(&law)? else { return Ok(None) };
        state.extend((set != Bdd::False).then_some((fact, set)));
    }
    let views = match before.scope {
        Scope::Class(_) => Vec::new(),
        Scope::Connected => views(before, &transition, &observed, &public, &mut settler)?,
    };
    let is_fixed: FxHashSet<_> = fixed.iter().map(|(variable, _)| *variable).collect();
    let variables = before.free.iter().copied().chain(transition.variables());
    let mut free: Vec<_> = variables.filter(|it| !is_fixed.contains(it)).collect();
    space.sort(&mut free, |variable| *variable);
    transition.fixed = fixed;
    Ok(Some(Structure {
        workshop: before.workshop.clone(),
        scope: before.scope,
        step: before.step + 1,
        size: Bdd::size_of(state.iter().map(|(_, set)| set)) + law_size,
        law_size,
        law,
        state,
        free: free.into(),
        views,
        lineage: Some(Arc::new(transition)),
        memo: Memo::default(),
    }))
}

fn encode(
    before: &Structure,
    machine: &mut Machine<Bounds>,
    to: &Position,
    control: &Control,
) -> Result<Transition> {
    let (workshop, engine) = (&before.workshop, &before.workshop.engine);
    let from = to.parent().expect("a step led here");
    let running = machine.holds(engine.keywords.terminal, 0)?.not();
    let (mut choices, mut offers) = (Vec::new(), Vec::new());
    let mut settler = Settler::new(&before.law, before.law_size, Bdd::True);
    for (role, &name) in engine.roles.iter().enumerate() {
        let legal = settler.rows(machine, engine.keywords.legal, &[name], to, control)?;
        let is_own = before.scope == Scope::Class(role);
        let choice = if is_own {
            let made = legal.iter().find(|(chosen, _)| *chosen == to.moves()[role]);
            let (chosen, legal) = made.expect("the actual move is legal somewhere");
            Choice::made(*chosen, legal.clone())
        } else {
            let (space, stocks, terms) = (&workshop.space, &workshop.stocks, engine.terms());
            let (step, actual) = (before.step, from.legal(role));
            let is_chance = engine.random == Some(role);
            let subjects = &|| subjects(before, to, role);
            Chooser { space, stocks, terms, step, role, is_chance, legal: &legal, actual, subjects }
                .encode(&before.law, control)?
        };
        if is_own || !choice.variables.is_empty() {
            offers.push(legal.into_iter().map(|(_, set)| set).collect());
        }
        choices.push(choice);
    }
    Ok(Transition { before: before.lineage.clone(), choices, offers, running, fixed: Vec::new() })
}

/// The chooser, the arguments of facts like `(turn ann)` that hold everywhere and that the step ends,
/// and the roles that its new facts name. They only guide the order of the variables.
fn subjects(before: &Structure, to: &Position, chooser: Role) -> Vec<Term> {
    let (game, terms) = (to.game(), before.workshop.engine.terms());
    let lacks = |at: &Position, fact| terms.position(at.state(), fact).is_none();
    let ended = before.state.iter().filter(|(fact, set)| *set == Bdd::True && lacks(to, *fact));
    let begun =
        to.state().iter().filter(|&&fact| to.parent().is_some_and(|from| lacks(from, fact)));
    let named =
        begun.flat_map(|&fact| terms.parts(fact).1).filter(|&&it| game.role_of(it).is_some());
    let ended = ended.flat_map(|(fact, _)| terms.parts(*fact).1);
    match game.random() == Some(chooser) {
        true => ended.chain(named).copied().collect(),
        false => [game.roles()[chooser]].iter().chain(ended).copied().collect(),
    }
}

/// One role's moves and percepts. Each comes with its diagram, and with the histories in which it is
/// made or not made just as in the actual one.
struct Observed {
    moves: Vec<(Bounds, Bounds)>,
    percepts: Vec<(Bounds, Bounds)>,
}

impl Observed {
    fn by(
        role: Role,
        choice: &Choice,
        machine: &mut Machine<Bounds>,
        to: &Position,
    ) -> Result<Observed> {
        let engine = &to.game().engine;
        let as_actual =
            |set: Bounds, holds: bool| (set.clone(), if holds { set } else { set.not() });
        let moves =
            choice.does.iter().map(|it| as_actual(it.1.clone().into(), it.0 == to.moves()[role]));
        let mut percepts = machine.values_of(engine.keywords.sees, &[engine.roles[role]])?;
        percepts.sort_unstable_by(|left, right| engine.terms().compare(left.0, right.0));
        let is_seen = |percept| engine.terms().position(to.sees(role), percept).is_some();
        let percepts = percepts.into_iter().map(|(percept, set)| as_actual(set, is_seen(percept)));
        Ok(Observed { moves: moves.collect(), percepts: percepts.collect() })
    }

    fn agreements(&self) -> impl Iterator<Item = &Bounds> {
        self.moves.iter().chain(&self.percepts).map(|(_, agreement)| agreement)
    }

    /// What every one of the observers can tell.
    fn by_all(observed: &[Observed]) -> Vec<&Bounds> {
        let mut shared: Vec<_> = observed.iter().take(1).flat_map(Observed::agreements).collect();
        for other in observed.iter().skip(1) {
            if !shared.is_empty() {
                let own: FxHashSet<_> = other.agreements().collect();
                shared.retain(|agreement| own.contains(agreement));
            }
        }
        shared
    }
}

/// The law with the conditions, and the variables that they fix.
fn narrow(
    before: &Structure,
    conditions: &[&Bounds],
    control: &Control,
) -> InScope<(Bdd, Vec<Literal>)> {
    let mut pending = conditions.iter().map(|condition| condition.upper().clone()).collect();
    let fixed = propagate(&mut pending, before.space(), control)?;
    let cube = before.space().cube(fixed.iter().copied())?;
    // Conditions are joined with each other while that is cheap, and so the law is rebuilt less often.
    let (mut law, mut cluster) = (before.law.given(&cube)?, Bdd::True);
    for condition in pending.iter().rev() {
        control.check()?;
        cluster = cluster.and(condition)?;
        if Bdd::size_of([&cluster]) > before.law_size / 2 {
            law = law.and(&std::mem::replace(&mut cluster, Bdd::True))?;
        }
    }
    law = law.and(&cluster)?;
    for condition in conditions.iter().filter(|condition| !condition.is_exact()) {
        if !law.is_within(&condition.lower.given(&cube)?) {
            return Ok(None);
        }
    }
    Ok(Some((law, fixed)))
}

/// Takes the variables that the conditions force out of them, until they force no more.
fn propagate(conditions: &mut Vec<Bdd>, space: &Space, control: &Control) -> Result<Vec<Literal>> {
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
            control.check()?;
            *condition = condition.given(&cube)?;
        }
        fixed.extend(forced);
    }
}

fn views(
    before: &Structure,
    transition: &Transition,
    observed: &[Observed],
    public: &[&Bounds],
    settler: &mut Settler,
) -> Result<Vec<View>> {
    let public: FxHashSet<_> = public.iter().collect();
    let (mut views, mut new, mut all) = (Vec::new(), Vec::new(), Observations::default());
    for (&role, observed) in before.workshop.engine.knowers.iter().zip(observed) {
        let (mut view, own) =
            (before.view(role).carried(&settler.fixed)?, &transition.choices[role]);
        own.variables.iter().for_each(|&variable| view.see(variable));
        let forced_moves = observed.moves.iter().filter(|_| own.variables.is_empty());
        let mut private = Vec::new();
        for (set, _) in forced_moves.chain(&observed.percepts).filter(|it| !public.contains(&&it.1))
        {
            private.push(settler.settle(&set.lower)?);
        }
        new.push(view.observe(&private, &mut all, before.space())?);
        views.push(view);
    }
    View::define(&mut views, new, all, before.step, before.space());
    Ok(views)
}

/// Simplifies diagrams: fixed variables go, and what the law decides becomes a constant.
struct Settler<'a> {
    law: &'a Bdd,
    law_size: usize,
    fixed: Bdd,
    done: FxHashMap<Bdd, Bdd>,
}

impl Settler<'_> {
    fn new(law: &Bdd, law_size: usize, fixed: Bdd) -> Settler<'_> {
        Settler { law, law_size, fixed, done: FxHashMap::default() }
    }

    fn settle(&mut self, set: &Bdd) -> Result<Bdd> {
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

    /// The values of a relation that hold in some history, sorted.
    fn rows(
        &mut self,
        machine: &mut Machine<Bounds>,
        relation: RelationId,
        given: &[Term],
        at: &Position,
        control: &Control,
    ) -> Result<Vec<(Term, Bounds)>> {
        let mut rows = Vec::new();
        for (value, set) in machine.values_of(relation, given)? {
            control.check()?;
            let set = set.map(|bound| self.settle(bound))?;
            rows.extend((!set.is_empty()).then_some((value, set)));
        }
        rows.sort_unstable_by(|left, right| at.game().compare(left.0, right.0));
        Ok(rows)
    }
}
