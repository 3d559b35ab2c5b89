//! Holds every engine against the definition of claims, on the whole trees of games made from seeds.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::*;
use crate::control::Control;
use crate::game::tests::generate::{self, Features};
use crate::game::tests::naive::{At, Naive, NaiveLayer};
use crate::game::tests::{ShowOnFailure, seeds};
use crate::game::{Game, JointMove, Options, Representation};
use crate::syntax::{Expr, Notation, parse_formula};

const MOST_HISTORIES: usize = 120;
const THINGS: [&str; 3] = ["x", "y", "z"];

/// A step, and a history of that length.
type TreeNode = (usize, usize);

/// Claims by the book. It shares nothing with the engines, and is meant to stay slow and plain.
struct WholeTree {
    naive: Naive,
    layers: Vec<NaiveLayer>,
}

fn parse(text: &str) -> Expr {
    parse_formula(text, Notation::Prefix).unwrap()
}

impl WholeTree {
    fn of(text: &str) -> Option<WholeTree> {
        let naive = Naive::new(text, false);
        let mut layers = vec![naive.start()];
        while layers.last()?.histories.iter().any(|it| !naive.joint_moves(it).is_empty()) {
            layers.push(naive.after(layers.last()?, MOST_HISTORIES)?);
        }
        Some(WholeTree { naive, layers })
    }

    fn moves(&self, (step, index): TreeNode) -> &[Vec<Expr>] {
        &self.layers[step].histories[index].moves
    }

    fn layer(&self, step: usize) -> impl Iterator<Item = TreeNode> + use<> {
        (0..self.layers.get(step).map_or(0, |it| it.histories.len())).map(move |it| (step, it))
    }

    fn children(&self, node: TreeNode) -> Vec<TreeNode> {
        self.layer(node.0 + 1).filter(|&it| self.moves(it).starts_with(self.moves(node))).collect()
    }

    fn alike(&self, role: usize, (step, index): TreeNode) -> BTreeSet<TreeNode> {
        self.layers[step].alike[role][index].iter().map(|&other| (step, other)).collect()
    }

    fn roles(&self, names: &[Expr]) -> Vec<usize> {
        let is_named = |&role: &usize| names.is_empty() || names.contains(&self.naive.roles[role]);
        self.naive.knowers.iter().copied().filter(is_named).collect()
    }

    /// The claims here bind a variable only by a [`binder`], or inside one atom.
    fn holds(&self, claim: &Expr, node: TreeNode, made: Option<&[Expr]>) -> bool {
        let (parts, holds) = (&claim.args[..], |part: &Expr| self.holds(part, node, made));
        let Some((last, names)) = parts.split_last() else { return self.atom(claim, node, made) };
        let binds_through =
            matches!(claim.name.key(), "knows" | "everyone" | "common" | "distributed");
        if let Some(binder) = binder(if binds_through { last } else { claim }) {
            let instances = self.naive.instances(binder, self.layers[0].at(0));
            return instances.iter().map(|it| parse(it)).any(|instance| {
                let place =
                    |name| binder.args.iter().position(|it| it.is_variable && it.name == name);
                holds(&claim.substitute(&|name| Some(instance.args[place(name)?].clone())))
            });
        }
        let throughout =
            |nodes: BTreeSet<TreeNode>| nodes.iter().all(|&it| self.holds(last, it, None));
        let classes = || self.roles(names).into_iter().map(|role| self.alike(role, node));
        match claim.name.key() {
            "not" => !holds(last),
            "or" => parts.iter().any(holds),
            "and" => parts.iter().all(holds),
            "distinct" => parts[0] != parts[1],
            "implies" => !holds(&Expr::apply(
                "and",
                vec![parts[0].clone(), Expr::apply("not", vec![last.clone()])],
            )),
            "knows" if names.len() == 1 => classes().next().is_some_and(throughout),
            "everyone" => classes().all(throughout),
            "knowswhether" => {
                let verdicts = classes().flatten().map(|it| self.holds(last, it, None));
                verdicts.collect::<BTreeSet<_>>().len() == 1
            }
            "distributed" => classes().reduce(|a, b| &a & &b).is_some_and(throughout),
            "knows" | "common" => {
                let mut linked = BTreeSet::from([node]);
                loop {
                    let doubts = |&it| {
                        self.roles(names).into_iter().flat_map(move |role| self.alike(role, it))
                    };
                    let wider: BTreeSet<_> = linked.iter().flat_map(doubts).collect();
                    if std::mem::replace(&mut linked, wider).len() == linked.len() {
                        return throughout(linked);
                    }
                }
            }
            "possibly" => self.nearest(last, true, node).is_some(),
            "never" => self.nearest(last, true, node).is_none(),
            "always" => self.nearest(last, false, node).is_none(),
            "eventually" | "until" => self.escape(names.first(), last, node).is_none(),
            "canforce" => {
                self.roles(names).iter().any(|&it| self.forces(it, self.alike(it, node), last))
            }
            _ => self.atom(claim, node, made),
        }
    }

    fn atom(&self, atom: &Expr, (step, index): TreeNode, made: Option<&[Expr]>) -> bool {
        let at = self.layers[step].at(index);
        let moved = made.map(|moves| self.naive.consequences(at, moves));
        self.naive.holds(atom, At { moved: moved.as_ref(), ..at })
    }

    /// Whether the play to `node` shows the formula to have this truth, at its end or under its last move.
    fn shows(&self, formula: &Expr, truth: bool, node: TreeNode) -> bool {
        if !reads_moves(formula) {
            return self.holds(formula, node, None) == truth;
        }
        let parent = self.find(&self.moves(node)[..node.0 - 1]);
        self.holds(formula, parent, self.moves(node).last().map(|it| &it[..])) == truth
    }

    /// The steps of the shortest play through `node` that does.
    fn nearest(&self, formula: &Expr, truth: bool, node: TreeNode) -> Option<usize> {
        let later = (node.0 + usize::from(reads_moves(formula))..self.layers.len())
            .flat_map(|it| self.layer(it));
        let mut later = later.filter(|&it| self.moves(it).starts_with(self.moves(node)));
        later.find(|&it| self.shows(formula, truth, it)).map(|it| it.0)
    }

    /// The steps of the shortest play that refutes an `until`.
    fn escape(&self, meanwhile: Option<&Expr>, aim: &Expr, node: TreeNode) -> Option<usize> {
        let children = self.children(node);
        match meanwhile.is_none_or(|it| self.holds(it, node, None)) && !children.is_empty() {
            _ if self.holds(aim, node, None) => None,
            true => children.into_iter().filter_map(|it| self.escape(meanwhile, aim, it)).min(),
            false => Some(node.0),
        }
    }

    fn forces(&self, role: usize, mut waiting: BTreeSet<TreeNode>, aim: &Expr) -> bool {
        waiting.retain(|&node| !self.holds(aim, node, None));
        let Some(&first) = waiting.first() else { return true };
        self.children(first)
            .into_iter()
            .any(|it| self.forces_by(role, &waiting, &self.moves(it)[first.0][role], aim))
    }

    fn forces_by(
        &self,
        role: usize,
        waiting: &BTreeSet<TreeNode>,
        made: &Expr,
        aim: &Expr,
    ) -> bool {
        let mut after: BTreeMap<_, BTreeSet<TreeNode>> = BTreeMap::new();
        for &node in waiting.iter().filter(|&&node| !self.holds(aim, node, None)) {
            let mut children = self.children(node);
            children.retain(|&it| self.moves(it)[node.0][role] == *made);
            if children.is_empty() {
                return false;
            }
            children
                .into_iter()
                .for_each(|it| _ = after.entry(self.alike(role, it)).or_default().insert(it));
        }
        after.into_values().all(|part| self.forces(role, part, aim))
    }

    fn find(&self, moves: &[Vec<Expr>]) -> TreeNode {
        self.layer(moves.len()).find(|&it| self.moves(it) == moves).expect("the play is legal")
    }

    /// The answer, and that its play or move shows it and is a shortest one.
    fn check(&self, game: &Game, claim: &Expr, node: TreeNode, ruling: &Ruling) -> bool {
        let holds = self.holds(claim, node, None);
        assert_eq!(ruling.holds, Some(holds), "{claim} after {:?}", self.moves(node));
        let spelt = |joint: &JointMove| joint.iter().map(|&it| game.expr(it)).collect();
        let end = ruling
            .witness
            .as_ref()
            .map(|it| self.find(&it.moves.iter().map(spelt).collect::<Vec<_>>()));
        let Some((last, others)) = claim.args.split_last() else { return holds };
        let steps = match claim.name.key() {
            word @ ("possibly" | "never" | "always") => {
                assert!(end.is_none_or(|end| self.shows(last, word != "always", end)), "{claim}");
                self.nearest(last, word != "always", node)
            }
            "eventually" | "until" => {
                assert!(end.is_none_or(|end| !self.holds(last, end, None)), "{claim}");
                self.escape(others.first(), last, node)
            }
            _ => {
                if let Some((role, made)) = ruling.first_move {
                    assert!(
                        self.forces_by(role, &self.alike(role, node), &game.expr(made), last),
                        "{claim}"
                    );
                }
                return holds;
            }
        };
        assert_eq!(end.map(|end| end.0), steps, "{claim}");
        assert!(ruling.witness.iter().all(|it| it.is_shortest), "{claim}");
        holds
    }
}

/// The first part of a conjunction, if it gives variables their values.
fn binder(formula: &Expr) -> Option<&Expr> {
    let first = formula.args.first().filter(|_| formula.name.is("and"))?;
    (matches!(first.name.key(), "link" | "role") && !first.is_ground()).then_some(first)
}

/// Outside any operator about time.
fn reads_moves(formula: &Expr) -> bool {
    match formula.name.key() {
        "and" | "or" | "not" | "implies" => formula.args.iter().any(reads_moves),
        word => word == "does",
    }
}

struct ClaimWriter {
    rng: Rng,
    ground: Vec<String>,
    things: Vec<String>,
    players: Vec<String>,
    variables: usize,
}

impl ClaimWriter {
    /// The latest variable is the likeliest.
    fn pick(rng: &mut Rng, all: &[String]) -> String {
        all[rng.usize(..2 * all.len()).min(all.len() - 1)].clone()
    }

    fn atom(&mut self) -> String {
        let thing = Self::pick(&mut self.rng, &self.things);
        let player = Self::pick(&mut self.rng, &self.players);
        self.variables += 1;
        match self.rng.u32(..9) {
            0 | 1 => format!("(true (on {thing}))"),
            2 => format!("(true (has {player} {thing}))"),
            3 => format!("(legal {player} (flip {thing}))"),
            4 => "terminal".to_owned(),
            5 => format!("(not (and (true (has {player} ?v{})) (distinct x y)))", self.variables),
            6 => format!("(distinct {thing} x)"),
            _ => self.rng.choice(&self.ground).unwrap().clone(),
        }
    }

    fn claim(&mut self, depth: u32) -> String {
        if depth == 0 {
            return self.atom();
        }
        let [one, other] = [(); 2].map(|()| Self::pick(&mut self.rng, &self.players));
        let (kind, lower) = (self.rng.u32(..19), self.rng.u32(..depth));
        let word = ["possibly", "never", "always"][self.rng.usize(..3)];
        self.variables += 1;
        let variable = format!("?v{}", self.variables);
        let binder = match kind {
            0 => Some((format!("(link {variable} {variable}b)"), &mut self.things)),
            1 => {
                Some((format!("(role {variable}) (distinct {variable} random)"), &mut self.players))
            }
            _ => None,
        };
        if let Some((binder, values)) = binder {
            values.push(variable.clone());
            let inner = self.claim(depth - 1);
            self.things.pop_if(|it| *it == variable);
            self.players.pop_if(|it| *it == variable);
            let around = ["or", "or", "knows a", "everyone", "common a b", "distributed"];
            let bound = format!("({} (and {binder} {inner}))", around[self.rng.usize(..6)]);
            // Twice denied, its variables stay inside.
            return format!("(not (and (not {bound}) (distinct x y)))");
        }
        let (first, second) = (self.claim(depth - 1), self.claim(lower));
        let group = ["", "a b", &format!("{one} {other}"), &one][self.rng.usize(..4)].to_owned();
        let made = format!("(does {one} (flip {}))", Self::pick(&mut self.rng, &self.things));
        match kind {
            2 => format!("(not {first})"),
            3 => format!("(or {first} {second})"),
            4 => format!("(and (or {first}) {second})"),
            5 => format!("(implies (or {first}) {second})"),
            6 => format!("(knows {one} {first})"),
            7 => format!("(knowsWhether {one} {first})"),
            8 => format!("(everyone {group} {first})"),
            9 => format!("(common {group} {first})"),
            10 => format!("(distributed {group} {first})"),
            11 => format!("(eventually {first})"),
            12 => format!("(until {second} {first})"),
            13 | 14 => format!("(canForce {one} {first})"),
            15 => format!(
                "({word} ({} {made} {first}))",
                ["and", "or", "implies"][self.rng.usize(..3)]
            ),
            _ => format!("({word} {first})"),
        }
    }
}

/// Some ground formulas of the generator bind nothing, whatever stands around them.
fn claims(seed: u64, count: u32) -> Vec<Expr> {
    let mut ground = generate::formulas(seed, 9);
    ground.retain(|formula| !formula.contains('?'));
    ground.push("(true flag)".to_owned());
    let (things, players) = (THINGS.map(String::from).into(), ["a", "b"].map(String::from).into());
    let mut writer =
        ClaimWriter { rng: Rng::with_seed(seed), ground, things, players, variables: 0 };
    (0..count).map(|at| parse(&writer.claim(1 + at % 3))).collect()
}

fn on_engine(text: &str, representation: Representation) -> Game {
    let analysis = Game::from_text(text).analysis().clone();
    Game::new(analysis, Options { representation, ..Options::default() }, &Control::default())
        .unwrap()
}

fn rulings(game: &Game, play: &[JointMove], claims: &[Expr], limits: SearchLimits) -> Vec<Ruling> {
    let case =
        |claim| Case::new(Claim::new(game, claim).unwrap_or_else(|it| panic!("{claim}: {it}")));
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
