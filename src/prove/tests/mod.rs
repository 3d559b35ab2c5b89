//! Holds every engine against the definition of claims, on the whole trees of games made from seeds.

mod definition;
mod writer;

use fastrand::Rng;

use self::definition::WholeTree;
use self::writer::claims;
use super::*;
use crate::control::Control;
use crate::game::tests::generate::{self, Features};
use crate::game::tests::{ShowOnFailure, seeds};
use crate::game::{Game, JointMove, Options, Representation};
use crate::syntax::{Expr, Notation, parse_formula};

fn parse(text: &str) -> Expr {
    parse_formula(text, Notation::Prefix).unwrap()
}

fn on_engine(text: &str, representation: Representation) -> Game {
    let analysis = Game::from_text(text).analysis().clone();
    Game::new(analysis, Options { representation, ..Options::default() }, &Control::default())
        .unwrap()
}

fn rulings(game: &Game, play: &[JointMove], claims: &[Expr], limits: SearchLimits) -> Vec<Ruling> {
    let case = |claim| {
        ClaimCase::new(Claim::new(game, claim).unwrap_or_else(|it| panic!("{claim}: {it}")))
    };
    let (control, cases) = (Control::default(), claims.iter().map(case).collect());
    decide(&game.replay(play, &control).unwrap(), cases, &limits, &control, &mut |_, _| {}).unwrap()
}

#[test]
fn every_engine_agrees_with_the_definition_on_random_claims() {
    let (mut answers, mut early) = ([0; 2], 0);
    for seed in seeds(10) {
        let text = generate::game(
            seed,
            Features { steps: 2 + seed as usize % 2, ..Features::varied(seed) },
        );
        let _shown = ShowOnFailure(seed, &text);
        let Some(tree) = WholeTree::of(&text) else { continue };
        let (claims, mut rng) = (claims(seed, 18), Rng::with_seed(seed));
        let nodes = [(0, 0)].into_iter().chain(rng.choice(tree.layer(1).collect::<Vec<_>>()));
        for node in nodes {
            for representation in [Representation::List, Representation::Diagram] {
                let game = on_engine(&text, representation);
                let terms =
                    |joint: &Vec<Expr>| joint.iter().map(|it| game.term(it).unwrap()).collect();
                let play: Vec<JointMove> = tree.moves(node).iter().map(terms).collect();
                let exact = SearchLimits { games: Some(0), ..SearchLimits::default() };
                let whole = rulings(&game, &play, &claims, exact);
                for (claim, ruling) in claims.iter().zip(&whole) {
                    answers[usize::from(tree.check(&game, claim, node, ruling))] += 1;
                }
                // What is decided before the end, or by a sample, must be the same.
                let short = SearchLimits { max_steps: 1, ..exact };
                let sampled = SearchLimits { budget: Some(0), games: Some(3), ..exact };
                for limits in [short, sampled] {
                    for ((claim, part), whole) in
                        claims.iter().zip(rulings(&game, &play, &claims, limits)).zip(&whole)
                    {
                        assert!(part.holds == whole.holds || part.limit().is_some(), "{claim}");
                        early += usize::from(part.holds.is_some() && part.witness.is_some());
                    }
                }
            }
        }
    }
    assert!(answers.iter().all(|&count| count > 20) && early > 0, "{answers:?} {early}");
}

/// A sender repeats a bit over a channel that may lose it, until it hears that it has arrived.
const CHANNEL: &str = "(role snd) (role rcv) (role random) (bit 0) (bit 1) (init start)
    (legal snd wait) (legal rcv wait) (<= (legal random (pick ?b)) (true start) (bit ?b))
    (<= (legal random there) (not (true start))) (<= (legal random lose) (not (true start)))
    (<= (legal random back) (true got)) (<= (next got) (or (true got) (does random there)))
    (<= (next (is ?b)) (or (does random (pick ?b)) (true (is ?b))))
    (<= (sees snd ?b) (does random (pick ?b))) (<= (sees snd ack) (does random back))
    (<= (sees rcv ?b) (does random there) (true (is ?b))) (<= told (knows rcv (true (is ?b))))";

fn ruled(text: &str, claim: &str) -> (Game, Ruling) {
    let (game, limits) =
        (Game::from_text(text), SearchLimits { max_steps: 40, ..Default::default() });
    let ruling = rulings(&game, &[], &[parse(claim)], limits).remove(0);
    (game, ruling)
}

#[test]
fn a_game_that_never_ends_is_decided_on_its_cycles() {
    for (claim, holds) in [
        ("(always (possibly told))", true),
        ("(possibly (knows snd told))", true),
        ("(never (knows rcv (knows snd told)))", true),
        ("(canForce snd told)", false),
    ] {
        assert_eq!(ruled(CHANNEL, claim).1.holds, Some(holds), "{claim}");
    }
    let (game, ruling) = ruled(CHANNEL, "(eventually told)");
    let Witness { moves, repeats, is_shortest, .. } = ruling.witness.unwrap();
    assert_eq!((ruling.holds, is_shortest, repeats), (Some(false), true, Some(moves.len() - 1)));
    assert_eq!(game.show(moves.last().unwrap()[2]), "lose");
}

#[test]
fn a_claim_gives_its_variables_values() {
    let (game, ruling) = ruled(CHANNEL, "(and (role ?r) (eventually (knows ?r (true (is ?b)))))");
    assert_eq!(ruling.instances, [[game.roles()[0]]]);
}

#[test]
fn a_relation_of_the_game_comes_before_an_operator() {
    assert_eq!(ruled(&format!("{CHANNEL} (never told)"), "(never told)").1.holds, Some(true));
    assert_eq!(ruled(CHANNEL, "(never told)").1.holds, Some(false));
}

#[test]
fn claims_without_a_meaning_are_refused() {
    let game = Game::from_text(CHANNEL);
    for (claim, cause) in [
        ("(eventually (does snd wait))", "only directly under"),
        ("(and (does snd wait) (possibly told))", "only directly under"),
        ("(canForce random told)", "not a knower"),
        ("(common snd bob told)", "bob is none"),
        ("(possibly (distinct ?x a))", "gives ?x a value"),
    ] {
        let error = Claim::new(&game, &parse(claim)).unwrap_err().to_string();
        assert!(error.contains(cause), "{claim}: {error}");
    }
}

#[test]
fn open_votes_that_do_the_same_are_followed_once_and_all_counted() {
    let text = "(role a) (role b) (role c) (role random) (voter a) (voter b) (voter c) (init start)
        (<= (legal random ?v) (voter ?v) (true start)) (<= (legal random no) (not (true start)))
        (<= (legal ?v no) (voter ?v)) (<= (legal ?v yes) (voter ?v) (not (true start)))
        (<= (sees ?v spy) (does random ?v)) (<= (sees ?v (for ?w)) (voter ?v) (does ?w yes))
        (<= (next (spy ?v)) (voter ?v) (or (does random ?v) (true (spy ?v))))
        (<= (next passed) (does a yes) (does ?v yes) (distinct ?v a))
        (<= (next over) (not (true start))) (<= terminal (true over))";
    let (game, control) = (on_engine(text, Representation::List), Control::default());
    let claim = Claim::new(&game, &parse("(and (true passed) (knows (true passed)))")).unwrap();
    let tracking = Tracking { links: KeptLinks::Counted, ..claim.tracking().clone() };
    let mut graph =
        PositionGraph::new(&game, &[], tracking, SearchLimits::default().shared_by(1, true));
    assert_eq!(graph.extend(u64::MAX, &control), Ok(Some(Stop::Exhausted)));
    let [passed, _] = claim.positions(&game, &mut graph, &control).unwrap();
    let (counts, _) = graph.count(&passed, 9, None, &control).unwrap();
    // Three deals, and three of the eight votes.
    assert_eq!((counts[2].to_string(), graph.menus().0.len()), ("9".to_owned(), 1 + 3 + 6));
}

#[test]
fn a_search_that_cannot_finish_gives_up_early() {
    let digits: String = (0..6).map(|digit| format!("(legal p {digit})")).collect();
    let text = format!(
        "(role p) (init (past 0)) {digits} (<= (next (past (then ?x ?m))) (true (past ?x)) (does p ?m))"
    );
    let (game, control) = (Game::from_text(&text), Control::default());
    let reach = |gives_up| {
        let quota = limits::Quota {
            bytes: 1 << 20,
            gives_up,
            ..SearchLimits::default().shared_by(1, false)
        };
        let mut graph = PositionGraph::new(&game, &[], Tracking::default(), quota);
        assert_eq!(graph.extend(u64::MAX, &control), Ok(Some(Stop::Effort)));
        graph.menus().0.len()
    };
    assert!(4 * reach(true) < reach(false));
}
