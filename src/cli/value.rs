//! `gdlide value`: what a game or a position is worth under best play, and the best moves.

use std::io::Write;

use serde_json::{Map, Value, json};

use super::load::EvalArgs;
use super::question::PlayArgs;
use super::{Failure, Output, progress, report, usage, verify};
use crate::explore::{self, Appraisal};
use crate::game::{Game, Role};
use crate::value::{BestPlay, MoveWorth, ValueOptions};

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    end: PlayArgs,
    /// Stop when the players could gain at most X points, on average, by playing otherwise
    #[arg(long, value_name = "X", default_value_t = ValueOptions::default().within)]
    #[arg(value_parser = points, allow_negative_numbers = true)]
    within: f64,
    /// Solve games N times as large, and search N times as long
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = usage::positive::<u32>)]
    effort: u32,
    /// Make the random choices of an estimate from this seed
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    eval: EvalArgs,
}

fn points(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|it: &f64| it.is_finite() && *it >= 0.0)
        .ok_or("must be a number, 0 or more")
}

pub fn run(args: Args, out: &mut Output) -> Result<(), Failure> {
    let at = args.end.position(&args.eval)?;
    let (game, options) =
        (at.game(), ValueOptions { within: args.within, effort: args.effort.into() });
    let players: Vec<Role> = game.players().collect();
    let appraisal = progress::watched(|control| {
        explore::appraise(&BestPlay::new(&at, options, control)?, &at, &players, args.seed, control)
    })?;
    match appraisal {
        Ok(appraisal) if args.json => writeln!(out, "{}", to_json(game, &appraisal))?,
        Ok(appraisal) => report::write_rows(out, appraisal.lines(game))?,
        Err(findings) => {
            findings.iter().try_for_each(|finding| verify::write(game, finding, args.json, out))?;
            return Err(Failure::Fault("the game has no value until that is mended".to_owned()));
        }
    }
    Ok(())
}

fn to_json(game: &Game, appraisal: &Appraisal) -> Value {
    // Past this, the digits are those of the slips that give every position some weight.
    let rounded = |number: f64| (number * 1e6).round() / 1e6 + 0.0;
    let weighed = |it: &MoveWorth| {
        (game.prefix(it.choice), json!({"share": rounded(it.share), "worth": rounded(it.worth)}))
    };
    let (mut values, mut moves) = (Map::new(), Map::new());
    for outlook in &appraisal.outlooks {
        values.insert(game.prefix_role(outlook.role), rounded(outlook.value).into());
        if !outlook.moves.is_empty() {
            moves.insert(
                game.prefix_role(outlook.role),
                outlook.moves.iter().map(weighed).collect(),
            );
        }
    }
    let certificate = appraisal.certificate.as_ref().ok();
    let gains: Option<Value> = certificate.map(|it| values.keys().zip(it.gains.clone()).collect());
    let unique = certificate.map(|it| it.is_unique);
    json!({"exact": appraisal.is_exact(), "values": values, "gains": gains, "moves": moves, "unique": unique})
}
