//! Finds what a misspelt name was meant to be.

use crate::syntax::{Diagnostic, Span};

/// The one candidate whose text is closest to `word`, if it is within a slip or two of the fingers.
pub fn closest<T: Copy>(
    word: &str,
    candidates: impl IntoIterator<Item = T>,
    text: impl Fn(T) -> &'static str,
) -> Option<T> {
    let most = match word.len() {
        0..=2 | 65.. => return None,
        3..=6 => 1,
        _ => 2,
    };
    let mut near: Vec<_> = (candidates.into_iter())
        .filter(|&other| word.len().abs_diff(text(other).len()) <= most)
        .filter(|&other| !are_numbered_alike(word, text(other)))
        .map(|other| (strsim::osa_distance(word, text(other)), other))
        .filter(|&(distance, _)| distance <= most)
        .collect();
    near.sort_by_key(|&(distance, other)| (distance, text(other)));
    near.dedup_by_key(|&mut (_, other)| text(other));
    match near[..] {
        [(best, _), (second, _), ..] if best == second => None,
        _ => near.first().map(|&(_, other)| other),
    }
}

/// `row1` is no misspelling of `row2`.
fn are_numbered_alike(one: &str, other: &str) -> bool {
    let letters = |text: &str| text.replace(|c: char| c.is_ascii_digit(), "");
    one != other && letters(one) == letters(other)
}

/// Adds "did you mean" and its fix, which writes `meant` at `span`.
pub fn suggest(mut found: Diagnostic, span: Span, meant: Option<String>) -> Diagnostic {
    let Some(meant) = meant else { return found };
    found.message += &format!("; did you mean `{meant}`?");
    found.replace(format!("Write `{meant}`"), span, meant)
}

/// Whether one slip apart, other than by another first or last letter, as in a series.
pub fn differ_inside(one: &str, other: &str) -> bool {
    let is_series = one.chars().next() != other.chars().next()
        || (one.len() == other.len() && one.chars().rev().skip(1).eq(other.chars().rev().skip(1)));
    !is_series
        && one.len().abs_diff(other.len()) <= 2
        && one.len() < 40
        && strsim::osa_distance(one, other) == 1
}
