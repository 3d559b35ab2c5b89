//! An analysis together with the revisions of the documents that it was made from.

use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;

use crate::check::Analysis;
use crate::editor::Revision;
use crate::files::{Document, Version};
use crate::ide::{Review, Snapshot};
use crate::syntax::{FileId, Reader, Source, Span};

#[derive(Debug, Clone)]
pub struct Checked {
    pub analysis: Arc<Analysis>,
    revisions: Vec<Revision>,
}

#[derive(Debug)]
pub struct Reviewed {
    pub checked: Checked,
    pub review: Review,
}

impl Reviewed {
    pub fn of(checked: Checked) -> Reviewed {
        Reviewed { review: Review::of(checked.analysis.clone()), checked }
    }
}

/// One version of each document, with its name, for another thread to read.
pub struct Versions(Vec<(String, Version)>);

impl Versions {
    pub fn of(documents: &[Document], version: fn(&Document) -> Version) -> Versions {
        Versions(documents.iter().map(|it| (it.name.clone(), version(it))).collect())
    }

    /// This copies the texts, so it belongs on a worker.
    pub fn snapshot(&self) -> Snapshot {
        let source =
            |(name, version): &(String, Version)| Source::new(name, version.text.to_string());
        Snapshot::new(source(&self.0[0]), self.0.get(1).map(source))
    }

    pub fn check(self, reader: &Mutex<Reader>) -> Checked {
        let analyse = || self.snapshot().analyse(reader);
        // A long search fills the shared threads, and a save must not wait for it.
        let own = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build();
        let analysis = own.map_or_else(|_| analyse(), |threads| threads.install(analyse));
        let revisions = self.0.iter().map(|(_, version)| version.revision).collect();
        Checked { analysis: Arc::new(analysis), revisions }
    }
}

impl Checked {
    /// Its places in the strategy are then no longer located.
    pub fn forget_strategy(&mut self) {
        self.revisions.truncate(1);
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
