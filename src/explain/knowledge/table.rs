//! Facts against roles: what each knows to be true, knows to be false, or leaves open.
//!
//! One survey of a role's information set gives its whole [`Column`]. A fact that the
//! survey does not mention holds in none of its worlds, so the role knows that it is false.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::control::Control;
use crate::error::{Error, Result};
use crate::game::{Game, Known, Observer, Position, Role};
use crate::syntax::unify;
use crate::syntax::{Expr, Keyword, Signature};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Status {
    Open,
    True,
    False,
    /// To one who cannot tell whether the observer knows it.
    Perhaps,
}

/// What one observer knows of the state, and of the relations that the rules put under `knows`.
pub struct Column {
    /// The atoms that hold somewhere, those of the rules' relations first.
    atoms: Vec<Expr>,
    is_certain: FxHashMap<Expr, bool>,
    /// Of the facts among the atoms.
    kinds: FxHashSet<Signature>,
}

impl Column {
    pub fn of(at: &Position, observer: Observer, control: &Control) -> Result<Arc<Column>> {
        let worlds = at.possible(observer, control)?;
        let (mut atoms, mut is_certain) = (Vec::new(), FxHashMap::default());
        let patterns = asked_about(at.game());
        let restated: Vec<&Expr> =
            patterns.iter().filter_map(|it| restated(at.game(), it)).collect();
        for pattern in patterns.iter().chain([&any_fact()]) {
            let survey = match worlds.survey(pattern, control) {
                // A relation whose rules need an argument to be given cannot be listed.
                Err(Error::Invalid(_)) if pattern.fluent().is_none() => continue,
                survey => survey?,
            };
            let certain = survey.certain.into_iter().map(|atom| (atom, true));
            let mut found: Vec<_> =
                certain.chain(survey.open.into_iter().map(|it| (it, false))).collect();
            found.retain(|(atom, _)| restated.iter().all(|it| unify::fit(atom, it, &[]).is_none()));
            atoms.extend(found.iter().map(|(atom, _)| atom.clone()));
            is_certain.extend(found);
        }
        let kinds = atoms.iter().filter_map(Expr::fluent).map(Expr::signature).collect();
        Ok(Arc::new(Column { atoms, is_certain, kinds }))
    }

    pub fn atom_count(&self) -> usize {
        self.atoms.len()
    }

    pub fn status(&self, atom: &Expr) -> Status {
        match self.is_certain.get(atom) {
            Some(true) => Status::True,
            Some(false) => Status::Open,
            None => Status::False,
        }
    }

    /// Whether an atom is a fact of a kind that no world has any more, such as a card of a hand that
    /// is over. That it is false now says nothing about what it was.
    pub fn has_outlived(&self, atom: &Expr) -> bool {
        atom.fluent().is_some_and(|fact| !self.kinds.contains(&fact.signature()))
    }

    pub fn with_status(&self, status: Status) -> impl Iterator<Item = &Expr> {
        self.atoms.iter().filter(move |atom| self.status(atom) == status)
    }
}

/// `(true ?fact)`.
pub fn any_fact() -> Expr {
    Keyword::True.apply(vec![Expr::variable("fact")])
}

/// An atom as a table names it: a fact of the state goes without its `true`.
pub fn subject(atom: &Expr) -> &Expr {
    atom.fluent().unwrap_or(atom)
}

/// The formula that says that an observer knows an atom, or else that it knows its negation.
pub fn knows(game: &Game, role: Option<Role>, atom: &Expr, holds: bool) -> Expr {
    let atom = if holds { atom.clone() } else { Keyword::Not.apply(vec![atom.clone()]) };
    Known { role, atom }.formula(game)
}

/// The relations that can change and that stand anywhere under `knows`, each with variables for arguments.
fn asked_about(game: &Game) -> Vec<Expr> {
    let rules = &game.analysis().rules;
    let literals = rules.iter().flat_map(|rule| rule.literals());
    let known = literals.filter(|it| it.knows.is_some() && it.expr.keyword().is_none());
    let mut seen = FxHashSet::default();
    let signatures = known.map(|it| it.expr.signature()).filter(|&it| seen.insert(it));
    let patterns = signatures.map(|it| game.respell(&Expr::most_general(it)));
    patterns.filter(|it| !game.is_static(it)).collect()
}

/// The `true` literal that a relation is only another name for. Its facts need no rows of their own.
fn restated<'a>(game: &'a Game, pattern: &Expr) -> Option<&'a Expr> {
    let rules = game.analysis().rules.iter();
    let mut own = rules.filter(|rule| rule.head.signature() == pattern.signature());
    let (rule, None) = (own.next()?, own.next()) else { return None };
    let [literal] = &rule.body[..] else { return None };
    let is_kept = |it: &&Expr| rule.head.variables().iter().any(|kept| kept.name == it.name);
    (literal.is_keyword(Keyword::True) && literal.variables().iter().all(is_kept))
        .then_some(literal)
}

/// The columns of one position: the knowers', and last that of common knowledge. Any may be missing.
pub type Sheet = Vec<Option<Arc<Column>>>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Cell {
    /// None if the column is missing.
    pub status: Option<Status>,
    /// It was open a step ago, and is not now.
    pub is_learnt: bool,
}

#[derive(Debug, Clone)]
pub struct FactRow {
    pub atom: Expr,
    pub holds: bool,
    /// In the order of the sheet.
    pub cells: Vec<Cell>,
}

/// A row for each atom that is or just was open to someone, and for each true one that the rules
/// ask about. Everyone knows whether any other atom holds.
pub fn rows(at: &Position, now: &Sheet, before: &Sheet, control: &Control) -> Result<Vec<FactRow>> {
    let game = at.game();
    let open = now.iter().chain(before).flatten().flat_map(|it| it.with_status(Status::Open));
    let open = open.filter(|atom| !now.iter().flatten().all(|it| it.has_outlived(atom)));
    let asked = now.iter().flatten().flat_map(|it| it.with_status(Status::True));
    let atoms: FxHashSet<&Expr> = open.chain(asked.filter(|it| it.fluent().is_none())).collect();

    let (mut probe, mut actual) = (at.probe(&[], control), FxHashSet::default());
    let mut patterns = asked_about(game);
    patterns.retain(|it| atoms.iter().any(|atom| atom.signature() == it.signature()));
    for pattern in patterns.iter().chain([&any_fact()]) {
        actual.extend(probe.ask(pattern)?.instances(pattern, game));
    }
    let row = |atom: &Expr| {
        let status = |sheet: &Sheet, index: usize| Some(sheet.get(index)?.as_ref()?.status(atom));
        let cell = |index| Cell {
            status: status(now, index),
            is_learnt: status(before, index) == Some(Status::Open)
                && status(now, index).is_some_and(|it| it != Status::Open),
        };
        let mut cells: Vec<Cell> = (0..now.len()).map(cell).collect();
        // What a role doubts is not common knowledge, and it takes no more worlds to see that.
        if let Some((common, own)) = cells.split_last_mut()
            && own.iter().any(|it| it.status == Some(Status::Open))
        {
            common.status = Some(Status::Open);
        }
        Ok((
            game.term(subject(atom))?,
            FactRow { atom: atom.clone(), holds: actual.contains(atom), cells },
        ))
    };
    let mut rows = atoms.into_iter().map(row).collect::<Result<Vec<_>>>()?;
    // The relations that the rules ask about keep their places, with what is true first unless they
    // speak of roles: then the rows are to match the columns. Of the state, what a role doubts or
    // learnt comes first, and of that what is true, and then what only some roles know.
    let is_about_role = |atom: &Expr| match &atom.args[..] {
        [only] => game.term(only).is_ok_and(|it| game.role_of(it).is_some()),
        _ => false,
    };
    let rank = |row: &FactRow| {
        let own = &row.cells[..row.cells.len() - 1];
        let is_settled = own.iter().all(|it| it.status != Some(Status::Open) && !it.is_learnt);
        let is_even = own.iter().all(|it| it.status == own[0].status);
        match patterns.iter().position(|it| it.signature() == row.atom.signature()) {
            Some(place) => (place, false, !row.holds && !is_about_role(&row.atom), false),
            None => (patterns.len(), is_settled, !row.holds, is_even),
        }
    };
    rows.sort_by(|left, right| game.compare(left.0, right.0));
    rows.sort_by_cached_key(|(_, row)| rank(row));
    Ok(rows.into_iter().map(|(_, row)| row).collect())
}

/// The rows as one role sees them, from its own column. Another role's cell says whether that role
/// knows the atom wherever it holds. Those need the connected worlds, and there is no common column.
pub fn rows_for(
    at: &Position,
    role: Role,
    [now, before]: [&Column; 2],
    with_others: bool,
    control: &Control,
) -> Result<Vec<FactRow>> {
    let (game, class) = (at.game(), at.possible(Observer::Role(role), control)?);
    let mut patterns = asked_about(game);
    patterns.retain(|it| now.atoms.iter().any(|atom| atom.signature() == it.signature()));
    patterns.push(any_fact());
    // For each atom, in how many histories it holds, or a role knows it.
    let counts = |knower: Option<Role>| {
        let mut counts = FxHashMap::default();
        for pattern in &patterns {
            let formula = knower.map_or(pattern.clone(), |_| knows(game, knower, pattern, true));
            let atom = |it: Expr| if knower.is_some() { it.args[1].clone() } else { it };
            counts.extend(
                class.counts(&formula, control)?.into_iter().map(|(it, count)| (atom(it), count)),
            );
        }
        Ok::<_, Error>(counts)
    };
    let holding = with_others.then(|| counts(None)).transpose()?.unwrap_or_default();
    let column = |&it: &Role| (with_others && it != role).then(|| counts(Some(it))).transpose();
    let columns = game.knowers().iter().map(column).collect::<Result<Vec<_>>>()?;
    let row = |atom: &Expr| {
        let status = now.status(atom);
        let is_learnt = status == Status::True && before.status(atom) == Status::Open;
        let cell = |(&knower, known): (&Role, &Option<FxHashMap<Expr, _>>)| {
            let theirs = known.as_ref().map(|known| match known.get(atom) {
                None => Status::Open,
                count if count == holding.get(atom) => Status::True,
                Some(_) => Status::Perhaps,
            });
            match knower == role {
                true => Cell { status: Some(status), is_learnt },
                false => Cell { status: theirs, is_learnt: false },
            }
        };
        let cells: Vec<_> = game.knowers().iter().zip(&columns).map(cell).collect();
        let is_secret = cells.iter().any(|it| it.status.is_some_and(|it| it != Status::True));
        (is_secret || is_learnt).then(|| FactRow {
            atom: atom.clone(),
            holds: status == Status::True,
            cells,
        })
    };
    let mut rows: Vec<_> = now.atoms.iter().filter_map(row).collect();
    rows.sort_by_key(|row| !row.holds);
    Ok(rows)
}
