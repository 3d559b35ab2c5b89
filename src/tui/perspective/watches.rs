//! Formulas that are judged at every step, and the `expect` lines of the timeline.

use rustc_hash::FxHashMap;

use super::lazy::Worker;
use crate::error::Result;
use crate::explain::as_role;
use crate::game::Role;
use crate::syntax::Expr;
use crate::timeline::{NodeId, Timeline};
use crate::tui::job::Job;

type Judgements = Vec<(NodeId, Expr, Result<Option<bool>>)>;

#[derive(Default)]
pub struct Watches {
    formulas: Vec<Expr>,
    verdicts: FxHashMap<NodeId, FxHashMap<Expr, Result<Option<bool>>>>,
    job: Option<Job<Judgements>>,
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

    pub fn forget_verdicts(&mut self) {
        self.verdicts.clear();
        self.job = None;
    }

    /// Judges whatever the line of play still lacks.
    pub fn poll(&mut self, timeline: &Timeline, knower: Option<Role>, worker: &Worker) {
        self.take_in(worker);
        if self.job.is_some() {
            return;
        }
        let mut open = Vec::new();
        for node in timeline.line() {
            let Some(at) = timeline.position(node) else { break };
            let formulas = self.formulas.iter().chain(timeline.expects(node));
            let unjudged = formulas.filter(|formula| self.verdict(node, formula).is_none());
            open.extend(unjudged.map(|formula| (node, at.clone(), formula.clone())));
        }
        if open.is_empty() {
            return;
        }
        self.job = Some(worker.start("judging formulas", move |control| {
            let judged = open.into_iter().map(|(node, at, formula)| {
                let verdict = control.check().and_then(|()| match knower {
                    Some(role) => as_role::verdict(&at, role, &formula, control),
                    None => at.probe(&[], control).holds(&formula).map(Some),
                });
                (node, formula, verdict)
            });
            Ok(judged.collect())
        }));
        self.take_in(worker);
    }

    fn take_in(&mut self, worker: &Worker) {
        for (node, formula, verdict) in worker.take(&mut self.job).into_iter().flatten().flatten() {
            self.verdicts.entry(node).or_default().insert(formula, verdict);
        }
    }
}
