//! Games on which the schedule of the searches decides whether there is an answer.

use crate::support::{Run, gdlide_with_input};

fn run(command: &str, game: &str, rest: &[&str]) -> Run {
    gdlide_with_input(&[&[command, "-"], rest].concat(), game)
}

#[test]
fn a_rule_that_fires_in_every_play_is_not_called_untested() {
    let game = include_str!("cluedo-of-six.kif");
    for budget in ["2000", "0"] {
        let run = run("verify", game, &["--budget", budget, "--games", "5"]);
        assert!(run.stdout.contains("5 random plays"), "{}", run.stdout);
        assert!(!run.stdout.contains("(next (turn ann))"), "{}", run.stdout);
    }
}

#[test]
fn a_play_that_was_given_up_is_not_counted() {
    let rest = ["(does ann (suggest ?a ?b ?c))", "--budget", "100", "--games", "20"];
    let run = run("find", include_str!("cluedo-of-nine.kif"), &rest);
    assert!(run.stderr.contains("A play of 8 steps reaches"), "{}", run.stderr);
}

#[test]
fn a_cheap_search_is_not_cut_short_by_its_number_of_moves() {
    let formula = "(and terminal allWant (not (knows allWant)))";
    let run = run("find", include_str!("logicians.kif"), &[formula]);
    assert!(run.stderr.contains("Exhaustive"), "{}", run.stderr);
}

#[test]
fn nothing_is_sampled_once_all_plays_were_searched_to_the_last_step() {
    let rest = ["(knows (true planned))", "--max-steps", "30", "--games", "1000000000"];
    let run = run("find", include_str!("generals.kif"), &rest);
    assert!(run.stderr.contains("up to step 30, "), "{}", run.stderr);
    assert!(run.status == 3 && run.stderr.contains("--max-steps"));
}

#[test]
fn only_the_doubts_that_a_formula_asks_about_are_followed() {
    let (game, formula) = (include_str!("gossip.kif"), "(knows a1 allExperts)");
    let found = run("find", game, &[formula, "--games", "5000", "--budget", "100"]);
    assert!(found.status == 0 && found.stdout.contains(formula), "{}", found.stderr);
    let rest = ["(knows allExperts)", "--games", "5000", "--max-worlds", "50", "--worlds", "list"];
    let cut = run("find", game, &rest);
    assert!(cut.stderr.contains("The plays stopped early: step 2 has more"), "{}", cut.stderr);
}

#[test]
fn a_layer_too_large_to_store_is_looked_into() {
    let items: String = (0..20_000).map(|item| format!("(init (has i{item}))")).collect();
    let game = format!(
        "(role p) {items} (<= (legal p (drop ?x)) (true (has ?x))) (goal p 100)
         (<= (next (has ?x)) (true (has ?x)) (not (does p (drop ?x)))) (<= terminal (not (true (has ?x))))"
    );
    let run = run("find", &game, &["(not (true (has i777)))"]);
    assert!(run.stdout.contains("(drop i777)") && run.stderr.contains("no play is shorter"));
}

#[test]
fn a_count_that_is_only_a_lower_bound_says_so() {
    let game = "(role p) (legal p stop) (legal p go) (goal p 100)
        (<= (next over) (does p stop)) (<= terminal (true over))";
    let count = |steps| run("solve", game, &["--count", "--max-steps", steps]);
    assert_eq!((count("3").stdout.as_str(), count("3").status), ("at least 3\n", 3));
    assert_eq!((count("0").stdout.as_str(), count("0").status), ("", 3));
}
