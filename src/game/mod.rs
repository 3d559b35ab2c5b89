//! Positions, joint moves, worlds, indistinguishability and knowledge.

#[cfg(test)]
pub mod tests;

use std::cmp::Ordering;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use num_bigint::BigUint;
use num_rational::BigRational;

use crate::check::Analysis;
use crate::control::Control;
use crate::error::Result;
use crate::syntax::{Expr, Name};

/// A ground term of one game (and its clones). Ids differ between runs: order by `Game::compare`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Term(u32);
/// An index into [`Game::roles`].
pub type Role = usize;
/// An index into a [`Worlds`].
pub type World = usize;
/// One move per role, in the order of [`Game::roles`].
pub type JointMove = Vec<Term>;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Options {
    pub max_worlds: usize,
    pub max_facts: usize,
    pub max_term_depth: usize,
    pub random_knows: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            max_worlds: 2_000_000,
            max_facts: 20_000_000,
            max_term_depth: 1000,
            random_knows: false,
        }
    }
}

/// Cheap to clone; `Send + Sync`, as are `Position`, `Worlds` and `Histories`.
#[derive(Clone)]
pub struct Game;

impl Game {
    /// Fails with `Error::Invalid` if the analysis has errors.
    pub fn new(analysis: Arc<Analysis>, options: Options, control: &Control) -> Result<Game> {
        unimplemented!()
    }
    /// For tests: panics with the diagnostics if the text has errors.
    #[cfg(test)]
    pub fn from_text(text: &str) -> Game {
        unimplemented!()
    }
    pub fn analysis(&self) -> &Arc<Analysis> {
        unimplemented!()
    }
    pub fn options(&self) -> &Options {
        unimplemented!()
    }
    /// In the file's order, `random` included.
    pub fn roles(&self) -> &[Term] {
        unimplemented!()
    }
    pub fn role_of(&self, name: Term) -> Option<Role> {
        unimplemented!()
    }
    pub fn knowers(&self) -> &[Role] {
        unimplemented!()
    }
    pub fn random(&self) -> Option<Role> {
        unimplemented!()
    }
    pub fn uses_knowledge(&self) -> bool {
        unimplemented!()
    }
    pub fn has_perfect_information(&self) -> bool {
        unimplemented!()
    }
    /// Fails if it has a variable or is too deep.
    pub fn term(&self, expr: &Expr) -> Result<Term> {
        unimplemented!()
    }
    /// Spelt as the file first spells each symbol.
    pub fn expr(&self, term: Term) -> Expr {
        unimplemented!()
    }
    /// A typed formula, spelt as the file first spells its relations and symbols.
    pub fn respell(&self, formula: &Expr) -> Expr {
        unimplemented!()
    }
    /// Prefix notation, for JSON.
    pub fn prefix(&self, term: Term) -> String {
        unimplemented!()
    }
    /// The file's own notation, for people.
    pub fn show(&self, term: Term) -> String {
        unimplemented!()
    }
    /// Structural order, with numbers by value.
    pub fn compare(&self, left: Term, right: Term) -> Ordering {
        unimplemented!()
    }
    pub fn start(&self, control: &Control) -> Result<Position> {
        unimplemented!()
    }
    pub fn replay(&self, moves: &[JointMove], control: &Control) -> Result<Position> {
        unimplemented!()
    }
    /// The one initial world, from which [`Worlds::successors`] reaches every history.
    /// Unless `observed` or the rules use `knows`, worlds are just states and have no classes.
    pub fn all_worlds(&self, observed: bool) -> Result<Worlds> {
        unimplemented!()
    }
    /// One uniformly random play per seed, each the same whatever else is in the batch
    /// and for any number of threads. `record` keeps the moves.
    pub fn playouts(
        &self,
        seeds: &[u64],
        max_steps: usize,
        record: bool,
        control: &Control,
    ) -> Result<Vec<Playout>> {
        unimplemented!()
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Playout {
    pub steps: usize,
    pub ending: Ending,
    /// Per role, at a terminal position.
    pub goals: Vec<Vec<Term>>,
    pub moves: Vec<JointMove>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Terminal,
    DeadEnd(Role),
    StepLimit,
}

/// One history, seen from its end. Cheap to clone. Methods without a `Control` never evaluate.
#[derive(Clone)]
pub struct Position;

impl Position {
    pub fn game(&self) -> &Game {
        unimplemented!()
    }
    pub fn step(&self) -> usize {
        unimplemented!()
    }
    pub fn parent(&self) -> Option<&Position> {
        unimplemented!()
    }
    /// The joint move that led here; empty at step 0.
    pub fn moves(&self) -> &[Term] {
        unimplemented!()
    }
    /// Every joint move from the start.
    pub fn history(&self) -> Vec<JointMove> {
        unimplemented!()
    }
    /// Percepts of the step that led here. Lists of terms are sorted by `Game::compare`.
    pub fn sees(&self, role: Role) -> &[Term] {
        unimplemented!()
    }
    pub fn state(&self) -> &[Term] {
        unimplemented!()
    }
    pub fn is_terminal(&self) -> bool {
        unimplemented!()
    }
    /// Empty at a terminal position.
    pub fn legal(&self, role: Role) -> &[Term] {
        unimplemented!()
    }
    /// Empty except at a terminal position.
    pub fn goals(&self, role: Role) -> &[Term] {
        unimplemented!()
    }
    /// Fails with `Error::Invalid` if a move is not legal or the game is over.
    pub fn play(&self, moves: &[Term], control: &Control) -> Result<Position> {
        unimplemented!()
    }
    /// The end of another history, reusing the worlds computed for this one.
    pub fn switch_to(&self, moves: &[JointMove], control: &Control) -> Result<Position> {
        unimplemented!()
    }
    /// K, by role and then common knowledge.
    pub fn knowledge(&self, control: &Control) -> Result<Vec<Known>> {
        unimplemented!()
    }
    /// What a knower cannot tell from this history. `Error::Limit` past `max_worlds`.
    pub fn histories(&self, role: Role, control: &Control) -> Result<Histories> {
        unimplemented!()
    }
    /// The worlds connected to this history, and the one it is in. `Error::Limit` past `max_worlds`.
    pub fn worlds(&self, control: &Control) -> Result<(Worlds, World)> {
        unimplemented!()
    }
    /// Asks formulas here; `does` is the joint move that `next`, `sees` and `does` read (may be empty).
    /// Works for `knows` in any game; other worlds are computed only if a formula needs them.
    pub fn probe(&self, does: &[Term], control: &Control) -> Probe {
        unimplemented!()
    }
    /// A knower's probability for a ground formula, if all roles pick uniformly.
    pub fn probability(
        &self,
        role: Role,
        formula: &Expr,
        control: &Control,
    ) -> Result<BigRational> {
        unimplemented!()
    }
}

/// One member of K.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Known {
    /// `None` for common knowledge.
    pub role: Option<Role>,
    pub atom: Expr,
}

impl Known {
    /// As a `knows` formula.
    pub fn formula(&self, game: &Game) -> Expr {
        unimplemented!()
    }
}

/// Keeps its tables, so many small questions are cheap.
pub struct Probe;

impl Probe {
    /// Any formula. Variables that occur only under `not` read "for no value" and get no column;
    /// other loose ones in a role's place range over the roles; the rest are `Error::Invalid`.
    pub fn ask(&mut self, formula: &Expr) -> Result<Answers> {
        unimplemented!()
    }
    pub fn holds(&mut self, formula: &Expr) -> Result<bool> {
        unimplemented!()
    }
}

/// The values for which a formula holds, sorted. A true ground formula has one empty row.
#[derive(Debug, Clone, Default)]
pub struct Answers {
    pub variables: Vec<Name>,
    pub rows: Vec<Vec<Term>>,
}

impl Answers {
    /// The formula with each row filled in.
    pub fn instances(&self, formula: &Expr, game: &Game) -> Vec<Expr> {
        unimplemented!()
    }
}

/// A lazy list of the histories that one role cannot tell apart.
#[derive(Clone)]
pub struct Histories;

impl Histories {
    pub fn count(&self) -> &BigUint {
        unimplemented!()
    }
    /// The place of the actual history in the list.
    pub fn actual(&self) -> &BigUint {
        unimplemented!()
    }
    /// Quick enough to call for each row on the screen. `index < count`.
    pub fn get(&self, index: &BigUint) -> History {
        unimplemented!()
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct History {
    pub moves: Vec<JointMove>,
    pub state: Vec<Term>,
}

/// Worlds of one step, numbered the same in every run. Cheap to clone.
#[derive(Clone)]
pub struct Worlds;

impl Worlds {
    pub fn len(&self) -> usize {
        unimplemented!()
    }
    pub fn is_empty(&self) -> bool {
        unimplemented!()
    }
    pub fn step(&self) -> usize {
        unimplemented!()
    }
    pub fn state(&self, world: World) -> Vec<Term> {
        unimplemented!()
    }
    /// Equal for two worlds exactly when the knower cannot tell them apart.
    pub fn class(&self, role: Role, world: World) -> usize {
        unimplemented!()
    }
    /// The worlds that the knower cannot tell from `world`, itself included, ascending.
    pub fn members(&self, role: Role, world: World) -> Vec<World> {
        unimplemented!()
    }
    /// How many histories the world stands for.
    pub fn count(&self, world: World) -> BigUint {
        unimplemented!()
    }
    /// `index < count(world)`. Use `Position::switch_to` to go there.
    pub fn history(&self, world: World, index: &BigUint) -> Vec<JointMove> {
        unimplemented!()
    }
    /// The worlds of the step before, in that step's numbering, that lead here, and by which move.
    pub fn parents(&self, world: World) -> Vec<(World, JointMove)> {
        unimplemented!()
    }
    /// Where some instance of a formula without `does` holds.
    pub fn holds(&self, formula: &Expr, control: &Control) -> Result<FixedBitSet> {
        unimplemented!()
    }
    /// For each formula, whether some instance holds in one of the worlds `from`
    /// under some legal joint move (or, for one that does not depend on `does`, just there).
    pub fn ever_holds(
        &self,
        formulas: &[Expr],
        from: Option<&FixedBitSet>,
        control: &Control,
    ) -> Result<Vec<bool>> {
        unimplemented!()
    }
    /// Ends, legal moves and goals of every world; computed once.
    pub fn outlook(&self, control: &Control) -> Result<Arc<Outlook>> {
        unimplemented!()
    }
    /// Every world one step after the worlds `from` (default: all). Leaving worlds out is exact
    /// only if no rule uses `knows` or whole components are left out.
    pub fn successors(&self, from: Option<&FixedBitSet>, control: &Control) -> Result<Worlds> {
        unimplemented!()
    }
}

pub struct Outlook;

impl Outlook {
    pub fn is_terminal(&self, world: World) -> bool {
        unimplemented!()
    }
    pub fn legal(&self, world: World, role: Role) -> &[Term] {
        unimplemented!()
    }
    pub fn goals(&self, world: World, role: Role) -> &[Term] {
        unimplemented!()
    }
}
