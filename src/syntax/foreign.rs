//! Recognises text that cannot be read as rules at all, so that it gets one error, not hundreds.

use std::ops::Range;

use super::characters::is_space;
use super::{Diagnostic, FileId, Fix, MAX_FILE_BYTES, Span};

pub fn recognise(text: &str, file: FileId) -> Option<Diagnostic> {
    let body = text.trim_start_matches(is_space);
    let start = text.len() - body.len();
    let first = Span::new(file, start..start + body.chars().next()?.len_utf8());
    if text.len() > MAX_FILE_BYTES {
        let message = format!("the text is over the size limit of {} MiB", MAX_FILE_BYTES >> 20);
        return Some(Diagnostic::error("too-large", first, message));
    }
    let kind = match body.as_bytes() {
        [b'<', b'!' | b'?' | b'a'..=b'z' | b'A'..=b'Z', ..] => "HTML or XML",
        [b'{' | b'[', ..] => "JSON",
        [b'`', b'`', b'`', ..] => "Markdown",
        _ => return line_numbers(text, file),
    };
    let message = format!("this is {kind}, not GDL; save only the rules, as plain text");
    Some(Diagnostic::error("not-gdl", first, message))
}

/// A listing copied from a paper: most lines start with a number, and the numbers rise.
fn line_numbers(text: &str, file: FileId) -> Option<Diagnostic> {
    let mut numbers: Vec<(u32, Range<usize>)> = Vec::new();
    let (mut others, mut start) = (0, 0);
    for line in text.split_inclusive('\n') {
        match leading_number(line) {
            Some((number, length)) => numbers.push((number, start..start + length)),
            None => others += usize::from(!line.trim_matches(is_space).is_empty()),
        }
        if others > numbers.len() + 20 {
            return None;
        }
        start += line.len();
    }
    let rises = numbers.windows(2).filter(|pair| pair[0].0 < pair[1].0).count();
    if rises < 2 || numbers.len() < others || rises * 4 < (numbers.len() - 1) * 3 {
        return None;
    }
    let edits: Vec<_> =
        numbers.into_iter().map(|(_, range)| (Span::new(file, range), String::new())).collect();
    let message = "this listing still has its line numbers; remove them";
    let error = Diagnostic::error("line-numbers", edits[0].0, message);
    Some(Diagnostic { fix: Some(Fix { title: "Remove the line numbers".into(), edits }), ..error })
}

/// The number that starts a line, and the length up to what it numbers.
fn leading_number(line: &str) -> Option<(u32, usize)> {
    let digits = line.trim_start_matches(is_space);
    let rest = digits.trim_start_matches(|c: char| c.is_ascii_digit());
    let number = digits[..digits.len() - rest.len()].parse().ok()?;
    let rest = rest.strip_prefix([':', '.', '|']).unwrap_or(rest);
    let rest = rest.strip_prefix(|c| is_space(c) && c != '\n').unwrap_or(rest);
    Some((number, line.len() - rest.len()))
}
