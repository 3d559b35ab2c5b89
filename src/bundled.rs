//! The games, plays and strategies that are embedded in the binary.

/// A file from `games/`.
#[derive(Debug, Clone, Copy)]
pub struct File {
    /// With its extension.
    pub name: &'static str,
    pub text: &'static str,
}

#[derive(Debug, Clone, Copy)]
pub struct BundledGame {
    /// As typed on the command line, such as `muddy-children`.
    pub name: &'static str,
    /// One line for the picker.
    pub summary: &'static str,
    pub file: File,
    pub plays: &'static [File],
}

/// In the picker's order.
pub fn games() -> &'static [BundledGame] {
    &[]
}

pub fn game(name: &str) -> Option<&'static BundledGame> {
    games().iter().find(|game| game.name == name)
}

/// The commented, playable game that a new file starts as.
pub fn template() -> &'static str {
    ""
}
