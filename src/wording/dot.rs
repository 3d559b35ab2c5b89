//! The one way for text into a Graphviz DOT file.

/// A longer line is broken, since Graphviz cannot lay out a node of any width.
const LONGEST_LINE: usize = 400;
/// Graphviz refuses a string of 16 KB, but not several that are joined by `+`.
const LONGEST_STRING: usize = 8 << 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Align {
    Left,
    Centre,
}

/// A quoted label that shows these lines as they are. Graphviz reads backslash escapes and HTML
/// entities in labels, and has no way to show a control character.
pub fn dot_label(lines: &[String], align: Align) -> String {
    let rows = lines.iter().flat_map(|line| {
        let letters: Vec<char> = line.chars().collect();
        let rows = letters.chunks(LONGEST_LINE).map(escape).collect::<Vec<_>>();
        if rows.is_empty() { vec![String::new()] } else { rows }
    });
    let (mut label, mut string_start) = (String::from('"'), 0);
    for (index, row) in rows.enumerate() {
        if label.len() - string_start > LONGEST_STRING {
            string_start = label.len();
            label += "\" + \"";
        }
        label += &match align {
            Align::Left => row + "\\l",
            Align::Centre if index > 0 => format!("\\n{row}"),
            Align::Centre => row,
        };
    }
    label + "\""
}

fn escape(letters: &[char]) -> String {
    let mut escaped = String::new();
    for &letter in letters {
        match letter {
            '\\' | '"' => escaped.extend(['\\', letter]),
            '&' => escaped += "&amp;",
            _ if letter.is_control() => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(letter),
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text() {
        let lines = ["a&lt;\\N\"", "", "\x1b\0"].map(String::from);
        assert_eq!(dot_label(&lines, Align::Centre), r#""a&amp;lt;\\N\"\n\n��""#);
        assert_eq!(dot_label(&lines[..1], Align::Left), r#""a&amp;lt;\\N\"\l""#);
    }

    #[test]
    fn a_long_label_is_written_in_strings_that_graphviz_reads() {
        let label = dot_label(&["&".repeat(50_000)], Align::Left);
        assert!(label.split('"').all(|string| string.len() < 16_000));
        assert_eq!(label.matches("&amp;").count(), 50_000);
    }
}
