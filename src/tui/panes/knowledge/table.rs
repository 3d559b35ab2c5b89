//! Lays out the table of knowledge, so that what is the same is said once.
//!
//! A few roles get a column each, and roles that know the same share one. Where the columns would
//! still be too many, each row names its roles instead: `? c1  ✓ others`. Rows that differ only
//! in their arguments are folded into one.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::explain::story::{self, Sentence};
use crate::explain::table::{Cell, Cells, FactRow};
use crate::game::{Game, Position, Role, Term, brief};
use crate::syntax::{Expr, Signature};
use crate::tui::panes::game_pane::shares_rows;

const MOST_COLUMNS: usize = 10;
/// A shorter table folds nothing.
const MOST_UNFOLDED: usize = 16;
/// How many rows that are alike fold, if they are false and if they are true.
const LEAST_FOLDED: [usize; 2] = [3, 9];

pub struct FactTable {
    /// The heads of the columns; none if each verdict names its roles.
    pub heads: Vec<Head>,
    pub lines: Vec<TableLine>,
    /// What each role is unsure of, in words, for when the lines do not show it all.
    pub doubts: Vec<Sentence>,
    pub is_folded: bool,
    /// Whether a column says what holds. A seated role has only its own column for that.
    pub has_truth: bool,
}

impl FactTable {
    /// Of the column that says whether a fact holds, with a blank on each side.
    pub fn truth_width(&self) -> usize {
        if self.has_truth { 5 } else { 1 }
    }

    /// How many rows the heads and up to `most` lines take.
    pub fn rows(&self, most: usize) -> usize {
        self.lines.len().min(most) + self.heads.len().min(1)
    }
}

pub struct Head {
    pub name: String,
    /// The first of the column's roles; none for common knowledge.
    pub role: Option<Role>,
    pub is_group: bool,
}

pub struct TableLine {
    pub label: String,
    /// The first of the atoms that the line stands for.
    pub atom: Expr,
    pub holds: bool,
    /// What unfolds the line or folds it again, if anything can.
    pub fold: Option<Signature>,
    pub verdicts: Vec<TableCell>,
}

/// What some roles know of a line's fact.
pub struct TableCell {
    /// The first of those that it speaks for; none for common knowledge.
    pub role: Option<Role>,
    pub name: String,
    pub cell: Cell,
}

/// What rows must share to be folded, beside their relation and their truth.
#[derive(PartialEq, Eq, Hash)]
enum Likeness<'a> {
    Cells(&'a [Cell]),
    /// The cell of the role that the atom names, and all cells as if that role were like most.
    Personal(Cell, Cells),
}

/// `found` is a role that gets an verdict of its own.
pub fn lay_out(
    at: &Position,
    rows: &[FactRow],
    found: Option<Role>,
    unfolded: &BTreeSet<Signature>,
) -> FactTable {
    let (game, knowers) = (at.game(), at.game().knowers());
    let is_all_seeing = rows.first().is_none_or(|row| row.cells.len() > knowers.len());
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
    let head = |it: &Vec<usize>| Head {
        name: name(it),
        role: Some(knowers[it[0]]),
        is_group: it.len() > 1,
    };
    let heads: Vec<Head> = columns.iter().filter(|_| has_heads).map(head).collect();

    let knower = |&name: &Term| knowers.binary_search(&game.role_of(name)?).ok();
    let named = |row: &FactRow| {
        let index = game.parts(row.atom.subject).1.iter().find_map(knower)?;
        let others = (0..knowers.len()).filter(|&it| it != index).map(|it| (it, row.cells[it]));
        let (_, usual) = brief::by_role(others).into_iter().max_by_key(|(group, _)| group.len())?;
        let mut cells = row.cells.clone();
        cells[index] = usual;
        (!has_heads && !is_apart(index)).then_some((index, cells))
    };
    let (mut groups, mut places) = (Vec::<Vec<&FactRow>>::new(), FxHashMap::default());
    for row in rows {
        let pattern = named(row).map_or(Likeness::Cells(&row.cells), |(index, cells)| {
            Likeness::Personal(row.cells[index], cells)
        });
        let place =
            *places.entry((row.atom.signature(game), row.holds, pattern)).or_insert(groups.len());
        groups.resize_with(groups.len().max(place + 1), Vec::new);
        groups[place].push(row);
    }

    let line = |group: &[&FactRow], fold| {
        let row = group[0];
        let verdict = |index: usize, name| TableCell {
            role: knowers.get(index).copied(),
            name,
            cell: row.cells[index],
        };
        let mut verdicts: Vec<TableCell> = columns
            .iter()
            .zip(&heads)
            .map(|(it, head)| verdict(it[0], head.name.clone()))
            .collect();
        if !has_heads {
            let itself = named(row).filter(|_| group.len() > 1).map(|(index, _)| index);
            let rest = (0..knowers.len()).filter(|&it| Some(it) != itself);
            let mut groups = brief::by_role(rest.map(|it| (it, (row.cells[it], is_apart(it)))));
            groups.sort_by_key(|(indices, (_, is_apart))| (!is_apart, indices.len()));
            verdicts.extend(itself.map(|index| verdict(index, "itself".into())));
            verdicts.extend(groups.iter().map(|(indices, _)| verdict(indices[0], name(indices))));
            if let [_, .., last] = &mut verdicts[..] {
                last.name = "others".into();
            }
        }
        verdicts.extend(is_all_seeing.then(|| verdict(knowers.len(), "common".into())));
        TableLine {
            label: label(game, group),
            atom: row.atom.expr(game),
            holds: row.holds,
            fold,
            verdicts,
        }
    };
    let mut lines = Vec::new();
    for group in &groups {
        let least = LEAST_FOLDED[usize::from(group[0].holds && has_heads)];
        let signature = group[0].atom.signature(game);
        let fold = (rows.len() > MOST_UNFOLDED && group.len() >= least).then_some(signature);
        match fold.is_some() && !unfolded.contains(&signature) {
            true => lines.push(line(group, fold)),
            false => lines.extend(group.chunks(1).map(|row| line(row, fold))),
        }
    }
    let common = (has_heads && is_all_seeing).then(|| Head {
        name: "common".into(),
        role: None,
        is_group: false,
    });
    FactTable {
        heads: heads.into_iter().chain(common).collect(),
        doubts: if is_all_seeing { story::doubts(at, rows) } else { Vec::new() },
        has_truth: is_all_seeing,
        is_folded: lines.len() < rows.len(),
        lines,
    }
}

/// The atom, or what several have in common: `(dealt (card _ _)) ×49` or `(muddy c1–c20)`.
fn label(game: &Game, group: &[&FactRow]) -> String {
    let atoms: Vec<Term> = group.iter().map(|row| row.atom.subject).collect();
    let role = |&atom: &Term| match *game.parts(atom).1 {
        [only] => game.role_of(only),
        _ => None,
    };
    let blank = brief::expr(game, &shared(game, &atoms));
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

fn shared(game: &Game, terms: &[Term]) -> Expr {
    let (name, args) = game.parts(terms[0]);
    if terms.iter().map(|&it| game.parts(it)).any(|it| (it.0, it.1.len()) != (name, args.len())) {
        return Expr::symbol("_");
    }
    let argument = |place: usize| {
        shared(game, &terms.iter().map(|&it| game.parts(it).1[place]).collect::<Vec<_>>())
    };
    Expr { name, args: (0..args.len()).map(argument).collect(), ..Expr::default() }
}
