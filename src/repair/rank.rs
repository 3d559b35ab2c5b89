//! Which edit is likelier to be the one that the author wants. Less doubt is better.
//!
//! `scripts/planted --fit` fits the weights to bugs that it plants, starting from those given here.

use super::conduct::{Baseline, Conduct, SideEffects};
use super::edit::Proposal;
use super::suggestion::Suggestion;
use super::tables;
use crate::syntax::Rule;

/// How many edits are listed.
const LISTED: usize = 8;

/// The mistake that an edit takes the author to have made.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Slip {
    WrongVariable,
    WrongConstant,
    ConstantForVariable,
    VariableForConstant,
    WrongFact,
    WrongName,
    WrongOrder,
    WrongSign,
    OffByOne,
    CrossedHeads,
    ExtraCondition,
    ExtraRule,
    ExtraFact,
    NoCondition,
    NoFrame,
    NoFrameForMove,
    NoRow,
    NoStart,
    /// A further `init` for a fluent that starts with one value.
    NoSecondStart,
    NoCounterpart,
    NoCase,
    NoPass,
    NoEnding,
    NoPercept,
    NoPublicMoves,
    TooShort,
}

impl Slip {
    fn rarity(self) -> f32 {
        use Slip::*;
        match self {
            NoRow | NoStart => -1.5,
            WrongVariable | WrongConstant | WrongOrder | NoCase | NoPercept | TooShort => 0.,
            WrongSign | WrongFact | NoFrame | OffByOne | CrossedHeads | NoCounterpart => 0.8,
            NoPass | NoEnding | NoPublicMoves => 1.5,
            WrongName | NoCondition | ExtraCondition => 2.,
            ConstantForVariable | NoFrameForMove | ExtraFact | ExtraRule => 3.,
            VariableForConstant | NoSecondStart => 4.,
        }
    }
}

/// What is known for and against an edit.
#[derive(Debug, Clone)]
pub struct Evidence {
    pub slip: Slip,
    /// What the edit adds to its rule's oddness.
    pub odder: f32,
    /// How far it lies from the failure's explanation.
    pub distance: i32,
    /// Whether it deletes a rule that helps to bring about what should not be.
    pub deletes_culprit: bool,
    /// The doubt about an edit that must be made before it.
    pub first_edit: Option<f32>,
    /// None are known before a replay.
    pub effects: SideEffects,
}

impl Evidence {
    pub fn new(slip: Slip, odder: f32, distance: i32) -> Evidence {
        let effects = SideEffects::default();
        Evidence { slip, odder, distance, deletes_culprit: false, first_edit: None, effects }
    }

    /// Each sign by name, with its weight and how much there is of it.
    pub fn signs(&self) -> [(&'static str, f32, f32); 21] {
        let (effects, log) = (&self.effects, |count: usize| (count as f32).ln_1p());
        // Traits that come or go with a whole literal say less than those that change.
        let is_whole = matches!(
            self.slip,
            Slip::ExtraCondition | Slip::NoCondition | Slip::NoRow | Slip::OffByOne
        );
        [
            ("rarity of the slip", 1., self.slip.rarity()),
            ("odder by a word", 1., if is_whole { 0. } else { self.odder }),
            ("odder by a literal", 0.3, if is_whole { self.odder } else { 0. }),
            ("distance", 0.11, self.distance as f32),
            ("deletes a culprit", -1.5, self.deletes_culprit.into()),
            ("needs a first edit", 2., self.first_edit.is_some().into()),
            ("doubt about that", 1., self.first_edit.unwrap_or(0.)),
            ("moves lost", 0.4, log(effects.moves_lost)),
            ("moves gained", 0.4, log(effects.moves_gained)),
            ("facts lost", 0.1, log(effects.facts_lost)),
            ("facts gained", 0.4, log(effects.facts_gained)),
            ("unrelated positions changed", 1., effects.unrelated),
            ("stuck", 1., effects.stuck),
            ("unscored", 1., effects.unscored),
            ("unsteady", 1., effects.unsteady),
            ("crowded", 1., effects.crowded),
            ("warnings", 1., effects.warnings),
            ("new faults", 2., effects.new_faults as f32),
            ("faults mended", -0.5, effects.faults_mended as f32),
            ("bends a table", 6., (!effects.bends.is_empty()).into()),
            ("changes the secret", 6., effects.changes_secret.into()),
        ]
    }

    /// The doubt that it all comes to.
    pub fn score(&self) -> f32 {
        self.signs().iter().map(|(_, weight, amount)| weight * amount).sum()
    }
}

/// An edit that makes the plays pass.
pub struct Judged {
    pub suggestion: Suggestion,
    /// Its doubt before it was replayed.
    pub prior: f32,
    /// The first rule that it changes, unless it only adds some.
    pub rule: Option<usize>,
    pub conduct: Conduct,
}

/// The edits to list. A rule's further edits count for less, so that the first few show different
/// places to look.
pub fn best_first(passed: &[Judged], baseline: &Baseline) -> Vec<Suggestion> {
    const SAME_RULE: f32 = 3.;
    /// An edit that makes its rule this much less odd is no mere way to put the rule out of work.
    const MENDS: f32 = -2.;
    let doubt = |own: &Judged| {
        let (evidence, score) = (&own.suggestion.evidence, own.suggestion.evidence.score());
        // Where an edit only has the effect of deleting its rule, the deletion says so plainly.
        let disabling = passed.iter().filter(|other| {
            let Evidence { slip, odder, .. } = other.suggestion.evidence;
            evidence.slip == Slip::ExtraRule
                && (other.rule == own.rule || slip == Slip::NoCondition)
                && odder > MENDS
                && other.conduct.is_like(&own.conduct)
        });
        disabling.map(|it| it.suggestion.evidence.score() - 0.1).fold(score, f32::min)
    };
    let mut ranked: Vec<(f32, &Judged)> = passed.iter().map(|it| (doubt(it), it)).collect();
    ranked.sort_by(|one, other| one.0.total_cmp(&other.0));
    let mut rules = Vec::new();
    for (doubt, judged) in &mut ranked {
        *doubt += SAME_RULE * rules.iter().filter(|&&it| Some(it) == judged.rule).count() as f32;
        rules.extend(judged.rule);
    }
    ranked.sort_by(|one, other| one.0.total_cmp(&other.0));
    ranked.truncate(LISTED);
    let is_open = ranked.iter().all(|it| it.1.suggestion.is_doubtful);
    let listed = |(_, own): &(f32, &Judged)| {
        let rivals = ranked.iter().map(|it| &it.1.conduct);
        let bends = &own.suggestion.evidence.effects.bends;
        let refutation = is_open.then(|| baseline.refutation(&own.conduct, rivals, bends));
        Suggestion { refutation: refutation.flatten(), ..own.suggestion.clone() }
    };
    ranked.iter().map(listed).collect()
}

/// Orders edits that only take the plays further, each given with how many entries it leaves.
pub fn most_promising(
    halfway: Vec<(usize, Proposal)>,
    rules: &[Rule],
) -> impl Iterator<Item = Proposal> + use<> {
    let weigh = |(left, proposal): (usize, Proposal)| {
        let effects = SideEffects { bends: tables::bends(&proposal, rules), ..Default::default() };
        let doubt = Evidence { effects, ..proposal.evidence.clone() }.score();
        (doubt + 2. * (left as f32).ln(), proposal)
    };
    let mut ranked: Vec<_> = halfway.into_iter().map(weigh).collect();
    ranked.sort_by(|one, other| one.0.total_cmp(&other.0));
    ranked.into_iter().map(|it| it.1)
}
