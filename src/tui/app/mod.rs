//! The state of the IDE, and what happens to it between inputs.

mod chrome;
mod completing;
mod draw;
mod editing;
mod finding;
mod hints;
mod keyboard;
mod mouse;
mod navigating;
mod opening;
mod outside;
mod running;
mod saving;
#[cfg(test)]
mod shake;
mod window;

use std::any::Any;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyEventKind};
use ratatui::layout::Rect;

use super::commands::Command;
use super::component::{Dialog, Request, Then, then};
use super::dialog::{self, Confirm, Item, Kind, Picker, Prompt};
use super::editor_pane::View;
use super::job::Wake;
use super::layout::Layout;
use super::project::{Document, disk};
use super::{Desk, Pane, Theme, Themes};
use crate::bundled;
use crate::editor::Buffer;
use crate::game::Options;
use crate::syntax::Source;

/// How often progress is redrawn.
const TICK: Duration = Duration::from_millis(100);

pub struct Start {
    /// The game and its strategy. With neither, the picker opens.
    pub documents: Vec<Document>,
    pub play: Option<Source>,
    pub options: Options,
    pub folders: Folders,
    pub themes: Themes,
    pub theme: Theme,
}

pub struct Folders {
    /// Typed paths start from here.
    pub working: PathBuf,
    pub drafts: Option<PathBuf>,
}

/// It stays until the next key.
struct Message {
    text: String,
    is_error: bool,
}

pub struct App {
    desk: Desk,
    focus: Pane,
    /// The tab in front at the bottom.
    detail: Pane,
    zoomed: bool,
    dialog: Option<Dialog>,
    /// The prompt that was closed last, in case its text is rejected.
    submitted: Option<Dialog>,
    message: Option<Message>,
    completion: completing::Completion,
    /// What was last searched for.
    needle: String,
    clipboard: editing::Clipboard,
    pointer: mouse::Pointer,
    last_key: Instant,
    /// As last drawn, with the labels that run a command when clicked.
    layout: Layout,
    buttons: Vec<(Rect, Command)>,
    theme: Theme,
    themes: Themes,
    options: Options,
    folders: Folders,
    wake: Wake,
    has_quit: bool,
}

impl App {
    pub fn new(start: Start, wake: Wake) -> App {
        let Start { mut documents, play, options, folders, themes, theme } = start;
        let is_empty = documents.is_empty();
        documents.extend(is_empty.then(|| Document::unnamed(bundled::template())));
        let mut app = App {
            desk: Desk::new(documents, &options, &folders, &wake),
            focus: Pane::Editor,
            detail: Pane::Why,
            zoomed: false,
            dialog: None,
            submitted: None,
            message: None,
            completion: Default::default(),
            needle: String::new(),
            clipboard: Default::default(),
            pointer: Default::default(),
            last_key: Instant::now(),
            layout: Layout::default(),
            buttons: Vec::new(),
            theme,
            themes,
            options,
            folders,
            wake,
            has_quit: false,
        };
        if is_empty {
            app.pick_game();
        } else {
            app.greet();
        }
        play.into_iter().for_each(|play| app.desk.stepper.open_play(play));
        app
    }

    pub fn handle(&mut self, event: Event) {
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => self.key(key.into()),
            Event::Paste(text) => self.paste(&text),
            Event::Mouse(event) => self.mouse(event),
            // Network file systems send no events.
            Event::FocusGained => self.desk.project.watcher.look_in(Duration::ZERO),
            _ => {}
        }
        // The next key may come before the next frame, and must find the focus where this put it.
        self.serve_panes();
    }

    /// Takes in finished work and does what is due. Call it before each frame.
    pub fn poll(&mut self) {
        if self.dialog.is_none() && self.desk.project.watcher.take_due() {
            self.look_at_files();
        }
        self.take_load(Duration::from_millis(8));
        if let Err(error) = self.desk.project.poll() {
            self.fail(format!("Cannot keep a copy of the unsaved edits: {}.", disk::cause(&error)));
        }
        self.serve_panes();
    }

    /// When to poll and draw again even if nothing happens.
    pub fn deadline(&self) -> Option<Instant> {
        let files = self.desk.project.watcher.due().filter(|_| self.dialog.is_none());
        let progress = self.is_busy().then(|| Instant::now() + TICK);
        [files, progress, self.desk.project.deadline()].into_iter().flatten().min()
    }

    pub fn has_quit(&self) -> bool {
        self.has_quit
    }

    fn is_busy(&self) -> bool {
        self.desk.stepper.busy() || self.desk.explorers.busy()
    }

    fn document(&self) -> &Document {
        &self.desk.project.documents[self.desk.active]
    }

    fn buffer(&self) -> &Buffer {
        &self.document().buffer
    }

    fn buffer_mut(&mut self) -> &mut Buffer {
        &mut self.desk.project.documents[self.desk.active].buffer
    }

    fn view(&mut self) -> &mut View {
        &mut self.desk.views[self.desk.active]
    }

    fn show_cursor(&mut self) {
        let cursor = self.buffer().cursor();
        self.view().reveal(cursor);
    }

    fn say(&mut self, text: impl Into<String>) {
        self.message = Some(Message { text: text.into(), is_error: false });
    }

    fn fail(&mut self, text: impl Into<String>) {
        self.message = Some(Message { text: text.into(), is_error: true });
    }

    fn ask(&mut self, title: &'static str, text: String, answers: Vec<(&'static str, Then)>) {
        let answers = answers.into_iter().map(|(label, then)| (label, then.into()));
        self.serve(Request::open(Confirm::new(title, text, answers.collect())));
    }

    fn pick(&mut self, title: &str, items: Vec<Item>, chosen: usize) {
        self.serve(Request::open(Picker::new(title, items, chosen)));
    }

    fn prompt(
        &mut self,
        asking: (&'static str, Kind),
        proposal: &str,
        submit: impl Fn(&mut App, &str) -> Result<(), String> + 'static,
    ) {
        let submit = std::rc::Rc::new(submit);
        let prompt = Prompt::new(asking, proposal, &mut self.desk, move |text| {
            let (submit, text) = (submit.clone(), text.to_owned());
            Request::Do(then(move |app| {
                submit(app, &text).unwrap_or_else(|error| app.serve(Request::Reject(error)))
            }))
        });
        self.serve(Request::open(prompt));
    }

    fn prompt_path(
        &mut self,
        label: &'static str,
        proposal: &str,
        submit: impl Fn(&mut App, &Path) -> Result<(), String> + 'static,
    ) {
        self.prompt((label, Kind::Path), proposal, move |app, typed| match typed.trim() {
            "" => Err("Type a file name, or press Esc.".into()),
            typed => submit(app, &app.resolve(typed)),
        });
    }

    /// None unless the dialog is a prompt.
    fn prompt_kind(&self) -> Option<Kind> {
        let dialog = self.dialog.as_ref()?.borrow();
        (&*dialog as &dyn Any).downcast_ref().map(|prompt: &Prompt| prompt.kind)
    }

    fn resolve(&self, typed: &str) -> PathBuf {
        dialog::resolve(&self.folders.working, typed)
    }

    /// How the user would type a path.
    fn shorten(&self, path: &Path) -> String {
        path.strip_prefix(&self.folders.working).unwrap_or(path).display().to_string()
    }
}
