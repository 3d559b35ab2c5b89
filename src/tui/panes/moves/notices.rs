//! What the Moves pane says above the moves.

use ratatui::style::Style;

use super::menu::MenuItem;
use crate::game::{Position, brief};
use crate::strategy::{Cheat, MoveOrigin};
use crate::tui::Theme;
use crate::tui::draw;
use crate::tui::perspective::Perspective;
use crate::wording::counted;

pub struct Notice {
    pub text: String,
    pub style: fn(&Theme) -> Style,
}

pub fn notices(
    at: &Position,
    view: &Perspective,
    menu: &[Vec<MenuItem>],
    cheats: &[Cheat],
) -> Vec<Notice> {
    let (game, mut notices) = (at.game(), Vec::new());
    let mut add = |text: String, style: fn(&Theme) -> Style| notices.push(Notice { text, style });
    if view.stale {
        add("Stale: the file has errors; these are its last good rules.".into(), |it| it.warning);
    }
    if let Some(error) = &view.trouble {
        let stale = if view.is_up_to_date() { "" } else { "Stale: the new rules do not run. " };
        add(format!("{stale}{}", draw::unavailable(error)), |it| it.error);
    }
    if view.is_cut_short() {
        add(
            "The play stops here: its next step is no longer legal, and is kept for later.".into(),
            |it| it.warning,
        );
    }
    let current = view.node();
    let obstacle = view.obstacle(current);
    if let Some(fault) = &obstacle {
        let kept = counted(view.timeline().onward(current).count() - 1, "step");
        let cause = &fault.diagnostic.message;
        add(format!("The play stops here: {cause}. {kept} kept for later."), |it| it.warning);
    }
    let roles_with = |wanted: fn(&MenuItem) -> bool| {
        let has = |(_, items): &(usize, &Vec<MenuItem>)| items.first().is_some_and(wanted);
        let roles: Vec<_> = menu.iter().enumerate().filter(has).map(|(role, _)| role).collect();
        (!roles.is_empty()).then(|| brief::roles(game, &roles))
    };
    if let Some(roles) = roles_with(|item| *item == MenuItem::NoMove).filter(|_| obstacle.is_none())
    {
        add(format!("Dead end: no legal move for {roles}."), |it| it.error);
    }
    for cheat in cheats {
        add(format!("Warning: {}", cheat.describe(game)), |it| it.warning);
    }
    if let Some(step) = view.strayed {
        let text = format!(
            "You left the strategy (★) in step {step}, so nobody counts on it. F5 before that step restores it."
        );
        add(text, |it| it.warning);
    } else if roles_with(|item| matches!(item, MenuItem::Legal(_, Some(MoveOrigin::Strategy))))
        .is_some()
    {
        let legend = match view.is_seated() {
            true => "★ the strategy; the others count on it until you play ○",
            false => "★ the strategy plays it   ○ only the game allows it",
        };
        add(legend.into(), |it| it.dimmed);
    }
    if let Some(roles) =
        roles_with(|item| matches!(item, MenuItem::Legal(_, Some(MoveOrigin::Fallback))))
    {
        add(format!("Fallback for {roles}: the strategy is silent."), |it| it.dimmed);
    }
    notices
}
