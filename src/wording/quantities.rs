//! Numbers, plurals and lists in a sentence.

use std::fmt::Display;

/// A whole number with commas between its thousands.
pub fn grouped(number: impl Display) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

fn plural(noun: &str) -> String {
    match noun.strip_suffix('y') {
        _ if noun == "child" => "children".to_owned(),
        Some(stem) if !stem.ends_with(['a', 'e', 'o', 'u']) => format!("{stem}ies"),
        _ if noun.ends_with(['s', 'x']) || noun.ends_with("ch") => format!("{noun}es"),
        _ => format!("{noun}s"),
    }
}

/// Such as "1 history" or "1,200 histories".
pub fn counted(number: impl Display, noun: &str) -> String {
    match grouped(number).as_str() {
        "1" => format!("1 {noun}"),
        number => format!("{number} {}", plural(noun)),
    }
}

/// The same, but "no arguments" for "0 arguments".
pub fn counted_or_no(number: usize, noun: &str) -> String {
    if number == 0 { format!("no {}", plural(noun)) } else { counted(number, noun) }
}

/// "a", "a or b" or "a, b or c", with the given word before the last.
pub fn list(items: impl IntoIterator<Item = impl Display>, conjunction: &str) -> String {
    let words: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    match words.split_last() {
        Some((last, others @ [_, ..])) => format!("{} {conjunction} {last}", others.join(", ")),
        _ => words.concat(),
    }
}

/// "a and b" or "a, b, c and 4 more". Items that are left out are never made.
pub fn short_list(items: impl IntoIterator<Item = String, IntoIter: ExactSizeIterator>) -> String {
    const MOST: usize = 4;
    let items = items.into_iter();
    let count = items.len();
    let shown = if count > MOST { MOST - 1 } else { count };
    let rest = (shown < count).then(|| format!("{} more", grouped(count - shown)));
    list(items.take(shown).chain(rest), "and")
}

/// The width to pad these texts to. A very long one sticks out, rather than widen all the others.
pub fn column_width(texts: impl IntoIterator<Item = impl AsRef<str>>) -> usize {
    const WIDEST: usize = 80;
    let widths = texts.into_iter().map(|text| text.as_ref().chars().count());
    widths.filter(|&width| width <= WIDEST).max().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_have_plurals_and_thousands() {
        assert_eq!(counted(1, "history"), "1 history");
        assert_eq!(counted(1_234_567, "history"), "1,234,567 histories");
        assert_eq!(counted(0, "play"), "0 plays");
        assert_eq!(counted(100, "match"), "100 matches");
        assert_eq!(counted_or_no(0, "argument"), "no arguments");
    }

    #[test]
    fn a_list_is_cut_only_where_that_saves_words() {
        let numbers = |count: usize| short_list((0..count).map(|number| number.to_string()));
        assert_eq!([0, 1, 2].map(numbers), ["", "0", "0 and 1"]);
        assert_eq!([4, 5].map(numbers), ["0, 1, 2 and 3", "0, 1, 2 and 2 more"]);
        assert_eq!(list(["a", "b", "c"], "or"), "a, b or c");
    }
}
