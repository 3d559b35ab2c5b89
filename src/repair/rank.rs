//! Which edit is likelier to be the one that the author wants. Less doubt is better.
//!
//! A sound edit goes before a doubtful one, and weights settle the rest. They are set by hand, and
//! `scripts/planted` measures a change to them.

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
    /// Where a role knows too much: a rule for `sees` that should go, or show less.
    ExtraPercept,
    OpenPercept,
    NoCondition,
    /// The same, on a relation that is defined and never read.
    UnreadCondition,
    NoFrame,
    /// A rule for what one kind of move keeps or brings about.
    NoEffect,
    NoRow,
    NoStart,
    NoCounterpart,
    NoCase,
    NoPass,
    NoEnding,
    /// The same where the game is stuck, which can hardly be chance.
    NoEndingWhenStuck,
    NoPercept,
    NoPublicMoves,
    TooShort,
}

impl Slip {
    fn rarity(self) -> f32 {
        use Slip::*;
        match self {
            NoRow | NoStart | NoEndingWhenStuck | OpenPercept | UnreadCondition => -1.5,
            ExtraPercept => -3.,
            WrongVariable | WrongConstant | WrongOrder | NoCase | NoPercept | TooShort => 0.,
            WrongSign | WrongFact | NoFrame | OffByOne | CrossedHeads | NoCounterpart => 0.8,
            NoPass | NoEnding | NoPublicMoves => 1.5,
            WrongName | NoCondition | ExtraCondition => 2.,
            ConstantForVariable | NoEffect | ExtraFact | ExtraRule => 3.,
            VariableForConstant => 4.,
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

    /// The doubt that it all comes to.
    pub fn score(&self) -> f32 {
        let (effects, log) = (&self.effects, |count: usize| (count as f32).ln_1p());
        // Traits that come or go with a whole literal say less than those that change.
        let is_whole = matches!(
            self.slip,
            Slip::ExtraCondition
                | Slip::NoCondition
                | Slip::UnreadCondition
                | Slip::NoRow
                | Slip::OffByOne
                | Slip::OpenPercept
        );
        let prior = self.slip.rarity()
            + self.odder * if is_whole { 0.3 } else { 1. }
            + 0.11 * self.distance as f32
            - 1.5 * f32::from(self.deletes_culprit)
            + self.first_edit.map_or(0., |doubt| doubt + 2.);
        let changes = 0.4 * (log(effects.moves_lost) + log(effects.moves_gained))
            + 0.1 * log(effects.facts_lost)
            + 0.4 * log(effects.facts_gained)
            + effects.unrelated;
        let harm = effects.stuck
            + effects.unscored
            + effects.unsteady
            + effects.crowded
            + effects.warnings;
        let faults = 2. * effects.new_faults as f32 - 0.5 * effects.faults_mended as f32;
        let evasion = f32::from(effects.bend.is_some()) + f32::from(effects.changes_secret);
        prior + changes + harm + faults + 6. * evasion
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
    // Where an edit only has the effect of deleting a rule, the deletion is listed in its place.
    let stands_for = |deletion: &Judged, other: &Judged| {
        let Evidence { slip, odder, .. } = other.suggestion.evidence;
        let deletes = |slip| matches!(slip, Slip::ExtraRule | Slip::ExtraPercept);
        deletes(deletion.suggestion.evidence.slip)
            && !deletes(slip)
            && other.rule == deletion.rule
            && other.suggestion.is_doubtful >= deletion.suggestion.is_doubtful
            && odder > MENDS
            && other.conduct.is_like(&deletion.conduct)
    };
    let score = |it: &Judged| it.suggestion.evidence.score();
    let doubt = |own: &Judged| {
        let disabling = passed.iter().filter(|other| stands_for(own, other));
        disabling.map(|it| score(it) - 0.1).fold(score(own), f32::min)
    };
    let order = |one: &(f32, &Judged), other: &(f32, &Judged)| {
        let [own, others] = [one, other].map(|it| it.1.suggestion.is_doubtful);
        own.cmp(&others).then(one.0.total_cmp(&other.0))
    };
    let plain = passed.iter().filter(|own| !passed.iter().any(|it| stands_for(it, own)));
    let mut ranked: Vec<(f32, &Judged)> = plain.map(|it| (doubt(it), it)).collect();
    ranked.sort_by(order);
    // Two edits that read alike and act alike are one to the author.
    let mut told: Vec<&Judged> = Vec::new();
    ranked.retain(|&(_, own)| {
        let is_twin = |it: &&Judged| {
            it.suggestion.message == own.suggestion.message
                && it.rule == own.rule
                && it.conduct.is_like(&own.conduct)
        };
        let is_new = !told.iter().any(is_twin);
        told.push(own);
        is_new
    });
    let mut rules = Vec::new();
    for (doubt, judged) in &mut ranked {
        *doubt += SAME_RULE * rules.iter().filter(|&&it| Some(it) == judged.rule).count() as f32;
        rules.extend(judged.rule);
    }
    ranked.sort_by(order);
    ranked.truncate(LISTED);
    let is_open = ranked.iter().all(|it| it.1.suggestion.is_doubtful);
    let listed = |(place, (_, own)): (usize, &(f32, &Judged))| {
        let rivals = ranked[..place].iter().map(|it| &it.1.conduct);
        let bend = own.suggestion.evidence.effects.bend.as_ref();
        let refutation = is_open.then(|| baseline.refutation(&own.conduct, rivals, bend));
        Suggestion { refutation: refutation.flatten(), ..own.suggestion.clone() }
    };
    ranked.iter().enumerate().map(listed).collect()
}

/// Orders edits that are not enough by themselves, each given with how much it leaves to mend.
pub fn most_promising(
    halfway: Vec<(usize, Proposal)>,
    rules: &[Rule],
) -> impl Iterator<Item = Proposal> + use<> {
    let weigh = |(left, proposal): (usize, Proposal)| {
        let effects = SideEffects { bend: tables::bend(&proposal, rules), ..Default::default() };
        let doubt = Evidence { effects, ..proposal.evidence.clone() }.score();
        (doubt + 2. * (left as f32).ln(), proposal)
    };
    let mut ranked: Vec<_> = halfway.into_iter().map(weigh).collect();
    ranked.sort_by(|one, other| one.0.total_cmp(&other.0));
    ranked.into_iter().map(|it| it.1)
}
