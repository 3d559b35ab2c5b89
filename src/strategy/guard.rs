//! Proves that a strategy's rule gives only moves that the game allows.
//!
//! Depending on some `src_legal` is not enough for that: it must be the rule's own role and move,
//! in every branch of an `or` and in every rule of a relation that hands them on.

use rustc_hash::FxHashMap;

use super::SRC_LEGAL;
use crate::control::with_stack;
use crate::syntax::{Expr, Formula, Name, Rule, Signature};

/// Claims can grow for ever through recursion. Past these bounds the proof counts as failed.
const MAX_CLAIMS: usize = 10_000;
const MAX_CLAIM_SIZE: usize = 200;

/// The `src_legal` atom that an `ep_legal` rule must imply.
pub fn guard(rule: &Rule) -> Expr {
    Expr::apply(SRC_LEGAL, rule.head.args.clone())
}

pub struct Prover<'a> {
    definitions: FxHashMap<Signature, Vec<&'a Rule>>,
    /// That a relation implies an atom over its arguments. A claim is assumed while it is being
    /// proved, which is induction on the length of a derivation.
    claims: Vec<(Signature, Expr)>,
    budget: usize,
}

impl<'a> Prover<'a> {
    pub fn new(strategy: &'a [Rule]) -> Prover<'a> {
        let mut definitions: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for rule in strategy {
            definitions.entry(rule.head.signature()).or_default().push(rule);
        }
        Prover { definitions, claims: Vec::new(), budget: 0 }
    }

    pub fn is_guarded(&mut self, rule: &Rule) -> bool {
        // Each `ep_legal` rule answers for itself, so one that builds on others may rely on them.
        let places = (0..rule.head.args.len()).map(place).collect();
        self.claims = vec![(rule.head.signature(), Expr::apply(SRC_LEGAL, places))];
        self.budget = MAX_CLAIMS;
        self.any_implies(&rule.body, &guard(rule))
    }

    fn any_implies(&mut self, formulas: &[Expr], target: &Expr) -> bool {
        formulas.contains(target) || formulas.iter().any(|formula| self.implies(formula, target))
    }

    fn implies(&mut self, formula: &Expr, target: &Expr) -> bool {
        match formula.formula() {
            Formula::Atom(atom) => atom == target || self.definition_implies(atom, target),
            Formula::And(parts) => self.any_implies(parts, target),
            Formula::Or(branches) => branches.iter().all(|branch| self.implies(branch, target)),
            // What is known is true.
            Formula::Knows(_, known) => self.implies(known, target),
            Formula::Not(_) | Formula::Distinct(..) => false,
        }
    }

    fn definition_implies(&mut self, atom: &Expr, target: &Expr) -> bool {
        let Some(rules) = self.definitions.get(&atom.signature()).cloned() else { return false };
        let Some(pattern) = over_places(target, &atom.args) else { return false };
        let claim = (atom.signature(), pattern.clone());
        if self.claims.contains(&claim) {
            return true;
        }
        let mut size = 0;
        pattern.walk(&mut |_| size += 1);
        if self.budget == 0 || size > MAX_CLAIM_SIZE {
            return false;
        }
        self.budget -= 1;
        let settled = self.claims.len();
        self.claims.push(claim);
        let holds = rules.iter().all(|rule| {
            let argument = |name: Name| rule.head.args.get(name.key().parse::<usize>().ok()?);
            let target = pattern.substitute(&|name| argument(name).cloned());
            let prove = || self.any_implies(&rule.body, &target);
            rule.broken || with_stack(prove)
        });
        if !holds {
            self.claims.truncate(settled);
        }
        holds
    }
}

/// The term with each of `arguments` replaced by its place, unless that leaves a variable over.
fn over_places(term: &Expr, arguments: &[Expr]) -> Option<Expr> {
    let inside = term.args.iter().map(|arg| match arguments.iter().position(|it| it == arg) {
        Some(index) => Some(place(index)),
        None if arg.is_variable => None,
        None => over_places(arg, arguments),
    });
    Some(Expr { args: inside.collect::<Option<_>>()?, ..*term })
}

fn place(index: usize) -> Expr {
    Expr::variable(&index.to_string())
}
