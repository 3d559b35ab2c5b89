//! Faults planted in small games, and what `verify` says of them.

use super::*;
use crate::control::Control;
use crate::error::Limit;
use crate::explore::tests::{MAZE, spell};
use crate::game::tests::{ShowOnFailure, seeds};

const ONES: &str = "1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1";

/// Chance hides a coin, and then p moves once.
const COIN: &str = "
(role p) (role random) (init start) (side heads) (side tails)
(<= (legal random ?s) (true start) (side ?s))
(<= (legal random noop) (not (true start)))
(legal p wait)
(<= (next (coin ?s)) (does random ?s) (side ?s))
(<= (next over) (not (true start)))
(<= terminal (true over))
(goal p 100)
";

fn within(text: &str, limits: SearchLimits) -> (Verification, Vec<String>) {
    let game = Game::from_text(text);
    let mut told = Vec::new();
    let result =
        verify(&game, &limits, &Control::default(), &mut |it| told.push(it.clone())).unwrap();
    told.sort_by_key(|finding| (finding.kind, finding.role));
    assert_eq!(told, result.findings);
    let line = |finding: &Finding| match &finding.moves {
        Some(moves) => format!("{}: {}", finding.kind.code(), spell(&game, moves)),
        None => finding.kind.code().to_owned(),
    };
    let lines = result.findings.iter().map(line).collect();
    (result, lines)
}

#[track_caller]
fn check(text: &str, wanted: &[&str]) -> Verification {
    let (result, found) = within(text, SearchLimits::default());
    assert_eq!(found, wanted);
    assert!(result.is_exhaustive());
    assert!(result.findings.iter().all(|finding| finding.moves.is_none() || finding.is_shortest));
    result
}

#[test]
fn a_sound_game_has_no_faults() {
    assert_eq!(check(MAZE, &[]).summary()[0].text, "No faults. Exhaustive: 33 positions in all.");
    check(COIN, &[]);
}

#[test]
fn faults_that_only_one_of_65536_plays_reaches() {
    let stuck = MAZE.replace("(bit ?b))", "(bit ?b) (or (true astray) (not (true (at 15)))))");
    check(&stuck, &[&format!("no-legal-move: {}", &ONES[2..])]);
    let unscored = MAZE.replace("(goal p 100) (true (at 16))", "(goal p 100) (true astray)");
    check(&unscored, &[&format!("no-goal: {ONES}")]);
    let twice = format!("{MAZE} (<= (goal p 0) (not (true astray)))");
    check(&twice, &[&format!("several-goals: {ONES}")]);
    for goal in ["101", "-1", "won", "(points 3)"] {
        let odd = format!("{unscored} (<= (goal p {goal}) (not (true astray)))");
        check(&odd, &[&format!("goal-out-of-range: {ONES}")]);
    }
}

#[test]
fn endless_play_is_shown_by_a_shortest_repetition() {
    let text = "(role p) (init (at a)) (goal p 100) (<= terminal (true (at z)))
        (road a b) (road b c) (road c d) (road d e) (road e b) (road c f) (road f c) (road e z)
        (<= (legal p ?y) (true (at ?x)) (road ?x ?y)) (<= (next (at ?y)) (does p ?y))";
    let result = check(text, &["endless: b c f c"]);
    assert!(result.findings[0].message.contains("step 4 repeats the state of step 2"));
    // Two ways to one state, of different lengths, are no cycle.
    check(&text.replace("(road e b)", "(road a d)").replace("(road f c)", "(road f z)"), &[]);
}

#[test]
fn play_that_never_repeats_is_left_open() {
    let text = "(role p) (init (n 0)) (legal p go) (goal p 100) (<= terminal (true over))
        (<= (next (n (s ?x))) (true (n ?x)))";
    let (result, found) =
        within(text, SearchLimits { max_steps: 3, games: Some(2), ..SearchLimits::default() });
    assert_eq!(found, ["step-limit: go go go"]);
    assert_eq!(result.faults(), 0);
    assert!(matches!(result.limit, Some(Error::Limit { limit: Limit::Steps, .. })));
    // A long one is cut in words, and kept whole.
    let (result, _) =
        within(text, SearchLimits { max_steps: 50, games: Some(2), ..SearchLimits::default() });
    let row = &result.findings[0].rows(&Game::from_text(text))[1];
    assert_eq!(row.text, format!("  its first 20 steps: {}", ["go"; 20].join(" › ")));
    assert_eq!(row.play.as_ref().map(Vec::len), Some(50));
}

#[test]
fn a_repeated_state_proves_nothing_if_rules_use_knowledge() {
    // The state is the same after steps 1 and 2, but by then p knows it.
    let text = "(role p) (role random) (init start) (side heads) (side tails) (legal p look)
        (<= (legal random ?s) (true start) (side ?s)) (<= (legal random noop) (not (true start)))
        (<= (next (coin ?s)) (side ?s) (or (does random ?s) (true (coin ?s))))
        (<= (sees p ?s) (true (coin ?s))) (<= terminal (knows p (true (coin ?s)))) (goal p 100)";
    check(text, &[]);
}

#[test]
fn a_role_that_never_wins_and_a_rule_that_never_fires() {
    let text = "(role p) (legal p a) (legal p b) (<= (next ?m) (does p ?m))
        (<= terminal (true ?m)) (<= (goal p 10) (true a)) (<= (goal p 70) (true b))
        (<= (goal p 100) (true a) (true b))";
    let result = check(text, &["never-wins: b", "never-fires"]);
    assert_eq!(result.findings[0].message, "p can never win: its best goal is 70, not 100");
    assert!(result.findings[1].message.contains("(goal p 100) on line 3"));
}

#[test]
fn a_role_must_be_able_to_tell_its_moves_and_the_end() {
    let told = "(<= (sees p ?s) (does random ?s))";
    let moves = format!("{COIN} (<= (legal p cheer) (true (coin heads)))");
    let result = check(&moves, &["uncertain-moves: wait,heads"]);
    assert!(result.findings[0].message.ends_with("only the first allows cheer"));
    assert_ne!(result.findings[0].other_moves, result.findings[0].moves);
    check(&format!("{moves} {told}"), &[]);
    let end = format!("{COIN} (<= terminal (true (coin tails)))");
    check(&end, &["uncertain-end: wait,tails"]);
    check(&format!("{end} {told}"), &[]);
}

#[test]
fn comments_silence_findings() {
    let stuck = MAZE.replace("(bit ?b))", "(bit ?b) (or (true astray) (not (true (at 2)))))");
    check(&stuck, &["no-legal-move: 1 1"]);
    check(&format!("; gdlide: allow-file no-legal-move\n{stuck}"), &[]);
    let idle = "(<= terminal (true (at 3)) (true (at 4)))\n";
    check(&format!("{MAZE}; gdlide: allow never-fires\n{idle}\n{idle}"), &["never-fires"]);
}

#[test]
fn past_its_budget_it_samples_and_says_so() {
    let limits = SearchLimits { budget: Some(2), games: Some(50), ..SearchLimits::default() };
    let (result, found) = within(MAZE, limits);
    assert!(found.is_empty() && !result.is_exhaustive());
    let summary = "No faults found. Sampled: all 3 positions up to step 1, then 50 random plays.";
    assert_eq!(result.summary()[0].text, summary);

    let (result, found) = within(&format!("{MAZE} (goal p 0)"), limits);
    assert!(found[0].starts_with("several-goals") && !result.findings[0].is_shortest);
    let hidden = format!("{COIN} (<= (legal p cheer) (true (coin heads)))");
    assert_eq!(
        within(&hidden, SearchLimits { budget: Some(0), ..limits }).1,
        ["uncertain-moves: wait,heads"]
    );
}

#[test]
fn play_is_endless_where_state_and_knowledge_come_back() {
    // Chance throws a hidden die at each step, so the histories that p confuses never stop growing.
    let text = "(role p) (role random) (side 1) (side 2) (legal p wait) (goal p 100)
        (<= (legal random ?s) (side ?s)) (<= (next (was ?s)) (true (die ?s)))
        (<= (next (die ?s)) (does random ?s)) (<= terminal (knows p (true (die ?s))))
        ; gdlide: allow-file never-fires never-wins";
    let result = check(text, &["endless: wait,1 wait,1 wait,1"]);
    assert!(
        result.findings[0]
            .message
            .ends_with("step 3 repeats the state and the knowledge of step 2")
    );
    let (_, sampled) = within(
        text,
        SearchLimits { budget: Some(0), games: Some(2), max_steps: 20, ..SearchLimits::default() },
    );
    assert!(sampled.len() == 1 && sampled[0].starts_with("endless"), "{sampled:?}");
}

#[test]
fn a_sampled_result_names_the_rules_that_never_fired() {
    let text = format!("{MAZE}(<= terminal (true (at 3)) (true (at 4)))");
    let (result, found) =
        within(&text, SearchLimits { budget: Some(2), games: Some(20), ..SearchLimits::default() });
    let rows: Vec<String> = result.summary().into_iter().map(|row| row.text).collect();
    assert!(found.is_empty() && rows[1].starts_with("This is no proof"));
    assert_eq!(
        rows[2..],
        ["Not tested: 1 rule never fired where the plays looked.", "  line 10: terminal"]
    );
}

#[test]
fn a_finding_is_told_at_once_and_kept_if_the_search_is_stopped() {
    let (game, control) = (Game::from_text(&format!("{MAZE} (goal p 0)")), Control::default());
    let limits = SearchLimits { budget: Some(2), games: Some(u64::MAX), ..SearchLimits::default() };
    let result = verify(&game, &limits, &control, &mut |_| control.cancel()).unwrap();
    assert_eq!((result.faults(), &result.limit), (1, &Some(Error::Cancelled)));
    assert!(result.summary()[0].text.starts_with("1 fault before the search was stopped"));
}

#[test]
fn a_sampled_play_is_shortened() {
    let rungs: String = (0..6).map(|rung| format!("(above {rung} {})", rung + 1)).collect();
    let text = format!(
        "(role p) (init (on 0)) {rungs} (rest a) (rest b) (rest c) (legal p up) (<= (legal p ?r) (rest ?r))
         (<= (next (on ?y)) (true (on ?x)) (does p up) (above ?x ?y))
         (<= (next (on ?x)) (true (on ?x)) (not (does p up))) (<= terminal (true (on 6)))
         ; gdlide: allow-file endless"
    );
    let (_, found) =
        within(&text, SearchLimits { budget: Some(0), games: Some(1), ..SearchLimits::default() });
    assert_eq!(found, ["no-goal: up up up up up up"]);
}

/// Two players move at once. One move of several scores a point, and the state records all moves.
/// The fault needs nearly all moves of one player, or of both, to score.
fn planted(seed: u64) -> (String, PlayFault) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let (points, choices) = (rng.u32(7..10), rng.u32(5..8));
    let table = |name: &str, rows: u32| {
        (0..rows).map(|n| format!("({name} {n} {})", n + 1)).collect::<String>()
    };
    let codes: String = (0..=points + 1)
        .flat_map(|n| ["a", "b"].map(|role| format!("(code {role} {n} {})", rng.u32(..choices))))
        .collect();
    let moves: String = (0..choices).map(|choice| format!("(choice {choice})")).collect();
    let last = points + 3;
    let (ends, goals, kind) = match seed % 4 {
        // The counter runs off its table.
        0 => ("", "(<= (goal ?r 50) (true (score ?r ?n)))", PlayFault::NoGoal),
        // Both finish together, and no goal rule says what then.
        1 => (
            "(<= terminal (home ?r))",
            "(<= (goal ?r 100) (home ?r) (rival ?r ?s) (not (home ?s))) (<= (goal ?r 0) (role ?r) (not (home ?r)))",
            PlayFault::NoGoal,
        ),
        // Both finish together, so each wins and loses.
        2 => (
            "(<= terminal (home ?r))",
            "(<= (goal ?r 100) (home ?r)) (<= (goal ?r 0) (rival ?r ?s) (or (home ?s) (not (home ?r))))",
            PlayFault::SeveralGoals,
        ),
        // One finishes just as the time is up.
        _ => (
            "(<= terminal (home a))",
            "(goal b 0) (<= (goal a 100) (home a)) (<= (goal a 0) late)",
            PlayFault::SeveralGoals,
        ),
    };
    let text = format!(
        "(role a) (role b) (rival a b) (rival b a) (init (time 0)) (<= (init (score ?r 0)) (role ?r))
         {} {} {codes} {moves} {ends} {goals}
         (<= (legal ?r ?c) (role ?r) (choice ?c))
         (<= (scores ?r) (true (score ?r ?n)) (code ?r ?n ?c) (does ?r ?c))
         (<= (next (score ?r ?m)) (true (score ?r ?n)) (scores ?r) (more ?n ?m))
         (<= (next (score ?r ?n)) (true (score ?r ?n)) (not (scores ?r)))
         (<= (next (time ?u)) (true (time ?t)) (later ?t ?u))
         (<= (next (did ?r ?t ?c)) (or (true (did ?r ?t ?c)) (and (true (time ?t)) (does ?r ?c))))
         (<= (home ?r) (true (score ?r {points}))) (<= late (true (time {last}))) (<= terminal late)",
        table("more", points),
        table("later", last),
    );
    (text, kind)
}

#[test]
fn rare_faults_planted_in_generated_games_are_found() {
    for seed in seeds(8) {
        let (text, kind) = planted(seed);
        let _shown = ShowOnFailure(seed, &text);
        let (game, control) = (Game::from_text(&text), Control::default());
        let limits =
            SearchLimits { budget: Some(0), games: Some(20_000), seed, ..SearchLimits::default() };
        let result = verify(&game, &limits, &control, &mut |_| control.cancel()).unwrap();
        assert_eq!(result.findings.first().map(|finding| finding.kind), Some(kind));
    }
}
