//! Finds rules whose body holds at no reachable position.

use super::finding::{Finding, Kind};
use crate::check::Analysis;
use crate::check::scope::Reading;
use crate::control::Control;
use crate::error::Result;
use crate::explore::report::line_of;
use crate::explore::search::Search;
use crate::game::Game;
use crate::syntax::{self, Expr, Keyword, Rule};
use crate::wording::counted;

/// A rule that ought to fire.
pub struct Judged {
    pub index: usize,
    /// Holds where it does.
    pub condition: Expr,
}

pub fn judged(analysis: &Analysis) -> Vec<Judged> {
    let rules =
        (0..analysis.rules.len()).filter(|&index| is_judged(analysis, &analysis.rules[index]));
    rules
        .filter_map(|index| Some(Judged { index, condition: condition(analysis, index)? }))
        .collect()
}

/// The search must have been exhaustive.
pub fn never_firing(
    game: &Game,
    rules: &[Judged],
    search: &Search,
    control: &Control,
) -> Result<Vec<Finding>> {
    let mut idle: Vec<&Judged> = rules.iter().collect();
    for layer in &search.layers {
        if idle.is_empty() {
            break;
        }
        let step = layer.worlds.step();
        control.enter(format!("step {step}, {} yet to fire", counted(idle.len(), "rule")));
        let conditions: Vec<Expr> = idle.iter().map(|rule| rule.condition.clone()).collect();
        let fired = layer.worlds.ever_holds(&conditions, Some(&layer.fresh), control)?;
        let mut fired = fired.into_iter();
        idle.retain(|_| fired.next() == Some(false));
    }
    Ok(idle.into_iter().map(|rule| finding(game.analysis(), rule.index)).collect())
}

fn is_judged(analysis: &Analysis, rule: &Rule) -> bool {
    !(rule.body.is_empty()
        || rule.span.is_generated()
        || Keyword::of(rule.head.name).is_some_and(Keyword::is_declaration)
        || analysis.silences_at(Kind::NeverFires.code(), rule.span))
}

/// The body as one formula; nothing for a rule without a meaning, which play cannot be using.
fn condition(analysis: &Analysis, rule: usize) -> Option<Expr> {
    let mut loose = analysis.scoping.loose_in(rule).iter();
    let has_meaning = loose.all(|loose| matches!(loose.reading, Reading::Role | Reading::Any));
    has_meaning.then(|| Keyword::And.apply(analysis.guarded_body(rule)))
}

fn finding(analysis: &Analysis, index: usize) -> Finding {
    let (rule, line) = (&analysis.rules[index], line_of(analysis, index));
    let head = syntax::show(&rule.head, analysis.notation);
    let message = format!("the rule for {head} on line {line} fires in no play");
    Finding { span: Some(rule.span), ..Finding::new(Kind::NeverFires, None, message) }
}
