//! A question with a few answers, each chosen by its first letter.
//!
//! A question may open under fingers that are typing something else. So a *grave* answer, one that
//! gives up a text or changes a file, counts only once the question has been on the screen for long
//! enough to be read. And after a key that was plainly not meant for it, no answer counts until the
//! typing has paused.

use std::time::{Duration, Instant};

use crossterm::event::{KeyCode, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::{conclude, frame};
use crate::tui::component::{Component, Request};
use crate::tui::draw::Canvas;
use crate::tui::text::wrap;
use crate::tui::{Desk, Hint, Key};

const READING: Duration = Duration::from_millis(400);
/// A longer gap between two keys is no longer fluent typing.
pub const PAUSE: Duration = Duration::from_millis(700);

pub struct Reply {
    label: &'static str,
    request: Request,
    is_grave: bool,
}

impl Reply {
    pub fn harmless(label: &'static str, request: Request) -> Reply {
        Reply { label, request, is_grave: false }
    }

    pub fn grave(label: &'static str, request: Request) -> Reply {
        Reply { label, request, is_grave: true }
    }
}

pub struct Confirm {
    title: &'static str,
    text: String,
    /// Enter gives the first.
    answers: Vec<Reply>,
    chosen: usize,
    buttons: Vec<Rect>,
    first_drawn: Option<Instant>,
    last_ignored: Option<Instant>,
}

impl Confirm {
    pub fn new(title: &'static str, text: String, answers: Vec<Reply>) -> Confirm {
        Confirm {
            title,
            text,
            answers,
            chosen: 0,
            buttons: Vec::new(),
            first_drawn: None,
            last_ignored: None,
        }
    }

    /// Without an index, the key was none of the answers.
    fn answer(&mut self, index: Option<usize>, desk: &mut Desk) {
        let now = desk.input_arrived;
        let is_read = self.first_drawn.is_some_and(|drawn| now >= drawn + READING);
        let is_typing = self.last_ignored.is_some_and(|ignored| now < ignored + PAUSE);
        match index.map(|index| &self.answers[index]) {
            Some(reply) if !is_typing && (is_read || !reply.is_grave) => {
                conclude(Some(&reply.request), desk)
            }
            _ => self.last_ignored = Some(now),
        }
    }
}

impl Component for Confirm {
    fn key(&mut self, key: Key, desk: &mut Desk) -> bool {
        let count = self.answers.len();
        match key.code {
            KeyCode::Esc => desk.request(Request::Close),
            KeyCode::Enter => self.answer(Some(self.chosen), desk),
            KeyCode::Right | KeyCode::Down | KeyCode::Tab => {
                self.chosen = (self.chosen + 1) % count
            }
            KeyCode::Left | KeyCode::Up | KeyCode::BackTab => {
                self.chosen = (self.chosen + count - 1) % count
            }
            _ => {
                let letter = key.typed().map(|letter| letter.to_ascii_uppercase());
                let fits = |reply: &Reply| reply.label.chars().next() == letter;
                self.answer(self.answers.iter().position(fits), desk);
            }
        }
        true
    }

    fn mouse(&mut self, event: MouseEvent, desk: &mut Desk) {
        let is_hit = |button: &Rect| button.contains((event.column, event.row).into());
        let is_click = matches!(event.kind, MouseEventKind::Down(_));
        if let Some(index) = self.buttons.iter().position(is_hit).filter(|_| is_click) {
            self.answer(Some(index), desk);
        }
    }

    fn hints(&self, _: &Desk) -> Vec<Hint> {
        vec![Hint::new("←→", "choose"), Hint::new("Enter", "accept")]
    }

    /// At the bottom, so that the text in question stays in view.
    fn draw(&mut self, canvas: &mut Canvas, _: &Desk) -> Option<Position> {
        let (screen, buffer, theme) = (canvas.area, &mut *canvas.buffer, canvas.theme);
        self.first_drawn.get_or_insert_with(Instant::now);
        let width = usize::from(screen.width.saturating_sub(4));
        let mut lines = wrap(&self.text, width);
        if self.last_ignored.is_some() {
            lines.extend(wrap(
                "What you typed was not taken for an answer. Pause, then choose.",
                width,
            ));
        }
        let height = (lines.len().min(8) as u16 + 4).min(screen.height);
        let area = Rect { y: screen.bottom() - height, height, ..screen };
        let inside = frame(self.title, area, buffer, theme);
        let mut last = inside.rows().next_back()?;
        for (row, line) in inside.rows().filter(|&row| row != last).zip(lines) {
            Line::raw(line).render(row, buffer);
        }
        self.buttons.clear();
        for (index, Reply { label, .. }) in self.answers.iter().enumerate() {
            let (letter, rest) = label.split_at(1);
            let style = if index == self.chosen { theme.selection } else { theme.text };
            let parts = [Span::raw(" ["), Span::styled(letter, theme.key), "]".into(), rest.into()];
            let button = Rect { width: last.width.min(label.len() as u16 + 4), ..last };
            Line::from_iter(parts).style(style).render(button, buffer);
            self.buttons.push(button);
            let used = last.width.min(button.width + 2);
            last = Rect { x: last.x + used, width: last.width - used, ..last };
        }
        None
    }
}
