//! Finds the comments that describe tables, and tells them from prose that starts alike.

use std::ops::Range;

use super::arithmetic::{CommentReader, TableScope, is_name};
use super::directive::{ForLine, Parameter};
use super::{ForGroup, TableFlaw, Tables};
use crate::syntax::{self, FileId, Lexeme, Notation};

pub const MARK: &str = "gdlide:";
pub const INSIDE_A_RULE: &str = "a `for` writes whole sentences, so it cannot stand inside a rule";
const MAX_PARAMETERS: usize = 1000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Verb {
    Let,
    For,
    End,
}

/// A comment that has a line to itself.
pub struct Directive {
    verb: Verb,
    /// Without its line break.
    pub line: Range<usize>,
    /// From the verb on.
    words: Range<usize>,
}

/// Those that stand in a `/* */` too.
pub fn directives(text: &str, notation: Notation) -> Vec<Directive> {
    let signs: &[char] = if notation == Notation::Prefix { &[';'] } else { &['%', ';'] };
    let (mut found, mut names, mut from) = (Vec::new(), Vec::new(), 0);
    while let Some(mark) = text[from..].find(MARK).map(|at| from + at) {
        let start = text[..mark].rfind('\n').map_or(0, |at| at + 1);
        from = text[mark..].find('\n').map_or(text.len(), |length| mark + length);
        let before = text[start..mark].trim();
        if before.is_empty() || !before.trim_start_matches(signs).is_empty() {
            continue;
        }
        let mut reader = CommentReader::new(text, mark + MARK.len()..from);
        let [(verb, place), (name, _), (link, _), (first, _)] = [(); 4].map(|()| reader.take());
        let words = text[place.start..from].trim_end();
        let (has_hole, has_range) = (words.contains('{'), has_range(words));
        let is_looping = link == "in" && (has_hole || has_range || names.contains(&first));
        let verb = match verb {
            "let" if is_name(name) && link == "=" => Verb::Let,
            "for" if is_looping || (has_hole && has_range) => Verb::For,
            "end" if name.is_empty() => Verb::End,
            _ => continue,
        };
        names.extend((verb == Verb::Let && names.len() < MAX_PARAMETERS).then_some(name));
        let words = place.start..place.start + words.len();
        found.push(Directive { verb, line: start..from, words });
    }
    found
}

/// Two dots, and not the three of an ellipsis.
fn has_range(words: &str) -> bool {
    words.split(|c| c != '.').any(|dots| dots.len() == 2)
}

/// Where the text outside the tables stands, as far as it has been read.
#[derive(Default)]
struct Outside {
    read: usize,
    depth: usize,
    /// An infix rule has more to come.
    is_unfinished: bool,
    has_period: bool,
}

impl Outside {
    /// Reads on to the start of a line. Returns whether that is outside all comments.
    fn reach(&mut self, text: &str, line: usize, notation: Notation) -> bool {
        let Some(part) = text.get(self.read..line) else { return false };
        let mut end = 0;
        for (lexeme, range) in syntax::lexemes(part, notation) {
            self.depth = match lexeme {
                Lexeme::Open => self.depth + 1,
                Lexeme::Close => self.depth.saturating_sub(1),
                _ => self.depth,
            };
            self.is_unfinished = matches!(lexeme, Lexeme::Neck | Lexeme::Separator);
            self.has_period |= lexeme == Lexeme::Period;
            end = range.end;
        }
        let is_hidden = syntax::ends_in_comment(&part[end..], notation);
        self.read = match is_hidden {
            true => text[line..].find("*/").map_or(text.len(), |at| line + at + 2),
            false => line,
        };
        !is_hidden
    }
}

impl Tables {
    pub fn read(text: &str, file: FileId) -> Tables {
        if !text.contains(MARK) {
            return Tables { file, ..Tables::default() };
        }
        let notation = syntax::notation(text);
        let mut tables = Tables { file, notation, ..Tables::default() };
        let all = directives(text, notation);
        let (active, has_period) = tables.arrange(text, &all);
        let (mut scope, mut group) = (TableScope::default(), 0);
        for &Directive { verb, ref words, .. } in active {
            if verb == Verb::For {
                group += tables.groups[group..].partition_point(|it| it.body.start < words.end);
                match ForLine::read(text, words.clone(), &scope, notation, has_period) {
                    Ok(line) => tables.groups[group].lines.push(line),
                    Err(flaw) => tables.flaws.push(flaw),
                }
            } else if tables.parameters.len() == MAX_PARAMETERS {
                let message = format!("the file is over the limit of {MAX_PARAMETERS} parameters");
                tables.flaws.push(TableFlaw::limit(words.clone(), message));
                break;
            } else {
                let (parameter, flaw) =
                    Parameter::read(text, words.clone(), &tables.parameters, &mut scope);
                tables.parameters.push(parameter);
                tables.flaws.extend(flaw);
            }
        }
        // Without a `for`, a `let` has no effect, and may as well be prose.
        if tables.groups.is_empty() {
            tables.flaws.clear();
        }
        if !all.is_empty() {
            tables.text = text.to_owned();
        }
        tables
    }

    /// Makes the groups, as yet without lines. Returns the `let`s and `for`s that count, and
    /// whether sentences end in periods.
    fn arrange<'a>(&mut self, text: &str, all: &'a [Directive]) -> (Vec<&'a Directive>, bool) {
        let (mut around, mut active, mut next) = (Outside::default(), Vec::new(), 0);
        while let Some(first) = all.get(next) {
            next += 1;
            if first.verb == Verb::End || !around.reach(text, first.line.start, self.notation) {
                continue;
            }
            active.push(first);
            if first.verb == Verb::Let {
                continue;
            }
            if around.depth > 0 || around.is_unfinished {
                self.flaws.push(TableFlaw::new(first.words.clone(), INSIDE_A_RULE));
            }
            let mut last = first;
            let closing = loop {
                let lets = all[next..].iter().take_while(|it| it.verb == Verb::Let).count();
                match all.get(next + lets) {
                    Some(it) if it.verb == Verb::End => break Some((it, lets)),
                    Some(it) if are_comments(&text[last.line.end + 1..it.line.start]) => {
                        active.extend(&all[next..=next + lets]);
                        (last, next) = (it, next + lets + 1);
                    }
                    _ => break None,
                }
            };
            let start = text.len().min(last.line.end + 1);
            let end = closing.map(|(end, _)| end.line.clone());
            if let Some((end, lets)) = closing {
                let message = "move this `let` above the `for`, since rows are written here";
                let inside = all[next..next + lets].iter();
                self.flaws.extend(inside.map(|it| TableFlaw::new(it.words.clone(), message)));
                (next, around.read) = (next + lets + 1, end.line.end);
            }
            let body = start..end.as_ref().map_or(start, |line| line.start);
            self.groups.push(ForGroup { lines: Vec::new(), body, end });
        }
        if self.notation == Notation::Infix && !around.has_period {
            around.reach(text, text.len(), self.notation);
        }
        (active, around.has_period)
    }
}

fn are_comments(lines: &str) -> bool {
    lines.lines().all(|line| line.trim_start().starts_with([';', '%']))
}
