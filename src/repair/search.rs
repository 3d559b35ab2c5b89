//! Tries proposals in batches, and judges those that pass.
//!
//! If no sound edit passes, those that take the plays furthest are made, and the search is repeated
//! on each of these games for a second edit.

use rayon::prelude::*;

use super::conduct::{Baseline, Conduct};
use super::edit::{Proposal, TextEdits};
use super::failure::Complaint;
use super::rank::{self, Evidence, Judged, Slip};
use super::suggestion::{self, Suggestion};
use super::{Repairs, propose, tables, trial};
use crate::check::Analysis;
use crate::control::Control;
use crate::error::Result;
use crate::game::{Game, Options};
use crate::tables::Redirected;

/// How many candidates are tried at a time.
const BATCH: usize = 16;
/// The search ends once this many sound edits have passed, or twice as many in all. Only so many
/// count per rule.
const ENOUGH: usize = 16;
const PER_RULE: usize = 3;
/// How many candidates are tried if a sound one passes, if only doubtful ones do, and if none does.
const TRIALS: usize = 480;
const TRIALS_IN_DOUBT: usize = 1600;
const MOST_TRIALS: usize = 6000;
/// For how many first edits a second is sought.
const FIRST_EDITS: usize = 4;
/// A candidate with this much more doubt than one that passed is not likely to overtake it.
const OUT_OF_REACH: f32 = 5.5;
/// In a small game those are tried too, until the trials times its rules and steps come to this.
const SPARE_WORK: usize = 10_000;

/// An edit that does not yet make the plays pass.
struct FirstEdit {
    edits: TextEdits,
    message: String,
    doubt: f32,
    bends: Vec<tables::Bend>,
}

/// What every candidate is tried against, and what has come of it.
pub struct Jury<'a> {
    complaint: &'a Complaint<'a>,
    options: Options,
    baseline: Baseline<'a>,
    control: &'a Control,
    watch: &'a (dyn Fn(&[Suggestion]) + Sync),
    passed: Vec<Judged>,
    repairs: Repairs,
}

impl<'a> Jury<'a> {
    pub fn new(
        complaint: &'a Complaint<'a>,
        control: &'a Control,
        watch: &'a (dyn Fn(&[Suggestion]) + Sync),
    ) -> Result<Jury<'a>> {
        let options = trial::tight_options(complaint, &control.quiet())?;
        let baseline = Baseline::of(complaint, &control.quiet())?;
        let repairs = Repairs { failures: complaint.messages.clone(), ..Repairs::default() };
        Ok(Jury { complaint, options, baseline, control, watch, passed: Vec::new(), repairs })
    }

    pub fn search(mut self) -> Result<Repairs> {
        let (analysis, quiet) = (self.complaint.game.analysis(), &self.control.quiet());
        let halfway = self.sift(self.complaint, None)?;
        if self.sound().next().is_some() {
            return Ok(self.repairs);
        }
        self.control.enter("looking for a second edit".to_owned());
        for proposal in halfway {
            let Some((edits, message)) = proposal.written(analysis) else { continue };
            let complaint = || {
                let edited = suggestion::edited(analysis, &edits).into();
                let game = Game::new(edited, self.options.clone(), quiet)?;
                Complaint::of(&game, &self.complaint.plays(), quiet)
            };
            let Some(complaint) = trial::tolerating(complaint())? else { continue };
            let bends = tables::bends(&proposal, &analysis.rules);
            let first = FirstEdit { edits, message, doubt: proposal.evidence.score(), bends };
            self.sift(&complaint, Some(&first))?;
        }
        Ok(self.repairs)
    }

    fn sound(&self) -> impl Iterator<Item = &Judged> {
        self.passed.iter().filter(|it| !it.suggestion.is_doubtful)
    }

    /// Tries the proposals for a complaint. Returns the best of those that only take the plays further.
    fn sift(&mut self, complaint: &Complaint, first: Option<&FirstEdit>) -> Result<Vec<Proposal>> {
        let (analysis, quiet) = (complaint.game.analysis(), &self.control.quiet());
        let Analysis { sources, notation, rules, .. } = &**analysis;
        let proposals = propose::proposals(complaint, quiet)?;
        self.repairs.candidates += proposals.len();
        let size =
            rules.len() + 10 * complaint.plays().iter().map(|it| it.entries.len()).sum::<usize>();
        let (mut tried, mut halfway, mut per_rule) = (0, Vec::new(), vec![0; rules.len()]);
        let (all, mut waiting, earlier) =
            (proposals.len(), proposals.into_iter(), self.passed.len());
        loop {
            let is_open = |it: &Proposal, per_rule: &[usize]| {
                per_rule[it.rule()] < PER_RULE || it.evidence.slip == Slip::ExtraRule
            };
            let open = waiting.by_ref().filter(|it| is_open(it, &per_rule));
            let batch: Vec<Proposal> = open.take(BATCH).collect();
            let Some(next) = batch.first() else { break };
            let best = self.sound().map(|it| it.prior).reduce(f32::min);
            let most = match best {
                None if first.is_none() && self.passed.is_empty() => MOST_TRIALS,
                None if first.is_none() => TRIALS_IN_DOUBT,
                _ => TRIALS,
            };
            let doubt = next.evidence.score() + first.map_or(0., |it| it.doubt);
            let is_settled = best.is_some_and(|best| doubt > best + OUT_OF_REACH);
            let has_enough =
                self.sound().count() >= ENOUGH || self.passed.len() >= earlier + 2 * ENOUGH;
            if (is_settled && tried * size >= SPARE_WORK) || tried >= most || has_enough {
                break;
            }
            self.control.report("edits tried", tried as u64, Some(most.min(all) as u64));
            let left = |proposal: &Proposal| {
                let rules = proposal.applied(rules);
                let analysis = Analysis::of_rules(sources.clone(), *notation, rules, Vec::new());
                let replays = trial::improving(analysis, &self.options, complaint, quiet)?;
                Ok(replays.map(|all| all.iter().map(|it| it.left).sum::<usize>()))
            };
            let left: Vec<_> = batch.par_iter().map(left).collect::<Result<_>>()?;
            (tried, self.repairs.tried) = (tried + batch.len(), self.repairs.tried + batch.len());
            let mut passing = Vec::new();
            for (proposal, left) in batch.into_iter().zip(left) {
                match left {
                    Some(0) if is_open(&proposal, &per_rule) => {
                        per_rule[proposal.rule()] += 1;
                        passing.push(proposal);
                    }
                    Some(left @ 1..) => halfway.push((left, proposal)),
                    _ => {}
                }
            }
            let judged = passing.par_iter().map(|it| self.judge(it, analysis, first));
            self.admit(judged.collect::<Result<_>>()?);
        }
        Ok(rank::most_promising(halfway, rules).take(FIRST_EDITS).collect())
    }

    fn admit(&mut self, judged: Vec<Option<Judged>>) {
        let before = self.passed.len();
        for new in judged.into_iter().flatten() {
            if self.passed.iter().all(|old| old.suggestion.edits != new.suggestion.edits) {
                self.passed.push(new);
            }
        }
        if self.passed.len() > before {
            self.repairs.suggestions = rank::best_first(&self.passed, &self.baseline);
        }
        (self.watch)(&self.repairs.suggestions);
    }

    /// Makes an edit in the text, replays that, and sees what else it does.
    fn judge(
        &self,
        proposal: &Proposal,
        analysis: &Analysis,
        first: Option<&FirstEdit>,
    ) -> Result<Option<Judged>> {
        let Some((mut edits, mut message)) = proposal.written(analysis) else { return Ok(None) };
        let mut bends = tables::bends(proposal, &analysis.rules);
        if let Some(first) = first {
            let Some(both) = suggestion::in_turn(&first.edits, &edits) else { return Ok(None) };
            (edits, message) = (both, format!("{}, and {message}", first.message));
            bends.extend(first.bends.iter().cloned());
        }
        let (original, quiet) = (self.complaint.game.analysis(), &self.control.quiet());
        let passing = |way: Redirected| {
            let edited = suggestion::edited(original, &way.edits);
            let replays = trial::improving(edited, &self.options, self.complaint, quiet)?;
            Ok(replays.filter(|all| all.iter().all(|it| it.fault.is_none())).zip(Some(way)))
        };
        let mut ways = original.lasting(&edits).into_iter().map(passing);
        let Some((replays, Redirected { edits, means })) =
            ways.find_map(Result::transpose).transpose()?
        else {
            return Ok(None);
        };
        message += &means;
        let conduct = Conduct::of(&replays, &self.baseline, quiet)?;
        let prior = Evidence { first_edit: first.map(|it| it.doubt), ..proposal.evidence.clone() };
        let (effects, mut remarks) = self.baseline.effects(&conduct, bends);
        if proposal.evidence.slip == Slip::NoPublicMoves {
            remarks.insert(0, "makes all moves public".to_owned());
        }
        let place = original
            .rules
            .iter()
            .position(|it| edits[0].0.file == it.span.file && edits[0].0.start <= it.span.end);
        let (is_doubtful, evidence) =
            (effects.is_doubtful(), Evidence { effects, ..prior.clone() });
        let suggestion =
            Suggestion { edits, message, remarks, is_doubtful, refutation: None, evidence };
        Ok(Some(Judged {
            suggestion,
            prior: prior.score(),
            rule: place.filter(|_| !proposal.only_adds()),
            conduct,
        }))
    }
}
