//! Fits plain text to a width, and a list to a height.

use unicode_width::UnicodeWidthStr;

use crate::editor::columns::glyphs;
use crate::syntax::printable;

/// The text, or as much of it as fits with `…`.
pub fn clip(text: &str, width: usize) -> String {
    match glyphs(text).find(|glyph| glyph.column + glyph.width >= width) {
        _ if width == 0 => String::new(),
        Some(glyph) if text.width() > width => format!("{}…", &text[..glyph.offset]),
        _ => text.to_owned(),
    }
}

/// Breaks lines between words, and inside those that are too long. Control characters are shown.
pub fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for mut rest in printable(text).lines() {
        let overflow = |rest| glyphs(rest).skip(1).find(|g| g.column + g.width > width);
        while let Some(glyph) = overflow(rest) {
            let head = &rest[..glyph.offset];
            let space = head.rfind(' ').filter(|&at| at > 0 && glyph.symbol != " ");
            let (line, more) = rest.split_at(space.unwrap_or(glyph.offset));
            lines.push(line.replace('\t', " "));
            rest = more.trim_start();
        }
        lines.push(rest.replace('\t', " "));
    }
    lines
}

/// The first row to show, as near to `top` as leaves `row` in view with `margin` rows around it.
pub fn scroll_to(top: usize, row: usize, height: usize, margin: usize) -> usize {
    let margin = margin.min(height.saturating_sub(1) / 2);
    top.max((row + margin + 1).saturating_sub(height)).min(row.saturating_sub(margin))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clips_by_cells() {
        assert_eq!([clip("abcd", 4), clip("abcde", 4), clip("世界世", 4)], ["abcd", "abc…", "世…"]);
    }

    #[test]
    fn wraps_at_spaces_where_it_can() {
        assert_eq!(wrap("one two three\nabcdefghij", 7), ["one two", "three", "abcdefg", "hij"]);
        assert_eq!(wrap("a\u{1b}", 0), ["a", "␛"]);
    }
}
