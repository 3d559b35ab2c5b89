//! Borders, titles and tabs.

use ratatui::buffer::Buffer as Cells;
use ratatui::layout::{Margin, Rect};
use ratatui::style::Style;
use ratatui::symbols::merge::MergeStrategy;
use ratatui::text::Line;
use ratatui::widgets::{Block, Widget};
use unicode_width::UnicodeWidthStr;

use super::App;
use crate::syntax::{Encoding, printable};
use crate::tui::Pane;
use crate::tui::commands::{Command, FileCommand, Window};
use crate::tui::text::clip;

/// A title, or a tab, with the command that a click on it runs.
struct Tab {
    text: String,
    style: Style,
    command: Command,
    is_front: bool,
}

impl App {
    pub(super) fn draw_borders(&mut self, cells: &mut Cells) {
        let mut panes = self.layout.panes.clone();
        panes.retain(|(_, area)| area.width > 1 && area.height > 0);
        panes.sort_by_key(|(pane, _)| *pane == self.desk.focus);
        for &(pane, area) in panes.iter().filter(|(_, area)| area.height > 1) {
            let style = if pane == self.desk.focus { self.theme.accent } else { self.theme.border };
            let block =
                Block::bordered().border_style(Style::reset().patch(self.theme.base).patch(style));
            block.merge_borders(MergeStrategy::Exact).render(area, cells);
        }
        if let Some(row) = self.layout.tabs.filter(|row| !row.is_empty()) {
            self.draw_tab_bar(row, cells);
        }
        for (pane, area) in panes {
            let row = Rect { height: 1, ..area.inner(Margin::new(1, 0)) };
            let labels = match pane {
                Pane::Editor => self.file_tabs(),
                _ if pane.is_detail() && self.layout.tabs.is_none() => {
                    let offered = Pane::ALL
                        .into_iter()
                        .filter(|&tab| tab.is_detail() && self.is_offered(tab));
                    offered.map(|tab| self.tab(tab, tab == pane, tab == pane)).collect()
                }
                _ => vec![self.tab(pane, true, true)],
            };
            let rest = self.draw_labels(labels, row, 1, cells);
            if pane == Pane::Editor {
                self.draw_cursor_place(rest, cells);
            }
        }
    }

    /// Where the tabs scroll, one that counts problems keeps its place at the right.
    fn draw_tab_bar(&mut self, mut row: Rect, cells: &mut Cells) {
        let offered = Pane::ALL.into_iter().filter(|&pane| self.is_offered(pane));
        let mut tabs: Vec<_> =
            offered.map(|pane| self.tab(pane, pane == self.desk.focus, false)).collect();
        let width = |tab: &Tab| tab.text.width() as u16 + 2;
        let scrolls = tabs.iter().map(width).sum::<u16>() > row.width;
        let problems = Command::Window(Window::Focus(Pane::Problems));
        let is_pinned =
            |tab: &mut Tab| tab.command == problems && !tab.is_front && 2 * width(tab) <= row.width;
        if scrolls
            && !self.desk.project.diagnostics().is_empty()
            && let Some(tab) = tabs.pop_if(is_pinned)
        {
            row.width -= width(&tab);
            let place = Rect { x: row.right(), width: width(&tab), ..row };
            self.draw_labels(vec![tab], place, 0, cells);
        }
        self.draw_labels(tabs, row, 0, cells);
    }

    fn label_style(&self, is_focused: bool, is_front: bool) -> Style {
        match (is_focused, is_front) {
            (true, true) => self.theme.key.reversed(),
            (_, true) => self.theme.heading,
            _ => self.theme.dimmed,
        }
    }

    fn tab(&self, pane: Pane, is_front: bool, in_full: bool) -> Tab {
        let more = if in_full { self.panes[pane].title(&self.desk) } else { String::new() };
        let mut text = pane.name().to_owned();
        let mut style = self.label_style(pane == self.desk.focus, is_front);
        let badge = self.panes[pane].badge(&self.desk, &self.theme).filter(|_| !is_front);
        if !more.is_empty() {
            text = format!("{text} · {more}");
        } else if let Some(badge) = badge {
            (text, style) = (format!("{text} {badge}"), badge.style);
        } else if pane == Pane::Editor && self.desk.project.documents.iter().any(|d| d.is_unsaved())
        {
            text.push('*');
        }
        Tab { text, style, command: Command::Window(Window::Focus(pane)), is_front }
    }

    fn file_tabs(&self) -> Vec<Tab> {
        let documents = self.desk.project.documents.iter().enumerate();
        let tabs = documents.map(|(file, document)| {
            let is_front = file == self.desk.project.active;
            let focus = Command::Window(Window::Focus(Pane::Editor));
            Tab {
                text: format!("{}{}", document.name, if document.is_unsaved() { "*" } else { "" }),
                style: self.label_style(self.desk.focus == Pane::Editor, is_front),
                command: if is_front { focus } else { Command::File(FileCommand::Other) },
                is_front,
            }
        });
        tabs.collect()
    }

    /// As many as fit, the front one among them. Returns what is left of the row.
    fn draw_labels(
        &mut self,
        labels: Vec<Tab>,
        mut row: Rect,
        gap: u16,
        cells: &mut Cells,
    ) -> Rect {
        let width = |labels: &[Tab]| {
            labels.iter().map(|l| l.text.width() + 2 + usize::from(gap)).sum::<usize>()
        };
        let front = labels.iter().position(|label| label.is_front).unwrap_or(0);
        let end = labels.len().min(front + 2);
        let fits = |&first: &usize| {
            width(&labels[first..end]) + 2 * usize::from(first > 0) <= row.width.into()
        };
        let first = (0..front).find(fits).unwrap_or(front);
        let mut put = |text: &str, style: Style, row: &mut Rect| {
            let style = Style::reset().patch(self.theme.base).patch(style);
            let end = cells.set_stringn(row.x, row.y, text, row.width.into(), style).0;
            let used = Rect { width: end - row.x, ..*row };
            let skipped = (used.width + gap).min(row.width);
            *row = Rect { x: row.x + skipped, width: row.width - skipped, ..*row };
            used
        };
        if first > 0 {
            self.buttons.push((put("‹", self.theme.key, &mut row), labels[first - 1].command));
        }
        for (index, label) in labels.iter().enumerate().skip(first) {
            let room =
                usize::from(row.width).saturating_sub(2 + usize::from(index + 1 < labels.len()));
            if index > front && label.text.width() > room {
                self.buttons.push((put("›", self.theme.key, &mut row), label.command));
                break;
            }
            let text = format!(" {} ", clip(&printable(&label.text), room));
            self.buttons.push((put(&text, label.style, &mut row), label.command));
        }
        row
    }

    fn draw_cursor_place(&self, row: Rect, cells: &mut Cells) {
        let (document, buffer) = (self.desk.project.document(), self.desk.project.buffer());
        let mut text = String::from(" ");
        if self.desk.project.is_loading() {
            text += "loading… ";
        }
        if document.buffer.encoding != Encoding::default() {
            text += &format!("{} ", document.buffer.encoding);
        }
        if self.desk.focus == Pane::Editor {
            let cursor = buffer.cursor();
            text += &format!("{}:{} ", buffer.line_of(cursor) + 1, buffer.column_of(cursor) + 1);
        }
        if text.len() > 1 && text.width() <= row.width.into() {
            let area =
                Rect { x: row.right() - text.width() as u16, width: text.width() as u16, ..row };
            Line::styled(text, self.theme.dimmed).render(area, cells);
        }
    }
}
