//! The list of completions at the cursor, and the arguments to fill in after one.

use std::ops::Range;

use crossterm::event::KeyCode;
use ratatui::buffer::Buffer as Cells;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Widget};
use unicode_width::UnicodeWidthStr;

use super::App;
use crate::editor::{Motion, Revision};
use crate::ide::Candidate;
use crate::syntax::printable;
use crate::tui::Key;
use crate::tui::commands::Edit;
use crate::tui::text::{clip, scroll_to};

const MOST_ROWS: usize = 7;
/// The list opens by itself after this many characters of a word.
const LEAST_TYPED: usize = 2;

#[derive(Default)]
pub struct Completion {
    candidates: Vec<Candidate>,
    chosen: usize,
    /// The user asked for the list or moved in it. Only then does Enter accept, so that it
    /// still breaks the line for someone who types without looking.
    is_wanted: bool,
    /// The places that Tab goes to, the next one last, as they were at a revision.
    stops: Vec<Range<usize>>,
    since: Revision,
    /// Where the argument that is being filled in starts.
    start: usize,
}

impl Completion {
    pub fn is_open(&self) -> bool {
        !self.candidates.is_empty()
    }

    pub fn has_stops(&self) -> bool {
        !self.stops.is_empty()
    }

    fn close(&mut self) {
        (self.candidates, self.is_wanted) = (Vec::new(), false);
    }
}

impl App {
    pub(super) fn complete(&mut self) {
        self.completion.is_wanted = true;
        self.list_candidates();
        if !self.completion.is_open() {
            self.say("Nothing to complete here.");
        }
    }

    /// After typing.
    pub(super) fn suggest(&mut self) {
        let cursor = self.buffer().cursor();
        let word = self.buffer().word_at(cursor);
        let least = if self.completion.is_wanted { 1 } else { LEAST_TYPED };
        if word.end == cursor && (word.len() >= least || self.buffer().slice(word) == "?") {
            self.list_candidates();
        } else {
            self.completion.close();
        }
    }

    fn list_candidates(&mut self) {
        let Some(live) = &self.desk.project.live else { return };
        self.completion.candidates = live.review.completions(&self.buffer().excerpt());
        self.completion.chosen = 0;
        self.completion.is_wanted &= self.completion.is_open();
    }

    pub(super) fn completion_after(&mut self, command: Edit) {
        match command {
            Edit::Erase(Motion::Left) if self.completion.is_open() => self.suggest(),
            Edit::Erase(_) | Edit::Go(Motion::Left | Motion::Right) => self.completion.close(),
            _ => self.completion = Completion::default(),
        }
    }

    /// Returns whether the key was for the list or for the arguments.
    pub(super) fn completion_key(&mut self, key: Key) -> bool {
        let count = self.completion.candidates.len();
        // What would be typed to get to the next stop is there already.
        let steps_over =
            matches!(key.code, KeyCode::Char(sign @ (')' | ' ')) if self.leads_to_next_stop(sign));
        let completion = &mut self.completion;
        match key.code {
            _ if !key.modifiers.is_empty() => {
                completion.close();
                return false;
            }
            KeyCode::Up | KeyCode::Down if count > 0 => {
                let by = if key.code == KeyCode::Up { count - 1 } else { 1 };
                (completion.chosen, completion.is_wanted) =
                    ((completion.chosen + by) % count, true);
            }
            KeyCode::Esc if count > 0 => completion.close(),
            KeyCode::Tab if count > 0 => self.accept(),
            KeyCode::Enter if completion.is_wanted => self.accept(),
            KeyCode::Tab if completion.has_stops() => self.go_to_next_stop(),
            _ if steps_over => self.go_to_next_stop(),
            KeyCode::F(_) => {
                completion.close();
                return false;
            }
            _ => return false,
        }
        true
    }

    fn leads_to_next_stop(&self, sign: char) -> bool {
        let (buffer, completion) = (self.buffer(), &self.completion);
        completion.stops.last().is_some_and(|stop| {
            let between = buffer.cursor()..buffer.follow(stop.clone(), completion.since).start;
            buffer.selection().is_empty()
                && between.len() == 1
                && buffer.slice(between).starts_with(sign)
                && !self.is_inside_own_list()
        })
    }

    /// Whether the user has opened a parenthesis of their own in the argument.
    fn is_inside_own_list(&self) -> bool {
        let buffer = self.buffer();
        let typed = buffer.slice(self.completion.start..buffer.cursor());
        typed.matches('(').count() > typed.matches(')').count()
    }

    fn accept(&mut self) {
        let candidate = &self.completion.candidates[self.completion.chosen];
        let (edit, own) = candidate.insertion(&self.buffer().excerpt());
        self.buffer_mut().type_over(edit);
        let (buffer, old) = (self.buffer(), &self.completion);
        let mut stops: Vec<_> =
            old.stops.iter().map(|stop| buffer.follow(stop.clone(), old.since)).collect();
        let has_arguments = !own.is_empty();
        stops.extend(own.into_iter().rev());
        self.completion = Completion {
            stops,
            since: buffer.revision(),
            start: buffer.cursor(),
            ..Completion::default()
        };
        if has_arguments {
            self.go_to_next_stop();
        }
        self.show_cursor();
    }

    fn go_to_next_stop(&mut self) {
        let Some(stop) = self.completion.stops.pop() else { return };
        let Range { start, end } = self.buffer().follow(stop, self.completion.since);
        self.completion.close();
        self.completion.start = start;
        self.buffer_mut().select(start, end);
        self.show_cursor();
    }

    /// Below the word, or above it where there is no room.
    pub(super) fn draw_completion(&self, cells: &mut Cells) {
        let (completion, theme, screen) = (&self.completion, &self.theme, cells.area);
        let word = self.buffer().word_at(self.buffer().cursor());
        let Some(at) = self.desk.views[self.desk.active].position_of(word.start, self.buffer())
        else {
            return;
        };
        let height = completion.candidates.len().min(MOST_ROWS);
        let top = scroll_to(0, completion.chosen, height, 0);
        let shown = &completion.candidates[top..top + height];
        let column =
            shown.iter().map(|candidate| candidate.text.width()).max().unwrap_or(0).min(40);
        let notes = shown.iter().map(|candidate| candidate.note.len()).max().unwrap_or(0);
        let (width, height) = (((column + notes + 5) as u16).min(screen.width), height as u16);
        let y = if at.y + height + 1 < screen.bottom() {
            at.y + 1
        } else {
            at.y.saturating_sub(height)
        };
        let area = Rect::new(at.x.saturating_sub(2).min(screen.width - width), y, width, height)
            .intersection(screen);
        Clear.render(area, cells);
        for ((index, candidate), row) in (top..).zip(shown).zip(area.rows()) {
            let text = clip(&printable(&candidate.text), column);
            let is_chosen = index == completion.chosen;
            let line = Line::from(vec![
                Span::styled(if is_chosen { "▸ " } else { "  " }, theme.accent),
                Span::raw(format!("{text}{}", " ".repeat(column.saturating_sub(text.width()) + 2))),
                Span::styled(candidate.note, theme.dimmed),
            ]);
            let style = if is_chosen { theme.selection } else { theme.selection_idle };
            line.style(theme.text.patch(style)).render(row, cells);
        }
    }
}
