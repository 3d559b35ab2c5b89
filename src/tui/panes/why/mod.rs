//! The Why pane: an explanation as a tree that unfolds on demand.

mod outline;

use crossterm::event::{KeyCode, MouseEvent};
use ratatui::layout::Position as Cell;

use super::game_pane::{GamePane, NO_GAME, Topic};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::explain::{self, Tree, as_role};
use crate::explore;
use crate::game::{JointMove, Position, Role, brief};
use crate::syntax::Span;
use crate::tui::actions::{self, Action, hint};
use crate::tui::component::Request;
use crate::tui::dialog::Wish;
use crate::tui::draw::{self, Canvas};
use crate::tui::job::Job;
use crate::tui::list::List;
use crate::tui::perspective::{Changed, Perspective};
use crate::tui::{Hint, Key, Pane};
use outline::Outline;

#[derive(Clone)]
struct WhyQuestion {
    topic: Topic,
    at: Position,
    does: JointMove,
    knower: Option<Role>,
}

#[derive(Default)]
pub struct WhyPane {
    asked: Option<WhyQuestion>,
    outline: Outline,
    list: List,
    /// Evaluates the whole tree, or what is below the line `unfolding`.
    job: Option<Job<Vec<Tree>>>,
    unfolding: Option<usize>,
    error: Option<Error>,
    /// The position has changed, so the question is asked again when the pane next shows.
    is_outdated: bool,
    has_focus: bool,
    /// The next change of position is a jump from this pane, which leaves the tree as it is.
    is_visiting: bool,
    wants_highlight: bool,
    /// Of the pane when last drawn; it keeps the layout still while an answer is awaited.
    rows: usize,
}

impl WhyPane {
    fn ask(&mut self, topic: Topic, at: &Position, view: &mut Perspective) {
        let asked = Some(WhyQuestion {
            topic,
            at: at.clone(),
            does: view.intended().clone(),
            knower: view.knower(),
        });
        *self = WhyPane { asked, wants_highlight: true, rows: self.rows, ..WhyPane::default() };
        self.evaluate(view);
        view.request(Request::Focus(Pane::Why));
    }

    fn edit(&self, view: &mut Perspective) {
        let place = self.place(view);
        view.request(place.map_or(Request::Focus(Pane::Editor), Request::Edit));
    }

    fn evaluate(&mut self, view: &Perspective) {
        let Some(asked) = self.asked.clone() else { return };
        (self.unfolding, self.is_outdated) = (None, false);
        let blindness = view.blindness().cloned();
        let work = move |control: &Control| {
            Ok(vec![blindness.map_or_else(|| asked.answer(control), Err)?])
        };
        self.job = Some(view.worker.start("explaining", work));
        self.take_in(view);
    }

    fn take_in(&mut self, view: &Perspective) {
        if let Some(result) = view.worker.take(&mut self.job) {
            self.error = result.map(|trees| self.outline.graft(self.unfolding, trees)).err();
        }
    }

    fn toggle(&mut self, view: &Perspective) {
        if self.job.is_none()
            && let Some(node) = self.outline.toggle(self.list.selected)
        {
            self.unfolding = Some(self.list.selected);
            self.job = Some(view.worker.start("explaining", move |control| node.unfold(control)));
        }
    }

    fn place(&self, view: &Perspective) -> Option<Span> {
        self.outline.place(self.list.selected).filter(|_| view.is_up_to_date())
    }

    /// The history that Enter leads to: the selected line's, unless that is the actual one.
    fn destination(&self, at: &Position) -> Option<Vec<JointMove>> {
        let (item, asked) = (self.outline.items.get(self.list.selected)?, self.asked.as_ref()?);
        let history = item.node.history.clone().unwrap_or_else(|| asked.at.history());
        Some(history).filter(|history| asked.knower.is_none() && *history != at.history())
    }
}

impl WhyQuestion {
    fn answer(self, control: &Control) -> Result<Tree> {
        match (self.knower, &self.topic) {
            (None, _) => self.in_one_history(control),
            (Some(role), Topic::Formula(claim)) if self.at.game().analysis().is_claim(claim) => {
                let holds = explore::verdict(&self.at, Some(role), claim, control)?;
                let game = self.at.game();
                let (name, shown) = (game.show_role(role), brief::expr(game, claim));
                let text = match holds {
                    Some(true) => format!("{name} knows {shown}"),
                    Some(false) => format!("{name} knows that {shown} fails"),
                    None => format!("{name} cannot tell whether {shown}"),
                };
                let reasons =
                    as_role::supposing(&self.at, role, self.in_one_history(control)?, control)?;
                Ok(Tree::stating(text, holds.map(|holds| (claim.clone(), holds)), vec![reasons]))
            }
            (Some(role), Topic::Formula(formula)) => as_role::why(&self.at, role, formula, control),
            (Some(role), _) => {
                as_role::supposing(&self.at, role, self.in_one_history(control)?, control)
            }
        }
    }

    fn in_one_history(&self, control: &Control) -> Result<Tree> {
        let (at, does) = (&self.at, &self.does);
        let why = |at, does, formula: &_| explore::why(at, does, formula, control);
        match self.topic.clone() {
            Topic::Formula(formula) => why(at, does, &formula),
            Topic::LastStep(formula) => why(at.parent().unwrap_or(at), at.moves(), &formula),
            Topic::Fallen(world) => explain::why_fallen(at, world.as_deref(), control),
            Topic::History(role, other) => explain::why_history(at, role, &other, control),
            Topic::Literal(place) => explain::why_at(at, does, place, control)?.ok_or_else(|| {
                Error::Invalid("There is no rule or literal under the cursor.".into())
            }),
        }
    }
}

impl GamePane for WhyPane {
    fn has_content(&self, _: &Position) -> bool {
        self.asked.is_some()
    }

    fn act(&mut self, action: Action, _: Pane, _: &Position, view: &mut Perspective) -> bool {
        if let (Action::Find, Some(asked)) = (action, &self.asked) {
            view.request(Request::FindPlay(asked.topic.clone()));
            return true;
        }
        (action == Action::ToRule).then(|| self.edit(view)).is_some()
    }

    fn hear(&mut self, request: &Request, view: &mut Perspective) {
        if let Request::Focus(pane) = *request {
            self.has_focus = pane == Pane::Why;
        }
        let Request::Explain(topic) = request else { return };
        // A place in the new rules means nothing in the old ones.
        let is_placed = view.is_up_to_date() || !matches!(topic, Topic::Literal(_));
        match view.here().filter(|_| is_placed).cloned() {
            Some(at) => self.ask(topic.clone(), &at, view),
            None => view.say(NO_GAME),
        }
    }

    fn reset(&mut self, change: Changed, at: &Position, view: &mut Perspective) {
        if std::mem::take(&mut self.is_visiting) && change == Changed::Position {
            return;
        }
        let Some(WhyQuestion { topic, .. }) = self.asked.take() else { return };
        let is_outdated = match topic {
            Topic::Formula(_) => true,
            Topic::LastStep(_) => at.step() > 0,
            Topic::Literal(_) => change == Changed::Position,
            Topic::History(..) | Topic::Fallen(_) => false,
        };
        let asked = is_outdated.then(|| WhyQuestion {
            topic,
            at: at.clone(),
            does: JointMove::new(),
            knower: view.knower(),
        });
        let (rows, has_focus) = (self.rows, self.has_focus);
        *self = WhyPane { asked, is_outdated, rows, has_focus, ..WhyPane::default() };
        view.request(Request::Highlight(None));
    }

    fn poll(&mut self, _: &Position, view: &mut Perspective) {
        if self.is_outdated && self.has_focus {
            self.evaluate(view);
        }
        self.take_in(view);
        self.is_visiting &= view.is_travelling();
        if !self.outline.items.is_empty() && std::mem::take(&mut self.wants_highlight) {
            view.request(Request::Highlight(self.place(view)));
        }
    }

    fn key(&mut self, key: Key, _: &Position, view: &mut Perspective) -> bool {
        let (index, outline) = (self.list.selected, &self.outline);
        match key.code {
            KeyCode::Char(' ') => self.toggle(view),
            KeyCode::Right if outline.is_folded(index) => self.toggle(view),
            KeyCode::Right => self.list.selected += usize::from(outline.is_open(index)),
            KeyCode::Left if outline.is_open(index) => self.toggle(view),
            KeyCode::Left => self.list.selected = outline.parent(index).unwrap_or(index),
            code if self.list.key(code, outline.items.len()) => {}
            _ => return false,
        }
        self.wants_highlight = true;
        true
    }

    fn mouse(&mut self, event: MouseEvent, _: &Position, view: &mut Perspective) {
        let before = self.list.selected;
        if self.list.mouse(event, self.outline.items.len()) {
            self.toggle(view);
        }
        self.wants_highlight |= self.list.selected != before;
    }

    fn awaits_line(&self, _: Option<Action>, _: &Perspective) -> bool {
        self.job.is_some()
    }

    fn enter(&mut self, at: &Position, view: &mut Perspective) {
        let Some(history) = self.destination(at) else { return view.request(Request::PlayOn) };
        self.is_visiting = true;
        view.visit(history);
    }

    /// The opposite of the answer, whichever line is selected.
    fn wish(&self, at: &Position, _: &Perspective) -> Option<Wish> {
        let WhyQuestion { topic: Topic::Formula(formula), at: asked, .. } = self.asked.as_ref()?
        else {
            return None;
        };
        let holds = self.outline.items.first()?.node.holds?;
        let is_here = asked.history() == at.history() && !explain::needs_move(at.game(), formula);
        is_here.then(|| Wish::Formula(formula.clone(), !holds))
    }

    fn title(&self, at: &Position, view: &Perspective) -> String {
        match &self.asked {
            Some(asked) if asked.at.history() == at.history() => format!("step {}", view.step()),
            Some(asked) if at.history().starts_with(&asked.at.history()) => {
                format!("asked at step {}", asked.at.step())
            }
            Some(asked) => format!("asked at step {} of another history", asked.at.step()),
            None => String::new(),
        }
    }

    fn height(&self, width: usize, _: &Position, _: &Perspective) -> usize {
        match self.outline.items.is_empty() && (self.is_outdated || self.job.is_some()) {
            true => self.rows,
            false => self.outline.height(width) + usize::from(self.error.is_some()),
        }
    }

    fn hints(&self, at: &Position, view: &Perspective) -> Vec<Hint> {
        let index = self.list.selected;
        let Some(item) = self.outline.items.get(index) else {
            return vec![hint(Action::Ask, "query")];
        };
        let label = match self.destination(at) {
            Some(_) if item.node.history.is_some() => Some("go to that history"),
            Some(_) => Some("go back there"),
            None => (!at.is_terminal()).then_some("play on"),
        };
        let mut hints = Vec::from_iter(label.map(|label| hint(Action::Enter, label)));
        hints.extend([Hint::new("Esc", "moves"), hint(Action::ToRule, "edit the rule")]);
        hints.extend(self.wish(at, view).map(|_| hint(Action::Repair, "repair")));
        hints.push(Hint::new("↑↓", "line"));
        let has_folds = (0..self.outline.items.len()).any(|it| self.outline.is_folded(it));
        hints.extend(has_folds.then(|| Hint::new("→", "unfold ▸")));
        hints.extend(self.outline.is_open(index).then(|| Hint::new("←", "fold")));
        hints
    }

    fn draw(&mut self, canvas: &mut Canvas, _: &Position, view: &Perspective) -> Option<Cell> {
        let theme = canvas.theme;
        self.rows = canvas.height();
        if self.is_outdated {
            self.evaluate(view);
        }
        if let Some(error) = &self.error {
            canvas.paragraph(&draw::unavailable(error), theme.warning);
        } else if self.asked.is_none() {
            let text = format!(
                "Select a move, a fact, a piece of knowledge or a history, and press {} to see \
                 why, or why not.",
                actions::key(Action::Why)
            );
            canvas.paragraph(&text, theme.dimmed);
        } else if self.outline.items.is_empty() {
            canvas.available::<()>(None);
        }
        self.list.draw(canvas, self.outline.items.len(), |index| self.outline.row(index, theme));
        None
    }
}
