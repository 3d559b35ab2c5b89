//! What may have been meant, when nothing fits.

use std::sync::Arc;

use crate::check::counters::numbered;
use crate::error::Result;
use crate::explain::Node;
use crate::explain::cause::{self, Blame};
use crate::explain::habits::slots;
use crate::explain::literal::Account;
use crate::explain::proof::{self, Derivation};
use crate::explain::rulebook::written;
use crate::explain::situation::{Inquiry, Situation};
use crate::explain::slip;
use crate::explain::tree::Standing;
use crate::syntax::unify::{Substitution, all_of, fit, unifies};
use crate::syntax::{Expr, Keyword, Name};
use crate::wording::{counted, is_misspelling, slips_between};

const OFFERED: usize = 3;
/// The distance between two constants of which neither is a misspelling of the other.
const OTHER_SYMBOL: usize = 100;

/// An atom that fits no head.
pub fn account(situation: &Arc<Situation>, account: Account, atom: &Expr) -> Account {
    let rules = &situation.rules;
    let is_defined = rules.defining(atom.signature()).next().is_some();
    let says = if rules.is_table(atom) { "is not among the facts" } else { "fits no rule's head" };
    let account = account.saying(says);
    let mut account = if !is_defined && atom.keyword().is_none() {
        account.because(Blame::Oddity, cause::UNDEFINED, format!("nothing defines {}", atom.name))
    } else if !rules.is_table(atom) || atom.keyword().is_some() {
        account.because(Blame::Circumstance, cause::FIXED, format!("that {says}"))
    } else if atom.is_ground() {
        account.because(Blame::Circumstance, cause::FIXED, "there is no such fact")
    } else {
        account.because(Blame::Oddity, cause::TABLE_ENDS, "the table has no such row")
    };
    account.node.opens_as_cause = true;
    let alike = if is_defined { Vec::new() } else { relations(situation, atom) };
    if !is_defined && alike.is_empty() {
        return account;
    }
    let (situation, atom) = (situation.clone(), atom.clone());
    account.above(move |inquiry| {
        let is_misspelt =
            kindred(&situation, &atom).iter().any(|it| distance(&atom, it) < OTHER_SYMBOL);
        let mut lines = Vec::new();
        if !is_misspelt {
            lines = near_misses(inquiry, &situation, &atom)?;
        }
        if lines.iter().all(|line| line.is_slip()) {
            lines.extend(heads(&situation, &atom));
        }
        Ok([lines, alike.clone()].concat())
    })
}

/// The rules that would give the atom but for one word.
pub fn near_misses(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    atom: &Expr,
) -> Result<Vec<Node>> {
    let mut lines = Vec::new();
    // That another history went otherwise is no surprise.
    for rule in situation.rules.with_bodies(atom).filter(|_| !situation.is_elsewhere()) {
        lines.extend(slip::line(inquiry, situation, rule, atom, false)?);
        match near_head(inquiry, situation, rule, atom)? {
            Some(line) => lines.push(line),
            None => lines.extend(off_by_one(inquiry, situation, rule, atom)?),
        }
    }
    Ok(lines.into_iter().map(|line| Node { part: Standing::NearMiss, ..line }).collect())
}

/// A line for a rule whose body holds, and whose head misses the atom by one argument.
fn near_head(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    rule: usize,
    atom: &Expr,
) -> Result<Option<Node>> {
    let (rules, hole) = (&situation.rules, Expr::variable("?"));
    let (head, body) = (&rules.all()[rule].head, rules.conditions(rule));
    if rules.span(rule).is_none() || fit(atom, head, body).is_some() {
        return Ok(None);
    }
    for (slot, leaf) in slots(head) {
        let Some(values) = fit(atom, &head.with(leaf.span, &hole), body) else { continue };
        let wanted = values.fill(&hole);
        // Where another rule names the wanted value, this one is meant for the value that it has.
        let is_provided_for = |other: usize| {
            let other = &rules.all()[other].head;
            unifies(atom, other) && slots(other).contains(&(slot, &wanted))
        };
        let is_fluent = head.fluent().is_some_and(|it| it.span == leaf.span);
        if wanted.is_variable || !wanted.args.is_empty() || is_fluent {
            continue;
        }
        let game = situation.game();
        let is_no_role = !leaf.is_variable
            && head.role_argument().is_some_and(|it| it.span == leaf.span)
            && game.term(leaf).is_ok_and(|it| game.role_of(it).is_none());
        if !leaf.is_variable && !is_no_role && rules.with_bodies(atom).any(is_provided_for) {
            continue;
        }
        let conditions = values.fill_all(body);
        let Some(found) = inquiry.first_answer(situation, &all_of(&conditions))? else { continue };
        let given = found.fill(&values.fill(head));
        let mut text = format!(
            "{} gives {} instead: its head has {} where {} is needed",
            rules.title(rule),
            situation.show(&given),
            situation.show(leaf),
            situation.show(&wanted),
        );
        let mut cost = if leaf.is_variable { cause::FIXED - 1 } else { cause::NEAR_HEAD };
        if is_no_role {
            text += &format!(", and {} is not a role", situation.show(leaf));
            cost = cause::UNDEFINED;
        } else if let Some(variable) =
            unused_with_value(inquiry, situation, rule, &conditions, &wanted)?
        {
            text += &format!(", which {} could give", situation.show(&variable));
            cost = cause::UNUSED_VALUE;
        }
        let line =
            Node { span: written(leaf.span), toll: Some(0), ..situation.remark(text.clone()) };
        let (situation, derivation) =
            (situation.clone(), Derivation::Rule(rule, found.fill_all(&conditions)));
        return Ok(Some(line.because(Blame::NearMiss, cost, text).above(move |_| {
            let account = Account::new(&situation, &given, true).open(false);
            let line = proof::by_derivation(&situation, account, &given, &derivation).sentence();
            Ok(vec![Node { toll: None, ..line }])
        })));
    }
    Ok(None)
}

/// A line for a rule that would give the atom if its constants were all one higher, or all one lower.
fn off_by_one(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    rule: usize,
    atom: &Expr,
) -> Result<Option<Node>> {
    let (rules, written) = (&situation.rules, &situation.rules.all()[rule]);
    let (own, wanted) = (written.head.leaves(), atom.leaves());
    if rules.span(rule).is_none() || own.len() != wanted.len() || unifies(atom, &written.head) {
        return Ok(None);
    }
    let kept: Vec<_> =
        own.iter().zip(wanted).filter(|(own, it)| **own == *it).map(|it| it.1.name).collect();
    for (by, way) in [(1, "higher"), (-1, "lower")] {
        let shift = rules.scales().shift(written, by, &kept);
        let moved =
            |part: &Expr| shift.iter().fold(part.clone(), |it, (old, new)| it.with(old.span, new));
        let (head, body): (_, Vec<_>) =
            (moved(&written.head), rules.conditions(rule).iter().map(moved).collect());
        let Some(values) = fit(atom, &head, &body).filter(|_| shift.len() > 1) else { continue };
        // Some games spell a rule out for each rank, and then this one is for another.
        if rules.defining(atom.signature()).all(|other| other.head != head)
            && inquiry.first_answer(situation, &all_of(&values.fill_all(&body)))?.is_some()
        {
            let text = format!(
                "{} is off by one: with each of its constants one {way}, it would give {}",
                rules.title(rule),
                situation.show(&values.fill(&head))
            );
            let line =
                Node { span: rules.span(rule), toll: Some(0), ..situation.remark(text.clone()) };
            return Ok(Some(line.because(Blame::NearMiss, cause::NEAR_HEAD, text)));
        }
    }
    Ok(None)
}

/// A variable that stands alone in a condition and nowhere else, and that can have the value.
fn unused_with_value(
    inquiry: &mut Inquiry,
    situation: &Arc<Situation>,
    rule: usize,
    conditions: &[Expr],
    value: &Expr,
) -> Result<Option<Expr>> {
    let rule = &situation.rules.all()[rule];
    let all: Vec<&Expr> = rule.parts().flat_map(Expr::variables).collect();
    let alone = rule.body.iter().filter(|it| it.is_atom() && it.keyword().is_none());
    for variable in alone.filter(|it| it.leaves().len() == 1).flat_map(Expr::variables) {
        let with_value = Substitution::from_iter([(variable.name, value.clone())]);
        if all.iter().filter(|&&it| it == variable).count() == 1
            && inquiry.first_answer(situation, &all_of(&with_value.fill_all(conditions)))?.is_some()
        {
            return Ok(Some(variable.clone()));
        }
    }
    Ok(None)
}

fn offer(situation: &Situation, opening: &str, head: &Expr) -> Node {
    let span = written(head.span);
    let place = span.map(|it| format!(" at {}", situation.rules.place(it))).unwrap_or_default();
    Node { span, ..situation.remark(format!("{opening} {}{place}", situation.show(head))) }
}

/// The heads among which the nearest to an atom are sought.
fn kindred<'s>(situation: &'s Situation, atom: &Expr) -> Vec<&'s Expr> {
    let rules = &situation.rules;
    match rules.rows_like(atom).filter(|rows| !rows.is_empty()) {
        Some(rows) => rows.into_iter().map(|row| &rules.all()[row].head).collect(),
        None => rules.defining(atom.signature()).map(|rule| &rule.head).collect(),
    }
}

fn heads(situation: &Situation, atom: &Expr) -> Vec<Node> {
    let heads = || kindred(situation, atom).into_iter();
    // Where a table has the value in another column, it ends there.
    let given: Vec<_> = atom.args.iter().filter(|it| !it.is_variable).collect();
    let ends = heads().filter(|row| matches!(given[..], [only] if row.args.contains(only)));
    let found = Some(nearest(atom, ends)).filter(|it| !it.is_empty());
    found
        .unwrap_or_else(|| nearest(atom, heads()))
        .into_iter()
        .map(|head| offer(situation, "nearest:", head))
        .collect()
}

/// The same name with another arity, a name spelt alike, or a fluent that lacks its `true`.
fn relations(situation: &Situation, atom: &Expr) -> Vec<Node> {
    let mut lines = Vec::new();
    let setters = [Keyword::Init, Keyword::Next].map(Keyword::signature);
    let mut setters = setters.iter().flat_map(|&relation| situation.rules.defining(relation));
    if setters.any(|rule| rule.head.args[0].signature() == atom.signature()) {
        let meant = situation.show(&Keyword::True.apply(vec![atom.clone()]));
        lines.push(situation.remark(format!("it is a fact of the state: did you mean {meant}?")));
    }
    let mut alike: Vec<_> = situation.rules.relations().collect();
    alike.retain(|&(name, _)| is_slip(name, atom.name));
    alike.sort_by_key(|&(name, arity)| {
        (edits(name, atom.name), arity.abs_diff(atom.args.len()), name, arity)
    });
    for (name, arity) in alike.into_iter().take(OFFERED) {
        let heads = situation.rules.defining((name, arity)).map(|rule| &rule.head);
        let opening = match name == atom.name {
            true => format!("with {}:", counted(arity, "argument")),
            false => "spelt alike:".to_owned(),
        };
        let head = heads.min_by_key(|head| distance(&Expr { name, ..atom.clone() }, head));
        lines.extend(head.map(|head| offer(situation, &opening, head)));
    }
    lines
}

/// The few candidates that differ least from `wanted`.
pub fn nearest<'a>(wanted: &Expr, candidates: impl Iterator<Item = &'a Expr>) -> Vec<&'a Expr> {
    let scored: Vec<_> =
        candidates.map(|it| ((distance(wanted, it), gap(wanted, it)), it)).collect();
    let least = scored.iter().map(|it| it.0).min();
    let mut found: Vec<&Expr> = Vec::new();
    for (_, candidate) in scored.into_iter().filter(|it| Some(it.0) == least) {
        if found.len() < OFFERED && !found.contains(&candidate) {
            found.push(candidate);
        }
    }
    found
}

/// How far apart the numbers lie that two expressions have in the same places.
fn gap(left: &Expr, right: &Expr) -> u64 {
    let own = apart(left.name, right.name).filter(|_| !left.is_variable && !right.is_variable);
    own.unwrap_or(0)
        + left.args.iter().zip(&right.args).map(|(left, right)| gap(left, right)).sum::<u64>()
}

/// The difference between two names of one series, such as `n1` and `n10`.
fn apart(left: Name, right: Name) -> Option<u64> {
    let (left, right) = numbered(left).zip(numbered(right))?;
    (left.0 == right.0).then_some(left.1.abs_diff(right.1))
}

fn edits(left: Name, right: Name) -> usize {
    slips_between(left.key(), right.key())
}

/// Whether one name could be a slip of the finger for the other.
pub fn is_slip(left: Name, right: Name) -> bool {
    is_misspelling(left.key(), right.key()) || is_misspelling(right.key(), left.key())
}

/// Zero if the two match. A slip counts for less than another symbol, a later argument for less than
/// an earlier one, and another function for more than all its arguments.
fn distance(wanted: &Expr, candidate: &Expr) -> usize {
    if wanted.is_variable || candidate.is_variable {
        return 0;
    }
    let arity = wanted.args.len();
    let is_other_number = arity == 0 && apart(wanted.name, candidate.name).is_some_and(|it| it > 0);
    if is_other_number || !is_slip(wanted.name, candidate.name) {
        return OTHER_SYMBOL * (1 + 2 * arity.max(candidate.args.len()));
    }
    let pairs = wanted.args.iter().zip(&candidate.args).map(|(left, right)| distance(left, right));
    let inside = pairs.enumerate().map(|(at, it)| if it == 0 { 0 } else { it + arity - at });
    30 * edits(wanted.name, candidate.name)
        + 60 * arity.abs_diff(candidate.args.len())
        + inside.sum::<usize>()
}
