//! Load, step through, query and explain GDL, GDL-II and GDL-III games.
#![allow(dead_code, unused_variables, unused_imports)]

mod bundled;
mod check;
mod cli;
mod control;
mod del;
mod editor;
mod error;
mod eval;
mod explain;
mod explore;
mod game;
mod strategy;
mod syntax;
mod timeline;
mod tui;

/// Runs the `gdlide` command with the process's arguments.
pub fn main() -> std::process::ExitCode {
    cli::main()
}
