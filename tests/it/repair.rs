//! The command `repair`.

use serde_json::json;

use crate::support::{Run, gdlide};

const LAMP: &str = "(role me) (init (at hall)) (door hall yard) (door yard shed)
(<= (legal me (go ?to)) (true (at ?from)) (door ?from ?to))
(<= (next (at ?from)) (true (at ?from)) (does me (go ?to)))
(<= terminal (true (at shed))) (goal me 100)
";
const WALK: &str = "(step (me (go yard)))\n(step (me (go shed)))\n(expect terminal)\n";

/// Runs `repair` on a game with its play beside it, and checks that the game stays as it is.
fn repair(game: &str, play: &str, flags: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("game.kif");
    std::fs::write(&path, game).unwrap();
    std::fs::write(path.with_extension("play"), play).unwrap();
    let run = gdlide(&[&["repair", path.to_str().unwrap()], flags].concat());
    assert_eq!(std::fs::read_to_string(path).unwrap(), game);
    run
}

#[test]
fn an_edit_is_shown_as_a_difference() {
    let run = repair(LAMP, WALK, &[]);
    assert_eq!(run.status, 0, "{}", run.stderr);
    for part in [
        "game.play:2: (go shed) is not legal for me in step 2\n",
        "game.kif:3: write ?to for ?from in (next (at ?from))\n",
        "   - (<= (next (at ?from)) (true (at ?from)) (does me (go ?to)))\n",
        "   + (<= (next (at ?to)) (true (at ?from)) (does me (go ?to)))\n",
    ] {
        assert!(run.stdout.contains(part), "{part}: {}", run.stdout);
    }
}

#[test]
fn json_has_the_place_and_both_texts() {
    let mut first = repair(LAMP, WALK, &["--json"]).json_lines().remove(0);
    assert!(first["file"].take().as_str().unwrap().ends_with("game.kif"));
    let expected = json!({"line": 3, "column": 15, "end_line": 3, "end_column": 20, "old": "?from", "new": "?to"});
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!([&first[field], &first["edits"][0][field]], [value; 2]);
    }
    assert_eq!(first["message"], "write ?to for ?from in (next (at ?from))");
}

#[test]
fn it_says_when_there_is_nothing_to_do_or_nothing_helps() {
    let passing = gdlide(&["repair", "muddy-children"]);
    assert_eq!(passing.status, 0);
    assert!(passing.stdout.starts_with("nothing fails"), "{}", passing.stdout);
    let hopeless = repair(LAMP, "(expect terminal) (expect (not terminal))", &[]);
    assert_eq!(hopeless.status, 1);
    assert!(hopeless.stdout.contains("no small edit was found"), "{}", hopeless.stdout);
}

#[test]
fn a_fault_of_the_play_itself_is_not_blamed_on_the_game() {
    for (play, cause) in [("(step (you wait))", "you is not a role"), ("(stpe)", "found `stpe`")] {
        let run = repair(LAMP, play, &[]);
        assert_eq!((run.status, run.stdout.as_str()), (1, ""));
        assert!(run.stderr.contains(cause), "{}", run.stderr);
    }
}

#[test]
fn with_a_strategy_the_edit_may_be_in_either_file() {
    let game = LAMP.replace("(next (at ?from))", "(next (at ?to))")
        + "(door hall shed) (door yard hall)\n";
    let strategy = "(<= (ep_legal me (go ?to)) (src_legal me (go ?to)) (door ?to shed))
(<= (ep_legal me (go shed)) (src_legal me (go shed)) (knows me (true (at yard))))
";
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("detour.strategy");
    let edits = |game: &str, strategy: &str| {
        std::fs::write(&path, strategy).unwrap();
        let run = repair(game, WALK, &["--strategy", path.to_str().unwrap(), "--json"]);
        assert_eq!(run.status, 0, "{}", run.stderr);
        let edit = |it: &serde_json::Value| {
            let file = it["file"].as_str().unwrap().rsplit('.').next().unwrap();
            format!("{file}:{}: {}", it["line"], it["message"].as_str().unwrap())
        };
        run.json_lines().iter().map(edit).collect::<Vec<_>>()
    };
    assert!(edits(&game, strategy).is_empty());
    let found = edits(&game, &strategy.replace("(at yard)", "(at hall)"));
    assert!(
        found.contains(&"strategy:2: write yard for hall in (true (at hall))".into()),
        "{found:?}"
    );
    let found = edits(&game.replace("(next (at ?to))", "(next (at ?from))"), strategy);
    assert!(found.contains(&"kif:3: write ?to for ?from in (next (at ?from))".into()), "{found:?}");
}
