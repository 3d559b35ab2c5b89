//! Draws a buffer: gutter, highlighted text and marks.

use std::ops::Range;

use ratatui::buffer::Buffer as Cells;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;

use super::folds::Folds;
use super::marks::Marks;
use crate::editor::columns::{Glyph, glyphs};
use crate::editor::{Buffer, Motion, Revision};
use crate::syntax::{self, Notation};
use crate::tui::Theme;
use crate::tui::text::scroll_to;

/// Highlighting reads about this many bytes before and after what is shown.
const CONTEXT: usize = 16 << 10;
/// Visible parts of lines that are nearer than this are highlighted together.
const GAP: usize = 4 << 10;

/// Which part of a buffer is on the screen.
#[derive(Debug, Default)]
pub struct Viewport {
    pub folds: Folds,
    /// The first line, and how many rows it is yet to be scrolled by.
    top: usize,
    scrolled: isize,
    left: usize,
    /// Where the text was last drawn, without the gutter.
    area: Rect,
    /// An offset to scroll to.
    target: Option<usize>,
    tokens: Vec<(Range<usize>, &'static str)>,
    tokens_for: (Revision, Vec<Range<usize>>),
}

impl Viewport {
    pub fn reveal(&mut self, offset: usize) {
        self.target = Some(offset);
    }

    /// Takes back a [`Viewport::reveal`].
    pub fn stay(&mut self) {
        self.target = None;
    }

    pub fn scroll(&mut self, lines: isize, columns: isize) {
        self.scrolled += lines;
        self.left = self.left.saturating_add_signed(columns);
    }

    /// Down by so many rows of the screen, or up.
    pub fn by_rows(&self, rows: isize, buffer: &Buffer) -> Motion {
        Motion::Lines(self.folds.lines_for(buffer.line_of(buffer.cursor()), rows))
    }

    pub fn toggle_folds(&mut self, buffer: &Buffer) {
        self.folds.are_open = !self.folds.are_open;
        self.reveal(buffer.cursor());
    }

    fn top_row(&self) -> usize {
        self.folds.row_of(self.top).saturating_add_signed(self.scrolled)
    }

    pub fn page(&self) -> isize {
        (self.area.height as isize - 1).max(1)
    }

    /// Beyond an edge, it is in a line or column that is not shown.
    pub fn offset_at(&self, position: Position, buffer: &Buffer) -> usize {
        let row = (self.top_row() + usize::from(position.y)).saturating_sub(self.area.y.into());
        let line = self.folds.line_at(row);
        let column = (self.left + usize::from(position.x)).saturating_sub(self.area.x.into());
        if line < buffer.line_count() { buffer.offset_at(line, column) } else { buffer.end() }
    }

    /// Where an offset is on the screen, if it is in view.
    pub fn position_of(&self, offset: usize, buffer: &Buffer) -> Option<Position> {
        let y = self.folds.row_of(buffer.line_of(offset)).checked_sub(self.top_row())?;
        let x = buffer.column_of(offset).checked_sub(self.left)?;
        (x < self.area.width.into() && y < self.area.height.into())
            .then(|| Position::new(self.area.x + x as u16, self.area.y + y as u16))
    }

    /// Scrolls as asked for a pane with this inside. Returns the bytes of the lines in view,
    /// which the folds of `tables` may part.
    pub fn arrange(
        &mut self,
        inside: Rect,
        buffer: &Buffer,
        tables: &[(Range<usize>, String)],
    ) -> Vec<Range<usize>> {
        self.folds.update(tables, buffer);
        let gutter = (buffer.line_count().max(10).ilog10() as u16 + 4).min(inside.width);
        // A pane that shrinks keeps the cursor in view.
        if inside.height < self.area.height && self.position_of(buffer.cursor(), buffer).is_some() {
            self.target.get_or_insert(buffer.cursor());
        }
        self.area = Rect { x: inside.x + gutter, width: inside.width - gutter, ..inside };
        let (width, height) = (usize::from(self.area.width), usize::from(inside.height));
        let mut top = self.top_row();
        if let Some(offset) = self.target.take() {
            let (row, column) =
                (self.folds.row_of(buffer.line_of(offset)), buffer.column_of(offset));
            let is_far = row + 2 < top || row > top + height + 1;
            top = scroll_to(top, row, height, if is_far { height / 3 } else { 2 });
            self.left = if column + 2 < width { 0 } else { scroll_to(self.left, column, width, 6) };
        }
        let rows = self.folds.row_of(buffer.line_count() - 1) + 1;
        top = top.min(rows.saturating_sub(height.saturating_sub(2).max(1)));
        (self.top, self.scrolled) = (self.folds.line_at(top), 0);
        let bytes = |run: &[usize]| {
            buffer.line_range(run[0]).start..buffer.line_range(run[run.len() - 1]).end
        };
        self.lines(buffer).chunk_by(|line, next| line + 1 == *next).map(bytes).collect()
    }

    /// Those in view.
    fn lines(&self, buffer: &Buffer) -> Vec<usize> {
        let lines =
            (self.top_row()..).take(self.area.height.into()).map(|row| self.folds.line_at(row));
        lines.take_while(|&line| line < buffer.line_count()).collect()
    }

    /// Call [`Viewport::arrange`] first.
    pub fn draw(
        &mut self,
        inside: Rect,
        cells: &mut Cells,
        buffer: &Buffer,
        marks: &Marks,
        theme: &Theme,
    ) {
        let lines = self.lines(buffer);
        let texts: Vec<_> =
            lines.iter().map(|&line| (buffer.line(line), buffer.line_range(line).start)).collect();
        let shown: Vec<_> = texts.iter().map(|(text, start)| self.shown(text, *start)).collect();
        self.highlight(buffer, &shown);
        let cursor_line = buffer.line_of(buffer.cursor());
        for ((row, line), (glyphs, bytes)) in inside.rows().zip(lines).zip(&shown) {
            let gutter = Rect { width: row.width - self.area.width, ..row };
            if line == cursor_line {
                cells.set_style(row, theme.current_line);
            }
            let number = if line == cursor_line { theme.text } else { theme.line_number };
            draw_gutter(gutter, cells, (line, number), marks);
            let overlaps = |(range, _): &&(Range<usize>, Style)| {
                range.start <= bytes.end && bytes.start < range.end
            };
            let ranges: Vec<_> = marks.ranges.iter().filter(overlaps).collect();
            for glyph in glyphs {
                let offset = buffer.line_range(line).start + glyph.offset;
                let token = self.tokens.partition_point(|(range, _)| range.end <= offset);
                let token = self.tokens.get(token).filter(|(range, _)| range.start <= offset);
                let style = token.map_or(theme.text, |(_, capture)| theme.syntax(capture));
                let marked = ranges.iter().filter(|(range, _)| range.contains(&offset));
                let style = marked.fold(style, |style, (_, mark)| style.patch(*mark));
                self.draw_glyph(glyph, row.y, style, cells);
            }
            if let Some(label) = self.folds.label(line) {
                let label = format!(" … {label}");
                let (width, used) = (
                    label.chars().count() as u16,
                    glyphs.last().map_or(0, |it| it.column - self.left),
                );
                let x = (used as u16).min(self.area.width.saturating_sub(width));
                cells.set_stringn(
                    self.area.x + x,
                    row.y,
                    label,
                    (self.area.width - x).into(),
                    theme.accent,
                );
            } else if bytes.end < buffer.line_range(line).end && self.area.width > 1 {
                cells[(row.right() - 1, row.y)].set_symbol("…").set_style(theme.dimmed);
            }
        }
    }

    /// The glyphs of a line that are in view, with a blank for its end, and their bytes.
    fn shown<'a>(&self, text: &'a str, start: usize) -> (Vec<Glyph<'a>>, Range<usize>) {
        let right = self.left + usize::from(self.area.width);
        let (mut shown, mut end) =
            (Vec::new(), Glyph { offset: text.len(), column: 0, width: 1, symbol: " " });
        for glyph in glyphs(text) {
            end.column = glyph.column + glyph.width;
            if end.column > right {
                end.offset = glyph.offset;
                break;
            }
            if glyph.column >= self.left {
                shown.push(glyph);
            }
        }
        let first = shown.first().map_or(end.offset, |glyph| glyph.offset);
        shown.extend((self.left..right).contains(&end.column).then_some(end));
        (shown, start + first..start + end.offset)
    }

    fn draw_glyph(&self, glyph: &Glyph, y: u16, style: Style, cells: &mut Cells) {
        let x = self.area.x + (glyph.column - self.left) as u16;
        cells.set_style(Rect::new(x, y, glyph.width as u16, 1), style);
        cells[(x, y)].set_symbol(glyph.symbol);
    }

    fn highlight(&mut self, buffer: &Buffer, shown: &[(Vec<Glyph>, Range<usize>)]) {
        let mut parts: Vec<Range<usize>> = Vec::new();
        for (_, bytes) in shown {
            match parts.last_mut() {
                Some(part) if bytes.start - part.end < GAP => part.end = bytes.end,
                _ => parts.push(bytes.clone()),
            }
        }
        let wanted = (buffer.revision(), parts);
        if wanted != self.tokens_for {
            let tokens = |part: &Range<usize>| tokens_in(buffer, part.clone());
            self.tokens = wanted.1.iter().flat_map(tokens).collect();
            self.tokens_for = wanted;
        }
    }
}

/// Reads only the text around `part`, from where a rule seems to start.
fn tokens_in(buffer: &Buffer, part: Range<usize>) -> Vec<(Range<usize>, &'static str)> {
    let ((text, mut start), notation) = (buffer.around(part.clone(), CONTEXT), buffer.notation());
    let mut window = &*text;
    if start > 0 {
        let before = &text[..part.start - start];
        let signs = if notation == Notation::Prefix { ["\n(", "(<="] } else { [".\n", "\n"] };
        let boundary =
            signs.iter().find_map(|sign| Some(before.find(sign)? + usize::from(*sign == ".\n")));
        window = &text[boundary.unwrap_or(0)..];
        start += boundary.unwrap_or(0);
    }
    let tokens = syntax::highlight(window, notation, part.start - start..part.end - start);
    tokens.into_iter().map(|(range, name)| (range.start + start..range.end + start, name)).collect()
}

fn draw_gutter(area: Rect, cells: &mut Cells, (line, style): (usize, Style), marks: &Marks) {
    if area.width < 4 {
        return;
    }
    let digits = usize::from(area.width) - 3;
    cells.set_stringn(area.x + 1, area.y, format!("{:>digits$}", line + 1), digits, style);
    for (signs, x) in [(&marks.problems, area.x), (&marks.rules, area.right() - 2)] {
        if let Some(&(_, sign, style)) = signs.iter().rfind(|sign| sign.0 == line) {
            cells[(x, area.y)].set_symbol(sign).set_style(style);
        }
    }
}
