//! In these texts `‸` stands for the cursor.

use std::sync::Arc;

use super::completion::{self, Lexicon};
use super::*;
use crate::syntax::{self, Expr, FileId, Notation, Source, Span};

fn unmarked(marked: &str) -> (String, FileOffset) {
    (marked.replace('‸', ""), FileOffset { file: FileId::GAME, offset: marked.find('‸').unwrap() })
}

fn excerpt(marked: &str) -> Excerpt<'static> {
    let (text, at) = unmarked(marked);
    let notation = syntax::notation(&text);
    Excerpt::new(text.into(), 0, at.offset, notation)
}

fn snapshot(marked: &str) -> (Snapshot, FileOffset) {
    let (text, at) = unmarked(marked);
    (Snapshot::new(Source::new("game", text), None), at)
}

fn replaced(text: &str, replacements: &[(Span, String)]) -> String {
    let mut text = text.to_owned();
    replacements.iter().rev().for_each(|(span, new)| text.replace_range(span.range(), new));
    text
}

#[test]
fn parentheses_in_comments_have_no_partner() {
    assert_eq!(excerpt("‸(a ; )\n b)").matching_parentheses(), Some([0, 9]));
    assert_eq!(excerpt("(a ; ‸)\n b)").matching_parentheses(), None);
}

#[test]
fn hover_explains_keywords_outside_comments_in_the_notation_of_the_file() {
    let hover = |marked| excerpt(marked).hover();
    assert!(hover("(LE‸GAL a b)").unwrap().starts_with("(legal ?role ?move): "));
    assert!(hover("p :- true‸(q).").unwrap().starts_with("true(Fact): "));
    assert!(hover("(<= p (‸knows q))").unwrap().ends_with("common knowledge"));
    assert_eq!(hover("(p) ; le‸gal"), None);
    assert_eq!(hover("(le‸gality)"), None);
}

#[test]
fn hover_explains_operators_in_expect_lines_only() {
    let hover = |marked| excerpt(marked).hover();
    assert!(
        hover("(expect (not (can‸force a p)))").unwrap().starts_with("(canForce ?role ?formula): ")
    );
    assert!(hover("expect(‸always(p)).").unwrap().starts_with("always(Formula): "));
    assert_eq!(hover("(<= p (com‸mon a))"), None);
    assert_eq!(hover("(expect (says ann ne‸ver))"), None);
}

#[test]
fn a_claim_is_completed_with_operators_roles_and_relations() {
    let game = Source::new("game", "(role ann) (role random) (alarm on)");
    let review = Review::of(Arc::new(crate::check::Analysis::of(game)));
    let offered = |kind, marked| -> Vec<_> {
        review.completions(kind, &excerpt(marked)).into_iter().map(|it| it.name).collect()
    };
    assert_eq!(offered(FileKind::Play, "(expect (never (al‸"), ["alarm", "always"]);
    assert_eq!(offered(FileKind::Play, "(expect (canForce a‸"), ["ann"]);
    assert_eq!(offered(FileKind::Play, "(expect (common a‸"), ["ann", "and", "alarm", "always"]);
    assert_eq!(offered(FileKind::Play, "(expect (common ann (until p (ala‸"), ["alarm"]);
    assert_eq!(offered(FileKind::Game, "(<= p (al‸"), ["alarm"]);
}

#[test]
fn a_relation_is_found_inside_a_claim() {
    let (game, at) = unmarked("(role ann) (sa‸fe ann)");
    let play = Source::new("game.play", "(expect (always (everyone safe (safe ann))))");
    let snapshot = Snapshot::new(Source::new("game", game), None).with_companions([play]);
    let found = snapshot.references(at).unwrap().targets;
    assert_eq!(Vec::from_iter(found.iter().map(|it| it.span.start)), [12, 32]);
}

fn labels(targets: Vec<Target>) -> Vec<String> {
    targets.into_iter().map(|target| target.label).collect()
}

#[test]
fn definitions_are_heads_and_references_reach_into_the_strategy() {
    let (game, at) = unmarked("(small 1)\n  (<= (small ?n) (tiny ?n))\n(<= p (sm‸all 2))");
    let strategy = Source::new("plan", "(<= (ep_legal a b) (small 3) (true (small 3)))");
    let snapshot = Snapshot::new(Source::new("game", game), Some(strategy));
    let definitions = snapshot.definitions(at).unwrap();
    assert_eq!(definitions.name, "small");
    assert_eq!(labels(definitions.targets), ["(small 1)", "(<= (small ?n) (tiny ?n))"]);
    let references = snapshot.references(at).unwrap();
    let files: Vec<_> = references.targets.iter().map(|target| target.span.file.0).collect();
    assert_eq!(files, [0, 0, 0, 1]);
    assert_eq!(references.asked, references.targets[2].span);
}

#[test]
fn a_variable_is_defined_by_its_first_literal() {
    let (variable, at) = snapshot("(<= (p ‸?x)\n(q ?x)\n(r ?x))");
    assert_eq!(labels(variable.definitions(at).unwrap().targets), ["(q ?x)"]);
    let (comment, at) = snapshot("(p a) ; ‸p");
    assert_eq!((comment.name_at(at), comment.definitions(at)), (None, None));
}

fn renamed(marked: &str, new: &str) -> Result<String, String> {
    let (snapshot, at) = snapshot(marked);
    Ok(replaced(snapshot.text(at.file), &snapshot.rename(at, new)?))
}

#[test]
fn rename_tells_relations_terms_arities_and_rules_apart() {
    let text = "(‸p a) (p a b) (<= q (P ?x) (true (p ?x)) (knows r (p b)))";
    assert_eq!(
        renamed(text, "s").unwrap(),
        "(s a) (p a b) (<= q (s ?x) (true (p ?x)) (knows r (s b)))"
    );
    assert_eq!(
        renamed("p(‸X) :- q(X).\nr(X) :- q(X).", "Y").unwrap(),
        "p(Y) :- q(Y).\nr(X) :- q(X)."
    );
    assert!(renamed("(‸p a) (q b)", "q").unwrap_err().contains("in use"));
    assert!(renamed("(‸p a)", "two words").unwrap_err().contains("not a symbol"));
}

#[test]
fn the_outline_folds_a_table_of_facts() {
    let (snapshot, _) = snapshot("‸(succ 0 1) (succ 1 2) (succ 2 3) (<= p q) (<= p r)");
    assert_eq!(labels(snapshot.outline(Notation::Prefix)), ["(succ 0 1) and 2 more", "p", "p"]);
}

#[test]
fn formatting_gives_the_least_edit_or_the_line_that_is_in_the_way() {
    let format = |marked| snapshot(marked).0.format(FileId::GAME, None);
    assert_eq!(format("‸(role   a)\n"), Ok(TextEdit::new(6..8, "")));
    assert!(format("‸(role a)\n").unwrap().is_empty());
    assert_eq!(format("‸(role a)\n(role b))\n"), Err(2));
}

#[test]
fn the_next_problem_carries_its_fix() {
    let game = "(role a) (small 1) (init s) (goal a 100)\n\
        (<= terminal (true s))\n\
        (<= (legal a ?n) (small ?n))\n\
        ‸(<= (legal a wait) (smal 1))";
    let ((snapshot, at), (text, _)) = (snapshot(game), unmarked(game));
    let review = Review::of(Arc::new(snapshot.analyse()));
    let problem = &review.problems()[review.next_problem(at, true).unwrap()];
    let line = Span::new(at.file, at.offset..text.len());
    assert_eq!(review.problem_at(line, FileOffset::start_of(problem.span)), Some(problem));
    let fix = problem.fix.as_ref().unwrap();
    assert_eq!(replaced(&text, &fix.edits), text.replace("smal ", "small "));
}

/// `values` stands in for the analysis: only `a` fits anywhere.
fn completions(marked: &str) -> Vec<Candidate> {
    let rules = syntax::parse("(<= (linked ?from ?to) (true (at a b ab)))", FileId::GAME).rules;
    let values = |_, _| vec![Expr::symbol("a")];
    completion::candidates(FileKind::Game, &excerpt(marked), &Lexicon::of(&rules), &values)
}

#[test]
fn completion_offers_what_fits_the_place() {
    let texts = |marked| completions(marked).into_iter().map(|c| c.text).collect::<Vec<_>>();
    assert_eq!(texts("(<= (l‸"), ["(legal ?role ?move)", "(linked ?from ?to)"]);
    assert_eq!(texts("(<= p (not (l‸"), ["(legal ?role ?move)", "(linked ?from ?to)"]);
    assert_eq!(texts("(<= p (n‸"), ["(not ?literal)"]);
    assert_eq!(texts("(<= (n‸"), ["(next ?fact)"]);
    assert_eq!(texts("(<= (p ?x) (linked ‸ ?y))"), ["a", "?x", "?y"]);
    assert_eq!(texts("p(X) :- knows(X, li‸"), ["linked(From, To)"]);
    assert_eq!(texts("(<= (p ?x)\n(linked ?‸"), ["?x"]);
    assert_eq!(texts("(<= (p ?x)\n(<= (p ?y) (linked ?‸"), ["?y"]);
    assert!(texts("(p) ; l‸").is_empty());
}

#[test]
fn a_completion_brings_arguments_only_where_there_are_none() {
    for (before, after) in [
        ("(<= p (lin‸", "(<= p (linked ?from ?to)‸"),
        ("(<= p (lin‸))", "(<= p (linked ?from ?to)‸)"),
        ("(<= p (lin‸)", "(<= p (linked ?from ?to)‸)"),
        ("(<= p (lin‸ a b))", "(<= p (linked‸ a b))"),
    ] {
        let (edit, _) = completions(before)[0].insertion(&excerpt(before));
        let mut text = unmarked(before).0;
        text.replace_range(edit.range, &format!("{}‸", edit.text));
        assert_eq!(text, after);
    }
}

#[test]
fn an_insertion_counts_from_the_start_of_the_file() {
    let far = Excerpt::new("(<= p (lin".into(), 1000, 1010, Notation::Prefix);
    let (edit, stops) = completions("(<= p (lin‸")[0].insertion(&far);
    assert_eq!(edit, TextEdit::new(1006..1010, "(linked ?from ?to)"));
    assert_eq!(stops, [1014..1019, 1020..1023, 1024..1024]);
}

#[test]
fn a_play_takes_whichever_name_the_rules_have_for_a_renamed_move() {
    let mut aliases = Aliases::default();
    for (marked, new) in [("(legal a (‸go 1))", "walk"), ("(legal a (‸walk 1))", "run")] {
        let (snapshot, at) = snapshot(marked);
        aliases.add(snapshot.alias(at, new).unwrap());
    }
    let respelt = |rules: &str, formula| {
        let mut formula = syntax::parse_formula(formula, Notation::Prefix).unwrap();
        aliases.respelling(&syntax::parse(rules, FileId::GAME).rules).apply(&mut formula, true);
        formula.to_string()
    };
    let played = "(or (go 1) (does a (go 1)) (does a go))";
    assert_eq!(respelt("(legal a (run 1))", played), played.replace("a (go", "a (run"));
    assert_eq!(respelt("(legal a (go 1))", "(does a (run 1))"), "(does a (go 1))");
    assert_eq!(respelt("(legal a (run 1)) (legal a (go 1))", played), played);
}
