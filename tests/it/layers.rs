//! Imports run one way, in the order that the page on the architecture gives, and a name is one type.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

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
        Err(_) if path.extension().is_some_and(|it| it == "rs") => vec![path.to_owned()],
        Err(_) => Vec::new(),
    }
}

/// The top-level modules that some code names. `depth` is how far below the crate's root it stands.
fn named(code: &str, depth: usize) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    scan(code.parse().unwrap(), depth, None, &mut found);
    found
}

/// `start` is the depth that the path before a `{…}` group has reached, if these tokens are one.
fn scan(tokens: TokenStream, depth: usize, start: Option<usize>, found: &mut BTreeSet<String>) {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let mut reached = start;
    for (index, token) in tokens.iter().enumerate() {
        reached = match token {
            TokenTree::Ident(word) if word == "crate" => Some(0),
            TokenTree::Ident(word) if word == "self" => reached.or(Some(depth)),
            TokenTree::Ident(word) if word == "super" => reached.unwrap_or(depth).checked_sub(1),
            TokenTree::Ident(word) => {
                found.extend((reached == Some(0)).then(|| word.to_string()));
                None
            }
            TokenTree::Punct(mark) if mark.as_char() == ':' => reached,
            TokenTree::Punct(mark) if mark.as_char() == ',' => start,
            TokenTree::Group(group) => {
                let is_module = group.delimiter() == Delimiter::Brace
                    && matches!(&tokens[..index], [.., TokenTree::Ident(word), _] if word == "mod");
                scan(group.stream(), depth + usize::from(is_module), reached, found);
                None
            }
            _ => None,
        };
    }
}

#[test]
fn every_way_to_name_a_layer_is_seen() {
    for code in [
        "use crate::tui::App;",
        "use crate::{tui::App};",
        "use crate::{tui::{self, App}};",
        "use super::super::tui::App;",
        "use super::{Own, super::tui};",
        "fn run() { crate::tui::run(); }",
        "mod tests { use super::super::super::tui; }",
    ] {
        assert_eq!(Vec::from_iter(named(code, 2)), ["tui"], "{code}");
    }
    assert_eq!(Vec::from_iter(named("use crate::{a::{X, Y}, b::Z};", 2)), ["a", "b"]);
    let harmless = "// crate::tui
        pub(crate) use super::tui; mod tests { use super::super::tui; }";
    assert_eq!(named(harmless, 2), BTreeSet::new());
}

#[test]
fn no_layer_imports_from_a_later_one() {
    let layers = layers();
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for file in files(&source) {
        let module = file.strip_prefix(&source).unwrap().with_extension("");
        let path: Vec<_> = module.iter().filter(|part| *part != "mod").collect();
        if path == ["lib"] || path == ["main"] {
            continue;
        }
        let own = layers.iter().position(|layer| path[0] == layer.as_str());
        let own = own.unwrap_or_else(|| panic!("{} is in no layer", file.display()));
        let named = named(&fs::read_to_string(&file).unwrap(), path.len());
        let later = layers[own + 1..].iter().find(|later| named.contains(*later));
        assert_eq!(later, None, "{}", file.display());
    }
}

/// The public types wrap the inner ones of their names, and each command has its `Args`.
#[test]
fn no_two_types_share_a_name() {
    let mut homes = BTreeMap::<String, Vec<PathBuf>>::new();
    for file in files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src")) {
        let code: TokenStream = fs::read_to_string(&file).unwrap().parse().unwrap();
        let words: Vec<String> = code.into_iter().map(|token| token.to_string()).collect();
        for pair in words.windows(2).filter(|it| ["struct", "enum", "trait"].contains(&&*it[0])) {
            if pair[1] != "Args" && !file.ends_with("src/library.rs") {
                homes.entry(pair[1].clone()).or_default().push(file.clone());
            }
        }
    }
    assert!(homes.contains_key("Position"));
    homes.retain(|_, files| files.len() > 1);
    assert!(homes.is_empty(), "{homes:#?}");
}
