//! Labelled bands of items that share a pane, so that every band shows however long the others
//! are. Each scrolls by itself, and only the items on the screen are built.

use crossterm::event::{KeyCode, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use super::{Canvas, clip, span};
use crate::game::Role;

/// Between items.
const GAP: usize = 1;
/// For the count of the items out of sight.
const MARGIN: usize = 5;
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
        Band { label, role, len, item_width: sample.map(width).max().unwrap_or(1), empty: "" }
    }
}

#[derive(Clone, Copy)]
struct Extent {
    /// Where the items begin.
    left: usize,
    columns: usize,
    rows: usize,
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
            KeyCode::Left if columns > 1 && self.index > 0 => self.index - 1,
            KeyCode::Right if columns > 1 && self.index < last => self.index + 1,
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

    /// How many rows would show everything.
    pub fn height(bands: &[Band], width: usize) -> usize {
        extents(bands, width, 0).iter().fold(0, |sum, extent| sum.saturating_add(extent.rows))
    }

    /// `item` gets a band, an index in it and the room that the item has.
    pub fn draw(
        &mut self,
        canvas: &mut Canvas,
        bands: &[Band],
        item: impl Fn(usize, usize, usize) -> Line<'static>,
    ) {
        self.settle(&bands.iter().map(|band| band.len).collect::<Vec<_>>());
        self.anchor(self.band, self.index);
        self.drawn.clear();
        let (width, height) = (canvas.width(), canvas.height());
        self.first_band = self.first_band.min(bands.len().saturating_sub(height)).min(self.band);
        self.first_band = self.first_band.max((self.band + 1).saturating_sub(height));
        let (whole, narrow) = (extents(bands, width, 0), extents(bands, width, MARGIN));
        let shown = self.first_band.min(bands.len())..bands.len().min(self.first_band + height);
        let heights =
            share(whole[shown.clone()].iter().map(|extent| extent.rows).collect(), height);
        for (number, rows) in shown.zip(heights) {
            let scrolls = whole[number].rows > rows;
            let extent = if scrolls { narrow[number] } else { whole[number] };
            let area = canvas.take_rows(rows);
            self.draw_band(&mut canvas.part(area), &bands[number], number, extent, &item);
        }
    }

    fn draw_band(
        &mut self,
        canvas: &mut Canvas,
        band: &Band,
        number: usize,
        Extent { left, columns, rows }: Extent,
        item: impl Fn(usize, usize, usize) -> Line<'static>,
    ) {
        let (height, dimmed) = (canvas.height(), canvas.theme.dimmed);
        let style = band.role.map_or(canvas.theme.heading, |role| canvas.theme.role(role));
        canvas.put(0, 0, clip(span(&band.label, style).into(), left.saturating_sub(GAP)));
        if band.len == 0 {
            canvas.put(left, 0, span(format!(" {}", band.empty), dimmed).into());
        }
        let view = &mut self.views[number];
        let row = (view.anchor / columns).min(rows - 1);
        let top =
            view.top.min(rows.saturating_sub(height)).clamp((row + 1).saturating_sub(height), row);
        *view = View { top, columns, height, ..*view };
        let right = canvas.width().saturating_sub(if rows > height { MARGIN } else { 0 });
        let room = if columns == 1 { right.saturating_sub(left) } else { band.item_width };
        let shown = top * columns..band.len.min((top + height) * columns);
        for index in shown.clone() {
            let (x, y) = (left + index % columns * (room + GAP), index / columns - top);
            let area = canvas.put(x, y, clip(item(number, index, room), room));
            if (number, index) == (self.band, self.index) {
                canvas.select(area);
            }
            self.drawn.push((area, number, index));
        }
        for (hidden, y, sign) in [(shown.start, 0, '↑'), (band.len - shown.end, height - 1, '↓')]
        {
            if hidden > 0 {
                canvas.put(
                    right,
                    y,
                    span(format!("{:>MARGIN$}", hidden_count(sign, hidden)), dimmed).into(),
                );
            }
        }
    }
}

fn extents(bands: &[Band], width: usize, margin: usize) -> Vec<Extent> {
    let labels = bands.iter().map(|band| band.label.width()).max().unwrap_or(0).min(width / 3);
    let extent = |band: &Band| {
        let left = if band.label.width() == 0 { 0 } else { labels + GAP };
        let room = (width + GAP).saturating_sub(left + margin);
        let columns = (room / band.item_width.saturating_add(GAP)).max(1);
        Extent { left, columns, rows: band.len.div_ceil(columns).max(1) }
    };
    bands.iter().map(extent).collect()
}

/// Deals out rows one at a time to those who still want some.
fn share(wanted: Vec<usize>, mut rows: usize) -> Vec<usize> {
    let mut given = vec![0; wanted.len()];
    while rows > 0 && given != wanted {
        for (given, &wanted) in given.iter_mut().zip(&wanted) {
            if *given < wanted && rows > 0 {
                (*given, rows) = (*given + 1, rows - 1);
            }
        }
    }
    given
}

fn hidden_count(sign: char, count: usize) -> String {
    match count {
        ..1000 => format!("{sign}{count}"),
        1000..1_000_000 => format!("{sign}{}k", count / 1000),
        1_000_000..1_000_000_000 => format!("{sign}{}M", count / 1_000_000),
        _ => format!("{sign}…"),
    }
}
