//! Which move each role is to make, and playing them.

use super::menu::MenuItem;
use super::{MovesPane, OVER};
use crate::game::brief;
use crate::game::{JointMove, Position, Role, Term};
use crate::tui::Pane;
use crate::tui::component::Request;
use crate::tui::panes::game_pane::Topic;
use crate::tui::perspective::Perspective;

impl MovesPane {
    /// The moves that Enter is heading for, or none if a role has none.
    pub(super) fn intended(&self, view: &Perspective) -> JointMove {
        let moves =
            self.roles.iter().map(|&role| self.choice(role).or(view.legal(role).first().copied()));
        moves.collect::<Option<_>>().unwrap_or_default()
    }

    /// Chooses the move under the cursor, and plays if no role is left to choose for.
    pub(super) fn confirm(&mut self, at: &Position, view: &mut Perspective) {
        let Some(item) = self.item() else { return };
        if item.as_legal().is_none() && !at.is_terminal() {
            let formula = item.subject(at.game(), self.grid.band).formula;
            view.request(Request::Explain(Topic::Formula(formula)));
        } else if self.is_complete() || self.intended(view).is_empty() {
            self.play(at, view);
        } else {
            self.choose();
        }
    }

    /// Chooses the move under the cursor and goes on to the next role that has none.
    pub(super) fn choose(&mut self) {
        let role = self.grid.band;
        if let Some(chosen) = self.item().and_then(MenuItem::as_legal) {
            self.chosen[role] = Some(chosen);
            self.decided.insert(role);
            self.grid.anchor(role, self.grid.index);
            if let Some(next) = self.roles.iter().copied().find(|&it| self.chosen[it].is_none()) {
                (self.grid.band, self.grid.index) = (next, 0);
            }
        }
    }

    /// Plays the chosen moves, or says what stands in the way.
    pub(super) fn play(&mut self, at: &Position, view: &mut Perspective) {
        let (game, roles) = (at.game(), self.roles.iter().copied());
        if at.is_terminal() {
            return view.say(OVER);
        }
        if let Some(role) = roles.clone().find(|&role| view.legal(role).is_empty()) {
            return view.say(format!("{} has no legal move", game.show_role(role)));
        }
        match roles.map(|role| self.choice(role)).collect() {
            Some(moves) => view.play(moves),
            None => view.request(Request::Focus(Pane::Moves)),
        }
    }

    /// Keeps the moves that the user has chosen, and picks the others at random.
    pub(super) fn play_at_random(&mut self, at: &Position, view: &mut Perspective) {
        let pick = |&role: &Role| {
            self.choice(role).filter(|_| self.decided.contains(&role)).or_else(|| view.pick(role))
        };
        match self.roles.iter().map(pick).collect() {
            Some(moves) => view.play(moves),
            None => self.play(at, view),
        }
    }

    /// The cursor overrides an earlier choice.
    pub(super) fn choice(&self, role: Role) -> Option<Term> {
        let pointed = self.item().filter(|_| role == self.grid.band).and_then(MenuItem::as_legal);
        pointed.or(*self.chosen.get(role)?)
    }

    pub(super) fn is_complete(&self) -> bool {
        self.roles.iter().all(|&role| self.choice(role).is_some())
    }

    /// Preselects the forced moves and those that were played from here before.
    pub(super) fn start_over(&mut self, at: &Position, view: &Perspective) {
        let (game, timeline) = (at.game(), view.timeline());
        let ahead = timeline.ahead(timeline.current()).map(|node| timeline.step(node));
        let named = ahead.iter().flat_map(|step| &step.choices).filter_map(|(role, chosen)| {
            Some((game.role_of(game.term(role).ok()?)?, game.term(chosen).ok()?))
        });
        let (kept, illegal): (Vec<(Role, Term)>, Vec<_>) =
            named.partition(|(role, chosen)| view.legal(*role).contains(chosen));
        let forced = |role| <[Term; 1]>::try_from(view.legal(role)).ok().map(|[only]| only);
        let roles = view.seat().map_or(0..game.roles().len(), |seat| seat..seat + 1);
        let mut chosen: Vec<_> = (0..game.roles().len()).map(forced).collect();
        // Of a stand-in's step, only the seated role's own move is real.
        let [kept, illegal] = [kept, illegal]
            .map(|it| Vec::from_iter(it.into_iter().filter(|it| roles.contains(&it.0))));
        for &(role, term) in &kept {
            chosen[role] = Some(term);
        }
        let stuck = roles.clone().find(|&role| view.legal(role).is_empty());
        // The cursor starts where something happens: on a choice, or else on a move that does something.
        let is_idle = |role| view.legal(role).iter().all(|&it| brief::is_idle(&game.expr(it)));
        let first = stuck.or_else(|| {
            roles.clone().min_by_key(|&role| (view.legal(role).len() < 2, is_idle(role)))
        });
        let first = first.unwrap_or(0);
        let before = self.pointed.take().filter(|(node, role, ..)| {
            *node == timeline.current() && roles.contains(role) && stuck.is_none()
        });
        // A move that was pointed at as not legal is the one being debugged.
        let before = before.and_then(|(_, role, expr, was_legal)| {
            let term = game.term(&expr).ok()?;
            (!was_legal || view.legal(role).contains(&term)).then_some((role, term))
        });
        let pointed = illegal.first().copied().or(before);
        let pointed = pointed.or_else(|| Some((first, (*chosen.get(first)?)?)));
        *self = MovesPane {
            roles: roles.collect(),
            chosen,
            elsewhere: self.elsewhere,
            rows: self.rows,
            worths: std::mem::take(&mut self.worths),
            ..MovesPane::default()
        };
        self.grid.band = first;
        self.point_at(pointed.filter(|_| !at.is_terminal()), at, view);
        for (role, term) in kept {
            self.grid.anchor(role, self.index_of(role, term));
        }
    }
}
