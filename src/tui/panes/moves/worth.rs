//! What the game is worth under best play, and each move here. Nothing is worked out until asked.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::notices::Notice;
use crate::control::Control;
use crate::error::Result;
use crate::explore::{self, Appraisal, Finding, Tone};
use crate::game::{Position, Role, Term};
use crate::tui::draw;
use crate::tui::perspective::{Changed, Lazy, Perspective};
use crate::value::{BestPlay, ValueOptions};

/// For one position of a game that is too large, which the user may leave at any moment.
const EFFORT_PER_POSITION: f64 = 0.2;

/// An appraisal, or the findings that leave the game without a value.
type Appraised = Result<Appraisal, Vec<Finding>>;

#[derive(Default)]
pub struct Worths {
    is_shown: bool,
    game: Lazy<(Arc<BestPlay>, Appraised)>,
    here: Lazy<Appraised>,
    /// Beside each move, once `here` is there.
    labels: FxHashMap<(Role, Term), String>,
    /// Each player's name and value, as they are shown: now, and under the rules before.
    values: Vec<(String, String)>,
    earlier: Vec<(String, String)>,
}

impl Worths {
    pub fn toggle(&mut self) {
        *self = Worths { is_shown: !self.is_shown, ..Worths::default() };
    }

    pub fn reset(&mut self, change: Changed) {
        (self.here, self.labels) = Default::default();
        if change == Changed::Rules && !self.values.is_empty() {
            self.earlier = std::mem::take(&mut self.values);
        }
        if change == Changed::Rules || matches!(self.game.finished(), Some(Err(_))) {
            self.game = Lazy::default();
        }
    }

    pub fn poll(&mut self, at: &Position, view: &Perspective) {
        if !self.is_shown {
            return;
        }
        let (game, options) = (at.game(), view.best_play);
        let solve = move |at: &Position, control: &Control| {
            let (start, players) = (at.path()[0], Vec::from_iter(at.game().players()));
            let best = BestPlay::new(start, options, control)?;
            let appraised = explore::appraise(&best, start, &players, 0, control)?;
            Ok((Arc::new(best), appraised))
        };
        let Some(Ok((best, whole))) = view.demand_at_rest(&self.game, "solving the game", solve)
        else {
            return;
        };
        if let (Ok(whole), []) = (whole, &self.values[..]) {
            let named =
                whole.outlooks.iter().map(|it| (game.show_role(it.role), shown(whole, it.value)));
            self.values = named.collect();
        }
        let roles =
            Vec::from_iter(game.players().filter(|&it| view.seat().is_none_or(|seat| seat == it)));
        let best = best.clone();
        let weigh = move |at: &Position, control: &Control| {
            let options = ValueOptions { effort: options.effort * EFFORT_PER_POSITION, ..options };
            let is_settled =
                best.covers(at) || best.flaw().is_some() && !at.game().has_perfect_information();
            let rest = (!is_settled).then(|| BestPlay::new(at, options, control)).transpose()?;
            explore::appraise(rest.as_ref().unwrap_or(&best), at, &roles, 0, control)
        };
        if let Some(Ok(Ok(here))) = view.demand_at_rest(&self.here, "weighing the moves", weigh)
            && self.labels.is_empty()
        {
            for outlook in &here.outlooks {
                for it in &outlook.moves {
                    let share = (it.share >= 0.005).then(|| format!(" ({:.0}%)", 100.0 * it.share));
                    let label = format!(" {}{}", shown(here, it.worth), share.unwrap_or_default());
                    self.labels.insert((outlook.role, it.choice), label);
                }
            }
        }
    }

    /// Such as ` 40.0 (50%)`: the worth and the share.
    pub fn label(&self, role: Role, choice: Option<Term>) -> &str {
        choice.and_then(|it| self.labels.get(&(role, it))).map_or("", String::as_str)
    }

    /// The game's value, with how the last save moved it.
    fn whole(&self) -> String {
        let moved = |(name, value): &(String, String)| match self
            .earlier
            .iter()
            .find(|it| it.0 == *name && it.1 != *value)
        {
            Some((_, earlier)) => format!("{name} {earlier} → {value}"),
            None => format!("{name} {value}"),
        };
        format!("Best play gives {}.", self.values.iter().map(moved).join(", "))
    }

    pub fn notices(&self, at: &Position, view: &Perspective) -> Vec<Notice> {
        let game = at.game();
        let here = match (self.game.finished(), self.here.finished()) {
            (Some(Err(error)), _) | (_, Some(Err(error))) => {
                return vec![Notice {
                    text: format!("No value: {}", draw::unavailable(error)),
                    style: |it| it.dimmed,
                }];
            }
            (_, Some(Ok(Err(findings)))) => {
                let no_value =
                    |it: &Finding| format!("No value: {}. Verify shows the play.", it.message);
                return Vec::from_iter(
                    findings.first().map(|it| Notice { text: no_value(it), style: |it| it.error }),
                );
            }
            (_, Some(Ok(Ok(here)))) => here,
            _ => return Vec::new(),
        };
        let mut values = here
            .outlooks
            .iter()
            .map(|it| format!("{} {}", game.show_role(it.role), shown(here, it.value)));
        let basis = match view.knower() {
            Some(role) => format!(", by what {} has seen", game.show_role(role)),
            None if game.has_perfect_information() => String::new(),
            None => ", each by what it has seen".to_owned(),
        };
        let rest = format!("From here{basis}: {}.", values.join(", "));
        let legend = "Beside a move: its worth (how often to play it).".to_owned();
        let sentences = [
            (!self.values.is_empty()).then(|| self.whole()),
            (at.step() > 0 && !at.is_terminal()).then_some(rest),
            (!self.labels.is_empty()).then_some(legend),
        ];
        let told =
            sentences.into_iter().flatten().map(|text| Notice { text, style: |it| it.dimmed });
        let caveats = here.standing(game).into_iter().filter(|line| line.tone == Tone::Caution);
        let caveats = caveats
            .map(|line| Notice { text: format!("Note: {}.", line.text), style: |it| it.warning });
        told.chain(caveats).collect()
    }
}

fn shown(appraisal: &Appraisal, points: f64) -> String {
    if appraisal.is_exact() { format!("{points:.1}") } else { format!("≈{points:.0}") }
}
