//! The Explore pane: solve, verify, find, diff and simulate, run in the background.

mod exploration;
mod rows;

use std::sync::{Arc, OnceLock};

use crossterm::event::{KeyCode, MouseEvent};
use parking_lot::Mutex;
use ratatui::layout::Position as Cell;
use ratatui::text::{Line, Span as Styled};

use crate::check::Analysis;
use crate::explore::{ReportLine, Tone};
use crate::game::Game;
use crate::syntax::{Source, Span};
use crate::timeline::{Entry, Play};
use crate::tui::actions;
use crate::tui::commands::{Command, PANES, table};
use crate::tui::component::{Component, Request};
use crate::tui::dialog::Wish;
use crate::tui::draw::Canvas;
use crate::tui::job::Job;
use crate::tui::panes::game_pane::{NOTHING_TO_FIND, Topic};
use crate::tui::{Desk, Hint, Key, KeyBinding, KeyScope, Pane};
use exploration::{Exploration, Explored};
use rows::ReportList;

const MOST_ROWS: usize = 40;
const MOST_REACH: u32 = 1_000_000;

#[derive(Default)]
pub struct ExplorePane {
    opened: Option<Arc<Analysis>>,
    loaded: Option<Arc<Analysis>>,
    asked: Option<LastExploration>,
    running: Option<Running>,
    /// The game that the rows speak of.
    game: Option<Game>,
    rows: ReportList,
}

/// The last question, and what it was asked of.
struct LastExploration {
    exploration: Exploration,
    rules: Arc<Analysis>,
    /// By how much the usual limits were multiplied.
    reach: u32,
    can_go_further: bool,
}

struct Running {
    job: Job<Explored>,
    /// What has been found so far.
    found: Arc<Mutex<Vec<ReportLine>>>,
    /// The game that is explored, once it has been made.
    game: Arc<OnceLock<Game>>,
}

impl ExplorePane {
    fn act(&mut self, action: ExploreAction, desk: &mut Desk) {
        let Some(opened) = self.opened.clone() else {
            let message = "The game does not run yet: mend its errors and save it.";
            return desk.request(Request::Error(message.to_owned()));
        };
        match action {
            ExploreAction::Solve => self.ask(Exploration::Solve, 1, desk),
            ExploreAction::Verify => self.ask(Exploration::Verify, 1, desk),
            ExploreAction::Simulate => self.ask(Exploration::Simulate, 1, desk),
            ExploreAction::Diff => desk.project.ask_other_game(),
            ExploreAction::DiffWithOpened => self.ask(Exploration::DiffWithOpened(opened), 1, desk),
            ExploreAction::Further => match &self.asked {
                Some(asked) => {
                    self.ask(asked.exploration.clone(), MOST_REACH.min(asked.reach * 10), desk)
                }
                None => desk.request(Request::Focus(Pane::Explore)),
            },
            ExploreAction::Open => self.open(desk),
        }
    }

    fn ask(&mut self, exploration: Exploration, reach: u32, desk: &mut Desk) {
        let Some(rules) = self.loaded.clone() else { return };
        let found = Arc::<Mutex<Vec<ReportLine>>>::default();
        let work =
            (exploration.clone(), rules.clone(), desk.perspective.options.clone(), found.clone());
        let game = Arc::new(OnceLock::new());
        let (made, effort) = (game.clone(), desk.perspective.best_play.effort);
        let job = desk.perspective.worker.start_quietly(move |control| {
            let (exploration, rules, options, found) = work;
            let game = Game::new(rules, options, control)?;
            exploration.answer(made.get_or_init(|| game), (reach, effort), &found, control)
        });
        self.running = Some(Running { job, found, game });
        self.asked = Some(LastExploration { exploration, rules, reach, can_go_further: false });
        self.rows = ReportList::default();
        desk.request(Request::Focus(Pane::Explore));
    }

    fn find(&mut self, topic: &Topic, desk: &mut Desk) {
        let exploration = match topic {
            Topic::Formula(formula) | Topic::LastStep(formula) => Ok(Exploration::find(formula)),
            Topic::Literal(_) if !desk.perspective.is_up_to_date() => {
                Err("Wait until the rules have been loaded.")
            }
            Topic::Literal(place) => {
                self.rule_at(*place).ok_or("Put the cursor in a rule that has a body.")
            }
            Topic::History(..) | Topic::Fallen(_) => Err(NOTHING_TO_FIND),
        };
        match exploration {
            Ok(exploration) => self.ask(exploration, 1, desk),
            Err(reason) => desk.perspective.say(reason),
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
        // Another play would take the place of a seated user's own.
        if row.play.is_some() && desk.perspective.refuses() {
            return;
        }
        desk.request(match (&row.play, row.span) {
            (Some(moves), _) => Request::OpenPlay(Play::of(game, moves).source),
            (None, Some(_)) if self.is_outdated() => {
                Request::Error("The rules have changed since: verify them again.".to_owned())
            }
            (None, Some(span)) => Request::Edit(span),
            (None, None) => return,
        });
    }

    /// That the selected play no longer ends in its fault.
    fn wish(&self) -> Option<Wish> {
        let (game, row) = (self.game.as_ref()?, self.rows.selected()?);
        let mut entries = Play::of(game, row.play.as_ref()?).entries;
        entries.push(Entry::Expect(row.fault.as_ref()?.negated()));
        Some(Wish::Play(Source::new("this fault's play", Play::text(&entries))))
    }

    fn is_outdated(&self) -> bool {
        let both = self.asked.as_ref().zip(self.loaded.as_ref());
        both.is_some_and(|(asked, loaded)| !Arc::ptr_eq(&asked.rules, loaded))
    }

    fn finish(&mut self, rows: Vec<ReportLine>) {
        self.running = None;
        self.rows = ReportList::new(rows);
    }
}

impl Component for ExplorePane {
    fn run(&mut self, command: Command, focus: Pane, desk: &mut Desk) -> bool {
        match command {
            Command::Explore(action) => self.act(action, desk),
            Command::Step(actions::Action::Find) if focus == Pane::Explore => {
                match self.rows.selected().and_then(|row| row.span).filter(|_| !self.is_outdated())
                {
                    Some(place) => self.find(&Topic::Literal(place), desk),
                    None => desk.perspective.say(NOTHING_TO_FIND),
                }
            }
            Command::Step(actions::Action::Repair) if focus == Pane::Explore => match self.wish() {
                _ if desk.perspective.refuses() => {}
                Some(wish) => desk.request(Request::Repair(wish)),
                None => desk
                    .perspective
                    .say("first select a dead end, a bad score or a doubt that verify has found"),
            },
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
            Some(Ok(Explored { rows, is_partial })) => {
                self.game = self.running.as_ref().and_then(|running| running.game.get().cloned());
                self.asked.iter_mut().for_each(|asked| asked.can_go_further = is_partial);
                self.finish(rows);
                let was_sought =
                    |asked: &LastExploration| matches!(asked.exploration, Exploration::Find { .. });
                if self.asked.as_ref().is_some_and(was_sought)
                    && !self.is_outdated()
                    && let Some(found) = self.rows.selected().filter(|row| row.play.is_some())
                {
                    self.open(desk);
                    desk.perspective.say(&found.text);
                }
            }
            Some(Err(error)) => self.finish(vec![ReportLine::new(Tone::Bad, error.to_string())]),
            None => {}
        }
    }

    fn awaits_line(&self, _: Option<actions::Action>, _: &Desk) -> bool {
        self.is_busy()
    }

    fn is_busy(&self) -> bool {
        self.running.is_some()
    }

    fn cancel(&mut self) {
        if let Some(running) = &self.running {
            let text = format!("Cancelled at: {}", running.job.control());
            let found = running.found.lock().clone();
            self.game = running.game.get().cloned();
            self.finish([vec![ReportLine::new(Tone::Caution, text)], found].concat());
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

    fn hints(&self, desk: &Desk) -> Vec<Hint> {
        let hint = |action, label| Hint::of(ACTIONS, action, label);
        if self.is_busy() {
            return vec![Hint::new("Esc", "cancel")];
        }
        let open = self.rows.selected().and_then(|row| match row {
            ReportLine { play: Some(_), .. } if desk.perspective.is_seated() => None,
            ReportLine { play: Some(_), .. } => Some(hint(ExploreAction::Open, "load play")),
            ReportLine { span: Some(_), .. } => Some(hint(ExploreAction::Open, "go to rule")),
            _ => None,
        });
        let find = self.rows.selected().and_then(|row| row.span);
        let find = find.map(|_| actions::hint(actions::Action::Find, "find a play"));
        let further = self.asked.as_ref().filter(|asked| asked.can_go_further);
        let questions = [
            hint(ExploreAction::Solve, "solve"),
            hint(ExploreAction::Verify, "verify"),
            hint(ExploreAction::Simulate, "simulate"),
            hint(ExploreAction::Diff, "diff"),
        ];
        let further = further.map(|_| hint(ExploreAction::Further, "go further"));
        let fault =
            self.rows.selected().filter(|row| row.fault.is_some() && !desk.perspective.is_seated());
        let repair = fault.map(|_| actions::hint(actions::Action::Repair, "repair"));
        open.into_iter().chain(repair).chain(find).chain(further).chain(questions).collect()
    }

    fn height(&self, width: usize, _: &Desk) -> usize {
        match (&self.running, &self.asked) {
            (Some(running), _) => 1 + running.found.lock().len().min(MOST_ROWS),
            (None, Some(_)) => self.rows.height(width as u16, MOST_ROWS).into(),
            (None, None) => ACTIONS.iter().filter(|it| it.scope == KeyScope::Panes).count(),
        }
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
            (None, None) => (ACTIONS.iter().filter(|entry| entry.scope == KeyScope::Panes))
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
pub enum ExploreAction {
    Solve,
    Verify,
    Simulate,
    Diff,
    DiffWithOpened,
    Further,
    Open,
}

const HERE: KeyScope = KeyScope::In(&[Pane::Explore]);

pub const ACTIONS: &[KeyBinding<ExploreAction>] = table! {
    ExploreAction::Solve, PANES, [Key::char('s')], "Solve: list the plays that end";
    ExploreAction::Verify, PANES, [Key::char('v')], "Verify: look for faults in play";
    ExploreAction::Simulate, PANES, [Key::char('m')], "Simulate: score random plays";
    ExploreAction::Diff, PANES, [Key::char('d')], "Diff against another game";
    ExploreAction::DiffWithOpened, PANES, [Key::char('D')], "Diff against the game as it was opened";
    ExploreAction::Further, HERE, [Key::char('x')], "Explore again, ten times as far";
    ExploreAction::Open, HERE, [Key::plain(KeyCode::Enter)], "Load the selected play, or go to the selected rule";
};

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tui::panes::tests::Rig;

    #[test]
    fn cancelling_stops_the_work() {
        let mut rig =
            Rig::new("(role p) (legal p a) (<= (next on) (does p a)) (<= terminal (true on))");
        let pane = rig.panes.get_mut::<ExplorePane>();
        pane.ask(Exploration::Simulate, MOST_REACH, &mut rig.desk);
        let control = pane.running.as_ref().unwrap().job.control().clone();
        pane.cancel();
        assert!(!pane.is_busy() && control.check().is_err());
        rig.shows(Pane::Explore, "Cancelled");
    }
}
