//! Each broken condition of Definition 3 is one error, at its line in the strategy.

use super::{GUESS, enriched};
use crate::strategy::review;
use crate::syntax::FileId;

#[track_caller]
fn check_on(game: &str, strategy: &str, expected: &[(&str, usize)]) {
    let analysis = enriched(game, strategy);
    let errors: Vec<_> = analysis.diagnostics.iter().filter(|it| it.is_error()).collect();
    assert!(errors.iter().all(|error| error.span.file == FileId::STRATEGY), "{errors:#?}");
    let found = errors.iter().map(|error| (error.code, analysis.sources[1].line(error.span.start)));
    assert_eq!(found.collect::<Vec<_>>(), expected, "{errors:#?}");
}

#[track_caller]
fn check(strategy: &str, expected: &[(&str, usize)]) {
    check_on(GUESS, strategy, expected);
}

#[test]
fn an_empty_strategy_has_no_findings() {
    for strategy in ["", "; nothing yet\n", "% nothing yet\n"] {
        assert_eq!(review(&enriched(GUESS, strategy)), []);
    }
}

#[test]
fn heads_cannot_be_keywords() {
    for head in [
        "(next won)",
        "(true won)",
        "terminal",
        "(role bob)",
        "(sees ann x)",
        "(legal ann peek)",
        "(src_legal ann fly)",
        "(ep_legal ann)",
    ] {
        check(&format!("; first\n(<= {head} (side heads))"), &[("strategy-keyword-head", 2)]);
    }
}

#[test]
fn heads_cannot_be_relations_of_the_game() {
    check("(side edge)", &[("strategy-redefines", 1)]);
    check_on(&format!("{GUESS}(<= terminal bored)"), "(bored)", &[("strategy-redefines", 1)]);
}

#[test]
fn a_rule_must_imply_that_the_game_allows_its_own_move() {
    for body in [
        "(true (round 1))",
        "(src_legal ann noop)",
        "(src_legal random peek)",
        "(not (src_legal ann peek))",
        "(or (src_legal ann peek) (true (round 0)))",
        "(may ann peek))\n(<= (may ?r ?m) (src_legal ?r ?m))\n(may ann peek",
        "(may peek))\n(<= (may ?m) (may (and_then ?m))",
    ] {
        let analysis = enriched(GUESS, &format!("(<= (ep_legal ann peek) {body})"));
        let found = analysis.diagnostics.iter().filter(|it| it.code == "strategy-unguarded");
        assert_eq!(found.count(), 1, "{body}");
    }
}

#[test]
fn the_guard_may_come_by_way_of_other_rules() {
    for strategy in [
        "(<= (ep_legal ann peek) (knows ann (src_legal ann peek)))",
        "(<= (ep_legal ?r ?m) (or (and (src_legal ?r ?m) (true won)) (src_legal ?r ?m)))",
        "(<= (ep_legal ?r (call ?s)) (may ?s ?r)) (<= (may ?x ?y) (src_legal ?y (call ?x)))",
        "(<= (ep_legal ?r ?m) (may 2 ?r ?m)) (<= (may 0 ?r ?m) (src_legal ?r ?m))
         (<= (may ?n ?r ?m) (may ?k ?r ?m) (succ ?k ?n))",
    ] {
        check(strategy, &[]);
    }
}

#[test]
fn the_fix_adds_the_guard() {
    for (faulty, mended) in [
        ("(ep_legal ann peek)", "(<= (ep_legal ann peek) (src_legal ann peek))"),
        (
            "(<= (ep_legal ann peek)\n  (true won))",
            "(<= (ep_legal ann peek)\n  (src_legal ann peek)\n  (true won))",
        ),
        ("ep_legal(R, peek) :- role(R).", "ep_legal(R, peek) :- src_legal(R, peek), role(R)."),
    ] {
        let diagnostics = enriched(GUESS, faulty).diagnostics;
        let (span, text) = &diagnostics[0].fix.as_ref().unwrap().edits[0];
        let mut strategy = faulty.to_owned();
        strategy.replace_range(span.range(), text);
        assert_eq!(strategy, mended);
        check(mended, &[]);
    }
}

#[test]
fn a_strategy_must_be_safe() {
    let rule = |literal| format!("(<= (ep_legal ann peek)\n(src_legal ann peek)\n{literal})");
    check(&rule("(distinct ?x heads)"), &[("unbound-variable", 3)]);
    check(&rule("(not (true (coin ?x)))"), &[("implicit-any", 3)]);
}

#[test]
fn a_strategy_must_be_stratified() {
    let cycle = "\n(<= (ep_legal ?r ?m) (src_legal ?r ?m) (not (ep_legal ?r)))";
    check(cycle, &[("negation-cycle", 2)]);
    check("(<= (ep_legal ?r ?m)\n(legal ?r ?m))", &[("strategy-reads-legal", 2)]);
}

#[test]
fn a_strategy_cannot_read_the_move_being_made() {
    let strategy = "\n(<= (ep_legal ann ?m) (src_legal ann ?m) (does random (toss heads)))";
    check(strategy, &[("depends-on-does", 2)]);
}

#[test]
fn faults_of_the_game_stay_in_the_game() {
    let analysis = enriched(&format!("{GUESS}(<= (legal ann ?m) (true won))"), "");
    let found: Vec<_> = analysis.diagnostics.iter().map(|it| (it.code, it.span.file)).collect();
    assert_eq!(found, [("unbound-variable", FileId::GAME)]);
}

#[test]
fn a_game_that_reads_knowledge_gets_a_warning() {
    let analysis = enriched(&format!("{GUESS}(<= terminal (knows (true won)))"), "");
    let codes: Vec<_> = analysis.diagnostics.iter().map(|it| it.code).collect();
    assert_eq!(codes, ["strategy-changes-knowledge"]);
}

#[test]
fn a_review_covers_both_files() {
    let game = format!("{GUESS}(lucky heads) (spare tails)");
    let strategy = "(<= (ep_legal ann (call ?s)) (src_legal ann (call ?s)) (lucky ?s)) (idle ann)";
    let analysis = enriched(&game, strategy);
    let words = review(&analysis).into_iter().map(|it| {
        (it.code, &analysis.sources[usize::from(it.span.file.0)].text()[it.span.range()])
    });
    let unused = |word| ("unused-relation", word);
    assert_eq!(words.collect::<Vec<_>>(), [unused("(spare tails)"), unused("(idle ann)")]);
}
