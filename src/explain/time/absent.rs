//! Why a fact is not in the state: the step that dropped it, or those that failed to add it.

use std::sync::Arc;

use super::{facts, first_match, is_in_state, origin, origins, rival, wrap};
use crate::check::frames;
use crate::error::Result;
use crate::explain::cause::{self, Blame};
use crate::explain::literal::Account;
use crate::explain::miss::nearest;
use crate::explain::situation::{Inquiry, Situation};
use crate::explain::tree::{Node, Standing};
use crate::game::{Position, brief};
use crate::syntax::unify::unifies;
use crate::syntax::{Expr, Keyword};
use crate::wording::short_list;

pub fn absent(situation: &Arc<Situation>, account: Account, pattern: &Expr) -> Account {
    let instead = rival(&situation.position, pattern);
    let instead = instead.map(|it| format!("the state has {}", situation.show(&it)));
    match lost(&situation.position, pattern) {
        Some((after, fact)) => dropped(situation, account, pattern, (after, fact), instead),
        None => never(situation, account, pattern, instead),
    }
}

/// The position since which no fact has fitted a pattern, and the last one that did.
fn lost(position: &Position, pattern: &Expr) -> Option<(Position, Expr)> {
    let after = position.past().take_while(|it| !is_in_state(it, pattern)).last()?;
    Some((after.clone(), first_match(after.parent()?, pattern)?))
}

/// `step 3 dropped (wall 2)`, for a formula that reads a fact that is gone.
pub fn loss(situation: &Situation, formula: &Expr) -> Option<String> {
    let pattern = formula.fluent().filter(|_| formula.is_keyword(Keyword::True))?;
    let (after, fact) = lost(&situation.position, pattern)?;
    Some(event(situation, pattern, &after, &fact).0)
}

/// What the step to `after` did to a fact, and whether another took its place.
fn event(situation: &Situation, pattern: &Expr, after: &Position, fact: &Expr) -> (String, bool) {
    let (before, step) = (after.parent().expect("it was there before"), after.step());
    let added = brief::only_in(after.state(), before.state());
    let added = added.into_iter().map(|term| situation.game().expr(term));
    // One player's score is not replaced by another's.
    let any = any_value(situation, fact);
    let is_heir = |it: &Expr| is_variation(it, fact) && any.iter().all(|any| unifies(any, it));
    let heirs: Vec<Expr> = added.filter(is_heir).collect();
    let it = if pattern.is_ground() { "it".to_owned() } else { situation.show(fact) };
    match nearest::nearest(fact, heirs.iter()).first() {
        Some(heir) => (format!("step {step} replaced {it} with {}", situation.show(heir)), true),
        None => (format!("step {step} dropped {it}"), false),
    }
}

fn dropped(
    situation: &Arc<Situation>,
    account: Account,
    pattern: &Expr,
    (after, fact): (Position, Expr),
    instead: Option<String>,
) -> Account {
    let (rules, step) = (&situation.rules, after.step());
    let (event, has_heir) = event(situation, pattern, &after, &fact);
    let has_frame = rules.fitting(&wrap(Keyword::Next, &fact)).any(|it| rules.may_keep(&it));
    let is_updated = vanishing(situation, pattern).is_some_and(|(it, _)| it.step() == step);
    let is_forgotten = !has_frame && !has_heir && !is_updated;
    let account = account.saying(format!("is gone: {event}")).open(is_forgotten);
    let mut account = match instead {
        _ if is_forgotten => {
            let text = format!("{event}, and no frame rule keeps it");
            account.because(Blame::Oddity, cause::FRAME, text)
        }
        instead => account.because(Blame::Circumstance, cause::STATE, instead.unwrap_or(event)),
    };
    account.node.opens_as_cause = is_forgotten;
    account.node.is_loss = true;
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

/// Any value of the counter, or the like, that a pattern reads. Of several counters that go by one
/// name, as each player's score does, it is the one with the pattern's key.
fn any_value(situation: &Situation, pattern: &Expr) -> Option<Expr> {
    let (_, key) = pattern.args.split_last()?;
    let keyed = Expr { args: [key, &[Expr::variable("any")]].concat(), ..pattern.clone() };
    if key.iter().all(Expr::is_ground) && situation.rules.counts(&keyed) {
        return Some(keyed);
    }
    Some(with_any_arguments(pattern)).filter(|any| situation.rules.updates(any))
}

/// The position in which a counter lost its only value for good; and any value of it.
fn vanishing(situation: &Situation, pattern: &Expr) -> Option<(Position, Expr)> {
    let any = any_value(situation, pattern)?;
    let (after, _) = lost(&situation.position, &any)?;
    let values = facts(after.parent()?, Some(any.signature())).filter(|it| unifies(&any, it));
    (values.count() == 1).then_some((after, any))
}

/// What to say of a counter that has no `init`, and whose rules all need it to have a value.
fn unstarted(situation: &Situation, pattern: &Expr) -> Option<String> {
    let (rules, any) = (&situation.rules, any_value(situation, pattern)?);
    let (init, next) = (wrap(Keyword::Init, &any), wrap(Keyword::Next, &any));
    let first = rules.fitting(&next).next()?;
    let is_unstarted = rules.fitting(&init).next().is_none()
        && rules.fitting(&next).all(|it| frames::needs_namesake(&rules.all()[it.rule]))
        && !situation.position.past().any(|it| is_in_state(it, &any));
    let (any, title) = (situation.show(&any), rules.title(first.rule));
    is_unstarted.then(|| format!("no init starts {any}, so {title} has nothing to go on from"))
}

/// The line for that step. The question there is not why one value did not come, but why none did.
fn no_value_came(
    inquiry: &mut Inquiry,
    situation: &Situation,
    pattern: &Expr,
) -> Result<Option<Node>> {
    let Some((after, any)) = vanishing(situation, pattern) else { return Ok(None) };
    let line = origin(inquiry, situation, &after, &any, false)?;
    // Many games end by giving nobody the turn, so that is nothing odd.
    let was_there =
        pattern.is_ground() && after.parent().is_some_and(|it| is_in_state(it, pattern));
    let toll = if after.is_terminal() && was_there { cause::TURNING_STEP } else { cause::VANISHED };
    Ok(Some(Node { toll: Some(toll), part: Standing::Reason, ..line }))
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
    let account = account.saying(says).open(!can_be_set);
    let unstarted = unstarted(situation, pattern);
    let is_unstarted = unstarted.is_some();
    let mut account = match unstarted {
        Some(text) => account.because(Blame::Oddity, cause::UNDEFINED, text),
        None => account.because(Blame::Circumstance, cost, text),
    };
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
        let steps = origins(inquiry, &situation, past, &pattern, false)?.into_iter();
        // Each step lacks a value because the one before did, which leads nowhere.
        lines.extend(steps.map(|it| if is_unstarted { Node { toll: None, ..it } } else { it }));
        Ok(lines)
    })
}
