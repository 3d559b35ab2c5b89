//! The help, the shell completions, the manual page, and the tables and links of the docs.

use std::fs;
use std::path::Path;

use crate::support::{gdlide, gdlide_with_input};

#[test]
fn completions_offer_commands_and_their_flags() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let run = gdlide(&["completions", shell]);
        assert_eq!(run.status, 0, "{shell}");
        assert!(run.stdout.contains("simulate") && run.stdout.contains("threads"), "{shell}");
    }
    assert_eq!(gdlide(&["completions", "dos"]).status, 2);
}

#[test]
fn the_help_the_manual_page_and_the_docs_cover_every_command() {
    let (help, page) = (gdlide(&["--help"]).stdout, gdlide(&["man"]).stdout);
    let docs = include_str!("../../docs/commands.md");
    let sections = page.lines().filter_map(|line| line.strip_prefix(".SS \"gdlide "));
    let commands: Vec<&str> = sections.filter_map(|it| it.split([' ', '"']).next()).collect();
    assert!(commands.contains(&"verify") && commands.contains(&"del"));
    let groups = help.split_once("Write a game:").unwrap().1;
    for command in commands {
        assert!(groups.contains(&format!("\n  {command} ")), "{command} is in no group");
        assert!(docs.contains(&format!("`gdlide {command}")), "{command} is not in the docs");
    }
    assert!(help.find("gdlide why").unwrap() < help.find("Usage:").unwrap());
    assert_eq!(gdlide(&["help", "why"]).stdout, gdlide(&["why", "--help"]).stdout);
}

/// The code and the example of each row in a page's tables of diagnostics.
fn examples(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.lines().filter_map(|row| {
        let (code, rest) = row.strip_prefix("| `")?.split_once("` | ")?;
        Some((code, rest.rsplit_once(" | ")?.1))
    })
}

#[test]
fn each_diagnostic_has_an_example_that_gives_it() {
    let page = include_str!("../../docs/diagnostics.md");
    let prefix = page.split("```").nth(1).unwrap().strip_prefix("lisp\n").unwrap();
    let infix = gdlide_with_input(&["fmt", "-", "--to", "infix"], prefix).stdout;
    let check = |game: &str| gdlide_with_input(&["check", "-", "--json"], game);
    assert_eq!(check(prefix).stdout + &check(&infix).stdout, "");
    assert!(examples(page).count() > 50);
    for (code, cell) in examples(page) {
        let or = |n| format!("(or (side ?x{n}) (side ?x{}))", n + 1);
        let example = match code {
            "too-deep" => "(f ".repeat(300) + &")".repeat(300),
            "too-many-branches" => {
                format!("(<= terminal {})", (1..=20).map(or).collect::<String>())
            }
            _ => cell.split('`').nth(1).unwrap().to_owned(),
        };
        let example = example.replace('␊', "\n").replace('␍', "\r").replace('␛', "\x1b");
        let game = match example.starts_with(['(', ';']) {
            _ if cell.ends_with("alone |") => "",
            true => prefix,
            false => &infix,
        };
        let found = check(&format!("{game}{example}\n")).json_lines();
        assert!(found.iter().any(|it| it["code"] == code), "{code}: {found:?}");
    }
}

#[test]
fn each_mistake_in_a_strategy_has_an_example_that_gives_it() {
    let page = include_str!("../../docs/strategies.md");
    let section = page.split("\n## ").find(|it| it.starts_with("Mistakes")).unwrap();
    assert!(examples(section).count() >= 4);
    for (code, cell) in examples(section) {
        let call = ["check", "monty-hall", "--strategy", "-", "--json"];
        let found = gdlide_with_input(&call, cell.split('`').nth(1).unwrap()).json_lines();
        assert!(found.iter().any(|it| it["code"] == code), "{code}: {found:?}");
    }
}

#[test]
fn each_fault_in_play_has_an_example_that_gives_it() {
    let page = include_str!("../../docs/commands.md");
    let section = page.split("\n### ").find(|it| it.starts_with("`gdlide verify")).unwrap();
    let game = section.split("```").nth(1).unwrap().strip_prefix("lisp\n").unwrap();
    let verify =
        |more: &str| gdlide_with_input(&["verify", "-", "--json"], &format!("{game}{more}"));
    assert_eq!(verify("").status, 0);
    assert!(examples(section).count() >= 9);
    for (kind, cell) in examples(section) {
        let found = verify(cell.split('`').nth(1).unwrap()).json_lines();
        assert!(found.iter().any(|it| it["kind"] == kind), "{kind}: {found:?}");
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.chain(["README.md", "CHANGELOG.md"].map(|name| root.join(name)));
    for page in pages.filter(|path| path.extension().is_some_and(|it| it == "md")) {
        let text = fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        // A packaged crate has the pages, but not everything that they point to.
        for link in links.filter(|it| !it.contains("://") && !it.contains("README.md")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(target.exists(), "{}: {link}", page.display());
            let is_anchor = |heading: &str| {
                let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
                words.chars().filter(|c| c.is_alphanumeric() || *c == '-').eq(anchor.chars())
            };
            let is_found = anchor.is_empty()
                || fs::read_to_string(target)
                    .unwrap()
                    .lines()
                    .filter(|it| it.starts_with('#'))
                    .any(is_anchor);
            assert!(is_found, "{}: {link}", page.display());
        }
    }
}

#[test]
fn a_wrong_call_gives_status_2_and_says_what_to_change() {
    for (call, advice) in [
        (&["slove", "monty-hall"][..], "did you mean `solve`?"),
        (&["monty-hall", "solve", "monty-hall"], "put the game after `solve`"),
        (&["--max-worlds", "9", "solve", "monty-hall"], "put --max-worlds after `solve`"),
        (&["simulate", "monty-hall", "--games", "0"], "'--games <N>': must be at least 1"),
        (&["graph", "monty-hall", "--limit", "0"], "'--limit <N>': must be at least 1"),
        (&["check", "monty-hall", "--threads", "0"], "'--threads <N>': must be at least 1"),
    ] {
        let run = gdlide(call);
        assert!(run.status == 2 && run.stderr.contains(advice), "{call:?}: {}", run.stderr);
    }
    assert_eq!(gdlide(&["--threads", "1", "check", "monty-hall"]).status, 0);
}

#[test]
fn every_command_reports_a_missing_file_and_a_broken_game_alike() {
    for command in [
        "check GAME",
        "step GAME",
        "query GAME terminal",
        "why GAME terminal",
        "graph GAME",
        "test GAME",
        "solve GAME",
        "verify GAME",
        "find GAME terminal",
        "diff monty-hall GAME",
        "simulate GAME",
        "value GAME",
        "tree GAME",
        "enrich GAME hanabi-open-hands",
        "fmt GAME",
        "del export GAME",
    ] {
        for (game, status) in [("no-such-file.kif", 2), ("-", 1)] {
            let call = command.replace("GAME", game);
            let run =
                gdlide_with_input(&call.split(' ').collect::<Vec<_>>(), "(role p) (<= (legal");
            assert_eq!(run.status, status, "{call}: {}", run.stderr);
        }
    }
}
