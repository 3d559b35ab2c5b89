//! `gdlide repair`: small edits that make failing plays pass.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};

use super::load::{self, EvalArgs, GameArgs};
use super::{Failure, Output, check, play, progress, test};
use crate::control::Control;
use crate::repair::{self, Hunk, Repairs, Suggestion};
use crate::syntax::Source;
use crate::timeline::Play;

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
    let repairs = progress::watch(&control, || repair::repair(&game, &plays, &others, &control))?;
    let sources = &game.analysis().sources;
    let summary =
        repairs.summary(if plays.len() == 1 { "the play pass" } else { "the plays pass" });
    if args.json {
        for edit in repairs.edits() {
            let mut line = check::place(edit.span, sources);
            line["old"] = edit.old.as_str().into();
            line["new"] = edit.new.as_str().into();
            line["message"] = edit.message.as_str().into();
            writeln!(out, "{line}")?;
        }
        if repairs.edits().is_empty() {
            load::report(&format!("{summary}\n"));
        }
    } else {
        for failure in repairs.failures() {
            writeln!(out, "{failure}")?;
        }
        writeln!(out, "{summary}")?;
        for (number, edit) in (1..).zip(repairs.edits()) {
            write(number, edit, &sources[usize::from(edit.span.file.0)], out)?;
        }
    }
    let is_stuck = !matches!(repairs, Repairs::NothingFails) && repairs.edits().is_empty();
    if is_stuck { Err(Failure::Reported) } else { Ok(()) }
}

fn write(number: usize, edit: &Suggestion, source: &Source, out: &mut Output) -> io::Result<()> {
    let Hunk { first_line, before, after } = edit.hunk(source);
    let heading = format!("\n{number}. {}:{first_line}: {}\n", source.name, edit.message);
    out.styled(Style::new().bold(), &heading)?;
    for (sign, colour, lines) in [('-', AnsiColor::Red, before), ('+', AnsiColor::Green, after)] {
        for line in lines {
            out.styled(colour.on_default(), &format!("   {sign} {line}\n"))?;
        }
    }
    Ok(())
}
