//! `gdlide verify`: the faults of a game that only playing it can show.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::load::{self, EvalArgs};
use super::{Failure, Output, progress, report, usage};
use crate::control::Control;
use crate::error::Error;
use crate::explore::{self, Finding, ReportLine, Tone};
use crate::game::Game;
use crate::prove::SearchLimits;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A path, `-` for standard input, or the name of a bundled game
    game: String,
    #[command(flatten)]
    search: SearchArgs,
    /// Print one JSON object per finding
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    eval: EvalArgs,
}

/// The flags of the commands that search where that fits, and sample otherwise.
#[derive(Debug, clap::Args)]
pub struct SearchArgs {
    /// Try at most N joint moves in an exhaustive search [default: as many as some seconds allow]
    #[arg(long, value_name = "N")]
    budget: Option<u64>,
    /// Play N random games if the search does not finish [default: as many as some seconds allow]
    #[arg(long, value_name = "N")]
    games: Option<u64>,
    /// Work N times as long, where `--budget` and `--games` are not given
    #[arg(long, value_name = "N", default_value_t = SearchLimits::default().effort)]
    #[arg(value_parser = usage::positive::<u64>)]
    effort: u64,
    /// Make the random choices from this seed
    #[arg(long, value_name = "S", default_value_t = SearchLimits::default().seed)]
    seed: u64,
    /// Follow plays for at most N steps
    #[arg(long, value_name = "N", default_value_t = SearchLimits::default().max_steps)]
    max_steps: usize,
    /// Stop with status 3 rather than sample if the search does not finish
    #[arg(long, conflicts_with_all = ["games", "seed"])]
    exhaustive: bool,
}

impl SearchArgs {
    pub fn limits(&self) -> SearchLimits {
        let SearchArgs { budget, games, effort, seed, max_steps, exhaustive } = *self;
        SearchLimits {
            budget,
            max_steps,
            games: if exhaustive { Some(0) } else { games },
            seed,
            effort,
        }
    }

    /// A limit that cut the search short is a failure with `--exhaustive`, and otherwise a note.
    pub fn conclude(&self, limit: Option<Error>) -> Result<(), Failure> {
        match limit {
            Some(limit) if self.exhaustive => Err(limit.into()),
            limit => {
                report::remark(
                    limit.map(|limit| ReportLine::new(Tone::Faint, format!("note: {limit}"))),
                );
                Ok(())
            }
        }
    }
}

pub fn run(args: Args, out: &mut Output) -> Result<(), Failure> {
    let game = load::game(&args.game, None, &args.eval)?;
    let (limits, control) = (args.search.limits(), Control::default());
    let mut written = Ok(());
    let mut tell = |finding: &Finding| {
        let outcome = progress::aside(|| write(&game, finding, args.json, out));
        if outcome.is_err() {
            written = outcome;
            control.cancel();
        }
    };
    let result = progress::watch_until_ctrl_c(&control, || {
        explore::verify(&game, &limits, &control, &mut tell)
    })?;
    written?;
    if args.json {
        report::remark(result.summary());
    } else {
        report::write_rows(out, result.summary())?;
        out.flush()?;
    }
    progress::end_if_interrupted(&control);
    if result.faults() > 0 {
        return Err(Failure::Reported);
    }
    match result.limit.clone() {
        Some(limit) => Err(limit.into()),
        None => args.search.conclude(result.search_limit()),
    }
}

pub fn write(game: &Game, finding: &Finding, as_json: bool, out: &mut Output) -> io::Result<()> {
    match as_json {
        true => writeln!(out, "{}", to_json(game, finding))?,
        false => report::write_rows(out, report::finding_rows(game, finding))?,
    }
    out.flush()
}

fn to_json(game: &Game, finding: &Finding) -> Value {
    let mut line = json!({
        "kind": finding.kind.code(),
        "message": finding.message,
        "moves": report::play_json(game, finding.moves.as_deref().unwrap_or_default()),
    });
    if finding.moves.is_some() {
        line["shortest"] = finding.is_shortest.into();
    }
    if let Some(role) = finding.role {
        line["role"] = game.prefix_role(role).into();
    }
    if let Some(moves) = &finding.other_moves {
        line["other_moves"] = report::play_json(game, moves);
    }
    if let Some(span) = finding.span {
        line["line"] = game.analysis().sources[usize::from(span.file.0)]
            .line(game.analysis().authored(span).start)
            .into();
    }
    line
}
