//! Rules that come in pairs, one for white and one for black: a missing half, or crossed heads.

use std::cmp::Reverse;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{NO_LEAD, Proposer, addition, contrasts, replaced};
use crate::check::counters::numbered;
use crate::repair::edit::{Mutation, Proposal};
use crate::repair::rank::{Evidence, Slip};
use crate::syntax::unify::{canonical, unifies};
use crate::syntax::{Expr, Keyword, Name, Rule};

/// More rules of one shape than this spell out a table, and are no pairs.
const ALIKE: usize = 12;
/// For how many leads a rule is sought.
const LEADS: usize = 40;

/// Constants that trade places. Each pair stands both ways round.
type Duals = FxHashMap<Name, Name>;

fn pair(duals: &mut Duals, (one, other): (Name, Name)) {
    if !duals.contains_key(&one) && !duals.contains_key(&other) {
        duals.extend([(one, other), (other, one)]);
    }
}

/// A rule as one expression, whatever its variables are called.
fn whole(rule: &Rule) -> Expr {
    canonical(&Expr::apply("<=", rule.parts().cloned().collect()))
}

/// The same without its variables and constants.
fn shape(rule: &Rule) -> Expr {
    let blank = |part| replaced(part, &|_| Some(Expr::symbol("_")));
    Expr::apply("<=", rule.parts().map(blank).collect())
}

impl Proposer<'_> {
    /// The constants that trade places between rules of one shape, the most often seen first.
    fn duals(&self, by_shape: &FxHashMap<Expr, Vec<&Rule>>) -> Vec<(Name, Name)> {
        let mut counts: FxHashMap<(Name, Name), usize> = FxHashMap::default();
        for rules in by_shape.values().filter(|it| it.len() <= ALIKE) {
            let rules: Vec<Expr> = rules.iter().map(|it| whole(it)).collect();
            for (one, other) in rules.iter().flat_map(|one| rules.iter().map(move |it| (one, it))) {
                let names =
                    contrasts(one, other).into_iter().flatten().map(|it| (it.0.name, it.1.name));
                names
                    .filter(|it| it.0 < it.1)
                    .unique()
                    .for_each(|it| *counts.entry(it).or_default() += 1);
            }
        }
        if let [one, other] =
            self.game.players().map(|it| self.game.role_expr(it).name).collect::<Vec<_>>()[..]
        {
            counts.insert((one, other), usize::MAX);
        }
        let mut counts: Vec<_> = counts.into_iter().collect();
        counts.sort_by_key(|&(names, count)| (Reverse(count), names));
        counts.into_iter().map(|it| it.0).collect()
    }

    /// Copies of rules, with constants exchanged so that they could give what is wanted.
    pub(super) fn counterparts(&self) -> Vec<Proposal> {
        let rules = || self.written().filter(|it| !it.1.body.is_empty());
        let mut by_shape: FxHashMap<Expr, Vec<&Rule>> = FxHashMap::default();
        rules().for_each(|(_, rule)| by_shape.entry(shape(rule)).or_default().push(rule));
        let (usual, mut seen, mut found) =
            (self.duals(&by_shape), FxHashSet::default(), Vec::new());
        let is_word = |it: &&(Name, Name)| numbered(it.0).is_none_or(|it| !it.0.is_empty());
        let ways = [usual.iter().filter(is_word).copied().collect(), usual.clone(), Vec::new()];
        for lead in self.wanted().take(LEADS) {
            for (index, rule) in
                rules().filter(|it| it.1.head.signature() == lead.formula.signature())
            {
                let Some(needed) = contrasts(&rule.head, &lead.formula) else { continue };
                for (way, further) in ways.iter().zip([0, 2, 8]) {
                    let mut duals = Duals::default();
                    let needed = needed.iter().map(|it| (it.0.name, it.1.name));
                    // A counterpart that follows the habit of the other pairs is the likeliest.
                    let is_usual = needed.clone().all(|(one, other)| {
                        usual.contains(&(one, other)) || usual.contains(&(other, one))
                    });
                    needed.chain(way.iter().copied()).for_each(|it| pair(&mut duals, it));
                    let dual = |it: &Expr| {
                        duals
                            .get(&it.name)
                            .filter(|_| !it.is_variable)
                            .map(|&name| Expr { name, ..Expr::default() })
                    };
                    let mut new = Rule::generated(
                        replaced(&rule.head, &dual),
                        rule.body.iter().map(|it| replaced(it, &dual)).collect(),
                    );
                    if new.head.is_keyword(Keyword::Goal) && !lead.formula.args[1].is_ground() {
                        new.head.args[1] = rule.head.args[1].without_spans();
                    }
                    // If a rule that is not its model says all but the same, that one has a slip.
                    let is_there = |other: &&Rule| {
                        let [own, others] =
                            [&new, other].map(|it| it.parts().flat_map(Expr::leaves));
                        let apart = own.zip(others).filter(|it| it.0 != it.1).count();
                        whole(other) == whole(&new)
                            || (apart == 1 && other.span != rule.span && other.head == new.head)
                    };
                    if unifies(&new.head, &lead.formula)
                        && seen.insert(whole(&new))
                        && !by_shape[&shape(rule)].iter().any(is_there)
                    {
                        let message = format!(
                            "add the counterpart of the rule for {}",
                            self.show(&rule.head)
                        );
                        let distance =
                            lead.distance + further + if is_usual { 0 } else { NO_LEAD / 2 };
                        found.push(addition(
                            Slip::NoCounterpart,
                            distance,
                            index,
                            vec![new],
                            Some(message),
                        ));
                    }
                }
            }
        }
        found
    }

    /// Two constants exchanged between the heads of two rules, or of all rules for a relation.
    pub(super) fn crossed_heads(&self, suspects: &[(usize, i32)]) -> Vec<Proposal> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        for &(index, distance) in
            suspects.iter().filter(|it| it.1 < NO_LEAD && !self.rules[it.0].body.is_empty())
        {
            let head = &self.rules[index].head;
            let siblings: Vec<_> = self
                .written()
                .filter(|it| {
                    !it.1.body.is_empty()
                        && it.1.head.signature() == head.signature()
                        && contrasts(head, &it.1.head).is_some()
                })
                .collect();
            for &(other, sibling) in siblings.iter().filter(|_| siblings.len() <= ALIKE) {
                let Some(&[(own, theirs)]) = contrasts(head, &sibling.head).as_deref() else {
                    continue;
                };
                let exchanged = |rule: usize| {
                    let leaves = self.rules[rule].head.leaves().into_iter();
                    leaves
                        .filter(move |&it| it == own || it == theirs)
                        .map(move |old| (rule, old, if old == own { theirs } else { own }))
                };
                let all = siblings.iter().map(|it| it.0).collect();
                for (rules, which) in
                    [(vec![index.min(other), index.max(other)], "two"), (all, "all")]
                {
                    let changes: Vec<_> = rules.into_iter().flat_map(exchanged).collect();
                    if seen.insert(changes.iter().map(|it| it.1.span).collect::<Vec<_>>()) {
                        let message = format!(
                            "exchange {} and {} in the heads of {which} rules for {}",
                            self.show(own),
                            self.show(theirs),
                            head.fluent().unwrap_or(head).name
                        );
                        let change = |(rule, old, new): (usize, &Expr, &Expr)| {
                            (
                                rule,
                                Mutation::Argument { old: old.clone(), new: new.without_spans() },
                            )
                        };
                        let evidence = Evidence::new(Slip::CrossedHeads, 0., distance);
                        found.push(Proposal {
                            changes: changes.into_iter().map(change).collect(),
                            message: Some(message),
                            evidence,
                        });
                    }
                }
            }
        }
        found
    }
}
