//! Rewrites that keep a game the same, and planted changes that do not.

use super::*;
use crate::control::Control;
use crate::explore::tests::{MAZE, spell};

fn within(first: &str, second: &str, limits: SearchLimits) -> (Game, GameDiff) {
    let [first, second] = [first, second].map(Game::from_text);
    let result = diff(&first, &second, SIDES, &limits, &Control::default()).unwrap();
    (first, result)
}

/// The kind of difference and its play, which must be the same in both directions.
fn separated(first: &str, second: &str) -> Option<String> {
    let [forth, back] = [(first, second), (second, first)].map(|(first, second)| {
        let (game, result) = within(first, second, SearchLimits::default());
        match (game, result.verdict) {
            (game, Sameness::Different { difference, is_shortest: true }) => {
                Some(format!("{}: {}", difference.kind, spell(&game, &difference.moves)))
            }
            (_, Sameness::Same { .. }) => None,
            (_, other) => panic!("{other:?}"),
        }
    });
    assert_eq!(forth, back);
    forth
}

#[test]
fn states_and_unreachable_rules_do_not_matter() {
    assert_eq!(separated(MAZE, &MAZE.replace("(at ", "(step ").replace("astray", "lost")), None);
    assert_eq!(separated(MAZE, &format!("{MAZE} (<= (legal p 2) (true (at 16)))")), None);
    assert_eq!(separated(MAZE, &format!("{MAZE} (<= (goal p 7) (true (at 3)))")), None);
}

#[test]
fn layout_and_the_names_of_variables_need_no_search() {
    let other = MAZE.replace("?b", "?bit").replace('\n', " ; note\n").to_uppercase();
    assert_eq!(within(MAZE, &other, SearchLimits::default()).1.verdict, Sameness::SameRules);
}

#[test]
fn changes_that_only_one_line_of_play_reaches() {
    let ones = |count: usize| vec!["1"; count].join(" ");
    let planted = |head: &str, step: usize| {
        format!("{MAZE} (<= {head} (true (at {step})) (not (true astray)))")
    };
    assert_eq!(separated(MAZE, &planted("(legal p 2)", 15)), Some(format!("legal: {}", ones(15))));
    assert_eq!(separated(MAZE, &planted("terminal", 14)), Some(format!("terminal: {}", ones(14))));
    assert_eq!(separated(MAZE, &planted("(goal p 0)", 16)), Some(format!("goal: {}", ones(16))));
    let percept = planted("(sees p hello) (does p 1)", 12);
    assert_eq!(separated(MAZE, &percept), Some(format!("sees: {}", ones(13))));
}

#[test]
fn roles_are_matched_by_name() {
    let rest = "(legal a x) (legal b y) (<= (next over) (does a x)) (<= terminal (true over))";
    let with = |roles: &str| format!("{roles} {rest} (goal a 100) (goal b 0)");
    let ordered = with("(role a) (role b)");
    assert_eq!(separated(&ordered, &with("(role b) (role a) (unused 1)")), None);
    assert_eq!(separated(&ordered, &with("(role a) (role b) (role c)")).unwrap(), "roles: ");
    let blind = with("(role a) (role b) (<= (sees a it) (true over))");
    assert_eq!(separated(&ordered, &blind).unwrap(), "information: ");
}

#[test]
fn knowledge_is_compared_by_what_it_allows() {
    let with = |condition: &str| {
        format!(
            "(role p) (role q) (role random) (init start) (legal p wait) (legal q wait)
             (<= (legal random ?s) (true start) (side ?s)) (side heads) (side tails)
             (<= (legal random noop) (not (true start))) (<= (next ?s) (does random ?s))
             (<= (sees p ?s) (does random ?s)) (<= terminal (true noop))
             (<= (legal p call) {condition})"
        )
    };
    let told = with("(knows p (true heads))");
    assert_eq!(separated(&told, &with("(true heads)")), None);
    let untold = with("(knows q (true heads))");
    assert_eq!(separated(&told, &untold).unwrap(), "legal: wait,wait,heads");
}

#[test]
fn past_its_budget_it_samples_and_says_so() {
    let limits = SearchLimits { budget: Some(2), games: Some(20), ..SearchLimits::default() };
    let (_, open) = within(MAZE, &MAZE.replace("astray", "lost"), limits);
    assert!(open.message().starts_with("No difference found. Sampled") && open.limit().is_some());
    let (_, found) = within(MAZE, &MAZE.replace("p 100", "p 99"), limits);
    assert!(matches!(found.verdict, Sameness::Different { is_shortest: false, .. }));
    assert!(found.message().contains("only the first has 100; only the second has 99"));
}

#[test]
fn it_steers_towards_a_changed_rule_and_names_one_that_never_fired() {
    let limits = SearchLimits { budget: Some(2), games: Some(300), ..SearchLimits::default() };
    let rare = format!("{MAZE}(<= (legal p 2) (true (at 15)) (not (true astray)))");
    let (game, found) = within(MAZE, &rare, limits);
    let Sameness::Different { difference, .. } = &found.verdict else { panic!("{found:?}") };
    assert_eq!(spell(&game, &difference.moves), ["1"; 15].join(" "));

    let idle = "(<= (legal p 2) (true (at 3)) (true (at 4)))\n(bit 1 unused)\n(succ 0 1)";
    let changed = format!("{MAZE}{idle}\n(<= (legal p 1) (true (at 9)))");
    let (game, open) = within(MAZE, &changed, limits);
    let fired: Vec<_> = open.changes().collect();
    assert_eq!(fired, [(1, 10, Some(false)), (1, 11, Some(false)), (1, 13, Some(true))]);
    let rows: Vec<String> = open.rows(&game).into_iter().map(|row| row.text).collect();
    assert!(rows[2].starts_with("Not tested: 2 rules that only the second has never fired"));
    assert_eq!(rows[3], "  line 10: (legal p 2)");
}
