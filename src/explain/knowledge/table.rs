//! Facts against roles: what each knows to be true, knows to be false, or leaves open.
//!
//! One survey of a role's information set gives its whole [`Column`]. A fact that the
//! survey does not mention holds in none of its worlds, so the role knows that it is false.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::control::Control;
use crate::error::{Error, Result};
use crate::game::{Game, Known, Observer, Position, Role, Term};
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

/// A fact of the state or an instance of a relation. There may be millions, and as an expression
/// each would take fifty times the memory.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct GroundAtom {
    /// Without its `true`.
    pub subject: Term,
    pub is_fluent: bool,
}

impl GroundAtom {
    fn of(game: &Game, atom: &Expr) -> Result<GroundAtom> {
        Ok(GroundAtom { subject: game.term(subject(atom))?, is_fluent: atom.fluent().is_some() })
    }

    pub fn expr(self, game: &Game) -> Expr {
        let subject = game.expr(self.subject);
        if self.is_fluent { Keyword::True.apply(vec![subject]) } else { subject }
    }

    /// That of its subject.
    pub fn signature(self, game: &Game) -> Signature {
        let (name, args) = game.parts(self.subject);
        (name, args.len())
    }

    fn is_of(self, relation: &Expr, game: &Game) -> bool {
        !self.is_fluent && self.signature(game) == relation.signature()
    }
}

/// What one observer knows of the state, and of the relations that the rules put under `knows`.
pub struct Column {
    game: Game,
    /// The atoms that hold somewhere, those of the rules' relations first.
    atoms: Vec<GroundAtom>,
    is_certain: FxHashMap<GroundAtom, bool>,
    /// Of the facts among the atoms.
    kinds: FxHashSet<Signature>,
}

impl Column {
    pub fn of(at: &Position, observer: Observer, control: &Control) -> Result<Arc<Column>> {
        let (game, worlds) = (at.game(), at.possible(observer, control)?);
        let (mut atoms, mut is_certain) = (Vec::new(), FxHashMap::default());
        let patterns = asked_about(game);
        let restated: Vec<&Expr> = patterns.iter().filter_map(|it| restated(game, it)).collect();
        for pattern in patterns.iter().chain([&any_fact()]) {
            let is_fluent = pattern.fluent().is_some();
            let mut found = match worlds.survey_terms(pattern, subject(pattern), control) {
                // A relation whose rules need an argument to be given cannot be listed.
                Err(Error::Invalid(_)) if !is_fluent => continue,
                found => found?,
            };
            found.sort_by_key(|&(_, is_certain)| !is_certain);
            is_certain.reserve(found.len());
            for (subject, certain) in found {
                let atom = GroundAtom { subject, is_fluent };
                if restated.iter().all(|it| unify::fit(&atom.expr(game), it, &[]).is_none()) {
                    atoms.push(atom);
                    is_certain.insert(atom, certain);
                }
            }
        }
        let kinds = atoms.iter().filter(|it| it.is_fluent).map(|it| it.signature(game)).collect();
        Ok(Arc::new(Column { game: game.clone(), atoms, is_certain, kinds }))
    }

    pub fn atom_count(&self) -> usize {
        self.atoms.len()
    }

    /// The atom may come from another version of the game.
    pub fn status(&self, atom: &Expr) -> Status {
        GroundAtom::of(&self.game, atom).map_or(Status::False, |atom| self.status_of(atom))
    }

    fn status_of(&self, atom: GroundAtom) -> Status {
        match self.is_certain.get(&atom) {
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

    pub fn with_status(&self, status: Status) -> impl Iterator<Item = Expr> {
        self.atoms_with(status).map(|atom| atom.expr(&self.game))
    }

    fn atoms_with(&self, status: Status) -> impl Iterator<Item = GroundAtom> {
        self.atoms.iter().copied().filter(move |&atom| self.status_of(atom) == status)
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
    let signatures = known.map(|it| it.expr.signature()).unique();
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

pub type Cells = SmallVec<[Cell; 8]>;

#[derive(Debug, Clone)]
pub struct FactRow {
    pub atom: GroundAtom,
    pub holds: bool,
    /// In the order of the sheet.
    pub cells: Cells,
}

/// A row for each atom that is or just was open to someone, and for each true one that the rules
/// ask about. Everyone knows whether any other atom holds.
pub fn rows(at: &Position, now: &Sheet, before: &Sheet, control: &Control) -> Result<Vec<FactRow>> {
    let game = at.game();
    let open = now.iter().chain(before).flatten().flat_map(|it| it.atoms_with(Status::Open));
    let kinds: FxHashSet<_> = now.iter().flatten().flat_map(|it| &it.kinds).collect();
    let is_surveyed = now.iter().any(Option::is_some);
    let open =
        open.filter(|it| is_surveyed && (!it.is_fluent || kinds.contains(&it.signature(game))));
    let asked = now.iter().flatten().flat_map(|it| it.atoms_with(Status::True));
    let atoms: FxHashSet<_> = open.chain(asked.filter(|it| !it.is_fluent)).collect();
    let atoms = Vec::from_iter(atoms);

    let (mut probe, mut actual) = (at.probe(&[], control), FxHashSet::default());
    let mut patterns = asked_about(game);
    patterns.retain(|it| atoms.iter().any(|atom| atom.is_of(it, game)));
    for pattern in patterns.iter().chain([&any_fact()]) {
        for instance in probe.ask(pattern)?.instances(pattern, game) {
            actual.insert(GroundAtom::of(game, &instance)?);
        }
    }
    let row = |atom: GroundAtom| {
        let status =
            |sheet: &Sheet, index: usize| Some(sheet.get(index)?.as_ref()?.status_of(atom));
        let cell = |index| Cell {
            status: status(now, index),
            is_learnt: status(before, index) == Some(Status::Open)
                && status(now, index).is_some_and(|it| it != Status::Open),
        };
        let mut cells: Cells = (0..now.len()).map(cell).collect();
        // What a role doubts is not common knowledge, and it takes no more worlds to see that.
        if let Some((common, own)) = cells.split_last_mut()
            && own.iter().any(|it| it.status == Some(Status::Open))
        {
            common.status = Some(Status::Open);
        }
        FactRow { atom, holds: actual.contains(&atom), cells }
    };
    let order = game.order(&atoms.iter().map(|atom| atom.subject).collect::<Vec<_>>());
    let mut rows: Vec<_> = order.into_iter().map(|place| row(atoms[place])).collect();
    control.check()?;
    // The relations that the rules ask about keep their places, with what is true first unless they
    // speak of roles: then the rows are to match the columns. Of the state, what a role doubts or
    // learnt comes first, and of that what is true, and then what only some roles know.
    let is_about_role = |atom: GroundAtom| match *game.parts(atom.subject).1 {
        [only] => game.role_of(only).is_some(),
        _ => false,
    };
    let rank = |row: &FactRow| {
        let own = &row.cells[..row.cells.len() - 1];
        let is_settled = own.iter().all(|it| it.status != Some(Status::Open) && !it.is_learnt);
        let is_even = own.iter().all(|it| it.status == own[0].status);
        match patterns.iter().position(|it| row.atom.is_of(it, game)) {
            Some(place) => (place, false, !row.holds && !is_about_role(row.atom), false),
            None => (patterns.len(), is_settled, !row.holds, is_even),
        }
    };
    rows.sort_by_cached_key(rank);
    Ok(rows)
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
    patterns.retain(|it| now.atoms.iter().any(|atom| atom.is_of(it, game)));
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
    let row = |&ground: &GroundAtom| {
        let atom = &ground.expr(game);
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
        let cells: Cells = game.knowers().iter().zip(&columns).map(cell).collect();
        let is_secret = cells.iter().any(|it| it.status.is_some_and(|it| it != Status::True));
        (is_secret || is_learnt).then_some(FactRow {
            atom: ground,
            holds: status == Status::True,
            cells,
        })
    };
    let mut rows: Vec<_> = now.atoms.iter().filter_map(row).collect();
    rows.sort_by_key(|row| !row.holds);
    Ok(rows)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_million_rows_for_a_few_roles_take_forty_megabytes() {
        let game = Game::from_text(
            "(role a) (role b) (role random) (n 1) (n 2) (legal a wait) (legal b wait)
            (<= (legal random (pick ?x ?y)) (n ?x) (n ?y)) (<= (sees a ?x) (does random (pick ?x ?y)))
            (<= (next (is ?x ?y)) (does random (pick ?x ?y)))",
        );
        let control = Control::default();
        let start = game.start(&control).unwrap();
        let at = start.play(&[0, 1, 2].map(|role| start.legal(role)[0]), &control).unwrap();
        let observers = [Observer::Role(0), Observer::Role(1), Observer::Common];
        let sheet = observers.map(|it| Column::of(&at, it, &control).ok()).to_vec();
        let rows = rows(&at, &sheet, &Sheet::new(), &control).unwrap();
        let shown: Vec<_> = rows.iter().map(|row| game.show(row.atom.subject)).collect();
        assert_eq!(shown, ["(is 1 1)", "(is 2 1)", "(is 2 2)", "(is 1 2)"]);
        assert!(size_of::<FactRow>() <= 40 && rows.iter().all(|row| !row.cells.spilled()));
    }
}
