//! What the panes draw with: a canvas, styled text and a grid.

mod grid;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Modifier, Style};
use ratatui::text::{Line, Span};

pub use super::list::ListRow;
pub use grid::{Band, Grid};

use super::actions::{self, Action};
use crate::error::{Error, Result};
use crate::syntax;
use crate::tui::Theme;
use crate::tui::text::{clip_line, wrap_line};

/// The part of a pane that is still free.
pub struct Canvas<'a> {
    pub area: Rect,
    pub buffer: &'a mut Buffer,
    pub theme: &'a Theme,
    pub focused: bool,
}

impl Canvas<'_> {
    pub fn width(&self) -> usize {
        self.area.width.into()
    }

    pub fn height(&self) -> usize {
        self.area.height.into()
    }

    /// Splits off up to `rows` rows at the top.
    pub fn take_rows(&mut self, rows: usize) -> Rect {
        let taken = Rect { height: rows.min(self.height()) as u16, ..self.area };
        self.area.y += taken.height;
        self.area.height -= taken.height;
        taken
    }

    /// Splits off up to `columns` columns at the left.
    pub fn take_columns(&mut self, columns: usize) -> Rect {
        let taken = Rect { width: columns.min(self.width()) as u16, ..self.area };
        self.area.x += taken.width;
        self.area.width -= taken.width;
        taken
    }

    pub fn part(&mut self, area: Rect) -> Canvas<'_> {
        Canvas { area, buffer: self.buffer, theme: self.theme, focused: self.focused }
    }

    /// Writes at a place counted from the top left corner, and returns the cells written.
    pub fn put(&mut self, column: usize, row: usize, line: Line) -> Rect {
        if column >= self.width() || row >= self.height() {
            return Rect::ZERO;
        }
        let (x, y) = (self.area.x + column as u16, self.area.y + row as u16);
        let room = self.width() - column;
        let line = clip_line(line, room);
        // What is drawn over something else takes none of its boldness or dimness.
        let plain = Style::new().remove_modifier(Modifier::all());
        self.buffer.set_style(Rect::new(x, y, line.width() as u16, 1), plain);
        let (end, _) = self.buffer.set_line(x, y, &line, room as u16);
        Rect::new(x, y, end - x, 1)
    }

    /// Writes the next row.
    pub fn line(&mut self, line: Line) {
        self.put(0, 0, line);
        self.take_rows(1);
    }

    /// Writes as many rows as the text needs.
    pub fn paragraph(&mut self, text: &str, style: Style) {
        for line in paragraph(text, self.width()) {
            self.line(line.patch_style(style));
        }
    }

    /// Marks the chosen row or item.
    pub fn select(&mut self, area: Rect) {
        if self.focused {
            self.buffer.set_style(area, self.theme.selection);
        }
    }

    /// The value, or else nothing, and the pane says why.
    pub fn available<'r, T>(&mut self, result: Option<&'r Result<T>>) -> Option<&'r T> {
        self.readable(result.map(Result::as_ref))
    }

    pub fn readable<T>(&mut self, result: Option<std::result::Result<T, &Error>>) -> Option<T> {
        match result {
            Some(Ok(value)) => return Some(value),
            Some(Err(error)) => self.paragraph(&unavailable(error), self.theme.warning),
            None => self.paragraph("evaluating…", self.theme.dimmed),
        }
        None
    }
}

pub fn paragraph(text: &str, width: usize) -> Vec<Line<'static>> {
    let lines = text.lines().map(|line| {
        let indent = line.len() - line.trim_start_matches(' ').len();
        wrap_line(Line::from(syntax::printable(line).into_owned()), width, indent)
    });
    lines.flatten().collect()
}

pub fn unavailable(error: &Error) -> String {
    match error {
        Error::Cancelled => format!("Cancelled. {} evaluates again.", actions::key(Action::Retry)),
        Error::Limit { .. } => format!("Not available: {error}"),
        _ => error.to_string(),
    }
}

/// A piece of text that is safe to draw.
pub fn span(text: impl AsRef<str>, style: Style) -> Span<'static> {
    Span::styled(syntax::printable(text.as_ref()).into_owned(), style)
}

/// `✓`, `✗`, or `·` while it is not known.
pub fn truth(holds: Option<bool>, theme: &Theme) -> Span<'static> {
    match holds {
        Some(true) => span("✓", theme.added),
        Some(false) => span("✗", theme.removed),
        None => span("·", theme.dimmed),
    }
}

/// The same for a verdict, which is `?` if the seated role cannot tell.
pub fn verdict(verdict: Option<&Result<Option<bool>>>, theme: &Theme) -> Span<'static> {
    match verdict {
        Some(Ok(None)) => span("?", theme.warning),
        _ => truth(verdict.and_then(|it| *it.as_ref().ok()?), theme),
    }
}

/// How an item stands to the step before.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Delta {
    Added,
    Removed,
    Kept,
}

impl Delta {
    pub fn mark(self, text: &str, theme: &Theme) -> Line<'static> {
        match self {
            Delta::Added => span(format!("+{text}"), theme.added),
            Delta::Removed => span(format!("−{text}"), theme.removed),
            Delta::Kept => span(format!(" {text}"), theme.text),
        }
        .into()
    }

    /// The items of both lists, those that changed first.
    pub fn between<T: Clone + Eq + std::hash::Hash>(before: &[T], now: &[T]) -> Vec<(Delta, T)> {
        let set = |items| rustc_hash::FxHashSet::<&T>::from_iter(items);
        let (was, is) = (set(before), set(now));
        let present =
            now.iter().map(|it| (if was.contains(it) { Delta::Kept } else { Delta::Added }, it));
        let gone = before.iter().filter(|it| !is.contains(it)).map(|it| (Delta::Removed, it));
        let mut all: Vec<_> = present.chain(gone).map(|(delta, it)| (delta, it.clone())).collect();
        all.sort_by_key(|(delta, _)| *delta);
        all
    }
}
