//! The texts of a game, its strategy and its plays at one moment.

use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use rustc_hash::FxHashSet;

use super::{TextEdit, play};
use crate::check::Analysis;
use crate::strategy;
use crate::syntax::{self, FileId, Notation, Parsed, Reader, Rule, Source, Span};
use crate::tables::{self, TypedRows};

/// Some published games are a single line, which would otherwise be copied for each target.
const MOST_LABEL_BYTES: usize = 400;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct FileOffset {
    pub file: FileId,
    pub offset: usize,
}

impl FileOffset {
    pub fn start_of(span: Span) -> FileOffset {
        FileOffset { file: span.file, offset: span.start as usize }
    }

    /// Whether it is inside `span` or at either end.
    pub fn touches(self, span: Span) -> bool {
        span.file == self.file && (span.start as usize..=span.end as usize).contains(&self.offset)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    Game,
    Strategy,
    Play,
}

impl FileKind {
    pub fn of(file_name: &str) -> FileKind {
        match file_name.rsplit_once('.') {
            Some((_, "play")) => FileKind::Play,
            Some((_, "strategy")) => FileKind::Strategy,
            _ => FileKind::Game,
        }
    }
}

/// A place to go to, with the words to list it by.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Target {
    pub span: Span,
    pub label: String,
}

#[derive(Debug)]
pub struct Snapshot {
    /// Indexed by [`FileId`].
    sources: Vec<Source>,
    /// How many of them are the game and the strategy that it runs with.
    running: usize,
    rules: OnceLock<Vec<Rule>>,
    reader: Option<Arc<Mutex<Reader>>>,
}

impl Snapshot {
    pub fn new(game: Source, strategy: Option<Source>) -> Snapshot {
        let sources: Vec<_> = std::iter::once(game).chain(strategy).collect();
        Snapshot { running: sources.len(), sources, rules: OnceLock::new(), reader: None }
    }

    /// `reader` remembers an earlier text of the game, so that only what has changed is parsed again.
    pub fn read_by(self, reader: Arc<Mutex<Reader>>) -> Snapshot {
        Snapshot { reader: Some(reader), ..self }
    }

    fn parse(&self, file: FileId) -> Parsed {
        match self.reader.as_ref().filter(|_| file == FileId::GAME) {
            Some(reader) => reader.lock().parse(self.text(file)),
            None => syntax::parse(self.text(file), file),
        }
    }

    /// Adds plays and further strategies, told apart by their names, for references and renaming.
    /// They get the next [`FileId`]s, as far as those reach.
    pub fn with_companions(mut self, others: impl IntoIterator<Item = Source>) -> Snapshot {
        self.sources.extend(others);
        Snapshot { rules: OnceLock::new(), ..self }
    }

    /// Whether it has more files than names can be looked up in.
    pub(super) fn is_overfull(&self) -> bool {
        self.sources.len() > usize::from(u8::MAX) + 1
    }

    pub(super) fn text(&self, file: FileId) -> &str {
        self.sources[usize::from(file.0)].text()
    }

    pub(super) fn notation(&self, file: FileId) -> Notation {
        syntax::notation(self.text(file))
    }

    /// The rules of all files just as they are written, without any that a strategy generates.
    pub(super) fn rules(&self) -> &[Rule] {
        self.rules.get_or_init(|| {
            let parse = |(file, _)| self.parse(FileId(file)).rules;
            let rules: Vec<_> = (0..=u8::MAX).zip(&self.sources).flat_map(parse).collect();
            let is_of_play = |rule: &Rule| {
                let file = usize::from(rule.span.file.0);
                file >= self.running && FileKind::of(&self.sources[file].name) == FileKind::Play
            };
            if !rules.iter().any(is_of_play) {
                return rules;
            }
            let defined: FxHashSet<_> = rules.iter().map(|rule| rule.head.signature()).collect();
            let as_conditions = |line| play::as_conditions(line, &|it| defined.contains(&it));
            rules
                .into_iter()
                .map(|it| if is_of_play(&it) { as_conditions(it) } else { it })
                .collect()
        })
    }

    /// A target that is listed by the text of its line.
    pub(super) fn line_target(&self, span: Span) -> Target {
        let source = &self.sources[usize::from(span.file.0)];
        let rest = source.text()[source.line_start(span.start)..].trim_start();
        let rest = &rest[..rest.floor_char_boundary(MOST_LABEL_BYTES)];
        Target { span, label: rest.lines().next().unwrap_or_default().trim_end().to_owned() }
    }

    /// The edit that formats a file and refreshes its tables, or converts it to a notation. If an
    /// error or a typed row is in the way, its line, from 1.
    pub fn format(&self, file: FileId, to: Option<Notation>) -> Result<TextEdit, usize> {
        let source = &self.sources[usize::from(file.0)];
        let lay_out = |text: &str, to| match text == source.text() {
            true => syntax::format_parsed(text, self.parse(file), to),
            false => syntax::format(text, to),
        };
        match tables::format(source.text(), to, &lay_out, TypedRows::Refuse) {
            Ok(formatted) => Ok(TextEdit::between(source.text(), &formatted.text)),
            Err(errors) => Err(errors.first().map_or(1, |error| source.line(error.span.start))),
        }
    }

    /// The checks that the game needs in order to run.
    pub fn analyse(self) -> Analysis {
        let parsed = (self.running == 1).then(|| self.parse(FileId::GAME));
        let mut sources = self.sources.into_iter().take(self.running);
        let game = sources.next().expect("a snapshot has a game");
        match parsed {
            Some(parsed) => Analysis::of_parsed(game, parsed),
            None => strategy::analyse(game, sources.next()),
        }
    }
}
