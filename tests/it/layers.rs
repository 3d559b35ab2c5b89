//! Imports run one way, in the order that the page on the architecture gives.

use std::fs;
use std::path::{Path, PathBuf};

/// The modules in the first column of the page's table of layers.
fn layers() -> Vec<String> {
    let page = include_str!("../../docs/architecture.md");
    let rows = page.lines().skip_while(|line| !line.starts_with("| In `src/`")).skip(2);
    let cells = rows.map_while(|row| row.split('|').nth(1));
    cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).map(str::to_owned).collect()
}

fn files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => {
            vec![path.with_extension("rs")].into_iter().filter(|file| file.exists()).collect()
        }
    }
}

#[test]
fn no_layer_imports_from_a_later_one() {
    let layers = layers();
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    assert_eq!(fs::read_dir(&source).unwrap().count(), layers.len() + ["lib.rs", "main.rs"].len());
    for (place, layer) in layers.iter().enumerate() {
        for file in files(&source.join(layer)) {
            let text = fs::read_to_string(&file).unwrap();
            for path in text.split("crate::").skip(1) {
                let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
                let named: Vec<_> = match path.strip_prefix('{') {
                    Some(group) => {
                        group.split('}').next().unwrap().split(',').map(str::trim).collect()
                    }
                    None => path.split(|letter| !is_word(letter)).take(1).collect(),
                };
                let later =
                    layers[place + 1..].iter().find(|later| named.contains(&later.as_str()));
                assert_eq!(later, None, "{}", file.display());
            }
        }
    }
}
