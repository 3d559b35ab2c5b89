//! Labelled bands of items that share a pane, so that every band shows however long the others
//! are. Each scrolls by itself, and only the items on the screen are built.

use crossterm::event::{KeyCode, MouseButton, MouseEvent, MouseEventKind};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use crate::game::Role;
use crate::tui::draw::{Canvas, span};
use crate::tui::text::{clip_line, wrap_line};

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
    /// It takes no row, and must have no items.
    pub is_hidden: bool,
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
            is_hidden: false,
        }
    }
}

#[derive(Clone, Default)]
pub struct Grid {
    pub band: usize,
    pub index: usize,
    /// Per band: the first row shown, the columns and the rows shown, and the item kept in sight.
    scrolling: Vec<Scroll>,
    first_band: usize,
    drawn: Vec<(Rect, usize, usize)>,
}

#[derive(Clone, Copy, Default)]
struct Scroll {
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
        self.scrolling.resize(lens.len(), Scroll::default());
        if lens.get(self.band).is_none_or(|&len| len == 0) {
            let filled = (0..lens.len()).filter(|&band| lens[band] > 0);
            self.band = filled.min_by_key(|band| band.abs_diff(self.band)).unwrap_or(0);
        }
        self.index = self.index.min(lens.get(self.band).map_or(0, |len| len.saturating_sub(1)));
    }

    /// Keeps an item of a band in sight while the cursor is elsewhere.
    pub fn anchor(&mut self, band: usize, index: usize) {
        if let Some(scroll) = self.scrolling.get_mut(band) {
            scroll.anchor = index;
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
            (self.band, self.index) = (band, self.scrolling[band].anchor.min(lens[band] - 1))
        })
        .is_some()
    }

    /// Whether the key is one that moves the cursor.
    pub fn key(&mut self, code: KeyCode, lens: &[usize]) -> bool {
        self.settle(lens);
        let scroll = self.scrolling.get(self.band).copied().unwrap_or_default();
        let last = lens.get(self.band).map_or(0, |len| len.saturating_sub(1));
        let columns = scroll.columns.max(1);
        let page = columns * scroll.height.max(1);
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

/// Between items.
const GAP: usize = 1;

#[derive(Clone, Copy)]
struct Extent {
    /// Where the items begin.
    left: usize,
    columns: usize,
    rows: usize,
}

impl Band {
    /// Room for the count of the items out of sight.
    fn margin(&self) -> usize {
        if self.len < 1000 { hidden_count('↓', self.len).width() } else { 5 }
    }
}

impl Grid {
    /// How many rows would show everything.
    pub fn height(bands: &[Band], width: usize) -> usize {
        extents(bands, width, false).iter().fold(0, |sum, extent| sum.saturating_add(extent.rows))
    }

    /// `item` gets a band, an index in it and the room that the item has.
    /// If the selected item is cut short, the last rows spell it out.
    pub fn draw(
        &mut self,
        canvas: &mut Canvas,
        bands: &[Band],
        item: impl Fn(usize, usize, usize) -> Line<'static>,
    ) {
        let (pane, mut scratch) = (canvas.area, Buffer::empty(canvas.area));
        let scrolling = self.scrolling.clone();
        self.draw_bands(&mut Canvas { buffer: &mut scratch, ..canvas.part(pane) }, bands, &item);
        let selected = self.drawn.iter().find(|hit| (hit.1, hit.2) == (self.band, self.index));
        let whole = selected.filter(|_| canvas.focused).and_then(|&(area, band, index)| {
            Some(item(band, index, u16::MAX.into())).filter(|line| line.width() > area.width.into())
        });
        let mut lines = whole.map(|line| wrap_line(line, canvas.width(), 2)).unwrap_or_default();
        lines.truncate(canvas.height() / 3);
        self.scrolling = scrolling;
        let above = canvas.take_rows(canvas.height() - lines.len());
        self.draw_bands(&mut canvas.part(above), bands, &item);
        canvas.buffer.set_style(canvas.area, canvas.theme.bar);
        lines.into_iter().for_each(|line| canvas.line(line));
    }

    fn draw_bands(
        &mut self,
        canvas: &mut Canvas,
        bands: &[Band],
        item: impl Fn(usize, usize, usize) -> Line<'static>,
    ) {
        self.settle(&bands.iter().map(|band| band.len).collect::<Vec<_>>());
        self.anchor(self.band, self.index);
        self.drawn.clear();
        let (pane, height) = (canvas.area, canvas.height());
        let listed: Vec<usize> = (0..bands.len()).filter(|&it| !bands[it].is_hidden).collect();
        // The band with the cursor gets up to half the rows if it weighs more than the others,
        // or if not every band can show anyway.
        let is_first =
            listed.len() > height || bands.get(self.band).is_some_and(|it| it.weight > 1);
        let fitting = |extents: &[Extent]| {
            let rows = extents.get(self.band).map_or(1, |extent| extent.rows.max(1));
            if is_first { height - (rows - 1).min(height / 2) } else { height }
        };
        // If bands are out of sight, the last column is for the signs that say so.
        let mut whole = extents(bands, canvas.width(), false);
        if fitting(&whole) < listed.len() {
            canvas.area.width = pane.width.saturating_sub(1);
            whole = extents(bands, canvas.width(), false);
        }
        let width = canvas.width();
        let narrow = extents(bands, width, true);
        let (count, cursor) = (fitting(&whole), listed.partition_point(|&it| it < self.band));
        self.first_band = self.first_band.min(listed.len().saturating_sub(count)).min(cursor);
        self.first_band = self.first_band.max((cursor + 1).saturating_sub(count));
        let shown = self.first_band.min(listed.len())..listed.len().min(self.first_band + count);
        let numbers = listed[shown.clone()].iter().copied();
        let wishes = numbers.clone().map(|number| (whole[number].rows, bands[number].weight));
        for (number, rows) in numbers.zip(share(&wishes.collect::<Vec<_>>(), height)) {
            let scrolls = whole[number].rows > rows;
            let extent = if scrolls { narrow[number] } else { whole[number] };
            let area = canvas.take_rows(rows);
            self.draw_band(&mut canvas.part(area), &bands[number], number, extent, &item);
        }
        let canvas = &mut canvas.part(pane);
        for (has_more, y) in
            [(shown.start > 0, 0), (shown.end < listed.len(), height.saturating_sub(1))]
        {
            if has_more {
                canvas.put(
                    canvas.width().saturating_sub(1),
                    y,
                    span("⋮", canvas.theme.accent).into(),
                );
            }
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
        canvas.put(0, 0, clip_line(span(&band.label, style).into(), left.saturating_sub(GAP)));
        if band.len == 0 {
            canvas.put(left, 0, span(format!(" {}", band.empty), dimmed).into());
        }
        let scroll = &mut self.scrolling[number];
        let row = (scroll.anchor / columns).min(rows - 1);
        let top = scroll
            .top
            .min(rows.saturating_sub(height))
            .clamp((row + 1).saturating_sub(height), row);
        *scroll = Scroll { top, columns, height, ..*scroll };
        let shown = top * columns..band.len.min((top + height) * columns);
        let counts = [(shown.start, 0, '↑'), (band.len - shown.end, height - 1, '↓')];
        let counts = counts.into_iter().filter(|&(hidden, ..)| hidden > 0);
        let margin = band.margin();
        for index in shown {
            let y = index / columns - top;
            let taken = left + if counts.clone().any(|count| count.1 == y) { margin } else { 0 };
            let room =
                if columns == 1 { canvas.width().saturating_sub(taken) } else { band.item_width };
            let x = left + index % columns * (room + GAP);
            let area = canvas.put(x, y, clip_line(item(number, index, room), room));
            if (number, index) == (self.band, self.index) {
                canvas.select(area);
            }
            self.drawn.push((area, number, index));
        }
        for (hidden, y, sign) in counts {
            let count = span(format!("{:>margin$}", hidden_count(sign, hidden)), dimmed);
            canvas.put(canvas.width().saturating_sub(margin), y, count.into());
        }
    }
}

fn extents(bands: &[Band], width: usize, scrolls: bool) -> Vec<Extent> {
    // Labels may take more than a third of the width if the items beside them still fit.
    let labelled = || bands.iter().filter(|band| !band.label.is_empty());
    let items = labelled().map(|band| band.item_width.saturating_add(band.margin() + GAP)).max();
    let room = width.saturating_sub(items.unwrap_or(0)).max(width / 3);
    let labels = labelled().map(|band| band.label.width()).max().unwrap_or(0).min(room);
    let extent = |band: &Band| {
        let left = if band.label.width() == 0 { 0 } else { labels + GAP };
        let room = (width + GAP).saturating_sub(left + if scrolls { band.margin() } else { 0 });
        let columns = (room / band.item_width.saturating_add(GAP)).max(1);
        Extent { left, columns, rows: band.len.div_ceil(columns).max((!band.is_hidden).into()) }
    };
    bands.iter().map(extent).collect()
}

/// Gives each a row, and deals out the others by weight to those who still want some.
fn share(wishes: &[(usize, usize)], rows: usize) -> Vec<usize> {
    let mut given = vec![1; wishes.len()];
    for _ in wishes.len()..rows {
        let wanting = (0..wishes.len()).filter(|&band| given[band] < wishes[band].0);
        match wanting.min_by_key(|&band| 60 * given[band] / wishes[band].1) {
            Some(band) => given[band] += 1,
            None => break,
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tui::{Depth, Theme};

    #[test]
    fn the_sign_for_more_bands_leaves_the_count_of_more_items_whole() {
        let band = |weight| Band { weight, ..Band::new("ann".into(), None, 13, |_| 20) };
        let (area, theme) = (Rect::new(0, 0, 30, 4), Theme::dark(Depth::None));
        let buffer = &mut Buffer::empty(area);
        let canvas = &mut Canvas { area, buffer, theme: &theme, focused: false };
        Grid::default().draw(canvas, &[2, 1, 1, 1].map(band), |_, _, _| "wait".into());
        let last: String = (0..30).map(|x| buffer[(x, 3)].symbol()).collect();
        assert!(last.ends_with("↓12⋮"), "{last}");
    }
}
