//! A repair as edits of the text, and as lines to show.

use super::edit::TextEdits;
use super::rank::Evidence;
use crate::check::Analysis;
use crate::strategy;
use crate::syntax::{self, Source, Span};

/// Edits that belong together, and that have been replayed.
#[derive(Debug, Clone)]
pub struct Suggestion {
    pub edits: TextEdits,
    /// Such as `write ?y for ?x in (cell ?x ?x)`.
    pub message: String,
    /// What else it changes.
    pub remarks: Vec<String>,
    pub is_doubtful: bool,
    /// If only doubtful edits pass, an `expect` line that would rule this one out.
    pub refutation: Option<String>,
    pub evidence: Evidence,
}

/// The lines that some edits touch, before and after them.
pub struct Hunk<'a> {
    pub source: &'a Source,
    pub first_line: usize,
    pub before: Vec<String>,
    pub after: Vec<String>,
}

impl Suggestion {
    /// All that is to be said about the edit besides its message.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        let doubt = self.is_doubtful.then_some("doubtful: ");
        let openings = [doubt.unwrap_or_default()].into_iter().chain(std::iter::repeat(""));
        let notes = openings.zip(self.remarks.iter().chain(&self.refutation));
        notes.map(|(opening, note)| syntax::printable(&format!("{opening}{note}")).into_owned())
    }

    /// One edit that makes all those in the file of the first.
    pub fn as_one(&self, sources: &[Source]) -> (Span, String) {
        let edits =
            self.edits.chunk_by(|one, next| one.0.file == next.0.file).next().unwrap_or_default();
        let span = Span { end: edits[edits.len() - 1].0.end, ..edits[0].0 };
        (span, spliced(sources[usize::from(span.file.0)].text(), span.range(), edits))
    }

    pub fn hunks<'a>(&self, sources: &'a [Source]) -> Vec<Hunk<'a>> {
        let source = |span: Span| &sources[usize::from(span.file.0)];
        let adjoin = |(one, _): &(Span, String), (next, _): &(Span, String)| {
            one.file == next.file && source(*one).line(next.start) <= source(*one).line(one.end) + 1
        };
        self.edits.chunk_by(adjoin).map(|edits| hunk(source(edits[0].0), edits)).collect()
    }
}

/// A part of a text, with the edits that lie in it made.
fn spliced(text: &str, part: std::ops::Range<usize>, edits: &[(Span, String)]) -> String {
    let mut result = text[part.clone()].to_owned();
    for (span, new) in edits.iter().rev() {
        result.replace_range(span.range().start - part.start..span.range().end - part.start, new);
    }
    result
}

fn hunk<'a>(source: &'a Source, edits: &[(Span, String)]) -> Hunk<'a> {
    let (text, first, last) = (source.text(), edits[0].0, edits[edits.len() - 1].0.range().end);
    let part = source.line_start(first.start)
        ..text[last..].find('\n').map_or(text.len(), |length| last + length);
    let lines = |text: &str| -> Vec<String> {
        text.split('\n')
            .map(|it| syntax::printable(&it.replace('\t', "    ")).into_owned())
            .collect()
    };
    let (mut before, mut after) = (lines(&text[part.clone()]), lines(&spliced(text, part, edits)));
    let same = before.iter().zip(&after).take_while(|(before, after)| before == after).count();
    _ = (before.drain(..same), after.drain(..same));
    while !before.is_empty() && before.last() == after.last() {
        _ = (before.pop(), after.pop());
    }
    Hunk { source, first_line: source.line(first.start) + same, before, after }
}

/// The game as it is read from its edited text.
pub fn edited(analysis: &Analysis, edits: &TextEdits) -> Analysis {
    let mut sources = analysis.sources.clone();
    for edits in edits.chunk_by(|one, next| one.0.file == next.0.file) {
        let source = &mut sources[usize::from(edits[0].0.file.0)];
        *source =
            Source::new(source.name.clone(), spliced(source.text(), 0..source.text().len(), edits));
    }
    strategy::analyse(sources.remove(0), sources.pop())
}

/// Edits of a text, and further ones of the result, all as edits of the text. `None` if a later one
/// changes what an earlier one wrote.
pub fn in_turn(first: &TextEdits, second: &TextEdits) -> Option<TextEdits> {
    let mut all = first.clone();
    for (span, new) in second {
        let mut range = span.range();
        for (earlier, written) in first.iter().filter(|it| it.0.file == span.file) {
            let (start, growth) =
                (earlier.range().start, written.len() as isize - earlier.range().len() as isize);
            if range.start >= start + written.len() {
                range = range.start.checked_add_signed(-growth)?
                    ..range.end.checked_add_signed(-growth)?;
            } else if range.end > start {
                return None;
            } else {
                break;
            }
        }
        all.push((Span::new(span.file, range), new.clone()));
    }
    all.sort_by_key(|it| (it.0.file, it.0.start, it.0.end));
    Some(all)
}
