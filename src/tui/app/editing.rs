//! Runs the commands that change the text or move the cursor.

use super::App;
use crate::editor::Motion;
use crate::tui::Pane;
use crate::tui::commands::Edit;

#[derive(Default)]
pub struct Clipboard {
    text: String,
    /// A line copied without a selection is pasted as a line.
    is_line: bool,
    is_unsent: bool,
}

impl App {
    /// With `extend`, a motion selects.
    pub(super) fn edit(&mut self, command: Edit, extend: bool) {
        if self.focus != Pane::Editor {
            self.set_focus(Pane::Editor);
        }
        let (notation, page) = (self.buffer().notation(), self.view().page());
        let buffer = self.buffer_mut();
        match command {
            Edit::Undo | Edit::Redo => self.retrace(command == Edit::Undo),
            Edit::Copy | Edit::Cut => self.copy(command == Edit::Cut),
            Edit::Paste => self.paste_copied(),
            Edit::SelectAll => return buffer.select(0, usize::MAX),
            Edit::BreakLine => buffer.break_line(notation),
            Edit::Indent => buffer.indent(),
            Edit::Outdent => buffer.outdent(),
            Edit::Comment => buffer.toggle_comment(notation),
            Edit::Duplicate => buffer.duplicate_lines(),
            Edit::Erase(motion) => buffer.erase(motion),
            Edit::Go(motion) => buffer.go(motion, extend),
            Edit::Page(pages) => {
                buffer.go(Motion::Lines(pages * page), extend);
                self.view().scroll(pages * page, 0);
            }
            Edit::Find => self.ask_find(),
            Edit::FindNext(forward) => self.find_next(forward),
            Edit::Replace => self.ask_replace(),
            Edit::GoToLine => self.ask_line(),
        }
        self.completion_after(command);
        self.show_cursor();
    }

    pub(super) fn type_letter(&mut self, letter: char) {
        self.buffer_mut().type_letter(letter);
        self.suggest();
        self.show_cursor();
    }

    pub(super) fn insert(&mut self, text: &str) {
        self.completion = Default::default();
        self.buffer_mut().insert(text);
        self.show_cursor();
    }

    fn retrace(&mut self, is_undo: bool) {
        let buffer = self.buffer_mut();
        if !if is_undo { buffer.undo() } else { buffer.redo() } {
            self.say(if is_undo { "Nothing to undo." } else { "Nothing to redo." });
        }
    }

    fn copy(&mut self, is_cut: bool) {
        let buffer = self.buffer_mut();
        let (cursor, is_line) = (buffer.cursor(), buffer.selection().is_empty());
        if is_line {
            buffer.select_lines();
        }
        let mut text = buffer.selected_text().into_owned();
        if is_line && !text.ends_with('\n') {
            text.push('\n');
        }
        if is_cut {
            buffer.insert("");
        } else if is_line {
            buffer.place_cursor(cursor);
        }
        self.clipboard = Clipboard { text, is_line, is_unsent: true };
        if !is_cut {
            self.say(if is_line { "Copied the line." } else { "Copied." });
        }
    }

    fn paste_copied(&mut self) {
        let (text, buffer) = (self.clipboard.text.clone(), self.buffer());
        if text.is_empty() {
            self.say(
                "Nothing was copied here. The terminal's own paste key pastes from elsewhere.",
            );
        } else if self.clipboard.is_line && buffer.selection().is_empty() {
            let start = buffer.line_range(buffer.line_of(buffer.cursor())).start;
            self.buffer_mut().apply(vec![crate::ide::TextEdit::new(start..start, text)]);
        } else {
            self.buffer_mut().insert(&text);
        }
    }

    /// Text for the terminal's clipboard, once after each copy.
    pub fn take_copied(&mut self) -> Option<&str> {
        std::mem::take(&mut self.clipboard.is_unsent).then_some(&self.clipboard.text)
    }
}
