//! `gdlide find`: a play after which a formula holds.

use std::io::Write;

use serde_json::json;

use super::load::EvalArgs;
use super::question::{self, PlayArgs, blame_formula};
use super::verify::SearchArgs;
use super::{Failure, Output, progress, report};
use crate::control::Control;
use crate::explore;
use crate::game::brief;
use crate::prove::Claim;
use crate::timeline::{Entry, Play};

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    start: PlayArgs,
    /// In either notation, such as '(legal ann (say Yes))'
    formula: String,
    #[command(flatten)]
    search: SearchArgs,
    /// Print the answer as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    eval: EvalArgs,
}

pub fn run(args: Args, out: &mut Output) -> Result<(), Failure> {
    let start = args.start.position(&args.eval)?;
    let game = start.game();
    let formula = question::formula(game, &args.formula)?;
    Claim::possibly(game, &formula).map_err(blame_formula)?;
    let (limits, control) = (args.search.limits(), Control::default());
    let result = progress::watch_until_ctrl_c(&control, || {
        explore::find(game, &start.history(), &formula, &limits, &control)
    })?;
    let (found, witness) = (result.holds, result.witness.as_ref());
    let (moves, is_shortest) = witness.map_or((&[][..], false), |it| (&it.moves, it.is_shortest));
    if args.json {
        let moves = report::play_json(game, moves);
        writeln!(out, "{}", json!({"found": found, "moves": moves, "shortest": is_shortest}))?;
    } else if found == Some(true) {
        let mut entries = Play::of(game, moves).entries;
        // With this line the play is a test, which fails if a change of the rules loses the position.
        let is_at_the_end = witness.is_some_and(|witness| !witness.reads_moves);
        entries.extend(is_at_the_end.then(|| Entry::Expect(formula.clone())));
        write!(out, "{}", Play::text(&entries))?;
    }
    out.flush()?;
    report::remark([explore::found(&result, &brief::expr(game, &formula))]);
    progress::end_if_interrupted(&control);
    match result.limit() {
        Some(limit) => Err(limit.into()),
        None if found == Some(true) => Ok(()),
        None => Err(Failure::Reported),
    }
}
