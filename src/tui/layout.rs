//! Where the panes go. Neighbours overlap by one cell, to share a border.
//!
//! Each pane says how many rows it would fill. Where they do not suffice they are dealt out evenly,
//! and what one pane does not need goes to those that lack it.

use ratatui::layout::{Margin, Position, Rect};

use super::Pane;

/// With its border, the most that the story of a step takes unless it has the focus.
const MOST_STORY: u16 = 6;
/// State needs this many columns to stand beside Knowledge.
const LEAST_STATE: u16 = 36;

/// Below this size the panes become tabs.
const ALL_AT_ONCE: (u16, u16) = (100, 26);

/// What the layout depends on besides the size.
pub struct Wishes<'a> {
    pub focus: Pane,
    /// The tab in front at the bottom.
    pub detail: Pane,
    pub zoomed: bool,
    pub has_problems: bool,
    /// The user plays as a role, and This step alone tells what the others did.
    pub is_seated: bool,
    /// The rules were just reloaded, so what that changed must show whatever has the focus.
    pub has_edit: bool,
    /// Whether the tab in front has anything to show. If not, only the row of tabs is left of it.
    pub has_detail: bool,
    /// With perfect information, Knowledge and Histories show only while they have the focus.
    pub has_knowledge: bool,
    /// The rows that a pane would fill at a width, without its border.
    pub rows: &'a dyn Fn(Pane, u16) -> u16,
    /// Those of them that it needs most.
    pub least_rows: &'a dyn Fn(Pane) -> u16,
    /// The columns that it needs.
    pub columns: &'a dyn Fn(Pane) -> u16,
}

#[derive(Debug, Clone, Default)]
pub struct Layout {
    /// With their borders.
    pub panes: Vec<(Pane, Rect)>,
    /// The row of tabs, unless all panes are shown at once.
    pub tabs: Option<Rect>,
}

impl Layout {
    pub fn new(area: Rect, wishes: &Wishes) -> Layout {
        if !wishes.zoomed && area.width >= ALL_AT_ONCE.0 && area.height >= ALL_AT_ONCE.1 {
            return Layout { panes: large(area, wishes), tabs: None };
        }
        let tabs = Rect { height: area.height.min(1), ..area };
        let area = Rect { y: tabs.bottom(), height: area.height - tabs.height, ..area };
        let is_alone = wishes.zoomed || area.height < 12;
        let is_playing = matches!(
            wishes.focus,
            Pane::Moves | Pane::State | Pane::Knowledge | Pane::Histories | Pane::Story
        );
        let is_overview = is_playing && !is_alone && area.width >= 40;
        let has_story =
            is_overview || (wishes.has_edit && wishes.focus != Pane::Story && area.height >= 6);
        let (area, story) = if has_story { story_below(area, wishes) } else { (area, None) };
        let mut panes = match wishes.focus {
            _ if is_overview => game(area, wishes),
            Pane::Editor if wishes.has_problems && !is_alone && area.height > 6 => {
                let (editor, problems) = stack(area, area.height - 4);
                vec![
                    (Pane::Editor, editor),
                    (
                        if wishes.detail == Pane::Plays { Pane::Plays } else { Pane::Problems },
                        problems,
                    ),
                ]
            }
            Pane::Why | Pane::Problems if !is_alone => {
                let (editor, lower) = stack(area, share(area.height, 36));
                vec![(Pane::Editor, editor), (wishes.focus, lower)]
            }
            focus => vec![(focus, area)],
        };
        panes.extend(story);
        Layout { panes, tabs: Some(tabs) }
    }

    /// The inside of a pane, if it is on the screen.
    pub fn inside(&self, pane: Pane) -> Option<Rect> {
        self.panes.iter().find(|(other, _)| *other == pane).map(|&(_, area)| inside(area))
    }

    /// A border belongs to the pane below it, whose title it holds.
    pub fn pane_at(&self, position: Position) -> Option<Pane> {
        self.panes.iter().rfind(|(_, area)| area.contains(position)).map(|&(pane, _)| pane)
    }
}

pub fn inside(area: Rect) -> Rect {
    area.inner(Margin::new(1, 1))
}

impl Wishes<'_> {
    fn of(&self, shelf: &[(Pane, Rect)], area: Rect) -> RowsWanted {
        let rows = |(pane, area): &(Pane, Rect)| (self.rows)(*pane, area.width.saturating_sub(2));
        // Moves has the focus most of the time, and its list is the least worth reading whole.
        let bonus = match shelf.iter().find(|(pane, _)| *pane == self.focus) {
            Some((Pane::Moves, _)) | None => 0,
            Some(_) => 3,
        };
        let least = shelf.iter().map(|it| (self.least_rows)(it.0).min(rows(it))).max().unwrap_or(1);
        RowsWanted {
            least: least.min(area.height / 2),
            whole: shelf.iter().map(rows).max().unwrap_or(1),
            weight: shelf.len() as u16 + bonus,
        }
    }

    /// With the border, and at least `least` even if that is more than `most`.
    fn height(&self, pane: Pane, width: u16, least: u16, most: u16) -> u16 {
        (self.rows)(pane, width.saturating_sub(2)).saturating_add(2).min(most).max(least)
    }
}

fn stack(area: Rect, upper: u16) -> (Rect, Rect) {
    let upper = upper.clamp(1, area.height);
    let lower = Rect { y: area.y + upper - 1, height: area.height - upper + 1, ..area };
    (Rect { height: upper, ..area }, lower)
}

fn beside(area: Rect, left: u16) -> (Rect, Rect) {
    let right = Rect { x: area.x + left - 1, width: area.width - left + 1, ..area };
    (Rect { width: left, ..area }, right)
}

fn share(whole: u16, percent: u32) -> u16 {
    (u32::from(whole) * percent / 100) as u16
}

fn large(area: Rect, wishes: &Wishes) -> Vec<(Pane, Rect)> {
    let editor_width = (area.width / 2 + 2).min(90);
    // What the panel at the bottom explains must stay in view above it.
    let shelves = shelves(beside(area, editor_width).1, wishes);
    let needed = shelves.iter().map(|shelf| wishes.of(shelf, area).least + 1);
    let most = share(area.height, 40);
    // An explanation that is being read takes the rows of This step rather than the editor's.
    let is_long = wishes.focus == Pane::Why
        && wishes.height(Pane::Why, area.width, 3, most) > share(area.height, 30);
    let has_story = !is_long || wishes.has_edit || wishes.is_seated;
    let story =
        if has_story { wishes.height(Pane::Story, area.width, 3, MOST_STORY) - 1 } else { 0 };
    let room = area.height.saturating_sub(needed.sum::<u16>() + story).max(area.height / 4);
    let most = if wishes.detail == wishes.focus { most } else { share(area.height, 30) };
    let detail = match wishes.detail {
        _ if !wishes.has_detail => 1,
        // Problems come and go while typing, and the editor should not move with them.
        Pane::Problems if wishes.focus != Pane::Problems => share(area.height, 18),
        detail => wishes.height(detail, area.width, 3, most.min(room)),
    };
    let (upper, detail) = stack(area, area.height - detail + 1);
    let (upper, story) = if has_story { story_below(upper, wishes) } else { (upper, None) };
    let (editor, right) = beside(upper, editor_width);
    let panes = [(Pane::Editor, editor)].into_iter().chain(game(right, wishes));
    panes.chain(story).chain([(wishes.detail, detail)]).collect()
}

fn story_below(area: Rect, wishes: &Wishes) -> (Rect, Option<(Pane, Rect)>) {
    let most = if wishes.focus == Pane::Story {
        area.height / 2
    } else if wishes.is_seated {
        area.height / 3 + 1
    } else {
        MOST_STORY.min(area.height / 4 + 1)
    };
    let height = wishes.height(Pane::Story, area.width, 3, most);
    let (upper, story) = stack(area, area.height - height + 1);
    (upper, Some((Pane::Story, story)))
}

/// Moves, State, Knowledge and Histories. State and Knowledge stand side by side where both fit.
fn shelves(area: Rect, wishes: &Wishes) -> Vec<Vec<(Pane, Rect)>> {
    let needs = |pane| (wishes.columns)(pane).saturating_add(2);
    let (state, knowledge) =
        (needs(Pane::State).max(LEAST_STATE), needs(Pane::Knowledge).max(LEAST_STATE));
    let mut shelves = vec![vec![(Pane::Moves, area)]];
    if !wishes.has_knowledge {
        shelves.push(vec![(Pane::State, area)]);
    } else {
        let spare = (area.width + 1).checked_sub(state.saturating_add(knowledge));
        match spare {
            Some(spare) => {
                let (left, right) = beside(area, (area.width / 2 + 1).clamp(state, state + spare));
                shelves.push(vec![(Pane::State, left), (Pane::Knowledge, right)]);
            }
            None => shelves.extend([Pane::State, Pane::Knowledge].map(|pane| vec![(pane, area)])),
        }
        shelves.push(vec![(Pane::Histories, area)]);
    }
    shelves
}

fn game(area: Rect, wishes: &Wishes) -> Vec<(Pane, Rect)> {
    let shelves = shelves(area, wishes);
    let wanted: Vec<_> = shelves.iter().map(|shelf| wishes.of(shelf, area)).collect();
    let given = deal(&wanted, area.height.saturating_sub(shelves.len() as u16 + 1));
    let (mut panes, mut y) = (Vec::new(), area.y);
    for (shelf, rows) in shelves.into_iter().zip(given) {
        panes.extend(
            shelf.into_iter().map(|(pane, area)| (pane, Rect { y, height: rows + 2, ..area })),
        );
        y += rows + 1;
    }
    panes
}

/// The rows that the panes on one shelf ask for.
struct RowsWanted {
    least: u16,
    whole: u16,
    weight: u16,
}

/// Deals rows out by weight, first to those who still want some. What is left over evens out all but
/// the first, so that borders stay put from step to step while there is room.
fn deal(wanted: &[RowsWanted], rows: u16) -> Vec<u16> {
    let mut given = vec![0; wanted.len()];
    for _ in 0..rows {
        let wanting = (0..wanted.len()).filter(|&it| given[it] < wanted[it].whole);
        let neediest = wanting.min_by_key(|&it| {
            let RowsWanted { least, weight, .. } = wanted[it];
            (given[it] > 0, given[it] >= least, 60 * u32::from(given[it]) / u32::from(weight))
        });
        let next = neediest.or_else(|| (1..wanted.len()).min_by_key(|&it| given[it]));
        given[next.unwrap_or(0)] += 1;
    }
    given
}
