//! Labelled bands of items that share a pane, so that every band shows however long the others
//! are. Each scrolls by itself, and only the items on the screen are built.

mod drawing;

use crossterm::event::{KeyCode, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};

use crate::game::Role;

/// How many items decide the width of a band's columns.
const MEASURED: usize = 200;

pub struct Band {
    pub label: String,
    /// Gives the label its colour.
    pub role: Option<Role>,
    pub len: usize,
    pub item_width: usize,
    /// Stands in for the items if there are none.
    pub empty: &'static str,
    /// Its share of the rows when they do not suffice.
    pub weight: usize,
}

impl Band {
    /// Items that stand side by side where they fit.
    pub fn new(
        label: String,
        role: Option<Role>,
        len: usize,
        width: impl Fn(usize) -> usize,
    ) -> Band {
        let sample = (0..len).step_by(len.div_ceil(MEASURED).max(1)).chain(len.checked_sub(1));
        Band {
            label,
            role,
            len,
            item_width: sample.map(width).max().unwrap_or(1),
            empty: "",
            weight: 1,
        }
    }
}

#[derive(Default)]
pub struct Grid {
    pub band: usize,
    pub index: usize,
    /// Per band: the first row shown, the columns and the rows shown, and the item kept in sight.
    views: Vec<View>,
    first_band: usize,
    drawn: Vec<(Rect, usize, usize)>,
}

#[derive(Clone, Copy, Default)]
struct View {
    top: usize,
    columns: usize,
    height: usize,
    anchor: usize,
}

impl Grid {
    /// Goes back to the start of every band.
    pub fn rewind(&mut self) {
        *self = Grid { band: self.band, ..Grid::default() };
    }

    /// Moves the cursor to the nearest item that exists.
    pub fn settle(&mut self, lens: &[usize]) {
        self.views.resize(lens.len(), View::default());
        if lens.get(self.band).is_none_or(|&len| len == 0) {
            let filled = (0..lens.len()).filter(|&band| lens[band] > 0);
            self.band = filled.min_by_key(|band| band.abs_diff(self.band)).unwrap_or(0);
        }
        self.index = self.index.min(lens.get(self.band).map_or(0, |len| len.saturating_sub(1)));
    }

    /// Keeps an item of a band in sight while the cursor is elsewhere.
    pub fn anchor(&mut self, band: usize, index: usize) {
        if let Some(view) = self.views.get_mut(band) {
            view.anchor = index;
        }
    }

    /// Goes to the item that the next band with any items keeps in sight.
    pub fn change_band(&mut self, forward: bool, lens: &[usize]) -> bool {
        self.settle(lens);
        let filled = |&band: &usize| lens[band] > 0;
        let next = match forward {
            true => (self.band + 1..lens.len()).find(filled),
            false => (0..self.band).rev().find(filled),
        };
        next.map(|band| {
            (self.band, self.index) = (band, self.views[band].anchor.min(lens[band] - 1))
        })
        .is_some()
    }

    /// Whether the key is one that moves the cursor.
    pub fn key(&mut self, code: KeyCode, lens: &[usize]) -> bool {
        self.settle(lens);
        let view = self.views.get(self.band).copied().unwrap_or_default();
        let last = lens.get(self.band).map_or(0, |len| len.saturating_sub(1));
        let columns = view.columns.max(1);
        let page = columns * view.height.max(1);
        self.index = match code {
            KeyCode::Up if self.index >= columns => self.index - columns,
            KeyCode::Down if self.index / columns < last / columns => self.index + columns,
            KeyCode::Left if self.index > 0 => self.index - 1,
            KeyCode::Right if self.index < last => self.index + 1,
            KeyCode::Up | KeyCode::Down | KeyCode::Left | KeyCode::Right => {
                self.change_band(matches!(code, KeyCode::Down | KeyCode::Right), lens);
                return true;
            }
            KeyCode::PageUp => self.index.saturating_sub(page),
            KeyCode::PageDown => self.index + page,
            KeyCode::Home => 0,
            KeyCode::End => last,
            _ => return false,
        }
        .min(last);
        true
    }

    /// For a click on an item, whether it was selected already.
    pub fn mouse(&mut self, event: MouseEvent, lens: &[usize]) -> Option<bool> {
        let cell = Position::new(event.column, event.row);
        let before = (self.band, self.index);
        let code = match event.kind {
            MouseEventKind::ScrollUp => KeyCode::Up,
            MouseEventKind::ScrollDown => KeyCode::Down,
            MouseEventKind::Down(MouseButton::Left) => {
                let &(_, band, index) = self.drawn.iter().find(|hit| hit.0.contains(cell))?;
                (self.band, self.index) = (band, index);
                self.settle(lens);
                return Some((self.band, self.index) == before);
            }
            _ => return None,
        };
        let under = self.drawn.iter().find(|hit| hit.0.y == cell.y && hit.1 != self.band);
        if let Some(&(_, band, index)) = under {
            (self.band, self.index) = (band, index);
        }
        self.key(code, lens);
        None
    }
}
