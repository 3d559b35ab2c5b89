//! The generated shell completions and manual page.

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
