//! An analysis together with the versions of the documents that it was made from.

use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;

use super::Document;
use crate::check::Analysis;
use crate::editor::Revision;
use crate::editor::completion::Vocabulary;
use crate::strategy;
use crate::syntax::{Diagnostic, FileId, Reader, Source, Span};

#[derive(Debug, Clone)]
pub struct Checked {
    pub analysis: Arc<Analysis>,
    revisions: Vec<Revision>,
}

/// A check with all that the editor wants of it, which takes longer than the game needs to wait.
#[derive(Debug)]
pub struct Reviewed {
    pub checked: Checked,
    /// Errors first, since they keep the game from running; then by place.
    pub diagnostics: Vec<Diagnostic>,
    pub vocabulary: Vocabulary,
}

impl Reviewed {
    pub fn of(checked: Checked) -> Reviewed {
        let analysis = &checked.analysis;
        let mut diagnostics = strategy::review(analysis);
        diagnostics.sort_by_key(|diagnostic| diagnostic.severity);
        let vocabulary = Vocabulary::of(&analysis.rules);
        Reviewed { checked, diagnostics, vocabulary }
    }
}

/// One version of each document, to be checked on another thread.
pub struct Snapshot(Vec<(String, (Arc<str>, Revision))>);

impl Snapshot {
    pub fn of(documents: &[Document], version: fn(&Document) -> (Arc<str>, Revision)) -> Snapshot {
        Snapshot(documents.iter().map(|d| (d.name.clone(), version(d))).collect())
    }

    pub fn check(self, reader: &Mutex<Reader>) -> Checked {
        let source = |file: usize| Source::new(&self.0[file].0, &*self.0[file].1.0);
        let analyse = || match self.0.len() {
            1 => {
                let parsed = reader.lock().parse(&self.0[0].1.0);
                Analysis::of_parsed(source(0), parsed)
            }
            _ => strategy::enrich(source(0), source(1)),
        };
        // A long search fills the shared threads, and a save must not wait for it.
        let own = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build();
        let analysis = own.map_or_else(|_| analyse(), |threads| threads.install(analyse));
        let revisions = self.0.iter().map(|(_, (_, revision))| *revision).collect();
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

    /// The place in the analysis of a present range.
    pub fn place(&self, file: usize, range: Range<usize>, documents: &[Document]) -> Option<Span> {
        let range = documents[file].buffer.trace_back(range, *self.revisions.get(file)?);
        Some(Span::new(FileId(file as u8), range))
    }
}
