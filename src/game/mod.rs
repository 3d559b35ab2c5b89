//! Positions, joint moves, worlds, indistinguishability and knowledge.
//!
//! A [`Position`] is one history. What roles know there is settled in a Kripke model: the worlds of
//! that step, with what each role cannot tell apart. A position finds its place in one only when
//! something needs it, and shows it only as opaque sets of [`Worlds`].

mod block;
mod bookmarks;
pub mod brief;
mod diagram;
mod engine;
mod formulas;
mod histories;
mod info_set;
mod interner;
mod jagged;
mod listed;
mod lockstep;
mod model;
mod move_table;
mod neighbourhood;
pub mod parallel;
mod playout;
mod pool;
mod position;
mod probe;
mod representation;
mod score;
#[cfg(test)]
pub mod tests;
mod worlds;

use std::cmp::Ordering;
use std::sync::Arc;

pub use block::{Block, LANES, by_lane};
pub use diagram::{Bdd, HistoryLayer, obeying};
pub use engine::missing_role;
pub use histories::{Histories, History};
pub use info_set::{InfoSet, InfoSets, ObservationId, ObservationTable};
pub use interner::Interner;
pub use jagged::Lists;
pub use listed::{Catalogue, EventId, MenuBook, MenuId, MoveEffect, StateId, WorldId, WorldList};
pub use lockstep::{Fact, LanePosition, LaneQuery, Lockstep, Offers};
pub use move_table::MoveTable;
pub use neighbourhood::{Class, Neighbour, Neighbourhood};
pub use playout::{Ending, PILOT_PLAYS, Playout, PlayoutOptions, Steering, draw};
pub use position::Position;
pub use probe::{Known, Probe};
pub use score::Scores;
pub use worlds::{Observer, Size, World, Worlds};

use self::engine::Engine;
use self::representation::Models;
use crate::check::Analysis;
use crate::control::Control;
use crate::error::{Error, Result};
pub use crate::eval::Term;
use crate::syntax::{self, Expr};
use crate::wording::short_list;

/// An index into [`Game::roles`].
pub type Role = usize;
/// One move per role, in the order of [`Game::roles`].
pub type JointMove = Vec<Term>;

/// How sets of worlds are kept. No answer depends on it, only whether one can be had, and how soon.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Representation {
    Auto,
    List,
    Diagram,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Options {
    pub representation: Representation,
    pub max_worlds: usize,
    pub max_nodes: usize,
    pub max_facts: usize,
    pub max_term_depth: usize,
    pub random_knows: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            representation: Representation::Auto,
            max_worlds: 2_000_000,
            max_nodes: 8_000_000,
            max_facts: 20_000_000,
            max_term_depth: 1000,
            random_knows: false,
        }
    }
}

/// A description that runs. Cheap to clone, and any thread may use it.
#[derive(Clone)]
pub struct Game {
    engine: Arc<Engine>,
    models: Arc<Models>,
}

impl Game {
    /// Fails with `Error::Invalid` if the analysis has errors.
    pub fn new(analysis: Arc<Analysis>, options: Options, control: &Control) -> Result<Game> {
        let engine = Arc::new(Engine::new(analysis, options, control)?);
        Ok(Game { models: Arc::new(Models::new(&engine)), engine })
    }

    /// Panics with the diagnostics if the text has errors.
    #[cfg(test)]
    pub fn from_text(text: &str) -> Game {
        let analysis = Analysis::of(syntax::Source::new("game.kif", text));
        let diagnostics = || syntax::render(&analysis.diagnostics, &analysis.sources, false);
        assert!(!analysis.has_errors(), "{}", diagnostics());
        Game::new(Arc::new(analysis), Options::default(), &Control::default()).unwrap()
    }

    /// The same game with terms of its own. A game keeps every term that it has met, so long runs
    /// of plays are made in copies, which can be dropped.
    pub fn copy(&self, control: &Control) -> Result<Game> {
        let copy = Game::new(self.analysis().clone(), self.options().clone(), control)?;
        let is_whole = copy.knowers() == self.knowers();
        Ok(if is_whole { copy } else { copy.with_knowers(self.knowers().to_vec()) })
    }

    /// The same game, in which only these knowers' doubts are followed. That is exact as long as
    /// nothing asks what another knows, or what is common knowledge.
    pub fn with_knowers(&self, knowers: Vec<Role>) -> Game {
        let mut engine = Engine::clone(&self.engine);
        engine.knowers = knowers;
        let engine = Arc::new(engine);
        Game { models: Arc::new(Models::new(&engine)), engine }
    }

    /// This game's number for a term of another.
    pub fn adopt(&self, term: Term, from: &Game) -> Result<Term> {
        self.term(&from.expr(term))
    }

    pub fn adopt_play(&self, moves: &[JointMove], from: &Game) -> Result<Vec<JointMove>> {
        moves.iter().map(|joint| joint.iter().map(|&it| self.adopt(it, from)).collect()).collect()
    }

    pub fn analysis(&self) -> &Arc<Analysis> {
        &self.engine.analysis
    }

    pub fn options(&self) -> &Options {
        &self.engine.options
    }

    /// In the file's order, `random` included.
    pub fn roles(&self) -> &[Term] {
        &self.engine.roles
    }

    /// A role's name, to put into a formula.
    pub fn role_expr(&self, role: Role) -> Expr {
        self.expr(self.roles()[role])
    }

    pub fn role_of(&self, name: Term) -> Option<Role> {
        self.engine.role_of(name)
    }

    /// The role of this name, unless that is chance.
    pub fn player_named(&self, name: &Expr) -> Result<Role> {
        let role = self.term(name).ok().and_then(|term| self.role_of(term));
        role.filter(|&role| Some(role) != self.random()).ok_or_else(|| {
            let players = short_list(Vec::from_iter(self.players().map(|it| self.show_role(it))));
            let message = format!("{name} is not a player; the players are {players}");
            Error::Invalid(self.analysis().with_lookalike(message, name))
        })
    }

    pub fn knowers(&self) -> &[Role] {
        &self.engine.knowers
    }

    pub fn random(&self) -> Option<Role> {
        self.engine.random
    }

    /// All roles but chance.
    pub fn players(&self) -> impl Iterator<Item = Role> {
        (0..self.roles().len()).filter(|&role| Some(role) != self.random())
    }

    pub fn uses_knowledge(&self) -> bool {
        self.engine.uses_knowledge
    }

    pub fn has_perfect_information(&self) -> bool {
        self.engine.has_perfect_information
    }

    /// Fails if it has a variable or is too deep.
    pub fn term(&self, expr: &Expr) -> Result<Term> {
        self.engine.terms().of(expr)
    }

    /// Spelt as the file first spells each symbol.
    pub fn expr(&self, term: Term) -> Expr {
        self.engine.terms().expr(term)
    }

    /// A term's name and arguments, without the cost of an expression.
    pub fn parts(&self, term: Term) -> (syntax::Name, &[Term]) {
        let (functor, args) = self.engine.terms().parts(term);
        (self.engine.terms().name(functor), args)
    }

    /// The places of some terms, in the order of [`Game::compare`].
    pub fn order(&self, terms: &[Term]) -> Vec<usize> {
        self.engine.terms().order(terms)
    }

    /// A typed formula, spelt as the file first spells its relations and symbols.
    pub fn respell(&self, formula: &Expr) -> Expr {
        self.engine.program.respell(formula)
    }

    /// Prefix notation, for JSON.
    pub fn prefix(&self, term: Term) -> String {
        self.expr(term).to_string()
    }

    pub fn prefix_role(&self, role: Role) -> String {
        self.prefix(self.roles()[role])
    }

    /// The file's own notation, for people.
    pub fn show(&self, term: Term) -> String {
        syntax::show(&self.expr(term), self.analysis().notation)
    }

    pub fn show_role(&self, role: Role) -> String {
        self.show(self.roles()[role])
    }

    /// Structural order, with numbers by value.
    pub fn compare(&self, left: Term, right: Term) -> Ordering {
        self.engine.terms().compare(left, right)
    }

    /// Column by column.
    pub fn compare_rows(&self, left: &[Term], right: &[Term]) -> Ordering {
        self.engine.terms().compare_rows(left, right)
    }

    pub fn sort_rows(&self, rows: &mut [Vec<Term>]) {
        rows.sort_unstable_by(|left, right| self.compare_rows(left, right));
    }

    pub fn start(&self, control: &Control) -> Result<Position> {
        Position::start(self, control)
    }

    pub fn replay(&self, moves: &[JointMove], control: &Control) -> Result<Position> {
        self.start(control)?.switch_to(moves, control)
    }

    /// The one initial world. Unless `is_observed`, it has no classes, and nothing may ask about knowledge.
    pub fn listed_start(&self, is_observed: bool) -> WorldList {
        WorldList(self.models.lists.root(is_observed))
    }

    pub fn too_many_worlds(&self, step: usize) -> crate::error::Error {
        self.engine.too_many_worlds(step)
    }
}
