//! Saving, reloading, and never losing work.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use super::{COUNTER, Folder};
use crate::terminal::{Terminal, command};

pub fn signal(ide: &Terminal, name: &str) {
    let kill = format!("kill -{name} {}", ide.process_id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

pub fn has_draft(folder: &Folder, text: &str) -> bool {
    let drafts =
        [".home/.local/state/gdlide/drafts", ".home/Library/Application Support/gdlide/drafts"];
    let files =
        drafts.iter().flat_map(|drafts| fs::read_dir(folder.path(drafts))).flatten().flatten();
    let drafts =
        files.map(|file| file.path()).filter(|path| path.extension() == Some("json".as_ref()));
    drafts.flat_map(fs::read_to_string).any(|draft| draft.contains(text))
}

#[test]
fn saving_replays_the_moves_on_the_new_rules() {
    let folder = Folder::with(COUNTER);
    let mut ide = folder.play();
    ide.press("Enter").wait_for("step 1");
    ide.press("e").paste("(<= (next (was ?n)) (true (count ?n)))\r").wait_for("game.kif*");
    ide.press("Ctrl-S").wait_for("(was 0)").wait_for("step 1").wait_for_no("game.kif*");
    assert_eq!(
        folder.read("game.kif"),
        format!("(<= (next (was ?n)) (true (count ?n)))\n{COUNTER}")
    );
}

#[test]
fn outside_saves_reload_in_place_and_by_rename() {
    let folder = Folder::with(COUNTER);
    let mut ide = folder.play();
    folder.write("game.kif", format!("{COUNTER}(<= (legal ann (jump ?n)) (true (count ?n)))"));
    ide.wait_for("(jump 0)");
    for verb in ["hop", "skip"] {
        folder.write("new", format!("{COUNTER}(<= (legal ann ({verb} ?n)) (true (count ?n)))"));
        fs::rename(folder.path("new"), folder.path("game.kif")).unwrap();
        ide.wait_for(&format!("({verb} 0)"));
    }
}

#[test]
fn a_folder_that_is_replaced_is_still_watched() {
    let folder = Folder::with(COUNTER);
    let create = |comment| {
        fs::create_dir_all(folder.path("sub")).unwrap();
        folder.write("sub/game.kif", format!("{comment}\n{COUNTER}"));
    };
    create("; first");
    let mut ide = folder.start(&["sub/game.kif"]);
    fs::remove_dir_all(folder.path("sub")).unwrap();
    ide.wait_for("gone from the disk");
    for comment in ["; second", "; third"] {
        create(comment);
        ide.wait_for(comment);
    }
}

#[test]
fn a_game_on_standard_input_takes_keys_from_the_terminal() {
    let folder = Folder::with(COUNTER);
    let piped = ["-c", "cat game.kif | \"$0\" -", env!("CARGO_BIN_EXE_gdlide")];
    let mut ide = Terminal::spawn(command("sh", folder.0.path(), &piped), (120, 36));
    ide.wait_for("Enter play").press("Enter").wait_for("step 1");
    assert_eq!(ide.press("Ctrl-Q").finish(), 0);
}

#[test]
fn the_target_of_a_link_is_watched() {
    let folder = Folder::with(COUNTER);
    fs::create_dir(folder.path("links")).unwrap();
    std::os::unix::fs::symlink("../game.kif", folder.path("links/link.kif")).unwrap();
    let mut ide = folder.start(&["links/link.kif"]);
    folder.write("game.kif", format!("; theirs\n{COUNTER}"));
    ide.wait_for("; theirs");
}

#[test]
fn with_errors_the_last_good_game_stays_playable() {
    let folder = Folder::with(COUNTER);
    let mut ide = folder.play();
    folder.write("game.kif", format!("{COUNTER}(<= (broken"));
    ide.wait_for("stale").wait_for("✗ line 9").press("Enter").wait_for("step 1");
    folder.write("game.kif", COUNTER);
    ide.wait_for_no("stale").wait_for("step 1");
}

#[test]
fn an_outside_change_never_overwrites_unsaved_edits() {
    let folder = Folder::with(COUNTER);
    let mut ide = folder.edit();
    ide.paste("; mine\n").wait_for("; mine");
    folder.write("game.kif", format!("; theirs\n{COUNTER}"));
    ide.wait_for("was changed on disk").wait_for("; mine");
    ide.press("Esc Ctrl-S").wait_for("Overwrite that?").press("Enter").wait_for_no("Overwrite");
    assert!(folder.read("game.kif").starts_with("; theirs"));

    folder.write("game.kif", format!("; again\n{COUNTER}"));
    ide.wait_for("was changed on disk").answer("r").wait_for("; again");
    ide.press("Ctrl-Z").wait_for("; mine").press("Ctrl-S").wait_for("Saved");
    assert!(folder.read("game.kif").starts_with("; mine"));
}

#[test]
fn a_file_that_disappears_can_be_written_again() {
    let folder = Folder::with(COUNTER);
    let mut ide = folder.edit();
    ide.paste("; mine\n").wait_for("; mine");
    fs::remove_file(folder.path("game.kif")).unwrap();
    ide.wait_for("gone from the disk").press("s").wait_for("Saved");
    assert_eq!(folder.read("game.kif"), format!("; mine\n{COUNTER}"));
}

#[test]
fn a_failed_save_leaves_the_file_whole_and_the_edits_open() {
    let folder = Folder::with(COUNTER);
    let limited = ["-c", "ulimit -f 2 && exec \"$0\" game.kif", env!("CARGO_BIN_EXE_gdlide")];
    let mut ide = Terminal::spawn(command("sh", folder.0.path(), &limited), (120, 36));
    ide.wait_for("Enter play").press("e").paste(&"; far too long\n".repeat(500));
    ide.wait_for("Cannot keep a copy").press("Ctrl-S").wait_for("Cannot save game.kif");
    ide.press("Ctrl-Q").wait_for("unsaved changes").press("s").wait_for("Cannot save game.kif");
    assert_eq!(folder.read("game.kif"), COUNTER);

    fs::set_permissions(folder.path("game.kif"), fs::Permissions::from_mode(0o444)).unwrap();
    ide.press("Ctrl-S").wait_for("it is read-only").wait_for("; far too long");
}

#[test]
fn saving_keeps_the_encoding_and_asks_before_changing_it() {
    let original = [b"; caf\xe9\r\n", COUNTER.replace('\n', "\r\n").as_bytes()].concat();
    let folder = Folder::with(&original);
    let mut ide = folder.edit();
    ide.wait_for("; café").paste("; é\n").press("Ctrl-S").wait_for("Saved");
    assert_eq!(fs::read(folder.path("game.kif")).unwrap(), [b"; \xe9\r\n", &original[..]].concat());
    ide.paste("; 世\n").press("Ctrl-S").wait_for("as UTF-8?").answer("y").wait_for("Saved");
    assert!(folder.read("game.kif").starts_with("; é\r\n; 世\r\n; café\r\n"));
}

#[test]
fn saving_a_bundled_game_asks_for_a_name() {
    let folder = Folder::with(COUNTER);
    let mut ide = folder.start(&["muddy-children"]);
    ide.wait_for("Enter play").press("e").paste("; mine\n").press("Ctrl-S");
    ide.wait_for("Save as: muddy-children.kif").type_text("game.kif\r").wait_for("Replace it?");
    ide.press("Enter Ctrl-S Enter").wait_for("Saved muddy-children.kif");
    assert!(folder.read("muddy-children.kif").starts_with("; mine\n"));
    assert_eq!(folder.read("game.kif"), COUNTER);
}

#[test]
fn quitting_asks_and_discarding_leaves_no_draft() {
    let folder = Folder::with(COUNTER);
    let mut ide = folder.edit();
    ide.paste("; mine\n").wait_until("a draft", |_| has_draft(&folder, "; mine"));
    ide.press("Ctrl-Q").wait_for("unsaved changes").press("Esc").wait_for_no("unsaved changes");
    assert_eq!(ide.press("Ctrl-Q").wait_for("unsaved changes").answer("d").finish(), 0);
    assert!(!has_draft(&folder, "; mine"));
    assert_eq!(folder.read("game.kif"), COUNTER);
}

#[test]
fn unsaved_edits_survive_a_kill_and_a_hang_up() {
    for name in ["KILL", "HUP"] {
        let folder = Folder::with(COUNTER);
        let mut ide = folder.edit();
        ide.paste("; mine\n").wait_for("; mine");
        if name == "KILL" {
            ide.wait_until("a draft", |_| has_draft(&folder, "; mine"));
        }
        signal(&ide, name);
        ide.finish();

        let mut ide = folder.start(&[]);
        ide.wait_for("has unsaved edits").press("Enter").wait_for("Recover them?");
        ide.press("Enter").wait_for("; mine").press("Ctrl-S").wait_for("Saved");
        assert_eq!(ide.press("Ctrl-Q").finish(), 0);
        assert_eq!(folder.read("game.kif"), format!("; mine\n{COUNTER}"));
        assert!(!has_draft(&folder, "; mine"));
    }
}

#[test]
fn recovered_edits_never_overwrite_a_newer_file_unasked() {
    let folder = Folder::with(COUNTER);
    let mut ide = folder.edit();
    ide.paste("; mine\n").wait_for("; mine");
    signal(&ide, "HUP");
    ide.finish();
    folder.write("game.kif", format!("; theirs\n{COUNTER}"));

    // The question outlives a second crash.
    let mut ide = folder.start(&["game.kif"]);
    ide.wait_for("Recover them?").wait_for("since.").press("Enter").wait_for("If you reload");
    signal(&ide, "HUP");
    ide.finish();

    let mut ide = folder.start(&["game.kif"]);
    ide.wait_for("Recover them?").press("Enter Ctrl-S").wait_for("Overwrite that?").press("Enter");
    assert!(folder.read("game.kif").starts_with("; theirs"));
    ide.wait_for("If you reload")
        .answer("r")
        .wait_for("; theirs")
        .press("Ctrl-Z")
        .wait_for("; mine");
}

#[test]
fn the_cursor_comes_back_with_a_file_that_was_empty_for_a_while() {
    let text = format!("{}; here\n{}{COUNTER}", ";\n".repeat(99), ";\n".repeat(99));
    let folder = Folder::with(&text);
    let mut ide = folder.edit();
    ide.press("Ctrl-G").type_text("100:3\r").wait_for(" 100:3 ");
    folder.write("game.kif", "");
    ide.wait_for(" 1:1 ");
    folder.write("game.kif", &text[..20]);
    ide.wait_for(" 11:1 ");
    folder.write("game.kif", &text);
    ide.wait_for(" 100:3 ").wait_for("; here");
}

#[test]
fn the_terminal_is_restored_after_quitting_and_after_a_signal() {
    let folder = Folder::with(COUNTER);
    for status in [0, 128 + 15] {
        let mut ide = folder.play();
        assert!(ide.screen().alternate_screen() && ide.screen().bracketed_paste());
        if status == 0 {
            ide.press("Ctrl-Q");
        } else {
            signal(&ide, "TERM");
        }
        assert_eq!(ide.finish(), status);
        let screen = ide.screen();
        assert!(!screen.alternate_screen() && !screen.bracketed_paste() && !screen.hide_cursor());
        assert_eq!(screen.mouse_protocol_mode(), vt100::MouseProtocolMode::None);
    }
}

#[test]
fn game_and_strategy_are_both_edited_and_both_reload() {
    let folder = Folder::with(format!("{COUNTER}(legal ann (wait 1))\n"));
    let plan = |choice| format!("(<= (ep_legal ann {choice})\n    (src_legal ann {choice}))\n");
    folder.write("plan", plan("tick"));
    let mut ide = folder.start(&["game.kif", "--strategy", "plan"]);
    ide.wait_for("Enter play").press("Ctrl-T").wait_for("(ep_legal ann tick)");
    ide.press("Ctrl-A").paste(&plan("(wait 1)")).press("Ctrl-S").wait_for("★ (wait 1)");
    assert_eq!(folder.read("plan"), plan("(wait 1)"));
    folder.write("plan", plan("tick") + "(<= (next x) (true x))\n");
    ide.wait_for("✗ plan:3");
    folder.write("game.kif", format!("; theirs\n{COUNTER}"));
    ide.press("Ctrl-T").wait_for("; theirs");
}

#[test]
fn a_task_opens_as_its_game_and_is_compiled_again_when_it_changes() {
    let task = include_str!("../../../src/del/tests/envelope.json");
    let folder = Folder::with(COUNTER);
    folder.write("task.json", task);
    let mut ide = folder.start(&["task.json"]);
    ide.wait_for("task.json as GDL-III").wait_for("Enter play");
    folder.write("task.json", "{");
    ide.wait_for("Cannot reload").wait_for("stale");
    folder.write("task.json", task.replace("Ada", "zelda"));
    ide.wait_for("zelda").wait_for_no("stale").press("Ctrl-S Enter").wait_for("Saved task.kif");
    assert!(folder.read("task.kif").contains("(role zelda)"));
}

#[test]
fn a_retargeted_link_or_a_replaced_folder_above_the_file_reloads() {
    let folder = Folder::with(COUNTER);
    for name in ["first", "second", "third"] {
        fs::create_dir_all(folder.path(&format!("{name}/games"))).unwrap();
        folder.write(&format!("{name}/games/game.kif"), format!("; the {name}\n{COUNTER}"));
    }
    let link = |target| {
        std::os::unix::fs::symlink(target, folder.path("new")).unwrap();
        fs::rename(folder.path("new"), folder.path("link")).unwrap();
    };
    link("first");
    let mut ide = folder.start(&["link/games/game.kif"]);
    ide.wait_for("; the first").wait_for("Enter play");
    link("second");
    ide.wait_for("; the second");
    fs::rename(folder.path("second"), folder.path("old")).unwrap();
    fs::rename(folder.path("third"), folder.path("second")).unwrap();
    ide.wait_for("; the third");
}

#[test]
fn keys_behind_a_command_that_needs_a_worker_wait_for_it() {
    let facts: String = (0..3000).map(|number| format!("(number  {number})\n")).collect();
    let folder = Folder::with(format!("{facts}{COUNTER}"));
    let mut ide = folder.play();
    ide.press("e → F2").type_text("digit\r").press("Alt-L Ctrl-S Ctrl-Home ; Ctrl-Q");
    ide.wait_for("Save them first?");
    assert!(folder.read("game.kif").starts_with(&facts.replace("number ", "digit")));
}

#[cfg(target_os = "linux")]
#[test]
fn a_draft_and_a_theme_choice_of_the_first_release_open_whole() {
    let folder = Folder::with("(role a)\n(legal a go)\n");
    let sample =
        |name| fs::read_to_string(format!("{}/{name}", crate::compatibility::SAMPLES)).unwrap();
    let background = |ide: &Terminal| ide.screen().cell(20, 20).unwrap().bgcolor();
    let light = background(&folder.start(&["game.kif", "--theme", "light"]));
    assert_ne!(background(&folder.play()), light);
    for settings in [".home/.config/gdlide", ".home/.local/state/gdlide/drafts"] {
        fs::create_dir_all(folder.path(settings)).unwrap();
    }
    folder.write(".home/.config/gdlide/theme", sample("theme"));
    let draft = sample("draft.json").replace("FOLDER", folder.0.path().to_str().unwrap());
    folder.write(".home/.local/state/gdlide/drafts/5504ac83b6e915fc.json", draft);

    let mut ide = folder.start(&["game.kif"]);
    ide.wait_for("Recover them?").press("Enter").wait_for("; unsaved é");
    ide.wait_for("game.kif*").press("Ctrl-S").wait_for_no("game.kif*");
    assert_eq!(background(&ide), light);
    assert_eq!(folder.read("game.kif"), "; unsaved é (role a)\n(legal a go)\n");
}
