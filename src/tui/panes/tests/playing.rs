//! Choosing moves, the timeline, and reloads.

use super::*;

const COUNTER: &str = "
(role ann) (init (count 0)) (succ 0 1) (succ 1 2) (succ 2 3) (succ 3 4)
(<= (legal ann tick) (true (count ?n)) (allowed ?n))
(allowed 0) (allowed 1) (allowed 2) (allowed 3)
(<= (next (count ?m)) (true (count ?n)) (succ ?n ?m))
(<= terminal (true (count 4))) (goal ann 100)";

#[test]
fn shows_what_a_step_changed_for_everyone() {
    Rig::muddy()
        .shows(Pane::Moves, "ann ▸ (say No) ✗ (say Yes) ✗ noop")
        .shows(Pane::State, "+(round 2) −(round 1) (has ann mud) (has bob mud)")
        .shows(Pane::State, "ann sees (dirt bob) (said bob No) (said cat No)")
        .shows(Pane::Knowledge, "(isMuddy ann) yes ? +✓ +✓ ?")
        .shows(Pane::Histories, "ann (2) 1/2 step 1: (muddy 0 1 0) −(has ann mud)")
        .keys("\n")
        .shows(Pane::Knowledge, "(isMuddy ann) yes +✓ ✓ ✓ ?")
        .keys("\n")
        .shows(Pane::Moves, "ann goal 100")
        .keys("\n")
        .requests("the game is over");
}

#[test]
fn enter_visits_each_role_that_has_a_choice() {
    let rules = "(role a) (role b) (role c) (legal b wait) (hand rock) (hand paper)
        (<= (legal ?r ?m) (role ?r) (distinct ?r b) (hand ?m)) (<= (next (did ?r ?m)) (does ?r ?m))";
    Rig::new(rules)
        .keys("→\n")
        .shows(Pane::Moves, "a paper ▸ rock\nb ▸ wait\nc ▸ paper rock")
        .keys("\n")
        .shows(Pane::State, "+(did a rock) +(did b wait) +(did c paper)");
}

#[test]
fn a_dead_end_names_the_role() {
    Rig::new(&COUNTER.replace("(allowed 1)", ""))
        .keys("\n")
        .shows(Pane::Moves, "Dead end: no legal move for ann.")
        .keys("w")
        .shows(Pane::Why, "(allowed 1)");
}

#[test]
fn another_move_starts_a_branch_and_loses_nothing() {
    Rig::muddy()
        .keys("</111\n")
        .strip("start › [(muddy 1 1 1)] {2/2}")
        .shows(Pane::Timeline, "├─ (muddy 1 1 0), then 1 step")
        .keys("{")
        .strip("start › [(muddy 1 1 0)] {1/2} › No No No")
        .keys("]")
        .strip("[No No No]");
}

#[test]
fn selecting_a_history_makes_it_the_actual_one() {
    Rig::muddy()
        .focus(Pane::Histories)
        .shows(Pane::Histories, "ann (2)")
        .keys("\n")
        .shows(Pane::Histories, "● no doubt for bob")
        .strip("(muddy 0 1 0) {2/2}")
        .shows(Pane::Moves, "bob ▸ (say Yes)");
}

#[test]
fn histories_are_counted_exactly_and_listed_lazily() {
    let rules = "(role ann) (role random) (legal ann wait) (digit 0) (digit 1) (digit 2) (digit 3)
        (digit 4) (digit 5) (digit 6) (digit 7) (digit 8) (digit 9)
        (<= (legal random ?d) (digit ?d)) (<= (next (last ?d)) (does random ?d))";
    let mut rig = Rig::new(rules);
    rig.keys(&"\n".repeat(6)).shows(Pane::Histories, "ann (1,000,000) ≈1e-6 step 1: 1, not 0");
    rig.focus(Pane::Histories).keys("⇲↑\n").shows(Pane::State, "(last 9)");
    rig.focus(Pane::Moves).keys(&"\n".repeat(24));
    rig.shows(Pane::Histories, &format!("ann (1{})\n", ",000".repeat(10)));
}

#[test]
fn past_the_limit_the_pane_says_so_and_play_goes_on() {
    let analysis = Analysis::of(Source::new("game.kif", text_of("submarine-hunt")));
    Rig::with(
        analysis,
        Options {
            representation: crate::game::Representation::List,
            max_worlds: 1,
            ..Options::default()
        },
    )
    .keys("\n")
    .shows(Pane::Histories, "--max-worlds")
    .keys("r")
    .wait("step 2", |rig| rig.title(Pane::Moves));
}

#[test]
fn a_reload_stops_at_a_move_that_is_no_longer_legal_and_goes_on_when_mended() {
    let mut rig = Rig::new(COUNTER);
    rig.keys("\n\n\n").shows(Pane::State, "+(count 3)");
    rig.reload(&COUNTER.replace("(allowed 1)", "(legal ann rest)"))
        .shows(
            Pane::Moves,
            "The play stops here: tick is not legal for ann in step 2. 2 steps kept",
        )
        .strip("start › [tick] › ✗ tick › tick")
        .keys("w")
        .shows(Pane::Why, "✗ (legal ann tick)")
        .reload(COUNTER)
        .shows(Pane::State, "+(count 3)")
        .shows(Pane::Why, "✓ (legal ann tick)");
}

#[test]
fn a_reload_keeps_the_cursor_on_the_move_being_debugged_but_not_on_one_that_went() {
    let mut rig = Rig::new(COUNTER);
    rig.keys("/rest\n").shows(Pane::Moves, "✗ rest");
    rig.reload(&format!("{COUNTER} (legal ann rest) (legal ann nap)")).shows(Pane::Moves, "▸ rest");
    rig.reload(&format!("{COUNTER} (legal ann nap)")).shows(Pane::Moves, "ann ▸ nap tick\n");
}

#[test]
fn the_last_good_rules_stay_playable() {
    let mut rig = Rig::new(COUNTER);
    rig.shows(Pane::State, "(count 0)").desk.perspective.stale = true;
    rig.shows(Pane::Moves, "Stale").keys("\n").shows(Pane::State, "+(count 1)").strip("stale");
}

#[test]
fn a_play_loads_before_the_rules_run_and_saves_as_it_was() {
    let mut rig = Rig::new(COUNTER);
    let play = "(step)\n(expect (true (count 1)))\n(step)\n";
    rig.ask(Request::OpenPlay(Source::new("a.play", play)));
    rig.strip("start › tick › [tick]").shows(Pane::Timeline, "✓ expect (true (count 1))");
    rig.keys("⌫S").requests(&format!("SavePlay({play:?})"));
}

#[test]
fn the_games_plays_are_checked_after_each_reload() {
    let mut rig = Rig::new(COUNTER);
    let play = "(step)\n(step)\n(expect (true (count 2)))\n(step)";
    rig.ask(Request::SetPlays(vec![Source::new("game.play", play)]));
    rig.strip("✓ 1 play passes")
        .reload(&COUNTER.replace("(succ 1 2)", "(succ 1 3)"))
        .strip("✗ 1 play fails")
        .shows(Pane::Plays, "line 3: (true (count 2)) does not hold after step 2")
        .keys("p\n")
        .strip("start › tick › [tick]")
        .keys("<pw")
        .shows(Pane::Why, "✗ (true (count 2))")
        .shows(Pane::State, "+(count 3)");
}

#[test]
fn a_long_evaluation_shows_progress_and_can_be_cancelled() {
    let digits: String = (0..200).map(|digit| format!("(d {digit})")).collect();
    let rules = format!(
        "(role ann) (legal ann go) {digits} (<= (next on) (does ann go))
         (<= terminal (true on) (d ?a) (d ?b) (d ?c) (d ?e) (d ?f)
             (not (distinct (p ?a ?b ?c ?e ?f) (p ?b ?c ?e ?f ?a))) (distinct ?a ?f))"
    );
    let mut rig = Rig::new(&rules);
    rig.keys("\n").strip("playing:");
    rig.panes.cancel(Pane::Moves, &mut rig.desk);
    rig.requests("cancelled").strip("[start]").shows(Pane::Moves, "ann ▸ go");
}

#[test]
fn moves_tell_the_strategy_from_the_game_and_warn_of_cheating() {
    let game = "(role ann) (role random) (side heads) (side tails) (init tossing)
        (<= (legal random (toss ?s)) (true tossing) (side ?s)) (<= (legal random noop) (not (true tossing)))
        (<= (legal ann (guess ?s)) (side ?s)) (<= (next (coin ?s)) (does random (toss ?s)))";
    let peek = "(<= (ep_legal ann (guess ?s)) (src_legal ann (guess ?s)) (true (coin ?s)))";
    let analysis = strategy::enrich(Source::new("game.kif", game), Source::new("peek", peek));
    Rig::with(analysis, Options::default())
        .shows(Pane::Moves, "Fallback for ann: the strategy is silent.")
        .keys("\n\n")
        .shows(Pane::Moves, "ann ▸ ★ (guess heads) ○ (guess tails)")
        .shows(Pane::Moves, "the strategy cheats: ann cannot tell these histories apart")
        .keys("→w")
        .shows(Pane::Why, "✗ (ep_legal ann (guess tails))");
}
