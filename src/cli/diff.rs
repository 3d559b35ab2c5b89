//! `gdlide diff`: whether two descriptions are the same game.

use std::io::Write;

use serde_json::{Value, json};

use super::load::{self, EvalArgs};
use super::verify::SearchArgs;
use super::{Failure, Output, progress, report};
use crate::control::Control;
use crate::explore::{self, GameDiff, Sameness};
use crate::game::Game;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A path, `-` for standard input, or the name of a bundled game
    first: String,
    /// The game to compare it with, given likewise
    second: String,
    #[command(flatten)]
    search: SearchArgs,
    /// Print the verdict as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    eval: EvalArgs,
}

pub fn run(args: Args, out: &mut Output) -> Result<(), Failure> {
    if args.first == "-" && args.second == "-" {
        return Err(Failure::Usage("only one game can come from standard input".to_owned()));
    }
    let (first, second) = load::pair(&args.first, &args.second, &args.eval)?;
    let (limits, control) = (args.search.limits(), Control::default());
    let result = progress::watch_until_ctrl_c(&control, || {
        explore::diff(&first, &second, explore::SIDES, &limits, &control)
    })?;
    if args.json {
        writeln!(out, "{}", to_json(&first, &result))?;
    } else {
        report::write_rows(out, result.rows(&first))?;
    }
    out.flush()?;
    progress::end_if_interrupted(&control);
    match result.verdict {
        Sameness::Different { .. } => Err(Failure::Reported),
        _ => args.search.conclude(result.limit()),
    }
}

fn to_json(first: &Game, result: &GameDiff) -> Value {
    let message = result.message();
    let mut line = match &result.verdict {
        Sameness::SameRules | Sameness::Same { .. } => {
            json!({"same": true, "message": message})
        }
        Sameness::Undecided { .. } => json!({"same": null, "message": message}),
        Sameness::Different { difference, is_shortest } => json!({
            "same": false,
            "message": message,
            "kind": difference.kind,
            "moves": report::play_json(first, &difference.moves),
            "shortest": is_shortest,
        }),
    };
    let rule = |(side, line, fired): (usize, _, _)| json!({"game": side + 1, "line": line, "fired": fired});
    line["rules"] = result.changes().map(rule).collect();
    line
}
