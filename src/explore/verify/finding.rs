//! What `verify` can find.

use crate::check::PlayFault;
use crate::explore::report::evidence_label;
use crate::explore::{ReportLine, Tone};
use crate::game::{Game, JointMove, Role};
use crate::syntax::{Expr, Keyword, Span};

/// How much of a play that did not end is spelt out.
const OPENING_STEPS: usize = 20;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Finding {
    pub kind: PlayFault,
    pub role: Option<Role>,
    pub message: String,
    /// The play that shows it.
    pub moves: Option<Vec<JointMove>>,
    /// Whether no shorter play shows it.
    pub is_shortest: bool,
    /// A play that the role cannot tell from `moves`.
    pub other_moves: Option<Vec<JointMove>>,
    /// The rule at fault.
    pub span: Option<Span>,
}

impl Finding {
    pub fn new(kind: PlayFault, role: Option<Role>, message: String) -> Finding {
        let (moves, other_moves, span) = (None, None, None);
        Finding { kind, role, message, moves, is_shortest: false, other_moves, span }
    }

    pub fn shown_by(self, moves: Vec<JointMove>, is_shortest: bool) -> Finding {
        Finding { moves: Some(moves), is_shortest, ..self }
    }

    pub fn is_fault(&self) -> bool {
        self.kind != PlayFault::StepLimit
    }

    pub fn headline(&self) -> ReportLine {
        let tone = if self.is_fault() { Tone::Bad } else { Tone::Caution };
        let text = format!("{}: {}", self.kind.code(), self.message);
        ReportLine { play: self.moves.clone(), span: self.span, ..ReportLine::new(tone, text) }
    }

    /// Each play with a label, and with as many of its steps as are worth spelling out.
    pub fn plays(&self) -> impl Iterator<Item = (String, &[JointMove], usize)> {
        let own = self.moves.as_deref().map(|moves| match self.kind {
            // Such a play is long by definition, and would push the faults off the screen.
            PlayFault::StepLimit if moves.len() > OPENING_STEPS => {
                (format!("its first {OPENING_STEPS} steps"), moves, OPENING_STEPS)
            }
            _ => (evidence_label(moves, self.is_shortest), moves, moves.len()),
        });
        let other = self.other_moves.as_deref().map(|it| ("looks like".to_owned(), it, it.len()));
        own.into_iter().chain(other)
    }

    pub fn rows(&self, game: &Game) -> Vec<ReportLine> {
        let row = |(label, moves, shown): (String, &[JointMove], usize)| ReportLine {
            play: Some(moves.to_vec()),
            ..ReportLine::of_play(game, &label, &moves[..shown])
        };
        let role = self.role.filter(|_| self.kind != PlayFault::GoalOutOfRange);
        let fault = role.and_then(|role| formula(game, self.kind, role));
        let mut rows: Vec<_> = [self.headline()].into_iter().chain(self.plays().map(row)).collect();
        rows.iter_mut().take(2).for_each(|row| row.fault = fault.clone());
        rows
    }
}

/// Holds where a role has this fault. The variables `one` and `other` then have its goals, or for
/// uncertain moves the move in doubt. A goal out of range is any goal here.
pub fn formula(game: &Game, fault: PlayFault, role: Role) -> Option<Expr> {
    let (terminal, [one, other]) =
        (Keyword::Terminal.apply(Vec::new()), ["one", "other"].map(Expr::variable));
    let of_role =
        |keyword: Keyword, it: &Expr| keyword.apply(vec![game.role_expr(role), it.clone()]);
    let not = |formula| Keyword::Not.apply(vec![formula]);
    let (legal, goal) = (of_role(Keyword::Legal, &one), of_role(Keyword::Goal, &one));
    Some(Keyword::And.apply(match fault {
        PlayFault::NoLegalMove => vec![not(terminal), not(legal)],
        PlayFault::NoGoal => vec![terminal, not(goal)],
        PlayFault::SeveralGoals => {
            vec![
                terminal,
                goal,
                of_role(Keyword::Goal, &other),
                Keyword::Distinct.apply(vec![one, other]),
            ]
        }
        PlayFault::GoalOutOfRange => vec![terminal, goal],
        PlayFault::UncertainMoves => {
            let certain =
                of_role(Keyword::Knows, &Keyword::Or.apply(vec![terminal.clone(), legal.clone()]));
            vec![not(terminal), legal, not(certain)]
        }
        PlayFault::UncertainEnd => vec![not(of_role(Keyword::Knows, &terminal)), terminal],
        _ => return None,
    }))
}
