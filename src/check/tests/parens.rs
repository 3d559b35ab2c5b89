//! One missing or extra parenthesis is one error, at its rule, and hides nothing elsewhere.

use super::{CLEAN, analyse, check_fix};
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
