//! Finds positions that look alike to a role although its moves, or the game's being over, differ.

use rustc_hash::FxHashMap;

use super::finding::Finding;
use super::inspector::Inspector;
use crate::check::PlayFault;
use crate::game::{Game, JointMove, MoveTable, Position, Role, Term, WorldId, WorldList, brief};
use crate::prove::{SearchLayer, first_history};

/// Whether the game can hide anything that `verify` is to report.
pub fn apply_to(game: &Game) -> bool {
    let silenced = |kind: PlayFault| game.analysis().silences(kind.code());
    !(game.has_perfect_information()
        || silenced(PlayFault::UncertainMoves) && silenced(PlayFault::UncertainEnd))
}

/// A position as far as one role should be able to tell.
trait Prospect: Clone {
    const IS_SHORTEST: bool;
    fn step(&self) -> usize;
    /// Nothing when the game is over.
    fn legal(&self, role: Role) -> Option<&[Term]>;
    fn play(&self) -> Vec<JointMove>;
}

#[derive(Clone, Copy)]
struct InLayer<'a>(&'a WorldList, &'a MoveTable, WorldId);

impl Prospect for InLayer<'_> {
    const IS_SHORTEST: bool = true;

    fn step(&self) -> usize {
        self.0.step()
    }

    fn legal(&self, role: Role) -> Option<&[Term]> {
        (!self.1.is_terminal(self.2)).then(|| self.1.legal(self.2, role))
    }

    fn play(&self) -> Vec<JointMove> {
        first_history(self.0, self.2)
    }
}

impl Prospect for Position {
    const IS_SHORTEST: bool = false;

    fn step(&self) -> usize {
        Position::step(self)
    }

    fn legal(&self, role: Role) -> Option<&[Term]> {
        (!self.is_terminal()).then(|| Position::legal(self, role))
    }

    fn play(&self) -> Vec<JointMove> {
        self.history()
    }
}

/// The first position of a class at which the game is over, and the first at which it is not.
struct Witnesses<P> {
    over: Option<P>,
    open: Option<P>,
}

impl<P> Default for Witnesses<P> {
    fn default() -> Witnesses<P> {
        Witnesses { over: None, open: None }
    }
}

impl<P: Prospect> Witnesses<P> {
    fn add(&mut self, role: Role, here: &P, inspector: &mut Inspector) {
        let legal = here.legal(role);
        let first = if legal.is_some() { &mut self.open } else { &mut self.over };
        let first = first.get_or_insert_with(|| here.clone());
        if let (Some(mine), Some(theirs)) = (legal, first.legal(role))
            && mine != theirs
            && inspector.wants(PlayFault::UncertainMoves, Some(role), here.step())
        {
            let (moves, pair) = match brief::only_in(mine, theirs) {
                none if none.is_empty() => (brief::only_in(theirs, mine), [&*first, here]),
                moves => (moves, [here, &*first]),
            };
            let moves = brief::terms(inspector.game, &moves);
            let doubt = format!(
                "which moves are legal: two plays look alike, but only the first allows {moves}"
            );
            report(PlayFault::UncertainMoves, role, &doubt, pair, inspector);
        }
        if let (Some(over), Some(open)) = (&self.over, &self.open)
            && inspector.wants(PlayFault::UncertainEnd, Some(role), here.step())
        {
            let doubt =
                "whether the game is over: two plays look alike, but only the first ends it";
            report(PlayFault::UncertainEnd, role, doubt, [over, open], inspector);
        }
    }
}

fn report<P: Prospect>(
    kind: PlayFault,
    role: Role,
    doubt: &str,
    pair: [&P; 2],
    to: &mut Inspector,
) {
    let finding =
        Finding::new(kind, Some(role), format!("{} cannot tell {doubt}", to.game.show_role(role)));
    let finding = finding.shown_by(pair[0].play(), P::IS_SHORTEST);
    to.keep(Finding { other_moves: Some(pair[1].play()), ..finding });
}

/// Compares all worlds of one step, which must have classes.
pub fn inspect_layer(
    SearchLayer { worlds, move_table, .. }: &SearchLayer,
    inspector: &mut Inspector,
) {
    for &role in inspector.game.knowers() {
        let mut classes: FxHashMap<usize, Witnesses<InLayer>> = FxHashMap::default();
        for world in 0..worlds.len() {
            let class = classes.entry(worlds.class(role, world)).or_default();
            class.add(role, &InLayer(worlds, move_table, world), inspector);
        }
    }
}

/// Compares the ends of two plays.
pub fn inspect_pair(role: Role, ends: &[Position; 2], inspector: &mut Inspector) {
    if ends[0].looks_like(&ends[1], role) {
        let mut class = Witnesses::default();
        ends.iter().for_each(|end| class.add(role, end, inspector));
    }
}
