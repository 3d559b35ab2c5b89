//! The Timeline pane: the line of play with its branches, watches and expectations.

use crossterm::event::MouseEvent;
use itertools::Itertools;
use ratatui::layout::Position as Cell;
use ratatui::text::Line;

use super::game_pane::{GamePane, Selected};
use crate::game::{Game, Position, brief};
use crate::syntax::Expr;
use crate::timeline::{NodeId, Play, Timeline};
use crate::tui::actions::{Action, hint};
use crate::tui::component::Request;
use crate::tui::draw::{self, Canvas, ListRow, span};
use crate::tui::list::List;
use crate::tui::perspective::{Changed, Perspective};
use crate::tui::{Hint, Key, Pane, Theme};
use crate::wording::counted;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Listed {
    /// An index into the watches.
    Watch(usize),
    Step(NodeId),
    /// An index into what the node expects.
    Expect(NodeId, usize),
    /// The first step of a branch that the line does not take.
    Branch(NodeId),
}

#[derive(Default)]
pub struct TimelinePane {
    list: List,
    /// What is selected, which stays so while lines come and go; by default the current step.
    selected: Option<Listed>,
}

/// The step that leads to a node, in a few words.
pub fn step_label(view: &Perspective, node: NodeId) -> String {
    let Some(game) = view.here().map(Position::game) else { return String::new() };
    if let Some(seen) = view
        .knower()
        .and_then(|_| view.moments()[1..].get(view.timeline().path(node).len().checked_sub(2)?))
    {
        let own = seen
            .moves
            .iter()
            .filter(|&&it| seen.percepts.is_empty() || !brief::is_idle(&game.expr(it)));
        let percepts = seen.percepts.iter().map(|&it| game.show(it)).join(" ");
        let sees = (!percepts.is_empty()).then(|| format!("sees {percepts}"));
        return own.map(|&it| game.show(it)).chain(sees).join(", ");
    }
    let step = view.timeline().step(node);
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
        None => step.choices.iter().map(show).join(", "),
    }
}

fn items(view: &Perspective) -> Vec<Listed> {
    let timeline = view.timeline();
    let mut items: Vec<_> = (0..view.watches.formulas().len()).map(Listed::Watch).collect();
    for node in timeline.line() {
        let others = timeline.siblings(node).iter().filter(|&&other| other != node);
        items.extend(others.copied().map(Listed::Branch));
        items.push(Listed::Step(node));
        items.extend((0..timeline.expects(node).len()).map(|index| Listed::Expect(node, index)));
    }
    items
}

fn row(item: Listed, game: &Game, view: &Perspective, theme: &Theme) -> ListRow {
    let (timeline, watches) = (view.timeline(), &view.watches);
    let indent = 7 + 2 * watches.formulas().len();
    let mut line = Line::default();
    match item {
        Listed::Watch(index) => {
            let lead = format!("{:6}{}┌", "", "│ ".repeat(index));
            line.push_span(span(format!("{lead:─<0$} ", indent - 1), theme.dimmed));
            line.push_span(span(brief::expr(game, &watches.formulas()[index]), theme.text));
        }
        Listed::Step(node) => {
            let (mark, style) = match timeline.position(node) {
                _ if node == timeline.current() => ('●', theme.key),
                Some(_) => (' ', theme.text),
                None => (' ', theme.dimmed),
            };
            line.push_span(span(format!("{mark} {:>3} ", timeline.path(node).len() - 1), style));
            for formula in watches.formulas() {
                line.extend([
                    draw::verdict(watches.verdict(node, formula), theme),
                    span(" ", style),
                ]);
            }
            line.push_span(span(format!(" {}", step_label(view, node)), style));
            if let Some(fault) = timeline.parent(node).and_then(|parent| view.obstacle(parent)) {
                line.push_span(span(format!("  ✗ {}", fault.diagnostic.message), theme.removed));
            }
        }
        Listed::Expect(node, index) => {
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
        Listed::Branch(node) => {
            let more = match timeline.onward(node).count() - 1 {
                0 => String::new(),
                more => format!(", then {}", counted(more, "step")),
            };
            line.push_span(span(
                format!("{:indent$}├─ {}{more}", "", step_label(view, node)),
                theme.dimmed,
            ));
        }
    }
    ListRow { line, indent: indent + 4 }
}

impl TimelinePane {
    fn item(&self, view: &Perspective) -> Listed {
        let kept = self.selected.filter(|item| items(view).contains(item));
        kept.unwrap_or(Listed::Step(view.node()))
    }

    /// Lets the list, set to the selected line, move the selection.
    fn with_list<T>(
        &mut self,
        view: &Perspective,
        work: impl FnOnce(&mut List, &[Listed]) -> T,
    ) -> T {
        let (items, item) = (items(view), self.item(view));
        let before = items.iter().position(|&it| it == item).unwrap_or(0);
        self.list.selected = before;
        let result = work(&mut self.list, &items);
        if self.list.selected != before {
            self.selected = items.get(self.list.selected).copied();
        }
        result
    }
}

impl GamePane for TimelinePane {
    fn act(&mut self, action: Action, _: Pane, _: &Position, view: &mut Perspective) -> bool {
        let timeline = view.timeline();
        let (target, otherwise) = match action {
            Action::Back => (view.neighbour(false), "this is the start"),
            Action::Forward => (view.neighbour(true), "nothing has been played from here"),
            Action::ToStart => (Some(Timeline::START), ""),
            Action::ToEnd => (Some(timeline.end()), ""),
            Action::NextBranch | Action::PreviousBranch => (
                timeline.across(action == Action::NextBranch),
                "there is no other branch: step back and play another move to start one",
            ),
            Action::SavePlay => {
                view.request(Request::SavePlay(Play::text(&timeline.entries(timeline.end()))));
                return true;
            }
            _ => return false,
        };
        match target {
            Some(node) => view.go(node),
            None => view.say(otherwise),
        }
        true
    }

    fn reset(&mut self, _: Changed, _: &Position, _: &mut Perspective) {
        // A selected watch stays selected, so that it can be made an `expect` at any step.
        self.selected.take_if(|item| !matches!(item, Listed::Watch(_)));
    }

    fn key(&mut self, key: Key, _: &Position, view: &mut Perspective) -> bool {
        self.with_list(view, |list, items| list.key(key.code, items.len()))
    }

    fn mouse(&mut self, event: MouseEvent, at: &Position, view: &mut Perspective) {
        if self.with_list(view, |list, items| list.mouse(event, items.len())) {
            self.enter(at, view);
        }
    }

    fn enter(&mut self, _: &Position, view: &mut Perspective) {
        if let Listed::Step(node) | Listed::Expect(node, _) | Listed::Branch(node) = self.item(view)
        {
            view.go(node);
        }
    }

    fn locate(&self, view: &mut Perspective) {
        if let Listed::Expect(node, _) = self.item(view)
            && view.timeline().position(node).is_some()
        {
            view.go(node);
        }
    }

    fn subject(&self, _: &Position, view: &Perspective) -> Option<Selected> {
        let (node, formula) = match self.item(view) {
            Listed::Watch(index) => (view.node(), &view.watches.formulas()[index]),
            Listed::Expect(node, index) => (node, &view.timeline().expects(node)[index]),
            Listed::Step(_) | Listed::Branch(_) => return None,
        };
        view.timeline().position(node)?;
        Some(Selected { formula: formula.clone(), holds: view.watches.holds(node, formula) })
    }

    fn title(&self, _: &Position, view: &Perspective) -> String {
        format!("step {} of {}", view.step(), view.timeline().line().len() - 1)
    }

    fn height(&self, _: usize, _: &Position, view: &Perspective) -> usize {
        items(view).len()
    }

    fn hints(&self, _: &Position, view: &Perspective) -> Vec<Hint> {
        let mut hints = match self.item(view) {
            Listed::Watch(_) => {
                vec![
                    hint(Action::Why, "why"),
                    hint(Action::Expect, "expect here"),
                    hint(Action::Watch, "unwatch"),
                ]
            }
            Listed::Expect(..) => {
                vec![hint(Action::Why, "why"), hint(Action::Expect, "remove")]
            }
            _ => vec![Hint::new("↑↓", "select"), hint(Action::Enter, "go there")],
        };
        hints.extend([hint(Action::Back, "back"), hint(Action::Forward, "forward")]);
        hints.push(hint(Action::SavePlay, "save play"));
        hints
    }

    fn draw(&mut self, canvas: &mut Canvas, at: &Position, view: &Perspective) -> Option<Cell> {
        let theme = canvas.theme;
        self.with_list(view, |list, items| {
            list.draw(canvas, items.len(), |index| row(items[index], at.game(), view, theme));
        });
        None
    }
}
