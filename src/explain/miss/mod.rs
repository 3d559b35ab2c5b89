//! Why an atom fails: every rule whose head fits, and those whose head nearly does.

mod attempt;
pub mod case;
pub mod nearest;

use std::sync::Arc;

pub use attempt::{Attempt, Fulfilment};

use super::cause::{self, Blame, Penalty};
use super::literal::{self, Account, Trail};
use super::rulebook::{RuleInstance, written};
use super::situation::{Inquiry, Situation};
use super::tree::Standing;
use super::{Node, time};
use crate::error::Result;
use crate::syntax::{Expr, Keyword};
use crate::wording::counted;

/// For how many values of its variables a rule's failure is weighed at once.
const VALUES: usize = 10;
/// Up to this many rules for one atom are compared with each other.
const CASES: usize = 100;

pub fn account(
    situation: &Arc<Situation>,
    account: Account,
    atom: &Expr,
    trail: &Trail,
) -> Account {
    if situation.rules.fitting(atom).next().is_none() {
        return nearest::account(situation, account, atom);
    }
    let (situation, atom, mut trail) = (situation.clone(), atom.clone(), trail.clone());
    if situation.rules.may_recur(&atom) && !trail.enter(&atom) {
        let account = account.saying("leads in a circle");
        return account.because(Blame::Circumstance, cause::CIRCLE, "that leads in a circle");
    }
    account.above(move |inquiry| {
        let (mut lines, mut attempts) = (Vec::new(), Vec::new());
        for fitted in situation.rules.fitting(&atom) {
            let attempt = Attempt::of(inquiry, &situation, &fitted.conditions)?;
            attempts.push((fitted, attempt));
        }
        let has_cases = !atom.is_ground() && attempts.len() <= CASES;
        for (fitted, attempt) in &attempts {
            let is_aside = has_cases && case::is_anothers(&situation, attempt, &attempts);
            let further = if is_aside { cause::OTHER_CASE } else { 0 };
            let own = for_each_value(inquiry, &situation, fitted, attempt, &trail)?.into_iter();
            lines.extend(own.map(|line| Node { toll: line.toll.map(|it| it + further), ..line }));
        }
        lines.extend(nearest::near_misses(inquiry, &situation, &atom)?);
        Ok(lines)
    })
}

/// A rule's line for each of the values that got as far as its failure.
fn for_each_value(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    fitted: &RuleInstance,
    attempt: &Attempt,
    trail: &Trail,
) -> Result<Vec<Node>> {
    let mut attempts = attempt.for_each_value();
    let further = attempts.split_off(VALUES.min(attempts.len()));
    let lines = attempts.iter().map(|attempt| line(inquiry, situation, fitted, attempt, trail));
    let mut lines = lines.collect::<Result<Vec<_>>>()?;
    if !further.is_empty() {
        let title = situation.rules.title(fitted.rule);
        let text = format!("{title} also fails for {}", counted(further.len(), "further value"));
        let more = Node {
            toll: Some(cause::MORE),
            part: Standing::Alternative,
            demand: lines[0].demand.clone(),
            ..situation.remark(text)
        };
        let (situation, fitted, trail) = (situation.clone(), fitted.clone(), trail.clone());
        lines.push(more.above(move |inquiry| {
            let (here, fitted, trail) = (situation.clone(), fitted.clone(), trail.clone());
            situation.list(inquiry, further.clone(), 20, move |inquiry, attempt, _| {
                Ok(line(inquiry, &here, &fitted, attempt, &trail)?.open(false))
            })
        }));
    }
    Ok(lines)
}

/// How far a rule strays from being the one that should have given its head.
fn toll(situation: &Situation, fitted: &RuleInstance, attempt: &Attempt) -> Penalty {
    let rules = &situation.rules;
    if rules.span(fitted.rule).is_none() {
        // Generated rules guard each other, so the one that fails earliest has the cause.
        let guards = (fitted.conditions.len() - 1) as Penalty;
        return if attempt.culprit == Some(0) { -guards * cause::FIXED } else { cause::FIXED };
    }
    let further = attempt.further_failures().map(|index| {
        let condition = attempt.condition(index);
        let is_fixed = condition.is_keyword(Keyword::Does) || rules.is_fixed(&condition);
        if is_fixed { cause::ANOTHER_FIXED } else { cause::ANOTHER }
    });
    let of_frame = match fitted.head.is_keyword(Keyword::Next) {
        false => 0,
        true if time::is_in_state(&situation.position, &fitted.head.args[0]) => {
            if rules.may_keep(fitted) { 0 } else { cause::NO_FRAME }
        }
        // What was not there cannot be kept, however little else that rule lacks.
        true if rules.only_keeps(fitted) => 2 * cause::FIXED,
        true => 0,
    };
    let is_other_kind = attempt.culprit.is_some_and(|index| {
        let culprit = attempt.condition(index);
        attempt.count(Fulfilment::Failed) > 1 && rules.is_fixed(&culprit)
    });
    further.sum::<Penalty>()
        + attempt.count(Fulfilment::Untried).min(3) as Penalty
        + of_frame
        + if is_other_kind { cause::ANOTHER } else { 0 }
}

/// `line 17 needs F`, above the reasons why `F` fails and then the rule's other conditions.
pub fn line(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    fitted: &RuleInstance,
    attempt: &Attempt,
    trail: &Trail,
) -> Result<Node> {
    let (title, rule) = (situation.rules.title(fitted.rule), situation.rules.span(fitted.rule));
    let implicit = situation.rules.implicit(fitted.rule);
    let failure = |text: String| Node { holds: Some(false), span: rule, ..situation.remark(text) };
    let (reasons, demand) = match attempt.culprit.map(|index| (index, attempt.condition(index))) {
        Some((index, role)) if index < implicit => {
            let variable = &situation.rules.conditions(fitted.rule)[index].args[0];
            let (name, value) = (situation.show(variable), situation.show(&role.args[0]));
            let demand = format!("{title} needs a role for {name}");
            let line = failure(format!("{demand}, and {value} is none"));
            let line = line.because(Blame::Circumstance, cause::FIXED, format!("{value} is none"));
            (Node { span: written(variable.span), ..line }, demand)
        }
        Some((_, culprit)) => {
            let account = literal::failing(inquiry, situation, &culprit, trail)?;
            let demand = format!("{title} needs {}", account.node.text);
            (account.object_of(&format!("{title} needs")), demand)
        }
        None => {
            let demand = format!("{title} needs all its conditions");
            let line = failure(format!("{title} has conditions that do not hold together"));
            (line.because(Blame::Circumstance, cause::FIXED, "they do not hold together"), demand)
        }
    };
    let line = Node {
        rule,
        part: Standing::Alternative,
        toll: Some(toll(situation, fitted, attempt)),
        demand: Some(attempt.requirement(fitted.rule, demand)),
        ..reasons.clone()
    };
    if fitted.conditions.len() - implicit < 2 && attempt.culprit.is_some() {
        return Ok(line);
    }
    let (situation, attempt, trail, rule) =
        (situation.clone(), attempt.clone(), trail.clone(), fitted.rule);
    Ok(line.above(move |inquiry| {
        let mut lines = reasons.lines_below(inquiry)?;
        lines.extend(attempt.other_conditions(inquiry, &situation, Some(rule), &trail)?);
        Ok(lines)
    }))
}

/// The lines below an `and` that fails.
pub fn conjunction(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    parts: &[Expr],
    trail: &Trail,
) -> Result<Vec<Node>> {
    let attempt = Attempt::of(inquiry, situation, parts)?;
    let mut lines = Vec::new();
    if let Some(index) = attempt.culprit {
        let (here, trail) = (situation.clone(), trail.clone());
        lines =
            situation.list(inquiry, attempt.for_each_value(), VALUES, move |inquiry, it, _| {
                let line =
                    literal::failing(inquiry, &here, &it.condition(index), &trail)?.condition();
                Ok(Node { part: Standing::Alternative, ..line })
            })?;
    }
    lines.extend(attempt.other_conditions(inquiry, situation, None, trail)?);
    Ok(lines)
}
