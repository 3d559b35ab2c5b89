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

macro_rules! embed {
    ($($part:expr),+) => {
        File { name: concat!($($part),+), text: include_str!(concat!("../games/", $($part),+)) }
    };
}

/// `NAME.EXTENSION` with `NAME.play` and, for each further word, `NAME.WORD.play`.
macro_rules! game {
    ($name:literal, $extension:literal, [$($play:literal),*], $summary:literal) => {
        BundledGame {
            name: $name,
            summary: $summary,
            file: embed!($name, ".", $extension),
            plays: &[embed!($name, ".play"), $(embed!($name, ".", $play, ".play")),*],
        }
    };
}

const GAMES: &[BundledGame] = &[
    game!("muddy-children", "kif", ["all-muddy"], "Three children learn from each other's No"),
    game!("cheryls-birthday", "kif", ["wrong-date"], "Three lines of dialogue give away a date"),
];

const STRATEGIES: &[File] = &[];

/// In the picker's order.
pub fn games() -> &'static [BundledGame] {
    GAMES
}

pub fn game(name: &str) -> Option<&'static BundledGame> {
    games().iter().find(|game| game.name == name)
}

/// A game or strategy by its name without extension, or a play by its file name.
pub fn file(name: &str) -> Option<File> {
    let plays = games().iter().flat_map(|game| game.plays);
    let strategy = STRATEGIES.iter().find(|file| file.name.strip_suffix(".strategy") == Some(name));
    let found = game(name).map(|game| &game.file).or(strategy);
    found.or_else(|| plays.into_iter().find(|play| play.name == name)).copied()
}

/// The commented, playable game that a new file starts as.
pub fn template() -> &'static str {
    include_str!("../games/template.kif")
}
