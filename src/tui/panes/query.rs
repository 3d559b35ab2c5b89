//! The Query pane: a prompt for any formula, and its answers at the current position.

use crossterm::event::{KeyCode, MouseEvent};
use itertools::Itertools;
use num_rational::BigRational;
use ratatui::layout::{Position as Cell, Rect};
use ratatui::text::Line;
use rustc_hash::FxHashMap;

use super::game_pane::{GamePane, Selected, vocabulary};
use crate::control::Control;
use crate::error::Result;
use crate::explain::{self, Chance};
use crate::explore;

use crate::game::{Game, JointMove, Observer, Position, Role, brief};
use crate::prove::SearchLimits;
use crate::syntax::{self, Expr, Keyword, Operator, Rule};
use crate::tui::actions::{Action, hint};
use crate::tui::component::Request;
use crate::tui::draw::{self, Canvas, ListRow, span};
use crate::tui::list::List;
use crate::tui::perspective::{Changed, Lazy, Perspective};
use crate::tui::text::wrap_line;
use crate::tui::{Hint, Input, Key, Pane, Theme, Typed};
use crate::wording::counted;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum PromptUse {
    Ask,
    RunUntil,
}

/// Whether a formula holds, unless the seated role cannot tell, and the instances that do.
#[derive(Default)]
struct Replied {
    holds: Option<bool>,
    instances: Vec<Expr>,
    /// For a claim, the play or the move that shows it, in a few words.
    evidence: Option<String>,
    /// That play, unless it is the present one.
    play: Option<Vec<JointMove>>,
}

/// An instance that holds or that some role thinks possible.
struct Weighed {
    instance: Expr,
    holds: Option<bool>,
    /// Each probability with the roles that give it.
    odds: Vec<(Vec<Role>, String)>,
}

/// The instances that hold come first.
fn weigh(
    at: &Position,
    formula: &Expr,
    holding: &[Expr],
    control: &Control,
) -> Result<Vec<Weighed>> {
    let odds = explain::odds(at, formula, control)?;
    let by_instance: Vec<(Role, FxHashMap<_, _>)> = odds
        .iter()
        .map(|it| (it.role, it.instances.iter().map(|(instance, odds)| (instance, odds)).collect()))
        .collect();
    let possible = odds.iter().flat_map(|it| &it.instances).map(|(instance, _)| (instance, false));

    let all = holding.iter().map(|it| (it, true)).chain(possible).unique_by(|it| it.0);
    let weighed = |(instance, holds): (&Expr, bool)| {
        let odds = by_instance.iter().map(|(role, odds)| {
            (*role, odds.get(instance).map_or("0".into(), |it| brief::odds(it)))
        });
        Weighed { instance: instance.clone(), holds: Some(holds), odds: brief::by_role(odds) }
    };
    Ok(all.map(weighed).collect())
}

/// The instances that a seated role thinks possible, with its own odds.
fn weigh_for(at: &Position, role: Role, formula: &Expr, control: &Control) -> Result<Vec<Weighed>> {
    let odds = at.possible(Observer::Role(role), control)?.odds(formula, control)?;
    let weighed = |(instance, odds): (Expr, BigRational)| {
        let is_certain = odds.is_integer();
        let odds = Vec::from_iter((!is_certain).then(|| (vec![role], brief::odds(&odds))));
        Weighed { instance, holds: is_certain.then_some(true), odds }
    };
    Ok(odds.into_iter().map(weighed).collect())
}

#[derive(Default)]
pub struct QueryPane {
    input: Input,
    /// While the prompt is open.
    purpose: Option<PromptUse>,
    /// What is wrong with the text in the prompt.
    complaint: Option<String>,
    formula: Option<Expr>,
    answer: Lazy<Replied>,
    chances: Lazy<Vec<Chance>>,
    /// For a formula with variables.
    odds: Lazy<Vec<Weighed>>,
    warnings: Lazy<Vec<String>>,
    /// The formula, and then its instances if it has variables.
    list: List,
}

impl QueryPane {
    fn open(&mut self, purpose: PromptUse, at: &Position, view: &mut Perspective) {
        let keywords = Keyword::ALL.iter().filter(|keyword| keyword.in_body());
        let keywords = keywords.map(|keyword| keyword.apply(Vec::new()));
        let keywords: Vec<_> =
            keywords.chain(Operator::ALL.iter().map(|it| it.apply(Vec::new()))).collect();
        let rules = at.game().analysis().rules.iter();
        let written = rules.flat_map(Rule::parts);
        self.input.complete_words(vocabulary(written.chain(&keywords)));
        let proposal = match self.input.text() {
            "" if purpose == PromptUse::RunUntil => Keyword::Terminal.word().to_owned(),
            last => last.to_owned(),
        };
        self.input.propose(&proposal);
        (self.purpose, self.complaint) = (Some(purpose), None);
        view.request(Request::Focus(Pane::Query));
    }

    fn submit(&mut self, text: &str, at: &Position, view: &mut Perspective) {
        let formula = match syntax::parse_formula(text, at.game().analysis().notation) {
            Ok(formula) => at.game().respell(&at.game().analysis().marked(&formula)),
            Err(error) => return self.complaint = Some(error.message),
        };
        if self.purpose.take() == Some(PromptUse::RunUntil) {
            view.run_until(formula.clone());
            view.request(Request::Focus(Pane::Moves));
        }
        self.formula = Some(formula);
        self.reset(Changed::Position, at, view);
    }

    fn answer(&self, view: &Perspective) -> Option<&Result<Replied>> {
        let (formula, knower) = (self.formula.clone()?, view.knower());
        view.demand(&self.answer, "answering", move |at, control| match knower {
            Some(role) => Ok(Replied {
                holds: explore::verdict(at, Some(role), &formula, control)?,
                ..Replied::default()
            }),
            None => {
                let answer = explore::judge(at, &[], &formula, &SearchLimits::default(), control)?;
                let (holds, evidence) = (answer.decided()?, answer.evidence().or(answer.advice()));
                let play =
                    answer.witness().map(|it| it.moves.clone()).filter(|it| *it != at.history());
                Ok(Replied { holds: Some(holds), instances: answer.instances, evidence, play })
            }
        })
    }

    /// None where nobody can be in doubt, or the formula has no answer.
    fn chances(&self, at: &Position, view: &Perspective) -> Option<&Result<Vec<Chance>>> {
        let is_open = self.answer.ready().is_some() && !at.game().has_perfect_information();
        let formula = self
            .formula
            .clone()
            .filter(|formula| is_open && formula.is_ground() && !formula.is_claim())?;
        let knower = view.knower();
        view.demand(&self.chances, "weighing histories", move |at, control| match knower {
            Some(role) => {
                Ok(vec![Chance { role, probability: at.probability(role, &formula, control)? }])
            }
            None => explain::chances(at, &formula, control),
        })
    }

    /// None where nobody can be in doubt, or the formula has no variables.
    fn odds(&self, at: &Position, view: &Perspective) -> Option<&Result<Vec<Weighed>>> {
        let formula = self.formula.clone().filter(|it| {
            !it.is_ground() && !it.is_claim() && !at.game().has_perfect_information()
        })?;
        if self.odds.finished().is_some() {
            return self.odds.finished();
        }
        let (holding, knower) = (self.answer.ready()?.instances.clone(), view.knower());
        view.demand(&self.odds, "weighing histories", move |at, control| match knower {
            Some(role) => weigh_for(at, role, &formula, control),
            None => weigh(at, &formula, &holding, control),
        })
    }

    /// Those that `gdlide query` gives.
    fn warnings(&self, view: &Perspective) -> &[String] {
        let Some(formula) = self.formula.clone() else { return &[] };
        let found = view.demand(&self.warnings, "checking the formula", move |at, _| {
            let found = explain::slips(at.game(), [&formula], at.game().analysis().notation);
            Ok(found.iter().map(|it| format!("warning: {}", it.message)).collect())
        });
        found.and_then(|it| it.as_deref().ok()).unwrap_or_default()
    }

    fn play(&self) -> Option<&Vec<JointMove>> {
        self.answer.ready()?.play.as_ref()
    }

    /// An instance, and whether it holds.
    fn instance(&self, index: usize) -> Option<(&Expr, Option<bool>)> {
        match self.odds.ready() {
            Some(weighed) => weighed.get(index).map(|it| (&it.instance, it.holds)),
            None => self.instances().get(index).map(|it| (it, Some(true))),
        }
    }

    fn instances(&self) -> &[Expr] {
        let are_filled = |answer: &&Replied| answer.instances.first() != self.formula.as_ref();
        self.answer.ready().filter(are_filled).map_or(&[], |answer| &answer.instances)
    }

    fn len(&self) -> usize {
        usize::from(self.formula.is_some())
            + self.odds.ready().map_or(self.instances().len(), Vec::len)
    }

    fn row(&self, index: usize, formula: &Expr, game: &Game, theme: &Theme) -> ListRow {
        if let Some((instance, holds)) = index.checked_sub(1).and_then(|index| self.instance(index))
        {
            let text = span(format!(" {} ", brief::expr(game, instance)), theme.text);
            let mut line =
                Line::from(vec!["  ".into(), draw::verdict(Some(&Ok(holds)), theme), text]);
            for (roles, odds) in self.odds.ready().into_iter().flat_map(|it| &it[index - 1].odds) {
                line.push_span(span(format!("  {odds} for "), theme.text));
                line.push_span(span(brief::roles(game, roles), theme.role(roles[0])));
            }
            return ListRow { line, indent: 6 };
        }
        let holds = self.answer.ready().map(|it| it.holds);
        let is_closed = formula.is_ground() || (formula.is_claim() && self.len() == 1);
        let mut verdict = match holds {
            None => String::new(),
            Some(None) if is_closed => "may hold".into(),
            Some(Some(true)) if is_closed => "holds".into(),
            Some(Some(false)) if is_closed => "does not hold".into(),
            Some(_) => {
                let count = |holds| {
                    (0..self.len() - 1)
                        .filter(|&it| self.instance(it).is_some_and(|it| it.1 == holds))
                        .count()
                };
                match count(None) {
                    0 => counted(count(Some(true)), "answer"),
                    open if count(Some(true)) == 0 && holds == Some(Some(true)) => {
                        format!("at least one of these {open} holds")
                    }
                    open => format!(
                        "{}, and {open} that may hold",
                        counted(count(Some(true)), "answer")
                    ),
                }
            }
        };
        verdict.extend(
            self.answer.ready().iter().flat_map(|it| &it.evidence).flat_map(|it| [": ", it]),
        );
        let shown = span(format!(" {}  ", brief::expr(game, formula)), theme.heading);
        ListRow {
            line: vec![
                draw::verdict(holds.map(Ok).as_ref(), theme),
                shown,
                span(verdict, theme.dimmed),
            ]
            .into(),
            indent: 2,
        }
    }
}

fn draw_chances(canvas: &mut Canvas, chances: &[Chance], game: &Game) {
    let (theme, mut line) = (canvas.theme, Line::from(" "));
    for (roles, probability) in brief::by_role(chances.iter().map(|it| (it.role, &it.probability)))
    {
        line.push_span(span(format!(" {} for ", brief::probability(probability)), theme.text));
        line.push_span(span(brief::roles(game, &roles) + "  ", theme.role(roles[0])));
    }
    wrap_line(line, canvas.width(), 2).into_iter().for_each(|line| canvas.line(line));
    draw_caption(canvas);
}

fn draw_caption(canvas: &mut Canvas) {
    let text = format!("  each role's probability, {}", explain::PROBABILITY_ASSUMES);
    canvas.paragraph(&text, canvas.theme.dimmed);
}

fn example(game: &Game) -> String {
    let (relation, about) = match game.has_perfect_information() {
        true => (Keyword::Legal, Expr::variable("move")),
        false => (Keyword::Knows, Keyword::True.apply(vec![Expr::variable("fact")])),
    };
    let formula = relation.apply(vec![Expr::variable("role"), about]);
    format!("Ask any formula at this position, such as {}", brief::expr(game, &formula))
}

impl GamePane for QueryPane {
    fn act(&mut self, action: Action, _: Pane, at: &Position, view: &mut Perspective) -> bool {
        match action {
            Action::Ask => self.open(PromptUse::Ask, at, view),
            Action::RunUntil => self.open(PromptUse::RunUntil, at, view),
            _ => return false,
        }
        true
    }

    fn reset(&mut self, _: Changed, _: &Position, _: &mut Perspective) {
        (self.answer, self.chances, self.odds, self.warnings, self.list) = Default::default();
    }

    fn key(&mut self, key: Key, at: &Position, view: &mut Perspective) -> bool {
        if self.purpose.is_none() {
            if let Some(play) = self.play().filter(|_| key == Key::plain(KeyCode::Enter)) {
                view.visit(play.clone());
                return true;
            }
            if key != Key::plain(KeyCode::Enter) && key != Key::char('(') {
                return self.list.key(key.code, self.len());
            }
            self.open(PromptUse::Ask, at, view);
            if key.code == KeyCode::Enter {
                return true;
            }
        }
        match self.input.key(key) {
            Typed::Ignored => return false,
            Typed::Edited => self.complaint = None,
            Typed::Submitted(text) => self.submit(&text, at, view),
            Typed::Cancelled => {
                (self.purpose, self.complaint) = (None, None);
                view.request(Request::Focus(Pane::Moves));
            }
        }
        true
    }

    fn mouse(&mut self, event: MouseEvent, _: &Position, _: &mut Perspective) {
        self.list.mouse(event, self.len());
    }

    fn paste(&mut self, text: &str, at: &Position, view: &mut Perspective) {
        if self.purpose.is_none() {
            self.open(PromptUse::Ask, at, view);
        }
        self.input.paste(text);
    }

    fn is_typing(&self) -> bool {
        self.purpose.is_some()
    }

    fn awaits_line(&self, _: Option<Action>, view: &Perspective) -> bool {
        self.purpose.is_none() && self.formula.is_some() && self.answer(view).is_none()
    }

    fn subject(&self, _: &Position, view: &Perspective) -> Option<Selected> {
        let holds = self.answer(view).and_then(|it| it.as_ref().ok()?.holds);
        Some(match self.list.selected.checked_sub(1).and_then(|index| self.instance(index)) {
            Some((instance, holds)) => Selected { formula: instance.clone(), holds },
            None => Selected { formula: self.formula.clone()?, holds },
        })
    }

    fn title(&self, _: &Position, view: &Perspective) -> String {
        format!("step {}", view.step())
    }

    fn height(&self, _: usize, at: &Position, view: &Perspective) -> usize {
        self.answer(view);
        let notes = self.warnings(view).len() + usize::from(self.odds(at, view).is_some());
        (self.len() + notes).max(3 + notes)
            + usize::from(self.is_typing())
            + usize::from(self.complaint.is_some())
    }

    fn hints(&self, at: &Position, _: &Perspective) -> Vec<Hint> {
        let mut hints = match self.purpose {
            Some(purpose) => vec![
                Hint::new("Enter", if purpose == PromptUse::Ask { "ask" } else { "run" }),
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
                hint(Action::Find, "find a play"),
            ],
        };
        if self.purpose.is_none() && self.answer.ready().is_some_and(|it| it.holds == Some(false)) {
            hints.insert(2, hint(Action::Repair, "repair"));
        }
        if self.purpose.is_none() && self.play().is_some() {
            hints.insert(0, Hint::new("Enter", "go to that play"));
        }
        let can_run = self.purpose.is_none() && !at.is_terminal();
        hints.extend(can_run.then(|| hint(Action::RunUntil, "run until")));
        hints
    }

    fn draw(&mut self, canvas: &mut Canvas, at: &Position, view: &Perspective) -> Option<Cell> {
        let (game, theme) = (at.game(), canvas.theme);
        let cursor = self.purpose.map(|purpose| {
            let prompt = if purpose == PromptUse::Ask { "ask: " } else { "run until: " };
            self.input.draw(prompt, canvas.take_rows(1), canvas.buffer, theme)
        });
        self.complaint.iter().for_each(|text| canvas.paragraph(text, theme.error));
        let Some(formula) = &self.formula else {
            canvas.paragraph(&example(game), theme.dimmed);
            return cursor;
        };
        self.answer(view);
        self.warnings(view).iter().for_each(|text| canvas.paragraph(text, theme.warning));
        let has_caption = self.odds(at, view).is_some() && canvas.height() > 2;
        let area = Rect { height: canvas.area.height - u16::from(has_caption), ..canvas.area };
        canvas.focused &= cursor.is_none();
        let mut list = std::mem::take(&mut self.list);
        let odds = self.odds.finished().filter(|_| has_caption);
        list.draw(&mut canvas.part(area), self.len(), |index| {
            self.row(index, formula, game, theme)
        });
        canvas.take_rows(list.rows());
        self.list = list;
        let odds = odds.and_then(|odds| canvas.available(Some(odds)));
        if odds.is_some_and(|it| it.iter().any(|it| !it.odds.is_empty())) {
            draw_caption(canvas);
        }
        canvas.available(self.answer(view));
        if let Some(play) = self.play() {
            canvas.paragraph(&format!("  the play: {}", brief::history(game, play)), theme.text);
        }
        if let Some(chances) = self.chances(at, view).and_then(|it| canvas.available(Some(it))) {
            draw_chances(canvas, chances, game);
        }
        cursor
    }
}
