//! Which edit is likelier to be the one that the author wants. Less doubt is better.
//!
//! The numbers are rounded from a fit to bugs planted in published games; `scripts/planted`
//! measures a change to them.

use super::edit::{Candidate, Change, Edit};
use super::trial::Effect;
use crate::syntax::Rule;

#[derive(Clone, Copy)]
pub enum Kind {
    Variable,
    Constant,
    VariableForConstant,
    ConstantForVariable,
    InFact,
    Name,
    Swap,
    Negate,
    Drop,
    Require,
    DeleteRule,
    DeleteFact,
    Frame,
    FrameForMove,
    Row,
}

impl Kind {
    pub fn of(candidate: &Candidate, rules: &[Rule]) -> Kind {
        let is_fact = rules[candidate.rule].body.is_empty();
        match &candidate.change {
            Change::Argument { .. } if is_fact => Kind::InFact,
            Change::Argument { old, new } => match (old.is_variable, new.is_variable) {
                (true, true) => Kind::Variable,
                (false, false) => Kind::Constant,
                (false, true) => Kind::VariableForConstant,
                (true, false) => Kind::ConstantForVariable,
            },
            Change::Name { .. } => Kind::Name,
            Change::Swap(..) => Kind::Swap,
            Change::Negate(_) => Kind::Negate,
            Change::Drop(_) => Kind::Drop,
            Change::Require(_) => Kind::Require,
            Change::Delete if is_fact => Kind::DeleteFact,
            Change::Delete => Kind::DeleteRule,
            Change::Frame => Kind::Frame,
            Change::Add(rule) if rule.body.is_empty() => Kind::Row,
            Change::Add(_) => Kind::FrameForMove,
        }
    }

    fn doubt(self) -> f32 {
        match self {
            Kind::Row => -1.5,
            Kind::Variable | Kind::Constant | Kind::Swap => 0.,
            Kind::Negate | Kind::InFact | Kind::Frame => 0.8,
            Kind::Name | Kind::Require | Kind::Drop => 2.,
            Kind::VariableForConstant
            | Kind::FrameForMove
            | Kind::DeleteFact
            | Kind::DeleteRule => 3.,
            Kind::ConstantForVariable => 4.,
        }
    }
}

/// Before a replay. `odder` is what the edit adds to its rule's oddness.
pub fn doubt(kind: Kind, odder: f32, distance: i32) -> f32 {
    let odder = match kind {
        // Traits that come or go with a whole literal say less than those that change.
        Kind::Drop | Kind::Require | Kind::Row => odder * 0.3,
        Kind::DeleteRule | Kind::DeleteFact | Kind::Frame | Kind::FrameForMove => 0.,
        _ => odder,
    };
    kind.doubt() + odder + 0.11 * distance as f32
}

/// What a replay adds to that.
pub fn side_effects(effect: &Effect) -> f32 {
    let log = |count: usize| (count as f32).ln_1p();
    let moves = 0.4 * (log(effect.moves_lost) + log(effect.moves_gained));
    let facts = 0.1 * log(effect.facts_lost) + 0.4 * log(effect.facts_gained);
    moves
        + facts
        + effect.stuck
        + effect.unscored
        + effect.unsteady
        + effect.crowded
        + effect.warnings
}

/// Orders edits, each given with its doubt and its rule. A rule's further edits count for less, so
/// that the first few show different places to look.
pub fn best_first(mut edits: Vec<(f32, usize, Edit)>) -> impl Iterator<Item = Edit> {
    const SAME_RULE: f32 = 3.;
    edits.sort_by(|one, other| one.0.total_cmp(&other.0));
    let mut rules = Vec::new();
    for (doubt, rule, _) in &mut edits {
        *doubt += SAME_RULE * rules.iter().filter(|&&it| it == *rule).count() as f32;
        rules.push(*rule);
    }
    edits.sort_by(|one, other| one.0.total_cmp(&other.0));
    edits.into_iter().map(|(_, _, edit)| edit)
}
