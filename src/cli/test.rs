//! `gdlide test`: replays plays and checks their `expect` lines.

use std::io::Write;
use std::path::Path;

use anstyle::{AnsiColor, Style};
use serde_json::{Value, json};

use super::load::{self, EvalArgs, GameArgs};
use super::verify::SearchArgs;
use super::{Failure, Output, play, progress, report};
use crate::explore::{ReportLine, Tone};
use crate::files::{bundled_plays, disk};
use crate::game::Game;
use crate::prove::SearchLimits;
use crate::strategy;
use crate::syntax::Source;
use crate::timeline::Outcome;
use crate::wording::counted;

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    rules: GameArgs,
    /// The plays to check [default: GAME.play and GAME.*.play beside the game]
    #[arg(value_name = "PLAY")]
    plays: Vec<String>,
    /// Print one JSON object per play
    #[arg(long)]
    json: bool,
    #[command(flatten, next_help_heading = "Claims")]
    search: SearchArgs,
    #[command(flatten)]
    eval: EvalArgs,
}

pub fn run(args: Args, out: &mut Output) -> Result<(), Failure> {
    let game = args.rules.load(&args.eval)?;
    let plays =
        if args.plays.is_empty() { own_plays(&args.rules.game)? } else { read(&args.plays)? };
    let limits = &args.search.limits();
    let (mut failed, mut undecided, mut may_be_the_game) = (0, 0, false);
    for source in &plays {
        let outcome = check(&game, source, limits)?;
        if !outcome.warnings.is_empty() {
            load::report(&load::render(&outcome.warnings, source));
        }
        failed += usize::from(!outcome.faults.is_empty());
        undecided += usize::from(outcome.faults.is_empty() && !outcome.passed());
        may_be_the_game |= outcome.faults.iter().any(|(_, fault)| fault.question.is_some());
        if args.json {
            writeln!(out, "{}", json(source, &outcome, limits))?;
        } else {
            write(source, &outcome, limits, out)?;
        }
        out.flush()?;
    }
    if !args.json {
        let open = if undecided > 0 { format!(", {undecided} undecided") } else { String::new() };
        writeln!(out, "{} passed, {failed} failed{open}", plays.len() - failed - undecided)?;
    }
    if failed == 0 {
        out.flush()?;
        let note = "a claim that is undecided has neither held nor failed".to_owned();
        return if undecided == 0 { Ok(()) } else { Err(Failure::Cut(note)) };
    }
    if may_be_the_game && !args.json {
        out.flush()?;
        report::remark([ReportLine::new(Tone::Faint, advice(&game))]);
    }
    Err(Failure::Reported)
}

fn advice(game: &Game) -> String {
    let repair = "`gdlide repair`, with the same arguments, looks for an edit that mends the game";
    match strategy::review(game.analysis()).len() {
        0 => format!("note: {repair}"),
        count => format!(
            "note: `gdlide check` has {} for this game; {repair}",
            counted(count, "warning")
        ),
    }
}

fn check(game: &Game, source: &Source, limits: &SearchLimits) -> Result<Outcome, Failure> {
    let outcome = progress::watched(|control| {
        Outcome::replayed(source, game, control)?.with_claims(limits, control)
    });
    outcome.map_err(|error| match Failure::from(error) {
        Failure::Limit(message) => Failure::Limit(format!("{}: {message}", source.name)),
        other => other,
    })
}

pub fn read(arguments: &[String]) -> Result<Vec<Source>, Failure> {
    arguments.iter().map(|argument| load::source(argument)).collect()
}

pub fn own_plays(game: &str) -> Result<Vec<Source>, Failure> {
    let path = Path::new(game);
    if let Some(plays) = bundled_plays(game).filter(|_| !path.is_file()) {
        return Ok(plays);
    }
    if game == "-" {
        return Err(Failure::Usage("name the plays: standard input has none beside it".into()));
    }
    let found = disk::plays_beside(path).map_err(|error| {
        Failure::Usage(format!("cannot list {}: {error}", disk::folder_of(path).display()))
    })?;
    let mut found: Vec<_> = found.iter().map(|play| play.to_string_lossy().into_owned()).collect();
    found.sort_by(|a, b| a.trim_end_matches(".play").cmp(b.trim_end_matches(".play")));
    if found.is_empty() {
        let wanted = path.with_extension("play");
        let message = format!("{game} has no plays: write {}, or name one", wanted.display());
        return Err(Failure::Usage(message));
    }
    read(&found)
}

fn write(
    source: &Source,
    outcome: &Outcome,
    limits: &SearchLimits,
    out: &mut Output,
) -> std::io::Result<()> {
    let (word, colour) = match outcome.faults.is_empty() {
        _ if outcome.passed() => ("ok", AnsiColor::Green),
        true => ("OPEN", AnsiColor::Yellow),
        false => ("FAIL", AnsiColor::Red),
    };
    let style = Style::new().bold().fg_color(Some(colour.into()));
    out.styled(style, &format!("{word:4}"))?;
    writeln!(out, " {}: {}", source.name, outcome.summary())?;
    for (at, fault) in &outcome.faults {
        let text = match at {
            Some(at) => play::describe(source, at, fault, limits),
            None => load::render(std::slice::from_ref(&fault.diagnostic), source),
        };
        out.rendered(&format!("{}\n\n", text.trim_end()))?;
    }
    for open in outcome.undecided.chunks(1) {
        out.rendered(&format!("{}\n\n", load::render(open, source).trim_end()))?;
    }
    Ok(())
}

fn json(source: &Source, outcome: &Outcome, limits: &SearchLimits) -> Value {
    let failures = outcome.faults.iter().map(|(at, fault)| {
        let (line, column) = source.line_column(fault.diagnostic.span.start);
        let mut failure = json!({
            "line": line,
            "column": column,
            "code": fault.diagnostic.code,
            "message": fault.diagnostic.message,
            "why": at.as_ref().and_then(|at| play::cause(at, fault, limits, false)),
        });
        fault.claim.iter().for_each(|claim| report::add_evidence(&mut failure, claim));
        failure
    });
    let open = outcome.undecided.iter().map(|claim| {
        let (line, column) = source.line_column(claim.span.start);
        json!({ "line": line, "column": column, "message": claim.message })
    });
    json!({
        "play": source.name,
        "passed": outcome.passed(),
        "steps": outcome.steps,
        "held": outcome.held,
        "failures": failures.collect::<Value>(),
        "undecided": outcome.undecided.len(),
        "limits": open.collect::<Value>(),
    })
}
