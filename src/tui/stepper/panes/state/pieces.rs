//! Short names and colours for what stands on a board.

use std::collections::{BTreeMap, BTreeSet};

use unicode_width::UnicodeWidthStr;

/// What each piece is drawn as, and the number of its colour. Blanks have none.
pub type Glyphs = BTreeMap<String, (String, usize)>;

/// A piece that names a role, or begins like one, takes its colour.
pub fn glyphs(pieces: &BTreeSet<String>, roles: &[String]) -> Glyphs {
    let is_blank = |piece: &str| match piece.to_lowercase().as_str() {
        // Beside `w` or `r`, `b` is a colour.
        "b" => !pieces.contains("w") && !pieces.contains("r"),
        word => ["blank", "empty", "none"].contains(&word),
    };
    let pieces: Vec<&str> = pieces.iter().map(String::as_str).filter(|it| !is_blank(it)).collect();
    let colour = |piece: &str| {
        let owner = roles.iter().position(|role| piece.contains(role.as_str()));
        owner.or_else(|| roles.iter().position(|role| role.chars().next() == piece.chars().next()))
    };
    let entry = |(index, (piece, glyph)): (usize, (&&str, String))| {
        (piece.to_string(), (glyph, colour(piece).unwrap_or(index + roles.len())))
    };
    pieces.iter().zip(abbreviate(&pieces)).enumerate().map(entry).collect()
}

/// The first of several ways to shorten the names that keeps them all apart.
fn abbreviate(pieces: &[&str]) -> Vec<String> {
    let ways: [fn(&str) -> String; 6] = [
        |text| match text.width() {
            0 => "●".into(),
            1 | 2 => text.into(),
            _ => start(text, 1),
        },
        |text| initials(text, 1),
        |text| initials(text, 2),
        |text| start(text, 2),
        |text| start(text, 3),
        |text| start(text, 1) + &text.chars().last().into_iter().collect::<String>(),
    ];
    let is_fit = |glyphs: &Vec<String>| {
        glyphs.iter().all(|glyph| (1..=3).contains(&glyph.width()))
            && glyphs.iter().collect::<BTreeSet<_>>().len() == glyphs.len()
    };
    let mut tried = ways.iter().map(|way| pieces.iter().map(|piece| way(piece)).collect());
    tried.find(is_fit).unwrap_or_else(|| (1..=pieces.len()).map(|it| format!("#{it}")).collect())
}

fn start(text: &str, len: usize) -> String {
    text.chars().take(len).collect()
}

/// The first letter of each word, and `tail` letters of the last: `whiteKnight` gives `wKn`.
fn initials(text: &str, tail: usize) -> String {
    let ends = text.match_indices(|letter: char| !letter.is_lowercase()).map(|(at, _)| at);
    let bounds: Vec<usize> = [0].into_iter().chain(ends).chain([text.len()]).collect();
    let words =
        bounds.windows(2).map(|it| text[it[0]..it[1]].trim_matches(|c: char| !c.is_alphanumeric()));
    let mut words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    let last = words.pop().unwrap_or_default();
    words.iter().map(|word| start(word, 1)).collect::<String>() + &start(last, tail)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn abbreviations_keep_pieces_apart() {
        assert_eq!(abbreviate(&["wp", "bk"]), ["wp", "bk"]);
        assert_eq!(abbreviate(&["red", "black"]), ["r", "b"]);
        assert_eq!(abbreviate(&["ag1", "ag2"]), ["a1", "a2"]);
        assert_eq!(abbreviate(&["white king", "white knight"]), ["wki", "wkn"]);
        assert_eq!(abbreviate(&["whiteRook", "whitePawn"]), ["wR", "wP"]);
        assert_eq!(abbreviate(&["stoneax", "stonebx"]), ["#1", "#2"]);
    }
}
