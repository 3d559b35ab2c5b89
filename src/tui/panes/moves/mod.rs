//! The Moves pane: choosing a move for each role.

mod filter;
mod menu;
mod notices;

use crossterm::event::{KeyCode, MouseEvent};
use ratatui::layout::Position as Cell;
use unicode_width::UnicodeWidthStr;

use crate::explain::brief;
use crate::game::{JointMove, Position, Role, Term};
use crate::strategy::{self, Cheat, Origin};
use crate::syntax::Expr;
use crate::timeline::NodeId;
use crate::tui::actions::{Action, hint};
use crate::tui::component::Request;
use crate::tui::draw::{self, Band, Canvas, Grid};
use crate::tui::panes::view::{Subject, Topic, View, shares_rows};
use crate::tui::session::task::Task;
use crate::tui::session::{Change, Session};
use crate::tui::{Hint, Key, Pane, Typed};
use filter::Filter;
use menu::Item;
use notices::{Notice, notices};

/// A role with no more moves than this in the whole game has them all listed unasked.
const FEW: usize = 3;
/// Up to this many roles get a row before another pane gets a second.
const MOST_NEEDED_ROWS: usize = 4;
const OVER: &str = "the game is over; step back to try another move";

#[derive(Default)]
pub struct Moves {
    /// One band per role, and at the end of the game one more that says so.
    menu: Vec<Vec<Item>>,
    grid: Grid,
    chosen: Vec<Option<Term>>,
    filter: Option<Filter>,
    /// A move that was typed, or kept from a play, and is listed even if it is not legal.
    pinned: Option<(Role, Term)>,
    /// The move under the cursor in a form that outlives a reload, and whether it is legal.
    pointed: Option<(NodeId, Role, Expr, bool)>,
    /// Whether to list the moves that roles have elsewhere; by default, if they are few.
    elsewhere: Option<bool>,
    hides_some: bool,
    origins: Task<Vec<Vec<(Term, Origin)>>>,
    cheats: Task<Vec<Cheat>>,
    /// Whether the menu was built with the survey and with the origins.
    built_with: (bool, bool),
    /// Per band, the roles that it shows; none if another band stands for it.
    sharers: Vec<Vec<Role>>,
    /// Of the pane when last drawn.
    rows: usize,
}

impl Moves {
    /// The joint move that Enter is heading for, or none if there can be none.
    fn intended(&self, at: &Position) -> JointMove {
        let moves = (0..at.game().roles().len())
            .map(|role| self.choice(role).or(at.legal(role).first().copied()));
        moves.collect::<Option<_>>().unwrap_or_default()
    }

    /// Chooses the move under the cursor, and plays if no role is left to choose for.
    fn confirm(&mut self, at: &Position, session: &mut Session) {
        let Some(item) = self.item() else { return };
        if item.as_legal().is_none() && !at.is_terminal() {
            let formula = item.subject(at.game(), self.grid.band).formula;
            session.request(Request::Explain(Topic::Formula(formula)));
        } else if self.is_complete() || self.intended(at).is_empty() {
            self.play(at, session);
        } else {
            self.choose();
        }
    }

    /// Chooses the move under the cursor and goes on to the next role that has none.
    fn choose(&mut self) {
        let role = self.grid.band;
        if let Some(chosen) = self.item().and_then(Item::as_legal) {
            self.chosen[role] = Some(chosen);
            self.grid.anchor(role, self.grid.index);
            if let Some(next) = self.chosen.iter().position(Option::is_none) {
                (self.grid.band, self.grid.index) = (next, 0);
            }
        }
    }

    /// Plays the chosen moves, or says what stands in the way.
    fn play(&mut self, at: &Position, session: &mut Session) {
        let (game, roles) = (at.game(), 0..at.game().roles().len());
        if at.is_terminal() {
            return session.say(OVER);
        }
        if let Some(role) = roles.clone().find(|&role| at.legal(role).is_empty()) {
            return session.say(format!("{} has no legal move", game.show_role(role)));
        }
        match roles.map(|role| self.choice(role)).collect() {
            Some(moves) => session.play(moves),
            None => session.request(Request::Focus(Pane::Moves)),
        }
    }

    fn toggle_elsewhere(&mut self, at: &Position, session: &Session) {
        self.close_filter(at, session);
        self.elsewhere = Some(self.hides_some || self.elsewhere == Some(false));
        self.build(at, session);
    }

    fn open_filter(&mut self, text: &str, at: &Position, session: &mut Session) {
        if at.is_terminal() {
            return session.say(OVER);
        }
        self.close_filter(at, session);
        let mut filter = Filter::new(self.grid.band, self.rows);
        filter.input.set(text);
        self.filter = Some(filter);
        self.build(at, session);
        self.refilter(at);
        session.request(Request::Focus(Pane::Moves));
    }

    fn refilter(&mut self, at: &Position) {
        if let Some(filter) = &self.filter {
            self.menu[filter.role] = filter.matches(at.game());
            (self.grid.band, self.grid.index) = (filter.role, 0);
        }
    }

    /// Keeps the cursor on its move.
    fn close_filter(&mut self, at: &Position, session: &Session) {
        if self.filter.take().is_some() {
            let pointed = self.item().and_then(Item::as_move).map(|term| (self.grid.band, term));
            self.point_at(pointed, at, session);
        }
    }

    fn point_at(&mut self, pointed: Option<(Role, Term)>, at: &Position, session: &Session) {
        self.pinned = pointed.or(self.pinned);
        self.build(at, session);
        if let Some((role, term)) = pointed {
            (self.grid.band, self.grid.index) = (role, self.index_of(role, term));
        }
    }

    fn index_of(&self, role: Role, term: Term) -> usize {
        self.menu[role].iter().position(|item| item.as_move() == Some(term)).unwrap_or(0)
    }

    fn item(&self) -> Option<Item> {
        self.menu.get(self.grid.band)?.get(self.grid.index).copied()
    }

    /// The cursor overrides an earlier choice.
    fn choice(&self, role: Role) -> Option<Term> {
        let pointed = self.item().filter(|_| role == self.grid.band).and_then(Item::as_legal);
        pointed.or(*self.chosen.get(role)?)
    }

    fn is_complete(&self) -> bool {
        (0..self.chosen.len()).all(|role| self.choice(role).is_some())
    }

    /// A role's items here, and its moves elsewhere.
    fn items(&self, role: Role, at: &Position, session: &Session) -> (Vec<Item>, Vec<Item>) {
        let origins = self.origins.ready().map(|origins| origins[role].as_slice());
        let mut items = menu::present(at, role, origins);
        if at.is_terminal() {
            return (items, Vec::new());
        }
        let pinned = self.pinned.filter(|(pinned, _)| *pinned == role).map(|(_, term)| term);
        items.extend(menu::absent(&items, pinned.as_slice()));
        let absent = session.survey().map(|survey| menu::absent(&items, &survey.moves[role]));
        (items, absent.unwrap_or_default())
    }

    fn build(&mut self, at: &Position, session: &Session) {
        self.built_with = (session.survey().is_some(), self.origins.ready().is_some());
        let pointed = self.item().and_then(Item::as_move);
        self.sharers.clear();
        (self.menu, self.hides_some) = (Vec::new(), false);
        for role in 0..at.game().roles().len() {
            let (mut items, absent) = self.items(role, at, session);
            if let Some(filter) = self.filter.as_mut().filter(|filter| filter.role == role) {
                filter.offer(at.game(), [items.as_slice(), &absent].concat());
            }
            match self.elsewhere.unwrap_or(items.len() + absent.len() <= FEW) {
                true => items.extend(absent),
                false => self.hides_some |= !absent.is_empty(),
            }
            self.menu.push(items);
        }
        self.menu.extend(at.is_terminal().then(|| vec![Item::Over]));
        self.grid.settle(&self.lens());
        self.refilter(at);
        if let Some(term) = pointed {
            self.grid.index = self.index_of(self.grid.band, term);
        }
    }

    /// While one role's moves are filtered, the cursor keeps to them.
    fn lens(&self) -> Vec<usize> {
        let is_open = |role| {
            !self.is_hidden(role) && self.filter.as_ref().is_none_or(|filter| filter.role == role)
        };
        let len = |(role, items): (Role, &Vec<Item>)| if is_open(role) { items.len() } else { 0 };
        self.menu.iter().enumerate().map(len).collect()
    }

    fn is_hidden(&self, band: usize) -> bool {
        self.sharers.get(band).is_some_and(Vec::is_empty)
    }

    /// Roles with the same moves and the same choice share a band. The one that is choosing has its
    /// own, between those before it and those after.
    fn share_bands(&mut self, at: &Position, session: &Session) {
        let (roles, cursor) = (at.game().roles().len(), self.grid.band);
        let likeness = |role: Role| {
            let is_filtered = self.filter.as_ref().is_some_and(|filter| filter.role == role);
            let is_apart = !shares_rows(at.game()) || session.found == Some(role) || is_filtered;
            let side = (at.legal(role).len() > 1).then(|| role.cmp(&cursor));
            // Which moves a role has elsewhere is known only from a sample of plays.
            let is_pinned = |term| self.pinned == Some((role, term));
            let is_here = |item: &&Item| !matches!(item, Item::Illegal(term) if !is_pinned(*term));
            let items: Vec<&Item> = self.menu[role].iter().filter(is_here).collect();
            (role, (is_apart.then_some(role), side, self.choice(role), items))
        };
        let mut sharers = vec![Vec::new(); roles];
        for (group, _) in brief::by_role((0..roles).map(likeness)) {
            let band = if group.contains(&cursor) { cursor } else { group[0] };
            sharers[band] = group;
        }
        self.sharers = sharers;
    }

    /// Preselects the forced moves and those that were played from here before.
    fn start_over(&mut self, at: &Position, session: &Session) {
        let (game, timeline) = (at.game(), &session.timeline);
        let ahead = timeline.ahead(timeline.current()).map(|node| timeline.step(node));
        let named = ahead.iter().flat_map(|step| &step.choices).filter_map(|(role, chosen)| {
            Some((game.role_of(game.term(role).ok()?)?, game.term(chosen).ok()?))
        });
        let (kept, illegal): (Vec<_>, Vec<_>) =
            named.partition(|(role, chosen)| at.legal(*role).contains(chosen));
        let forced = |role| <[Term; 1]>::try_from(at.legal(role)).ok().map(|[only]| only);
        let roles = 0..game.roles().len();
        let mut chosen: Vec<_> = roles.clone().map(forced).collect();
        for &(role, term) in &kept {
            chosen[role] = Some(term);
        }
        let stuck = roles.clone().find(|&role| at.legal(role).is_empty());
        let first =
            stuck.or_else(|| roles.clone().find(|&role| at.legal(role).len() > 1)).unwrap_or(0);
        let before = self.pointed.take().filter(|(node, role, ..)| {
            *node == timeline.current() && roles.contains(role) && stuck.is_none()
        });
        // A move that was pointed at as not legal is the one being debugged.
        let before = before.and_then(|(_, role, expr, was_legal)| {
            let term = game.term(&expr).ok()?;
            (!was_legal || at.legal(role).contains(&term)).then_some((role, term))
        });
        let pointed = illegal.first().copied().or(before);
        let pointed = pointed.or_else(|| Some((first, (*chosen.get(first)?)?)));
        *self = Moves { chosen, elsewhere: self.elsewhere, rows: self.rows, ..Moves::default() };
        self.grid.band = first;
        self.point_at(pointed.filter(|_| !at.is_terminal()), at, session);
        for (role, term) in kept {
            self.grid.anchor(role, self.index_of(role, term));
        }
    }
}

impl Moves {
    fn bands(&self, at: &Position) -> Vec<Band> {
        let game = at.game();
        let band = |(role, items): (usize, &Vec<Item>)| {
            if self.is_hidden(role) {
                return Band { is_hidden: true, ..Band::new(String::new(), None, 0, |_| 0) };
            }
            let label = self
                .sharers
                .get(role)
                .map(|roles| brief::few_roles(game, roles))
                .unwrap_or_default();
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
    fn act(&mut self, action: Action, focus: Pane, at: &Position, session: &mut Session) -> bool {
        match action {
            Action::Play if focus == Pane::Moves => self.confirm(at, session),
            Action::PlayRandom if session.play_at_random() => {}
            Action::Play | Action::PlayRandom => self.play(at, session),
            Action::Choose => self.choose(),
            Action::Filter => self.open_filter("", at, session),
            Action::ToggleElsewhere => self.toggle_elsewhere(at, session),
            _ => return false,
        }
        true
    }

    fn hear(&mut self, request: &Request, session: &mut Session) {
        if let (&Request::FindRole(role), Some(at)) = (request, session.here()) {
            self.close_filter(at, session);
            (self.grid.band, self.grid.index) = (role, 0);
            self.grid.index = self.chosen[role].map_or(0, |chosen| self.index_of(role, chosen));
        }
    }

    fn draw_without_game(&self, canvas: &mut Canvas, session: &Session) {
        let theme = canvas.theme;
        match &session.trouble {
            _ if session.is_travelling() => canvas.paragraph("loading…", theme.dimmed),
            Some(error) if !session.stale => {
                canvas.paragraph(&draw::unavailable(error), theme.error)
            }
            _ => canvas.paragraph("The game runs once it is saved without errors.", theme.dimmed),
        }
    }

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
        self.share_bands(at, session);
        session.intend(self.intended(at));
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

    fn least_height(&self) -> usize {
        self.sharers.iter().filter(|roles| !roles.is_empty()).count().clamp(1, MOST_NEEDED_ROWS)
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
        hints.push(hint(Action::Why, if holds == Some(false) { "why not" } else { "why" }));
        hints.extend((at.step() > 0).then(|| hint(Action::Back, "back")));
        hints.extend(can_select.then(|| Hint::new("←→", "select")));
        hints.extend(can_go_on.then(|| hint(Action::Forward, "forward")));
        hints.extend((holds == Some(false)).then(|| hint(Action::Find, "find a play")));
        if has_choice && !at.is_terminal() {
            hints.extend([hint(Action::Filter, "filter"), hint(Action::PlayRandom, "random")]);
        }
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

    fn draw(&mut self, canvas: &mut Canvas, at: &Position, session: &Session) -> Option<Cell> {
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
