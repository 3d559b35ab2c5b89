//! The Query pane: a prompt for any formula, and its answers at the current position.

use crossterm::event::{KeyCode, MouseEvent};
use num_traits::{One, ToPrimitive, Zero};
use ratatui::layout::Position as Cell;
use ratatui::text::Line;

use super::view::{Subject, View, vocabulary};
use crate::error::Result;
use crate::explain::{self, Answer, Chance, brief};
use crate::game::{Game, Position};
use crate::syntax::{self, Expr, Keyword};
use crate::tui::actions::{Action, hint};
use crate::tui::component::Request;
use crate::tui::draw::{self, Canvas, Row, role_name, span};
use crate::tui::list::List;
use crate::tui::session::task::Task;
use crate::tui::session::{Change, Session};
use crate::tui::text::wrap_line;
use crate::tui::{Hint, Input, Key, Pane, Theme, Typed};
use crate::wording::counted;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Ask,
    RunUntil,
}

#[derive(Default)]
pub struct Query {
    input: Input,
    /// While the prompt is open.
    purpose: Option<Purpose>,
    /// What is wrong with the text in the prompt.
    complaint: Option<String>,
    formula: Option<Expr>,
    answer: Task<Answer>,
    chances: Task<Vec<Chance>>,
    /// The formula, and then its instances if it has variables.
    list: List,
}

impl Query {
    fn open(&mut self, purpose: Purpose, at: &Position, session: &mut Session) {
        let keywords = Keyword::ALL.iter().filter(|keyword| keyword.in_body());
        let keywords: Vec<_> = keywords.map(|keyword| keyword.apply(Vec::new())).collect();
        let rules = at.game().analysis().rules.iter();
        let written = rules.flat_map(|rule| std::iter::once(&rule.head).chain(&rule.body));
        self.input.complete_words(vocabulary(written.chain(&keywords)));
        let proposal = match self.input.text() {
            "" if purpose == Purpose::RunUntil => Keyword::Terminal.word().to_owned(),
            last => last.to_owned(),
        };
        self.input.propose(&proposal);
        (self.purpose, self.complaint) = (Some(purpose), None);
        session.request(Request::Focus(Pane::Query));
    }

    fn submit(&mut self, text: &str, at: &Position, session: &mut Session) {
        let formula = match syntax::parse_formula(text, at.game().analysis().notation) {
            Ok(formula) => at.game().respell(&formula),
            Err(error) => return self.complaint = Some(error.message),
        };
        if self.purpose.take() == Some(Purpose::RunUntil) {
            session.run_until(formula.clone());
            session.request(Request::Focus(Pane::Moves));
        }
        self.formula = Some(formula);
        self.reset(Change::Position, at, session);
    }

    fn answer(&self, session: &Session) -> Option<&Result<Answer>> {
        let formula = self.formula.clone()?;
        session.demand(&self.answer, "answering", move |at, control| {
            explain::answer(at, &[], &formula, control)
        })
    }

    /// None where nobody can be in doubt, or the formula has no answer.
    fn chances(&self, at: &Position, session: &Session) -> Option<&Result<Vec<Chance>>> {
        let is_open = self.answer.ready().is_some() && !at.game().has_perfect_information();
        let formula = self.formula.clone().filter(|formula| is_open && formula.is_ground())?;
        session.demand(&self.chances, "weighing histories", move |at, control| {
            explain::chances(at, &formula, control)
        })
    }

    fn instances(&self) -> &[Expr] {
        let has_variables = self.formula.as_ref().is_some_and(|formula| !formula.is_ground());
        self.answer.ready().filter(|_| has_variables).map_or(&[], |answer| &answer.instances)
    }

    fn len(&self) -> usize {
        usize::from(self.formula.is_some()) + self.instances().len()
    }

    fn row(&self, index: usize, formula: &Expr, game: &Game, theme: &Theme) -> Row {
        if let Some(index) = index.checked_sub(1) {
            let text = format!("    {}", brief::expr(game, &self.instances()[index]));
            return Row { line: span(text, theme.text).into(), indent: 6 };
        }
        let holds = self.answer.ready().map(Answer::holds);
        let verdict = match holds {
            None => String::new(),
            Some(true) if formula.is_ground() => "holds".into(),
            Some(false) if formula.is_ground() => "does not hold".into(),
            Some(_) => counted(self.instances().len(), "answer"),
        };
        let shown = span(format!(" {}  ", brief::expr(game, formula)), theme.heading);
        Row {
            line: vec![draw::truth(holds, theme), shown, span(verdict, theme.dimmed)].into(),
            indent: 2,
        }
    }
}

fn draw_chances(canvas: &mut Canvas, chances: &[Chance], game: &Game) {
    let (theme, mut line) = (canvas.theme, Line::from(" "));
    for Chance { role, probability } in chances {
        let percent = match probability.is_zero() || probability.is_one() {
            true => String::new(),
            false => format!(" ≈ {:.1}%", probability.to_f64().unwrap_or_default() * 100.0),
        };
        line.push_span(span(format!(" {}", role_name(game, *role)), theme.role(*role)));
        line.push_span(span(format!(" {probability}{percent}  "), theme.text));
    }
    wrap_line(line, canvas.width(), 2).into_iter().for_each(|line| canvas.line(line));
    canvas.paragraph(
        &format!("  each role's probability, {}", explain::PROBABILITY_ASSUMES),
        theme.dimmed,
    );
}

fn example(game: &Game) -> String {
    let (relation, about) = match game.has_perfect_information() {
        true => (Keyword::Legal, Expr::variable("move")),
        false => (Keyword::Knows, Keyword::True.apply(vec![Expr::variable("fact")])),
    };
    let formula = relation.apply(vec![Expr::variable("role"), about]);
    format!("Ask any formula at this position, such as {}", brief::expr(game, &formula))
}

impl View for Query {
    fn act(&mut self, action: Action, _: Pane, at: &Position, session: &mut Session) -> bool {
        match action {
            Action::Ask => self.open(Purpose::Ask, at, session),
            Action::RunUntil => self.open(Purpose::RunUntil, at, session),
            _ => return false,
        }
        true
    }

    fn reset(&mut self, _: Change, _: &Position, _: &mut Session) {
        (self.answer, self.chances, self.list) = Default::default();
    }

    fn key(&mut self, key: Key, at: &Position, session: &mut Session) -> bool {
        if self.purpose.is_none() {
            if key != Key::plain(KeyCode::Enter) && key != Key::char('(') {
                return key.modifiers.is_empty() && self.list.key(key.code, self.len());
            }
            self.open(Purpose::Ask, at, session);
            if key.code == KeyCode::Enter {
                return true;
            }
        }
        match self.input.key(key) {
            Typed::Ignored => return false,
            Typed::Edited => self.complaint = None,
            Typed::Submitted(text) => self.submit(&text, at, session),
            Typed::Cancelled => {
                (self.purpose, self.complaint) = (None, None);
                session.request(Request::Focus(Pane::Moves));
            }
        }
        true
    }

    fn mouse(&mut self, event: MouseEvent, _: &Position, _: &mut Session) {
        self.list.mouse(event, self.len());
    }

    fn paste(&mut self, text: &str, at: &Position, session: &mut Session) {
        if self.purpose.is_none() {
            self.open(Purpose::Ask, at, session);
        }
        self.input.paste(text);
    }

    fn is_typing(&self) -> bool {
        self.purpose.is_some()
    }

    fn subject(&self, _: &Position, session: &Session) -> Option<Subject> {
        let holds = self.answer(session).and_then(|it| it.as_ref().ok()).map(Answer::holds);
        let instance =
            self.list.selected.checked_sub(1).and_then(|index| self.instances().get(index));
        Some(Subject { formula: instance.or(self.formula.as_ref())?.clone(), holds })
    }

    fn title(&self, at: &Position, _: &Session) -> String {
        format!("step {}", at.step())
    }

    fn height(&self, _: usize, _: &Position, session: &Session) -> usize {
        self.answer(session);
        self.len().max(3) + usize::from(self.is_typing()) + usize::from(self.complaint.is_some())
    }

    fn hints(&self, at: &Position, _: &Session) -> Vec<Hint> {
        let mut hints = match self.purpose {
            Some(purpose) => vec![
                Hint::new("Enter", if purpose == Purpose::Ask { "ask" } else { "run" }),
                Hint::new("Tab", "complete"),
                Hint::new("↑", "earlier"),
                Hint::new("Esc", "close"),
            ],
            None if self.formula.is_none() => vec![hint(Action::Ask, "ask")],
            None => vec![
                hint(Action::Ask, "ask"),
                hint(Action::Why, "why"),
                hint(Action::Watch, "watch"),
                hint(Action::Expect, "expect"),
            ],
        };
        let can_run = self.purpose.is_none() && !at.is_terminal();
        hints.extend(can_run.then(|| hint(Action::RunUntil, "run until")));
        hints
    }

    fn draw(&mut self, canvas: &mut Canvas, at: &Position, session: &Session) -> Option<Cell> {
        let (game, theme) = (at.game(), canvas.theme);
        let cursor = self.purpose.map(|purpose| {
            let prompt = if purpose == Purpose::Ask { "ask: " } else { "run until: " };
            self.input.draw(prompt, canvas.take_rows(1), canvas.buffer, theme)
        });
        self.complaint.iter().for_each(|text| canvas.paragraph(text, theme.error));
        let Some(formula) = &self.formula else {
            canvas.paragraph(&example(game), theme.dimmed);
            return cursor;
        };
        self.answer(session);
        canvas.focused &= cursor.is_none();
        let mut list = std::mem::take(&mut self.list);
        list.draw(canvas, self.len(), |index| self.row(index, formula, game, theme));
        canvas.take_rows(list.rows());
        self.list = list;
        canvas.available(self.answer(session));
        if let Some(chances) = self.chances(at, session).and_then(|it| canvas.available(Some(it))) {
            draw_chances(canvas, chances, game);
        }
        cursor
    }
}
