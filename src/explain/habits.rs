//! How much a rule looks like its neighbours.
//!
//! Game descriptions repeat themselves: black's rules mirror white's, and `?x1 ?y1` stand side by
//! side in every other literal. So each rule is taken apart into small *traits*, such as "`?y1` is
//! the second argument of `cell`", and a trait is rare if few other rules have it. A slip makes
//! rare traits, and the edit that undoes it takes them away. That is only ever a reason to try an
//! edit sooner, never a reason to believe in it.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::syntax::{Expr, Keyword, Name, Rule, Signature};

/// An argument of a relation or function, counted from 0.
pub type Slot = (Signature, usize);

#[derive(Clone, Copy, Hash)]
enum Trait {
    /// A variable of this name in this slot.
    Variable,
    /// The same, without the digits in its name.
    Stem,
    Constant,
    /// One variable in these two slots.
    Link,
    /// Two variables side by side.
    Pair,
    /// This very literal.
    Literal,
    /// This literal, but for the names of its variables and constants.
    LiteralShape,
    /// The same for the whole rule.
    RuleShape,
    /// This rule with its variables, but for its constants and relations.
    RuleVariables,
    /// A rule for this relation reads that one, negated or not.
    Reads,
    /// Two numbers in a fact that lie this far apart.
    Distance,
    // The rest count against a rule by themselves.
    /// Another rule says the same.
    Duplicate,
    /// A variable that occurs once.
    Singleton,
    /// A variable that occurs twice in one literal.
    Repeat,
    /// A condition that occurs twice, or compares a term with itself.
    Idle,
    /// A value that a table has more often, or less, than the others in its column.
    Imbalance,
}

impl Trait {
    /// What a unit of it adds to a rule's oddness. The weights are rounded from one fit to bugs planted
    /// in published games, which no script here repeats. `scripts/planted` measures a change to them.
    fn weight(self) -> f64 {
        match self {
            Trait::Variable | Trait::Link => 0.1,
            Trait::Constant => 0.4,
            Trait::Reads => 0.7,
            Trait::Pair | Trait::RuleShape | Trait::Imbalance => 0.9,
            Trait::Stem => 1.,
            Trait::Singleton => 1.1,
            Trait::Literal => 1.2,
            Trait::Duplicate => 1.3,
            Trait::Distance => 1.4,
            Trait::LiteralShape => 1.5,
            Trait::Idle => 2.2,
            Trait::RuleVariables | Trait::Repeat => 2.4,
        }
    }
}

pub struct Habits {
    /// How many rules have each trait.
    counts: FxHashMap<u64, u32>,
    /// The constants in each slot in order of appearance, with the number of facts that have each.
    constants: FxHashMap<Slot, Vec<(Name, u32)>>,
}

/// The habits of all rules but one, against which that rule and its variants are measured.
pub struct Neighbours<'a> {
    habits: &'a Habits,
    own: FxHashSet<u64>,
    own_fact: Vec<(Slot, Name)>,
}

impl Habits {
    pub fn of(rules: &[Rule]) -> Habits {
        let mut counts: FxHashMap<u64, u32> = FxHashMap::default();
        let mut constants: FxHashMap<Slot, Vec<(Name, u32)>> = FxHashMap::default();
        let mut places = FxHashMap::default();
        for rule in rules {
            keys(rule).into_iter().for_each(|key| *counts.entry(key).or_default() += 1);
            for (slot, leaf) in rule.parts().flat_map(slots).filter(|it| !it.1.is_variable) {
                let column = constants.entry(slot).or_default();
                let at = *places.entry((slot, leaf.name)).or_insert_with(|| {
                    column.push((leaf.name, 0));
                    column.len() - 1
                });
                column[at].1 += u32::from(rule.body.is_empty());
            }
        }
        Habits { counts, constants }
    }

    /// The constants that some rule or fact has in a slot.
    pub fn constants(&self, slot: Slot) -> impl Iterator<Item = Expr> {
        let names = self.constants.get(&slot).into_iter().flatten();
        names.map(|&(name, _)| Expr { name, ..Expr::default() })
    }

    /// The constants that a small slot lacks, although a slot with most of its others has them.
    pub fn lacking(&self, slot: Slot) -> Vec<Expr> {
        const SMALL: usize = 16;
        let Some(own) = self.constants.get(&slot).filter(|it| it.len() <= SMALL) else {
            return Vec::new();
        };
        let has = |name: Name| own.iter().any(|it| it.0 == name);
        let is_kin = |other: &&Vec<(Name, u32)>| {
            let shared = other.iter().take(2 * SMALL).filter(|it| has(it.0)).count();
            2 * shared > own.len() && 2 * shared >= other.len()
        };
        let kin = self.constants.values().filter(is_kin).flatten();
        let mut names: Vec<Name> = kin.map(|it| it.0).filter(|&name| !has(name)).collect();
        names.sort_unstable();
        names.dedup();
        names.into_iter().map(|name| Expr { name, ..Expr::default() }).collect()
    }

    pub fn beside(&self, rule: Option<&Rule>) -> Neighbours<'_> {
        let fact = rule.filter(|rule| rule.body.is_empty()).map(|fact| slots(&fact.head));
        let own_fact = fact.into_iter().flatten().map(|(slot, leaf)| (slot, leaf.name)).collect();
        Neighbours { habits: self, own: rule.map(keys).unwrap_or_default(), own_fact }
    }
}

impl Neighbours<'_> {
    /// The score of all the evidence that a rule has a slip.
    pub fn oddness(&self, rule: &Rule) -> f32 {
        let mut score = 0.;
        self.evidence(rule, &mut |kind, amount| score += kind.weight() * f64::from(amount));
        score as f32
    }

    fn evidence(&self, rule: &Rule, found: &mut impl FnMut(Trait, f32)) {
        let mut seen = FxHashSet::default();
        traits(rule, &mut |kind, key| {
            let all = self.habits.counts.get(&key).copied().unwrap_or(0);
            let others = (all - u32::from(self.own.contains(&key))) as f32;
            match kind {
                _ if !seen.insert(key) => {}
                Trait::Duplicate => found(kind, others.min(1.)),
                _ => found(kind, 1. / (1. + 2. * others)),
            }
        });
        let mut uses: FxHashMap<Name, usize> = FxHashMap::default();
        for literal in literals(rule) {
            let variables = literal.variables();
            for (at, variable) in variables.iter().enumerate() {
                *uses.entry(variable.name).or_default() += 1;
                found(Trait::Repeat, variables[..at].contains(variable).into());
            }
            let is_void = literal.is_keyword(Keyword::Distinct)
                && (literal.args[0] == literal.args[1] || literal.is_ground());
            let is_again = !seen.insert(hash((Trait::Idle, literal)));
            found(Trait::Idle, (is_void || is_again).into());
        }
        found(Trait::Singleton, uses.values().filter(|&&it| it == 1).count() as f32);
        if rule.body.is_empty() {
            let leaves = slots(&rule.head).into_iter();
            found(Trait::Imbalance, leaves.map(|it| self.imbalance(it)).sum());
        }
    }

    /// 1 if a column has its usual number of a value without this fact, and -1 if it lacks one.
    fn imbalance(&self, (slot, leaf): (Slot, &Expr)) -> f32 {
        let Some(column) = self.habits.constants.get(&slot) else { return 0. };
        let mut counts: Vec<u32> = column.iter().map(|it| it.1).filter(|&it| it > 0).collect();
        counts.sort_unstable();
        let Some(&usual) = counts.get(counts.len() / 2) else { return 0. };
        let all = column.iter().find(|it| it.0 == leaf.name).map_or(0, |it| it.1);
        match all.saturating_sub(self.own_fact.contains(&(slot, leaf.name)).into()) + 1 {
            count if count == usual => -1.,
            count if count == usual + 1 => 1.,
            _ => 0.,
        }
    }
}

/// Each variable and constant that is an argument in a formula, with the slot that it stands in.
pub fn slots(formula: &Expr) -> Vec<(Slot, &Expr)> {
    fn within<'a>(parent: &Expr, terms: &'a [Expr], found: &mut Vec<(Slot, &'a Expr)>) {
        for (at, term) in terms.iter().enumerate() {
            match term.args.is_empty() {
                true => found.push(((parent.signature(), at), term)),
                false => within(term, &term.args, found),
            }
        }
    }
    let mut found = Vec::new();
    for part in formula.subformulas() {
        within(part.expr, part.expr.terms_and_operands().0, &mut found);
    }
    found
}

/// The head, and the atoms and comparisons of the body.
fn literals(rule: &Rule) -> impl Iterator<Item = &Expr> {
    let all = rule.parts().flat_map(Expr::subformulas).map(|part| part.expr);
    all.filter(|it| it.terms_and_operands().1.is_empty())
}

fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

fn keys(rule: &Rule) -> FxHashSet<u64> {
    let mut keys = FxHashSet::default();
    traits(rule, &mut |_, key| _ = keys.insert(key));
    keys
}

/// A hash of some expressions, in which the chosen symbols count only by their order of appearance.
fn shape<'a>(parts: impl IntoIterator<Item = &'a Expr>, is_blank: fn(&Expr) -> bool) -> u64 {
    let (mut shape, mut met) = (0, Vec::new());
    for part in parts {
        part.walk(&mut |it| {
            if !is_blank(it) {
                return shape = hash((shape, it.name, it.is_variable, it.args.len()));
            }
            let symbol = (it.name, it.is_variable);
            let number = met.iter().position(|&other| other == symbol).unwrap_or(met.len());
            met.extend((number == met.len()).then_some(symbol));
            shape = hash((shape, number, it.is_variable, it.args.len()));
        });
    }
    shape
}

fn traits(rule: &Rule, found: &mut impl FnMut(Trait, u64)) {
    let mut note = |kind: Trait, key: u64| found(kind, hash((key, kind)));
    note(Trait::Duplicate, shape(rule.parts(), |it| it.is_variable));
    let mut earlier: Vec<(Slot, Name)> = Vec::new();
    for literal in literals(rule) {
        let leaves = slots(literal);
        for (at, &(slot, leaf)) in leaves.iter().enumerate() {
            let before = at.checked_sub(1).map(|at| leaves[at].1);
            if !leaf.is_variable {
                note(Trait::Constant, hash((slot, leaf.name)));
                let number = |it: &Expr| it.name.key().parse::<i32>().ok().map(i64::from);
                if let Some((from, to)) = before.and_then(number).zip(number(leaf)) {
                    note(Trait::Distance, hash((slot, to - from)));
                }
                continue;
            }
            note(Trait::Variable, hash((slot, leaf.name)));
            note(Trait::Stem, hash((slot, leaf.name.key().trim_end_matches(char::is_numeric))));
            if let Some(before) = before.filter(|it| it.is_variable) {
                note(Trait::Pair, hash((before.name, leaf.name)));
            }
            for &(other, _) in earlier.iter().filter(|it| it.1 == leaf.name) {
                note(Trait::Link, hash(slot).wrapping_add(hash(other)));
            }
            earlier.push((slot, leaf.name));
        }
        if !rule.body.is_empty() {
            note(Trait::Literal, hash(literal));
            note(Trait::LiteralShape, shape([literal], |it| it.args.is_empty()));
        }
    }
    if !rule.body.is_empty() {
        note(Trait::RuleShape, shape(rule.parts(), |it| it.args.is_empty()));
        note(Trait::RuleVariables, shape(rule.parts(), |it| !it.is_variable));
    }
    let name = |atom: &Expr| atom.fluent().unwrap_or(atom).signature();
    for literal in rule.literals() {
        note(Trait::Reads, hash((name(&rule.head), name(literal.expr), literal.not.is_some())));
    }
}
