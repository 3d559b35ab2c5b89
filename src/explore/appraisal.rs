//! What a position is worth, in words, or the findings that show why it has no value.

use super::{Finding, ReportLine, Tone, verify};
use crate::check::PlayFault;
use crate::control::Control;
use crate::error::Result;
use crate::game::{Game, Position, Role};
use crate::prove::SearchLimits;
use crate::value::{BestPlay, Certificate, Outlook};
use crate::wording::{column_width, counted, list};

/// A game that is too large to walk is searched this far for the faults that leave it no value.
const CHECKED_PLAYS: u64 = 100;
const CHECKING_WORK: u64 = 20_000_000;

pub struct Appraisal {
    pub outlooks: Vec<Outlook>,
    /// Or else why the game is too large for one.
    pub certificate: Result<Certificate, String>,
}

/// For some players, at a position from which on `best` was made.
pub fn appraise(
    best: &BestPlay,
    at: &Position,
    roles: &[Role],
    seed: u64,
    control: &Control,
) -> Result<Result<Appraisal, Vec<Finding>>> {
    let findings = match best.flaw() {
        Some(flaw) => verify::findings_of(at.game(), flaw, control)?,
        None if best.too_large().is_some() => sampled_flaws(at, seed, control)?,
        None => Vec::new(),
    };
    if !findings.is_empty() {
        return Ok(Err(findings));
    }
    control.enter("weighing the moves".to_owned());
    let certificate =
        best.certificate().ok_or_else(|| best.too_large().unwrap_or_default().to_owned());
    Ok(Ok(Appraisal { outlooks: best.outlooks(at, roles, seed, control)?, certificate }))
}

/// With perfect information, only those that follow the position matter.
fn sampled_flaws(at: &Position, seed: u64, control: &Control) -> Result<Vec<Finding>> {
    use PlayFault::{NoGoal, NoLegalMove, SeveralGoals, UncertainMoves};
    let (game, past, mut flaws) = (at.game(), at.history(), Vec::new());
    let limits = SearchLimits {
        budget: Some(0),
        games: Some(CHECKED_PLAYS),
        seed,
        ..SearchLimits::default()
    };
    let mut keep = |finding: &Finding| {
        let matters =
            !game.has_perfect_information() || finding.moves.iter().all(|it| it.starts_with(&past));
        if matters && matches!(finding.kind, NoLegalMove | NoGoal | SeveralGoals | UncertainMoves) {
            flaws.push(finding.clone());
        }
    };
    control.enter("looking for faults".to_owned());
    match verify::verify(game, &limits, &control.quiet().allowing(CHECKING_WORK), &mut keep) {
        Err(error) if error.limit().is_none() => Err(error),
        _ => control.check().map(|()| flaws),
    }
}

impl Appraisal {
    pub fn is_exact(&self) -> bool {
        self.certificate.as_ref().is_ok_and(|it| it.is_within)
    }

    pub fn lines(&self, game: &Game) -> Vec<ReportLine> {
        let (about, decimals) = if self.certificate.is_ok() { ("", 2) } else { ("about ", 0) };
        let value =
            |it: &Outlook| format!("{} {about}{:.decimals$}", game.show_role(it.role), it.value);
        let values = self.outlooks.iter().map(value).reduce(|all, value| all + ", " + &value);
        let mut lines =
            vec![ReportLine::new(Tone::Heading, values.unwrap_or("no players".to_owned()))];
        lines.extend(self.standing(game));
        for Outlook { role, moves, .. } in self.outlooks.iter().filter(|it| !it.moves.is_empty()) {
            let mut moves: Vec<_> = moves.iter().map(|it| (game.show(it.choice), it)).collect();
            // As they are shown, so that what looks like a tie is in the order of the moves.
            let rank =
                |share: f64, worth: f64| [share * 1e3, worth * 1e2].map(|it| -it.round() as i64);
            moves.sort_by_key(|(_, it)| rank(it.share, it.worth));
            let heading = format!("{}'s move", game.show_role(*role));
            let width =
                column_width(moves.iter().map(|it| &it.0)).max(column_width([&heading]) - 2);
            lines.push(ReportLine::new(Tone::Plain, ""));
            lines.push(ReportLine::new(
                Tone::Heading,
                format!("{heading:0$}   share   worth", width + 2),
            ));
            for (name, it) in moves {
                let (share, worth) = (100.0 * it.share, it.worth);
                let tone = if it.share > 0.0 { Tone::Plain } else { Tone::Faint };
                lines.push(ReportLine::new(
                    tone,
                    format!("  {name:width$}  {share:5.1}%  {worth:6.decimals$}"),
                ));
            }
        }
        lines
    }

    /// How far the numbers can be trusted.
    pub fn standing(&self, game: &Game) -> Vec<ReportLine> {
        let Certificate { gains, is_within, is_unique } = match &self.certificate {
            Ok(certificate) => certificate,
            Err(why) => {
                let plays =
                    counted(self.outlooks.iter().map(|it| it.plays).min().unwrap_or(0), "play");
                let text = format!(
                    "an estimate from a search of {plays}, since the game is too large to solve: {why}"
                );
                return vec![ReportLine::new(Tone::Caution, text)];
            }
        };
        let gainers = game.players().zip(gains).filter(|(_, gain)| **gain > 0.0);
        let gainers: Vec<_> = gainers
            .map(|(role, &gain)| format!("{} for {}", small(gain), game.show_role(role)))
            .collect();
        let proof = match gainers.is_empty() {
            true => "no player can gain by playing otherwise".to_owned(),
            false => format!("playing otherwise gains at most {}", list(gainers, "and")),
        };
        if !is_within {
            return vec![ReportLine::new(
                Tone::Caution,
                format!("did not reach an equilibrium: {proof}; --effort tries longer"),
            )];
        }
        let why = if gains.len() > 2 {
            "there are more than two players"
        } else {
            "the goals do not sum to a constant"
        };
        let caveat = (!is_unique)
            .then(|| format!("this is one equilibrium among possibly many, since {why}"));
        let caveat = caveat.map(|text| ReportLine::new(Tone::Caution, text));
        [ReportLine::new(Tone::Good, format!("exact: {proof}"))].into_iter().chain(caveat).collect()
    }
}

/// To two digits, rounded up.
fn small(gain: f64) -> String {
    let decimals = (1.0 - gain.log10().floor()).clamp(0.0, 12.0);
    let scale = 10f64.powf(decimals);
    format!("{:.*}", decimals as usize, (gain * scale).ceil() / scale)
}
