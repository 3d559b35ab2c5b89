//! Tells whether a file that was laid out afresh still says what it said.

use super::{Expr, FileId, Parsed, Rule, decode, parse};

/// Whether two files have the same rules, spelt the same, and the same comments.
///
/// It reads both anew, and shares no code with the formatter, whose result it vouches for.
pub fn says_the_same(before: &[u8], after: &[u8]) -> bool {
    let (Ok((old, _)), Ok((new, encoding))) = (decode(before), decode(after)) else { return false };
    let (was, is) = (parse(&old, FileId::GAME), parse(&new, FileId::GAME));
    let same_rule =
        |(a, b): (&Rule, &Rule)| is_same(&a.head, &b.head) && are_same(&a.body, &b.body);
    is.diagnostics.is_empty()
        && was.rules.len() == is.rules.len()
        && was.rules.iter().zip(&is.rules).all(same_rule)
        && comment_letters(&old, &was).eq(comment_letters(&new, &is))
        && (encoding.is_unicode() || foreign_words(before) == foreign_words(after))
}

fn is_same(a: &Expr, b: &Expr) -> bool {
    (a.name.as_str(), a.is_variable) == (b.name.as_str(), b.is_variable)
        && are_same(&a.args, &b.args)
}

fn are_same(a: &[Expr], b: &[Expr]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(a, b))
}

/// Without the blanks and signs that belong to the layout.
fn comment_letters<'a>(text: &'a str, parsed: &'a Parsed) -> impl Iterator<Item = char> + 'a {
    let letters = parsed.comments.iter().flat_map(|comment| text[comment.range()].chars());
    letters.filter(|letter| !letter.is_ascii_whitespace() && !";%/*".contains(*letter))
}

/// The runs of bytes beyond ASCII, in any order. Byte A0 is a space in Windows-1252, but beside
/// other such bytes it may be part of a letter in an encoding that gdlide does not know.
fn foreign_words(bytes: &[u8]) -> Vec<&[u8]> {
    let mut runs: Vec<_> = bytes.split(u8::is_ascii).collect();
    runs.retain(|run| run.iter().any(|&byte| byte != 0xa0));
    runs.sort_unstable();
    runs
}
