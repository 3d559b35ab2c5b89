//! Which files belong together, however they are named and wherever they lie.

use serde_json::json;

use super::{Editor, GAME};

const PLAY: &str = "(step (ann (walk park)))\n";

fn play_of(game: &str) -> String {
    format!("; gdlide: game {game}\n{PLAY}")
}

#[test]
#[cfg(unix)]
fn a_file_with_several_names_is_renamed_once() {
    let mut editor = Editor::new();
    editor.save("g.kif", GAME);
    editor.save("g.play", PLAY);
    let path = |name| editor.folder.path().join(name);
    for (link, target) in [("a.play", "g.play"), ("latest.play", "g.play"), ("latest.kif", "g.kif")]
    {
        std::os::unix::fs::symlink(target, path(link)).unwrap();
    }
    std::fs::hard_link(path("g.play"), path("twin.play")).unwrap();
    assert_eq!(editor.renamed_files("g.kif"), ["g.kif", "g.play"]);
    // The name under which it is open has the text that counts.
    editor.open("a.play", PLAY);
    assert_eq!(editor.renamed_files("g.kif"), ["a.play", "g.kif"]);
}

#[test]
#[cfg(unix)]
fn a_play_follows_the_unsaved_game_that_is_open_by_another_name() {
    let mut editor = Editor::new();
    editor.save("g.kif", GAME);
    std::os::unix::fs::symlink("g.kif", editor.folder.path().join("link.kif")).unwrap();
    editor.open("link.kif", &GAME.replace("walk", "run"));
    editor.open("g.play", PLAY);
    assert_eq!(editor.codes("g.play"), json!(["illegal-move"]));
}

#[test]
fn rename_reaches_the_files_that_name_the_game_from_other_folders() {
    let mut editor = Editor::new();
    editor.save("games/g.kif", GAME);
    editor.save("games/other.kif", GAME);
    editor.save("games/plays/one.play", &play_of("../g.kif"));
    editor.save("games/plays/other.play", &play_of("../other.kif"));
    editor.save("tests/deep/two.play", &play_of("../../games/g.kif"));
    editor.save("plan.strategy", "; gdlide: game games/g.kif\n(ep_legal ann (walk park))");
    assert_eq!(
        editor.renamed_files("games/g.kif"),
        ["games/g.kif", "games/plays/one.play", "plan.strategy", "tests/deep/two.play"]
    );
}

#[test]
fn a_uri_is_understood_and_answered_as_the_client_spells_it() {
    for scheme in ["file://", "file:", "file://localhost", "file://some-host"] {
        let mut editor = Editor::new();
        editor.scheme = scheme;
        editor.save("v[1]|^/g.kif", GAME);
        editor.save("v[1]|^/g.other.play", PLAY);
        let at = editor.open("v[1]|^/g.play", "(step (ann (wa‸lk home)))");
        assert_eq!(editor.codes("v[1]|^/g.play"), json!(["illegal-move"]), "{scheme}");
        assert_eq!(editor.ask("textDocument/definition", at)[0]["uri"], editor.uri("v[1]|^/g.kif"));
        let renamed = ["g.kif", "g.other.play", "g.play"].map(|name| format!("v[1]|^/{name}"));
        assert_eq!(editor.renamed_files("v[1]|^/g.kif"), renamed);
    }
}

#[test]
fn an_old_version_of_a_play_is_checked_for_its_syntax_alone() {
    let mut editor = Editor::new();
    editor.save("g.kif", GAME);
    editor.scheme = "git:";
    let name = r#"g.play?{"path":"/g.play","ref":"~"}"#;
    editor.open(name, "(step (ann (an_old_move)))");
    assert_eq!(editor.codes(name), json!([]));
    editor.change(name, "(stop)");
    assert_eq!(editor.codes(name), json!(["bad-play"]));
}

#[test]
fn a_play_follows_its_game_on_disk_though_the_client_says_nothing() {
    let mut editor = Editor::new();
    editor.save("plays/one.play", "");
    editor.open("plays/one.play", &play_of("../g.kif"));
    assert_eq!(editor.codes("plays/one.play"), json!(["no-game"]));
    for (game, codes) in
        [(GAME, json!([])), (&GAME.replace("walk", "run"), json!(["illegal-move"]))]
    {
        editor.save("new", game);
        let [new, old] = ["new", "g.kif"].map(|name| editor.folder.path().join(name));
        std::fs::rename(new, old).unwrap();
        assert_eq!(editor.codes("plays/one.play"), codes);
    }
}

#[test]
fn hidden_files_and_folders_are_no_games() {
    let mut editor = Editor::new();
    for name in ["g.kif", ".#g.kif", "._g.kif", "old.kif/g.kif"] {
        editor.save(name, GAME);
    }
    editor.save(".#g.play", PLAY);
    editor.open("first.play", PLAY);
    assert_eq!(editor.codes("first.play"), json!([]));
    assert_eq!(editor.renamed_files("g.kif"), ["first.play", "g.kif"]);
}
