//! The State pane: what is true, what this step changed, and what each role perceived.

mod board;

use crossterm::event::{KeyCode, MouseEvent, MouseEventKind};
use ratatui::layout::Position as Cell;
use unicode_width::UnicodeWidthStr;

use super::view::{Subject, Topic, View};
use crate::explain::brief;
use crate::game::{Position, Role, Term};
use crate::syntax::Keyword;
use crate::tui::actions::{Action, hint};
use crate::tui::draw::{self, Band, Canvas, Delta, Grid, role_name};
use crate::tui::session::board_layout::{self, BoardLayout};
use crate::tui::session::{Change, Session};
use crate::tui::{Hint, Key, Pane};
use crate::wording::counted;
use board::Board;

/// The facts go beside the board if they get this much room.
const BESIDE: usize = 24;

#[derive(Default)]
pub struct State {
    /// Those that are not on the board. They are the first band.
    facts: Vec<(Delta, Term)>,
    /// The roles that perceived something. Their bands follow one that is only a heading.
    seers: Vec<Role>,
    grid: Grid,
    board: Option<Board>,
    /// Kept over a reload until the new survey is there.
    layout: Option<BoardLayout>,
    has_survey: bool,
    prefers_list: bool,
    is_off_board: bool,
}

impl State {
    fn toggle_board(&mut self, at: &Position, session: &mut Session) {
        if self.layout.is_none() {
            return session.say("this game has no facts that form a grid, such as (cell ?x ?y ?v)");
        }
        self.prefers_list = !self.prefers_list;
        self.build(at, session);
    }

    fn build(&mut self, at: &Position, session: &Session) {
        let game = at.game();
        self.facts = Delta::between(at.parent().unwrap_or(at).state(), at.state());
        self.seers = (0..game.roles().len()).filter(|&role| !at.sees(role).is_empty()).collect();
        let (survey, is_small) = (session.survey(), at.state().len() <= board_layout::MOST_FACTS);
        self.has_survey = survey.is_some();
        if let Some(survey) = survey {
            self.layout = survey.layout.clone();
        }
        if self.layout.is_none() && is_small {
            let facts: Vec<_> = at.state().iter().map(|&fact| game.expr(fact)).collect();
            self.layout = BoardLayout::find(&facts, &facts, &game.analysis().rules);
        }
        let layout = self.layout.clone().filter(|_| is_small && !self.prefers_list);
        self.board = layout.map(|layout| Board::new(game, layout, &mut self.facts));
        self.grid.settle(&self.lens(at));
    }

    fn lens(&self, at: &Position) -> Vec<usize> {
        let heading = (!self.seers.is_empty()).then_some(0);
        let percepts = self.seers.iter().map(|&role| at.sees(role).len());
        [self.facts.len()].into_iter().chain(heading).chain(percepts).collect()
    }

    fn seer(&self, band: usize) -> Option<Role> {
        self.seers.get(band.checked_sub(2)?).copied()
    }

    fn item(&self, at: &Position, band: usize, index: usize) -> Option<(Delta, Term)> {
        match band {
            0 => self.facts.get(index).copied(),
            _ => Some((Delta::Kept, *at.sees(self.seer(band)?).get(index)?)),
        }
    }

    fn bands(&self, at: &Position) -> Vec<Band> {
        let game = at.game();
        let band = |(band, len): (usize, usize)| {
            let role = self.seer(band);
            let label = role.map(|role| role_name(game, role));
            let text = |index| self.item(at, band, index).map(|(_, term)| brief::term(game, term));
            let width = |index| text(index).map_or(0, |text| text.width() + 1);
            let (empty, weight) = match band {
                0 if self.board.is_some() => ("", 3),
                0 => ("nothing is true", 3),
                _ => ("─ sees ─", 1),
            };
            Band { empty, weight, ..Band::new(label.unwrap_or_default(), role, len, width) }
        };
        self.lens(at).into_iter().enumerate().map(band).collect()
    }
}

impl View for State {
    fn act(&mut self, action: Action, _: Pane, at: &Position, session: &mut Session) -> bool {
        (action == Action::ToggleBoard).then(|| self.toggle_board(at, session)).is_some()
    }

    fn reset(&mut self, _: Change, at: &Position, session: &mut Session) {
        (self.grid, self.is_off_board) = (Grid::default(), false);
        self.build(at, session);
    }

    fn poll(&mut self, at: &Position, session: &mut Session) {
        if !self.has_survey && session.survey().is_some() {
            self.build(at, session);
        }
    }

    fn key(&mut self, key: Key, at: &Position, _: &mut Session) -> bool {
        let lens = self.lens(at);
        match &mut self.board {
            _ if !key.modifiers.is_empty() => false,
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

    fn mouse(&mut self, event: MouseEvent, at: &Position, _: &mut Session) {
        let is_click = matches!(event.kind, MouseEventKind::Down(_));
        let cell = Cell::new(event.column, event.row);
        if is_click && self.board.as_mut().is_some_and(|board| board.click(cell)) {
            self.is_off_board = false;
        } else if self.grid.mouse(event, &self.lens(at)).is_some() {
            self.is_off_board = true;
        }
    }

    fn subject(&self, at: &Position, _: &Session) -> Option<Subject> {
        let (fact, holds) = match self.board.as_ref().filter(|_| !self.is_off_board) {
            Some(board) => board.selected(at.game()),
            None if self.grid.band > 0 => return None,
            None => {
                let (delta, term) = self.item(at, 0, self.grid.index)?;
                (at.game().expr(term), delta != Delta::Removed)
            }
        };
        Some(Subject { formula: Keyword::True.apply(vec![fact]), holds: Some(holds) })
    }

    fn topic(&self, at: &Position, session: &Session) -> Option<Topic> {
        if let Some(subject) = self.subject(at, session) {
            return Some(Topic::Formula(subject.formula));
        }
        let (game, (_, percept)) = (at.game(), self.item(at, self.grid.band, self.grid.index)?);
        let role = game.roles()[self.seer(self.grid.band)?];
        Some(Topic::LastStep(Keyword::Sees.apply(vec![game.expr(role), game.expr(percept)])))
    }

    fn title(&self, at: &Position, _: &Session) -> String {
        counted(at.state().len(), "fact")
    }

    fn height(&self, width: usize, at: &Position, _: &Session) -> usize {
        let bands = self.bands(at);
        let Some(board) = &self.board else { return Grid::height(&bands, width) };
        let legend = draw::paragraph(&board.legend(), width.min(board.width() + 2)).len();
        match width.checked_sub(board.width() + 2).filter(|&room| room >= BESIDE) {
            Some(room) => (board.height() + legend).max(Grid::height(&bands, room)),
            None => board.height() + legend + Grid::height(&bands, width),
        }
    }

    fn hints(&self, at: &Position, session: &Session) -> Vec<Hint> {
        let is_gone = self.subject(at, session).is_some_and(|it| it.holds == Some(false));
        let mut hints = vec![hint(Action::Why, if is_gone { "why not" } else { "why" })];
        let other = if self.prefers_list { "board" } else { "list" };
        hints.extend(self.layout.is_some().then(|| hint(Action::ToggleBoard, other)));
        hints.extend([hint(Action::Watch, "watch"), hint(Action::Expect, "expect")]);
        hints.extend((!at.is_terminal()).then(|| hint(Action::Play, "play")));
        hints.push(hint(Action::Back, "back"));
        hints
    }

    fn draw(&mut self, canvas: &mut Canvas, at: &Position, _: &Session) -> Option<Cell> {
        let (game, theme, bands) = (at.game(), canvas.theme, self.bands(at));
        if let Some(board) = &mut self.board {
            let area = if canvas.width() >= board.width() + 2 + BESIDE {
                canvas.take_columns(board.width() + 2)
            } else {
                let legend = draw::paragraph(&board.legend(), canvas.width()).len();
                let spare = canvas.height().saturating_sub(bands.len());
                canvas.take_rows((board.height() + legend).min(spare.max(board.height())))
            };
            let mut part = canvas.part(area);
            part.focused &= !self.is_off_board;
            let rows = part.take_rows(board.height());
            board.draw(&mut part.part(rows));
            part.paragraph(&board.legend(), theme.dimmed);
            canvas.focused &= self.is_off_board;
        }
        let mut grid = std::mem::take(&mut self.grid);
        grid.draw(canvas, &bands, |band, index, _| {
            let item = self.item(at, band, index);
            item.map(|(delta, term)| delta.mark(&brief::term(game, term), theme))
                .unwrap_or_default()
        });
        self.grid = grid;
        None
    }
}
