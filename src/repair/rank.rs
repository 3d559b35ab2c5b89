//! Which edit is likelier to be the one that the author wants. Less doubt is better.
//!
//! `scripts/planted` measures a change to the weights.

use super::edit::{Mutation, Proposal, Suggestion};
use super::trial::SideEffects;
use crate::syntax::Rule;

#[derive(Clone, Copy)]
pub enum MutationKind {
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

impl MutationKind {
    pub fn of(candidate: &Proposal, rules: &[Rule]) -> MutationKind {
        let is_fact = rules[candidate.rule].body.is_empty();
        match &candidate.change {
            Mutation::Argument { .. } if is_fact => MutationKind::InFact,
            Mutation::Argument { old, new } => match (old.is_variable, new.is_variable) {
                (true, true) => MutationKind::Variable,
                (false, false) => MutationKind::Constant,
                (false, true) => MutationKind::VariableForConstant,
                (true, false) => MutationKind::ConstantForVariable,
            },
            Mutation::Name { .. } => MutationKind::Name,
            Mutation::Swap(..) => MutationKind::Swap,
            Mutation::Negate(_) => MutationKind::Negate,
            Mutation::Drop(_) => MutationKind::Drop,
            Mutation::Require(_) => MutationKind::Require,
            Mutation::Delete if is_fact => MutationKind::DeleteFact,
            Mutation::Delete => MutationKind::DeleteRule,
            Mutation::Frame => MutationKind::Frame,
            Mutation::Add(rule) if rule.body.is_empty() => MutationKind::Row,
            Mutation::Add(_) => MutationKind::FrameForMove,
        }
    }

    fn doubt(self) -> f32 {
        match self {
            MutationKind::Row => -1.5,
            MutationKind::Variable | MutationKind::Constant | MutationKind::Swap => 0.,
            MutationKind::Negate | MutationKind::InFact | MutationKind::Frame => 0.8,
            MutationKind::Name | MutationKind::Require | MutationKind::Drop => 2.,
            MutationKind::VariableForConstant
            | MutationKind::FrameForMove
            | MutationKind::DeleteFact
            | MutationKind::DeleteRule => 3.,
            MutationKind::ConstantForVariable => 4.,
        }
    }
}

/// What is known for and against an edit.
#[derive(Clone, Copy)]
pub struct Evidence {
    pub kind: MutationKind,
    /// What the edit adds to its rule's oddness.
    pub odder: f32,
    /// How far its rule lies from the failure's explanation.
    pub distance: i32,
    /// None are known before a replay.
    pub effects: SideEffects,
}

impl Evidence {
    /// The doubt that it all comes to.
    pub fn score(&self) -> f32 {
        use MutationKind::*;
        let Evidence { kind, odder, distance, effects } = *self;
        let odder = match kind {
            // Traits that come or go with a whole literal say less than those that change.
            Drop | Require | Row => odder * 0.3,
            DeleteRule | DeleteFact | Frame | FrameForMove => 0.,
            _ => odder,
        };
        let log = |count: usize| (count as f32).ln_1p();
        let moves = 0.4 * (log(effects.moves_lost) + log(effects.moves_gained));
        let facts = 0.1 * log(effects.facts_lost) + 0.4 * log(effects.facts_gained);
        let faults = effects.stuck + effects.unscored + effects.warnings;
        let disorder = effects.unsteady + effects.crowded;
        kind.doubt() + odder + 0.11 * distance as f32 + moves + facts + faults + disorder
    }
}

/// Orders edits, each given with its doubt and its rule. A rule's further edits count for less, so
/// that the first few show different places to look.
pub fn best_first(mut edits: Vec<(f32, usize, Suggestion)>) -> impl Iterator<Item = Suggestion> {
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
