//! The generated shell completions and manual page.

use crate::support::gdlide;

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
fn the_manual_page_and_the_docs_cover_every_command() {
    let help = gdlide(&["--help"]).stdout;
    let listing = help.split("Commands:\n").nth(1).unwrap().split("\n\n").next().unwrap();
    let commands: Vec<&str> = listing
        .lines()
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !name.is_empty() && *name != "help")
        .collect();
    assert!(commands.contains(&"verify"));
    let page = gdlide(&["man"]).stdout;
    let docs = include_str!("../../docs/commands.md");
    for command in commands {
        assert!(page.contains(&format!(".SS \"gdlide {command}")), "{command} is not in the page");
        assert!(docs.contains(&format!("`gdlide {command}")), "{command} is not in the docs");
    }
}
