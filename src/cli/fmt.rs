//! `gdlide fmt`: formats files in place, or converts them between the notations.

use std::io::Write;
use std::path::Path;

use super::{Failure, Output, load};
use crate::files::disk;
use crate::syntax::{self, Notation};

/// Enough to say why a file is refused; `check` lists them all.
const ERRORS_SHOWN: usize = 20;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A path, or `-` or the name of a bundled game to write to standard output
    #[arg(value_name = "GAME", required = true)]
    games: Vec<String>,
    /// Change nothing; name the files that are not formatted, and fail if there are any
    #[arg(long, conflicts_with = "to")]
    check: bool,
    /// Write the game in this notation to standard output
    #[arg(long, value_name = "NOTATION")]
    to: Option<TargetNotation>,
    /// Disregard the present layout, so that equal rules give equal text
    #[arg(long)]
    reflow: bool,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum TargetNotation {
    Prefix,
    Infix,
}

pub fn run(args: Args, out: &mut Output) -> Result<(), Failure> {
    let failures = args.games.iter().filter_map(|game| format(game, &args, out).err());
    Failure::gravest(failures.collect())
}

fn format(game: &str, args: &Args, out: &mut Output) -> Result<(), Failure> {
    let (source, encoding) = load::read(game)?;
    let to = args.to.map(|to| match to {
        TargetNotation::Prefix => Notation::Prefix,
        TargetNotation::Infix => Notation::Infix,
    });
    let lay_out = if args.reflow { syntax::reflow } else { syntax::format };
    let text = lay_out(source.text(), to).map_err(|errors| {
        let shown = &errors[..errors.len().min(ERRORS_SHOWN)];
        load::report(&load::render(shown, &source));
        Failure::Fault(format!("{} is left as it is", source.name))
    })?;
    let is_changed = text != source.text();
    if args.check && is_changed {
        writeln!(out, "{} is not formatted", source.name)?;
        return Err(Failure::Reported);
    }
    let is_printed = to.is_some() || game == "-" || !Path::new(game).is_file();
    if args.check || !(is_printed || is_changed) {
        return Ok(());
    }
    let unwritten = |cause| Failure::Usage(format!("cannot write {game}: {cause}"));
    let encode = |text: &str| match is_printed {
        true => Ok(syntax::encode_for_pipe(text, &[(source.text(), &encoding)])),
        false => syntax::encode(text, &encoding).map_err(|error| unwritten(error.to_string())),
    };
    let bytes = encode(&text)?;
    let is_converted = to.is_some_and(|to| to != syntax::notation(source.text()));
    if is_changed && !is_converted && !syntax::says_the_same(&encode(source.text())?, &bytes) {
        let advice = if encoding.is_unicode() { "" } else { "; convert it to UTF-8 first" };
        return Err(Failure::Fault(format!(
            "{} is left as it is, since formatting would change a name or a comment{advice}",
            source.name
        )));
    }
    if is_printed {
        return Ok(out.document(&text, &bytes)?);
    }
    disk::write(Path::new(game), &bytes).map_err(|error| unwritten(disk::cause(&error)))
}
