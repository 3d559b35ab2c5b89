//! The state of the IDE, and what happens to it between inputs.

mod chrome;
mod draw;
mod hints;
mod keyboard;
mod mouse;
mod running;
#[cfg(test)]
mod tests;
mod window;

use std::any::Any;
use std::collections::VecDeque;
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyCode, KeyEventKind};
use ratatui::layout::Rect;

use super::commands::{self, Command, FileCommand, Window};
use super::component::Dialog;
use super::dialog::Prompt;
use super::editor::Editor;
use super::events::TimedEvent;
use super::job::Wake;
use super::layout::Layout;
use super::perspective::{Patience, Perspective};
use super::project::Project;
use super::router::Router;
use super::{Desk, Pane, Theme, Themes};
use crate::bundled;
use crate::files::{Document, Folders, Opened};
use crate::game::Options;
use crate::syntax::{Expr, Source};

/// How often progress is redrawn.
const TICK: Duration = Duration::from_millis(100);
/// The first frame waits this long for the check, so that it shows the focus where it will be.
const FIRST_LOAD: Duration = Duration::from_millis(50);

pub struct Start {
    /// The game and its strategy. With neither, the picker opens.
    pub documents: Vec<Document>,
    pub play: Option<Source>,
    /// The role to play as.
    pub seat: Option<Expr>,
    /// For chance and the computer's moves.
    pub seed: Option<u64>,
    pub options: Options,
    /// The time for work that nobody asked for.
    pub patience: Patience,
    pub folders: Folders,
    pub themes: Themes,
    pub theme: Theme,
}

/// It stays until the next key.
struct Message {
    text: String,
    is_error: bool,
}

pub struct App {
    desk: Desk,
    panes: Router,
    /// The tab in front at the bottom.
    detail: Pane,
    zoomed: bool,
    dialog: Option<Dialog>,
    /// The prompt that was closed last, in case its text is rejected.
    submitted: Option<Dialog>,
    message: Option<Message>,
    /// Input that came while the project was waiting for a worker, or a prompt for the game.
    held: VecDeque<TimedEvent>,
    last_key: Instant,
    /// As last drawn, with the labels that run a command when clicked.
    layout: Layout,
    buttons: Vec<(Rect, Command)>,
    theme: Theme,
    themes: Themes,
    wake: Wake,
    has_quit: bool,
}

impl App {
    pub fn new(start: Start, wake: Wake) -> App {
        let Start { mut documents, play, seat, seed, options, patience, folders, themes, theme } =
            start;
        let is_empty = documents.is_empty();
        documents.extend(is_empty.then(|| Document::unnamed(bundled::template())));
        let project = Project::new(documents, folders, wake.clone());
        let mut app = App {
            desk: Desk::new(project, Perspective::new(options, patience, wake.clone())),
            panes: Router::default(),
            detail: Pane::Why,
            zoomed: false,
            dialog: None,
            submitted: None,
            message: None,
            held: VecDeque::new(),
            last_key: Instant::now(),
            layout: Layout::default(),
            buttons: Vec::new(),
            theme,
            themes,
            wake,
            has_quit: false,
        };
        let view = &mut app.desk.perspective;
        seed.into_iter().for_each(|seed| view.seed(seed));
        seat.into_iter().for_each(|name| view.sit(name));
        play.into_iter().for_each(|play| view.open_play(&play, None));
        if is_empty {
            app.desk.project.pick_game();
        } else {
            app.greet();
        }
        app
    }

    fn open_game(&mut self, game: Opened) {
        let (Desk { project, perspective: old, .. }, wake) = (&self.desk, &self.wake);
        let project = Project::new(vec![game.into()], project.folders.clone(), wake.clone());
        self.desk =
            Desk::new(project, Perspective::new(old.options.clone(), old.unasked, wake.clone()));
        // The clipboard and the last search outlive the game.
        let mut old = std::mem::take(&mut self.panes);
        std::mem::swap(self.panes.get_mut::<Editor>(), old.get_mut());
        (self.detail, self.zoomed) = (Pane::Why, false);
        self.set_focus(Pane::Editor);
        self.greet();
    }

    fn greet(&mut self) {
        self.desk.project.greet();
        self.take_load(FIRST_LOAD);
    }

    pub fn handle(&mut self, event: Event, arrived: Instant) {
        let project = &mut self.desk.project;
        let is_escape = event.as_key_press_event().is_some_and(|key| key.code == KeyCode::Esc);
        if is_escape && project.long_wait().is_some() {
            project.stop_waiting();
        } else {
            if self.panes.holds_question() && interrupts(&event) {
                self.panes.drop_held();
                self.held.clear();
            }
            self.held.push_back((event, arrived));
        }
        self.handle_held();
    }

    fn handle_held(&mut self) {
        loop {
            // The next key may come before the next frame, and must find the focus where the last
            // one put it.
            self.serve_panes();
            let was_unsettled = self.is_dialog_unsettled();
            self.dialog.iter().for_each(|dialog| dialog.borrow_mut().poll(&mut self.desk));
            if was_unsettled != self.is_dialog_unsettled() || self.desk.project.take_answer() {
                continue;
            }
            let is_waiting = self.desk.project.is_waiting() || self.panes.holds_question();
            if self.has_quit || is_waiting || was_unsettled {
                return;
            }
            let Some((event, arrived)) = self.held.pop_front() else { return };
            self.desk.input_arrived = arrived;
            let is_input = matches!(event, Event::Key(_) | Event::Paste(_) | Event::Mouse(_));
            self.desk.perspective.worker.is_halted &=
                !is_input || self.desk.perspective.is_travelling();
            match event {
                Event::Key(key) if self.is_two_keys(key) => {
                    self.held.push_front((Event::Key(key.code.into()), arrived));
                    self.held.push_front((Event::Key(KeyCode::Esc.into()), arrived));
                }
                Event::Key(key) if key.kind != KeyEventKind::Release => self.key(key.into()),
                Event::Paste(text) => self.paste(&text),
                Event::Mouse(event) => self.mouse(event),
                // Network file systems send no events.
                Event::FocusGained => self.desk.project.look_again(),
                _ => {}
            }
        }
    }

    fn is_dialog_unsettled(&self) -> bool {
        self.dialog.as_ref().and_then(|dialog| dialog.borrow().is_unsettled(&self.desk))
            == Some(true)
    }

    /// Takes in finished work and does what is due. Call it before each frame.
    pub fn poll(&mut self) {
        self.handle_held();
        if self.dialog.is_none() {
            self.desk.project.follow_files(self.last_key);
            self.desk.project.take_aside();
            self.serve_panes();
        }
        self.take_load(Duration::from_millis(8));
        self.desk.project.poll();
        self.serve_panes();
    }

    /// When to poll and draw again even if nothing happens.
    pub fn deadline(&self) -> Option<Instant> {
        let files = self.desk.project.next_look().filter(|_| self.dialog.is_none());
        let progress = self.is_busy().then(|| Instant::now() + TICK);
        [files, progress, self.desk.project.deadline()].into_iter().flatten().min()
    }

    /// Text for the terminal's clipboard, once after each copy.
    pub fn take_copied(&mut self) -> Option<&str> {
        self.panes.get_mut::<Editor>().take_copied()
    }

    pub fn has_quit(&self) -> bool {
        self.has_quit
    }

    fn is_busy(&self) -> bool {
        self.desk.perspective.is_busy() || self.panes.iter().any(|pane| pane.is_busy())
    }

    fn say(&mut self, text: impl Into<String>) {
        self.message = Some(Message { text: text.into(), is_error: false });
    }

    fn fail(&mut self, text: impl Into<String>) {
        self.message = Some(Message { text: text.into(), is_error: true });
    }

    fn is_prompting(&self) -> bool {
        self.dialog.as_ref().is_some_and(|dialog| (&*dialog.borrow() as &dyn Any).is::<Prompt>())
    }
}

/// Whether it is a key that leaves, cancels or quits.
fn interrupts(event: &Event) -> bool {
    let Some(key) = event.as_key_press_event() else { return false };
    let command = commands::bound(key.into(), Pane::Moves);
    key.code == KeyCode::Esc
        || matches!(
            command,
            Some(Command::Window(Window::Cancel) | Command::File(FileCommand::Quit))
        )
}
