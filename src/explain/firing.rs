//! Which rules fire at a position.

use super::situation::{Inquiry, Situation};
use crate::control::Control;
use crate::error::Result;
use crate::game::{Position, Term};
use crate::syntax::Span;
use crate::syntax::unify::all_of;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Firing {
    pub rule: Span,
    pub fires: bool,
}

/// Whether the body of each rule holds for some values. Left out are facts, rules that need a joint
/// move while there is none, and rules that cannot be evaluated on their own within the limits.
pub fn firing(position: &Position, does: &[Term], control: &Control) -> Result<Vec<Firing>> {
    let (situation, mut inquiry) = (Situation::new(position, does), Inquiry::new(control));
    let mut found = Vec::new();
    for (index, rule) in situation.rules.all().iter().enumerate() {
        if rule.body.is_empty() || rule.span.is_generated() {
            continue;
        }
        let body = all_of(situation.rules.conditions(index));
        if situation.does.is_empty() && situation.rules.needs_move(&body) {
            continue;
        }
        match inquiry.holds(&situation, &body) {
            Ok(fires) => found.push(Firing { rule: rule.span, fires }),
            Err(error) if error.is_unanswerable() => inquiry = Inquiry::new(control),
            Err(error) => return Err(error),
        }
    }
    Ok(found)
}
