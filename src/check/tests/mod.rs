//! Each test adds a mistake to a clean game, and states every diagnostic that it must get.

mod errors;
mod fuzz;
mod limits;
mod parens;
mod warnings;

use super::{Analysis, kinds, silence};
use crate::syntax::{self, Diagnostic, Fix, Name, Notation, Source};

pub(super) const CLEAN: &str = "\
(role ann) (role bob) (role random)
(player ann) (player bob) (side heads) (side tails)
(init start)
(<= (legal random (toss ?s)) (true start) (side ?s))
(<= (legal random wait) (not (true start)))
(<= (legal ?p wait) (player ?p))
(<= (legal ?p (call ?s)) (player ?p) (knows ?p (shows ?s)))
(<= (shows ?s) (true (coin ?s)))
(<= (sees ann ?s) (does random (toss ?s)))
(<= (next (coin ?s)) (does random (toss ?s)))
(<= (next over) (true (coin ?s)))
(<= terminal (true over))
(<= (goal ?r 100) (role ?r))
";

pub(super) fn analyse(text: &str) -> Analysis {
    Analysis::of(Source::new("game", text))
}

/// `added` after the clean game, in the notation of `added`.
pub(super) fn game_with(added: &str) -> String {
    syntax::format(CLEAN, Some(syntax::notation(added))).unwrap() + added
}

/// Each diagnostic as `error code: text` or `code: text`, with the text that it marks.
pub(super) fn findings(text: &str) -> Vec<String> {
    let describe = |found: &Diagnostic| {
        let severity = if found.is_error() { "error " } else { "" };
        let is_listed =
            silence::codes().any(|code| code == found.code) || found.code == "unknown-code";
        assert!(found.is_error() || is_listed, "{} cannot be silenced", found.code);
        format!("{severity}{}: {}", found.code, &text[found.span.range()])
    };
    analyse(text).review().iter().map(describe).collect()
}

#[track_caller]
pub(super) fn check(added: &str, expected: &[&str]) {
    assert_eq!(findings(&game_with(added)), expected, "in {added}");
}

/// Also, the first diagnostic's fix turns `added` into `mended`, which is clean.
#[track_caller]
pub(super) fn check_fix(added: &str, expected: &str, mended: &str) {
    check(added, &[expected]);
    let text = game_with(added);
    let fixed = apply(&text, analyse(&text).review()[0].fix.as_ref().expect("it has a fix"));
    assert_eq!(&fixed[text.len() - added.len()..], mended);
    assert_eq!(findings(&fixed), [""; 0], "after the fix");
}

fn apply(text: &str, fix: &Fix) -> String {
    let mut edits = fix.edits.clone();
    edits.sort();
    assert!(edits.is_sorted_by(|one, next| one.0.end <= next.0.start), "edits overlap");
    let mut text = text.to_owned();
    for (span, replacement) in edits.iter().rev() {
        text.replace_range(span.range(), replacement);
    }
    text
}

/// The words of the first diagnostic about a variable.
pub(super) fn message(added: &str) -> String {
    let found = analyse(&game_with(added)).review();
    found.into_iter().find(|it| it.code == "unbound-variable").expect("there is one").message
}

/// The texts at the related places of the one diagnostic.
pub(super) fn related(added: &str) -> Vec<String> {
    let text = game_with(added);
    let [found] = &analyse(&text).review()[..] else { panic!("{:?}", findings(&text)) };
    found.related.iter().map(|(span, _)| text[span.range()].to_owned()).collect()
}

#[test]
fn the_clean_game_is_clean_in_both_notations() {
    assert_eq!(findings(CLEAN), [""; 0]);
    assert_eq!(findings(&syntax::format(CLEAN, Some(Notation::Infix)).unwrap()), [""; 0]);
}

#[test]
fn comments_silence_warnings_for_a_rule_or_a_file() {
    let unused = "unused-relation: (two a)";
    check("(one a) ; gdlide: allow unused-relation\n(two a)", &[unused]);
    check("; gdlide: allow goal-range, unused-relation -- for plays\n(one a)\n(two a)", &[unused]);
    check("(<= one\n ; gdlide: allow unused-relation\n (side heads))\n(two a)", &[unused]);
    check("(one a)\n(two a)\n;; gdlide: allow-file unused-relation", &[]);
    check("one(a). /* gdlide: allow unused-relation */\n% gdlide: allow unused-relation\nb.", &[]);
    check("(one a) ; gdlide: allow goal-range", &["unused-relation: (one a)"]);
    check(
        "(one a) ; gdlide: allow-file unused-relaton",
        &["unused-relation: (one a)", "unknown-code: unused-relaton"],
    );
}

#[test]
fn errors_cannot_be_silenced() {
    let added = "(<= (next (coin ?t)) (true start)) ; gdlide: allow unbound-variable";
    check(added, &["error unbound-variable: ?t"]);
    check("(init over) ; gdlide: allow strategy-unguarded", &["unknown-code: strategy-unguarded"]);
}

#[test]
fn a_typed_formula_gets_the_warnings_that_point_to_a_slip() {
    let analysis = analyse(CLEAN);
    let codes = |text: &str| -> Vec<_> {
        let formula = syntax::parse_formula(text, Notation::Prefix).unwrap();
        analysis.review_formulas([&formula], Notation::Prefix).iter().map(|it| it.code).collect()
    };
    assert_eq!(codes("(not (shws heads))"), ["undefined-relation"]);
    assert_eq!(codes("(knows anne (shows haeds))"), ["unknown-role", "impossible-value"]);
    assert_eq!(codes("(true (clock 3))"), ["never-true"]);
    assert_eq!(codes("(legal ann)"), ["keyword-arity"]);
    assert_eq!(codes("(and (role zoe) (legal ann fly) (side edge) (true ?fact))"), [""; 0]);
}

#[test]
fn values_flow_through_moves_and_fluents() {
    let analysis = analyse(CLEAN);
    let at = |name, arity, argument| -> Vec<_> {
        let values = analysis.values_at(Name::new(name), arity, argument);
        values.iter().map(ToString::to_string).collect()
    };
    assert_eq!(at("call", 1, 0), ["heads", "tails"]);
    assert_eq!(at("true", 1, 0), ["(coin ?_)", "over", "start"]);
    assert_eq!(at("does", 2, 0), ["ann", "bob", "random"]);
}

#[test]
fn the_manual_lists_every_warning() {
    let manual = include_str!("../../../docs/diagnostics.md");
    for code in kinds::warnings() {
        assert!(manual.contains(&format!("| `{code}` |")), "{code}");
    }
}
