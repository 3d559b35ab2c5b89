//! Fits styled text into a width.

use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

/// No pane is tall enough for more of one wrapped line.
const MOST_LINES: usize = 200;

/// Ends a line that is too wide with `…`.
pub fn clip(line: Line<'_>, width: usize) -> Line<'_> {
    if line.width() <= width {
        return line;
    }
    let mut clipped = Line::default().style(line.style);
    let Some(mut room) = width.checked_sub(1) else { return clipped };
    for span in line.spans {
        let (head, tail) = split(&span.content, room);
        room -= head.width();
        clipped.push_span(Span::styled(head.to_owned(), span.style));
        if !tail.is_empty() {
            clipped.push_span(Span::styled("…", span.style));
            break;
        }
    }
    clipped
}

/// Breaks a line between words where it can; all lines but the first are indented.
pub fn wrap(line: Line<'static>, width: usize, indent: usize) -> Vec<Line<'static>> {
    if line.width() <= width || width < 4 {
        return vec![line];
    }
    let indent = indent.min(width / 2);
    let (mut lines, mut open, mut used) = (Vec::new(), Line::default(), 0);
    let words = line.spans.iter().flat_map(|span| {
        span.content.split_inclusive(' ').map(|word| (word, line.style.patch(span.style)))
    });
    for (mut word, style) in words {
        while used + word.trim_end().width() > width {
            if word.trim_end().width() > width - indent {
                let (head, tail) = split(word, width.saturating_sub(used));
                open.push_span(Span::styled(head.to_owned(), style));
                word = tail;
            }
            let margin = Span::styled(" ".repeat(indent), Style::new());
            lines.push(std::mem::replace(&mut open, Line::from(margin)));
            used = indent;
            if lines.len() == MOST_LINES {
                return lines;
            }
        }
        let fitting = split(word, width.saturating_sub(used)).0;
        used += word.width();
        open.push_span(Span::styled(fitting.to_owned(), style));
    }
    lines.push(open);
    lines
}

/// The longest start that fits, and the rest.
fn split(text: &str, mut room: usize) -> (&str, &str) {
    let overflows = |(_, grapheme): &(usize, &str)| {
        room.checked_sub(grapheme.width()).map(|left| room = left).is_none()
    };
    text.split_at(text.grapheme_indices(true).find(overflows).map_or(text.len(), |(at, _)| at))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clips_by_cells() {
        let clipped = |text: &str, width| clip(Line::from(text), width).to_string();
        assert_eq!(clipped("abcd", 4), "abcd");
        assert_eq!(clipped("abcde", 4), "abc…");
        assert_eq!(clipped("世界世界", 4), "世…");
        assert_eq!(clipped("ab", 0), "");
    }

    #[test]
    fn wraps_between_words_and_inside_long_ones() {
        let lines = wrap(Line::from("one two three abcdefghijklm"), 8, 2);
        let lines: Vec<_> =
            lines.iter().map(|line| line.to_string().trim_end().to_owned()).collect();
        assert_eq!(lines, ["one two", "  three", "  abcdef", "  ghijkl", "  m"]);
    }
}
