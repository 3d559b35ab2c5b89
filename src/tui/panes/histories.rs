//! The Histories pane: for each role, the histories that it cannot tell from the actual one.

use std::cell::Cell as Memo;

use crossterm::event::{KeyCode, MouseEvent};
use num_bigint::BigUint;
use ratatui::layout::Position as Cell;
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use super::view::{Topic, View};
use crate::error::Result;
use crate::explain::brief;
use crate::game::{self, History, JointMove, Position, Role};
use crate::tui::actions::{Action, hint};
use crate::tui::draw::{Band, Canvas, Delta, Grid, role_name, span};
use crate::tui::session::task::Task;
use crate::tui::session::{Change, Session};
use crate::tui::text::clip_line;
use crate::tui::{Hint, Key, Pane, Theme};
use crate::wording::grouped;

/// More rows than anyone can scroll through, and still safe to add to.
const MOST_ROWS: usize = usize::MAX / 4;
/// More differences than fit on a row.
const MOST_DIFFERENCES: usize = 40;

/// A longer history is shortened even where there is room for it.
const LONGEST_IN_FULL: usize = 56;

type Class = (Role, game::Histories);

#[derive(Default)]
pub struct Histories {
    classes: Task<Vec<Class>>,
    grid: Grid,
    /// Keeps the layout still while the next result is awaited.
    height: Memo<usize>,
}

impl Histories {
    fn classes(&self, session: &Session) -> Option<&Result<Vec<Class>>> {
        session.demand(&self.classes, "counting histories", |at, control| {
            let class = |&role: &Role| Ok((role, at.histories(role, control)?));
            at.game().knowers().iter().map(class).collect()
        })
    }

    fn lens(&self, session: &Session) -> Vec<usize> {
        self.classes(session).into_iter().flatten().flatten().map(len).collect()
    }

    fn selected(&self) -> Option<(Role, History)> {
        let class = self.classes.ready()?.get(self.grid.band)?;
        (self.grid.index < len(class)).then(|| (class.0, history(&class.1, self.grid.index)))
    }
}

fn len((_, class): &Class) -> usize {
    usize::try_from(class.count()).map_or(MOST_ROWS, |count| count.min(MOST_ROWS))
}

/// The actual history comes first, however long the list is.
fn history(class: &game::Histories, row: usize) -> History {
    let Some(other) = row.checked_sub(1).map(BigUint::from) else {
        return class.get(class.actual());
    };
    class.get(&if other < *class.actual() { other } else { other + 1u8 })
}

fn row(
    at: &Position,
    history: &History,
    is_actual: bool,
    width: usize,
    theme: &Theme,
) -> Line<'static> {
    let game = at.game();
    let mut tail = Line::default();
    let all = Delta::between(at.state(), &history.state);
    for (delta, term) in all.iter().take_while(|it| it.0 != Delta::Kept).take(MOST_DIFFERENCES) {
        tail.push_span(" ");
        tail.extend(delta.mark(&brief::term(game, *term), theme));
    }
    if tail.spans.is_empty() && !is_actual {
        tail.push_span(span(" same state", theme.dimmed));
    }
    let room = width.saturating_sub(tail.width() + usize::from(!is_actual)).max(width / 2);
    let moves = describe(at, &history.moves, room.saturating_sub(2));
    if is_actual {
        return span(format!("● {moves}"), theme.accent).into();
    }
    let mut line = clip_line(span(format!("  {moves}"), theme.text).into(), room);
    line.push_span(" ");
    line.extend(tail);
    line
}

/// All steps if they fit, or else those that set a history apart from the actual one.
fn describe(at: &Position, moves: &[JointMove], room: usize) -> String {
    let (game, actual) = (at.game(), at.history());
    let whole = brief::history(game, moves);
    if whole.width() <= room.min(LONGEST_IN_FULL) {
        return whole;
    }
    if moves == actual || moves.len() == 1 {
        return brief::history_beside(game, moves, &actual);
    }
    let steps = moves.iter().zip(&actual).zip(1..).filter(|((own, actual), _)| own != actual);
    let steps = steps.map(|((own, _), step)| format!("@{step} {}", brief::joint_move(game, own)));
    steps.collect::<Vec<_>>().join(" ")
}

impl View for Histories {
    fn has_content(&self, at: &Position) -> bool {
        !at.game().has_perfect_information()
    }

    fn reset(&mut self, _: Change, _: &Position, _: &mut Session) {
        self.classes = Task::default();
        self.grid.rewind();
    }

    fn key(&mut self, key: Key, _: &Position, session: &mut Session) -> bool {
        let lens = self.lens(session);
        match key.code {
            _ if !key.modifiers.is_empty() => false,
            KeyCode::Left | KeyCode::Right => {
                self.grid.change_band(key.code == KeyCode::Right, &lens);
                true
            }
            code => self.grid.key(code, &lens),
        }
    }

    fn mouse(&mut self, event: MouseEvent, at: &Position, session: &mut Session) {
        if self.grid.mouse(event, &self.lens(session)) == Some(true) {
            self.enter(at, session);
        }
    }

    fn enter(&mut self, _: &Position, session: &mut Session) {
        match self.selected() {
            Some(_) if self.grid.index == 0 => session.say("this is the actual history already"),
            Some((_, history)) => session.visit(history.moves),
            None => {}
        }
    }

    fn topic(&self, _: &Position, _: &Session) -> Option<Topic> {
        self.selected().map(|(role, history)| Topic::History(role, history.moves))
    }

    fn title(&self, _: &Position, _: &Session) -> String {
        "what each role cannot rule out".into()
    }

    fn height(&self, _: usize, _: &Position, session: &Session) -> usize {
        match self.classes(session) {
            Some(Ok(classes)) => self.height.set(classes.iter().map(|it| len(it).min(100)).sum()),
            Some(Err(_)) => self.height.set(2),
            None => {}
        }
        self.height.get()
    }

    fn hints(&self, _: &Position, session: &Session) -> Vec<Hint> {
        let mut hints = vec![Hint::new("↑↓", "history"), Hint::new("←→", "role")];
        hints.extend((self.grid.index > 0).then(|| hint(Action::Enter, "make it actual")));
        hints.extend([hint(Action::Why, "why"), hint(Action::Show(Pane::Worlds), "graph")]);
        hints.extend(
            session.timeline.across(false).map(|_| hint(Action::PreviousBranch, "other branch")),
        );
        hints
    }

    fn draw(&mut self, canvas: &mut Canvas, at: &Position, session: &Session) -> Option<Cell> {
        let (game, theme) = (at.game(), canvas.theme);
        if game.has_perfect_information() {
            let text = "Every role sees every move, so there is only the actual history.";
            canvas.paragraph(text, theme.dimmed);
            return None;
        }
        canvas.available(self.classes(session))?;
        let classes = self.classes.ready()?;
        let names: Vec<_> = classes.iter().map(|(role, _)| role_name(game, *role)).collect();
        let counts: Vec<_> = classes.iter().map(|(_, class)| grouped(class.count())).collect();
        let widest = |texts: &[String]| texts.iter().map(|text| text.width()).max().unwrap_or(0);
        let (name_width, count_width) = (widest(&names), widest(&counts));
        // A count is never cut short: one that is too long for the margin gets a line.
        let fits = name_width + 1 + count_width <= canvas.width() / 3;
        if let Some((name, count)) = names.iter().zip(&counts).nth(self.grid.band).filter(|_| !fits)
        {
            canvas.paragraph(&format!("{name}: {count}"), theme.heading);
        }
        let band = |((class, name), count): ((&Class, &String), &String)| {
            let label = if fits {
                format!("{name:name_width$} {count:>count_width$}")
            } else {
                name.clone()
            };
            Band::new(label, Some(class.0), len(class), |_| usize::MAX)
        };
        let bands: Vec<_> = classes.iter().zip(&names).zip(&counts).map(band).collect();
        self.grid.draw(canvas, &bands, |band, index, width| {
            row(at, &history(&classes[band].1, index), index == 0, width, theme)
        });
        None
    }
}
