//! `gdlide view`: the state at the last position of a play, as one role knows it.

use std::io::Write;

use num_bigint::BigUint;
use num_rational::BigRational;
use serde_json::{Value, json};

use super::load::EvalArgs;
use super::question::{PlayArgs, blame_formula, if_available, parse};
use super::{Failure, Output, progress, report};
use crate::control::Control;
use crate::explain::{PROBABILITY_ASSUMES, RoleView};
use crate::game::{Game, Role, brief};
use crate::wording::{closest, column_width, counted, did_you_mean, grouped, short_list};

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    end: PlayArgs,
    /// The role whose knowledge is shown
    role: String,
    /// Print the view as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    eval: EvalArgs,
}

pub fn run(args: Args, out: &mut Output) -> Result<(), Failure> {
    let at = args.end.position(&args.eval)?;
    let (game, control) = (at.game(), Control::default());
    let role = find_role(game, &args.role)?;
    let view =
        progress::watch(&control, || RoleView::of(&at, role, &control)).map_err(blame_formula)?;
    let odds =
        || if_available(progress::watch(&control, || view.probabilities(&at, role, &control)));
    if args.json {
        let facts = || view.possible.iter().map(|&(fact, _)| game.prefix(fact));
        let certain: Value = view.certain.iter().map(|&fact| game.prefix(fact)).collect();
        let mut fields = vec![
            ("role", json!(game.prefix_role(role)).to_string()),
            ("histories", view.histories.to_string()),
            ("certain", certain.to_string()),
            ("possible", report::object(facts().zip(view.possible.iter().map(|it| &it.1)))),
        ];
        if let Some(odds) = odds()? {
            let odds: Value = facts().zip(odds.iter().map(ToString::to_string)).collect();
            fields.push(("probabilities", odds.to_string()));
            fields.push(("assuming", json!(PROBABILITY_ASSUMES).to_string()));
        }
        return Ok(writeln!(out, "{}", report::object(fields))?);
    }
    let (name, histories) = (game.show_role(role), counted(&view.histories, "history"));
    writeln!(out, "step {}: {name} thinks {histories} possible", at.step())?;
    writeln!(out, "certain:{}", if view.certain.is_empty() { " nothing" } else { "" })?;
    for &fact in &view.certain {
        writeln!(out, "  {}", game.show(fact))?;
    }
    if view.possible.is_empty() {
        return Ok(writeln!(out, "possible: nothing else")?);
    }
    out.flush()?;
    let share = |(_, count): &(_, BigUint)| {
        BigRational::new(count.clone().into(), view.histories.clone().into())
    };
    let (odds, assuming) = match odds()? {
        Some(odds) => (odds, PROBABILITY_ASSUMES),
        None => {
            (view.possible.iter().map(share).collect(), "if all these histories are equally likely")
        }
    };
    writeln!(out, "possible, with the probability {assuming}:")?;
    let facts: Vec<_> = view.possible.iter().map(|&(fact, _)| game.show(fact)).collect();
    let width = column_width(&facts);
    for (index, (fact, (_, count))) in facts.iter().zip(&view.possible).enumerate() {
        let (odds, count) = (brief::probability(&odds[index]), grouped(count));
        writeln!(out, "  {fact:width$}  {odds}, in {count} of the {histories}")?;
    }
    Ok(())
}

fn find_role(game: &Game, typed: &str) -> Result<Role, Failure> {
    let name = parse(game, "role", typed)?;
    game.term(&name).ok().and_then(|name| game.role_of(name)).ok_or_else(|| {
        let names: Vec<_> = game.knowers().iter().map(|&role| game.show_role(role)).collect();
        let meant = closest(typed, &names, |name| name.as_str());
        let message = format!("{} is not a role", brief::expr(game, &name));
        let message = game.analysis().with_lookalike(message, &name);
        Failure::Usage(match meant {
            Some(_) => did_you_mean(message, meant),
            None => format!("{message}; the game has {}", short_list(names)),
        })
    })
}
