//! Explanations, queries, watches and expectations.

use super::*;

#[test]
fn why_not_leads_into_the_history_that_stands_in_the_way_and_back() {
    let literal = text_of("muddy-children").find("(knows ?c (isMuddy ?c))").unwrap();
    Rig::muddy()
        .keys("/yes\n")
        .shows(Pane::Why, "ann cannot rule out (muddy 0 1 0) › No No No")
        .keys("↓")
        .requests(&format!("start: {literal},"))
        .keys("↓\n")
        .strip("(muddy 0 1 0) {2/2} › [No No No]")
        .keys("↑↑\n")
        .strip("(muddy 1 1 0) {1/2} › [No No No]");
}

#[test]
fn lines_fold_and_unfold() {
    let mut rig = Rig::muddy();
    rig.keys("/yes\n←").shows(Pane::Why, "▸ ✗ (legal ann (say Yes))");
    assert!(!rig.screen(Some(Pane::Why)).contains("the state there"));
    rig.keys("→").shows(Pane::Why, "the state there");
}

#[test]
fn any_move_can_be_typed_and_completed() {
    Rig::muddy()
        .keys("(sa\t Maybe)")
        .shows(Pane::Moves, "ann ✗ (say Maybe)")
        .keys("\n")
        .shows(Pane::Why, "✗ (legal ann (say Maybe))");
}

#[test]
fn facts_percepts_knowledge_and_histories_are_explained() {
    for (pane, shown, keys, explained) in [
        (Pane::State, "(round 2)", "→w", "✗ (true (round 1))"),
        (Pane::State, "(dirt bob)", "↓w", "✓ (sees ann (dirt bob))"),
        (Pane::Knowledge, "(isMuddy bob)", "↓w", "(isMuddy bob)"),
        (Pane::Histories, "ann (2)", "w", "(muddy 0 1 0)"),
    ] {
        Rig::muddy().focus(pane).shows(pane, shown).keys(keys).shows(Pane::Why, explained);
    }
}

#[test]
fn a_query_lists_its_answers_and_follows_the_play() {
    Rig::muddy()
        .keys(":(knows ?c (isMuddy ?c)\n")
        .shows(Pane::Query, "ask: (knows ?c (isMuddy ?c)")
        .keys(")\n")
        .shows(Pane::Query, "0 answers")
        .keys("r")
        .shows(Pane::Query, "2 answers\n✓ (knows ann (isMuddy ann))")
        .shows(Pane::Query, "\n✓ (knows bob (isMuddy bob))");
}

#[test]
fn a_ground_query_gives_probabilities_with_their_assumption() {
    Rig::muddy()
        .keys(":(isMuddy ann)\n")
        .shows(Pane::Query, "1/2 (50.0%) for ann 1 for bob and cat")
        .shows(Pane::Query, explain::PROBABILITY_ASSUMES);
}

#[test]
fn a_watch_shows_at_every_step_and_becomes_an_expectation() {
    let saved = "(step (random (muddy 1 1 0)))\n(step)\n(expect (not (knows ann (isMuddy ann))))\n\
                 (step)\n(expect (knows ann (isMuddy ann)))\n";
    Rig::muddy()
        .keys(":(knows ann (isMuddy ann))\n+r")
        .strip("(knows ann (isMuddy ann)) ✗ ✗ ✗ [✓]")
        .keys("t↑↑↑↑!⌫!S")
        .requests(&format!("SavePlay({saved:?})"));
}

#[test]
fn run_until_stops_where_the_formula_first_holds() {
    Rig::muddy()
        .keys("*(sure ann)\n")
        .requests("(sure ann) holds at step 3")
        .keys("*(isMuddy cat)\n")
        .requests("the play ended, and (isMuddy cat) never held")
        .strip("[Yes Yes No]");
}

#[test]
fn the_gutter_follows_the_move_under_the_cursor() {
    let rules = "(role ann) (legal ann left) (legal ann right)\n(<= (next gone) (does ann right))";
    let fires = |rig: &mut Rig| {
        let last = rig
            .desk
            .perspective
            .fired()
            .iter()
            .find(|(rule, _)| rules[rule.range()].starts_with("(<="));
        format!("{:?}", last.map(|(_, fires)| fires))
    };
    Rig::new(rules).wait("false", fires).keys("→").wait("true", fires);
}

#[test]
fn a_remark_has_its_mark() {
    Rig::muddy().keys("/yes\n").shows(Pane::Why, "· the state there lacks");
}

#[test]
fn no_pane_offers_to_play_once_the_game_is_over() {
    let offered = |rig: &mut Rig| {
        let panes = Pane::ALL.into_iter().filter(|&pane| pane != Pane::Editor);
        let hints = panes.flat_map(|pane| rig.panes[pane].hints(&rig.desk));
        let plays = ["play", "play on", "random", "random step", "filter", "run until"];
        hints.map(|hint| hint.label).filter(|label| plays.contains(label)).collect::<Vec<_>>()
    };
    let mut rig = Rig::muddy();
    assert!(offered(&mut rig).contains(&"play on"));
    rig.keys("rr").strip("[Yes Yes No]");
    assert_eq!(offered(&mut rig), [""; 0]);
}
