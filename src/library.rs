//! The public library: load, step, query and explain, with terms as strings in prefix notation.

use std::fmt;
use std::sync::Arc;

use crate::check::Analysis;
use crate::control::Control;
use crate::error;
use crate::explore::{self, Judgement};
use crate::game::{self, Options, Role, Term};
use crate::prove::SearchLimits;
use crate::syntax::{self, Expr, Source};
use crate::timeline::Step;

type Result<T> = std::result::Result<T, Error>;

/// Why a computation on a game gave no result.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The caller asked it to stop.
    #[error("cancelled")]
    Cancelled,
    /// A stated limit was reached.
    #[error("{what}; raise the limit with {flag}")]
    #[non_exhaustive]
    Limit {
        /// What grew too large, with the limit's value.
        what: String,
        /// The command-line flag that raises the limit.
        flag: &'static str,
    },
    /// The game, move or formula is at fault.
    #[error("{0}")]
    Invalid(String),
}

#[doc(hidden)]
impl From<error::Error> for Error {
    fn from(inner: error::Error) -> Error {
        match inner {
            error::Error::Cancelled => Error::Cancelled,
            error::Error::Limit { what, limit } => Error::Limit { what, flag: limit.flag() },
            other => Error::Invalid(other.to_string()),
        }
    }
}

/// A description that runs. Cheap to clone, and any thread may use it.
#[derive(Clone)]
pub struct Game(game::Game);

/// One history of a game, seen from its end. Cheap to clone; playing on leaves it as it is.
///
/// Terms and formulas may be given in either notation, and come back in prefix notation, sorted.
/// A method that takes a role fails with [`Error::Invalid`] if the game has none of that name.
#[derive(Clone)]
pub struct Position(game::Position);

impl Game {
    /// Reads a description in prefix or infix notation, under the command's default limits.
    ///
    /// # Errors
    /// [`Error::Invalid`] lists every error in the text, each with its line, column and an excerpt.
    pub fn parse(text: &str) -> Result<Game> {
        let analysis = Analysis::of(Source::new("game", text));
        let errors: Vec<_> =
            analysis.diagnostics.iter().filter(|found| found.is_error()).cloned().collect();
        if !errors.is_empty() {
            return Err(Error::Invalid(syntax::render(&errors, &analysis.sources, false)));
        }
        Ok(Game(game::Game::new(Arc::new(analysis), Options::default(), &Control::default())?))
    }

    /// The roles in the file's order, `random` included.
    pub fn roles(&self) -> Vec<String> {
        strings(&self.0, self.0.roles())
    }

    /// The initial position.
    pub fn start(&self) -> Result<Position> {
        Ok(Position(self.0.start(&Control::default())?))
    }
}

impl Position {
    /// How many joint moves led here.
    pub fn step(&self) -> usize {
        self.0.step()
    }

    /// The facts that are `true` here.
    pub fn state(&self) -> Vec<String> {
        strings(self.0.game(), self.0.state())
    }

    /// Whether the game is over.
    pub fn is_terminal(&self) -> bool {
        self.0.is_terminal()
    }

    /// A role's legal moves; none once the game is over.
    pub fn legal(&self, role: &str) -> Result<Vec<String>> {
        Ok(strings(self.0.game(), self.0.legal(self.role(role)?)))
    }

    /// What a role saw on the step that led here.
    pub fn sees(&self, role: &str) -> Result<Vec<String>> {
        Ok(strings(self.0.game(), self.0.sees(self.role(role)?)))
    }

    /// Every goal value of a role; none until the game is over.
    pub fn goals(&self, role: &str) -> Result<Vec<String>> {
        Ok(strings(self.0.game(), self.0.goals(self.role(role)?)))
    }

    /// The knowledge set K, as `knows` formulas.
    pub fn knowledge(&self) -> Result<Vec<String>> {
        let knowledge = self.0.knowledge(&Control::default())?;
        Ok(knowledge.iter().map(|known| known.formula(self.0.game()).to_string()).collect())
    }

    /// The position after a joint move, given as pairs of a role and its move.
    /// A role that is left out must have exactly one legal move.
    pub fn play(&self, moves: &[(&str, &str)]) -> Result<Position> {
        let mut step = Step::default();
        for (role, chosen) in moves {
            let role = self.read(role)?;
            if step.choices.iter().any(|(other, _)| *other == role) {
                return Err(Error::Invalid(format!("{role} has two moves in one step")));
            }
            step.choices.push((role, self.read(chosen)?));
        }
        let moves =
            step.resolve(&self.0).map_err(|fault| Error::Invalid(fault.diagnostic.message))?;
        Ok(Position(self.0.play(&moves, &Control::default())?))
    }

    /// The instances of a formula or claim that hold here. An undecided claim fails with its limit.
    pub fn query(&self, formula: &str) -> Result<Vec<String>> {
        let answer = self.judge(formula)?;
        Ok(answer.instances.iter().map(Expr::to_string).collect())
    }

    /// Why a formula holds here, or why not. The text is for people, and its wording may change.
    pub fn why(&self, formula: &str) -> Result<String> {
        Ok(self.judge(formula)?.why(&SearchLimits::default(), &Control::default())?.text(true))
    }

    fn judge(&self, formula: &str) -> Result<Judgement> {
        let (formula, limits) = (self.read(formula)?, SearchLimits::default());
        let answer = explore::judge(&self.0, &[], &formula, &limits, &Control::default())?;
        answer.decided()?;
        Ok(answer)
    }

    fn read(&self, text: &str) -> Result<Expr> {
        syntax::parse_formula(text, self.0.game().analysis().notation).map_err(|error| {
            Error::Invalid(syntax::render(&[error], &[Source::new("formula", text)], false))
        })
    }

    fn role(&self, name: &str) -> Result<Role> {
        let game = self.0.game();
        let typed = self.read(name)?;
        let refusal = || game.analysis().with_lookalike(format!("{name} is not a role"), &typed);
        game.role_of(game.term(&typed)?).ok_or_else(|| Error::Invalid(refusal()))
    }
}

fn strings(game: &game::Game, terms: &[Term]) -> Vec<String> {
    terms.iter().map(|&term| game.prefix(term)).collect()
}

impl fmt::Debug for Game {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Game").field("roles", &self.roles()).finish_non_exhaustive()
    }
}

impl fmt::Debug for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Position")
            .field("step", &self.step())
            .field("state", &self.state())
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bad_input_is_an_error_that_names_its_cause() {
        let message = |error: Error| error.to_string();
        assert!(message(Game::parse("(role a)\n(<= p (not p))").unwrap_err()).contains("game:2:"));
        let start = Game::parse("role(a). legal(a, go). legal(a, stay).").unwrap().start().unwrap();
        assert_eq!(message(start.legal("b").unwrap_err()), "b is not a role");
        assert!(message(start.play(&[]).unwrap_err()).contains("go, stay"));
        assert!(message(start.play(&[("a", "fly")]).unwrap_err()).contains("fly is not legal"));
        assert!(
            message(start.play(&[("a", "go"), ("a", "stay")]).unwrap_err()).contains("two moves")
        );
        assert!(message(start.query("(legal a").unwrap_err()).contains("formula:1:"));
    }
}
