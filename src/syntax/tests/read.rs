//! What texts in both notations mean.

use crate::syntax::{FileId, Notation, highlight, notation, parse, parse_formula, show, show_rule};

#[track_caller]
fn check(text: &str, prefix: &str) {
    let parsed = parse(text, FileId::GAME);
    assert_eq!(parsed.diagnostics, [], "in {text}");
    let rules: Vec<_> = parsed.rules.iter().map(|it| show_rule(it, Notation::Prefix)).collect();
    assert_eq!(rules.join(" "), prefix);
}

#[test]
fn prefix_forms() {
    check("(<= (p)) ; (q\n(++ d+1 <>)", "p (++ d+1 <>)");
    check("(\u{a0}<=\u{2003}(p ?X)(q ?x))\u{1a}", "(<= (p ?X) (q ?X))");
    check("(<= p\n(q\n(r))\n)", "(<= p (q r))");
}

#[test]
fn every_infix_variant_means_the_same() {
    for text in [
        "p(X) :- q(X, Y), not r(Y), distinct(X, Y), (s ; t).",
        "p(X) <= q(X,Y) & ~r(Y) & X \\= Y & (s | t)",
        "% one\np(?x) :- /* two */ q(?x, ?y),\n  \\+ r(?y), ?x \\= ?y, (s;t).",
        "p(X):-q(X,Y),not(r(Y)),distinct(X,Y),or(s,t).",
    ] {
        check(text, "(<= (p ?x) (q ?x ?y) (not (r ?y)) (distinct ?x ?y) (or s t))");
    }
}

#[test]
fn infix_operators_and_variables() {
    check("p :- a, b ; c.", "(<= p (or (and a b) c))");
    check("p :- X = a.", "(<= p (not (distinct ?x a)))");
    check("p :- q(_, _, _A, _A).", "(<= p (q ?_ ?_2 ?_A ?_A))");
    check("p :- q(Ab, AB).", "(<= p (q ?ab ?aB2))");
    check("p('Yes', 'it''s', -1, 2.5).\nq", "(p Yes it's -1 2.5) q");
    check("p :- knows(ann, a & ~b)", "(<= p (knows ann (and a (not b))))");
}

#[test]
fn the_content_tells_the_notation() {
    for text in ["; p :- q.\n(role a)", "terminal\n(role a)", "", "; only a comment"] {
        assert_eq!(notation(text), Notation::Prefix, "{text}");
    }
    for text in ["% (role a)\nrole(a)", "/*\n(role a)\n*/ p.", "p <= q", "% only a comment"] {
        assert_eq!(notation(text), Notation::Infix, "{text}");
    }
}

#[test]
fn formulas_are_read_in_either_notation() {
    for hint in [Notation::Prefix, Notation::Infix] {
        for text in ["(knows ann (not (p 1)))", "knows(ann, ~p(1))"] {
            let formula = parse_formula(text, hint).unwrap();
            assert_eq!(show(&formula, Notation::Prefix), "(knows ann (not (p 1)))");
            assert_eq!(show(&formula, Notation::Infix), "knows(ann, not p(1))");
        }
        assert_eq!(parse_formula("(p (q)", hint).unwrap_err().code, "unclosed-paren");
        assert_eq!(parse_formula(" ", hint).unwrap_err().message, "the formula is empty");
    }
    assert!(parse_formula("Yes", Notation::Infix).unwrap().is_variable);
    assert!(!parse_formula("Yes", Notation::Prefix).unwrap().is_variable);
}

#[test]
fn a_broken_rule_leaves_the_highlighting_of_the_next() {
    let expected = ["keyword", "variable", "number", "function", "comment"];
    for text in
        ["(<= (p (q\n(<= (GOAL ?r 100) won) ; end", "p :- q((a.\ngoal(R, 100) :- won. % end"]
    {
        let tokens = highlight(text, notation(text), text.find('\n').unwrap()..text.len());
        let is_word = |name: &&str| !name.starts_with("punctuation") && *name != "operator";
        let names: Vec<_> = tokens.into_iter().map(|(_, name)| name).filter(is_word).collect();
        assert_eq!(names, expected, "{text}");
    }
}

#[test]
fn every_operator_is_highlighted_in_a_claim_and_not_in_a_rule() {
    let has_operator = |text: String| {
        let tokens = highlight(&text, notation(&text), 0..text.len());
        tokens.iter().any(|(_, name)| *name == "keyword.modifier")
    };
    for word in crate::syntax::Operator::ALL {
        assert!(has_operator(format!("(expect (not ({word} p)))")), "{word}");
        assert!(has_operator(format!("expect({word}(p)).")), "{word}");
        assert!(!has_operator(format!("(<= p ({word} q))")), "{word}");
    }
}
