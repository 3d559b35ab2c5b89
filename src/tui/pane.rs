//! The panes that can have the focus.

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Pane {
    Editor,
    Moves,
    State,
    Knowledge,
    Histories,
    Why,
    Worlds,
    Query,
    Timeline,
    Plays,
    Explore,
    Problems,
}

impl Pane {
    /// In the order in which Tab visits them.
    pub const ALL: [Pane; 12] = [
        Pane::Editor,
        Pane::Moves,
        Pane::State,
        Pane::Knowledge,
        Pane::Histories,
        Pane::Why,
        Pane::Worlds,
        Pane::Query,
        Pane::Timeline,
        Pane::Plays,
        Pane::Explore,
        Pane::Problems,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Pane::Editor => "Editor",
            Pane::Moves => "Moves",
            Pane::State => "State",
            Pane::Knowledge => "Knowledge",
            Pane::Histories => "Histories",
            Pane::Why => "Why",
            Pane::Worlds => "Worlds",
            Pane::Query => "Query",
            Pane::Plays => "Plays",
            Pane::Timeline => "Timeline",
            Pane::Explore => "Explore",
            Pane::Problems => "Problems",
        }
    }

    /// Whether it is one of the tabs that share the panel at the bottom.
    pub fn is_detail(self) -> bool {
        !matches!(
            self,
            Pane::Editor | Pane::Moves | Pane::State | Pane::Knowledge | Pane::Histories
        )
    }
}
