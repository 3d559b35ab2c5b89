//! What `verify` can find.

use crate::check::PlayFault;
use crate::explore::{ReportLine, Tone};
use crate::game::{Game, JointMove, Role};
use crate::syntax::Span;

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

    pub fn rows(&self, game: &Game) -> Vec<ReportLine> {
        let tone = if self.is_fault() { Tone::Bad } else { Tone::Caution };
        let text = format!("{}: {}", self.kind.code(), self.message);
        let mut rows = vec![ReportLine { tone, text, play: self.moves.clone(), span: self.span }];
        rows.extend(self.moves.iter().map(|moves| self.play_row(game, moves)));
        rows.extend(
            self.other_moves.iter().map(|moves| ReportLine::of_play(game, "looks like", moves)),
        );
        rows
    }

    fn play_row(&self, game: &Game, moves: &[JointMove]) -> ReportLine {
        if self.kind != PlayFault::StepLimit || moves.len() <= OPENING_STEPS {
            return ReportLine::of_evidence(game, moves, self.is_shortest);
        }
        // Such a play is long by definition, and would push the faults off the screen.
        let label = format!("its first {OPENING_STEPS} steps");
        ReportLine {
            play: Some(moves.to_vec()),
            ..ReportLine::of_play(game, &label, &moves[..OPENING_STEPS])
        }
    }
}
