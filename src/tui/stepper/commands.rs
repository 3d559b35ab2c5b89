//! What each action does.

use super::actions::{self, Action};
use super::panes::{Purpose, Question, Subject, View};
use super::session::{Change, Session};
use super::{Request, Stepper, Task};
use crate::explain::brief;
use crate::game::Position;
use crate::syntax::{Expr, Span};
use crate::timeline::{Play, Timeline};
use crate::tui::{Key, Pane};

const NO_GAME: &str = "no game is running";

impl Stepper {
    /// None while no game runs, and for a pane that is not the stepper's.
    pub(super) fn with_view<T>(
        &mut self,
        pane: Pane,
        work: impl FnOnce(&mut dyn View, &Position, &mut Session) -> T,
    ) -> Option<T> {
        let at = self.session.here()?.clone();
        Some(work(self.panes.get_mut(pane)?, &at, &mut self.session))
    }

    pub(super) fn offer(&mut self, pane: Pane, key: Key) -> bool {
        let taken = self.with_view(pane, |view, at, session| view.key(key, at, session));
        if let Some(question) = self.panes.moves.take_question() {
            self.explain(question);
        }
        self.catch_up();
        taken == Some(true)
    }

    pub(super) fn act(&mut self, action: Action, pane: Pane) {
        if action == Action::Retry {
            return self.retry();
        }
        let selected = self.with_view(pane, |view, at, session| {
            let selected = (view.subject(at, session), view.question(at, session));
            if matches!(action, Action::Why | Action::Expect) {
                view.locate(session);
            }
            selected
        });
        let (subject, question) = selected.unwrap_or_default();
        self.catch_up();
        let Some(at) = self.session.here().cloned() else { return self.session.say(NO_GAME) };
        let (session, panes) = (&mut self.session, &mut self.panes);
        match action {
            Action::Play if pane == Pane::Moves => panes.moves.confirm(&at, session),
            Action::Play => panes.moves.play(&at, session),
            Action::Choose => panes.moves.choose(),
            Action::PlayRandom if session.play_at_random() => {}
            Action::PlayRandom => panes.moves.play(&at, session),
            Action::Why => match question {
                Some(question) => self.explain(question),
                None => session.say("there is nothing to explain on this line"),
            },
            Action::ToRule => panes.why.edit(session),
            Action::Filter => panes.moves.open_filter("", &at, session),
            Action::ToggleElsewhere => panes.moves.toggle_elsewhere(&at, session),
            Action::ToggleBoard => panes.state.toggle_board(&at, session),
            Action::Enter => {
                self.with_view(pane, |view, at, session| view.enter(at, session));
            }
            Action::Ask => panes.query.open(Purpose::Ask, &at, session),
            Action::RunUntil => panes.query.open(Purpose::RunUntil, &at, session),
            Action::Watch | Action::Expect => match subject {
                Some(subject) if action == Action::Watch => watch(subject, &at, session),
                Some(subject) => expect(subject, &at, session),
                None => session.say(format!(
                    "select a move, a fact or a piece of knowledge first, or ask a query with {}",
                    actions::key(Action::Ask)
                )),
            },
            Action::SavePlay => {
                let end = session.timeline.end();
                session
                    .requests
                    .push(Request::SavePlay(Play::text(&session.timeline.entries(end))));
            }
            Action::Show(pane) => session.requests.push(Request::Focus(pane)),
            _ => navigate(action, session),
        }
        if let Some(question) = self.panes.moves.take_question() {
            self.explain(question);
        }
    }

    fn retry(&mut self) {
        self.session.retry();
        self.firing.1 = Task::default();
        self.panes.plays.recheck();
        if let Some(at) = self.session.here().cloned() {
            for view in self.panes.all() {
                view.reset(Change::Position, &at, &mut self.session);
            }
        }
    }

    pub(super) fn explain_place(&mut self, place: Span) {
        if self.session.here().is_some() && self.session.is_up_to_date() {
            self.explain(Question::Place(place));
        } else {
            self.session.say(NO_GAME);
        }
    }

    fn explain(&mut self, question: Question) {
        if let Some(at) = self.session.here().cloned() {
            self.panes.why.ask(question, self.panes.moves.intended(&at), &at, &mut self.session);
        }
    }
}

fn navigate(action: Action, session: &mut Session) {
    let (timeline, current) = (&session.timeline, session.timeline.current());
    let (target, otherwise) = match action {
        Action::Back => (timeline.parent(current), "this is the start"),
        Action::Forward => (timeline.ahead(current), "nothing has been played from here"),
        Action::ToStart => (Some(Timeline::START), ""),
        Action::ToEnd => (Some(timeline.end()), ""),
        _ => (
            timeline.across(action == Action::NextBranch),
            "there is no other branch: step back and play another move to start one",
        ),
    };
    match target {
        Some(node) => session.go(node),
        None => session.say(otherwise),
    }
}

fn watch(subject: Subject, at: &Position, session: &mut Session) {
    let shown = brief::expr(at.game(), &subject.formula);
    let is_watched = session.watches.toggle(subject.formula);
    session.say(format!("{} {shown}", if is_watched { "watching" } else { "no longer watching" }));
}

/// Expects the formula, or its opposite if it does not hold.
fn expect(Subject { formula, holds }: Subject, at: &Position, session: &mut Session) {
    let node = session.timeline.current();
    let opposite = match formula.args.as_slice() {
        [inner] if formula.is("not", 1) => inner.clone(),
        _ => Expr::apply("not", vec![formula.clone()]),
    };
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
