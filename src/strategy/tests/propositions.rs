//! On generated games: Proposition 2, the empty strategy, and the printed game.

use fastrand::Rng;

use super::running;
use crate::control::Control;
use crate::game::{Game, Position, Term};
use crate::strategy::enriched_text;
use crate::syntax::{self, Notation, Source};

const CASES: u64 = 40;
const PLAYS: usize = 3;
const FLUENTS: [&str; 4] = ["f", "g", "ep_legal", "(legal ann a)"];
const MOVES: [&str; 3] = ["a", "b", "c"];
const ROLES: [&str; 3] = ["ann", "bob", "random"];

fn pick(random: &mut Rng, words: &[&'static str]) -> &'static str {
    words[random.usize(..words.len())]
}

fn maybe_not(random: &mut Rng, formula: String) -> String {
    if random.bool() { formula } else { format!("(not {formula})") }
}

fn fact(random: &mut Rng) -> String {
    let fluent = pick(random, &FLUENTS);
    maybe_not(random, format!("(true {fluent})"))
}

fn about_a_move(random: &mut Rng, relation: &str) -> String {
    format!("({relation} {} {})", pick(random, &ROLES), pick(random, &MOVES))
}

/// A GDL-II game that reads `legal` in bodies and uses the reserved names for its own ends.
fn source(random: &mut Rng) -> String {
    let mut rules = vec![
        "(role ann) (role bob) (role random) (<= (legal ?r a) (role ?r)) (init f)".to_owned(),
        "(init (time 0)) (succ 0 1) (succ 1 2) (succ 2 3) (<= terminal (true (time 3)))".to_owned(),
        "(<= (next (time ?n)) (true (time ?m)) (succ ?m ?n))".to_owned(),
        format!("(<= terminal (true (time 2)) {})", about_a_move(random, "legal")),
        format!("(<= (ep_legal ?r b) (role ?r) {})", fact(random)),
        format!("(<= (src_legal ?r c) (role ?r) {})", fact(random)),
        "(<= (legal ?r ?m) (or (ep_legal ?r ?m) (src_legal ?r ?m)))".to_owned(),
    ];
    for role in ROLES {
        rules.push(format!("(<= (legal {role} {}) {})", pick(random, &MOVES), fact(random)));
        rules.push(format!("(<= (sees {role} x) {})", about_a_move(random, "does")));
        let wins = about_a_move(random, "legal");
        rules.push(format!("(<= (goal {role} 100) {wins}) (<= (goal {role} 0) (not {wins}))"));
    }
    for fluent in FLUENTS {
        let (does, legal) = (about_a_move(random, "does"), about_a_move(random, "legal"));
        rules.push(format!("(<= (next {fluent}) {does} {})", maybe_not(random, legal)));
        rules.push(format!("(<= (next {fluent}) (true {fluent}) {})", fact(random)));
    }
    rules.join("\n")
}

fn strategy(random: &mut Rng) -> String {
    let rule = |_| {
        let mut condition = fact(random);
        for _ in 0..random.usize(..3) {
            let known = format!("(knows {} {condition})", pick(random, &["?r", "ann", "bob", ""]));
            condition = maybe_not(random, known);
        }
        let choice = pick(random, &MOVES);
        format!("(<= (ep_legal ?r {choice}) (src_legal ?r {choice}) {condition})\n")
    };
    (0..3).map(rule).collect()
}

fn texts(position: &Position, terms: &[Term]) -> Vec<String> {
    terms.iter().map(|&term| position.game().prefix(term)).collect()
}

/// Plays `narrow` at random and `wide` alongside, and says whether `wide` ever had more moves.
fn is_narrower(narrow: &Game, wide: &Game, random: &mut Rng) -> bool {
    let control = Control::default();
    let mut has_fewer_moves = false;
    for _ in 0..PLAYS {
        let (mut here, mut there) =
            (narrow.start(&control).unwrap(), wide.start(&control).unwrap());
        loop {
            assert_eq!(texts(&here, here.state()), texts(&there, there.state()));
            assert_eq!(here.is_terminal(), there.is_terminal());
            for role in 0..ROLES.len() {
                assert_eq!(texts(&here, here.sees(role)), texts(&there, there.sees(role)));
                assert_eq!(texts(&here, here.goals(role)), texts(&there, there.goals(role)));
                let few = texts(&here, here.legal(role));
                let many = texts(&there, there.legal(role));
                assert!(few.iter().all(|choice| many.contains(choice)), "{few:?} in {many:?}");
                has_fewer_moves |= few != many;
            }
            if here.is_terminal() {
                break;
            }
            let pick = |role| *random.choice(here.legal(role)).unwrap();
            let moves: Vec<Term> = (0..ROLES.len()).map(pick).collect();
            let same: Vec<_> =
                moves.iter().map(|&it| wide.term(&narrow.expr(it)).unwrap()).collect();
            here = here.play(&moves, &control).unwrap();
            there = there.play(&same, &control).unwrap();
        }
    }
    has_fewer_moves
}

#[test]
fn each_play_with_a_strategy_is_a_play_of_the_game() {
    let narrowed = (0..CASES).map(Rng::with_seed).filter_map(|mut random| {
        let (source, strategy) = (source(&mut random), strategy(&mut random));
        let (narrow, wide) = (running(&source, &strategy), Game::from_text(&source));
        is_narrower(&narrow, &wide, &mut random).then_some(())
    });
    assert!(narrowed.count() as u64 > CASES / 2, "most strategies should rule out some move");
}

#[test]
fn an_empty_strategy_changes_nothing() {
    for seed in 0..CASES {
        let random = &mut Rng::with_seed(seed);
        let source = source(random);
        assert!(!is_narrower(&running(&source, ""), &Game::from_text(&source), random), "{seed}");
    }
}

#[test]
fn the_printed_game_is_the_one_that_runs_in_any_mix_of_notations() {
    for seed in 0..CASES {
        let random = &mut Rng::with_seed(seed);
        let [source, strategy] = [source(random), strategy(random)].map(|text| {
            let notation = random.choice([Notation::Prefix, Notation::Infix]);
            Source::new("generated", syntax::format(&text, notation).unwrap())
        });
        let printed = Game::from_text(&enriched_text(&source, &strategy).unwrap());
        assert_eq!(printed.analysis().notation, syntax::notation(source.text()));
        assert!(!is_narrower(&running(source.text(), strategy.text()), &printed, random), "{seed}");
    }
}
