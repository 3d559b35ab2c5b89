//! Where the characters of a line fall on the screen.

use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

pub const TAB_WIDTH: usize = 4;

/// One grapheme as it is drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Glyph<'a> {
    pub offset: usize,
    pub column: usize,
    pub width: usize,
    /// Safe to send to a terminal. A tab is one space, however wide.
    pub symbol: &'a str,
}

pub fn glyphs(line: &str) -> impl Iterator<Item = Glyph<'_>> {
    let bytes = line.as_bytes();
    let (mut offset, mut column) = (0, 0);
    std::iter::from_fn(move || {
        // Some published games are a single line, so plain text must not pay for segmentation.
        let is_plain = (b' '..=b'~').contains(bytes.get(offset)?)
            && bytes.get(offset + 1).is_none_or(u8::is_ascii);
        let (length, width, symbol) = if is_plain {
            (1, 1, &line[offset..=offset])
        } else {
            let grapheme = line[offset..].graphemes(true).next()?;
            let (width, symbol) = match grapheme.width() {
                _ if grapheme == "\t" => (TAB_WIDTH - column % TAB_WIDTH, " "),
                width @ (1 | 2) if !grapheme.contains(char::is_control) => (width, grapheme),
                _ => (1, "�"),
            };
            (grapheme.len(), width, symbol)
        };
        let glyph = Glyph { offset, column, width, symbol };
        (offset, column) = (offset + length, column + width);
        Some(glyph)
    })
}

pub(super) fn column_of(line: &str, offset: usize) -> usize {
    let last = glyphs(line).take_while(|glyph| glyph.offset < offset).last();
    last.map_or(0, |glyph| glyph.column + glyph.width)
}

/// The start of the glyph that covers `column`, or else the end of the line.
pub(super) fn offset_at(line: &str, column: usize) -> usize {
    glyphs(line).find(|glyph| glyph.column + glyph.width > column).map_or(line.len(), |g| g.offset)
}
