//! Finds small edits that make failing plays pass.
//!
//! It generates and validates. The explanation of each [`failure`] gives *leads*: the formulas that
//! it rests on, and the rules that fired or failed on the way. [`propose`] lists the changes to
//! those rules, and the new rules that might be missing, the likeliest first. [`search`] replays the
//! plays on each changed game. Many changes make one play pass, so [`conduct`] measures what else
//! each does, and [`rank`] weighs that. Each edit that is shown has been made in the text, which
//! was then read, checked and replayed once more.

mod conduct;
mod edit;
mod failure;
mod propose;
mod rank;
mod search;
mod suggestion;
mod tables;
#[cfg(test)]
mod tests;
mod trial;

use self::failure::Complaint;
use self::search::Jury;
pub use self::suggestion::{Hunk, Suggestion};
use crate::control::Control;
use crate::error::Result;
use crate::game::Game;
use crate::timeline::{self, Play};
use crate::wording::{counted, grouped};

#[derive(Default)]
pub struct Repairs {
    /// The first fault of each play that fails, with its place.
    pub failures: Vec<String>,
    /// Best first. There may be none.
    pub suggestions: Vec<Suggestion>,
    tried: usize,
    candidates: usize,
}

impl Repairs {
    /// What came of the search, in a sentence. `aim` is such as "the play pass".
    pub fn summary(&self, aim: &str) -> String {
        let Repairs { failures, suggestions, tried, candidates } = self;
        let searched = match tried < candidates {
            true => {
                format!("{} of {} were tried", grouped(tried), counted(candidates, "candidate"))
            }
            false => format!("{} tried", counted(tried, "candidate")),
        };
        let is_doubtful = suggestions.iter().all(|it| it.is_doubtful);
        match suggestions.len() {
            _ if failures.is_empty() => "nothing fails, so there is nothing to repair".to_owned(),
            0 => format!("no small edit was found that makes {aim} ({searched})"),
            1 if is_doubtful => format!("only a doubtful edit makes {aim} ({searched})"),
            _ if is_doubtful => format!("only doubtful edits make {aim} ({searched})"),
            1 => format!("1 edit makes {aim} ({searched})"),
            count => format!("{} make {aim}, best first ({searched})", counted(count, "edit")),
        }
    }
}

/// Edits after which all of `plays` pass, and those of `others` that pass now still do. While the
/// search goes on, `watch` is shown the best so far again and again.
pub fn repair(
    game: &Game,
    plays: &[Play],
    others: &[Play],
    control: &Control,
    watch: &(dyn Fn(&[Suggestion]) + Sync),
) -> Result<Repairs> {
    let quiet = &control.quiet();
    let start = game.start(quiet)?;
    let mut plays: Vec<&Play> = plays.iter().collect();
    for play in others {
        let replayed = timeline::first_fault(&start, play, quiet);
        plays.extend(trial::tolerating(replayed.map(|it| it.1.is_none().then_some(play)))?);
    }
    let Some(complaint) = Complaint::of(game, &plays, quiet)? else {
        return Ok(Repairs::default());
    };
    Jury::new(&complaint, control, watch)?.search()
}
