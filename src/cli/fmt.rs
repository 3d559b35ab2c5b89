//! `gdlide fmt`: formats files in place and refreshes their tables, or converts between notations.

use std::io::Write;
use std::path::Path;

use super::settings::{self, SetArgs};
use super::{Failure, Output, load};
use crate::files::disk;
use crate::syntax::{self, FileId, Notation, Source};
use crate::tables::{self, Formatted, RowPattern, Tables, TypedRows};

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
    #[command(flatten)]
    set: SetArgs,
    /// What to do with rows that were typed between a `for` and its `end` [default: refuse]
    #[arg(long, value_name = "WHAT")]
    typed_rows: Option<TypedRowsChoice>,
    /// Write a `for` for each typed table that follows a pattern and has no gap
    #[arg(long)]
    tabulate: bool,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum TypedRowsChoice {
    /// Move them below the `end`
    Keep,
    Drop,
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
    let typed = args.typed_rows.map_or(TypedRows::Refuse, |choice| match choice {
        TypedRowsChoice::Keep => TypedRows::Keep,
        TypedRowsChoice::Drop => TypedRows::Drop,
    });
    let mut edited = if args.tabulate { tabulated(&source) } else { source.clone() };
    args.set.write([&mut edited])?;
    let formatted = tables::format(edited.text(), to, &lay_out, typed).map_err(|errors| {
        let outcome = match errors.iter().any(|error| error.code == "stale-table") {
            true => "is left as it is; add `--typed-rows keep` or `--typed-rows drop`",
            false => "is left as it is",
        };
        settings::refusal(&errors, &edited, outcome)
    });
    let Formatted { text, outside: [before, after] } = formatted?;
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
    if before != after
        && !is_converted
        && !syntax::says_the_same(&encode(&before)?, &encode(&after)?)
    {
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

fn tabulated(source: &Source) -> Source {
    let mut text = source.text().to_owned();
    // Tables may share a line, so each is written into the result of the one before.
    loop {
        let (parsed, known) =
            (syntax::parse(&text, FileId::GAME), Tables::read(&text, FileId::GAME));
        let patterns = RowPattern::all(&parsed.rules, &known);
        let mut whole = patterns.iter().filter(|it| it.missing.is_empty());
        let is_sound = parsed.diagnostics.is_empty() && known.errors().is_empty();
        match whole.find_map(|it| it.as_for(&text)).filter(|_| is_sound) {
            Some(fix) => text = tables::replaced(&text, &fix.edits),
            None => return Source::new(&source.name, text),
        }
    }
}
