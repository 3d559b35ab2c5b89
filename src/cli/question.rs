//! The arguments that `query` and `why` share: a formula at the end of a play.

use super::load::{self, EvalArgs};
use super::{Failure, play};
use crate::error::Error;
use crate::explain;
use crate::game::{Game, JointMove, Position};
use crate::syntax::{self, Expr, Source};
use crate::timeline::Step;

#[derive(Debug, clap::Args)]
pub struct QuestionArgs {
    /// A path, `-` for standard input, or the name of a bundled game
    game: String,
    /// In either notation, such as '(knows ann (isMuddy ?c))'
    formula: String,
    /// The steps to play first
    #[arg(long)]
    play: Option<String>,
    /// A role's move in the coming step, for `does`, `next` and `sees`; forced moves may be left out
    #[arg(long, num_args = 2, value_names = ["ROLE", "MOVE"])]
    does: Vec<String>,
    /// Narrow the game by an epistemic strategy
    #[arg(long, value_name = "FILE")]
    strategy: Option<String>,
    #[command(flatten)]
    eval: EvalArgs,
}

pub struct Question {
    pub position: Position,
    /// Empty unless it was given or the formula needs it.
    pub does: JointMove,
    pub formula: Expr,
}

impl QuestionArgs {
    pub fn load(&self) -> Result<Question, Failure> {
        let game = load::game(&self.game, self.strategy.as_deref(), &self.eval)?;
        let formula = parse(&game, "formula", &self.formula)?;
        let mut step = Step::default();
        for pair in self.does.chunks(2) {
            step.choices.push((parse(&game, "role", &pair[0])?, parse(&game, "move", &pair[1])?));
        }
        let position = play::position(&game, self.play.as_deref())?;
        let is_given = !step.choices.is_empty();
        let does = match step.resolve(&position) {
            Ok(moves) => moves,
            Err(fault) if fault.diagnostic.code == "missing-move" => {
                if is_given || explain::needs_move(&game, &formula) {
                    let cause = fault.diagnostic.message;
                    return Err(Failure::Usage(format!("{cause}; choose with --does ROLE MOVE")));
                }
                Vec::new()
            }
            Err(fault) if is_given => {
                let cause = play::cause(&position, &fault, false).unwrap_or_default();
                let message = format!("{}\n{cause}", fault.diagnostic.message);
                return Err(Failure::Fault(message.trim_end().to_owned()));
            }
            Err(_) => Vec::new(),
        };
        Ok(Question { position, does, formula })
    }
}

/// The game has run this far, so what has no meaning now is the formula.
pub fn blame_formula(error: Error) -> Failure {
    match error {
        Error::Invalid(message) => Failure::Usage(message),
        other => other.into(),
    }
}

fn parse(game: &Game, what: &str, text: &str) -> Result<Expr, Failure> {
    syntax::parse_formula(text, game.analysis().notation).map_err(|error| {
        let shown = syntax::render(&[error], &[Source::new(what, text)], false);
        Failure::Usage(format!("the {what} cannot be read\n{}", shown.trim_end()))
    })
}
