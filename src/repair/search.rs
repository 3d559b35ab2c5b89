//! Tries proposals in batches, and judges those that pass.
//!
//! If no sound edit passes, some first edits are made, and the search is repeated on each of these
//! games for a second. They are those that take the plays furthest, and, since two slips may stand
//! in the way of one move, those after which the failure lacks the fewest conditions.

use itertools::Itertools;
use rayon::prelude::*;

use super::conduct::{Baseline, Conduct};
use super::edit::{Proposal, TextEdits};
use super::failure::{Complaint, Replay};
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
/// For how many first edits a second is sought if a sound pair passes, and if none does.
const FIRST_EDITS: usize = 4;
const MOST_FIRST_EDITS: usize = 12;
/// How many candidates are tried for each edit of a pair.
const TRIALS_IN_PAIRS: usize = 240;
/// A candidate with this much more doubt than one that passed is not likely to overtake it.
const OUT_OF_REACH: f32 = 5.5;
/// In a small game those are tried too, until the trials times its rules and steps come to this.
const SPARE_WORK: usize = 10_000;

/// An edit that does not yet make the plays pass.
struct FirstEdit {
    edits: TextEdits,
    message: String,
    doubt: f32,
    bend: Option<tables::Bend>,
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
        let proposals = propose::proposals(self.complaint, quiet)?;
        let likeliest = proposals[..TRIALS_IN_PAIRS.min(proposals.len())].to_vec();
        let further = self.sift(self.complaint, proposals, None)?;
        if self.sound().next().is_some() {
            return Ok(self.repairs);
        }
        self.control.enter("looking for a second edit".to_owned());
        let sorts = [further, self.nearer(likeliest)?];
        let [further, nearer] = sorts.map(|it| rank::most_promising(it, &analysis.rules));
        for (tried, proposal) in further.interleave(nearer).take(MOST_FIRST_EDITS).enumerate() {
            if tried >= FIRST_EDITS && self.sound().next().is_some() {
                break;
            }
            let Some((edits, message)) = proposal.written(analysis) else { continue };
            let complaint = || {
                let edited = suggestion::edited(analysis, &edits).into();
                let game = Game::new(edited, self.options.clone(), quiet)?;
                Complaint::of(&game, &self.complaint.plays(), quiet)
            };
            let Some(complaint) = trial::tolerating(complaint())? else { continue };
            let bend = tables::bend(&proposal, &analysis.rules);
            let first = FirstEdit { edits, message, doubt: proposal.evidence.score(), bend };
            self.sift(&complaint, propose::proposals(&complaint, quiet)?, Some(&first))?;
        }
        Ok(self.repairs)
    }

    /// The proposals after which the first failure stays, but lacks fewer conditions; and how many.
    fn nearer(&self, proposals: Vec<Proposal>) -> Result<Vec<(usize, Proposal)>> {
        let (old, quiet) = (&self.complaint.replays[0], &self.control.quiet());
        let Some(before @ 2..) = old.shortfall(quiet)? else { return Ok(Vec::new()) };
        let lacking = |proposal: &Proposal| {
            let analysis = self.complaint.game.analysis();
            let start = trial::start(proposal.analysed(analysis), &self.options, quiet)?;
            let new = Replay::without_claims(&start, old.play, quiet)?;
            if new.left == old.left { new.shortfall(quiet) } else { Ok(None) }
        };
        let nearer = proposals.into_par_iter().map(|proposal| {
            Ok(trial::tolerating(lacking(&proposal))?.filter(|&it| it < before).zip(Some(proposal)))
        });
        nearer.filter_map(Result::transpose).collect()
    }

    fn sound(&self) -> impl Iterator<Item = &Judged> {
        self.passed.iter().filter(|it| !it.suggestion.is_doubtful)
    }

    /// Returns the proposals that only take the plays further, each with how many entries it leaves.
    fn sift(
        &mut self,
        complaint: &Complaint,
        proposals: Vec<Proposal>,
        first: Option<&FirstEdit>,
    ) -> Result<Vec<(usize, Proposal)>> {
        let (analysis, quiet) = (complaint.game.analysis(), &self.control.quiet());
        let rules = &analysis.rules;
        self.repairs.candidates += proposals.len();
        let size =
            rules.len() + 10 * complaint.plays().iter().map(|it| it.entries.len()).sum::<usize>();
        let (mut tried, mut halfway, mut per_rule) = (0, Vec::new(), Vec::new());
        let (all, mut waiting, earlier) =
            (proposals.len(), proposals.into_iter(), self.passed.len());
        // Almost any edit closes a leak, so there each kind of slip gets its turn.
        let is_leak = complaint.leaks().next().is_some();
        let tally = |it: &Proposal| (it.rule(), is_leak.then_some(it.evidence.slip));
        let is_open = |it: &Proposal, passed: &[_]| {
            passed.iter().filter(|&&other| other == tally(it)).count() < PER_RULE
                || it.evidence.slip == Slip::ExtraRule
        };
        loop {
            let open = waiting.by_ref().filter(|it| is_open(it, &per_rule));
            let batch: Vec<Proposal> = open.take(BATCH).collect();
            let Some(next) = batch.first() else { break };
            let best = self.sound().map(|it| it.prior).reduce(f32::min);
            let most = match best {
                _ if first.is_some() => TRIALS_IN_PAIRS,
                None if self.passed.is_empty() => MOST_TRIALS,
                None => TRIALS_IN_DOUBT,
                Some(_) => TRIALS,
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
                let replays =
                    trial::improving(proposal.analysed(analysis), &self.options, complaint, quiet)?;
                Ok(replays.map(|all| all.iter().map(|it| it.left).sum::<usize>()))
            };
            let left: Vec<_> = batch.par_iter().map(left).collect::<Result<_>>()?;
            (tried, self.repairs.tried) = (tried + batch.len(), self.repairs.tried + batch.len());
            let mut passing = Vec::new();
            for (proposal, left) in batch.into_iter().zip(left) {
                match left {
                    Some(0) if is_open(&proposal, &per_rule) => {
                        per_rule.push(tally(&proposal));
                        passing.push(proposal);
                    }
                    Some(left @ 1..) => halfway.push((left, proposal)),
                    _ => {}
                }
            }
            let judged = passing.par_iter().map(|it| self.judge(it, analysis, first));
            self.admit(judged.collect::<Result<_>>()?);
        }
        Ok(halfway)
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
        let mut bend = tables::bend(proposal, &analysis.rules);
        if let Some(first) = first {
            let Some(both) = suggestion::in_turn(&first.edits, &edits) else { return Ok(None) };
            // The words come in the order of the lines.
            let mut parts = [&first.message, &message];
            parts.rotate_left(usize::from(both[0] != first.edits[0]));
            (edits, message) = (both, parts.iter().join(", and "));
            bend = bend.or(first.bend.clone());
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
        let (effects, mut remarks) = self.baseline.effects(&conduct, bend);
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
