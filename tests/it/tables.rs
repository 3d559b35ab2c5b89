//! Tables and `--set`, through the commands.

use std::fs;

use crate::support::{Run, gdlide, gdlide_with_input};

/// Its counter runs off the table before the game ends.
const COUNTER: &str = "\
(role ann)
; gdlide: let N = 3
; gdlide: for I in 0..N-1: (succ {I} {I+1})
(succ 0 1) (succ 1 2) (succ 2 3)
; gdlide: end
(init (round 0))
(legal ann wait)
(<= (next (round ?n)) (true (round ?m)) (succ ?m ?n))
(<= terminal (true (round 6)))
(goal ann 100)
";

/// Runs a command on `game.kif` beside a play of six steps. Also gives that file afterwards.
fn on(game: &str, call: &[&str]) -> (Run, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("game.kif");
    fs::write(&path, game).unwrap();
    fs::write(path.with_extension("play"), "(step)\n".repeat(6) + "(expect terminal)\n").unwrap();
    let run = gdlide(&[&[call[0], path.to_str().unwrap()], &call[1..]].concat());
    (run, fs::read_to_string(path).unwrap())
}

fn with_six_rows() -> String {
    COUNTER.replace("N = 3", "N = 6").replace("2 3)", "2 3) (succ 3 4) (succ 4 5) (succ 5 6)")
}

#[test]
fn a_stale_table_is_played_as_written_and_fmt_refreshes_it() {
    let stale = COUNTER.replace("N = 3", "N = 6");
    let (played, _) = on(&stale, &["test"]);
    assert!(played.status == 1 && played.stderr.contains("stale-table"), "{}", played.stderr);
    let found = on(&stale, &["check", "--json"]).0.json_lines().remove(0);
    assert_eq!((&found["code"], &found["line"]), (&"stale-table".into(), &3.into()));
    assert!(found["fix"]["edits"][0]["new"].as_str().unwrap().ends_with("(succ 5 6)\n"));
    assert_eq!(on(&stale, &["fmt", "--check"]).0.status, 1);
    assert_eq!(on(&stale, &["fmt"]).1, with_six_rows());
    let windows = |text: &str| text.replace('\n', "\r\n");
    assert_eq!(on(&windows(&stale), &["fmt"]).1, windows(&with_six_rows()));
}

#[test]
fn set_works_wherever_a_game_is_read_and_only_fmt_writes_it() {
    for call in ["test", "verify", "check --strict", "solve", "find terminal", "simulate"] {
        let call: Vec<_> = call.split(' ').chain(["--set", "N=6"]).collect();
        let (run, after) = on(COUNTER, &call);
        assert_eq!((run.status, &*after), (0, COUNTER), "{call:?}: {}{}", run.stdout, run.stderr);
    }
    assert_eq!(on(COUNTER, &["fmt", "--set", "N=6"]).1, with_six_rows());
    for command in ["check", "step", "fmt", "verify"] {
        let (run, _) = on(COUNTER, &[command, "--set", "M=6"]);
        assert!(run.status == 2 && run.stderr.contains("no parameter M; the only one is N"));
    }
    let (run, _) = on(COUNTER, &["why", "terminal", "--set", "N=99"]);
    assert!(run.stdout.contains("line 9 "), "{}", run.stdout);
}

#[test]
fn a_file_is_left_alone_rather_than_lose_anything() {
    let typed = COUNTER.replace("(succ 2 3)", "(succ 2 3) (succ 3 0)");
    let faulty = COUNTER.replace("{I+1}", "{1/I}");
    let huge = COUNTER.replace("N = 3", "N = 3000000");
    let open = COUNTER.replace("; gdlide: end\n", "");
    for (game, status, cause) in [
        (&typed, 1, "--typed-rows keep"),
        (&faulty, 1, "division by zero"),
        (&huge, 3, "2,000,000 rows"),
        (&open, 1, "no `; gdlide: end`"),
    ] {
        let (run, after) = on(game, &["fmt"]);
        assert!(run.status == status && run.stderr.contains(cause), "{}", run.stderr);
        assert_eq!(after, *game);
    }
    assert_eq!([on(&faulty, &["check"]).0.status, on(&faulty, &["step"]).0.status], [1, 0]);
    assert_eq!(on(&typed, &["fmt", "--typed-rows", "drop"]).1, COUNTER);
    let kept = COUNTER.replace("end\n", "end\n(succ 3 0)\n");
    assert_eq!(on(&typed, &["fmt", "--typed-rows", "keep"]).1, kept);
}

#[test]
fn findings_about_rows_are_told_once_at_their_for_and_mended_there() {
    let game =
        with_six_rows() + "; gdlide: for I in 1..3: (<= (goal ann {I}) (true (ruond {I})))\n";
    let (_, game) = on(&game, &["fmt"]);
    let [found] = &on(&game, &["check", "--json"]).0.json_lines()[..] else { panic!("not one") };
    assert_eq!((&found["line"], &found["fix"]["edits"][0]["line"]), (&11.into(), &11.into()));
    let (run, _) = on(&game.replace("ruond", "round"), &["why", "(goal ann 2)"]);
    assert!(run.stdout.contains("line 11 "), "{}", run.stdout);
}

#[test]
fn a_counter_that_ran_off_its_table_is_mended_by_raising_the_bound() {
    let first = on(COUNTER, &["repair", "--json"]).0.json_lines().remove(0);
    assert!(first["message"].as_str().unwrap().ends_with("by raising N from 3 to 6"), "{first}");
    assert_eq!((&first["edits"][0]["line"], &first["edits"][0]["new"]), (&2.into(), &"6".into()));
    let found = on(COUNTER, &["check", "--json"]).0.json_lines().remove(0);
    assert!(found["fix"]["title"].as_str().unwrap().ends_with("raising N from 3 to 6"), "{found}");
}

#[test]
fn a_typed_table_becomes_a_for_and_its_gap_is_found() {
    let lines = with_six_rows().replace("5 6)", "5 6) (succ 6 7)");
    let typed: String = lines.split_inclusive('\n').filter(|it| !it.starts_with(';')).collect();
    let (_, written) = on(&typed, &["fmt", "--tabulate"]);
    assert!(written.contains("\n; gdlide: for I in 0..6: (succ {I} {I+1})\n(succ 0 1) "));
    let (run, _) = on(&typed.replace(" (succ 3 4)", ""), &["check"]);
    assert!(run.stdout.contains("warning[missing-row]") && run.stdout.contains("`(succ 3 4)`"));
}

#[test]
fn k_muddy_children_of_any_number_say_yes_at_the_kth_asking() {
    for (children, muddy) in [(2, 1), (2, 2), (5, 3), (10, 4)] {
        let deal =
            |it| format!("(step (random ({} c{it})))", if it <= muddy { "soil" } else { "spare" });
        let play = (1..=children).map(deal).collect::<String>()
            + &"(step (c1 (say No)))".repeat(muddy - 1)
            + "(step (c1 (say Yes))) (expect terminal)";
        let set = format!("N={children}");
        let run = gdlide_with_input(&["test", "muddy-children-n", "-", "--set", &set], &play);
        assert_eq!(run.status, 0, "{}{}", run.stdout, run.stderr);
    }
}
