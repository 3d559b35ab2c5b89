//! Ground terms, each stored once, so that equal terms have equal numbers.

use std::cmp::Ordering;
use std::sync::OnceLock;

use hashbrown::HashTable;
use parking_lot::{Mutex, RwLock};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::tuples;
use crate::control::{DEEPEST_TERM, with_stack};
use crate::error::{Error, Limit, Result};
use crate::syntax::{Expr, Name};

/// A ground term of one game. Numbers differ between runs, so no output may be ordered by them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Term(u32);

const COMPOUND: u32 = 1 << 31;
const SHARDS: usize = 32;
/// Enough for a move that names three squares. More arguments take an allocation.
const INLINE_ARGS: usize = 6;
/// The limit on depth also limits size, to this many symbols for each level allowed.
const SYMBOLS_PER_LEVEL: usize = 100;
/// Lists this long are sorted by keys, in a game whose symbols are few enough to rank.
const LONG_LIST: usize = 48;
const MOST_RANKED: usize = (1 << 15) - 1;

impl Term {
    #[inline]
    pub fn id(self) -> u32 {
        self.0
    }

    #[inline]
    pub(super) fn of_id(id: u32) -> Term {
        Term(id)
    }
}

struct Symbol {
    name: Name,
    number: Option<i64>,
}

struct Compound {
    functor: Term,
    depth: u32,
    /// Symbols when written out, which sharing can make vastly more than it takes to store.
    size: u32,
    hash: u32,
    args: SmallVec<[Term; INLINE_ARGS]>,
}

/// The beginning of a term, as a number that sorts as the term does.
struct SortKey {
    bits: u128,
    room: u32,
}

impl SortKey {
    #[inline]
    fn push(&mut self, word: u16) {
        if self.room > 0 {
            self.room -= u16::BITS;
            self.bits |= u128::from(word) << self.room;
        }
    }
}

/// Keeps two threads' locks off one cache line.
#[derive(Default)]
#[repr(align(64))]
struct Shard(Mutex<HashTable<(u32, Term)>>);

/// The terms of one game. Any thread may add to it.
pub struct Terms {
    symbols: boxcar::Vec<Symbol>,
    by_name: RwLock<FxHashMap<Name, Term>>,
    compounds: boxcar::Vec<Compound>,
    shards: [Shard; SHARDS],
    max_depth: usize,
    /// The places in sorted order, from 1, of the symbols that there were at the first long sort.
    ranks: OnceLock<Vec<u16>>,
}

impl Terms {
    pub fn new(max_depth: usize) -> Terms {
        Terms {
            symbols: boxcar::Vec::new(),
            by_name: RwLock::default(),
            compounds: boxcar::Vec::new(),
            shards: Default::default(),
            max_depth,
            ranks: OnceLock::new(),
        }
    }

    /// Roughly what the terms take. None is ever let go.
    pub fn bytes(&self) -> usize {
        self.compounds.count() * Terms::bytes_of(0)
    }

    /// Roughly what one term with so many arguments takes.
    pub(super) fn bytes_of(arity: usize) -> usize {
        size_of::<Compound>() + 32 + if arity > INLINE_ARGS { arity * size_of::<Term>() } else { 0 }
    }

    /// A symbol's number, or else its functor's with the hashes of its arguments mixed in.
    #[inline]
    pub(super) fn hash(&self, term: Term) -> u32 {
        self.compound(term).map_or(term.0, |compound| compound.hash)
    }

    #[inline]
    pub(super) fn mix(hash: u32, next: u32) -> u32 {
        let product =
            (u64::from(hash) << 32 | u64::from(!next)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (product >> 32) as u32 ^ (hash >> 15)
    }

    /// A symbol keeps the spelling with which it is first given.
    pub fn symbol(&self, name: Name) -> Term {
        *self.by_name.write().entry(name).or_insert_with(|| {
            Term(self.symbols.push(Symbol { name, number: name.key().parse().ok() }) as u32)
        })
    }

    /// The spelling under which a symbol was first given, if it was.
    pub fn spelling(&self, name: Name) -> Name {
        self.by_name.read().get(&name).map_or(name, |&symbol| self.name(symbol))
    }

    pub fn apply(&self, functor: Term, args: &[Term]) -> Result<Term> {
        let spread = |short: u32| u64::from(short) << 32 | u64::from(short);
        let hash = tuples::hash(u64::from(functor.0) << 20, args);
        let short = hash as u32;
        let mut shard = self.shards[(hash >> 40) as usize % SHARDS].0.lock();
        let is_it = |&(other, term): &(u32, Term)| {
            other == short
                && self.args(term, functor, args.len()).is_some_and(|a| tuples::same(a, args))
        };
        if let Some(&(_, term)) = shard.find(spread(short), is_it) {
            return Ok(term);
        }
        let term = Term(self.compounds.push(self.measured(functor, args)?) as u32 | COMPOUND);
        shard.insert_unique(spread(short), (short, term), |&(short, _)| spread(short));
        Ok(term)
    }

    fn measured(&self, functor: Term, args: &[Term]) -> Result<Compound> {
        let (mut depth, mut size) = (1, 1u32);
        for inner in args.iter().map(|&arg| self.compound(arg)) {
            depth = depth.max(1 + inner.map_or(0, |inner| inner.depth));
            size = size.saturating_add(inner.map_or(1, |inner| inner.size));
        }
        let max_size = self.max_depth.saturating_mul(SYMBOLS_PER_LEVEL);
        if depth as usize > DEEPEST_TERM {
            let name = self.name(functor);
            return Err(Error::Invalid(format!(
                "a term with `{name}` is nested more than {DEEPEST_TERM} deep, which no option allows"
            )));
        }
        let excess = if depth as usize > self.max_depth {
            format!("is nested more than {} deep", self.max_depth)
        } else if size as usize > max_size {
            format!("has more than {max_size} symbols")
        } else {
            let hash = args.iter().map(|&arg| self.hash(arg)).fold(functor.0, Terms::mix);
            return Ok(Compound { functor, depth, size, hash, args: args.into() });
        };
        let what = format!("a term with `{}` {excess}", self.name(functor));
        Err(Error::Limit { what, limit: Limit::TermDepth })
    }

    #[inline]
    fn compound(&self, term: Term) -> Option<&Compound> {
        if term.0 & COMPOUND == 0 { None } else { self.compounds.get((term.0 ^ COMPOUND) as usize) }
    }

    /// The arguments, if the term applies this functor to this many.
    #[inline]
    pub fn args(&self, term: Term, functor: Term, arity: usize) -> Option<&[Term]> {
        let (found, args) = self.parts(term);
        (found == functor && args.len() == arity).then_some(args)
    }

    /// A symbol is its own functor, with no arguments.
    #[inline]
    pub fn parts(&self, term: Term) -> (Term, &[Term]) {
        self.compound(term).map_or((term, &[]), |compound| (compound.functor, &compound.args))
    }

    pub fn name(&self, symbol: Term) -> Name {
        self.symbols[symbol.0 as usize].name
    }

    pub fn of(&self, expr: &Expr) -> Result<Term> {
        self.instance(expr, &[], &[])
    }

    /// The term that an expression is when its variables have these values.
    pub fn instance(&self, expr: &Expr, variables: &[Name], values: &[Term]) -> Result<Term> {
        if expr.is_variable {
            let value = variables.iter().position(|&it| it == expr.name).map(|place| values[place]);
            let unbound = || format!("the variable {expr} stands where a value is needed");
            return value.ok_or_else(|| Error::Invalid(unbound()));
        }
        let functor = self.symbol(expr.name);
        if expr.args.is_empty() {
            return Ok(functor);
        }
        let args: SmallVec<[Term; 8]> = expr
            .args
            .iter()
            .map(|arg| self.instance(arg, variables, values))
            .collect::<Result<_>>()?;
        self.apply(functor, &args)
    }

    pub fn expr(&self, term: Term) -> Expr {
        let (functor, args) = self.parts(term);
        let args = with_stack(|| args.iter().map(|&arg| self.expr(arg)).collect());
        Expr { name: self.name(functor), args, ..Expr::default() }
    }

    /// By name, with numbers first and by value, and then by arguments.
    pub fn compare(&self, mut left: Term, mut right: Term) -> Ordering {
        while left != right {
            let ((a, left_args), (b, right_args)) = (self.parts(left), self.parts(right));
            if a != b {
                let key = |symbol: Term| {
                    let Symbol { name, number } = self.symbols[symbol.0 as usize];
                    (number.is_none(), number, name)
                };
                return key(a).cmp(&key(b));
            }
            match left_args.iter().zip(right_args).find(|(a, b)| a != b) {
                Some((&a, &b)) => (left, right) = (a, b),
                None => return left_args.len().cmp(&right_args.len()),
            }
        }
        Ordering::Equal
    }

    /// Where a term stands in a sorted list.
    pub fn position(&self, sorted: &[Term], term: Term) -> Option<usize> {
        if sorted.len() <= 64 {
            return sorted.iter().position(|&other| other == term);
        }
        sorted.binary_search_by(|&other| self.compare(other, term)).ok()
    }

    /// The places of some terms, in the order of [`Terms::compare`].
    pub fn order(&self, terms: &[Term]) -> Vec<usize> {
        let keys = (terms.len() >= LONG_LIST).then(|| {
            let ranks = self.ranks();
            let key = |&term: &Term| {
                let mut key = SortKey { bits: 0, room: u128::BITS };
                self.extend_key(&mut key, term, ranks).map(|()| key.bits)
            };
            terms.iter().map(key).collect::<Option<Vec<_>>>()
        });
        let keys = keys.flatten().unwrap_or_else(|| vec![0; terms.len()]);
        let mut order: Vec<(u128, usize)> = keys.into_iter().zip(0..).collect();
        order.sort_unstable_by(|a, b| {
            a.0.cmp(&b.0).then_with(|| self.compare(terms[a.1], terms[b.1]))
        });
        order.into_iter().map(|(_, place)| place).collect()
    }

    fn ranks(&self) -> &[u16] {
        self.ranks.get_or_init(|| {
            let count = self.by_name.read().len();
            let mut symbols: Vec<Term> =
                (0..if count > MOST_RANKED { 0 } else { count as u32 }).map(Term).collect();
            self.sort(&mut symbols);
            let mut ranks = vec![0; symbols.len()];
            symbols.iter().zip(1..).for_each(|(symbol, rank)| ranks[symbol.0 as usize] = rank);
            ranks
        })
    }

    /// Writes a term as far as there is room: for each symbol its rank and whether arguments
    /// follow, and 0 after the last argument. Fails on a symbol without a rank.
    fn extend_key(&self, key: &mut SortKey, term: Term, ranks: &[u16]) -> Option<()> {
        let (functor, args) = self.parts(term);
        key.push(ranks.get(functor.0 as usize)? << 1 | u16::from(!args.is_empty()));
        for &arg in args {
            match ranks.get(arg.0 as usize) {
                _ if key.room == 0 => break,
                Some(rank) => key.push(rank << 1),
                None => self.extend_key(key, arg, ranks)?,
            }
        }
        if !args.is_empty() {
            key.push(0);
        }
        Some(())
    }

    pub fn compare_rows(&self, left: &[Term], right: &[Term]) -> Ordering {
        let difference = left.iter().zip(right).find(|(a, b)| a != b);
        difference.map_or(Ordering::Equal, |(&a, &b)| self.compare(a, b))
    }

    pub fn sort(&self, terms: &mut [Term]) {
        terms.sort_unstable_by(|&left, &right| self.compare(left, right));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sorting_by_keys_agrees_with_comparing() {
        let (terms, mut rng) = (Terms::new(100), fastrand::Rng::with_seed(1));
        let symbols = ["b", "10", "a", "9"].map(|name| terms.symbol(Name::new(name)));
        let mut all = symbols.to_vec();
        for late in [false, true] {
            all.extend(late.then(|| terms.symbol(Name::new("ab"))));
            for _ in 0..300 {
                let args: Vec<Term> =
                    (0..rng.usize(1..4)).map(|_| all[rng.usize(..all.len().min(30))]).collect();
                all.push(terms.apply(symbols[rng.usize(..2)], &args).unwrap());
            }
            let by_keys: Vec<Term> =
                terms.order(&all).into_iter().map(|place| all[place]).collect();
            let mut sorted = all.clone();
            terms.sort(&mut sorted);
            assert_eq!(by_keys, sorted);
        }
    }
}
