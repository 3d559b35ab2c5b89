//! Where the panes go. Neighbours overlap by one cell, to share a border.

use ratatui::layout::{Margin, Position, Rect};

use super::Pane;

/// Below this size the panes become tabs.
const ALL_AT_ONCE: (u16, u16) = (100, 26);

/// What the layout depends on besides the size.
pub struct Wishes<'a> {
    pub focus: Pane,
    /// The tab in front at the bottom.
    pub detail: Pane,
    pub zoomed: bool,
    pub has_problems: bool,
    /// With perfect information, Knowledge and Histories show only while they have the focus.
    pub has_knowledge: bool,
    /// The rows that a pane would fill at a width, without its border.
    pub rows: &'a dyn Fn(Pane, u16) -> u16,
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
        let panes = if is_alone { vec![(wishes.focus, area)] } else { small(area, wishes) };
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
    let most = match wishes.detail {
        detail if detail == wishes.focus => 55,
        // Problems come and go while typing, and the editor should not move with them.
        Pane::Problems => 0,
        _ => 36,
    };
    let least = share(area.height, 18);
    let detail = wishes.height(wishes.detail, area.width, least, share(area.height, most));
    let (upper, detail) = stack(area, area.height - detail + 1);
    let (editor, right) = beside(upper, (area.width / 2 + 2).min(90));
    let percent = if wishes.focus == Pane::Moves { 45 } else { 33 };
    let moves = wishes.height(Pane::Moves, right.width, 4, share(right.height, percent));
    let (moves, rest) = stack(right, moves);
    if !wishes.has_knowledge {
        return vec![
            (Pane::Editor, editor),
            (Pane::Moves, moves),
            (Pane::State, rest),
            (wishes.detail, detail),
        ];
    }
    let half = right.width / 2 + 1;
    let wanted = |pane, width| wishes.height(pane, width, 4, rest.height);
    let facts = wanted(Pane::State, half).max(wanted(Pane::Knowledge, right.width + 1 - half));
    let histories = wanted(Pane::Histories, right.width);
    let fair = match wishes.focus {
        Pane::State | Pane::Knowledge => share(rest.height, 68),
        Pane::Histories => share(rest.height, 36),
        _ => share(rest.height, 55),
    };
    // The border stays put from step to step, unless one side needs room that the other can spare.
    let spared = rest.height + 1 - histories;
    let (facts, histories) = stack(rest, fair.clamp(facts.min(spared), facts.max(spared)).max(3));
    let (state, knowledge) = beside(facts, half);
    vec![
        (Pane::Editor, editor),
        (Pane::Moves, moves),
        (Pane::State, state),
        (Pane::Knowledge, knowledge),
        (Pane::Histories, histories),
        (wishes.detail, detail),
    ]
}

/// One tab, with the panes that are needed beside it.
fn small(area: Rect, wishes: &Wishes) -> Vec<(Pane, Rect)> {
    let pair = |upper, lower, height| {
        let (first, second) = stack(area, height);
        vec![(upper, first), (lower, second)]
    };
    match wishes.focus {
        Pane::Editor if wishes.has_problems => pair(Pane::Editor, Pane::Problems, area.height - 4),
        Pane::Moves if area.width >= 40 => {
            let moves = wishes.height(Pane::Moves, area.width, 4, share(area.height, 60));
            let (moves, facts) = stack(area, moves);
            if !wishes.has_knowledge {
                return vec![(Pane::Moves, moves), (Pane::State, facts)];
            }
            let (state, knowledge) = beside(facts, area.width / 2 + 1);
            vec![(Pane::Moves, moves), (Pane::State, state), (Pane::Knowledge, knowledge)]
        }
        Pane::Why | Pane::Problems => pair(Pane::Editor, wishes.focus, share(area.height, 36)),
        focus => vec![(focus, area)],
    }
}
