//! What happens to a document between the start of a save or a reread and its end.

use std::fs;
use std::path::PathBuf;

use tempfile::TempDir;

use super::*;

fn opened(text: &str) -> (TempDir, PathBuf, Document) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("game.kif");
    fs::write(&path, text).unwrap();
    let document = Document::open(folder.path(), "game.kif", "").unwrap();
    (folder, path, document)
}

#[test]
fn what_is_typed_during_a_save_stays_unsaved() {
    let (_folder, path, mut document) = opened("c");
    document.buffer.insert("a");
    let save = document.save_to(path.clone(), document.may_replace());
    document.buffer.insert("b");
    document.note_saved(save.run().unwrap());
    assert_eq!(fs::read_to_string(&path).unwrap(), "ac");
    assert_eq!(document.committed.text.to_string(), "ac");
    assert_eq!(document.buffer.text().to_string(), "abc");
    assert!(document.is_unsaved());
    document.buffer.undo();
    assert!(!document.is_unsaved());
    assert_eq!(document.reread().run().news, None);
}

#[test]
fn a_save_spares_what_another_program_wrote_after_it_was_asked_for() {
    let (_folder, path, mut document) = opened("old");
    document.buffer.insert("mine ");
    let save = document.save_to(path.clone(), document.may_replace());
    fs::write(&path, "theirs").unwrap();
    assert!(matches!(save.run(), Err(NotSaved::Changed)));
    assert_eq!(fs::read_to_string(&path).unwrap(), "theirs");
}

#[test]
fn a_reread_that_an_edit_overtook_gives_the_file_and_can_be_undone() {
    let (_folder, path, mut document) = opened("one two");
    fs::write(&path, "one three").unwrap();
    let reread = document.reread();
    document.buffer.insert("mine ");
    document.adopt(reread.run().replacement.unwrap());
    assert_eq!(document.buffer.text().to_string(), "one three");
    document.buffer.undo();
    assert_eq!(document.buffer.text().to_string(), "mine one two");
}
