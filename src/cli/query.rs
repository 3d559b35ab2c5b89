//! `gdlide query`: answers a formula or a claim at the last position of a play.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::question::{QuestionArgs, conclude, if_available};
use super::{Failure, Output, play, progress, report};
use crate::control::Control;
use crate::explain::{self, Chance, Odds, PROBABILITY_ASSUMES};
use crate::explore::Judgement;
use crate::game::brief;
use crate::syntax::Keyword;
use crate::wording::column_width;

pub const SAVING: &str = "\
If one play settles a claim, it is printed below the yes or no. To keep it as a play file:
  gdlide query GAME CLAIM | tail -n +2 > found.play";

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Print the answer as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    question: QuestionArgs,
}

pub fn run(args: Args, out: &mut Output) -> Result<(), Failure> {
    let control = Control::default();
    let answer = args.question.judge(&control)?;
    if answer.formula.is_claim() {
        if args.json {
            writeln!(out, "{}", verdict_json(&answer))?;
        } else {
            write_verdict(&answer, out)?;
            answer.advice().into_iter().try_for_each(|advice| writeln!(out, "  {advice}"))?;
            out.rendered(play::evidence(&answer).trim_start())?;
        }
        return conclude(&answer, out);
    }
    let Judgement { at: position, formula, .. } = &answer;
    let game = position.game();
    let weighed = progress::watch(&control, || {
        Ok((
            explain::chances(position, formula, &control)?,
            explain::odds(position, formula, &control)?,
        ))
    });
    let (chances, mut odds) = if_available(weighed)?.unwrap_or_default();
    if args.json {
        let mut line = verdict_json(&answer);
        if !chances.is_empty() {
            let entry = |it: &Chance| (game.prefix_role(it.role), it.probability.to_string());
            line["probabilities"] = chances.iter().map(entry).collect();
            line["assuming"] = PROBABILITY_ASSUMES.into();
        }
        if !odds.is_empty() {
            let entry = |Odds { role, instances }: &Odds| {
                let odds = instances.iter().map(|(it, odds)| (it.to_string(), odds.to_string()));
                (
                    game.prefix_role(*role),
                    Value::Object(odds.map(|(it, odds)| (it, odds.into())).collect()),
                )
            };
            line["odds"] = odds.iter().map(entry).collect();
            line["assuming"] = PROBABILITY_ASSUMES.into();
        }
        return Ok(writeln!(out, "{line}")?);
    }
    write_verdict(&answer, out)?;
    // A role that is sure of just these answers adds nothing to them.
    odds.retain(|it| {
        it.instances.len() != answer.instances.len()
            || it.instances.iter().any(|(_, odds)| !odds.is_integer())
    });
    let is_in_doubt = !odds.is_empty() || chances.iter().any(|it| !it.probability.is_integer());
    // Whoever asks what one role knows seldom wants to hear what the others make of that.
    if !is_in_doubt || formula.is_keyword(Keyword::Knows) {
        return Ok(());
    }
    writeln!(out, "probability, {PROBABILITY_ASSUMES}:")?;
    let names: Vec<_> = chances.iter().map(|it| game.show_role(it.role)).collect();
    let width = column_width(&names);
    for (name, Chance { probability, .. }) in names.iter().zip(&chances) {
        writeln!(out, "  {name:width$}  {}", brief::probability(probability))?;
    }
    for (roles, instances) in brief::by_role(odds.into_iter().map(|it| (it.role, it.instances))) {
        writeln!(out, "  {}:", brief::roles(game, &roles))?;
        let shown: Vec<_> = instances.iter().map(|(it, _)| brief::expr(game, it)).collect();
        let width = column_width(&shown);
        for (shown, (_, odds)) in shown.iter().zip(&instances) {
            writeln!(out, "    {shown:width$}  {}", brief::probability(odds))?;
        }
    }
    Ok(())
}

fn verdict_json(answer: &Judgement) -> Value {
    let answers: Value = answer.instances.iter().map(ToString::to_string).collect();
    let mut line = json!({ "holds": answer.holds(), "answers": answers });
    report::add_evidence(&mut line, answer);
    line
}

fn write_verdict(answer: &Judgement, out: &mut Output) -> io::Result<()> {
    writeln!(
        out,
        "{}",
        answer.holds().map_or("undecided", |holds| if holds { "yes" } else { "no" })
    )?;
    let mut filled = answer.instances.iter().filter(|&instance| *instance != answer.formula);
    filled.try_for_each(|instance| writeln!(out, "  {}", brief::expr(answer.at.game(), instance)))
}
