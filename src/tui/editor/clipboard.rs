//! Copy, cut and paste. Without a selection they take the cursor's line.

use crate::editor::Buffer;
use crate::ide::TextEdit;
use crate::tui::project::Project;

#[derive(Default)]
pub struct Clipboard {
    text: String,
    /// A line copied without a selection is pasted as a line.
    is_line: bool,
    /// The terminal's clipboard does not have the text yet.
    is_unsent: bool,
}

impl Clipboard {
    /// Leaves what it took selected.
    fn take(&mut self, buffer: &mut Buffer) {
        let is_line = buffer.selection().is_empty();
        if is_line {
            buffer.select_lines();
        }
        let mut text = buffer.selected_text().into_owned();
        if is_line && !text.ends_with('\n') {
            text.push('\n');
        }
        *self = Clipboard { text, is_line, is_unsent: true };
    }

    pub fn copy(&mut self, project: &mut Project) {
        let cursor = project.buffer().cursor();
        self.take(project.buffer_mut());
        if self.is_line {
            project.buffer_mut().place_cursor(cursor);
        }
        project.say(if self.is_line { "Copied the line." } else { "Copied." });
    }

    pub fn cut(&mut self, buffer: &mut Buffer) {
        self.take(buffer);
        buffer.insert("");
    }

    pub fn paste(&self, project: &mut Project) {
        let buffer = project.buffer_mut();
        if self.text.is_empty() {
            project.say(
                "Nothing was copied here. The terminal's own paste key pastes from elsewhere.",
            );
        } else if self.is_line && buffer.selection().is_empty() {
            let start = buffer.line_range(buffer.line_of(buffer.cursor())).start;
            buffer.apply(vec![TextEdit::new(start..start, &self.text)]);
        } else {
            buffer.insert(&self.text);
        }
    }

    pub fn take_unsent(&mut self) -> Option<&str> {
        std::mem::take(&mut self.is_unsent).then_some(&self.text)
    }
}
