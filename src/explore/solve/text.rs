//! Solutions in words.

use super::{Impasse, Solutions};
use crate::control::Control;
use crate::error::Result;
use crate::explore::{ReportLine, Tone};
use crate::game::{Game, Role, brief};
use crate::prove::EndedPlay;
use crate::wording::{counted, grouped};

impl Solutions {
    /// How many plays there are or, with none, where the last histories died.
    pub fn summary(&self, game: &Game, control: &Control) -> Result<Vec<ReportLine>> {
        let (plays, caution) =
            (counted(&self.count, "play"), |text| ReportLine::new(Tone::Caution, text));
        Ok(match &self.impasse {
            None if self.is_complete => {
                vec![ReportLine::new(Tone::Good, format!("{plays} in all."))]
            }
            None => {
                let steps = counted(self.steps, "step");
                vec![caution(format!("{plays} of up to {steps}; longer ones were not followed."))]
            }
            Some(Impasse::Circles(positions)) => vec![caution(format!(
                "No play reaches a terminal position, so there is no plan: plays go round in \
                 circles, through {} in all.",
                counted(positions, "position")
            ))],
            Some(Impasse::DeadEnds(histories, last)) => {
                let end = game.replay(last, control)?;
                let stuck = game.roles().iter().enumerate().filter(|it| end.legal(it.0).is_empty());
                let verdict = format!(
                    "No play reaches a terminal position: the last {} died at step {}, with no legal move for {}.",
                    counted(&histories[last.len()], "history"),
                    last.len(),
                    brief::terms(game, &stuck.map(|(_, &name)| name).collect::<Vec<_>>()),
                );
                let counts: Vec<_> = histories.iter().map(grouped).collect();
                vec![
                    caution(verdict),
                    ReportLine::new(
                        Tone::Plain,
                        format!("  histories by step: {}", counts.join(" › ")),
                    ),
                    ReportLine::of_play(game, "one of the last", last),
                ]
            }
        })
    }
}

impl ReportLine {
    /// The moves, and then each player's goal.
    pub fn of_solution(game: &Game, EndedPlay { moves, goals }: EndedPlay) -> ReportLine {
        let score =
            |role: Role| format!("{} {}", game.show_role(role), brief::terms(game, &goals[role]));
        let scores: Vec<String> =
            game.players().filter(|&it| !goals[it].is_empty()).map(score).collect();
        let mut text = brief::history(game, &moves);
        if !scores.is_empty() {
            text += &format!("  ⇒ {}", scores.join(", "));
        }
        ReportLine { play: Some(moves), ..ReportLine::new(Tone::Plain, text) }
    }
}
