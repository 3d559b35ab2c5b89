//! Starting, layout, themes, and how the editor and the running game lead to each other.

use super::{COUNTER, Folder};
use crate::support::gdlide;
use crate::terminal::{Terminal, command};

#[test]
fn without_a_terminal_the_message_says_so() {
    let run = gdlide(&["muddy-children"]);
    assert_eq!(run.status, 2);
    assert!(run.stderr.contains("needs a terminal"), "{}", run.stderr);
    let run = gdlide(&["muddy-childrn"]);
    assert_eq!(run.status, 2);
    assert!(
        run.stderr.contains("did you mean the bundled game `muddy-children`?"),
        "{}",
        run.stderr
    );
    let run = gdlide(&["nothing-like-it"]);
    assert!(run.stderr.contains("no file or bundled game"), "{}", run.stderr);
}

#[test]
fn muddy_children_is_picked_and_stepped_to_its_end() {
    let folder = Folder::with(COUNTER);
    let mut ide = folder.start(&[]);
    ide.wait_for("Open a game")
        .wait_for("cheryls-birthday")
        .press("Enter")
        .wait_for("(muddy 1 1 1)");
    for pane in ["muddy-children.kif", "Moves", "State", "Knowledge", "Histories"] {
        ide.wait_for(pane);
    }
    ide.press("/").type_text("1 1 0\r").wait_for("step 1");
    ide.press("Enter").wait_for("step 2").wait_for("✗ (say Yes)").wait_for("step 1: (muddy 0 1 0)");
    ide.press("Enter")
        .wait_for("step 3")
        .wait_for("▸ (say Yes)")
        .wait_for("bob learnt (isMuddy bob)");
    ide.press("Enter").wait_for("step 4 · terminal").wait_for("goal 100");
}

#[test]
fn a_small_screen_has_tabs() {
    let folder = Folder::with(COUNTER);
    let small = command(env!("CARGO_BIN_EXE_gdlide"), folder.0.path(), &["game.kif"]);
    let mut ide = Terminal::spawn(small, (80, 24));
    assert!(!ide.wait_for("Enter play").text().contains("(role ann)"));
    let tab = ide.find("Editor");
    ide.mouse(0, tab).wait_for("(role ann)").press("F1").wait_for("Step through it");
    ide.press("End").wait_for("Move to the end of the file").press("Esc").wait_for("(role ann)");
    ide.resize(120, 36).wait_for("Moves ·");
}

#[test]
fn a_small_screen_keeps_the_count_of_problems_in_sight() {
    let folder = Folder::with(format!("{COUNTER}(<= (sure ann) (knows ann (smal 1)))"));
    let small = command(env!("CARGO_BIN_EXE_gdlide"), folder.0.path(), &["game.kif"]);
    let mut ide = Terminal::spawn(small, (80, 24));
    let tab = ide.wait_for("Enter play").find("Problems !");
    assert!(ide.text().lines().nth(tab.1.into()).unwrap().contains('›'), "{}", ide.text());
    ide.mouse(0, tab).wait_for("Enter go there");
}

#[test]
fn a_pane_zooms() {
    let folder = Folder::with(COUNTER);
    // On a slow machine, the first Esc cancels work.
    folder.play().press("z").wait_for_no("(role ann)").press("Esc Esc").wait_for("(role ann)");
}

#[test]
fn a_file_with_errors_or_a_new_one_opens_in_the_editor() {
    let folder = Folder::with("(role ann\n");
    folder.start(&["game.kif"]).wait_for("✗ line 1").wait_for(" 1:1 ");
    let mut ide = folder.start(&["new.kif"]);
    ide.wait_for("; A new game")
        .press("Ctrl-S")
        .wait_for("Saved new.kif")
        .press("Esc")
        .wait_for("Enter play");
    assert_eq!(gdlide(&["check", "--strict", folder.path("new.kif").to_str().unwrap()]).status, 0);
}

#[test]
fn the_gutter_follows_the_play_and_the_cursor_can_ask_why() {
    let folder = Folder::with(COUNTER);
    folder.write("end.play", "(step) (step) (step)");
    let mut ide = folder.start(&["game.kif", "--play", "end.play"]);
    ide.wait_for("7● (<= terminal").press("Backspace").wait_for("7○ (<= terminal");
    ide.press("Ctrl-G")
        .type_text("7:16\r")
        .press("Ctrl-E")
        .wait_for("(succ 1 3), which is not among the facts");
    let (column, row) = ide.find("terminal (true (count 3))");
    ide.wait_until("the literal's mark", |ide| {
        let background = |column| ide.screen().cell(row, column).unwrap().bgcolor();
        background(column + 10) != background(column)
    });
    ide.press("Ctrl-G").type_text("7:5\rx").wait_for("7  (<= xterminal").wait_for("6● (<= (next");
}

#[test]
fn a_theme_is_chosen_at_run_time_and_remembered() {
    let folder = Folder::with(COUNTER);
    let background = |ide: &Terminal| ide.screen().cell(20, 20).unwrap().bgcolor();
    let own = include_str!("../../../themes/light.tmTheme");
    let colour = &own[own.find("<string>#").unwrap() + 8..][..7];
    folder.write("own.tmTheme", own.replace(colour, "#fedcba"));
    let expected = vt100::Color::Rgb(0xfe, 0xdc, 0xba);
    let mut ide = folder.play();
    ide.press("Alt-T").type_text("file\r").type_text("game.kif\r").wait_for("not a .tmTheme");
    ide.press("Ctrl-U")
        .type_text("ow\t\r")
        .wait_until("the theme", |ide| background(ide) == expected);
    assert_eq!(ide.press("Ctrl-Q").finish(), 0);
    assert_eq!(background(&folder.play()), expected);
    assert_ne!(background(&folder.start(&["game.kif", "--theme", "dark"])), expected);
}

#[test]
fn without_colours_the_focus_and_the_selection_still_show() {
    let folder = Folder::with(COUNTER);
    let mut plain = command(env!("CARGO_BIN_EXE_gdlide"), folder.0.path(), &["game.kif"]);
    plain.env("NO_COLOR", "1");
    let mut ide = Terminal::spawn(plain, (120, 36));
    ide.wait_for("Enter play").press("e Shift-End").wait_for(" 1:11 ");
    for (text, is_marked) in
        [("game.kif", true), ("Moves", false), ("role ann", true), ("init", false)]
    {
        let (column, row) = ide.find(text);
        let cell = ide.screen().cell(row, column).unwrap();
        assert_eq!((cell.inverse(), cell.fgcolor()), (is_marked, vt100::Color::Default), "{text}");
    }
}
