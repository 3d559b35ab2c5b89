//! Lays out the table of knowledge, so that what is the same is said once.
//!
//! A few roles get a column each, and roles that know the same share one. Where the columns would
//! still be too many, each row names its roles instead: `? c1  ✓ all but c1`. Rows that differ only
//! in their arguments are folded into one.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::explain::brief;
use crate::explain::table::{Cell, Row, subject};
use crate::game::{Game, Role};
use crate::syntax::{Expr, Signature};
use crate::tui::panes::view::shares_rows;

const MOST_COLUMNS: usize = 10;
/// A shorter table folds nothing.
const MOST_UNFOLDED: usize = 16;
/// How many rows that are alike fold, if they are false and if they are true.
const LEAST_FOLDED: [usize; 2] = [3, 9];

pub struct Table {
    /// The heads of the columns; none if each entry names its roles.
    pub heads: Vec<(String, Option<Role>)>,
    pub lines: Vec<TableLine>,
}

pub struct TableLine {
    pub label: String,
    /// The first of the atoms that the line stands for.
    pub atom: Expr,
    pub holds: bool,
    /// What unfolds the line or folds it again, if anything can.
    pub fold: Option<Signature>,
    pub entries: Vec<Entry>,
}

pub struct Entry {
    /// The first of those that it speaks for; none for common knowledge.
    pub role: Option<Role>,
    pub name: String,
    pub cell: Cell,
}

/// What rows must share to be folded, beside their relation and their truth.
#[derive(PartialEq, Eq, Hash)]
enum Pattern<'a> {
    Cells(&'a [Cell]),
    /// The cell of the role that the atom names, that of all the others, and the common one.
    Personal([Cell; 3]),
}

/// `found` is a role that gets an entry of its own.
pub fn lay_out(
    game: &Game,
    rows: &[Row],
    found: Option<Role>,
    unfolded: &BTreeSet<Signature>,
) -> Table {
    let knowers = game.knowers();
    let is_apart = |index: usize| !shares_rows(game) || Some(knowers[index]) == found;
    let column = |index: usize| {
        (
            is_apart(index).then_some(index),
            rows.iter().map(|row| row.cells[index]).collect::<Vec<_>>(),
        )
    };
    let columns = brief::by_role((0..knowers.len()).map(|index| (index, column(index))));
    let columns: Vec<Vec<usize>> = columns.into_iter().map(|(indices, _)| indices).collect();
    let has_heads = columns.len() <= MOST_COLUMNS;
    let name = |indices: &[usize]| {
        brief::few_roles(game, &indices.iter().map(|&it| knowers[it]).collect::<Vec<_>>())
    };
    let heads: Vec<_> =
        columns.iter().filter(|_| has_heads).map(|it| (name(it), Some(knowers[it[0]]))).collect();

    let names: Vec<Expr> = knowers.iter().map(|&role| game.role_expr(role)).collect();
    let named = |row: &Row| {
        let index =
            subject(&row.atom).args.iter().find_map(|arg| names.iter().position(|it| it == arg))?;
        let other = usize::from(index == 0);
        let is_even = (0..knowers.len()).all(|it| it == index || row.cells[it] == row.cells[other]);
        (!has_heads && is_even && !is_apart(index)).then_some((index, other))
    };
    let (mut groups, mut places) = (Vec::<Vec<&Row>>::new(), FxHashMap::default());
    for row in rows {
        let pattern = named(row).map_or(Pattern::Cells(&row.cells), |(index, other)| {
            Pattern::Personal([index, other, knowers.len()].map(|it| row.cells[it]))
        });
        let place = *places
            .entry((subject(&row.atom).signature(), row.holds, pattern))
            .or_insert(groups.len());
        groups.resize_with(groups.len().max(place + 1), Vec::new);
        groups[place].push(row);
    }

    let line = |group: &[&Row], fold| {
        let row = group[0];
        let entry = |index: usize, name| Entry {
            role: knowers.get(index).copied(),
            name,
            cell: row.cells[index],
        };
        let mut entries: Vec<Entry> = match named(row).filter(|_| group.len() > 1) {
            _ if has_heads => {
                columns.iter().zip(&heads).map(|(it, head)| entry(it[0], head.0.clone())).collect()
            }
            Some((index, other)) => {
                vec![entry(index, "itself".into()), entry(other, "others".into())]
            }
            None => {
                let cells = (0..knowers.len()).map(|it| (it, (row.cells[it], is_apart(it))));
                let mut groups = brief::by_role(cells);
                groups.sort_by_key(|(indices, (_, is_apart))| (!is_apart, indices.len()));
                groups.iter().map(|(indices, _)| entry(indices[0], name(indices))).collect()
            }
        };
        entries.push(entry(knowers.len(), "common".into()));
        TableLine {
            label: label(game, group),
            atom: row.atom.clone(),
            holds: row.holds,
            fold,
            entries,
        }
    };
    let mut lines = Vec::new();
    for group in &groups {
        let least = LEAST_FOLDED[usize::from(group[0].holds && has_heads)];
        let signature = subject(&group[0].atom).signature();
        let fold = (rows.len() > MOST_UNFOLDED && group.len() >= least).then_some(signature);
        match fold.is_some() && !unfolded.contains(&signature) {
            true => lines.push(line(group, fold)),
            false => lines.extend(group.chunks(1).map(|row| line(row, fold))),
        }
    }
    let common = has_heads.then(|| ("common".to_owned(), None));
    Table { heads: heads.into_iter().chain(common).collect(), lines }
}

/// The atom, or what several have in common: `(dealt (card _ _)) ×49` or `(muddy c1–c20)`.
fn label(game: &Game, group: &[&Row]) -> String {
    let atoms: Vec<&Expr> = group.iter().map(|row| subject(&row.atom)).collect();
    let role = |atom: &&Expr| match &atom.args[..] {
        [only] => game.role_of(game.term(only).ok()?),
        _ => None,
    };
    let blank = brief::expr(game, &shared(&atoms));
    if atoms.len() == 1 {
        return blank;
    }
    let mut roles = atoms.iter().map(role).collect::<Option<Vec<_>>>();
    roles.iter_mut().for_each(|roles| roles.sort_unstable());
    // Only a run of roles is short enough to stand inside a term.
    let run = roles.map(|roles| brief::roles(game, &roles)).filter(|it| !it.contains(' '));
    match run.zip(blank.rsplit_once('_')) {
        Some((run, (start, end))) => format!("{start}{run}{end}"),
        None => format!("{blank} ×{}", atoms.len()),
    }
}

fn shared(exprs: &[&Expr]) -> Expr {
    let first = exprs[0];
    if exprs.iter().any(|it| it.signature() != first.signature()) {
        return Expr::symbol("_");
    }
    let argument =
        |place: usize| shared(&exprs.iter().map(|it| &it.args[place]).collect::<Vec<_>>());
    Expr { args: (0..first.args.len()).map(argument).collect(), ..first.clone() }
}
