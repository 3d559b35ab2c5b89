//! Solutions against known values and against brute force, and what a choice may depend on.

use super::*;
use crate::game::tests::{ShowOnFailure, seeds};
use crate::game::{Game, JointMove};

fn bundled(name: &str) -> Game {
    Game::from_text(crate::bundled::file(name).unwrap().text)
}

/// After steps in each of which the roles make the first of their moves that is named, or their only.
fn after(game: &Game, steps: &[&str]) -> Position {
    let control = Control::default();
    steps.iter().fold(game.start(&control).unwrap(), |at, step| {
        let pick = |role| {
            let named = at.legal(role).iter().find(|&&it| step.contains(&game.prefix(it)));
            *named.unwrap_or(&at.legal(role)[0])
        };
        at.play(&(0..game.roles().len()).map(pick).collect::<JointMove>(), &control).unwrap()
    })
}

fn solved(at: &Position, within: f64, effort: f64) -> BestPlay {
    BestPlay::new(at, ValueOptions { within, effort }, &Control::default()).unwrap()
}

fn outlook(best: &BestPlay, at: &Position, role: Role) -> Outlook {
    best.outlooks(at, &[role], 0, &Control::default()).unwrap().remove(0)
}

/// Such as `55.0 bet 50% 40.0`.
fn shown(at: &Position, role: Role) -> String {
    let Outlook { value, moves, .. } = outlook(&solved(at, 1e-4, 1.0), at, role);
    let shown = |it: &MoveWorth| {
        format!(" {} {:.0}% {:.1}", at.game().prefix(it.choice), 100.0 * it.share, it.worth)
    };
    format!("{value:.1}{}", moves.iter().map(shown).collect::<String>())
}

#[test]
fn the_poker_has_the_bluff_that_its_comments_derive() {
    let game = bundled("poker");
    assert_eq!(shown(&after(&game, &[]), 0), "55.0");
    assert_eq!(shown(&after(&game, &["(deal jack)"]), 0), "40.0 bet 50% 40.0 check 50% 40.0");
    assert_eq!(shown(&after(&game, &["(deal king)"]), 0), "70.0 bet 100% 70.0 check 0% 60.0");
    for deal in ["(deal jack)", "(deal king)"] {
        assert_eq!(shown(&after(&game, &[deal]), 1), "45.0");
        assert_eq!(shown(&after(&game, &[deal, "bet"]), 1), "40.0 call 50% 40.0 fold 50% 40.0");
    }
    // Best play never comes here, and bob takes the check for that of a jack.
    assert_eq!(shown(&after(&game, &["(deal king)", "check"]), 0), "60.0");
    assert_eq!(shown(&after(&game, &["(deal king)", "check"]), 1), "60.0");
}

#[test]
fn moves_made_at_once_are_mixed() {
    // She wins 100 by matching heads and 50 by matching tails, so both show heads one time in three.
    let game = Game::from_text(
        "(role a) (role b) (<= (legal ?p heads) (role ?p)) (<= (legal ?p tails) (role ?p))
         (<= (next (match ?x)) (does a ?x) (does b ?x)) (next over) (<= terminal (true over))
         (pays heads 100 0) (pays tails 50 50) (<= matched (true (match ?x)))
         (<= (goal a ?n) (true (match ?x)) (pays ?x ?n ?m)) (<= (goal a 0) (not matched))
         (<= (goal b ?m) (true (match ?x)) (pays ?x ?n ?m)) (<= (goal b 100) (not matched))",
    );
    assert_eq!(shown(&after(&game, &[]), 0), "33.3 heads 33% 33.3 tails 67% 33.3");
}

#[test]
fn a_player_keeps_its_knowledge_in_mind() {
    // One question tells a number from the two others, and she must know it to win.
    let game = Game::from_text(
        "(role a) (role random) (n 1) (n 2) (n 3) (init (t 0)) (succ 0 1) (succ 1 2)
         (<= (legal random (pick ?n)) (true (t 0)) (n ?n)) (<= (legal random wait) (true (t 1)))
         (legal a wait) (<= (legal a (ask ?n)) (true (t 1)) (n ?n))
         (<= (sees a yes) (does a (ask ?n)) (true (is ?n)))
         (<= (next (is ?n)) (or (does random (pick ?n)) (true (is ?n))))
         (<= (next (t ?n)) (true (t ?m)) (succ ?m ?n)) (<= terminal (true (t 2)))
         (<= sure (knows a (true (is ?n)))) (<= (goal a 90) sure) (<= (goal a 0) (not sure))",
    );
    let moves = "(ask 1) 33% 30.0 (ask 2) 33% 30.0 (ask 3) 33% 30.0 wait 0% 0.0";
    assert_eq!(shown(&after(&game, &["(pick 2)"]), 0), format!("30.0 {moves}"));
}

/// A game of three steps and three states, with tables made from the seed.
fn random_game(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let players = &["a", "b", "c"][..[1, 2, 2, 2, 3][rng.usize(..5)]];
    let (is_plain, is_open, is_constant_sum) = (rng.u8(..4) == 0, rng.u8(..4) == 0, rng.bool());
    let roles: Vec<&str> = players.iter().copied().chain((!is_plain).then_some("random")).collect();
    let mut rules: Vec<String> = roles.iter().map(|role| format!("(role {role})")).collect();
    rules.push("(init (at 0 0)) (<= terminal (true (at ?t ?s)) (end ?t ?s))".to_owned());
    for step in 0..4 {
        let choices: Vec<usize> = roles.iter().map(|_| 1 + usize::from(rng.u8(..5) < 2)).collect();
        for state in 0..3 {
            let here = format!("(true (at {step} {state}))");
            if step == 3 || step == 2 && rng.u8(..6) == 0 {
                rules.push(format!("(end {step} {state})"));
                let mut goals: Vec<u8> = players.iter().map(|_| rng.u8(..=100)).collect();
                if let ([one, other], true) = (&mut goals[..], is_constant_sum) {
                    *other = 100 - *one;
                }
                let rule = |(role, goal)| format!("(<= (goal {role} {goal}) {here})");
                rules.extend(players.iter().zip(goals).map(rule));
                continue;
            }
            let mut joints = vec![here.clone()];
            for (role, &count) in roles.iter().zip(&choices) {
                rules.extend((0..count).map(|it| format!("(<= (legal {role} {it}) {here})")));
                let with = |joint: &String| {
                    Vec::from_iter((0..count).map(|it| format!("{joint} (does {role} {it})")))
                };
                joints = joints.iter().flat_map(with).collect();
            }
            for joint in joints {
                let next = rng.u8(..3);
                rules.push(format!("(<= (next (at {} {next})) {joint})", step + 1));
                for role in players.iter().filter(|_| !is_plain) {
                    let seen = if is_open { next } else { rng.u8(..3) / 2 };
                    rules.push(format!("(<= (sees {role} {seen}) {joint})"));
                }
            }
        }
    }
    rules.join("\n")
}

/// Every play, by one position after another.
fn all_ends(at: Position, ends: &mut Vec<Position>) {
    let mut joints = vec![JointMove::new()];
    for role in 0..at.game().roles().len() {
        let with = |joint: &JointMove| {
            Vec::from_iter(at.legal(role).iter().map(|&it| [&joint[..], &[it]].concat()))
        };
        joints = joints.iter().flat_map(with).collect();
    }
    joints.iter().for_each(|joint| all_ends(at.play(joint, &Control::default()).unwrap(), ends));
    ends.extend(at.is_terminal().then_some(at));
}

/// A player's expected goal, and the most that any of its pure strategies gets, unless they are many.
fn brute_force(best: &BestPlay, ends: &[Position], player: Role) -> Option<[f64; 2]> {
    let (mut sets, mut plays, mut value) = (Vec::<Position>::new(), Vec::new(), 0.0);
    for end in ends {
        let (game, mut own_share, mut own_moves) = (end.game(), 1.0, Vec::new());
        let mut payoff: f64 = game.prefix(end.goals(player)[0]).parse().unwrap();
        for (at, made) in end.path().into_iter().zip(end.history()) {
            for role in (0..made.len()).filter(|&role| at.legal(role).len() > 1) {
                let choice = at.legal(role).iter().position(|&it| it == made[role]).unwrap();
                let is_chance = game.random() == Some(role);
                let share =
                    if is_chance { 0.5 } else { outlook(best, at, role).moves[choice].share };
                *(if role == player { &mut own_share } else { &mut payoff }) *= share;
                if role == player {
                    let set = sets.iter().position(|it| it.looks_like(at, role));
                    own_moves.push((set.unwrap_or(sets.len()), choice));
                    sets.extend(set.is_none().then(|| at.clone()));
                }
            }
        }
        value += payoff * own_share;
        plays.push((own_moves, payoff));
    }
    let earns = |strategy: usize| {
        let made =
            |moves: &[(usize, usize)]| moves.iter().all(|&(set, it)| strategy >> set & 1 == it);
        plays.iter().filter(|play| made(&play.0)).map(|play| play.1).sum::<f64>()
    };
    (sets.len() <= 10).then(|| [value, (0..1 << sets.len()).map(earns).fold(0.0, f64::max)])
}

#[test]
fn values_and_gains_are_those_of_brute_force() {
    // By method, how many gains were checked, and how many of them were clearly not zero.
    let mut checked = [[0; 2]; 2];
    for seed in seeds(60) {
        let text = random_game(seed);
        let _shown = ShowOnFailure(seed, &text);
        let (start, mut ends) = (after(&Game::from_text(&text), &[]), Vec::new());
        all_ends(start.clone(), &mut ends);
        // A rough solution leaves gains that are worth checking.
        let within = [100.0, 3.0, 0.01][seed as usize % 3];
        let best = solved(&start, within, 0.02);
        let Certificate { gains, is_within, is_unique } = best.certificate().unwrap();
        assert!(is_within || !is_unique);
        for (role, gain) in start.game().players().zip(gains) {
            let Some([value, most]) = brute_force(&best, &ends, role) else { continue };
            assert!((outlook(&best, &start, role).value - value).abs() < 1e-6, "{role}: {value}");
            assert!((gain - (most - value)).abs() < 1e-9, "{role}: {gain} for {most} - {value}");
            let counts = &mut checked[usize::from(matches!(best.method, Method::Induction(_)))];
            *counts = [counts[0] + 1, counts[1] + usize::from(gain > 0.01)];
        }
    }
    assert!(checked.iter().all(|&[all, gaining]| all >= 20 && gaining >= 2), "{checked:?}");
}

/// The same rules, with options that leave room for nothing but a short search.
fn searching(at: &Position) -> BestPlay {
    let best = solved(at, 0.01, 1e-7);
    assert!(best.too_large().is_some());
    BestPlay { options: ValueOptions { effort: 0.01, ..best.options }, ..best }
}

#[test]
fn histories_that_look_alike_give_the_same_choice() {
    let control = Control::default();
    for (name, role, [one, other]) in [
        ("poker", 1, [["(deal jack)", "bet"], ["(deal king)", "bet"]]),
        ("monty-hall", 0, [["(pick 1) (hide 1)", "(open 3)"], ["(pick 1) (hide 2)", "(open 3)"]]),
    ] {
        for make in [|at: &Position| solved(at, 0.01, 1.0), searching] {
            // Each in a game of its own, so that nothing is shared but the rules.
            let [one, other] = [one, other].map(|steps| {
                let at = after(&bundled(name), &steps);
                let best = make(&at);
                let choose = |seed| best.choose(&at, role, &mut Rng::with_seed(seed), &control);
                let choices: Vec<_> =
                    (0..8).map(|it| at.game().prefix(choose(it).unwrap())).collect();
                let Outlook { value, moves, .. } = outlook(&best, &at, role);
                assert!(moves.len() > 1);
                let state: Vec<_> = at.state().iter().map(|&it| at.game().prefix(it)).collect();
                (state, choices, value)
            });
            assert_ne!(one.0, other.0);
            assert_eq!((one.1, one.2), (other.1, other.2), "{name}");
        }
    }
}

#[test]
fn a_search_weighs_histories_by_their_odds() {
    let at = after(&bundled("monty-hall"), &["(pick 1) (hide 1)", "(open 3)"]);
    let moves = outlook(&searching(&at), &at, 0).moves;
    let switch = moves.iter().find(|it| at.game().prefix(it.choice) == "switch").unwrap();
    assert!(switch.share > 0.8 && (62.0..71.0).contains(&switch.worth), "{switch:?}");
}

#[test]
fn a_search_blocks_a_line() {
    let at = after(&bundled("tic-tac-toe"), &["(mark 1 1)", "(mark 2 2)", "(mark 1 2)"]);
    let best = BestPlay { options: ValueOptions { within: 0.01, effort: 0.075 }, ..searching(&at) };
    let chosen = best.choose(&at, 1, &mut Rng::with_seed(0), &Control::default()).unwrap();
    assert_eq!(at.game().prefix(chosen), "(mark 1 3)");
}

#[test]
fn threads_change_nothing() {
    let at = after(&bundled("poker"), &["(deal jack)"]);
    let [one, four] = [1, 4].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| [solved(&at, 0.01, 1.0), searching(&at)].map(|it| outlook(&it, &at, 0)))
    });
    assert_eq!(one, four);
}
