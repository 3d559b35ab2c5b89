//! A list that narrows as the user types.

use crossterm::event::{KeyCode, MouseEvent, MouseEventKind};
use nucleo_matcher::pattern::{AtomKind, CaseMatching, Normalization, Pattern};
use nucleo_matcher::{Matcher, Utf32Str};
use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;
use unicode_width::UnicodeWidthStr;

use super::{centred, conclude, frame};
use crate::error::Result;
use crate::syntax::printable;
use crate::tui::component::{Component, Request};
use crate::tui::draw::Canvas;
use crate::tui::job::Job;
use crate::tui::list::moved;
use crate::tui::project::Project;
use crate::tui::text::{clip, scroll_to};
use crate::tui::{Desk, Hint, Input, Key, Typed};

const MOST_ROWS: usize = 24;
const WIDEST: usize = 110;

#[derive(Clone)]
pub struct Pick {
    label: String,
    note: String,
    value: Request,
}

impl Pick {
    pub fn new(label: &str, note: &str, value: Request) -> Pick {
        let clean = |text| printable(text).replace(['\n', '\t'], " ");
        Pick { label: clean(label), note: clean(note), value }
    }
}

/// Gives the items and the one to choose, once a worker has them.
type Supply = Box<dyn Fn(&Desk) -> Option<Result<(Vec<Pick>, usize)>>>;

#[derive(Default)]
pub struct Picker {
    title: String,
    items: Vec<Pick>,
    /// How many of the first items stand for the others until something is typed.
    summary: usize,
    supply: Option<Supply>,
    /// A key that chooses among items that are not there yet. The keys after it wait.
    deferred: Option<Key>,
    /// Of the widest label and the widest note.
    widths: (usize, usize),
    input: Input,
    /// The items that match, best first.
    shown: Vec<usize>,
    chosen: usize,
    top: usize,
    list: Rect,
}

impl Picker {
    pub fn new(title: &str, items: Vec<Pick>, chosen: usize) -> Picker {
        let mut picker = Picker { title: printable(title).into_owned(), ..Picker::default() };
        picker.fill(items, chosen);
        picker
    }

    /// Lists the `summary`, and searches the `items`.
    pub fn summed_up(title: &str, mut summary: Vec<Pick>, items: Vec<Pick>) -> Picker {
        let mut picker = Picker { summary: summary.len(), ..Picker::new(title, Vec::new(), 0) };
        summary.extend(items);
        picker.fill(summary, 0);
        picker
    }

    /// Opens at once, so that the user can type while a worker finds the items.
    pub fn awaiting<T: 'static>(
        title: &str,
        job: Job<T>,
        list: impl Fn(T, &Project) -> (Vec<Pick>, usize) + 'static,
    ) -> Picker {
        let supply = move |desk: &Desk| {
            Some(desk.perspective.worker.collect(&job)?.map(|found| list(found, &desk.project)))
        };
        Picker { supply: Some(Box::new(supply)), ..Picker::new(title, Vec::new(), 0) }
    }

    fn fill(&mut self, items: Vec<Pick>, chosen: usize) {
        let widest = |text: fn(&Pick) -> &str| items.iter().map(|i| text(i).width()).max();
        self.widths = (widest(|i| &i.label).unwrap_or(0), widest(|i| &i.note).unwrap_or(0));
        self.items = items;
        self.narrow();
        if self.input.text().is_empty() {
            self.chosen = chosen;
        }
    }

    fn step(&mut self, by: isize) {
        self.chosen = moved(self.chosen, by, self.shown.len());
    }

    fn choose(&self, row: usize, desk: &mut Desk) {
        conclude(self.shown.get(row).map(|&at| &self.items[at].value), desk);
    }

    /// A match in the label ranks above one that needs the note, and a short label above a long.
    fn narrow(&mut self) {
        let typed = self.input.text();
        self.chosen = 0;
        if typed.is_empty() {
            return self.shown =
                (0..if self.summary > 0 { self.summary } else { self.items.len() }).collect();
        }
        let pattern = |kind| Pattern::new(typed, CaseMatching::Ignore, Normalization::Smart, kind);
        let (fuzzy, exact) = (pattern(AtomKind::Fuzzy), pattern(AtomKind::Substring));
        let (mut matcher, mut scratch) = (Matcher::default(), Vec::new());
        let mut score = |pattern: &Pattern, text: &str| {
            pattern.score(Utf32Str::new(text, &mut scratch), &mut matcher)
        };
        let mut ranked = Vec::new();
        for (at, item) in self.items.iter().enumerate().skip(self.summary) {
            let rank = (score(&fuzzy, &item.label), score(&exact, &item.note));
            if rank != (None, None) {
                ranked.push((std::cmp::Reverse(rank.0), item.label.len(), at));
            }
        }
        ranked.sort_unstable();
        self.shown = ranked.into_iter().map(|(.., at)| at).collect();
    }
}

impl Component for Picker {
    fn key(&mut self, key: Key, desk: &mut Desk) -> bool {
        let page = self.list.height as isize;
        match key.code {
            KeyCode::Up
            | KeyCode::Down
            | KeyCode::Tab
            | KeyCode::BackTab
            | KeyCode::PageUp
            | KeyCode::PageDown
            | KeyCode::Enter
                if self.supply.is_some() =>
            {
                self.deferred = Some(key)
            }
            KeyCode::Up | KeyCode::BackTab => self.step(-1),
            KeyCode::Down | KeyCode::Tab => self.step(1),
            KeyCode::PageUp => self.step(-page),
            KeyCode::PageDown => self.step(page),
            KeyCode::Enter => self.choose(self.chosen, desk),
            _ => match self.input.key(key) {
                Typed::Cancelled => desk.request(Request::Close),
                Typed::Edited => self.narrow(),
                Typed::Ignored | Typed::Submitted(_) => {}
            },
        }
        true
    }

    fn poll(&mut self, desk: &mut Desk) {
        let Some(found) = self.supply.as_ref().and_then(|supply| supply(desk)) else { return };
        self.supply = None;
        match found {
            Ok((items, chosen)) => self.fill(items, chosen),
            Err(error) => conclude(Some(&Request::Error(error.to_string())), desk),
        }
        if let Some(key) = self.deferred.take() {
            self.key(key, desk);
        }
    }

    fn is_unsettled(&self, _: &Desk) -> Option<bool> {
        Some(self.deferred.is_some())
    }

    fn paste(&mut self, text: &str, _: &mut Desk) {
        self.input.paste(text);
        self.narrow();
    }

    fn mouse(&mut self, event: MouseEvent, desk: &mut Desk) {
        match event.kind {
            MouseEventKind::ScrollUp => self.step(-3),
            MouseEventKind::ScrollDown => self.step(3),
            MouseEventKind::Down(_) if self.list.contains((event.column, event.row).into()) => {
                self.choose(self.top + usize::from(event.row - self.list.y), desk);
            }
            MouseEventKind::Down(_) => desk.request(Request::Close),
            _ => {}
        }
    }

    fn hints(&self, _: &Desk) -> Vec<Hint> {
        vec![Hint::new("↑↓", "choose"), Hint::new("Enter", "accept")]
    }

    fn draw(&mut self, canvas: &mut Canvas, _: &Desk) -> Option<Position> {
        let (screen, buffer, theme) = (canvas.area, &mut *canvas.buffer, canvas.theme);
        let width = (self.widths.0 + self.widths.1 + 8).clamp(50, WIDEST);
        let area = centred(screen, width as u16, self.shown.len().clamp(1, MOST_ROWS) as u16 + 3);
        let inside = frame(&self.title, area, buffer, theme);
        let line = Rect { height: inside.height.min(1), ..inside };
        self.list = Rect { y: line.bottom(), height: inside.height - line.height, ..inside };
        let cursor = self.input.draw("› ", line, buffer, theme);
        let all = self.items.len() - self.summary;
        let count = match self.input.text() {
            _ if self.supply.is_some() => "listing…".to_owned(),
            "" => format!("type to search {all}"),
            _ => format!("{} of {all}", self.shown.len()),
        };
        Line::styled(count, theme.dimmed).right_aligned().render(line, buffer);

        let room = usize::from(inside.width).saturating_sub(4);
        let column = self.widths.0.min(room - self.widths.1.min(room / 2));
        self.top = scroll_to(self.top, self.chosen, self.list.height.into(), 0);
        for (row, (at, &item)) in self.list.rows().zip(self.shown.iter().enumerate().skip(self.top))
        {
            let (item, is_chosen) = (&self.items[item], at == self.chosen);
            let label = clip(&item.label, column);
            let gap = " ".repeat(column.saturating_sub(label.width()) + 2);
            let line = Line::from(vec![
                Span::styled(if is_chosen { "▸ " } else { "  " }, theme.accent),
                Span::raw(label + &gap),
                Span::styled(clip(&item.note, room - column), theme.dimmed),
            ]);
            line.render(row, buffer);
            if is_chosen {
                buffer.set_style(row, theme.selection);
            }
        }
        Some(cursor)
    }
}
