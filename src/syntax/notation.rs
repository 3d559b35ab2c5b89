//! Tells from a text's content which notation it uses.

use super::Notation;
use super::characters::is_space;

/// Enough lines to get past any heading, and few enough to ask at every keystroke.
const TELLING_LINES: usize = 9;

/// The notation of the first lines that could be in only one; failing those, of the comments.
pub fn notation(text: &str) -> Notation {
    let mut by_comments = None;
    let mut votes = Vec::new();
    for line in lines_outside_block_comments(text).take(100_000) {
        match line.as_bytes() {
            [] => {}
            [b';', ..] => by_comments = by_comments.or(Some(Notation::Prefix)),
            [b'%', ..] | [b'/', b'*', ..] => by_comments = by_comments.or(Some(Notation::Infix)),
            _ => votes.extend(notation_of_line(line)),
        }
        if votes.len() == TELLING_LINES {
            break;
        }
    }
    // No infix text starts with a parenthesis, but a prefix one may have a slip in its first line.
    let infix = votes.iter().filter(|&&vote| vote == Notation::Infix).count();
    match votes.first() {
        None => by_comments.unwrap_or_default(),
        Some(Notation::Infix) if infix > 1 || votes.len() < TELLING_LINES => Notation::Infix,
        Some(Notation::Prefix) if infix * 3 > votes.len() * 2 => Notation::Infix,
        Some(_) => Notation::Prefix,
    }
}

fn notation_of_line(line: &str) -> Option<Notation> {
    if line.starts_with('(') {
        return Some(Notation::Prefix);
    }
    let after_name = match line.strip_prefix('\'').and_then(|quoted| quoted.split_once('\'')) {
        Some((_, after)) => after,
        None => line.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_'),
    };
    let rest = after_name.trim_start_matches(is_space);
    let is_named = after_name.len() < line.len();
    let has_arguments = rest.starts_with('(')
        && (rest.len() == after_name.len() || rest.contains(',') || rest.ends_with('.'));
    let continues = has_arguments || rest.starts_with("<=") || rest.starts_with('.');
    (rest.starts_with(":-") || (is_named && continues)).then_some(Notation::Infix)
}

/// Trimmed lines, where a block comment counts as the one line `/*`.
fn lines_outside_block_comments(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(is_space);
        let line;
        (line, rest) = match rest.strip_prefix("/*") {
            Some(comment) => ("/*", comment.split_once("*/").map_or("", |(_, after)| after)),
            None => rest.split_once('\n').unwrap_or((rest, "")),
        };
        (!line.is_empty()).then(|| line.trim_end_matches(is_space))
    })
}
