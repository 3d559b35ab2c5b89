//! One history, seen from its end.

use std::sync::Arc;

use parking_lot::Mutex;

use super::block::{Block, LANES};
use super::knowledge::PointOracle;
use super::outlook::{Menus, Outlook};
use super::place::{Bookmark, Place, Scope};
use super::pool::Lease;
use super::{Game, JointMove, Role, World, Worlds};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::eval::{Oracle, Term, WorldSet};

/// Cheap to clone. Methods without a `Control` never evaluate.
#[derive(Clone)]
pub struct Position(Arc<Node>);

struct Node {
    game: Game,
    parent: Option<Position>,
    step: usize,
    moves: JointMove,
    sees: Vec<Vec<Term>>,
    state: Vec<Term>,
    /// Some outlook that covers this position, and its world there.
    outlook: (Arc<Outlook>, World),
    /// A limit that was reached is kept too, so that later steps fail at once.
    places: Mutex<Vec<(Scope, Result<Bookmark>)>>,
}

/// A machine with just this state.
fn load(
    game: &Game,
    state: &[Term],
    oracle: Option<Box<dyn Oracle<Block>>>,
    control: &Control,
) -> Lease<Block> {
    let mut machine = game.engine.machine(control);
    let lane = Block::first(1);
    machine.load(lane, state.iter().map(|&fact| (fact, lane)).collect(), oracle);
    machine
}

impl Position {
    pub(super) fn start(game: &Game, control: &Control) -> Result<Position> {
        let place = game.atlas.start(Scope::Connected);
        let sees = vec![Vec::new(); game.roles().len()];
        let state = place.model.sorted_state(0);
        Position::new(game, None, sees, state, Some(place), control)
    }

    /// `place` is given if the rules use `knows`.
    fn new(
        game: &Game,
        last_step: Option<(&Position, &[Term])>,
        sees: Vec<Vec<Term>>,
        state: Vec<Term>,
        place: Option<Place>,
        control: &Control,
    ) -> Result<Position> {
        let outlook = match place.clone() {
            // One block costs no more than one world, and the next step needs it anyway.
            Some(Place { model, world, .. }) if model.len() <= LANES => {
                (model.outlook(control)?, world)
            }
            place => {
                let oracle = place.map(|Place { model, world, .. }| -> Box<dyn Oracle<Block>> {
                    Box::new(PointOracle(move |_: &Control| Ok((model.clone(), world))))
                });
                let menus = Menus::of(&game.engine, &mut load(game, &state, oracle, control), 1)?;
                (Arc::new(Outlook(vec![menus])), 0)
            }
        };
        Ok(Position(Arc::new(Node {
            game: game.clone(),
            parent: last_step.map(|(parent, _)| parent.clone()),
            step: last_step.map_or(0, |(parent, _)| parent.step() + 1),
            moves: last_step.map(|(_, moves)| moves.to_vec()).unwrap_or_default(),
            sees,
            state,
            outlook,
            places: Mutex::new(
                place
                    .into_iter()
                    .map(|place| (Scope::Connected, Ok(Bookmark::new(place))))
                    .collect(),
            ),
        })))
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

    /// The positions from the start to here.
    fn path(&self) -> Vec<&Position> {
        let mut path: Vec<_> =
            std::iter::successors(Some(self), |position| position.parent()).collect();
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

    pub fn state(&self) -> &[Term] {
        &self.0.state
    }

    pub fn is_terminal(&self) -> bool {
        self.0.outlook.0.is_terminal(self.0.outlook.1)
    }

    /// Empty at a terminal position.
    pub fn legal(&self, role: Role) -> &[Term] {
        self.0.outlook.0.legal(self.0.outlook.1, role)
    }

    /// Empty except at a terminal position.
    pub fn goals(&self, role: Role) -> &[Term] {
        self.0.outlook.0.goals(self.0.outlook.1, role)
    }

    /// Fails with `Error::Invalid` if a move is not legal or the game is over.
    pub fn play(&self, moves: &[Term], control: &Control) -> Result<Position> {
        self.check_legal(moves)?;
        let (game, engine) = (self.game(), &self.game().engine);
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
        let advance = || {
            game.atlas.advance(
                &self.place(Scope::Connected, control)?,
                Scope::Connected,
                moves,
                &sees,
                control,
            )
        };
        let place = engine.uses_knowledge.then(advance).transpose()?;
        Position::new(game, Some((self, moves)), sees, state, place, control)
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
                game.show(game.roles()[role])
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

    /// The worlds connected to this history, and the one it is in. `Error::Limit` past `max_worlds`.
    pub fn worlds(&self, control: &Control) -> Result<(Worlds, World)> {
        let Place { model, world, .. } = self.place(Scope::Connected, control)?;
        Ok((Worlds(model), world))
    }

    /// A machine with this position's state and these moves made.
    pub(super) fn machine(&self, moves: &[Term], control: &Control) -> Lease<Block> {
        let position = self.clone();
        let locate = move |control: &Control| {
            position.place(Scope::Connected, control).map(|place| (place.model, place.world))
        };
        let mut machine =
            load(self.game(), self.state(), Some(Box::new(PointOracle(locate))), control);
        let made = self.game().roles().iter().zip(moves);
        machine
            .load_moves(made.map(|(&role, &chosen)| ([role, chosen], Block::first(1))).collect());
        machine
    }

    /// Goes on from the last position on the way here whose model is still in memory.
    pub(super) fn place(&self, scope: Scope, control: &Control) -> Result<Place> {
        let atlas = &self.game().atlas;
        let mut pending = Vec::new();
        let mut position = self;
        let mut place = loop {
            match (position.bookmarked(scope), position.parent()) {
                (Some(place), _) => break place?,
                (None, None) => break atlas.start(scope),
                (None, Some(parent)) => pending.push(std::mem::replace(&mut position, parent)),
            }
        };
        for Position(node) in pending.into_iter().rev() {
            let next = atlas.advance(&place, scope, &node.moves, &node.sees, control);
            if !matches!(next, Err(Error::Cancelled)) {
                let mut places = node.places.lock();
                places.retain(|(other, _)| *other != scope);
                places.push((scope, next.clone().map(Bookmark::new)));
            }
            place = next?;
        }
        Ok(place)
    }

    fn bookmarked(&self, scope: Scope) -> Option<Result<Place>> {
        let places = self.0.places.lock();
        let (_, bookmark) = places.iter().find(|(other, _)| *other == scope)?;
        bookmark.as_ref().map(Bookmark::place).map_err(Error::clone).transpose()
    }
}

/// Without recursion, since a play may be very long.
impl Drop for Node {
    fn drop(&mut self) {
        let mut parent = self.parent.take();
        while let Some(mut node) = parent.and_then(|position| Arc::into_inner(position.0)) {
            parent = node.parent.take();
        }
    }
}
