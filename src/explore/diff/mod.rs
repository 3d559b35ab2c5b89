//! Whether two descriptions are the same game along every play.

mod changes;
mod combine;
mod difference;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use changes::RuleChange;
use combine::DIFFER;
pub use difference::Difference;
use num_bigint::BigUint;

use super::report::{line_of, rule_rows};
use super::{ReportLine, Tone};
use crate::check::Analysis;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::game::{Game, JointMove, Options};
use crate::prove::{Claim, ClaimCase, Docket, Objective, Ruling, SearchLimits, Witness};
use crate::syntax::Expr;
use crate::wording::counted;

/// What to call the two games.
pub type Sides = [&'static str; 2];
pub const SIDES: Sides = ["the first", "the second"];

#[derive(Debug, Clone)]
pub struct GameDiff {
    sides: Sides,
    pub verdict: Sameness,
    games: [Arc<Analysis>; 2],
    changes: Vec<RuleChange>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Sameness {
    /// The rules themselves are the same, so nothing was played.
    SameRules,
    Same {
        positions: BigUint,
    },
    Different {
        difference: Difference,
        is_shortest: bool,
    },
    /// No difference turned up, but not everything was searched.
    Undecided(Box<Ruling>),
}

/// If it is cancelled, the verdict says how far it came.
pub fn diff(
    first: &Game,
    second: &Game,
    sides: Sides,
    limits: &SearchLimits,
    control: &Control,
) -> Result<GameDiff> {
    let mut changes = changes::changes([first.analysis(), second.analysis()]);
    let verdict = judge([first, second], sides, &mut changes, limits, control)?;
    Ok(GameDiff {
        verdict,
        sides,
        games: [first, second].map(|game| game.analysis().clone()),
        changes,
    })
}

fn judge(
    games: [&Game; 2],
    sides: Sides,
    changes: &mut [RuleChange],
    limits: &SearchLimits,
    control: &Control,
) -> Result<Sameness> {
    let proven = |difference| Sameness::Different { difference, is_shortest: true };
    if let Some(difference) = difference::in_roles(games, sides) {
        return Ok(proven(difference));
    }
    if changes.is_empty() {
        return Ok(Sameness::SameRules);
    }
    control.enter("combining the games".to_owned());
    // The combined game wraps each fluent once more.
    let max_term_depth = games[0].options().max_term_depth.saturating_add(1);
    let options = Options { max_term_depth, ..games[0].options().clone() };
    let both = Game::new(Arc::new(combine::combine(games)), options, control)?;

    let along = |moves: &[JointMove], control: &Control| {
        control.enter("replaying in both games".to_owned());
        difference::along(games, sides, &games[0].adopt_play(moves, &both)?, control)
    };
    // A difference elsewhere can change what is known here, so a random play may not confirm.
    let mut confirm = |moves: &[JointMove]| Ok(along(moves, control)?.is_some());
    let guides = changes::guides(games.map(|game| &**game.analysis()), changes);
    let (fired_by, guides): (Vec<usize>, Vec<Expr>) = guides.into_iter().unzip();
    let case = ClaimCase::new(Claim::possibly(&both, &Expr::symbol(DIFFER))?);
    let mut docket = Docket::new(&both, vec![case]);
    docket.guides = guides.into_iter().map(|guide| (guide, false)).collect();
    docket.confirm = Some(&mut confirm);
    let ruling = docket.run(Objective::default(), limits, control)?.remove(0);
    if let Some(Witness { moves, is_shortest, .. }) = &ruling.witness {
        // A difference that was found before a cancellation is still told.
        let difference = along(moves, &Control::default())?;
        let lost = || Error::Bug("a play that was found does not replay".to_owned());
        return Ok(Sameness::Different {
            difference: difference.ok_or_else(lost)?,
            is_shortest: *is_shortest,
        });
    }
    if let Some(difference) = difference::in_information(games, sides) {
        return Ok(proven(difference));
    }
    if ruling.holds == Some(false) {
        return Ok(Sameness::Same { positions: ruling.coverage.positions });
    }
    if ruling.sampling.plays > 0 {
        changes.iter_mut().take(changes::MOST_AIMED_AT).for_each(|it| it.has_fired = Some(false));
        for (change, (_, has_held)) in fired_by.into_iter().zip(docket.guides) {
            *changes[change].has_fired.get_or_insert(false) |= has_held;
        }
    }
    Ok(Sameness::Undecided(Box::new(ruling)))
}

impl GameDiff {
    /// The limit that left the question open.
    pub fn limit(&self) -> Option<Error> {
        let Sameness::Undecided(ruling) = &self.verdict else { return None };
        ruling.limit()
    }

    /// For each rule that only one game has: 0 for the first game, its line, and whether it fired in
    /// the plays of an undecided comparison.
    pub fn changes(&self) -> impl Iterator<Item = (usize, usize, Option<bool>)> {
        let line = |change: &RuleChange| line_of(&self.games[change.side], change.rule);
        self.changes.iter().map(move |change| (change.side, line(change), change.has_fired))
    }

    /// The verdict in one sentence.
    pub fn message(&self) -> String {
        match &self.verdict {
            Sameness::SameRules => "The same game: both have the same rules.".to_owned(),
            Sameness::Same { positions } => {
                format!("The same game. Exhaustive: {} in all.", counted(positions, "position"))
            }
            Sameness::Different { difference, .. } => match difference.moves.len() {
                0 => format!("Not the same game: {}.", difference.message),
                step => format!("Not the same game: at step {step} {}.", difference.message),
            },
            Sameness::Undecided(ruling) => {
                format!("No difference found. {}", ruling.extent())
            }
        }
    }

    pub fn rows(&self, first: &Game) -> Vec<ReportLine> {
        let mut rows = match &self.verdict {
            Sameness::Different { difference, .. }
                if matches!(difference.kind, "roles" | "information") =>
            {
                return vec![ReportLine::new(Tone::Bad, self.message())];
            }
            Sameness::Different { difference, is_shortest } => {
                let play = ReportLine::of_evidence(first, &difference.moves, *is_shortest);
                vec![
                    ReportLine {
                        play: play.play.clone(),
                        ..ReportLine::new(Tone::Bad, self.message())
                    },
                    play,
                ]
            }
            Sameness::Undecided { .. } => {
                let open = "This is no proof: the games may differ in other plays.";
                vec![
                    ReportLine::new(Tone::Caution, self.message()),
                    ReportLine::new(Tone::Faint, open),
                ]
            }
            _ => return vec![ReportLine::new(Tone::Good, self.message())],
        };
        for has_fired in [Some(false), Some(true), None] {
            (0..2).for_each(|side| rows.extend(self.change_rows(side, has_fired)));
        }
        rows
    }

    fn change_rows(&self, side: usize, has_fired: Option<bool>) -> Vec<ReportLine> {
        let changes = self.changes.iter().filter(|it| (it.side, it.has_fired) == (side, has_fired));
        let rules: Vec<usize> = changes.map(|change| change.rule).collect();
        if rules.is_empty() {
            return Vec::new();
        }
        let these = format!("{} that only {} has", counted(rules.len(), "rule"), self.sides[side]);
        let heading = match has_fired {
            Some(false) => ReportLine::new(
                Tone::Caution,
                format!("Not tested: {these} never fired where the plays looked."),
            ),
            Some(true) => ReportLine::new(
                Tone::Faint,
                format!("{these} fired, and made no difference there."),
            ),
            None => ReportLine::new(Tone::Faint, format!("{these}:")),
        };
        // A place is one in the first game.
        let rows = rule_rows(&self.games[side], &rules).into_iter();
        let rows = rows.map(|row| ReportLine { span: row.span.filter(|_| side == 0), ..row });
        [heading].into_iter().chain(rows).collect()
    }
}
