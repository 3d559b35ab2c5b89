//! The result of `verify`, and exactly what it rests on.

use super::finding::Finding;
use super::rules::JudgedRule;
use crate::error::Error;
use crate::explore::report::rule_rows;
use crate::explore::{ReportLine, Tone};
use crate::game::Game;
use crate::prove::{Coverage, Ruling};
use crate::wording::counted;

#[derive(Clone)]
pub struct Verification {
    /// By kind, then by role.
    pub findings: Vec<Finding>,
    /// What left a question open that neither searching nor sampling could answer.
    pub limit: Option<Error>,
    pub(super) game: Game,
    pub(super) ruling: Ruling,
    /// Of the search with what roles see, if they can miss anything.
    pub(super) views: Option<Coverage>,
    pub(super) rules: Vec<JudgedRule>,
}

impl Verification {
    pub(super) fn new(game: &Game, rules: Vec<JudgedRule>) -> Verification {
        let (findings, limit, ruling, views) = Default::default();
        Verification { findings, limit, game: game.clone(), ruling, views, rules }
    }

    /// Whether every search went through every reachable position.
    pub fn is_exhaustive(&self) -> bool {
        self.search_limit().is_none()
    }

    /// What to raise for the searches to go further.
    pub fn search_limit(&self) -> Option<Error> {
        self.ruling.coverage.limit().or_else(|| self.views.as_ref()?.limit())
    }

    pub fn faults(&self) -> usize {
        self.findings.iter().filter(|finding| finding.is_fault()).count()
    }

    pub fn summary(&self) -> Vec<ReportLine> {
        let (tone, mut verdict) = match self.faults() {
            0 if self.is_exhaustive() && self.limit.is_none() => (Tone::Good, "No faults".into()),
            0 => (Tone::Caution, "No faults found".to_owned()),
            faults => (Tone::Heading, counted(faults, "fault")),
        };
        if self.limit == Some(Error::Cancelled) {
            verdict += " before the search was stopped";
        }
        let mut rows = vec![ReportLine::new(tone, format!("{verdict}. {}", self.ruling.extent()))];
        if !self.ruling.coverage.is_exhaustive() {
            let open = "This is no proof: other plays may have faults. Roles that never win were not judged.";
            rows.push(ReportLine::new(Tone::Faint, open));
            rows.extend(self.views_row());
            rows.extend(self.unfired_rows());
            return rows;
        }
        rows.extend(self.views_row());
        if let Some(error) = self.limit.as_ref().filter(|_| self.is_exhaustive()) {
            let text = format!("Not judged: rules that never fire ({error}).");
            rows.push(ReportLine::new(Tone::Caution, text));
        }
        rows
    }

    fn unfired_rows(&self) -> Vec<ReportLine> {
        let idle = self.rules.iter().filter(|rule| !rule.has_fired);
        let unfired: Vec<usize> = idle.map(|rule| rule.index).collect();
        let heading = match unfired.len() {
            _ if self.ruling.sampling.plays == 0 => {
                return vec![ReportLine::new(
                    Tone::Faint,
                    "Rules that never fire were not judged.",
                )];
            }
            0 => return vec![ReportLine::new(Tone::Faint, "Every rule fired in some play.")],
            count => format!(
                "Not tested: {} never fired where the plays looked.",
                counted(count, "rule")
            ),
        };
        let rules = rule_rows(self.game.analysis(), &unfired);
        [ReportLine::new(Tone::Caution, heading)].into_iter().chain(rules).collect()
    }

    fn views_row(&self) -> Option<ReportLine> {
        let lags = |views: &&Coverage| !views.is_exhaustive() && **views != self.ruling.coverage;
        let steps = self.views.as_ref().filter(lags)?.steps;
        let beyond = if self.ruling.sampling.plays > 0 { ", then sampled" } else { " only" };
        let text = format!("What roles can tell was checked up to step {steps}{beyond}.");
        Some(ReportLine::new(Tone::Caution, text))
    }
}
