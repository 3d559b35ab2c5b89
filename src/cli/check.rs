//! `gdlide check`: every diagnostic of some games.

use std::io::Write;

use serde_json::{Value, json};

use super::settings::SetArgs;
use super::{Failure, Output, load, report};
use crate::strategy;
use crate::syntax::{self, Diagnostic, Source};
use crate::wording::counted;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A path, `-` for standard input, or the name of a bundled game
    #[arg(value_name = "GAME", required = true)]
    games: Vec<String>,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    /// Check this epistemic strategy together with each game
    #[arg(long, value_name = "FILE")]
    strategy: Option<String>,
    /// Print one JSON object per diagnostic
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    set: SetArgs,
}

pub fn run(args: Args, out: &mut Output) -> Result<(), Failure> {
    let strategy = args.strategy.as_deref().map(load::source).transpose()?;
    let (mut errors, mut warnings, mut checked) = (0, 0, 0);
    let (mut failures, mut last_name) = (Vec::new(), String::new());
    let mut shown_last = String::new();
    for game in &args.games {
        let mut strategy = strategy.clone();
        let read = load::rules(game).and_then(|mut read| {
            if let Ok((source, _)) = &mut read {
                args.set.apply([source].into_iter().chain(&mut strategy))?;
            }
            Ok(read)
        });
        let (diagnostics, sources) = match read {
            Ok(Ok((source, _))) => review(source, strategy),
            Ok(Err(refusal)) => {
                let error = Diagnostic::error("not-gdl", Default::default(), refusal.cause);
                (vec![error], vec![Source::new(refusal.name, "")])
            }
            Err(failure) => {
                failures.push(failure);
                continue;
            }
        };
        // Errors come last, where the eye is, and the warnings beside them take a line each.
        let has_error = diagnostics.iter().any(Diagnostic::is_error);
        for found in &diagnostics {
            let in_full = || syntax::render(std::slice::from_ref(found), &sources, true);
            if args.json {
                writeln!(out, "{}", to_json(found, &sources))?;
            } else if found.is_error() {
                shown_last += &in_full();
            } else if has_error {
                write!(out, "{}", syntax::render_line(found, &sources))?;
            } else {
                out.rendered(&in_full())?;
            }
            *(if found.is_error() { &mut errors } else { &mut warnings }) += 1;
        }
        checked += 1;
        last_name.clone_from(&sources[0].name);
    }
    if !args.json && checked > 0 {
        write!(out, "{}", if errors > 0 && warnings > 0 { "\n" } else { "" })?;
        out.rendered(&shown_last)?;
        let files = if checked == 1 { last_name } else { counted(checked, "game") };
        let found = match (errors, warnings) {
            (0, 0) => "no errors or warnings".to_owned(),
            _ => format!("{}, {}", counted(errors, "error"), counted(warnings, "warning")),
        };
        writeln!(out, "{files}: {found}")?;
    }
    out.flush()?;
    let has_failed = errors > 0 || (args.strict && warnings > 0);
    failures.extend(has_failed.then_some(Failure::Reported));
    Failure::gravest(failures)
}

fn review(game: Source, strategy: Option<Source>) -> (Vec<Diagnostic>, Vec<Source>) {
    let analysis = strategy::analyse(game, strategy);
    (strategy::review(&analysis), analysis.sources)
}

fn to_json(found: &Diagnostic, sources: &[Source]) -> Value {
    let mut line = report::place_json(found.span, sources);
    line["severity"] = found.severity.as_str().into();
    line["code"] = found.code.into();
    line["message"] = found.message.as_str().into();
    if let Some(fix) = &found.fix {
        let edits: Value = fix.edits.iter().map(|edit| report::edit_json(edit, sources)).collect();
        line["fix"] = json!({"title": fix.title, "edits": edits});
    }
    line
}
