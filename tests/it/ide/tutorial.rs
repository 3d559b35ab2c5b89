//! Presses the tutorial's keys.
//!
//! A block marked `keys GAME` opens that game anew, among the files as the page has them there. Each
//! line has keys, with text to type in quotes, and after `#` what the screen must then show.

use std::fs;
use std::path::Path;

use crate::examples;
use crate::terminal::{Terminal, command};

#[test]
fn the_tutorials_keys_work_as_written() {
    let page = include_str!("../../../docs/tutorial.md").replace("\r\n", "\n");
    let (files, mut blocks) = (tempfile::tempdir().unwrap(), 0);
    for block in page.split("```").skip(1).step_by(2) {
        let (label, body) = block.split_once('\n').unwrap();
        match label.split_once(' ') {
            Some(("keys", game)) => {
                for size in [(120, 36), (80, 24)] {
                    follow(body, game, files.path(), size);
                }
                blocks += 1;
            }
            Some((kind, name)) => examples::write(kind, &files.path().join(name), body),
            None => {}
        }
    }
    assert!(blocks > 0, "the tutorial has no keys");
}

fn follow(block: &str, game: &str, files: &Path, size: (u16, u16)) {
    let folder = tempfile::tempdir().unwrap();
    for file in fs::read_dir(files).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
    }
    let mut ide =
        Terminal::spawn(command(env!("CARGO_BIN_EXE_gdlide"), folder.path(), &[game]), size);
    ide.wait_for("Moves · step 0");
    // The reader comes from the editor. Anywhere else, Esc might cancel the check of the plays.
    if block.starts_with("Esc") {
        ide.press("1");
    }
    for line in block.lines() {
        let (keys, wanted) = line.split_once(" # ").unwrap_or((line, ""));
        for (index, part) in keys.split('"').enumerate() {
            if index % 2 == 1 {
                ide.type_text(part);
            } else {
                part.split_whitespace().for_each(|key| _ = ide.press(key));
            }
        }
        ide.wait_until(&format!("what follows `{line}`"), |ide| {
            words(&ide.text()).contains(&words(wanted))
        });
    }
}

fn words(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
