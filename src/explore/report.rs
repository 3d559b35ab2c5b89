//! Results in words, as rows that both the command line and the IDE show.

use crate::check::Analysis;
use crate::game::{Game, JointMove, brief};
use crate::syntax::{self, Expr, Span};
use crate::wording::{counted, grouped};

/// More rules are named by their lines alone, and past that only counted.
const MOST_RULES: usize = 12;
const MOST_LINES: usize = 60;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tone {
    Plain,
    Heading,
    Good,
    Bad,
    /// Something is left open.
    Caution,
    Faint,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ReportLine {
    pub tone: Tone,
    pub text: String,
    /// The play that the row speaks of.
    pub play: Option<Vec<JointMove>>,
    /// The rule that the row speaks of.
    pub span: Option<Span>,
    /// A formula that holds at the end of that play, and should not.
    pub fault: Option<Expr>,
}

impl ReportLine {
    pub fn new(tone: Tone, text: impl Into<String>) -> ReportLine {
        ReportLine { tone, text: text.into(), play: None, span: None, fault: None }
    }

    /// An indented row that spells out a play.
    pub fn of_play(game: &Game, label: &str, moves: &[JointMove]) -> ReportLine {
        let text = format!("  {label}: {}", brief::history(game, moves));
        ReportLine { play: Some(moves.to_vec()), ..ReportLine::new(Tone::Plain, text) }
    }

    /// The play that shows a fault or a difference.
    pub fn of_evidence(game: &Game, moves: &[JointMove], is_shortest: bool) -> ReportLine {
        ReportLine::of_play(game, &evidence_label(moves, is_shortest), moves)
    }
}

pub fn evidence_label(moves: &[JointMove], is_shortest: bool) -> String {
    let play = if is_shortest { "a shortest play" } else { "a play" };
    format!("{play}, {}", counted(moves.len(), "step"))
}

/// The line on which a rule begins.
pub fn line_of(analysis: &Analysis, rule: usize) -> usize {
    let span = analysis.authored(analysis.rules[rule].span);
    analysis.sources[usize::from(span.file.0)].line(span.start)
}

/// Indented rows that name some rules, given by their indices.
pub fn rule_rows(analysis: &Analysis, rules: &[usize]) -> Vec<ReportLine> {
    let (named, others) = rules.split_at(rules.len().min(MOST_RULES));
    let row = |&index: &usize| {
        let rule = &analysis.rules[index];
        let head = syntax::show(&rule.head, analysis.notation);
        let text = format!("  line {}: {head}", line_of(analysis, index));
        ReportLine { span: Some(rule.span), ..ReportLine::new(Tone::Plain, text) }
    };
    let mut rows: Vec<ReportLine> = named.iter().map(row).collect();
    if !others.is_empty() {
        let lines = others.iter().take(MOST_LINES).map(|&rule| line_of(analysis, rule).to_string());
        let rest = others.len().checked_sub(MOST_LINES + 1).map(|_| "…".to_owned());
        let lines = lines.chain(rest).collect::<Vec<_>>().join(", ");
        rows.push(ReportLine::new(
            Tone::Plain,
            format!("  and {} more, on lines {lines}", grouped(others.len())),
        ));
    }
    rows
}
