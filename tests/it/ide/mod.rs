//! The IDE as a user meets it, through a pseudo-terminal.
#![cfg(unix)]

mod editing;
mod files;
mod questions;
mod screen;
mod stepping;
mod terminals;
mod tutorial;

use std::fs;

use tempfile::TempDir;

use crate::terminal::Terminal;

const COUNTER: &str = "\
(role ann)
(init (count 0))
(succ 0 1) (succ 1 2) (succ 2 3)
(<= (legal ann tick) (true (count ?n)) (small ?n))
(<= (small ?n) (succ ?n ?m))
(<= (next (count ?m)) (true (count ?n)) (succ ?n ?m))
(<= terminal (true (count 3)))
(goal ann 100)
";

/// A folder that holds `game.kif`.
struct Folder(TempDir);

impl Folder {
    fn with(game: impl AsRef<[u8]>) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        folder.write("game.kif", game);
        folder
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn start(&self, args: &[&str]) -> Terminal {
        Terminal::start(self.0.path(), args)
    }

    /// The IDE on `game.kif`, with the game running and Moves in focus.
    fn play(&self) -> Terminal {
        let mut ide = self.start(&["game.kif"]);
        ide.wait_for("Enter play");
        ide
    }

    fn edit(&self) -> Terminal {
        let mut ide = self.play();
        ide.press("e").wait_for("Ctrl-S save");
        ide
    }
}
