//! What may have been meant, when nothing fits.

use std::sync::Arc;

use crate::explain::Node;
use crate::explain::literal::Account;
use crate::explain::rulebook::written;
use crate::explain::situation::Situation;
use crate::syntax::{Expr, Keyword, Name};
use crate::wording::{counted, is_misspelling, slips_between};

const OFFERED: usize = 3;

/// An atom that fits no head.
pub fn account(situation: &Arc<Situation>, account: Account, atom: &Expr) -> Account {
    let has_rules = situation.rules.defining(atom.signature()).any(|rule| !rule.body.is_empty());
    let is_defined = situation.rules.defining(atom.signature()).next().is_some();
    let says =
        if is_defined && !has_rules { "is not among the facts" } else { "fits no rule's head" };
    let lines = if is_defined { heads(situation, atom) } else { relations(situation, atom) };
    if lines.is_empty() {
        return account.saying(says);
    }
    account.saying(says).above(move |_| Ok(lines.clone()))
}

fn offer(situation: &Situation, opening: &str, head: &Expr) -> Node {
    let span = written(head.span);
    let place = span.map(|it| format!(" at {}", situation.rules.place(it))).unwrap_or_default();
    Node { span, ..situation.remark(format!("{opening} {}{place}", situation.show(head))) }
}

fn heads(situation: &Situation, atom: &Expr) -> Vec<Node> {
    let heads = situation.rules.defining(atom.signature()).map(|rule| &rule.head);
    nearest(atom, heads).into_iter().map(|head| offer(situation, "nearest:", head)).collect()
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
    let scored: Vec<_> = candidates.map(|it| (distance(wanted, it), it)).collect();
    let least = scored.iter().map(|it| it.0).min();
    let mut found: Vec<&Expr> = Vec::new();
    for (_, candidate) in scored.into_iter().filter(|it| Some(it.0) == least) {
        if found.len() < OFFERED && !found.contains(&candidate) {
            found.push(candidate);
        }
    }
    found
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
    if !is_slip(wanted.name, candidate.name) {
        return 100 * (1 + 2 * arity.max(candidate.args.len()));
    }
    let pairs = wanted.args.iter().zip(&candidate.args).map(|(left, right)| distance(left, right));
    let inside = pairs.enumerate().map(|(at, it)| if it == 0 { 0 } else { it + arity - at });
    30 * edits(wanted.name, candidate.name)
        + 60 * arity.abs_diff(candidate.args.len())
        + inside.sum::<usize>()
}
