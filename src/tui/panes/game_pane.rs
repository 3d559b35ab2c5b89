//! What the panes that show the running game have in common.
//!
//! Such a pane implements [`GamePane`], and is thereby a [`Component`]. It is spared asking whether a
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
use crate::tui::dialog::{Pick, Picker, Wish};
use crate::tui::draw::Canvas;
use crate::tui::perspective::{Changed, Perspective};
use crate::tui::{Desk, Hint, Key, Pane, Theme};

pub const NO_GAME: &str = "no game is running";
pub const NOTHING_TO_FIND: &str = "select a move, a fact, a rule or a query to find a play for";

/// The formula that a line of a pane stands for.
pub struct Selected {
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

/// `at` is the perspective's current position. See [`Component`] for the methods that it has too.
pub trait GamePane: 'static {
    /// True if the action is one of this pane's.
    fn act(
        &mut self,
        _action: Action,
        _focus: Pane,
        _at: &Position,
        _view: &mut Perspective,
    ) -> bool {
        false
    }

    fn hear(&mut self, _request: &Request, _view: &mut Perspective) {}

    /// Whether it has nothing to show but what a seated role must not see, or could take amiss.
    const IS_ALL_SEEING: bool = false;

    fn has_content(&self, _at: &Position) -> bool {
        true
    }

    fn remark(&self, _at: &Position, _is_typing: bool, _theme: &Theme) -> Option<Styled<'static>> {
        None
    }

    fn draw_without_game(&self, _canvas: &mut Canvas, _view: &Perspective) {}

    /// Drops what was shown for the position or the rules before.
    fn reset(&mut self, change: Changed, at: &Position, view: &mut Perspective);

    /// Takes in finished work that drawing alone would not.
    fn poll(&mut self, _at: &Position, _view: &mut Perspective) {}

    /// True if the pane took the key. One with a modifier comes here only while the user is typing.
    fn key(&mut self, key: Key, at: &Position, view: &mut Perspective) -> bool;

    fn mouse(&mut self, event: MouseEvent, at: &Position, view: &mut Perspective);

    fn paste(&mut self, _text: &str, _at: &Position, _view: &mut Perspective) {}

    fn is_typing(&self) -> bool {
        false
    }

    fn awaits_line(&self, _action: Option<Action>, _view: &Perspective) -> bool {
        false
    }

    /// Goes to what is selected.
    fn enter(&mut self, _at: &Position, _view: &mut Perspective) {}

    /// Goes to the position that the selected line speaks of, if that is another.
    fn locate(&self, _view: &mut Perspective) {}

    fn subject(&self, _at: &Position, _view: &Perspective) -> Option<Selected> {
        None
    }

    fn topic(&self, at: &Position, view: &Perspective) -> Option<Topic> {
        self.subject(at, view).map(|subject| Topic::Formula(subject.formula))
    }

    /// What a repair should bring about: by default, the opposite of the selected line.
    fn wish(&self, at: &Position, view: &Perspective) -> Option<Wish> {
        let Selected { formula, holds } = self.subject(at, view)?;
        Some(Wish::Formula(formula, !holds?))
    }

    fn title(&self, _at: &Position, _view: &Perspective) -> String {
        String::new()
    }

    /// How many rows the pane would fill.
    fn height(&self, width: usize, at: &Position, view: &Perspective) -> usize;

    fn least_height(&self) -> usize {
        1
    }

    fn width(&self, _at: &Position, _view: &Perspective) -> usize {
        0
    }

    fn hints(&self, at: &Position, view: &Perspective) -> Vec<Hint>;

    /// Returns the cursor's place if a prompt is open.
    fn draw(&mut self, canvas: &mut Canvas, at: &Position, view: &Perspective) -> Option<Cell>;
}

/// The position that a pane shows, if a game runs and the curtain does not hide the pane.
fn shown<P: GamePane>(desk: &Desk) -> Option<&Position> {
    desk.perspective.here().filter(|_| !(P::IS_ALL_SEEING && desk.perspective.is_seated()))
}

/// Does the work if there is such a position.
fn in_game<P: GamePane, T: Default>(
    desk: &mut Desk,
    work: impl FnOnce(&Position, &mut Perspective) -> T,
) -> T {
    shown::<P>(desk).cloned().map(|at| work(&at, &mut desk.perspective)).unwrap_or_default()
}

impl<P: GamePane> Component for P {
    fn key(&mut self, key: Key, desk: &mut Desk) -> bool {
        (key.modifiers.is_empty() || GamePane::is_typing(self))
            && in_game::<P, _>(desk, |at, view| GamePane::key(self, key, at, view))
    }

    fn paste(&mut self, text: &str, desk: &mut Desk) {
        in_game::<P, _>(desk, |at, view| GamePane::paste(self, text, at, view));
    }

    fn mouse(&mut self, event: MouseEvent, desk: &mut Desk) {
        if !desk.perspective.is_travelling() {
            in_game::<P, _>(desk, |at, view| GamePane::mouse(self, event, at, view));
        }
    }

    fn run(&mut self, command: Command, focus: Pane, desk: &mut Desk) -> bool {
        let (Command::Step(action), view) = (command, &mut desk.perspective) else { return false };
        match (action, view.here().cloned()) {
            (Action::Retry, _) => view.retry(),
            (Action::Seat, _) if view.is_seated() => view.lift_curtain(),
            (_, None) => view.say(NO_GAME),
            (Action::Show(pane), _) => view.request(Request::Focus(pane)),
            _ if Action::ALL_SEEING.contains(&action) && view.refuses() => {}
            (Action::Enter | Action::Why | Action::Find | Action::Watch | Action::ToRule, _)
                if P::IS_ALL_SEEING && view.refuses() => {}
            (Action::Seat, Some(at)) if at.is_terminal() => {
                view.say("the game is over; step back to play as a role")
            }
            (Action::Seat, Some(at)) => view.request(pick_seat(at.game())),
            (Action::FindRole, Some(at)) => view.request(pick_role(at.game())),
            (Action::Enter, Some(at)) => self.enter(&at, view),
            (Action::Why, Some(at)) => {
                let topic = self.topic(&at, view);
                self.locate(view);
                match topic {
                    Some(topic) => view.request(Request::Explain(topic)),
                    None => view.say("there is nothing to explain on this line"),
                }
            }
            (Action::Find, Some(at)) if self.act(action, focus, &at, view) => {}
            (Action::Find, Some(at)) => match self.topic(&at, view) {
                Some(topic) => view.request(Request::FindPlay(topic)),
                None => view.say(NOTHING_TO_FIND),
            },
            (Action::Repair, Some(at)) => match self.wish(&at, view) {
                Some(wish) => view.request(Request::Repair(wish)),
                None => view.say("select a move, a fact or a play that is wrong first"),
            },
            (Action::Watch | Action::Expect, Some(at)) => match self.subject(&at, view) {
                Some(subject) if action == Action::Watch => watch(subject, &at, view),
                Some(subject) => {
                    self.locate(view);
                    expect(subject, &view.here().cloned().unwrap_or(at), view);
                }
                None => view.say(format!(
                    "select a move, a fact or a piece of knowledge first, or ask a query with {}",
                    actions::key(Action::Ask)
                )),
            },
            (_, Some(at)) => return self.act(action, focus, &at, view),
        }
        true
    }

    fn hear(&mut self, request: &Request, desk: &mut Desk) {
        GamePane::hear(self, request, &mut desk.perspective);
    }

    fn reset(&mut self, change: Changed, desk: &mut Desk) {
        in_game::<P, _>(desk, |at, view| GamePane::reset(self, change, at, view));
    }

    fn poll(&mut self, desk: &mut Desk) {
        in_game::<P, _>(desk, |at, view| GamePane::poll(self, at, view));
    }

    fn is_typing(&self) -> bool {
        GamePane::is_typing(self)
    }

    fn is_unsettled(&self, desk: &Desk) -> Option<bool> {
        Some(desk.perspective.is_travelling())
    }

    fn awaits_line(&self, action: Option<Action>, desk: &Desk) -> bool {
        shown::<P>(desk).is_some() && GamePane::awaits_line(self, action, &desk.perspective)
    }

    fn has_content(&self, desk: &Desk) -> bool {
        shown::<P>(desk)
            .map_or(desk.perspective.here().is_none(), |at| GamePane::has_content(self, at))
    }

    fn title(&self, desk: &Desk) -> String {
        shown::<P>(desk).map(|at| GamePane::title(self, at, &desk.perspective)).unwrap_or_default()
    }

    fn remark(&self, desk: &Desk, is_typing: bool, theme: &Theme) -> Option<Styled<'static>> {
        GamePane::remark(self, shown::<P>(desk)?, is_typing, theme)
    }

    fn height(&self, width: usize, desk: &Desk) -> usize {
        shown::<P>(desk).map_or(2, |at| GamePane::height(self, width, at, &desk.perspective))
    }

    fn least_height(&self) -> usize {
        GamePane::least_height(self)
    }

    fn width(&self, desk: &Desk) -> usize {
        shown::<P>(desk).map_or(0, |at| GamePane::width(self, at, &desk.perspective))
    }

    fn hints(&self, desk: &Desk) -> Vec<Hint> {
        let view = &desk.perspective;
        let mut hints =
            shown::<P>(desk).map(|at| GamePane::hints(self, at, view)).unwrap_or_default();
        let is_refused =
            |hint: &Hint| Action::ALL_SEEING.iter().any(|&it| actions::key(it) == hint.key);
        hints.retain(|hint| !(view.is_seated() && is_refused(hint)));
        hints
    }

    fn draw(&mut self, canvas: &mut Canvas, desk: &Desk) -> Option<Cell> {
        let Some(at) = shown::<P>(desk) else {
            match desk.perspective.curtain_note().filter(|_| P::IS_ALL_SEEING) {
                Some(note) => canvas.paragraph(&note, canvas.theme.dimmed),
                None => self.draw_without_game(canvas, &desk.perspective),
            }
            return None;
        };
        GamePane::draw(self, canvas, at, &desk.perspective)
    }
}

/// Whether roles that are alike share a row. Among a few, each is easier to reach in its own.
pub fn shares_rows(game: &Game) -> bool {
    game.roles().len() > 4
}

fn pick_role(game: &Game) -> Request {
    let item = |role| Pick::new(&game.show_role(role), "", Request::FindRole(role));
    Request::open(Picker::new("Find a role", (0..game.roles().len()).map(item).collect(), 0))
}

fn pick_seat(game: &Game) -> Request {
    let item = |role| Pick::new(&game.show_role(role), "", Request::Sit(game.role_expr(role)));
    Request::open(Picker::new("Play as", game.players().map(item).collect(), 0))
}

fn watch(subject: Selected, at: &Position, view: &mut Perspective) {
    let shown = brief::expr(at.game(), &subject.formula);
    let is_watched = view.watches.toggle(subject.formula);
    view.say(format!("{} {shown}", if is_watched { "watching" } else { "no longer watching" }));
}

/// Expects the formula, or its opposite if it does not hold. A claim says what ought to be, so it
/// is kept as it is.
fn expect(Selected { formula, holds }: Selected, at: &Position, view: &mut Perspective) {
    let opposite = formula.negated();
    let show = |formula| brief::expr(at.game(), formula);
    let (step, save) = (at.step(), actions::key(Action::SavePlay));
    let message = if view.withdraw(&formula) {
        format!("step {step} no longer expects {}", show(&formula))
    } else if view.withdraw(&opposite) {
        format!("step {step} no longer expects {}", show(&opposite))
    } else if at.game().analysis().is_claim(&formula) && holds != Some(true) {
        view.expect(formula.clone());
        let verdict = if holds.is_some() { "fails for now" } else { "is undecided" };
        format!("step {step} expects {}, which {verdict}; {save} saves the play", show(&formula))
    } else if let Some(holds) = holds {
        let expected = if holds { &formula } else { &opposite };
        view.expect(expected.clone());
        format!("step {step} expects {}; {save} saves the play", show(expected))
    } else {
        format!("it is not known whether {} holds here", show(&formula))
    };
    view.say(message);
}

/// The symbols in these expressions, for completion.
pub fn vocabulary<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> Vec<String> {
    let mut names = BTreeSet::new();
    for expr in exprs {
        expr.walk(&mut |part| names.extend((!part.is_variable).then_some(part.name)));
    }
    names.into_iter().map(|name| syntax::printable(name.as_str()).into_owned()).collect()
}
