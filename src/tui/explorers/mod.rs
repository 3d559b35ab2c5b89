//! The Explore pane: solve, verify, diff and simulate, run in the background.

mod actions;
mod question;
mod rows;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use crossterm::event::MouseEvent;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span as Styled};

pub use actions::{ACTIONS, Action};
use question::{Answer, Question};
use rows::Rows;

use super::job::{Job, Wake};
use super::{Hint, Key, Scope, Theme};
use crate::check::Analysis;
use crate::explore::{Monitor, Row, Tone};
use crate::game::{Game, Options};
use crate::syntax::{Source, Span};
use crate::timeline::Play;

const MOST_ROWS: usize = 40;
const MOST_REACH: u32 = 1_000_000;

/// What the pane needs of the rest of the IDE.
#[derive(Debug, Clone)]
pub enum Request {
    /// Focus this pane.
    Focus,
    /// Put a play into the timeline and go to its end.
    OpenPlay(Source),
    /// Focus the editor with the cursor at a place in the loaded rules.
    Edit(Span),
    /// Ask for another game, and give it to [`Explorers::diff_with`].
    AskGame,
    Error(String),
}

pub struct Explorers {
    options: Options,
    wake: Wake,
    opened: Option<Arc<Analysis>>,
    loaded: Option<Arc<Analysis>>,
    asked: Option<Asked>,
    running: Option<Running>,
    /// The game that the rows speak of.
    game: Option<Game>,
    rows: Rows,
    requests: Vec<Request>,
}

/// The last question, and what it was asked of.
struct Asked {
    question: Question,
    rules: Arc<Analysis>,
    /// By how much the usual limits were multiplied.
    reach: u32,
    can_go_further: bool,
}

struct Running {
    job: Job<Answer>,
    monitor: Arc<Monitor>,
}

impl Drop for Running {
    fn drop(&mut self) {
        self.monitor.control.cancel();
    }
}

impl Explorers {
    pub fn new(options: Options, wake: Wake) -> Explorers {
        Explorers {
            options,
            wake,
            opened: None,
            loaded: None,
            asked: None,
            running: None,
            game: None,
            rows: Rows::default(),
            requests: Vec::new(),
        }
    }

    /// Rules without errors. An answer about earlier ones stays, marked as outdated.
    pub fn load(&mut self, analysis: Arc<Analysis>) {
        self.opened.get_or_insert_with(|| analysis.clone());
        self.loaded = Some(analysis);
    }

    pub fn run(&mut self, action: Action) {
        let Some(opened) = self.opened.clone() else {
            let message = "The game does not run yet: mend its errors and save it.";
            return self.requests.push(Request::Error(message.to_owned()));
        };
        match action {
            Action::Solve => self.ask(Question::Solve, 1),
            Action::Verify => self.ask(Question::Verify, 1),
            Action::Simulate => self.ask(Question::Simulate, 1),
            Action::Diff => self.requests.push(Request::AskGame),
            Action::DiffWithOpened => self.ask(Question::DiffWithOpened(opened), 1),
            Action::Further => match &self.asked {
                Some(asked) => self.ask(asked.question.clone(), MOST_REACH.min(asked.reach * 10)),
                None => self.requests.push(Request::Focus),
            },
            Action::Open => self.open(),
        }
    }

    pub fn diff_with(&mut self, other: Source) {
        self.ask(Question::Diff(other), 1);
    }

    fn ask(&mut self, question: Question, reach: u32) {
        let Some(rules) = self.loaded.clone() else { return };
        let monitor = Arc::new(Monitor::default());
        let work = (question.clone(), rules.clone(), self.options.clone(), monitor.clone());
        let job = Job::start(&self.wake, move |_| {
            let (question, rules, options, monitor) = work;
            question.answer(rules, options, reach, &monitor)
        });
        self.running = Some(Running { job, monitor });
        self.asked = Some(Asked { question, rules, reach, can_go_further: false });
        self.rows = Rows::default();
        self.requests.push(Request::Focus);
    }

    fn open(&mut self) {
        let (Some(game), Some(row)) = (&self.game, self.rows.selected()) else { return };
        self.requests.push(match (&row.play, row.span) {
            (Some(moves), _) => Request::OpenPlay(Play::of(game, moves).source),
            (None, Some(_)) if self.is_outdated() => {
                Request::Error("The rules have changed since: verify them again.".to_owned())
            }
            (None, Some(span)) => Request::Edit(span),
            (None, None) => return,
        });
    }

    fn is_outdated(&self) -> bool {
        let both = self.asked.as_ref().zip(self.loaded.as_ref());
        both.is_some_and(|(asked, loaded)| !Arc::ptr_eq(&asked.rules, loaded))
    }

    /// Takes in finished work. Call it after each wake and each input, before drawing.
    pub fn poll(&mut self) -> Vec<Request> {
        match self.running.as_ref().and_then(|running| running.job.poll()) {
            Some(Ok(Answer { game, rows, is_partial })) => {
                self.game = Some(game);
                self.asked.iter_mut().for_each(|asked| asked.can_go_further = is_partial);
                self.finish(rows);
            }
            Some(Err(error)) => self.finish(vec![Row::new(Tone::Bad, error.to_string())]),
            None => {}
        }
        std::mem::take(&mut self.requests)
    }

    fn finish(&mut self, rows: Vec<Row>) {
        self.running = None;
        self.rows = Rows::new(rows);
    }

    /// While it is, the pane shows progress and should be redrawn now and then.
    pub fn busy(&self) -> bool {
        self.running.is_some()
    }

    pub fn cancel(&mut self) {
        if let Some(running) = &self.running {
            let text = format!("Cancelled at: {}", running.monitor);
            self.finish(vec![Row::new(Tone::Caution, text)]);
        }
    }

    /// Offers a key before the table of commands does: true if the pane took it.
    pub fn key(&mut self, key: Key) -> bool {
        key.modifiers.is_empty() && self.rows.key(key.code)
    }

    /// A click selects a row, and a second one opens it.
    pub fn mouse(&mut self, event: MouseEvent) {
        if self.rows.mouse(event) {
            self.open();
        }
    }

    /// What follows the pane's name in its border.
    pub fn title(&self) -> String {
        let Some(asked) = &self.asked else { return String::new() };
        let age = if self.is_outdated() { " (of earlier rules)" } else { "" };
        format!("{}{age}", asked.question.name())
    }

    pub fn hints(&self) -> Vec<Hint> {
        let hint = |action, label| Hint::of(ACTIONS, action, label);
        if self.busy() {
            return vec![Hint::new("Esc", "cancel")];
        }
        let open = self.rows.selected().and_then(|row| match row {
            Row { play: Some(_), .. } => Some(hint(Action::Open, "load play")),
            Row { span: Some(_), .. } => Some(hint(Action::Open, "go to rule")),
            _ => None,
        });
        let further = self.asked.as_ref().filter(|asked| asked.can_go_further);
        let questions = [
            hint(Action::Solve, "solve"),
            hint(Action::Verify, "verify"),
            hint(Action::Simulate, "simulate"),
            hint(Action::Diff, "diff"),
        ];
        let further = further.map(|_| hint(Action::Further, "go further"));
        open.into_iter().chain(further).chain(questions).collect()
    }

    /// How many rows the pane would fill, without its border.
    pub fn wanted_height(&self, width: u16) -> u16 {
        self.rows.height(width, MOST_ROWS).max(ACTIONS.len() as u16)
    }

    /// Draws the inside of the pane.
    pub fn draw(&mut self, area: Rect, buffer: &mut Buffer, focused: bool, theme: &Theme) {
        let line = |lead: String, text: String| {
            Line::from(vec![Styled::styled(lead, theme.key), Styled::styled(text, theme.text)])
        };
        let lines: Vec<Line> = match (&self.running, &self.asked) {
            (Some(Running { job, monitor }), _) => {
                vec![line(format!("  {:.1} s  ", job.age().as_secs_f64()), monitor.to_string())]
            }
            (None, None) => (ACTIONS.iter().filter(|entry| entry.scope == Scope::Panes))
                .map(|entry| line(format!("  {}  ", entry.keys[0]), entry.title.to_owned()))
                .collect(),
            (None, Some(_)) => return self.rows.draw(area, buffer, focused, theme),
        };
        for (y, line) in (area.top()..area.bottom()).zip(&lines) {
            buffer.set_line(area.x, y, line, area.width);
        }
    }
}
