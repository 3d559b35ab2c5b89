//! The edits that are worth a replay, the likeliest first.

mod counterparts;
mod facts;
mod missing;
mod stuck;
mod words;

use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::edit::{Mutation, Proposal};
use super::failure::Complaint;
use super::rank::{Evidence, Slip};
use crate::control::Control;
use crate::error::Result;
use crate::explain::Lead;
use crate::explain::habits::{Habits, Slot};
use crate::explain::shift::Scales;
use crate::game::{Game, brief};
use crate::syntax::unify::unifies;
use crate::syntax::{Expr, Formula, Keyword, Name, Rule, Signature};

/// The distance of a rule that play depends on, but that no lead points at.
const NO_LEAD: i32 = 50;
/// How many constants are tried in one slot, and how many rows for a table that gives no value.
const CONSTANTS: usize = 24;
/// How many rules and facts are varied, the nearest first, and how many variants of each are kept.
const RULES: usize = 400;
const PER_RULE: usize = 400;

struct Proposer<'a> {
    complaint: &'a Complaint<'a>,
    game: &'a Game,
    rules: &'a [Rule],
    habits: Habits,
    scales: Scales,
    leads: &'a [Lead],
    /// The constants in the leads, each with its order of first appearance.
    mentioned: FxHashMap<Name, usize>,
    facts: FxHashSet<&'a Expr>,
    /// The relations that rules define, and the fluents and moves that they speak of.
    relations: Vec<Signature>,
    fluents: Vec<Signature>,
    moves: Vec<Signature>,
    /// The relations that no rule reads. One may have been the condition that is lost.
    unread: Vec<Signature>,
}

pub fn proposals(complaint: &Complaint, control: &Control) -> Result<Vec<Proposal>> {
    let proposer = Proposer::new(complaint);
    let mut suspects = proposer.suspects();
    suspects.truncate(RULES);
    let of_rule = |&(rule, distance): &(usize, i32)| {
        control.check()?;
        Ok(likeliest(proposer.variants(rule, distance), PER_RULE))
    };
    let varied: Vec<Vec<Proposal>> = suspects.par_iter().map(of_rule).collect::<Result<_>>()?;
    let mut all = proposer.frames_and_rows();
    all.extend(proposer.starts());
    all.extend(proposer.longer_counts());
    all.extend(proposer.counterparts());
    all.extend(proposer.crossed_heads(&suspects));
    all.extend(proposer.goal_cases(control)?);
    all.extend(proposer.percepts());
    all.extend(proposer.answers());
    all.extend(proposer.ways_out());
    all.extend(varied.into_iter().flatten());
    Ok(likeliest(all, usize::MAX))
}

fn likeliest(proposals: Vec<Proposal>, most: usize) -> Vec<Proposal> {
    let mut scored: Vec<_> = proposals.into_iter().map(|it| (it.evidence.score(), it)).collect();
    scored.sort_by(|one, other| one.0.total_cmp(&other.0));
    scored.into_iter().take(most).map(|it| it.1).collect()
}

/// New rules, to be written after an old one.
fn addition(
    slip: Slip,
    distance: i32,
    after: usize,
    new: Vec<Rule>,
    message: Option<String>,
) -> Proposal {
    let changes = vec![(after, Mutation::Add(new))];
    Proposal { changes, message, evidence: Evidence::new(slip, 0., distance) }
}

/// The constants in which two expressions of one shape differ. A variable agrees with anything.
fn contrasts<'e>(left: &'e Expr, right: &'e Expr) -> Option<Vec<(&'e Expr, &'e Expr)>> {
    match left.signature() == right.signature() {
        _ if left.is_variable || right.is_variable => Some(Vec::new()),
        true => {
            let inside =
                left.args.iter().zip(&right.args).map(|(left, right)| contrasts(left, right));
            Some(inside.collect::<Option<Vec<_>>>()?.concat())
        }
        false => (left.args.is_empty() && right.args.is_empty()).then(|| vec![(left, right)]),
    }
}

/// Whether two expressions differ in one constant at most.
fn is_near(left: &Expr, right: &Expr) -> bool {
    contrasts(left, right).is_some_and(|it| it.len() <= 1)
}

/// A copy in which some variables and constants are others.
fn replaced(expr: &Expr, by: &dyn Fn(&Expr) -> Option<Expr>) -> Expr {
    let args = expr.args.iter().map(|arg| {
        arg.args.is_empty().then(|| by(arg)).flatten().unwrap_or_else(|| replaced(arg, by))
    });
    Expr { args: args.collect(), ..*expr }.without_spans()
}

impl<'a> Proposer<'a> {
    fn new(complaint: &'a Complaint<'a>) -> Proposer<'a> {
        let (game, leads) = (&complaint.game, &complaint.leads[..]);
        let rules = &game.analysis().rules[..];
        let heads = || rules.iter().map(|rule| &rule.head);
        let mut mentioned = FxHashMap::default();
        for leaf in leads.iter().flat_map(|lead| lead.formula.leaves()).filter(|it| !it.is_variable)
        {
            let order = mentioned.len();
            mentioned.entry(leaf.name).or_insert(order);
        }
        let names = |terms: Vec<&Expr>| {
            terms
                .into_iter()
                .filter(|it| !it.is_variable)
                .map(Expr::signature)
                .unique()
                .collect_vec()
        };
        let relations = names(heads().filter(|it| it.keyword().is_none()).collect());
        let read = rules
            .iter()
            .flat_map(Rule::literals)
            .chain(complaint.expected().flat_map(Expr::literals));
        let read: FxHashSet<_> = read.map(|it| it.expr.signature()).collect();
        Proposer {
            unread: relations.iter().copied().filter(|it| !read.contains(it)).collect(),
            game,
            complaint,
            rules,
            scales: Scales::of(rules),
            habits: Habits::of(rules),
            leads,
            mentioned,
            facts: rules.iter().filter(|it| it.body.is_empty()).map(|it| &it.head).collect(),
            relations,
            fluents: names(heads().filter_map(Expr::fluent).collect()),
            moves: names(
                heads().filter(|it| it.is_keyword(Keyword::Legal)).map(|it| &it.args[1]).collect(),
            ),
        }
    }

    /// The rules that stand in a file, with their indices.
    fn written(&self) -> impl DoubleEndedIterator<Item = (usize, &'a Rule)> + use<'a> {
        self.rules.iter().enumerate().filter(|(_, rule)| !rule.span.is_generated())
    }

    /// Where a new rule for a keyword belongs: after the last that there is, or else at the end.
    fn place_for(&self, keyword: Keyword) -> usize {
        let last = self.written().rfind(|it| it.1.head.is_keyword(keyword));
        last.or(self.written().next_back()).map_or(0, |it| it.0)
    }

    fn show(&self, expr: &Expr) -> String {
        brief::expr(self.game, expr)
    }

    /// The atoms that the failures lack.
    fn wanted(&self) -> impl Iterator<Item = &'a Lead> + use<'a> {
        self.leads.iter().filter(|lead| !lead.holds && lead.formula.is_atom())
    }

    /// Whether a rule may show something to a role that knows too much. A percept tells as much by
    /// its absence, so the rule need not have fired.
    fn may_leak(&self, rule: &Rule) -> bool {
        let reaches = |leak: &Expr| match leak.formula() {
            Formula::Knows(Some(role), _) => unifies(role, &rule.head.args[0]),
            _ => true,
        };
        rule.head.is_keyword(Keyword::Sees) && self.complaint.leaks().any(reaches)
    }

    /// The written rules that the plays depend on, each with its distance from the failure.
    fn suspects(&self) -> Vec<(usize, i32)> {
        let (rules, used) = (self.rules, self.used());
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
            let mut near = wanted.filter(|it| is_near(&rule.head, &it.formula));
            let near = near.find(|it| !unifies(&it.formula, &rule.head));
            let own = by_rule.get(&Some(rule.span)).copied();
            let own = self.may_leak(rule).then_some(0).or(own);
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

    /// The relations that playing, or checking the `expect` lines, reads.
    fn used(&self) -> FxHashSet<Signature> {
        let mut reads: FxHashMap<Signature, Vec<Signature>> = FxHashMap::default();
        for rule in self.rules {
            reads
                .entry(rule.head.signature())
                .or_default()
                .extend(rule.literals().map(|it| it.expr.signature()));
        }
        let played =
            [Keyword::Init, Keyword::Legal, Keyword::Next, Keyword::Sees, Keyword::Terminal];
        let mut waiting: Vec<_> = played.map(Keyword::signature).into();
        let expected: Vec<_> =
            self.complaint.expected().map(|it| self.game.analysis().marked(it)).collect();
        waiting.extend(expected.iter().flat_map(Expr::literals).map(|it| it.expr.signature()));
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
        let flowing = self.game.analysis().values_at(name, arity, argument).into_iter();
        let mut all = self
            .habits
            .constants(slot)
            .chain(flowing.filter(|it| it.args.is_empty()))
            .chain(self.habits.lacking(slot))
            .unique()
            .collect_vec();
        all.sort_by_key(|it| self.mentioned.get(&it.name).copied().unwrap_or(usize::MAX));
        all.truncate(CONSTANTS);
        all
    }
}
