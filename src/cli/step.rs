//! `gdlide step`: prints the initial position and the one after each step of a play.

use std::io::Write;

use anstyle::Style;
use num_bigint::BigUint;
use serde_json::Value;

use super::load::{self, EvalArgs, GameArgs};
use super::{Failure, Output, play, progress, report};
use crate::control::Control;
use crate::error::Error;
use crate::game::{Known, Position, Role, Term};
use crate::syntax;
use crate::wording::column_width;

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    rules: GameArgs,
    /// The steps to play
    #[arg(long)]
    play: Option<String>,
    /// Print one JSON object per position
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    eval: EvalArgs,
}

/// A position with what must be evaluated beyond it.
struct Frame<'a> {
    at: &'a Position,
    knowledge: Vec<Known>,
    /// Per knower; none once there have been too many worlds.
    histories: Option<Vec<(Role, BigUint)>>,
}

pub fn run(args: Args, out: &mut Output) -> Result<(), Failure> {
    let game = args.rules.load(&args.eval)?;
    let mut counting = true;
    play::walk(&game, args.play.as_deref(), |at, control| {
        let histories = if counting { count_histories(at, control)? } else { None };
        counting = histories.is_some();
        let frame = Frame { at, knowledge: at.knowledge(control)?, histories };
        progress::aside(|| {
            if args.json {
                writeln!(out, "{}", frame.json())?;
            } else {
                frame.write(out)?;
            }
            // A slow step should not hold back the ones before it.
            Ok(out.flush()?)
        })
    })?;
    Ok(())
}

fn count_histories(
    at: &Position,
    control: &Control,
) -> Result<Option<Vec<(Role, BigUint)>>, Error> {
    match at.history_counts(control) {
        Err(limit @ Error::Limit { .. }) if !at.game().uses_knowledge() => {
            let step = at.step();
            load::warn(&format!("histories are not counted from step {step} on: {limit}"));
            Ok(None)
        }
        counts => Ok(Some(at.game().knowers().iter().copied().zip(counts?).collect())),
    }
}

impl Frame<'_> {
    fn json(&self) -> String {
        let (at, game) = (self.at, self.at.game());
        let name = |role: Role| game.prefix_role(role);
        let terms = |terms: &[Term]| terms.iter().map(|&term| game.prefix(term)).collect::<Value>();
        let by_role = |applies: bool, value: &dyn Fn(Role) -> Value| {
            report::by_role(game, (0..game.roles().len()).map(|role| applies.then(|| value(role))))
        };
        let histories = self.histories.as_ref().map_or(Value::Null.to_string(), |all| {
            report::object(all.iter().map(|(role, count)| (name(*role), count)))
        });
        let knows = self.knowledge.iter().map(|known| known.formula(game).to_string());
        let fields = [
            ("step", at.step().into()),
            ("moves", by_role(at.step() > 0, &|role| game.prefix(at.moves()[role]).into())),
            ("sees", by_role(at.step() > 0, &|role| terms(at.sees(role)))),
            ("state", terms(at.state())),
            ("legal", by_role(!at.is_terminal(), &|role| terms(at.legal(role)))),
            ("terminal", at.is_terminal().into()),
            ("goals", by_role(at.is_terminal(), &|role| terms(at.goals(role)))),
            ("knows", knows.collect()),
        ];
        let fields = fields.map(|(name, value): (_, Value)| (name, value.to_string()));
        report::object(fields.into_iter().chain([("histories", histories)]))
    }

    fn write(&self, out: &mut Output) -> std::io::Result<()> {
        let (at, bold) = (self.at, Style::new().bold());
        let gap = if at.step() > 0 { "\n" } else { "" };
        let end = if at.is_terminal() { " (terminal)" } else { "" };
        write!(out, "{gap}")?;
        out.styled(bold, &format!("step {}{end}", at.step()))?;
        writeln!(out)?;
        let sections = self.sections();
        let rows = sections.iter().flat_map(|(_, rows)| rows);
        let width = column_width(rows.map(|(who, _)| who));
        for (heading, rows) in sections {
            for (index, (who, items)) in rows.iter().enumerate() {
                let heading = if index == 0 { heading } else { "" };
                let who = if who.is_empty() { String::new() } else { format!("{who:width$}  ") };
                let mut lead = format!("  {heading:9}  {who}");
                for line in fill(items, LINE_WIDTH.saturating_sub(lead.chars().count())) {
                    writeln!(out, "{lead}{line}")?;
                    lead = " ".repeat(lead.chars().count());
                }
            }
        }
        Ok(())
    }

    /// Headings, each with rows of whom it is about and what there is to list.
    fn sections(&self) -> Vec<(&'static str, Vec<Row>)> {
        let (at, game) = (self.at, self.at.game());
        let name = |role: Role| game.show_role(role);
        let terms = |terms: &[Term]| terms.iter().map(|&term| game.show(term)).collect::<Vec<_>>();
        let or_none =
            |items: Vec<String>| if items.is_empty() { vec!["none".into()] } else { items };
        let by_role = |applies: bool, items: &dyn Fn(Role) -> Vec<String>| {
            let roles = (0..game.roles().len()).filter(|_| applies);
            let rows = roles.map(|role| (name(role), items(role)));
            rows.filter(|(_, items)| !items.is_empty()).collect::<Vec<Row>>()
        };
        let knows = self.knowledge.chunk_by(|a, b| a.role == b.role).map(|group| {
            let atom = |known: &Known| syntax::show(&known.atom, game.analysis().notation);
            (group[0].role.map_or("common".into(), name), group.iter().map(atom).collect())
        });
        let histories = match &self.histories {
            _ if game.has_perfect_information() => Vec::new(),
            Some(all) => all.iter().map(|(role, n)| (name(*role), vec![n.to_string()])).collect(),
            None => vec![(String::new(), vec!["not counted: too many worlds".into()])],
        };
        vec![
            ("moves", by_role(at.step() > 0, &|role| terms(&at.moves()[role..=role]))),
            ("sees", by_role(at.step() > 0, &|role| terms(at.sees(role)))),
            ("state", vec![(String::new(), or_none(terms(at.state())))]),
            ("knows", knows.collect()),
            ("histories", histories),
            ("legal", by_role(!at.is_terminal(), &|role| or_none(terms(at.legal(role))))),
            ("goals", by_role(at.is_terminal(), &|role| or_none(terms(at.goals(role))))),
        ]
    }
}

type Row = (String, Vec<String>);

const LINE_WIDTH: usize = 100;

/// Fills lines with whole items.
fn fill(items: &[String], width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        match lines.last_mut() {
            Some(line) if line.chars().count() + item.chars().count() < width => {
                line.push(' ');
                line.push_str(item);
            }
            _ => lines.push(item.clone()),
        }
    }
    lines
}
