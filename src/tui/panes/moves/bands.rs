//! The rows of the pane: which moves are listed for each role, and which roles share a row.

use unicode_width::UnicodeWidthStr;

use super::MovesPane;
use super::menu::{self, MenuItem};
use crate::game::{Position, Role, brief};
use crate::strategy::MoveOrigin;
use crate::tui::draw::Band;
use crate::tui::panes::game_pane::shares_rows;
use crate::tui::perspective::Perspective;

/// A role with no more moves than this in the whole game has them all listed unasked.
const FEW: usize = 3;

impl MovesPane {
    /// A role's items here, and its moves elsewhere.
    fn items(
        &self,
        role: Role,
        at: &Position,
        view: &Perspective,
    ) -> (Vec<MenuItem>, Vec<MenuItem>) {
        let is_unscored_chance =
            at.is_terminal() && at.game().random() == Some(role) && at.goals(role).is_empty();
        if !self.roles.contains(&role) || is_unscored_chance {
            return Default::default();
        }
        let advice = view.offer().filter(|offer| offer.advised > 0).map(|offer| {
            let origin = |index| {
                if index < offer.advised { MoveOrigin::Strategy } else { MoveOrigin::GameOnly }
            };
            Vec::from_iter(offer.moves.iter().enumerate().map(|(index, &it)| (it, origin(index))))
        });
        let origins =
            advice.as_deref().or(self.origins.ready().map(|origins| origins[role].as_slice()));
        let mut items = menu::present(at, role, view.legal(role), origins);
        if at.is_terminal() {
            return (items, Vec::new());
        }
        let pinned = self.pinned.filter(|(pinned, _)| *pinned == role).map(|(_, term)| term);
        items.extend(menu::absent(&items, pinned.as_slice()));
        let absent = view.sample().map(|sample| menu::absent(&items, &sample.moves[role]));
        (items, absent.unwrap_or_default())
    }

    pub(super) fn build(&mut self, at: &Position, view: &Perspective) {
        self.built_with = (view.sample().is_some(), self.origins.ready().is_some());
        let pointed = self.item().and_then(MenuItem::as_move);
        self.sharers.clear();
        (self.menu, self.hides_some) = (Vec::new(), false);
        for role in 0..at.game().roles().len() {
            let (mut items, absent) = self.items(role, at, view);
            if let Some(filter) = self.filter.as_mut().filter(|filter| filter.role == role) {
                filter.offer(at.game(), [items.as_slice(), &absent].concat());
            }
            match self.elsewhere.unwrap_or(items.len() + absent.len() <= FEW) {
                true => items.extend(absent),
                false => self.hides_some |= !absent.is_empty(),
            }
            self.menu.push(items);
        }
        self.menu.extend(at.is_terminal().then(|| vec![MenuItem::Over]));
        self.share_bands(at, view);
        self.grid.settle(&self.lens());
        self.refilter(at);
        if let Some(term) = pointed {
            self.grid.index = self.index_of(self.grid.band, term);
        }
    }

    /// While one role's moves are filtered, the cursor keeps to them.
    pub(super) fn lens(&self) -> Vec<usize> {
        let is_open = |role| {
            !self.is_hidden(role) && self.filter.as_ref().is_none_or(|filter| filter.role == role)
        };
        let len =
            |(role, items): (Role, &Vec<MenuItem>)| if is_open(role) { items.len() } else { 0 };
        self.menu.iter().enumerate().map(len).collect()
    }

    pub(super) fn is_hidden(&self, band: usize) -> bool {
        self.sharers.get(band).is_some_and(Vec::is_empty)
    }

    /// Roles that have the same one move share a band. Each that has a choice gets its own, so that
    /// no row moves while the user chooses.
    pub(super) fn share_bands(&mut self, at: &Position, view: &Perspective) {
        let (roles, cursor) = (at.game().roles().len(), self.grid.band);
        let likeness = |&role: &Role| {
            let is_apart =
                !shares_rows(at.game()) || view.found == Some(role) || view.legal(role).len() > 1;
            (role, if is_apart { Err(role) } else { Ok(self.items(role, at, view).0) })
        };
        let mut sharers = vec![Vec::new(); roles];
        for (group, _) in
            brief::by_role(self.roles.iter().filter(|&&it| !self.menu[it].is_empty()).map(likeness))
        {
            let band = if group.contains(&cursor) { cursor } else { group[0] };
            sharers[band] = group;
        }
        self.sharers = sharers;
    }

    pub(super) fn bands(&self, at: &Position) -> Vec<Band> {
        let game = at.game();
        let band = |(role, items): (usize, &Vec<MenuItem>)| {
            if self.is_hidden(role) {
                return Band { is_hidden: true, ..Band::new(String::new(), None, 0, |_| 0) };
            }
            let label = self
                .sharers
                .get(role)
                .map(|roles| brief::few_roles(game, roles))
                .unwrap_or_default();
            let width = |index: usize| {
                items[index].text(game).width()
                    + self.worths.label(role, items[index].as_legal()).width()
                    + 2
            };
            Band { empty: " no move fits", ..Band::new(label, Some(role), items.len(), width) }
        };
        self.menu.iter().enumerate().map(band).collect()
    }
}
