//! Finds the facts that form a grid, such as `(cell ?x ?y ?v)`.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use crate::syntax::{Expr, Keyword, Name, Rule, Signature};

const SIDES: std::ops::RangeInclusive<usize> = 3..=40;
/// Of so many squares, at least one must have been used.
const SPARSEST: usize = 4;
/// On average, at the start.
const MOST_TO_A_SQUARE: usize = 3;
/// Larger states are no boards, and would take long to tell.
pub const MOST_FACTS: usize = 5000;

/// A number, or a letter, after a stem that may be empty: `3`, `c`, `row2`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Coordinate {
    Number(&'static str, u32),
    Letter(char),
}

impl Coordinate {
    /// The stem of a number; none for a letter.
    fn kind(self) -> Option<&'static str> {
        match self {
            Coordinate::Number(stem, _) => Some(stem),
            Coordinate::Letter(_) => None,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct BoardLayout {
    signature: Signature,
    /// The first of the two arguments that name a square.
    first: usize,
    /// That is the row, as in a matrix, and not the column, as in chess.
    is_matrix: bool,
    pub columns: Vec<Name>,
    /// From the top down. The first row is at the bottom, except in a matrix.
    pub rows: Vec<Name>,
    /// What has been seen on the squares.
    pub pieces: BTreeSet<String>,
}

impl BoardLayout {
    /// The grid that covers the most squares. Pieces may look like coordinates too, so `states` are
    /// sets of facts that held together: the arguments that keep the most of the first apart are
    /// the coordinates. The initial state should be that first, since no faulty step has marred it.
    pub fn find(facts: &[Expr], states: &[&[Expr]], rules: &[Rule]) -> Option<BoardLayout> {
        let mut families: BTreeMap<Signature, Vec<&Expr>> = BTreeMap::new();
        for fact in facts.iter().filter(|fact| (2..=4).contains(&fact.args.len())) {
            families.entry(fact.signature()).or_default().push(fact);
        }
        let candidates = families.iter().filter_map(|(&signature, facts)| {
            let fits = (0..signature.1 - 1)
                .filter_map(|first| BoardLayout::fit(signature, first, facts, rules));
            let occupied = |layout: &BoardLayout| {
                states.iter().map(|it| layout.occupied(it)).collect::<Vec<_>>()
            };
            let best = fits.min_by_key(|(used, layout)| Reverse((occupied(layout), *used)));
            best.filter(|(_, layout)| !layout.is_a_tally(states[0], rules))
        });
        candidates.min_by_key(|(used, _)| Reverse(*used)).map(|(_, layout)| layout)
    }

    /// Facts can form a grid and be no board: who holds which card, or how many there are of each.
    fn is_a_tally(&self, state: &[Expr], rules: &[Rule]) -> bool {
        let roles = rules.iter().map(|rule| &rule.head).filter(|it| it.is_keyword(Keyword::Role));
        let is_role = |name: &Name| roles.clone().any(|role| role.args[0].name == *name);
        let placed = state.iter().filter(|fact| self.place(fact).is_some()).count();
        [&self.columns, &self.rows].iter().any(|axis| axis.iter().all(is_role))
            || placed > MOST_TO_A_SQUARE * self.occupied(state)
    }

    fn occupied(&self, state: &[Expr]) -> usize {
        state.iter().filter_map(|fact| Some(self.place(fact)?.0)).collect::<BTreeSet<_>>().len()
    }

    /// With the number of squares in use.
    fn fit(
        signature: Signature,
        first: usize,
        facts: &[&Expr],
        rules: &[Rule],
    ) -> Option<(usize, BoardLayout)> {
        let axis = |index: usize| axis(facts.iter().map(|fact| &fact.args[index]));
        let (mut columns, mut rows) = (axis(first)?, axis(first + 1)?);
        let mut is_matrix = false;
        for rule in rules {
            rule.head.walk(&mut |part| {
                is_matrix |= part.signature() == signature
                    && part.args[first].is_variable
                    && part.args[first].name.is("row");
            });
        }
        match is_matrix {
            true => std::mem::swap(&mut columns, &mut rows),
            false => rows.reverse(),
        }
        let mut layout =
            BoardLayout { signature, first, is_matrix, columns, rows, pieces: BTreeSet::new() };
        let placed: Vec<_> = facts.iter().filter_map(|fact| layout.place(fact)).collect();
        let used = placed.iter().map(|(square, _)| square).collect::<BTreeSet<_>>().len();
        layout.pieces = placed.into_iter().map(|(_, piece)| piece).collect();
        (used * SPARSEST >= layout.columns.len() * layout.rows.len() && used > 3)
            .then_some((used, layout))
    }

    /// The column and row of a fact that belongs on the board, and what it puts there.
    pub fn place(&self, fact: &Expr) -> Option<((usize, usize), String)> {
        if fact.signature() != self.signature {
            return None;
        }
        let find = |axis: &[Name], index: usize| {
            let value = &fact.args[index];
            axis.iter().position(|&name| name == value.name && value.args.is_empty())
        };
        let (column, row) = self.arguments();
        let square = (find(&self.columns, column)?, find(&self.rows, row)?);
        let rest = fact.args[..self.first].iter().chain(&fact.args[self.first + 2..]);
        Some((square, rest.map(Expr::to_string).join(" ")))
    }

    /// Which arguments are the column and the row.
    fn arguments(&self) -> (usize, usize) {
        (self.first + usize::from(self.is_matrix), self.first + usize::from(!self.is_matrix))
    }

    /// A fact that would stand on a square, with variables for what is there.
    pub fn pattern(&self, (column, row): (usize, usize)) -> Expr {
        let argument = |index: usize| match self.arguments() {
            (at, _) if at == index => Expr::symbol(self.columns[column].as_str()),
            (_, at) if at == index => Expr::symbol(self.rows[row].as_str()),
            _ => Expr::variable(["a", "b", "what", "more"][index]),
        };
        Expr::apply(self.signature.0.as_str(), (0..self.signature.1).map(argument).collect())
    }
}

/// The values in order, with the gaps between plain numbers filled. A stray value of another kind
/// than most is left out, so its fact stays in the list beside the board.
fn axis<'a>(values: impl Iterator<Item = &'a Expr>) -> Option<Vec<Name>> {
    let (mut axis, mut kinds, mut count) = (BTreeMap::new(), BTreeMap::new(), 0);
    for value in values {
        count += 1;
        if let Some(coordinate) = coordinate(value) {
            *kinds.entry(coordinate.kind()).or_insert(0) += 1;
            axis.insert(coordinate, value.name);
        }
    }
    let (kind, _) = kinds.into_iter().find(|(_, members)| 2 * members > count)?;
    axis.retain(|coordinate, _| coordinate.kind() == kind);
    let ends = (*axis.first_key_value()?.0, *axis.last_key_value()?.0);
    if let (Coordinate::Number("", low), Coordinate::Number("", high)) = ends {
        if (high - low) as usize >= *SIDES.end() {
            return None;
        }
        for number in low..high {
            axis.entry(Coordinate::Number("", number)).or_insert(Name::new(&number.to_string()));
        }
    }
    // Letters that are far apart, such as `b`, `o` and `x`, are pieces.
    if let (Coordinate::Letter(low), Coordinate::Letter(high)) = ends
        && high as usize - low as usize >= 2 * axis.len()
    {
        return None;
    }
    SIDES.contains(&axis.len()).then(|| axis.into_values().collect())
}

fn coordinate(value: &Expr) -> Option<Coordinate> {
    let text = value.name.key();
    let stem = text.trim_end_matches(|letter: char| letter.is_ascii_digit());
    match (text.as_bytes(), text[stem.len()..].parse()) {
        _ if !value.args.is_empty() => None,
        (_, Ok(number)) => Some(Coordinate::Number(stem, number)),
        (&[letter], _) if letter.is_ascii_alphabetic() => Some(Coordinate::Letter(letter.into())),
        _ => None,
    }
}
