//! The question whether some play reaches a formula.

use std::ops::ControlFlow;

use super::{Aim, Objective, Question, Ruling, Scout, Search, SearchLimits, Sight, Sighting};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::game::{Game, JointMove, Role};
use crate::syntax::{Expr, Formula};

/// So many plays that do not confirm are tried, each at the cost of a replay.
const MOST_REFUTED: usize = 200;

/// Replays a play, and says whether it shows what is sought.
type Confirmation<'a> = &'a mut dyn FnMut(&[JointMove]) -> Result<bool>;

pub struct Reachability<'a> {
    game: &'a Game,
    formula: &'a Expr,
    control: &'a Control,
    confirm: Confirmation<'a>,
    best: Option<Vec<JointMove>>,
    refuted: usize,
    /// By guide, whether it held in a random play.
    pub has_held: Vec<bool>,
}

impl<'a> Reachability<'a> {
    pub fn new(
        game: &'a Game,
        formula: &'a Expr,
        control: &'a Control,
        confirm: Confirmation<'a>,
    ) -> Reachability<'a> {
        Reachability {
            game,
            formula,
            control,
            confirm,
            best: None,
            refuted: 0,
            has_held: Vec::new(),
        }
    }

    /// The play continues `start`. `guides` are further formulas to steer towards.
    pub fn decide(
        &mut self,
        start: &[JointMove],
        guides: Vec<Expr>,
        limits: &SearchLimits,
    ) -> Result<Ruling> {
        self.has_held = vec![false; guides.len()];
        let guides = guides.into_iter().map(|formula| Aim { formula, is_target: false });
        let target = Aim { formula: self.formula.clone(), is_target: true };
        let knowers = knowers_in(self.game, self.formula);
        let objective = Objective {
            start: start.to_vec(),
            aims: [target].into_iter().chain(guides).collect(),
            observed: !knowers.is_empty(),
            ..Objective::default()
        };
        let game = match objective.observed && !self.game.uses_knowledge() {
            true => self.game.with_knowers(knowers),
            false => self.game.clone(),
        };
        let control = self.control;
        super::decide(&game, self, objective, limits, control)
    }

    /// Takes a play from an exact engine, and ends the search if no shorter one can be left.
    fn judge(&mut self, found: Option<Vec<JointMove>>, search: &Search) -> Result<ControlFlow<()>> {
        if let Some(moves) = found {
            if !(self.confirm)(&moves)? {
                return Err(Error::Bug("a play that was found does not replay".into()));
            }
            self.best = Some(moves);
        }
        Ok(match &self.best {
            Some(best) if best.len() <= search.last().worlds.step() + 1 => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        })
    }
}

/// Those whose knowledge a formula itself asks about. Only their doubts need to be followed.
fn knowers_in(game: &Game, formula: &Expr) -> Vec<Role> {
    let knower =
        |name: &Expr| game.knowers().iter().copied().find(|&it| *name == game.role_expr(it));
    let asks_about = |role: &Role| {
        formula.subformulas().any(|part| match part.expr.formula() {
            Formula::Knows(Some(name), _) if let Some(named) = knower(name) => named == *role,
            formula => matches!(formula, Formula::Knows(..)),
        })
    };
    game.knowers().iter().copied().filter(asks_about).collect()
}

impl Question for Reachability<'_> {
    fn examine(&mut self, search: &Search) -> Result<ControlFlow<()>> {
        // Moves are asked about once the budget has paid for making them.
        let lag = usize::from(self.game.needs_moves(self.formula)?);
        let Some(at) = (search.layers.len() - 1).checked_sub(lag) else {
            return Ok(ControlFlow::Continue(()));
        };
        let layer = &search.layers[at];
        let found = layer.worlds.witness(self.formula, &layer.fresh, &search.control)?;
        let play = |(world, last)| search.play_to(at, world).into_iter().chain(last).collect();
        self.judge(found.map(play), search)
    }

    fn look_ahead(&mut self, search: &Search) -> Result<ControlFlow<()>> {
        let (at, layer) = (search.layers.len() - 1, search.last());
        let found = layer.worlds.witness_ahead(self.formula, &layer.fresh, &search.control)?;
        let play = |(world, last)| search.play_to(at, world).into_iter().chain([last]).collect();
        self.judge(found.map(play), search)
    }

    fn note(&mut self, Sighting { sight, play, .. }: Sighting, scout: &mut Scout) -> Result<()> {
        match sight {
            Sight::Reached(aim @ 1..) => self.has_held[aim - 1] = true,
            Sight::Reached(0) if self.best.is_some() => {}
            Sight::Reached(0) if (self.confirm)(&play)? => {
                let shorter = scout.shorten(self.best.insert(play), self.formula)?;
                if Some(&shorter) != self.best.as_ref() && (self.confirm)(&shorter)? {
                    self.best = Some(shorter);
                }
            }
            Sight::Reached(0) if self.refuted == MOST_REFUTED => scout.give_up(),
            Sight::Reached(0) => self.refuted += 1,
            _ => {}
        }
        Ok(())
    }

    fn witness(&self) -> Option<&[JointMove]> {
        self.best.as_deref()
    }
}
