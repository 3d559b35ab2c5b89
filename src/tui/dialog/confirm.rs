//! A question with a few answers, each chosen by its first letter.

use crossterm::event::{KeyCode, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::{conclude, frame};
use crate::tui::component::{Component, Request};
use crate::tui::draw::Canvas;
use crate::tui::text::wrap;
use crate::tui::{Desk, Hint, Key};

pub struct Confirm {
    title: &'static str,
    text: String,
    /// Enter gives the first, so that one must lose nothing.
    answers: Vec<(&'static str, Request)>,
    chosen: usize,
    buttons: Vec<Rect>,
}

impl Confirm {
    pub fn new(
        title: &'static str,
        text: String,
        answers: Vec<(&'static str, Request)>,
    ) -> Confirm {
        Confirm { title, text, answers, chosen: 0, buttons: Vec::new() }
    }

    fn answer(&self, index: Option<usize>, desk: &mut Desk) {
        conclude(index.map(|index| &self.answers[index].1), desk);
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
                let fits = |(label, _): &(&str, _)| label.chars().next() == letter;
                self.answer(self.answers.iter().position(fits), desk);
            }
        }
        true
    }

    fn mouse(&mut self, event: MouseEvent, desk: &mut Desk) {
        let is_hit = |button: &Rect| button.contains((event.column, event.row).into());
        let is_click = matches!(event.kind, MouseEventKind::Down(_));
        self.answer(self.buttons.iter().position(is_hit).filter(|_| is_click), desk);
    }

    fn hints(&self, _: &Desk) -> Vec<Hint> {
        vec![Hint::new("←→", "choose"), Hint::new("Enter", "accept")]
    }

    /// At the bottom, so that the text in question stays in view.
    fn draw(&mut self, canvas: &mut Canvas, _: &Desk) -> Option<Position> {
        let (screen, buffer, theme) = (canvas.area, &mut *canvas.buffer, canvas.theme);
        let lines = wrap(&self.text, usize::from(screen.width.saturating_sub(4)));
        let height = (lines.len().min(8) as u16 + 4).min(screen.height);
        let area = Rect { y: screen.bottom() - height, height, ..screen };
        let inside = frame(self.title, area, buffer, theme);
        let mut last = inside.rows().next_back()?;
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
        None
    }
}
