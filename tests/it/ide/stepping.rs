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
fn a_play_that_is_saved_under_another_name_is_said_to_be_no_test() {
    let folder = Folder::with(COUNTER);
    folder.play().press("Enter S").type_text("mine\r").wait_for("Saved mine, which is not a test");
    assert_eq!(folder.read("mine"), "(step)\n");
}

#[test]
fn a_game_is_played_as_one_role_until_the_curtain_lifts() {
    let folder = Folder::with("");
    let mut ide = folder.start(&["monty-hall", "--as", "candidate", "--seed", "1"]);
    ide.wait_for("you are candidate").press("Enter").wait_for("2 histories are still possible");
    ide.wait_for("candidate ruled out 1 of 3 histories")
        .press("s ↓ ↓ Enter")
        .wait_for("not for candidate's eyes");
    ide.press("2 Enter").wait_for("The curtain is up").wait_for("(hide ");
}

#[test]
fn a_click_selects_a_move_and_a_second_plays_it() {
    let folder = Folder::with("");
    let mut ide = folder.start(&["muddy-children"]);
    let place = ide.find("(muddy 1 0 1)");
    ide.mouse(0, place).wait_for("▸ (muddy 1 0 1)").mouse(0, place).wait_for("[(muddy 1 0 1)]");
}

#[test]
fn a_failed_play_is_repaired_and_the_edit_taken_back() {
    let broken = COUNTER.replace("(next (count ?m))", "(next (count ?n))");
    let folder = Folder::with(&broken);
    folder.write("game.play", "(step) (expect (true (count 1))) (step) (step) (expect terminal)");
    let mut ide = folder.play();
    ide.wait_for("1 play fails").press("p").wait_for("F repair").press("F");
    ide.wait_for("+ (<= (next (count ?m))")
        .wait_for("Enter apply")
        .press("Enter")
        .wait_for("Ctrl-Z takes it back");
    ide.press("Ctrl-S").wait_for("✓ 1 play passes");
    assert_eq!(folder.read("game.kif"), COUNTER);
    ide.press("Ctrl-Z Ctrl-S").wait_for("1 play fails");
    assert_eq!(folder.read("game.kif"), broken);
}

#[test]
fn a_repair_from_the_why_of_a_failed_play_is_for_the_whole_play() {
    let folder = Folder::with(COUNTER.replace("(next (count ?m))", "(next (count ?n))"));
    folder.write("game.play", "(step) (expect (true (count 1))) (step) (step) (expect terminal)");
    let mut ide = folder.play();
    ide.wait_for("1 play fails").press("p").wait_for("w why not").press("w");
    ide.wait_for("✗ (true (count 1))").press("F").wait_for("make game.play pass");
}

#[test]
fn a_fault_that_verify_finds_is_repaired() {
    let folder = Folder::with(include_str!("../faults/no-pass.kif"));
    let mut ide = folder.start(&["game.kif"]);
    ide.wait_for("Moves · step 0").press("v F");
    ide.wait_for("this fault's play pass").wait_for("when a player cannot move");
}

#[test]
fn a_move_is_repaired_whether_it_should_be_legal_or_not() {
    let folder = Folder::with(COUNTER);
    let mut ide = folder.play();
    ide.press("F").wait_for("only doubtful edits make (legal ann tick) fail here").press("Esc");
    ide.wait_for("Enter play").press("/").type_text("tock").press("Enter").wait_for("F repair");
    ide.press("F").wait_for("+ (<= (legal ann tock)");
}
