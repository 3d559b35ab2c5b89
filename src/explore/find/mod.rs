//! Looks for a play after which a formula holds.

#[cfg(test)]
mod tests;

use super::{ReportLine, Tone};
use crate::control::Control;
use crate::error::Result;
use crate::game::{Game, JointMove};
use crate::prove::{Claim, ClaimCase, Docket, Objective, Ruling, SearchLimits, Witness};
use crate::syntax::Expr;
use crate::wording::counted;

/// The play continues `start`. A search that is cancelled says how far it came.
pub fn find(
    game: &Game,
    start: &[JointMove],
    formula: &Expr,
    limits: &SearchLimits,
    control: &Control,
) -> Result<Ruling> {
    let objective = Objective { start: start.to_vec(), ..Objective::default() };
    let case = ClaimCase::new(Claim::possibly(game, formula)?);
    Ok(Docket::new(game, vec![case]).run(objective, limits, control)?.remove(0))
}

/// What [`find`] found, in one sentence that leads to the play if there is one.
pub fn found(ruling: &Ruling, sought: &str) -> ReportLine {
    let extent = ruling.extent();
    match (&ruling.witness, ruling.holds) {
        (Some(Witness { moves, is_shortest, .. }), _) => {
            let steps = counted(moves.len(), "step");
            let length =
                if *is_shortest { "no play is shorter" } else { "there may be a shorter play" };
            let text = format!("A play of {steps} reaches {sought}; {length}.");
            ReportLine { play: Some(moves.clone()), ..ReportLine::new(Tone::Good, text) }
        }
        (None, Some(_)) => {
            ReportLine::new(Tone::Bad, format!("No play reaches {sought}. {extent}"))
        }
        (None, None) => {
            let text = format!("Not found, but a play may still reach {sought}. {extent}");
            ReportLine::new(Tone::Caution, text)
        }
    }
}
