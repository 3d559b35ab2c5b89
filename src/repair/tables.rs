//! Whether an edit bends a regular table. A row that breaks the pattern of `succ` can make one play
//! pass, and is next to never what the author forgot.

use rustc_hash::{FxHashMap, FxHashSet};

use super::edit::Proposal;
use crate::check::counters::{Chain, numbered};
use crate::syntax::{Expr, Keyword, Rule, Signature};
use crate::tables::RowLaw;

/// Fewer rows have a pattern by chance.
const ROWS: usize = 3;

#[derive(Debug, Clone)]
pub struct Bend {
    pub table: Signature,
    /// A formula that holds at the start of the game as it is, and not after the edit.
    pub witness: Expr,
}

/// The patterns that a table has.
#[derive(PartialEq, Eq, Hash)]
enum Regularity {
    /// The other columns settle this one.
    Settles(usize),
    /// The numbers in two columns are always equally far apart.
    Spaced(usize, usize),
    Obeys(RowLaw),
    Symmetric,
    LinesUp,
}

pub fn bends(proposal: &Proposal, rules: &[Rule]) -> Vec<Bend> {
    let touched: Vec<_> = proposal.changes.iter().filter_map(|it| row(&rules[it.0])).collect();
    if touched.is_empty() {
        return Vec::new();
    }
    let edited = proposal.applied(rules);
    let (before, after) = (tables(rules), tables(&edited));
    let bend = |(is_initial, like): &(bool, &Expr)| {
        let key = (*is_initial, like.signature());
        let (old, new) = (before.get(&key)?, after.get(&key)?);
        let kept = regularities(new);
        // Of the start, only a second value for one place is amiss.
        let is_lost = |it: &Regularity| {
            !kept.contains(it) && (!is_initial || *it == Regularity::Settles(like.args.len() - 1))
        };
        regularities(old).iter().find(|it| is_lost(it))?;
        let stated = |row: &Expr| {
            if *is_initial { Keyword::True.apply(vec![row.clone()]) } else { row.clone() }
        };
        let added = new.iter().find(|it| !old.contains(it)).map(|it| stated(it).negated());
        let witness =
            added.or_else(|| old.iter().find(|it| !new.contains(it)).map(|it| stated(it)))?;
        Some(Bend { table: like.signature(), witness })
    };
    touched.iter().find_map(bend).into_iter().collect()
}

/// A fact as a row of a table, and whether that is a table of the initial state.
fn row(rule: &Rule) -> Option<(bool, &Expr)> {
    let is_initial = rule.head.is_keyword(Keyword::Init);
    let row = if is_initial { &rule.head.args[0] } else { &rule.head };
    (rule.body.is_empty() && row.is_ground() && row.keyword().is_none() && row.args.len() > 1)
        .then_some((is_initial, row))
}

fn tables(rules: &[Rule]) -> FxHashMap<(bool, Signature), Vec<&Expr>> {
    let mut tables: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for (is_initial, row) in rules.iter().filter_map(row) {
        tables.entry((is_initial, row.signature())).or_default().push(row);
    }
    tables
}

fn regularities(rows: &[&Expr]) -> FxHashSet<Regularity> {
    let (all, columns) =
        (FxHashSet::from_iter(rows.iter().map(|it| &it.args[..])), rows[0].args.len());
    let number = |it: &Expr| numbered(it.name).map(|it| it.1);
    let mut found = FxHashSet::default();
    if columns == 2 && all.iter().all(|it| all.contains(&[it[1].clone(), it[0].clone()][..])) {
        found.insert(Regularity::Symmetric);
    }
    if all.len() < ROWS {
        return found;
    }
    for at in 0..columns {
        let others: FxHashSet<_> = all.iter().map(|it| (&it[..at], &it[at + 1..])).collect();
        found.extend((others.len() == all.len()).then_some(Regularity::Settles(at)));
        for earlier in 0..at {
            let gaps = all.iter().map(|it| Some(number(&it[at])? - number(&it[earlier])?));
            let is_even = gaps.collect::<Option<FxHashSet<_>>>().is_some_and(|it| it.len() == 1);
            found.extend(is_even.then_some(Regularity::Spaced(earlier, at)));
        }
    }
    found.extend(RowLaw::all_of(rows).into_iter().map(Regularity::Obeys));
    found.extend(Chain::of_rows(rows).map(|_| Regularity::LinesUp));
    found
}
