//! Solutions in words.

use num_bigint::BigUint;

use super::{Solution, Solutions};
use crate::explore::{ReportLine, Tone};
use crate::game::{Game, Role, WorldList, brief};
use crate::prove::first_history;
use crate::wording::{counted, grouped};

impl Solutions {
    /// How many plays there are or, with none, where the last histories died.
    pub fn summary(&self) -> Vec<ReportLine> {
        let plays = counted(&self.count, "play");
        if !self.is_complete {
            let steps = counted(self.layers.len() - 1, "step");
            vec![ReportLine::new(
                Tone::Caution,
                format!("{plays} of up to {steps}; longer ones were not followed."),
            )]
        } else if let Some(positions) = self.circling {
            let verdict = format!(
                "No play reaches a terminal position, so there is no plan: plays go round in \
                 circles, through {} in all.",
                counted(positions, "position")
            );
            vec![ReportLine::new(Tone::Caution, verdict)]
        } else if self.count == BigUint::ZERO {
            self.last_dead_ends()
        } else {
            vec![ReportLine::new(Tone::Good, format!("{plays} in all."))]
        }
    }

    fn last_dead_ends(&self) -> Vec<ReportLine> {
        let histories =
            |worlds: &WorldList| (0..worlds.len()).map(|w| worlds.count(w)).sum::<BigUint>();
        let (last, move_table) = self.layers.last().expect("the initial layer is there");
        let stuck = self.game.roles().iter().enumerate().filter(|&(role, _)| {
            (0..last.len()).any(|world| move_table.legal(world, role).is_empty())
        });
        let verdict = format!(
            "No play reaches a terminal position: the last {} died at step {}, with no legal move for {}.",
            counted(histories(last), "history"),
            last.step(),
            brief::terms(&self.game, &stuck.map(|(_, &name)| name).collect::<Vec<_>>()),
        );
        let counts: Vec<_> = self.layers.iter().map(|layer| grouped(histories(&layer.0))).collect();
        vec![
            ReportLine::new(Tone::Caution, verdict),
            ReportLine::new(Tone::Plain, format!("  histories by step: {}", counts.join(" › "))),
            ReportLine::of_play(&self.game, "one of the last", &first_history(last, 0)),
        ]
    }
}

impl Solution {
    /// The moves, and then each player's goal.
    pub fn row(self, game: &Game) -> ReportLine {
        let score = |role: Role| {
            format!("{} {}", game.show_role(role), brief::terms(game, &self.goals[role]))
        };
        let scored = game.players().filter(|&role| !self.goals[role].is_empty());
        let scores: Vec<String> = scored.map(score).collect();
        let mut text = brief::history(game, &self.moves);
        if !scores.is_empty() {
            text += &format!("  ⇒ {}", scores.join(", "));
        }
        ReportLine { play: Some(self.moves), ..ReportLine::new(Tone::Plain, text) }
    }
}
