//! Finds small edits that make failing plays pass.
//!
//! It generates and validates. The explanation of each failure gives *leads*: the formulas that it
//! rests on, and the rules that fired or failed on the way. [`candidates`] lists the small changes
//! to those rules, and to the others that play depends on, the likeliest first. [`trial`] replays
//! the plays on each changed game. Many changes make one play pass, so [`rank`] prefers those that
//! look like the neighbouring rules and change little else. Last, each edit that will be shown is
//! made in the text, which is read, checked and replayed once more.

mod candidates;
mod edit;
mod rank;
#[cfg(test)]
mod tests;
mod trial;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use self::candidates::Ranked;
pub use self::edit::{Hunk, Suggestion};
use self::trial::Conduct;
use crate::check::Analysis;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::explain::{self, Lead};
use crate::game::{Game, Options, Position};
use crate::strategy;
use crate::syntax::{self, Expr};
use crate::timeline::{self, Entry, Play};
use crate::wording::{counted, grouped};

/// How many edits are listed.
const LISTED: usize = 8;
/// How many candidates are tried at a time.
const BATCH: usize = 16;
/// The search ends once this many candidates have passed, of which only so many count per rule.
const ENOUGH: usize = 16;
const PER_RULE: usize = 3;
/// How many candidates are tried if some pass, and if none does.
const TRIALS: usize = 480;
const MOST_TRIALS: usize = 6000;
/// A candidate with this much more doubt than one that passed is not likely to overtake it.
const OUT_OF_REACH: f32 = 5.5;
/// In a small game those are tried too, until the trials times its rules and steps come to this.
const SPARE_WORK: usize = 10_000;

pub enum Repairs {
    NothingFails,
    Searched {
        /// The first fault of each play that fails, with its place.
        failures: Vec<String>,
        /// Best first. There may be none.
        edits: Vec<Suggestion>,
        tried: usize,
        candidates: usize,
    },
}

impl Repairs {
    pub fn edits(&self) -> &[Suggestion] {
        match self {
            Repairs::NothingFails => &[],
            Repairs::Searched { edits, .. } => edits,
        }
    }

    pub fn failures(&self) -> &[String] {
        match self {
            Repairs::NothingFails => &[],
            Repairs::Searched { failures, .. } => failures,
        }
    }

    /// What came of the search, in a sentence. `aim` is such as "the play pass".
    pub fn summary(&self, aim: &str) -> String {
        let Repairs::Searched { edits, tried, candidates, .. } = self else {
            return "nothing fails, so there is nothing to repair".to_owned();
        };
        let searched = match tried < candidates {
            true => {
                format!("{} of {} were tried", grouped(tried), counted(candidates, "candidate"))
            }
            false => format!("{} tried", counted(tried, "candidate")),
        };
        match edits.len() {
            0 => format!("no single small edit was found that makes {aim} ({searched})"),
            1 => format!("1 edit makes {aim} ({searched})"),
            count => format!("{} make {aim}, best first ({searched})", counted(count, "edit")),
        }
    }
}

/// Edits after which all of `plays` pass, and those of `others` that pass now still do.
pub fn repair(game: &Game, plays: &[Play], others: &[Play], control: &Control) -> Result<Repairs> {
    let quiet = &control.quiet();
    let start = game.start(quiet)?;
    let (mut failing, mut passing, mut leads) = (Vec::new(), Vec::new(), Vec::new());
    let mut failures = Vec::new();
    for play in plays {
        let (at, Some(fault)) = timeline::first_fault(&start, play, quiet)? else {
            passing.push(play);
            continue;
        };
        let (source, found) = (&play.source, &fault.diagnostic);
        let failure =
            format!("{}:{}: {}", source.name, source.line(found.span.start), found.message);
        if ["bad-formula", "unknown-role"].contains(&found.code) {
            return Err(Error::Invalid(failure));
        }
        failures.push(syntax::printable(&failure).into_owned());
        leads.extend(leads_of(&at, fault.question.as_ref(), quiet)?);
        failing.push((at, play));
    }
    // Most candidates fail where the game fails now, so the earliest failure goes first.
    failing.sort_by_key(|(at, _)| at.step());
    let Some((failure, _)) = failing.first() else { return Ok(Repairs::NothingFails) };
    for play in others {
        let replayed = timeline::first_fault(&start, play, quiet);
        passing.extend(trial::tolerating(replayed.map(|it| it.1.is_none().then_some(play)))?);
    }
    leads.sort_by_key(|lead| lead.distance);
    let plays: Vec<&Play> = failing.iter().map(|it| it.1).chain(passing).collect();
    let entries = plays.iter().flat_map(|play| &play.entries);
    let expected: Vec<&Expr> = entries
        .filter_map(|it| if let Entry::Expect(formula) = it { Some(formula) } else { None })
        .collect();
    let candidates = candidates::candidates(game, &leads, &expected, quiet)?;
    let options = tight_options(game, &plays, quiet)?;
    let bench = Jury { analysis: game.analysis(), options, plays, control };
    let (passed, tried) = bench.sift(&candidates)?;
    let edits = bench.best(passed, &Conduct::of(failure, quiet)?)?;
    Ok(Repairs::Searched { failures, edits, tried, candidates: candidates.len() })
}

fn leads_of(at: &Position, question: Option<&Expr>, control: &Control) -> Result<Vec<Lead>> {
    /// A step fails without a question when it leaves out a role that has several moves.
    const MOVES: usize = 8;
    let game = at.game();
    let choosing = (0..game.roles().len()).filter(|&role| at.legal(role).len() > 1);
    let moves = choosing.flat_map(|role| {
        at.legal(role).iter().map(move |&it| timeline::legal_atom(game, role, game.expr(it)))
    });
    let questions = question.map_or_else(|| moves.take(MOVES).collect(), |it| vec![it.clone()]);
    let mut leads = Vec::new();
    for question in questions {
        leads.extend(
            trial::tolerating(explain::leads(at, &question, control).map(Some))?
                .into_iter()
                .flatten(),
        );
    }
    Ok(leads)
}

/// Limits that leave the present game ample room, so that an edit which runs away fails soon.
/// The evaluator does not say how many facts it needed, so the plays are tried under growing limits.
fn tight_options(game: &Game, plays: &[&Play], control: &Control) -> Result<Options> {
    const ROOM: usize = 10;
    let given = game.options();
    let mut max_facts = 5_000;
    while max_facts * ROOM < given.max_facts {
        let replay = || {
            let options = Options { max_facts, ..given.clone() };
            let start = Game::new(game.analysis().clone(), options, control)?.start(control)?;
            plays
                .iter()
                .try_for_each(|play| timeline::first_fault(&start, play, control).map(drop))
                .map(Some)
        };
        if trial::tolerating(replay())?.is_some() {
            return Ok(Options { max_facts: max_facts * ROOM, ..given.clone() });
        }
        max_facts *= ROOM;
    }
    Ok(given.clone())
}

/// What every candidate is tried against.
struct Jury<'a> {
    analysis: &'a Analysis,
    options: Options,
    plays: Vec<&'a Play>,
    control: &'a Control,
}

impl Jury<'_> {
    fn passing(&self, analysis: Analysis) -> Result<Option<Position>> {
        self.control.check()?;
        trial::passing(analysis, &self.options, &self.plays, &self.control.quiet())
    }

    /// The candidates that pass, and how many were tried.
    fn sift<'c>(&self, candidates: &'c [Ranked]) -> Result<(Vec<&'c Ranked>, usize)> {
        let Analysis { sources, notation, rules, .. } = self.analysis;
        let (mut passed, mut tried) = (Vec::<&Ranked>::new(), 0);
        let size = rules.len() + 10 * self.plays.iter().map(|it| it.entries.len()).sum::<usize>();
        let mut per_rule: FxHashMap<usize, usize> = FxHashMap::default();
        let mut waiting = candidates.iter();
        loop {
            let most = if passed.is_empty() { MOST_TRIALS } else { TRIALS };
            let is_open =
                |it: &&Ranked| per_rule.get(&it.candidate.rule).is_none_or(|&n| n < PER_RULE);
            let batch: Vec<&Ranked> = waiting.by_ref().filter(is_open).take(BATCH).collect();
            let Some(next) = batch.first() else { return Ok((passed, tried)) };
            let reach = passed.first().map(|it| it.evidence.score() + OUT_OF_REACH);
            let is_settled = reach.is_some_and(|reach| next.evidence.score() > reach);
            if (is_settled && tried * size >= SPARE_WORK) || tried >= most || passed.len() >= ENOUGH
            {
                return Ok((passed, tried));
            }
            self.control.report(
                "edits tried",
                tried as u64,
                Some(most.min(candidates.len()) as u64),
            );
            let passes = |ranked: &&Ranked| {
                let rules = ranked.candidate.applied(rules);
                let analysis = Analysis::of_rules(sources.clone(), *notation, rules, Vec::new());
                Ok(self.passing(analysis)?.is_some())
            };
            let verdicts: Vec<bool> = batch.par_iter().map(passes).collect::<Result<_>>()?;
            tried += batch.len();
            for (ranked, _) in batch.into_iter().zip(verdicts).filter(|(_, passes)| *passes) {
                let count = per_rule.entry(ranked.candidate.rule).or_default();
                *count += 1;
                passed.extend((*count <= PER_RULE).then_some(ranked));
            }
        }
    }

    /// Makes each edit in the text, replays that, and lists the best.
    fn best(&self, passed: Vec<&Ranked>, before: &Conduct) -> Result<Vec<Suggestion>> {
        self.control.report("edits to compare", passed.len() as u64, None);
        let judge = |ranked: &&Ranked| {
            let Some(edit) = ranked.candidate.written(self.analysis) else { return Ok(None) };
            let Some(end) = self.passing(edited(self.analysis, &edit))? else { return Ok(None) };
            let effects = Conduct::of(&end, &self.control.quiet())?.effect_on(before);
            Ok(Some((
                rank::Evidence { effects, ..ranked.evidence }.score(),
                ranked.candidate.rule,
                edit,
            )))
        };
        let judged: Vec<_> = passed.par_iter().map(judge).collect::<Result<_>>()?;
        Ok(rank::best_first(judged.into_iter().flatten().collect()).take(LISTED).collect())
    }
}

/// The game as it is read from its edited text.
fn edited(analysis: &Analysis, edit: &Suggestion) -> Analysis {
    let mut sources = analysis.sources.clone();
    let file = &mut sources[usize::from(edit.span.file.0)];
    *file = edit.applied_to(file);
    strategy::analyse(sources.remove(0), sources.pop())
}
