//! Reads the command line, and explains the slips that the IDE's optional GAME would hide.

use std::num::ParseIntError;
use std::path::Path;
use std::str::FromStr;

use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{ArgMatches, Command, FromArgMatches};

use super::{Cli, help};
use crate::syntax::printable;
use crate::{bundled, wording};

/// Ends the process on a wrong call, and after printing help or the version.
/// Also gives the depth that the command allows terms.
pub fn parse() -> (Cli, usize) {
    let mut command = help::command();
    let matches = command.try_get_matches_from_mut(std::env::args_os()).unwrap_or_else(|error| {
        match misspelt_command(&command).filter(|_| error.use_stderr()) {
            Some(message) => {
                command.error(ErrorKind::InvalidSubcommand, printable(&message)).exit()
            }
            None => with_printable_arguments(error).exit(),
        }
    });
    if let Some(message) = misplaced_argument(&command, &matches) {
        command.error(ErrorKind::ArgumentConflict, message).exit();
    }
    let innermost = std::iter::successors(Some(&matches), |it| Some(it.subcommand()?.1)).last();
    let depth = innermost.and_then(|it| it.try_get_one("max_term_depth").ok()?.copied());
    (Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()), depth.unwrap_or(0))
}

/// clap repeats arguments as they are, among its own colour codes. So it is given them again as
/// they may be shown.
fn with_printable_arguments(error: clap::Error) -> clap::Error {
    let shown = std::env::args_os().map(|it| printable(&it.to_string_lossy()).into_owned());
    help::command().try_get_matches_from(shown).err().unwrap_or(error)
}

/// Reads the value of a flag for which 0 has no meaning.
pub fn positive<T: FromStr<Err = ParseIntError>>(text: &str) -> Result<T, String> {
    if text.parse::<i64>().is_ok_and(|number| number < 1) {
        return Err("must be at least 1".to_owned());
    }
    text.parse().map_err(|error: ParseIntError| error.to_string())
}

fn misspelt_command(command: &Command) -> Option<String> {
    let word = std::env::args_os().nth(1)?.into_string().ok()?;
    if word.starts_with('-') || Path::new(&word).exists() || bundled::file(&word).is_some() {
        return None;
    }
    let names = command.get_subcommands().map(Command::get_name);
    let meant = wording::closest(&word, names, |name| name).filter(|&name| name != word)?;
    Some(wording::did_you_mean(format!("there is no command `{word}`"), Some(format!("`{meant}`"))))
}

/// An argument of the IDE before a command, which would have no effect there.
fn misplaced_argument(command: &Command, matches: &ArgMatches) -> Option<String> {
    let name = matches.subcommand_name()?;
    let is_given = |id: &str| {
        matches.ids().any(|known| known == id)
            && matches.value_source(id) == Some(ValueSource::CommandLine)
    };
    let mut arguments = command.get_arguments().filter(|argument| !argument.is_global_set());
    let given = arguments.find(|argument| is_given(argument.get_id().as_str()))?;
    let shown = given.get_long().map_or("the game".to_owned(), |long| format!("--{long}"));
    Some(format!("the command comes first: put {shown} after `{name}`"))
}
