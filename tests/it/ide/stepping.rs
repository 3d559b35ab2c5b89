//! Playing, asking and keeping a play.

use super::{COUNTER, Folder};

#[test]
fn a_play_with_an_expectation_is_saved_and_guards_the_next_reload() {
    let folder = Folder::with(COUNTER);
    let mut ide = folder.play();
    ide.press("Enter Enter :").type_text("(true (count 2))").press("Enter").wait_for("holds");
    ide.press("!").wait_for("step 2 expects").press("S").wait_for("game.play").press("Enter");
    ide.wait_for("✓ 1 play passes");
    assert_eq!(folder.read("game.play"), "(step)\n(step)\n(expect (true (count 2)))\n");

    folder.write("game.kif", COUNTER.replace("(succ 1 2)", ""));
    ide.wait_for("The play stops here").wait_for("1 play fails");
    folder.write("game.kif", COUNTER);
    ide.wait_for("Moves · step 2").wait_for("✓ 1 play passes");
}

#[test]
fn a_click_selects_a_move_and_a_second_plays_it() {
    let folder = Folder::with("");
    let mut ide = folder.start(&["muddy-children"]);
    let place = ide.find("(muddy 1 0 1)");
    ide.mouse(0, place).wait_for("▸ (muddy 1 0 1)").mouse(0, place).wait_for("[(muddy 1 0 1)]");
}
