//! `gdlide simulate`: scores, lengths and speed of random plays, under each of some strategies.

use std::collections::BTreeSet;
use std::io::Write;
use std::sync::Arc;
use std::time::Instant;

use serde_json::{Value, json};

use super::load::{self, EvalArgs};
use super::{Failure, Output, play, progress, question, report, usage};
use crate::control::Control;
use crate::explore::{self, Estimate, ReportLine, Setting, Simulation, Tone, Trial};
use crate::game::{Game, Role};
use crate::syntax::printable;
use crate::value::{BestPlay, ValueOptions};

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
    /// Play on from the end of this play
    #[arg(long)]
    play: Option<String>,
    /// Let a role play as well as it can on what it sees; repeatable
    #[arg(long, value_name = "ROLE")]
    best: Vec<String>,
    /// With --best: solve games N times as large, and search N times as long
    #[arg(long, value_name = "N", default_value_t = 1, requires = "best")]
    #[arg(value_parser = usage::positive::<u32>)]
    effort: u32,
    /// Count the plays at whose end a formula holds; repeatable
    #[arg(long, value_name = "FORMULA")]
    tally: Vec<String>,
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

impl Args {
    /// Without the best play, for which it gives the roles.
    fn setting(&self, game: &Game) -> Result<(Setting, Vec<Role>), Failure> {
        let mut setting = Setting::at_random(play::position(game, self.play.as_deref())?);
        for text in &self.tally {
            let formula = question::formula(game, text)?;
            if game.needs_moves(&formula).map_err(question::blame_formula)? {
                let cause = "depends on `does`, but no move is made at the end of a play";
                return Err(Failure::Usage(format!("{} {cause}", printable(text))));
            }
            setting.tallies.push((text.clone(), formula));
        }
        let player = |text: &String| {
            game.player_named(&question::parse(game, "role", text)?)
                .map_err(question::blame_formula)
        };
        let best: BTreeSet<Role> = self.best.iter().map(player).collect::<Result<_, _>>()?;
        Ok((setting, best.into_iter().collect()))
    }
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
    if compared && args.play.as_deref() == Some("-") {
        return Err(Failure::Usage("to compare strategies, give the play as a file".to_owned()));
    }
    // A slip in the last strategy should not wait for the plays of the first.
    let load = |strategy: &Option<&str>| load::game(&args.game, *strategy, &args.eval);
    let settings = strategies.iter().map(|it| args.setting(&load(it)?));
    let settings: Vec<_> = settings.collect::<Result<_, _>>()?;

    let kept = if compared { explore::KEPT_PLAYS } else { 0 };
    let mut done: Vec<(String, Simulation)> = Vec::new();
    for (strategy, (mut setting, best)) in strategies.into_iter().zip(settings) {
        if !best.is_empty() {
            let options = ValueOptions { effort: args.effort.into(), ..ValueOptions::default() };
            let solved = progress::watched(|it| BestPlay::new(&setting.start, options, it))?;
            if solved.flaw().is_some() {
                load::warn(
                    "the game has no value, so each move takes a search; `gdlide value` says why",
                );
            }
            setting.best = Some((best, Arc::new(solved)));
        }
        let (control, started) = (Control::default(), Instant::now());
        let mut simulation =
            progress::watch(&control, || explore::simulate(&setting, trial, kept, &control))?;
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
                heading.into_iter().chain(simulation.rows(Some(seconds))).chain(gap),
            )?;
        }
        out.flush()?;
        report::warn_of_cheating(&simulation.game, trial)?;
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
    let tallies = |value: &dyn Fn(u64) -> Value| -> Value {
        let formulas = simulation.setting.tallies.iter().map(|(text, _)| text);
        formulas.zip(&simulation.tallies).map(|(text, &plays)| (text, value(plays))).collect()
    };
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
        "tallies": tallies(&Value::from),
        "tally_intervals": tallies(&|it| json!(explore::share_interval(it, simulation.trial.games))),
    });
    if has_gains {
        line["mean_gains"] = means(&|role| simulation.gain(role));
        line["gain_intervals"] = intervals(&|role| simulation.gain(role));
    }
    line
}
