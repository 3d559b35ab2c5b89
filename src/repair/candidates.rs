//! The edits that are worth a replay, the likeliest first.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::edit::{Mutation, Proposal};
use super::rank::{Evidence, MutationKind};
use crate::check::{Analysis, frames};
use crate::control::Control;
use crate::error::Result;
use crate::explain::Lead;
use crate::explain::habits::{Habits, Slot, slots};
use crate::game::Game;
use crate::syntax::unify::unifies;
use crate::syntax::{Expr, Keyword, Name, Rule, Signature};

/// The distance of a rule that play depends on, but that no lead points at.
const NO_LEAD: i32 = 50;
/// How many constants are tried in one slot, and how many rows for a table that gives no value.
const CONSTANTS: usize = 24;
/// How many rules and facts are varied, the nearest first, and how many variants of each are kept.
const RULES: usize = 400;
const PER_RULE: usize = 400;

/// A candidate, and what speaks against it before it is tried.
pub struct Ranked {
    pub candidate: Proposal,
    pub evidence: Evidence,
}

struct Proposer<'a> {
    game: &'a Game,
    analysis: &'a Analysis,
    habits: Habits,
    leads: &'a [Lead],
    /// The constants in the leads, each with its order of first appearance.
    mentioned: FxHashMap<Name, usize>,
    /// The relations that rules define, and the fluents and moves that they speak of.
    relations: Vec<Signature>,
    fluents: Vec<Signature>,
    moves: Vec<Signature>,
}

pub fn candidates(
    game: &Game,
    leads: &[Lead],
    expected: &[&Expr],
    control: &Control,
) -> Result<Vec<Ranked>> {
    let proposer = Proposer::new(game, leads);
    let mut rules = proposer.suspects(expected);
    rules.truncate(RULES);
    let of_rule = |&(rule, distance): &(usize, i32)| {
        control.check()?;
        let changes = proposer.changes(rule).into_iter();
        let mut ranked = proposer
            .ranked(Some(rule), changes.map(|it| (Proposal { rule, change: it }, distance)));
        ranked.truncate(PER_RULE);
        Ok(ranked)
    };
    let varied: Vec<Vec<Ranked>> = rules.par_iter().map(of_rule).collect::<Result<_>>()?;
    let mut all = proposer.ranked(None, proposer.additions().into_iter());
    all.extend(varied.into_iter().flatten());
    all.sort_by(|one, other| one.evidence.score().total_cmp(&other.evidence.score()));
    Ok(all)
}

fn distinct<T: Eq + std::hash::Hash + Clone>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = FxHashSet::default();
    items.into_iter().filter(|item| seen.insert(item.clone())).collect()
}

/// In how many leaves two expressions of one shape differ. A variable agrees with anything.
fn differences(left: &Expr, right: &Expr) -> usize {
    match left.signature() == right.signature() {
        _ if left.is_variable || right.is_variable => 0,
        true => {
            left.args.iter().zip(&right.args).map(|(left, right)| differences(left, right)).sum()
        }
        false if left.args.is_empty() && right.args.is_empty() => 1,
        false => 3,
    }
}

impl<'a> Proposer<'a> {
    fn new(game: &'a Game, leads: &'a [Lead]) -> Proposer<'a> {
        let analysis = &**game.analysis();
        let heads = || analysis.rules.iter().map(|rule| &rule.head);
        let mut mentioned = FxHashMap::default();
        for leaf in leads.iter().flat_map(|lead| lead.formula.leaves()).filter(|it| !it.is_variable)
        {
            let order = mentioned.len();
            mentioned.entry(leaf.name).or_insert(order);
        }
        let names = |terms: Vec<&Expr>| {
            distinct(terms.into_iter().filter(|it| !it.is_variable).map(Expr::signature))
        };
        Proposer {
            game,
            analysis,
            habits: Habits::of(&analysis.rules),
            leads,
            mentioned,
            relations: names(heads().filter(|it| it.keyword().is_none()).collect()),
            fluents: names(heads().filter_map(Expr::fluent).collect()),
            moves: names(
                heads().filter(|it| it.is_keyword(Keyword::Legal)).map(|it| &it.args[1]).collect(),
            ),
        }
    }

    fn ranked(
        &self,
        rule: Option<usize>,
        changes: impl Iterator<Item = (Proposal, i32)>,
    ) -> Vec<Ranked> {
        let rules = &self.analysis.rules;
        let original = rule.map(|rule| &rules[rule]);
        let neighbours = self.habits.beside(original);
        let before = original.map(|it| neighbours.oddness(it));
        let rank = |(candidate, distance): (Proposal, i32)| {
            let result = candidate.result(rules);
            let after = result.as_ref().map(|it| neighbours.oddness(it));
            let odder = after.unwrap_or(0.) - before.unwrap_or(0.);
            let (kind, effects) = (MutationKind::of(&candidate, rules), Default::default());
            Ranked { candidate, evidence: Evidence { kind, odder, distance, effects } }
        };
        let mut ranked: Vec<Ranked> = changes.map(rank).collect();
        ranked.sort_by(|one, other| one.evidence.score().total_cmp(&other.evidence.score()));
        ranked
    }

    /// The written rules that the plays depend on, each with its distance from the failure.
    fn suspects(&self, expected: &[&Expr]) -> Vec<(usize, i32)> {
        let (rules, used) = (&self.analysis.rules, self.used(expected));
        let mut by_relation: FxHashMap<Signature, Vec<&Lead>> = FxHashMap::default();
        let mut by_rule = FxHashMap::default();
        for lead in self.leads {
            if !lead.holds {
                by_relation.entry(lead.formula.signature()).or_default().push(lead);
            }
            by_rule.entry(lead.rule).or_insert(lead.distance);
        }
        let distance = |rule: &Rule| {
            // A rule whose head misses by one argument has no line of its own.
            let wanted = by_relation.get(&rule.head.signature()).into_iter().flatten();
            let mut near = wanted.filter(|it| differences(&rule.head, &it.formula) <= 1);
            let near = near.find(|it| !unifies(&it.formula, &rule.head));
            let own = by_rule.get(&Some(rule.span)).copied();
            own.into_iter().chain(near.map(|it| it.distance + 2)).fold(NO_LEAD, i32::min)
        };
        let is_open = |rule: &Rule| {
            !rule.span.is_generated()
                && !rule.head.is_keyword(Keyword::Role)
                && used.contains(&rule.head.signature())
        };
        let open = rules.iter().enumerate().filter(|(_, rule)| is_open(rule));
        let mut suspects: Vec<_> = open.map(|(index, rule)| (index, distance(rule))).collect();
        suspects.sort_by_key(|&(index, distance)| (distance, rules[index].body.is_empty()));
        suspects
    }

    /// The relations that playing, or checking these formulas, reads.
    fn used(&self, expected: &[&Expr]) -> FxHashSet<Signature> {
        let mut reads: FxHashMap<Signature, Vec<Signature>> = FxHashMap::default();
        for rule in &self.analysis.rules {
            reads
                .entry(rule.head.signature())
                .or_default()
                .extend(rule.literals().map(|it| it.expr.signature()));
        }
        let played =
            [Keyword::Init, Keyword::Legal, Keyword::Next, Keyword::Sees, Keyword::Terminal];
        let mut waiting: Vec<_> = played.map(Keyword::signature).into();
        waiting.extend(expected.iter().flat_map(|it| it.literals()).map(|it| it.expr.signature()));
        let mut used = FxHashSet::default();
        while let Some(relation) = waiting.pop() {
            if used.insert(relation) {
                waiting.extend(reads.remove(&relation).unwrap_or_default());
            }
        }
        used
    }

    /// The constants that could stand in a slot, those that the explanation speaks of first.
    fn constants(&self, slot: Slot) -> Vec<Expr> {
        let ((name, arity), argument) = slot;
        let flowing = self.analysis.values_at(name, arity, argument).into_iter();
        let mut all = distinct(
            self.habits
                .constants(slot)
                .chain(flowing.filter(|it| it.args.is_empty()))
                .chain(self.habits.lacking(slot)),
        );
        all.sort_by_key(|it| self.mentioned.get(&it.name).copied().unwrap_or(usize::MAX));
        all.truncate(CONSTANTS);
        all
    }

    fn changes(&self, index: usize) -> Vec<Mutation> {
        let rule = &self.analysis.rules[index];
        let variables = distinct(rule.parts().flat_map(Expr::variables));
        let mut changes = vec![Mutation::Delete];
        for (slot, old) in rule.parts().flat_map(slots) {
            let mut others: Vec<Expr> = variables.iter().map(|&it| it.clone()).collect();
            others.extend(self.constants(slot));
            if rule.head.span.contains(old.span) {
                others.extend(self.wanted_instead(&rule.head, old));
            }
            let others = distinct(others).into_iter().filter(|new| new != old);
            changes.extend(others.map(|new| Mutation::Argument { old: old.clone(), new }));
        }
        for literal in rule.parts().flat_map(Expr::subformulas).map(|it| it.expr) {
            if literal.is_atom() {
                literal.walk(&mut |term| changes.extend(swaps(term)));
                changes.extend(self.renamings(literal));
            }
        }
        let is_negated = |it: &Expr| {
            rule.subformulas()
                .any(|not| not.expr.is_keyword(Keyword::Not) && not.expr.args[0].span == it.span)
        };
        let conditions = rule.subformulas().map(|it| it.expr).filter(|it| !is_negated(it));
        changes.extend(conditions.cloned().map(Mutation::Negate));
        changes.extend((0..rule.body.len()).map(Mutation::Drop));
        if !rule.body.is_empty() {
            changes.extend(
                self.further_conditions(rule, &variables).into_iter().map(Mutation::Require),
            );
        }
        changes
    }

    /// What the leads want in the place of one argument of a head.
    fn wanted_instead(&self, head: &Expr, old: &Expr) -> Vec<Expr> {
        let open = head.with(old.span, &Expr::variable("?"));
        let at = head.leaves().iter().position(|it| it.span == old.span);
        let wanted = self.leads.iter().filter(|it| !it.holds && unifies(&it.formula, &open));
        let values = wanted.filter_map(|lead| lead.formula.leaves().get(at?).copied());
        values.filter(|it| !it.is_variable).take(CONSTANTS).map(Expr::without_spans).collect()
    }

    fn renamings(&self, literal: &Expr) -> Vec<Mutation> {
        let (old, names) = match literal.keyword() {
            None => (literal, &self.relations),
            Some(Keyword::Legal | Keyword::Does) => (&literal.args[1], &self.moves),
            Some(_) => match literal.fluent() {
                Some(fluent) => (fluent, &self.fluents),
                None => return Vec::new(),
            },
        };
        let others = names
            .iter()
            .filter(|it| !old.is_variable && it.1 == old.args.len() && it.0 != old.name);
        others.take(CONSTANTS).map(|it| Mutation::Name { old: old.clone(), new: it.0 }).collect()
    }

    /// Conditions of other rules that speak only of this one's variables, and comparisons of those.
    fn further_conditions(&self, rule: &Rule, variables: &[&Expr]) -> Vec<Expr> {
        let fired = self.leads.iter().any(|lead| lead.holds && lead.rule == Some(rule.span));
        if !fired
            && self
                .leads
                .iter()
                .all(|lead| !lead.formula.subformulas().any(|it| it.knows.is_some()))
        {
            return Vec::new();
        }
        let written = self.analysis.rules.iter().filter(|it| !it.span.is_generated());
        let borrowed = written.flat_map(|other| &other.body);
        let fitting = borrowed.filter(|it| it.variables().iter().all(|it| variables.contains(it)));
        let mut found: Vec<Expr> = fitting.map(Expr::without_spans).collect();
        let opposites =
            found.iter().filter(|it| it.is_atom()).map(|it| Keyword::Not.apply(vec![it.clone()]));
        found.extend(opposites.collect::<Vec<_>>());
        for (at, left) in variables.iter().enumerate() {
            let pairs = variables[at + 1..]
                .iter()
                .map(|right| vec![left.without_spans(), right.without_spans()]);
            found.extend(pairs.map(|pair| Keyword::Distinct.apply(pair)));
        }
        distinct(found).into_iter().filter(|it| !rule.body.contains(it)).collect()
    }

    /// New rules: frame rules, and rows for tables.
    fn additions(&self) -> Vec<(Proposal, i32)> {
        let rules = &self.analysis.rules;
        let written = || rules.iter().enumerate().filter(|(_, rule)| !rule.span.is_generated());
        let setter = |fluent: Signature| {
            let mut setters = written().filter(|(_, it)| {
                it.head.fluent().is_some_and(|it| !it.is_variable && it.signature() == fluent)
            });
            setters.next_back().map(|(index, _)| index)
        };
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut framed = FxHashSet::default();
        for lead in self.leads.iter().filter(|lead| !lead.holds && lead.formula.is_atom()) {
            let atom = &lead.formula;
            let mut add = |rule: usize, new: Rule, further: i32| {
                if seen.insert(new.parts().cloned().collect::<Vec<_>>()) {
                    found.push((
                        Proposal { rule, change: Mutation::Add(new) },
                        lead.distance + further,
                    ));
                }
            };
            if atom.is_keyword(Keyword::Next) {
                let Some(rule) = setter(atom.args[0].signature()) else { continue };
                self.frames_for_moves(&rules[rule], lead)
                    .into_iter()
                    .for_each(|new| add(rule, new, 0));
                if framed.insert(rule) {
                    found.push((Proposal { rule, change: Mutation::Frame }, lead.distance));
                }
                continue;
            }
            let table = written()
                .filter(|(_, it)| it.body.is_empty() && it.head.signature() == atom.signature());
            // After the last of the rows that are most like it.
            let Some((rule, _)) =
                table.rev().min_by_key(|(_, it)| differences(&it.head, atom).min(2))
            else {
                continue;
            };
            // The later a value for an open argument comes, the less likely it is.
            for (head, further) in self.rows(atom).into_iter().zip((0..).step_by(8)) {
                add(rule, Rule::generated(head, Vec::new()), further);
            }
        }
        // A list that lacks an item only fails to offer it, so no lead asks for that item.
        let is_item = |it: &Rule| {
            it.body.is_empty() && it.head.args.len() == 1 && it.head.keyword().is_none()
        };
        let mut listed = FxHashSet::default();
        for (rule, last) in written().rev().filter(|(_, it)| is_item(it)) {
            if listed.insert(last.head.name) {
                let lacking = self.habits.lacking((last.head.signature(), 0)).into_iter();
                let rows = lacking
                    .map(|item| Expr { args: vec![item], ..last.head.without_spans() })
                    .map(|head| Rule::generated(head, Vec::new()));
                let rows = rows.filter(|row| seen.insert(vec![row.head.clone()]));
                found.extend(
                    rows.map(|row| (Proposal { rule, change: Mutation::Add(row) }, NO_LEAD / 2)),
                );
            }
        }
        let others = self
            .fluents
            .iter()
            .filter_map(|&fluent| setter(fluent))
            .filter(|it| !framed.contains(it));
        found.extend(others.map(|rule| (Proposal { rule, change: Mutation::Frame }, NO_LEAD)));
        found
    }

    /// Frame rules that keep a fluent only over the kind of move that a role made in a lead's step.
    fn frames_for_moves(&self, setter: &Rule, lead: &Lead) -> Vec<Rule> {
        let Some(fluent) = setter.head.fluent() else { return Vec::new() };
        let for_move = |(&role, &made)| {
            let mut made = self.game.expr(made);
            for (at, arg) in made.args.iter_mut().enumerate() {
                *arg = Expr::variable(&format!("Arg{}", at + 1));
            }
            let mut rule = frames::frame_rule(fluent);
            rule.body.push(Keyword::Does.apply(vec![self.game.expr(role), made]));
            rule
        };
        self.game.roles().iter().zip(&lead.does).map(for_move).collect()
    }

    /// The facts that would give a wanted atom. One argument may be open.
    fn rows(&self, atom: &Expr) -> Vec<Expr> {
        let open: Vec<_> = slots(atom).into_iter().filter(|(_, it)| it.is_variable).collect();
        let &[((name, argument), variable)] = open.as_slice() else {
            return Vec::from_iter(open.is_empty().then(|| atom.without_spans()));
        };
        // A table of numbers most often lacks the one after, or before, a number that is given.
        let numbers = atom.leaves().into_iter().filter_map(|it| it.name.key().parse::<u32>().ok());
        let beside = numbers.flat_map(|it| [it.checked_add(1), it.checked_sub(1)]).flatten();
        let beside = beside.map(|it| Expr::symbol(&it.to_string()));
        let columns = (0..name.1).flat_map(|other| self.constants((name, other)));
        let values = distinct(beside.chain(self.constants((name, argument))).chain(columns));
        let row = |value: Expr| {
            atom.substitute(&|it| (it == variable.name).then(|| value.clone())).without_spans()
        };
        values.into_iter().take(CONSTANTS).map(row).collect()
    }
}

/// Every exchange of two different arguments of a term or an atom.
fn swaps(term: &Expr) -> impl Iterator<Item = Mutation> {
    let pairs = term
        .args
        .iter()
        .enumerate()
        .flat_map(|(at, left)| term.args[at + 1..].iter().map(move |right| (left, right)));
    pairs
        .filter(|(left, right)| left != right)
        .map(|(left, right)| Mutation::Swap(left.clone(), right.clone()))
}
