//! Families of slips that several checks could claim: each gets one warning, from the right one.

use super::{check, check_fix};

/// For a mistake in the body of a rule that is otherwise sound.
#[track_caller]
fn check_body(body: &str, expected: &str, mended: Option<&str>) {
    let rule = |body| format!("(<= (next over) {body})");
    match mended {
        Some(mended) => check_fix(&rule(body), expected, &rule(mended)),
        None => check(&rule(body), &[expected]),
    }
}

#[test]
fn misspelt_names_get_a_suggestion() {
    check_body("(shws heads)", "undefined-relation: (shws heads)", Some("(shows heads)"));
    check_body("(ture over)", "undefined-relation: (ture over)", Some("(true over)"));
    check_body("(true (coni heads))", "never-true: (coni heads)", Some("(true (coin heads))"));
    check_body("(true (coin haeds))", "never-true: haeds", Some("(true (coin heads))"));
    check_body(
        "(does ann (cal heads))",
        "never-legal: (cal heads)",
        Some("(does ann (call heads))"),
    );
    check_body("(shows tail)", "impossible-value: tail", Some("(shows tails)"));
    check_body("(does anne wait)", "unknown-role: anne", Some("(does ann wait)"));
    check_body("(Shows heads)", "case-mismatch: Shows", Some("(shows heads)"));
    check_body("(side ?s) (shows ?S)", "case-mismatch: ?S", Some("(side ?s) (shows ?s)"));
    check_body(
        "(player ?player) (does ?playr wait)",
        "misspelt-variable: ?playr",
        Some("(player ?player) (does ?player wait)"),
    );
    check_fix(
        "(<= (next (cion ?s)) (side ?s))",
        "misspelt-symbol: cion",
        "(<= (next (coin ?s)) (side ?s))",
    );
    check_fix(
        "(init (coin heeds)) (init (coin heads))",
        "misspelt-symbol: heeds",
        "(init (coin heads)) (init (coin heads))",
    );
    check_fix(
        "(<= (shws ?s) (side ?s))",
        "unused-relation: (shws ?s)",
        "(<= (shows ?s) (side ?s))",
    );
    check_fix("(<= termnal (true over))", "unused-relation: termnal", "(<= terminal (true over))");
}

#[test]
fn forgotten_marks_and_keywords_are_put_back() {
    check_body("(coin heads)", "undefined-relation: (coin heads)", Some("(true (coin heads))"));
    check_body("(true (shows heads))", "never-true: (shows heads)", Some("(shows heads)"));
    check_body("(true (true over))", "keyword-as-term: (true over)", Some("(true over)"));
    check_body(
        "(player ?p) (player ?other) (distinct ?p other)",
        "impossible-value: other",
        Some("(player ?p) (player ?other) (distinct ?p ?other)"),
    );
    check_fix(
        "(<= (next (coin s)) (true (coin ?s)))",
        "constant-for-variable: s",
        "(<= (next (coin ?s)) (true (coin ?s)))",
    );
    check_fix(
        "terminal :- side(Side), shows(side).",
        "impossible-value: side",
        "terminal :- side(Side), shows(Side).",
    );
    check_fix(
        "(<= over (does ann wait))",
        "unused-relation: over",
        "(<= (next over) (does ann wait))",
    );
}

#[test]
fn literals_that_never_hold() {
    check_body("(true (clock 3))", "never-true: (clock 3)", None);
    check_body("(does bob resign)", "never-legal: resign", None);
    check_body("(does bob (toss heads))", "never-legal: (toss heads)", None);
    check_body("(side heads up)", "arity-mismatch: (side heads up)", None);
    check_body("(true (coin heads up))", "arity-mismatch: (coin heads up)", None);
    check_body("(side ?x) (player ?x)", "impossible-value: ?x", None);
    check_body("(knows random (shows heads))", "random-knower: random", None);
    check("(<= (next (turn ?s)) (true (turn ?t)) (side ?s))", &["never-true: (turn ?s)"]);
    check(
        "(<= terminal (odd ?s)) (<= (odd ?s) (side ?s) (odd ?s))",
        &["undefined-relation: (odd ?s)"],
    );
}

#[test]
fn sound_idioms_raise_no_alarm() {
    check("(<= (next over) (player ?p) (distinct ?p random))", &[]);
    check("(<= (next ?f) (true ?f) (distinct ?f start))", &[]);
    check("(<= (sees bob (does ?p ?m)) (does ?p ?m))", &[]);
    check("(<= (sees bob (shows ?s)) (shows ?s))", &[]);
    check("(<= (next over) (or (side ?x) (player ?x)) (role ?x))", &[]);
    check("(<= terminal (shows ?sidea) (shows ?sideb) (shows ?xside) (shows ?yside))", &[]);
    check("(<= terminal (knows ann (not (or (shows heads) (and (true over) (true start))))))", &[]);
    check("terminal :- side(X), side(Y), X = Y.", &[]);
}

#[test]
fn one_slip_has_no_followers() {
    let added = "(<= (next (mark ?s)) (sid ?s)) (<= terminal (true (mark heads)))";
    check(added, &["undefined-relation: (sid ?s)"]);
    check("(lucky heads) (<= terminal (luky heads))", &["undefined-relation: (luky heads)"]);
}

#[test]
fn what_the_standard_forbids() {
    check("(<= (goal ann 150) (true over))", &["goal-range: 150"]);
    check("(<= (goal ann ?s) (side ?s))", &["goal-range: ?s"]);
    check("(<= terminal (n z)) (n z) (<= (n (s ?x)) (n ?x))", &["unbounded-recursion: ?x"]);
    check("(<= terminal (n heads)) (n heads) (<= (n ?y) (n ?x) (side ?x) (side ?y))", &[]);
    check("(<= (next over) (next (coin heads)))", &["nonstandard-keyword: (next (coin heads))"]);
    check("(init (coin true))", &["keyword-as-term: true"]);
    check("(init (side heads))", &["relation-and-function: (side heads)"]);
    check("(side a b) (<= terminal (side a b))", &["arity-mismatch: (side a b)"]);
    check_fix("(role bob)", "duplicate-role: (role bob)", "");
    check_fix(
        "(<=(terminal)(true(over)))",
        "needless-parens: (terminal)",
        "(<= terminal (true over))",
    );
    check_body("(or (true over))", "nonstandard-form: (or (true over))", Some("(true over)"));
    check_body("(or)", "nonstandard-form: (or)", None);
    check_body("(and (true over))", "nonstandard-form: (and (true over))", None);
}
