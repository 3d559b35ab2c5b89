//! Ground terms, and the set of atoms that some play might make true.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::control::with_stack;
use crate::syntax::{Expr, Name, Signature};

/// A ground term or atom.
pub type Id = usize;
pub type Bindings = Vec<(Name, Id)>;

/// Symbols nested deeper than this are not indexed.
const INDEXED_DEPTH: usize = 3;

pub struct GroundTerm {
    pub name: Name,
    pub args: Vec<Id>,
    pub depth: usize,
    /// The symbols it has when written out.
    pub length: usize,
}

impl GroundTerm {
    pub fn signature(&self) -> Signature {
        (self.name, self.args.len())
    }
}

#[derive(Default)]
pub struct GroundTerms {
    terms: Vec<GroundTerm>,
    ids: FxHashMap<(Name, Vec<Id>), Id>,
}

impl std::ops::Index<Id> for GroundTerms {
    type Output = GroundTerm;

    fn index(&self, id: Id) -> &GroundTerm {
        &self.terms[id]
    }
}

pub fn bound(bindings: &Bindings, variable: Name) -> Option<Id> {
    bindings.iter().find(|(name, _)| *name == variable).map(|(_, value)| *value)
}

pub fn is_bound(pattern: &Expr, bindings: &Bindings) -> bool {
    match pattern.is_variable {
        true => bound(bindings, pattern.name).is_some(),
        false => pattern.args.iter().all(|arg| is_bound(arg, bindings)),
    }
}

impl GroundTerms {
    pub fn count(&self) -> usize {
        self.terms.len()
    }

    pub fn apply(&mut self, name: Name, args: Vec<Id>) -> Id {
        *self.ids.entry((name, args)).or_insert_with_key(|(_, args)| {
            let inner = || args.iter().map(|&arg| &self.terms[arg]);
            let depth = inner().map(|arg| arg.depth + 1).max().unwrap_or(0);
            let length = inner().fold(1, |sum, arg| arg.length.saturating_add(sum));
            self.terms.push(GroundTerm { name, args: args.clone(), depth, length });
            self.terms.len() - 1
        })
    }

    /// `None` if a variable has no value.
    pub fn build(&mut self, pattern: &Expr, bindings: &Bindings) -> Option<Id> {
        if pattern.is_variable {
            return bound(bindings, pattern.name);
        }
        let args =
            pattern.args.iter().map(|arg| self.build(arg, bindings)).collect::<Option<_>>()?;
        Some(self.apply(pattern.name, args))
    }

    /// The same, for a term that has been built before.
    pub fn find(&self, pattern: &Expr, bindings: &Bindings) -> Option<Id> {
        if pattern.is_variable {
            return bound(bindings, pattern.name);
        }
        let args =
            pattern.args.iter().map(|arg| self.find(arg, bindings)).collect::<Option<_>>()?;
        self.ids.get(&(pattern.name, args)).copied()
    }

    /// May add bindings even when it fails.
    pub fn matches(&self, pattern: &Expr, id: Id, bindings: &mut Bindings) -> bool {
        if !pattern.is_variable {
            let mut pairs = pattern.args.iter().zip(&self[id].args);
            return pattern.signature() == self[id].signature()
                && pairs.all(|(pattern, &arg)| self.matches(pattern, arg, bindings));
        }
        bound(bindings, pattern.name).map(|value| value == id).unwrap_or_else(|| {
            bindings.push((pattern.name, id));
            true
        })
    }

    pub fn expr(&self, id: Id) -> Expr {
        let args = with_stack(|| self[id].args.iter().map(|&arg| self.expr(arg)).collect());
        Expr { name: self[id].name, args, ..Expr::default() }
    }

    /// One hash per symbol, of the symbol and the way to it.
    fn keys(&self, id: Id, path: u64, depth: usize, keys: &mut Vec<u64>) {
        let key = FxBuildHasher.hash_one((path, self[id].signature()));
        keys.push(key);
        for (at, &arg) in self[id].args.iter().enumerate().filter(|_| depth < INDEXED_DEPTH) {
            self.keys(arg, key.wrapping_add(at as u64), depth + 1, keys);
        }
    }

    /// The keys that every match of the pattern has.
    fn pattern_keys(
        &self,
        pattern: &Expr,
        bindings: &Bindings,
        place: (u64, usize),
        keys: &mut Vec<u64>,
    ) {
        let (path, depth) = place;
        if pattern.is_variable {
            if let Some(value) = bound(bindings, pattern.name) {
                self.keys(value, path, depth, keys);
            }
            return;
        }
        let key = FxBuildHasher.hash_one((path, pattern.signature()));
        keys.push(key);
        for (at, arg) in pattern.args.iter().enumerate().filter(|_| depth < INDEXED_DEPTH) {
            self.pattern_keys(arg, bindings, (key.wrapping_add(at as u64), depth + 1), keys);
        }
    }
}

#[derive(Default)]
pub struct Facts {
    /// Each fact, and how many came before it.
    all: FxHashMap<Id, usize>,
    by_key: FxHashMap<u64, Vec<Id>>,
}

impl Facts {
    pub fn contains(&self, atom: Id) -> bool {
        self.all.contains_key(&atom)
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn insert(&mut self, terms: &GroundTerms, atom: Id) {
        if !self.contains(atom) {
            self.all.insert(atom, self.count());
            let mut keys = Vec::new();
            terms.keys(atom, 0, 0, &mut keys);
            keys.into_iter().for_each(|key| self.by_key.entry(key).or_default().push(atom));
        }
    }

    /// The candidates that came after the first `count` facts.
    pub fn since(&self, count: usize, terms: &GroundTerms, pattern: &Expr) -> &[Id] {
        let candidates = self.candidates(terms, pattern, &Vec::new());
        &candidates[candidates.partition_point(|atom| self.all[atom] < count)..]
    }

    /// Includes every match of the pattern, oldest first.
    pub fn candidates(&self, terms: &GroundTerms, pattern: &Expr, bindings: &Bindings) -> &[Id] {
        let mut keys = Vec::new();
        terms.pattern_keys(pattern, bindings, (0, 0), &mut keys);
        let list = |key| self.by_key.get(key).map_or(&[][..], Vec::as_slice);
        keys.iter().map(list).min_by_key(|list| list.len()).unwrap_or_default()
    }
}
