//! One missing or extra parenthesis is one error, at its rule, and hides nothing elsewhere.

use super::{CLEAN, analyse, check, check_fix};
use crate::syntax::{self, Notation};

#[test]
fn every_single_slip_is_reported_once_at_its_rule() {
    for notation in [Notation::Prefix, Notation::Infix] {
        let text = format!("(<= (next over) (true (clock 3)))\n{CLEAN}");
        let text = syntax::format(&text, Some(notation)).unwrap();
        let second_line = text.find('\n').unwrap();
        for (at, paren) in text.match_indices(['(', ')']).filter(|(at, _)| *at > second_line) {
            for slip in [if notation == Notation::Infix { " " } else { "" }, &paren.repeat(2)] {
                let analysis = analyse(&[&text[..at], slip, &text[at + 1..]].concat());
                let source = &analysis.sources[0];
                let line = source.line(at as u32);
                let found = analysis.review();
                let summary = found.iter().map(|it| (source.line(it.span.start), it.is_error()));
                let shown = syntax::render(&found, &analysis.sources, false);
                assert_eq!(summary.collect::<Vec<_>>(), [(1, false), (line, true)], "{shown}");
            }
        }
    }
}

#[test]
fn the_fix_goes_where_the_layout_points() {
    let sound = "(<= (next over)\n    (true (coin ?s))\n    (side ?s))";
    for (slip, expected) in [
        ("((<= (next over)\n    (true (coin ?s))\n    (side ?s))", "error unclosed-paren: ("),
        ("(<= (next over)\n    (true ((coin ?s))\n    (side ?s))", "error unclosed-paren: ("),
        ("(<= (next over\n    (true (coin ?s))\n    (side ?s))", "error unclosed-paren: ("),
        ("(<= (next over)\n    (true (coin ?s)\n    (side ?s))", "error unclosed-paren: ("),
        ("(<= (next over)\n    (true (coin ?s)))\n    (side ?s))", "error unmatched-paren: )"),
        ("(<= (next over)\n    true (coin ?s))\n    (side ?s))", "error unmatched-paren: true"),
    ] {
        check_fix(slip, expected, sound);
    }
    let sound = "terminal :- true(over), side(heads).";
    check_fix("terminal :- true over), side(heads).", "error unmatched-paren: true", sound);
    check_fix("terminal :- true(over), side(heads.", "error unclosed-paren: terminal", sound);
    check_fix("terminal :- true(over) side(heads).", "missing-separator: side", sound);
}

#[test]
fn a_stray_parenthesis_hides_no_warning() {
    check(
        "(init (coin heads))) (init (coin heeds)) (<= (next over) (does bob (toss heads))))",
        &[
            "error unmatched-paren: )",
            "misspelt-symbol: heeds",
            "never-legal: (toss heads)",
            "error unmatched-paren: )",
        ],
    );
}

#[test]
fn closing_a_list_takes_back_the_indentation_of_what_follows() {
    check_fix(
        "(<= terminal (true over)\n    ; next\n    (<= terminal\n        (true start))\n\n    (init over)\n  (init start)",
        "error unclosed-paren: (",
        "(<= terminal (true over))\n; next\n(<= terminal\n    (true start))\n\n(init over)\n  (init start)",
    );
    check_fix(
        "(<= terminal\n    (true (coin heads)\n          (role ann))",
        "error unclosed-paren: (",
        "(<= terminal\n    (true (coin heads))\n    (role ann))",
    );
}
