//! Rules that look as if one of their words had slipped, and that would answer otherwise without it.
//!
//! Any failing rule can be bent until it holds, so that alone says nothing. A line is made only for
//! a change that also makes the rule far more like its [neighbours](super::habits), and
//! it is shown only if the whole history can be replayed with it, and then gives the other answer.

use std::sync::Arc;

use itertools::Itertools;

use super::Node;
use super::cause::{Blame, CauseSearch, Penalty, Reached};
use super::habits::{Habits, slots};
use super::situation::{Inquiry, Situation};
use crate::check::Analysis;
use crate::check::scope::binds_through;
use crate::control::Control;
use crate::error::Result;
use crate::game::{Game, Options};
use crate::syntax::unify::{all_of, fit};
use crate::syntax::{Expr, Keyword, Rule};

/// By how much a change must lower a rule's oddness.
const CLEARLY: f32 = 1.2;
/// Among so few rules most traits are rare, so a change needs a sign in the rule itself.
const FEW: usize = 16;
/// How much toll a unit of oddness makes up for.
const PER_ODDNESS: f32 = 5.;
/// Almost any change stops a rule from giving an atom, so that says less than if it starts to.
/// A rule that keeps one fact for ever, such as whose turn it is, is the exception.
const STOPS: Penalty = 8;
/// Almost any other variable makes a `distinct` hold.
const COMPARES: Penalty = 14;
/// How many changes to one rule are considered, and how many of them are tried.
const CONSIDERED: usize = 150;
const TRIED: usize = 4;
/// How many slips are replayed, and with how much work and how many facts each.
const REPLAYED: usize = 6;
const REPLAY_WORK: u64 = 2_000_000;
const REPLAY_FACTS: usize = 200_000;

/// A rule with one variable or constant written otherwise.
pub struct RuleVariant {
    old: Expr,
    new: Expr,
    rule: Rule,
    gain: f32,
}

/// What speaks for a change within its rule, the most first: a slip most often doubles one variable,
/// and leaves another alone.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sign {
    Both,
    One,
    Constant,
    None,
}

/// The variants of a rule that look better than it does, the best first.
pub fn variants(habits: &Habits, rule: &Rule, all_rules: usize) -> Vec<RuleVariant> {
    let all: Vec<&Expr> = rule.parts().flat_map(Expr::variables).collect();
    let uses = |variable: &Expr| all.iter().filter(|&&it| it == variable).count();
    let mut changes = Vec::new();
    for literal in rule.parts().flat_map(Expr::subformulas).map(|it| it.expr) {
        let leaves =
            if literal.terms_and_operands().1.is_empty() { slots(literal) } else { continue };
        for &(slot, old) in &leaves {
            if !old.is_variable {
                changes
                    .extend(habits.constants(slot).take(12).map(|new| (Sign::Constant, old, new)));
                continue;
            }
            let is_doubled = leaves.iter().filter(|it| it.1 == old).count() > 1;
            for (at, &new) in all.iter().enumerate().filter(|&(at, new)| !all[..at].contains(new)) {
                let sign = match (is_doubled || uses(old) == 1, uses(all[at]) == 1) {
                    (true, true) => Sign::Both,
                    (false, false) => Sign::None,
                    _ => Sign::One,
                };
                changes.push((sign, old, new.clone()));
            }
        }
    }
    changes.retain(|(sign, old, new)| *old != new && (all_rules > FEW || *sign <= Sign::One));
    changes.sort_by_key(|change| change.0);
    let neighbours = habits.beside(Some(rule));
    let oddness = neighbours.oddness(rule);
    if oddness < CLEARLY {
        return Vec::new();
    }
    let vary = |(_, old, new): (Sign, &Expr, Expr)| {
        let body = rule.body.iter().map(|it| it.with(old.span, &new)).collect();
        let rule = Rule { head: rule.head.with(old.span, &new), body, ..*rule };
        RuleVariant { old: old.clone(), new, gain: oddness - neighbours.oddness(&rule), rule }
    };
    let mut variants: Vec<_> = changes.into_iter().take(CONSIDERED).map(vary).collect();
    variants.retain(|it| it.gain >= CLEARLY && is_safe(&it.rule));
    variants.sort_by(|one, other| other.gain.total_cmp(&one.gain));
    variants.truncate(TRIED);
    variants
}

fn is_safe(rule: &Rule) -> bool {
    let bound = binds_through(&rule.body, &|_| true);
    rule.parts().flat_map(Expr::variables).all(|it| bound.contains(&it.name))
}

/// A line for a variant of the rule that gives the atom although the rule does not, or the reverse.
pub fn line(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    rule: usize,
    atom: &Expr,
    holds: bool,
) -> Result<Option<Node>> {
    if situation.is_elsewhere() || (holds && situation.rules.rule_count <= FEW) {
        return Ok(None);
    }
    for variant in situation.rules.variants(rule).iter() {
        let Rule { head, body, .. } = &variant.rule;
        let gives = match fit(atom, head, body) {
            Some(values) => {
                inquiry.first_answer(situation, &all_of(&values.fill_all(body)))?.is_some()
            }
            None => false,
        };
        if gives == holds {
            continue;
        }
        let written = situation.rules.all()[rule].parts().flat_map(Expr::subformulas);
        let within =
            written.map(|it| it.expr).filter(|it| it.span.contains(variant.old.span)).last();
        let text = format!(
            "{} may have a slip: with {} for {} in {}, it would {}give {}",
            situation.rules.place(variant.old.span),
            situation.show(&variant.new),
            situation.show(&variant.old),
            situation.show(within.unwrap_or(head)),
            if holds { "not " } else { "" },
            situation.show(atom),
        );
        let is_test = within.is_some_and(|it| it.is_keyword(Keyword::Distinct));
        let own = &situation.rules.all()[rule];
        let is_frozen = matches!(&own.body[..], [only] if only.is_ground() && only.fluent().is_some_and(|it| own.head.fluent() == Some(it)));
        let cost = if holds && !is_frozen { STOPS } else { 0 } + if is_test { COMPARES } else { 0 }
            - (PER_ODDNESS * variant.gain) as Penalty;
        let (span, variant) =
            (Some(variant.old.span), Some(Arc::new((rule, variant.rule.clone()))));
        let line = Node { span, variant, toll: Some(0), ..situation.remark(String::new()) };
        let when = line.step.filter(|&it| it > 0).map(|step| format!(" in step {step}"));
        let text = text + &when.unwrap_or_default();
        return Ok(Some(Node { text, ..line }.aside().because(
            Blame::Slip,
            cost,
            situation.rules.title(rule),
        )));
    }
    Ok(None)
}

/// Of the slips that a search has come across, the likeliest of those that make up for the tolls on
/// their way, and that stand a replay. `scripts/planted` counts how often it is right.
pub fn likeliest(
    search: &CauseSearch,
    asked: &Situation,
    control: &Control,
) -> Result<Option<usize>> {
    let lines = &search.lines;
    let slip = |index: usize| {
        let Reached { node, toll, .. } = &lines[index];
        Some(((*toll)? + node.cause.as_ref()?.cost, index, node.variant.as_ref()?))
    };
    let mut slips: Vec<_> = (0..lines.len()).filter_map(slip).filter(|it| it.0 < 0).collect();
    slips.sort_by_key(|it| it.0);
    let slips = slips.into_iter().unique_by(|it| it.2.1.parts().collect_vec());
    for (_, index, variant) in slips.take(REPLAYED) {
        let replay = |control: &Control| turns(&lines[0].node, asked, variant, control);
        match control.quiet().attempt(REPLAY_WORK, replay) {
            Ok(Some(true)) => return Ok(Some(index)),
            Err(error) if !error.is_unanswerable() => return Err(error),
            _ => {}
        }
    }
    Ok(None)
}

/// Whether the history is still legal with a variant of a rule, and the answer then another.
fn turns(
    answer: &Node,
    asked: &Situation,
    (index, rule): &(usize, Rule),
    control: &Control,
) -> Result<bool> {
    let (old, Some(formula)) = (asked.game(), &answer.formula) else { return Ok(false) };
    let mut rules = old.analysis().rules.clone();
    rules[*index] = rule.clone();
    let Analysis { sources, notation, .. } = &**old.analysis();
    let analysis = Analysis::of_rules(sources.clone(), *notation, rules, Vec::new());
    let max_facts = old.options().max_facts.min(REPLAY_FACTS);
    let game = Game::new(analysis.into(), Options { max_facts, ..old.options().clone() }, control)?;
    let end = game.replay(&game.adopt_play(&asked.history, old)?, control)?;
    let does = asked.does.iter().map(|&it| game.adopt(it, old)).collect::<Result<Vec<_>>>()?;
    Ok(Some(end.probe(&does, control).holds(formula)?) != answer.holds)
}
