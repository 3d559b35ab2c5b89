//! How to start, and every key.

use crossterm::event::{KeyCode, MouseEvent, MouseEventKind};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::{Outcome, centred, frame};
use crate::tui::list::stride;
use crate::tui::text::{clip, wrap};
use crate::tui::{Key, Pane, Scope, Theme, commands, manual};

#[derive(Default)]
pub struct Help {
    top: usize,
    page: isize,
}

impl Help {
    pub fn key<T>(&mut self, key: Key) -> Outcome<T> {
        self.scroll(match key.code {
            KeyCode::Esc | KeyCode::Enter | KeyCode::F(1) | KeyCode::Char('q' | '?') => {
                return Outcome::Cancelled;
            }
            KeyCode::Char(' ') => self.page,
            code => stride(code, self.page).unwrap_or(0),
        })
    }

    pub fn mouse<T>(&mut self, event: MouseEvent) -> Outcome<T> {
        match event.kind {
            MouseEventKind::ScrollUp => self.scroll(-3),
            MouseEventKind::ScrollDown => self.scroll(3),
            MouseEventKind::Down(_) => Outcome::Cancelled,
            _ => Outcome::Open,
        }
    }

    fn scroll<T>(&mut self, by: isize) -> Outcome<T> {
        self.top = self.top.saturating_add_signed(by);
        Outcome::Open
    }

    pub fn draw(&mut self, screen: Rect, buffer: &mut Buffer, theme: &Theme) {
        let inside = frame("Help", centred(screen, 112, screen.height), buffer, theme);
        let width = usize::from(inside.width);
        let introduction = manual::INTRODUCTION.iter().flat_map(|line| wrap(line, width));
        let mut lines: Vec<_> = introduction.map(Line::raw).collect();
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
                    Scope::In(panes) if panes != [Pane::Editor] => {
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
    }
}
