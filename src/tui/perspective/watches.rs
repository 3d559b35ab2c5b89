//! Formulas that are judged at every step, and the `expect` lines of the timeline.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::lazy::Worker;
use crate::control::Control;
use crate::error::Result;
use crate::explore;
use crate::game::{Position, Role};
use crate::syntax::Expr;
use crate::timeline::{NodeId, Timeline};
use crate::tui::job::Job;

type Judgements = Vec<(NodeId, Expr, Result<Option<bool>>)>;

#[derive(Default)]
pub struct Watches {
    formulas: Vec<Expr>,
    verdicts: FxHashMap<NodeId, FxHashMap<Expr, Result<Option<bool>>>>,
    job: Option<Job<Judgements>>,
    /// Claims have a job of their own, so that they keep no plain formula waiting.
    search: Option<Job<Judgements>>,
}

impl Watches {
    pub fn formulas(&self) -> &[Expr] {
        &self.formulas
    }

    pub fn rewrite(&mut self, change: impl Fn(&mut Expr)) {
        self.formulas.iter_mut().for_each(change);
    }

    /// Whether it is watched now.
    pub fn toggle(&mut self, formula: Expr) -> bool {
        let is_new = !self.formulas.contains(&formula);
        if is_new {
            self.formulas.push(formula);
        } else {
            self.formulas.retain(|watched| *watched != formula);
        }
        is_new
    }

    /// For a watch, or for what is expected at that node. A seated role may not be able to tell.
    pub fn verdict(&self, node: NodeId, formula: &Expr) -> Option<&Result<Option<bool>>> {
        self.verdicts.get(&node)?.get(formula)
    }

    pub fn holds(&self, node: NodeId, formula: &Expr) -> Option<bool> {
        self.verdict(node, formula)?.as_ref().ok().copied()?
    }

    /// Whether a claim is being decided, which shows no progress.
    #[cfg(test)]
    pub fn is_searching(&self) -> bool {
        self.search.is_some()
    }

    pub fn forget_verdicts(&mut self) {
        self.verdicts.clear();
        (self.job, self.search) = (None, None);
    }

    /// Judges whatever the line of play still lacks.
    pub fn poll(&mut self, timeline: &Timeline, knower: Option<Role>, worker: &Worker) {
        self.take_in(worker);
        if self.job.is_some() && self.search.is_some() {
            return;
        }
        let (mut plain, mut claims) = (Vec::new(), Vec::new());
        for node in timeline.line() {
            let Some(at) = timeline.position(node) else { break };
            let formulas = self.formulas.iter().chain(timeline.expects(node));
            for formula in formulas.filter(|formula| self.verdict(node, formula).is_none()) {
                let is_claim = at.game().analysis().is_claim(formula);
                if is_claim { &mut claims } else { &mut plain }.push((
                    node,
                    at.clone(),
                    formula.clone(),
                ));
            }
        }
        let judge = move |open: Vec<(NodeId, Position, Expr)>, control: &Control| {
            let judged = open.into_iter().map(|(node, at, formula)| {
                let verdict =
                    control.check().and_then(|()| explore::verdict(&at, knower, &formula, control));
                (node, formula, verdict)
            });
            Ok(judged.collect())
        };
        if self.job.is_none() && !plain.is_empty() {
            self.job = Some(worker.start("judging formulas", move |control| judge(plain, control)));
        }
        // A claim may take a search at each step, so the current step goes first, and the others follow one by one.
        let next = claims
            .into_iter()
            .min_by_key(|(node, at, _)| (*node != timeline.current(), Reverse(at.step())));
        if let Some(next) = next.filter(|_| self.search.is_none()) {
            self.search = Some(worker.start_aside(move |control| judge(vec![next], control)));
        }
        if self.take_in(worker) {
            worker.wake()();
        }
    }

    /// Whether a claim was judged, so that the next is due.
    fn take_in(&mut self, worker: &Worker) -> bool {
        let (plain, claim) = (worker.take(&mut self.job), worker.take(&mut self.search));
        let is_next_due = claim.is_some();
        for (node, formula, verdict) in plain.into_iter().chain(claim).flatten().flatten() {
            self.verdicts.entry(node).or_default().insert(formula, verdict);
        }
        is_next_due
    }
}
