//! Replays plays on an edited game.

use std::sync::Arc;

use super::failure::{Complaint, Replay};
use crate::check::Analysis;
use crate::control::Control;
use crate::error::{Limit, Result};
use crate::game::{Game, Options, Position};

/// An edit after which the claims take more work than this to prove, and much more than they do
/// now, does not pass.
const CLAIM_WORK: u64 = 100_000_000;

/// An edit may well make rules that have no meaning, or no end. That rules out the edit alone,
/// whereas a bug, a lack of memory or the end of the search's own budget stops the search.
pub fn tolerating<T>(result: Result<Option<T>>) -> Result<Option<T>> {
    match result {
        Err(error) if error.is_unanswerable() && error.limit() != Some(Limit::Work) => Ok(None),
        other => other,
    }
}

pub fn start(analysis: Analysis, options: &Options, control: &Control) -> Result<Position> {
    Game::new(Arc::new(analysis), options.clone(), control)?.start(control)
}

/// The replays, if the first play goes further than it did, and no other less far.
pub fn improving<'a>(
    analysis: Analysis,
    options: &Options,
    before: &Complaint<'a>,
    control: &Control,
) -> Result<Option<Vec<Replay<'a>>>> {
    control.check()?;
    let replay = || {
        let start = start(analysis, options, control)?;
        let mut replays = Vec::new();
        let is_worse = |index: usize, new: &Replay| {
            new.left + usize::from(index == 0) > before.replays[index].left
        };
        for (index, old) in before.replays.iter().enumerate() {
            let new = Replay::without_claims(&start, old.play, control)?;
            if new.fault.is_some() && is_worse(index, &new) {
                return Ok(None);
            }
            replays.push(new);
        }
        if before.replays[0].refutes(&start, control)? {
            return Ok(None);
        }
        let decide =
            |control: &Control| replays.into_iter().map(|it| it.with_claims(control)).collect();
        let decided: Option<Vec<_>> = control.attempt(CLAIM_WORK.max(4 * before.work), decide)?;
        Ok(decided.filter(|all| !all.iter().enumerate().any(|(index, new)| is_worse(index, new))))
    };
    tolerating(replay())
}

/// Limits that leave the present game ample room, so that an edit which runs away fails soon.
/// The evaluator does not say how many facts it needed, so the plays are tried under growing limits.
pub fn tight_options(complaint: &Complaint, control: &Control) -> Result<Options> {
    const ROOM: usize = 10;
    let (game, given) = (&complaint.game, complaint.game.options());
    let mut max_facts = 5_000;
    while max_facts * ROOM < given.max_facts {
        let replay = || {
            let options = Options { max_facts, ..given.clone() };
            let start = Game::new(game.analysis().clone(), options, control)?.start(control)?;
            let mut plays = complaint.plays().into_iter();
            plays.try_for_each(|play| Replay::of(&start, play, control).map(drop)).map(Some)
        };
        if tolerating(replay())?.is_some() {
            return Ok(Options { max_facts: max_facts * ROOM, ..given.clone() });
        }
        max_facts *= ROOM;
    }
    Ok(given.clone())
}
