//! The bottom lines: what to press next, messages, and help on what is at the cursor.

use ratatui::buffer::Buffer as Cells;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Widget};
use unicode_width::UnicodeWidthStr;

use super::App;
use super::draw::take_bottom;
use crate::tui::commands::{self, Command, FileCommand, Window};
use crate::tui::editor::Editor;
use crate::tui::text::{clip, wrap};
use crate::tui::{Hint, Pane};

const MOST_MESSAGE_ROWS: u16 = 6;
/// After so many of a pane's hints, the way to all other commands matters more than the next.
const MAIN_HINTS: usize = 4;
const MORE: &str = "more";

impl App {
    fn hint(&self, command: Command, label: &'static str) -> Hint {
        Hint::new(
            commands::key_of(command, self.desk.focus).map_or(String::new(), |key| key.to_string()),
            label,
        )
    }

    /// The pane's own, most useful first, and those that always show.
    fn hints(&self) -> (Vec<Hint>, Vec<Hint>) {
        let plain = |hints: &[(&str, &'static str)]| {
            hints.iter().map(|&(key, label)| Hint::new(key, label)).collect()
        };
        if let Some(label) = self.desk.project.long_wait() {
            return (vec![Hint::new(format!("{label}…"), "")], plain(&[("Esc", "stop waiting")]));
        }
        if let Some(dialog) = &self.dialog {
            return (dialog.borrow().hints(&self.desk), plain(&[("Esc", "close")]));
        }
        let window = |command, label| self.hint(Command::Window(command), label);
        let mut own = match self.desk.focus {
            Pane::Editor if self.panes.get::<Editor>().is_completing() => {
                return (self.panes[Pane::Editor].hints(&self.desk), plain(&[("Esc", "close")]));
            }
            Pane::Editor => {
                let zoom = !self.zoomed && self.layout.tabs.is_none();
                let own = self.panes[Pane::Editor].hints(&self.desk).into_iter();
                own.chain(zoom.then(|| window(Window::Zoom, "full screen"))).collect()
            }
            pane => self.panes[pane].hints(&self.desk),
        };
        let mut always =
            vec![window(Window::Help, "help"), self.hint(Command::File(FileCommand::Quit), "quit")];
        if self.desk.focus != Pane::Editor && !self.panes[self.desk.focus].is_typing() {
            let is_free = |key| own.iter().all(|hint| hint.key != key);
            if is_free("e") {
                always.insert(0, window(Window::Focus(Pane::Editor), "edit"));
            }
            if self.desk.focus != Pane::Moves && is_free("Esc") {
                own.push(window(Window::Leave, "moves"));
            }
            own.extend((!self.zoomed).then(|| window(Window::Zoom, "full screen")));
            own.push(window(Window::NextPane, "next pane"));
        }
        if self.zoomed {
            own.insert(0, window(Window::Zoom, "all panes"));
        }
        own.insert(own.len().min(MAIN_HINTS), window(Window::Palette, MORE));
        (own, always)
    }

    /// Returns the part of the row that is left for a prompt.
    pub(super) fn draw_last_line(&self, mut row: Rect, cells: &mut Cells) -> Rect {
        if row.is_empty() {
            return row;
        }
        cells.set_style(row, self.theme.bar);
        let is_prompting = self.is_prompting();
        let mut above = Rect { y: cells.area.y, height: row.y - cells.area.y, ..row };
        let mut line = Line::default();
        if let Some(message) = &self.message {
            let style = if message.is_error { self.theme.error } else { self.theme.accent };
            let width = usize::from(row.width).saturating_sub(2);
            let lines = wrap(&message.text, width);
            let room = if is_prompting { 16 } else { width.saturating_sub(18) };
            match &lines[..] {
                [only] if only.width() <= room => {
                    line.push_span(Span::styled(format!(" {only} "), style))
                }
                _ => {
                    let area =
                        take_bottom(&mut above, MOST_MESSAGE_ROWS.min(lines.len().min(99) as u16));
                    Clear.render(area, cells);
                    for (row, text) in area.rows().zip(lines) {
                        Line::styled(format!(" {text}"), self.theme.bar.patch(style))
                            .render(row, cells);
                    }
                }
            }
        }
        let room = usize::from(if is_prompting { row.width / 2 } else { row.width });
        let hints = self.fit_hints(room.saturating_sub(line.width()));
        if is_prompting {
            line.extend(hints);
            row.width = row.width.saturating_sub(line.width() as u16);
            line.render(Rect { x: row.right(), width: above.width - row.width, ..row }, cells);
        } else {
            line.extend(hints);
            line.render(row, cells);
        }
        row
    }

    fn fit_hints(&self, mut room: usize) -> Vec<Span<'static>> {
        let (mut own, mut always) = self.hints();
        let mut fits = |hint: &Hint| {
            let left = room.checked_sub(hint.key.width() + hint.label.width() + 3);
            room = left.unwrap_or(room);
            left.is_some()
        };
        always.retain(&mut fits);
        own.retain(fits);
        let more = own.extract_if(.., |hint| hint.label == MORE).next();
        let spans = |hint: Hint| {
            let label = Span::styled(format!(" {} ", hint.label), self.theme.dimmed);
            [Span::styled(format!(" {}", hint.key), self.theme.key), label]
        };
        own.into_iter().chain(more).chain(always).flat_map(spans).collect()
    }

    /// In the editor, explains the keyword at the cursor. Returns whether there is one.
    pub(super) fn draw_note(&self, area: Rect, cells: &mut Cells) -> bool {
        if self.desk.focus != Pane::Editor || self.message.is_some() || self.is_busy() {
            return false;
        }
        let Some(help) = self.desk.project.buffer().excerpt().hover() else { return false };
        let text = clip(&format!(" {help}"), area.width.into());
        Line::styled(text, self.theme.dimmed).render(area, cells);
        true
    }
}
