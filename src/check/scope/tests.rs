use super::{Reading, Scoping, binds};
use crate::check::Analysis;
use crate::syntax::{self, FileId, Notation, Source};

#[track_caller]
fn check(text: &str, expected: &[(&str, Reading)]) {
    let scoping = Scoping::of(&syntax::parse(text, FileId::GAME).rules);
    let found: Vec<_> =
        scoping.loose.iter().map(|l| (l.variable.name.as_str(), l.reading)).collect();
    assert_eq!(found, expected, "{text}");
}

#[test]
fn positive_literals_bind() {
    check("(<= (p ?x ?r) (not (q ?x)) (knows ?r (s ?x)))", &[]);
    check("(<= (p ?x) (or (q ?x ?y) (s ?z ?x)))", &[]);
    check("(<= (p ?x) (not (not (q ?x))))", &[]);
    check("(<= (p ?x ?y) (or (and (q ?x) (s ?y)) (t ?x ?y)))", &[]);
}

#[test]
fn a_variable_in_a_role_s_place_ranges_over_the_roles() {
    check("(legal ?r wait)", &[("r", Reading::Role)]);
    check("(<= (idle ?r) (not (busy ?r))) (<= (legal ?p nap) (idle ?p))", &[("r", Reading::Role)]);
    check("(<= (idle ?r) (not (busy ?r)))", &[("r", Reading::Unbound)]);
}

#[test]
fn a_variable_only_under_not_reads_for_no_value() {
    check("(<= p (not (does ?r go)))", &[("r", Reading::Any)]);
    check("(<= p (knows ann (not (q ?x))))", &[("x", Reading::Any)]);
    check("(<= p (or (q ?x) s) (not (t ?x)))", &[("x", Reading::Any)]);
}

#[test]
fn other_variables_have_no_meaning() {
    check("(<= (p ?x) (or (q ?x) s))", &[("x", Reading::Unbound)]);
    check("(<= p (not (distinct ?x a)))", &[("x", Reading::Unbound)]);
    check("(<= p (knows ann (or (q ?x) s)))", &[("x", Reading::Unbound)]);
}

#[test]
fn taking_ors_apart_has_a_limit() {
    let body: String = (0..20).map(|n| format!("(or (q ?x{n}) (s ?x{}))", n + 1)).collect();
    let scoping = Scoping::of(&syntax::parse(&format!("(<= p {body})"), FileId::GAME).rules);
    assert!(scoping.loose.iter().any(|loose| loose.reading == Reading::TooManyBranches));
}

#[test]
fn double_negation_binds_and_a_negation_under_knows_does_not() {
    let bound =
        |text| format!("{:?}", binds(&syntax::parse_formula(text, Notation::Prefix).unwrap()));
    assert_eq!(bound("(not (not (p ?x)))"), "[x]");
    assert_eq!(bound("(not (and (not (p ?x))))"), "[x]");
    assert_eq!(bound("(knows ?r (and (p ?x) (not (q ?y))))"), "[r, x]");
    assert_eq!(bound("(or (p ?x ?y) (q ?y))"), "[y]");
}

#[test]
fn role_guards_come_in_the_order_of_their_variables() {
    let text = "(role ann) (<= (legal ?p (greet ?r)) (not (goal ?r 0)))";
    let body = Analysis::of(Source::new("game", text)).guarded_body(1);
    assert_eq!(format!("{body:?}"), "[(role ?p), (role ?r), (not (goal ?r 0))]");
}
