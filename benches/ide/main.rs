//! Times the IDE through a pseudo-terminal: from writing a key to the end of the frame that shows
//! its effect. `cargo bench --bench ide [-- FOLDER]`; with a folder, it also times the first
//! position of each `.kif` game in it. `GDLIDE` names another binary to measure.

#[allow(dead_code)]
#[path = "../../tests/it/terminal.rs"]
mod terminal;

#[cfg(unix)]
mod measure;

fn main() {
    #[cfg(unix)]
    measure::all();
}
