//! In these texts `‸` stands for the cursor.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::ide::Excerpt;
use crate::syntax::Notation;

fn buffer(marked: &str) -> Buffer {
    let mut buffer = Buffer::new(&marked.replace('‸', ""));
    buffer.place_cursor(marked.find('‸').unwrap());
    buffer
}

fn check(before: &str, change: impl FnOnce(&mut Buffer), after: &str) {
    let mut buffer = buffer(before);
    change(&mut buffer);
    let mut text = buffer.text().to_string();
    text.insert(buffer.cursor(), '‸');
    assert_eq!(text, after);
}

#[test]
fn enter_indents_to_the_first_argument() {
    let prefix = |buffer: &mut Buffer| buffer.break_line(Notation::Prefix);
    check("(<= (p ?x)‸", prefix, "(<= (p ?x)\n    ‸");
    check("(<= p\n    (or a ‸ b))", prefix, "(<= p\n    (or a\n        ‸b))");
    check("(<= p\n    q) ; (‸", prefix, "(<= p\n    q) ; (\n‸");
    let infix = |buffer: &mut Buffer| buffer.break_line(Notation::Infix);
    check("p(X) :-‸", infix, "p(X) :-\n    ‸");
    check("p(X) :-\n    q(X).‸", infix, "p(X) :-\n    q(X).\n‸");
}

#[test]
fn motions_go_by_graphemes_words_and_columns() {
    check("a‸e\u{301}b", |b| b.go(Motion::Right, false), "ae\u{301}‸b");
    check("(‸d+1 ?x)", |b| b.go(Motion::WordRight, false), "(d+1‸ ?x)");
    check("(d+1 ?x‸)", |b| b.erase(Motion::WordLeft), "(d+1 ‸)");
    let down_twice = |b: &mut Buffer| (0..2).for_each(|_| b.go(Motion::Lines(1), false));
    check("世界‸\nx\n\tabc", down_twice, "世界\nx\n\t‸abc");
}

#[test]
fn comments_toggle() {
    check("  (p‸)", |b| b.toggle_comment(Notation::Prefix), "  ; (p‸)");
    check("  %% p‸.", |b| b.toggle_comment(Notation::Infix), "  p‸.");
}

#[test]
fn undo_takes_back_a_word_at_a_time() {
    let type_and_undo = |buffer: &mut Buffer| {
        "one two".chars().for_each(|letter| buffer.type_letter(letter));
        buffer.undo();
    };
    check("‸", type_and_undo, "one‸");
}

#[test]
fn the_far_end_of_a_long_text_is_edited_like_its_start() {
    let padding = "(fact é世)\n".repeat(Excerpt::REACH);
    let check = |before: &str, change: &dyn Fn(&mut Buffer), after: &str| {
        check(
            &format!("{padding}{before}\n{padding}"),
            change,
            &format!("{padding}{after}\n{padding}"),
        );
    };
    check("(<= p (or a ‸ b))", &|b| b.break_line(Notation::Prefix), "(<= p (or a\n          ‸b))");
    check("(d+1 ?x‸)", &|b| b.erase(Motion::WordLeft), "(d+1 ‸)");
    check("(‸d+1 ?x)", &|b| b.go(Motion::WordRight, false), "(d+1‸ ?x)");
    check("(ab‸c d)", &|b| b.place_cursor(b.word_at(b.cursor()).start), "(‸abc d)");
    let to_partner =
        |b: &mut Buffer| b.place_cursor(b.excerpt().matching_parentheses().unwrap()[1]);
    check("(a (b c)‸)", &to_partner, "(a ‸(b c))");
}

fn perform(buffer: &mut Buffer, (kind, one, other, text): &(u8, usize, usize, String)) {
    let notation = [Notation::Prefix, Notation::Infix][one % 2];
    let motion =
        [Motion::Left, Motion::Right, Motion::WordLeft, Motion::WordRight, Motion::Lines(1)]
            [one % 5];
    match kind {
        0 => buffer.select(*one, *other),
        1 => buffer.go(motion, other % 2 == 0),
        2 => text.chars().for_each(|letter| buffer.type_letter(letter)),
        3 => buffer.insert(text),
        4 => buffer.erase(motion),
        5 => buffer.break_line(notation),
        6 => buffer.indent(),
        7 => buffer.outdent(),
        8 => buffer.toggle_comment(notation),
        9 => buffer.duplicate_lines(),
        10 => buffer.set_text(text),
        11 => drop(buffer.replace_next("a", text, *one)),
        12 => drop(buffer.undo()),
        _ => drop(buffer.redo()),
    }
}

const TEXT: &str = "[aA() ;%.:\t\né世\u{301}\u{a0}\u{2028}-]{0,24}";

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::with_cases(500) })]

    #[test]
    fn any_edits_can_be_undone_and_redone(
        original in TEXT,
        steps in prop::collection::vec((0..14u8, 0..40usize, 0..40usize, TEXT), 1..25),
    ) {
        let mut buffer = Buffer::new(&original);
        for step in &steps {
            perform(&mut buffer, step);
            prop_assert!(buffer.text().to_string().get(buffer.selection()).is_some());
            prop_assert_eq!(buffer.is_modified(), buffer.text() != *original);
        }
        let edited = buffer.text();
        let undone = std::iter::from_fn(|| buffer.undo().then_some(())).count();
        prop_assert_eq!(buffer.text().to_string(), original);
        prop_assert!((0..undone).all(|_| buffer.redo()));
        prop_assert_eq!(buffer.text(), edited);
    }
}
