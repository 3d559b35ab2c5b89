//! Which rules fire at a position.

use super::as_role;
use super::situation::{Inquiry, Situation};
use crate::control::Control;
use crate::error::Result;
use crate::game::{Observer, Position, Role, Term};
use crate::syntax::Expr;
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
    judged(&situation, !situation.does.is_empty(), |body| {
        inquiry.holds(&situation, body).map(Some).inspect_err(|_| inquiry = Inquiry::new(control))
    })
}

/// The same as far as a role can tell. No rule gets more than a moment's work.
pub fn firing_for(position: &Position, role: Role, control: &Control) -> Result<Vec<Firing>> {
    const WORK: u64 = 1 << 22;
    position.possible(Observer::Role(role), control)?;
    let judge = |body: &Expr| as_role::verdict(position, role, body, &control.allowing(WORK));
    judged(&Situation::new(position, &[]), false, judge)
}

fn judged(
    situation: &Situation,
    has_moves: bool,
    mut judge: impl FnMut(&Expr) -> Result<Option<bool>>,
) -> Result<Vec<Firing>> {
    let mut found = Vec::new();
    for (index, rule) in situation.rules.all().iter().enumerate() {
        if rule.body.is_empty() || rule.span.is_generated() {
            continue;
        }
        let body = all_of(situation.rules.conditions(index));
        if !has_moves && situation.rules.needs_move(&body) {
            continue;
        }
        match judge(&body) {
            Ok(fires) => found.extend(fires.map(|fires| Firing { rule: rule.span, fires })),
            Err(error) if error.is_unanswerable() => {}
            Err(error) => return Err(error),
        }
    }
    Ok(found)
}
