//! `gdlide query`: answers a formula at the last position of a play.

use std::io::Write;

use num_traits::ToPrimitive;
use serde_json::{Value, json};

use super::question::{PosedFormula, QuestionArgs, blame_formula, warn_of_slips};
use super::{Failure, Output, load, progress};
use crate::control::Control;
use crate::error::Error;
use crate::explain::{self, Chance, PROBABILITY_ASSUMES, brief};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Print the answer as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    question: QuestionArgs,
}

pub fn run(args: Args, out: &mut Output) -> Result<(), Failure> {
    let PosedFormula { position, does, formula } = args.question.load()?;
    let (game, control) = (position.game(), Control::default());
    let answer =
        progress::watch(&control, || explain::answer(&position, &does, &formula, &control))
            .map_err(blame_formula)?;
    warn_of_slips(game, &formula);
    let chances = match explain::chances(&position, &formula, &control) {
        Err(limit @ Error::Limit { .. }) => {
            load::warn(&format!("probabilities are not available: {limit}"));
            Vec::new()
        }
        chances => chances?,
    };
    if args.json {
        let answers: Value = answer.instances.iter().map(ToString::to_string).collect();
        let mut line = json!({ "holds": answer.holds(), "answers": answers });
        if !chances.is_empty() {
            let entry =
                |it: &Chance| (game.prefix(game.roles()[it.role]), it.probability.to_string());
            line["probabilities"] = chances.iter().map(entry).collect();
            line["assuming"] = PROBABILITY_ASSUMES.into();
        }
        return Ok(writeln!(out, "{line}")?);
    }
    writeln!(out, "{}", if answer.holds() { "yes" } else { "no" })?;
    for instance in answer.instances.iter().filter(|_| !formula.is_ground()) {
        writeln!(out, "  {}", brief::expr(game, instance))?;
    }
    if chances.is_empty() || game.has_perfect_information() {
        return Ok(());
    }
    writeln!(out, "probability, {PROBABILITY_ASSUMES}:")?;
    let names: Vec<_> = chances.iter().map(|it| brief::term(game, game.roles()[it.role])).collect();
    let width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
    for (name, Chance { probability, .. }) in names.iter().zip(&chances) {
        let percent = probability.to_f64().filter(|_| !probability.is_integer());
        let percent = percent.map(|it| format!("  ({:.1}%)", 100.0 * it)).unwrap_or_default();
        writeln!(out, "  {name:width$}  {probability}{percent}")?;
    }
    Ok(())
}
