//! `check` and `fmt`, and how every command reads its files.

use std::fs;

use serde_json::json;

use crate::support::{gdlide, gdlide_with_input};

const GAME: &str = "(role a)\n(legal a wait)\n(goal a 100)\nterminal\n";

/// A file in a folder that lasts as long as the first value.
fn file(bytes: impl AsRef<[u8]>) -> (tempfile::TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("game.txt").to_str().unwrap().to_owned();
    fs::write(&path, bytes).unwrap();
    (folder, path)
}

#[test]
fn only_errors_fail_unless_strict() {
    let clean = gdlide_with_input(&["check", "-", "--strict"], GAME);
    assert_eq!((clean.status, clean.stdout.as_str()), (0, "<stdin>: no errors or warnings\n"));
    let warned = format!("{GAME}(spare é)");
    assert_eq!(gdlide_with_input(&["check", "-"], &warned).status, 0);
    let strict = gdlide_with_input(&["check", "-", "--strict", "--json"], &warned);
    assert_eq!(strict.status, 1);
    let expected = json!({
        "file": "<stdin>", "line": 5, "column": 1, "end_line": 5, "end_column": 10,
        "severity": "warning", "code": "unused-relation",
        "message": "no rule reads `spare`; use it or remove it",
    });
    assert_eq!(strict.json_lines(), [expected]);
}

#[test]
fn all_errors_come_at_once_with_excerpts() {
    let text = format!("{GAME}(init (at 1)\n(legal wait)\n");
    let (check, step) =
        (gdlide_with_input(&["check", "-"], &text), gdlide_with_input(&["step", "-"], &text));
    assert_eq!((check.status, step.status, step.stdout.as_str()), (1, 1, ""));
    for shown in [check.stdout, step.stderr] {
        for part in
            ["error[unclosed-paren]", "<stdin>:5:1", "error[keyword-arity]", "6 | (legal wait)"]
        {
            assert!(shown.contains(part), "{part} is not in {shown}");
        }
    }
}

#[test]
fn an_unreadable_file_does_not_stop_the_others() {
    let (_folder, binary) = file(b"\0\x01\x02\0\0\0");
    let run = gdlide(&["check", "--json", "muddy-childrn", &binary]);
    assert_eq!(run.status, 2);
    assert!(
        run.stderr.contains("did you mean the bundled game `muddy-children`?"),
        "{}",
        run.stderr
    );
    assert_eq!(run.json_lines()[0]["message"], "this is a binary file, not text");
    assert_eq!(gdlide(&["check", &binary]).status, 1);
}

#[test]
fn a_file_over_the_size_limit_is_refused() {
    let (_folder, path) = file("");
    fs::File::create(&path).unwrap().set_len(1 << 30).unwrap();
    let run = gdlide(&["check", &path]);
    assert_eq!(run.status, 3);
    assert!(run.stderr.contains("size limit of 32 MiB"), "{}", run.stderr);
}

#[test]
fn control_characters_are_shown_as_pictures() {
    let run = gdlide_with_input(&["check", "-"], &format!("{GAME}(init a\x07b) ; \x1b[2J"));
    assert!(run.stdout.contains("(init a␇b) ; ␛[2J"), "{}", run.stdout);
}

#[test]
fn formatting_in_place_keeps_encoding_and_line_ends() {
    let (_folder, path) = file(b"; caf\xe9\r\n( role  a )");
    assert_eq!(gdlide(&["fmt", "--check", &path]).status, 1);
    assert_eq!(gdlide(&["fmt", "--to", "infix", &path]).stdout, "% café\nrole(a).\n");
    assert_eq!(fs::read(&path).unwrap(), b"; caf\xe9\r\n( role  a )");
    assert_eq!(gdlide(&["fmt", &path]).status, 0);
    assert_eq!(fs::read(&path).unwrap(), b"; caf\xe9\r\n(role a)\r\n");
    assert_eq!(gdlide(&["fmt", "--check", &path]).status, 0);
}

#[test]
fn a_file_with_a_syntax_error_is_left_untouched() {
    let (_folder, path) = file("( role  a");
    let run = gdlide(&["fmt", &path]);
    assert_eq!((run.status, run.stderr.contains("unclosed-paren")), (1, true));
    assert_eq!(fs::read_to_string(&path).unwrap(), "( role  a");
}

#[test]
fn a_converted_game_plays_the_same() {
    let trace = |game: &str, input: &str| {
        let play = ["step", game, "--play", "muddy-children.play", "--json"];
        gdlide_with_input(&play, input).json_lines()
    };
    let infix = gdlide(&["fmt", "muddy-children", "--to", "infix"]).stdout;
    let prefix = gdlide_with_input(&["fmt", "-", "--to", "prefix"], &infix).stdout;
    let expected = trace("muddy-children", "");
    assert!(expected.len() > 2);
    assert_eq!(trace("-", &infix), expected);
    assert_eq!(trace("-", &prefix), expected);
}
