//! Which rules fire at a position.

use super::scene::{Scene, Session};
use super::unify::all_of;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::game::{Position, Term};
use crate::syntax::Span;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Firing {
    pub rule: Span,
    pub fires: bool,
}

/// Whether the body of each rule holds for some values. Left out are facts, rules that need a joint
/// move while there is none, and rules that cannot be evaluated on their own within the limits.
pub fn firing(position: &Position, does: &[Term], control: &Control) -> Result<Vec<Firing>> {
    let (scene, mut session) = (Scene::new(position, does), Session::new(control));
    let mut found = Vec::new();
    for (index, rule) in scene.rules.all().iter().enumerate() {
        if rule.body.is_empty() || rule.span.is_generated() {
            continue;
        }
        let body = all_of(scene.rules.conditions(index));
        if scene.does.is_empty() && scene.rules.needs_move(&body) {
            continue;
        }
        match session.holds(&scene, &body) {
            Ok(fires) => found.push(Firing { rule: rule.span, fires }),
            Err(Error::Invalid(_) | Error::Limit { .. }) => session = Session::new(control),
            Err(error) => return Err(error),
        }
    }
    Ok(found)
}
