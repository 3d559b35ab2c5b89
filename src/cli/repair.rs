//! `gdlide repair`: small edits that make failing plays pass.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use anstyle::{AnsiColor, Style};
use parking_lot::Mutex;
use rustc_hash::FxHashSet;
use serde_json::Value;

use super::load::{self, EvalArgs, GameArgs};
use super::{Failure, Output, play, progress, report, test};
use crate::control::Control;
use crate::repair::{self, Hunk, Suggestion};
use crate::syntax::Source;
use crate::timeline::Play;

/// A search that takes longer tells of each edit as it is found. Off a terminal only its work
/// counts, so that the output is the same on any machine.
const PATIENCE: Duration = Duration::from_secs(1);
const PATIENT_WORK: u64 = 20_000_000;

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    rules: GameArgs,
    /// The plays that should pass [default: GAME.play and GAME.*.play beside the game]
    #[arg(value_name = "PLAY")]
    plays: Vec<String>,
    /// Print one JSON object per edit
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    eval: EvalArgs,
}

pub fn run(args: Args, out: &mut Output) -> Result<(), Failure> {
    let game = args.rules.load(&args.eval)?;
    let (named, mut others) = match args.plays.is_empty() {
        true => (test::own_plays(&args.rules.game)?, Vec::new()),
        // A game need not have plays of its own.
        false => (test::read(&args.plays)?, test::own_plays(&args.rules.game).unwrap_or_default()),
    };
    others.retain(|other| named.iter().all(|play| play.text() != other.text()));
    let others: Vec<Play> = others.iter().filter_map(|it| Play::parse(it).ok()).collect();
    let plays = named.iter().map(play::parse).collect::<Result<Vec<_>, _>>()?;
    let control = Control::default();
    let sources = &game.analysis().sources;
    let (started, told) = (Instant::now(), Mutex::new(FxHashSet::default()));
    let tell = |found: &[Suggestion]| {
        let is_slow = control.work() > PATIENT_WORK
            || (io::stderr().is_terminal() && started.elapsed() > PATIENCE);
        let is_new = |it: &&Suggestion| is_slow && told.lock().insert(it.edits.clone());
        for new in found.iter().filter(is_new) {
            let doubt = if new.is_doubtful { " (doubtful)" } else { "" };
            progress::aside(|| load::report(&format!("found {}{doubt}\n", heading(new, sources))));
        }
    };
    let repairs =
        progress::watch(&control, || repair::repair(&game, &plays, &others, &control, &tell))?;
    let summary =
        repairs.summary(if plays.len() == 1 { "the play pass" } else { "the plays pass" });
    if args.json {
        for suggestion in &repairs.suggestions {
            writeln!(out, "{}", to_json(suggestion, sources))?;
        }
        if repairs.suggestions.iter().all(|it| it.is_doubtful) {
            load::report(&format!("{summary}\n"));
        }
    } else {
        for failure in &repairs.failures {
            writeln!(out, "{failure}")?;
        }
        writeln!(out, "{summary}")?;
        if repairs.failures.is_empty() {
            writeln!(
                out,
                "Only plays count. To say what is wrong, end one with an (expect …) line that fails."
            )?;
        }
        for (number, suggestion) in (1..).zip(&repairs.suggestions) {
            write(number, suggestion, sources, out)?;
        }
    }
    let is_stuck = !repairs.failures.is_empty() && repairs.suggestions.is_empty();
    if is_stuck { Err(Failure::Reported) } else { Ok(()) }
}

fn to_json(suggestion: &Suggestion, sources: &[Source]) -> Value {
    let edit = |edit: &_| report::edit_json(edit, sources);
    let mut line = edit(&suggestion.as_one(sources));
    line["message"] = suggestion.message.as_str().into();
    line["edits"] = suggestion.edits.iter().map(edit).collect();
    line["doubtful"] = suggestion.is_doubtful.into();
    line["notes"] = suggestion.notes().collect();
    line
}

fn heading(suggestion: &Suggestion, sources: &[Source]) -> String {
    let Hunk { source, first_line, .. } = suggestion.hunks(sources)[0];
    format!("{}:{first_line}: {}", source.name, suggestion.message)
}

fn write(
    number: usize,
    suggestion: &Suggestion,
    sources: &[Source],
    out: &mut Output,
) -> io::Result<()> {
    out.styled(Style::new().bold(), &format!("\n{number}. {}\n", heading(suggestion, sources)))?;
    for (index, Hunk { source, first_line, before, after }) in
        suggestion.hunks(sources).into_iter().enumerate()
    {
        if index > 0 {
            writeln!(out, "   {}:{first_line}:", source.name)?;
        }
        for (sign, colour, lines) in [('-', AnsiColor::Red, before), ('+', AnsiColor::Green, after)]
        {
            for line in lines {
                out.styled(colour.on_default(), &format!("   {sign} {line}\n"))?;
            }
        }
    }
    suggestion.notes().try_for_each(|note| writeln!(out, "   · {note}"))
}
