//! Every legal play that reaches a terminal position.

#[cfg(test)]
mod tests;
mod text;

use std::ops::ControlFlow;

use num_bigint::BigUint;

use crate::control::Control;
use crate::error::{Error, Limit, Result};
use crate::game::{Game, JointMove};
use crate::prove::{
    self, Arena, Claim, Coverage, EndedPlay, KeptLinks, Objective, Question, Ruling, SearchLimits,
    Tracking,
};
use crate::syntax::{Expr, Keyword};
use crate::wording::counted;

pub const MAX_PLAYS: u64 = 1_000_000;

/// Is told the plays, shortest first, until it has had enough.
pub type Lister<'a> = &'a mut dyn FnMut(EndedPlay) -> ControlFlow<()>;

#[derive(Default)]
pub struct Solutions {
    /// How many plays end within the steps searched.
    pub count: BigUint,
    steps: usize,
    /// Whether every history was followed to its end, which makes `count` the total.
    pub is_complete: bool,
    /// Why there may be solutions that were not counted or not listed.
    pub limit: Option<Error>,
    /// Why no play at all ends.
    impasse: Option<Impasse>,
}

enum Impasse {
    /// Plays go on for ever, through so many positions.
    Circles(BigUint),
    /// How many histories there are at each step, and one of the last.
    DeadEnds(Vec<BigUint>, Vec<JointMove>),
}

/// Counts the plays at whose end `condition` holds. If they are listed too, it searches only until
/// more than so many have ended.
pub fn solve(
    game: &Game,
    condition: Option<&Expr>,
    listing: Option<(u64, Lister)>,
    max_steps: usize,
    control: &Control,
) -> Result<Solutions> {
    let terminal = Keyword::Terminal.apply(Vec::new());
    // The second `not` keeps the condition's variables to itself.
    let not = |it| Keyword::Not.apply(vec![Keyword::And.apply(vec![it, terminal.clone()])]);
    let end = condition.map(|it| Keyword::And.apply(vec![terminal.clone(), not(not(it.clone()))]));
    let claim = Claim::new(game, end.as_ref().unwrap_or(&terminal))?;
    if claim.as_formula().map_or(Ok(false), |formula| game.needs_moves(formula))? {
        return Err(Error::Invalid(
            "no move is made at the end of a play, so the condition cannot read one".into(),
        ));
    }
    let every_move = listing.is_some() || claim.tracking().links == KeptLinks::EveryMove;
    let links = if every_move { KeptLinks::EveryMove } else { KeptLinks::Counted };
    let objective = Objective {
        prefers_lists: listing.is_some() && condition.is_none(),
        ..Objective::default()
    };
    let (max_plays, lister) = listing.unzip();
    let mut solver = Solver {
        game,
        needs: Some(Tracking { links, ..claim.tracking().clone() }),
        claim,
        has_condition: condition.is_some(),
        max_steps,
        max_plays,
        lister,
        listed: (0, 0),
        found: Solutions::default(),
        ruling: Ruling::default(),
    };
    let sampling =
        prove::drive(game, &mut solver, objective, &SearchLimits::exhaustive(max_steps), control)?;
    control.check()?;
    solver.ruling.finish(&sampling);
    let limit = solver.found.limit.or(solver.ruling.limit().filter(|_| solver.needs.is_some()));
    Ok(Solutions { limit, ..solver.found })
}

struct Solver<'a, 'b> {
    game: &'a Game,
    claim: Claim,
    has_condition: bool,
    /// Until the answer is there.
    needs: Option<Tracking>,
    max_steps: usize,
    max_plays: Option<u64>,
    lister: Option<Lister<'b>>,
    /// All plays of fewer steps have been listed, and they are so many.
    listed: (usize, u64),
    found: Solutions,
    ruling: Ruling,
}

impl Question for Solver<'_, '_> {
    fn needs(&self) -> Vec<Tracking> {
        self.needs.iter().cloned().collect()
    }

    fn examine(
        &mut self,
        arena: &mut impl Arena,
        coverage: &Coverage,
        is_last: bool,
        control: &Control,
    ) -> Result<()> {
        if !is_last && self.max_plays.is_none() {
            return Ok(());
        }
        let ([ends, maybe], all) = (self.claim.positions(self.game, arena, control)?, arena.all());
        let doubtful =
            arena.play(&all, &arena.without(&maybe, &ends)?, control)?.map(|it| it.len());
        let unseen = arena.play(&all, &arena.frontier(), control)?.map(|it| it.len() + 1);
        // Plays of so many steps cannot be counted yet.
        let open = doubtful.into_iter().chain(unseen).min();
        let most = open.map_or(self.max_steps, |open| open.saturating_sub(1).min(self.max_steps));
        let (mut counts, has_more) = arena.count(&ends, most, self.max_plays, control)?;
        counts.truncate(open.unwrap_or(usize::MAX));
        self.list(arena, &ends, counts.len(), control)?;
        let (count, is_complete): (BigUint, _) = (counts.iter().sum(), open.is_none() && !has_more);
        let steps = if has_more { counts.len().saturating_sub(1) } else { most };
        let limit = match self.max_plays.filter(|&most| count > most.into()) {
            Some(most) => Some(
                Limit::Plays.reached(format!("the game has more than {}", counted(most, "play"))),
            ),
            None => (!is_complete && steps == self.max_steps).then(|| {
                Limit::Steps
                    .reached(format!("some plays have not ended after {}", counted(steps, "step")))
            }),
        };
        let has_none = is_complete && count == BigUint::ZERO && !self.has_condition;
        let impasse = has_none.then(|| impasse(arena, coverage, control)).transpose()?;
        self.needs.take_if(|_| is_complete || limit.is_some());
        if self.needs.is_none() || steps >= self.found.steps {
            self.found = Solutions { count, steps, is_complete, limit, impasse };
        }
        self.ruling.coverage.improve(coverage);
        Ok(())
    }
}

impl Solver<'_, '_> {
    /// Lists the plays of fewer than so many steps that have not been listed.
    fn list<A: Arena>(
        &mut self,
        arena: &mut A,
        ends: &A::Set,
        steps: usize,
        control: &Control,
    ) -> Result<()> {
        let (from, count) = &mut self.listed;
        let lengths = std::mem::replace(from, steps.max(*from))..steps;
        let mut visit = |solution| {
            let lister = self.lister.as_mut().filter(|_| Some(*count) < self.max_plays);
            let flow = lister.map_or(ControlFlow::Break(()), |lister| lister(solution));
            *count += 1;
            self.lister.take_if(|_| flow.is_break());
            flow
        };
        match self.max_plays {
            Some(_) if !arena.is_empty(ends) => arena.each_play(ends, lengths, &mut visit, control),
            _ => Ok(()),
        }
    }
}

fn impasse(arena: &mut impl Arena, coverage: &Coverage, control: &Control) -> Result<Impasse> {
    let (all, ends) = (arena.all(), arena.ends());
    if arena.lasso(&all, control)?.is_some() {
        return Ok(Impasse::Circles(coverage.positions.clone()));
    }
    let (counts, mut last) = (arena.count(&all, usize::MAX, None, control)?.0, Vec::new());
    let mut keep = |solution: EndedPlay| {
        last = solution.moves;
        ControlFlow::Break(())
    };
    arena.each_play(&ends, counts.len() - 1..counts.len(), &mut keep, control)?;
    Ok(Impasse::DeadEnds(counts, last))
}
