//! The Timeline pane: the line of play with its branches, watches and expectations.

use crossterm::event::MouseEvent;
use ratatui::layout::Position as Cell;
use ratatui::text::Line;

use super::view::{Subject, View};
use crate::game::{Game, Position, brief};
use crate::syntax::Expr;
use crate::timeline::{NodeId, Play, Timeline};
use crate::tui::actions::{Action, hint};
use crate::tui::component::Request;
use crate::tui::draw::{self, Canvas, Row, span};
use crate::tui::list::List;
use crate::tui::session::{Change, Session};
use crate::tui::{Hint, Key, Pane, Theme};
use crate::wording::counted;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Item {
    /// An index into the watches.
    Watch(usize),
    Step(NodeId),
    /// An index into what the node expects.
    Expect(NodeId, usize),
    /// The first step of a branch that the line does not take.
    Branch(NodeId),
}

#[derive(Default)]
pub struct Steps {
    list: List,
    /// What is selected, which stays so while lines come and go; by default the current step.
    selected: Option<Item>,
}

/// The step that leads to a node, in a few words.
pub fn step_label(session: &Session, node: NodeId) -> String {
    let Some(game) = session.here().map(Position::game) else { return String::new() };
    let step = session.timeline.step(node);
    let named = |&role| {
        let (_, chosen) = step.choices.iter().find(|(name, _)| game.term(name) == Ok(role))?;
        game.term(chosen).ok()
    };
    let show = |(role, chosen): &(Expr, Expr)| {
        format!("{}: {}", brief::expr(game, role), brief::expr(game, chosen))
    };
    match game.roles().iter().map(named).collect::<Option<Vec<_>>>() {
        _ if node == Timeline::START => "start".into(),
        Some(moves) => brief::joint_move(game, &moves),
        None if step.choices.is_empty() => "forced moves".into(),
        None => step.choices.iter().map(show).collect::<Vec<_>>().join(", "),
    }
}

fn items(session: &Session) -> Vec<Item> {
    let timeline = &session.timeline;
    let mut items: Vec<_> = (0..session.watches.formulas().len()).map(Item::Watch).collect();
    for node in timeline.line() {
        let others = timeline.siblings(node).iter().filter(|&&other| other != node);
        items.extend(others.copied().map(Item::Branch));
        items.push(Item::Step(node));
        items.extend((0..timeline.expects(node).len()).map(|index| Item::Expect(node, index)));
    }
    items
}

fn row(item: Item, game: &Game, session: &Session, theme: &Theme) -> Row {
    let (timeline, watches) = (&session.timeline, &session.watches);
    let indent = 7 + 2 * watches.formulas().len();
    let mut line = Line::default();
    match item {
        Item::Watch(index) => {
            let lead = format!("{:6}{}┌", "", "│ ".repeat(index));
            line.push_span(span(format!("{lead:─<0$} ", indent - 1), theme.dimmed));
            line.push_span(span(brief::expr(game, &watches.formulas()[index]), theme.text));
        }
        Item::Step(node) => {
            let (mark, style) = match timeline.position(node) {
                _ if node == timeline.current() => ('●', theme.key),
                Some(_) => (' ', theme.text),
                None => (' ', theme.dimmed),
            };
            line.push_span(span(format!("{mark} {:>3} ", timeline.path(node).len() - 1), style));
            for formula in watches.formulas() {
                line.extend([draw::truth(watches.holds(node, formula), theme), span(" ", style)]);
            }
            line.push_span(span(format!(" {}", step_label(session, node)), style));
            if let Some(fault) = timeline.parent(node).and_then(|parent| session.obstacle(parent)) {
                line.push_span(span(format!("  ✗ {}", fault.diagnostic.message), theme.removed));
            }
        }
        Item::Expect(node, index) => {
            let formula = &timeline.expects(node)[index];
            line.extend([
                span(" ".repeat(indent + 2), theme.text),
                draw::truth(watches.holds(node, formula), theme),
            ]);
            line.extend([
                span(" expect ", theme.dimmed),
                span(brief::expr(game, formula), theme.text),
            ]);
        }
        Item::Branch(node) => {
            let more = match timeline.onward(node).count() - 1 {
                0 => String::new(),
                more => format!(", then {}", counted(more, "step")),
            };
            line.push_span(span(
                format!("{:indent$}├─ {}{more}", "", step_label(session, node)),
                theme.dimmed,
            ));
        }
    }
    Row { line, indent: indent + 4 }
}

impl Steps {
    fn item(&self, session: &Session) -> Item {
        let kept = self.selected.filter(|item| items(session).contains(item));
        kept.unwrap_or(Item::Step(session.timeline.current()))
    }

    /// Lets the list, set to the selected line, move the selection.
    fn with_list<T>(&mut self, session: &Session, work: impl FnOnce(&mut List, &[Item]) -> T) -> T {
        let (items, item) = (items(session), self.item(session));
        let before = items.iter().position(|&it| it == item).unwrap_or(0);
        self.list.selected = before;
        let result = work(&mut self.list, &items);
        if self.list.selected != before {
            self.selected = items.get(self.list.selected).copied();
        }
        result
    }
}

impl View for Steps {
    fn act(&mut self, action: Action, _: Pane, _: &Position, session: &mut Session) -> bool {
        let (timeline, current) = (&session.timeline, session.timeline.current());
        let (target, otherwise) = match action {
            Action::Back => (timeline.parent(current), "this is the start"),
            Action::Forward => (timeline.ahead(current), "nothing has been played from here"),
            Action::ToStart => (Some(Timeline::START), ""),
            Action::ToEnd => (Some(timeline.end()), ""),
            Action::NextBranch | Action::PreviousBranch => (
                timeline.across(action == Action::NextBranch),
                "there is no other branch: step back and play another move to start one",
            ),
            Action::SavePlay => {
                session.request(Request::SavePlay(Play::text(&timeline.entries(timeline.end()))));
                return true;
            }
            _ => return false,
        };
        match target {
            Some(node) => session.go(node),
            None => session.say(otherwise),
        }
        true
    }

    fn reset(&mut self, _: Change, _: &Position, _: &mut Session) {
        // A selected watch stays selected, so that it can be made an `expect` at any step.
        self.selected.take_if(|item| !matches!(item, Item::Watch(_)));
    }

    fn key(&mut self, key: Key, _: &Position, session: &mut Session) -> bool {
        key.modifiers.is_empty()
            && self.with_list(session, |list, items| list.key(key.code, items.len()))
    }

    fn mouse(&mut self, event: MouseEvent, at: &Position, session: &mut Session) {
        if self.with_list(session, |list, items| list.mouse(event, items.len())) {
            self.enter(at, session);
        }
    }

    fn enter(&mut self, _: &Position, session: &mut Session) {
        if let Item::Step(node) | Item::Expect(node, _) | Item::Branch(node) = self.item(session) {
            session.go(node);
        }
    }

    fn locate(&self, session: &mut Session) {
        if let Item::Expect(node, _) = self.item(session)
            && session.timeline.position(node).is_some()
        {
            session.go(node);
        }
    }

    fn subject(&self, _: &Position, session: &Session) -> Option<Subject> {
        let (node, formula) = match self.item(session) {
            Item::Watch(index) => (session.timeline.current(), &session.watches.formulas()[index]),
            Item::Expect(node, index) => (node, &session.timeline.expects(node)[index]),
            Item::Step(_) | Item::Branch(_) => return None,
        };
        session.timeline.position(node)?;
        Some(Subject { formula: formula.clone(), holds: session.watches.holds(node, formula) })
    }

    fn title(&self, at: &Position, session: &Session) -> String {
        format!("step {} of {}", at.step(), session.timeline.line().len() - 1)
    }

    fn height(&self, _: usize, _: &Position, session: &Session) -> usize {
        items(session).len()
    }

    fn hints(&self, _: &Position, session: &Session) -> Vec<Hint> {
        let mut hints = match self.item(session) {
            Item::Watch(_) => {
                vec![
                    hint(Action::Why, "why"),
                    hint(Action::Expect, "expect here"),
                    hint(Action::Watch, "unwatch"),
                ]
            }
            Item::Expect(..) => vec![hint(Action::Why, "why"), hint(Action::Expect, "remove")],
            _ => vec![Hint::new("↑↓", "select"), hint(Action::Enter, "go there")],
        };
        hints.extend([hint(Action::Back, "back"), hint(Action::Forward, "forward")]);
        hints.push(hint(Action::SavePlay, "save play"));
        hints
    }

    fn draw(&mut self, canvas: &mut Canvas, at: &Position, session: &Session) -> Option<Cell> {
        let theme = canvas.theme;
        self.with_list(session, |list, items| {
            list.draw(canvas, items.len(), |index| row(items[index], at.game(), session, theme));
        });
        None
    }
}
