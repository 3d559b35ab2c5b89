//! The arguments that `query`, `why`, `view` and `graph` share: the end of a play, and a formula there.

use super::load::{self, EvalArgs, GameArgs};
use super::{Failure, play};
use crate::error::Error;
use crate::explain;
use crate::game::{Game, JointMove, Position};
use crate::syntax::{self, Expr, Source};
use crate::timeline::Step;

/// The end of a play.
#[derive(Debug, clap::Args)]
pub struct PlayArgs {
    #[command(flatten)]
    rules: GameArgs,
    /// The steps to play first
    #[arg(long)]
    play: Option<String>,
}

impl PlayArgs {
    pub fn position(&self, eval: &EvalArgs) -> Result<Position, Failure> {
        let game = self.rules.load(eval)?;
        play::position(&game, self.play.as_deref())
    }
}

#[derive(Debug, clap::Args)]
pub struct QuestionArgs {
    #[command(flatten)]
    end: PlayArgs,
    /// In either notation, such as '(knows ann (isMuddy ?c))'
    formula: String,
    /// Give a role's move in the coming step, for `does`, `next` and `sees`
    #[arg(long, num_args = 2, value_names = ["ROLE", "MOVE"])]
    does: Vec<String>,
    #[command(flatten)]
    eval: EvalArgs,
}

pub struct PosedFormula {
    pub position: Position,
    /// Empty unless it was given or the formula needs it.
    pub does: JointMove,
    pub formula: Expr,
}

impl QuestionArgs {
    pub fn load(&self) -> Result<PosedFormula, Failure> {
        let position = self.end.position(&self.eval)?;
        let game = position.game();
        let formula = parse(game, "formula", &self.formula)?;
        let mut step = Step::default();
        for pair in self.does.chunks(2) {
            let role = parse(game, "role", &pair[0])?;
            if step.choices.iter().any(|choice| choice.0 == role) {
                return Err(Failure::Usage(format!("--does gives {role} two moves")));
            }
            step.choices.push((role, parse(game, "move", &pair[1])?));
        }
        let is_given = !step.choices.is_empty();
        let does = match step.resolve(&position) {
            Ok(moves) => moves,
            Err(fault) if fault.diagnostic.code == "missing-move" => {
                if is_given || explain::needs_move(game, &formula) {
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
        Ok(PosedFormula { position, does, formula })
    }
}

pub fn warn_of_slips(game: &Game, formula: &Expr) {
    for slip in game.analysis().review_formulas([formula], game.analysis().notation) {
        load::warn(&slip.message);
    }
}

/// Probabilities may take more worlds than the answer that they go with, which stands without them.
pub fn if_available<T>(probabilities: Result<T, Error>) -> Result<Option<T>, Error> {
    match probabilities {
        Err(limit @ Error::Limit { .. }) => {
            load::warn(&format!("probabilities are not available: {limit}"));
            Ok(None)
        }
        other => other.map(Some),
    }
}

/// The game has run this far, so what has no meaning now is the formula.
pub fn blame_formula(error: Error) -> Failure {
    match error {
        Error::Invalid(message) => Failure::Usage(message),
        other => other.into(),
    }
}

pub fn parse(game: &Game, what: &str, text: &str) -> Result<Expr, Failure> {
    syntax::parse_formula(text, game.analysis().notation).map_err(|error| {
        let (_, column) = Source::new(what, text).line_column(error.span.start);
        let cause = syntax::printable(&error.message);
        Failure::Usage(format!("cannot read the {what} at column {column}: {cause}"))
    })
}
