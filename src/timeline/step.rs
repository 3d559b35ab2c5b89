//! One joint move, written so that it outlives the rules it was played under.

use std::fmt;

use crate::control::Control;
use crate::error::Result;
use crate::explain::{self, Tree};
use crate::explore::Judgement;
use crate::game::{Game, JointMove, Position, Role, Term};
use crate::prove::SearchLimits;
use crate::syntax::{self, Diagnostic, Expr, Keyword, Span};

/// How many roles or moves a message lists.
const LISTED: usize = 6;

/// Roles with their moves. A role left out must have exactly one legal move.
#[derive(Debug, Clone, Default)]
pub struct Step {
    pub choices: Vec<(Expr, Expr)>,
    pub span: Span,
}

/// Why a play cannot go on, or an `expect` that fails.
#[derive(Clone)]
pub struct Fault {
    pub diagnostic: Diagnostic,
    /// The formula whose explanation, at the position reached, gives the cause.
    pub question: Option<Expr>,
    /// The same with its verdict and its counterexample, if it is a claim.
    pub claim: Option<Box<Judgement>>,
}

impl Fault {
    pub fn new(code: &'static str, span: Span, message: String, question: Option<Expr>) -> Fault {
        Fault { question, ..Diagnostic::error(code, span, message).into() }
    }

    /// The why-not of a fault that has one. `at` is the position reached.
    pub fn why(
        &self,
        at: &Position,
        limits: &SearchLimits,
        control: &Control,
    ) -> Option<Result<Tree>> {
        Some(match &self.claim {
            Some(claim) => claim.why(limits, control),
            None => explain::why(at, &[], self.question.as_ref()?, control),
        })
    }
}

impl From<Diagnostic> for Fault {
    fn from(diagnostic: Diagnostic) -> Fault {
        Fault { diagnostic, question: None, claim: None }
    }
}

impl fmt::Debug for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostic.fmt(f)
    }
}

impl Step {
    /// Names every role's move.
    pub fn of(game: &Game, moves: &[Term]) -> Step {
        let choice = |(&role, &chosen)| (game.expr(role), game.expr(chosen));
        Step { choices: game.roles().iter().zip(moves).map(choice).collect(), ..Step::default() }
    }

    /// As people write it: without the moves that were forced at `from`.
    pub fn chosen(from: &Position, moves: &[Term]) -> Step {
        let all = Step::of(from.game(), moves).choices.into_iter().enumerate();
        let free = all.filter(|(role, _)| from.legal(*role).len() != 1);
        Step { choices: free.map(|(_, choice)| choice).collect(), ..Step::default() }
    }

    /// The legal joint move that this step means at a position.
    pub fn resolve(&self, at: &Position) -> Result<JointMove, Box<Fault>> {
        let game = at.game();
        if at.is_terminal() {
            let message = format!("the game is over after step {}", at.step());
            let question = Some(Keyword::Terminal.apply(Vec::new()));
            return Err(Fault::new("game-over", self.span, message, question).into());
        }
        let mut named = vec![None; game.roles().len()];
        for (name, chosen) in &self.choices {
            let role = role_named(game, name)?;
            named[role] = Some(legal_move(at, role, chosen)?);
        }
        let complete = |(role, named): (Role, Option<Term>)| match (named, at.legal(role)) {
            (Some(chosen), _) | (None, &[chosen]) => Ok(chosen),
            (None, legal) => Err(self.left_out(at, role, legal).into()),
        };
        named.into_iter().enumerate().map(complete).collect()
    }

    fn left_out(&self, at: &Position, role: Role, legal: &[Term]) -> Fault {
        let (game, step) = (at.game(), at.step() + 1);
        let name = game.show_role(role);
        if legal.is_empty() {
            let message = format!("{name} has no legal move in step {step}");
            let question = Some(legal_atom(game, role, Expr::variable("move")));
            return Fault::new("no-legal-move", self.span, message, question);
        }
        let (count, moves) = (legal.len(), list(game, legal));
        let message = format!("step {step} must name one of {name}'s {count} legal moves: {moves}");
        Fault::new("missing-move", self.span, message, None)
    }
}

/// The atom that says a role may make a move.
pub fn legal_atom(game: &Game, role: Role, chosen: Expr) -> Expr {
    Keyword::Legal.apply(vec![game.role_expr(role), chosen])
}

fn role_named(game: &Game, name: &Expr) -> Result<Role, Box<Fault>> {
    game.term(name).ok().and_then(|term| game.role_of(term)).ok_or_else(|| {
        let message = format!("{name} is not a role; the roles are {}", list(game, game.roles()));
        let message = game.analysis().with_lookalike(message, name);
        Fault::new("unknown-role", name.span, message, None).into()
    })
}

fn legal_move(at: &Position, role: Role, chosen: &Expr) -> Result<Term, Box<Fault>> {
    let game = at.game();
    game.term(chosen).ok().filter(|term| at.legal(role).contains(term)).ok_or_else(|| {
        let message = format!(
            "{} is not legal for {} in step {}",
            syntax::show(chosen, game.analysis().notation),
            game.show_role(role),
            at.step() + 1
        );
        let message = game.analysis().with_lookalike(message, chosen);
        let question = Some(legal_atom(game, role, chosen.clone()));
        Fault::new("illegal-move", chosen.span, message, question).into()
    })
}

fn list(game: &Game, terms: &[Term]) -> String {
    let mut shown: Vec<String> = terms.iter().take(LISTED).map(|&term| game.show(term)).collect();
    if terms.len() > LISTED {
        shown.push("…".into());
    }
    shown.join(", ")
}

/// The same moves by the same roles, in any order and at any place.
impl PartialEq for Step {
    fn eq(&self, other: &Step) -> bool {
        self.choices.len() == other.choices.len()
            && self.choices.iter().all(|choice| other.choices.contains(choice))
    }
}

impl Eq for Step {}

/// As a line of a play file.
impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "(step")?;
        for (role, chosen) in &self.choices {
            let does = if role.args.is_empty() { "" } else { "does " };
            write!(f, " ({does}{role} {chosen})")?;
        }
        write!(f, ")")
    }
}
