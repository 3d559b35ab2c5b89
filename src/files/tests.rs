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

/// Saves as the IDE does, which then looks at the file, and gives the file's bytes.
fn save(document: &mut Document) -> Vec<u8> {
    let path = document.path().unwrap().to_owned();
    let saved = document.save_to(path.clone(), MayReplace::Anything).run().unwrap();
    document.note_saved(saved);
    document.follow_encoding(document.reread().run().encoding.unwrap());
    fs::read(path).unwrap()
}

#[test]
fn undo_brings_back_a_lines_own_end() {
    let (_folder, _, mut document) = opened("a\r\nb\nc\r\n");
    document.buffer.select(2, 3);
    document.buffer.insert("one\ntwo");
    assert_eq!(save(&mut document), b"a\r\none\r\ntwo\r\nc\r\n");
    document.buffer.undo();
    assert_eq!(save(&mut document), b"a\r\nb\nc\r\n");
}

#[test]
fn undo_brings_back_the_encoding_from_before_a_reload() {
    for theirs in ["é\r\n", "é theirs\n"] {
        let (folder, path, _) = opened("");
        fs::write(&path, b"\xe9\r\n").unwrap();
        let mut document = Document::open(folder.path(), "game.kif", "").unwrap();
        fs::write(&path, theirs).unwrap();
        let Found { replacement, encoding, .. } = document.reread().run();
        replacement.into_iter().for_each(|replacement| document.adopt(replacement));
        document.follow_encoding(encoding.clone().unwrap());
        document.buffer.undo();
        // Another look at the file finds nothing new.
        document.follow_encoding(encoding.unwrap());
        assert_eq!(save(&mut document), b"\xe9\r\n");
        document.buffer.redo();
        assert_eq!(save(&mut document), theirs.as_bytes());
    }
}
