//! Draws a graph of worlds: labels on a lattice of cells, with lines between them.

use std::collections::BTreeMap;

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::layout::Coordinates;
use crate::explain::graph::{GraphWorld, Link};
use crate::tui::Theme;
use crate::tui::draw::{Canvas, span};
use crate::tui::text::clip_line;

/// The picture grows by no more than this, in columns and in rows, for each world there is.
const ROOM_PER_WORLD: (usize, usize) = (6, 3);

pub const WIDEST_CAPTION: usize = 20;

/// How many columns a label may be moved from its point.
const FARTHEST: usize = 9;

type ScreenCell = (usize, usize);

pub struct Picture<'a> {
    pub vertices: &'a [GraphWorld],
    /// Below each world's label, or none at all.
    pub captions: &'a [String],
    pub points: &'a [Coordinates],
    /// How many worlds there should be room for.
    pub capacity: usize,
    pub links: &'a [Link],
    /// A letter or a number per role.
    pub initials: &'a [String],
    pub selected: usize,
}

/// `●` marks the actual world, and `✗` one that dropped out.
pub fn label(index: usize, vertex: &GraphWorld, theme: &Theme) -> Line<'static> {
    let (mark, style) = match vertex.dropped {
        true => ("✗", theme.dimmed),
        false if index == 0 => ("●", theme.key),
        false => ("", theme.heading),
    };
    Line::from(span(format!(" {mark}{} ", vertex.label), style))
}

impl Picture<'_> {
    /// Returns the cells of each world's label. It draws nothing if it cannot place them all so that
    /// no link runs through one.
    pub fn draw(&self, canvas: &mut Canvas) -> Option<Vec<Rect>> {
        let theme = canvas.theme;
        let labels: Vec<Line> =
            self.vertices.iter().enumerate().map(|(index, it)| label(index, it, theme)).collect();
        let spots: Vec<ScreenCell> = self.spots(canvas, &labels)?;
        let mut links: Vec<_> =
            self.links.iter().map(|link| (link, spots[link.from], spots[link.to])).collect();
        links.sort_by_key(|(link, ..)| !link.dropped);
        let mut dots = BTreeMap::new();
        for &(link, from, to) in &links {
            draw_line(canvas, &mut dots, link, from, to);
        }
        for &(link, from, to) in links.iter().filter(|(link, ..)| !link.dropped) {
            let initials =
                link.roles.iter().map(|&role| span(&self.initials[role], theme.role(role).bold()));
            let line: Line = initials.collect();
            let x = (from.0 + to.0).div_ceil(2).saturating_sub(line.width() / 2);
            canvas.put(x, (from.1 + to.1).div_ceil(2), line);
        }
        let caption = |(caption, &(x, y)): (&String, &ScreenCell)| {
            let beside = spots.iter().filter(|other| other.1 == y && other.0 != x);
            let room = beside.map(|other| other.0.abs_diff(x) - 1).fold(WIDEST_CAPTION, usize::min);
            ((x, y + 1), clip_line(span(caption, theme.dimmed).into(), room))
        };
        let captions: Vec<(ScreenCell, Line)> =
            self.captions.iter().zip(&spots).map(caption).collect();
        let is_crossed = |(spot, line): &(ScreenCell, Line)| {
            links.iter().any(|&(_, from, to)| crosses(from, to, (*spot, line.width())))
        };
        if !captions.iter().any(is_crossed) {
            for ((x, y), line) in captions {
                canvas.put(x.saturating_sub(line.width() / 2), y, line);
            }
        }
        let draw_label = |(index, (label, (x, y))): (usize, (Line, ScreenCell))| {
            let area = canvas.put(x.saturating_sub(label.width() / 2), y, label);
            if index == self.selected {
                canvas.select(area);
            }
            area
        };
        Some(labels.into_iter().zip(spots).enumerate().map(draw_label).collect())
    }

    /// The centre of each label: the cell nearest to its point where it is clear of the labels
    /// and links so far, and its own links are clear of those labels.
    fn spots(&self, canvas: &Canvas, labels: &[Line]) -> Option<Vec<ScreenCell>> {
        let least = if self.captions.is_empty() { 0 } else { WIDEST_CAPTION / 2 };
        let widest = labels.iter().map(Line::width).fold(least, usize::max);
        let gaps = self.capacity.saturating_sub(1);
        let (width, height) =
            (canvas.width().saturating_sub(widest), canvas.height().saturating_sub(1));
        let size = (
            width.min(gaps * (ROOM_PER_WORLD.0 + widest)),
            height.min(gaps * ROOM_PER_WORLD.1 + 1),
        );
        let corner = (widest / 2 + (width - size.0) / 2, (height - size.1) / 2);
        let mut taken: Vec<(ScreenCell, usize)> = Vec::new();
        let place = |(point, label): (&Coordinates, &Line)| {
            let along = |share: f64, size: usize| (share * size as f64).round() as usize;
            let wanted = (corner.0 + along(point.0, size.0), corner.1 + along(point.1, size.1));
            let is_free = |spot: &ScreenCell| {
                let is_apart = taken.iter().all(|(other, width)| {
                    other.1 != spot.1 || other.0.abs_diff(spot.0) > (width + label.width()) / 2 + 2
                });
                let (own, new) = (taken.len(), (*spot, label.width()));
                let placed = |index: usize| taken.get(index).copied().unwrap_or(new);
                is_apart
                    && self.links.iter().filter(|link| link.to <= own).all(|link| {
                        let others = if link.to == own { 0..own } else { own..own + 1 };
                        let mut others = others.filter(|&it| it != link.from);
                        !others
                            .any(|it| crosses(placed(link.from).0, placed(link.to).0, placed(it)))
                    })
            };
            let cells = (0..=height).flat_map(|y| (0..=width).map(move |x| (x + widest / 2, y)));
            let away = |spot: &ScreenCell| {
                spot.0.abs_diff(wanted.0).pow(2) + (3 * spot.1.abs_diff(wanted.1)).pow(2)
            };
            let nearest = || {
                let mut near: Vec<ScreenCell> =
                    cells.filter(|spot| away(spot) <= FARTHEST.pow(2)).collect();
                near.sort_by_key(away);
                near.into_iter().find(is_free)
            };
            let spot = Some(wanted).filter(is_free).or_else(nearest)?;
            taken.push((spot, label.width()));
            Some(spot)
        };
        self.points.iter().zip(labels).map(place).collect()
    }
}

/// The Braille dots of a line between the centres of two cells: two across and four down a cell.
fn dots_between(from: ScreenCell, to: ScreenCell) -> impl Iterator<Item = ScreenCell> {
    let steps = (2 * from.0.abs_diff(to.0)).max(4 * from.1.abs_diff(to.1)).max(1);
    let between = move |from: usize, to: usize, step: usize| {
        (from * (steps - step) + to * step + steps / 2) / steps
    };
    (0..=steps).map(move |step| {
        (between(2 * from.0 + 1, 2 * to.0 + 1, step), between(4 * from.1 + 2, 4 * to.1 + 2, step))
    })
}

/// Whether a line runs through a label with this centre and width.
fn crosses(from: ScreenCell, to: ScreenCell, (centre, width): (ScreenCell, usize)) -> bool {
    let columns = centre.0.saturating_sub(width / 2)..centre.0.saturating_sub(width / 2) + width;
    (from.1.min(to.1)..=from.1.max(to.1)).contains(&centre.1)
        && dots_between(from, to).any(|(x, y)| y / 4 == centre.1 && columns.contains(&(x / 2)))
}

/// Level and upright lines are box-drawing characters, and the others Braille dots.
fn draw_line(
    canvas: &mut Canvas,
    dots: &mut BTreeMap<ScreenCell, u32>,
    link: &Link,
    from: ScreenCell,
    to: ScreenCell,
) {
    const BITS: [[u32; 4]; 2] = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];
    let style = match link.roles.as_slice() {
        _ if link.dropped => canvas.theme.line_number,
        [role] => canvas.theme.role(*role),
        _ => canvas.theme.text,
    };
    let is_straight = from.0 == to.0 || from.1 == to.1;
    for (x, y) in dots_between(from, to).step_by(if link.dropped && !is_straight { 3 } else { 1 }) {
        let cell = (x / 2, y / 4);
        let sign = match (is_straight, from.1 == to.1, link.dropped) {
            (true, true, false) => '─',
            (true, true, true) => '┄',
            (true, false, false) => '│',
            (true, false, true) => '┆',
            (false, ..) => {
                let bits = dots.entry(cell).or_default();
                *bits |= BITS[x % 2][y % 4];
                char::from_u32(0x2800 + *bits).unwrap_or('·')
            }
        };
        canvas.put(cell.0, cell.1, span(sign.to_string(), style).into());
    }
}
