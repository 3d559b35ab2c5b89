//! `--set NAME=VALUE`: other values for the parameters of tables.

use super::{Failure, load};
use crate::syntax::{Diagnostic, FileId, Source};
use crate::tables::{self, ParameterValue, Tables, TypedRows};
use crate::wording::list;

/// Enough to say why a file is refused; `check` lists them all.
const ERRORS_SHOWN: usize = 20;

#[derive(Debug, Clone, clap::Args)]
pub struct SetArgs {
    /// Give a `gdlide: let` of the game another value; repeatable
    #[arg(long = "set", value_name = "NAME=VALUE")]
    settings: Vec<ParameterValue>,
}

impl SetArgs {
    /// Writes the values into the `let`s of those sources that have them, and returns these. Their
    /// rows are then out of date. Each name must be in some source.
    pub fn write<'a>(
        &self,
        sources: impl IntoIterator<Item = &'a mut Source>,
    ) -> Result<Vec<&'a mut Source>, Failure> {
        let (mut changed, mut names) = (Vec::new(), Vec::new());
        for source in sources.into_iter().filter(|_| !self.settings.is_empty()) {
            let tables = Tables::read(source.text(), FileId::GAME);
            names.extend(tables.parameters().map(|(name, _)| name.to_owned()));
            let edits = tables.set(&self.settings);
            if !edits.is_empty() {
                *source = Source::new(&source.name, tables::replaced(source.text(), &edits));
                changed.push(source);
            }
        }
        let Some(unknown) = self.settings.iter().find(|it| !names.contains(&it.name)) else {
            return Ok(changed);
        };
        let known = match &names[..] {
            [] => "the game has no `gdlide: let`".to_owned(),
            [only] => format!("the only one is {only}"),
            _ => format!("the parameters are {}", list(&names, "and")),
        };
        Err(Failure::Usage(format!("--set: there is no parameter {}; {known}", unknown.name)))
    }

    /// The same, with the rows made afresh in memory.
    pub fn apply<'a>(
        &self,
        sources: impl IntoIterator<Item = &'a mut Source>,
    ) -> Result<(), Failure> {
        for source in self.write(sources)? {
            let tables = Tables::read(source.text(), FileId::GAME);
            let typed = tables.refresh(TypedRows::Refuse).err().unwrap_or_default();
            for found in typed.iter().filter(|found| found.code == "stale-table") {
                let (name, line) = (&source.name, source.line(found.span.start));
                load::warn(&format!(
                    "{name}:{line}: --set leaves out what was typed in this table"
                ));
            }
            let fresh = tables.in_memory(source);
            *source =
                fresh.map_err(|errors| refusal(&errors, source, "has no rows for these values"))?;
        }
        Ok(())
    }
}

/// Reports why a file cannot be rewritten. `outcome` follows its name.
pub fn refusal(errors: &[Diagnostic], source: &Source, outcome: &str) -> Failure {
    load::report(&load::render(&errors[..errors.len().min(ERRORS_SHOWN)], source));
    let message = format!("{} {outcome}", source.name);
    match errors.iter().any(|error| error.code == "too-large") {
        true => Failure::Limit(message),
        false => Failure::Fault(message),
    }
}
