//! The formatter's layout. That it keeps the meaning is fuzzed in `check::tests::fuzz`.

use crate::syntax::{Notation, format, reflow};

#[track_caller]
fn check(text: &str, to: Option<Notation>, expected: &str) {
    assert_eq!(format(text, to).unwrap(), expected);
    assert_eq!(format(expected, None).unwrap(), expected);
}

#[test]
fn paragraphs_and_comments_stay() {
    check(
        ";;; Roles  \n( role a )   (role b) ; two\n\n\n\n(<= (p ?x) ; head\n(q ?x)\n; why\n\
        (or (r)\n(s ?x))\n)\n(<=  p  q)",
        None,
        ";;; Roles\n(role a) (role b)  ; two\n\n(<= (p ?x)  ; head\n    (q ?x)\n    ; why\n    \
        (or (r)\n        (s ?x)))\n(<= p q)\n",
    );
}

#[test]
fn a_long_rule_gets_a_line_per_literal() {
    let literal = format!("(q {})", "x".repeat(50));
    check(
        &format!("(<= p {literal} {literal})"),
        None,
        &format!("(<= p\n    {literal}\n    {literal})\n"),
    );
}

#[test]
fn an_infix_file_keeps_its_variant() {
    check("p(X)<=q(X)&~r&(s|t)\nq(a)", None, "p(X) <= q(X) & ~r & (s | t)\nq(a)\n");
    check("p(X):-q(X,_),\\+r,X\\=a.", None, "p(X) :- q(X, _), \\+ r, X \\= a.\n");
}

#[test]
fn conversion_quotes_symbols_and_renames_variables() {
    let infix = "%% Sums\n'++'(X, X_, X_2, 'Yes') :- 'd+1'(X, X_, X_2), not p('not').\n";
    let prefix = ";; Sums\n(<= (++ ?x ?x+ ?x- Yes) (d+1 ?x ?x+ ?x-) (not (p not)))\n";
    check(prefix, Some(Notation::Infix), infix);
    check(infix, Some(Notation::Prefix), &prefix.replace("?x+", "?x_").replace("?x-", "?x_2"));
    check("/* one\n   two */\np.", Some(Notation::Prefix), "; one\n; two\np\n");
}

#[test]
fn a_syntax_error_stops_it() {
    assert_eq!(format("(role a", None).unwrap_err()[0].code, "unclosed-paren");
}

#[test]
fn reflowing_gives_equal_rules_equal_text() {
    let expected =
        "; Roles\n(role a)\n(role b)  ; two\n\n; Rules\n(<= p (or q r))\n(<= q\n    r\n    s)\n";
    for text in [
        "; Roles\n(role a) (role b) ; two\n; Rules\n(<= p (or q r)) (<= q r s)",
        "; Roles\n\n(role\na)\n\n(role b) ; two\n\n\n; Rules\n\n(<= p\n(or q\nr))\n\n(<= q r\ns)",
        expected,
    ] {
        assert_eq!(reflow(text, None).unwrap(), expected);
    }
    assert_eq!(format(expected, None).unwrap(), expected);
    assert_eq!(reflow("a. b.\np :-\n q.", None).unwrap(), "a.\nb.\np :- q.\n");
}

#[test]
fn a_prefix_comment_in_an_infix_file_gets_its_sign() {
    check(
        ";; It is shut.\np. ; or not\nq :- p\n; r.",
        None,
        "%% It is shut.\np.  % or not\nq :-\n    (p ;\n     r).\n",
    );
}

#[test]
fn the_result_is_never_taken_for_the_other_notation() {
    check("=", Some(Notation::Infix), "'='.\n");
    let long = "long".repeat(25);
    // The whole text would seem to be infix, or else one line of it.
    for prose in [format!("{long} words."), format!("(p 1) {long} head:-body")] {
        assert!(format(&prose, None).unwrap_err()[0].message.contains("the other notation"));
    }
}
