//! What each role knows at the current position, and knew a step before.
//!
//! It arrives in two parts. The roles' own columns come first. Common knowledge may need far more
//! worlds than any role does, so it follows, and the rest stands without it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::Patience;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::explain::table::{Column, Sheet};
use crate::game::{Observer, Position, Role};
use crate::timeline::NodeId;

/// So many atoms take about 10 MiB. A column counts as some more than it has.
const MOST_ATOMS: usize = 400_000;
const ATOMS_PER_COLUMN: usize = 64;

/// The columns at the nodes visited, so that stepping on and back does not work them out again.
#[derive(Clone, Default)]
pub struct Columns {
    remembered: Arc<Mutex<FxHashMap<(NodeId, Observer), Remembered>>>,
    is_common_slow: Arc<AtomicBool>,
    /// The only role that has a column, if the user plays as one.
    knower: Option<Role>,
}

/// The node of a position, and the node and step of an earlier one to compare it with.
type Interval = (NodeId, (NodeId, usize));

type Remembered = Result<Arc<Column>>;

pub struct Knowing {
    pub now: Sheet,
    pub before: Sheet,
    /// Why a column is missing, if one is for good.
    pub limit: Option<Error>,
}

impl Columns {
    pub fn of(knower: Option<Role>) -> Columns {
        Columns { knower, ..Columns::default() }
    }

    /// The roles' columns.
    pub fn own(&self, at: &Position, nodes: Interval, control: &Control) -> Result<Arc<Knowing>> {
        self.knowing(at, nodes, false, control)
    }

    /// The same with common knowledge.
    pub fn all(
        &self,
        at: &Position,
        nodes: Interval,
        patience: Patience,
        control: &Control,
    ) -> Result<Arc<Knowing>> {
        let all =
            patience.with("Common knowledge", control, || self.knowing(at, nodes, true, control));
        if !matches!(all, Err(Error::Cancelled)) {
            self.is_common_slow.store(all.is_err(), Ordering::Relaxed);
        }
        all
    }

    /// Whether the time ran out when common knowledge was last wanted.
    pub fn is_common_slow(&self) -> bool {
        self.is_common_slow.load(Ordering::Relaxed)
    }

    fn knowing(
        &self,
        at: &Position,
        nodes: Interval,
        with_common: bool,
        control: &Control,
    ) -> Result<Arc<Knowing>> {
        let (node, (earlier, since)) = nodes;
        self.make_room([node, earlier], MOST_ATOMS);
        let (now, limit) = self.sheet(at, node, with_common, control)?;
        let (before, _) = self.sheet(at.path()[since], earlier, with_common, control)?;
        Ok(Arc::new(Knowing { now, before, limit }))
    }

    /// If too much is remembered, forgets all but these nodes.
    fn make_room(&self, kept: [NodeId; 2], most_atoms: usize) {
        let mut columns = self.remembered.lock();
        let atoms = columns.values().flatten().map(|it| it.atom_count()).sum::<usize>();
        if atoms + ATOMS_PER_COLUMN * columns.len() > most_atoms {
            let forgotten: Vec<_> = columns.extract_if(|key, _| !kept.contains(&key.0)).collect();
            // Freeing them can take a while, and others need not wait for it.
            drop(columns);
            drop(forgotten);
        }
    }

    pub fn sheet(
        &self,
        at: &Position,
        node: NodeId,
        with_common: bool,
        control: &Control,
    ) -> Result<(Sheet, Option<Error>)> {
        let roles = at.game().knowers().iter().copied().map(Observer::Role);
        let (mut sheet, mut limit) = (Sheet::new(), None);
        for observer in roles.chain(with_common.then_some(Observer::Common)) {
            if self.knower.is_some_and(|role| observer != Observer::Role(role)) {
                sheet.push(None);
                continue;
            }
            let column = self.column(at, node, observer, control);
            control.charge(0)?;
            sheet.push(column.map_err(|error| limit.get_or_insert(error)).ok());
        }
        sheet.extend((!with_common).then_some(None));
        Ok((sheet, limit))
    }

    fn column(
        &self,
        at: &Position,
        node: NodeId,
        observer: Observer,
        control: &Control,
    ) -> Remembered {
        if let Some(column) = self.remembered.lock().get(&(node, observer)) {
            return column.clone();
        }
        let column = Column::of(at, observer, control);
        // Work that was cut short says nothing of the column.
        control.charge(0)?;
        self.remembered.lock().insert((node, observer), column.clone());
        column
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::game::Game;

    #[test]
    fn columns_are_forgotten_by_their_size() {
        let facts: String = (0..1000).map(|n| format!("(init (n {n}))")).collect();
        let (game, control) = (Game::from_text(&format!("(role a) {facts}")), Control::default());
        let (start, columns) = (game.start(&control).unwrap(), Columns::default());
        for node in 0..4 {
            columns.sheet(&start, node, false, &control).unwrap();
        }
        let remembered = |node| columns.remembered.lock().contains_key(&(node, Observer::Role(0)));
        columns.make_room([3, 2], 5000);
        assert_eq!([0, 1, 2, 3].map(remembered), [true; 4]);
        columns.make_room([3, 2], 4000);
        assert_eq!([0, 1, 2, 3].map(remembered), [false, false, true, true]);
    }
}
