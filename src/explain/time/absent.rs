//! Why a fact is not in the state: the step that dropped it, or those that failed to add it.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{facts, first_match, is_in_state, origin, origins, wrap};
use crate::error::{Error, Result};
use crate::explain::brief;
use crate::explain::literal::Account;
use crate::explain::miss::{Attempt, Verdict, nearest};
use crate::explain::rulebook::RuleInstance;
use crate::explain::situation::{Inquiry, Situation};
use crate::game::Position;
use crate::syntax::{Expr, Keyword};
use crate::wording::short_list;

/// How many steps are compared for how nearly they added a fact.
const STEPS_WEIGHED: usize = 40;

pub fn absent(situation: &Arc<Situation>, account: Account, pattern: &Expr) -> Account {
    let first_without = situation.past().take_while(|it| !is_in_state(it, pattern)).last();
    let lost = first_without
        .and_then(|after| Some((after.clone(), first_match(after.parent()?, pattern)?)));
    match lost {
        Some((after, fact)) => dropped(situation, account, after, fact),
        None => never(situation, account, pattern),
    }
}

fn dropped(situation: &Arc<Situation>, account: Account, after: Position, fact: Expr) -> Account {
    let (game, step) = (situation.game(), after.step());
    let before = after.parent().map_or(&[][..], Position::state);
    let added = brief::only_in(after.state(), before).into_iter().map(|term| game.expr(term));
    let heirs: Vec<Expr> = added.filter(|it| is_variation(it, &fact)).collect();
    let heir = nearest::nearest(&fact, heirs.iter()).first().map(|heir| situation.show(heir));
    let has_frame = situation
        .rules
        .fitting(&wrap(Keyword::Next, &fact))
        .any(|it| situation.rules.may_keep(&it));
    let is_forgotten = !has_frame && heir.is_none();
    let it = match &account.node.formula {
        Some(formula) if !formula.is_ground() => situation.show(&fact),
        _ => "it".to_owned(),
    };
    let says = match heir {
        Some(heir) => format!("is gone: step {step} replaced {it} with {heir}"),
        None => format!("is gone: step {step} dropped {it}"),
    };
    let situation = situation.clone();
    account.saying(says).open(is_forgotten).above(move |inquiry| {
        let mut lines = Vec::new();
        if !has_frame {
            let (next, now) = (
                situation.show(&wrap(Keyword::Next, &fact)),
                situation.show(&wrap(Keyword::True, &fact)),
            );
            let text = format!("no frame rule keeps it: no rule gives {next} from {now}");
            lines.push(situation.leading_to(&after).remark(text));
        }
        lines.push(origin(inquiry, &situation, &after, &fact)?.open(!is_forgotten));
        Ok(lines)
    })
}

/// Whether two facts differ in one argument only.
fn is_variation(left: &Expr, right: &Expr) -> bool {
    left.signature() == right.signature()
        && left.args.iter().zip(&right.args).filter(|(left, right)| left != right).count() == 1
}

fn never(situation: &Arc<Situation>, account: Account, pattern: &Expr) -> Account {
    let is_set = |keyword| situation.rules.fitting(&wrap(keyword, pattern)).next().is_some();
    let can_be_set = is_set(Keyword::Init) || is_set(Keyword::Next);
    let says = match situation.position.step() {
        _ if !can_be_set => "can never be in the state: no init or next fits it",
        0 => "is not in the initial state",
        _ => "has never been in the state",
    };
    let (situation, pattern) = (situation.clone(), pattern.clone());
    account.saying(says).open(!can_be_set).above(move |inquiry| {
        let state: Vec<Expr> = facts(&situation.position).collect();
        let related = state.iter().filter(|it| nearest::is_slip(it.name, pattern.name));
        let near = nearest::nearest(&pattern, related);
        let past = match can_be_set {
            true => nearest_steps(inquiry, &situation, &pattern, near.first().copied())?,
            false => vec![situation.position.clone()],
        };
        let mut lines = Vec::new();
        if !near.is_empty() {
            let near = short_list(near.into_iter().map(|fact| situation.show(fact)));
            lines.push(situation.remark(format!("nearest in the state: {near}")));
        }

        lines.extend(origins(inquiry, &situation, past, &pattern)?);
        Ok(lines)
    })
}

/// The positions so far: first those whose step came nearest to adding the fact, and of those the latest.
fn nearest_steps(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    pattern: &Expr,
    similar: Option<&Expr>,
) -> Result<Vec<Position>> {
    let mut adders: Vec<RuleInstance> =
        situation.rules.fitting(&wrap(Keyword::Next, pattern)).collect();
    adders.retain(|it| !situation.rules.only_keeps(it));
    let mut past: Vec<Position> = situation.past().cloned().collect();
    let lasted = |fact| past.iter().take_while(|position| is_in_state(position, fact)).count();
    let lasted = similar.map_or(0, lasted);
    let mut progress = FxHashMap::default();
    for (age, position) in past.iter().enumerate().filter(|(_, it)| it.step() > 0) {
        if age < STEPS_WEIGHED || age + 1 == lasted {
            let then = situation.leading_to(position);
            progress.insert(position.step(), conditions_met(inquiry, &then, &adders)?);
        }
    }
    if progress.values().min() != progress.values().max() {
        past.sort_by_key(|position| Reverse(progress.get(&position.step())));
    } else if lasted > 0 {
        // The rules do not tell the steps apart, so the one that set the most similar fact is likeliest.
        past[..lasted].rotate_right(1);
    }
    Ok(past)
}

/// The most conditions that hold in any one of the rules.
fn conditions_met(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    rules: &[RuleInstance],
) -> Result<usize> {
    let mut most = 0;
    for rule in rules {
        match Attempt::of(inquiry, situation, &rule.conditions) {
            Ok(attempt) => most = most.max(attempt.count(Verdict::Held)),
            Err(Error::Invalid(_) | Error::Limit { .. }) => {}
            Err(error) => return Err(error),
        }
    }
    Ok(most)
}
