//! `lone-carriage-return`: a line end that most editors do not take for one.

use super::Check;
use crate::check::subject::Subject;
use crate::syntax::{Diagnostic, FileId};

pub(super) const CHECK: Check = Check::further(&["lone-carriage-return"], check);

fn check(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let files = (0..).map(FileId).zip(subject.sources);
    found.extend(files.filter_map(|(file, source)| source.lone_return_warning(file)));
}
