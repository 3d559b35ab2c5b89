//! The editor pane. The texts belong to the [`Project`], which the other panes read too; the
//! editor owns what is scrolled into view, the jumps, the search, the clipboard and completion.

mod clipboard;
mod completion;
mod finding;
mod folds;
mod marks;
mod navigating;
mod pointer;
mod viewport;

use crossterm::event::{KeyCode, KeyModifiers, MouseEvent};
use ratatui::layout::Position as Cell;

use clipboard::Clipboard;
use completion::Completion;
use pointer::Pointer;
use viewport::Viewport;

use super::commands::{self, Code, Command, Editing, FileCommand, Window};
use super::component::{Component, Request};
use super::draw::Canvas;
use super::panes::Topic;
use super::project::Project;
use super::{Desk, Hint, Key, Pane};
use crate::editor::{Motion, Revision};
use crate::files::MOST_DOCUMENTS;
use crate::syntax::Span;

#[derive(Default)]
pub struct Editor {
    /// One for each document.
    views: [Viewport; MOST_DOCUMENTS],
    /// Where the cursor was before each jump: the document, and an offset at a revision.
    jumps: Vec<(usize, usize, Revision)>,
    completion: Completion,
    /// What was last searched for.
    needle: String,
    /// The needle is being typed, so its matches are marked.
    is_searching: bool,
    clipboard: Clipboard,
    pointer: Pointer,
}

impl Component for Editor {
    fn key(&mut self, key: Key, desk: &mut Desk) -> bool {
        let project = &mut desk.project;
        // It may have been Esc and then Backspace, from someone who believes they have left.
        if key == Key::plain(KeyCode::Backspace).with(KeyModifiers::ALT) {
            project.say("Alt-Backspace erases a word. Ctrl-Z brings it back.");
        }
        if !self.completion.key(key, project) {
            let Some(letter) = key.typed() else { return self.shifted_key(key, project) };
            project.buffer_mut().type_letter(letter);
            self.completion.note_letter(project);
        }
        self.show_cursor(project);
        true
    }

    fn paste(&mut self, text: &str, desk: &mut Desk) {
        self.completion = Completion::default();
        desk.project.buffer_mut().insert(text);
        self.show_cursor(&desk.project);
    }

    fn mouse(&mut self, event: MouseEvent, desk: &mut Desk) {
        let view = &mut self.views[desk.project.active];
        if self.pointer.mouse(event, view, &mut desk.project) {
            self.completion = Completion::default();
        }
    }

    fn run(&mut self, command: Command, focus: Pane, desk: &mut Desk) -> bool {
        let project = &mut desk.project;
        match command {
            Command::Edit(command) => {
                if focus != Pane::Editor {
                    project.request(Request::Focus(Pane::Editor));
                }
                self.edit(command, false, project);
            }
            Command::Code(command) => self.code_command(command, focus, desk),
            _ => return false,
        }
        true
    }

    fn hear(&mut self, request: &Request, desk: &mut Desk) {
        let project = &mut desk.project;
        match *request {
            Request::Focus(pane) => {
                self.completion = Completion::default();
                match pane {
                    Pane::Editor => self.show_cursor(project),
                    // Rules are read from their heads.
                    _ => self.views[project.active].scroll(0, isize::MIN),
                }
            }
            Request::Close => self.is_searching = false,
            Request::Jump { file, offset } => self.jump(file, offset, project),
            Request::Edit(span) => {
                if let Some((file, range)) = project.locate_running(span) {
                    self.jump(file, range.start, project);
                }
            }
            // While the user edits, the text must stay where it is.
            Request::Highlight(Some(span)) if desk.focus != Pane::Editor => {
                if let Some((file, range)) = project.locate_running(span) {
                    project.request(Request::Reveal { file, offset: range.start });
                }
            }
            Request::Reveal { file, offset } => {
                project.active = file;
                self.views[file].reveal(offset);
            }
            Request::Reloaded { file, was_displaced } => {
                self.completion = Completion::default();
                if was_displaced {
                    self.views[file].reveal(project.documents[file].buffer.cursor());
                }
            }
            Request::NewDocument(new) => {
                self.jumps.retain(|(file, ..)| *file < new);
                self.views[new] = Viewport::default();
            }
            Request::OpenGame(_) => (self.views, self.jumps) = Default::default(),
            _ => {}
        }
    }

    fn hints(&self, desk: &Desk) -> Vec<Hint> {
        if self.completion.is_open() {
            return vec![Hint::new("Tab", "complete"), Hint::new("↑↓", "choose")];
        }
        let project = &desk.project;
        let is_play = project.is_play(project.active);
        let can_fix = project.problem_at_cursor().is_some_and(|problem| problem.fix.is_some());
        let can_tabulate =
            project.problem_at_cursor().is_none() && project.offer_at_cursor().is_some();
        let line = project.buffer().line_of(project.buffer().cursor());
        let is_at_fold = self.views[project.active].folds.label(line).is_some();
        let hints = [
            (self.completion.has_stops(), Command::Edit(Editing::Indent), "next argument"),
            (
                true,
                Command::File(FileCommand::Save),
                if is_play { "save and check" } else { "save and run" },
            ),
            (true, Command::Window(Window::Leave), "moves"),
            (can_fix, Command::Code(Code::Fix), "fix"),
            (can_tabulate, Command::Code(Code::Fix), "write as a `for`"),
            (is_at_fold, Command::Code(Code::Fold), "unfold"),
            (!project.diagnostics().is_empty(), Command::Code(Code::Problem(true)), "next problem"),
            (project.documents.len() > 1, Command::File(FileCommand::Other), "other file"),
            (project.running.is_some(), Command::Code(Code::Explain), "why"),
        ];
        let hint = |(applies, command, label): (bool, _, _)| {
            Some(Hint::new(commands::key_of(command, Pane::Editor).filter(|_| applies)?, label))
        };
        hints.into_iter().filter_map(hint).collect()
    }

    fn draw(&mut self, canvas: &mut Canvas, desk: &Desk) -> Option<Cell> {
        self.completion.refresh(&desk.project);
        let (view, buffer) = (&mut self.views[desk.project.active], desk.project.buffer());
        let rows = desk.project.generated_rows();
        let shown = view.arrange(canvas.area, buffer, &rows);
        let needle = self.is_searching.then_some(&*self.needle);
        let marks = marks::collect(&shown, &rows, needle, canvas, desk);
        view.draw(canvas.area, canvas.buffer, buffer, &marks, canvas.theme);
        view.position_of(buffer.cursor(), buffer)
    }
}

impl Editor {
    pub fn is_completing(&self) -> bool {
        self.completion.is_open()
    }

    /// The list of completions may lie over other panes, so it is drawn after them.
    pub fn draw_completion(&self, screen: &mut Canvas, project: &Project) {
        let (view, buffer) = (&self.views[project.active], project.buffer());
        if let Some(word) = view.position_of(buffer.word_at(buffer.cursor()).start, buffer) {
            self.completion.draw(word, screen);
        }
    }

    /// Whether a selection is being dragged, which may leave the pane.
    pub fn holds_pointer(&self) -> bool {
        self.pointer.is_selecting()
    }

    /// Text for the terminal's clipboard, once after each copy.
    pub fn take_copied(&mut self) -> Option<&str> {
        self.clipboard.take_unsent()
    }

    /// With Shift, a key that moves selects, and one that edits does the same as without.
    fn shifted_key(&mut self, key: Key, project: &mut Project) -> bool {
        let unshifted = Key { modifiers: key.modifiers - KeyModifiers::SHIFT, ..key };
        let bound = [key, unshifted].map(|key| commands::bound(key, Pane::Editor));
        let [None, Some(Command::Edit(command))] = bound else { return false };
        self.edit(command, true, project);
        true
    }

    /// With `extend`, a motion selects.
    fn edit(&mut self, command: Editing, extend: bool, project: &mut Project) {
        let (notation, view) = (project.buffer().notation(), &mut self.views[project.active]);
        let buffer = project.buffer_mut();
        match command {
            Editing::Undo if buffer.undo() => {}
            Editing::Undo => project.say("Nothing to undo."),
            Editing::Redo if buffer.redo() => {}
            Editing::Redo => project.say("Nothing to redo."),
            Editing::Copy => self.clipboard.copy(project),
            Editing::Cut => self.clipboard.cut(buffer),
            Editing::Paste => self.clipboard.paste(project),
            Editing::SelectAll => return buffer.select(0, usize::MAX),
            Editing::BreakLine => buffer.break_line(notation),
            Editing::Indent => buffer.indent(),
            Editing::Outdent => buffer.outdent(),
            Editing::Comment => buffer.toggle_comment(notation),
            Editing::Duplicate => buffer.duplicate_lines(),
            Editing::Erase(motion) => buffer.erase(motion),
            Editing::Go(Motion::Lines(rows)) => buffer.go(view.by_rows(rows, buffer), extend),
            Editing::Go(motion) => buffer.go(motion, extend),
            Editing::Page(pages) => {
                buffer.go(view.by_rows(pages * view.page(), buffer), extend);
                view.scroll(pages * view.page(), 0);
            }
            Editing::Find => self.ask_find(project),
            Editing::FindNext(forward) => self.find_next(forward, project),
            Editing::Replace => self.ask_replace(project),
            Editing::GoToLine => finding::ask_line(project),
        }
        self.completion.follow(command, project);
        self.show_cursor(project);
    }

    fn code_command(&mut self, command: Code, focus: Pane, desk: &mut Desk) {
        let lists_problems = desk.shown.contains(&Pane::Problems);
        let project = &mut desk.project;
        match command {
            Code::Explain if project.is_play(project.active) => project.explain_play_line(),
            Code::FindPlay if project.is_play(project.active) => {
                project.say("Put the cursor in a rule first.")
            }
            Code::Explain => match running_place(project) {
                Ok(place) => project.request(Request::Explain(Topic::Literal(place))),
                Err(reason) => project.say(reason),
            },
            Code::FindPlay => match running_place(project) {
                Ok(place) => project.request(Request::FindPlay(Topic::Literal(place))),
                Err(reason) => project.say(reason),
            },
            Code::Complete => self.completion.ask(project),
            Code::Fix => project.fix(focus == Pane::Editor, lists_problems),
            Code::Problem(forward) => project.go_to_problem(forward),
            Code::Definition => navigating::list_mentions(true, project),
            Code::References => navigating::list_mentions(false, project),
            Code::Back => self.jump_back(project),
            Code::Rename => navigating::ask_rename(project),
            Code::Outline => navigating::outline(project),
            Code::Partner => match project.buffer().excerpt().matching_parentheses() {
                Some([here, partner]) => {
                    place(project.active, partner + usize::from(partner > here), project)
                }
                None => project.say("No parenthesis at the cursor has a partner."),
            },
            Code::Keywords => navigating::list_keywords(project),
            Code::Fold if project.generated_rows().is_empty() => {
                project.say("No table here has rows from a `for`.")
            }
            Code::Fold => self.views[project.active].toggle_folds(project.buffer()),
            Code::Format(to) => navigating::format(to, project),
        }
    }

    fn show_cursor(&mut self, project: &Project) {
        self.views[project.active].reveal(project.buffer().cursor());
    }

    fn jump(&mut self, file: usize, offset: usize, project: &mut Project) {
        self.jumps.push((project.active, project.buffer().cursor(), project.buffer().revision()));
        place(file, offset, project);
    }

    fn jump_back(&mut self, project: &mut Project) {
        let Some((file, offset, revision)) = self.jumps.pop() else {
            return project.say("There was no jump.");
        };
        place(file, project.documents[file].buffer.follow(offset..offset, revision).start, project);
    }
}

/// Puts the cursor there, and the focus on the editor.
fn place(file: usize, offset: usize, project: &mut Project) {
    project.active = file;
    project.buffer_mut().place_cursor(offset);
    project.request(Request::Focus(Pane::Editor));
}

/// Where the cursor is in the running rules, or why it is nowhere.
fn running_place(project: &Project) -> Result<Span, &'static str> {
    let (file, buffer) = (project.active, project.buffer());
    let running = project.running.as_ref().ok_or("The game does not run yet: mend it and save.")?;
    let place = |range| running.place(file, range, &project.documents);
    let word = buffer.word_at(buffer.cursor());
    let then = place(word.clone()).and_then(|span| running.text_at(span));
    place(buffer.cursor()..buffer.cursor())
        .filter(|_| then == Some(&buffer.slice(word)))
        .ok_or("This text is not running yet: Ctrl-S saves it, F5 only runs it.")
}
