//! Which symbols can stand in each argument of a relation or function.
//!
//! The sets are upper bounds, so a symbol outside them is certainly impossible. A head's own
//! symbols count even if its rule never fires, which keeps one slip from raising many warnings.

mod flow;
mod need;

use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::Scoping;
use crate::syntax::{Expr, Keyword, Name, Rule, Signature};
use need::Need;

/// One argument of a relation or function. A function's arguments are the same slots wherever it is used.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Place {
    pub owner: Signature,
    pub is_relation: bool,
    pub argument: usize,
}

impl Place {
    /// `init`, `next` and `true` share their slot, and so do `legal` and `does`.
    pub fn relation((name, arity): Signature, argument: usize) -> Place {
        let name = match (Keyword::of(name), arity) {
            (Some(Keyword::Init | Keyword::Next), 1) => Keyword::True.name(),
            (Some(Keyword::Does), 2) => Keyword::Legal.name(),
            _ => name,
        };
        Place { owner: (name, arity), is_relation: true, argument }
    }

    pub fn function(owner: Signature, argument: usize) -> Place {
        Place { owner, is_relation: false, argument }
    }

    pub fn roles() -> Place {
        Place::relation(Keyword::Role.signature(), 0)
    }
}

#[derive(Debug, Default)]
pub struct Domains {
    sets: FxHashMap<Place, FxHashSet<Signature>>,
    /// Slots of which nothing is known: anything may stand in them, and inside that.
    open: FxHashSet<Place>,
    /// The slots that some head fills. The others are treated as open.
    filled: FxHashSet<Place>,
    /// Names from broken rules, which are allowed everywhere.
    unsure: FxHashSet<Name>,
}

impl Domains {
    pub fn of(rules: &[Rule], scoping: &Scoping) -> Domains {
        flow::solve(rules, scoping)
    }

    /// The symbols that are known to be able to stand at a slot.
    pub fn at(&self, slot: Place) -> impl Iterator<Item = Signature> {
        self.sets.get(&slot).into_iter().flatten().copied()
    }

    /// The symbols that can stand anywhere.
    pub fn symbols(&self) -> FxHashSet<Signature> {
        self.sets.values().flatten().copied().collect()
    }

    fn is_open(&self, slot: Place) -> bool {
        let (name, _) = slot.owner;
        self.open.contains(&slot)
            || !self.filled.contains(&slot)
            || (self.unsure.contains(&name) && Keyword::of(name).is_none())
    }

    pub fn lists(&self, slot: Place, value: Signature) -> bool {
        self.sets.get(&slot).is_some_and(|set| set.contains(&value))
    }

    fn allows(&self, slot: Place, value: Signature) -> bool {
        self.lists(slot, value) || self.unsure.contains(&value.0)
    }

    /// The values of a slot that is neither open nor empty because of some other slip.
    fn closed(&self, slot: Place) -> Option<&FxHashSet<Signature>> {
        self.sets.get(&slot).filter(|_| !self.is_open(slot))
    }

    /// Whether the outermost symbol of `term` certainly cannot stand at `slot`.
    pub fn excludes(&self, slot: Place, term: &Expr) -> bool {
        !term.is_variable && self.closed(slot).is_some() && !self.allows(slot, term.signature())
    }

    pub fn are_disjoint(&self, one: Place, other: Place) -> bool {
        self.closed(one).zip(self.closed(other)).is_some_and(|(one, other)| one.is_disjoint(other))
    }

    /// The terms in an atom that cannot stand where they do, outermost first.
    pub fn misfits<'a>(&self, atom: &'a Expr) -> impl Iterator<Item = (Place, &'a Expr)> {
        self.closed_terms(atom).into_iter().filter(|&(slot, term)| self.excludes(slot, term))
    }

    /// The variables in an atom whose slots have known values.
    pub fn closed_variables<'a>(&self, atom: &'a Expr) -> Vec<(Place, &'a Expr)> {
        let mut terms = self.closed_terms(atom);
        terms.retain(|(_, term)| term.is_variable);
        terms
    }

    fn closed_terms<'a>(&self, atom: &'a Expr) -> Vec<(Place, &'a Expr)> {
        let mut terms = Vec::new();
        each_term(atom, &mut |slot, term| {
            let is_closed = !self.is_open(slot);
            terms.extend(is_closed.then_some((slot, term)));
            is_closed
        });
        terms
    }

    /// Whether a literal that the rule needs asks for something impossible.
    pub fn never_fires(&self, rule: &Rule) -> bool {
        rule.body.iter().any(|literal| literal.is_atom() && self.misfits(literal).next().is_some())
    }

    /// Whether a variable of a rule may have the outermost symbol of `term`.
    pub fn can_be(&self, rule: &Rule, variable: Name, term: &Expr) -> bool {
        Need::of(&rule.body, variable).admits(self, Some(term.signature()))
    }

    /// The symbols that a variable of a rule may have, unless that is anything.
    pub fn of_variable(&self, rule: &Rule, variable: Name) -> Option<Vec<Signature>> {
        let need = Need::of(&rule.body, variable);
        if need.admits(self, None) {
            return None;
        }
        let all: FxHashSet<_> = need.slots().into_iter().flat_map(|slot| self.at(slot)).collect();
        Some(all.into_iter().filter(|&value| need.admits(self, Some(value))).collect())
    }

    /// Whether a rule whose head unifies with `atom` has values for the symbols in it.
    pub fn can_derive(&self, rule: &Rule, atom: &Expr) -> bool {
        fn fits(values: &Domains, rule: &Rule, own: &Expr, asked: &Expr) -> bool {
            if own.is_variable {
                return asked.is_variable || values.can_be(rule, own.name, asked);
            }
            own.args.iter().zip(&asked.args).all(|(own, asked)| fits(values, rule, own, asked))
        }
        fits(self, rule, &rule.head, atom)
    }
}

/// Visits the terms in an atom, outermost first, and those inside a term if `visit` says so.
pub fn each_term<'a>(atom: &'a Expr, visit: &mut impl FnMut(Place, &'a Expr) -> bool) {
    fn descend<'a>(slot: Place, term: &'a Expr, visit: &mut impl FnMut(Place, &'a Expr) -> bool) {
        if visit(slot, term) {
            for (index, arg) in term.args.iter().enumerate() {
                descend(Place::function(term.signature(), index), arg, visit);
            }
        }
    }
    for (index, arg) in atom.args.iter().enumerate() {
        descend(Place::relation(atom.signature(), index), arg, visit);
    }
}
