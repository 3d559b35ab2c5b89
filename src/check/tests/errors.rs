//! Games that have no meaning, and their neighbours that have one.

use super::{CLEAN, check, check_fix, findings, related};

#[test]
fn keywords_have_their_places_and_arguments() {
    check("(<= (legal nap) (true start))", &["error keyword-arity: (legal nap)"]);
    check("(<= terminal (knows ann bob over))", &["error keyword-arity: (knows ann bob over)"]);
    check(
        "(<= (knows ann (shows ?s)) (true start))",
        &["error keyword-misplaced: (knows ann (shows ?s))"],
    );
    check("(<= terminal (true ?f) ?f)", &["error variable-as-literal: ?f"]);
    check_fix(
        "(<= terminal (true coin heads))",
        "error keyword-arity: (true coin heads)",
        "(<= terminal (true (coin heads)))",
    );
    check_fix(
        "(<= (true over) (does ann wait))",
        "error keyword-misplaced: (true over)",
        "(<= (next over) (does ann wait))",
    );
    check_fix(
        "(<= terminal\n  (side heads))\n  (true over)",
        "error keyword-misplaced: (true over)",
        "(<= terminal\n  (side heads)\n  (true over))",
    );
}

#[test]
fn syntax_errors_mark_their_cause() {
    check("(<= terminal (side ?s) (<= ?s 3))", &["error syntax: <="]);
    check("(<= terminal (true over) <= (true start))", &["error syntax: <="]);
    check("(<= terminal (true (?f a)))", &["error syntax: ?f"]);
    check("terminal :- true(coin('heads)).", &["error syntax: '"]);
    check("terminal :- Shows(heads).", &["error syntax: Shows"]);
    check("terminal. /* the end", &["error syntax: /*"]);
    check("(terminal <= (true over))", &["error keyword-arity: (terminal <= (true over))"]);
    check("((next over) <= (true start))", &["error syntax: <="]);
    let mixed = format!("{CLEAN}terminal :-\n  true(over),\n  side(heads).");
    assert_eq!(findings(&mixed), ["error syntax: terminal"]);
    check_fix("terminal.\n; it's the end", "error syntax: ;", "terminal.\n% ; it's the end");
    check("(init (coin <=))", &[]);
    check("init(coin('<=')).", &[]);
}

#[test]
fn cycles_are_judged_by_unification() {
    let cycle = "(<= terminal calm) (<= calm (not tense)) (<= tense alert) (<= alert calm)";
    check(cycle, &["error negation-cycle: (not tense)"]);
    assert_eq!(related(cycle), ["alert", "calm"]);
    check("(<= (goal ann 0) (not (goal ann 100)))", &[]);
    check(
        "(<= (goal ann 0) (role ?r) (not (goal ?r 0)))",
        &["error negation-cycle: (not (goal ?r 0))"],
    );
    check(
        "(<= terminal (p ?s ?s)) (p heads tails) (<= (p ?s ?s) (side ?s) (not (p heads tails)))",
        &[],
    );
    check(
        "(<= terminal (p ?s ?s)) (p tails (f tails))
        (<= (p ?s ?s) (side ?s) (side ?t) (not (p ?t (f ?t))))",
        &[],
    );
    check(
        "(<= terminal sure) (<= sure (not (knows ann sure)))",
        &["error knowledge-cycle: (knows ann sure)"],
    );
    check(
        "(<= terminal sure) (<= sure (knows terminal))",
        &["error knowledge-cycle: (knows terminal)"],
    );
}

#[test]
fn nothing_depends_on_what_comes_later() {
    let tossed = "(<= tossed flipped) (<= flipped (does random (toss heads)))";
    for head in ["(legal bob nap)", "terminal", "(goal ann 0)"] {
        check(&format!("(<= {head} tossed) {tossed}"), &["error depends-on-does: tossed"]);
    }
    let known = format!("(<= (next over) (knows ann tossed)) {tossed}");
    check(&known, &["error depends-on-does: tossed"]);
    assert_eq!(related(&known), ["flipped", "(does random (toss heads))"]);
    check(&format!("(<= (next over) tossed (knows ann (shows heads))) {tossed}"), &[]);
    check("(<= terminal (did a)) (did a) (<= (did b) (does ann wait))", &[]);
    check("(<= (init over) (shows heads))", &["error init-depends-on-state: (shows heads)"]);
    check(
        "(<= (init over) (knows ann (side heads)))",
        &["error init-depends-on-state: (side heads)"],
    );
    check("(<= (init (coin ?s)) (side ?s))", &[]);
    check(
        "(<= (role ann) (true over))",
        &["nonstandard-keyword: (role ann)", "error keyword-misplaced: (true over)"],
    );
}

#[test]
fn variables_must_be_bound_where_play_needs_them() {
    check("(<= (next (coin ?t)) (true start))", &["error unbound-variable: ?t"]);
    check("(<= terminal (side ?s) (distinct ?s ?t))", &["error unbound-variable: ?t"]);
    check("(role ?r)", &["error unbound-variable: ?r"]);
    check("(init (pair ?x ?y))", &["error unbound-variable: ?x"]);
    let branch = "(<= (next (coin ?s)) (or (true (coin ?s)) (true start)))";
    assert_eq!(related(branch), ["(true start)"]);
    check("(same ?x ?x)", &["unused-relation: (same ?x ?x)", "unbound-variable: ?x"]);
    check("(<= terminal (p a b)) (p a b) (<= (p b ?x) (true over))", &["unbound-variable: ?x"]);
    // K holds every instance of `shows`.
    check("(<= (shows (odd ?x)) (true over))", &["error unbound-variable: ?x"]);
    check_fix(
        "(<= (next (coin ?sied)) (side ?side))",
        "error unbound-variable: ?sied",
        "(<= (next (coin ?side)) (side ?side))",
    );
}

#[test]
fn text_that_is_no_game_gets_one_error() {
    assert_eq!(findings(""), ["error missing-role: "]);
    assert_eq!(
        findings("Dear Ann, the rules are (as you know) not here :)"),
        ["error not-gdl: Dear"]
    );
    assert_eq!(findings("(step (ann wait))\n(step)"), ["error not-gdl: (step (ann wait))"]);
    assert_eq!(findings("<html><body>(role ann)"), ["error not-gdl: <"]);
    assert_eq!(findings("1 (role a)\n2 (init b)\n3 (legal a c)\n"), ["error line-numbers: 1 "]);
    assert_eq!(findings("role(a).\nn(Y) :- n(X), Y is X + 1."), ["error other-language: is"]);
    assert_eq!(findings(":- dynamic p/1.\nrole(a)."), ["error other-language: :-"]);
    assert_eq!(findings("role(a)\nmark(X) :: cell(X) ==> done"), ["error other-language: ::"]);
}
