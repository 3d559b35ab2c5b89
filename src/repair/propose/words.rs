//! Changes within one rule: a word, a condition, all its numbers, or what it shows to whom.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{CONSTANTS, Proposer, replaced};
use crate::explain::habits::{Slot, slots};
use crate::repair::edit::{Mutation, Proposal};
use crate::repair::rank::{Evidence, Slip};
use crate::syntax::unify::unifies;
use crate::syntax::{Expr, Keyword, Rule, Signature};
use crate::wording::list;

/// How many relations are tried as a new condition, and how many ways to fill each are looked at.
const RELATIONS: usize = 8;
const MOST_WAYS: usize = 10_000;

fn slip(change: &Mutation, rule: &Rule) -> Slip {
    match change {
        Mutation::Argument { .. } if rule.body.is_empty() => Slip::WrongFact,
        Mutation::Argument { old, new } => match (old.is_variable, new.is_variable) {
            (true, true) => Slip::WrongVariable,
            (false, false) => Slip::WrongConstant,
            (false, true) => Slip::ConstantForVariable,
            (true, false) => Slip::VariableForConstant,
        },
        Mutation::Name { .. } => Slip::WrongName,
        Mutation::Swap(..) => Slip::WrongOrder,
        Mutation::Negate(_) => Slip::WrongSign,
        Mutation::Drop(_) => Slip::ExtraCondition,
        Mutation::Require(_) | Mutation::Add(_) => Slip::NoCondition,
        Mutation::Delete if rule.body.is_empty() => Slip::ExtraFact,
        Mutation::Delete => Slip::ExtraRule,
    }
}

impl Proposer<'_> {
    pub(super) fn variants(&self, index: usize, distance: i32) -> Vec<Proposal> {
        let rule = &self.rules[index];
        let neighbours = self.habits.beside(Some(rule));
        let before = neighbours.oddness(rule);
        let propose = |slip, changes: Vec<Mutation>, message| {
            let result = changes.iter().try_fold(rule.clone(), |rule, change| change.result(&rule));
            let odder = result.as_ref().map_or(0., |it| neighbours.oddness(it) - before);
            // No lead points at a rule whose head is off in several places.
            let shifted = result.filter(|it| slip == Slip::OffByOne && it.head != rule.head);
            let given =
                shifted.and_then(|new| self.wanted().find(|it| unifies(&it.formula, &new.head)));
            let distance = given.map_or(distance, |it| it.distance.min(distance));
            let deletes_culprit = slip == Slip::ExtraRule && self.has_fired(rule);
            let evidence = Evidence { deletes_culprit, ..Evidence::new(slip, odder, distance) };
            Proposal {
                changes: changes.into_iter().map(|it| (index, it)).collect(),
                message,
                evidence,
            }
        };
        let may_leak = self.may_leak(rule);
        let feeds_leak =
            !rule.body.is_empty() && self.complaint.percept_helpers.contains(&rule.span);
        let slip = |change: &Mutation| match change {
            Mutation::Delete if may_leak || feeds_leak => Slip::ExtraPercept,
            Mutation::Require(_) if may_leak || feeds_leak => Slip::OpenPercept,
            Mutation::Require(new)
                if new.literals().any(|it| self.unread.contains(&it.expr.signature())) =>
            {
                Slip::UnreadCondition
            }
            _ => slip(change, rule),
        };
        // Turning a fact into one that is there already only deletes it.
        let repeats_a_fact = |change: &Mutation| {
            slip(change) == Slip::WrongFact
                && change.result(rule).is_some_and(|new| self.facts.contains(&new.head))
        };
        let changes = self.changes(index).into_iter().filter(|it| !repeats_a_fact(it));
        let mut found: Vec<_> = changes.map(|it| propose(slip(&it), vec![it], None)).collect();
        let narrower = if may_leak { self.narrower(rule) } else { Vec::new() };
        for (slip, ways) in [(Slip::OffByOne, self.shifts(rule)), (Slip::OpenPercept, narrower)] {
            found.extend(
                ways.into_iter().map(|(changes, words)| propose(slip, changes, Some(words))),
            );
        }
        found
    }

    /// A rule for `sees` with one part less in its percept, or for one role of its audience alone.
    fn narrower(&self, rule: &Rule) -> Vec<(Vec<Mutation>, String)> {
        let (audience, percept) = (&rule.head.args[0], &rule.head.args[1]);
        let (shown, mut found) = (self.show(percept), Vec::new());
        for at in (0..percept.args.len()).filter(|_| percept.args.len() > 1) {
            let mut new = percept.without_spans();
            let message = format!("leave {} out of {shown}", self.show(&new.args.remove(at)));
            found.push((vec![Mutation::Argument { old: percept.clone(), new }], message));
        }
        let is_range = |it: &Expr| it.args == [audience.clone()] && self.game.is_static(it);
        let range = rule.body.iter().position(is_range).filter(|_| rule.body.len() > 1);
        let others = rule.parts().enumerate().filter(|it| Some(it.0) != range.map(|at| at + 1));
        let uses: Vec<_> =
            others.flat_map(|it| it.1.leaves()).filter(|&it| it == audience).collect();
        // A rule that says more of its audience is meant for each role alike.
        let named =
            self.game.players().map(|it| self.game.role_expr(it)).filter(|_| uses.len() == 1);
        let movers = rule.literals().filter_map(|it| it.expr.role_argument());
        let movers = movers.filter(|&it| it.is_variable && it != audience).map(Expr::without_spans);
        for new in movers.chain(named).unique().filter(|_| audience.is_variable) {
            let write = |&old: &&Expr| Mutation::Argument { old: old.clone(), new: new.clone() };
            let changes = uses.iter().map(write).chain(range.map(Mutation::Drop)).collect();
            found.push((changes, format!("show {shown} only to {}", self.show(&new))));
        }
        found
    }

    fn has_fired(&self, rule: &Rule) -> bool {
        self.leads.iter().any(|lead| lead.holds && lead.rule == Some(rule.span))
    }

    /// All of a rule's constants moved by one, or all but one, which may be on another axis.
    fn shifts(&self, rule: &Rule) -> Vec<(Vec<Mutation>, String)> {
        let all =
            self.scales.shift(rule, 1, &[]).into_iter().map(|it| it.0.name).unique().collect_vec();
        let kept = [None].into_iter().chain(all.iter().copied().map(Some).take(6));
        let ways = kept.flat_map(|kept| [(kept, 1, "raise"), (kept, -1, "lower")]);
        let shift = |(kept, by, verb): (Option<_>, _, _)| {
            let moved = self.scales.shift(rule, by, kept.as_slice());
            let constants = moved.iter().map(|it| self.show(&it.0)).unique().collect_vec();
            let message = format!(
                "{verb} each {} by one in the rule for {}",
                list(constants, "and"),
                self.show(&rule.head)
            );
            let changes: Vec<_> =
                moved.into_iter().map(|(old, new)| Mutation::Argument { old, new }).collect();
            (changes.len() > 1 && !rule.body.is_empty()).then_some((changes, message))
        };
        ways.filter_map(shift).collect()
    }

    fn changes(&self, index: usize) -> Vec<Mutation> {
        let rule = &self.rules[index];
        let variables = rule.parts().flat_map(Expr::variables).unique().collect_vec();
        let mut changes = vec![Mutation::Delete];
        for (slot, old) in rule.parts().flat_map(slots) {
            let mut others: Vec<Expr> = variables.iter().map(|&it| it.clone()).collect();
            others.extend(self.constants(slot));
            if rule.head.span.contains(old.span) {
                others.extend(self.wanted_instead(&rule.head, old));
            }
            let others = others.into_iter().unique().filter(|new| new != old);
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

    /// A relation's atoms over a rule's own variables and roles, as far as their values could fit.
    fn in_terms_of(&self, relation: Signature, rule: &Rule) -> Vec<Expr> {
        let values = |((name, arity), at): Slot| self.game.analysis().values_at(name, arity, at);
        let own =
            rule.parts().flat_map(slots).filter(|it| it.1.is_variable || self.holds_roles(it.0));
        let own = own.map(|(slot, it)| (it, values(slot))).collect_vec();
        let fitting = |at| {
            let taken = values((relation, at));
            let fits = own.iter().filter(|(_, values)| values.iter().any(|it| taken.contains(it)));
            fits.map(|it| it.0.without_spans()).unique().collect_vec()
        };
        let ways = (0..relation.1).map(fitting).multi_cartesian_product();
        let ways = ways.take(MOST_WAYS).filter(|args| args.iter().all_unique()).take(2 * CONSTANTS);
        ways.map(|args| Expr { args, ..Expr::most_general(relation) }).collect()
    }

    /// Conditions of other rules, put in this one's terms; relations that no rule reads, or only its
    /// siblings; moves; and comparisons of its variables.
    fn further_conditions(&self, rule: &Rule, variables: &[&Expr]) -> Vec<Expr> {
        if !self.has_fired(rule) && !self.complaint.is_about_knowledge() {
            return Vec::new();
        }
        let mut found = Vec::new();
        for (_, other) in self.written().filter(|it| !it.1.body.is_empty()) {
            found.extend(other.body.iter().map(Expr::without_spans));
            // What another rule has where this one has something else, such as `left` for `?p`.
            let own: FxHashMap<_, _> = slots(&rule.head).into_iter().collect();
            let theirs = slots(&other.head).into_iter();
            let like: Vec<_> =
                theirs.filter_map(|(slot, it)| Some((it, *own.get(&slot)?))).collect();
            let own = |theirs: &Expr| like.iter().find(|it| it.0 == theirs).map(|it| it.1.clone());
            found.extend(other.body.iter().map(|it| replaced(it, &own)));
            // The same for a role that it names anywhere.
            let roles =
                rule.parts().flat_map(Expr::literals).filter_map(|it| it.expr.role_argument());
            for role in roles.filter(|it| it.is_variable).unique() {
                for named in self.game.players().map(|it| self.game.role_expr(it)) {
                    let naming = other.body.iter().filter(|it| it.leaves().contains(&&named));
                    found.extend(
                        naming.map(|it| replaced(it, &|it| (*it == named).then(|| role.clone()))),
                    );
                }
            }
        }
        let siblings = self.written().filter(|it| it.1.head.signature() == rule.head.signature());
        let of_siblings = siblings.flat_map(|it| it.1.literals()).map(|it| it.expr);
        let of_siblings =
            of_siblings.filter(|it| it.keyword().is_none() && !self.game.is_static(it));
        let relations = self.unread.iter().copied().chain(of_siblings.map(Expr::signature));
        let is_new = |&relation: &Signature| {
            rule.parts().flat_map(Expr::literals).all(|it| it.expr.signature() != relation)
        };
        for relation in relations.unique().filter(is_new).take(RELATIONS) {
            found.extend(self.in_terms_of(relation, rule));
        }
        if rule.head.is_keyword(Keyword::Next) || rule.head.is_keyword(Keyword::Sees) {
            let legal =
                self.written().map(|it| &it.1.head).filter(|it| it.is_keyword(Keyword::Legal));
            found.extend(legal.map(|it| Keyword::Does.apply(it.without_spans().args)));
        }
        found.retain(|it| it.variables().iter().all(|it| variables.contains(it)));
        found = found.into_iter().unique().collect();
        let opposites =
            found.iter().filter(|it| it.is_atom()).map(|it| Keyword::Not.apply(vec![it.clone()]));
        found.extend(opposites.collect::<Vec<_>>());
        for (at, left) in variables.iter().enumerate() {
            let pairs = variables[at + 1..]
                .iter()
                .map(|right| vec![left.without_spans(), right.without_spans()]);
            found.extend(pairs.map(|pair| Keyword::Distinct.apply(pair)));
        }
        found.into_iter().unique().filter(|it| !rule.body.contains(it)).collect()
    }
}

/// Every exchange of two different arguments of a term or an atom, unless it makes a role of a term.
fn swaps(term: &Expr) -> impl Iterator<Item = Mutation> {
    let pairs = term
        .args
        .iter()
        .enumerate()
        .flat_map(|(at, left)| term.args[at + 1..].iter().map(move |right| (left, right)));
    pairs
        .filter(|(left, right)| {
            left != right && (term.role_argument().is_none() || right.args.is_empty())
        })
        .map(|(left, right)| Mutation::Swap(left.clone(), right.clone()))
}
