//! Tables: their folds, and their refresh when the editor saves.

use lsp_types::{FoldingRange, FoldingRangeKind, TextEdit};

use super::open_file::OpenFile;
use crate::syntax::FileId;
use crate::tables::{Fold, Tables, TypedRows};
use crate::wording::counted;

pub fn of(file: &OpenFile) -> Tables {
    Tables::read(file.source.text(), FileId::GAME)
}

pub fn folds(file: &OpenFile) -> Vec<FoldingRange> {
    let line = |offset| file.source.line(offset) as u32 - 1;
    let range = |Fold { span, rows }| FoldingRange {
        start_line: line(span.start),
        end_line: line(span.end),
        kind: Some(FoldingRangeKind::Region),
        collapsed_text: Some(counted(rows, "row")),
        ..Default::default()
    };
    of(file).folds().map(range).filter(|it| it.start_line < it.end_line).collect()
}

/// Nothing if a table is faulty or has typed rows. Its diagnostic then says what to do.
pub fn refresh(file: &OpenFile) -> Option<Vec<TextEdit>> {
    let edits = of(file).refresh(TypedRows::Refuse).ok()?;
    edits.iter().map(|(span, text)| file.edit(span.range(), text).ok()).collect()
}
