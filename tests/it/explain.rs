//! The commands `why`, `query` and `graph`.

use insta::assert_snapshot;
use serde_json::json;

use crate::support::{Run, gdlide, gdlide_with_input};

const MUDDY: &str = "(step (random (muddy 1 1 0)))";

/// The key is taken, but no rule keeps it in the hand.
const FORGETFUL: &str = "(role me)
(init (at hall))
(<= (legal me take) (true (at hall)))
(<= (legal me walk) (true (at hall)))
(<= (legal me unlock)
    (true (at door))
    (true (holding key)))
(<= (next (holding key)) (does me take))
(<= (next (at hall)) (does me take))
(<= (next (at door)) (does me walk))
(<= (next open) (does me unlock))
(<= terminal (true open))
(goal me 100)";

/// Runs a command on a bundled game, after a play.
fn after(play: &str, args: &[&str]) -> Run {
    gdlide_with_input(&[args, &["--play", "-"]].concat(), play)
}

/// Runs a command on a game of the test's own, after a play.
fn on_text(game: &str, play: &str, command: &str, args: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("game.kif");
    std::fs::write(&path, game).unwrap();
    after(play, &[&[command, path.to_str().unwrap()], args].concat())
}

#[track_caller]
fn printed(run: Run) -> String {
    assert_eq!(run.status, 0, "{}", run.stderr);
    run.stdout
}

#[track_caller]
fn why(game: &str, play: &str, formula: &str) -> String {
    printed(after(play, &["why", game, formula]))
}

#[test]
fn a_muddy_child_does_not_know_yet() {
    let play = format!("{MUDDY} (step)");
    assert_snapshot!(why("muddy-children", &play, "(legal ann (say Yes))"));
}

#[test]
fn a_muddy_child_knows_by_the_classic_argument() {
    let play = format!("{MUDDY} (step) (step)");
    assert_snapshot!(why("muddy-children", &play, "(legal ann (say Yes))"));
}

#[test]
fn cheryls_wrong_dates() {
    let said = |date, lines, formula| {
        let play = format!("(step (cheryl (choose {date}))) {}", "(step) ".repeat(lines));
        why("cheryls-birthday", &play, formula)
    };
    assert_snapshot!(said("may 15", 0, "(legal albert (say neitherKnows))"));
    assert_snapshot!(said("jul 14", 1, "(legal bernard (say nowIKnow))"));
    assert_snapshot!(said("aug 17", 2, "(legal albert (say soDoI))"));
}

#[test]
fn the_attack_is_never_common_knowledge() {
    let play = "(step (random order)) (step (random deliver)) (step (random deliver))";
    assert_snapshot!(why("coordinated-attack", play, "(knows ordered)"));
    assert_snapshot!(why("coordinated-attack", play, "level3"));
}

#[test]
fn a_missing_frame_rule() {
    let play = "(step (me take)) (step (me walk))";
    assert_snapshot!(printed(on_text(FORGETFUL, play, "why", &["(legal me unlock)"])));
}

#[test]
fn a_frame_rule_that_fails() {
    let game =
        format!("{FORGETFUL}\n(<= (next (holding ?x)) (true (holding ?x)) (not (does me walk)))");
    let why = |play| printed(on_text(&game, play, "why", &["(true (holding key))"]));
    assert_snapshot!(why("(step (me take)) (step (me walk))"));
    assert_snapshot!(why("(step (me take)) (step (me take))"));
}

#[test]
fn slips_get_the_nearest_spellings_and_arities() {
    let slips = [
        "(legal ann (say Yse))",
        "(isMudy ann)",
        "(isMuddy ann 1)",
        "(has ann mud)",
        "(true (hass ann mud))",
        "(knows random (bit 0))",
    ];
    assert_snapshot!(slips.map(|formula| why("muddy-children", MUDDY, formula)).concat());
}

#[test]
fn recursion_ends_in_facts_or_in_a_circle() {
    let game = "(role me) (legal me wait) (link a b) (link b a) (link b c)
(<= (reach ?x ?z) (reach ?x ?y) (link ?y ?z))
(<= (reach ?x ?y) (link ?x ?y))";
    let why = |formula| printed(on_text(game, "", "why", &[formula]));
    assert_snapshot!(why("(reach a c)") + &why("(reach c a)"));
}

#[test]
fn the_nearest_miss_is_judged_through_helper_rules() {
    let game = "(role me) (legal me wait) (init (wall 2)) (file 1 2) (diagonal 1 5)
(<= (reaches ?x ?y) (slants ?x ?y))
(<= (reaches ?x ?y) (slides ?x ?y))
(<= (slants ?x ?y) (diagonal ?x ?y) (not (true (wall ?x))))
(<= (slides ?x ?y) (file ?x ?y) (not (true (wall ?y))))";
    let text = printed(on_text(game, "", "why", &["(reaches 1 2)"]));
    assert_eq!(text.lines().nth(1), Some("  ✗ line 3 needs (slides 1 2)"), "{text}");
    assert!(text.contains("(true (wall 2)) has been in the state"), "{text}");
}

#[test]
fn an_infix_game_is_explained_in_infix() {
    let game = "role(me).\ninit(at(a)).\nroad(a,b).\nlegal(me,go(Y)) :- true(at(X)), road(X,Y), not true(shut(Y)).";
    assert_snapshot!(printed(on_text(game, "", "why", &["legal(me,go(b))"])));
}

#[test]
fn a_strategys_lines_are_in_its_own_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("greedy.strategy");
    let rules = "(<= (ep_legal me take) (src_legal me take) (not (true (holding key))))
(<= (ep_legal me walk) (src_legal me walk) (true (holding key)))";
    std::fs::write(&path, rules).unwrap();
    let args = ["(legal me walk)", "--strategy", path.to_str().unwrap()];
    assert_snapshot!(printed(on_text(FORGETFUL, "", "why", &args)));
}

#[test]
fn json_has_the_witness_and_the_places() {
    let args = ["why", "muddy-children", "(knows ann (isMuddy ann))", "--json"];
    let line = after(&format!("{MUDDY} (step)"), &args).json_lines().remove(0);
    assert_eq!(line["holds"], false);
    let witness = &line["tree"]["children"][0];
    assert_eq!((&witness["role"], &witness["formula"]), (&json!("ann"), &json!("(isMuddy ann)")));
    assert_eq!(witness["history"][0]["random"], "(muddy 0 1 0)");
    let miss = &witness["children"][1];
    assert_eq!(miss["place"]["line"], miss["rule"]["line"].as_u64().unwrap() + 1);
    assert_eq!(miss["folded"], true);
}

#[test]
fn depth_unfolds_every_line() {
    let lines = |depth| {
        printed(after(MUDDY, &["why", "muddy-children", "(isMuddy ann)", "--depth", depth]))
    };
    assert_eq!(lines("0").lines().count(), 1);
    assert!(lines("3").contains("(does random (muddy 1 1 0))") && !lines("3").contains('▸'));
}

#[test]
fn a_formula_about_the_coming_step_needs_its_moves() {
    let ask = |more: &[&str]| on_text(FORGETFUL, "", "query", &[&["(next ?fact)"], more].concat());
    let unchosen = ask(&[]);
    assert_eq!(unchosen.status, 2);
    assert!(unchosen.stderr.contains("--does ROLE MOVE"), "{}", unchosen.stderr);
    assert_eq!(printed(ask(&["--does", "me", "walk"])), "yes\n  (next (at door))\n");
    let illegal = ask(&["--does", "me", "unlock"]);
    assert_eq!(illegal.status, 1);
    assert!(illegal.stderr.contains("line 5 needs (true (at door))"), "{}", illegal.stderr);
}

#[test]
fn a_formula_that_cannot_be_read_or_answered_is_a_wrong_call() {
    for (formula, cause) in [
        ("(knows ann", "formula"),
        ("(distinct ?x 1)", "?x"),
        ("?x", "variable"),
        ("(not a b)", "one formula"),
    ] {
        for command in ["why", "query"] {
            let run = gdlide(&[command, "muddy-children", formula]);
            assert_eq!((run.status, run.stdout.as_str()), (2, ""), "{command} {formula}");
            assert!(run.stderr.contains(cause), "{}", run.stderr);
        }
    }
}

#[test]
fn a_query_lists_the_instances_that_hold() {
    let args = ["query", "muddy-children", "(knows ANN (ismuddy ?c))", "--json"];
    let lines = after(&format!("{MUDDY} (step)"), &args).json_lines();
    assert_eq!((lines.len(), &lines[0]["holds"]), (1, &json!(true)));
    assert_eq!(lines[0]["answers"], json!(["(knows ann (isMuddy bob))"]));
}

#[test]
fn a_name_that_the_game_lacks_gets_a_warning_from_every_command() {
    for (formula, warning) in [
        (
            "(isMudy ann)",
            "no rule or fact defines `isMudy`, so this never holds; did you mean `isMuddy`?",
        ),
        ("(has ann mud)", "`has` is a fluent, not a relation; ask for it with `true`"),
        ("(legal anne noop)", "`anne` is not a role; did you mean `ann`?"),
        ("(legal zoe noop)", "`zoe` is not a role; what can stand here is `ann`"),
        ("(true (rond 0))", "no `init` or `next` rule sets `rond`; did you mean `round`?"),
        ("(knows bob (true (has ann mdu)))", "did you mean `mud`?"),
    ] {
        let play = format!("(expect (not {formula}))");
        let tested = gdlide_with_input(&["test", "muddy-children", "-"], &play);
        let [asked, explained] =
            ["query", "why"].map(|it| gdlide(&[it, "muddy-children", formula]));
        for run in [tested, asked, explained] {
            assert!(run.status == 0 && run.stderr.contains(warning), "{formula}: {}", run.stderr);
        }
    }
}

#[test]
fn what_merely_fails_gets_no_warning() {
    for formula in ["(legal ?who fly)", "(role zoe)", "(true (has ann mud))", "(true ?fact)"] {
        let run = gdlide(&["query", "muddy-children", formula]);
        assert_eq!((run.status, run.stderr.as_str()), (0, ""), "{formula}");
    }
}

#[test]
fn a_rule_that_keeps_every_fluent_hides_no_misspelling() {
    let game = format!("{FORGETFUL} (<= (next ?fact) (true ?fact))");
    let run = on_text(&game, "", "query", &["(true opne)"]);
    assert!(run.stderr.contains("did you mean `open`?"), "{}", run.stderr);
}

#[test]
fn a_fact_that_never_came_leads_to_the_latest_near_miss_and_not_to_its_frame_rule() {
    let game = "(role me) (legal me drop) (legal me wait) (init (height 0))
        (<= (next (disc ?y)) (true (disc ?y)))
        (<= (next (disc ?y)) (does me drop) (true (height ?x)) (succ ?x ?y))
        (<= (next (height ?y)) (does me drop) (true (height ?x)) (succ ?x ?y))
        (<= (next (height ?x)) (does me wait) (true (height ?x)))
        (succ 0 1) (succ 1 3) (<= terminal (true (height 9))) (goal me 100)";
    let play = "(step (me drop)) (step (me wait)) (step (me drop)) (step (me wait))";
    let text = printed(on_text(game, play, "why", &["(true (disc 2))", "--depth", "2"]));
    let order =
        ["in step 3", "line 3 needs (succ 1 2)", "line 2", "in step 1", "in step 4", "in step 2"];
    let places = order.map(|part| text.find(part).unwrap_or_else(|| panic!("{part}: {text}")));
    assert!(places.is_sorted(), "{text}");
}

#[test]
fn past_the_limit_on_worlds_probabilities_are_said_to_be_missing() {
    let args = ["query", "monty-hall", "(true (car 2))", "--max-worlds", "2"];
    let run = after("(step (random (hide 2)) (candidate (pick 1)))", &args);
    assert!(run.stderr.contains("probabilities are not available"), "{}", run.stderr);
    assert_eq!(printed(run), "yes\n");
}

#[test]
fn a_proof_through_double_negation_does_not_rest_on_itself() {
    let game = "(role me) (legal me wait) ground (<= p (not (not q))) (<= q (not (not p))) (<= q (or p ground))";
    let text = printed(on_text(game, "", "why", &["p"]));
    assert!(text.ends_with("ground is a fact at line 1\n") && !text.contains('▸'), "{text}");
}

#[test]
fn switching_doors_wins_two_times_in_three() {
    let play = "(step (random (hide 2)) (candidate (pick 1))) (step (random (open 3)))";
    for (door, probability) in [(1, "1/3"), (2, "2/3"), (3, "0")] {
        let formula = format!("(true (car {door}))");
        let line = after(play, &["query", "monty-hall", &formula, "--json"]).json_lines().remove(0);
        assert_eq!(line["probabilities"], json!({"candidate": probability}));
    }
    assert_snapshot!(printed(after(play, &["query", "monty-hall", "(true (car 2))"])));
    assert_snapshot!(why("monty-hall", play, "(knows candidate (not (true (car 3))))"));
}

#[test]
fn the_graph_escapes_its_symbols() {
    let game = r#"(role a"b) (role random) (legal a"b noop) (legal random x\) (legal random &lt)
(<= (next (got ?m)) (does random ?m))"#;
    assert_snapshot!(printed(on_text(game, "(step (random &lt))", "graph", &[])));
}

#[test]
fn a_graph_that_is_cut_says_so() {
    let run = after(MUDDY, &["graph", "muddy-children", "--limit", "3"]);
    assert!(
        run.stderr.contains("3 of 7 worlds") && run.stderr.contains("--limit"),
        "{}",
        run.stderr
    );
    assert!(run.stdout.contains("w2 [") && !run.stdout.contains("w3"), "{}", run.stdout);
}

#[test]
fn a_graph_sums_up_many_fallen_worlds() {
    let game = "(role ann) (role random) (legal ann noop) (init fresh) (n 1) (n 2) (n 3) (n 4)
        (<= (legal random (hide ?x ?y)) (true fresh) (n ?x) (n ?y))
        (<= (legal random noop) (not (true fresh)))
        (<= (next (at ?x ?y)) (or (does random (hide ?x ?y)) (true (at ?x ?y))))
        (<= (sees ann ?x) (true (at ?x ?y)))";
    let graph = printed(on_text(game, "(step (random (hide 1 1))) (step)", "graph", &[]));
    assert!(graph.contains("fallen [label=\"12 worlds dropped out"), "{graph}");
    assert_eq!((graph.matches(" -- ").count(), graph.contains("w4")), (6, false), "{graph}");
}

const DOORS: &str = "(step (random (hide 2)) (candidate (pick 1))) (step (random (open 3)))";

#[test]
fn a_view_has_what_is_certain_and_the_odds_of_the_rest() {
    let view = &after(DOORS, &["view", "monty-hall", "candidate", "--json"]).json_lines()[0];
    assert_eq!((&view["role"], &view["histories"]), (&json!("candidate"), &json!(2)));
    assert_eq!(view["possible"], json!({"(car 1)": 1, "(car 2)": 1}));
    assert_eq!(view["probabilities"], json!({"(car 1)": "1/3", "(car 2)": "2/3"}));
    assert_snapshot!(after(DOORS, &["view", "monty-hall", "candidate"]).stdout);
}

#[test]
fn a_view_needs_a_role_that_knows() {
    for (role, cause) in [
        ("candidat", "did you mean"),
        ("zed", "the game has candidate"),
        ("random", "not a knower"),
    ] {
        let run = after(DOORS, &["view", "monty-hall", role]);
        assert!(run.status == 2 && run.stderr.contains(cause), "{}", run.stderr);
    }
}

#[test]
fn a_query_with_variables_has_odds_for_each_instance() {
    let answer =
        &after(DOORS, &["query", "monty-hall", "(true (car ?door))", "--json"]).json_lines()[0];
    assert_eq!(answer["answers"], json!(["(true (car 2))"]));
    assert_eq!(
        answer["odds"],
        json!({"candidate": {"(true (car 1))": "1/3", "(true (car 2))": "2/3"}})
    );
}

/// The first view of an explanation, in a game of the test's own.
#[track_caller]
fn first_view(game: &str, play: &str, formula: &str) -> String {
    printed(on_text(game, play, "why", &[formula]))
}

#[track_caller]
fn assert_opens_with(text: &str, cause: &str) {
    assert!(text.lines().next().unwrap().ends_with(cause), "{text}");
}

#[test]
fn the_first_line_names_what_stands_in_the_way() {
    let game = "(role me) (init (cell 1 rook)) (init (cell 2 pawn)) (init (cell 3 free))
(succ 1 2) (succ 2 3) (<= (next (cell ?x free)) (does me (move ?x ?y)))
(<= (clear ?x ?y) (succ ?x ?y))
(<= (clear ?x ?z) (succ ?x ?y) (true (cell ?y free)) (clear ?y ?z))
(<= (legal me (move ?x ?y)) (true (cell ?x rook)) (true (cell ?y free)) (clear ?x ?y))";
    assert_snapshot!(first_view(game, "", "(legal me (move 1 3))"));
}

#[test]
fn the_values_that_could_have_led_to_the_goal_are_followed() {
    let game = "(role tug) (init (at port)) (init (wreck reef)) (wind east) (wind south)
(leg port reef east) (leg reef cape east) (leg port bay south) (leg bay isle south)
(<= (clear ?p ?w) (charted ?p) (wind ?w) (not (true (wreck ?p))))
(<= (lane ?a ?c ?w) (leg ?a ?b ?w) (clear ?b ?w) (leg ?b ?c ?w))
(<= (legal tug (sail ?a ?b)) (true (at ?a)) (wind ?w) (lane ?a ?b ?w))";
    let text = first_view(game, "", "(legal tug (sail port isle))");
    assert_opens_with(&text, "line 3 needs (charted bay), but nothing defines charted");
    assert!(!text.contains("reef"), "{text}");
}

#[test]
fn a_head_that_misses_by_one_argument_is_a_near_miss() {
    let game = "(role smith) (init (stock ore)) (pattern sword) (pattern helm)
(<= (legal smith (make ?item)) (true (broken ?item)))
(<= (legal smith (make ore)) (true (stock ore)) (pattern ?item))
(<= (next (broken ?item)) (does smith (make ?item)))";
    let text = first_view(game, "", "(legal smith (make sword))");
    assert_opens_with(&text, "its head has ore where sword is needed, which ?item could give");
}

#[test]
fn a_counter_that_ran_off_its_table_is_traced_to_that_step() {
    let game = "(role me) (init (fish 0)) (succ 0 1) (legal me cast) (legal me doze) (prize 0 0)
(<= (next (fish ?n)) (true (fish ?n)) (not (does me cast)))
(<= (next (fish ?m)) (true (fish ?n)) (does me cast) (succ ?n ?m))
(<= (goal me ?g) (true (fish ?n)) (prize ?n ?g))";
    let play = "(step (me cast)) (step (me cast)) (step (me doze))";
    let text = first_view(game, play, "(goal me ?g)");
    assert_opens_with(&text, "in step 2, line 3 needs (succ 1 ?m), but the table has no such row");
}

#[test]
fn a_lost_fact_is_shown_from_under_a_not() {
    let game = "(role me) (legal me knock)
(<= (legal me (enter attic)) (not (true (room attic))) (not (true (room cellar))))
(legal me (enter cellar))
(<= (next (room ?p)) (does me (enter ?p)))";
    let text = first_view(
        game,
        "(step (me (enter cellar))) (step (me knock))",
        "(legal me (enter attic))",
    );
    assert!(text.contains("(true (room cellar)) is gone: step 2 dropped it\n"), "{text}");
    assert!(text.contains("no frame rule keeps it"), "{text}");
}

#[test]
fn a_fact_that_was_wrongly_kept_is_traced_to_that_step() {
    let game = "(role me) (init (cell 1 rock)) (init (cell 2 free)) (init (cell 3 free))
(<= (legal me (dig ?x)) (true (cell ?x rock)))
(<= (legal me enter) (not (true (cell 1 rock))))
(<= (next (cell ?x free)) (does me (dig ?x)))
(<= (next (cell ?x ?what)) (true (cell ?x ?what)))";
    let text = first_view(game, "(step)", "(legal me enter)");
    assert_opens_with(&text, "but step 1 kept (cell 1 rock) although it added (cell 1 free)");
    assert!(text.contains("step 1 kept it, by line 5"), "{text}");
}

#[test]
fn a_fact_that_holds_by_several_rules_says_so() {
    let game = "(role me) (init lamp) (init late)
(<= (legal me open) (true lamp))
(<= (legal me open) (true late))
(<= (legal me open) (true early))";
    let text = first_view(game, "", "(legal me open)");
    assert!(text.ends_with("  ✓ it also holds by line 3 ▸\n"), "{text}");
}

#[test]
fn a_history_says_why_it_survives_and_that_a_percept_is_late() {
    let game = "(role a) (role b) (role random) (init (round 0)) (succ 0 1) (succ 1 2)
(deal red red) (deal red white) (deal white red) (turn 0 random) (turn 1 a) (turn 2 b)
(<= (active ?r) (true (round ?n)) (turn ?n ?r))
(<= (legal ?r noop) (role ?r) (not (active ?r)))
(<= (legal random (hats ?x ?y)) (active random) (deal ?x ?y))
(<= (legal ?r (say ?c)) (active ?r) (knows ?r (true (hat ?r ?c))))
(<= (legal a pass) (active a) (not (knows a (true (hat a red)))))
(<= (next (hat a ?x)) (does random (hats ?x ?y)))
(<= (next (hat b ?y)) (does random (hats ?x ?y)))
(<= (next (hat ?r ?c)) (true (hat ?r ?c)))
(<= (next (round ?n)) (true (round ?m)) (succ ?m ?n))
(<= (sees ?r (hat ?o ?c)) (role ?r) (true (hat ?o ?c)) (distinct ?r ?o))
(<= (sees b (did ?move)) (does a ?move))";
    assert_snapshot!(first_view(
        game,
        "(step (random (hats red red))) (step)",
        "(legal b (say red))"
    ));
}

#[test]
fn the_end_of_a_long_chain_of_rules_is_the_cause() {
    let chain = (0..3000).map(|n| format!("(<= p{n} (true on) p{})\n", n + 1));
    let game = chain.collect::<String>() + "(<= p3000 (true off)) (role me) (init on) (next off)";
    let text = first_view(&game, "", "p0");
    assert_opens_with(&text, "line 3001 needs (true off), but that is not in the initial state");
    assert!(text.lines().count() < 70);
}

#[test]
fn a_rule_that_is_unlike_its_neighbours_is_pointed_out() {
    let step = |name: &str, x: &str, y: &str| {
        format!("(<= (step {name} ?x1 ?y1 ?x2 ?y2) (succ {x}) (succ {y}))\n")
    };
    let game = step("ne", "?x1 ?x2", "?y1 ?y2")
        + &step("se", "?x1 ?x2", "?y2 ?y1")
        + &step("sw", "?x2 ?x1", "?y2 ?y1")
        + &step("nw", "?x2 ?x1", "?y1 ?y2")
        + "(role me) (succ 1 2) (succ 2 3) (succ 3 4) (init (at 3 1)) (legal me wait)
(<= (legal me (go ?x2 ?y2)) (true (at ?x1 ?y1)) (step ?way ?x1 ?y1 ?x2 ?y2))";
    assert!(!first_view(&game, "", "(legal me (go 1 2))").contains("slip"));
    let slipped = game.replace("nw ?x1 ?y1 ?x2 ?y2", "nw ?x1 ?y1 ?x2 ?x1");
    let text = first_view(&slipped, "", "(legal me (go 2 2))");
    assert!(text.contains("line 4 may have a slip: with ?y2 for ?x1"), "{text}");
}

#[test]
fn a_blocked_way_that_leads_elsewhere_is_not_the_cause() {
    let game = "(role me) (legal me wait) (init (wall 2)) (init (wall 3)) (init (wall 7))
(file 1 2) (file 2 3) (file 3 4) (diagonal 1 7) (diagonal 7 8)
(<= (reaches ?x ?y) (slants ?x ?y))
(<= (reaches ?x ?y) (slides ?x ?y))
(<= (slants ?x ?y) (diagonal ?x ?y))
(<= (slants ?x ?z) (diagonal ?x ?y) (not (true (wall ?y))) (slants ?y ?z))
(<= (slides ?x ?y) (file ?x ?y))
(<= (slides ?x ?z) (file ?x ?y) (not (true (wall ?y))) (slides ?y ?z))";
    assert_opens_with(&first_view(game, "", "(reaches 1 4)"), "but the state has (wall 2)");
}

#[test]
fn a_head_that_names_no_role_is_the_cause_of_a_dead_end() {
    let game = "(role white) (role black) (init (control black))
(<= (legal white move) (true (control white)))
(<= (legal black move) (true (control black)))
(<= (legal whte noop) (true (control black)))";
    let text = first_view(game, "", "(legal white ?move)");
    let cause = "line 4 gives (legal whte noop) instead: \
        its head has whte where white is needed, and whte is not a role";
    assert_opens_with(&text, cause);
}

#[test]
fn a_query_gives_odds_only_where_they_add_to_its_answer() {
    let has_odds = |formula| {
        printed(after(MUDDY, &["query", "muddy-children", formula])).contains("probability")
    };
    assert!(has_odds("(isMuddy ann)") && has_odds("(isMuddy ?c)"));
    assert!(!has_odds("(true (round 1))") && !has_odds("(knows ann (isMuddy ?c))"));
}

#[test]
fn a_slip_heads_the_explanation_if_only_an_innocent_near_miss_could() {
    let game = "(role me) (succ 1 2) (succ 2 3) (succ 3 4) (init (at 2 1))
(<= (legal me (go ?x ?y1 ?x ?y2)) (true (at ?x ?y1)) (succ ?y1 ?y2))
(<= (legal me (go ?x1 ?y1 ?x2 ?y2)) (true (at ?x1 ?y1)) (succ ?x1 ?x2) (succ ?y1 ?y2))
(<= (legal me (go ?x1 ?y1 ?x2 ?y2)) (true (at ?x1 ?y1)) (succ ?x2 ?x1)
    (succ ?y2 ?y2))";
    let text = first_view(game, "", "(legal me (go 2 1 1 2))");
    assert!(text.lines().next().unwrap().contains("line 5 may have a slip: with ?y1"), "{text}");
    assert!(text.contains("line 2 gives"), "{text}");
}
