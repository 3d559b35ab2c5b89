//! Unfolds a formula into the ways in which the rules can make it hold.
//!
//! A *route* is a conjunction that implies the formula. `(legal white castle)` has a route for each
//! rule whose head fits: its body, in which helper relations are replaced by their bodies in turn.
//! A search can then tell how near a position is, by how many literals of a route hold there.

use std::collections::VecDeque;

use crate::check::Heads;
use crate::game::Game;
use crate::syntax::unify::{all_of, fit};
use crate::syntax::{Expr, Formula, Signature};

const MOST_ROUTES: usize = 16;
const MOST_LITERALS: usize = 28;
const MOST_DEPTH: usize = 5;

pub type Route = Vec<Expr>;

/// A literal, with the relations that were unfolded to reach it.
type Unfolded = (Expr, Vec<Signature>);

pub struct Unfolder<'a> {
    game: &'a Game,
    heads: Heads<'a>,
    copies: usize,
}

impl<'a> Unfolder<'a> {
    pub fn new(game: &'a Game) -> Unfolder<'a> {
        let rules = &game.analysis().rules;
        let changing = (0..rules.len()).filter(|&rule| {
            rules[rule].head.keyword().is_some() || !game.is_static(&rules[rule].head)
        });
        Unfolder { game, heads: Heads::new(rules, changing), copies: 0 }
    }

    /// The formula with variables that nothing else has.
    pub fn renamed(&mut self, formula: &Expr) -> Expr {
        self.copies += 1;
        formula.substitute(&|name| Some(Expr::variable(&format!("{}:{}", name.key(), self.copies))))
    }

    /// For each rule whose head fits the atom: the `context` with the values that this takes, and
    /// then the body.
    pub fn bodies(&mut self, atom: &Expr, context: &[Expr]) -> Vec<(Vec<Expr>, Expr)> {
        let (analysis, mut bodies) = (self.game.analysis(), Vec::new());
        for rule in self.heads.matching(atom) {
            let parts = [analysis.rules[rule].head.clone(), all_of(&analysis.guarded_body(rule))];
            let copy = self.renamed(&Expr::apply("rule", parts.to_vec()));
            if let Some(values) = fit(atom, &copy.args[0], &[]) {
                bodies.push((values.fill_all(context), values.fill(&copy.args[1])));
            }
        }
        bodies
    }

    /// Unfolds the outermost literals first, and none that is static.
    pub fn routes(&mut self, formula: &Expr) -> Vec<Route> {
        let mut done = Vec::new();
        // Of each route, so many literals are settled.
        let mut open: VecDeque<(usize, Vec<Unfolded>)> =
            [(0, vec![(formula.clone(), Vec::new())])].into();
        while let Some((settled, mut route)) = open.pop_front() {
            if settled == route.len() {
                done.push(route.into_iter().map(|(literal, _)| literal).collect::<Route>());
                continue;
            }
            let (literal, mut path) = route[settled].clone();
            let others: Vec<Expr> = route.iter().map(|(literal, _)| literal.clone()).collect();
            let room = MOST_ROUTES - done.len() - open.len();
            let may_grow = route.len() < MOST_LITERALS;
            let ways: Vec<(Vec<Expr>, Vec<Expr>)> = match literal.formula() {
                Formula::And(parts) => vec![(others, parts.to_vec())],
                Formula::Or(branches) if may_grow && branches.len() <= room => {
                    branches.iter().map(|branch| (others.clone(), vec![branch.clone()])).collect()
                }
                Formula::Atom(_)
                    if may_grow
                        && path.len() < MOST_DEPTH
                        && !path.contains(&literal.signature())
                        && (1..=room).contains(&self.heads.matching(&literal).len())
                        && !self.game.is_static(&literal) =>
                {
                    path.push(literal.signature());
                    let bodies = self.bodies(&literal, &others).into_iter();
                    bodies.map(|(others, body)| (others, vec![body])).collect()
                }
                _ => {
                    // What is known is true, and that is the first half of the way.
                    if let Formula::Knows(_, known) = literal.formula() {
                        route.push((known.clone(), path));
                    }
                    open.push_back((settled + 1, route));
                    continue;
                }
            };
            for (others, parts) in ways {
                let paths = route.iter().map(|(_, path)| path.clone());
                let mut route: Vec<Unfolded> = others.into_iter().zip(paths).collect();
                route.remove(settled);
                route.extend(parts.into_iter().map(|part| (part, path.clone())));
                open.push_back((settled, route));
            }
        }
        done.retain(|route| !contradicts_itself(route));
        done
    }
}

/// Whether a conjunction has a literal together with its negation.
pub fn contradicts_itself(literals: &[Expr]) -> bool {
    let is_denied =
        |it: &Expr| matches!(it.formula(), Formula::Not(inner) if literals.contains(inner));
    literals.iter().any(is_denied)
}
