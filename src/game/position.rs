//! One history, seen from its end.

use std::sync::{Arc, OnceLock};

use super::block::{Block, LANES};
use super::model::Model;
use super::move_table::{Menus, MoveTable};
use super::pool::Lease;
use super::representation::Whereabouts;
use super::{Game, JointMove, Observer, Role, WorldId};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::eval::{Lanes, Modality, Oracle, Term};

/// Cheap to clone. Methods without a `Control` never evaluate.
#[derive(Clone)]
pub struct Position(Arc<PositionData>);

struct PositionData {
    game: Game,
    parent: Option<Position>,
    step: usize,
    moves: JointMove,
    sees: Vec<Vec<Term>>,
    state: Vec<Term>,
    /// Some table that covers this position, and its world there. Filled before anyone asks.
    move_table: OnceLock<(Arc<MoveTable>, WorldId)>,
    /// The most joint moves that a position before this one offered.
    most_joint_moves: u64,
    whereabouts: Whereabouts,
}

/// Answers `knows` at one position, from the smallest model that can.
struct PositionOracle(Position);

impl Oracle<Block> for PositionOracle {
    fn known(
        &self,
        modality: Modality,
        role: Option<Term>,
        values: &[Term],
        control: &Control,
    ) -> Result<Block> {
        let role = role.and_then(|name| self.0.game().role_of(name));
        let observer = role.map_or(Observer::Common, Observer::Role);
        let knows = |model: &dyn Model| model.knows(modality, observer, values, control);
        Ok(Block::first(self.0.ask_model(observer.scope(), control, &knows)?.into()))
    }
}

impl Position {
    pub(super) fn start(game: &Game, control: &Control) -> Result<Position> {
        let mut state = game.engine.initial_state.clone();
        game.engine.terms().sort(&mut state);
        Position::new(game, None, vec![Vec::new(); game.roles().len()], state, control)
    }

    fn new(
        game: &Game,
        last_step: Option<(&Position, &[Term])>,
        sees: Vec<Vec<Term>>,
        state: Vec<Term>,
        control: &Control,
    ) -> Result<Position> {
        let position = Position(Arc::new(PositionData {
            game: game.clone(),
            parent: last_step.map(|(parent, _)| parent.clone()),
            step: last_step.map_or(0, |(parent, _)| parent.step() + 1),
            moves: last_step.map(|(_, moves)| moves.to_vec()).unwrap_or_default(),
            sees,
            state,
            move_table: OnceLock::new(),
            most_joint_moves: last_step.map_or(0, |(parent, _)| {
                let (table, world) = parent.move_table();
                parent.most_joint_moves().max(table.joint_count(world))
            }),
            whereabouts: Whereabouts::default(),
        }));
        let move_table = position.find_moves(control)?;
        position.0.move_table.get_or_init(|| move_table);
        Ok(position)
    }

    fn find_moves(&self, control: &Control) -> Result<(Arc<MoveTable>, WorldId)> {
        let game = self.game();
        // One block costs no more than one world, and the next step needs it anyway.
        if game.uses_knowledge()
            && let Some(spot) = self.in_short_list(control)?.filter(|it| it.model.len() <= LANES)
        {
            return Ok((spot.model.move_table(control)?, spot.world));
        }
        let menus = Menus::of(&game.engine, &mut self.machine(&[], control), 1)?;
        Ok((Arc::new(MoveTable(vec![menus])), 0))
    }

    fn move_table(&self) -> (&MoveTable, WorldId) {
        let (table, world) = self.0.move_table.get().expect("a position is made with its moves");
        (table, *world)
    }

    pub fn game(&self) -> &Game {
        &self.0.game
    }

    pub fn step(&self) -> usize {
        self.0.step
    }

    pub fn parent(&self) -> Option<&Position> {
        self.0.parent.as_ref()
    }

    /// The joint move that led here; empty at step 0.
    pub fn moves(&self) -> &[Term] {
        &self.0.moves
    }

    /// This position and those before it, the latest first.
    pub fn past(&self) -> impl Iterator<Item = &Position> {
        std::iter::successors(Some(self), |position| position.parent())
    }

    /// The positions from the start to here.
    pub fn path(&self) -> Vec<&Position> {
        let mut path: Vec<_> = self.past().collect();
        path.reverse();
        path
    }

    /// Every joint move from the start.
    pub fn history(&self) -> Vec<JointMove> {
        self.path()[1..].iter().map(|position| position.moves().to_vec()).collect()
    }

    /// Percepts of the step that led here. Lists of terms are sorted by [`Game::compare`].
    pub fn sees(&self, role: Role) -> &[Term] {
        &self.0.sees[role]
    }

    /// The moves that a role sees of the step that led here, and its percepts.
    pub fn observed_by(&self, role: Role) -> (&[Term], &[Term]) {
        (self.game().engine.moves_seen(self.moves(), role), self.sees(role))
    }

    /// Whether a role observed the same all along this history and another.
    pub fn looks_like(&self, other: &Position, role: Role) -> bool {
        let steps = |end| Position::past(end).map(move |it| it.observed_by(role));
        steps(self).eq(steps(other))
    }

    pub fn state(&self) -> &[Term] {
        &self.0.state
    }

    pub fn is_terminal(&self) -> bool {
        let (table, world) = self.move_table();
        table.is_terminal(world)
    }

    /// Empty at a terminal position.
    pub fn legal(&self, role: Role) -> &[Term] {
        let (table, world) = self.move_table();
        table.legal(world, role)
    }

    /// Empty except at a terminal position.
    pub fn goals(&self, role: Role) -> &[Term] {
        let (table, world) = self.move_table();
        table.goals(world, role)
    }

    /// Fails with `Error::Invalid` if a move is not legal or the game is over.
    pub fn play(&self, moves: &[Term], control: &Control) -> Result<Position> {
        self.check_legal(moves)?;
        let (game, engine) = (self.game(), &self.game().engine);
        control.charge(engine.work_of_block(1, self.state().len(), control))?;
        let mut machine = self.machine(moves, control);
        let sorted = |rows: Vec<(Term, Block)>| {
            let mut terms: Vec<Term> = rows.into_iter().map(|(term, _)| term).collect();
            engine.terms().sort(&mut terms);
            terms
        };
        let percepts = |&role: &Term| machine.values_of(engine.keywords.sees, &[role]).map(sorted);
        let sees = engine.roles.iter().map(percepts).collect::<Result<Vec<_>>>()?;
        let state = sorted(machine.values_of(engine.keywords.next, &[])?);
        drop(machine);
        Position::new(game, Some((self, moves)), sees, state, control)
    }

    fn check_legal(&self, moves: &[Term]) -> Result<()> {
        let (game, step) = (self.game(), self.step());
        let is_illegal =
            |&role: &Role| game.engine.terms().position(self.legal(role), moves[role]).is_none();
        let fault = if self.is_terminal() {
            format!("the game is over at step {step}")
        } else if moves.len() != game.roles().len() {
            format!(
                "a joint move needs {} moves, one per role, but has {}",
                game.roles().len(),
                moves.len()
            )
        } else if let Some(role) = (0..moves.len()).find(is_illegal) {
            format!(
                "{} is not legal for {} at step {step}",
                game.show(moves[role]),
                game.show_role(role)
            )
        } else {
            return Ok(());
        };
        Err(Error::Invalid(fault))
    }

    /// The end of another history, reusing the worlds computed for this one.
    pub fn switch_to(&self, moves: &[JointMove], control: &Control) -> Result<Position> {
        let path = self.path();
        let shared = path[1..]
            .iter()
            .zip(moves)
            .take_while(|(position, moves)| position.moves() == *moves)
            .count();
        moves[shared..]
            .iter()
            .try_fold(path[shared].clone(), |position, moves| position.play(moves, control))
    }

    /// A machine with this position's state and these moves made.
    pub(super) fn machine(&self, moves: &[Term], control: &Control) -> Lease<Block> {
        let (mut machine, lane) = (self.game().engine.machine(control), Block::first(1));
        let state = self.state().iter().map(|&fact| (fact, lane)).collect();
        machine.load(lane, state, Some(Box::new(PositionOracle(self.clone()))));
        let made = self.game().roles().iter().zip(moves);
        machine.load_moves(made.map(|(&role, &chosen)| ([role, chosen], lane)).collect());
        machine
    }

    pub(super) fn most_joint_moves(&self) -> u64 {
        self.0.most_joint_moves
    }

    pub(super) fn whereabouts(&self) -> &Whereabouts {
        &self.0.whereabouts
    }
}

/// Without recursion, since a play may be very long.
impl Drop for PositionData {
    fn drop(&mut self) {
        let mut parent = self.parent.take();
        while let Some(mut node) = parent.and_then(|position| Arc::into_inner(position.0)) {
            parent = node.parent.take();
        }
    }
}
