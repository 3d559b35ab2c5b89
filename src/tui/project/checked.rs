//! An analysis together with the revisions of the documents that it was made from.

use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;

use super::Project;
use crate::check::Analysis;
use crate::editor::Revision;
use crate::files::{Document, Version};
use crate::ide::{Review, Snapshot};
use crate::syntax::{Diagnostic, FileId, Reader, Source, Span};
use crate::timeline::Play;

#[derive(Debug, Clone)]
pub struct Checked {
    pub analysis: Arc<Analysis>,
    /// What is wrong with the text of the open play.
    in_play: Vec<Diagnostic>,
    revisions: Vec<Revision>,
}

#[derive(Debug)]
pub struct Reviewed {
    pub checked: Checked,
    pub review: Review,
}

impl Reviewed {
    pub fn of(checked: Checked) -> Reviewed {
        let review = Review::of(checked.analysis.clone()).with_problems(checked.in_play.clone());
        Reviewed { review, checked }
    }
}

/// One version of each document, with its name, for another thread to read.
pub struct Versions {
    all: Vec<(String, Version)>,
    /// How many of them are rules. After those comes a play.
    rules: usize,
    reader: Arc<Mutex<Reader>>,
}

impl Versions {
    pub fn of(project: &Project, version: fn(&Document) -> Version) -> Versions {
        let all = project.documents.iter().map(|it| (it.name.clone(), version(it))).collect();
        Versions { all, rules: project.rules().len(), reader: project.reader.clone() }
    }

    fn source(&self, file: usize) -> Option<Source> {
        self.all.get(file).map(|(name, version)| Source::new(name, version.text.to_string()))
    }

    /// This copies the texts, so it belongs on a worker.
    pub fn snapshot(&self) -> Snapshot {
        let mut rules = (0..self.rules).filter_map(|file| self.source(file));
        let game = rules.next().expect("a project has a game");
        Snapshot::new(game, rules.next())
            .with_companions(self.source(self.rules))
            .read_by(self.reader.clone())
    }

    pub fn check(self) -> Checked {
        let analyse = || self.snapshot().analyse();
        // A long search fills the shared threads, and a save must not wait for it.
        let own = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build();
        let analysis = own.map_or_else(|_| analyse(), |threads| threads.install(analyse));
        // The thread that draws must not be the first to ask.
        analysis.tables();
        let revisions = self.all.iter().map(|(_, version)| version.revision).collect();
        let play = self.source(self.rules).and_then(|play| Play::parse(&play).err());
        let moved = |error: Diagnostic| {
            let span = Span::new(FileId(self.rules as u8), error.span.range());
            Diagnostic::error(error.code, span, error.message)
        };
        let in_play = play.into_iter().flatten().map(moved).collect();
        Checked { analysis: Arc::new(analysis), in_play, revisions }
    }
}

impl Checked {
    /// Its places in any later documents are then no longer located.
    pub fn keep_documents(&mut self, count: usize) {
        self.revisions.truncate(count);
    }

    pub fn is_current(&self, documents: &[Document]) -> bool {
        documents.iter().map(|d| d.buffer.revision()).eq(self.revisions.iter().copied())
    }

    /// The document that a place in the analysis is in, and its range there now.
    pub fn locate(&self, span: Span, documents: &[Document]) -> Option<(usize, Range<usize>)> {
        let file = usize::from(span.file.0);
        Some((file, documents.get(file)?.buffer.follow(span.range(), *self.revisions.get(file)?)))
    }

    /// What stood at a place when it was analysed.
    pub fn text_at(&self, span: Span) -> Option<&str> {
        self.analysis.sources.get(usize::from(span.file.0))?.text().get(span.range())
    }

    /// The place in the analysis of a present range.
    pub fn place(&self, file: usize, range: Range<usize>, documents: &[Document]) -> Option<Span> {
        let range = documents[file].buffer.trace_back(range, *self.revisions.get(file)?);
        Some(Span::new(FileId(file as u8), range))
    }
}
