//! Checks explanations of generated games line by line, against the rules and the naive evaluator.
//!
//! A proof step must be an instance of a rule whose body holds, and not rest on itself. A why-not must
//! cover every rule that fits. A witness must look alike to its role and falsify the formula, and no
//! chain may be longer than needed.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use crate::control::Control;
use crate::explain::situation::Inquiry;
use crate::explain::tree::Standing;
use crate::explain::{self, Node};
use crate::game::tests::generate::{self, Features};
use crate::game::tests::naive::{At, Naive, NaiveLayer};
use crate::game::tests::{ShowOnFailure, seeds};
use crate::game::{Game, JointMove, Position, Term};
use crate::syntax::{Expr, Formula, Name, Notation, Rule, Span, parse_formula};

/// How many lines of one explanation are unfolded.
const UNFOLDED: usize = 25;

const QUESTIONS: [&str; 12] = [
    "(reach x z)",
    "(reach ?u ?u)",
    "(odd ?v)",
    "(legal a (flip ?v))",
    "(goal b 100)",
    "(true (on y))",
    "(true (has ?r ?v))",
    "(next (on ?v))",
    "(sees a ?p)",
    "(knows b (true (on ?v)))",
    "(knows ?r (not (true (on x))))",
    "(knows (or (true (on x)) (true (on z))))",
];

struct Audit<'a> {
    game: &'a Game,
    naive: &'a Naive,
    layers: &'a [NaiveLayer],
    asked: Vec<JointMove>,
    /// How often each kind of claim was checked.
    tally: &'a mut BTreeMap<&'static str, usize>,
}

/// Extends `values` so that `pattern` becomes `instance`.
fn matches(pattern: &Expr, instance: &Expr, values: &mut BTreeMap<Name, Expr>) -> bool {
    if pattern.is_variable {
        return values.entry(pattern.name).or_insert_with(|| instance.clone()) == instance;
    }
    !instance.is_variable
        && pattern.signature() == instance.signature()
        && pattern.args.iter().zip(&instance.args).all(|(left, right)| matches(left, right, values))
}

impl Audit<'_> {
    fn note(&mut self, kind: &'static str) {
        *self.tally.entry(kind).or_default() += 1;
    }

    fn exprs(&self, moves: &[Term]) -> Vec<Expr> {
        moves.iter().map(|&term| self.game.expr(term)).collect()
    }

    /// The history that a line speaks of, which must be a legal one.
    fn at(&self, node: &Node) -> At<'_> {
        let history = node.history.as_ref().unwrap_or(&self.asked);
        let moves: Vec<_> = history.iter().map(|step| self.exprs(step)).collect();
        let layer = &self.layers[moves.len()];
        layer.at(layer.histories.iter().position(|it| it.moves == moves).expect("a legal history"))
    }

    fn rule(&self, span: Span) -> &Rule {
        self.game.analysis().rules.iter().find(|rule| rule.span == span).expect("a source rule")
    }

    fn verdict(&mut self, node: &Node) {
        assert!(!node.text.starts_with("no further"), "{}", node.text);
        let Some(formula) = &node.formula else { return };
        let at = self.at(node);
        let moved = self.naive.consequences(at, &self.exprs(&node.does));
        let holds = self.naive.holds(formula, At { moved: Some(&moved), ..at });
        assert_eq!(node.holds, Some(holds), "{}", node.text);
    }

    fn proof(&mut self, node: &Node, atom: &Expr, below: &[Node]) {
        let rule = self.rule(node.rule.expect("a proof names its rule"));
        let mut values = BTreeMap::new();
        assert!(matches(&rule.head, atom, &mut values), "{}", node.text);
        assert_eq!(below.len(), rule.body.len(), "{}", node.text);
        for (literal, line) in rule.body.iter().zip(below) {
            assert_eq!((line.holds, line.span), (Some(true), Some(literal.span)), "{}", line.text);
            assert_eq!((&line.history, &line.does), (&node.history, &node.does));
            assert!(matches(literal, line.formula.as_ref().unwrap(), &mut values), "{}", line.text);
        }
        self.note("proof");
    }

    fn why_not(&mut self, node: &Node, atom: &Expr, below: &[Node]) {
        let covered: BTreeSet<Span> = below.iter().filter_map(|line| line.rule).collect();
        for rule in &self.game.analysis().rules {
            let fits = matches(&rule.head, atom, &mut BTreeMap::new())
                || matches(atom, &rule.head, &mut BTreeMap::new());
            if fits || atom.is_ground() {
                assert_eq!(covered.contains(&rule.span), fits, "{} and {}", node.text, rule.head);
            }
        }
        for line in below.iter().filter(|line| line.rule.is_some()) {
            let (rule, span) = (self.rule(line.rule.unwrap()), line.span.unwrap());
            assert!(line.holds == Some(false) && rule.span.contains(span), "{}", line.text);
        }
        self.note("why not");
    }

    /// Each doubter links the history before to its own, and the formula fails in the last.
    fn doubts(&mut self, node: &Node, who: Option<&Expr>, inner: &Expr, below: &[Node]) {
        let links: Vec<&Node> = below.iter().filter(|line| line.doubter.is_some()).collect();
        let Some(last) = links.last() else {
            let is_split = |line: &Node| line.holds == Some(false) || line.formula.is_none();
            return assert!(!below.is_empty() && below.iter().all(is_split), "{}", node.text);
        };
        let start = self.at(node);
        let mut here = start.history;
        for link in &links {
            let (role, there) = (link.doubter.unwrap(), self.at(link).history);
            assert!(start.layer.alike[role][here].contains(&there), "{}", link.text);
            assert!(who.is_none_or(|who| *who == self.naive.roles[role]), "{}", link.text);
            here = there;
        }
        let falsified = last.formula.as_ref().unwrap();
        assert!(last.holds == Some(false) && matches(inner, falsified, &mut BTreeMap::new()));
        let mut near = BTreeSet::from([start.history]);
        for _ in 1..links.len() {
            let classes = self.naive.knowers.iter().map(|&role| &start.layer.alike[role]);
            near = classes.flat_map(|of| near.iter().flat_map(|&it| of[it].clone())).collect();
        }
        let holds = |&it: &usize| self.naive.holds(falsified, start.layer.at(it));
        assert!(near.iter().all(holds), "a shorter chain for {}", node.text);
        self.note(if who.is_some() { "witness" } else { "chain" });
    }

    /// A history that is said to be ruled out was possible before the step, and is not after it.
    fn ruled_out(&mut self, step: &Node, role: usize, below: &[Node]) {
        let after = self.at(step);
        let remaining = after.layer.alike[role][after.history].iter();
        let remaining: Vec<_> = remaining.map(|&it| &after.layer.histories[it]).collect();
        let mut count = 0;
        for line in below.iter().filter(|line| line.text.contains(" have ")) {
            if line.text.starts_with("other moves") {
                continue;
            }
            let at = self.at(line);
            let history = &at.layer.histories[at.history];
            assert!(remaining[0].views[role].starts_with(&history.views[role]), "{}", line.text);
            let mut moves = history.moves.clone();
            moves.extend((!line.does.is_empty()).then(|| self.exprs(&line.does)));
            assert!(remaining.iter().all(|it| !it.moves.starts_with(&moves)), "{}", line.text);
            count += 1;
        }
        (0..count).for_each(|_| self.note("ruled out"));
    }

    fn line(&mut self, node: &Node, below: &[Node]) {
        let Some(formula) = &node.formula else { return };
        let is_base = formula.is("true", 1) || formula.is("does", 2);
        // The line for a witness or for a list of instances is about more than its formula.
        if node.text.contains("instances that") || node.text.ends_with("in a circle") {
            return;
        }
        match (formula.formula(), node.holds.unwrap()) {
            (Formula::Atom(atom), true) if !is_base => self.proof(node, atom, below),
            (Formula::Atom(_), false)
                if node.doubter.is_some() && below.len() == 2 && below[1].rule.is_none() => {}
            (Formula::Atom(atom), false) if !is_base => self.why_not(node, atom, below),
            (Formula::Or(branches), false) if node.doubter.is_none() => {
                let shown: Vec<_> =
                    below.iter().map(|line| line.formula.clone().unwrap()).collect();
                assert_eq!(shown, branches);
            }
            (Formula::Knows(who, inner), false) => {
                self.doubts(node, who, inner, &below[usize::from(node.doubter.is_some())..]);
            }
            (Formula::Knows(Some(who), _), true) => {
                let role = self.naive.roles.iter().position(|it| it == who).unwrap();
                for step in below.iter().filter(|line| line.text.contains("known it since")) {
                    self.ruled_out(step, role, &lines_below(step));
                }
            }
            _ => {}
        }
    }

    fn explanation(&mut self, root: Node) {
        let mut waiting = VecDeque::from([(root, Vec::new())]);
        for _ in 0..UNFOLDED {
            let Some((node, mut proving)) = waiting.pop_front() else { break };
            self.verdict(&node);
            if node.holds == Some(true) && node.rule.is_some() {
                let claim = (node.formula.clone(), node.history.clone(), node.does.clone());
                assert!(!proving.contains(&claim), "{} rests on itself", node.text);
                proving.push(claim);
            } else if node.holds != Some(true) {
                proving.clear();
            }
            let below = lines_below(&node);
            let reasons = below
                .iter()
                .filter(|line| !matches!(line.part, Standing::Aside | Standing::NearMiss));
            self.line(&node, &reasons.cloned().collect::<Vec<_>>());
            below.iter().for_each(|line| self.verdict(line));
            waiting.extend(below.into_iter().map(|line| (line, proving.clone())));
        }
    }
}

/// The lines one level down, with those of every further page.
fn lines_below(node: &Node) -> Vec<Node> {
    let lines = node.lines_below(&mut Inquiry::new(&Control::default())).unwrap().into_iter();
    let is_page =
        |it: &Node| it.text.strip_suffix(" more").is_some_and(|n| n.parse::<u64>().is_ok());
    lines.flat_map(|line| if is_page(&line) { lines_below(&line) } else { vec![line] }).collect()
}

fn somewhere(game: &Game, layers: &[NaiveLayer], rng: &mut fastrand::Rng) -> Position {
    let layer = &layers[rng.usize(layers.len().saturating_sub(3)..layers.len())];
    let history = &layer.histories[rng.usize(..layer.histories.len())];
    let joint = |moves: &Vec<Expr>| moves.iter().map(|it| game.term(it).unwrap()).collect();
    let moves: Vec<JointMove> = history.moves.iter().map(joint).collect();
    game.replay(&moves, &Control::default()).unwrap()
}

#[test]
fn explanations_of_generated_games_are_sound_and_complete() {
    let mut tally = BTreeMap::new();
    for seed in seeds(16) {
        let text = generate::game(seed, Features::varied(seed));
        let _shown = ShowOnFailure(seed, &text);
        let (game, naive) = (Game::from_text(&text), Naive::new(&text, false));
        let layers = std::iter::successors(Some(naive.start()), |layer| naive.after(layer, 60));
        let layers: Vec<NaiveLayer> = layers.collect();
        let mut rng = fastrand::Rng::with_seed(seed);
        let random = generate::formulas(seed, 4);
        for question in random.iter().map(String::as_str).chain(QUESTIONS) {
            let position = somewhere(&game, &layers, &mut rng);
            let choice = |role| rng.choice(position.legal(role)).copied();
            let does: Option<JointMove> = (0..game.roles().len()).map(choice).collect();
            let formula = parse_formula(question, Notation::Prefix).unwrap();
            let tree =
                explain::why(&position, &does.unwrap_or_default(), &formula, &Control::default());
            let (asked, tally) = (position.history(), &mut tally);
            let mut audit = Audit { game: &game, naive: &naive, layers: &layers, asked, tally };
            audit.explanation(tree.unwrap().node);
        }
    }
    for kind in ["proof", "why not", "witness", "chain", "ruled out"] {
        assert!(tally.contains_key(kind), "no {kind} was checked: {tally:?}");
    }
}
