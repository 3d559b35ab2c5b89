//! `gdlide solve`: every legal play that reaches a terminal position.

use std::io::Write;

use serde_json::{Value, json};

use super::load::{EvalArgs, GameArgs};
use super::{Failure, Output, progress, report};
use crate::control::Control;
use crate::error::{Error, Limit};
use crate::explore::{self, MAX_PLAYS, Solution, Trial};
use crate::game::{Game, Term};
use crate::prove::MAX_STEPS;

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    rules: GameArgs,
    /// Print only how many plays there are, however many
    #[arg(long, conflicts_with = "max_plays")]
    count: bool,
    /// List at most N plays, shortest first
    #[arg(long, value_name = "N", default_value_t = MAX_PLAYS)]
    max_plays: u64,
    /// Follow plays for at most N steps
    #[arg(long, value_name = "N", default_value_t = MAX_STEPS)]
    max_steps: usize,
    /// Print one JSON object per play
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    eval: EvalArgs,
}

pub fn run(args: Args, out: &mut Output) -> Result<(), Failure> {
    let game = args.rules.load(&args.eval)?;
    report::warn_of_cheating(&game, Trial::default())?;
    let control = Control::default();
    let max_plays = (!args.count).then_some(args.max_plays);
    let solutions =
        progress::watch(&control, || explore::solve(&game, max_plays, args.max_steps, &control))?;
    match (args.count, args.json) {
        (true, true) => {
            writeln!(
                out,
                r#"{{"plays":{},"complete":{}}}"#,
                solutions.count, solutions.is_complete
            )?;
        }
        (true, false) if solutions.is_complete => writeln!(out, "{}", solutions.count)?,
        (true, false) if solutions.count.bits() == 0 => {}
        (true, false) => writeln!(out, "at least {}", solutions.count)?,
        (false, true) => {
            solutions.plays().try_for_each(|play| writeln!(out, "{}", to_json(&game, &play)))?;
        }
        (false, false) => report::write_rows(out, solutions.plays().map(|play| play.row(&game)))?,
    }
    out.flush()?;
    report::remark(solutions.summary());
    let outcome = match solutions.limit.clone() {
        Some(limit @ Error::Limit { limit: Limit::Plays, .. }) => {
            Err(Failure::Cut(limit.to_string()))
        }
        limit => limit.map_or(Ok(()), |limit| Err(limit.into())),
    };
    // The process is about to end, which frees millions of worlds sooner than dropping them.
    std::mem::forget(solutions);
    outcome
}

fn to_json(game: &Game, solution: &Solution) -> Value {
    let values = |goals: &Vec<Term>| Some(goals.iter().map(|&goal| game.prefix(goal)).collect());
    json!({
        "moves": report::play_json(game, &solution.moves),
        "goals": report::by_role(game, solution.goals.iter().map(values)),
    })
}
