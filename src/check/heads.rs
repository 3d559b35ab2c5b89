//! Finds the heads that unify with a literal, without trying every head of its name.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::syntax::unify::unifies;
use crate::syntax::{Expr, Rule};

/// Rules by each symbol or variable in their heads, together with the path that leads to it.
pub struct Heads<'a> {
    rules: &'a [Rule],
    /// The keys are hashes; a collision only adds a candidate.
    by_path: FxHashMap<u64, Vec<usize>>,
}

fn extend(path: u64, step: impl Hash) -> u64 {
    FxBuildHasher.hash_one((path, step))
}

impl<'a> Heads<'a> {
    /// An index of the chosen rules.
    pub fn new(rules: &'a [Rule], chosen: impl Iterator<Item = usize>) -> Heads<'a> {
        let mut heads = Heads { rules, by_path: FxHashMap::default() };
        for rule in chosen.filter(|&rule| !rules[rule].head.is_variable) {
            heads.add(rule, &rules[rule].head, 0);
        }
        heads
    }

    fn add(&mut self, rule: usize, term: &Expr, path: u64) {
        let path = if term.is_variable { path } else { extend(path, term.signature()) };
        self.by_path.entry(path).or_default().push(rule);
        for (index, arg) in term.args.iter().enumerate() {
            self.add(rule, arg, extend(path, index));
        }
    }

    /// The rules whose heads unify with `atom`, in order.
    pub fn matching(&self, atom: &Expr) -> Vec<usize> {
        let mut fewest = None;
        self.narrow(atom, 0, &mut Vec::new(), &mut fewest);
        let mut found = fewest.unwrap_or_default().concat();
        found.sort_unstable();
        found.dedup();
        found.retain(|&rule| unifies(atom, &self.rules[rule].head));
        found
    }

    /// A head that matches has each of the atom's symbols, or a variable on the way there. Keeps
    /// the candidates of the symbol that has the fewest.
    fn narrow<'s>(
        &'s self,
        term: &Expr,
        path: u64,
        on_the_way: &mut Vec<&'s [usize]>,
        fewest: &mut Option<Vec<&'s [usize]>>,
    ) {
        if term.is_variable {
            return;
        }
        let rules = |path| self.by_path.get(&path).map_or(&[][..], Vec::as_slice);
        let count = |lists: &[&[usize]]| lists.iter().map(|list| list.len()).sum::<usize>();
        let own = extend(path, term.signature());
        on_the_way.extend([rules(path), rules(own)]);
        if fewest.as_ref().is_none_or(|fewest| count(on_the_way) < count(fewest)) {
            *fewest = Some(on_the_way.clone());
        }
        on_the_way.pop();
        for (index, arg) in term.args.iter().enumerate() {
            self.narrow(arg, extend(own, index), on_the_way, fewest);
        }
        on_the_way.pop();
    }
}
