//! Rules that share out the cases between them: which case is this, and does any rule cover it?

use std::sync::Arc;

use itertools::Itertools;

use super::{Attempt, Fulfilment};
use crate::error::Result;
use crate::explain::rulebook::RuleInstance;
use crate::explain::situation::{Inquiry, Situation};
use crate::explain::time;
use crate::syntax::{Expr, Formula, Keyword};
use crate::wording::short_list;

/// How the position stands towards the rules for an atom that has no value there.
#[derive(Default)]
pub struct Case {
    /// The conditions of those rules that hold, and those that fail. None is the same everywhere.
    pub held: Vec<Expr>,
    pub failed: Vec<Expr>,
}

impl Case {
    pub fn of(inquiry: &mut Inquiry, situation: &Arc<Situation>, atom: &Expr) -> Result<Case> {
        let mut case = Case::default();
        for fitted in situation.rules.fitting(atom) {
            let attempt = Attempt::of(inquiry, situation, &fitted.conditions)?;
            for (index, verdict) in attempt.verdicts.iter().enumerate() {
                let condition = attempt.condition(index).without_spans();
                let list = match verdict {
                    Fulfilment::Held => &mut case.held,
                    Fulfilment::Failed => &mut case.failed,
                    Fulfilment::Untried => continue,
                };
                if !situation.rules.is_static(&condition) && !list.contains(&condition) {
                    list.push(condition);
                }
            }
        }
        Ok(case)
    }
}

/// How many of some conditions fail, or of their own conditions down to a depth.
pub fn shortfall(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    conditions: &[Expr],
    depth: usize,
) -> Result<usize> {
    let (attempt, mut sum) = (Attempt::of(inquiry, situation, conditions)?, 0);
    for index in attempt.culprit.into_iter().chain(attempt.further_failures()) {
        let condition = attempt.condition(index);
        let ways = match condition.formula() {
            Formula::And(parts) => vec![parts.to_vec()],
            Formula::Atom(atom) if depth > 0 => {
                situation.rules.fitting(atom).map(|it| it.conditions).collect()
            }
            _ => Vec::new(),
        };
        let counts =
            ways.iter().map(|it| shortfall(inquiry, situation, it, depth.saturating_sub(1)));
        sum += counts.collect::<Result<Vec<_>>>()?.into_iter().min().unwrap_or(1);
    }
    Ok(sum)
}

/// What to say if a role has no goal at the end, and each of its rules is for one score.
pub fn uncovered(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    goal: &Expr,
) -> Result<Option<String>> {
    /// Through how many rules a score may be handed on.
    const HELPERS: usize = 3;
    if !goal.is_keyword(Keyword::Goal) || !situation.position.is_terminal() {
        return Ok(None);
    }
    let mut atom = Keyword::Goal.apply(vec![goal.args[0].clone(), Expr::variable("?")]);
    if !goal.args[0].is_ground() || inquiry.holds(situation, &atom)? {
        return Ok(None);
    }
    for _ in 0..HELPERS {
        let rules: Vec<_> = situation.rules.fitting(&atom).collect();
        if let [only] = &rules[..] {
            let attempt = Attempt::of(inquiry, situation, &only.conditions)?;
            let culprit = attempt.culprit.map(|index| attempt.condition(index));
            let Some(helper) = culprit.filter(|it| !it.is_ground()) else { break };
            atom = helper;
        } else if rules.len() > 1 && rules.iter().all(|it| it.head.is_ground()) {
            let Case { mut held, failed } = Case::of(inquiry, situation, &atom)?;
            held.extend(failed.iter().filter(|it| it.is_keyword(Keyword::Not)).map(Expr::negated));
            if held.iter().any(Expr::is_atom) {
                held.retain(Expr::is_atom);
            }
            let held = held.into_iter().unique().collect_vec();
            let shown = short_list(held.iter().map(|it| situation.show(it)));
            let case = match held.len() {
                0 => String::new(),
                1 => format!(", in which {shown} holds"),
                _ => format!(", in which {shown} hold"),
            };
            return Ok(Some(format!("no rule covers this case{case}")));
        }
    }
    Ok(None)
}

/// Whether a rule fails for the very thing that another asks for, as the rule for waiting out of
/// turn does on a player's turn. Then this is the other rule's case, and the fault is there.
pub fn is_anothers(
    situation: &Situation,
    attempt: &Attempt,
    all: &[(RuleInstance, Attempt)],
) -> bool {
    let Some(culprit) = attempt.culprit.map(|index| attempt.condition(index)) else { return false };
    let instead = match culprit.formula() {
        Formula::Not(inner) => Some(inner.clone()),
        Formula::Atom(atom) if atom.is_keyword(Keyword::True) && atom.is_ground() => {
            time::rival(&situation.position, &atom.args[0]).map(|it| Keyword::True.apply(vec![it]))
        }
        _ => None,
    };
    let Some(instead) = instead else { return false };
    all.iter().any(|(_, other)| {
        let conditions: Vec<_> = (0..other.verdicts.len()).map(|it| other.condition(it)).collect();
        conditions.contains(&instead)
            || instead.fluent().is_some_and(|fact| situation.rules.may_read(fact, &conditions))
    })
}
