//! No key that was typed ahead destroys anything, and what is discarded can be brought back.

use std::os::unix::fs::symlink;

use super::files::{has_draft, signal};
use super::{COUNTER, Folder};

/// Leaves a draft of the file, with `; mine` in it.
fn hang_up(folder: &Folder, name: &str) {
    let mut ide = folder.start(&[name]);
    ide.wait_for("Enter play").press("e").paste("; mine\n").wait_for("; mine");
    signal(&ide, "HUP");
    ide.finish();
}

#[test]
fn typing_ahead_does_not_answer_whether_to_recover() {
    let folder = Folder::with(COUNTER);
    hang_up(&folder, "game.kif");
    let mut ide = folder.start(&["game.kif"]);
    ide.type_text("e(do").press("→ Enter").wait_for("not taken for an answer");
    assert!(has_draft(&folder, "; mine"));
    ide.answer("r").wait_for("; mine");
}

#[test]
fn typing_ahead_neither_discards_nor_overwrites() {
    let folder = Folder::with(COUNTER);
    folder.write("other.kif", "; other");
    let mut ide = folder.edit();
    let ignored = "not taken for an answer";
    ide.paste("; mine\n").press("Ctrl-Q d").wait_for(ignored).press("Esc").wait_for_no(ignored);
    ide.type_text("\x1bs\x15other.kif\rr").wait_for("Replace it?").wait_for(ignored);
    ide.press("Esc").wait_for_no(ignored);
    folder.write("game.kif", "; theirs");
    ide.press("Ctrl-S o").wait_for(ignored);
    assert_eq!([folder.read("game.kif"), folder.read("other.kif")], ["; theirs", "; other"]);
}

#[test]
fn a_discarded_draft_comes_back_by_undo() {
    let folder = Folder::with(COUNTER);
    hang_up(&folder, "game.kif");
    let mut ide = folder.start(&["game.kif"]);
    ide.wait_for("Recover them?").answer("d").wait_for("Discarded.").wait_for("Enter play");
    ide.press("e Ctrl-Z").wait_for("; mine").press("Ctrl-S").wait_for("Saved");
    assert_eq!(folder.read("game.kif"), format!("; mine\n{COUNTER}"));
}

#[test]
fn edits_that_were_discarded_on_quitting_are_listed_but_not_offered() {
    let folder = Folder::with(COUNTER);
    let mut ide = folder.edit();
    ide.paste("; mine\n").press("Ctrl-Q").wait_for("unsaved changes");
    assert_eq!(ide.answer("d").finish(), 0);
    let mut ide = folder.play();
    ide.press("Ctrl-O").type_text("discarded").wait_for("discarded just now").press("Enter");
    ide.wait_for("Recover them?").press("Enter").wait_for("; mine");
}

#[test]
fn a_draft_belongs_to_the_file_by_any_of_its_names() {
    for (first, second) in
        [("link.kif", "game.kif"), ("game.kif", "link.kif"), ("twin.kif", "game.kif")]
    {
        let folder = Folder::with(COUNTER);
        symlink("game.kif", folder.path("link.kif")).unwrap();
        std::fs::hard_link(folder.path("game.kif"), folder.path("twin.kif")).unwrap();
        hang_up(&folder, first);
        folder.start(&[second]).wait_for("Recover them?").press("Enter").wait_for("; mine");
    }
}

#[test]
fn a_renaming_reaches_each_play_once_wherever_it_lies() {
    let folder = Folder::with(COUNTER);
    let play = "; gdlide: game ../game.kif\n(step (ann tick))\n";
    std::fs::create_dir(folder.path("plays")).unwrap();
    folder.write("plays/one.play", play);
    folder.write("game.play", "(step (ann tick))\n");
    symlink("game.play", folder.path("game.latest.play")).unwrap();
    let mut ide = folder.edit();
    ide.press("Ctrl-G").type_text("4:17\r").press("F2 Ctrl-U").type_text("tock\r\r");
    ide.wait_for("not taken for an answer").answer("y").wait_for("renamed in 2 plays");
    assert_eq!(folder.read("plays/one.play"), play.replace("tick", "tock"));
    assert_eq!(folder.read("game.play"), "(step (ann tock))\n");
}
