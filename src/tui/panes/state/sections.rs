//! The lists of the State pane: facts, a role's possible facts, and percepts.

use crate::game::{Position, Role, Term, brief};
use crate::tui::draw::Delta;
use crate::tui::panes::game_pane::shares_rows;

#[derive(Default)]
pub struct Section {
    pub label: String,
    /// Gives the label its colour.
    pub role: Option<Role>,
    pub items: Vec<Shown>,
    /// Stands in for the items if there are none.
    pub empty: &'static str,
}

#[derive(Clone, Copy)]
pub enum Shown {
    Fact(Delta, Term),
    /// An index into the possible facts of the role's view.
    Possible(usize),
    /// With one of the roles that perceived it.
    Percept(Role, Term),
}

/// The percepts of the last step; only the viewer's, if there is one.
///
/// Roles that perceived the same share a section. Among many roles it is the other way round, since
/// few of them perceive just the same: each percept stands once, with all who perceived it.
pub fn percepts(at: &Position, viewer: Option<Role>, found: Option<Role>) -> Vec<Section> {
    let game = at.game();
    let roles = (0..game.roles().len()).filter(|&it| viewer.is_none_or(|viewer| viewer == it));
    let seers: Vec<Role> = roles.filter(|&role| !at.sees(role).is_empty()).collect();
    let section = |roles: &[Role], percepts: &[Term]| Section {
        label: brief::few_roles(game, roles) + if roles.len() == 1 { " sees" } else { " see" },
        role: Some(roles[0]),
        items: percepts.iter().map(|&percept| Shown::Percept(roles[0], percept)).collect(),
        ..Section::default()
    };
    let alike = brief::by_role(seers.iter().map(|&role| (role, at.sees(role))));
    let mut sections: Vec<Section> =
        alike.iter().map(|(roles, percepts)| section(roles, percepts)).collect();
    if shares_rows(game) && sections.len() > 2 {
        let mut audiences: Vec<(Term, Vec<Role>)> = Vec::new();
        let mut places = rustc_hash::FxHashMap::default();
        for (role, &percept) in
            seers.iter().flat_map(|&role| at.sees(role).iter().map(move |it| (role, it)))
        {
            let place = *places.entry(percept).or_insert(audiences.len());
            audiences.extend((place == audiences.len()).then(|| (percept, Vec::new())));
            audiences[place].1.push(role);
        }
        audiences.sort_by(|left, right| game.compare(left.0, right.0));
        let is_for_others = |(percept, audience): &(Term, Vec<Role>)| {
            let mut absent = game.knowers().iter().filter(|it| !audience.contains(it));
            matches!((absent.next(), absent.next()), (Some(&only), None)
                if game.expr(*percept).args.contains(&game.role_expr(only)))
        };
        let (for_others, rest): (Vec<_>, Vec<_>) = audiences.into_iter().partition(is_for_others);
        let shared =
            brief::by_role(rest.iter().enumerate().map(|(index, (_, audience))| (index, audience)));
        let mut inverted: Vec<Section> = (shared.iter())
            .map(|(indices, audience)| {
                section(audience, &indices.iter().map(|&it| rest[it].0).collect::<Vec<_>>())
            })
            .collect();
        if !for_others.is_empty() {
            let items =
                for_others.iter().map(|(percept, audience)| Shown::Percept(audience[0], *percept));
            inverted.insert(
                0,
                Section {
                    label: "the others see".into(),
                    items: items.collect(),
                    ..Section::default()
                },
            );
        }
        if inverted.len() < sections.len() {
            let own =
                found.filter(|it| seers.contains(it)).map(|role| section(&[role], at.sees(role)));
            sections = own.into_iter().chain(inverted).collect();
        }
    }
    // What chance sees matters to nobody.
    sections.sort_by_key(|it| it.role.is_some() && it.role == game.random());
    sections
}
