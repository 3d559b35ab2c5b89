//! Comments that silence warnings: `gdlide: allow CODE…` for a rule, `gdlide: allow-file CODE…`.

use rustc_hash::FxHashSet;

use super::{PlayFault, kinds};
use crate::syntax::{Diagnostic, FileId, Rule, Source, Span};
use crate::wording;

const MARK: &str = "gdlide:";

/// The warnings that the parser, tables and strategies give.
const GIVEN_ELSEWHERE: [&str; 5] = [
    "comment-sign",
    "missing-separator",
    "stale-table",
    "missing-row",
    "strategy-changes-knowledge",
];

/// The codes that a comment can silence.
pub fn codes() -> impl Iterator<Item = &'static str> {
    kinds::warnings().chain(GIVEN_ELSEWHERE).chain(PlayFault::codes())
}

#[derive(Debug, Default)]
pub struct Silences {
    files: FxHashSet<(FileId, &'static str)>,
    /// In order of code and place.
    rules: Vec<(&'static str, Span)>,
    /// Comments that name an unknown code, or none.
    pub faults: Vec<Diagnostic>,
}

impl Silences {
    pub fn of(sources: &[Source], rules: &[Rule]) -> Silences {
        let mut silences = Silences::default();
        for (source, file) in sources.iter().zip((0..).map(FileId)) {
            let text = source.text();
            if !text.contains(MARK) {
                continue;
            }
            let is_own = |span: &Span| span.file == file && !span.is_generated();
            let mut spans: Vec<_> = rules.iter().map(|rule| rule.span).filter(is_own).collect();
            spans.sort_unstable();
            for (at, _) in text.match_indices(MARK) {
                if text[..at].trim_end_matches([' ', '\t']).ends_with([';', '%', '*']) {
                    silences.read(source, Span::new(file, at..at + MARK.len()), &spans);
                }
            }
        }
        silences.rules.sort_unstable();
        silences
    }

    fn read(&mut self, source: &Source, mark: Span, rules: &[Span]) {
        let mut words = words(source.text(), mark);
        let target = match words.next() {
            Some(("allow", _)) => Some(target(source, mark, rules)),
            Some(("allow-file", _)) => None,
            _ => return,
        };
        let mut is_empty = true;
        for (word, span) in words {
            is_empty = false;
            match (codes().find(|&code| code == word), target) {
                (Some(code), Some(target)) => self.rules.push((code, target)),
                (Some(code), None) => drop(self.files.insert((mark.file, code))),
                (None, _) => {
                    let message = format!("no warning has the code `{word}`");
                    let fault = Diagnostic::warning("unknown-code", span, message);
                    let meant = wording::closest(word, codes(), |code| code);
                    self.faults.push(fault.suggest(span, meant.map(str::to_owned)));
                }
            }
        }
        if is_empty {
            let message = "name the codes to allow, such as `unused-relation`";
            self.faults.push(Diagnostic::warning("unknown-code", mark, message));
        }
    }

    pub fn cover_file(&self, code: &str, file: FileId) -> bool {
        self.files.iter().any(|&silenced| silenced == (file, code))
    }

    pub fn cover(&self, code: &str, span: Span) -> bool {
        let key = (code, span.file, span.start);
        let after = self.rules.partition_point(|(code, at)| (*code, at.file, at.start) <= key);
        let is_within = |&(other, at): &(&str, Span)| other == code && at.contains(span);
        self.rules[..after].last().is_some_and(is_within) || self.cover_file(code, span.file)
    }
}

/// The words after the mark, up to the end of the line or the start of a reason.
fn words(text: &str, mark: Span) -> impl Iterator<Item = (&str, Span)> {
    let rest = &text[mark.range().end..];
    let is_listed = |c: char| c.is_alphanumeric() || matches!(c, '-' | '_' | ' ' | '\t' | ',');
    let list = &rest[..rest.find(|c| !is_listed(c)).unwrap_or(rest.len())];
    let mut start = mark.range().end;
    let placed = list.split([' ', '\t', ',']).map(move |word| {
        let span = Span::new(mark.file, start..start + word.len());
        start += word.len() + 1;
        (word, span)
    });
    placed.filter(|(word, _)| !word.is_empty()).take_while(|(word, _)| !word.starts_with('-'))
}

/// The rules on the comment's line or, if it stands between rules, on the next one's first line.
fn target(source: &Source, mark: Span, rules: &[Span]) -> Span {
    let from_line = |line| &rules[rules.partition_point(|rule| source.line(rule.end) < line)..];
    let line = source.line(mark.start);
    let later = from_line(line);
    let Some(first) = later.first() else { return mark };
    let line = line.max(source.line(first.start));
    let count = later.partition_point(|rule| source.line(rule.start) <= line);
    Span { end: later[count - 1].end, ..*first }
}
