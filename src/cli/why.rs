//! `gdlide why`: explains why a formula holds at the last position of a play, or why not.

use std::io::Write;

use serde_json::{Value, json};

use super::question::{QuestionArgs, blame_formula, conclude};
use super::{Failure, Output, play, progress, report};
use crate::control::Control;
use crate::explain::Tree;
use crate::game::Game;
use crate::syntax::Span;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Unfold every line to N levels, not just those that lead to the cause
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(..=50))]
    depth: Option<u8>,
    /// Print the explanation as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    question: QuestionArgs,
}

pub fn run(args: Args, out: &mut Output) -> Result<(), Failure> {
    let control = Control::default();
    let answer = args.question.judge(&control)?;
    let why = || answer.why(&args.question.limits(), &control);
    let mut tree = progress::watch(&control, why).map_err(blame_formula)?;
    if let Some(depth) = args.depth {
        tree = tree.node.to_depth(depth.into(), &control)?;
    }
    if args.json {
        let mut line = json!({ "holds": answer.holds(), "tree": to_json(answer.at.game(), &tree) });
        report::add_evidence(&mut line, &answer);
        writeln!(out, "{line}")?;
    } else {
        out.rendered(&tree.text(true))?;
        out.rendered(&play::evidence(&answer))?;
    }
    conclude(&answer, out)
}

fn to_json(game: &Game, tree: &Tree) -> Value {
    let node = &tree.node;
    let place = |span: Span| {
        let source = &game.analysis().sources[usize::from(span.file.0)];
        let (line, column) = source.line_column(game.analysis().authored(span).start);
        json!({ "file": source.name, "line": line, "column": column })
    };
    let optional = [
        ("formula", node.formula.as_ref().map(|formula| formula.to_string().into())),
        ("place", node.span.map(place)),
        ("rule", node.rule.map(place)),
        ("history", node.history.as_ref().map(|history| report::play_json(game, history))),
        ("does", (!node.does.is_empty()).then(|| report::joint_move_json(game, &node.does))),
        ("role", node.doubter.map(|role| game.prefix_role(role).into())),
    ];
    let mut object = json!({ "text": node.text, "holds": node.holds });
    for (field, value) in optional {
        if let Some(value) = value {
            object[field] = value;
        }
    }
    object["folded"] = tree.is_folded().into();
    object["children"] = tree.children.iter().map(|child| to_json(game, child)).collect();
    object
}
