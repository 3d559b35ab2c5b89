//! Fits text, styled or plain, to a width, and rows to a height.

use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use crate::syntax::printable;

/// No pane is tall enough for more of one wrapped line.
const MOST_LINES: usize = 200;

/// Ends a line that is too wide with `…`.
pub fn clip_line(line: Line<'_>, width: usize) -> Line<'_> {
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
pub fn wrap_line(line: Line<'static>, width: usize, indent: usize) -> Vec<Line<'static>> {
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

/// Like [`wrap_line`], but it breaks no line inside a term that would fit on one.
pub fn wrap_around_terms(mut line: Line<'static>, width: usize) -> Vec<Line<'static>> {
    const NO_BREAK: char = '\u{a0}';
    for span in &mut line.spans {
        let mut depth = 0;
        let letter = |letter| {
            depth += i32::from(letter == '(') - i32::from(letter == ')');
            if letter == ' ' && depth > 0 { NO_BREAK } else { letter }
        };
        span.content = span.content.chars().map(letter).collect();
    }
    let mut lines = wrap_line(line, width, 0);
    for span in lines.iter_mut().flat_map(|line| &mut line.spans) {
        span.content = span.content.replace(NO_BREAK, " ").into();
    }
    lines
}

/// The text, or as much of it as fits with `…`.
pub fn clip(text: &str, width: usize) -> String {
    unstyled(&clip_line(Span::raw(text).into(), width))
}

/// Wraps each line of the text. Control characters are shown.
pub fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for line in printable(text).replace('\t', " ").lines() {
        let mut parts = wrap_line(line.to_owned().into(), width, 0).into_iter();
        lines.extend(parts.next().map(|first| unstyled(&first).trim_end().to_owned()));
        lines.extend(
            parts.map(|part| unstyled(&part).trim().to_owned()).filter(|it| !it.is_empty()),
        );
    }
    lines
}

/// The text, or its start and its end around `…`.
pub fn clip_middle(text: &str, width: usize) -> String {
    if text.width() <= width || width == 0 {
        return clip(text, width);
    }
    let tail = fitting(text.graphemes(true).rev(), width - width / 2 - 1, |it| it.width());
    let tail = &text[text.len() - tail.map(str::len).sum::<usize>()..];
    format!("{}…{tail}", split(text, width / 2).0)
}

/// Clips a list of parts, such as `a; b; c`, by leaving out first those that another list has too.
pub fn clip_around_difference(text: &str, other: &str, width: usize) -> String {
    let mut parts: Vec<&str> = text.split("; ").collect();
    let shown = |parts: &[&str]| {
        let mut parts = parts.to_vec();
        parts.dedup();
        parts.join("; ")
    };
    for index in (0..parts.len()).rev() {
        if shown(&parts).width() > width && other.split("; ").any(|it| it == parts[index]) {
            parts[index] = "…";
        }
    }
    let text = shown(&parts);
    // What is still too long is cut to where the two first differ.
    let alike: usize = text
        .split_inclusive(' ')
        .zip(other.split_inclusive(' '))
        .take_while(|it| it.0 == it.1)
        .map(|it| it.0.len())
        .sum();
    match text.width() > width && text[..alike].width() > width / 2 && alike < text.len() {
        true => clip(&format!("{}{}", clip(&text[..alike], width / 3), &text[alike..]), width),
        false => clip(&text, width),
    }
}

fn unstyled(line: &Line) -> String {
    line.iter().map(|span| &*span.content).collect()
}

/// The longest start that fits, and the rest.
fn split(text: &str, room: usize) -> (&str, &str) {
    text.split_at(fitting(text.graphemes(true), room, |it| it.width()).map(str::len).sum())
}

/// The first items, as many as fit into `room` together.
pub fn fitting<T>(
    items: impl Iterator<Item = T>,
    mut room: usize,
    size: impl Fn(&T) -> usize,
) -> impl Iterator<Item = T> {
    items.take_while(move |item| room.checked_sub(size(item)).map(|left| room = left).is_some())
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
        assert_eq!(clip("ab", 0), "");
    }

    #[test]
    fn clips_the_middle() {
        let clipped = [6, 5, 1, 0].map(|width| clip_middle("abcdef", width));
        assert_eq!(clipped, ["abcdef", "ab…ef", "…", ""]);
        assert_eq!(clip_middle("世界世界", 6), "世…界");
    }

    #[test]
    fn clipping_keeps_the_part_that_differs() {
        let (text, other) = ("1: ann bob; 4: cat fail; 7: dan", "1: ann bob; 4: eve fail; 7: dan");
        assert_eq!(clip_around_difference(text, other, 28), "1: ann bob; 4: cat fail; …");
        assert_eq!(clip_around_difference(text, other, 18), "…; 4: cat fail; …");
        assert_eq!(clip_around_difference("1: a b c d e f g", "1: a b c d e f h", 9), "1:…g");
    }

    #[test]
    fn wraps_at_spaces_where_it_can() {
        assert_eq!(wrap("one two  three\nabcdefghij", 7), ["one two", "three", "abcdefg", "hij"]);
        assert_eq!(wrap("  a\tb\u{1b}", 7), ["  a b␛"]);
    }

    #[test]
    fn indents_all_lines_but_the_first() {
        let lines = wrap_line(Line::from("one two three abcdefghijklm"), 8, 2);
        let lines: Vec<_> = lines.iter().map(|line| unstyled(line).trim_end().to_owned()).collect();
        assert_eq!(lines, ["one two", "  three", "  abcdef", "  ghijkl", "  m"]);
    }
}
