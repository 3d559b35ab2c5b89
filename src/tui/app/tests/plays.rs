//! A play's text in the editor.

use super::*;

const GAME: &str = "(role ann) (role bob) (init (turn ann)) (<= (legal ?r noop) (role ?r) (not (true (turn ?r))))
    (<= (legal ?r go) (true (turn ?r))) (<= (next (turn bob)) (does ann go)) (<= terminal (true done))
    (<= (next done) (does bob go)) (<= (goal ?r 100) (role ?r))";

fn open(play: &str) -> (tempfile::TempDir, Ide) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("go.kif"), GAME).unwrap();
    std::fs::write(folder.path().join("go.play"), play).unwrap();
    let documents = vec![Document::open(folder.path(), "go.kif", "").unwrap()];
    let folders = Folders { working: folder.path().to_owned(), drafts: None };
    (folder, Ide::of(Start { documents, folders, play: None, ..start("", "") }))
}

#[test]
fn a_failing_line_is_edited_saved_and_checked_again() {
    let (folder, mut ide) = open("(step)\n(expect terminal)\n");
    ide.shows("✗ 1 play fails (p)").keys("e").shows("✗ 1 play fails (F7)");
    ide.key(Key::f(7)).keys("e").shows("go.kif ─ go.play");
    ide.key(Key::ctrl('e')).shows("Why · step 1").shows("✗ terminal");
    ide.key(Key::f(7)).keys("e").key(Key::plain(KeyCode::Home)).keys("(stop)").shows("Problems ✗1");
    ide.keys("←⌫⌫ep").key(Key::ctrl('s')).shows("✓ 1 play passes");
    let saved = std::fs::read_to_string(folder.path().join("go.play")).unwrap();
    assert_eq!(saved, "(step)\n(step)(expect terminal)\n");
}

#[test]
fn an_edited_play_is_not_dropped_unasked() {
    let (_folder, mut ide) = open("(step)\n");
    ide.shows("1 play passes").keys("pe").shows("go.play").keys("; mine");
    ide.key(Key::ctrl('q')).shows("go.play has unsaved changes");
}

#[test]
fn the_cursor_starts_on_the_role_whose_turn_it_is() {
    let (_folder, mut ide) = open("");
    ide.keys("\nw").shows("✓ (legal bob go)");
}
