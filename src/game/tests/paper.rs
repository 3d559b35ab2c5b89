//! The results for Muddy Children in section 3 of Thielscher's "GDL-III: A Description Language
//! for Epistemic General Game Playing", for both evaluators.

use super::naive::Naive;
use crate::control::Control;
use crate::game::{Game, Position};
use crate::syntax::{Notation, parse_formula};

const CHILDREN: [&str; 5] = ["ann", "bob", "cat", "dan", "eve"];

/// As in the paper, the children first see each other in the round after the muddying.
pub fn muddy_children(count: usize) -> String {
    let each = |text: &dyn Fn(&str) -> String| {
        CHILDREN[..count].iter().map(|child| text(child)).collect::<Vec<_>>().join(" ")
    };
    let deal = format!("(muddy {})", each(&|child| format!("?{child}")));
    let lines = [
        each(&|child| format!("(role {child}) (child {child})")),
        "(role random) (init start) (bit 0) (bit 1) (one 1)".to_owned(),
        format!(
            "(<= (legal random {deal}) (true start) {} (or {}))",
            each(&|child| format!("(bit ?{child})")),
            each(&|child| format!("(one ?{child})")),
        ),
        "(<= (legal random noop) (not (true start)))".to_owned(),
        "(<= (legal ?c noop) (child ?c) (true start))".to_owned(),
        each(&|it| format!("(<= (next (has {it} mud)) (does random {deal}) (one ?{it}))")),
        "(<= (next (has ?c mud)) (true (has ?c mud)))".to_owned(),
        "(<= (isMuddy ?c) (true (has ?c mud)))".to_owned(),
        "(<= (legal ?c (say Yes)) (knows ?c (isMuddy ?c)))".to_owned(),
        "(<= (legal ?c (say No)) (child ?c) (not (true start)) (not (knows ?c (isMuddy ?c))))"
            .to_owned(),
        "(<= (sees ?c (dirt ?d)) (child ?c) (isMuddy ?d) (distinct ?c ?d))".to_owned(),
        "(<= (sees ?c (said ?d ?x)) (child ?c) (does ?d (say ?x)))".to_owned(),
    ];
    lines.join("\n")
}

/// The position after muddying by `bits`, such as `110`, and some rounds of answers.
pub fn after_rounds(game: &Game, bits: &str, rounds: usize) -> Position {
    let control = Control::default();
    let bits: Vec<String> = bits.chars().map(String::from).collect();
    let deal = parse_formula(&format!("(muddy {})", bits.join(" ")), Notation::Prefix).unwrap();
    let mut position = game.start(&control).unwrap();
    for step in 0..=rounds {
        let choice = |role| match position.legal(role) {
            _ if step == 0 && game.random() == Some(role) => game.term(&deal).unwrap(),
            [only] => *only,
            several => panic!("{} moves at step {step}", several.len()),
        };
        let moves: Vec<_> = (0..game.roles().len()).map(choice).collect();
        position = position.play(&moves, &control).unwrap();
    }
    position
}

fn knowledge(position: &Position) -> Vec<String> {
    let known = position.knowledge(&Control::default()).unwrap();
    known.iter().map(|it| it.formula(position.game()).to_string()).collect()
}

#[test]
fn two_children_have_the_papers_k_sets() {
    let text = muddy_children(2);
    let (game, naive) = (Game::from_text(&text), Naive::new(&text, false));
    let check = |bits: &str, rounds: usize, pairs: &[(&str, &str)]| {
        let expected: Vec<String> =
            pairs.iter().map(|(who, whom)| format!("(knows {who} (isMuddy {whom}))")).collect();
        assert_eq!(knowledge(&after_rounds(&game, bits, rounds)), expected, "{bits}, {rounds}");

        let layer = (0..=rounds).fold(naive.start(), |layer, _| naive.after(&layer, 3).unwrap());
        let deal = format!("(muddy {} {})", &bits[..1], &bits[1..]);
        let index = layer.histories.iter().position(|it| it.moves[0][2].to_string() == deal);
        assert_eq!(Vec::from_iter(naive.knowledge(layer.at(index.unwrap()))), expected);
    };
    for bits in ["01", "11", "10"] {
        check(bits, 0, &[]);
    }
    check("01", 1, &[("ann", "bob"), ("bob", "bob")]);
    check("11", 1, &[("ann", "bob"), ("bob", "ann")]);
    check("10", 1, &[("ann", "ann"), ("bob", "ann")]);
    check("11", 2, &[("ann", "ann"), ("ann", "bob"), ("bob", "ann"), ("bob", "bob")]);
}

/// The paper counts the muddying as a round, so its l + 1 rounds are l rounds of answers.
#[test]
fn l_muddy_children_know_after_l_plus_one_rounds_and_no_sooner() {
    for count in 1..=CHILDREN.len() {
        let game = Game::from_text(&muddy_children(count));
        for muddy in 1..=count {
            let position = after_rounds(&game, &format!("{:0<count$}", "1".repeat(muddy)), muddy);
            assert_eq!(position.step(), muddy + 1);
            for child in &CHILDREN[..muddy] {
                let knows_own = format!("(knows {child} (isMuddy {child}))");
                assert!(knowledge(&position).contains(&knows_own), "{muddy} of {count}");
                // An only child knows at once that it is the muddy one.
                let knew = knowledge(position.parent().unwrap()).contains(&knows_own);
                assert_eq!(knew, count == 1, "{muddy} of {count}, a round earlier");
            }
        }
    }
}
