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
    Settles(usize),
    /// The numbers in two columns are always equally far apart.
    Spaced(usize, usize),
    Obeys(RowLaw),
    Symmetric,
    LinesUp,
}

pub fn bend(proposal: &Proposal, rules: &[Rule]) -> Option<Bend> {
    let changed = proposal.changes.iter().map(|it| &rules[it.0]).chain(proposal.added());
    let mut touched: Vec<_> = changed.filter_map(row).collect();
    touched.dedup_by_key(|it| (it.0, it.1.signature()));
    touched.first()?;
    let edited = proposal.applied(rules);
    let (before, after) = (tables(rules), tables(&edited));
    let bend = |(is_initial, like): &(bool, &Expr)| {
        let key = (*is_initial, like.signature());
        let (old, new) = (before.get(&key)?, after.get(&key)?);
        let is_bent = match is_initial {
            // Of the start, only a second value for one place is amiss.
            true => settles(old, like.args.len() - 1) && !settles(new, like.args.len() - 1),
            // A symmetric table that lacks a row may have another pattern by chance.
            false => {
                let (old, new) = (regularities(old), regularities(new));
                !old.is_subset(&new)
                    && (old.contains(&Regularity::Symmetric)
                        || !new.contains(&Regularity::Symmetric))
            }
        };
        is_bent.then_some(())?;
        let stated = |row: &Expr| {
            if *is_initial { Keyword::True.apply(vec![row.clone()]) } else { row.clone() }
        };
        let added = new.iter().find(|it| !old.contains(it)).map(|it| stated(it).negated());
        let witness =
            added.or_else(|| old.iter().find(|it| !new.contains(it)).map(|it| stated(it)))?;
        Some(Bend { table: like.signature(), witness })
    };
    touched.iter().find_map(bend)
}

/// A fact as a row of a table, and whether that is a table of the initial state.
fn row(rule: &Rule) -> Option<(bool, &Expr)> {
    let is_initial = rule.head.is_keyword(Keyword::Init);
    let row = if is_initial { &rule.head.args[0] } else { &rule.head };
    (rule.body.is_empty()
        && row.is_ground()
        && row.keyword().is_none()
        && row.args.len() > usize::from(!is_initial))
    .then_some((is_initial, row))
}

fn tables(rules: &[Rule]) -> FxHashMap<(bool, Signature), Vec<&Expr>> {
    let mut tables: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for (is_initial, row) in rules.iter().filter_map(row) {
        tables.entry((is_initial, row.signature())).or_default().push(row);
    }
    tables
}

/// Whether the other columns settle one.
fn settles(rows: &[&Expr], at: usize) -> bool {
    let mut values = FxHashMap::default();
    let mut rows = rows.iter().map(|it| &it.args);
    rows.all(|it| *values.entry((&it[..at], &it[at + 1..])).or_insert(&it[at]) == &it[at])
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
        found.extend(settles(rows, at).then_some(Regularity::Settles(at)));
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
