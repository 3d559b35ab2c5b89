//! Rules that a top-down evaluator could get wrong, or never finish.

use crate::control::Control;
use crate::game::Game;
use crate::syntax::{self, Notation};

#[track_caller]
fn check(rules: &str, formula: &str, expected: &[&str]) {
    let (game, control) = (Game::from_text(&format!("(role a) {rules}")), Control::default());
    let formula = syntax::parse_formula(formula, Notation::Prefix).unwrap();
    let answers = game.start(&control).unwrap().probe(&[], &control).ask(&formula).unwrap();
    let found: Vec<_> =
        answers.instances(&formula, &game).iter().map(ToString::to_string).collect();
    assert_eq!(found, expected);
}

#[test]
fn a_call_that_would_ask_about_ever_larger_terms_ends() {
    let rules = "(p (f (f z))) (<= (p ?x) (p (f ?x)))";
    check(rules, "(p z)", &["(p z)"]);
    check(rules, "(p y)", &[]);
}

#[test]
fn mutual_recursion_through_a_cycle_finds_every_answer() {
    let rules = "(init (edge 1 2)) (init (edge 2 3)) (init (edge 3 1)) (init (edge 3 4))
        (<= (odd ?x ?y) (true (edge ?x ?y)))
        (<= (odd ?x ?z) (even ?x ?y) (true (edge ?y ?z)))
        (<= (even ?x ?z) (true (edge ?x ?y)) (odd ?y ?z))";
    check(rules, "(even 2 ?y)", &["(even 2 1)", "(even 2 2)", "(even 2 3)", "(even 2 4)"]);
    check(rules, "(odd 4 ?y)", &[]);
}

#[test]
fn a_rule_may_deny_its_own_relation_where_the_two_cannot_unify() {
    check("(<= (g a 0) (not (g a 100)))", "(g ?r ?v)", &["(g a 0)"]);
    check("(n 1) (<= (p 1 2) (n ?x) (not (p ?x ?x)))", "(p ?x ?y)", &["(p 1 2)"]);
    check("(n 1) (<= (p (f ?x)) (n ?x) (not (p (g ?x))))", "(p ?x)", &["(p (f 1))"]);
}

#[test]
fn two_ors_may_each_need_what_the_other_binds() {
    let rules = "(n 1) (n 2) (bad 2) (none 0)
        (<= (p ?x ?y) (or (and (n ?x) (not (bad ?y))) (none ?x)) (or (and (n ?y) (distinct ?x 1)) (none ?y)))";
    check(rules, "(p ?x ?y)", &["(p 0 0)", "(p 0 1)", "(p 0 2)", "(p 1 0)", "(p 2 0)", "(p 2 1)"]);
}

#[test]
fn a_variable_that_one_branch_binds_is_free_on_the_other() {
    let rules = "(q 1) (t 2) s (<= (p yes) (or (q ?x) s) (not (t ?x))) (<= (p no) (or (t ?x) s) (not (t ?x)))";
    check(rules, "(p ?v)", &["(p yes)"]);
}

#[test]
fn a_head_may_repeat_a_variable_or_meet_structure() {
    let rules = "(n 1) (n (f 2)) (<= (same ?x ?x) (n ?x))";
    check(rules, "(same (f ?y) ?z)", &["(same (f 2) (f 2))"]);
    check(rules, "(same ?y (f ?y))", &[]);
}

#[test]
fn a_knower_may_be_a_compound_term() {
    let rules = "(role (seat 1)) (init (at (f 2)))";
    check(rules, "(knows (seat ?n) (true (at ?x)))", &["(knows (seat 1) (true (at (f 2))))"]);
}

#[test]
fn repeated_facts_give_one_answer_and_numbers_sort_by_value() {
    check("(n 10) (n 9) (N b) (n 9) (n -1)", "(n ?x)", &["(n -1)", "(n 9)", "(n 10)", "(n b)"]);
}

#[test]
fn deep_recursion_and_long_bodies_do_not_overflow_the_stack() {
    let chain: String = (0..20_000).map(|n| format!("(succ {n} {})", n + 1)).collect();
    let rules = format!("{chain} (reach 0) (<= (reach ?y) (succ ?x ?y) (reach ?x))");
    check(&rules, "(reach 20000)", &["(reach 20000)"]);
    check(&format!("(init on) (<= long {})", "(true on) ".repeat(5000)), "long", &["long"]);
}

/// A ray that goes on while the way is free, and passes through one square in any case.
const RAYS: &str = "(succ 1 2) (succ 2 3) (succ 3 4) (succ 4 5) (n 1) (n 2) (n 3) (n 4) (n 5)
    (init (free 2)) (init (free 4))
    (<= (ray ?x ?z ?through) (succ ?x ?z) (n ?through))
    (<= (ray ?x ?z ?through) (succ ?x ?through) (ray ?through ?z ?through))
    (<= (ray ?x ?z ?through) (succ ?x ?y) (true (free ?y)) (ray ?y ?z ?through))";

#[test]
fn a_guard_lets_through_every_walk_that_arrives() {
    let reached = |through| format!("{RAYS} (<= (to ?z) (n ?z) (not (not (ray 1 ?z {through}))))");
    check(&reached(1), "(to ?z)", &["(to 2)", "(to 3)"]);
    check(&reached(3), "(to ?z)", &["(to 2)", "(to 3)", "(to 4)", "(to 5)"]);
    check(RAYS, "(ray 3 1 2)", &[]);
    let jump = "(init (jump 1 4)) (<= (ray ?x ?z ?t) (true (jump ?x ?y)) (ray ?y ?z ?t))";
    check(&format!("{RAYS} {jump}"), "(ray 1 5 1)", &["(ray 1 5 1)"]);
    let back =
        "(init (jump 4 1)) (<= (ray ?x ?z ?t) (or (true (jump ?x ?z)) (ray ?x ?z ?t)) (n ?t))";
    check(&format!("{RAYS} {back}"), "(ray 4 1 1)", &["(ray 4 1 1)"]);
}
