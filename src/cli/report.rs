//! Writes the results of commands, in words or as JSON.

use std::fmt::Display;
use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use serde_json::{Value, json};

use super::{Output, progress};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::explore::{Finding, Judgement, ReportLine, Tone, Trial};
use crate::game::{Game, JointMove, Position};
use crate::strategy;
use crate::syntax::{Source, Span};
use crate::timeline::Play;

/// How many random plays are searched for a strategy that cheats.
const PLAYS_SEARCHED_FOR_CHEATS: usize = 4;

pub fn write_rows(out: &mut Output, rows: impl IntoIterator<Item = ReportLine>) -> io::Result<()> {
    for ReportLine { tone, text, .. } in rows {
        let style = match tone {
            Tone::Plain => Style::new(),
            Tone::Heading => Style::new().bold(),
            Tone::Good => AnsiColor::Green.on_default(),
            Tone::Bad => AnsiColor::Red.on_default().bold(),
            Tone::Caution => AnsiColor::Yellow.on_default(),
            Tone::Faint => Style::new().dimmed(),
        };
        out.styled(style, &text)?;
        writeln!(out)?;
    }
    Ok(())
}

/// A finding, with each of its plays as an indented play file.
pub fn finding_rows(game: &Game, finding: &Finding) -> Vec<ReportLine> {
    let mut rows = vec![finding.headline()];
    for (label, moves, shown) in finding.plays() {
        let play = Play::in_short(game, &moves[..shown], &Control::default());
        rows.push(ReportLine::new(Tone::Faint, format!("  ; {label}")));
        let steps = play.source.text().lines();
        rows.extend(steps.map(|step| ReportLine::new(Tone::Plain, format!("  {step}"))));
    }
    rows
}

/// For words that go with a result but are not part of it.
pub fn remark(rows: impl IntoIterator<Item = ReportLine>) {
    // A result is good without its remarks.
    let _ = write_rows(&mut Output::stderr(), rows);
}

/// An object from values that print as JSON. Unlike a `Value`, it can hold a count of any size.
pub fn object(fields: impl IntoIterator<Item = (impl Into<Value>, impl Display)>) -> String {
    let fields = fields.into_iter().map(|(name, value)| format!("{}:{value}", name.into()));
    format!("{{{}}}", fields.collect::<Vec<_>>().join(","))
}

/// An object with a field for each role that has a value.
pub fn by_role(game: &Game, values: impl IntoIterator<Item = Option<Value>>) -> Value {
    let fields = game.roles().iter().zip(values);
    fields.filter_map(|(&role, value)| Some((game.prefix(role), value?))).collect()
}

pub fn joint_move_json(game: &Game, joint: &JointMove) -> Value {
    by_role(game, joint.iter().map(|&choice| Some(game.prefix(choice).into())))
}

pub fn play_json(game: &Game, moves: &[JointMove]) -> Value {
    moves.iter().map(|joint| joint_move_json(game, joint)).collect()
}

pub fn place_json(span: Span, sources: &[Source]) -> Value {
    let source = &sources[usize::from(span.file.0)];
    let (line, column) = source.line_column(span.start);
    let (end_line, end_column) = source.line_column(span.end);
    json!({
        "file": source.name,
        "line": line,
        "column": column,
        "end_line": end_line,
        "end_column": end_column,
    })
}

pub fn edit_json((span, new): &(Span, String), sources: &[Source]) -> Value {
    let mut edit = place_json(*span, sources);
    edit["old"] = sources[usize::from(span.file.0)].text()[span.range()].into();
    edit["new"] = new.as_str().into();
    edit
}

/// Adds the play that shows the verdict on a claim, or the move that does.
pub fn add_evidence(line: &mut Value, claim: &Judgement) {
    let game = claim.at.game();
    if let Some(witness) = claim.witness() {
        line["moves"] = play_json(game, &witness.moves);
        line["shortest"] = witness.is_shortest.into();
        witness.repeats.into_iter().for_each(|step| line["repeats"] = step.into());
    }
    if let Some((role, chosen)) = claim.ruling.first_move {
        line["move"] = [(game.prefix_role(role), game.prefix(chosen))].into_iter().collect();
    }
    if let Err(limit) = claim.decided() {
        line["limit"] = limit.to_string().into();
    }
}

/// Warns if the game has a strategy that cheats along the first plays of a trial.
pub fn warn_of_cheating(game: &Game, trial: Trial) -> Result<()> {
    if !strategy::is_enriched(game.analysis()) {
        return Ok(());
    }
    let seeds: Vec<u64> = trial.seeds().take(PLAYS_SEARCHED_FOR_CHEATS).collect();
    let control = Control::default();
    control.enter("checking whether the strategy cheats".to_owned());
    let found = progress::watch(&control, || strategy::find_cheat(game, &seeds, &control));
    warn_of(game, found).map(drop)
}

/// Warns if the game has a strategy that cheats at this position, and says whether it warned.
pub fn warn_of_cheating_at(position: &Position, control: &Control) -> Result<bool> {
    let found = strategy::cheats(position, control).map(|cheats| cheats.into_iter().next());
    warn_of(position.game(), found)
}

fn warn_of(game: &Game, found: Result<Option<strategy::Cheat>>) -> Result<bool> {
    let warning = match found {
        Err(limit @ Error::Limit { .. }) => {
            Some(format!("not checked whether the strategy cheats: {limit}"))
        }
        found => found?.map(|cheat| cheat.describe(game)),
    };
    remark(warning.iter().map(|text| ReportLine::new(Tone::Caution, format!("warning: {text}"))));
    Ok(warning.is_some())
}
