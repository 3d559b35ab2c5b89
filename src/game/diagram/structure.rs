//! The histories of one step as diagrams, and what is known in them: a *knowledge structure*.

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::apply::{charge, obeying};
use super::bdd::{ALWAYS_SMALL, Assignment, Bdd, BddLiteral, Variable, assign};
use super::bounds::Bounds;
use super::choice::MoveEncoding;
use super::observables::Observables;
use super::pairs::Pairs;
use super::space::Space;
use super::stock::Stocks;
use crate::control::Control;
use crate::error::Result;
use crate::eval::{Modality, Oracle, RelationId, WorldSet};
use crate::game::engine::Engine;
use crate::game::model::{Instance, Scope};
use crate::game::pool::{Lease, Pool};
use crate::game::{JointMove, Observer, Role, Term, World};

/// A law of more nodes than this takes too long to consult in every join.
const CONSULTED_LAW: usize = 20_000;

/// What the structures of one game share.
pub struct Vocabulary {
    pub engine: Arc<Engine>,
    pub space: Space,
    pub stocks: Stocks,
    pub machines: Arc<Pool<Bounds>>,
}

impl Vocabulary {
    pub fn new(engine: &Arc<Engine>, max_nodes: usize, has_twins: bool) -> Result<Arc<Vocabulary>> {
        Ok(Arc::new(Vocabulary {
            engine: engine.clone(),
            space: Space::new(max_nodes, has_twins)?,
            stocks: Stocks::of(&engine.analysis.rules),
            machines: Arc::new(Pool::new(engine.program.clone())),
        }))
    }
}

pub struct Structure {
    pub vocabulary: Arc<Vocabulary>,
    /// `Connected` keeps every history that no percept shared by all has ruled out.
    pub scope: Scope,
    pub step: usize,
    pub law: Bdd,
    /// How many nodes the law has, and how many it and the state have.
    pub law_size: usize,
    pub size: usize,
    /// Each fact that holds in some history, sorted. Outside the law a diagram means nothing.
    pub state: Vec<(Term, Bdd)>,
    /// The variables whose values differ among the histories, or may, in the diagrams' order.
    pub free: Arc<[Variable]>,
    /// One per knower if the scope is `Connected`.
    pub observables: Vec<Observables>,
    /// In their place, if the structure is to go on without an actual play.
    pub pairs: Option<Pairs>,
    pub lineage: Option<Arc<Transition>>,
    pub memo: StructureMemo,
}

/// How one step was encoded. It outlives the structure, which is far larger.
pub struct Transition {
    pub before: Option<Arc<Transition>>,
    /// Per role.
    pub choices: Vec<MoveEncoding>,
    /// Per role that may have had a choice, where each of its moves was legal.
    pub offers: Vec<Vec<Bounds>>,
    /// Where the game was not over.
    pub running: Bounds,
    /// The variables that the step's percepts settled. No diagram has them from here on.
    pub fixed: Vec<BddLiteral>,
}

/// A formula with the values it was given.
type AskedFormula = (RelationId, Vec<Term>);
/// The histories in which each instance of a formula holds.
pub type DiagramExtension = FxHashMap<Instance, Bounds>;

#[derive(Default)]
pub struct StructureMemo {
    extensions: Mutex<FxHashMap<AskedFormula, Arc<DiagramExtension>>>,
    /// By the roles that pool what they have observed. None stands for common knowledge.
    known: Mutex<FxHashMap<(Vec<Role>, Bdd), Bdd>>,
    classes: Mutex<FxHashMap<(Role, Vec<bool>), Bdd>>,
    components: Mutex<Vec<Bdd>>,
}

impl StructureMemo {
    /// Frees what only the next step needed. With many roles that is far more than the law.
    pub fn forget_formulas(&self) {
        self.extensions.lock().clear();
        self.known.lock().clear();
    }
}

/// The lock is not held while computing, since knowledge may be nested.
pub fn remembered<K: Eq + std::hash::Hash, V: Clone>(
    memo: &Mutex<FxHashMap<K, V>>,
    key: K,
    compute: impl FnOnce() -> Result<V>,
) -> Result<V> {
    if let Some(value) = memo.lock().get(&key) {
        return Ok(value.clone());
    }
    let value = compute()?;
    memo.lock().insert(key, value.clone());
    Ok(value)
}

impl Structure {
    pub fn root(vocabulary: &Arc<Vocabulary>, scope: Scope) -> Structure {
        let engine = &vocabulary.engine;
        let mut state = engine.initial_state.clone();
        engine.terms().sort(&mut state);
        let viewers = engine.knowers.iter().filter(|_| scope == Scope::Connected);
        Structure {
            vocabulary: vocabulary.clone(),
            scope,
            step: 0,
            law: Bdd::True,
            law_size: 0,
            size: 0,
            state: state.into_iter().map(|fact| (fact, Bdd::True)).collect(),
            free: Arc::new([]),
            observables: viewers.map(|_| Observables::default()).collect(),
            pairs: None,
            lineage: None,
            memo: StructureMemo::default(),
        }
    }

    pub fn space(&self) -> &Space {
        &self.vocabulary.space
    }

    pub fn machine(self: &Arc<Self>, control: &Control) -> Lease<Bounds> {
        let mut machine = self.vocabulary.machines.lease(control);
        let state = self.state.iter().map(|(fact, set)| (*fact, set.clone().into())).collect();
        machine.load(Bounds::FULL, state, Some(Box::new(self.clone())));
        machine
    }

    /// The steps that led here, the last first.
    pub fn transitions(&self) -> impl Iterator<Item = &Transition> {
        std::iter::successors(self.lineage.as_deref(), |step| step.before.as_deref())
    }

    pub fn last_step(&self) -> &Transition {
        self.lineage.as_ref().expect("a step led here")
    }

    pub fn history(&self, point: &Assignment) -> Vec<JointMove> {
        let mut history: Vec<_> = self.transitions().map(|step| step.moves(point)).collect();
        history.reverse();
        history
    }

    pub fn state_at(&self, point: &Assignment) -> Vec<Term> {
        self.state.iter().filter(|(_, set)| set.holds_at(point)).map(|(fact, _)| *fact).collect()
    }

    pub fn world(&self, point: &Assignment) -> World {
        World { state: self.state_at(point), history: self.history(point), histories: 1u8.into() }
    }

    /// The point of a history that continues one of the step before, if it is in this structure.
    pub fn locate(&self, before: &Assignment, moves: &[Term]) -> Option<Assignment> {
        let (step, mut point) = (self.lineage.as_ref()?, before.clone());
        for (choice, chosen) in step.choices.iter().zip(moves) {
            let place = choice.does.iter().position(|(other, _)| other == chosen)?;
            let code = choice.codes.get(place).into_iter().flatten();
            code.for_each(|&variable| assign(&mut point, (variable, true)));
        }
        let agrees = step.fixed.iter().all(|&(it, value)| point.contains(&it) == value);
        (agrees && self.law.holds_at(&point)).then_some(point)
    }

    /// The instances of a formula whose first arguments are given and whose last `outputs` are not.
    pub fn extension(
        self: &Arc<Self>,
        formula: RelationId,
        given: &[Term],
        outputs: usize,
        control: &Control,
    ) -> Result<Arc<DiagramExtension>> {
        remembered(&self.memo.extensions, (formula, given.to_vec()), || {
            let mut extension = DiagramExtension::default();
            let keep = |values: &[Term], set| drop(extension.insert(values.to_vec(), set));
            obeying(control, || self.machine(control).ask(formula, given, outputs, keep))?;
            Ok(Arc::new(extension))
        })
    }

    /// Where the formula under a `knows` holds, with these values.
    pub fn truth(
        self: &Arc<Self>,
        of: Modality,
        values: &[Term],
        control: &Control,
    ) -> Result<Bounds> {
        let (given, found) = values.split_at(of.given);
        let extension = self.extension(of.formula, given, found.len(), control)?;
        Ok(extension.get(found).cloned().unwrap_or(Bounds::EMPTY))
    }

    pub fn observables(&self, role: Role) -> &Observables {
        &self.observables
            [self.vocabulary.engine.knowers.binary_search(&role).expect("the role is a knower")]
    }

    /// The histories that a role cannot tell from some member of a set, and perhaps some outside the law.
    pub fn possible(&self, role: Role, set: &Bdd) -> Result<Bdd> {
        match &self.pairs {
            Some(pairs) => pairs.possible(self, &[role], set),
            None => self.observables(role).possible(self, set),
        }
    }

    /// Where a set is known to some roles together, which takes pairs unless there is one, or with no
    /// roles is common knowledge.
    pub fn known_to(&self, roles: &[Role], set: &Bdd, control: &Control) -> Result<Bdd> {
        if set.is_constant() {
            return Ok(set.clone());
        }
        charge(control)?;
        let doubted = || match (roles, &self.pairs) {
            ([], _) => self.reachable(&set.not(), control),
            (_, Some(pairs)) => pairs.possible(self, roles, &set.not()),
            _ => self.possible(roles[0], &set.not()),
        };
        Ok(remembered(&self.memo.known, (roles.to_vec(), set.clone()), doubted)?.not())
    }

    /// The histories that a chain of doubts links to some member of a set.
    fn reachable(&self, from: &Bdd, control: &Control) -> Result<Bdd> {
        let knowers = &self.vocabulary.engine.knowers;
        let (mut reached, mut unchanged) = (from.and(&self.law)?, 0);
        for &role in knowers.iter().cycle() {
            if unchanged == knowers.len() || reached == self.law {
                break;
            }
            charge(control)?;
            let more = self.possible(role, &reached)?.and(&self.law)?;
            unchanged = if more == reached { unchanged + 1 } else { 1 };
            reached = more;
        }
        Ok(reached)
    }

    pub fn only(&self, point: &Assignment) -> Result<Bdd> {
        self.space().cube(self.free.iter().map(|&it| (it, point.contains(&it))))
    }

    /// The histories that an observer cannot rule out at one. The scope must include them.
    pub fn class(&self, observer: Observer, point: &Assignment, control: &Control) -> Result<Bdd> {
        match (self.scope, observer) {
            (Scope::Class(_), _) => Ok(self.law.clone()),
            (Scope::Connected, Observer::Role(role)) => {
                let view = self.observables(role);
                remembered(&self.memo.classes, (role, view.signature(point, &self.free)), || {
                    view.class(point, &self.law, &self.free, self.space())
                })
            }
            (Scope::Connected, Observer::Common) => {
                if let Some(known) =
                    self.memo.components.lock().iter().find(|it| it.holds_at(point))
                {
                    return Ok(known.clone());
                }
                let component = self.reachable(&self.only(point)?, control)?;
                self.memo.components.lock().push(component.clone());
                Ok(component)
            }
        }
    }
}

impl Oracle<Bounds> for Arc<Structure> {
    /// Without this, a rule about the cards of a hand would try all the cards that each might be.
    fn may_meet(&self, one: &Bounds, other: &Bounds) -> bool {
        let (one, other) = (one.upper(), other.upper());
        let is_worth_it =
            self.law_size <= CONSULTED_LAW && !one.is_constant() && !other.is_constant();
        !is_worth_it || one.and(other).map_or(true, |both| self.law.meets(&both))
    }

    /// Without this, a sum over a hand would spell out the sums of all hands that cannot be dealt.
    /// A connected law leaves too much open for that to pay.
    fn tighten(&self, set: &mut Bounds) {
        let tight = |bound: &Bdd| {
            let size = Bdd::size_of([bound]);
            let lawful = (size > ALWAYS_SMALL).then(|| bound.and(&self.law)).transpose()?;
            let is_small = |it: &Bdd| Bdd::size_of([it]) <= 2 * (size + self.free.len());
            Ok(lawful.filter(is_small).unwrap_or_else(|| bound.clone()))
        };
        if self.scope != Scope::Connected
            && self.law_size <= CONSULTED_LAW
            && let Ok(tight) = set.map(tight)
        {
            *set = tight;
        }
    }

    fn known(
        &self,
        modality: Modality,
        role: Option<Term>,
        values: &[Term],
        control: &Control,
    ) -> Result<Bounds> {
        let truth = self.truth(modality, values, control)?;
        let role = role.and_then(|name| self.vocabulary.engine.role_of(name));
        match self.scope {
            Scope::Class(own) if role == Some(own) => {
                truth.map(|it| Ok(self.law.is_within(it).into()))
            }
            Scope::Class(_) => Ok(Bounds::between(Bdd::False, truth.upper().clone())),
            Scope::Connected => Ok(self.known_to(role.as_slice(), &truth.lower, control)?.into()),
        }
    }
}

impl Transition {
    pub fn moves(&self, point: &Assignment) -> JointMove {
        let made = |choice: &MoveEncoding| {
            let found = choice.does.iter().find(|(_, does)| does.holds_at(point));
            found.expect("every role moves in every history").0
        };
        self.choices.iter().map(made).collect()
    }

    /// What `does` holds for, and where.
    pub fn does(&self, engine: &Engine) -> Vec<([Term; 2], Bounds)> {
        let does = engine.roles.iter().zip(&self.choices).flat_map(|(&role, choice)| {
            choice.does.iter().map(move |(chosen, set)| ([role, *chosen], set.clone().into()))
        });
        does.collect()
    }

    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.choices.iter().flat_map(|choice| &choice.variables).copied()
    }

    /// Together they say that a legal joint move is made.
    pub fn conditions(&self) -> impl Iterator<Item = &Bounds> {
        self.choices.iter().flat_map(|choice| &choice.conditions).chain([&self.running])
    }
}

/// Without recursion, since a play may be very long.
impl Drop for Transition {
    fn drop(&mut self) {
        let mut before = self.before.take();
        while let Some(mut step) = before.and_then(Arc::into_inner) {
            before = step.before.take();
        }
    }
}
