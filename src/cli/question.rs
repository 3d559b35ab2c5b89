//! The arguments that `query`, `why`, `view` and `graph` share: the end of a play, and a formula there.

use std::io::Write;

use super::load::{self, EvalArgs, GameArgs};
use super::verify::SearchArgs;
use super::{Failure, Output, play, progress};
use crate::control::Control;
use crate::error::Error;
use crate::explain;
use crate::explore::{self, Judgement};
use crate::game::{Game, JointMove, Position};
use crate::prove::SearchLimits;
use crate::syntax::{self, Expr, Operator, Source};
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
    /// In either notation, such as '(knows ann (isMuddy ?c))' or the claim '(eventually terminal)'
    formula: String,
    /// Give a role's move in the coming step, for `does`, `next` and `sees`
    #[arg(long, num_args = 2, value_names = ["ROLE", "MOVE"])]
    does: Vec<String>,
    #[command(flatten, next_help_heading = "Claims")]
    search: SearchArgs,
    #[command(flatten)]
    eval: EvalArgs,
}

impl QuestionArgs {
    pub fn limits(&self) -> SearchLimits {
        self.search.limits()
    }

    /// Answers the formula, and warns of its slips.
    pub fn judge(&self, control: &Control) -> Result<Judgement, Failure> {
        let position = self.end.position(&self.eval)?;
        let formula = formula(position.game(), &self.formula)?;
        let does = self.joint_move(&position, &formula)?;
        let judge = || explore::judge(&position, &does, &formula, &self.limits(), control);
        let judgement = progress::watch(control, judge).map_err(blame_formula)?;
        Ok(judgement)
    }

    /// Empty unless it was given or is the only legal one.
    fn joint_move(&self, position: &Position, formula: &Expr) -> Result<JointMove, Failure> {
        let game = position.game();
        let mut step = Step::default();
        for pair in self.does.chunks(2) {
            let role = parse(game, "role", &pair[0])?;
            if step.choices.iter().any(|choice| choice.0 == role) {
                return Err(Failure::Usage(format!("--does gives {role} two moves")));
            }
            step.choices.push((role, parse(game, "move", &pair[1])?));
        }
        let is_given = !step.choices.is_empty();
        let mut operators = formula.subformulas().filter_map(|part| part.expr.operator());
        if let Some(operator) = operators.find(|it| is_given && Operator::is_temporal(*it)) {
            let message =
                format!("`{operator}` tries every move; play the step with --play, not --does");
            return Err(Failure::Usage(message));
        }
        Ok(match step.resolve(position) {
            Ok(moves) => moves,
            Err(fault) if fault.diagnostic.code == "missing-move" => {
                if is_given || explain::needs_move(game, formula) {
                    let cause = fault.diagnostic.message;
                    return Err(Failure::Usage(format!("{cause}; choose with --does ROLE MOVE")));
                }
                Vec::new()
            }
            Err(fault) if is_given => {
                let cause =
                    play::cause(position, &fault, &self.limits(), false).unwrap_or_default();
                let message = format!("{}\n{cause}", fault.diagnostic.message);
                return Err(Failure::Fault(message.trim_end().to_owned()));
            }
            Err(_) => Vec::new(),
        })
    }
}

/// An undecided claim ends a command with the status of a limit, after all that it has written.
pub fn conclude(claim: &Judgement, out: &mut Output) -> Result<(), Failure> {
    out.flush()?;
    claim.decided().map(drop).map_err(|error| match Failure::from(error) {
        Failure::Limit(message) => Failure::Cut(format!("undecided: {message}")),
        other => other,
    })
}

/// Reads a formula in the game's spelling, and warns of its slips.
pub fn formula(game: &Game, text: &str) -> Result<Expr, Failure> {
    let written = parse(game, "formula", text)?;
    let formula = explain::typed(game, &written).map_err(blame_formula)?;
    for slip in explain::slips(game, [&written], game.analysis().notation) {
        load::warn(&slip.message);
    }
    Ok(formula)
}

/// Probabilities may take more worlds than the answer that they go with, which stands without them.
pub fn if_available<T>(probabilities: Result<T, Error>) -> Result<Option<T>, Error> {
    match probabilities {
        Err(limit @ Error::Limit { .. }) => {
            load::warn(&format!("probabilities are not available under random play: {limit}"));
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
