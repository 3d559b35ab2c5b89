//! The editor's commands, judged by the file that they leave.

use super::{COUNTER, Folder};
use crate::terminal::Terminal;

fn saved(folder: &Folder, ide: &mut Terminal) -> String {
    assert_eq!(ide.press("Ctrl-S Ctrl-Q").finish(), 0);
    folder.read("game.kif")
}

#[test]
fn a_typed_rule_is_indented_and_completed() {
    let folder = Folder::with(COUNTER);
    let mut ide = folder.edit();
    ide.press("F8").wait_for("No problems");
    ide.press("Ctrl-End").type_text("(<= (last ?n)\r(su").wait_for("▸ (succ ?n ?m)");
    ide.type_text("\t?n 3)\r(tr")
        .wait_for("▸ (true ?fact)")
        .type_text("\t(co")
        .wait_for("fits here");
    ide.type_text("\t?n)))");
    let rule = "(<= (last ?n)\n    (succ ?n 3)\n    (true (count ?n)))";
    assert_eq!(saved(&folder, &mut ide), format!("{COUNTER}{rule}"));
}

#[test]
fn definition_back_references_and_rename() {
    let folder = Folder::with(COUNTER);
    let mut ide = folder.edit();
    ide.press("Ctrl-G").type_text("4:42\r").press("F12").wait_for(" 5:6 ");
    ide.press("Alt-←").wait_for(" 4:42 ").press("Shift-F12").wait_for("References to small");
    ide.press("Esc F2").type_text("true\r").wait_for("is a keyword");
    ide.press("Ctrl-U").type_text("tiny\r").wait_for("Renamed in 2 places");
    ide.press("Ctrl-L").type_text("termi\r").wait_for(" 7:1 ");
    assert_eq!(saved(&folder, &mut ide), COUNTER.replace("small", "tiny"));
}

#[test]
fn a_renamed_move_is_renamed_in_the_current_play_and_on_request_in_the_play_files() {
    let folder = Folder::with(COUNTER);
    let play = "; one tick\r\n(step (ann tick))\r\n(expect (legal ann tick))\r\n";
    folder.write("game.play", play);
    let mut ide = folder.start(&["game.kif", "--play", "game.play"]);
    ide.wait_for("[tick]").press("e Ctrl-G").type_text("4:17\r");
    ide.press("F2").wait_for("Rename to").press("Ctrl-U").type_text("tock\r");
    ide.wait_for("also in game.play").answer("y").wait_for("[tock]");
    ide.press("F2").wait_for("Rename to").press("Ctrl-U").type_text("tack\r");
    ide.wait_for("also in game.play").press("n Ctrl-S").wait_for("[tack]");
    assert_eq!(folder.read("game.play"), play.replace("ann tick", "ann tock"));
    ide.press("Ctrl-Z Ctrl-S").wait_for("[tock]");
}

#[test]
fn find_and_replace_go_around_the_end() {
    let folder = Folder::with(COUNTER);
    let mut ide = folder.edit();
    ide.press("Ctrl-F").type_text("ANN").wait_for("1 of 3").press("↑").wait_for("3 of 3");
    ide.press("Enter Ctrl-R Enter").type_text("annie\r").wait_for("3 to go");
    ide.press("y a").wait_for("Replaced 3");
    assert_eq!(saved(&folder, &mut ide), COUNTER.replace("ann", "annie"));
}

#[test]
fn a_mistake_shows_while_typing_and_has_a_quick_fix() {
    let folder = Folder::with(COUNTER);
    let mut ide = folder.edit();
    ide.press("Ctrl-End")
        .paste("(<= (legal ann wait) (smal 1))")
        .wait_for("line 9")
        .wait_for("Ctrl-K");
    ide.press("Ctrl-Home F8 Ctrl-K").wait_for("No problems");
    assert_eq!(saved(&folder, &mut ide), format!("{COUNTER}(<= (legal ann wait) (small 1))"));
}

#[test]
fn the_mouse_selects_and_a_copy_reaches_the_terminal() {
    let folder = Folder::with(COUNTER);
    let mut ide = folder.play();
    let (column, row) = ide.find("(role ann)");
    ide.mouse(0, (column + 1, row)).mouse(32, (column + 5, row)).press("Ctrl-C").wait_for("Copied");
    assert!(String::from_utf8_lossy(&ide.output).contains("\x1b]52;c;cm9sZQ=="));
    ide.press("Ctrl-End Ctrl-V Ctrl-/").wait_for("; role");
    ide.mouse(65, (column, row)).press("Ctrl-Z Ctrl-Y");
    assert_eq!(saved(&folder, &mut ide), format!("{COUNTER}; role"));
}

#[test]
fn wide_characters_and_tabs_keep_the_cursor_right() {
    let folder = Folder::with(format!(";\t世界\u{7}x\n{COUNTER}; {}far", "-".repeat(300)));
    let mut ide = folder.edit();
    let (column, row) = ide.find(";  ");
    ide.press("End").wait_for(" 1:11 ");
    assert_eq!(ide.screen().cursor_position(), (row, column + 10));
    assert!(!ide.output.contains(&7));
    ide.mouse(0, (column + 7, row)).wait_for(" 1:7 ");
    ide.press("Ctrl-End").wait_for("---far").wait_for_no("(role ann)");
}

#[test]
fn the_palette_converts_the_notation_and_the_game_still_runs() {
    let folder = Folder::with(COUNTER);
    let mut ide = folder.play();
    ide.press("Enter")
        .wait_for("step 1")
        .press("Ctrl-P")
        .type_text("to infix\r")
        .wait_for("role(ann)");
    ide.press("F5").wait_for("count(1)");
    assert_eq!(folder.read("game.kif"), COUNTER);
}

#[test]
fn a_long_burst_of_keys_arrives_whole() {
    let folder = tempfile::tempdir().unwrap();
    let mut ide = Terminal::start(folder.path(), &["muddy-children"]);
    ide.wait_for("Enter play").press("e").wait_for(" 1:1 ");
    ide.type_text(&format!("; {}", "x".repeat(1200))).wait_for(" 1:1203 ");
}

#[test]
fn the_cursor_stays_in_sight_when_a_save_makes_the_editor_smaller() {
    let folder = Folder::with(format!("{COUNTER}{}", "\n".repeat(40)));
    let mut ide = folder.edit();
    ide.resize(80, 24).press("Ctrl-End").type_text("; the last line").wait_for("; the last line");
    ide.press("Ctrl-S").wait_for("The edit changes no").wait_for("; the last line");
}
