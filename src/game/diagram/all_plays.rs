//! Every way to go on from one position, as diagrams.
//!
//! Layer `n` holds all histories that are `n` steps longer than the start's, and that the common
//! observations up to the start have left possible. A history of the next layer is one of this layer
//! with values for the step's variables, so going back a step is a quantification over those.

use std::sync::{Arc, OnceLock};

use fastrand::Rng;
use num_bigint::BigUint;

use super::apply::charge;
use super::bdd::{Assignment, Bdd, assign};
use super::bounds::Bounds;
use super::layers::Layers;
use super::pairs::Pairs;
use super::structure::{Structure, Vocabulary};
use super::successor::{Guide, JointStep, Settler};
use crate::control::Control;
use crate::error::Result;
use crate::eval::{Lanes, Modality, Oracle};
use crate::game::model::{Instance, Scope};
use crate::game::worlds::in_scope;
use crate::game::{Block, Game, JointMove, Role, Term};
use crate::syntax::{Expr, Name};

/// The histories of one length. Sets of them are diagrams that mean nothing outside [`Self::all`].
pub struct HistoryLayer {
    structure: Arc<Structure>,
    /// Where the game is not over, and every role has a move.
    going_on: Bdd,
    /// One of those if there is any, and a legal joint move there. They only guide the encoding.
    sample: (Assignment, JointMove),
    /// The values that the step to here has fixed, and the variables that it has brought.
    fixed: Bdd,
    chosen: Bdd,
    histories: OnceLock<BigUint>,
}

impl HistoryLayer {
    /// The layer at the end of a play, which is legal, and the set of that play alone.
    pub fn start(
        game: &Game,
        play: &[JointMove],
        control: &Control,
    ) -> Result<(HistoryLayer, Bdd)> {
        let vocabulary = Vocabulary::new(&game.engine, game.options().max_nodes, true)?;
        let mut structure = Structure::root(&vocabulary, Scope::Connected);
        structure.pairs = Some(Pairs::new(game.knowers().len()));
        let (mut structure, mut point) = (Arc::new(structure), Assignment::new());
        for to in game.replay(play, control)?.path().into_iter().skip(1) {
            let guide = Guide { point: &point, next: to.state() };
            let step = JointStep::new(&structure, None, &guide, control)?;
            structure = Arc::new(in_scope(step.condition(to, control))?);
            point = structure.locate(&point, to.moves()).expect("it holds this history");
        }
        let only = structure.only(&point)?;
        Ok((HistoryLayer::new(structure, &point, control)?, only))
    }

    fn new(
        structure: Arc<Structure>,
        near: &Assignment,
        control: &Control,
    ) -> Result<HistoryLayer> {
        let (engine, space) = (&structure.vocabulary.engine, structure.space());
        let mut machine = structure.machine(control);
        let mut going_on =
            structure.law.without(&machine.holds(engine.keywords.terminal, 0)?.lower)?;
        let mut legal = Vec::new();
        for &role in &engine.roles {
            if going_on == Bdd::False {
                break;
            }
            let mut moves = machine.values_of(engine.keywords.legal, &[role])?;
            moves.sort_unstable_by(|left, right| engine.terms().compare(left.0, right.0));
            let sets = moves.iter().map(|(_, set)| &set.lower);
            if sets.clone().all(|set| *set != Bdd::True) {
                going_on = going_on.and(&Bdd::union(sets.cloned().collect())?)?;
            }
            legal.push(moves);
        }
        let (point, mut random) =
            (going_on.member_near(near), Rng::with_seed(structure.step as u64));
        let pick = |moves: &Vec<(Term, Bounds)>| {
            let point = point.as_ref()?;
            let offered: Vec<_> = moves.iter().filter(|it| it.1.lower.holds_at(point)).collect();
            random.choice(offered).map(|(chosen, _)| *chosen)
        };
        let moves = legal.iter().filter_map(pick).collect();
        let step = structure.lineage.as_deref();
        Ok(HistoryLayer {
            fixed: space.cube(step.iter().flat_map(|it| &it.fixed).copied())?,
            chosen: space.set_of(step.iter().flat_map(|it| it.variables()))?,
            sample: (point.unwrap_or_default(), moves),
            going_on,
            histories: OnceLock::new(),
            structure: structure.clone(),
        })
    }

    /// The histories a step longer. Some must be going on.
    pub fn next(&self, control: &Control) -> Result<HistoryLayer> {
        let (point, moves) = &self.sample;
        let guide = Guide { point, next: &self.state_after_sample(control)? };
        let after =
            JointStep::new(&self.structure, None, &guide, control)?.for_all_plays(control)?;
        let near = after.locate(point, moves).expect("the sample's move is legal");
        HistoryLayer::new(Arc::new(after), &near, control)
    }

    fn state_after_sample(&self, control: &Control) -> Result<Vec<Term>> {
        let (engine, (point, moves)) = (&self.structure.vocabulary.engine, &self.sample);
        let (mut machine, lane) = (engine.machine(control), Block::first(1));
        let state = self.structure.state_at(point).into_iter().map(|fact| (fact, lane)).collect();
        machine.load(
            lane,
            state,
            Some(Box::new(OneHistory(self.structure.clone(), point.clone()))),
        );
        machine
            .load_moves(engine.roles.iter().zip(moves).map(|it| ([*it.0, *it.1], lane)).collect());
        let next = machine.values_of(engine.keywords.next, &[])?;
        let mut next: Vec<_> = next.into_iter().map(|(fact, _)| fact).collect();
        engine.terms().sort(&mut next);
        Ok(next)
    }

    pub fn step(&self) -> usize {
        self.structure.step
    }

    pub fn all(&self) -> &Bdd {
        &self.structure.law
    }

    pub fn going_on(&self) -> &Bdd {
        &self.going_on
    }

    /// The same set, as a constant if it is one.
    pub fn simplified(&self, set: &Bdd, control: &Control) -> Result<Bdd> {
        charge(control)?;
        Settler::new(self.all(), self.structure.law_size, Bdd::True).settle(set)
    }

    /// The histories that continue those of a set of the layer before.
    pub fn continuing(&self, earlier: &Bdd) -> Result<Bdd> {
        earlier.given(&self.fixed)
    }

    /// The histories of the layer before that some member of a set continues.
    pub fn leading_to(&self, set: &Bdd) -> Result<Bdd> {
        let sources = self.all().and_exists(set, &self.chosen)?;
        sources.and(&self.fixed.and_exists(&Bdd::True, &self.chosen)?)
    }

    /// A role's moves in the step to here, each with the histories in which it was made.
    pub fn moves(&self, role: Role) -> Result<Vec<(Term, Bdd)>> {
        let moves = self.structure.last_step().choices[role].does.iter();
        moves.map(|(chosen, does)| Ok((*chosen, self.continuing(does)?))).collect()
    }

    /// Where the set has every history that none of the knowers can tell from this one.
    pub fn known(&self, roles: &[Role], set: &Bdd, control: &Control) -> Result<Bdd> {
        self.structure.known_to(roles, set, control)
    }

    /// For each of some plain formulas, where it holds, by the values of these of its variables. With
    /// the layer `after` this one, the formulas may read the move, and the sets are of that layer.
    pub fn instances(
        &self,
        formulas: &[&Expr],
        variables: &[Name],
        after: Option<&HistoryLayer>,
        control: &Control,
    ) -> Result<Vec<Vec<(Instance, Bdd)>>> {
        let (engine, mut machine) =
            (&self.structure.vocabulary.engine, self.structure.machine(control));
        if let Some(after) = after {
            machine.load_moves(after.structure.last_step().does(engine));
        }
        let instances = |formula: &&Expr| {
            let mut rows = Vec::new();
            for (values, Bounds { lower, .. }) in
                machine.project(&engine.query(formula)?, variables)?
            {
                rows.push((values, after.map_or(Ok(lower.clone()), |it| it.continuing(&lower))?));
            }
            rows.retain(|(_, set)| after.unwrap_or(self).all().meets(set));
            charge(control).map(|()| rows)
        };
        formulas.iter().map(instances).collect()
    }

    pub fn histories(&self) -> &BigUint {
        self.histories.get_or_init(|| Layers::of(self.all(), &self.structure.free).count().clone())
    }

    pub fn count(&self, set: &Bdd) -> Result<BigUint> {
        Ok(Layers::of(&self.all().and(set)?, &self.structure.free).count().clone())
    }

    /// One member of a set, from the beginning of the game.
    pub fn history_in(&self, set: &Bdd) -> Result<Option<Vec<JointMove>>> {
        let member = self.all().and(set)?.member_near(&self.settled());
        Ok(member.map(|point| self.structure.history(&point)))
    }

    /// The members of a set, each with the roles' goals at its end.
    pub fn histories_in(
        &self,
        set: &Bdd,
        control: &Control,
    ) -> Result<impl Iterator<Item = (Vec<JointMove>, Vec<Vec<Term>>)>> {
        let (engine, mut machine) =
            (&self.structure.vocabulary.engine, self.structure.machine(control));
        let goals =
            engine.roles.iter().map(|&role| machine.values_of(engine.keywords.goal, &[role]));
        let goals = goals.collect::<Result<Vec<_>>>()?;
        let (members, base) =
            (Layers::of(&self.all().and(set)?, &self.structure.free), self.settled());
        Ok((0u64..).map(BigUint::from).map_while(move |index| {
            let point = (index < *members.count()).then(|| members.get(&index, &base))?;
            let reached = |goals: &Vec<(Term, Bounds)>| {
                let goals = goals.iter().filter(|(_, set)| set.lower.holds_at(&point));
                let mut goals: Vec<_> = goals.map(|(goal, _)| *goal).collect();
                engine.terms().sort(&mut goals);
                goals
            };
            Some((self.structure.history(&point), goals.iter().map(reached).collect()))
        }))
    }

    /// The set of one history of this layer.
    pub fn only(&self, history: &[JointMove]) -> Result<Bdd> {
        let mut only = Bdd::True;
        let settled = self.structure.transitions().flat_map(|it| &it.fixed).copied();
        let settled = self.structure.space().cube(settled)?;
        for (step, moves) in self.structure.transitions().zip(history.iter().rev()) {
            for (choice, chosen) in step.choices.iter().zip(moves) {
                let made = choice.does.iter().find(|(other, _)| other == chosen);
                only = only.and(&made.map_or(Ok(Bdd::False), |(_, does)| does.given(&settled))?)?;
            }
        }
        Ok(only)
    }

    /// The values of the variables that have left the diagrams.
    fn settled(&self) -> Assignment {
        let mut point = Assignment::new();
        self.structure
            .transitions()
            .flat_map(|it| &it.fixed)
            .for_each(|&it| assign(&mut point, it));
        point
    }
}

/// Answers `knows` at one history of a structure.
struct OneHistory(Arc<Structure>, Assignment);

impl Oracle<Block> for OneHistory {
    fn known(
        &self,
        modality: Modality,
        role: Option<Term>,
        values: &[Term],
        control: &Control,
    ) -> Result<Block> {
        let known = self.0.known(modality, role, values, control)?;
        Ok(Block::first(known.lower.holds_at(&self.1).into()))
    }
}
