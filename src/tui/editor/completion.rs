//! The list of completions at the cursor, and the arguments to fill in after one.

use std::ops::Range;

use crossterm::event::KeyCode;
use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Widget};
use unicode_width::UnicodeWidthStr;

use crate::editor::{Buffer, Motion, Revision};
use crate::ide::{Candidate, FileKind};
use crate::syntax::printable;
use crate::tui::Key;
use crate::tui::commands::Editing;
use crate::tui::draw::Canvas;
use crate::tui::project::Project;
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
    /// A letter was typed since the list was made. It is made again only for a frame or a key that
    /// needs it, so that a paste which arrives as keys does not pay for a list at each.
    is_stale: bool,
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
        (self.candidates, self.is_wanted, self.is_stale) = (Vec::new(), false, false);
    }

    pub fn ask(&mut self, project: &mut Project) {
        self.list_candidates(project);
        self.is_wanted = self.is_open();
        if !self.is_open() {
            project.say("Nothing to complete here.");
        }
    }

    /// After typing.
    pub fn note_letter(&mut self, project: &Project) {
        self.is_stale = true;
        if self.is_wanted {
            self.refresh(project);
        }
    }

    pub fn refresh(&mut self, project: &Project) {
        if std::mem::take(&mut self.is_stale) {
            self.suggest(project);
        }
    }

    fn suggest(&mut self, project: &Project) {
        let buffer = project.buffer();
        let word = buffer.word_at(buffer.cursor());
        let least = if self.is_wanted { 1 } else { LEAST_TYPED };
        if word.end == buffer.cursor() && (word.len() >= least || buffer.slice(word) == "?") {
            self.list_candidates(project);
        } else {
            self.close();
        }
    }

    fn list_candidates(&mut self, project: &Project) {
        let Some(live) = &project.live else { return };
        let kind = if project.is_play(project.active) { FileKind::Play } else { FileKind::Game };
        self.candidates = live.review.completions(kind, &project.buffer().excerpt());
        self.chosen = 0;
        self.is_wanted &= self.is_open();
    }

    /// After any other edit or motion.
    pub fn follow(&mut self, command: Editing, project: &Project) {
        match command {
            Editing::Erase(Motion::Left) if self.is_open() => self.suggest(project),
            Editing::Erase(_) | Editing::Go(Motion::Left | Motion::Right) => self.close(),
            _ => *self = Completion::default(),
        }
    }

    /// Returns whether the key was for the list or for the arguments.
    pub fn key(&mut self, key: Key, project: &mut Project) -> bool {
        if key.typed().is_none() && key.code != KeyCode::Enter {
            self.refresh(project);
        }
        let buffer = project.buffer_mut();
        if !key.modifiers.is_empty() || matches!(key.code, KeyCode::F(_)) {
            self.close();
            return false;
        }
        let count = self.candidates.len();
        match key.code {
            KeyCode::Up | KeyCode::Down if count > 0 => {
                let by = if key.code == KeyCode::Up { count - 1 } else { 1 };
                (self.chosen, self.is_wanted) = ((self.chosen + by) % count, true);
            }
            KeyCode::Esc if count > 0 => self.close(),
            KeyCode::Tab if count > 0 => self.accept(buffer),
            KeyCode::Enter if self.is_wanted => self.accept(buffer),
            KeyCode::Tab if self.has_stops() => self.go_to_next_stop(buffer),
            // What would be typed to get to the next stop is there already.
            KeyCode::Char(sign @ (')' | ' ')) if self.leads_to_next_stop(sign, buffer) => {
                self.go_to_next_stop(buffer)
            }
            _ => return false,
        }
        true
    }

    fn leads_to_next_stop(&self, sign: char, buffer: &Buffer) -> bool {
        self.stops.last().is_some_and(|stop| {
            let between = buffer.cursor()..buffer.follow(stop.clone(), self.since).start;
            buffer.selection().is_empty()
                && between.len() == 1
                && buffer.slice(between).starts_with(sign)
                && !self.is_inside_own_list(buffer)
        })
    }

    /// Whether the user has opened a parenthesis of their own in the argument.
    fn is_inside_own_list(&self, buffer: &Buffer) -> bool {
        let typed = buffer.slice(self.start..buffer.cursor());
        typed.matches('(').count() > typed.matches(')').count()
    }

    fn accept(&mut self, buffer: &mut Buffer) {
        let (edit, own) = self.candidates[self.chosen].insertion(&buffer.excerpt());
        buffer.type_over(edit);
        let mut stops: Vec<_> =
            self.stops.iter().map(|stop| buffer.follow(stop.clone(), self.since)).collect();
        let has_arguments = !own.is_empty();
        stops.extend(own.into_iter().rev());
        let (since, start) = (buffer.revision(), buffer.cursor());
        *self = Completion { stops, since, start, ..Completion::default() };
        if has_arguments {
            self.go_to_next_stop(buffer);
        }
    }

    fn go_to_next_stop(&mut self, buffer: &mut Buffer) {
        let Some(stop) = self.stops.pop() else { return };
        let Range { start, end } = buffer.follow(stop, self.since);
        self.close();
        self.start = start;
        buffer.select(start, end);
    }

    /// Below the word that starts `at`, or above it where there is no room.
    pub fn draw(&self, at: Position, canvas: &mut Canvas) {
        let (cells, theme, screen) = (&mut *canvas.buffer, canvas.theme, canvas.area);
        let height = self.candidates.len().min(MOST_ROWS);
        let top = scroll_to(0, self.chosen, height, 0);
        let shown = &self.candidates[top..top + height];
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
            let is_chosen = index == self.chosen;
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
