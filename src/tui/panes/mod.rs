//! The list of panes. A new pane is a file in this folder, and a line in the list.

mod claims;
pub mod explore;
mod game_pane;
mod histories;
mod knowledge;
mod moves;
mod plays;
pub mod problems;
mod query;
mod state;
mod story;
#[cfg(test)]
pub mod tests;
mod timeline;
mod why;
mod worlds;

pub use game_pane::Topic;
#[cfg(test)]
pub use plays::PlaysPane;
pub use timeline::step_label;

use super::commands::Window;
use super::component::Component;
use super::{Key, KeyBinding, KeyScope, editor};

/// Where a pane goes when all are shown at once.
#[derive(PartialEq, Eq)]
enum Placement {
    Own,
    /// Among the tabs that share the panel at the bottom.
    Tab,
}

macro_rules! panes {
    ($($name:ident $(as $label:literal)?: $component:ty, $seat:ident $(, [$($key:literal),*], $title:literal)?;)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum Pane {
            $($name),*
        }

        impl Pane {
            /// In the order in which Tab visits them.
            pub const ALL: [Pane; [$(Pane::$name),*].len()] = [$(Pane::$name),*];

            /// The commands that give a pane the focus, unless an `Action::Show` does.
            pub const COMMANDS: &[KeyBinding<Window>] = &[$($(
                KeyBinding::new(Window::Focus(Pane::$name), KeyScope::Panes, &[$(Key::char($key)),*], $title),
            )?)*];

            pub fn name(self) -> &'static str {
                [$([$($label,)? stringify!($name)][0]),*][self as usize]
            }

            /// Whether it is one of the tabs that share the panel at the bottom.
            pub fn is_detail(self) -> bool {
                [$(Placement::$seat),*][self as usize] == Placement::Tab
            }

            pub fn create(self) -> Box<dyn Component> {
                match self {
                    $(Pane::$name => Box::<$component>::default()),*
                }
            }
        }
    };
}

panes! {
    Editor: editor::Editor, Own, ['e', '1'], "Go to the editor";
    Moves: moves::MovesPane, Own, ['2'], "Go to Moves";
    State: state::StatePane, Own, ['3'], "Go to State";
    Knowledge: knowledge::KnowledgePane, Own, ['4'], "Go to Knowledge";
    Histories: histories::HistoriesPane, Own, ['5'], "Go to Histories";
    Story as "This step": story::StoryPane, Own, [], "Go to This step";
    Why: why::WhyPane, Tab, ['6'], "Go to Why";
    Worlds: worlds::WorldsPane, Tab;
    Query: query::QueryPane, Tab, [], "Go to Query";
    Timeline: timeline::TimelinePane, Tab;
    Plays: plays::PlaysPane, Tab;
    Explore: explore::ExplorePane, Tab, [], "Go to Explore";
    Problems: problems::ProblemsPane, Tab, ['0'], "Go to Problems";
}
