//! Which move each role is to make, and playing them.

use super::menu::MenuItem;
use super::{MovesPane, OVER};
use crate::game::{JointMove, Position, Role, Term};
use crate::tui::Pane;
use crate::tui::component::Request;
use crate::tui::panes::game_pane::Topic;
use crate::tui::perspective::Perspective;

impl MovesPane {
    /// The joint move that Enter is heading for, or none if there can be none.
    pub(super) fn intended(&self, at: &Position) -> JointMove {
        let moves = (0..at.game().roles().len())
            .map(|role| self.choice(role).or(at.legal(role).first().copied()));
        moves.collect::<Option<_>>().unwrap_or_default()
    }

    /// Chooses the move under the cursor, and plays if no role is left to choose for.
    pub(super) fn confirm(&mut self, at: &Position, view: &mut Perspective) {
        let Some(item) = self.item() else { return };
        if item.as_legal().is_none() && !at.is_terminal() {
            let formula = item.subject(at.game(), self.grid.band).formula;
            view.request(Request::Explain(Topic::Formula(formula)));
        } else if self.is_complete() || self.intended(at).is_empty() {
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
            self.grid.anchor(role, self.grid.index);
            if let Some(next) = self.chosen.iter().position(Option::is_none) {
                (self.grid.band, self.grid.index) = (next, 0);
            }
        }
    }

    /// Plays the chosen moves, or says what stands in the way.
    pub(super) fn play(&mut self, at: &Position, view: &mut Perspective) {
        let (game, roles) = (at.game(), 0..at.game().roles().len());
        if at.is_terminal() {
            return view.say(OVER);
        }
        if let Some(role) = roles.clone().find(|&role| at.legal(role).is_empty()) {
            return view.say(format!("{} has no legal move", game.show_role(role)));
        }
        match roles.map(|role| self.choice(role)).collect() {
            Some(moves) => view.play(moves),
            None => view.request(Request::Focus(Pane::Moves)),
        }
    }

    /// The cursor overrides an earlier choice.
    pub(super) fn choice(&self, role: Role) -> Option<Term> {
        let pointed = self.item().filter(|_| role == self.grid.band).and_then(MenuItem::as_legal);
        pointed.or(*self.chosen.get(role)?)
    }

    pub(super) fn is_complete(&self) -> bool {
        (0..self.chosen.len()).all(|role| self.choice(role).is_some())
    }

    /// Preselects the forced moves and those that were played from here before.
    pub(super) fn start_over(&mut self, at: &Position, view: &Perspective) {
        let (game, timeline) = (at.game(), view.timeline());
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
        *self = MovesPane {
            chosen,
            elsewhere: self.elsewhere,
            rows: self.rows,
            ..MovesPane::default()
        };
        self.grid.band = first;
        self.point_at(pointed.filter(|_| !at.is_terminal()), at, view);
        for (role, term) in kept {
            self.grid.anchor(role, self.index_of(role, term));
        }
    }
}
