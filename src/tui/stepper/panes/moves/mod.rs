//! The Moves pane: choosing a move for each role.

mod filter;
mod menu;
mod notices;
mod view;

use super::Question;
use crate::game::{JointMove, Position, Role, Term};
use crate::strategy::{Cheat, Origin};
use crate::syntax::Expr;
use crate::timeline::NodeId;
use crate::tui::Pane;
use crate::tui::draw::{Grid, role_name};
use crate::tui::stepper::Request;
use crate::tui::stepper::session::Session;
use crate::tui::stepper::task::Task;
use filter::Filter;
use menu::Item;

/// A role with no more moves than this in the whole game has them all listed unasked.
const FEW: usize = 3;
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
    /// Raised by Enter on what cannot be played.
    question: Option<Question>,
    /// Of the pane when last drawn.
    rows: usize,
}

impl Moves {
    /// The joint move that Enter is heading for, or none if there can be none.
    pub fn intended(&self, at: &Position) -> JointMove {
        let moves = (0..at.game().roles().len())
            .map(|role| self.choice(role).or(at.legal(role).first().copied()));
        moves.collect::<Option<_>>().unwrap_or_default()
    }

    /// Chooses the move under the cursor, and plays if no role is left to choose for.
    pub fn confirm(&mut self, at: &Position, session: &mut Session) {
        let Some(item) = self.item() else { return };
        if item.as_legal().is_none() && !at.is_terminal() {
            self.question =
                Some(Question::Formula(item.subject(at.game(), self.grid.band).formula));
        } else if self.is_complete() || self.intended(at).is_empty() {
            self.play(at, session);
        } else {
            self.choose();
        }
    }

    /// Chooses the move under the cursor and goes on to the next role that has none.
    pub fn choose(&mut self) {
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
    pub fn play(&mut self, at: &Position, session: &mut Session) {
        let (game, roles) = (at.game(), 0..at.game().roles().len());
        if at.is_terminal() {
            return session.say(OVER);
        }
        if let Some(role) = roles.clone().find(|&role| at.legal(role).is_empty()) {
            return session.say(format!("{} has no legal move", role_name(game, role)));
        }
        match roles.map(|role| self.choice(role)).collect() {
            Some(moves) => session.play(moves),
            None => session.requests.push(Request::Focus(Pane::Moves)),
        }
    }

    pub fn take_question(&mut self) -> Option<Question> {
        self.question.take()
    }

    pub fn toggle_elsewhere(&mut self, at: &Position, session: &Session) {
        self.close_filter(at, session);
        self.elsewhere = Some(self.hides_some || self.elsewhere == Some(false));
        self.build(at, session);
    }

    pub fn open_filter(&mut self, text: &str, at: &Position, session: &mut Session) {
        if at.is_terminal() {
            return session.say(OVER);
        }
        self.close_filter(at, session);
        let mut filter = Filter::new(self.grid.band, self.rows);
        filter.input.set(text);
        self.filter = Some(filter);
        self.build(at, session);
        self.refilter(at);
        session.requests.push(Request::Focus(Pane::Moves));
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
        let is_open = |role| self.filter.as_ref().is_none_or(|filter| filter.role == role);
        let len = |(role, items): (Role, &Vec<Item>)| if is_open(role) { items.len() } else { 0 };
        self.menu.iter().enumerate().map(len).collect()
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
