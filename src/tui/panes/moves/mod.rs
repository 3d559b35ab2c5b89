//! The Moves pane: choosing a move for each role.

mod bands;
mod choosing;
mod filter;
mod menu;
mod notices;
mod worth;

use crossterm::event::{KeyCode, MouseEvent};
use ratatui::layout::Position as Cell;
use rustc_hash::FxHashSet;

use crate::game::{Position, Role, Term};
use crate::strategy::{self, Cheat, MoveOrigin};
use crate::syntax::Expr;
use crate::timeline::NodeId;
use crate::tui::actions::{Action, hint};
use crate::tui::commands::Window;
use crate::tui::component::Request;
use crate::tui::draw::{self, Canvas, Grid};
use crate::tui::panes::game_pane::{GamePane, Selected, shares_rows};
use crate::tui::perspective::{Changed, Lazy, Perspective};
use crate::tui::{Hint, Key, Pane, Typed};
use filter::Filter;
use menu::MenuItem;
use notices::{Notice, notices};
use worth::Worths;

/// It gets these before another pane gets more than it needs most.
const NEEDED_ROWS: usize = 5;
const OVER: &str = "the game is over; step back to try another move";

#[derive(Default)]
pub struct MovesPane {
    /// One band per role, and at the end of the game one more that says so.
    menu: Vec<Vec<MenuItem>>,
    grid: Grid,
    /// Those that the user chooses for: all, or the one that they play as.
    roles: Vec<Role>,
    chosen: Vec<Option<Term>>,
    /// The roles whose moves the user has chosen here, and not just found preselected.
    decided: FxHashSet<Role>,
    filter: Option<Filter>,
    /// A move that was typed, or kept from a play, and is listed even if it is not legal.
    pinned: Option<(Role, Term)>,
    /// The move under the cursor in a form that outlives a reload, and whether it is legal.
    pointed: Option<(NodeId, Role, Expr, bool)>,
    /// Whether to list the moves that roles have elsewhere; by default, if they are few.
    elsewhere: Option<bool>,
    hides_some: bool,
    origins: Lazy<Vec<Vec<(Term, MoveOrigin)>>>,
    cheats: Lazy<Vec<Cheat>>,
    worths: Worths,
    /// Whether the menu was built with the sample and with the origins.
    built_with: (bool, bool),
    /// Per band, the roles that it shows; none if another band stands for it.
    sharers: Vec<Vec<Role>>,
    /// Of the pane when last drawn.
    rows: usize,
}

impl MovesPane {
    fn toggle_elsewhere(&mut self, at: &Position, view: &Perspective) {
        self.close_filter(at, view);
        self.elsewhere = Some(self.hides_some || self.elsewhere == Some(false));
        self.build(at, view);
    }

    fn open_filter(&mut self, text: &str, at: &Position, view: &mut Perspective) {
        if at.is_terminal() {
            return view.say(OVER);
        }
        self.close_filter(at, view);
        let mut filter = Filter::new(self.grid.band, self.rows);
        filter.input.set(text);
        self.filter = Some(filter);
        self.build(at, view);
        self.refilter(at);
        view.request(Request::Focus(Pane::Moves));
    }

    fn refilter(&mut self, at: &Position) {
        if let Some(filter) = &self.filter {
            self.menu[filter.role] = filter.matches(at.game());
            (self.grid.band, self.grid.index) = (filter.role, 0);
        }
    }

    /// Keeps the cursor on its move.
    fn close_filter(&mut self, at: &Position, view: &Perspective) {
        if self.filter.take().is_some() {
            let pointed =
                self.item().and_then(MenuItem::as_move).map(|term| (self.grid.band, term));
            self.point_at(pointed, at, view);
        }
    }

    fn point_at(&mut self, pointed: Option<(Role, Term)>, at: &Position, view: &Perspective) {
        self.pinned = pointed.or(self.pinned);
        self.build(at, view);
        if let Some((role, term)) = pointed {
            (self.grid.band, self.grid.index) = (role, self.index_of(role, term));
        }
    }

    fn index_of(&self, role: Role, term: Term) -> usize {
        self.menu[role].iter().position(|item| item.as_move() == Some(term)).unwrap_or(0)
    }

    fn item(&self) -> Option<MenuItem> {
        self.menu.get(self.grid.band)?.get(self.grid.index).copied()
    }

    fn notices(&self, at: &Position, view: &Perspective) -> Vec<Notice> {
        let cheats = self.cheats.ready().map_or(&[][..], Vec::as_slice);
        notices(at, view, &self.menu, cheats)
            .into_iter()
            .chain(self.worths.notices(at, view))
            .collect()
    }
}

impl GamePane for MovesPane {
    fn act(&mut self, action: Action, focus: Pane, at: &Position, view: &mut Perspective) -> bool {
        match action {
            Action::Play if focus == Pane::Moves => self.confirm(at, view),
            Action::Play => self.play(at, view),
            Action::PlayRandom => self.play_at_random(at, view),
            Action::ToggleWorths => self.worths.toggle(),
            Action::Choose => self.choose(),
            Action::Filter => self.open_filter("", at, view),
            Action::ToggleElsewhere => self.toggle_elsewhere(at, view),
            _ => return false,
        }
        true
    }

    fn hear(&mut self, request: &Request, view: &mut Perspective) {
        let Some(at) = view.here().cloned() else { return };
        match *request {
            Request::FindRole(role) => {
                self.close_filter(&at, view);
                self.grid.band = role;
                self.build(&at, view);
                self.grid.index = self.chosen[role].map_or(0, |chosen| self.index_of(role, chosen));
            }
            Request::PlayOn => self.play(&at, view),
            _ => {}
        }
    }

    fn draw_without_game(&self, canvas: &mut Canvas, view: &Perspective) {
        let theme = canvas.theme;
        match &view.trouble {
            _ if view.is_travelling() => canvas.paragraph("loading…", theme.dimmed),
            Some(error) if !view.stale => canvas.paragraph(&draw::unavailable(error), theme.error),
            _ => canvas.paragraph("The game runs once it is saved without errors.", theme.dimmed),
        }
    }

    fn reset(&mut self, change: Changed, at: &Position, view: &mut Perspective) {
        self.pointed.take_if(|_| change == Changed::Position);
        self.worths.reset(change);
        self.start_over(at, view);
    }

    fn poll(&mut self, at: &Position, view: &mut Perspective) {
        if strategy::is_enriched(at.game().analysis()) && !view.is_travelling() && !view.is_seated()
        {
            view.demand(&self.origins, "asking the strategy", strategy::origins);
            view.demand(&self.cheats, "looking for cheats", strategy::cheats);
        }
        self.worths.poll(at, view);
        let known = (view.sample().is_some(), self.origins.ready().is_some());
        if known != self.built_with {
            self.build(at, view);
        }
        let pointed = self.item().and_then(MenuItem::as_move).map(|term| at.game().expr(term));
        let is_legal = self.item().and_then(MenuItem::as_legal).is_some();
        self.pointed = pointed.map(|expr| (view.node(), self.grid.band, expr, is_legal));
        view.intend(if view.is_seated() { Vec::new() } else { self.intended(view) });
    }

    fn key(&mut self, key: Key, at: &Position, view: &mut Perspective) -> bool {
        let is_for_text = self.filter.is_some()
            && (matches!(key.code, KeyCode::Home | KeyCode::End) || self.item().is_none());
        if key.modifiers.is_empty() && !is_for_text && self.grid.key(key.code, &self.lens()) {
            return true;
        }
        let Some(filter) = &mut self.filter else {
            let opens = key == Key::char('(');
            if opens {
                self.open_filter("(", at, view);
            }
            return opens;
        };
        let erases_nothing = key.code == KeyCode::Backspace && filter.input.text().is_empty();
        match if erases_nothing { Typed::Cancelled } else { filter.input.key(key) } {
            Typed::Ignored => return false,
            Typed::Edited => self.refilter(at),
            Typed::Cancelled => self.close_filter(at, view),
            Typed::Submitted(_) if self.menu[filter.role].is_empty() => {}
            Typed::Submitted(_) => {
                self.close_filter(at, view);
                self.confirm(at, view);
            }
        }
        true
    }

    fn mouse(&mut self, event: MouseEvent, at: &Position, view: &mut Perspective) {
        let Some(again) = self.grid.mouse(event, &self.lens()) else { return };
        self.close_filter(at, view);
        if let Some(chosen) = self.item().and_then(MenuItem::as_legal) {
            self.chosen[self.grid.band] = Some(chosen);
            self.decided.insert(self.grid.band);
            if again {
                self.confirm(at, view);
            }
        }
    }

    fn paste(&mut self, text: &str, at: &Position, view: &mut Perspective) {
        match &mut self.filter {
            Some(filter) => filter.input.paste(text),
            None => self.open_filter(text, at, view),
        }
        self.refilter(at);
    }

    fn is_typing(&self) -> bool {
        self.filter.is_some()
    }

    fn subject(&self, at: &Position, _: &Perspective) -> Option<Selected> {
        Some(self.item()?.subject(at.game(), self.grid.band))
    }

    fn title(&self, at: &Position, view: &Perspective) -> String {
        let seat = view.seat().map(|it| format!(" · you are {}", at.game().show_role(it)));
        format!(
            "step {}{}{}",
            view.step(),
            seat.unwrap_or_default(),
            if at.is_terminal() { " · terminal" } else { "" }
        )
    }

    fn height(&self, width: usize, at: &Position, view: &Perspective) -> usize {
        let notices = self.notices(at, view);
        let notices = notices.iter().map(|notice| draw::paragraph(&notice.text, width).len());
        let wanted = notices.sum::<usize>() + Grid::height(&self.bands(at), width);
        self.filter.as_ref().map_or(wanted, |filter| filter.rows.max(wanted) + 1)
    }

    fn least_height(&self) -> usize {
        NEEDED_ROWS
    }

    fn hints(&self, at: &Position, view: &Perspective) -> Vec<Hint> {
        let mut hints = match self.item() {
            Some(MenuItem::Legal(..)) if self.is_complete() => vec![hint(Action::Play, "play")],
            Some(MenuItem::Legal(..)) => vec![hint(Action::Play, "choose")],
            Some(_) if self.filter.is_some() => vec![hint(Action::Play, "why not")],
            _ => Vec::new(),
        };
        if self.filter.is_some() {
            hints.extend([Hint::new("Tab", "complete"), Hint::new("Esc", "close")]);
            return hints;
        }
        let has_choice = self.roles.iter().any(|&role| view.legal(role).len() > 1);
        let holds = self.subject(at, view).and_then(|subject| subject.holds);
        let can_go_on = view.timeline().ahead(view.node()).is_some();
        let can_select = self.menu.iter().any(|items| items.len() > 1);
        hints.push(hint(Action::Why, if holds == Some(false) { "why not" } else { "why" }));
        hints.push(Hint::of(Pane::COMMANDS, Window::Focus(Pane::Editor), "edit"));
        hints.extend(view.is_seated().then(|| hint(Action::Seat, "lift the curtain")));
        hints.extend((view.step() > 0).then(|| hint(Action::Back, "back")));
        hints.extend(can_select.then(|| Hint::new("←→", "select")));
        hints.extend(can_go_on.then(|| hint(Action::Forward, "forward")));
        hints.extend((holds == Some(false)).then(|| hint(Action::Find, "find a play")));
        if has_choice && !at.is_terminal() {
            hints.extend([hint(Action::Filter, "filter"), hint(Action::PlayRandom, "random")]);
        }
        hints.extend(
            (!view.is_seated() && !at.is_terminal()).then(|| hint(Action::Seat, "play as")),
        );
        if !at.game().has_perfect_information() {
            hints.extend((at.step() > 0).then(|| hint(Action::WhyStep, "this step")));
            hints.push(hint(Action::NextView, "role's view"));
        }
        hints.extend(shares_rows(at.game()).then(|| hint(Action::FindRole, "find role")));
        hints.push(hint(Action::Ask, "query"));
        hints.extend(at.is_terminal().then(|| hint(Action::SavePlay, "save play")));
        hints.extend(self.hides_some.then(|| hint(Action::ToggleElsewhere, "illegal moves")));
        hints
    }

    fn draw(&mut self, canvas: &mut Canvas, at: &Position, view: &Perspective) -> Option<Cell> {
        let (game, theme) = (at.game(), canvas.theme);
        self.rows = canvas.height();
        let cursor = self.filter.as_ref().map(|filter| {
            let prompt = format!("{} / ", game.show_role(filter.role));
            filter.input.draw(&prompt, canvas.take_rows(1), canvas.buffer, theme)
        });
        // The moves keep a row per role, or half the pane, however much there is to say.
        let mut spare = canvas.height()
            - (0..self.menu.len())
                .filter(|&it| !self.is_hidden(it))
                .count()
                .min(canvas.height() / 2);
        for notice in self.notices(at, view) {
            let rows = draw::paragraph(&notice.text, canvas.width()).len().min(spare);
            let area = canvas.take_rows(rows);
            canvas.part(area).paragraph(&notice.text, (notice.style)(theme));
            spare -= rows;
        }
        let choices: Vec<_> = (0..self.menu.len()).map(|role| self.choice(role)).collect();
        let (bands, menu, worths) = (self.bands(at), &self.menu, &self.worths);
        let place = (self.grid.band, self.grid.index);
        canvas.focused &= self.item().is_some();
        self.grid.draw(canvas, &bands, |role, index, _| {
            let item = menu[role][index];
            let mut line = item.line(game, item.as_legal() == choices[role], theme);
            line.push_span(draw::span(worths.label(role, item.as_legal()), theme.accent));
            line
        });
        // The cursor stays with the role being filtered even while no move fits.
        (self.grid.band, self.grid.index) = place;
        cursor
    }
}
