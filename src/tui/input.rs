//! A line of input with history and completion.

use crossterm::event::{KeyCode, KeyModifiers};
use ratatui::buffer::{Buffer, CellWidth};
use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use super::{Key, Theme};

const MOST_CANDIDATES_SHOWN: usize = 12;

/// What a key did to an [`Input`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Typed {
    /// The key means nothing here.
    Ignored,
    /// The text or the cursor may have changed.
    Edited,
    /// Enter. The text is now in the history, and stays in the line until [`Input::set`].
    Submitted(String),
    /// Esc.
    Cancelled,
}

#[derive(Debug, Clone, Default)]
pub struct Input {
    text: String,
    cursor: usize,
    /// The text is a proposal, which typing replaces.
    proposed: bool,
    history: Vec<String>,
    /// The history entry being shown, and the text it displaced.
    recalled: Option<(usize, String)>,
    vocabulary: Vec<String>,
    whole_line: bool,
    /// While Tab is pressed again and again: what was typed, and the candidate shown for it.
    cycling: Option<(std::ops::Range<usize>, String, usize)>,
}

impl Input {
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Replaces the text and puts the cursor at its end.
    pub fn set(&mut self, text: &str) {
        self.proposed = true;
        self.paste(text);
    }

    /// Like [`Input::set`], but the first character typed replaces the text.
    pub fn propose(&mut self, text: &str) {
        self.set(text);
        self.proposed = !text.is_empty();
    }

    /// Tab completes the word before the cursor to one of these.
    pub fn complete_words(&mut self, vocabulary: Vec<String>) {
        (self.vocabulary, self.whole_line) = (vocabulary, false);
    }

    /// Tab completes all that is before the cursor to one of these.
    pub fn complete_lines(&mut self, vocabulary: Vec<String>) {
        (self.vocabulary, self.whole_line) = (vocabulary, true);
    }

    /// Whether another Tab would show another candidate.
    pub fn is_cycling(&self) -> bool {
        self.cycling.is_some()
    }

    pub fn paste(&mut self, text: &str) {
        if std::mem::take(&mut self.proposed) {
            self.delete(0..self.text.len());
        }
        let line = text.trim_end_matches(['\n', '\r']).replace(char::is_control, " ");
        self.text.insert_str(self.cursor, &line);
        self.cursor += line.len();
        self.cycling = None;
    }

    pub fn key(&mut self, key: Key) -> Typed {
        if let Some(letter) = key.typed() {
            self.paste(letter.encode_utf8(&mut [0; 4]));
            return Typed::Edited;
        }
        let (cycling, proposed) = (self.cycling.take(), std::mem::take(&mut self.proposed));
        let (before, after) = self.text.split_at(self.cursor);
        let previous = self.cursor - before.graphemes(true).next_back().map_or(0, str::len);
        let next = self.cursor + after.graphemes(true).next().map_or(0, str::len);
        let word = start_of_word(before.trim_end_matches(is_separator));
        let word_end = self.text.len()
            - after.trim_start_matches(is_separator).trim_start_matches(|c| !is_separator(c)).len();
        match (key.code, key.modifiers.contains(KeyModifiers::CONTROL)) {
            (KeyCode::Esc, _) => return Typed::Cancelled,
            (KeyCode::Enter, _) if key.modifiers.is_empty() => return self.submit(),
            (KeyCode::Tab, _) if !self.vocabulary.is_empty() => self.complete(cycling),
            (KeyCode::Up, _) if !self.history.is_empty() => self.recall(-1),
            (KeyCode::Down, _) if !self.history.is_empty() => self.recall(1),
            (KeyCode::Left, true) => self.cursor = word,
            (KeyCode::Right, true) => self.cursor = word_end,
            (KeyCode::Left, _) => self.cursor = previous,
            (KeyCode::Right, _) => self.cursor = next,
            (KeyCode::Home, _) | (KeyCode::Char('a'), true) => self.cursor = 0,
            (KeyCode::End, _) | (KeyCode::Char('e'), true) => self.cursor = self.text.len(),
            (KeyCode::Backspace, _) if proposed => self.set(""),
            (KeyCode::Backspace | KeyCode::Char('w'), true) => self.delete(word..self.cursor),
            (KeyCode::Backspace, _) if key.modifiers == KeyModifiers::ALT => {
                self.delete(word..self.cursor)
            }
            (KeyCode::Backspace, _) => self.delete(previous..self.cursor),
            (KeyCode::Delete, _) => self.delete(self.cursor..next),
            (KeyCode::Char('u'), true) => self.delete(0..self.cursor),
            _ => return Typed::Ignored,
        }
        Typed::Edited
    }

    /// Draws `prompt`, the text and what Tab would complete. Returns the cursor's place.
    pub fn draw(&self, prompt: &str, area: Rect, buffer: &mut Buffer, theme: &Theme) -> Position {
        let room = usize::from(area.width).saturating_sub(prompt.width() + 1);
        let (mut start, mut width) = (self.cursor, 0);
        for (at, grapheme) in self.text[..self.cursor].grapheme_indices(true).rev() {
            if width + usize::from(grapheme.cell_width()) > room {
                break;
            }
            (start, width) = (at, width + usize::from(grapheme.cell_width()));
        }
        let style = if self.proposed { theme.text.patch(theme.selection) } else { theme.text };
        let mut line = Line::from(Span::styled(prompt, theme.key));
        line.push_span(Span::styled(&self.text[start..], style));
        let typed = match &self.cycling {
            Some((_, typed, _)) => typed,
            None => &self.text[self.completion_start()..self.cursor],
        };
        let candidates: Vec<_> = self.candidates(typed).take(MOST_CANDIDATES_SHOWN).collect();
        if !candidates.is_empty() && (self.whole_line || !typed.is_empty()) {
            line.push_span(Span::styled("   Tab", theme.key));
            for candidate in candidates {
                let shown = format!("  {}", candidate.replace(char::is_control, "�"));
                line.push_span(Span::styled(shown, theme.dimmed));
            }
        }
        line.render(area, buffer);
        let column = (prompt.width() + width).min(usize::from(area.width.saturating_sub(1)));
        Position::new(area.x + column as u16, area.y)
    }

    fn delete(&mut self, range: std::ops::Range<usize>) {
        self.cursor = range.start;
        self.text.replace_range(range, "");
    }

    fn submit(&mut self) -> Typed {
        self.recalled = None;
        if !self.text.trim().is_empty() {
            self.history.retain(|earlier| *earlier != self.text);
            self.history.push(self.text.clone());
        }
        Typed::Submitted(self.text.clone())
    }

    fn recall(&mut self, by: isize) {
        let (index, draft) =
            self.recalled.take().unwrap_or_else(|| (self.history.len(), self.text.clone()));
        let index = index.saturating_add_signed(by);
        match self.history.get(index).cloned() {
            Some(entry) => {
                self.set(&entry);
                self.recalled = Some((index, draft));
            }
            None => self.set(&draft),
        }
    }

    fn completion_start(&self) -> usize {
        if self.whole_line { 0 } else { start_of_word(&self.text[..self.cursor]) }
    }

    fn candidates<'a>(&'a self, typed: &'a str) -> impl Iterator<Item = &'a str> {
        self.vocabulary.iter().map(String::as_str).filter(move |word| {
            *word != typed && word.get(..typed.len()).is_some_and(|s| s.eq_ignore_ascii_case(typed))
        })
    }

    fn complete(&mut self, cycling: Option<(std::ops::Range<usize>, String, usize)>) {
        let (range, typed, index) = cycling.unwrap_or_else(|| {
            let range = self.completion_start()..self.cursor;
            (range.clone(), self.text[range].to_owned(), 0)
        });
        let candidates: Vec<_> = self.candidates(&typed).collect();
        let Some(&chosen) = candidates.get(index % candidates.len().max(1)) else { return };
        let (chosen, has_others) = (chosen.to_owned(), candidates.len() > 1);
        self.delete(range.clone());
        self.paste(&chosen);
        self.cycling = has_others.then_some((range.start..self.cursor, typed, index + 1));
    }
}

fn is_separator(letter: char) -> bool {
    letter.is_whitespace() || "(),&|~".contains(letter)
}

fn start_of_word(before: &str) -> usize {
    before.trim_end_matches(|letter| !is_separator(letter)).len()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// In `keys`, a tab completes, a line break submits and clears, `↑↓←` are arrows and `⌫` erases.
    fn check(keys: &str, expected: &str) {
        let mut input = Input::default();
        input.complete_words(["knows", "isMuddy", "isClean"].map(String::from).to_vec());
        for letter in keys.chars() {
            let code = match letter {
                '\t' => KeyCode::Tab,
                '\n' => KeyCode::Enter,
                '↑' => KeyCode::Up,
                '↓' => KeyCode::Down,
                '←' => KeyCode::Left,
                '⌫' => KeyCode::Backspace,
                _ => KeyCode::Char(letter),
            };
            if let Typed::Submitted(_) = input.key(Key::plain(code)) {
                input.set("");
            }
        }
        assert_eq!(input.text(), expected, "after {keys:?}");
    }

    #[test]
    fn edits_whole_graphemes() {
        check("ae\u{301}世←⌫x", "ax世");
    }

    #[test]
    fn alt_backspace_erases_a_word() {
        let mut input = Input::default();
        input.set("(knows ann");
        input.key(Key::plain(KeyCode::Backspace).with(KeyModifiers::ALT));
        assert_eq!(input.text(), "(knows ");
    }

    #[test]
    fn tab_cycles_through_the_words_that_fit() {
        check("(kn\t ann (is\t", "(knows ann (isMuddy");
        check("(IS\t\t", "(isClean");
        check("is\t\t\t", "isMuddy");
        check("zz\t", "zz");
    }

    #[test]
    fn history_gives_the_draft_back() {
        check("a\nb\nc↑↑↑", "a");
        check("a\nb\nc↑↑↓↓↓", "c");
    }
}
