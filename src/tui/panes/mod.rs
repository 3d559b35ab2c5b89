//! The list of panes. A new pane is a file in this folder, and a line in the list.

pub mod explore;
mod histories;
mod knowledge;
mod moves;
mod plays;
pub mod problems;
mod query;
mod state;
mod story;
#[cfg(test)]
mod tests;
mod timeline;
mod view;
mod why;
mod worlds;

pub use timeline::step_label;
pub use view::Topic;

use super::commands::Window;
use super::component::Component;
use super::{Entry, Key, Scope, editor};

/// Where a pane goes when all are shown at once.
#[derive(PartialEq, Eq)]
enum Seat {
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
            pub const COMMANDS: &[Entry<Window>] = &[$($(
                Entry::new(Window::Focus(Pane::$name), Scope::Panes, &[$(Key::char($key)),*], $title),
            )?)*];

            pub fn name(self) -> &'static str {
                [$([$($label,)? stringify!($name)][0]),*][self as usize]
            }

            /// Whether it is one of the tabs that share the panel at the bottom.
            pub fn is_detail(self) -> bool {
                [$(Seat::$seat),*][self as usize] == Seat::Tab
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
    Moves: moves::Moves, Own, ['2'], "Go to Moves";
    State: state::State, Own, ['3'], "Go to State";
    Knowledge: knowledge::Knowledge, Own, ['4'], "Go to Knowledge";
    Histories: histories::Histories, Own, ['5'], "Go to Histories";
    Story as "This step": story::Story, Own, [], "Go to This step";
    Why: why::Why, Tab, ['6'], "Go to Why";
    Worlds: worlds::Worlds, Tab;
    Query: query::Query, Tab, [], "Go to Query";
    Timeline: timeline::Steps, Tab;
    Plays: plays::Plays, Tab;
    Explore: explore::Explore, Tab, [], "Go to Explore";
    Problems: problems::Problems, Tab, ['0'], "Go to Problems";
}
