//! Best play: what a position is worth, and what to do there. Knows no rules.
//!
//! The game is walked once into a [`GameGraph`]. If all players can always tell the state, backward
//! [`induction`] solves that. Otherwise its histories are unfolded into the [`sequence_form`], in
//! which [`regret`] minimisation finds an [`equilibrium`]. Either way an exact best response measures
//! the result. A game that is too large for this gets a [`search`].

mod equilibrium;
mod graph;
mod induction;
mod regret;
mod search;
mod sequence_form;
#[cfg(test)]
mod tests;
mod tree;

use fastrand::Rng;
pub use graph::Flaw;
pub use tree::{GameTree, TreeLimits, TreeNode, Turn};

use self::equilibrium::Equilibrium;
use self::graph::{GameGraph, GraphSize};
use self::induction::Induction;
use self::search::Searcher;
use crate::control::Control;
use crate::error::{Error, Limit, Result};
use crate::game::{Position, Role, Term};
use crate::wording::grouped;

/// What a walk may take for each unit of effort, which is some seconds and under a gigabyte.
const WALK_WORK: u64 = 200_000_000;
const WALK_EDGES: u64 = 8_000_000;
const WALK_STEPS: u64 = 5_000;
const MOST_HISTORIES: u64 = 20_000_000;
/// The work of a search for an estimate, and for one move of a play.
const ESTIMATE_WORK: u64 = 50_000_000;
const MOVE_WORK: u64 = 2_000_000;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ValueOptions {
    /// The mean gain, in points of `goal`, at which play is good enough.
    pub within: f64,
    /// Scales every limit.
    pub effort: f64,
}

impl Default for ValueOptions {
    fn default() -> ValueOptions {
        ValueOptions { within: 0.01, effort: 1.0 }
    }
}

impl ValueOptions {
    fn scaled(&self, limit: u64) -> u64 {
        (limit as f64 * self.effort) as u64
    }
}

/// A position as one player sees it.
#[derive(Debug, Clone, PartialEq)]
pub struct Outlook {
    pub role: Role,
    /// Its expected goal.
    pub value: f64,
    /// In the order of its legal moves; empty unless it has a choice.
    pub moves: Vec<MoveWorth>,
    /// How many plays an estimate rests on.
    pub plays: u64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct MoveWorth {
    pub choice: Term,
    /// How often the player makes the move, from 0 to 1.
    pub share: f64,
    /// Its expected goal if it makes the move, and plays as well as it can afterwards.
    pub worth: f64,
}

/// What a best response has shown about a solution.
#[derive(Debug, Clone, PartialEq)]
pub struct Certificate {
    /// By player, the most that it could gain by changing its own play alone.
    pub gains: Vec<f64>,
    /// Whether their mean is as small as was asked.
    pub is_within: bool,
    /// Whether all equilibria have the same values: there is one player, or two share a fixed sum.
    pub is_unique: bool,
}

enum Method {
    Induction(Induction),
    Equilibrium(Box<Equilibrium>),
    /// With why the game is too large.
    Search(String),
    NoValue(Flaw),
}

/// How to play a game well, from some position on. Any thread may ask it.
pub struct BestPlay {
    method: Method,
    searcher: Searcher,
    options: ValueOptions,
}

impl BestPlay {
    /// Solves the game as far as it matters from this position on, unless that is too much.
    pub fn new(from: &Position, options: ValueOptions, control: &Control) -> Result<BestPlay> {
        let (game, searcher) = (from.game(), Searcher::new(from.game(), control)?);
        let control = &control.with_position_work(searcher.position_work());
        let solve = |root: &Position| match solve(root, &options, control) {
            Err(Error::Limit { what, .. }) => control.charge(0).map(|()| Method::Search(what)),
            method => method,
        };
        // Where something is hidden, what is best here depends on how the others play elsewhere.
        let root = if game.has_perfect_information() { from } else { from.path()[0] };
        let mut method = solve(root)?;
        let is_too_large = matches!(method, Method::Search(_));
        if is_too_large && root.step() < from.step() && graph::is_public(from, control)? {
            method = solve(from)?;
        }
        Ok(BestPlay { method, searcher, options })
    }

    /// Why the game has no value.
    pub fn flaw(&self) -> Option<&Flaw> {
        if let Method::NoValue(flaw) = &self.method { Some(flaw) } else { None }
    }

    /// Why all numbers are estimates.
    pub fn too_large(&self) -> Option<&str> {
        if let Method::Search(what) = &self.method { Some(what) } else { None }
    }

    pub fn certificate(&self) -> Option<Certificate> {
        let (graph, gains) = match &self.method {
            Method::Induction(it) => (&it.graph, it.gains()),
            Method::Equilibrium(it) => (&it.graph, it.gains.clone()),
            _ => return None,
        };
        let is_within = mean(&gains) <= self.options.within;
        let is_unique = gains.len() < 2 || gains.len() == 2 && graph.is_constant_sum;
        Some(Certificate { gains, is_within, is_unique })
    }

    /// Whether the game is solved at this position.
    pub fn covers(&self, at: &Position) -> bool {
        match &self.method {
            Method::Induction(it) => it.graph.path_to(at).is_some(),
            Method::Equilibrium(it) => it.graph.path_to(at).is_some(),
            _ => false,
        }
    }

    /// For each of these players. Only an estimate depends on the seed.
    pub fn outlooks(
        &self,
        at: &Position,
        roles: &[Role],
        seed: u64,
        control: &Control,
    ) -> Result<Vec<Outlook>> {
        let outlook = |&role: &Role| match &self.method {
            Method::Induction(it) => Some(it.outlook(&it.graph.path_to(at)?, role, control)),
            Method::Equilibrium(it) => Some(it.outlook(&it.graph.path_to(at)?, role, control)),
            _ => None,
        };
        let work = self.options.scaled(ESTIMATE_WORK);
        let solved: Option<Result<_>> = roles.iter().map(outlook).collect();
        solved.unwrap_or_else(|| self.searcher.estimate(at, roles, work, seed, control))
    }

    /// A move for a player who has one. It depends on `rng` and on what the player has observed, and
    /// on nothing else of the position. A game without a value is still played, by a search.
    pub fn choose(
        &self,
        at: &Position,
        role: Role,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<Term> {
        let legal = at.legal(role);
        if let &[only] = legal {
            return Ok(only);
        }
        let shares = match &self.method {
            Method::Induction(it) => it.graph.path_to(at).map(|to| it.shares(&to, role, control)),
            Method::Equilibrium(it) => it.graph.path_to(at).map(|to| Ok(it.shares(&to, role))),
            _ => None,
        };
        let work = self.options.scaled(MOVE_WORK);
        Ok(legal[match shares {
            Some(shares) => at_share(&shares?, rng.f64()),
            None => self.searcher.choose(at, role, work, rng.u64(..), control)?,
        }])
    }
}

fn solve(root: &Position, options: &ValueOptions, control: &Control) -> Result<Method> {
    let most = |count: u64, limit: u64, what: &str| match options.scaled(limit).min(u32::MAX.into())
    {
        limit if count <= limit => Ok(()),
        limit => Err(Limit::Budget.reached(format!("it has more than {} {what}", grouped(limit)))),
    };
    let fits = |size: &GraphSize| {
        most(size.edges, WALK_EDGES, "joint moves")?;
        most(if size.hides_some { size.histories } else { 0 }, MOST_HISTORIES, "histories")?;
        most(size.steps as u64, WALK_STEPS, "steps in a play, which may never end")
    };
    let walk = |control: &Control| GameGraph::walk(root, usize::MAX, fits, control);
    let Some(graph) = control.attempt(options.scaled(WALK_WORK), walk)? else {
        return Err(Limit::Work.reached("its positions take too long to list"));
    };
    if let Some(flaw) = graph.flaw() {
        return Ok(Method::NoValue(flaw));
    }
    if !graph.size.hides_some {
        return Ok(Method::Induction(Induction::of(graph, options, control)?));
    }
    Ok(match Equilibrium::of(graph, options, control)? {
        Ok(equilibrium) => Method::Equilibrium(Box::new(equilibrium)),
        Err(flaw) => Method::NoValue(flaw),
    })
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len().max(1) as f64
}

/// The one at this part of the way, from 0 to 1, through shares that sum to 1.
fn at_share(shares: &[f64], mut part: f64) -> usize {
    let last = shares.iter().rposition(|&share| share > 0.0).unwrap_or(0);
    let is_past = |share: &f64| {
        part -= share;
        part < 0.0
    };
    shares[..last].iter().position(is_past).unwrap_or(last)
}

/// The moves of an [`Outlook`], from the share and the worth of each by its number.
fn move_worths(legal: &[Term], of: impl Fn(usize) -> (f64, f64)) -> Vec<MoveWorth> {
    let worth = |(index, &choice): (usize, &Term)| {
        let (share, worth) = of(index);
        // An empty sum is -0.
        MoveWorth { choice, share, worth: worth + 0.0 }
    };
    legal.iter().enumerate().filter(|_| legal.len() > 1).map(worth).collect()
}
