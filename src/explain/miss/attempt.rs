//! How far the conditions of a rule can be met.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::check::scope::binds;
use crate::error::Result;
use crate::explain::literal::{self, Trail};
use crate::explain::rulebook::written;
use crate::explain::situation::{Inquiry, Situation};
use crate::explain::tree::Requirement;
use crate::explain::{Node, cause};
use crate::syntax::unify::{Substitution, all_of, names};
use crate::syntax::{Expr, Keyword, Name};
use crate::wording::counted;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fulfilment {
    Held,
    /// For all values that satisfy the conditions that held.
    Failed,
    /// It would have to be tried with values that a failed condition did not give.
    Untried,
}

#[derive(Clone)]
pub struct Attempt {
    conditions: Arc<[Expr]>,
    pub verdicts: Vec<Fulfilment>,
    /// The condition that failed first. There is none if all held, or if they fail only together.
    pub culprit: Option<usize>,
    /// The first values for which the held conditions hold.
    pub values: Substitution,
    /// The others, as far as they matter to the culprit.
    other_values: Arc<[Substitution]>,
}

impl Attempt {
    /// Adds the conditions one by one, in the author's order as far as their variables allow.
    pub fn of(
        inquiry: &mut Inquiry,
        situation: &Arc<Situation>,
        conditions: &[Expr],
    ) -> Result<Attempt> {
        let mut verdicts = vec![Fulfilment::Untried; conditions.len()];
        let mut culprit = None;
        let mut joined: Vec<Expr> = Vec::new();
        let (mut bound, mut lost) = (Vec::new(), Vec::new());
        for index in order(conditions) {
            let condition = &conditions[index];
            let mut new = names(condition);
            new.retain(|name| !bound.contains(name));
            // Past a failure the guards are gone, so only what is sure to be cheap is tried.
            let is_stored = condition.is_keyword(Keyword::True)
                || condition.is_keyword(Keyword::Does)
                || situation.rules.is_table(condition);
            let is_cheap = is_stored || binds(condition).iter().all(|name| !new.contains(name));
            let needs_lost = new.iter().any(|name| lost.contains(name));
            if culprit.is_none() || (is_cheap && (!needs_lost || is_stored)) {
                let others = if condition.is_ground() { &[] } else { joined.as_slice() };
                let together = all_of(&[others, std::slice::from_ref(condition)].concat());
                verdicts[index] = match inquiry.holds(situation, &together) {
                    // It tells which values the failed condition should have given, or else nothing.
                    Ok(true)
                        if needs_lost && multiplies(inquiry, situation, others, &together)? =>
                    {
                        Fulfilment::Untried
                    }
                    Ok(true) => Fulfilment::Held,
                    Ok(false) => Fulfilment::Failed,
                    Err(error) if error.is_unanswerable() && culprit.is_some() => {
                        Fulfilment::Untried
                    }
                    Err(error) => return Err(error),
                };
            }
            if verdicts[index] == Fulfilment::Held {
                bound.extend(binds(condition));
                joined.extend((!condition.is_ground()).then(|| condition.clone()));
            } else {
                lost.extend(new);
                culprit = culprit.or(Some(index));
            }
        }
        // What a role knows is to blame only if nothing plainer is.
        let is_plain = |&index: &usize| !situation.rules.needs_knowledge(&conditions[index]);
        if culprit.is_some_and(|it| !is_plain(&it)) {
            let mut failed = (0..conditions.len()).filter(|&it| verdicts[it] == Fulfilment::Failed);
            culprit = failed.find(is_plain).or(culprit);
        }
        let mut answers = inquiry.answers(situation, &all_of(&joined))?;
        let values = answers.next().unwrap_or_default();
        let mut other_values = Vec::new();
        if let Some(culprit) = culprit.map(|index| &conditions[index]).filter(|it| !it.is_ground())
        {
            let mut seen = FxHashSet::from_iter([values.fill(culprit)]);
            other_values.extend(answers.filter(|values| seen.insert(values.fill(culprit))));
        }
        let (conditions, other_values) = (conditions.into(), other_values.into());
        Ok(Attempt { conditions, verdicts, culprit, values, other_values })
    }

    pub fn count(&self, verdict: Fulfilment) -> usize {
        self.verdicts.iter().filter(|&&it| it == verdict).count()
    }

    /// The conditions from the `first` on that got a verdict, with their values.
    fn judged(&self, verdict: Fulfilment, first: usize) -> impl Iterator<Item = Expr> {
        let indices = (first..self.verdicts.len()).filter(move |&it| self.verdicts[it] == verdict);
        indices.map(|index| self.condition(index))
    }

    /// That a rule, which these are the conditions of, needs what the text says.
    pub(in crate::explain) fn requirement(&self, rule: usize, text: String) -> Requirement {
        Requirement { rule, text, held: self.judged(Fulfilment::Held, 0).collect() }
    }

    /// The conditions that fail besides the culprit.
    pub fn further_failures(&self) -> impl Iterator<Item = usize> {
        let failed = (0..self.verdicts.len()).filter(|&it| self.verdicts[it] == Fulfilment::Failed);
        failed.filter(|&it| Some(it) != self.culprit)
    }

    /// This attempt, and one like it for each other instance of the culprit that was reached.
    pub fn for_each_value(&self) -> Vec<Attempt> {
        let all = std::iter::once(&self.values).chain(self.other_values.iter());
        all.map(|values| Attempt { values: values.clone(), ..self.clone() }).collect()
    }

    /// A condition with the values filled in.
    pub fn condition(&self, index: usize) -> Expr {
        self.values.fill(&self.conditions[index])
    }

    /// A line for each further condition that fails, and one folded line for the rest.
    pub fn other_conditions(
        &self,
        inquiry: &mut Inquiry,
        situation: &Arc<Situation>,
        rule: Option<usize>,
        trail: &Trail,
    ) -> Result<Vec<Node>> {
        let title = rule.map_or("it".to_owned(), |rule| situation.rules.title(rule));
        let mut lines = Vec::new();
        for index in self.further_failures() {
            let account = literal::failing(inquiry, situation, &self.condition(index), trail)?;
            let text = format!("{title} needs {}", account.node.text);
            let demand = rule.map(|rule| self.requirement(rule, text));
            let line = account.object_of(&format!("{title} also needs")).aside();
            let is_known = |it: usize| situation.rules.needs_knowledge(&self.conditions[it]);
            let is_moot = is_known(index) && !self.culprit.is_some_and(is_known);
            lines.push(Node { toll: Some(if is_moot { cause::MOOT } else { 1 }), demand, ..line });
        }
        let implicit = rule.map_or(0, |rule| situation.rules.implicit(rule));
        let with = |verdict| self.judged(verdict, implicit).collect::<Vec<_>>();
        let (held, untried) = (with(Fulfilment::Held), with(Fulfilment::Untried));
        let of = rule.map(|_| format!(" of {title}")).unwrap_or_default();
        let others = |count| format!("{}{of}", counted(count, "other condition"));
        let verb = |count, one: &'static str, several| if count == 1 { one } else { several };
        let (holding, unreached) =
            (verb(held.len(), "holds", "hold"), verb(untried.len(), "is", "are"));
        let text = match (held.len(), untried.len()) {
            (0, 0) => return Ok(lines),
            (held, 0) => format!("{} {holding}", others(held)),
            (0, untried) => format!("{} {unreached} not reached", others(untried)),
            (held, untried) => {
                format!("{} {holding}, and {untried} {unreached} not reached", others(held))
            }
        };
        let line = Node {
            holds: (!held.is_empty()).then_some(true),
            span: rule.and_then(|rule| situation.rules.span(rule)),
            ..situation.remark(text)
        };
        let situation = situation.clone();
        lines.push(line.aside().above(move |inquiry| {
            let mut lines = Vec::new();
            for condition in &held {
                lines.push(
                    literal::holding(inquiry, &situation, condition)?.open(false).condition(),
                );
            }
            for condition in &untried {
                let text = format!("{} is not reached", situation.show(condition));
                lines.push(Node { span: written(condition.span), ..situation.remark(text) });
            }
            Ok(lines)
        }));
        Ok(lines)
    }
}

/// Whether `together`, which is `before` and one more condition, has more answers than `before`.
fn multiplies(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    before: &[Expr],
    together: &Expr,
) -> Result<bool> {
    let count = inquiry.answers(situation, &all_of(before))?.len();
    Ok(inquiry.answers(situation, together)?.len() > count)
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
