//! Turns a command's arguments into a running game.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use clap::builder::{PossibleValuesParser, RangedU64ValueParser, TypedValueParser};

use super::settings::SetArgs;
use super::{Failure, Output, progress};
use crate::check::Analysis;
use crate::error::Error;
use crate::files::disk;
use crate::game::{Game, Options, Representation};
use crate::syntax::{self, Diagnostic, Encoding, MAX_FILE_BYTES, Source};
use crate::{bundled, del, strategy};

/// More would bury a command's result.
const WARNINGS_SHOWN: usize = 3;
/// The library of decision diagrams numbers its nodes with 32 bits, and one is the terminal.
const MOST_NODES: u64 = u32::MAX as u64;

/// The game of a command that takes one strategy.
#[derive(Debug, clap::Args)]
pub struct GameArgs {
    /// A path, `-` for standard input, or the name of a bundled game
    pub game: String,
    /// Narrow the game by an epistemic strategy
    #[arg(long, value_name = "FILE")]
    strategy: Option<String>,
}

impl GameArgs {
    pub fn load(&self, eval: &EvalArgs) -> Result<Game, Failure> {
        game(&self.game, self.strategy.as_deref(), eval)
    }
}

/// The flags of every command that evaluates a game.
#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Evaluation")]
pub struct EvalArgs {
    /// Keep sets of worlds in lists, as decision diagrams, or as whichever fits [default: auto, or
    /// list if --max-worlds is given]
    #[arg(long, value_name = "HOW", value_parser = representation())]
    worlds: Option<Representation>,
    #[arg(long, value_name = "N", help = format!(
        "List at most N worlds at one step [default: {}]", Options::default().max_worlds
    ))]
    max_worlds: Option<usize>,
    /// Let decision diagrams have at most N nodes, of about 30 bytes each
    #[arg(long, value_name = "N", default_value_t = Options::default().max_nodes)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(..=MOST_NODES))]
    max_nodes: usize,
    /// Derive at most N facts for one block of worlds
    #[arg(long, value_name = "N", default_value_t = Options::default().max_facts)]
    max_facts: usize,
    /// Build terms nested at most N deep
    #[arg(long, value_name = "N", default_value_t = Options::default().max_term_depth)]
    max_term_depth: usize,
    /// Count `random` among the knowers
    #[arg(long)]
    random_knows: bool,
    #[command(flatten)]
    pub set: SetArgs,
}

impl EvalArgs {
    pub fn options(&self) -> Options {
        let EvalArgs {
            worlds, max_worlds, max_nodes, max_facts, max_term_depth, random_knows, ..
        } = *self;
        // Whoever only bounds the worlds expects to be stopped at that many.
        let implied =
            if max_worlds.is_some() { Representation::List } else { Representation::Auto };
        let max_worlds = max_worlds.unwrap_or(Options::default().max_worlds);
        let representation = worlds.unwrap_or(implied);
        Options { representation, max_worlds, max_nodes, max_facts, max_term_depth, random_knows }
    }
}

fn representation() -> impl TypedValueParser<Value = Representation> {
    PossibleValuesParser::new(["auto", "list", "diagram"]).map(|name| match name.as_str() {
        "list" => Representation::List,
        "diagram" => Representation::Diagram,
        _ => Representation::Auto,
    })
}

/// Reads and decodes a path, `-` or the name of a bundled file.
pub fn source(argument: &str) -> Result<Source, Failure> {
    read(argument).map(|(source, _)| source)
}

/// The same, with the way the file was saved.
pub fn read(argument: &str) -> Result<(Source, Encoding), Failure> {
    Ok(decoded(argument)??)
}

/// A file that could be read, but holds nothing to parse.
pub struct Refusal {
    pub name: String,
    pub cause: String,
}

impl From<Refusal> for Failure {
    fn from(Refusal { name, cause }: Refusal) -> Failure {
        Failure::Fault(format!("{name}: {cause}"))
    }
}

/// The rules of a game. A DEL task stands for the game that it compiles to.
pub fn rules(argument: &str) -> Result<Result<(Source, Encoding), Refusal>, Failure> {
    let source = match decoded(argument)? {
        Ok((source, _)) if del::looks_like_task(source.text()) => source,
        other => return Ok(other),
    };
    let name = format!("{} (as GDL-III)", source.name);
    match del::import(source.text()) {
        Ok(text) => Ok(Ok((Source::new(name, text), Encoding::default()))),
        Err(error @ Error::Limit { .. }) => {
            Err(Failure::Limit(format!("{}: {error}", source.name)))
        }
        Err(error) => Ok(Err(Refusal { name: source.name, cause: error.to_string() })),
    }
}

fn decoded(argument: &str) -> Result<Result<(Source, Encoding), Refusal>, Failure> {
    if !Path::new(argument).is_file()
        && let Some(file) = bundled::file(argument)
    {
        return Ok(Ok((Source::new(file.name, file.text), Encoding::default())));
    }
    let (name, bytes) = match argument {
        "-" => ("<stdin>", disk::read_bounded(io::stdin())),
        path => (path, File::open(path).and_then(disk::read_bounded)),
    };
    let Some(bytes) = bytes.map_err(|error| unreadable(name, &error))? else {
        let limit = MAX_FILE_BYTES >> 20;
        return Err(Failure::Limit(format!("{name} is over the size limit of {limit} MiB")));
    };
    Ok(match syntax::decode(&bytes) {
        Ok((text, encoding)) => Ok((Source::decoded(name, text, &encoding), encoding)),
        Err(error) => Err(Refusal { name: name.to_owned(), cause: error.to_string() }),
    })
}

fn unreadable(name: &str, error: &io::Error) -> Failure {
    let cause = match error.kind() {
        io::ErrorKind::NotFound => match bundled::suggestion(name) {
            Some(question) => format!("no such file; {question}"),
            None => "no such file".to_owned(),
        },
        io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
        _ => disk::cause(error),
    };
    Failure::Usage(format!("cannot read {name}: {cause}"))
}

/// Reads and checks a game, narrowed by a strategy if one is named, and reports to standard error.
pub fn game(game: &str, strategy: Option<&str>, eval: &EvalArgs) -> Result<Game, Failure> {
    let (mut game, mut strategy) = (rules(game)??.0, strategy.map(source).transpose()?);
    eval.set.apply([&mut game].into_iter().chain(&mut strategy))?;
    checked(game, strategy, eval)
}

/// Two games to compare. `--set` applies to whichever has the parameter.
pub fn pair(first: &str, second: &str, eval: &EvalArgs) -> Result<(Game, Game), Failure> {
    let (mut first, mut second) = (rules(first)??.0, rules(second)??.0);
    eval.set.apply([&mut first, &mut second])?;
    Ok((checked(first, None, eval)?, checked(second, None, eval)?))
}

fn checked(game: Source, strategy: Option<Source>, eval: &EvalArgs) -> Result<Game, Failure> {
    let mut analysis = strategy::analyse(game, strategy);
    analysis.diagnostics.retain(|found| !(eval.random_knows && found.code == "random-knower"));
    accept(&analysis)?;
    Ok(progress::watched(|control| Game::new(Arc::new(analysis), eval.options(), control))?)
}

/// Reports the errors and fails or, if there are none, a line for each of the first few warnings.
pub fn accept(analysis: &Analysis) -> Result<(), Failure> {
    let (errors, warnings): (Vec<_>, Vec<_>) =
        analysis.diagnostics.iter().cloned().partition(Diagnostic::is_error);
    if !errors.is_empty() {
        report(&syntax::render(&errors, &analysis.sources, true));
        return Err(Failure::Reported);
    }
    let (shown, others) = warnings.split_at(warnings.len().min(WARNINGS_SHOWN));
    for warning in shown {
        report(&syntax::render_line(warning, &analysis.sources));
    }
    if !others.is_empty() {
        report(&format!("and {} more, which `gdlide check` shows\n", others.len()));
    }
    Ok(())
}

/// The diagnostics of a file that stands alone, in colour.
pub fn render(diagnostics: &[Diagnostic], source: &Source) -> String {
    syntax::render(diagnostics, std::slice::from_ref(source), true)
}

pub fn warn(text: &str) {
    let _ = progress::aside(|| writeln!(Output::stderr(), "warning: {text}"));
}

/// Writes to standard error. That nobody reads it is no reason to stop.
pub fn report(text: &str) {
    let _ = Output::stderr().rendered(text);
}
