//! In these texts `‸` stands for the cursor.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::completion::{self, Vocabulary};
use super::*;
use crate::syntax::{self, Expr, FileId, Notation};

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
fn parentheses_in_comments_have_no_partner() {
    assert_eq!(nesting::matching("(a ; )\n b)", 0, Notation::Prefix), Some([0, 9]));
    assert_eq!(nesting::matching("(a ; )\n b)", 5, Notation::Prefix), None);
}

fn renamed(marked: &str, new: &str) -> Result<String, String> {
    let mut buffer = buffer(marked);
    let parsed = syntax::parse(buffer.text(), FileId::GAME);
    let mention = symbols::mention_at(&parsed.rules, FileId::GAME, buffer.cursor()).unwrap();
    let spans = symbols::rename(&parsed.rules, mention, new, parsed.notation)?;
    buffer.apply(spans.iter().map(|span| Edit::new(span.range(), new)).collect());
    Ok(buffer.text().to_string())
}

#[test]
fn rename_tells_relations_terms_arities_and_rules_apart() {
    let text = "(‸p a) (p a b) (<= q (P ?x) (true (p ?x)) (knows r (p b)))";
    assert_eq!(
        renamed(text, "s").unwrap(),
        "(s a) (p a b) (<= q (s ?x) (true (p ?x)) (knows r (s b)))"
    );
    assert_eq!(
        renamed("p(‸X) :- q(X).\nr(X) :- q(X).", "Y").unwrap(),
        "p(Y) :- q(Y).\nr(X) :- q(X)."
    );
    assert!(renamed("(‸p a) (q b)", "q").unwrap_err().contains("in use"));
    assert!(renamed("(‸p a)", "two words").unwrap_err().contains("not a symbol"));
}

/// `values` stands in for the analysis: only `a` fits anywhere.
fn completions(marked: &str) -> Vec<completion::Candidate> {
    let rules = syntax::parse("(<= (linked ?from ?to) (true (at a b ab)))", FileId::GAME).rules;
    let buffer = buffer(marked);
    let values = |_, _| vec![Expr::symbol("a")];
    completion::candidates(
        &buffer,
        syntax::notation(buffer.text()),
        &Vocabulary::of(&rules),
        &values,
    )
}

#[test]
fn completion_offers_what_fits_the_place() {
    let texts = |marked| completions(marked).into_iter().map(|c| c.text).collect::<Vec<_>>();
    assert_eq!(texts("(<= (l‸"), ["(legal ?role ?move)", "(linked ?from ?to)"]);
    assert_eq!(texts("(<= p (not (l‸"), ["(linked ?from ?to)"]);
    assert_eq!(texts("(<= (p ?x) (linked ‸ ?y))"), ["a", "?x", "?y"]);
    assert_eq!(texts("p(X) :- knows(X, li‸"), ["linked(From, To)"]);
    assert_eq!(texts("(<= (p ?x)\n(linked ?‸"), ["?x"]);
    assert_eq!(texts("(<= (p ?x)\n(<= (p ?y) (linked ?‸"), ["?y"]);
    assert!(texts("(p) ; l‸").is_empty());
}

#[test]
fn a_completion_brings_arguments_only_where_there_are_none() {
    for (before, after) in [
        ("(<= p (lin‸", "(<= p (linked ?from ?to)‸"),
        ("(<= p (lin‸))", "(<= p (linked ?from ?to)‸)"),
        ("(<= p (lin‸)", "(<= p (linked ?from ?to)‸)"),
        ("(<= p (lin‸ a b))", "(<= p (linked‸ a b))"),
    ] {
        let candidate = &completions(before)[0];
        check(before, |buffer| drop(buffer.complete(candidate, Notation::Prefix)), after);
    }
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
            prop_assert!(buffer.text().get(buffer.selection()).is_some());
            prop_assert_eq!(buffer.is_modified(), **buffer.text() != original);
        }
        let edited = buffer.text().clone();
        let undone = std::iter::from_fn(|| buffer.undo().then_some(())).count();
        prop_assert_eq!(&**buffer.text(), &original);
        prop_assert!((0..undone).all(|_| buffer.redo()));
        prop_assert_eq!(buffer.text(), &edited);
    }
}
