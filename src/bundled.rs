//! The games, plays and strategies that are embedded in the binary.

use std::sync::LazyLock;

use crate::wording::is_misspelling;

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

const HANABI: BundledGame =
    game!("hanabi", "kif", [], "Cards held facing away; made for --strategy hanabi-information");

const GAMES: &[BundledGame] = &[
    game!(
        "muddy-children",
        "kif",
        ["all-muddy", "claims"],
        "Three children learn from each other's No"
    ),
    game!("muddy-children-2", "kif", [], "Two children: few enough histories to follow them all"),
    game!("muddy-children-8", "kif", ["claims"], "Eight children and 255 ways to be muddy"),
    game!("muddy-children-40", "kif", [], "Forty children and a million million ways to be muddy"),
    game!("muddy-children-n", "kif", [], "Any number of children, with the textbook's timing"),
    game!("high-card", "kif", [], "A full deck, and a claim that only a player who knows may make"),
    game!(
        "cheryls-birthday",
        "kif",
        ["claims", "wrong-date"],
        "Three lines of dialogue give away a date"
    ),
    game!("sum-and-product", "kif", [], "Ignorance singles out one of 2,352 pairs of numbers"),
    game!(
        "russian-cards",
        "kif",
        ["claims", "leak"],
        "Share a secret aloud while a third player listens"
    ),
    game!("announcement-game", "kif", ["both-speak"], "Find out more than you give away"),
    game!("coordinated-attack", "kif", ["claims"], "No number of letters makes common knowledge"),
    game!("dining-cryptographers", "kif", ["claims"], "Learn that one of you paid, but not who"),
    game!("unsigned-notes", "kif", ["claims"], "Hidden roles, and a secret that is proved to keep"),
    game!("busy-beaver", "kif", [], "A Turing machine whose tape is the players' knowledge"),
    game!("sensing", "gdl", [], "Seeing nothing is telling too (infix)"),
    HANABI,
    game!("monty-hall", "kif", ["claims"], "Two doors are left, and they are not equally likely"),
    game!("poker", "kif", ["jack"], "No rule speaks of bluffing, yet best play bluffs"),
    game!("submarine-hunt", "kif", [], "A blind chase on a 3 by 3 board"),
    game!("guards", "gdl", ["caught"], "Two guards, one fugitive and three exits (infix)"),
    game!("tic-tac-toe", "kif", ["claims"], "Plain GDL, with nothing hidden"),
];

const STRATEGIES: &[File] = &[
    embed!("hanabi-information.strategy"),
    embed!("hanabi-implicit.strategy"),
    embed!("hanabi-open-hands.strategy"),
];

/// Table 1 of "Encoding Epistemic Strategies for General Game Playing": a file name, the numbers of
/// players and colours, the copies of each rank, and the size of a hand.
const HANABI_SETUPS: [(&str, usize, usize, &[usize], usize); 6] = [
    ("hanabi-1.kif", 2, 2, &[1, 1], 1),
    ("hanabi-2.kif", 2, 2, &[1, 1, 1], 2),
    ("hanabi-3.kif", 2, 2, &[2, 1, 1], 2),
    ("hanabi-4.kif", 3, 3, &[1, 1], 1),
    ("hanabi-5.kif", 3, 3, &[1, 1, 1], 2),
    ("hanabi-6.kif", 4, 4, &[1, 1], 1),
];

/// `hanabi-1` to `hanabi-6`, which the picker leaves out.
static HANABI_CONFIGURATIONS: LazyLock<[BundledGame; 6]> = LazyLock::new(|| {
    HANABI_SETUPS.map(|(name, players, colours, copies, hand)| BundledGame {
        name: name.trim_end_matches(".kif"),
        file: File { name, text: hanabi(players, colours, copies, hand).leak() },
        plays: &[],
        ..HANABI
    })
});

/// The rules of Hanabi with other facts in the paragraph that sets the game up.
fn hanabi(players: usize, colours: usize, copies: &[usize], hand: usize) -> String {
    fn line(facts: impl Iterator<Item = String>) -> String {
        facts.collect::<Vec<_>>().join(" ")
    }
    let players = &["ann", "bob", "cat", "dan"][..players];
    let colours = &["red", "green", "blue", "yellow"][..colours];
    let seating = players.iter().zip(players.iter().cycle().skip(1));
    let setup = [
        line(players.iter().map(|player| format!("(role {player})"))),
        line(seating.map(|(player, next)| format!("(follows {player} {next})"))),
        line(colours.iter().map(|colour| format!("(colour {colour})"))),
        line(copies.iter().zip(1..).map(|(count, rank)| format!("(copies {rank} {count})"))),
        line((1..=hand).map(|slot| format!("(slot {slot})"))),
    ]
    .join("\n");
    let paragraphs = HANABI.file.text.split("\n\n");
    let set_up = paragraphs.map(|text| if text.starts_with("(role ann)") { &setup } else { text });
    set_up.collect::<Vec<_>>().join("\n\n")
}

/// In the picker's order.
pub fn games() -> &'static [BundledGame] {
    GAMES
}

pub fn game(name: &str) -> Option<&'static BundledGame> {
    games().iter().chain(&*HANABI_CONFIGURATIONS).find(|game| game.name == name)
}

/// For a name that nothing has, a question that points to the game that was likely meant.
pub fn suggestion(name: &str) -> Option<String> {
    let names = games().iter().map(|game| game.name);
    let similar = names.filter(|game| game.contains(name) || is_misspelling(name, game));
    let game = similar.min().filter(|_| name.len() > 2)?;
    Some(format!("did you mean the bundled game `{game}`?"))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_file_in_the_folder_is_embedded() {
        for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/games")).unwrap() {
            let name = entry.unwrap().file_name().into_string().unwrap();
            let (stem, extension) = name.rsplit_once('.').unwrap();
            let found = file(if extension == "play" { &name } else { stem });
            assert!(found.is_some_and(|it| it.name == name) || stem == "template", "{name}");
        }
    }

    #[test]
    fn every_play_expects_something() {
        for play in games().iter().flat_map(|game| game.plays) {
            assert!(play.text.contains("(expect "), "{}", play.name);
        }
    }

    #[test]
    fn hanabi_is_its_second_configuration() {
        assert_eq!(file("hanabi-2").unwrap().text, HANABI.file.text);
    }
}
