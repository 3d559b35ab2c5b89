//! Finds what a misspelt word was meant to be.

use std::borrow::Cow;
use std::fmt::Display;

/// Longer words are generated, not typed, and comparing them takes quadratic time.
const MAX_TYPED: usize = 64;

/// How many slips of the fingers lie between two words: a letter added, dropped, changed, or
/// swapped with its neighbour (the optimal string alignment distance). Letter case is no slip.
pub fn slips_between(one: &str, other: &str) -> usize {
    fn folded(word: &str) -> Cow<'_, str> {
        if word.contains(char::is_uppercase) { word.to_lowercase().into() } else { word.into() }
    }
    strsim::osa_distance(&folded(one), &folded(other))
}

/// The slips, if they are few enough for a word of that length.
fn few_slips(typed: &str, meant: &str) -> Option<usize> {
    let most = match typed.len() {
        0..=2 => 0,
        3..=6 => 1,
        7..=MAX_TYPED => 2,
        _ => return (typed == meant).then_some(0),
    };
    let could_be = typed.len().abs_diff(meant.len()) <= most;
    could_be.then(|| slips_between(typed, meant)).filter(|&slips| slips <= most)
}

/// Whether `typed` is `meant`, give or take a slip or two.
pub fn is_misspelling(typed: &str, meant: &str) -> bool {
    few_slips(typed, meant).is_some()
}

/// The candidate that `typed` is a misspelling of. Where two are equally near, there is none.
pub fn closest<'a, T: Copy>(
    typed: &str,
    candidates: impl IntoIterator<Item = T>,
    text: impl Fn(T) -> &'a str,
) -> Option<T> {
    let mut near: Vec<_> = (candidates.into_iter())
        .filter_map(|other| Some((few_slips(typed, text(other))?, other)))
        .filter(|&(slips, other)| slips == 0 || !are_numbered_alike(typed, text(other)))
        .collect();
    near.sort_by_key(|&(slips, other)| (slips, text(other)));
    near.dedup_by_key(|&mut (_, other)| text(other));
    match near[..] {
        [(best, _), (second, _), ..] if best == second => None,
        _ => near.first().map(|&(_, other)| other),
    }
}

/// `row1` is no misspelling of `row2`.
fn are_numbered_alike(one: &str, other: &str) -> bool {
    let letters = |text: &str| text.replace(|c: char| c.is_ascii_digit(), "");
    letters(one) == letters(other)
}

/// Whether two words are one slip apart, other than by another first or last letter, as the names
/// of a series are.
pub fn differ_inside(one: &str, other: &str) -> bool {
    let is_series = one.chars().next() != other.chars().next()
        || (one.len() == other.len() && one.chars().rev().skip(1).eq(other.chars().rev().skip(1)));
    !is_series
        && one.len().abs_diff(other.len()) <= 2
        && one.len() <= MAX_TYPED
        && slips_between(one, other) == 1
}

/// The message, and then the question if there is something to suggest.
pub fn did_you_mean(message: impl Into<String>, meant: Option<impl Display>) -> String {
    match meant {
        Some(meant) => format!("{}; did you mean {meant}?", message.into()),
        None => message.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn meant<'a>(typed: &str, known: &[&'a str]) -> Option<&'a str> {
        closest(typed, known.iter().copied(), |word| word)
    }

    #[test]
    fn longer_words_may_have_more_slips() {
        assert_eq!(meant("slove", &["solve", "step"]), Some("solve"));
        assert_eq!(meant("simlaute", &["simulate"]), Some("simulate"));
        assert_eq!(meant("salvo", &["solve"]), None);
        assert_eq!(meant("x", &["y"]), None);
    }

    #[test]
    fn letter_case_is_no_slip() {
        assert_eq!(meant("E1", &["e1", "e2"]), Some("e1"));
    }

    #[test]
    fn a_tie_or_a_series_gets_no_guess() {
        assert_eq!(meant("cat", &["car", "cap"]), None);
        assert_eq!(meant("row3", &["row1"]), None);
        assert_eq!(meant("cat", &["car", "car"]), Some("car"));
    }
}
