//! A question with a few answers, each chosen by its first letter.

use crossterm::event::{KeyCode, MouseEvent, MouseEventKind};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::{Outcome, frame};
use crate::tui::text::wrap;
use crate::tui::{Key, Theme};

pub struct Question<T> {
    title: &'static str,
    text: String,
    /// Enter gives the first, so that one must lose nothing.
    answers: Vec<(&'static str, T)>,
    chosen: usize,
    buttons: Vec<Rect>,
}

impl<T: Clone> Question<T> {
    pub fn new(title: &'static str, text: String, answers: Vec<(&'static str, T)>) -> Question<T> {
        Question { title, text, answers, chosen: 0, buttons: Vec::new() }
    }

    pub fn key(&mut self, key: Key) -> Outcome<T> {
        let count = self.answers.len();
        match key.code {
            KeyCode::Esc => return Outcome::Cancelled,
            KeyCode::Enter => return self.answer(Some(self.chosen)),
            KeyCode::Right | KeyCode::Down | KeyCode::Tab => {
                self.chosen = (self.chosen + 1) % count
            }
            KeyCode::Left | KeyCode::Up | KeyCode::BackTab => {
                self.chosen = (self.chosen + count - 1) % count;
            }
            _ => {}
        }
        let Some(letter) = key.typed().map(|c| c.to_ascii_uppercase()) else {
            return Outcome::Open;
        };
        self.answer(self.answers.iter().position(|(label, _)| label.starts_with(letter)))
    }

    pub fn mouse(&mut self, event: MouseEvent) -> Outcome<T> {
        let is_hit = |button: &Rect| button.contains((event.column, event.row).into());
        let is_click = matches!(event.kind, MouseEventKind::Down(_));
        self.answer(self.buttons.iter().position(is_hit).filter(|_| is_click))
    }

    fn answer(&self, index: Option<usize>) -> Outcome<T> {
        index.map_or(Outcome::Open, |index| Outcome::Chosen(self.answers[index].1.clone()))
    }

    /// At the bottom, so that the text in question stays in view.
    pub fn draw(&mut self, screen: Rect, buffer: &mut Buffer, theme: &Theme) {
        let lines = wrap(&self.text, usize::from(screen.width.saturating_sub(4)));
        let height = (lines.len().min(8) as u16 + 4).min(screen.height);
        let area = Rect { y: screen.bottom() - height, height, ..screen };
        let inside = frame(self.title, area, buffer, theme);
        let Some(mut last) = inside.rows().next_back() else { return };
        for (row, line) in inside.rows().filter(|&row| row != last).zip(lines) {
            Line::raw(line).render(row, buffer);
        }
        self.buttons.clear();
        for (index, (label, _)) in self.answers.iter().enumerate() {
            let (letter, rest) = label.split_at(1);
            let style = if index == self.chosen { theme.selection } else { theme.text };
            let parts = [Span::raw(" ["), Span::styled(letter, theme.key), "]".into(), rest.into()];
            let button = Rect { width: last.width.min(label.len() as u16 + 4), ..last };
            Line::from_iter(parts).style(style).render(button, buffer);
            self.buttons.push(button);
            let used = last.width.min(button.width + 2);
            last = Rect { x: last.x + used, width: last.width - used, ..last };
        }
    }
}
