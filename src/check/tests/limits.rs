//! Extreme texts end in a refusal or a result, on a thread's ordinary stack.

use super::{analyse, findings, game_with};
use crate::check::MAX_PER_CODE;
use crate::syntax::{self, MAX_NESTING, Notation};

fn nested(open: &str, inner: &str, close: &str, depth: usize) -> String {
    open.repeat(depth) + inner + &close.repeat(depth)
}

#[test]
fn nesting_past_the_limit_is_refused() {
    for rule in [
        format!("(init {})", nested("(f ", "a", ")", 50_000)),
        format!("(init {}", "(f ".repeat(50_000)),
        format!("init({}).", nested("f(", "a", ")", 50_000)),
        format!("terminal :- {}.", nested("(", "true(over)", ")", 50_000)),
        format!("terminal :- {}.", nested("~", "true(over)", "", 50_000)),
    ] {
        let found = findings(&game_with(&rule));
        assert!(matches!(&found[..], [only] if only.starts_with("error too-deep")), "{found:?}");
    }
}

#[test]
fn nesting_up_to_the_limit_is_checked_and_converted() {
    let depth = MAX_NESTING - 4;
    let term = nested("(f ", "?s", ")", depth);
    let formula = nested("(knows ann ", "(shows heads)", ")", depth);
    let text = game_with(&format!(
        "(<= (next {term}) (side ?s)) (<= terminal (true {term})) (<= terminal {formula})"
    ));
    assert_eq!(findings(&text), [""; 0]);
    assert_eq!(findings(&syntax::format(&text, Some(Notation::Infix)).unwrap()), [""; 0]);
}

#[test]
fn forty_ors_are_not_multiplied_out() {
    let rule = format!("(<= terminal {})", "(or (true over) (shows heads)) ".repeat(40));
    assert_eq!(findings(&game_with(&rule)), [""; 0]);
}

#[test]
fn a_long_cycle_is_found() {
    let chain: String = (0..5000).map(|n| format!("(<= p{n} p{})\n", n + 1)).collect();
    let text = game_with(&(chain + "(<= p5000 (not p0))"));
    assert_eq!(findings(&text), ["error negation-cycle: (not p0)"]);
}

#[test]
fn shared_variables_do_not_blow_up_unification() {
    let list = |item: &dyn Fn(usize) -> String| (0..40).map(item).collect::<Vec<_>>().join(" ");
    let (plain, doubled) =
        (list(&|n| format!("?x{}", n + 1)), list(&|n| format!("(f ?x{n} ?x{n})")));
    let rule = format!("(<= (p {plain} {doubled}) (p {plain} {plain}) (side ?x0))");
    assert!(!analyse(&game_with(&rule)).has_errors());
}

#[test]
fn a_mistake_is_listed_only_so_often() {
    let found = analyse(&game_with(&"(true over)\n".repeat(2 * MAX_PER_CODE))).diagnostics;
    assert_eq!(found.len(), MAX_PER_CODE);
    assert!(found[MAX_PER_CODE - 1].message.ends_with("(no more of this kind are listed)"));
}
