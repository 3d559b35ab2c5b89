//! Texts that cannot be read as a game.

use super::{CLEAN, check, check_fix, findings};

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
    check_fix("terminal.\n# the end", "error syntax: #", "terminal.\n% # the end");
    check_fix("terminal.\n; it is [the] end", "comment-sign: ;", "terminal.\n% it is [the] end");
    check("(init (coin <=))", &[]);
    check("init(coin('<=')).", &[]);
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
