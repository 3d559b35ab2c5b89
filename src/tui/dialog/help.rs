//! How to start, and every key.

use crossterm::event::{KeyCode, MouseEvent, MouseEventKind};
use ratatui::layout::Position;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::{centred, frame};
use crate::tui::component::{Component, Request};
use crate::tui::draw::Canvas;
use crate::tui::list::stride;
use crate::tui::text::{clip, wrap};
use crate::tui::{Desk, Hint, Key, KeyScope, Pane, commands, manual};

#[derive(Default)]
pub struct Help {
    top: usize,
    page: isize,
}

impl Help {
    fn scroll(&mut self, by: isize) {
        self.top = self.top.saturating_add_signed(by);
    }
}

impl Component for Help {
    fn key(&mut self, key: Key, desk: &mut Desk) -> bool {
        match key.code {
            KeyCode::Esc | KeyCode::Enter | KeyCode::F(1) | KeyCode::Char('q' | '?') => {
                desk.request(Request::Close)
            }
            KeyCode::Char(' ') => self.scroll(self.page),
            code => self.scroll(stride(code, self.page).unwrap_or(0)),
        }
        true
    }

    fn mouse(&mut self, event: MouseEvent, desk: &mut Desk) {
        match event.kind {
            MouseEventKind::ScrollUp => self.scroll(-3),
            MouseEventKind::ScrollDown => self.scroll(3),
            MouseEventKind::Down(_) => desk.request(Request::Close),
            _ => {}
        }
    }

    fn hints(&self, _: &Desk) -> Vec<Hint> {
        vec![Hint::new("↑↓ PageDown", "scroll")]
    }

    fn draw(&mut self, canvas: &mut Canvas, _: &Desk) -> Option<Position> {
        let (screen, buffer, theme) = (canvas.area, &mut *canvas.buffer, canvas.theme);
        let inside = frame("Help", centred(screen, 112, screen.height), buffer, theme);
        let width = usize::from(inside.width);
        let introduction = wrap(&manual::INTRODUCTION.join(" "), width);
        let mut lines: Vec<_> = introduction.into_iter().map(Line::raw).collect();
        for (title, entries) in commands::SECTIONS.iter() {
            lines.extend([Line::default(), Line::styled(*title, theme.heading)]);
            for entry in entries {
                let keys = if entry.keys.is_empty() {
                    "in the palette".into()
                } else {
                    manual::keys(entry).join("  ")
                };
                let keys = format!("  {keys:<22}");
                let room = width.saturating_sub(keys.chars().count() + entry.title.len() + 2);
                let place = match entry.scope {
                    KeyScope::In(panes) if panes != [Pane::Editor] => {
                        format!("in {}", manual::place(entry))
                    }
                    _ => String::new(),
                };
                lines.push(Line::from(vec![
                    Span::styled(keys, theme.key),
                    Span::raw(entry.title),
                    Span::styled(format!("  {}", clip(&place, room)), theme.dimmed),
                ]));
            }
        }
        self.page = inside.height as isize - 1;
        self.top = self.top.min(lines.len().saturating_sub(inside.height.into()));
        for (row, line) in inside.rows().zip(&lines[self.top..]) {
            line.render(row, buffer);
        }
        None
    }
}
