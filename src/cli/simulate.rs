//! `gdlide simulate`: scores, lengths and speed of random plays, under each of some strategies.

use std::io::Write;
use std::time::Instant;

use serde_json::{Value, json};

use super::load::{self, EvalArgs};
use super::{Failure, Output, progress, report, usage};
use crate::control::Control;
use crate::explore::{self, Estimate, ReportLine, Simulation, Tone, Trial};
use crate::game::{Game, Role};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A path, `-` for standard input, or the name of a bundled game
    game: String,
    /// Play N games
    #[arg(long, value_name = "N", default_value_t = Trial::default().games)]
    #[arg(value_parser = usage::positive::<u64>)]
    games: u64,
    /// Make the random choices from this seed
    #[arg(long, value_name = "S", default_value_t = Trial::default().seed)]
    seed: u64,
    /// Narrow the game by an epistemic strategy; repeat the flag to compare several
    #[arg(long, value_name = "FILE")]
    strategy: Vec<String>,
    /// Compare the strategies with play that follows none
    #[arg(long, requires = "strategy")]
    baseline: bool,
    /// Follow plays for at most N steps
    #[arg(long, value_name = "N", default_value_t = Trial::default().max_steps)]
    max_steps: usize,
    /// Print one JSON object per strategy
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    eval: EvalArgs,
}

pub fn run(args: Args, out: &mut Output) -> Result<(), Failure> {
    let trial = Trial { games: args.games, seed: args.seed, max_steps: args.max_steps };
    let unguided = (args.baseline || args.strategy.is_empty()).then_some(None);
    let strategies: Vec<Option<&str>> =
        unguided.into_iter().chain(args.strategy.iter().map(|name| Some(name.as_str()))).collect();
    let compared = strategies.len() > 1;
    if compared && args.game == "-" {
        return Err(Failure::Usage("to compare strategies, give the game as a file".to_owned()));
    }
    // A slip in the last strategy should not wait for the plays of the first.
    let load = |strategy: &Option<&str>| load::game(&args.game, *strategy, &args.eval);
    let games: Vec<Game> = strategies.iter().map(load).collect::<Result<_, _>>()?;

    let kept = if compared { explore::KEPT_PLAYS } else { 0 };
    let mut done: Vec<(String, Simulation)> = Vec::new();
    for (strategy, game) in strategies.into_iter().zip(games) {
        let (control, started) = (Control::default(), Instant::now());
        let mut simulation =
            progress::watch(&control, || explore::simulate(&game, trial, kept, &control))?;
        let seconds = started.elapsed().as_secs_f64();
        let first = done.first().map(|(_, first)| first);
        if let Some(first) = first {
            progress::watch(&control, || simulation.compare_with(first, &control))?;
        }
        let label = strategy.unwrap_or("no strategy").to_owned();
        if args.json {
            writeln!(out, "{}", to_json(&simulation, seconds, strategy, first.is_some()))?;
        } else {
            let heading = compared.then(|| ReportLine::new(Tone::Heading, format!("── {label}")));
            let gap = compared.then(|| ReportLine::new(Tone::Plain, ""));
            report::write_rows(
                out,
                heading.into_iter().chain(simulation.rows(seconds)).chain(gap),
            )?;
        }
        out.flush()?;
        report::warn_of_cheating(&game, trial)?;
        done.push((label, simulation));
    }
    if compared && !args.json {
        report::write_rows(out, explore::comparison(&done))?;
    }
    let limit = done.iter().find_map(|(_, simulation)| simulation.limit());
    limit.map_or(Ok(()), |limit| Err(limit.into()))
}

fn to_json(
    simulation: &Simulation,
    seconds: f64,
    strategy: Option<&str>,
    has_gains: bool,
) -> Value {
    let game = &simulation.game;
    let by_role = |value: &dyn Fn(Role) -> Option<Value>| {
        report::by_role(game, (0..game.roles().len()).map(value))
    };
    let means = |of: &dyn Fn(Role) -> Option<Estimate>| by_role(&|r| Some(of(r)?.mean.into()));
    let intervals =
        |of: &dyn Fn(Role) -> Option<Estimate>| by_role(&|r| Some(json!(of(r)?.interval()?)));
    let histogram = |role: Role| {
        let tallies = Some(&simulation.scores[role]).filter(|tallies| !tallies.is_empty())?;
        Some(tallies.iter().map(|(score, tally)| (score.to_string(), tally.plays)).collect())
    };
    let (min, mean, max) = simulation.steps();
    let [terminal, dead_end, unfinished] = simulation.endings();
    let mut line = json!({
        "games": simulation.trial.games,
        "states": simulation.states(),
        "seconds": seconds,
        "mean_goals": means(&|role| simulation.mean(role)),
        "intervals": intervals(&|role| simulation.mean(role)),
        "histograms": by_role(&histogram),
        "steps": {"min": min, "mean": mean, "max": max},
        "endings": {"terminal": terminal, "dead_end": dead_end, "unfinished": unfinished},
        "strategy": strategy,
    });
    if has_gains {
        line["mean_gains"] = means(&|role| simulation.gain(role));
        line["gain_intervals"] = intervals(&|role| simulation.gain(role));
    }
    line
}
