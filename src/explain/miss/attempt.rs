//! How far the conditions of a rule can be met.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::explain::Node;
use crate::explain::literal::{self, Trail};
use crate::explain::rulebook::written;
use crate::explain::situation::{Inquiry, Situation};
use crate::explain::unify::{Substitution, all_of, binds, names};
use crate::syntax::{Expr, Keyword, Name};
use crate::wording::counted;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Held,
    /// For all values that satisfy the conditions that held.
    Failed,
    /// It would have to be tried with values that a failed condition did not give.
    Untried,
}

#[derive(Clone)]
pub struct Attempt {
    conditions: Vec<Expr>,
    pub verdicts: Vec<Verdict>,
    /// The condition that failed first. There is none if all held, or if they fail only together.
    pub culprit: Option<usize>,
    /// The first values for which the held conditions hold.
    pub values: Substitution,
}

impl Attempt {
    /// Adds the conditions one by one, in the author's order as far as their variables allow.
    pub fn of(
        inquiry: &mut Inquiry,
        situation: &Arc<Situation>,
        conditions: &[Expr],
    ) -> Result<Attempt> {
        let mut verdicts = vec![Verdict::Untried; conditions.len()];
        let mut culprit = None;
        let mut joined: Vec<Expr> = Vec::new();
        let (mut bound, mut lost) = (Vec::new(), Vec::new());
        for index in order(conditions) {
            let condition = &conditions[index];
            let mut new = names(condition);
            new.retain(|name| !bound.contains(name));
            // Past a failure the guards are gone, so only what is sure to be cheap is tried.
            let is_cheap = binds(condition).iter().all(|name| !new.contains(name))
                || condition.is_keyword(Keyword::True)
                || condition.is_keyword(Keyword::Does);
            if culprit.is_none() || (is_cheap && !new.iter().any(|name| lost.contains(name))) {
                let others = if condition.is_ground() { &[] } else { joined.as_slice() };
                let together = all_of(&[others, std::slice::from_ref(condition)].concat());
                verdicts[index] = match inquiry.holds(situation, &together) {
                    Ok(true) => Verdict::Held,
                    Ok(false) => Verdict::Failed,
                    Err(Error::Limit { .. } | Error::Invalid(_)) if culprit.is_some() => {
                        Verdict::Untried
                    }
                    Err(error) => return Err(error),
                };
            }
            if verdicts[index] == Verdict::Held {
                bound.extend(binds(condition));
                joined.extend((!condition.is_ground()).then(|| condition.clone()));
            } else {
                lost.extend(new);
                culprit = culprit.or(Some(index));
            }
        }
        let values = inquiry.answers(situation, &all_of(&joined))?.next().unwrap_or_default();
        Ok(Attempt { conditions: conditions.to_vec(), verdicts, culprit, values })
    }

    pub fn count(&self, verdict: Verdict) -> usize {
        self.verdicts.iter().filter(|&&it| it == verdict).count()
    }

    pub fn failed(&self) -> impl Iterator<Item = Expr> {
        let indices = (0..self.verdicts.len()).filter(|&it| self.verdicts[it] == Verdict::Failed);
        indices.map(|index| self.condition(index))
    }

    /// A condition with the values filled in.
    pub fn condition(&self, index: usize) -> Expr {
        self.values.fill(&self.conditions[index])
    }

    /// A line for each condition. The first `implicit` ones show only if they fail.
    pub fn lines(
        &self,
        inquiry: &mut Inquiry,
        situation: &Arc<Situation>,
        implicit: usize,
        trail: &Trail,
    ) -> Result<Vec<Node>> {
        let mut lines = Vec::new();
        for (index, verdict) in self.verdicts.iter().enumerate() {
            let condition = self.condition(index);
            match verdict {
                Verdict::Held | Verdict::Untried if index < implicit => {}
                Verdict::Held => {
                    lines.push(
                        literal::holding(inquiry, situation, &condition)?.open(false).condition(),
                    );
                }
                Verdict::Failed => {
                    let line = literal::failing(inquiry, situation, &condition, trail)?.condition();
                    let leads_on = line.leads_on && self.culprit == Some(index);
                    lines.push(line.open(leads_on));
                }
                Verdict::Untried => {
                    let text = format!("{} is not reached", situation.show(&condition));
                    lines.push(Node { span: written(condition.span), ..situation.remark(text) });
                }
            }
        }
        lines.extend(self.other_values(inquiry, situation, trail)?);
        Ok(lines)
    }

    /// The line for the other values with which the culprit was tried, if there were any.
    fn other_values(
        &self,
        inquiry: &mut Inquiry,
        situation: &Arc<Situation>,
        trail: &Trail,
    ) -> Result<Option<Node>> {
        let Some(index) = self.culprit.filter(|&it| !self.conditions[it].is_ground()) else {
            return Ok(None);
        };
        let held = self.conditions.iter().zip(&self.verdicts).filter(|it| *it.1 == Verdict::Held);
        let held: Vec<Expr> = held.map(|it| it.0.clone()).collect();
        let mut seen = rustc_hash::FxHashSet::from_iter([self.condition(index)]);
        let tried = inquiry.answers(situation, &all_of(&held))?;
        let tried = tried.map(|values| values.fill(&self.conditions[index]));
        let others: Vec<Expr> = tried.filter(|it| seen.insert(it.clone())).collect();
        if others.is_empty() {
            return Ok(None);
        }
        let text = format!(
            "{} also fails for the {} that the rest allows",
            situation.show(&self.conditions[index]),
            counted(others.len(), "other value"),
        );
        let line = Node { span: written(self.conditions[index].span), ..situation.remark(text) };
        let (situation, trail) = (situation.clone(), trail.clone());
        Ok(Some(line.above(move |inquiry| {
            let (here, trail) = (situation.clone(), trail.clone());
            situation.list(inquiry, others.clone(), 20, move |inquiry, other, _| {
                Ok(literal::failing(inquiry, &here, other, &trail)?.open(false).sentence())
            })
        })))
    }
}

/// The conditions, each after those that bind the variables it needs.
/// Those that wait for each other are left out.
fn order(conditions: &[Expr]) -> Vec<usize> {
    let given: Vec<Vec<Name>> = conditions.iter().map(binds).collect();
    let needed = |index: usize| {
        let mut needed = names(&conditions[index]);
        needed.retain(|it| !given[index].contains(it) && given.iter().any(|by| by.contains(it)));
        needed
    };
    let mut waiting: Vec<_> = (0..conditions.len()).map(|index| (index, needed(index))).collect();
    let mut order = Vec::new();
    while let Some(at) = waiting.iter().position(|(_, needed)| needed.is_empty()) {
        let (index, _) = waiting.remove(at);
        waiting.iter_mut().for_each(|(_, needed)| needed.retain(|it| !given[index].contains(it)));
        order.push(index);
    }
    order
}
