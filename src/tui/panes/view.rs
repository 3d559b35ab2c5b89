//! What the panes that show the running game have in common.
//!
//! Such a pane implements [`View`], and is thereby a [`Component`]. It is spared asking whether a
//! game runs, and gets "why", "watch" and "expect" for whatever its selected line stands for.

use std::collections::BTreeSet;

use crossterm::event::MouseEvent;
use ratatui::layout::Position as Cell;
use ratatui::text::Span as Styled;

use crate::game::{Game, JointMove, Position, Role, brief};
use crate::syntax::{self, Expr, Span};
use crate::tui::actions::{self, Action};
use crate::tui::commands::Command;
use crate::tui::component::{Component, Request};
use crate::tui::dialog::{Item, Picker, Wish};
use crate::tui::draw::Canvas;
use crate::tui::session::{Change, Session};
use crate::tui::{Desk, Hint, Key, Pane, Theme};

pub const NO_GAME: &str = "no game is running";
pub const NOTHING_TO_FIND: &str = "select a move, a fact, a rule or a query to find a play for";

/// The formula that a line of a pane stands for.
pub struct Subject {
    pub formula: Expr,
    pub holds: Option<bool>,
}

/// What can be explained.
#[derive(Clone)]
pub enum Topic {
    Formula(Expr),
    /// A formula about the step that led here, such as a percept.
    LastStep(Expr),
    /// The literal at a place in the rules.
    Literal(Span),
    /// Why a role cannot rule out another history.
    History(Role, Vec<JointMove>),
    /// Why worlds fell in the last step, or why the one with this history did.
    Fallen(Option<Vec<JointMove>>),
}

/// `at` is the session's current position. See [`Component`] for the methods that it has too.
pub trait View: 'static {
    /// True if the action is one of this pane's.
    fn act(
        &mut self,
        _action: Action,
        _focus: Pane,
        _at: &Position,
        _session: &mut Session,
    ) -> bool {
        false
    }

    fn hear(&mut self, _request: &Request, _session: &mut Session) {}

    fn has_content(&self, _at: &Position) -> bool {
        true
    }

    fn remark(&self, _at: &Position, _theme: &Theme) -> Option<Styled<'static>> {
        None
    }

    fn draw_without_game(&self, _canvas: &mut Canvas, _session: &Session) {}

    /// Drops what was shown for the position or the rules before.
    fn reset(&mut self, change: Change, at: &Position, session: &mut Session);

    /// Takes in finished work that drawing alone would not.
    fn poll(&mut self, _at: &Position, _session: &mut Session) {}

    /// True if the pane took the key.
    fn key(&mut self, key: Key, at: &Position, session: &mut Session) -> bool;

    fn mouse(&mut self, event: MouseEvent, at: &Position, session: &mut Session);

    fn paste(&mut self, _text: &str, _at: &Position, _session: &mut Session) {}

    fn is_typing(&self) -> bool {
        false
    }

    /// Whether keys should wait for what the pane is about to show.
    fn is_awaited(&self) -> bool {
        false
    }

    /// Goes to what is selected.
    fn enter(&mut self, _at: &Position, _session: &mut Session) {}

    /// Goes to the position that the selected line speaks of, if that is another.
    fn locate(&self, _session: &mut Session) {}

    fn subject(&self, _at: &Position, _session: &Session) -> Option<Subject> {
        None
    }

    fn topic(&self, at: &Position, session: &Session) -> Option<Topic> {
        self.subject(at, session).map(|subject| Topic::Formula(subject.formula))
    }

    /// What a repair should bring about: by default, the opposite of the selected line.
    fn wish(&self, at: &Position, session: &Session) -> Option<Wish> {
        let Subject { formula, holds } = self.subject(at, session)?;
        Some(Wish::Formula(formula, !holds?))
    }

    fn title(&self, _at: &Position, _session: &Session) -> String {
        String::new()
    }

    /// How many rows the pane would fill.
    fn height(&self, width: usize, at: &Position, session: &Session) -> usize;

    fn least_height(&self) -> usize {
        1
    }

    fn width(&self, _at: &Position, _session: &Session) -> usize {
        0
    }

    fn hints(&self, at: &Position, session: &Session) -> Vec<Hint>;

    /// Returns the cursor's place if a prompt is open.
    fn draw(&mut self, canvas: &mut Canvas, at: &Position, session: &Session) -> Option<Cell>;
}

/// Does the work if a game runs.
fn in_game<T: Default>(desk: &mut Desk, work: impl FnOnce(&Position, &mut Session) -> T) -> T {
    desk.session.here().cloned().map(|at| work(&at, &mut desk.session)).unwrap_or_default()
}

impl<V: View> Component for V {
    fn key(&mut self, key: Key, desk: &mut Desk) -> bool {
        in_game(desk, |at, session| View::key(self, key, at, session))
    }

    fn paste(&mut self, text: &str, desk: &mut Desk) {
        in_game(desk, |at, session| View::paste(self, text, at, session));
    }

    fn mouse(&mut self, event: MouseEvent, desk: &mut Desk) {
        if !desk.session.is_travelling() {
            in_game(desk, |at, session| View::mouse(self, event, at, session));
        }
    }

    fn run(&mut self, command: Command, focus: Pane, desk: &mut Desk) -> bool {
        let (Command::Step(action), session) = (command, &mut desk.session) else { return false };
        match (action, session.here().cloned()) {
            (Action::Retry, _) => session.retry(),
            (_, None) => session.say(NO_GAME),
            (Action::Show(pane), _) => session.request(Request::Focus(pane)),
            (Action::FindRole, Some(at)) => session.request(pick_role(at.game())),
            (Action::Enter, Some(at)) => self.enter(&at, session),
            (Action::Why, Some(at)) => {
                let topic = self.topic(&at, session);
                self.locate(session);
                match topic {
                    Some(topic) => session.request(Request::Explain(topic)),
                    None => session.say("there is nothing to explain on this line"),
                }
            }
            (Action::Find, Some(at)) if self.act(action, focus, &at, session) => {}
            (Action::Find, Some(at)) => match self.topic(&at, session) {
                Some(topic) => session.request(Request::FindPlay(topic)),
                None => session.say(NOTHING_TO_FIND),
            },
            (Action::Repair, Some(at)) => match self.wish(&at, session) {
                Some(wish) => session.request(Request::Repair(wish)),
                None => session.say("select a move, a fact or a play that is wrong first"),
            },
            (Action::Watch | Action::Expect, Some(at)) => match self.subject(&at, session) {
                Some(subject) if action == Action::Watch => watch(subject, &at, session),
                Some(subject) => {
                    self.locate(session);
                    expect(subject, &session.here().cloned().unwrap_or(at), session);
                }
                None => session.say(format!(
                    "select a move, a fact or a piece of knowledge first, or ask a query with {}",
                    actions::key(Action::Ask)
                )),
            },
            (_, Some(at)) => return self.act(action, focus, &at, session),
        }
        true
    }

    fn hear(&mut self, request: &Request, desk: &mut Desk) {
        View::hear(self, request, &mut desk.session);
    }

    fn reset(&mut self, change: Change, desk: &mut Desk) {
        in_game(desk, |at, session| View::reset(self, change, at, session));
    }

    fn poll(&mut self, desk: &mut Desk) {
        in_game(desk, |at, session| View::poll(self, at, session));
    }

    fn is_typing(&self) -> bool {
        View::is_typing(self)
    }

    fn is_unsettled(&self, desk: &Desk) -> Option<bool> {
        Some(desk.session.is_travelling() || self.is_awaited())
    }

    fn has_content(&self, desk: &Desk) -> bool {
        desk.session.here().is_none_or(|at| View::has_content(self, at))
    }

    fn title(&self, desk: &Desk) -> String {
        desk.session.here().map(|at| View::title(self, at, &desk.session)).unwrap_or_default()
    }

    fn remark(&self, desk: &Desk, theme: &Theme) -> Option<Styled<'static>> {
        View::remark(self, desk.session.here()?, theme)
    }

    fn height(&self, width: usize, desk: &Desk) -> usize {
        desk.session.here().map_or(2, |at| View::height(self, width, at, &desk.session))
    }

    fn least_height(&self) -> usize {
        View::least_height(self)
    }

    fn width(&self, desk: &Desk) -> usize {
        desk.session.here().map_or(0, |at| View::width(self, at, &desk.session))
    }

    fn hints(&self, desk: &Desk) -> Vec<Hint> {
        desk.session.here().map(|at| View::hints(self, at, &desk.session)).unwrap_or_default()
    }

    fn draw(&mut self, canvas: &mut Canvas, desk: &Desk) -> Option<Cell> {
        let Some(at) = desk.session.here() else {
            self.draw_without_game(canvas, &desk.session);
            return None;
        };
        View::draw(self, canvas, at, &desk.session)
    }
}

/// Whether roles that are alike share a row. Among a few, each is easier to reach in its own.
pub fn shares_rows(game: &Game) -> bool {
    game.roles().len() > 4
}

fn pick_role(game: &Game) -> Request {
    let item = |role| Item::new(&game.show_role(role), "", Request::FindRole(role));
    Request::open(Picker::new("Find a role", (0..game.roles().len()).map(item).collect(), 0))
}

fn watch(subject: Subject, at: &Position, session: &mut Session) {
    let shown = brief::expr(at.game(), &subject.formula);
    let is_watched = session.watches.toggle(subject.formula);
    session.say(format!("{} {shown}", if is_watched { "watching" } else { "no longer watching" }));
}

/// Expects the formula, or its opposite if it does not hold.
fn expect(Subject { formula, holds }: Subject, at: &Position, session: &mut Session) {
    let node = session.timeline.current();
    let opposite = formula.negated();
    let show = |formula| brief::expr(at.game(), formula);
    let (step, save) = (at.step(), actions::key(Action::SavePlay));
    let message = if session.timeline.withdraw(node, &formula) {
        format!("step {step} no longer expects {}", show(&formula))
    } else if session.timeline.withdraw(node, &opposite) {
        format!("step {step} no longer expects {}", show(&opposite))
    } else if let Some(holds) = holds {
        let expected = if holds { &formula } else { &opposite };
        session.timeline.expect(node, expected.clone());
        format!("step {step} expects {}; {save} saves the play", show(expected))
    } else {
        format!("it is not known whether {} holds here", show(&formula))
    };
    session.say(message);
}

/// The symbols in these expressions, for completion.
pub fn vocabulary<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> Vec<String> {
    let mut names = BTreeSet::new();
    for expr in exprs {
        expr.walk(&mut |part| names.extend((!part.is_variable).then_some(part.name)));
    }
    names.into_iter().map(|name| syntax::printable(name.as_str()).into_owned()).collect()
}
