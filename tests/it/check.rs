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

/// The text after the edits of a `fix`. Columns count characters.
fn fixed(text: &str, fix: &serde_json::Value) -> String {
    let mut letters: Vec<char> = text.chars().collect();
    let offset = |line: &serde_json::Value, column: &serde_json::Value| {
        let before = text.split_inclusive('\n').take(line.as_u64().unwrap() as usize - 1);
        before.flat_map(str::chars).count() + column.as_u64().unwrap() as usize - 1
    };
    for edit in fix["edits"].as_array().unwrap().iter().rev() {
        let range =
            offset(&edit["line"], &edit["column"])..offset(&edit["end_line"], &edit["end_column"]);
        let old: String = letters.splice(range, edit["new"].as_str().unwrap().chars()).collect();
        assert_eq!(old, edit["old"]);
    }
    letters.into_iter().collect()
}

#[test]
fn each_slip_gets_one_diagnostic_and_its_fix_leaves_a_clean_game() {
    for (file, code, line, mended) in [
        ("idle-condition.kif", "idle-condition", 6, Some("(legal west (sow ?crop))")),
        ("bodyless-rule.kif", "empty-rule", 5, Some("(legal baker serve)\n    baked)")),
        ("input-reads-state.kif", "declaration-reads-state", 6, None),
        ("recursion-under-or.kif", "nonstandard-form", 4, None),
        ("capital-variable.kif", "constant-for-variable", 4, Some("(true (ate ?f))")),
        ("semicolon-comment.gdl", "comment-sign", 1, Some("% A gate")),
        ("reflexive-fact.kif", "unbound-variable", 3, Some("(alike ?s ?s) (shade ?s))")),
        ("split-variable.kif", "split-variable", 6, Some("(track ?stop ?goal)")),
        ("no-frame-rule.kif", "never-kept", 9, Some("(<= (next (hat ?c)) (true (hat ?c)))")),
        ("repeated-condition.kif", "repeated-condition", 10, None),
        ("kept-for-another-role.kif", "kept-for-another-role", 10, None),
        ("two-values.kif", "two-values", 7, None),
        ("../faults/no-init.kif", "never-true", 10, Some("(init (hour 0))")),
        ("lone-constant.kif", "misspelt-symbol", 3, Some("(banned white white)")),
    ] {
        let path = format!("{}/tests/it/slips/{file}", env!("CARGO_MANIFEST_DIR"));
        let found = gdlide(&["check", "--json", &path]).json_lines();
        let [found] = &found[..] else { panic!("{file}: {found:?}") };
        assert_eq!((found["code"].as_str(), found["line"].as_u64()), (Some(code), Some(line)));
        assert_eq!(found.get("fix").is_some(), mended.is_some(), "{file}");
        if let Some(mended) = mended {
            let text = fixed(&std::fs::read_to_string(path).unwrap(), &found["fix"]);
            assert!(text.contains(mended), "{text}");
            let run = gdlide_with_input(&["check", "--strict", "-"], &text);
            assert_eq!(run.status, 0, "{file}: {}", run.stdout);
        }
    }
}

#[test]
fn an_error_comes_last_and_the_warnings_beside_it_take_a_line_each() {
    let game = "(role ann)\n(<= (legal ann go) (true a)\n(<= (legal ?p wait) (ready ?x))\n";
    let text = gdlide_with_input(&["check", "-"], game).stdout;
    let (warnings, error) = text.split_once("\nerror[unclosed-paren]").unwrap();
    assert!(warnings.lines().count() > 2 && warnings.lines().all(|it| it.contains(": warning[")));
    assert!(!error.contains("warning["), "{error}");
}

#[test]
fn reflowing_makes_two_layouts_one() {
    let reflowed = |text| gdlide_with_input(&["fmt", "--reflow", "-"], text).stdout;
    let expected = "(role cat)\n(<= (legal cat nap)\n    (role cat)\n    tired)\n";
    assert_eq!(reflowed("(role cat) (<= (legal cat nap) (role cat) tired)"), expected);
    assert_eq!(reflowed("(role cat)\n\n(<= (legal cat nap) (role cat)\n tired)\n"), expected);
}

#[test]
fn a_lone_carriage_return_among_other_line_ends_is_warned_of() {
    let check = |text: &str| gdlide_with_input(&["check", "-", "--json"], text).json_lines();
    let found = check(&format!("; one\n; note\r\n{GAME}").replace('\n', "\r\n"));
    let [warning] = &found[..] else { panic!("{found:?}") };
    let (code, line, column) = (&warning["code"], &warning["line"], &warning["column"]);
    assert_eq!(json!([code, line, column]), json!(["lone-carriage-return", 2, 7]));
    assert!(check(&GAME.replace('\n', "\r")).is_empty());
}

#[test]
fn names_that_only_look_alike_are_told_apart_wherever_they_meet() {
    let (composed, combined) = ("zo\u{e9}", "zoe\u{301}");
    let cause = "is written U+0065 U+0301 here and U+00E9 there";
    let game = format!("(role {composed}) (init (at {composed})) (legal {composed} {composed})\n");
    let slipped = format!("{game}(goal {combined} 100)");
    let found = gdlide_with_input(&["check", "-", "--json"], &slipped).json_lines();
    let warning = found.iter().find(|it| it["code"] == "lookalike-name").unwrap();
    assert!(warning["message"].as_str().unwrap().contains(cause));
    assert_eq!(warning["fix"]["edits"][0]["new"], composed);

    let told = |args: &[&str]| {
        let run = gdlide_with_input(args, &game);
        let output = run.stdout + &run.stderr;
        assert!(output.contains(cause), "{args:?}: {output}");
    };
    let formula = format!("(true (at {combined}))");
    told(&["query", "-", &formula]);
    told(&["why", "-", &formula]);
    told(&["view", "-", combined]);
    for play in [
        format!("(step ({combined} {composed}))"),
        format!("(step ({composed} {combined}))"),
        format!("(expect {formula})"),
        format!("(expect (not {formula}))"),
    ] {
        let (_folder, play) = file(play);
        told(&["test", "-", &play]);
    }
}
