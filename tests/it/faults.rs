//! `why`, `repair` and `verify` on faults of the kinds that authors of published games have made.

use serde_json::Value;

use crate::support::{gdlide, gdlide_with_input};

fn path(file: &str) -> String {
    format!("{}/tests/it/faults/{file}", env!("CARGO_MANIFEST_DIR"))
}

fn read(file: &str) -> String {
    std::fs::read_to_string(path(file)).unwrap()
}

/// A game with one passage, which it has once, written otherwise.
#[track_caller]
fn changed(game: &str, old: &str, new: &str) -> String {
    assert_eq!(game.matches(old).count(), 1, "{old}");
    game.replace(old, new)
}

fn why_in(game: &str, play: &str, formula: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("game.kif");
    std::fs::write(&file, game).unwrap();
    gdlide_with_input(&["why", file.to_str().unwrap(), formula, "--play", "-"], play).stdout
}

/// The first view of `why`, after so many steps of the game's play.
fn why(file: &str, steps: usize, formula: &str) -> String {
    let play = read(&format!("{}.play", file.split('.').next().unwrap()));
    let steps: String = play.lines().filter(|it| it.starts_with("(step")).take(steps).collect();
    gdlide_with_input(&["why", &path(file), formula, "--play", "-"], &steps).stdout
}

#[test]
fn why_leads_with_the_cause_and_accuses_no_other_line() {
    for (file, steps, formula, cause) in [
        ("no-pass.kif", 1, "(legal bob ?m)", "line 7 needs (fits 2 4)"),
        ("shifted-rule.kif", 0, "(legal south (go 6 4))", "line 8 is off by one"),
        (
            "uncovered-goal.kif",
            1,
            "(goal baker ?v)",
            "no rule covers this case, in which fine1 and burnt2",
        ),
        ("missing-sum.gdl", 10, "goal(ann, X)", "in step 8, line 37 needs plus(9, 4, "),
        ("no-init.kif", 20, "terminal", "no init starts (hour ?any)"),
    ] {
        let text = why(file, steps, formula);
        assert!(text.lines().next().unwrap().contains(cause), "{text}");
        assert!(!text.contains("may have a slip"), "{text}");
    }
}

#[test]
fn the_nearest_row_is_where_the_table_ends() {
    let text = why("table-end.kif", 1, "(goal grocer ?v)");
    let nearest: Vec<_> = text.lines().filter_map(|it| it.split_once("nearest: ")).collect();
    assert_eq!(nearest.iter().map(|it| it.1).collect::<Vec<_>>(), ["(up n1 n2) at line 3"]);
}

#[test]
fn a_move_that_an_absent_fact_allows_names_the_step_that_dropped_it() {
    let game = "(role me) (init shut) (legal me wait) (legal me push)
        (<= (next shut) (true shut) (does me wait)) (<= barred (true shut))
        (<= (legal me enter) (not (true shut))) (<= (legal me leave) (not barred))";
    for formula in ["(legal me enter)", "(legal me leave)"] {
        let play = "(step (me wait)) (step (me push)) (step (me wait))";
        let text = why_in(game, play, formula);
        assert!(text.contains("step 2 dropped it"), "{text}");
    }
}

#[test]
fn a_rule_that_hands_the_turn_on_is_not_accused_once_the_turn_has_passed() {
    let play = "(step (random (deal king))) (step (ann bet)) (step (bob call))";
    let text = gdlide_with_input(&["why", "poker", "(legal bob call)", "--play", "-"], play).stdout;
    assert!(!text.lines().next().unwrap().contains("instead"), "{text}");
}

#[test]
fn a_score_is_not_replaced_by_that_of_another_player() {
    let game = "(role a) (role b) (init (score a 1)) (init (score b 0)) (succ 0 1)
        (<= (legal ?p go) (role ?p)) (<= (next (score ?p ?n)) (true (score ?p ?m)) (succ ?m ?n))";
    let text = why_in(game, "(step)", "(not (true (score a ?n)))");
    assert!(text.contains("step 1 dropped (score a 1)"), "{text}");
}

#[test]
fn a_move_out_of_turn_is_not_blamed_on_what_the_role_knows() {
    let (turn, sure) = ("(active ?p)", "(knows ?p (true (coin ?s)))");
    for body in [[turn, sure], [sure, turn]].map(|it| it.join(" ")) {
        let game = format!(
            "(role ann) (role random) (side heads) (side tails) (init (round 0)) (succ 0 1) (succ 1 2)
            (turn 2 ann) (<= (active ?p) (true (round ?n)) (turn ?n ?p)) (legal ann wait)
            (<= (next (round ?n)) (true (round ?m)) (succ ?m ?n))
            (<= (legal random (toss ?s)) (side ?s)) (<= (next (coin ?s)) (does random (toss ?s)))
            (<= (legal ?p (call ?s)) {body})"
        );
        let text = why_in(&game, "(step (random (toss heads)))", "(legal ann (call heads))");
        assert!(text.lines().next().unwrap().contains("needs (turn 1 ann)"), "{text}");
    }
}

#[test]
fn why_names_the_percept_and_the_line_through_which_a_move_gave_a_secret_away() {
    let game = "(role ann) (role bob) (role random) (init first) (side heads) (side tails)
        (<= (legal random (toss ?s)) (true first) (side ?s)) (<= (legal random noop) (not (true first)))
        (<= (next (coin ?s)) (or (does random (toss ?s)) (true (coin ?s)))) (legal bob noop)
        (<= (legal ann (note ?s)) (true (coin ?s))) (<= (legal ann noop) (true first))
        (<= (sees bob smile) (does ann (note heads)))";
    let text =
        why_in(game, "(step (random (toss heads))) (step)", "(knows bob (true (coin heads)))");
    assert!(
        text.contains("not (note heads), and bob would not have seen smile, by line 5"),
        "{text}"
    );
}

/// What `repair` lists for a game and its plays, each with the text that its `edits` make.
fn repairs(game: &str, plays: &[&str]) -> Vec<(Value, String)> {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("game.kif");
    std::fs::write(&file, game).unwrap();
    for (number, play) in plays.iter().enumerate() {
        std::fs::write(file.with_extension(format!("{number}.play")), play).unwrap();
    }
    let made = |edits: &[Value]| {
        edits.iter().rev().fold(game.to_owned(), |mut text, edit| {
            let [line, column] =
                ["line", "column"].map(|it| edit[it].as_u64().unwrap() as usize - 1);
            let start = game.split_inclusive('\n').take(line).map(str::len).sum::<usize>() + column;
            let [old, new] = ["old", "new"].map(|it| edit[it].as_str().unwrap());
            assert!(text[start..].starts_with(old));
            text.replace_range(start..start + old.len(), new);
            text
        })
    };
    let listed = gdlide(&["repair", file.to_str().unwrap(), "--json"]).json_lines();
    let with_text = |line: Value| {
        let text = made(line["edits"].as_array().unwrap());
        assert_eq!(text, made(std::slice::from_ref(&line)), "the released fields span all parts");
        (line, text)
    };
    assert!(listed.is_sorted_by_key(|it| it["doubtful"] == true), "{listed:#?}");
    listed.into_iter().map(with_text).collect()
}

/// The first suggestion is sound, and its text has all of `parts`.
#[track_caller]
fn first_has(game: &str, plays: &[&str], parts: &[&str]) -> String {
    let (line, text) = repairs(game, plays).into_iter().next().expect("an edit is found");
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(
        parts.iter().all(|it| words.contains(it)) && line["doubtful"] == false,
        "{line}\n{text}"
    );
    text
}

#[track_caller]
fn mended(name: &str, parts: &[&str]) -> String {
    first_has(&read(&format!("{name}.kif")), &[&read(&format!("{name}.play"))], parts)
}

#[test]
fn a_stuck_player_passes_or_ends_the_game() {
    mended("no-pass", &["(<= (legal ?p pass) (true (turn ?p)) (not (canMove ?p)))"]);
    let jammed = read("no-pass.kif").replace("(init (hand ann 3))", "");
    let play = "(expect (not terminal)) (step (ann (lay 2))) (expect terminal)";
    first_has(&jammed, &[play], &["(<= terminal (not anyoneCanMove))"]);
    let play = "(step (a (take 2))) (step (b (take 2))) (expect terminal)";
    first_has(&read("stuck-heap.kif"), &[play], &["(<= terminal (not anyoneCanMove))"]);
}

#[test]
fn a_player_with_nothing_left_loses() {
    let game = read("wipeout.kif").replace(
        "(<= (init (ant ?x ?y ?p)) (lane ?x) (camp ?p ?y))",
        "(init (ant 1 2 reds)) (init (ant 2 3 blacks))",
    );
    let play =
        "(step (reds (crawl 1 2 2 3))) (expect (and terminal (goal reds 100) (goal blacks 0)))";
    let other =
        "(step (reds (crawl 1 2 1 3))) (step (blacks (crawl 2 3 2 2))) (expect (not terminal))";
    first_has(&game, &[play, other], &["(<= (hasAny ?p) (true (ant ?x ?y ?p)))"]);
    let (rules, _) = game.split_once("(<= terminal").unwrap();
    let named = "(<= redsWin (across reds)) (<= blacksWin (across blacks))
        (<= terminal redsWin) (<= (goal reds 100) redsWin) (<= (goal reds 0) (not redsWin))
        (<= terminal blacksWin) (<= (goal blacks 100) blacksWin) (<= (goal blacks 0) (not blacksWin))";
    let win = "(<= redsWin (beaten ?p) (distinct reds ?p))";
    first_has(&[rules, named].concat(), &[play, other], &["(hasAny ?p)", win]);
}

#[test]
fn a_missing_rule_is_added() {
    mended("uncovered-goal", &["(<= (goal baker 50) fine1 burnt2)"]);
    mended("no-init", &["(init (hour 0))"]);
    let half =
        read("general-condition.kif").replace("(<= (legal right hit) (true (serve right)))", "");
    let play = "(expect (not (legal right hit))) (step (left hit)) (step (right hit) (left wait)) (step (left hit))";
    first_has(&half, &[play], &["(<= (legal right hit) (true (serve right)))"]);
}

#[test]
fn a_rule_is_changed_in_several_words_or_deleted() {
    mended("general-condition", &["(<= (legal ?p wait) (role ?p) (not (true (serve ?p))))"]);
    mended("shifted-rule", &["(<= (hop south (go 6 4)) (true (on south 6)))"]);
    let text = mended("leaking-rule", &[]);
    let leak = "(<= (visible ?v) (voter ?v) (true (stage count)))\n";
    assert_eq!(text, read("leaking-rule.kif").replace(leak, ""));
}

#[test]
fn edits_that_belong_together_are_one_repair() {
    let plays = [read("crossed-winners.play"), read("crossed-winners.b.play")];
    let parts = ["(<= (won hill) (true (knot 4)))", "(<= (won vale) (true (knot 0)))"];
    first_has(&read("crossed-winners.kif"), &[&plays[0], &plays[1]], &parts);
    let clock = read("no-init.kif") + "(init (hour 0))";
    let longer = "(step) ".repeat(27) + "(expect terminal)";
    first_has(
        &clock,
        &[&longer],
        &["(later 24 25) (later 25 26) (later 26 27)", "(true (hour 27))"],
    );
    let twice =
        "(role me) (init (at a)) (road a b) (road b c) (init (fuel 2)) (less 2 1) (less 1 0)
        (<= (legal me (go ?y)) (true (at ?x)) (road ?x ?y))
        (<= (next (at ?x)) (true (at ?x)) (does me (go ?y)))
        (<= (next (fuel ?m)) (true (fuel ?m)) (less ?m ?n))
        (<= terminal (true (at c))) (goal me 100)";
    let play =
        "(step (me (go b))) (expect (true (at b))) (step (me (go c))) (expect (true (fuel 0)))";
    first_has(twice, &[play], &["(next (at ?y))", "(next (fuel ?n))"]);
}

#[test]
fn a_role_is_shown_what_its_move_needs() {
    let game =
        "(role ann) (role bob) (role random) (guest ann) (guest bob) (drink tea) (drink coffee)
        (succ 0 1) (succ 1 2) (succ 2 3) (turn 0 random) (turn 1 ann) (turn 2 bob) (init (round 0))
        (<= (next (round ?n)) (true (round ?m)) (succ ?m ?n))
        (<= (active ?r) (true (round ?n)) (turn ?n ?r))
        (<= (legal ?r noop) (role ?r) (not (active ?r)))
        (<= (legal random (wishes ?a ?b)) (active random) (drink ?a) (drink ?b))
        (<= (wished ann ?a) (does random (wishes ?a ?b)))
        (<= (wished bob ?b) (does random (wishes ?a ?b)))
        (<= (next (wants ?g ?d)) (wished ?g ?d)) (<= (next (wants ?g ?d)) (true (wants ?g ?d)))
        (<= (sees ?g (wish ?d)) (wished ?g ?d))
        (<= allTea (true (wants ann tea)) (true (wants bob tea)))
        (<= (sure ?g yes) (knows ?g allTea)) (<= (sure ?g no) (knows ?g (not allTea)))
        (<= (legal ?g (say ?answer)) (active ?g) (sure ?g ?answer))
        (<= (legal ?g (say dontKnow)) (active ?g) (guest ?g) (not (sure ?g yes)) (not (sure ?g no)))
        (<= terminal (true (round 3))) (<= settled (or (knows allTea) (knows (not allTea))))
        (<= (goal ?r 100) (role ?r) settled) (<= (goal ?r 0) (role ?r) (not settled))";
    let play = "(step (random (wishes tea tea))) (step) (expect (legal bob (say yes)))";
    let rule =
        "(<= (sees ?seer (did ?mover (say ?answer))) (role ?seer) (does ?mover (say ?answer)))";
    first_has(game, &[play], &[rule]);
}

/// Whoever has peeked under a cup may bet on it.
const PEEKING: &str = "(role ann) (role random) (cup 1) (cup 2) (init (round 0)) (succ 0 1) (succ 1 2) (succ 2 3)
    (<= (next (round ?n)) (true (round ?m)) (succ ?m ?n)) (<= terminal (true (round 3))) (goal ann 100)
    (<= (legal random (hide ?c)) (true (round 0)) (cup ?c)) (<= (legal random noop) (not (true (round 0))))
    (<= (next (ball ?c)) (or (does random (hide ?c)) (true (ball ?c)))) (legal ann noop)
    (<= (legal ann (peek ?c)) (true (round 1)) (cup ?c)) (<= (legal ann cheat) (true (round 1)))
    (<= (legal ann (bet ?c)) (knows ann (true (ball ?c))))";
const PEEKS: [&str; 2] = [
    "(step (random (hide 2))) (step (ann (peek 2))) (step (ann (bet 2)))",
    "(step (random (hide 2))) (step (ann noop)) (expect (not (legal ann (bet 2))))",
];

#[test]
fn a_peek_is_made_to_show_what_it_looks_at() {
    let rule = "(<= (sees ann (ball ?x1)) (does ann (peek ?x1)) (true (ball ?x1)))";
    first_has(PEEKING, &PEEKS, &[rule]);
}

#[test]
fn a_lost_condition_is_found_although_no_other_rule_has_it() {
    let game = format!("{PEEKING} (<= (sees ann (ball ?c)) (true (ball ?c)))");
    let cheats = PEEKS[0].replace("(peek 2)", "cheat");
    let other = PEEKS[1].replace("(ann noop)", "(ann (peek 1))");
    first_has(&game, &[&cheats, PEEKS[1], &other], &["(true (ball ?c)) (does ann cheat))"]);

    let game = "(role me) (init (at 1)) (init (rock 3)) (road 1 2) (road 1 3) (goal me 100)
        (<= (blocked ?place) (true (rock ?place))) (<= terminal (true (at 2)))
        (<= (legal me (go ?y)) (true (at ?x)) (road ?x ?y)) (<= (next (at ?y)) (does me (go ?y)))";
    let play = "(expect (not (legal me (go 3)))) (step (me (go 2)))";
    first_has(game, &[play], &["(road ?x ?y) (not (blocked ?y)))"]);
}

#[test]
fn the_row_that_makes_a_table_symmetric_bends_nothing() {
    let game =
        "(role me) (init (at 3)) (side 1 2) (side 2 1) (side 2 3) (goal me 100) (legal me wait)
        (<= (legal me (go ?y)) (true (at ?x)) (side ?x ?y)) (<= (next (at ?y)) (does me (go ?y)))
        (<= (next (at ?x)) (true (at ?x)) (does me wait)) (<= terminal (true (at 1)))";
    first_has(game, &["(step (me (go 2))) (expect (legal me (go 3)))"], &["(side 3 2)"]);
}

#[test]
fn a_headline_names_what_fails_and_blames_nothing_that_the_rule_needs() {
    let game = "(role me) (init (turn me)) (init (piece 1)) (<= terminal (true over))
        (<= (legal ?p (move ?x)) (true (turn ?p)) (true (piece ?x))) (<= (next over) (does me ?m))
        (<= (mobile ?p) (legal ?p (move ?x))) (<= (legal ?p pass) (true (turn ?p)) (not (mobile ?p)))
        (<= (goal me 100) (true (piece 1))) (<= (goal me 0) (true (piece 2)))";
    for (play, formula, cause) in [
        ("", "(legal me pass)", "but the state has (piece 1)"),
        ("", "(and (role me) (legal me jump))", ": (legal me jump) fits no rule's head"),
        ("(step)", "(goal me 50)", "no rule covers this case"),
        ("(step)", "(and terminal (goal me 50))", "no rule covers this case"),
    ] {
        let text = why_in(game, play, formula);
        assert!(text.lines().next().unwrap().contains(cause), "{text}");
    }
}

#[test]
fn an_edit_that_bends_a_table_is_doubtful_and_says_what_would_rule_it_out() {
    let game = "(role me) (init (at 1)) (succ 1 2) (succ 2 3) (succ 3 4) (succ 4 5) (goal me 100)
        (<= (legal me (go ?y)) (true (at ?x)) (succ ?x ?y))
        (<= (next (at ?y)) (does me (go ?y))) (<= terminal (true (at 5)))";
    let plays = [
        "(expect (not (legal me (go 3)))) (step (me (go 4))) (expect (not (legal me (go 2))))",
        "(step (me (go 2))) (expect (not (legal me (go 4))))",
    ];
    let listed = repairs(game, &plays);
    assert!(!listed.is_empty() && listed.iter().all(|it| it.0["doubtful"] == true), "{listed:#?}");
    let notes = listed[0].0["notes"].to_string();
    assert!(notes.contains("breaks the pattern of succ"), "{notes}");
    assert!(notes.contains("(expect (not (succ 1 4))) at the start"), "{notes}");
}

#[test]
fn verify_steers_towards_a_side_with_nothing_left() {
    let game = read("wipeout.kif").replace(" (lane 6) (lane 7) (lane 8) (lane 9)", "");
    let game = game.replace("(rough 2 4) (rough 8 5)", "(rough 9 9)");
    let found =
        gdlide_with_input(&["verify", "-", "--json", "--budget", "10", "--games", "3000"], &game);
    assert!(found.json_lines().iter().any(|it| it["kind"] == "no-legal-move"), "{}", found.stdout);
}

#[test]
fn payoffs_on_a_scale_need_no_winner() {
    let verify = |scores: &str| {
        let game = format!(
            "(role me) (<= (legal me ?m) (pays ?m ?v)) (<= (next (won ?v)) (does me ?m) (pays ?m ?v))
            (<= terminal (true (won ?v))) (<= (goal me ?v) (true (won ?v))) {scores}"
        );
        gdlide_with_input(&["verify", "-"], &game).stdout.contains("never-wins")
    };
    assert!(!verify("(pays call 53) (pays fold 47)"));
    assert!(verify("(pays call 10) (pays fold 0)"));
    assert!(verify("(pays call 53) (pays fold 47) (<= (goal me 100) (true (won 0)))"));
}

#[test]
fn a_broken_claim_is_mended_for_every_play() {
    let game = read("leaking-rule.kif");
    let secret = "(expect (never (knows una (true (vote vic ?side)))))";
    let told = "(expect (possibly (knows vic (true (vote una yes)))))";
    let leak = "(<= (visible ?v) (voter ?v) (true (stage count)))\n";
    assert_eq!(first_has(&game, &[&[secret, told].concat()], &[]), game.replace(leak, ""));
    let never_stuck = "(expect (always (or terminal (legal bob ?m))))";
    first_has(&read("no-pass.kif"), &[never_stuck, "(expect (possibly (true (top 5))))"], &[]);
}

#[test]
fn a_leak_that_breaks_only_a_claim_is_closed_where_it_is() {
    let game = read("sealed-bids.kif");
    let secret = "(expect (never (knows ann (true (purse bob ?n)))))";
    for extra in [
        "(<= (sees ?p (rich ?q)) (rival ?p ?q) (true (purse ?q 2)))",
        // This one tells by its absence.
        "(<= (sees ?p (poor ?q)) (rival ?p ?q) (true (purse ?q ?n)) (less ?n 2))",
    ] {
        assert_eq!(first_has(&format!("{game}{extra}\n"), &[secret], &[]), game);
    }
    let own = "(step (random (give 1 2))) (expect (knows ann (true (purse ann 1))))
        (expect (knows bob (true (purse bob 2))))";
    for (right, wrong) in [
        ("(sees bob (mine ?b))", "(sees ?p (mine ?b)) (bidder ?p)"),
        ("(sees ann (mine ?a))", "(sees ann (mine ?a ?b))"),
    ] {
        assert_eq!(first_has(&changed(&game, right, wrong), &[secret, own], &[]), game);
    }
}

#[test]
fn an_edit_that_keeps_a_secret_by_changing_the_facts_is_doubtful() {
    let game = "(role spy) (role random) (room a) (room b) (init early) (legal spy wait)
        (<= (legal spy bribe) (true early)) (<= (next bribed) (or (does spy bribe) (true bribed)))
        (<= (legal random (hide ?r)) (true early) (room ?r)) (<= (legal random noop) (true (plans ?r)))
        (<= (next (plans ?r)) (or (does random (hide ?r)) (true (plans ?r))))
        (<= (sees spy (tip ?r)) (true (plans ?r)))
        (<= (next late) (true (plans ?r))) (<= terminal (true late))
        (<= (goal spy 0) (true bribed)) (<= (goal spy 100) (not (true bribed)))";
    let play = "(expect (never (and (not (true bribed)) (knows spy (true (plans ?r))))))
        (expect (possibly (knows spy (true (plans ?r)))))";
    first_has(game, &[play], &["(<= (sees spy (tip ?r)) (true (plans ?r)) (true bribed))"]);
    let listed = repairs(game, &[play]);
    let bribes = listed.iter().find(|it| it.1.contains("(init bribed)")).expect("it passes");
    assert_eq!(bribes.0["notes"][0], "doubtful: makes (true bribed) true");
}

const CORRIDOR: &str = "(step (robot (go 2))) (step (robot (go 3))) (step (robot (go 4)))";

#[test]
fn two_slips_in_the_way_of_one_move_are_both_mended() {
    let game = changed(&read("robot.kif"), "(adj ?x ?y)", "(adj ?y ?x)");
    let game = changed(&game, "(dec ?f ?g))\n(legal", "(inc ?f ?g))\n(legal");
    first_has(&game, &[CORRIDOR], &["(adj ?x ?y) (true (fuel ?f)) (dec ?f ?g))"]);
}

#[test]
fn a_lost_rule_for_what_a_move_does_or_for_waiting_is_written_again() {
    let game = changed(&read("robot.kif"), "(<= (next (pos ?y)) (does robot (go ?y)))", "");
    first_has(&game, &[CORRIDOR], &["(<= (next (pos ?arg1)) (does robot (go ?arg1)))"]);
    let waiting = "(<= (legal ?p noop) (other ?p ?q) (true (turn ?q)))";
    let game = changed(&read("stuck-heap.kif"), waiting, "");
    let play = "(step (a (take 2)) (b noop)) (step (a noop) (b (take 3)))";
    first_has(&game, &[play], &["(<= (legal ?p noop) (role ?p) (not (true (turn ?p))))"]);
}

#[test]
fn a_second_start_for_a_counter_is_doubtful() {
    let listed = repairs(&read("robot.kif"), &["(expect (true (pos 1))) (expect (true (pos 3)))"]);
    assert_eq!(listed[0].0["notes"][0], "doubtful: breaks the pattern of pos");
}
