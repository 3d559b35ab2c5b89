//! The kinds of fault that only plays show. `verify` finds them, and comments can silence them.

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum PlayFault {
    NoLegalMove,
    NoGoal,
    SeveralGoals,
    GoalOutOfRange,
    Endless,
    UncertainMoves,
    UncertainEnd,
    NeverWins,
    NeverFires,
    /// Not a fault but an open question: a play outlasted the limit on steps.
    StepLimit,
}

/// Stable: scripts and silencing comments name them.
const CODES: &[(PlayFault, &str)] = &[
    (PlayFault::NoLegalMove, "no-legal-move"),
    (PlayFault::NoGoal, "no-goal"),
    (PlayFault::SeveralGoals, "several-goals"),
    (PlayFault::GoalOutOfRange, "goal-out-of-range"),
    (PlayFault::Endless, "endless"),
    (PlayFault::UncertainMoves, "uncertain-moves"),
    (PlayFault::UncertainEnd, "uncertain-end"),
    (PlayFault::NeverWins, "never-wins"),
    (PlayFault::NeverFires, "never-fires"),
    (PlayFault::StepLimit, "step-limit"),
];

impl PlayFault {
    pub fn code(self) -> &'static str {
        CODES.iter().find(|it| it.0 == self).expect("each kind has a code").1
    }

    /// The codes that a comment can silence.
    pub(super) fn codes() -> impl Iterator<Item = &'static str> {
        CODES.iter().filter(|it| it.0 != PlayFault::StepLimit).map(|it| it.1)
    }
}
