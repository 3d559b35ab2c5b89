//! The table of commands in words, for the help and for `docs/keys.md`.

use itertools::Itertools;

use super::commands::{self, Command};
use super::{Key, KeyBinding, KeyScope, Pane};

pub const INTRODUCTION: &[&str] = &[
    "Plain letters and signs are commands in every pane but the editor. Esc returns to Moves, and",
    "Ctrl-P finds any command.",
    "In the gutter, ● marks a rule that fires here, ○ one that does not, ✗ an error, ! a warning.",
];

pub fn keys(entry: &KeyBinding<Command>) -> Vec<String> {
    entry.keys.iter().map(Key::to_string).collect()
}

/// Where the keys work; empty for everywhere.
pub fn place(entry: &KeyBinding<Command>) -> String {
    let in_editor = |&&key: &&Key| commands::bound(key, Pane::Editor) == Some(entry.action);
    match entry.scope {
        _ if entry.keys.is_empty() => "palette".to_owned(),
        KeyScope::Panes => "outside the editor".to_owned(),
        KeyScope::In(panes) => panes.iter().map(|pane| pane.name()).join(", "),
        KeyScope::Everywhere => match entry.keys.iter().find(in_editor) {
            Some(key) if entry.keys.iter().any(|key| !in_editor(&key)) => {
                format!("{key} also in the editor")
            }
            _ => String::new(),
        },
    }
}

#[cfg(test)]
mod tests {
    use std::fmt::Write;

    use super::*;

    fn page() -> String {
        let mut page = String::from(
            "# Keys\n\nCtrl-P searches all of these commands by name, and F1 lists them. This page \
             is generated from\nthe table of commands by `UPDATE_DOCS=1 cargo test --lib \
             tui::manual`.\n",
        );
        for (title, entries) in commands::SECTIONS.iter() {
            write!(page, "\n## {title}\n\n| Keys | Command | Where |\n|---|---|---|\n").unwrap();
            for entry in entries {
                let keys: Vec<_> = keys(entry).iter().map(|key| format!("`{key}`")).collect();
                let place = Some(place(entry)).filter(|place| !place.is_empty());
                let place = place.as_deref().unwrap_or("everywhere");
                writeln!(page, "| {} | {} | {place} |", keys.join(" "), entry.title).unwrap();
            }
        }
        page
    }

    #[test]
    fn the_page_of_keys_matches_the_table() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/keys.md");
        if std::env::var_os("UPDATE_DOCS").is_some() {
            std::fs::write(path, page()).unwrap();
        }
        let written = std::fs::read_to_string(path).unwrap();
        assert!(written == page(), "run `UPDATE_DOCS=1 cargo test --lib tui::manual`");
    }

    #[test]
    fn no_key_is_dead() {
        for entry in commands::entries() {
            for &key in entry.keys {
                let runs_it = |&pane: &Pane| commands::bound(key, pane) == Some(entry.action);
                assert!(Pane::ALL.iter().any(runs_it), "{key} never runs “{}”", entry.title);
            }
        }
    }
}
