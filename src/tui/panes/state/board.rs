//! Draws the grid-shaped facts of a state as a board.

use std::collections::{BTreeMap, BTreeSet};

use crossterm::event::KeyCode;
use ratatui::layout::{Position as Cell, Rect};
use ratatui::style::Style;
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use crate::game::{Game, Term};
use crate::syntax::Expr;
use crate::tui::Theme;
use crate::tui::draw::{Canvas, Delta, span};
use crate::tui::perspective::board_layout::BoardLayout;
use crate::tui::text::clip;
use crate::wording::list;

type Square = (usize, usize);

/// Longer names of rows and columns are cut.
const WIDEST_NAME: usize = 20;

pub struct Board {
    layout: BoardLayout,
    /// The facts that are or just were on each square, with their pieces.
    squares: BTreeMap<Square, Vec<(Delta, Term, String)>>,
    /// In a role's view, the facts that may be on each square.
    possible: BTreeMap<Square, Vec<(Term, String)>>,
    glyphs: Glyphs,
    cursor: Square,
    drawn: Vec<(Rect, Square)>,
}

impl Board {
    /// Takes the facts that belong on the board out of the list.
    pub fn new(
        game: &Game,
        mut layout: BoardLayout,
        facts: &mut Vec<(Delta, Term)>,
        open: &[Term],
    ) -> Board {
        let mut squares: BTreeMap<Square, Vec<_>> = BTreeMap::new();
        facts.retain(|&(delta, term)| {
            let Some((square, piece)) = layout.place(&game.expr(term)) else { return true };
            layout.pieces.insert(piece.clone());
            squares.entry(square).or_default().push((delta, term, piece));
            false
        });
        let mut possible: BTreeMap<Square, Vec<_>> = BTreeMap::new();
        for &term in open {
            if let Some((square, piece)) = layout.place(&game.expr(term)) {
                layout.pieces.insert(piece.clone());
                possible.entry(square).or_default().push((term, piece));
            }
        }
        let changed = squares.iter().find(|(_, facts)| facts[0].0 == Delta::Added);
        let cursor = changed.map_or((0, 0), |(&square, _)| square);
        let roles: Vec<_> = (0..game.roles().len()).map(|role| game.show_role(role)).collect();
        Board {
            glyphs: glyphs(&layout.pieces, &roles),
            layout,
            squares,
            possible,
            cursor,
            drawn: Vec::new(),
        }
    }

    /// The fact under the cursor, or a pattern for an empty square, and whether it is true.
    pub fn selected(&self, game: &Game) -> (Expr, bool) {
        let facts = self.squares.get(&self.cursor).into_iter().flatten();
        match facts.min_by_key(|(delta, ..)| *delta == Delta::Removed) {
            Some(&(delta, term, _)) => (game.expr(term), delta != Delta::Removed),
            None => match self.possible.get(&self.cursor) {
                Some(possible) => (game.expr(possible[0].0), false),
                None => (self.layout.pattern(self.cursor), false),
            },
        }
    }

    /// False if the key is no arrow, or leads off the board.
    pub fn key(&mut self, code: KeyCode) -> bool {
        let (column, row) = self.cursor;
        let next = match code {
            KeyCode::Left => (column.saturating_sub(1), row),
            KeyCode::Right => (column + 1, row),
            KeyCode::Up => (column, row.saturating_sub(1)),
            KeyCode::Down => (column, row + 1),
            _ => return false,
        };
        let is_inside = next.0 < self.layout.columns.len() && next.1 < self.layout.rows.len();
        if is_inside {
            self.cursor = next;
        }
        is_inside
    }

    pub fn click(&mut self, cell: Cell) -> bool {
        let hit = self.drawn.iter().find(|(area, _)| area.contains(cell));
        hit.map(|&(_, square)| self.cursor = square).is_some()
    }

    pub fn width(&self) -> usize {
        self.margin() + self.layout.columns.len() * (self.square_width() + 2)
    }

    pub fn height(&self) -> usize {
        self.layout.rows.len() + 1
    }

    /// The values that are on a square now, blanks included.
    fn values(&self, square: Square) -> Vec<&str> {
        let facts = self.squares.get(&square).into_iter().flatten();
        facts
            .filter(|(delta, ..)| *delta != Delta::Removed)
            .map(|(.., piece)| piece.as_str())
            .collect()
    }

    /// Whether a square is said to be blank and holds something, too.
    pub fn has_fault(&self) -> bool {
        let mut values = self.squares.keys().map(|&square| self.values(square));
        values.any(|values| {
            values.len() > 1 && values.iter().any(|it| !self.glyphs.contains_key(*it))
        })
    }

    /// What the signs and abbreviations on the board stand for.
    pub fn legend(&self) -> String {
        let is_present = |piece: &String| self.squares.values().flatten().any(|it| it.2 == *piece);
        let entries = self.glyphs.iter().filter(|(piece, (glyph, _))| {
            *piece != glyph && !piece.is_empty() && is_present(piece)
        });
        let mut entries: Vec<_> =
            entries.map(|(piece, (glyph, _))| format!("{glyph}={piece}")).collect();
        let crowded =
            |square: &Square| Some(self.values(*square)).filter(|values| values.len() > 1);
        if let Some(values) =
            crowded(&self.cursor).or_else(|| self.squares.keys().find_map(crowded))
        {
            entries.insert(0, format!("* holds {}: {}", values.len(), list(values, "and")));
        }
        let has_blanks = self.layout.pieces.len() > self.glyphs.len();
        let is_bare =
            |square| self.values(square).is_empty() && !self.possible.contains_key(&square);
        let mut squares = (0..self.layout.columns.len())
            .flat_map(|x| (0..self.layout.rows.len()).map(move |y| (x, y)));
        entries.extend((has_blanks && squares.any(is_bare)).then(|| "∅ no fact".to_owned()));
        entries.join("  ")
    }

    /// A board that does not fit scrolls with the cursor, and has `…` in its corner.
    pub fn draw(&mut self, canvas: &mut Canvas) {
        let (theme, margin, width) = (canvas.theme, self.margin(), self.square_width());
        let visible = |cursor: usize, len: usize, room: usize| {
            let first = cursor.saturating_sub(room / 2).min(len.saturating_sub(room));
            (first..len.min(first + room)).enumerate()
        };
        let room = canvas.width().saturating_sub(margin) / (width + 2);
        let columns = visible(self.cursor.0, self.layout.columns.len(), room);
        let rows =
            visible(self.cursor.1, self.layout.rows.len(), canvas.height().saturating_sub(1));
        self.drawn.clear();
        for (x, column) in columns {
            let (x, name) =
                (margin + x * (width + 2), clip(self.layout.columns[column].as_str(), width));
            canvas.put(x + 1, rows.len(), span(format!("{name:^width$}"), theme.dimmed).into());
            for (y, row) in rows.clone() {
                let area = canvas.put(x, y, self.square((column, row), width, theme));
                if (column, row) == self.cursor {
                    canvas.select(area);
                }
                self.drawn.push((area, (column, row)));
            }
        }
        if rows.len() < self.layout.rows.len()
            || self.drawn.len() < rows.len() * self.layout.columns.len()
        {
            canvas.put(0, rows.len(), span("…", theme.accent).into());
        }
        for (y, row) in rows {
            canvas.put(
                0,
                y,
                span(
                    format!("{:>margin$}", clip(self.layout.rows[row].as_str(), margin)),
                    theme.dimmed,
                )
                .into(),
            );
        }
    }

    /// Brackets mark what this step changed, and `*` a square with several values, and `?` an open one.
    /// Where the game has blanks, `∅` marks a square that has not even that.
    fn square(&self, square: Square, width: usize, theme: &Theme) -> Line<'static> {
        let facts = self.squares.get(&square).map_or(&[][..], Vec::as_slice);
        let values = self.values(square);
        let pieces: Vec<_> = values.iter().filter_map(|piece| self.glyphs.get(*piece)).collect();
        let possible = self.possible.get(&square).map(|possible| {
            possible.iter().filter_map(|(_, piece)| self.glyphs.get(piece)).collect::<Vec<_>>()
        });
        let (glyph, style) = match (pieces.as_slice(), possible.as_deref()) {
            _ if values.len() > 1 => ("*".into(), theme.warning.bold()),
            ([(glyph, colour)], _) => (glyph.clone(), theme.role(*colour).bold()),
            (_, Some([(glyph, _)])) => (format!("{glyph}?"), theme.warning),
            (_, Some(_)) => ("?".into(), theme.warning),
            _ if values.is_empty() && self.layout.pieces.len() > self.glyphs.len() => {
                ("∅".into(), theme.dimmed)
            }
            _ => ("·".into(), theme.dimmed),
        };
        let (brackets, frame) = match facts.iter().any(|(delta, ..)| *delta != Delta::Kept) {
            true => (["[", "]"], if pieces.is_empty() { theme.removed } else { theme.added }),
            false => ([" ", " "], Style::new()),
        };
        let piece = span(format!("{glyph:^width$}"), style);
        Line::from(vec![span(brackets[0], frame), piece, span(brackets[1], frame)])
    }

    fn margin(&self) -> usize {
        self.layout
            .rows
            .iter()
            .map(|name| name.as_str().width())
            .max()
            .unwrap_or(0)
            .min(WIDEST_NAME)
            + 1
    }

    fn square_width(&self) -> usize {
        let names = self.layout.columns.iter().map(|name| name.as_str().width().min(WIDEST_NAME));
        names
            .chain(
                self.glyphs
                    .values()
                    .map(|(glyph, _)| glyph.width() + usize::from(!self.possible.is_empty())),
            )
            .max()
            .unwrap_or(1)
    }
}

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
