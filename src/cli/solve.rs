//! `gdlide solve`: every legal play that reaches a terminal position.

use std::io::Write;
use std::ops::ControlFlow;

use serde_json::{Value, json};

use super::load::{EvalArgs, GameArgs};
use super::{Failure, Output, progress, question, report};
use crate::control::Control;
use crate::error::{Error, Limit};
use crate::explore::{self, MAX_PLAYS, ReportLine, Trial};
use crate::game::{Game, Term};
use crate::prove::{Claim, EndedPlay, MAX_STEPS};

/// So many are written each time that the line of progress is taken away.
const PLAYS_AT_ONCE: usize = 4096;

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    rules: GameArgs,
    /// Print only how many plays there are, however many
    #[arg(long, conflicts_with = "max_plays")]
    count: bool,
    /// Only the plays at whose end this formula or claim holds
    #[arg(long = "where", value_name = "FORMULA")]
    condition: Option<String>,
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
    let condition = args.condition.map(|text| question::formula(&game, &text)).transpose()?;
    if let Some(condition) = &condition {
        Claim::new(&game, condition).map_err(question::blame_formula)?;
    }
    let (mut waiting, mut written) = (Vec::new(), Ok(()));
    let mut write = |plays: &mut Vec<EndedPlay>| {
        progress::aside(|| {
            plays.drain(..).try_for_each(|play| match args.json {
                true => writeln!(out, "{}", to_json(&game, &play)),
                false => report::write_rows(out, [ReportLine::of_solution(&game, play)]),
            })?;
            out.flush()
        })
    };
    let mut list = |play| {
        waiting.push(play);
        if waiting.len() == PLAYS_AT_ONCE {
            written = write(&mut waiting).inspect_err(|_| control.cancel());
        }
        ControlFlow::Continue(())
    };
    let listing = (!args.count).then_some((args.max_plays, &mut list as _));
    let solutions = progress::watch(&control, || {
        explore::solve(&game, condition.as_ref(), listing, args.max_steps, &control)
    });
    written.and_then(|()| write(&mut waiting))?;
    let solutions = solutions?;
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
        (false, _) => {}
    }
    out.flush()?;
    report::remark(solutions.summary(&game, &control)?);
    match solutions.limit {
        Some(limit @ Error::Limit { limit: Limit::Plays, .. }) => {
            Err(Failure::Cut(limit.to_string()))
        }
        limit => limit.map_or(Ok(()), |limit| Err(limit.into())),
    }
}

fn to_json(game: &Game, solution: &EndedPlay) -> Value {
    let values = |goals: &Vec<Term>| Some(goals.iter().map(|&goal| game.prefix(goal)).collect());
    json!({
        "moves": report::play_json(game, &solution.moves),
        "goals": report::by_role(game, solution.goals.iter().map(values)),
    })
}
