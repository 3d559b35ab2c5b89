//! The keys of the Moves pane, and its drawing.

use crossterm::event::{KeyCode, MouseEvent};
use ratatui::layout::Position as Cell;
use unicode_width::UnicodeWidthStr;

use super::Moves;
use super::menu::Item;
use super::notices::{Notice, notices};
use crate::game::Position;
use crate::strategy;
use crate::tui::draw::{self, Band, Canvas, Grid, role_name};
use crate::tui::stepper::actions::{Action, hint};
use crate::tui::stepper::panes::{Subject, View};
use crate::tui::stepper::session::{Change, Session};
use crate::tui::{Hint, Key, Typed};

impl Moves {
    fn bands(&self, at: &Position) -> Vec<Band> {
        let game = at.game();
        let band = |(role, items): (usize, &Vec<Item>)| {
            let label =
                if role < game.roles().len() { role_name(game, role) } else { String::new() };
            let width = |index: usize| items[index].text(game).width() + 2;
            Band { empty: " no move fits", ..Band::new(label, Some(role), items.len(), width) }
        };
        self.menu.iter().enumerate().map(band).collect()
    }

    fn notices(&self, at: &Position, session: &Session) -> Vec<Notice> {
        notices(at, session, &self.menu, self.cheats.ready().map_or(&[], Vec::as_slice))
    }
}

impl View for Moves {
    fn reset(&mut self, change: Change, at: &Position, session: &mut Session) {
        self.pointed.take_if(|_| change == Change::Position);
        self.start_over(at, session);
    }

    fn poll(&mut self, at: &Position, session: &mut Session) {
        if strategy::is_enriched(at.game().analysis()) && !session.is_travelling() {
            session.demand(&self.origins, "asking the strategy", strategy::origins);
            session.demand(&self.cheats, "looking for cheats", strategy::cheats);
        }
        let known = (session.survey().is_some(), self.origins.ready().is_some());
        if known != self.built_with {
            self.build(at, session);
        }
        let pointed = self.item().and_then(Item::as_move).map(|term| at.game().expr(term));
        let is_legal = self.item().and_then(Item::as_legal).is_some();
        self.pointed =
            pointed.map(|expr| (session.timeline.current(), self.grid.band, expr, is_legal));
    }

    fn key(&mut self, key: Key, at: &Position, session: &mut Session) -> bool {
        let is_for_text = self.filter.is_some()
            && (matches!(key.code, KeyCode::Home | KeyCode::End) || self.item().is_none());
        if key.modifiers.is_empty() && !is_for_text && self.grid.key(key.code, &self.lens()) {
            return true;
        }
        let Some(filter) = &mut self.filter else {
            let opens = key == Key::char('(');
            if opens {
                self.open_filter("(", at, session);
            }
            return opens;
        };
        let erases_nothing = key.code == KeyCode::Backspace && filter.input.text().is_empty();
        match if erases_nothing { Typed::Cancelled } else { filter.input.key(key) } {
            Typed::Ignored => return false,
            Typed::Edited => self.refilter(at),
            Typed::Cancelled => self.close_filter(at, session),
            Typed::Submitted(_) if self.menu[filter.role].is_empty() => {}
            Typed::Submitted(_) => {
                self.close_filter(at, session);
                self.confirm(at, session);
            }
        }
        true
    }

    fn mouse(&mut self, event: MouseEvent, at: &Position, session: &mut Session) {
        let Some(again) = self.grid.mouse(event, &self.lens()) else { return };
        self.close_filter(at, session);
        if let Some(chosen) = self.item().and_then(Item::as_legal) {
            self.chosen[self.grid.band] = Some(chosen);
            if again {
                self.confirm(at, session);
            }
        }
    }

    fn paste(&mut self, text: &str, at: &Position, session: &mut Session) {
        match &mut self.filter {
            Some(filter) => filter.input.paste(text),
            None => self.open_filter(text, at, session),
        }
        self.refilter(at);
    }

    fn is_typing(&self) -> bool {
        self.filter.is_some()
    }

    fn subject(&self, at: &Position, _: &Session) -> Option<Subject> {
        Some(self.item()?.subject(at.game(), self.grid.band))
    }

    fn title(&self, at: &Position, _: &Session) -> String {
        format!("step {}{}", at.step(), if at.is_terminal() { " · terminal" } else { "" })
    }

    fn height(&self, width: usize, at: &Position, session: &Session) -> usize {
        let notices = self.notices(at, session);
        let notices = notices.iter().map(|notice| draw::paragraph(&notice.text, width).len());
        let wanted = notices.sum::<usize>() + Grid::height(&self.bands(at), width);
        self.filter.as_ref().map_or(wanted, |filter| filter.rows.max(wanted) + 1)
    }

    fn hints(&self, at: &Position, session: &Session) -> Vec<Hint> {
        let mut hints = match self.item() {
            Some(Item::Legal(..)) if self.is_complete() => vec![hint(Action::Play, "play")],
            Some(Item::Legal(..)) => vec![hint(Action::Play, "choose")],
            Some(_) if self.filter.is_some() => vec![hint(Action::Play, "why not")],
            _ => Vec::new(),
        };
        if self.filter.is_some() {
            hints.extend([Hint::new("Tab", "complete"), Hint::new("Esc", "close")]);
            return hints;
        }
        let has_choice = (0..self.chosen.len()).any(|role| at.legal(role).len() > 1);
        let holds = self.subject(at, session).and_then(|subject| subject.holds);
        let can_go_on = session.timeline.ahead(session.timeline.current()).is_some();
        let can_select = self.menu.iter().any(|items| items.len() > 1);
        hints.extend(can_select.then(|| Hint::new("←→", "select")));
        hints.extend((at.step() > 0).then(|| hint(Action::Back, "back")));
        hints.extend(can_go_on.then(|| hint(Action::Forward, "forward")));
        hints.push(hint(Action::Why, if holds == Some(false) { "why not" } else { "why" }));
        if has_choice && !at.is_terminal() {
            hints.extend([hint(Action::Filter, "filter"), hint(Action::PlayRandom, "random")]);
        }
        hints.push(hint(Action::Ask, "query"));
        hints.extend(at.is_terminal().then(|| hint(Action::SavePlay, "save play")));
        hints.extend(self.hides_some.then(|| hint(Action::ToggleElsewhere, "illegal moves")));
        hints
    }

    fn draw(&mut self, canvas: &mut Canvas, at: &Position, session: &Session) -> Option<Cell> {
        let (game, theme) = (at.game(), canvas.theme);
        self.rows = canvas.height();
        let cursor = self.filter.as_ref().map(|filter| {
            let prompt = format!("{} / ", role_name(game, filter.role));
            filter.input.draw(&prompt, canvas.take_rows(1), canvas.buffer, theme)
        });
        // The moves keep a row per role, or half the pane, however much there is to say.
        let mut spare = canvas.height() - self.menu.len().min(canvas.height() / 2);
        for notice in self.notices(at, session) {
            let rows = draw::paragraph(&notice.text, canvas.width()).len().min(spare);
            let area = canvas.take_rows(rows);
            canvas.part(area).paragraph(&notice.text, (notice.style)(theme));
            spare -= rows;
        }
        let choices: Vec<_> = (0..self.menu.len()).map(|role| self.choice(role)).collect();
        let (bands, menu) = (self.bands(at), &self.menu);
        let place = (self.grid.band, self.grid.index);
        canvas.focused &= self.item().is_some();
        self.grid.draw(canvas, &bands, |role, index, _| {
            let item = menu[role][index];
            item.line(game, item.as_legal() == choices[role], theme)
        });
        // The cursor stays with the role being filtered even while no move fits.
        (self.grid.band, self.grid.index) = place;
        cursor
    }
}
