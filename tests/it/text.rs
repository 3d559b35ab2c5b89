//! Text stays text: no command changes a byte of a name or a comment, or hands an escape sequence
//! to the terminal.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

fn gdlide(folder: &Path, args: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_gdlide")).current_dir(folder).args(args).output().unwrap()
}

fn contains(bytes: &[u8], part: &[u8]) -> bool {
    bytes.windows(part.len()).any(|window| window == part)
}

/// The status, and the file afterwards. A pipe must get the same bytes.
fn format(bytes: &[u8]) -> (Option<i32>, Vec<u8>) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("game.kif"), bytes).unwrap();
    let piped = gdlide(folder.path(), &["fmt", "game.kif", "--to", "prefix"]);
    let status = gdlide(folder.path(), &["fmt", "game.kif"]).status;
    let after = fs::read(folder.path().join("game.kif")).unwrap();
    assert_eq!(piped.status, status);
    assert_eq!(piped.stdout, if status.success() { &after[..] } else { b"" });
    (status.code(), after)
}

#[test]
fn one_stray_byte_does_not_split_a_name() {
    let (status, after) = format(b"; caf\xe9 caf\xc3\xa9\n(legal  a (go\xc3\xa0x))");
    assert_eq!(
        (status, &*after),
        (Some(0), &b"; caf\xe9 caf\xc3\xa9\n(legal a (go\xc3\xa0x))\n"[..])
    );
}

#[test]
fn comments_in_other_encodings_keep_their_last_byte() {
    let (shift_jis, cp866) = (b"\x82\xa8\x82\xa0", b"\xac\xa0\xac\xa0");
    for words in [shift_jis, cp866] {
        let expected = [b"(role a)  ; ", &words[..], b"\n"].concat();
        assert_eq!(format(&[b"(role  a) ; ", &words[..], b" \n"].concat()), (Some(0), expected));
    }
}

#[test]
fn a_space_that_may_be_half_of_a_letter_stops_fmt() {
    let before = b"(role  \x82\xa0\x82\xa8)";
    assert_eq!(format(before), (Some(1), before.to_vec()));
    assert_eq!(format(b"(role\xa0a) ;\x82"), (Some(0), b"(role a)  ;\x82\n".to_vec()));
}

const GAME: &str =
    "(role a) (init s) (legal a go) (<= (next t) (true s)) (<= terminal (true t)) (goal a 100)\n";
const STRATEGY: &str = "(<= (ep_legal a go) (src_legal a go))\n";

#[test]
fn a_pipe_gets_the_comments_of_enrich_exactly() {
    let folder = tempfile::tempdir().unwrap();
    let comment = b"; a \x1b]0;title \xac\xa0\xac\xa0 \x1b[31m\n";
    fs::write(folder.path().join("game.kif"), [comment, GAME.as_bytes()].concat()).unwrap();
    fs::write(folder.path().join("plan.kif"), format!("; 語\n{STRATEGY}")).unwrap();
    let enriched = gdlide(folder.path(), &["enrich", "game.kif", "plan.kif"]).stdout;
    for part in [comment, "; 語\n".as_bytes(), STRATEGY.as_bytes()] {
        assert!(contains(&enriched, part), "{}", String::from_utf8_lossy(&enriched));
    }
}

#[cfg(unix)]
#[test]
fn no_escape_sequence_reaches_the_terminal() {
    use std::io::Read;

    // It would hide what follows, and looks just like the colours that gdlide writes itself.
    const HIDE: &str = "\x1b[8m";
    let folder = tempfile::tempdir().unwrap();
    let (game, plan) = (&*format!("game{HIDE}.kif"), &*format!("plan{HIDE}.kif"));
    let play = &*format!("game{HIDE}.play");
    let name = format!("w{HIDE}");
    let task = serde_json::json!({
        "gdlide-del": 1, "agents": ["a"], "atoms": [], "initial": {"worlds": {name: []}},
        "event-models": {}, "actions": {},
    });
    for (name, text) in [
        (game, format!("; {HIDE}\n{GAME}")),
        (plan, STRATEGY.to_owned()),
        (play, format!("(step (a stay)) ; {HIDE}")),
        ("task.json", task.to_string()),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    for args in [
        &["enrich", game, plan][..],
        &["fmt", game, "--to", "infix"],
        &["check", game],
        &["test", game, play],
        &["step", game, "--play", play],
        &["simulate", game, "--strategy", plan, "--baseline", "--games", "2"],
        &["del", "update", "task.json"],
        &["del", "update", "task.json", HIDE],
        &["check", &format!("--{HIDE}")],
        &["simulate", game, "--games", HIDE],
    ] {
        let pair = portable_pty::native_pty_system().openpty(Default::default()).unwrap();
        let command = crate::terminal::command(env!("CARGO_BIN_EXE_gdlide"), folder.path(), args);
        let mut child = pair.slave.spawn_command(command).unwrap();
        drop(pair.slave);
        let mut shown = String::new();
        pair.master.try_clone_reader().unwrap().read_to_string(&mut shown).unwrap();
        child.wait().unwrap();
        assert!(!shown.contains(HIDE) && shown.contains("␛[8m"), "{args:?}: {shown:?}");
    }
}
