//! A simulation in words and histograms.

use std::collections::BTreeMap;

use super::{PlayCount, Simulation, share_interval};
use crate::explore::{ReportLine, Tone};
use crate::game::{Game, Role, brief};
use crate::wording::{column_width, counted, grouped, list};

const BAR_WIDTH: u64 = 30;
const MOST_BARS: usize = 26;

impl Simulation {
    pub fn rows(&self, seconds: Option<f64>) -> Vec<ReportLine> {
        let (fewest, mean, most) = self.steps();
        let plays = counted(self.trial.games, "play");
        let lengths = if fewest == most {
            format!("{plays} of {}", counted(most, "step"))
        } else {
            format!("{plays} of {fewest} to {most} steps, {mean:.1} on average")
        };
        let speed = seconds.map(|seconds| {
            let (states, rate) =
                (counted(self.states(), "state"), (self.states() as f64 / seconds) as u64);
            ReportLine::new(
                Tone::Faint,
                format!("{states} in {seconds:.3} s, {} a second", grouped(rate)),
            )
        });
        let mut rows =
            Vec::from_iter([ReportLine::new(Tone::Plain, lengths)].into_iter().chain(speed));
        let [_, dead_ends, unfinished] = self.endings();
        for (plays, fate) in [(dead_ends, "reached a dead end"), (unfinished, "did not end")] {
            if plays > 0 {
                rows.push(ReportLine::new(
                    Tone::Caution,
                    format!("{} {fate}", counted(plays, "play")),
                ));
            }
        }
        if let Some((roles, best)) = &self.setting.best {
            let how = match best.certificate() {
                Some(certificate) if certificate.is_within => "an equilibrium",
                Some(_) => "the nearest to an equilibrium that was found",
                None if best.flaw().is_some() => {
                    "a search, since the game has no value (`gdlide value` says why)"
                }
                None => "a search, since the game is too large to solve",
            };
            let names = list(roles.iter().map(|&role| self.game.show_role(role)), "and");
            rows.push(ReportLine::new(Tone::Plain, format!("{names} played by {how}")));
        }
        for ((formula, _), &hits) in self.setting.tallies.iter().zip(&self.tallies) {
            let [low, high] = share_interval(hits, self.trial.games).map(|it| 100.0 * it);
            let (share, hits) =
                (100.0 * hits as f64 / self.trial.games as f64, counted(hits, "play"));
            let text =
                format!("{formula}: {hits}, {share:.1}% ({low:.1} to {high:.1}, 95% confidence)");
            rows.push(ReportLine::new(Tone::Heading, text));
        }
        let teams = teams(&self.game, |role| &self.scores[role]);
        rows.extend(teams.into_iter().flat_map(|(role, names)| self.score_rows(role, &names)));
        rows
    }

    fn score_rows(&self, role: Role, names: &str) -> Vec<ReportLine> {
        let scored: u64 = self.scores[role].values().map(|tally| tally.plays).sum();
        let mut rows = Vec::new();
        if let Some(mean) = self.mean(role) {
            let confidence = if mean.margin.is_some() { " (95% confidence)" } else { "" };
            rows.push(ReportLine::new(Tone::Heading, format!("{names}: mean {mean}{confidence}")));
            rows.extend(histogram(&self.scores[role]));
        }
        let unscored = self.endings()[0] - scored;
        if unscored > 0 {
            let plays = counted(unscored, "finished play");
            let text = format!("{names}: no single whole number as goal in {plays}");
            rows.push(ReportLine::new(Tone::Caution, text));
        }
        rows
    }
}

/// Players that fare the same are shown once: the first of each such group, with all their names.
pub fn teams<T: PartialEq>(game: &Game, fate: impl Fn(Role) -> T) -> Vec<(Role, String)> {
    let names = |roles: &[Role]| roles.iter().map(|&it| game.show_role(it)).collect::<Vec<_>>();
    let teams = brief::by_role(game.players().map(|role| (role, fate(role))));
    teams.into_iter().map(|(roles, _)| (roles[0], names(&roles).join(", "))).collect()
}

/// Each player's mean under each label, and its gain over the first label on the same seeds.
pub fn comparison(simulations: &[(String, Simulation)]) -> Vec<ReportLine> {
    let Some((baseline, first)) = simulations.first() else { return Vec::new() };
    let heading =
        format!("Mean goals, and gains over {baseline} on the same seeds (95% confidence)");
    let mut rows = vec![ReportLine::new(Tone::Heading, heading)];
    let width = column_width(simulations.iter().map(|(label, _)| label));
    let lines = |role: Role| -> Vec<ReportLine> {
        let line = |(label, simulation): &(String, Simulation)| {
            let mean = simulation.mean(role).map_or("no goal".to_owned(), |mean| mean.to_string());
            let gain = simulation.gain(role);
            let gain = gain.map(|gain| format!("{gain:+}")).unwrap_or_default();
            ReportLine::new(
                Tone::Plain,
                format!("  {label:width$}  {mean:>14}  {gain:>15}").trim_end(),
            )
        };
        simulations.iter().map(line).collect()
    };
    for (role, names) in teams(&first.game, lines) {
        rows.push(ReportLine::new(Tone::Plain, names));
        rows.extend(lines(role));
    }
    rows
}

fn histogram(tallies: &BTreeMap<i32, PlayCount>) -> Vec<ReportLine> {
    let binned = |width: i64| {
        let mut bins: BTreeMap<i64, u64> = BTreeMap::new();
        for (&score, tally) in tallies {
            *bins.entry(i64::from(score).div_euclid(width) * width).or_default() += tally.plays;
        }
        (bins.len() <= MOST_BARS).then_some((width, bins))
    };
    let mut widths = (0..10).flat_map(|power| [1, 5].map(|step| step * 10_i64.pow(power)));
    let (width, bins) = widths.find_map(binned).expect("the widest bins hold any score");
    let label = |low: i64| match width {
        1 => low.to_string(),
        _ => format!("{low}–{}", low + width - 1),
    };
    let indent = bins.keys().map(|&low| label(low).chars().count()).max().unwrap_or(0) + 2;
    let (total, tallest) = (bins.values().sum::<u64>(), bins.values().copied().max().unwrap_or(1));
    let row = |(&low, &plays): (&i64, &u64)| {
        let bar = "█".repeat((plays * BAR_WIDTH).div_ceil(tallest) as usize);
        let share = 100.0 * plays as f64 / total as f64;
        let text = format!("{:>indent$} {bar} {} ({share:.1}%)", label(low), grouped(plays));
        ReportLine::new(Tone::Plain, text)
    };
    bins.iter().map(row).collect()
}
