//! The State pane: what is true, what this step changed, and what each role perceived.
//! In a role's view it shows only what that role is certain of, and what it thinks possible.

mod board;
mod sections;

use std::sync::Arc;

use crossterm::event::{KeyCode, MouseEvent, MouseEventKind};
use num_rational::BigRational;
use ratatui::layout::Position as Cell;
use unicode_width::UnicodeWidthStr;

use super::game_pane::{GamePane, Selected, Topic};
use crate::control::Control;
use crate::explain::{RoleView, table};
use crate::game::{Game, Position, Role, Term, brief};
use crate::syntax::Keyword;
use crate::tui::actions::{Action, hint};
use crate::tui::component::Request;
use crate::tui::draw::{self, Band, Canvas, Delta, Grid, span};
use crate::tui::perspective::board_layout::{self, BoardLayout};
use crate::tui::perspective::{Changed, Lazy, Perspective};
use crate::tui::{Hint, Key, Pane};
use crate::wording::{counted, grouped};
use board::Board;
use sections::{Section, Shown};

/// The facts go beside the board if they get at least this much room.
const BESIDE: usize = 24;
const NEEDED_ROWS: usize = 5;
/// What is possible is all that a role has to go by.
const NEEDED_ROWS_OF_VIEW: usize = 12;

#[derive(Default)]
pub struct StatePane {
    /// The first has the facts that are not on the board.
    sections: Vec<Section>,
    /// The role whose view is shown, if not the state itself.
    viewer: Option<Role>,
    known: Lazy<Arc<RoleView>>,
    /// What the seated role was certain of at its last choice.
    was_certain: Lazy<Vec<Term>>,
    odds: Lazy<Vec<BigRational>>,
    /// Whether the sections were built from the view.
    has_known: bool,
    grid: Grid,
    board: Option<Board>,
    /// Kept over a reload until the new sample is there.
    layout: Option<BoardLayout>,
    has_sample: bool,
    was_seated: bool,
    prefers_list: bool,
    is_off_board: bool,
}

impl StatePane {
    fn toggle_board(&mut self, at: &Position, view: &mut Perspective) {
        if self.layout.is_none() {
            return view.say("this game has no facts that form a grid, such as (cell ?x ?y ?v)");
        }
        self.prefers_list = !self.prefers_list;
        self.build(at, view);
    }

    fn build(&mut self, at: &Position, view: &Perspective) {
        let game = at.game();
        let known = self.known.ready().filter(|_| self.viewer.is_some()).cloned();
        self.has_known = known.is_some();
        let mut facts = match (&known, self.viewer) {
            (Some(known), _) => {
                let mut facts = Delta::between(
                    self.was_certain.ready().unwrap_or(&known.certain),
                    &known.certain,
                );
                facts.retain(|(delta, _)| *delta != Delta::Removed);
                facts
            }
            (None, Some(_)) => Vec::new(),
            (None, None) => Delta::between(at.parent().unwrap_or(at).state(), at.state()),
        };
        let (sample, is_small) = (view.sample(), at.state().len() <= board_layout::MOST_FACTS);
        self.has_sample = sample.is_some();
        if let Some(sample) = sample {
            self.layout = sample.layout.clone();
        }
        if self.layout.is_none() && is_small {
            let facts: Vec<_> = at.state().iter().map(|&fact| game.expr(fact)).collect();
            self.layout = BoardLayout::find(&facts, &[&facts], &game.analysis().rules);
        }
        let layout = self.layout.clone().filter(|_| is_small && !self.prefers_list);
        let possible: Vec<Term> = known.iter().flat_map(|it| &it.possible).map(|it| it.0).collect();
        self.board = layout.map(|layout| Board::new(game, layout, &mut facts, &possible));
        let items = facts.into_iter().map(|(delta, fact)| Shown::Fact(delta, fact)).collect();
        let (label, empty) = match (&known, &self.board) {
            (Some(_), None) => ("certain", "nothing"),
            (Some(_), _) => ("certain", "squares without ?"),
            (None, None) => ("", "nothing is true"),
            (None, _) => ("", ""),
        };
        self.sections = vec![Section { label: label.into(), items, empty, role: None }];
        if known.is_some() {
            let items = (0..possible.len()).map(Shown::Possible).collect();
            self.sections.push(Section {
                label: "possible".into(),
                items,
                empty: "nothing else",
                role: None,
            });
        }
        // What a seated role has seen is told in This step.
        if view.knower().is_none() {
            self.sections.extend(sections::percepts(at, self.viewer, view.found));
        }
        self.grid.settle(&self.lens());
    }

    fn look_as(&mut self, viewer: Option<Role>, at: &Position, view: &mut Perspective) {
        self.viewer = viewer;
        self.reset(Changed::Position, at, view);
    }

    fn lens(&self) -> Vec<usize> {
        self.sections.iter().map(|section| section.items.len()).collect()
    }

    fn item(&self) -> Option<Shown> {
        self.sections.get(self.grid.band)?.items.get(self.grid.index).copied()
    }

    fn possible(&self, index: usize) -> Option<Term> {
        Some(self.known.ready()?.possible.get(index)?.0)
    }

    /// A possible fact has its probability, or else the number of its histories.
    fn words(&self, item: Shown, game: &Game) -> (String, String) {
        match (item, self.known.ready()) {
            (Shown::Fact(_, term) | Shown::Percept(_, term), _) => (game.show(term), String::new()),
            (Shown::Possible(index), Some(known)) => {
                let (fact, count) = &known.possible[index];
                let odds = self.odds.ready().map_or_else(
                    || format!("in {}", grouped(count)),
                    |odds| brief::odds(&odds[index]),
                );
                (game.show(*fact), format!(" {odds}"))
            }
            (Shown::Possible(_), None) => Default::default(),
        }
    }

    fn bands(&self, at: &Position) -> Vec<Band> {
        let band = |section: &Section| {
            let width = |index: usize| {
                let (text, odds) = self.words(section.items[index], at.game());
                1 + text.width() + odds.width()
            };
            let weight =
                if matches!(section.items.first(), Some(Shown::Percept(..))) { 1 } else { 3 };
            let band = Band::new(section.label.clone(), section.role, section.items.len(), width);
            Band { empty: section.empty, weight, ..band }
        };
        self.sections.iter().map(band).collect()
    }
}

/// What the lists need to show their items whole.
fn list_width(bands: &[Band]) -> usize {
    bands.iter().map(|band| band.label.width() + band.item_width + 5).fold(BESIDE, usize::max)
}

/// How many columns the board and its legend take if the lists can stand beside them.
fn board_columns(board: &Board, bands: &[Band], width: usize) -> Option<usize> {
    let room = width.checked_sub(list_width(bands).min(2 * BESIDE))?;
    (board.width() + 2 <= room).then(|| (board.width().max(board.legend().width()) + 2).min(room))
}

impl GamePane for StatePane {
    fn act(&mut self, action: Action, _: Pane, at: &Position, view: &mut Perspective) -> bool {
        match action {
            Action::ToggleBoard => self.toggle_board(at, view),
            Action::NextView => {
                let knowers = at.game().knowers();
                let first = view.found.filter(|it| self.viewer.is_none() && knowers.contains(it));
                let next =
                    first.or_else(|| knowers.iter().copied().find(|&it| Some(it) > self.viewer));
                self.look_as(next, at, view);
            }
            Action::TrueView => self.look_as(None, at, view),
            _ => return false,
        }
        true
    }

    fn hear(&mut self, request: &Request, view: &mut Perspective) {
        if let (&Request::FindRole(role), Some(at)) = (request, view.here().cloned()) {
            self.look_as(self.viewer.and(Some(role)), &at, view);
        }
    }

    fn reset(&mut self, _: Changed, at: &Position, view: &mut Perspective) {
        (self.grid, self.is_off_board) = (Grid::default(), false);
        (self.known, self.was_certain, self.odds) = Default::default();
        if view.is_seated() || self.was_seated {
            (self.viewer, self.was_seated) = (view.knower(), view.is_seated());
        }
        self.viewer.take_if(|role| !at.game().knowers().contains(role));
        self.build(at, view);
    }

    fn poll(&mut self, at: &Position, view: &mut Perspective) {
        if let Some(role) = self.viewer {
            let since = view.since();
            let recall = move |at: &Position, control: &Control| {
                Ok(RoleView::of(at.path()[since], role, control)?.certain)
            };
            if view.is_seated()
                && view.demand_at_rest(&self.was_certain, "taking a role's view", recall).is_none()
            {
                return;
            }
            let look = move |at: &Position, control: &Control| {
                RoleView::of(at, role, control).map(Arc::new)
            };
            if let Some(Ok(known)) = view.demand_at_rest(&self.known, "taking a role's view", look)
            {
                let known = known.clone();
                view.demand_at_rest(&self.odds, "weighing histories", move |at, control| {
                    known.probabilities(at, role, control)
                });
            }
        }
        if (!self.has_sample && view.sample().is_some())
            || self.has_known != self.known.ready().is_some()
        {
            self.build(at, view);
        }
    }

    fn key(&mut self, key: Key, _: &Position, _: &mut Perspective) -> bool {
        let lens = self.lens();
        match &mut self.board {
            Some(board) if !self.is_off_board => {
                let is_onward = matches!(key.code, KeyCode::Right | KeyCode::Down);
                let moved = board.key(key.code);
                self.is_off_board = !moved && is_onward && lens.iter().any(|&len| len > 0);
                moved || is_onward
            }
            _ => {
                let before = (self.grid.band, self.grid.index);
                let taken = self.grid.key(key.code, &lens);
                let is_back = matches!(key.code, KeyCode::Left | KeyCode::Up);
                self.is_off_board &= !(is_back && before == (self.grid.band, self.grid.index));
                taken
            }
        }
    }

    fn mouse(&mut self, event: MouseEvent, _: &Position, _: &mut Perspective) {
        let is_click = matches!(event.kind, MouseEventKind::Down(_));
        let cell = Cell::new(event.column, event.row);
        if is_click && self.board.as_mut().is_some_and(|board| board.click(cell)) {
            self.is_off_board = false;
        } else if self.grid.mouse(event, &self.lens()).is_some() {
            self.is_off_board = true;
        }
    }

    fn awaits_line(&self, _: Option<Action>, _: &Perspective) -> bool {
        self.viewer.is_some() && self.known.finished().is_none()
    }

    fn subject(&self, at: &Position, view: &Perspective) -> Option<Selected> {
        let (fact, holds) = match self.board.as_ref().filter(|_| !self.is_off_board) {
            Some(board) => board.selected(at.game()),
            None => match self.item()? {
                Shown::Fact(delta, fact) => (at.game().expr(fact), delta != Delta::Removed),
                Shown::Possible(index) => (at.game().expr(self.possible(index)?), false),
                Shown::Percept(..) => return None,
            },
        };
        let formula = Keyword::True.apply(vec![fact]);
        let formula = match self.viewer {
            Some(_) if view.is_seated() => {
                return Some(Selected { formula, holds: holds.then_some(true) });
            }
            Some(_) => table::knows(at.game(), self.viewer, &formula, true),
            None => formula,
        };
        Some(Selected { formula, holds: Some(holds) })
    }

    fn topic(&self, at: &Position, view: &Perspective) -> Option<Topic> {
        if let Some(subject) = self.subject(at, view) {
            return Some(Topic::Formula(subject.formula));
        }
        let (game, Shown::Percept(role, percept)) = (at.game(), self.item()?) else {
            return None;
        };
        Some(Topic::LastStep(Keyword::Sees.apply(vec![game.role_expr(role), game.expr(percept)])))
    }

    fn title(&self, at: &Position, view: &Perspective) -> String {
        let Some(role) = self.viewer else { return counted(at.state().len(), "fact") };
        let histories = self
            .known
            .ready()
            .filter(|_| !view.is_seated())
            .map(|known| format!(", over {}", counted(&known.histories, "history")));
        format!("as {} knows it{}", at.game().show_role(role), histories.unwrap_or_default())
    }

    /// A board is worth little unless it is whole.
    fn least_height(&self) -> usize {
        let lists = if self.viewer.is_some() { NEEDED_ROWS_OF_VIEW } else { NEEDED_ROWS };
        self.board.as_ref().map_or(lists, |board| board.height() + usize::from(board.has_fault()))
    }

    fn width(&self, at: &Position, _: &Perspective) -> usize {
        self.board.as_ref().map_or(0, |board| board.width() + 2) + list_width(&self.bands(at))
    }

    fn height(&self, width: usize, at: &Position, _: &Perspective) -> usize {
        let bands = self.bands(at);
        if let Some(Err(error)) = self.known.finished() {
            return draw::paragraph(&draw::unavailable(error), width).len();
        }
        let Some(board) = &self.board else { return Grid::height(&bands, width) };
        let columns = board_columns(board, &bands, width);
        let rows =
            board.height() + draw::paragraph(&board.legend(), columns.unwrap_or(width)).len();
        match columns {
            Some(columns) => rows.max(Grid::height(&bands, width - columns)),
            None => rows + Grid::height(&bands, width),
        }
    }

    fn hints(&self, at: &Position, view: &Perspective) -> Vec<Hint> {
        let is_gone = self.subject(at, view).is_some_and(|it| it.holds == Some(false));
        let mut hints = vec![hint(Action::Why, if is_gone { "why not" } else { "why" })];
        if !at.game().has_perfect_information() {
            hints.push(hint(
                Action::NextView,
                if self.viewer.is_some() { "next role" } else { "role's view" },
            ));
        }
        hints.extend(self.viewer.map(|_| hint(Action::TrueView, "true state")));
        let other = if self.prefers_list { "board" } else { "list" };
        hints.extend(self.layout.is_some().then(|| hint(Action::ToggleBoard, other)));
        hints.extend([hint(Action::Watch, "watch"), hint(Action::Expect, "expect")]);
        hints.extend((!at.is_terminal()).then(|| hint(Action::Play, "play")));
        hints.push(hint(Action::Back, "back"));
        hints
    }

    fn draw(&mut self, canvas: &mut Canvas, at: &Position, _: &Perspective) -> Option<Cell> {
        let (game, theme, bands) = (at.game(), canvas.theme, self.bands(at));
        if self.viewer.is_some() {
            canvas.available(self.known.finished())?;
        }
        if let Some(board) = &mut self.board {
            let area = if let Some(columns) = board_columns(board, &bands, canvas.width()) {
                canvas.take_columns(columns)
            } else {
                let legend = draw::paragraph(&board.legend(), canvas.width()).len();
                let spare = canvas.height().saturating_sub(bands.len());
                canvas.take_rows((board.height() + legend).min(spare.max(board.height())))
            };
            let mut part = canvas.part(area);
            part.focused &= !self.is_off_board;
            let rows = part.take_rows(board.height());
            board.draw(&mut part.part(rows));
            part.paragraph(
                &board.legend(),
                if board.has_fault() { theme.warning } else { theme.dimmed },
            );
            canvas.focused &= self.is_off_board;
        }
        let mut grid = std::mem::take(&mut self.grid);
        grid.draw(canvas, &bands, |band, index, _| {
            let item = self.sections[band].items[index];
            let (text, odds) = self.words(item, game);
            let mut line = if let Shown::Fact(delta, _) = item { delta } else { Delta::Kept }
                .mark(&text, theme);
            line.spans.insert(0, span(odds, theme.warning));
            line
        });
        self.grid = grid;
        None
    }
}
