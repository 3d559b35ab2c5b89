//! The Explore pane: solve, verify, find, diff and simulate, run in the background.

mod exploration;
mod rows;

use std::sync::{Arc, OnceLock};

use crossterm::event::{KeyCode, MouseEvent};
use parking_lot::Mutex;
use ratatui::layout::Position as Cell;
use ratatui::text::{Line, Span as Styled};

use crate::check::Analysis;
use crate::explore::{Row, Tone};
use crate::game::Game;
use crate::syntax::Span;
use crate::timeline::Play;
use crate::tui::actions;
use crate::tui::commands::Command;
use crate::tui::component::{Component, Request};
use crate::tui::draw::Canvas;
use crate::tui::job::Job;
use crate::tui::panes::view::{NOTHING_TO_FIND, Topic};
use crate::tui::{Desk, Entry, Hint, Key, Pane, Scope};
use exploration::{Answer, Exploration};
use rows::Rows;

const MOST_ROWS: usize = 40;
const MOST_REACH: u32 = 1_000_000;

#[derive(Default)]
pub struct Explore {
    opened: Option<Arc<Analysis>>,
    loaded: Option<Arc<Analysis>>,
    asked: Option<Asked>,
    running: Option<Running>,
    /// The game that the rows speak of.
    game: Option<Game>,
    rows: Rows,
}

/// The last question, and what it was asked of.
struct Asked {
    exploration: Exploration,
    rules: Arc<Analysis>,
    /// By how much the usual limits were multiplied.
    reach: u32,
    can_go_further: bool,
}

struct Running {
    job: Job<Answer>,
    /// What has been found so far.
    found: Arc<Mutex<Vec<Row>>>,
    /// The game that is explored, once it has been made.
    game: Arc<OnceLock<Game>>,
}

impl Explore {
    fn act(&mut self, action: Action, desk: &mut Desk) {
        let Some(opened) = self.opened.clone() else {
            let message = "The game does not run yet: mend its errors and save it.";
            return desk.request(Request::Error(message.to_owned()));
        };
        match action {
            Action::Solve => self.ask(Exploration::Solve, 1, desk),
            Action::Verify => self.ask(Exploration::Verify, 1, desk),
            Action::Simulate => self.ask(Exploration::Simulate, 1, desk),
            Action::Diff => desk.project.ask_other_game(),
            Action::DiffWithOpened => self.ask(Exploration::DiffWithOpened(opened), 1, desk),
            Action::Further => match &self.asked {
                Some(asked) => {
                    self.ask(asked.exploration.clone(), MOST_REACH.min(asked.reach * 10), desk)
                }
                None => desk.request(Request::Focus(Pane::Explore)),
            },
            Action::Open => self.open(desk),
        }
    }

    fn ask(&mut self, exploration: Exploration, reach: u32, desk: &mut Desk) {
        let Some(rules) = self.loaded.clone() else { return };
        let found = Arc::<Mutex<Vec<Row>>>::default();
        let work =
            (exploration.clone(), rules.clone(), desk.session.options.clone(), found.clone());
        let game = Arc::new(OnceLock::new());
        let made = game.clone();
        let job = desk.session.worker.start_quietly(move |control| {
            let (exploration, rules, options, found) = work;
            let game = Game::new(rules, options, control)?;
            exploration.answer(made.get_or_init(|| game), reach, &found, control)
        });
        self.running = Some(Running { job, found, game });
        self.asked = Some(Asked { exploration, rules, reach, can_go_further: false });
        self.rows = Rows::default();
        desk.request(Request::Focus(Pane::Explore));
    }

    fn find(&mut self, topic: &Topic, desk: &mut Desk) {
        let exploration = match topic {
            Topic::Formula(formula) | Topic::LastStep(formula) => Ok(Exploration::find(formula)),
            Topic::Literal(_) if !desk.session.is_up_to_date() => {
                Err("Wait until the rules have been loaded.")
            }
            Topic::Literal(place) => {
                self.rule_at(*place).ok_or("Put the cursor in a rule that has a body.")
            }
            Topic::History(..) | Topic::Fallen(_) => Err(NOTHING_TO_FIND),
        };
        match exploration {
            Ok(exploration) => self.ask(exploration, 1, desk),
            Err(reason) => desk.session.say(reason),
        }
    }

    fn rule_at(&self, place: Span) -> Option<Exploration> {
        let analysis = self.loaded.as_ref()?;
        let rule = analysis
            .rules
            .iter()
            .rposition(|rule| rule.span.touches(place.before()) && !rule.body.is_empty())?;
        Some(Exploration::find_firing(analysis, rule))
    }

    fn open(&self, desk: &mut Desk) {
        let (Some(game), Some(row)) = (&self.game, self.rows.selected()) else { return };
        desk.request(match (&row.play, row.span) {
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

    fn finish(&mut self, rows: Vec<Row>) {
        self.running = None;
        self.rows = Rows::new(rows);
    }
}

impl Component for Explore {
    fn run(&mut self, command: Command, focus: Pane, desk: &mut Desk) -> bool {
        match command {
            Command::Explore(action) => self.act(action, desk),
            Command::Step(actions::Action::Find) if focus == Pane::Explore => {
                match self.rows.selected().and_then(|row| row.span).filter(|_| !self.is_outdated())
                {
                    Some(place) => self.find(&Topic::Literal(place), desk),
                    None => desk.session.say(NOTHING_TO_FIND),
                }
            }
            _ => return false,
        }
        true
    }

    fn hear(&mut self, request: &Request, desk: &mut Desk) {
        match request {
            // An answer about earlier rules stays, marked as outdated.
            Request::Load(analysis) => {
                self.opened.get_or_insert_with(|| analysis.clone());
                self.loaded = Some(analysis.clone());
            }
            Request::FindPlay(topic) => self.find(topic, desk),
            Request::Compare(other) => self.ask(Exploration::Diff(other.clone()), 1, desk),
            _ => {}
        }
    }

    fn poll(&mut self, desk: &mut Desk) {
        match self.running.as_ref().and_then(|running| running.job.poll()) {
            Some(Ok(Answer { rows, is_partial })) => {
                self.game = self.running.as_ref().and_then(|running| running.game.get().cloned());
                self.asked.iter_mut().for_each(|asked| asked.can_go_further = is_partial);
                self.finish(rows);
                let was_sought =
                    |asked: &Asked| matches!(asked.exploration, Exploration::Find { .. });
                if self.asked.as_ref().is_some_and(was_sought)
                    && !self.is_outdated()
                    && let Some(found) = self.rows.selected().filter(|row| row.play.is_some())
                {
                    self.open(desk);
                    desk.session.say(&found.text);
                }
            }
            Some(Err(error)) => self.finish(vec![Row::new(Tone::Bad, error.to_string())]),
            None => {}
        }
    }

    fn is_busy(&self) -> bool {
        self.running.is_some()
    }

    fn cancel(&mut self) {
        if let Some(running) = &self.running {
            let text = format!("Cancelled at: {}", running.job.control());
            let found = running.found.lock().clone();
            self.game = running.game.get().cloned();
            self.finish([vec![Row::new(Tone::Caution, text)], found].concat());
        }
    }

    fn key(&mut self, key: Key, _: &mut Desk) -> bool {
        key.modifiers.is_empty() && self.rows.key(key.code)
    }

    /// A click selects a row, and a second one opens it.
    fn mouse(&mut self, event: MouseEvent, desk: &mut Desk) {
        if self.rows.mouse(event) {
            self.open(desk);
        }
    }

    fn title(&self, _: &Desk) -> String {
        let Some(asked) = &self.asked else { return String::new() };
        let age = if self.is_outdated() { " (of earlier rules)" } else { "" };
        format!("{}{age}", asked.exploration.name())
    }

    fn hints(&self, _: &Desk) -> Vec<Hint> {
        let hint = |action, label| Hint::of(ACTIONS, action, label);
        if self.is_busy() {
            return vec![Hint::new("Esc", "cancel")];
        }
        let open = self.rows.selected().and_then(|row| match row {
            Row { play: Some(_), .. } => Some(hint(Action::Open, "load play")),
            Row { span: Some(_), .. } => Some(hint(Action::Open, "go to rule")),
            _ => None,
        });
        let find = self.rows.selected().and_then(|row| row.span);
        let find = find.map(|_| actions::hint(actions::Action::Find, "find a play"));
        let further = self.asked.as_ref().filter(|asked| asked.can_go_further);
        let questions = [
            hint(Action::Solve, "solve"),
            hint(Action::Verify, "verify"),
            hint(Action::Simulate, "simulate"),
            hint(Action::Diff, "diff"),
        ];
        let further = further.map(|_| hint(Action::Further, "go further"));
        open.into_iter().chain(find).chain(further).chain(questions).collect()
    }

    fn height(&self, width: usize, _: &Desk) -> usize {
        usize::from(self.rows.height(width as u16, MOST_ROWS)).max(ACTIONS.len())
    }

    fn draw(&mut self, canvas: &mut Canvas, _: &Desk) -> Option<Cell> {
        let theme = canvas.theme;
        let line = |lead: String, text: String| {
            Line::from(vec![Styled::styled(lead, theme.key), Styled::styled(text, theme.text)])
        };
        let lines: Vec<Line> = match (&self.running, &self.asked) {
            (Some(Running { job, found, .. }), _) => {
                let progress = line(
                    format!("  {:.1} s  ", job.age().as_secs_f64()),
                    job.control().to_string(),
                );
                let found = found.lock();
                let found = found.iter().filter(|row| row.tone != Tone::Plain);
                let found = found.map(|row| Line::styled(format!("  {}", row.text), theme.error));
                [progress].into_iter().chain(found).collect()
            }
            (None, None) => (ACTIONS.iter().filter(|entry| entry.scope == Scope::Panes))
                .map(|entry| line(format!("  {}  ", entry.keys[0]), entry.title.to_owned()))
                .collect(),
            (None, Some(_)) => {
                self.rows.draw(canvas.area, canvas.buffer, canvas.focused, theme);
                Vec::new()
            }
        };
        lines.into_iter().for_each(|line| canvas.line(line));
        None
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Solve,
    Verify,
    Simulate,
    Diff,
    DiffWithOpened,
    Further,
    Open,
}

const HERE: Scope = Scope::In(&[Pane::Explore]);

pub const ACTIONS: &[Entry<Action>] = &[
    Entry::new(Action::Solve, Scope::Panes, &[Key::char('s')], "Solve: list the plays that end"),
    Entry::new(Action::Verify, Scope::Panes, &[Key::char('v')], "Verify: look for faults in play"),
    Entry::new(Action::Simulate, Scope::Panes, &[Key::char('m')], "Simulate: score random plays"),
    Entry::new(Action::Diff, Scope::Panes, &[Key::char('d')], "Diff against another game"),
    Entry::new(
        Action::DiffWithOpened,
        Scope::Panes,
        &[Key::char('D')],
        "Diff against the game as it was opened",
    ),
    Entry::new(Action::Further, HERE, &[Key::char('x')], "Explore again, ten times as far"),
    Entry::new(
        Action::Open,
        HERE,
        &[Key::plain(KeyCode::Enter)],
        "Load the selected play, or go to the selected rule",
    ),
];

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tui::panes::tests::Bench;

    #[test]
    fn cancelling_stops_the_work() {
        let mut bench =
            Bench::new("(role p) (legal p a) (<= (next on) (does p a)) (<= terminal (true on))");
        let pane = bench.panes.get_mut::<Explore>();
        pane.ask(Exploration::Simulate, MOST_REACH, &mut bench.desk);
        let control = pane.running.as_ref().unwrap().job.control().clone();
        pane.cancel();
        assert!(!pane.is_busy() && control.check().is_err());
        bench.shows(Pane::Explore, "Cancelled");
    }
}
