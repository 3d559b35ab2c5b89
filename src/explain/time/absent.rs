//! Why a fact is not in the state: the step that dropped it, or those that failed to add it.

use std::sync::Arc;

use super::{facts, first_match, is_in_state, origin, origins, rival, wrap};
use crate::error::Result;
use crate::explain::cause::{self, Blame};
use crate::explain::literal::Account;
use crate::explain::miss::nearest;
use crate::explain::situation::{Inquiry, Situation};
use crate::explain::tree::{Node, Standing};
use crate::game::{Position, brief};
use crate::syntax::{Expr, Keyword};
use crate::wording::short_list;

pub fn absent(situation: &Arc<Situation>, account: Account, pattern: &Expr) -> Account {
    let first_without = situation.position.past().take_while(|it| !is_in_state(it, pattern)).last();
    let lost = first_without
        .and_then(|after| Some((after.clone(), first_match(after.parent()?, pattern)?)));
    let instead = rival(&situation.position, pattern);
    let instead = instead.map(|it| format!("the state has {}", situation.show(&it)));
    match lost {
        Some((after, fact)) => dropped(situation, account, pattern, (after, fact), instead),
        None => never(situation, account, pattern, instead),
    }
}

fn dropped(
    situation: &Arc<Situation>,
    account: Account,
    pattern: &Expr,
    (after, fact): (Position, Expr),
    instead: Option<String>,
) -> Account {
    let (game, rules, step) = (situation.game(), &situation.rules, after.step());
    let before = after.parent().expect("it was there before");
    let added = brief::only_in(after.state(), before.state());
    let added = added.into_iter().map(|term| game.expr(term));
    let heirs: Vec<Expr> = added.filter(|it| is_variation(it, &fact)).collect();
    let heir = nearest::nearest(&fact, heirs.iter()).first().map(|heir| situation.show(heir));
    let has_frame = rules.fitting(&wrap(Keyword::Next, &fact)).any(|it| rules.may_keep(&it));
    let it = if pattern.is_ground() { "it".to_owned() } else { situation.show(&fact) };
    let event = match &heir {
        Some(heir) => format!("step {step} replaced {it} with {heir}"),
        None => format!("step {step} dropped {it}"),
    };
    let is_updated = vanishing(situation, pattern).is_some_and(|(it, _)| it.step() == step);
    let is_forgotten = !has_frame && heir.is_none() && !is_updated;
    let account = account.saying(format!("is gone: {event}")).open(is_forgotten);
    let mut account = match instead {
        _ if is_forgotten => {
            let text = format!("{event}, and no frame rule keeps it");
            account.because(Blame::Oddity, cause::FRAME, text)
        }
        instead => account.because(Blame::Circumstance, cause::STATE, instead.unwrap_or(event)),
    };
    account.node.opens_as_cause = is_forgotten;
    let (situation, pattern) = (situation.clone(), pattern.clone());
    account.above(move |inquiry| {
        let mut lines = Vec::new();
        if !has_frame {
            let [next, now] =
                [Keyword::Next, Keyword::True].map(|it| situation.show(&wrap(it, &fact)));
            let text = format!("no frame rule keeps it: no rule gives {next} from {now}");
            lines.push(situation.leading_to(&after).remark(text));
        }
        lines.extend(no_value_came(inquiry, &situation, &pattern)?);
        if !is_updated {
            let toll = if is_forgotten { cause::OTHER_STEP } else { cause::TURNING_STEP };
            let dropping = origin(inquiry, &situation, &after, &fact, false)?;
            lines.push(Node { toll: Some(toll), part: Standing::Reason, ..dropping });
        }
        let later =
            situation.position.past().take_while(|position| position.step() > step).cloned();
        lines.extend(origins(inquiry, &situation, later.collect(), &pattern, false)?);
        Ok(lines)
    })
}

/// The position in which a counter, or the like, lost its only value for good; and any value of it.
fn vanishing(situation: &Situation, pattern: &Expr) -> Option<(Position, Expr)> {
    let namesakes = |position: &Position| facts(position, Some(pattern.signature())).count();
    let after = situation.position.past().take_while(|it| namesakes(it) == 0).last()?;
    let any = with_any_arguments(pattern);
    (namesakes(after.parent()?) == 1 && situation.rules.updates(&any)).then(|| (after.clone(), any))
}

/// The line for that step. The question there is not why one value did not come, but why none did.
fn no_value_came(
    inquiry: &mut Inquiry,
    situation: &Situation,
    pattern: &Expr,
) -> Result<Option<Node>> {
    let Some((after, any)) = vanishing(situation, pattern) else { return Ok(None) };
    let line = origin(inquiry, situation, &after, &any, false)?;
    Ok(Some(Node { toll: Some(cause::VANISHED), part: Standing::Reason, ..line }))
}

fn with_any_arguments(fact: &Expr) -> Expr {
    let name =
        |at: usize| if fact.args.len() == 1 { "any".into() } else { format!("any{}", at + 1) };
    let args = (0..fact.args.len()).map(|at| Expr::variable(&name(at))).collect();
    Expr { args, ..fact.clone() }
}

/// Whether two facts differ in one argument only.
fn is_variation(left: &Expr, right: &Expr) -> bool {
    left.signature() == right.signature()
        && left.args.iter().zip(&right.args).filter(|(left, right)| left != right).count() == 1
}

fn never(
    situation: &Arc<Situation>,
    account: Account,
    pattern: &Expr,
    instead: Option<String>,
) -> Account {
    let is_set = |keyword| situation.rules.fitting(&wrap(keyword, pattern)).next().is_some();
    let can_be_set = is_set(Keyword::Init) || is_set(Keyword::Next);
    let says = match situation.position.step() {
        _ if !can_be_set => "can never be in the state: no init or next fits it",
        0 => "is not in the initial state",
        _ => "has never been in the state",
    };
    let cost = if can_be_set { cause::STATE } else { cause::TABLE_ENDS };
    let text = instead.unwrap_or_else(|| format!("that {says}"));
    let mut account =
        account.saying(says).open(!can_be_set).because(Blame::Circumstance, cost, text);
    account.node.opens_as_cause = !can_be_set;
    let (situation, pattern) = (situation.clone(), pattern.clone());
    account.above(move |inquiry| {
        let state: Vec<Expr> = facts(&situation.position, None).collect();
        let related = state
            .iter()
            .filter(|it| it.name == pattern.name || nearest::is_slip(it.name, pattern.name));
        let near = nearest::nearest(&pattern, related);
        let mut lines = Vec::new();
        if !near.is_empty() {
            let near = short_list(near.into_iter().map(|fact| situation.show(fact)));
            lines.push(situation.remark(format!("nearest in the state: {near}")));
        }
        lines.extend(no_value_came(inquiry, &situation, &pattern)?);
        let past = situation.position.past().cloned().collect();
        lines.extend(origins(inquiry, &situation, past, &pattern, false)?);
        Ok(lines)
    })
}
