//! What terminals and shells do besides sending keys one by one.

use std::io::{Read, Write};
use std::time::{Duration, Instant};

use super::files::signal;
use super::{COUNTER, Folder};
use crate::terminal::command;

#[test]
fn a_terminal_that_closes_without_a_signal_leaves_the_edits_to_recover() {
    let folder = Folder::with(COUNTER);
    let mut command = command(env!("CARGO_BIN_EXE_gdlide"), &folder.path(""), &["game.kif"]);
    command.set_controlling_tty(false);
    let pair = portable_pty::native_pty_system().openpty(Default::default()).unwrap();
    let mut child = pair.slave.spawn_command(command).unwrap();
    let (mut screen, mut keys) =
        (pair.master.try_clone_reader().unwrap(), pair.master.take_writer().unwrap());
    let mut wait_for = |text: &[u8]| {
        let mut bytes = std::io::BufReader::new(&mut screen).bytes();
        let mut shown = Vec::new();
        while !shown.ends_with(text) {
            shown.push(bytes.next().unwrap().unwrap());
        }
    };
    wait_for(b"tick");
    // Ctrl-G and Enter reach the editor from any pane.
    keys.write_all(b"\x071\r\x1b[200~; precious\r\x1b[201~").unwrap();
    wait_for(b"precious");
    drop((keys, screen, pair));
    let started = Instant::now();
    while child.try_wait().unwrap().is_none() {
        if started.elapsed() > Duration::from_secs(30) {
            child.kill().unwrap();
            panic!("it runs on");
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    folder.start(&["game.kif"]).wait_for("Recover them?").press("Enter").wait_for("; precious");
}

#[test]
fn a_stop_gives_the_terminal_back_until_the_job_goes_on() {
    let folder = Folder::with(COUNTER);
    let mut ide = folder.play();
    signal(&ide, "TSTP");
    ide.wait_until("the shell's screen", |ide| !ide.screen().alternate_screen());
    assert!(!ide.screen().bracketed_paste() && !ide.screen().hide_cursor());
    // It may not have stopped yet, and a signal to go on must come after that.
    ide.wait_until("the IDE's screen", |ide| {
        signal(ide, "CONT");
        ide.screen().alternate_screen()
    });
    ide.wait_for("Enter play").press("Enter").wait_for("step 1");
}

#[test]
fn esc_and_a_letter_in_one_read_are_two_keys() {
    let folder = Folder::with(COUNTER);
    let mut ide = folder.play();
    ide.press("e")
        .type_text("\x1bd")
        .wait_for("Esc close")
        .press("Esc e")
        .type_text("\x1b ")
        .wait_for("Enter play");
    assert!(!ide.text().contains("game.kif*"));
}

#[test]
fn esc_and_backspace_in_one_read_lose_no_key_and_no_text() {
    let folder = Folder::with(format!("; one two threee\n{COUNTER}"));
    let mut ide = folder.play();
    // Outside the editor they can only be two keys.
    ide.press("Enter").wait_for("step 1").press("3").type_text("\x1b\x7f").wait_for("step 0");
    ide.wait_for("Enter play").press("3").type_text("\x1b\r").wait_for("step 1");
    // In it they are Alt-Backspace, which says what it did and is undone by itself.
    ide.press("e End Backspace").type_text("\x1b\x7f").wait_for("Ctrl-Z brings it back");
    assert!(!ide.text().contains("three"));
    ide.press("Ctrl-Z Ctrl-S").wait_for("Saved");
    assert_eq!(folder.read("game.kif"), format!("; one two three\n{COUNTER}"));
    // A prompt stays open.
    ide.press("Esc :").type_text("(true (cuont\x1b\x7fcount 1))\r").wait_for("holds");
}

#[test]
fn finding_backwards_has_a_key_that_every_terminal_sends() {
    let folder = Folder::with(format!("; owl owl owl\n{COUNTER}"));
    let mut ide = folder.play();
    ide.press("Ctrl-F").type_text("owl\r").press("Alt-N").wait_for("3 of 3");
}

#[test]
fn a_pasted_nul_is_saved_as_its_picture() {
    let folder = Folder::with(COUNTER);
    let mut ide = folder.play();
    ide.press("e").paste("; a\0b\r").press("Ctrl-S").wait_for("Saved");
    assert_eq!(folder.read("game.kif"), format!("; a␀b\n{COUNTER}"));
    ide.paste(&format!("; {}\r", "\x01".repeat(99))).press("Ctrl-S");
    ide.wait_for("remove the control characters, from line 2 on");
    assert_eq!(folder.read("game.kif"), format!("; a␀b\n{COUNTER}"));
}

#[test]
fn a_voicing_mark_hides_no_letter() {
    Folder::with(format!("; ｶﾞxyz\n{COUNTER}")).play().wait_for("; ｶﾞxyz");
}

#[test]
fn a_game_without_a_role_says_so_and_takes_keys() {
    let folder = Folder::with("(<= (role ?x) (player ?x) (distinct ?x a))\n(player a)\n");
    let mut ide = folder.start(&["game.kif"]);
    ide.wait_for("the game has no role").press("Esc / a Enter Esc Ctrl-Q");
    assert_eq!(ide.finish(), 0);
}

#[test]
fn alt_and_a_bracket_swallow_no_resize_and_no_key() {
    let folder = Folder::with(COUNTER);
    let mut ide = folder.play();
    ide.type_text("\x1b[").resize(70, 20);
    ide.wait_until("a smaller frame", |ide| {
        ide.text().lines().nth(19).is_some_and(|it| it.contains("Enter play"))
    });
    assert_eq!(ide.type_text("\x1b[\x11").finish(), 0);
}

#[test]
fn text_that_arrives_as_keys_is_typed_whole_and_completes_as_if_typed_slowly() {
    let folder = Folder::with(COUNTER);
    let facts: String = (0..300).map(|number| format!("(number {number})\n")).collect();
    let mut ide = folder.edit();
    ide.press("F8").wait_for("No problems");
    ide.type_text(&facts).type_text("(<= over termi\t)\r").press("Ctrl-S").wait_for("Saved");
    assert_eq!(folder.read("game.kif"), format!("{facts}(<= over terminal)\n{COUNTER}"));
}
