//! At and past its limits, gdlide answers or refuses. It never crashes.

use crate::support::{gdlide, gdlide_with_input};

#[test]
fn a_game_whose_rules_derive_no_role_is_an_error() {
    let game = |players| {
        format!(
            "(<= (role ?x) (player ?x) (distinct ?x a)) {players} (init s) (<= terminal (true s))"
        )
    };
    let checked = gdlide_with_input(&["check", "-"], &game("(player a)"));
    assert!(checked.status == 1 && checked.stdout.contains("error[missing-role]"));
    let stepped = gdlide_with_input(&["step", "-"], &game("(player a)"));
    assert!(stepped.status == 1 && stepped.stderr.contains("the game has no role"));
    assert_eq!(gdlide_with_input(&["check", "-"], &game("(player a) (player b)")).status, 0);
}

/// `(deep ?term)` holds of one term, which is nested 250 times `levels` deep.
fn deep_game(levels: usize) -> String {
    let wrapped = format!("{}?x{}", "(s ".repeat(250), ")".repeat(250));
    let rules =
        (1..=levels).map(|level| format!("(<= (d{level} {wrapped}) (d{} ?x))\n", level - 1));
    format!("(role a) (d0 z) {} (<= (deep ?x) (d{levels} ?x))", String::from_iter(rules))
}

#[test]
fn a_term_as_deep_as_the_flag_allows_is_shown() {
    let args = ["query", "-", "(deep ?x)", "--json", "--max-term-depth", "1000000"];
    let run = gdlide_with_input(&args, &deep_game(280));
    assert_eq!(run.status, 0);
    assert_eq!(run.json_lines()[0]["answers"].to_string().matches("(s ").count(), 70_000);
}

#[test]
fn a_deep_term_is_explained_a_few_lines_at_a_time() {
    let game = deep_game(60) + "(<= (shallow ?x) (deep ?x) (d0 ?x))";
    for (formula, holds) in [("(deep ?x)", true), ("(shallow ?x)", false)] {
        let args = ["why", "-", formula, "--max-term-depth", "1000000"];
        let run = gdlide_with_input(&args, &game);
        assert_eq!((run.status, run.stdout.starts_with('✓')), (0, holds), "{}", run.stderr);
        assert!((2..10).contains(&run.stdout.lines().count()));
        assert!(run.stdout.lines().any(|line| line.ends_with('▸')));
    }
}

#[test]
fn a_name_too_long_for_any_column_is_shown() {
    let long = "x".repeat(70_000);
    let game = format!(
        "(role {long}) (role ann) (role random) (legal ann wait) (legal {long} wait)
        (legal random a) (legal random {long}) (<= (next (got ?x)) (does random ?x))"
    );
    let folder = tempfile::tempdir().unwrap();
    let play = folder.path().join("game.play");
    std::fs::write(&play, "(step (random a))").unwrap();
    for command in
        [&["step"][..], &["view", "ann"], &["query", "(true ?x)"], &["query", "(true (got a))"]]
    {
        let args = [&[command[0], "-", "--play", play.to_str().unwrap()], &command[1..]].concat();
        let run = gdlide_with_input(&args, &game);
        assert!(run.status == 0 && run.stdout.contains(&long), "{command:?}: {}", run.stderr);
    }
}

#[test]
fn more_nodes_than_can_be_numbered_are_a_wrong_call() {
    assert_eq!(gdlide(&["step", "muddy-children", "--max-nodes", "4294967295"]).status, 0);
    let run = gdlide(&["step", "muddy-children", "--max-nodes", "4294967296"]);
    assert!(run.status == 2 && run.stderr.contains("4294967295"), "{}", run.stderr);
}

/// The status, if it was no signal that ended it, and what it wrote to standard error.
#[cfg(target_os = "linux")]
fn capped(mebibytes: usize, args: &[&str]) -> (Option<i32>, String) {
    let script = format!("ulimit -v {} && exec \"$0\" \"$@\"", mebibytes << 10);
    let mut shell = std::process::Command::new("sh");
    let run =
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_gdlide")]).args(args).output().unwrap();
    (run.status.code(), String::from_utf8_lossy(&run.stderr).into_owned())
}

#[test]
#[cfg(target_os = "linux")]
fn under_any_cap_on_memory_a_command_finishes_or_refuses() {
    let args = ["step", "muddy-children", "--worlds", "diagram", "--threads", "2"];
    // Just above 1 GiB, an arena of that size would leave no room for a stack.
    for cap in (80..200).step_by(12).chain((1080..1400).step_by(20)).chain([2150, 4096]) {
        let (status, errors) = capped(cap, &args);
        assert!(
            status == Some(0) || (status == Some(3) && cap < 1000),
            "{cap} MiB: {status:?} {errors}"
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn what_does_not_fit_into_memory_is_refused() {
    let (status, errors) = capped(200, &["step", "muddy-children", "--threads", "200"]);
    assert!(status == Some(3) && errors.contains("threads"), "{status:?} {errors}");

    let folder = tempfile::tempdir().unwrap();
    let game = folder.path().join("game.kif");
    // Each term is twice the one before, and is shown in full.
    let doubling = (0..40).map(|n| format!("(<= (d{} (f ?x ?x)) (d{n} ?x))\n", n + 1));
    let rules = format!("(role a) (d0 z) (<= (init ?x) (d40 ?x)) {}", String::from_iter(doubling));
    std::fs::write(&game, rules).unwrap();
    let (status, errors) =
        capped(160, &["step", game.to_str().unwrap(), "--json", "--threads", "2"]);
    assert!(status == Some(3) && errors.starts_with("error: "), "{status:?} {errors}");
}

#[test]
#[cfg(target_os = "linux")]
fn nodes_that_do_not_fit_into_memory_are_a_limit() {
    let args = ["query", "muddy-children", "(possibly terminal)", "--worlds", "diagram"];
    let (status, errors) = capped(1000, &[&args[..], &["--max-nodes", "4000000000"]].concat());
    assert!(status == Some(3) && errors.contains("no memory for"), "{status:?} {errors}");
}

#[test]
fn a_term_that_a_recursion_builds_counts_as_one_fact_however_many_there_are() {
    let letters: String = (0..1010).map(|number| format!("(letter {number}) ")).collect();
    let game = format!(
        "(role a) {letters} (word nil z) (<= (length ?n) (word ?w ?n) (distinct ?w x))
        (<= (word (c ?x ?w) (s ?n)) (word ?w ?n) (distinct ?n (s (s z))) (letter ?x))"
    );
    let run = gdlide_with_input(&["query", "-", "(length ?n)", "--max-facts", "1100000"], &game);
    assert!(run.status == 0 && run.stdout.contains("(length (s (s z)))"), "{}", run.stderr);
}
