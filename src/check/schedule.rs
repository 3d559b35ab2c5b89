//! At which steps of a game each fluent can be true and each rule can fire, without playing it.
//!
//! This is the relaxed planning graph of classical planning. A [`PlanningLayer`] holds all that *may* be
//! true after some number of steps, in any play. A rule may fire in a layer if each of its
//! conditions may hold there; the `next` rules that may fire give the following layer.
//!
//! Nothing is ground, except the fluents with at most one argument, since those are the clocks and
//! phases of a game. Of any other fluent, move or relation, a layer only knows whether some instance
//! may hold. With `(init (round 0))`, a rule that counts rounds, and a `deal` that needs `(round 0)`
//! and sets `hat`, the layers are `{(round 0)}`, `{(round 1), some hat}` and `{(round 2)}`.
//!
//! A layer also holds the clocks that *must* be true, so that `(not (true (round 0)))` can fail.
//! The layers end where one repeats an earlier one.

use std::cell::Cell;

use rustc_hash::FxHashSet;

use super::subject::Subject;
use crate::syntax::{Expr, Formula, Keyword, Name, Rule, Signature};

/// Past this many tests of a condition there is no schedule, which only loses warnings.
const MAX_WORK: usize = 200_000;
/// Past this many ways to match a body, its variables count as unknown.
const MAX_MATCHES: usize = 32;

/// The values of some variables of a rule.
type PartialValues<'a> = Vec<(Name, &'a Expr)>;
/// A fluent with at most one argument.
type Clock<'a> = (Name, Option<&'a Expr>);

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct PlanningLayer<'a> {
    may: FxHashSet<Clock<'a>>,
    must: FxHashSet<Clock<'a>>,
    /// Fluents of which any instance may be true.
    open: FxHashSet<Signature>,
}

impl PlanningLayer<'_> {
    pub fn is_empty(&self) -> bool {
        self.may.is_empty() && self.open.is_empty()
    }

    pub fn may_have(&self, fluent: Signature) -> bool {
        self.open.contains(&fluent)
            || self.may.iter().any(|(name, value)| (*name, usize::from(value.is_some())) == fluent)
    }
}

pub struct PlanningGraph<'s, 'a> {
    subject: &'s Subject<'a>,
    /// The relations that have only ground facts.
    tables: FxHashSet<Signature>,
    /// The rules that give moves and relations other than tables.
    derivations: Vec<&'a Rule>,
    work: Cell<usize>,
    /// One for each step, from the start.
    pub layers: Vec<PlanningLayer<'a>>,
    /// The layer that follows the last.
    pub repeats_from: usize,
}

/// A layer with what may be derived from it.
struct DerivedLayer<'m, 's, 'a> {
    schedule: &'m PlanningGraph<'s, 'a>,
    layer: &'m PlanningLayer<'a>,
    relations: FxHashSet<Signature>,
    /// `None` stands for any move.
    moves: FxHashSet<Option<Signature>>,
}

impl<'s, 'a> PlanningGraph<'s, 'a> {
    /// `None` if a rule can set any fluent at all, or if the layers take too long.
    pub fn of(subject: &'s Subject<'a>) -> Option<Self> {
        let relations = subject.definitions.keys().copied();
        let tables: FxHashSet<_> = relations.filter(|&it| subject.is_table(it)).collect();
        let derives = |rule: &&Rule| match rule.head.keyword() {
            Some(Keyword::Legal) => true,
            Some(word) if !word.in_body() => false,
            _ => !tables.contains(&rule.head.signature()),
        };
        let derivations = subject.rules.iter().filter(derives).collect();
        let (work, layers) = Default::default();
        let mut schedule =
            PlanningGraph { subject, tables, derivations, work, layers, repeats_from: 0 };
        let mut layer = schedule.after(&PlanningLayer::default(), Keyword::Init)?;
        loop {
            if let Some(earlier) = schedule.layers.iter().position(|other| *other == layer) {
                return Some(PlanningGraph { repeats_from: earlier, ..schedule });
            }
            schedule.spend(schedule.layers.len());
            let next = schedule.after(&layer, Keyword::Next)?;
            schedule.layers.push(std::mem::replace(&mut layer, next));
        }
    }

    /// The rules that the keywords `asked` depend on and that could fire at a step, whatever the
    /// state had of `fluent`. Scores count only where the game may end.
    pub fn live_rules(
        &self,
        step: usize,
        fluent: Signature,
        asked: &[Keyword],
    ) -> Option<FxHashSet<usize>> {
        let mut layer = self.layers[step].clone();
        layer.open.insert(fluent);
        layer.must.retain(|&(name, _)| name != fluent.0);
        let moment = self.moment(&layer)?;
        let may_end = moment.may_hold(&Keyword::Terminal.apply(Vec::new()), &Vec::new());
        let asked = asked.iter().filter(|&&word| word != Keyword::Goal || may_end);
        let mut pending: Vec<_> = asked.map(|word| word.signature()).collect();
        let mut seen: FxHashSet<_> = self.tables.iter().copied().collect();
        let mut live = FxHashSet::default();
        while let Some(relation) = pending.pop() {
            let rules = self.subject.definitions.get(&relation).filter(|_| seen.insert(relation));
            for &index in rules.into_iter().flatten() {
                let rule = &self.subject.rules[index];
                if !moment.matches(rule).0.is_empty() {
                    live.insert(index);
                    pending.extend(rule.literals().map(|it| it.expr.signature()));
                }
            }
        }
        self.spend(0).then_some(live)
    }

    /// Counts work, and tells whether more may be done.
    fn spend(&self, work: usize) -> bool {
        self.work.set(self.work.get() + work);
        self.work.get() < MAX_WORK
    }

    fn moment<'m>(&'m self, layer: &'m PlanningLayer<'a>) -> Option<DerivedLayer<'m, 's, 'a>> {
        let (relations, moves) = Default::default();
        let mut moment = DerivedLayer { schedule: self, layer, relations, moves };
        let mut waiting = self.derivations.clone();
        loop {
            let before = waiting.len();
            waiting.retain(|rule| !moment.derive(rule));
            if !self.spend(before) {
                return None;
            } else if waiting.len() == before {
                return Some(moment);
            }
        }
    }

    /// What the rules for `init` or `next` make of a layer.
    fn after(&self, layer: &PlanningLayer<'a>, setter: Keyword) -> Option<PlanningLayer<'a>> {
        let moment = self.moment(layer)?;
        let mut next = PlanningLayer::default();
        for rule in self.subject.rules_for(setter).iter().map(|&it| &self.subject.rules[it]) {
            let fluent = Some(&rule.head.args[0]).filter(|fluent| !fluent.is_variable)?;
            let (matches, is_certain) = moment.matches(rule);
            for found in &matches {
                match clock(fluent, found) {
                    Some(clock) => {
                        next.may.insert(clock);
                        next.must.extend(is_certain.then_some(clock));
                    }
                    None => drop(next.open.insert(fluent.signature())),
                }
            }
        }
        Some(next)
    }
}

impl<'a> DerivedLayer<'_, '_, 'a> {
    /// Enters what a rule gives if it may fire, and tells whether there is no more to learn from it.
    fn derive(&mut self, rule: &'a Rule) -> bool {
        let is_legal = rule.head.is_keyword(Keyword::Legal);
        if !is_legal && self.relations.contains(&rule.head.signature()) {
            return true;
        }
        let may_fire = !self.matches(rule).0.is_empty();
        if may_fire {
            self.relations.insert(rule.head.signature());
            let given = rule.head.args.last().filter(|_| is_legal);
            self.moves.extend(given.map(|it| (!it.is_variable).then(|| it.signature())));
        }
        may_fire
    }

    /// The ways in which a body may hold, and whether it certainly holds in each of them.
    fn matches(&self, rule: &'a Rule) -> (Vec<PartialValues<'a>>, bool) {
        let PlanningGraph { subject, tables, .. } = self.schedule;
        let (mut matches, mut is_certain) = (vec![PartialValues::new()], true);
        let (fluents, others): (Vec<_>, Vec<_>) =
            rule.body.iter().partition(|it| it.is_keyword(Keyword::True));
        for literal in fluents.into_iter().chain(others) {
            self.schedule.spend(matches.len());
            let is_known = |term: &Expr| matches.iter().all(|it| value(term, it).is_some());
            let mut extended = Vec::new();
            if let Some(fluent) = literal.fluent().filter(|it| self.is_clock(literal, it)) {
                for &clock in self.layer.may.iter().filter(|clock| clock.0 == fluent.name) {
                    let before = extended.len();
                    let values = clock.1.as_slice().iter().copied();
                    extended
                        .extend(matches.iter().filter_map(|it| bind(fluent, values.clone(), it)));
                    is_certain &= extended.len() == before || self.layer.must.contains(&clock);
                }
            } else if tables.contains(&literal.signature())
                && literal.args.iter().all(|arg| arg.is_variable || arg.is_ground())
                && literal.args.iter().any(|arg| arg.is_variable && is_known(arg))
            {
                let rows = &subject.definitions[&literal.signature()];
                self.schedule.spend(rows.len() * matches.len() / 16);
                for row in rows.iter().map(|&row| &subject.rules[row].head.args) {
                    extended.extend(matches.iter().filter_map(|it| bind(literal, row.iter(), it)));
                }
            } else {
                is_certain = false;
                extended.extend(matches.into_iter().filter(|it| self.may_hold(literal, it)));
            }
            if extended.len() > MAX_MATCHES {
                (extended, is_certain) = (vec![PartialValues::new()], false);
            }
            matches = extended;
            if matches.is_empty() {
                break;
            }
        }
        (matches, is_certain)
    }

    /// Whether the layer lists each instance that a literal could match.
    fn is_clock(&self, literal: &Expr, fluent: &Expr) -> bool {
        literal.is_keyword(Keyword::True)
            && !fluent.is_variable
            && !self.layer.open.contains(&fluent.signature())
            && fluent.args.len() <= 1
            && fluent.args.iter().all(|arg| arg.is_variable || arg.is_ground())
    }

    fn may_hold(&self, formula: &'_ Expr, found: &PartialValues<'a>) -> bool {
        let PlanningLayer { may, must, open } = self.layer;
        match formula.formula() {
            Formula::Atom(atom) if atom.is_keyword(Keyword::True) => {
                let fluent = &atom.args[0];
                match clock(fluent, found) {
                    Some(clock) => may.contains(&clock) || open.contains(&fluent.signature()),
                    None => fluent.is_variable || self.layer.may_have(fluent.signature()),
                }
            }
            Formula::Atom(atom) if atom.is_keyword(Keyword::Does) => {
                let made = &atom.args[1];
                made.is_variable
                    || [None, Some(made.signature())].iter().any(|it| self.moves.contains(it))
            }
            // What is undefined, or is read where it should not be, has a warning of its own.
            Formula::Atom(atom) => {
                self.relations.contains(&atom.signature())
                    || self.schedule.tables.contains(&atom.signature())
                    || !self.schedule.subject.definitions.contains_key(&atom.signature())
                    || atom.keyword().is_some_and(|word| !word.in_body())
            }
            Formula::Not(inner) if inner.is_keyword(Keyword::True) => {
                !clock(&inner.args[0], found).is_some_and(|clock| must.contains(&clock))
            }
            Formula::Not(_) | Formula::Distinct(..) => true,
            Formula::Or(branches) => branches.iter().any(|it| self.may_hold(it, found)),
            Formula::And(parts) => parts.iter().all(|it| self.may_hold(it, found)),
            // What is known is true.
            Formula::Knows(_, inner) => self.may_hold(inner, found),
        }
    }
}

fn value<'a>(term: &'a Expr, found: &PartialValues<'a>) -> Option<&'a Expr> {
    match term.is_variable {
        true => found.iter().find(|(name, _)| *name == term.name).map(|&(_, value)| value),
        false => term.is_ground().then_some(term),
    }
}

fn clock<'a>(fluent: &'a Expr, found: &PartialValues<'a>) -> Option<Clock<'a>> {
    match &fluent.args[..] {
        [] if !fluent.is_variable => Some((fluent.name, None)),
        [only] => Some((fluent.name, Some(value(only, found)?))),
        _ => None,
    }
}

/// `found` with what it takes for the arguments of `pattern`, each ground or a variable, to be `values`.
fn bind<'a>(
    pattern: &'a Expr,
    values: impl ExactSizeIterator<Item = &'a Expr> + Clone,
    found: &PartialValues<'a>,
) -> Option<PartialValues<'a>> {
    let pairs = pattern.args.iter().zip(values.clone());
    let differs =
        |(arg, wanted): (&'a Expr, &Expr)| value(arg, found).is_some_and(|it| it != wanted);
    if values.len() != pattern.args.len() || pairs.clone().any(differs) {
        return None;
    }
    let mut found = found.clone();
    for (arg, wanted) in pairs {
        match value(arg, &found) {
            Some(own) if own != wanted => return None,
            Some(_) => {}
            None => found.push((arg.name, wanted)),
        }
    }
    Some(found)
}
