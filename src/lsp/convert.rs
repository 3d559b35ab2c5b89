//! Between the protocol's lines and UTF-16 columns, and gdlide's byte offsets.

use lsp_types::{Position, Range};

use crate::syntax::Source;

pub fn position(source: &Source, offset: usize) -> Position {
    let before = &source.text()[source.line_start(offset as u32)..offset];
    Position::new(source.line(offset as u32) as u32 - 1, utf16_length(before))
}

pub fn utf16_length(text: &str) -> u32 {
    (if text.is_ascii() { text.len() } else { text.encode_utf16().count() }) as u32
}

pub fn range(source: &Source, bytes: std::ops::Range<usize>) -> Range {
    Range::new(position(source, bytes.start), position(source, bytes.end))
}

/// A position past the end of its line or of the text stands for that end, and one inside a
/// surrogate pair for the start of the pair.
pub fn offset(source: &Source, at: Position) -> usize {
    let text = source.text();
    let start: usize = text.split_inclusive('\n').take(at.line as usize).map(str::len).sum();
    let mut units = 0;
    let is_reached = |letter: char| {
        units += letter.len_utf16();
        letter == '\n' || units > at.character as usize
    };
    text[start..].find(is_reached).map_or(text.len(), |length| start + length)
}

/// The protocol knows three line ends.
pub fn with_line_feeds(text: String) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// The first line that ends in a carriage return alone, counted from 1.
pub fn first_lone_return(text: &str) -> Option<usize> {
    let (at, _) = text.match_indices('\r').find(|&(at, _)| !text[at..].starts_with("\r\n"))?;
    Some(text[..at].matches('\n').count() + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_utf16_units_and_stop_at_the_end_of_their_line() {
        let source = Source::new("", with_line_feeds("a\r\n😀é b\rc".to_owned()));
        let at = |line, column| offset(&source, Position::new(line, column));
        assert_eq!([at(1, 0), at(1, 1), at(1, 2), at(1, 4), at(1, 99)], [2, 2, 6, 9, 10]);
        assert_eq!([at(2, 0), at(9, 0)], [11, 12]);
        assert_eq!(position(&source, 9), Position::new(1, 4));
    }
}
