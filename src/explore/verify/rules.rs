//! Finds rules whose body holds at no reachable position.

use super::finding::Finding;
use crate::check::Analysis;
use crate::check::PlayFault;
use crate::check::scope::Reading;
use crate::control::Control;
use crate::error::Result;
use crate::explore::report::line_of;
use crate::prove::Arena;
use crate::syntax::{self, Expr, Keyword, Rule};
use crate::wording::counted;

/// A rule that ought to fire.
#[derive(Clone)]
pub struct JudgedRule {
    pub index: usize,
    /// Holds where it does.
    pub condition: Expr,
    pub has_fired: bool,
}

pub fn judged(analysis: &Analysis) -> Vec<JudgedRule> {
    let rules =
        (0..analysis.rules.len()).filter(|&index| is_judged(analysis, &analysis.rules[index]));
    rules
        .filter_map(|index| {
            Some(JudgedRule { index, condition: condition(analysis, index)?, has_fired: false })
        })
        .collect()
}

/// Marks the rules that fire at some position of an engine, as far as a limit allows to see.
pub fn watch(rules: &mut [JudgedRule], arena: &mut impl Arena, control: &Control) -> Result<()> {
    let idle: Vec<_> = rules.iter_mut().filter(|rule| !rule.has_fired).collect();
    control.enter(format!("{} yet to fire", counted(idle.len(), "rule")));
    let conditions: Vec<Expr> = idle.iter().map(|rule| rule.condition.clone()).collect();
    let mut fired = vec![false; idle.len()];
    let outcome = match arena.as_graph() {
        Some(graph) => graph.watch(&conditions, &mut fired, control),
        None => arena.ever_hold(&conditions, control).map(|all| fired = all),
    };
    idle.into_iter().zip(fired).for_each(|(rule, has_fired)| rule.has_fired = has_fired);
    outcome
}

fn is_judged(analysis: &Analysis, rule: &Rule) -> bool {
    !(rule.body.is_empty()
        || rule.span.is_generated()
        || Keyword::of(rule.head.name).is_some_and(Keyword::is_declaration)
        || analysis.silences_at(PlayFault::NeverFires.code(), rule.span))
}

/// The body as one formula; nothing for a rule without a meaning, which play cannot be using.
fn condition(analysis: &Analysis, rule: usize) -> Option<Expr> {
    let mut loose = analysis.scoping.loose_in(rule).iter();
    let has_meaning = loose.all(|loose| matches!(loose.reading, Reading::Role | Reading::Any));
    has_meaning.then(|| Keyword::And.apply(analysis.guarded_body(rule)))
}

impl JudgedRule {
    pub fn finding(&self, analysis: &Analysis) -> Finding {
        let (rule, line) = (&analysis.rules[self.index], line_of(analysis, self.index));
        let head = syntax::show(&rule.head, analysis.notation);
        let message = format!("the rule for {head} on line {line} fires in no play");
        Finding { span: Some(rule.span), ..Finding::new(PlayFault::NeverFires, None, message) }
    }
}
