//! Follows the manual's examples in an empty folder. `UPDATE_DOCS=1` rewrites their output.
//!
//! A block marked `lisp FILE` is added to that file, `diff FILE` edits it, and `console` holds
//! commands, each followed by what it prints. The tests of the IDE press what `keys GAME` lists.

use std::fs;
use std::io::Read;
use std::path::Path;
use std::process::Command;

#[test]
fn the_readme_works_as_written() {
    follow("README.md");
}

#[test]
fn the_tutorial_works_as_written() {
    follow("docs/tutorial.md");
}

#[test]
fn the_page_on_claims_works_as_written() {
    follow("docs/claims.md");
}

#[test]
fn the_page_on_tables_works_as_written() {
    follow("docs/tables.md");
}

#[test]
fn the_page_on_strategies_works_as_written() {
    follow("docs/strategies.md");
}

#[test]
fn the_page_on_del_works_as_written() {
    follow("docs/del.md");
}

#[test]
fn the_page_on_games_works_as_written() {
    follow("docs/games.md");
}

#[test]
fn the_page_on_explanations_works_as_written() {
    follow("docs/explanations.md");
}

#[test]
fn the_page_on_large_games_works_as_written() {
    follow("docs/large-games.md");
}

#[test]
fn the_page_on_commands_works_as_written() {
    follow("docs/commands.md");
}

#[test]
fn the_page_on_fairness_works_as_written() {
    follow("docs/fairness.md");
}

fn follow(page: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(page);
    let text = fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    let folder = tempfile::tempdir().unwrap();
    let is_updating = std::env::var_os("UPDATE_DOCS").is_some();
    let mut parts: Vec<String> = text.split("```").map(str::to_owned).collect();
    assert!(parts.iter().any(|part| part.starts_with("console\n")), "{page} has no example");
    for block in parts.iter_mut().skip(1).step_by(2) {
        let (label, body) = block.split_once('\n').unwrap();
        match label.split_once(' ').map(|(kind, name)| (kind, folder.path().join(name))) {
            Some(("keys", _)) => {}
            Some((kind, file)) => write(kind, &file, body),
            None if label == "console" => {
                let printed = transcript(body, folder.path());
                assert!(
                    is_updating || printed == body,
                    "{page} says\n{body}\nbut it is\n{printed}"
                );
                *block = format!("console\n{printed}");
            }
            None => {}
        }
    }
    if is_updating {
        fs::write(path, parts.join("```")).unwrap();
    }
}

/// Does to a file what a block of this kind says.
pub fn write(kind: &str, file: &Path, body: &str) {
    match kind {
        "diff" => edit(file, body),
        _ => fs::write(file, fs::read_to_string(file).unwrap_or_default() + body).unwrap(),
    }
}

fn edit(file: &Path, diff: &str) {
    let side = |sign| {
        let lines = diff.lines().filter_map(|line| line.strip_prefix([sign, ' ']));
        lines.collect::<Vec<_>>().join("\n")
    };
    let text = fs::read_to_string(file).unwrap();
    assert_eq!(text.matches(&side('-')).count(), 1, "this edit does not fit:\n{diff}");
    fs::write(file, text.replace(&side('-'), &side('+'))).unwrap();
}

fn transcript(block: &str, folder: &Path) -> String {
    let mut text = String::new();
    for command in block.lines().filter_map(|line| line.strip_prefix("$ ")) {
        text += &format!("$ {command}\n");
        for line in output(command, folder).trim_end().lines() {
            text += &format!("{}\n", line.trim_end());
        }
    }
    text
}

/// Standard output and standard error, interleaved as on a terminal.
fn output(command: &str, folder: &Path) -> String {
    let quoted_or_not = command.strip_prefix("gdlide ").unwrap().split('\'').enumerate();
    let args = quoted_or_not.flat_map(|(index, part)| match index % 2 {
        0 => part.split_whitespace().collect(),
        _ => vec![part],
    });
    let (mut reader, writer) = std::io::pipe().unwrap();
    let mut child = Command::new(env!("CARGO_BIN_EXE_gdlide"))
        .args(args)
        .current_dir(folder)
        .stdout(writer.try_clone().unwrap())
        .stderr(writer)
        .spawn()
        .unwrap();
    let mut printed = String::new();
    reader.read_to_string(&mut printed).unwrap();
    assert!(matches!(child.wait().unwrap().code(), Some(0 | 1)), "{command}\n{printed}");
    printed
}
